"""A reason to doubt a run. This module loads no numeric library."""

from collections.abc import Iterable
from dataclasses import dataclass

from stratspine.pipeline.model.perversity import NAMED, ORDINARY

OF_THE_SAMPLE = frozenset(
    {"blob", "sparse", "unchecked", "scales", "faint", "fine", "swallowed", "rough", "loop", "gap"}
)
"""The codes that put the ordinary homology in doubt too. The others concern the singular set."""


@dataclass(frozen=True)
class Doubt:
    code: str
    text: str
    """What was seen, where, and what to try."""
    vertex: int | None = None
    """A point of the stratum that it concerns, unless it concerns the whole."""


def doubted_rows(codes: Iterable[str]) -> list[str]:
    """The rows of Betti numbers that doubts of the whole, with these codes, call into question."""
    found = set(codes)
    return [ORDINARY.name] * bool(found & OF_THE_SAMPLE) + list(NAMED) * bool(found)

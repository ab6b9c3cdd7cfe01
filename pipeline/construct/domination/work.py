"""What the loops work on."""

from typing import NamedTuple

from stratspine.pipeline.model.arrays import Ints, Mask
from stratspine.pipeline.runtime.compiled import inlined

NEVER = 2**31 - 1
"""A time is the rank of a radius. This is the time of an edge that is not there."""
WORTH_A_PASS = 0.03
"""Another pass follows one that removed this share of the edges."""


class Work(NamedTuple):
    edges: Ints
    times: Ints
    """They ascend at first. Delaying goes from the last edge to the first, and raises them."""
    may_wait: Mask
    """For each edge."""
    may_dominate: Mask
    """For each vertex."""


@inlined
def write_span(log: Ints, row: int, a: int, b: int, w: int, time: int, until: int) -> None:
    log[row, 0], log[row, 1], log[row, 2], log[row, 3], log[row, 4] = a, b, w, time, until

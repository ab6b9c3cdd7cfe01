"""A sequence of elementary moves on one complex, grouped into versions."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stratspine.pipeline.model.arrays import Ints, Mask
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.model.layered import Layered


class Round(NamedTuple):
    """What made a version. In a chained round, moves depend on each other, in step order."""

    phase: str
    chained: bool = False


@dataclass(frozen=True)
class History:
    """The arrays have an entry per move, in order. Ids are those of a complex that holds every
    simplex of every version.
    """

    initial: Mask
    """For each simplex, whether version 0 holds it."""
    rounds: tuple[Round, ...]
    """`rounds[v - 1]` made version `v`."""
    versions: Ints
    faces: Ints
    cofaces: Ints
    expands: Mask

    def at(self, version: int) -> Mask:
        """For each simplex, whether that version holds it. Each move toggles its two."""
        moves = np.searchsorted(self.versions, version, side="right")
        toggles = self.initial.astype(np.uint8)
        for ids in (self.faces, self.cofaces):
            np.add.at(toggles, ids[:moves], np.uint8(1))
        return (toggles & 1).view(bool)

    def final(self) -> Mask:
        return self.at(len(self.rounds))

    def then(self, later: "History", ids: Ints) -> "History":
        """This history, followed by one on the subcomplex whose simplices have these `ids`."""
        return History(
            self.initial,
            self.rounds + later.rounds,
            np.concatenate([self.versions, later.versions + len(self.rounds)]),
            np.concatenate([self.faces, ids[later.faces]]),
            np.concatenate([self.cofaces, ids[later.cofaces]]),
            np.concatenate([self.expands, later.expands]),
        )


@dataclass(frozen=True)
class Spine:
    """Where the collapses of a run lead."""

    history: History
    complex: Complex
    pseudomanifold: bool

    def of(self, layered: Layered) -> Layered:
        """With the strata of the complex that was collapsed."""
        rows = np.searchsorted(layered.complex.vertices, self.complex.vertices)
        return Layered(self.complex, layered.codims[rows])

"""Compare the stored complex with the one that the checker builds from the points."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stratspine.pipeline.audit.verification.faults import Fault
from stratspine.pipeline.audit.verification.simplices import Simplices, places, tokens
from stratspine.pipeline.model.arrays import Floats, Ints, Mask

ROUNDING = 1e-9
"""Radii that differ by less than this share count as equal."""


class Block(NamedTuple):
    """Simplices of one dimension, as rows of points, with the radius at which each enters."""

    corners: Ints
    radii: Floats

    def take(self, which: Ints | Mask) -> "Block":
        return Block(self.corners[which], self.radii[which])

    def in_units(self, units: Floats) -> "Block":
        """Each radius in the least unit of the simplex's points."""
        if (units == 1).all():
            return self
        return Block(self.corners, self.radii / units[self.corners].min(axis=1))


class Difference(NamedTuple):
    corners: Ints
    complaint: str


@dataclass(frozen=True)
class Claim:
    """The stored complex up to the horizon, before any subdivision. Radii are in one unit."""

    simplices: Simplices
    radii: Floats | None
    image: Ints
    """For each point, the one into which cones and tubes turn it."""
    limit: float
    """The radius up to which it was built."""
    is_cut: bool

    @property
    def top_dim(self) -> int:
        """The last dimension to look at: unless the complex was cut, one in which it is empty."""
        return int(self.simplices.dims.max()) + (not self.is_cut)

    def differences(
        self, blocks: Iterable[Block], share: float = ROUNDING, length: float = 0
    ) -> Iterator[Difference]:
        """Between this and the image of the `blocks`, which come by dimension from 0.

        A radius may be off by a `share` of itself plus a `length`.
        """
        words, remaining = tokens(len(self.image))[self.image], iter(blocks)
        for dim in range(self.top_dim + 1):
            corners, radii = next(remaining, Block(np.empty((0, dim + 1), int), np.empty(0)))
            early, late = radii * (1 - share) - length, radii * (1 + share) + length
            kept = (early <= self.limit) & self._keeps_its_vertices(corners)
            corners, radii, late = corners[kept], radii[kept], late[kept]
            ids, stored = self.simplices.of_dim(dim)
            place = places(sum(words[corner] for corner in corners.T), self.simplices.keys[ids])
            true = np.full(len(ids) + 1, np.inf)
            np.minimum.at(true, place, radii)
            true, missing = true[:-1], (place < 0) & (late < self.limit)
            wrong = {
                "is not stored, but the points and the construction give it": (
                    np.sort(self.image[corners[missing]])
                ),
                "is stored, but the points and the construction do not give it": (
                    stored[np.isinf(true)]
                ),
            }
            if self.radii is not None:
                error = np.abs(self.radii[ids] - true)
                off = stored[error > share * true + length]
                wrong["has another filtration value than the points give it"] = off
            yield from (Difference(rows, why) for why, rows in wrong.items() if len(rows))

    def refuse(self, differences: Iterable[Difference], excused: Mask | None = None) -> None:
        """A simplex may differ only if all its points are `excused`."""
        for corners, complaint in differences:
            if len(wrong := corners if excused is None else corners[~excused[corners].all(axis=1)]):
                raise Fault(f"simplex {self.simplices.vertices[wrong[0]].tolist()} {complaint}")

    def _keeps_its_vertices(self, corners: Ints) -> Mask:
        """One that loses a vertex has the image of a face."""
        moved = self.image != np.arange(len(self.image))
        keeps = ~moved[corners].any(axis=1)
        keeps[~keeps] = np.diff(np.sort(self.image[corners[~keeps]])).all(axis=1)
        return np.asarray(keeps)


def half_lengths(coords: Floats, one: Ints, other: Ints) -> Floats:
    squares = np.zeros(len(one))
    for axis in np.ascontiguousarray(coords.T):
        squares += (axis[one] - axis[other]) ** 2
    return np.sqrt(squares) / 2

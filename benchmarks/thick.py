"""Samples as measurements give them: thick with noise, uneven, or smooth with thin parts."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise
from typing import Any

import numpy as np

from benchmarks.spaces import GLUED, PI, TAU, Glued, exactly, turned
from stratspine import Result
from stratspine.pipeline.examples.samples import Rng
from stratspine.pipeline.model.arrays import Floats

VARIANTS = ("solid", "gaussian", "r30")


@dataclass(frozen=True)
class Wires:
    """Lines through the given corners, which are joined where they share one."""

    lines: list[Any]

    @cached_property
    def segments(self) -> Floats:
        ends = np.array([pair for line in self.lines for pair in pairwise(line)], float)
        return np.pad(ends, ((0, 0), (0, 0), (0, 3 - ends.shape[2])))

    def draw(self, rng: Rng, n: int) -> Floats:
        lengths = np.linalg.norm(self.segments[:, 1] - self.segments[:, 0], axis=1)
        starts, ends = self.segments[
            rng.choice(len(lengths), n, p=lengths / lengths.sum())
        ].swapaxes(0, 1)
        return starts + rng.random((n, 1)) * (ends - starts)  # type: ignore[no-any-return]

    @cached_property
    def truth(self) -> Result:
        corners = self.segments.reshape(-1, 3)
        return exactly([np.arange(len(corners)).reshape(-1, 2)], corners)


@dataclass(frozen=True)
class Measured:
    space: Wires | Glued
    size: int
    noise: float
    """The deviation along each axis."""
    clumps: int = 0
    """Around so many random places, the points are up to twenty times as dense."""

    @property
    def truth(self) -> Result:
        return self.space.truth

    def sample(self, variant: str, seed: int) -> Floats:
        """`solid` noise fills a ball. `r30` has Gaussian noise along each of thirty axes."""
        rng = np.random.default_rng([seed, VARIANTS.index(variant)])
        points = np.pad(self._drawn(rng), ((0, 0), (0, 27 * (variant == "r30"))))
        noise = rng.normal(size=(len(points), points.shape[1] + 2))
        if variant == "solid":
            noise *= np.sqrt(5) / np.linalg.norm(noise, axis=1, keepdims=True)
        return turned(points + self.noise * noise[:, 2:], rng)

    def _drawn(self, rng: Rng) -> Floats:
        if not self.clumps:
            return self.space.draw(rng, self.size)
        points, centres = self.space.draw(rng, 25 * self.size), self.space.draw(rng, self.clumps)
        away = np.linalg.norm(points[:, None] - centres, axis=2).min(axis=1)
        density = 1 + 19 * np.exp(-((away / 0.4) ** 2))
        return points[rng.uniform(0, 20, len(points)) < density][: self.size]


def _ring(x: float, y: float, radius: float) -> Floats:
    """It begins and ends at its rightmost point."""
    angles = np.linspace(0, TAU, 49)
    return np.column_stack([x + radius * np.cos(angles), y + radius * np.sin(angles)])


def streets(side: int) -> list[Any]:
    lines = [[(i, j) for j in range(side)] for i in range(side)]
    return [*(1.5 * np.array(lines)), *(1.5 * np.array(lines)[:, :, ::-1])]


def _honeycomb(side: int) -> list[Any]:
    centres = [1.2 * np.sqrt(3) * (i + j * np.exp(1j * PI / 3)) for i, j in np.ndindex(side, side)]
    cells = np.add.outer(centres, 1.2 * np.exp(1j * (np.arange(7) + 0.5) * PI / 3)).round(6) + 0
    sides = {frozenset(pair) for cell in cells.tolist() for pair in pairwise(cell)}
    return sorted(sorted((end.real, end.imag) for end in pair) for pair in sides)


def _brickwork(rows: int) -> list[Any]:
    beds = [[(i, j) for i in range(2 * rows - 1)] for j in range(rows)]
    joints = [[(i, j), (i, j + 1)] for j in range(rows - 1) for i in range(j % 2, 2 * rows - 1, 2)]
    return [*(1.3 * np.array(beds)), *(1.3 * np.array(joints))]


def _turned_profile(height: Callable[[Floats], Floats], width: Callable[[Floats], Floats]) -> Glued:
    """A closed surface of revolution. Both functions take the angle from its pole."""
    return Glued(
        [
            lambda u, v: (
                height(PI * u),
                width(PI * u) * np.cos(TAU * v),
                width(PI * u) * np.sin(TAU * v),
            )
        ]
    )


def _bumpy(radius: Callable[[Floats, Floats, Floats], Any]) -> Glued:
    """The unit sphere, with its coordinates scaled by this function of them."""

    def patch(u: Floats, v: Floats) -> Any:
        unit = np.cos(PI * u), np.sin(PI * u) * np.cos(TAU * v), np.sin(PI * u) * np.sin(TAU * v)
        return [axis * scale for axis, scale in zip(unit, radius(*unit), strict=True)]

    return Glued([patch])


def _ring_torus(tube: Callable[[Floats], Any]) -> Glued:
    def patch(u: Floats, v: Floats) -> Any:
        ring = 1.6 + tube(TAU * u) * np.cos(TAU * v)
        return ring * np.cos(TAU * u), ring * np.sin(TAU * u), tube(TAU * u) * np.sin(TAU * v)

    return Glued([patch])


_SPHERE = _turned_profile(np.cos, np.sin)
_TREE = Wires(
    [
        [(-2, 0, 0), (0, 0, 0), (1.5, 1.2, 0), (3, 1.4, 1)],
        [(0, 0, 0), (1.4, -1.3, 0.5), (3, -1, 0)],
        [(1.5, 1.2, 0), (2, 2.8, -0.6)],
        [(1.4, -1.3, 0.5), (1.8, -2.9, 1)],
    ]
)
_TETRAHEDRON = [(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)]
_SQUARE = [(2, 0, 0), (0, 2, 0), (-2, 0, 0), (0, -2, 0), (2, 0, 0)]

TUNING = {
    "thick-tree": Measured(_TREE, 2000, 0.08),
    "thick-circle": Measured(Wires([_ring(0, 0, 1)]), 500, 0.1),
    "thick-theta": Measured(Wires([_ring(0, 0, 1.5), [(-1.5, 0), (1.5, 0)]]), 1500, 0.07),
    "thick-streets": Measured(Wires(streets(6)), 20_000, 0.06),
    "uneven-tree": Measured(_TREE, 1200, 0.04, clumps=4),
    "uneven-circle": Measured(Wires([_ring(0, 0, 1.5)]), 400, 0.03, clumps=3),
    "thick-crossing-spheres": Measured(GLUED["crossing-spheres"], 20_000, 0.04),
    "thick-book": Measured(GLUED["book"], 15_000, 0.04),
    "uneven-sphere": Measured(_SPHERE, 4000, 0.01, clumps=3),
    "slim-torus": Measured(_ring_torus(lambda along: 0.12), 10_000, 0.004),
    "dumbbell": Measured(
        _turned_profile(
            lambda a: 2 * np.cos(a), lambda a: np.sin(a) * (0.08 + 1.5 * np.cos(a) ** 2)
        ),
        15_000,
        0.002,
    ),
    "wedge": Measured(_bumpy(lambda x, y, z: (1.5, 1, 0.35 * (1.05 + x))), 10_000, 0.002),
    "thick-tetrahedron": Measured(Wires(list(combinations(_TETRAHEDRON, 2))), 2500, 0.08),
    "uneven-double-bubble": Measured(GLUED["double-bubble"], 20_000, 0.008, clumps=4),
    "necked-torus": Measured(_ring_torus(lambda along: 0.4 + 0.3 * np.cos(along)), 15_000, 0.002),
    "thick-honeycomb": Measured(Wires(_honeycomb(5)), 25_000, 0.06),
    "uneven-torus-with-disc": Measured(GLUED["torus-with-disc"], 20_000, 0.008, clumps=4),
}
HELD_OUT = {
    "thick-pyramid": Measured(
        Wires([_SQUARE, *([(0, 0, 2), at] for at in _SQUARE[1:])]), 3000, 0.08
    ),
    "thick-star": Measured(
        Wires([[(0, 0), (2 * np.cos(a), 2 * np.sin(a))] for a in (0, 1.2, 2.5, 3.7, 5.1)]),
        1500,
        0.07,
    ),
    "thick-spectacles": Measured(
        Wires([_ring(-1.5, 0, 0.8), [(-0.7, 0), (0.7, 0)], -_ring(-1.5, 0, 0.8)]), 1500, 0.07
    ),
    "thick-brickwork": Measured(Wires(_brickwork(6)), 25_000, 0.06),
    "uneven-lollipop": Measured(Wires([_ring(0, 0, 1), [(1, 0), (3.5, 0.5)]]), 800, 0.04, clumps=3),
    "uneven-comb": Measured(
        Wires(
            [
                [(2 * i, 0, 0) for i in range(5)],
                *([(2 * i, 0, 0), (2 * i + 0.5, 1.8, i - 2)] for i in (1, 2, 3)),
            ]
        ),
        2000,
        0.05,
        clumps=5,
    ),
    "thick-membrane": Measured(GLUED["sphere-with-membrane"], 20_000, 0.04),
    "thick-torus": Measured(_ring_torus(lambda along: 0.7), 15_000, 0.07),
    "uneven-cup-on-a-plate": Measured(GLUED["cup-on-a-plate"], 20_000, 0.008, clumps=4),
    "three-bulbs": Measured(
        _turned_profile(
            lambda a: 2.5 * np.cos(a), lambda a: np.sin(a) * (0.5 + 0.38 * np.cos(7 * np.cos(a)))
        ),
        15_000,
        0.002,
    ),
    "horned-sphere": Measured(
        _bumpy(lambda x, y, z: [1 + 1.2 * np.exp(60 * (np.abs(x) - 1))] * 3), 12_000, 0.002
    ),
    "blood-cell": Measured(
        _turned_profile(
            lambda a: np.cos(a) * (0.06 + 0.7 * np.sin(a) ** 2), lambda a: 1.3 * np.sin(a)
        ),
        15_000,
        0.002,
    ),
}
"""No rule or constant was drawn from these."""
MEASURED = TUNING | HELD_OUT

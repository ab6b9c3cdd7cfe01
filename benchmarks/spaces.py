"""Surfaces that meet along curves, each made of patches that are both sampled and triangulated.

The exact strata of the small triangulation are the truth that a run on the sample must find.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from benchmarks.shapes import trimmed
from stratspine import Result, run
from stratspine.pipeline.examples.samples import Rng
from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.model.source import Source

Patch = Callable[[Floats, Floats], Any]
"""From the unit square to three coordinates. Patches meet only along lines of their grids."""
Arc = Callable[[Floats], Any]

PI, TAU = np.pi, 2 * np.pi
COARSE, FINE = 8, 128
"""Cells along a patch's side, in the triangulation and in the estimate of its area."""


@dataclass(frozen=True)
class Glued:
    patches: list[Patch]
    whisker: tuple[tuple[float, ...], tuple[float, ...]] | None = None
    """The ends of a segment, which gets a fiftieth of the points."""

    def draw(self, rng: Rng, n: int) -> Floats:
        """Uniform by area."""
        grids = np.array([_grid(patch, FINE) for patch in self.patches])
        diagonals = grids[:, 1:, 1:] - grids[:, :-1, :-1], grids[:, 1:, :-1] - grids[:, :-1, 1:]
        areas = np.linalg.norm(np.cross(*diagonals), axis=-1)
        cells = rng.choice(areas.size, n, p=areas.ravel() / areas.sum())
        which, *corner = np.unravel_index(cells, areas.shape)
        u, v = (corner + rng.random((2, n))) / FINE
        points = np.array([_at(patch, u, v) for patch in self.patches])[which, np.arange(n)]
        if self.whisker:
            start, end = np.array(self.whisker)
            points[: n // 50] = start + rng.random((n // 50, 1)) * (end - start)
        return points

    @cached_property
    def truth(self) -> Result:
        coords = np.concatenate([_grid(patch, COARSE).reshape(-1, 3) for patch in self.patches])
        ids = np.arange(len(coords)).reshape(-1, COARSE + 1, COARSE + 1)
        # A vertex in the middle of each cell keeps the triangles of glued cells apart.
        ring = [ids[:, :-1, :-1], ids[:, 1:, :-1], ids[:, 1:, 1:], ids[:, :-1, 1:]]
        corners = np.stack(ring, axis=-1).reshape(-1, 4)
        middles = np.repeat(len(coords) + np.arange(len(corners)), 4)
        facets = [np.column_stack([corners.ravel(), np.roll(corners, 1, axis=1).ravel(), middles])]
        u, v = (np.indices((COARSE, COARSE)).reshape(2, -1) + 0.5) / COARSE
        coords = np.concatenate([coords, *(_at(patch, u, v) for patch in self.patches)])
        if self.whisker:
            facets.append(len(coords) + np.array([[0, 1]]))
            coords = np.concatenate([coords, self.whisker])
        return exactly(facets, coords)


def exactly(facets: list[Ints], coords: Floats | None = None) -> Result:
    """The strata and groups of a triangulation, whose vertices are welded where they coincide."""
    vertices = np.arange(max(block.max() for block in facets) + 1)
    rounded = None if coords is None else coords.round(9) + 0.0
    return run(Source("mesh", "mesh", "", vertices, rounded, facets=tuple(facets)), singular="auto")


def _at(patch: Patch, u: Floats, v: Floats) -> Floats:
    return np.stack(np.broadcast_arrays(*patch(u, v)), axis=-1)


def _grid(patch: Patch, cells: int) -> Floats:
    u, v = np.indices((cells + 1, cells + 1)) / cells
    return _at(patch, u, v)


def _segment(start: tuple[float, float], end: tuple[float, float]) -> Arc:
    return lambda t: [a + t * (b - a) for a, b in zip(start, end, strict=True)]


def _arcs(x: float, y: float, radius: float, *degrees: float) -> list[Arc]:
    """The pieces of a circle between these angles."""

    def arc(start: float, end: float) -> Arc:
        def at(t: Floats) -> Any:
            angle = np.radians(start + t * (end - start))
            return x + radius * np.cos(angle), y + radius * np.sin(angle)

        return at

    return list(map(arc, degrees, degrees[1:]))


def _revolved(*profile: Arc) -> list[Patch]:
    """Around the first axis."""

    def patch(arc: Arc) -> Patch:
        return lambda u, v: (arc(u)[0], arc(u)[1] * np.cos(TAU * v), arc(u)[1] * np.sin(TAU * v))

    return list(map(patch, profile))


def _pages(*degrees: float) -> list[Patch]:
    def page(angle: float) -> Patch:
        return lambda u, v: (1.2 * u * np.cos(angle), 1.2 * u * np.sin(angle), 2 * v - 1)

    return list(map(page, np.radians(degrees)))


def _eight_around_a_circle(half_twists: int) -> Patch:
    def patch(u: Floats, v: Floats) -> Any:
        turn, long, short = PI * half_twists * u, np.sin(TAU * v), 0.6 * np.sin(2 * TAU * v)
        ring = 1.7 + np.cos(turn) * long - np.sin(turn) * short
        height = np.sin(turn) * long + np.cos(turn) * short
        return ring * np.cos(TAU * u), ring * np.sin(TAU * u), height

    return patch


def _umbrella(u: Floats, v: Floats) -> Any:
    u, v = 2 * u - 1, 2.4 * v - 1.2
    return u * v, u, v**2


def _cross_cap(u: Floats, v: Floats) -> Any:
    ring, y = np.sin(PI * u / 2), np.cos(PI * u / 2)
    x, z = ring * np.cos(TAU * v), ring * np.sin(TAU * v)
    return 2 * y * z, 2 * x * y, 1.3 * (x**2 - y**2)


def _torus(u: Floats, v: Floats, thickness: Floats | float = 0.8) -> Any:
    ring = 1.6 + thickness * np.cos(TAU * v)
    return ring * np.cos(TAU * u), ring * np.sin(TAU * u), thickness * np.sin(TAU * v)


def _soap_film() -> list[Patch]:
    """The six triangles between a tetrahedron's centre and its edges."""

    def triangle(one: Floats, other: Floats) -> Patch:
        return lambda u, v: [u * (a + v * (b - a)) for a, b in zip(one, other, strict=True)]

    corners = np.array([[1.0, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
    return [triangle(*edge) for edge in combinations(corners, 2)]


def _planes() -> list[Patch]:
    def plane(axis: int) -> Patch:
        return lambda u, v: np.roll([2 * u - 1, 2 * v - 1, 0 * u], axis, axis=0)

    return list(map(plane, range(3)))


_SPHERE = _arcs(0, 0, 1, 0, 90, 180)
_MEMBRANE = _segment((0, 0), (0, 1))
_RIM, _HALF = np.sqrt(0.75), np.sqrt(0.5)

TUNING = {
    "crossing-spheres": Glued(
        _revolved(*_arcs(-0.5, 0, 1, 0, 60, 180), *_arcs(0.5, 0, 1, 0, 120, 180))
    ),
    "book": Glued(_pages(0, 120, 240)),
    "whitney-umbrella": Glued([_umbrella]),
    "three-planes": Glued(_planes()),
    "eight-torus": Glued([_eight_around_a_circle(0)]),
    "pierced-disc": Glued(_revolved(_segment((0, 0), (0, 1.4)), _segment((-1, 0.7), (1, 0.7)))),
    "fin": Glued(
        [
            lambda u, v: (1.6 * u - 0.8, 0, v),
            lambda u, v: (1.6 * u - 0.8, 2 * v - 1, 0),
            lambda u, v: (0.8 + 0.8 * u, 2 * v - 1, 0),
            lambda u, v: (-0.8 - 0.8 * u, 2 * v - 1, 0),
        ]
    ),
    "membrane-and-ball": Glued(_revolved(*_SPHERE, _MEMBRANE, *_arcs(1.8, 0, 0.8, 0, 180))),
    "klein-bottle": Glued([_eight_around_a_circle(1)]),
    "cross-cap": Glued([_cross_cap]),
    "five-pages": Glued(_pages(0, 65, 140, 220, 290)),
    "torus-with-disc": Glued([_torus, lambda u, v: _torus(0 * u, v, 0.8 * u)]),
}
"""The spaces on which the constants of the automatic choices were set."""
HELD_OUT = {
    "sphere-with-membrane": Glued(_revolved(*_SPHERE, _MEMBRANE)),
    "double-bubble": Glued(
        _revolved(
            *_arcs(-0.5, 0, 1, 60, 180), *_arcs(0.5, 0, 1, 0, 120), _segment((0, 0), (0, _RIM))
        )
    ),
    "soap-film": Glued(_soap_film()),
    "saturn-on-a-stick": Glued(
        _revolved(*_SPHERE, _segment((0, 1), (0, 1.7))), whisker=((1, 0, 0), (2.2, 0, 0))
    ),
    "theta-times-circle": Glued(
        _revolved(*_arcs(0, 1.7, 0.8, 0, 180, 360), _segment((-0.8, 1.7), (0.8, 1.7)))
    ),
    "cup-on-a-plate": Glued(_revolved(_segment((0, 0), (0, 1.6)), _segment((0, 0.8), (1.2, 0.8)))),
    "lantern": Glued(
        _revolved(
            *_arcs(0, 0, 1, 0, 45, 135, 180), _segment((-_HALF * 2, _HALF), (_HALF * 2, _HALF))
        )
    ),
}
"""Those that were only measured."""
GLUED = TUNING | HELD_OUT
VARIANTS = ("clean", "noise", "outliers", "lifted")


def varied(space: Glued, variant: str, size: int, seed: int) -> Floats:
    """A sample, always rotated, scaled and shifted at random. The spaces are 2 to 5 across.

    All but `clean` have Gaussian noise of 0.01. `outliers` are 3% of the points, uniform in a box
    a fifth larger than the sample's. `lifted` is bent into R^6, and then turned in R^10.
    """
    rng = np.random.default_rng([seed, VARIANTS.index(variant)])
    points = space.draw(rng, size)
    if variant == "lifted":
        points = np.pad(np.column_stack([points, np.sin(1.5 * points) / 3]), ((0, 0), (0, 4)))
    if variant != "clean":
        points += 0.01 * rng.normal(size=points.shape)
    if variant == "outliers":
        low, high = points.min(axis=0), points.max(axis=0)
        strays = rng.uniform(-0.1, 1.1, (3 * size // 100, 3))
        points[-len(strays) :] = low + strays * (high - low)
    return turned(points, rng)


def turned(points: Floats, rng: Rng) -> Floats:
    """Rotated, scaled and shifted at random."""
    turn, _ = np.linalg.qr(rng.normal(size=(points.shape[1],) * 2))
    return 10 ** rng.uniform(-2, 2) * (points @ turn + rng.normal(size=len(turn)))  # type: ignore[no-any-return]


def findings(result: Result) -> tuple[object, ...]:
    """What must agree with the truth: every row of Betti numbers, and the strata."""
    rows = result.betti_rows().values()
    strata = sorted((each["dim"], each["codim"], trimmed(each["betti"])) for each in result.strata)
    return *map(trimmed, rows), strata

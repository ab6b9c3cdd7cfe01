"""Spaces of dimension three, each as patches to sample and as a small triangulation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from typing import Any

import numpy as np

from benchmarks.spaces import PI, TAU, exactly, turned
from stratspine import Result
from stratspine.pipeline.examples.samples import Rng
from stratspine.pipeline.model.arrays import Floats

VARIANTS = ("clean", "noise", "r10")
Facets = list[tuple[Any, ...]]
Patch = tuple[int, Callable[..., Sequence[Any]]]
"""So many parameters from 0 to 1, and the coordinates that they give."""


@dataclass(frozen=True)
class Solid:
    patches: list[Patch]
    facets: Facets
    shares: tuple[float, ...] = ()
    """Of the points, for each patch. By default they are equal."""
    size: int = 30_000

    def draw(self, rng: Rng, n: int) -> Floats:
        counts = rng.multinomial(n, self.shares or [1 / len(self.patches)] * len(self.patches))
        parts = [
            _by_volume(patch, rng, count) for patch, count in zip(self.patches, counts, strict=True)
        ]
        width = max(part.shape[1] for part in parts)
        return np.vstack([np.pad(part, ((0, 0), (0, width - part.shape[1]))) for part in parts])

    def sample(self, variant: str, seed: int) -> Floats:
        """`noise` is Gaussian, of 0.01. `r10` has that too, after a bend into two more axes."""
        rng = np.random.default_rng([seed, VARIANTS.index(variant)])
        points = self.draw(rng, self.size)
        if variant == "r10":
            points = np.column_stack([points, np.sin(1.5 * points[:, :2]) / 3])
            points = np.pad(points, ((0, 0), (0, 10 - points.shape[1])))
        return turned(points + 0.01 * (variant != "clean") * rng.normal(size=points.shape), rng)

    @cached_property
    def truth(self) -> Result:
        ids: dict[Any, int] = {}
        rows = [[ids.setdefault(vertex, len(ids)) for vertex in facet] for facet in self.facets]
        return exactly([np.array([r for r in rows if len(r) == n]) for n in {*map(len, rows)}])


def _by_volume(patch: Patch, rng: Rng, n: int) -> Floats:
    def at(parameters: Floats) -> Floats:
        return np.stack(np.broadcast_arrays(*patch[1](*parameters.T)), axis=-1)

    parameters = rng.random((12 * n, patch[0]))
    points = at(parameters)
    tangents = np.stack([at(parameters + step) - points for step in 1e-6 * np.eye(patch[0])], 1)
    volumes = np.sqrt(np.linalg.det(tangents @ tangents.mT).clip(min=0))
    return points[rng.uniform(0, volumes.max(), len(points)) < volumes][:n]


# Surfaces, as functions of two parameters.


def _circle(u: Floats, radius: Any = 1.0) -> list[Any]:
    return [radius * np.cos(TAU * u), radius * np.sin(TAU * u)]


def _sphere(u: Floats, v: Floats, radius: Any = 1.0) -> list[Any]:
    return [radius * np.cos(PI * u), *_circle(v, radius * np.sin(PI * u))]


def _torus(u: Floats, v: Floats) -> list[Any]:
    return [*_circle(u, 0.5**0.5), *_circle(v, 0.5**0.5)]


def _klein_bottle(u: Floats, v: Floats) -> list[Any]:
    return [*_circle(u, 1 + 0.55 * np.cos(TAU * v)), *_circle(u / 2, 0.55 * np.sin(TAU * v))]


def _projective_plane(u: Floats, v: Floats) -> list[Any]:
    x, y, z = _sphere(u / 2, v)
    return [
        3**0.5 * axis
        for axis in (x * y, y * z, z * x, (x * x - y * y) / 2, (z * z - 1 / 3) * 0.75**0.5)
    ]


def _suspended(surface: Callable[..., list[Any]], height: float = 1.0) -> Patch:
    return 3, lambda t, u, v: [
        height * np.cos(PI * t),
        *(np.sin(PI * t) * x for x in surface(u, v)),
    ]


def _coned(surface: Callable[..., list[Any]]) -> Patch:
    return 3, lambda t, u, v: [t, *(t * x for x in surface(u, v))]


def _three_sphere(centre: float) -> Patch:
    return 3, lambda t, u, v: [centre + np.cos(PI * t), *_sphere(u, v, np.sin(PI * t))]


def _pinched(t: Floats, fibre: list[Any]) -> list[Any]:
    """A fibre that is carried round a circle, and shrinks to a point once."""
    first, *rest = (0.8 * np.sin(PI * t) * x for x in fibre)
    return [*_circle(t, 1.4 + first), *rest]


# Triangulations. A vertex is any value that sorts.


def _boundary(*vertices: Any) -> Facets:
    return list(combinations(vertices, len(vertices) - 1))


def _join(one: Facets, other: Facets) -> Facets:
    return [a + b for a, b in product(one, other)]


def _times(one: Facets, other: Facets) -> Facets:
    """A simplex for each staircase through the grid of two facets' vertices."""
    facets = []
    for a, b in product(map(sorted, one), map(sorted, other)):
        steps = range(len(a) + len(b) - 2)
        for across in combinations(steps, len(a) - 1):
            rows = np.cumsum([0, *(step in across for step in steps)])
            facets.append(tuple((a[row], b[i - row]) for i, row in enumerate(rows)))
    return facets


def _closed_up(fibre: Facets, ends: Callable[[Any, bool], Any]) -> Facets:
    """The fibre times a path of four edges, whose first and last copies are renamed."""
    path = [(step, step + 1) for step in range(4)]
    renamed = (
        {ends(v, step == 4) if step % 4 == 0 else (v, step) for v, step in facet}
        for facet in _times(fibre, path)
    )
    return [tuple(sorted(facet)) for facet in renamed]


_CIRCLE, _SPHERE, _POLES = _boundary(0, 1, 2), _boundary(0, 1, 2, 3), [("north",), ("south",)]
_TORUS, _THREE_SPHERE = _times(_CIRCLE, _CIRCLE), _boundary(*range(5))
_KLEIN_BOTTLE = _closed_up(_CIRCLE, lambda v, last: (-v % 3 if last else v, 0))
_PROJECTIVE_PLANE = [
    facet for i in range(5) for facet in [(5, i, (i + 1) % 5), (i, (i + 1) % 5, (i + 3) % 5)]
]
_BALL = _join(_SPHERE, [("centre",)])

TUNING = {
    "three-sphere": Solid([_three_sphere(0)], _THREE_SPHERE, size=8000),
    "suspended-torus": Solid([_suspended(_torus)], _join(_TORUS, _POLES), size=20_000),
    "cone-on-a-torus": Solid([_coned(_torus)], _join(_TORUS, _POLES[:1])),
    "touching-three-spheres": Solid(
        [_three_sphere(-1), _three_sphere(1)], _THREE_SPHERE + _boundary(*range(4, 9))
    ),
    "crossing-three-spheres": Solid(
        [_three_sphere(-0.5), _three_sphere(0.5)],
        _join(_SPHERE, [(cap,) for cap in "abcd"]),
        size=40_000,
    ),
    "ball-with-a-brim": Solid(
        [(3, lambda t, u, v: _sphere(u, v, t)), (2, lambda t, u: [0, *_circle(u, 1 + t)])],
        _BALL
        + [tuple(v if rim else (v,) for v, rim in facet) for facet in _times(_CIRCLE, [(0, 1)])],
        shares=(0.8, 0.2),
    ),
    "pinched-torus-times-circle": Solid(
        [(3, lambda t, u, v: [*_pinched(t, _circle(u)), *_circle(v, 0.7)])],
        _times(_closed_up(_CIRCLE, lambda v, last: (0, 0)), _CIRCLE),
        size=40_000,
    ),
    "pinched-sphere-bundle": Solid(
        [(3, lambda t, u, v: _pinched(t, _sphere(u, v)))],
        _closed_up(_SPHERE, lambda v, last: (0, 0)),
    ),
    "suspended-projective-plane": Solid(
        [_suspended(_projective_plane)], _join(_PROJECTIVE_PLANE, _POLES)
    ),
}
HELD_OUT = {
    "three-torus": Solid(
        [(3, lambda t, u, v: [*_circle(t), *_circle(u), *_circle(v)])], _times(_TORUS, _CIRCLE)
    ),
    "sphere-times-circle": Solid(
        [(3, lambda t, u, v: [*_circle(t), *_sphere(u, v)])], _times(_SPHERE, _CIRCLE)
    ),
    "suspended-klein-bottle": Solid(
        [_suspended(_klein_bottle, 1.5)], _join(_KLEIN_BOTTLE, _POLES), size=40_000
    ),
    "pinched-torus-bundle": Solid(
        [(3, lambda t, u, v: _pinched(t, _torus(u, v)))],
        _closed_up(_TORUS, lambda v, last: ((0, 0), 0)),
        size=40_000,
    ),
    "cone-on-two-spheres": Solid(
        [_coned(lambda u, v, side=side: [*_sphere(u, v, 0.7), side]) for side in (-0.7, 0.7)],
        _join(_SPHERE + _boundary(4, 5, 6, 7), _POLES[:1]),
    ),
    "three-spheres-in-a-chain": Solid(
        [_three_sphere(centre) for centre in (-2, 0, 2)],
        [facet for first in (0, 4, 8) for facet in _boundary(*range(first, first + 5))],
        size=40_000,
    ),
    "book-of-three-solids": Solid(
        [
            (3, lambda t, u, v, page=page: [*_circle(page / 3, 1.2 * t), 2 * u, 2 * v])
            for page in range(3)
        ],
        _join([(0, 1, 2)], [(page,) for page in "abc"]),
    ),
    "three-sphere-and-sphere": Solid(
        [_three_sphere(-1), (2, lambda u, v: np.add(_sphere(u, v), [[1], [0], [0]]))],
        _THREE_SPHERE + _boundary(4, 5, 6, 7),
        shares=(0.85, 0.15),
    ),
}
"""No rule or constant was drawn from these."""
SOLIDS = TUNING | HELD_OUT

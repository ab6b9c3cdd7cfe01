"""Seeded random samples of small singular spaces."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from stratspine.pipeline.model.arrays import Floats
from stratspine.pipeline.model.errors import InputError

Rng = np.random.Generator
Draw = Callable[[Rng, int], Floats]


@dataclass(frozen=True)
class Space:
    """A space with one singular point, and its true Z/2 Betti numbers."""

    draw: Draw
    singular_point: tuple[float, ...]
    codim: int
    homology: list[int]
    betti: dict[str, list[int]]


def _cone(rng: Rng, n: int) -> Floats:
    radius, angle = np.sqrt(rng.random(n)), rng.uniform(0, 2 * np.pi, n)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), 1 - radius])


def _pinched_torus(rng: Rng, n: int) -> Floats:
    """As in the paper, uniform in the two angles, so that points crowd towards the pinch."""
    along, around = rng.uniform(0, 2 * np.pi, (2, n))
    tube = np.sin(along / 2)
    ring = 2 + tube * np.cos(around)
    return np.column_stack([ring * np.cos(along), ring * np.sin(along), tube * np.sin(around)])


def _figure_eight(rng: Rng, n: int) -> Floats:
    angle = rng.uniform(0, 2 * np.pi, n)
    return np.column_stack([2 * np.sin(angle), np.sin(2 * angle)])


def spheres(dim: int, *centres: float) -> Draw:
    """Unit spheres of this dimension, with their centres on the first axis."""

    def draw(rng: Rng, n: int) -> Floats:
        points = rng.normal(size=(n, dim + 1))
        points /= np.linalg.norm(points, axis=1, keepdims=True)
        points[:, 0] += rng.choice(centres, n)
        return points

    return draw


def _book(rng: Rng, n: int) -> Floats:
    across, along = rng.random(n), rng.uniform(-1, 1, n)
    page = rng.integers(3, size=n) * 2 * np.pi / 3
    return np.column_stack([across * np.cos(page), across * np.sin(page), along])


def _whitney_umbrella(rng: Rng, n: int) -> Floats:
    """Uniform by area."""
    u, v, chance = rng.uniform(-1, 1, (3, 4 * n + 100))
    area = np.sqrt(u**2 + 4 * v**2 + 4 * v**4)
    return np.column_stack([u * v, u, v**2]).compress(3 * np.abs(chance) < area, axis=0)[:n]


def _thick_tree(rng: Rng, n: int) -> Floats:
    """Seven segments on three forks, blurred into tubes."""
    corners = np.array(
        [[-2, 0], [0, 0], [1.5, 1.2], [1.4, -1.3], [3.2, 1], [2, 2.9], [3.1, -1], [1.6, -3]]
    )
    child = rng.integers(1, len(corners), n)
    along = rng.random((n, 1))
    return corners[child] * along + corners[child // 2] * (1 - along) + rng.normal(0, 0.08, (n, 2))


def _suspended_torus(rng: Rng, n: int) -> Floats:
    """Tori that shrink to a point at both poles of the unit sphere in R^5. Uniform by volume."""
    height, around = spheres(3, 0)(rng, n)[:, :1], rng.uniform(0, 2 * np.pi, (n, 2))
    return np.hstack(
        [height, np.sqrt((1 - height**2) / 2) * np.hstack([np.cos(around), np.sin(around)])]
    )


SPACES = {
    "cone": Space(_cone, (0, 0, 1), 2, [1, 0, 0], {"minus-one": [1, 1, 0], "zero": [1, 0, 0]}),
    "pinched-torus": Space(
        _pinched_torus, (2, 0, 0), 2, [1, 1, 1], {"minus-one": [1, 1, 0], "zero": [1, 0, 1]}
    ),
    "figure-eight": Space(_figure_eight, (0, 0), 1, [1, 2], {"minus-one": [2, 0], "zero": [1, 2]}),
    "tangent-circles": Space(
        spheres(1, -1, 1), (0, 0), 1, [1, 2], {"minus-one": [2, 0], "zero": [1, 2]}
    ),
    "touching-spheres": Space(
        spheres(2, -1, 1), (0, 0, 0), 2, [1, 0, 2], {"minus-one": [2, 0, 0], "zero": [2, 0, 2]}
    ),
}
UNMARKED = {
    "crossing-spheres": spheres(2, -0.5, 0.5),
    "book": _book,
    "whitney-umbrella": _whitney_umbrella,
    "thick-tree": _thick_tree,
    "suspended-torus": _suspended_torus,
}
"""Spaces whose singular set is left for `--singular auto` to find."""


def sample(space: str, size: int = 2000, noise: float = 0.0, seed: int = 0) -> pa.Table:
    """A table of `size` points, with Gaussian `noise`.

    A space with one singular point has that in row 0, free of noise and marked in a `singular`
    column. Any other has coordinates alone.

    >>> sample("cone", 500).column_names, sample("book", 500).column_names
    (['x', 'y', 'z', 'singular'], ['x', 'y', 'z'])
    """
    name = space.lower().replace("_", "-").replace(" ", "-")
    if name not in SPACES and name not in UNMARKED:
        raise InputError(f"Unknown space {space!r}. Use {', '.join([*SPACES, *UNMARKED])}.")
    if size < 1 or seed < 0 or not 0 <= noise < np.inf:
        raise InputError(
            f"Cannot sample with size {size}, noise {noise} and seed {seed}. "
            "The size must be at least 1, and the others at least 0."
        )
    rng, marks = np.random.default_rng(seed), {}
    points = (UNMARKED.get(name) or SPACES[name].draw)(rng, size)
    points += noise * rng.normal(size=points.shape)
    if name in SPACES:
        points[0] = SPACES[name].singular_point
        marks["singular"] = (np.arange(size) == 0).astype(np.int8)
    # A reader would take x, y and z alone for the coordinates.
    names = list("xyz") if points.shape[1] < 4 else [f"x{i + 1}" for i in range(points.shape[1])]
    return pa.table(dict(zip(names, points.T, strict=False)) | marks)

"""Step 2: the dimension and the thickness at which the sample is thin.

A small ball around a point shows only noise. As it grows, it gains length along the space but none
across it, so its principal axes part into long and short ones. The long ones are the dimensions.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import tee

import numpy as np

from stratspine.pipeline.construct.landmarks import Metric
from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.stratify.auto.constants import (
    CONTRASTS,
    GROUP,
    MINORITY,
    PROBES,
    SEEN,
)
from stratspine.pipeline.stratify.auto.flatness import fitted
from stratspine.pipeline.stratify.auto.thinning import without_noise_axes
from stratspine.pipeline.stratify.dimension import spanned_dimension, spreads

CLEARLY_THIN, THIN, FAINTLY_THIN = CONTRASTS


@dataclass(frozen=True)
class View:
    dim: int
    thickness: float
    """The width of an evenly filled slab that spreads as much as the sample does."""
    contrast: float = 0
    """The ratio of the first short axis to the last long one. It is 1 where none is short."""

    @property
    def is_thin(self) -> bool:
        return self.contrast < FAINTLY_THIN


@dataclass(frozen=True)
class Balls:
    """Around each probe, the ball that holds a share of the sample."""

    sample: Metric
    share: float
    groups: Ints

    @cached_property
    def axes(self) -> Floats:
        """For each ball, the deviations along its principal axes, longest first."""
        return spreads(self.sample, self.groups, self.sample.diameter) * self.sample.diameter

    def contrast(self, dim: int) -> float:
        if dim >= self.axes.shape[1]:
            return 1
        long, short = self.axes[:, dim - 1], self.axes[:, dim]
        return float(np.median(np.where(long > 1e-6 * self.axes[:, 0], short / (long + 1e-300), 1)))

    def view(self, dim: int, is_rough: bool = False) -> View:
        """Bends and junctions make some balls thicker, which counts only if all are rough."""
        if dim >= self.axes.shape[1]:
            return View(dim, 0, 1)
        across, contrast = self.axes[:, dim], self.contrast(dim)
        if contrast < FAINTLY_THIN and dim < 4 and not is_rough:
            across = np.minimum(across, fitted(self.sample, self.groups, dim).misfits[:, -1])
        thickness = np.sqrt(12) * np.quantile(across, 0.5 if is_rough else MINORITY)
        thickness *= thickness > 1e-6 * self.axes[:, 0].min()
        return View(dim, float(f"{thickness:.3g}"), contrast)

    def is_ribbon(self) -> bool:
        """Whether each lies on one sheet, unlike a piece of a tube or of a book."""
        across = fitted(self.sample, self.groups, 2).misfits[:, 1]
        is_flat = across < THIN / 2 * self.axes[:, 1]
        return bool(is_flat.mean() > 1 - MINORITY)

    def has_more_than(self, dim: int) -> bool:
        """Whether a good part of the sample has a higher dimension."""
        return bool(np.mean(self.axes[:, dim] > FAINTLY_THIN * self.axes[:, 0]) > MINORITY)


def find_views(sample: Metric) -> list[View]:
    """As a graph, if the sample may be one; and then as what else it is."""
    views = _views(sample)
    if views[0].is_thin and views[0].thickness:
        # Noise in many dimensions looks thicker than it is.
        fewer, frame = without_noise_axes(sample, views[0].thickness)
        if frame is not None and len(frame) < len(frame.T) and (again := _views(fewer))[0].is_thin:
            return again
    return views


def view_of_dimension(sample: Metric, dim: int) -> View:
    ladder = list(_growing_balls(sample))
    return _as_graph(ladder) if dim == 1 else _first_thin([balls.view(dim) for balls in ladder])


def _views(sample: Metric) -> list[View]:
    span = spanned_dimension(sample)
    as_graph, others = list[Balls](), list[View]()
    ladder, again = tee(_growing_balls(sample))
    for balls in ladder:
        is_open = not any(view.contrast < THIN for view in others)
        if is_open:
            others += [
                balls.view(dim) for dim in range(2, min(span, balls.groups.shape[1] // 3 + 1))
            ]
        if (
            any(earlier.contrast(1) < THIN for earlier in as_graph)
            or not any(view.contrast < THIN for view in others)
            or (balls.contrast(1) < THIN and (is_open or balls.is_ribbon()))
        ):
            as_graph.append(balls)
        elif balls.share > 1 / 8:  # A sheet that is thin only in larger balls is no ribbon.
            break
        if as_graph and as_graph[-1].contrast(1) < CLEARLY_THIN:
            break
    other = _first_thin([*others, View(span, 0, 1)])
    other = _with_solid_parts(again, other) if other.is_thin else View(span, 0, 1)
    graph = _as_graph(as_graph) if as_graph else other
    if not (graph.is_thin or other.is_thin) and span > GROUP / 2 and len(sample) < GROUP**2:
        return [View(1, 0, 1), other]  # Images of a motion bend so fast that no ball is thin.
    return [graph, other] if graph.is_thin and graph is not other else [other]


def _first_thin(views: list[View]) -> View:
    """Or else the one that comes nearest."""
    return min(views, key=lambda view: max(view.contrast, THIN))


def _as_graph(ladder: list[Balls]) -> View:
    """Noise counts for less in a larger ball. What does not is a bend, or a bundle of strands."""
    thinnest = min(ladder, key=lambda balls: max(balls.contrast(1), CLEARLY_THIN))
    if thinnest.contrast(1) < CLEARLY_THIN:
        return thinnest.view(1)
    rough = [balls for balls in ladder if balls.contrast(1) < 1.1 * THIN and balls.share < 0.2]
    if len(rough) > 2 and rough[0] is ladder[0]:
        return rough[-1].view(1, is_rough=True)
    return replace(thinnest.view(1), thickness=0) if thinnest is ladder[0] else thinnest.view(1)


def _with_solid_parts(ladder: Iterator[Balls], view: View) -> View:
    """The dimension is that of the largest part, though most points may lie on a thinner one."""
    for balls in ladder:
        if balls.groups.shape[1] > GROUP / 2 and balls.contrast(view.dim) < CLEARLY_THIN:
            return balls.view(view.dim + 1) if balls.has_more_than(view.dim) else view
        if balls.groups.shape[1] == GROUP:
            break
    return view


def _growing_balls(sample: Metric) -> Iterator[Balls]:
    """A large ball is found among a random part of the points, where it holds only a `GROUP`."""
    rng = np.random.default_rng(0)
    if len(sample) > SEEN:
        sample = sample.among(rng.choice(len(sample), SEEN, replace=False))
    n, shuffled = len(sample), rng.permutation(len(sample))
    count = min(n, max(5, min(12, n // 12)))
    while True:
        size = min(GROUP, count)
        part = None if size == count else shuffled[: n * size // count]
        yield Balls(sample, count / n, sample.neighbours(shuffled[:PROBES], size, part)[1])
        if (count := round(1.4 * count)) > n / 3:
            return

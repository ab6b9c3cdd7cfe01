"""Step 4: a filtered complex on as many landmarks as the features need, and its radius."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from stratspine.pipeline.construct.coning import identify
from stratspine.pipeline.construct.flag import flag_complex
from stratspine.pipeline.construct.graphs import Graph, matrix_graph
from stratspine.pipeline.construct.landmarks import Metric
from stratspine.pipeline.construct.pairs import Pairs
from stratspine.pipeline.construct.peeling import peeled
from stratspine.pipeline.construct.tubes import cone_map
from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.pipeline.model.errors import LimitError
from stratspine.pipeline.model.filtered import Filtered
from stratspine.pipeline.model.limits import Limits
from stratspine.pipeline.model.recipe import DELAUNAY_COMPLEXES, Recipe
from stratspine.pipeline.stratify.auto.constants import (
    CLEAR,
    DEGREES,
    FIRM,
    FIRST_LANDMARKS,
    HORIZON,
    LATEST,
    MOST_LANDMARKS,
    ROOM,
    SHORTEST,
    SIMPLICES,
    USUAL_LANDMARKS,
)
from stratspine.pipeline.stratify.auto.evidence import Bars, Betti, Plateau, best_plateau, weigh
from stratspine.pipeline.stratify.auto.net import Net
from stratspine.pipeline.stratify.auto.thinning import Grains
from stratspine.pipeline.stratify.dimension import spanned_dimension

NONE = np.arange(0)


@dataclass(frozen=True)
class Survey:
    """Radii and the lengths of paths are in the units of the net."""

    net: Net
    recipe: Recipe
    """It names the complex, and the dimension of the space."""
    filtered: Filtered
    horizon: float
    """The radius at which the filtration stops."""
    edges: Graph
    """With those that edge collapse took out of `filtered`."""
    bars: Bars
    simplices: int
    """How many were built, which for a triangulation is more than `filtered` keeps."""
    steps: Floats | None = None
    """The radii at which a flag complex is looked at."""

    @property
    def dim(self) -> int:
        return self.recipe.dim or 1

    @cached_property
    def plateau(self) -> Plateau:
        return best_plateau([self.bars], self.net.spacing, self.horizon, self.steps)

    @cached_property
    def least_radius(self) -> float:
        """Just above the radius at which the sample's gaps have closed.

        The plateau may begin later, since brief bars come and go where two sheets draw together.
        """
        bars, spacing = self.bars, float(np.median(self.net.spacing))
        gaps = (bars.evidence <= 0) & (bars.deaths > SHORTEST * bars.births) & (bars.degrees < 2)
        gaps &= bars.births < LATEST * spacing
        closed = max(spacing, *bars.births[bars.evidence > 0], *bars.deaths[gaps])
        least = min(self.plateau.radius, 1.1 * min(self.plateau.low, float(closed)))
        return (
            least
            if self.steps is None
            else float(self.steps[self.steps <= least].max(initial=self.steps[0]))
        )

    @cached_property
    def paths(self) -> csr_array:
        """The edges at the least radius, in both directions, with their lengths in that radius."""
        edges = self.edges.edges[self.edges.radii <= self.least_radius]
        radii = self.least_radius * self.net.units[edges].mean(axis=1)
        lengths = np.tile(self.net.metric.between(*edges.T) / radii, 2).clip(min=1e-300)
        return csr_array((lengths, np.vstack([edges, edges[:, ::-1]]).T), (len(self.net),) * 2)

    @cached_property
    def hides_features(self) -> bool:
        """Whether most of a few patches, seen with all their points, have a class too fine."""
        net, size = self.net, FIRST_LANDMARKS
        if len(net.sample) < max(3 * len(net), 2 * size) or self.dim > 2:
            return False
        landmarks = np.arange(1, 4) * len(net) // 4
        _, patches = net.sample.neighbours(net.rows[landmarks], size)
        return have_finer_classes(net.sample, list(patches), self.plateau.radius * net.units.min())

    def image(self, image: Ints, codims: Ints, horizon: float) -> Filtered:
        """The complex that a run builds with this vertex map."""
        if self.steps is None:
            return identify(self.filtered, image)
        graph = self.edges.with_only(self.edges.radii <= self.steps_up_to(horizon)[-1]).mapped(
            image
        )
        return identify(self._cliques(graph, codims, horizon), image)

    def betti_of(self, landmarks: Mask | Ints) -> Betti:
        """The classes that these landmarks alone have at the least radius, and keep a while."""
        radius, edges, vertices = self.least_radius, self.edges, np.zeros(len(self.net), dtype=bool)
        vertices[landmarks] = True
        if self.steps is None:
            part = spanned(self.filtered, vertices).up_to(SHORTEST * radius)
        else:
            graph = edges.with_only(np.logical_and(*vertices[edges.edges.T]))
            part = spanned(
                self._cliques(graph, np.zeros(len(vertices), np.int32), np.inf), vertices
            )
        bars = weigh(part, self.net.spacing, np.inf)
        [betti] = bars.counts(bars.alive(radius) & ((bars.degrees == 0) | np.isinf(bars.deaths)))
        return betti

    def is_harmless(self, apexes: Ints, radii: Floats) -> bool:
        """Whether these balls hold no class, which coning them off would destroy."""
        balls = np.isin(cone_map(self.net.metric, apexes, radii), apexes)
        if self.steps is not None:
            return sum(self.betti_of(balls)) <= len(apexes)
        bars = weigh(spanned(self.filtered, balls), self.net.spacing, self.horizon)
        return int((bars.evidence > CLEAR).sum()) <= len(apexes)

    def steps_up_to(self, horizon: float) -> Floats:
        """Once the least radius is known, only the steps around it are in question."""
        assert self.steps is not None
        horizon = max(self.steps[0], min(horizon, SHORTEST * self.least_radius))
        return self.steps[self.steps <= horizon][-5:]

    def _cliques(self, graph: Graph, codims: Ints, horizon: float) -> Filtered:
        radii = self.steps_up_to(horizon)
        return flag_complex(peeled(graph, codims, radii)[0], max(2, self.recipe.flag_dim))


def survey(grains: Grains, recipe: Recipe, singular: Ints = NONE, wanted: int = 0) -> Survey:
    """The alpha complex in up to three dimensions and Rips above, unless `recipe` names another.

    It has the `wanted` number of landmarks, if that fits, or else as many as its features need.
    """
    size, budget = len(grains.metric), min(SIMPLICES, recipe.limits.max_simplices // 2)
    recipe = replace(recipe, complex=complex_for(grains.metric, recipe))

    def on(count: int) -> Survey:
        while True:
            net = Net.of(grains, count, singular)
            net = replace(net, is_uneven=recipe.uneven, witnessed=recipe.complex == "witness")
            if recipe.complex in DELAUNAY_COMPLEXES:
                return _on_delaunay(net, recipe)
            if found := _flag(net, recipe, budget, must=bool(recipe.landmarks) or count < 100):
                return found
            count = int(0.7 * min(count, size))

    if recipe.landmarks or wanted:
        return on(recipe.landmarks or wanted)
    count = USUAL_LANDMARKS
    if recipe.complex not in DELAUNAY_COMPLEXES:
        # Every other point shows as much as all of them, at a fraction of the edges.
        count = min(count * (2 if recipe.dim == 3 else 1), max(2 * FIRST_LANDMARKS, size // 2))
    elif recipe.dim == 1:  # Twice the points of a curve can have four times the simplices.
        count = FIRST_LANDMARKS
    found = on(count)
    while found.net.count == count < min(size, MOST_LANDMARKS) and _needs_more(found, budget):
        count *= 2
        found = on(count)
    return found


def refined(earlier: Survey) -> Survey | None:
    """On twice the landmarks, if there can be more."""
    net = earlier.net
    if not net.is_coarse or 2 * len(net) > MOST_LANDMARKS or earlier.simplices > SIMPLICES / 2:
        return None
    finer = survey(net.grains, earlier.recipe, wanted=2 * len(net))
    return finer if len(finer.net) > len(net) else None


def have_finer_classes(sample: Metric, patches: list[Ints], radius: float) -> bool:
    """Whether two of three sets of points have a clear loop that this radius fills."""

    def has_one(patch: Ints) -> bool:
        grains = Grains.of(sample.among(np.sort(patch)))
        bars = survey(grains, Recipe(max_dim=2, dim=2), wanted=FIRST_LANDMARKS).bars
        return bool((bars.deaths[(bars.degrees > 0) & (bars.evidence > CLEAR)] < radius).any())

    return has_one(patches[1]) and any(map(has_one, patches[::2]))


def complex_for(sample: Metric, recipe: Recipe) -> str:
    if recipe.complex or recipe.edge_collapse or not sample.cloud:
        return recipe.complex or "rips"
    return "rips" if spanned_dimension(sample) > 3 else "alpha"


def spanned(filtered: Filtered, vertices: Mask) -> Filtered:
    """The full subcomplex on these vertices. That of a cut complex is cut only if as high."""
    assert filtered.filtration is not None
    keep = filtered.complex.over_vertices(np.logical_and, vertices)
    part = filtered.complex.subcomplex(keep)
    cut = filtered.cut and part.dim == filtered.complex.dim
    return Filtered(part, filtered.filtration[keep], cut)


def _needs_more(found: Survey, budget: int) -> bool:
    if found.simplices > budget / (8 if found.dim == 1 else 2):
        return False
    if len(found.net) < USUAL_LANDMARKS and found.dim == 1:
        return True
    if not found.net.is_coarse or len(found.net) < USUAL_LANDMARKS:
        return False
    return found.bars.finest < ROOM * found.net.gap or found.hides_features


def _on_delaunay(net: Net, recipe: Recipe) -> Survey:
    assert net.metric.cloud
    whole = net.metric.cloud.on_delaunay(str(recipe.complex), net.size, None, recipe.limits)
    whole = whole.in_units(net.units) if net.is_uneven else whole
    horizon = min(net.size, HORIZON[1] * net.spacing.max())
    filtered = whole.up_to(horizon)
    assert filtered.filtration is not None
    edges = Graph(len(net), np.empty((0, 2), np.int32), np.empty(0))
    if filtered.complex.dim:
        radii = filtered.complex.split(filtered.filtration)[1]
        edges = Graph(len(net), filtered.complex.simplices[1], radii)
    bars = weigh(whole, net.spacing, net.size)
    return Survey(net, recipe, filtered, horizon, edges, bars, len(whole.complex))


def _flag(net: Net, recipe: Recipe, budget: int, must: bool) -> Survey | None:
    """None if the filtration cannot be followed past the spacing, unless it `must` be."""
    pairs = Pairs.of(net.metric, net.units if net.is_uneven else None)
    radii = np.array([pairs.enters_at(row) for row in range(0, len(net), len(net) // 100 + 1)])
    # A ball of twice the radius holds four times the landmarks of a sheet, but eight of a solid.
    cheap, most = DEGREES[0], DEGREES[1] * (2 if (recipe.dim or 0) > 2 else 1)

    def degree(horizon: float) -> float:
        return float(np.sqrt(np.mean(np.sum(radii <= horizon, axis=1) ** 2.0)))

    def up_to(horizon: float) -> Survey | None:
        if degree(horizon) > most:
            return None
        steps = _radii(min(horizon, np.quantile(net.spacing, FIRM)) / SHORTEST**2, horizon)
        if net.witnessed:
            assert net.sample.cloud
            edges = matrix_graph(net.sample.cloud.witnessed_radii(net.rows, steps[-1]), steps[-1])
        else:
            edges = pairs.graph(steps[-1], Limits())
        sparser, _ = peeled(edges, np.zeros(len(net), np.int32), steps)
        limits = Limits(max_simplices=max(budget, len(net)))
        try:
            filtered = flag_complex(sparser, max(2, recipe.flag_dim), limits)
        except LimitError:
            return None
        bars = weigh(filtered, net.spacing, horizon)
        bars = bars.denying(bars.deaths <= steps[0])
        return Survey(net, recipe, filtered, horizon, edges, bars, len(filtered.complex), steps)

    horizon = min(net.size, HORIZON[0] * float(np.quantile(net.spacing, 0.8)))
    farthest = min(net.size, HORIZON[1] * net.spacing.max())
    while horizon < farthest and degree(1.1 * horizon) <= min(cheap, len(net) / 3):
        horizon *= 1.1
    found = up_to(horizon)
    while found and found.horizon < farthest and _is_cut_short(found):
        if not (further := up_to(1.2 * found.horizon)) and must:
            break
        found = further
    while must and not found:
        horizon /= 1.1
        found = up_to(horizon)
    return found


def _radii(least: float, horizon: float) -> Floats:
    """Those at which a flag complex is looked at. A range between two is wide enough to be firm."""
    steps = np.geomspace(
        least, horizon, int(np.log(horizon / least) / (SHORTEST * FIRM)), endpoint=False
    )
    return np.array([float(f"{step:g}") for step in steps])


def _is_cut_short(found: Survey) -> bool:
    """Whether a class that is alive at the horizon would have clearer evidence if it lived on."""
    endless = weigh(found.filtered, found.net.spacing, np.inf)
    weakened = np.isinf(endless.deaths) & (
        found.bars.evidence < np.minimum(endless.evidence, CLEAR)
    )
    return bool(weakened[endless.evidence > 0].any())

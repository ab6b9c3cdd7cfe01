"""Choose from the data what the options leave open. docs/automatic.md explains the steps."""

from dataclasses import dataclass, replace

import numpy as np

from stratspine.pipeline.construct.landmarks import Metric
from stratspine.pipeline.model.arrays import Ints
from stratspine.pipeline.model.limits import Limits
from stratspine.pipeline.model.plan import Plan
from stratspine.pipeline.model.progress import Progress
from stratspine.pipeline.model.recipe import GRAPH, Recipe
from stratspine.pipeline.stratify.auto.answers import Answer, as_graph, as_sheets, placed
from stratspine.pipeline.stratify.auto.constants import (
    CLOSE,
    FEW,
    FIRST_LANDMARKS,
    MINORITY,
    MOST_LANDMARKS,
    SHORTEST,
    SLICE,
    UNEVEN,
    USUAL_LANDMARKS,
)
from stratspine.pipeline.stratify.auto.net import Net
from stratspine.pipeline.stratify.auto.network import Network, network
from stratspine.pipeline.stratify.auto.scales import Scales, around_detected, around_marked
from stratspine.pipeline.stratify.auto.settling import built_as, described, with_singular_set
from stratspine.pipeline.stratify.auto.signs import Sign
from stratspine.pipeline.stratify.auto.singular import detect
from stratspine.pipeline.stratify.auto.survey import (
    NONE,
    Survey,
    complex_for,
    have_finer_classes,
    refined,
    survey,
)
from stratspine.pipeline.stratify.auto.thinning import Grains, thin, without_noise_axes
from stratspine.pipeline.stratify.auto.trials import Trial
from stratspine.pipeline.stratify.auto.view import THIN, View, find_views, view_of_dimension
from stratspine.pipeline.stratify.dimension import typical_dimension


def choose(sample: Metric, plan: Plan, progress: Progress) -> Plan:
    """Settle `--singular auto` and a missing radius. Every option that was given stays."""
    recipe, detects = plan.recipe, plan.marking.singular == "auto"
    progress("choose: view")
    views = _views(sample, recipe)
    if not detects:
        view, answer = _Chooser(sample, plan, progress).answer(views, detects=False)
        return described(built_as(plan, answer), view, answer)
    if recipe.radius or _constrains_the_complex(recipe):
        # The complex that the run will use has no say in where the space is singular.
        limits = Limits(max_simplices=recipe.limits.max_simplices)
        own = replace(
            plan, recipe=Recipe(dim=recipe.dim, thickness=recipe.thickness, limits=limits)
        )
        view, found = _Chooser(sample, own, progress).answer(views, detects=True)
        plan = with_singular_set(plan, found)
        if recipe.radius:
            return described(as_viewed(sample, plan), view, found, builds=False)
        view, answer = _Chooser(sample, plan, progress).answer([view], detects=False)
        return described(built_as(plan, answer), view, answer)
    view, answer = _Chooser(sample, plan, progress).answer(views, detects=True)
    return described(built_as(with_singular_set(plan, answer), answer), view, answer)


def as_viewed(sample: Metric, plan: Plan) -> Plan:
    """With a radius, `--dim`, `--thickness`, `--uneven` and a graph leave nothing to choose."""
    recipe, marked = plan.recipe, plan.points.codims[plan.points.kept]
    if not recipe.has_view:
        return plan
    dim = 1 if recipe.complex == GRAPH else recipe.dim or find_views(sample)[0].dim
    grains = _grains(sample, dim, recipe.thickness, marked)
    if recipe.complex == GRAPH:
        net = Net.of(grains, recipe.landmarks or MOST_LANDMARKS, np.flatnonzero(marked))
        traced = network(net, recipe.thickness or 0, recipe.radius)
        return built_as(plan, as_graph(traced, recipe, marked[net.points]))
    count = recipe.landmarks or (
        FIRST_LANDMARKS * 2 if recipe.complex == "witness" else len(sample)
    )
    net = replace(Net.of(grains, count, np.flatnonzero(marked)), is_uneven=recipe.uneven)
    return built_as(plan, Answer(net, recipe, placed(net), marked[net.points]))


def _constrains_the_complex(recipe: Recipe) -> bool:
    return recipe.complex not in (None, GRAPH) or not _allows_a_graph(replace(recipe, complex=None))


def _allows_a_graph(recipe: Recipe) -> bool:
    """A graph has no filtration, no balls and no tubes."""
    others = recipe.persistence, recipe.cone_radius, recipe.tube_radius, recipe.edge_collapse
    return recipe.complex in (None, GRAPH) and not any([*others, recipe.max_dim, recipe.uneven])


def _views(sample: Metric, recipe: Recipe) -> list[View]:
    dim = 1 if recipe.complex == GRAPH else recipe.dim
    views = [view_of_dimension(sample, dim)] if dim else find_views(sample)
    if recipe.thickness:
        return [View(view.dim, recipe.thickness) for view in views]
    return [replace(view, contrast=0) for view in views] if dim else views


def _grains(sample: Metric, dim: int, thickness: float | None, marked: Ints) -> Grains:
    if not thickness:
        return Grains.of(sample, dim)
    singular = np.flatnonzero(marked)
    return thin(sample, dim, thickness).named(singular[np.argsort(marked[singular], kind="stable")])


@dataclass(frozen=True)
class _Chooser:
    sample: Metric
    plan: Plan
    progress: Progress

    @property
    def marked(self) -> Ints:
        return self.plan.points.codims[self.plan.points.kept]

    def answer(self, views: list[View], detects: bool) -> tuple[View, Answer]:
        recipe, view = self.plan.recipe, views[0]
        if view.dim == 1:
            self.progress("choose: graph")
            grains = _grains(self.sample, 1, view.thickness, self.marked)
            net = Net.of(grains, recipe.landmarks or MOST_LANDMARKS, np.flatnonzero(self.marked))
            traced = network(net, view.thickness)
            if len(views) > 1 and (other := self._instead_of(traced, views)):
                view = other
            elif recipe.complex == GRAPH or (_allows_a_graph(recipe) and not self.marked.any()):
                recipe = replace(recipe, thickness=view.thickness or None)
                answer = as_graph(traced, recipe, None if detects else self.marked[net.points])
                faint = [Sign("rough")] * (view.contrast > THIN and view.thickness > 0)
                return view, replace(answer, signs=faint + answer.signs)
        return view, self._as_sheets(view, detects)

    def _instead_of(self, traced: Network, views: list[View]) -> View | None:
        """A graph is no view of a sample that bulges, or whose tubes are hollow."""
        net, (view, other) = traced.net, views
        if len(traced.bulges) > MINORITY * len(net):
            if other.is_thin and other.thickness < 2 * view.thickness:
                return other
            bulging = np.flatnonzero(np.isin(net.landmark_of, traced.bulges)[net.grains.grain_of])
            return find_views(self.sample.among(bulging))[-1]
        if view.contrast > THIN and not traced.is_slender:
            return other
        centres = net.points[np.arange(1, 4) * len(net) // 4].tolist()
        patches = [self.sample.around(centre, 2 * view.thickness)[0] for centre in centres]
        if min(map(len, patches)) > FIRST_LANDMARKS / 4 and have_finer_classes(
            self.sample, patches, view.thickness
        ):
            return View(2, 0)
        return None

    def _as_sheets(self, view: View, detects: bool) -> Answer:
        """An answer in doubt is sought again with local radii, and then with more landmarks."""
        given, singular = self.plan.recipe, np.flatnonzero(self.marked)
        recipe = replace(given, dim=view.dim, thickness=given.thickness or self._thickness(view))
        grains = _grains(self.sample, view.dim, recipe.thickness, self.marked)
        self.progress("choose: landmarks")
        if self._is_blob(view):
            # In many dimensions all points are about equally far, and cliques explode.
            recipe = replace(recipe, max_dim=recipe.max_dim or (2 if view.dim > 3 else None))
            surveyed = survey(grains, recipe, singular, FIRST_LANDMARKS)
            return replace(self._on(surveyed, detects=False), signs=[Sign("blob")])
        surveyed = survey(grains, recipe, singular)
        best = self._on(surveyed, detects)
        net = surveyed.net
        # Bars that the user asked for stay in the units of the points.
        if (
            best.signs
            and net.unevenness > UNEVEN
            and not (recipe.uneven or recipe.persistence or net.witnessed)
        ):
            local = survey(grains, replace(recipe, uneven=True), singular, net.count)
            best, surveyed = min(
                (best, surveyed),
                (self._on(local, detects), local),
                key=lambda pair: pair[0].doubtfulness,
            )
        return self._refined(best, surveyed) if detects and not recipe.landmarks else best

    def _refined(self, answer: Answer, surveyed: Survey) -> Answer:
        """A doubt doubles the landmarks once, or for as long as they hide a feature."""
        if not (answer.signs and (finer := refined(surveyed))):
            return answer
        other = self._on(finer, detects=True)
        other = self._refined(other, finer) if other.is_too_coarse else other
        return min(other, answer, key=lambda each: each.doubtfulness)

    def _on(self, surveyed: Survey, detects: bool) -> Answer:
        recipe, codims = surveyed.recipe, self.marked[surveyed.net.points]
        if detects and 1 < surveyed.dim < 4:
            return self._detected(surveyed)
        scales = Scales(Trial(surveyed, codims), signs=[Sign("bypass")] * bool(codims.any()))
        if (
            codims.any()
            and not self.plan.marking.singular_complex
            and _thickness(surveyed, codims) < 2
        ):
            self.progress("choose: balls and tubes")
            scales = around_marked(surveyed, codims, recipe)
        answer = as_sheets(scales, recipe, None)
        return (
            replace(answer, codims=_codimensions(scales.trial))
            if self.plan.points.estimate_codim
            else answer
        )

    def _thickness(self, view: View) -> float | None:
        """Thinning pays where the thickness widens the complex, or most axes are only noise."""
        recipe = self.plan.recipe
        if (
            not (view.is_thin and view.thickness)
            or recipe.persistence
            or recipe.complex == "witness"
        ):
            return None
        sample, frame = without_noise_axes(self.sample, view.thickness)
        if frame is not None and complex_for(sample, recipe) != complex_for(self.sample, recipe):
            return view.thickness
        net = Net.of(Grains.of(sample), recipe.landmarks or USUAL_LANDMARKS, NONE)
        return view.thickness if view.thickness > SLICE * np.median(net.distances) else None

    def _is_blob(self, view: View) -> bool:
        """A solid that fills its space ends sharply, but a blob fades out."""
        if view.is_thin or len(self.sample) < FEW:
            return False
        net = Net.of(Grains.of(self.sample), FIRST_LANDMARKS, NONE)
        own = self.sample.to_neighbour(net.rows, net.expected) if len(net) > 1 else np.ones(1)
        typical = np.median(own[net.landmark_of])
        return view.dim > 3 or bool(np.quantile(own, 0.9) > SHORTEST * CLOSE * typical)

    def _detected(self, surveyed: Survey) -> Answer:
        """What the finished complex does not confirm is dropped."""
        self.progress(f"choose: singular set, on {len(surveyed.net):,} landmarks")
        found = detect(surveyed)
        scales = around_detected(found, surveyed.recipe)
        dropped = []
        while len(confirmed := scales.confirmed(found)) < len(found.strata):
            dropped = [Sign("dropped")]
            found = replace(found, strata=confirmed)
            scales = around_detected(found, surveyed.recipe)
        return as_sheets(replace(scales, signs=scales.signs + dropped), surveyed.recipe, found)


def _thickness(surveyed: Survey, codims: Ints) -> int:
    """The dimension of most of the singular set."""
    singular = np.flatnonzero(codims)
    if len(singular) < 2:
        return 0
    marked = surveyed.net.metric.among(singular)
    return typical_dimension(marked, np.arange(len(marked)), 4 * surveyed.least_radius)


def _codimensions(best: Trial) -> Ints:
    """For each landmark. A point's is one more than its link's dimension, or the sample's."""
    dim = best.survey.dim
    own = 1 if best.tube_radius else _thickness(best.survey, best.codims)
    codims = (best.codims > 0) * max(1, dim - own)
    if best.retracts:
        codims[best.map.apexes] = [max(len(link), dim) for link in best.links] or dim
    return codims

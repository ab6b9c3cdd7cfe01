"""Step 6: try ever wider tubes and balls, and keep the smallest whose answer holds."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice

import numpy as np

from stratspine.pipeline.construct.tubes import LEAST_BALL, on_curves
from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.model.recipe import Recipe
from stratspine.pipeline.model.threads import in_parallel
from stratspine.pipeline.stratify.auto.confirmation import is_regular, least_pages
from stratspine.pipeline.stratify.auto.constants import MINORITY, RUNGS, SHORTEST, TUBES, WIDEST
from stratspine.pipeline.stratify.auto.signs import Sign, at_curves, at_points
from stratspine.pipeline.stratify.auto.singular import Detection
from stratspine.pipeline.stratify.auto.skeleton import Candidate
from stratspine.pipeline.stratify.auto.survey import Survey
from stratspine.pipeline.stratify.auto.trials import Trial

FACTORS = 1.15 ** np.array([0, 1, 2, -1, 3, -2, 4])
"""Of the reaches that hold the blur, in the order in which they are tried."""


@dataclass(frozen=True)
class Scales:
    trial: Trial
    cone_radii: list[float] = field(default_factory=list)
    tube_radii: list[float] = field(default_factory=list)
    """Those that were tried, and gave the same answer."""
    signs: list[Sign] = field(default_factory=list)

    def confirmed(self, found: Detection) -> list[Candidate]:
        """The strata whose links in the finished complex are not those of regular points."""
        trial = self.trial
        if not trial.retracts:
            return []
        links, pages = trial.isolated_links, trial.pages.of_stations
        all_links = dict(zip(trial.map.apexes.tolist(), trial.links, strict=False))

        def stands(each: Candidate) -> bool:
            if each.dim:
                stations = [s for s in np.unique(trial.map.image[each.marks]) if s in pages]
                enough = sum(pages[station] >= least_pages(each.codim) for station in stations)
                leaks = np.isin(stations, trial.pages.leaks).sum()
                return bool(2 * enough >= len(stations) > 0 and leaks <= MINORITY * len(stations))
            if (apex := int(each.marks[0])) not in links:  # It lies on a curve.
                return all_links.get(apex) != (1,)
            link = links[apex]
            return bool(each.link and not is_regular(link, each.codim))

        return list(filter(stands, found.strata))


def around_detected(found: Detection, given: Recipe) -> Scales:
    """The blur tells how wide each ball and tube should be. The first trial to agree is taken."""
    survey, codims, reaches, is_point = found.survey, found.codims, found.reaches, found.is_point
    if not found.strata:
        return Scales(Trial(survey, codims))
    cone, tube = (reaches[which].max(initial=0) for which in (is_point, ~is_point))
    shares = np.divide(
        reaches, np.where(is_point, cone, tube), np.zeros(len(codims)), where=codims > 0
    )
    base = Trial(survey, codims, shares=shares, is_point=is_point)
    if given.cone_radius or given.tube_radius:
        return around_marked(survey, codims, given, found)
    trials = [
        replace(base, cone_radius=_short(factor * cone), tube_radius=_short(factor * tube))
        for factor in FACTORS
    ]
    promising = (
        each for each in trials if not at_curves(each, found) and not each.pages.leaks_at_points
    )
    for each in islice(promising, 3):
        is_sound = each.is_firm and not each.changes_homology and not at_points(each, found)
        if is_sound and not each.forks and _is_borne_out(each, found):
            return Scales(each, _listed(each.cone_radius), _listed(each.tube_radius))
    scales = Scales(base)
    if tube:
        scales = _with_tubes(sorted(trials, key=lambda each: each.tube_radius or 0), found)
    return _with_balls(scales, found, given) if cone else scales


def around_marked(
    survey: Survey, codims: Ints, given: Recipe, found: Detection | None = None
) -> Scales:
    """A `given` cone or tube radius is kept."""
    base, net = Trial(survey, codims, given.cone_radius), survey.net
    units = net.units * (codims > 0)
    tubes = (
        [given.tube_radius] if given.tube_radius else _tube_radii(survey.least_radius * units.max())
    )
    is_point = (codims > 0) & ~on_curves(net.metric, codims, tubes[0] * units / units.max())
    if net.is_uneven and not (given.cone_radius or given.tube_radius):
        base = replace(base, shares=units / units.max(), is_point=is_point)
    scales = Scales(base)
    if given.tube_radius or not is_point[codims > 0].all():
        scales = _with_tubes([replace(base, tube_radius=radius) for radius in tubes], found)
    return _with_balls(scales, found, given) if len(scales.trial.map.apexes) else scales


def _is_borne_out(trial: Trial, found: Detection) -> bool:
    """A ball that ends too soon sees necks filled. A collar or a wider ball must show no more."""
    collars = {int(each.marks[0]): each.link for each in found.strata if each.link}
    if all(
        trial.isolated_links.get(apex) == link
        and len(link) == trial.codims[apex]
        and link[-1] == link[0]
        for apex, link in collars.items()
    ):
        return True
    wider = replace(trial, cone_radius=_short(SHORTEST * (trial.cone_radius or 0)))
    return wider.answer == trial.answer and not wider.changes_homology


def _short(radius: float) -> float | None:
    return float(f"{radius:g}") or None


def _listed(radius: float | None) -> list[float]:
    return [radius] if radius else []


def _tube_radii(radius: float) -> list[float]:
    return [float(f"{rung * radius:g}") for rung in np.geomspace(*TUBES, 3 * RUNGS // 4)]


def _with_tubes(trials: list[Trial], found: Detection | None) -> Scales:
    """Too thin a tube leaks, and too wide a one swallows sheets. The most pages show the most."""
    best = max(trials, key=lambda each: (not at_curves(each, found), sum(each.pages.counts)))
    sound = [
        each
        for each in trials
        if each.pages.counts == best.pages.counts and not at_curves(each, found)
    ]
    agreeing = [each for each in sound if not each.pages.leaks_at_points] or sound or [best]
    if len(best.map.apexes):  # Around a point the sheets may be fused until its ball is chosen.
        best = agreeing[1 if len(agreeing) > 2 else 0]
    else:
        agreeing = _first_to_persist(agreeing)
        best = _smallest(agreeing)
    signs = at_curves(best, found) or [Sign("narrow")] * (len(agreeing) == 1 < len(trials))
    return Scales(best, [], [each.tube_radius or 0 for each in agreeing], signs)


def _first_to_persist(trials: list[Trial]) -> list[Trial]:
    """The trials that agree on the first answer to be both firm and repeated, or else the best."""
    groups: dict[object, list[Trial]] = {}
    for each in trials:
        agreeing = groups.setdefault(each.answer, [])
        agreeing.append(each)
        if len(agreeing) > 1 and _smallest(agreeing).is_firm and not each.changes_homology:
            return agreeing
    return max(
        groups.values(),
        key=lambda group: (not group[0].changes_homology, len(group) > 1, _smallest(group).support),
    )


def _with_balls(scales: Scales, found: Detection | None, given: Recipe) -> Scales:
    base = scales.trial
    radii = [] if given.cone_radius else _cone_radii(base)
    if not (trials := [replace(base, cone_radius=radius) for radius in radii]):
        signs = at_points(base, found) if base.retracts else [Sign("bypass")]
        return replace(scales, signs=scales.signs + signs)
    ladder = _Ladder(trials, found)
    if base.tube_radius and all(base.pages.on_curve):  # The pages tell when a ball is large enough.
        enough = (n for n in range(2, len(trials)) if ladder.is_settled(trials[n - 2 : n]))
        ladder = _Ladder(trials[: next(enough, len(trials))], found)
    agreeing = max(ladder.by_answer, key=ladder.merit)
    best = _smallest([each for each in agreeing if not at_points(each, found)] or agreeing)
    signs = at_curves(best, found) + at_points(best, found) + ladder.rivals(best, agreeing)
    signs += [sign for sign in scales.signs if sign.code == "narrow"]
    return Scales(best, [each.cone_radius or 0 for each in agreeing], scales.tube_radii, signs)


def _smallest(agreeing: list[Trial]) -> Trial:
    firm = (each for each in agreeing if each.is_firm)
    return next(firm, None) or max(agreeing, key=lambda each: each.support)


def _cone_radii(base: Trial) -> list[float]:
    """Ascending radii at which the balls are disjoint and coning them off destroys no class."""
    survey, metric = base.survey, base.survey.net.metric
    apexes = base.map.apexes if base.tube_radius else np.flatnonzero(base.codims)
    shares: Floats = np.ones(len(apexes)) if base.shares is None else base.shares[apexes]
    some = slice(None, None, len(apexes) // 50 + 1)
    high = WIDEST * (metric.distances(apexes[some]).max(axis=1) / shares[some]).min()
    if len(apexes) > 1:
        apart, near = metric.among(apexes).neighbours(np.arange(len(apexes)), 2)
        high = min(high, 0.98 * (apart[:, 1] / shares[near].sum(axis=1)).min())
    tube = LEAST_BALL * (base.tube_radius or 0) if base.shares is None else base.cone_radius or 0
    tube *= bool(base.tube_radius)
    least = max((survey.net.distances[apexes] / shares).max(), tube)
    while high > least and not survey.is_harmless(apexes, high * shares):
        high *= 0.85
    if high <= least:
        return []
    # The steps are finer towards the top, where a link that is hard to resolve first shows.
    low = max(np.clip(least, high / 16, high / 2), tube)
    rungs = RUNGS // 2 if tube or survey.dim > 2 else RUNGS
    radii = np.linspace(np.sqrt(low), np.sqrt(high), rungs) ** 2
    return [float(f"{radius:g}") for radius in radii if survey.is_harmless(apexes, radius * shares)]


@dataclass(frozen=True)
class _Ladder:
    trials: list[Trial]
    """By cone radius."""
    found: Detection | None

    @cached_property
    def by_answer(self) -> list[list[Trial]]:
        groups: dict[object, list[Trial]] = {}
        answers = in_parallel(lambda each: each.answer, self.trials)
        for each, answer in zip(self.trials, answers, strict=True):
            key = answer, *each.pages.counts, bool(each.pages.leaks_at_points)
            groups.setdefault(key, []).append(each)
        return list(groups.values())

    def is_sound(self, trial: Trial) -> bool:
        return trial.is_plausible and not at_points(trial, self.found)

    def is_settled(self, pair: list[Trial]) -> bool:
        return (
            all(map(self.is_sound, pair)) and pair[0].answer == pair[1].answer and pair[0].is_firm
        )

    def richness(self, trial: Trial) -> list[int]:
        """The links' Betti numbers in sum, from the highest degree that a link can have."""
        return [
            sum(link[degree] for link in trial.links if degree < len(link))
            for degree in reversed(range(trial.survey.dim))
        ]

    def merit(self, agreeing: list[Trial]) -> tuple[object, ...]:
        """Too small a ball sees sheets fused and necks filled, and stably so. Of the answers that
        hold up, the one with the richest links has therefore resolved the most.
        """
        best = max(agreeing, key=lambda each: (not at_points(each, self.found), each.support))
        holds = (not at_points(best, self.found), best.is_plausible, _is_repeated(agreeing))
        return *holds, self.richness(best) if all(holds) else [], best.support

    def rivals(self, best: Trial, agreeing: list[Trial]) -> list[Sign]:
        if not _is_repeated(agreeing):
            return [Sign("narrow")]
        richer = [self.richness(each) > self.richness(best) for each in self.trials]
        if all(richer[-2:]) or np.logical_and(richer, list(map(self.is_sound, self.trials))).any():
            return [Sign("link")]
        return []


def _is_repeated(agreeing: list[Trial]) -> bool:
    return sum(each.is_plausible for each in agreeing) > 1

"""Choose among the trials, and give every reason to doubt the choice."""

from dataclasses import dataclass

import numpy as np

from stratspine.pipeline.arrays import Ints
from stratspine.pipeline.auto.evidence import weigh
from stratspine.pipeline.auto.survey import Net, Survey, survey
from stratspine.pipeline.auto.trials import Betti, Trial, cone_radii, trial
from stratspine.pipeline.options import Options

FIRM = 0.05
"""The least margin of evidence, and the least logarithmic width, of a stable answer."""
PLAUSIBLE = -0.1
FEW = 30
PATCH = 500


@dataclass(frozen=True)
class Scales:
    trial: Trial
    agreeing: list[Trial]
    """The trials with the same answer, by cone radius."""
    codims: Ints
    """For each singular landmark."""
    doubts: list[str]


def choose_scales(
    survey: Survey, singular: Ints, cone_radius: float | None, may_cone: bool
) -> Scales:
    """`singular` lists landmarks. A given `cone_radius` is kept."""
    radii: list[float] = []
    if len(singular) and may_cone:
        radii = [cone_radius] if cone_radius else cone_radii(survey, singular)
    trials = [trial(survey, singular, radius) for radius in radii or [None]]
    by_answer: dict[tuple[Betti, ...], list[Trial]] = {}
    for each in trials:
        by_answer.setdefault(each.answer, []).append(each)
    dimension = _dimension(max(trials, key=_support), survey.net)

    agreeing = max(by_answer.values(), key=lambda group: _merit(group, dimension))
    middle = len(agreeing) // 2
    best = max(agreeing[middle:] + agreeing[:middle][::-1], key=_support)
    doubts = _about_sample(best, survey.net)
    if _hides_features(survey.net, best.plateau.radius):
        doubts.append("the points show features too fine for the landmarks: raise --landmarks")
    if best.links:
        codims = np.array([max(len(link), dimension) for link in best.links])
        doubts += _defects(best, dimension)
        if not cone_radius:
            doubts += _about_cones(best, agreeing, trials, dimension)
    else:
        thickness = _thickness(survey.net, singular, best.plateau.radius)
        codims = np.full(len(singular), max(1, dimension - thickness))
        if len(singular):
            doubts.append(
                "the singular set is not coned off, so edges may bypass it and falsify the "
                "intersection homology"
            )
    return Scales(best, agreeing, codims, doubts)


def _dimension(trial: Trial, net: Net) -> int:
    """From the growth of balls that are wider than the noise, and no less than a class's degree."""
    radius = max(2.1 * trial.plateau.low, 1.55 * float(np.median(net.spacing)))
    return max(1, net.dimension(radius), len(trial.answer[0]) - 1)


def _is_firm(trial: Trial) -> bool:
    return min(trial.margin, trial.plateau.width) >= FIRM


def _support(trial: Trial) -> tuple[bool, float]:
    return _is_firm(trial), round(min(trial.margin, 0.15) + min(trial.plateau.width, 0.7) / 3, 6)


def _richness(trial: Trial, dimension: int) -> list[int]:
    """The links' Betti numbers in sum, from the highest degree that a link can have."""
    return [
        sum(link[degree] for link in trial.links if degree < len(link))
        for degree in reversed(range(dimension))
    ]


def _merit(agreeing: list[Trial], dimension: int) -> tuple[object, ...]:
    """Too small a ball sees sheets fused and necks filled, and stably so. Of the answers that hold
    up, the one with the richest links has therefore resolved the most.
    """
    best = max(agreeing, key=_support)
    plausible = best.margin > PLAUSIBLE
    sound = plausible and not _defects(best, dimension)
    repeated = _is_firm(best) and sum(each.margin > 0 for each in agreeing) > 1
    richness = _richness(best, dimension) if sound and repeated else []
    return plausible, sound, repeated, richness, _support(best)


def _defects(trial: Trial, dimension: int) -> list[str]:
    """Signs that the answer is not that of a space whose only singular points are the apexes."""
    defects = []
    if any(len(link) != dimension for link in trial.links):
        defects.append(
            f"the sample has dimension {dimension}, but a singular point's link does not have "
            f"dimension {dimension - 1}"
        )
    elif (1,) in trial.links:
        defects.append("a singular point has a contractible link, as a point of the boundary has")
    if trial.links and len(trial.answer[1]) > dimension and trial.answer[0][0] == 1:
        defects.append(
            "a cycle of the top dimension avoids the singular points, so one is unresolved or "
            "not marked"
        )
    if any(len(link) == 2 and link[1] > link[0] for link in trial.links):
        defects.append("a link branches, so its singular point is not isolated")
    return defects


def _about_sample(best: Trial, net: Net) -> list[str]:
    if len(net.sample) < FEW or np.median(net.spacing) > net.size / 3:
        return ["the points are too few to tell the space from the gaps between them"]
    if best.margin < -FIRM:
        return ["no radius shows every feature of the space and no gap of the sample"]
    if not _is_firm(best):
        return ["a feature is hardly larger than the gaps between the points"]
    return []


def _about_cones(
    best: Trial, agreeing: list[Trial], trials: list[Trial], dimension: int
) -> list[str]:
    if sum(each.margin > 0 for each in agreeing) < 2:
        return ["the answer holds at hardly more than one cone radius"]
    for other in trials:
        if (
            other.margin > PLAUSIBLE
            and other.answer[0] == best.answer[0]
            and _richness(other, dimension) > _richness(best, dimension)
            and not _defects(other, dimension)
        ):
            return [f"at cone radius {other.cone_radius:g} there are signs of a richer link"]
    return []


def _hides_features(net: Net, radius: float) -> bool:
    """Whether most of a few patches, seen with all their points, have a class that dies sooner."""
    if len(net.sample) < 2 * max(len(net.rows), PATCH):
        return False
    votes = 0
    for distances in net.sample.distances(net.rows[np.arange(1, 4) * len(net.rows) // 4]):
        patch = net.sample.among(np.sort(np.argpartition(distances, PATCH)[:PATCH]))
        close_up = survey(patch, np.arange(0), Options(max_dim=2, max_simplices=200_000))
        bars = weigh(close_up.filtered, close_up)
        votes += ((bars.degrees > 0) & (bars.evidence > 0.1) & (bars.deaths < radius)).any()
    return votes >= 2


def _thickness(net: Net, singular: Ints, radius: float) -> int:
    """The dimension of the singular set."""
    if len(singular) < 2:
        return 0
    marked = Net(net.metric.among(singular), np.arange(len(singular)), 0.0)
    return marked.dimension(2 * radius)

"""Signs that an answer is not the space's. `reasons` puts each into words."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from stratspine.pipeline.stratify.auto.confirmation import is_regular, least_pages
from stratspine.pipeline.stratify.auto.constants import CLOSE, FEW, FIRM, MINORITY, SHORT, SHORTEST
from stratspine.pipeline.stratify.auto.net import Net
from stratspine.pipeline.stratify.auto.network import Network
from stratspine.pipeline.stratify.auto.pruning import doubling, separation
from stratspine.pipeline.stratify.auto.reeb import ARM
from stratspine.pipeline.stratify.auto.singular import Detection
from stratspine.pipeline.stratify.auto.trials import Trial


class Sign(NamedTuple):
    code: str
    landmark: int | None = None
    """Where it shows, unless it concerns the whole."""


def of_sample(trial: Trial) -> list[Sign]:
    """These put the ordinary homology in doubt too. The first that shows explains the others."""
    survey, net = trial.survey, trial.survey.net
    shown = {
        "unchecked": survey.dim > 3,
        "sparse": _is_too_small(net) or np.median(net.distances) > net.size / 3,
        "scales": trial.margin < -FIRM,
        "faint": not trial.is_firm,
        "fine": survey.hides_features,
        "swallowed": trial.changes_homology,
    }
    return [Sign(code) for code, shows in shown.items() if shows][:1]


def at_curves(trial: Trial, found: Detection | None) -> list[Sign]:
    pages = trial.pages
    few = [
        station
        for station, count in pages.of_curves.items()
        if count < (least_pages(trial.codims[station]) if found else 1)
    ]
    signs = _at("leak", pages.leaks) + _at("scrap", pages.scraps) + _at("link", few)
    if found and len(pages.of_curves) != len(found.strata) - found.count(0):
        signs.append(Sign("crowded"))
    return signs


def at_points(trial: Trial, found: Detection | None) -> list[Sign]:
    if not len(trial.map.apexes):
        return []
    if not trial.links:
        return [Sign("link")]
    (whole, regular, *_), pages = trial.answer, trial.pages
    expected = {int(each.marks[0]): each for each in found.strata if not each.dim} if found else {}

    def is_unlikely(apex: int, link: tuple[int, ...]) -> bool:
        dim = expected[apex].codim if apex in expected else trial.survey.dim
        branches = dim == 2 == len(link) and link[1] > link[0]
        fits = len(link) == dim or (apex in expected and link == expected[apex].link)
        return branches or not fits or (is_regular(link, dim) if found else link == (1,))

    unlikely = [apex for apex, link in trial.isolated_links.items() if is_unlikely(apex, link)]
    signs = _at("link", unlikely) + _at("leak", pages.leaks_at_points) + _at("scrap", pages.scraps)
    signs += _at("crowded", pages.tangles) + [Sign("swallowed")] * trial.changes_homology
    # A top cycle that avoids the singular set, in a connected space, lies in another one.
    return signs + [Sign("unmarked")] * (len(regular) > trial.survey.dim and whole[0] == 1)


def of_detection(found: Detection) -> list[Sign]:
    """Where much is blurred, a sheet can vanish in the blur with no other sign."""
    survey = found.blur.survey
    is_sparse = (
        found.blur.inside.mean() > 2 * MINORITY
        or survey.bars.finest < SHORTEST * survey.least_radius
    )
    is_sparse |= any(each.may_hide for each in found.strata)
    return [Sign("unresolved")] * bool(is_sparse) + _at("fine", found.filled_necks)


def of_network(network: Network, detects: bool) -> list[Sign]:
    skeleton = network.skeleton
    if _is_too_small(network.net):
        return [Sign("sparse")]
    weak, small = [], []
    for arc in skeleton.arcs():
        if arc[0] == arc[-1]:
            small += arc[:1] * (len(arc) <= ARM)
        elif min(skeleton.degrees[[arc[0], arc[-1]]]) > 2:
            may_be_one = (
                separation(skeleton, arc) < CLOSE * SHORT or doubling(skeleton, arc) > SHORTEST
            )
            weak += arc[:1] * may_be_one
    for junction in skeleton.junctions:
        weak += [junction for _, size in skeleton.branches(junction) if size < CLOSE * SHORT]
    signs = _at("gap", network.near_misses.tolist()) + _at("loop", skeleton.centres[small].tolist())
    return signs + _at("junction", skeleton.centres[weak].tolist()) * detects


def _is_too_small(net: Net) -> bool:
    return len(net.grains.grain_of) < FEW


def _at(code: str, landmarks: Iterable[int]) -> list[Sign]:
    return [Sign(code, landmark) for landmark in dict.fromkeys(landmarks)]

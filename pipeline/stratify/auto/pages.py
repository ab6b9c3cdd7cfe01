"""Count the sheets around each station and point, to see whether the tubes keep them apart.

The sheets that meet at a curve are its pages, as in a book.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from stratspine.pipeline.construct.tubes import VertexMap
from stratspine.pipeline.model.arrays import Ints, Mask
from stratspine.pipeline.stratify.auto.confirmation import pages_at
from stratspine.pipeline.stratify.auto.constants import NEIGHBOURS
from stratspine.pipeline.stratify.auto.survey import Survey


@dataclass(frozen=True)
class Pages:
    """The lists hold the stations, the apexes or the landmarks at which something is amiss."""

    of_curves: dict[int, int] = field(default_factory=dict)
    """For one station of each curve or surface, how many it has."""
    of_stations: dict[int, int] = field(default_factory=dict)
    on_curve: tuple[bool, ...] = ()
    """For each apex, whether a curve leaves it."""
    leaks: list[int] = field(default_factory=list)
    """Pages are joined outside the tube, or their number changes along it."""
    leaks_at_points: list[int] = field(default_factory=list)
    """More than two are joined outside the ball."""
    scraps: list[int] = field(default_factory=list)
    """It cuts off a few landmarks, which would pass for a sheet."""
    tangles: list[int] = field(default_factory=list)
    """Two balls touch."""

    @property
    def counts(self) -> list[int]:
        return sorted(self.of_curves.values())


def pages(survey: Survey, codims: Ints, mapped: VertexMap) -> Pages:
    image, apexes, paths = mapped.image, mapped.apexes, survey.paths
    regular = codims[image] == 0
    stations = np.setdiff1d(image[~regular], apexes)
    one, other = image[np.array(paths.nonzero())]
    touch = (one != other) & ~regular[one] & ~regular[other]
    graph = csr_array((touch[touch], (one[touch], other[touch])), paths.shape)
    tangles = apexes[graph[apexes][:, apexes].sum(axis=1) > 0].tolist()
    _, _, source = dijkstra(paths, True, np.flatnonzero(~regular), True, min_only=True)
    _, sheet = connected_components(paths[regular][:, regular])
    feet = source[regular][np.bincount(sheet)[sheet] < NEIGHBOURS]
    scraps = image[feet[feet >= 0]].tolist()
    if not len(stations):
        return Pages(on_curve=(False,) * len(apexes), scraps=scraps, tangles=tangles)
    along = graph[stations][:, stations]
    _, curve = connected_components(along)
    widths = mapped.radii / survey.least_radius / survey.net.units

    # Sheets may well be joined beside a point, so those nearer to a ball are no curve's pages.
    beside_tube = regular & ~np.isin(image[source.clip(min=0)], apexes)

    def around(centres: Ints, among: Mask = beside_tube) -> int:
        return len(pages_at(survey, among, centres, widths[centres].max()))

    def is_leaking(i: int) -> bool:
        """Whether fewer sheets lie along a station's cell, or an end's two, than at a station."""
        own_and_next = [i, *along[[i]].nonzero()[1]] if not inner[i] else [i]
        feet = np.flatnonzero((codims > 0) & np.isin(image, stations[own_and_next]))
        return bool(around(feet) < own[own_and_next].max())

    own, inner = np.array([around(station) for station in stations[:, None]]), along.sum(axis=1) > 1
    # Pages may taper towards a curve's ends, so those have less say.
    counts = np.zeros(curve.max() + 1, np.int64)
    np.maximum.at(counts, curve, own)
    leaks = (own != counts[curve]) & inner & (along @ ~inner == 0)
    leaks |= [*map(is_leaking, range(len(stations)))]
    # Beside a point, each sheet is a page of one curve on its left and of one on its right.
    leaving = [graph[[apex]][:, stations].nonzero()[1] for apex in apexes.tolist()]
    leaks_at_points = [
        apex
        for apex, beside in zip(apexes.tolist(), leaving, strict=True)
        if len(beside) and counts[curve[beside]].sum() > 2 * around(np.array([apex]), regular)
    ]
    firsts = stations[np.unique(curve, return_index=True)[1]]
    return Pages(
        dict(zip(firsts.tolist(), counts.tolist(), strict=True)),
        dict(zip(stations.tolist(), own.tolist(), strict=True)),
        tuple(len(beside) > 0 for beside in leaving),
        stations[leaks].tolist(),
        leaks_at_points,
        scraps,
        tangles,
    )

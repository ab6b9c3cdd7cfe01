"""Find the singular set: probe the complex, then tell isolated points from curves."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from stratspine.pipeline.arrays import Floats, Ints, Mask
from stratspine.pipeline.auto.local import probe
from stratspine.pipeline.auto.survey import Net, Survey
from stratspine.pipeline.auto.trials import Trial, is_acyclic

PROBES = 800
DEPTH, RIM = 5, 2
"""Of a probe's ball, in multiples of the complex's radius."""
SINGULAR, BOUNDARY = 0.5, 0.25


@dataclass(frozen=True)
class Detection:
    """Each array has an entry for every point of the sample."""

    scores: Floats
    boundary: Mask
    codims: Ints
    points: int
    curves: int
    scale: float
    """The radius of the probes' balls."""
    doubts: list[str]


def detect(survey: Survey, plain: Trial) -> Detection:
    """`plain` is the trial with no singular point, at whose plateau the complex is probed."""
    net = survey.net
    radius = min(plain.plateau.radius, 1.1 * plain.plateau.low)
    filtered = survey.filtered.up_to(radius)
    edges = filtered.complex.simplices[1] if filtered.complex.dim else np.empty((0, 2), np.int32)
    graph = csr_array((net.metric.between(*edges.T), edges.T), shape=(len(net.rows),) * 2)
    nearest, gap = net.metric.farthest_points(np.arange(0), PROBES)
    centres, probe_of = np.unique(nearest, return_inverse=True)
    depth = min(DEPTH * max(radius, gap), 0.4 * net.size)
    probes = probe(filtered, graph, centres, depth, RIM * radius)

    voting = probes.scores > SINGULAR
    codims, points, curves = np.zeros(len(net.sample), np.int32), 0, 0
    for sites in _clusters(survey, np.unique(probes.sites[voting]), radius, 0.7 * depth):
        dimension = int(np.median(probes.dimensions[voting & np.isin(probes.sites, sites)]) + 0.5)
        if _is_point(survey, sites, radius):
            codims[_centre(net, sites)[0]] = dimension
            points += 1
        else:
            codims[net.rows[_threaded(graph, sites, 0.7 * depth)]] = max(1, dimension - 1)
            curves += 1

    doubts = []
    if depth < 3 * radius:
        doubts.append("the points are too sparse to show their local homology")
    of_point = probe_of[np.searchsorted(net.rows, net.nearest)]
    boundary = probes.enclosed[of_point] < BOUNDARY
    return Detection(probes.scores[of_point], boundary, codims, points, curves, depth, doubts)


def _clusters(survey: Survey, sites: Ints, radius: float, link: float) -> list[Ints]:
    """Sites that are close, and then groups of those that one singular point explains."""
    count, labels = connected_components(survey.net.metric.distances(sites)[:, sites] <= link)
    clusters = [sites[labels == label] for label in range(count)]
    for one, other in combinations(range(count), 2):
        both = np.concatenate([clusters[one], clusters[other]])
        if len(clusters[one]) and len(clusters[other]) and _is_point(survey, both, radius):
            clusters[one], clusters[other] = both, both[:0]
    return [cluster for cluster in clusters if len(cluster)]


def _is_point(survey: Survey, sites: Ints, radius: float) -> bool:
    """Whether the sites could be the rim of what the complex blurs around one point.

    It fills a narrow neck for several radii, and fuses tangent sheets out to the geometric mean of
    the radius and their curvature's. Either way nothing in the blur is a class of the space.
    """
    net = survey.net
    blur = max(5 * radius, np.sqrt(radius * net.size))
    if net.metric.distances(sites[:1])[0, sites].max() > 2 * blur:
        return False
    centre, extent = _centre(net, sites)
    ball = net.sample.distances(np.array([centre]))[0, net.rows] <= extent + radius
    return extent <= blur and is_acyclic(survey, ball, balls=1)


def _centre(net: Net, sites: Ints) -> tuple[int, float]:
    """The point of the sample whose farthest site is nearest, and how far that is."""
    farthest = net.sample.distances(net.rows[sites]).max(axis=0)
    return int(farthest.argmin()), float(farthest.min())


def _threaded(graph: csr_array, sites: Ints, link: float) -> Ints:
    """The sites and the shortest paths between close ones, so that edges join up the stratum."""
    distances, previous = dijkstra(graph, False, sites, return_predecessors=True, limit=link)
    start, end = np.nonzero(np.isfinite(distances[:, sites]))
    visited = [sites[end]]
    while len(start):
        step = previous[start, visited[-1]]
        start = start[step >= 0]
        visited.append(step[step >= 0])
    return np.unique(np.concatenate(visited))

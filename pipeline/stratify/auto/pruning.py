"""Leave a skeleton only the branches and junctions that are long beside its slices."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.sparse.csgraph import dijkstra

from stratspine.pipeline.model.arrays import Floats
from stratspine.pipeline.stratify.auto.constants import CLOSE, FUSED, SHORT, SHORTEST
from stratspine.pipeline.stratify.auto.reeb import ARM, Chain, Skeleton


def pruned(skeleton: Skeleton, least_mass: float = 0, widths: Floats | None = None) -> Skeleton:
    """Without the branches that are short, or hold less than so many points.

    Where the landmarks have `widths` of more than a slice, short means as many times more.
    """
    limits = SHORT * (np.ones(len(skeleton.node_of)) if widths is None else widths)
    return _exhausting(skeleton, partial(_spurs, limits, least_mass))


def settled(skeleton: Skeleton) -> Skeleton:
    """Junctions that are one are merged, and each holds the place where its arms meet."""
    for chains in (_knots, _crossings, _ways_to_meetings, _crossings):
        skeleton = _exhausting(skeleton.contracted(chains(skeleton)), _knots)
    return skeleton


def separation(skeleton: Skeleton, arc: Chain) -> float:
    """In slices, between the places of its two junctions; infinite if that is clearly long."""
    if len(arc) > 2 * ARM:
        return np.inf
    one, other = skeleton.meetings[[arc[0], arc[-1]]]
    return float(dijkstra(skeleton.paths, indices=one, limit=ARM)[other])


def doubling(skeleton: Skeleton, arc: Chain) -> float:
    """How many times the points of the arms beyond it an arc has, or 0 if those part quickly.

    Curves that touch, or cross at a small angle, run as one for a stretch that holds the points of
    both. Beyond it they part slowly: if tangent, by 2.25 times in a quarter of its length.
    """

    def apart(arms: list[Chain], step: int) -> float:
        nodes = [arm[min(step, len(arm) - 1)] for arm in arms]
        return skeleton.metric.among(skeleton.middles[nodes]).diameter

    def density(chain: Chain) -> float:
        """The length is taken in long steps, since noise makes short ones zigzag."""
        length = skeleton.length([*chain[:-1:SHORT], chain[-1]])
        return float(np.trapezoid(skeleton.node_masses[chain]) / length)

    beside = []
    for end in (arc[0], arc[-1]):
        arms = [arm for arm in skeleton.arms(end, len(arc) + ARM) if arm[0] not in arc]
        first, later = apart(arms, 0), apart(arms, max(SHORT, len(arc) // 4))
        way = np.mean([skeleton.length(arm[: max(SHORT, len(arc) // 4) + 1]) for arm in arms])
        is_acute = later - first < SHORTEST * way and later < 2.25 * CLOSE * first
        if not (is_acute or separation(skeleton, arc) < ARM):
            return 0
        if densities := [density(arm[:-1][: 2 * ARM]) for arm in arms if len(arm) > 2]:
            beside.append(np.log(np.mean(densities)))
    if not beside:
        return 0
    # Arms at an acute angle add to the ends, but the shortest arcs have nothing else.
    ends = np.clip((len(arc) - ARM) // 2, int(len(arc) > SHORT), SHORT + 1)
    return float(density(arc[ends : len(arc) - ends]) / np.exp(np.mean(beside)))


def _exhausting(skeleton: Skeleton, chains: Callable[[Skeleton], list[Chain]]) -> Skeleton:
    while (smaller := skeleton.contracted(chains(skeleton))) is not skeleton:
        skeleton = smaller
    return skeleton


def _spurs(limits: Floats, least_mass: float, skeleton: Skeleton) -> list[Chain]:
    """The lightest first. Each junction keeps two arms, since a spur may be the way on."""
    chains, mass = [], skeleton.node_masses
    for junction in skeleton.junctions:
        ends = [arm for arm in skeleton.arms(junction, ARM) if skeleton.degrees[arm[-1]] == 1]
        spurs = [arm for arm in ends if mass[arm].sum() < least_mass] or [
            arm
            for arm, size in skeleton.branches(junction)
            if size < limits[skeleton.middles[arm[-1]]]
        ]
        spurs.sort(key=lambda spur: mass[spur].sum())
        chains += [[junction, *spur] for spur in spurs[: skeleton.degrees[junction] - 2]]
    return chains


def _knots(skeleton: Skeleton) -> list[Chain]:
    """Junctions that are adjacent, and loops of three nodes."""
    graph, is_junction = skeleton.graph, skeleton.degrees > 2
    edges = np.column_stack(graph.nonzero())
    triangles = np.column_stack((graph @ graph * graph).nonzero())
    return [*edges[is_junction[edges].all(axis=1)].tolist(), *triangles.tolist()]


def _crossings(skeleton: Skeleton) -> list[Chain]:
    """The arcs between two junctions that are really one."""
    return [
        arc
        for arc in skeleton.arcs()
        if arc[0] != arc[-1] and min(skeleton.degrees[[arc[0], arc[-1]]]) > 2
        if separation(skeleton, arc) < SHORT or doubling(skeleton, arc) > FUSED
    ]


def _ways_to_meetings(skeleton: Skeleton) -> list[Chain]:
    """The slices part only beyond the place where the arms do. No arc or loop is used up."""
    chains = []
    for junction in skeleton.junctions:
        home = int(skeleton.node_of[skeleton.meetings[junction]])
        for arm in (arm for arm in skeleton.arms(junction, 2 * ARM + 1) if home in arm[:ARM]):
            spare = (len(arm) - 2 - 2 * (arm[-1] == junction)) // 2
            chains.append([junction, *arm[: max(0, min(arm.index(home) + 1, spare))]])
    return chains

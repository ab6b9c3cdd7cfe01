"""What the steps make of a sample, as a graph or as sheets and solids."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.pipeline.model.placement import Placing
from stratspine.pipeline.model.recipe import DELAUNAY_COMPLEXES, FLAG_COMPLEXES, GRAPH, Recipe
from stratspine.pipeline.stratify.auto.net import Net
from stratspine.pipeline.stratify.auto.network import Network
from stratspine.pipeline.stratify.auto.scales import Scales
from stratspine.pipeline.stratify.auto.signs import Sign, of_detection, of_network, of_sample
from stratspine.pipeline.stratify.auto.singular import Detection


@dataclass(frozen=True)
class Answer:
    """Each array has an entry for every landmark."""

    net: Net
    recipe: Recipe
    """The options that build it."""
    placing: Placing
    codims: Ints
    signs: list[Sign] = field(default_factory=list)
    image: Ints | None = None
    """The vertex map, if it merges anything."""
    reaches: Floats | None = None
    evidence: dict[str, Any] = field(default_factory=dict)
    """The ranges in which it holds, and the links."""
    found: tuple[int, ...] = (0, 0, 0)
    """How many singular points, curves and surfaces were detected."""
    scores: Floats | None = None
    boundary: Mask | None = None

    margin: float = 0
    """The evidence for its closest decision."""

    @property
    def is_too_coarse(self) -> bool:
        return any(sign.code == "fine" for sign in self.signs)

    @property
    def doubtfulness(self) -> tuple[bool, bool, float]:
        return bool(self.signs), any(sign.code != "faint" for sign in self.signs), -self.margin


def placed(net: Net) -> Placing:
    units = net.units if net.is_uneven else None
    if not net.grains.is_moved:
        return Placing(units=units)
    coords = net.metric.cloud.coords if net.metric.cloud else None
    return Placing(coords, net.metric.matrix, net.grains.frame, units)


def as_graph(network: Network, recipe: Recipe, marked: Ints | None) -> Answer:
    """The junctions are singular, unless the landmarks are `marked` with codimensions already."""
    net, skeleton = network.net, network.skeleton
    vertices, codims = skeleton.centres.copy(), np.zeros(len(net), np.int32)
    codims[vertices[skeleton.junctions]] = 1
    if marked is not None:
        codims = marked
        vertices[skeleton.node_of[marked > 0]] = np.flatnonzero(marked)
    image, degrees = vertices[skeleton.node_of], skeleton.degrees[skeleton.node_of]
    placing = replace(placed(net), units=network.reaches / (2 * network.radius), image=image)
    evidence = {
        "radius_range": [network.radius] * 2,
        "cone_radii": [],
        "links": [[degree] for degree in degrees[codims > 0].tolist()],
    }
    return Answer(
        net,
        replace(recipe, complex=GRAPH, radius=network.radius, dim=1, uneven=False),
        placing,
        codims,
        of_network(network, detects=marked is None),
        image,
        evidence=evidence,
        found=(len(skeleton.junctions), 0, 0),
        scores=(degrees > 2).astype(float),
        boundary=degrees < 2,
    )


def as_sheets(scales: Scales, recipe: Recipe, found: Detection | None) -> Answer:
    trial, survey = scales.trial, scales.trial.survey
    net, kind = survey.net, survey.recipe.complex
    collapse = kind in FLAG_COMPLEXES and not recipe.subdivide
    recipe = replace(
        recipe,
        complex=kind,
        radius=trial.plateau.radius,
        cone_radius=trial.cone_radius,
        tube_radius=trial.tube_radius,
        uneven=net.is_uneven,
        edge_collapse=collapse,
        delay_edges=collapse,
    )
    is_built = kind in DELAUNAY_COMPLEXES and recipe.horizon <= survey.horizon
    placing = replace(placed(net), filtered=survey.filtered if is_built else None)
    evidence: dict[str, Any] = {
        "radius_range": [float(f"{end:g}") for end in (trial.plateau.low, trial.plateau.high)],
        "cone_radii": scales.cone_radii,
        "tube_radii": scales.tube_radii,
        "links": list(map(list, trial.links)),
    }
    answer = Answer(
        net,
        recipe,
        placing,
        trial.codims,
        of_sample(trial) + scales.signs,
        trial.map.image if trial.retracts else None,
        trial.reaches,
        {key: values for key, values in evidence.items() if values},
        margin=trial.margin,
    )
    if not found:
        return answer
    return replace(
        answer,
        placing=replace(placing, dims=found.blur.dims.clip(max=survey.dim)),
        signs=of_detection(found) + answer.signs + [Sign("crowded", at) for at in trial.forks[:1]],
        found=tuple(map(found.count, range(3))),
        scores=found.scores,
        boundary=found.boundary,
    )

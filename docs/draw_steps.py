"""Draw the pictures of automatic.md from real runs: `python -m docs.draw_steps`."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.collections import LineCollection

from stratspine import sample
from stratspine.pipeline.construct.landmarks import Metric
from stratspine.pipeline.construct.metric import Cloud
from stratspine.pipeline.model.recipe import Recipe
from stratspine.pipeline.stratify.auto.constants import MOST_LANDMARKS
from stratspine.pipeline.stratify.auto.net import Net
from stratspine.pipeline.stratify.auto.network import network
from stratspine.pipeline.stratify.auto.scales import around_detected
from stratspine.pipeline.stratify.auto.singular import detect
from stratspine.pipeline.stratify.auto.survey import NONE, survey
from stratspine.pipeline.stratify.auto.thinning import Grains, thin
from stratspine.pipeline.stratify.auto.view import find_views

FOLDER = Path(__file__).parent / "pictures"
GREY, BLUE, ORANGE, RED = "#b8b8b8", "#1f6fb2", "#f0a030", "#c8302c"


def points_of(space, size, noise=0.01):
    table = sample(space, size, noise)
    return np.column_stack([table[name] for name in table.column_names if name != "singular"])


def surveyed(points, dim):
    return survey(Grains.of(Metric(Cloud(points), None), dim), Recipe(dim=dim))


def panels(*titles, height=2.6):
    figure, axes = plt.subplots(1, len(titles), figsize=(9, height), layout="constrained")
    for axis, title in zip(axes, titles, strict=True):
        axis.set(aspect=1, title=title)
        axis.axis("off")
    return figure, axes


def obliquely(points):
    return points @ np.array([[0.9, 0.12], [0.43, -0.3], [0, 0.95]])


def draw_graph():
    points = points_of("thick-tree", 2500, 0.04)
    metric = Metric(Cloud(points), None)
    thickness = find_views(metric)[0].thickness
    net = Net.of(thin(metric, 1, thickness), MOST_LANDMARKS, NONE)
    skeleton, places = network(net, thickness).skeleton, net.metric.cloud.coords
    figure, axes = panels("the sample", "grains, by slice", "arcs and junctions", height=3.4)
    for axis, colour in zip(axes, (BLUE, "#dddddd", "#dddddd"), strict=True):
        axis.scatter(*points.T, s=1.5, c=colour)
    order = np.random.default_rng(0).permutation(len(skeleton))
    axes[1].scatter(*places.T, s=7, c=order[skeleton.node_of] % 10, cmap="tab10")
    centres = places[skeleton.centres]
    axes[2].add_collection(LineCollection(centres[np.transpose(skeleton.graph.nonzero())]))
    axes[2].scatter(*centres[skeleton.junctions].T, s=40, c=RED, zorder=3)
    return figure


def draw_radius():
    found = surveyed(points_of("figure-eight", 200, 0.03), 1)
    coords, bars, radius = found.net.metric.cloud.coords, found.bars, found.plateau.radius
    figure, (left, right) = panels("the complex at the chosen radius", "")
    left.add_collection(LineCollection(coords[found.edges.edges[found.edges.radii <= radius]]))
    left.scatter(*coords.T, s=4, c="black", zorder=3)
    shown = np.argsort(np.minimum(bars.deaths, 1) - bars.births)[-30:]
    colours = np.where(bars.evidence[shown] > 0, BLUE, GREY)
    right.hlines(range(len(shown)), bars.births[shown], bars.deaths[shown].clip(max=0.8), colours)
    right.axvspan(found.plateau.low, found.plateau.high, color=ORANGE, alpha=0.2)
    right.axvline(radius, color=RED)
    right.axis("on")
    right.set(aspect="auto", xlabel="radius", yticks=[], title="the longest bars")
    return figure


def draw_blur():
    found = detect(surveyed(points_of("whitney-umbrella", 8000, 0.005), 2))
    image = around_detected(found, Recipe()).trial.map.image
    flat = obliquely(found.survey.net.metric.cloud.coords[:, [1, 0, 2]])
    figure, axes = panels("blur", "curve and point", "ball and tube, by station", height=2.4)
    for axis in axes:
        axis.scatter(*flat.T, s=0.7, c=GREY)
    axes[0].scatter(*flat[found.blur.inside].T, s=4, c=ORANGE)
    axes[1].scatter(*flat[found.codims == 1].T, s=10, c=BLUE)
    axes[1].scatter(*flat[found.codims == 2].T, s=60, c=RED)
    merged = found.codims[image] > 0
    cells = np.unique(image[merged], return_inverse=True)[1]
    axes[2].scatter(*flat[merged].T, s=4, c=cells, cmap="tab10", vmax=10)
    return figure


def main():
    for draw in (draw_graph, draw_radius, draw_blur):
        draw().savefig(FOLDER / f"{draw.__name__.removeprefix('draw_')}.png", dpi=90)


if __name__ == "__main__":
    main()

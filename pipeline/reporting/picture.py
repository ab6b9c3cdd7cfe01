"""The static picture: the input by piece, its complex, and what the collapses leave of that."""

import json
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from stratspine.pipeline.drawing.figure import (
    DPI,
    brightness,
    draw_portrait,
    extent,
    frame,
    seen_from,
)
from stratspine.pipeline.drawing.palette import (
    LAYER_COLOURS,
    LAYER_MEANINGS,
    LAYER_RGB,
    PALE_COLOURS,
    PALE_RGB,
)
from stratspine.pipeline.model.arrays import Floats, Mask
from stratspine.pipeline.model.layered import LAYERS, C, S
from stratspine.pipeline.model.wording import counted
from stratspine.pipeline.record.stored import StoredRun
from stratspine.pipeline.reporting.scene import Scene, Views
from stratspine.warehouse import Warehouse

PANEL_INCHES = 4.6


def draw_picture(warehouse: Warehouse, run_id: int, path: Path) -> list[str]:
    """Write the format that the suffix names. Returns what a caption should mention."""
    stored = StoredRun.load(warehouse, run_id)
    views, last = Views.of(warehouse, stored, stored), len(stored.history.rounds)
    scene, portrait = views.scene, views.portrait
    points = seen_from(eye := portrait.viewpoint(), scene.positions)
    corners = extent(np.concatenate([points, seen_from(eye, portrait.positions[portrait.used()])]))
    titles = {0: "Complex", last: _last_title(stored)} if last else {0: "Complex"}

    width, height = np.ptp(corners, axis=0)
    size = (1 + len(titles)) * PANEL_INCHES, PANEL_INCHES * min(height / width, 1) + 0.9
    figure = Figure(size, layout="constrained")
    first, *others = figure.subplots(1, 1 + len(titles))
    draw_portrait(first, portrait, eye)
    first.set_title(f"Input\nin {counted(len(portrait.strata), 'stratum', 'strata')}", fontsize=11)
    for axes, (version, title) in zip(others, titles.items(), strict=True):
        f_vector = stored.record.tables["versions"]["f_vector"][version].as_py()
        axes.set_title(f"{title}\nf = ({', '.join(map(str, f_vector))})", fontsize=11)
        _draw(axes, scene, points, scene.at(version), scene.at(last))
    for axes in figure.axes:
        frame(axes, corners)
    legend = [
        Patch(color=LAYER_COLOURS[layer], label=f"{LAYERS[layer]}: {LAYER_MEANINGS[layer]}")
        for layer in np.unique(scene.layered.layers)
    ]
    legend += [Patch(color=PALE_COLOURS[C], label="pale: removed later")] * bool(last)
    figure.legend(handles=legend, loc="outside lower right", ncols=4, frameon=False, fontsize=9)
    figure.savefig(path, dpi=DPI, bbox_inches="tight")
    return views.notes + portrait.notes + scene.notes


def _last_title(stored: StoredRun) -> str:
    if json.loads(stored.record.run["parameters"]).get("contract"):
        return "Model"
    return "Spine" if stored.record.run["is_spine"] else "Last version"


def _draw(axes: Axes, scene: Scene, points: Floats, shown: Mask, staying: Mask) -> None:
    """Paint the principal simplices from far to near, each as a triangle, however degenerate."""
    layered = scene.layered.subcomplex(shown)
    complex_, vertices = layered.complex, points[shown[: len(points)]]
    corners = [
        np.pad(rows, [(0, 0), (0, 3 - rows.shape[1])], "edge") for rows in complex_.simplices
    ]
    ids = np.flatnonzero(complex_.principal() & (complex_.dims() > 0))
    triangles = vertices[np.concatenate(corners)[ids]]
    order = np.argsort(triangles[:, :, 2].mean(axis=1), kind="stable")
    ids, triangles = ids[order], triangles[order]

    fine = float(np.clip(12 / np.sqrt(len(vertices)), 0.12, 1))
    layers, light = layered.layers[ids], brightness(triangles)[:, None] / 255
    fills = np.where(staying[shown][ids, None], LAYER_RGB[layers], PALE_RGB[layers]) * light
    strokes = 0.7 * LAYER_RGB[layers] * light
    widths = np.where(complex_.dims()[ids] == 1, 0.6 + 1.2 * fine, 0.7 * fine)
    axes.add_collection(
        PolyCollection(list(triangles[:, :, :2]), facecolors=fills, edgecolors=strokes, lw=widths)
    )
    # Dots are painted over everything, so on a large surface they would show through it.
    singular = layered.codims > 0
    dotted = ~singular & (complex_.principal()[: len(vertices)] | (len(vertices) <= 100))
    x, y, _ = vertices.T
    axes.scatter(x[dotted], y[dotted], s=14 * fine, color=LAYER_RGB[C] / 255 * 0.6, lw=0)
    area = min(55, 55 * 20 / (singular.sum() + 1) + 4 * fine)
    axes.scatter(x[singular], y[singular], s=area, c=LAYER_COLOURS[S], ec="white", lw=area / 60)

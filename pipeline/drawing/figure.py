"""Draw a portrait with Matplotlib. Importing this module needs the `report` extra."""

from collections import defaultdict
from io import BytesIO

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from stratspine.pipeline.drawing.palette import UNPLACED, rgb, stratum_colours
from stratspine.pipeline.drawing.portrait import Portrait
from stratspine.pipeline.model.arrays import Floats
from stratspine.pipeline.model.wording import counted, measure_words, stratum_noun

INCHES = 7.0
DPI = 130
MOST_NAMED = 12
"""Strata in the legend."""
RASTER_FROM = 5000
"""So many marks would make a vector file slow."""


class ShownFigure(Figure):
    """A notebook shows this without pyplot, which would keep every figure alive."""

    def _repr_png_(self) -> bytes:
        self.savefig(picture := BytesIO(), format="png", dpi=100, bbox_inches="tight")
        return picture.getvalue()


def portrait_figure(portrait: Portrait) -> Figure:
    eye = portrait.viewpoint()
    corners = extent(seen_from(eye, portrait.positions[portrait.used()]))
    width, height = np.ptp(corners, axis=0)
    size = INCHES + 2.4, max(INCHES * min(height / width, 0.8), 2.8)
    figure = ShownFigure(size, DPI, layout="compressed")
    axes = figure.subplots()
    draw_portrait(axes, portrait, eye)
    frame(axes, corners)
    axes.legend(
        handles=_legend(portrait), loc="center left", bbox_to_anchor=(1, 0.5), frameon=False
    )
    return figure


def extent(seen: Floats) -> Floats:
    """The lower left and the upper right corner of a picture of these."""
    return np.array([seen[:, :2].min(axis=0) - 0.05, seen[:, :2].max(axis=0) + 0.05])


def frame(axes: Axes, corners: Floats) -> None:
    axes.set(xlim=corners[:, 0], ylim=corners[:, 1], aspect="equal")
    axes.set_axis_off()


def seen_from(eye: Floats | None, positions: Floats) -> Floats:
    """For each position: how far right, how far up, and how near to the eye."""
    if eye is None:
        return np.pad(positions, [(0, 0), (0, 1)])
    right = np.cross([0, 0, 1], eye)
    right /= np.linalg.norm(right)
    return np.asarray(positions @ np.column_stack([right, np.cross(eye, right), eye]))


def brightness(triangles: Floats) -> Floats:
    """Light comes from the upper left of the eye, and falls on either side of a triangle."""
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    lengths = np.linalg.norm(normals, axis=1)
    facing = np.abs(normals @ [-0.3, 0.4, 0.866]) / lengths.clip(min=1e-30)
    return np.where(lengths > 0, 0.68 + 0.37 * facing, 1).clip(max=1)


def draw_portrait(axes: Axes, portrait: Portrait, eye: Floats | None) -> None:
    """Points or faces from far to near, and on them the curves and singular points."""
    seen, bold = seen_from(eye, portrait.positions), portrait.boldness()
    colours = rgb([*stratum_colours(portrait.strata), UNPLACED]) / 255
    dots, segments, spots = portrait.dots, portrait.segments, portrait.spots
    if len(dots):
        dots = dots[np.argsort(seen[dots[:, 1], 2], kind="stable")]
        area = np.clip(70_000 / len(dots), 3, 30) * axes.bbox.width / DPI / INCHES
        x, y, _ = seen[dots[:, 1]].T
        axes.scatter(x, y, area, colours[dots[:, 0]], lw=0, rasterized=len(dots) > RASTER_FROM)

    singular, lines = portrait.singular[segments[:, 0]], seen[segments[:, 1:]]
    # An arc is darker than the points that it runs through.
    inks = colours[segments[:, 0]] * np.where(singular | (not len(dots)), 1, 0.6)[:, None]
    widths, opacity = np.where(singular, 0.8 + 1.8 * bold, 1.4), 1.0
    places, size = seen[spots[:, 1]], 1.5 + 6 * bold
    if len(portrait.triangles):
        faces = seen[portrait.triangles[:, 1:]], colours[portrait.triangles[:, 0]]
        # Among faces, a spot is a stroke as short as can be drawn.
        strokes = np.concatenate([lines, places[:, None] + [[0, 0, 0], [1e-3, 0, 0.05]]])
        pens = np.r_[inks, colours[spots[:, 0]]], np.r_[widths, np.full(len(spots), size)]
        axes.add_collection(_faces_among_lines(*faces, strokes, *pens))
        opacity = 1.0 if eye is None else 0.6 * bold**2  # What faces hide shows faintly.
    over = LineCollection(list(lines[:, :, :2]), colors=inks, lw=widths, capstyle="round")
    axes.add_collection(over).set_alpha(opacity)
    x, y, _ = places.T
    axes.scatter(x, y, size**2, colours[spots[:, 0]], ec="w", lw=bold**2, alpha=opacity, zorder=3)


def _faces_among_lines(
    triangles: Floats, fills: Floats, lines: Floats, inks: Floats, widths: Floats
) -> PolyCollection:
    """All from far to near. A line comes a little late, so that its own faces do not cover it."""
    fills = fills * brightness(triangles)[:, None]
    # An outline closes the hairlines between faces, and shows them if they are few.
    outlines = fills * (0.85 if len(fills) < 3000 else 1)
    ahead = np.linalg.norm(lines[:, 0] - lines[:, 1], axis=1) / 2
    order = np.argsort(np.r_[triangles[:, :, 2].mean(axis=1), lines[:, :, 2].mean(axis=1) + ahead])
    return PolyCollection(
        list(np.concatenate([triangles, lines[:, [0, 1, 1]]])[order, :, :2]),
        facecolors=np.concatenate([fills, inks])[order],
        edgecolors=np.concatenate([outlines, inks])[order],
        linewidths=np.r_[np.full(len(fills), 0.3), widths][order],
        joinstyle="round",
        rasterized=len(order) > RASTER_FROM,
    )


def _legend(portrait: Portrait) -> list[Line2D]:
    """Each stratum by itself if they are few, and else each kind with the colour of its first."""
    rows, colours = portrait.strata.to_pylist(), stratum_colours(portrait.strata)
    entries = defaultdict(list)
    for row in rows:
        noun, size = (
            stratum_noun(row["dim"], row["codim"]),
            measure_words(row["dim"], row["measure"]),
        )
        own = ", ".join(filter(None, [f"{row['stratum_id']}: {noun}", size]))
        entries[own if len(rows) <= MOST_NAMED else noun].append(row)
    handles = [
        _handle(
            colours[first["stratum_id"]],
            words if len(rows) <= MOST_NAMED else counted(1 + len(others), words),
            line=first["dim"] == 1,
        )
        for words, (first, *others) in entries.items()
    ]
    return handles + [_handle(UNPLACED, "in no piece")] * bool((portrait.dots[:, 0] < 0).any())


def _handle(colour: str, label: str, line: bool = False) -> Line2D:
    return Line2D([], [], color=colour, label=label, lw=2.5 * line, marker="" if line else "o")

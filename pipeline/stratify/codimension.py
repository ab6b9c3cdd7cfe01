"""Estimate the formal codimension of the singular set from the spine."""

from dataclasses import replace

import numpy as np

from stratspine.pipeline.model.built import Built
from stratspine.pipeline.model.doubt import Doubt
from stratspine.pipeline.model.history import Spine
from stratspine.pipeline.model.layered import C, Layered, S
from stratspine.pipeline.model.points import MERGES, Points

STRAY = 0.01
"""Fewer top simplices than this share of the next dimension's are suspect."""


def settle_codimensions(built: Built, spine: Spine) -> Built:
    """Replace the placeholders of codimensions that were neither given nor found."""
    if not built.points.estimate_codim:
        return built
    points, doubts = _estimate(
        built.points, spine.of(built.layered), built.coned, built.filtered.cut
    )
    return replace(built, points=points).doubting([Doubt("codimension", text) for text in doubts])


def _estimate(points: Points, spine: Layered, coned: bool, cut: bool) -> tuple[Points, list[str]]:
    """The points with their estimated codimensions, and the reasons to doubt those.

    The paper's estimate is dim(spine) - dim(its singular part). The apex of a cone gets the
    spine's dimension at that point, which no stray simplex elsewhere can raise. A curve with a tube
    gets one less than the least along it.
    """
    complex_, dims = spine.complex, spine.complex.dims()
    codims, doubts = points.codims.copy(), []
    singular = codims > 0
    tubed = (points.merged_by == MERGES.index("tube")).any()
    if coned or tubed:
        local = np.zeros(len(complex_.vertices), codims.dtype)
        for dim, rows in enumerate(complex_.simplices):
            local[rows] = dim
        if tubed and complex_.dim:
            stations = complex_.simplices[1][complex_.split(spine.layers)[1] == S]
            local[stations] = local[stations].min(initial=complex_.dim) - 1
        apexes = np.searchsorted(complex_.vertices, points.vertices[points.stand_ins[singular]])
        codims[singular] = local[apexes]
    else:
        codims[singular] = complex_.dim - dims[spine.layers == S].max()
        if (nearby := dims[spine.layers != C].max()) < complex_.dim:
            doubts.append(
                f"The spine has dimension {nearby} at the singular set but {complex_.dim} elsewhere"
            )
        elif complex_.dim and complex_.f_vector[-1] < STRAY * complex_.f_vector[-2]:
            doubts.append(
                f"The spine owes its dimension {complex_.dim} to just {complex_.f_vector[-1]:,} "
                "simplices, which may be a knot in the sample"
            )
    if codims[singular].min() < 1:
        codims[singular] = codims[singular].clip(min=1)
        doubts.append("The singular set is as thick as the spine, and no codimension is below 1")
    if cut:
        doubts.append("The complex is cut at its top dimension, which keeps the spine thick")
    estimate = ", ".join(map(str, np.unique(codims[singular])))
    warnings = [f"{doubt}. The estimate {estimate} may be wrong: set --codim." for doubt in doubts]
    return replace(points, codims=codims, estimate_codim=False), warnings

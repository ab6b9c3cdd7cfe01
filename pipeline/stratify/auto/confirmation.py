"""Whether a part of the blur is singular: its link must say so, and a close-up agree."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from stratspine.pipeline.model.arrays import Ints, Mask
from stratspine.pipeline.stratify.auto.blur import Blur, Fits, away_from, least_windows, parts
from stratspine.pipeline.stratify.auto.constants import (
    COLLAR,
    MINORITY,
    MISFIT,
    PROBES,
    SHORTEST,
    WINDOW,
)
from stratspine.pipeline.stratify.auto.evidence import Betti
from stratspine.pipeline.stratify.auto.survey import Survey


def is_regular(link: Betti, dim: int) -> bool:
    """Whether it is that of a point inside a manifold of this dimension, or on its boundary.

    That of an isolated point is a manifold, so on a sheet it must fall apart to be singular.
    """
    if dim < 3:
        return link[0] <= 3 - dim
    return link in ((1,), (1, *[0] * (dim - 2), 1))


def least_pages(codim: int) -> int:
    """A wall has two sides in a manifold, and anything thinner one."""
    return 3 if codim == 1 else 2


def link_around(survey: Survey, inner: Mask) -> tuple[Betti, Mask]:
    """The Betti numbers of a collar around the inner landmarks, and the collar."""
    away = away_from(survey.paths, inner, COLLAR + 1)
    collar = ~inner & np.isfinite(away)
    part = parts(survey.paths, collar)
    collar &= np.isin(part, part[collar & (away > COLLAR)])  # A tip that ends within it is none.
    link = survey.betti_of(collar)[: survey.dim] if collar.any() else (1,)
    return tuple(np.trim_zeros(link, "b")), collar


def pages_at(survey: Survey, regular: Mask, centres: Ints, width: float) -> list[Ints]:
    """The connected parts of the regular landmarks in a collar, as far as they come close."""
    away = away_from(survey.paths, centres, width + COLLAR)
    near = np.flatnonzero(np.isfinite(away) & regular)
    _, sheet = connected_components(survey.paths[near][:, near])
    return [
        near[sheet == number] for number in np.unique(sheet[away[near] <= width + 0.6 * COLLAR])
    ]


def is_smooth_close_up(blur: Blur, landmarks: Ints) -> bool:
    """Whether all the points show one smooth sheet throughout, where the landmarks could not."""
    (points, landmark_of), dim = blur.survey.net.close_up, blur.survey.dim
    rows = np.flatnonzero(np.isfinite(away_from(blur.survey.paths, landmarks, WINDOW))[landmark_of])
    if (blur.dims[landmarks] <= dim).all() or not len(rows):
        return False
    rows = rows[:: len(rows) // (10 * PROBES) + 1]
    # A smaller window would lose a singular set in the noise.
    windows = least_windows(points, rows, dim).clip(min=blur.noise * WINDOW / MISFIT)
    zoom = float(np.median(blur.fits.windows[landmark_of[rows]] / windows))
    if zoom < SHORTEST:
        return False
    # Even the blur of a point keeps its share of the smaller windows.
    blurred = Fits.of(points, rows, windows, dim).dims(blur.noise) != dim
    share = min(0.5, np.mean(blur.dims[landmark_of[rows]] != dim))
    return bool(blurred.mean() < MINORITY * share / zoom**dim)

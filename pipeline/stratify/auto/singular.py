"""Step 5, for sheets and solids: the singular strata that the blur holds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations

import numpy as np

from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.pipeline.model.threads import in_parallel
from stratspine.pipeline.stratify.auto.blur import Blur
from stratspine.pipeline.stratify.auto.confirmation import is_smooth_close_up
from stratspine.pipeline.stratify.auto.constants import CLOSE, RIM
from stratspine.pipeline.stratify.auto.skeleton import Candidate, as_point, candidates
from stratspine.pipeline.stratify.auto.survey import Survey

Finding = tuple[Ints, list[Candidate]]
"""The landmarks of a piece of the blur, and the strata in it."""


@dataclass(frozen=True)
class Detection:
    """Each array has an entry for every landmark."""

    blur: Blur
    strata: list[Candidate]
    survey: Survey
    """Without the classes that only the smooth parts of the blur close."""
    smooth: list[Finding]
    """The candidates that a close-up refutes."""

    @property
    def filled_necks(self) -> list[int]:
        """Smooth parts that the complex fills: a manifold has half the classes of its boundary."""
        return [
            int(own[0].marks[0])
            for rows, own in self.smooth
            if 2 * sum(self.survey.betti_of(rows)) < sum(own[0].link)
        ]

    @property
    def codims(self) -> Ints:
        return self._at_marks([each.codim for each in self.strata]).astype(np.int32)

    @property
    def reaches(self) -> Floats:
        return self._at_marks([each.reaches for each in self.strata])

    @property
    def is_point(self) -> Mask:
        return self._at_marks([each.dim == 0 for each in self.strata]) > 0

    @property
    def scores(self) -> Floats:
        """Above one half, no smooth sheet fits."""
        excess = self.blur.fits.excess(self.blur.noise)[:, -1]
        return excess**2 / (1 + excess**2)

    @property
    def boundary(self) -> Mask:
        """Half a window has its centroid off centre."""
        return (self.blur.fits.offsets > RIM) & ~self.blur.inside

    def count(self, dim: int) -> int:
        return sum(each.dim == dim for each in self.strata)

    def _at_marks(self, values: Sequence[float | Floats]) -> Floats:
        spread = np.zeros(len(self.blur.inside))
        for stratum, value in sorted(
            zip(self.strata, values, strict=True), key=lambda pair: -pair[0].dim
        ):
            spread[stratum.marks] = value
        return spread


def detect(survey: Survey) -> Detection:
    blur = Blur.of(survey)
    pieces = list(blur.pieces())
    found = [*zip(pieces, in_parallel(partial(candidates, blur), pieces), strict=True)]
    strata, smooth, is_smooth = list[Candidate](), list[Finding](), blur.inside.copy()
    for rows, own in _with_tangencies(blur, [(rows, own) for rows, own in found if own]):
        if is_smooth_close_up(blur, rows):
            smooth.append((rows, own))
        else:
            strata, is_smooth[rows] = strata + own, False
    return Detection(blur, strata, _without_fusions(survey, is_smooth), smooth)


def _without_fusions(survey: Survey, is_smooth: Mask) -> Survey:
    """Where the complex joins the two sides of a thin part, it closes cycles that the space lacks.

    A true loop has closed long before the spacing, but a true void only with the last gap.
    """
    bars, spacing = survey.bars, survey.net.spacing
    late = (bars.degrees > 0) & (bars.births > spacing[bars.sites] / CLOSE) & (bars.evidence > 0)
    if (voids := bars.degrees == survey.dim).any():
        late[np.where(voids, bars.deaths - bars.births, 0).argmax()] = False
    false = late & is_smooth[bars.sites]
    return replace(survey, bars=bars.denying(false)) if false.any() else survey


def _with_tangencies(blur: Blur, found: list[Finding]) -> list[Finding]:
    """Where parts taper or are tangent, one point can show as two, joined by a thin stretch."""
    survey, metric = blur.survey, blur.survey.net.metric
    points = [i for i, (_, own) in enumerate(found) if len(own) == 1 and own[0].link]
    for one, other in combinations(points, 2):
        [first], [second] = found[one][1], found[other][1]
        [apart] = metric.between(first.marks, second.marks)
        if apart < CLOSE * (first.reaches + second.reaches):
            detours = metric.distances(np.append(first.marks, second.marks)).sum(axis=0)
            between = np.flatnonzero(detours < apart + survey.least_radius * survey.net.units)
            rows = np.union1d(between, np.append(found[one][0], found[other][0]))
            own = as_point(blur, rows)
            if own and survey.is_harmless(own[0].marks, own[0].reaches):
                others = [each for i, each in enumerate(found) if i not in (one, other)]
                return _with_tangencies(blur, [*others, (rows, own)])
    return found

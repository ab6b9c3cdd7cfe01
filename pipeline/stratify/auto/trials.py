"""A trial: what the complex says once balls and tubes of given radii are retracted."""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from stratspine.pipeline.construct.tubes import (
    LEAST_BALL,
    LONGEST_EDGE,
    VertexMap,
    untangled,
    vertex_map,
)
from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.model.filtered import Filtered
from stratspine.pipeline.model.threads import aside, unlocked_property
from stratspine.pipeline.stratify.auto.constants import (
    CLEAR,
    FIRM,
    FLUKE,
    HEADROOM,
    SHORTEST,
)
from stratspine.pipeline.stratify.auto.evidence import Bars, Betti, Plateau, best_plateau, weigh
from stratspine.pipeline.stratify.auto.pages import Pages, pages
from stratspine.pipeline.stratify.auto.survey import Survey, spanned


@dataclass(frozen=True)
class Trial:
    """The Betti numbers of the whole, of its regular part and of the links of its points settle
    those of every perversity, by the exact sequence of the pair.
    """

    survey: Survey
    codims: Ints
    """For each landmark."""
    cone_radius: float | None = None
    tube_radius: float | None = None
    """The largest, where the marks have `shares`."""
    shares: Floats | None = None
    """For each landmark, its share of the cone radius if it `is_point`, or of the tube radius."""
    is_point: Mask | None = None

    @unlocked_property
    def reaches(self) -> Floats | None:
        """Rounded, so that options can spell them."""
        if self.shares is None or self.is_point is None or not self.retracts:
            return None
        tube = self.tube_radius or 0
        reaches = self.shares * np.where(self.is_point, self.cone_radius or LEAST_BALL * tube, tube)
        marks = np.flatnonzero(self.codims)
        reaches[marks] = [float(f"{reach:.3g}") for reach in reaches[marks]]
        return reaches * (self.codims > 0)

    @unlocked_property
    def map(self) -> VertexMap:
        metric = self.survey.net.metric
        mapped = vertex_map(
            metric, self.codims, self.cone_radius, self.tube_radius, self.reaches, in_view=True
        )
        return mapped._replace(image=untangled(metric, mapped, self.codims, None))

    @unlocked_property
    def barcodes(self) -> tuple[Bars, ...]:
        """Of the whole complex; then of its regular part, and of the links side by side."""
        survey, spacing = self.survey, self.survey.net.spacing
        if not self.retracts:
            return (survey.bars,)
        whole = survey.image(self.map.image, self.codims, self._longest)
        # A flag complex is followed only briefly, so what outlives that counts as lasting.
        seen_until = survey.horizon if survey.steps is None else np.inf
        first = aside(weigh, whole, spacing, seen_until)
        if is_brief := bool(self.tube_radius) or survey.steps is not None:
            whole = whole.up_to(self.horizon)
            # Sheets beside a tube are close. It is known by now how large the gaps really are.
            spacing = spacing.clip(max=HEADROOM * survey.least_radius)
        regular, parts = self.codims[whole.complex.vertices] == 0, []
        if regular.any():
            parts = [spanned(whole, regular), *_links(whole, self.map.apexes, len(self.codims))]
        others = [weigh(part, spacing, seen_until) for part in parts]
        if not is_brief:
            return first.result(), *others
        # An edge that leaps the tube closes a cycle too, and its end is not seen.
        for number, bars in enumerate(others[:1] if self.steps is None else others):
            others[number] = bars.denying(bars.births > survey.least_radius)
        if self.tube_radius and others:  # The pages have shown which sheets are apart.
            others[0] = others[0].affirming(
                (others[0].degrees == 0) & others[0].alive(survey.least_radius)
            )
        barcodes = first.result().no_more_than(survey.bars), *others
        if self.steps is None:
            return barcodes
        # What is gone by the first step may have gone long before.
        return tuple(bars.denying(bars.deaths <= self.steps[0]) for bars in barcodes)

    @property
    def retracts(self) -> bool:
        return bool(self.cone_radius or self.tube_radius)

    @unlocked_property
    def _longest(self) -> float:
        """The radius beyond which edges would leap a tube."""
        feet = np.setdiff1d(np.flatnonzero(self.codims), self.map.apexes)
        tube = (self.map.radii / self.survey.net.units)[feet].min(initial=np.inf)
        return min(self.survey.horizon, LONGEST_EDGE / 2 * float(tube))

    @property
    def steps(self) -> Floats | None:
        return None if self.survey.steps is None else self.survey.steps_up_to(self._longest)

    @property
    def horizon(self) -> float:
        return self._longest if self.steps is None else (1 + SHORTEST * FIRM) * self.steps[-1]

    @unlocked_property
    def plateau(self) -> Plateau:
        if not self.retracts:
            return self.survey.plateau
        return best_plateau(self.barcodes, self.survey.net.spacing, self.horizon, self.steps)

    @unlocked_property
    def answer(self) -> tuple[Betti, ...]:
        radius = self.plateau.radius
        return tuple(betti for bars in self.barcodes for betti in bars.counts(bars.alive(radius)))

    @property
    def links(self) -> tuple[Betti, ...]:
        return self.answer[2:]

    @property
    def isolated_links(self) -> dict[int, Betti]:
        """Those of the apexes that no curve leaves."""
        each = zip(self.map.apexes.tolist(), self.links, self.pages.on_curve, strict=False)
        return {apex: link for apex, link, on_curve in each if not on_curve}

    @unlocked_property
    def changes_homology(self) -> bool:
        bars = self.survey.bars
        plain = bars.counts(bars.evidence > 0) + bars.counts(bars.alive(self.survey.plateau.radius))
        return self.answer[0] not in plain

    @unlocked_property
    def forks(self) -> list[int]:
        """Stations of a sheet's curve with a third neighbour. Edge collapse would leave none."""
        if not self.tube_radius or self.survey.dim > 2 or self.steps is not None:
            return []
        edges = self.survey.edges
        ends = np.sort(self.map.image[edges.edges[edges.radii <= self.plateau.radius]])
        ends = np.unique(ends[self.codims[ends].all(axis=1) & (ends[:, 0] < ends[:, 1])], axis=0)
        forks = np.flatnonzero(np.bincount(ends.ravel()) > 2)
        return np.setdiff1d(forks, self.map.apexes).tolist()  # type: ignore[no-any-return]

    @unlocked_property
    def pages(self) -> Pages:
        return pages(self.survey, self.codims, self.map)

    @unlocked_property
    def margin(self) -> float:
        """The evidence for the most doubtful of the decisions to show or hide a bar."""
        return min(float(self.plateau.margins(bars).min()) for bars in self.barcodes)

    @property
    def is_plausible(self) -> bool:
        return self.margin > -CLEAR

    @unlocked_property
    def is_firm(self) -> bool:
        """Whether no decision was close, and the space's classes well outlast the last gap.

        Brief bars come and go in any blur. But unless balls hold the blur, they may be the link's.
        """
        whole = self.barcodes[0]
        alive = whole.alive(self.plateau.radius)
        headroom = whole.deaths[alive].min() / self.plateau.low
        is_wide = self.plateau.width >= FIRM or self.shares is not None or not self.retracts
        return self.margin >= FIRM and is_wide and bool(headroom > SHORTEST)

    @property
    def support(self) -> tuple[bool, float]:
        """Ample margins and widths all count alike."""
        return self.is_firm, round(min(self.margin, FLUKE) + min(self.plateau.width, 0.7) / 3, 6)


def _links(filtered: Filtered, apexes: Ints, n: int) -> list[Filtered]:
    """The links side by side, as `weigh` takes them, or nothing if an apex has none.

    A simplex enters a link when its join with the apex enters the complex.
    """
    complex_ = filtered.complex
    assert filtered.filtration is not None
    part = np.full(n, -1)
    part[apexes] = np.arange(len(apexes))
    blocks, values = [], []
    by_dim = zip(complex_.labelled(), complex_.split(filtered.filtration), strict=True)
    for joins, entered in islice(by_dim, 1, None):
        row, corner = np.nonzero(part[joins] >= 0)
        owner = part[joins[row, corner]]
        others = joins[row][np.arange(joins.shape[1]) != corner[:, None]]
        order = np.argsort(owner, kind="stable")
        blocks.append((others.reshape(len(row), joins.shape[1] - 1) + n * owner[:, None])[order])
        values.append(entered[row][order])
    if not blocks or not 0 < len(apexes) == len(np.unique(blocks[0] // n)):
        return []
    links = Complex.generated_by(blocks)
    return [Filtered(links, np.concatenate(values), filtered.cut and links.dim == complex_.dim - 1)]

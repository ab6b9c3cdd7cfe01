"""The principle: tell the bars of the space from those of the sample, by how they persist."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stratspine.pipeline.homology.betti import entry_orders
from stratspine.pipeline.homology.pairing import classes
from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.pipeline.model.filtered import Filtered
from stratspine.pipeline.stratify.auto.constants import (
    CERTAIN,
    CLEAR,
    FLUKE,
    LATEST,
    SHORTEST,
    WIDTH_WEIGHT,
)

Betti = tuple[int, ...]
"""Without trailing zeros."""


@dataclass(frozen=True)
class Bars:
    degrees: Ints
    births: Floats
    deaths: Floats
    evidence: Floats
    """Positive for a class of the space, negative for an accident of the sample."""
    parts: Ints
    """Of several complexes that lie side by side, the one that has the bar."""
    sites: Ints
    """A landmark of the simplex with which it is born."""

    def alive(self, radius: float) -> Mask:
        return (self.births <= radius) & (radius < self.deaths)

    def counts(self, which: Mask) -> tuple[Betti, ...]:
        """For each part."""
        table = np.zeros((self.parts.max() + 1, self.degrees.max() + 1), np.int64)
        np.add.at(table, (self.parts[which], self.degrees[which]), 1)
        return tuple(
            tuple(row[: np.flatnonzero(row).max(initial=-1) + 1].tolist()) for row in table
        )

    def no_more_than(self, known: "Bars") -> "Bars":
        """Count as accidents the weakest classes beyond as many as `known` has of each degree."""
        evidence = self.evidence.copy()
        for degree in np.unique(self.degrees):
            own = np.flatnonzero((self.degrees == degree) & (evidence > 0))
            allowed = np.sum((known.degrees == degree) & (known.evidence > 0))
            evidence[own[np.lexsort((-self.deaths[own], -evidence[own]))[allowed:]]] = -CLEAR
        return replace(self, evidence=evidence)

    def denying(self, which: Mask) -> "Bars":
        """Count these as accidents, however long they are."""
        return replace(
            self, evidence=np.where(which, np.minimum(self.evidence, -CLEAR), self.evidence)
        )

    def affirming(self, which: Mask) -> "Bars":
        """Count these as the space's, however short they are."""
        return replace(
            self, evidence=np.where(which, np.maximum(self.evidence, CLEAR), self.evidence)
        )

    @property
    def finest(self) -> float:
        """The radius at which the first cycle of the space is filled."""
        return float(self.deaths[(self.evidence > CLEAR) & (self.degrees > 0)].min(initial=np.inf))


@dataclass(frozen=True)
class Plateau:
    """A range of radii in which no bar begins or ends."""

    low: float
    high: float
    steps: Floats | None = None
    """The only radii at which the complex was looked at, if there are so few."""

    @property
    def width(self) -> float:
        return float(np.log(self.high / self.low))

    @property
    def radius(self) -> float:
        """The middle, or less where the range is wide: a larger complex would show no more."""
        middle = float(f"{self.low * min(np.exp(self.width / 2), 1.5):g}")
        return (
            middle
            if self.steps is None
            else float(self.steps[self.steps <= middle].max(initial=self.steps[0]))
        )

    def margins(self, bars: Bars) -> Floats:
        """For each bar, the evidence that it is rightly present here, or rightly absent."""
        small = bars.deaths * SHORTEST < self.low
        return np.where(bars.alive(self.radius), bars.evidence, FLUKE * small - bars.evidence)


def pairing(filtered: Filtered) -> tuple[Ints, Ints, Ints]:
    """Of each class: its degree, the simplex that creates it, and the one that kills it or -1."""
    complex_, values = filtered.complex, filtered.filtration
    assert values is not None
    orders = entry_orders(complex_, values)
    found = classes(complex_, np.ones(len(complex_), dtype=bool), orders)
    found = found[: len(found) - filtered.cut]
    return (
        np.repeat(np.arange(len(found)), [len(degree.creators) for degree in found]),
        np.concatenate([degree.creators for degree in found]),
        np.concatenate([degree.killers for degree in found]),
    )


def weigh(filtered: Filtered, spacing: Floats, horizon: float) -> Bars:
    """The barcode of a complex on landmarks, and the evidence for each bar.

    A class of the space is born below the spacing of the points around it, dies above it and is
    not short. Its evidence is the logarithm of the least of those three ratios. Of n landmarks,
    number v has the id `k * n + v` in part k.
    """
    complex_, values = filtered.complex, filtered.filtration
    assert values is not None
    degrees, creators, killers = pairing(filtered)
    births, deaths = values[creators], np.where(killers < 0, np.inf, values[killers])
    part, landmark = np.divmod(complex_.vertices, len(spacing))
    around = complex_.over_vertices(np.maximum, spacing[landmark])
    seen_until = np.minimum(deaths, horizon)
    at_death = around[np.where(killers < 0, creators, killers)]
    # A cycle born among dense points still counts where stray ones kill it.
    np.minimum(at_death, 3 * around[creators], out=at_death, where=degrees > 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = [
            LATEST * around[creators] / births,
            seen_until / at_death,
            seen_until / births / SHORTEST,
        ]
        evidence = np.log(np.minimum.reduce(ratios)).clip(-CERTAIN, CERTAIN)
    parts = complex_.over_vertices(np.maximum, part)[creators]
    evidence[np.unique(parts, return_index=True)[1]] = CERTAIN  # Any space has a first component.
    lasts = deaths > births * (1 + 1e-5)  # Less is rounding.
    sites = complex_.over_vertices(np.maximum, landmark)[creators]
    columns: list[Any] = [degrees, births, deaths, evidence, parts, sites]
    return Bars(*(column[lasts] for column in columns))


def best_plateau(
    barcodes: Sequence[Bars], spacing: Floats, horizon: float, steps: Floats | None = None
) -> Plateau:
    """The range of radii whose bars have the most evidence in sum; among equals, a wide one."""
    ends = np.concatenate([end for bars in barcodes for end in (bars.births, bars.deaths)])
    changes = np.concatenate([sign * bars.evidence for bars in barcodes for sign in (1, -1)])
    least = min(spacing.min() / 100, horizon / 2) if steps is None else steps[0]
    radii, place = np.unique(np.append(ends, horizon).clip(least, horizon), return_inverse=True)
    widths = np.diff(np.log(radii))
    totals = np.bincount(place[:-1], changes, len(radii)).cumsum()[:-1]
    scores = totals + WIDTH_WEIGHT * widths.clip(max=CERTAIN)
    best = int(np.where(widths > 1e-3, scores, scores - len(ends)).round(6).argmax())
    return Plateau(float(radii[best]), float(radii[best + 1]), steps)

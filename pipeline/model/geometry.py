"""Geometry that is not flat, as a change of coordinates after which distances are Euclidean.

Longitude and latitude go to the Earth's sphere, a direction to the unit sphere, and a periodic
coordinate to a circle as long as its period. A distance d is then a chord, which on a circle of
radius r is short by about (d / r)**2 / 24 of itself.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from stratspine.pipeline.model.arrays import Floats

EARTH_RADIUS = 6371.0088
"""The mean radius, in kilometres."""


@dataclass(frozen=True)
class Geometry:
    """How the coordinates that the user gave become those that the stages measure with.

    >>> clock = Geometry(period=(12,), middle=(6,))
    >>> clock.restore(clock.embed(np.array([[11.0], [15.0]]))).round(9)
    array([[11.],
           [ 3.]])
    """

    metric: str = "euclidean"
    period: tuple[float, ...] = ()
    """One for each coordinate, 0 where it has none."""
    latitude_first: bool = False
    middle: tuple[float, ...] = ()
    """For each coordinate, the middle of the range in which the input gives it."""
    weld_tolerance: float = 0.0
    """Embedded points that are this near are one."""

    @classmethod
    def of(cls, construction: Mapping[str, Any]) -> "Geometry":
        """That of a run, from its `construction`."""
        stored = cls(**construction.get("geometry", {}))
        return replace(stored, period=tuple(stored.period), middle=tuple(stored.middle))

    def stored(self) -> dict[str, Any]:
        """Empty for flat space in which only equal points are one."""
        values = ((field, getattr(self, field.name)) for field in fields(self))
        return {field.name: value for field, value in values if value != field.default}

    @property
    def is_flat(self) -> bool:
        return self.metric == "euclidean" and not self.period

    @property
    def periods(self) -> tuple[float, ...]:
        """Like `period`, and longitude has one too."""
        if self.metric == "geographic":
            return (0, 360) if self.latitude_first else (360, 0)
        return self.period

    @property
    def radius(self) -> float:
        """Of the sphere, or of the largest circle."""
        spheres = {"geographic": EARTH_RADIUS, "cosine": 1.0}
        return spheres.get(self.metric, max(self.period, default=0) / (2 * np.pi))

    def embed(self, given: Floats) -> Floats:
        """A row for each row of the user's coordinates."""
        if self.metric == "cosine":
            return _directions(given)
        if self.metric == "geographic":
            longitude, latitude = given.T[::-1] if self.latitude_first else given.T
            parallel, height = _on_circle(latitude, 360)
            return EARTH_RADIUS * np.column_stack([*parallel * _on_circle(longitude, 360), height])
        if not self.period:
            return given
        parts = (
            _on_circle(axis, period).T * (period / (2 * np.pi)) if period else axis
            for axis, period in zip(given.T, self.period, strict=True)
        )
        return np.column_stack(list(parts))

    def restore(self, embedded: Floats) -> Floats:
        """The user's coordinates of the nearest points on the sphere or the circles.

        A direction has no length to restore, so under `cosine` it is 1.
        """
        if self.metric == "cosine":
            return _directions(embedded)
        if self.metric == "geographic":
            x, y, z = embedded.T
            longitude = _off_circle(x, y, 360, self.middle[self.latitude_first])
            pair = np.column_stack([longitude, _off_circle(np.hypot(x, y), z, 360, 0)])
            return pair[:, ::-1] if self.latitude_first else pair
        if not self.period:
            return embedded
        axes = iter(embedded.T)
        parts = (
            _off_circle(next(axes), next(axes), period, middle) if period else next(axes)
            for period, middle in zip(self.period, self.middle, strict=True)
        )
        return np.column_stack(list(parts))


def _directions(rows: Floats) -> Floats:
    largest = np.abs(rows).max(axis=1, keepdims=True)
    scaled = rows / np.where(largest > 0, largest, 1)  # No square may overflow.
    return np.asarray(scaled / np.linalg.norm(scaled, axis=1, keepdims=True).clip(1))


def _on_circle(values: Floats, period: float) -> Floats:
    angles = values % period * (2 * np.pi / period)
    return np.array([np.cos(angles), np.sin(angles)])


def _off_circle(x: Floats, y: Floats, period: float, middle: float) -> Floats:
    values = np.arctan2(y, x) * (period / (2 * np.pi))
    return np.asarray(values + period * np.round((middle - values) / period))

"""The geometry that the options ask for, and the signs of one that they do not."""

import shlex
from collections.abc import Sequence

import numpy as np

from stratspine.pipeline.model.arrays import Floats
from stratspine.pipeline.model.errors import InputError
from stratspine.pipeline.model.geometry import Geometry
from stratspine.pipeline.model.reading import ReadOptions, abridged
from stratspine.pipeline.model.source import Source
from stratspine.pipeline.read.columns.headings import key, on_globe


def geometry_for(source: Source, options: ReadOptions) -> Geometry:
    metric, period, coords = options.metric or "euclidean", options.period or (), source.coords
    if metric == "euclidean" and not any(period):
        return Geometry()
    if coords is None:
        flag = "--period" if any(period) else "--metric"
        raise InputError(f"{source.origin} has no coordinates for {flag} to work on. Drop {flag}.")
    if metric == "cosine":
        for row in np.flatnonzero(~coords.any(axis=1)):
            raise InputError(
                f"{source.origin}: point {source.vertices[row]} is all zeros, so it has no "
                "direction for --metric cosine. Delete it."
            )
        return Geometry(metric)
    if metric == "geographic":
        return _globe(source, coords)
    if len(period) not in (1, coords.shape[1]):
        raise InputError(
            f"--period has {len(period)} values, and {source.origin} has {_coordinates(source)}. "
            "Give one for all, or one for each with 0 for none."
        )
    period = period * (coords.shape[1] // len(period))
    return Geometry(period=period, middle=_middles(coords, period))


def unheeded(source: Source, options: ReadOptions) -> list[str]:
    """A warning if columns are named as degrees on the globe, and no geometry was chosen."""
    pair = on_globe(source.columns)
    if options.metric or options.period or not pair or source.coords is None:
        return []
    longitude, latitude = (source.columns[column] for column in pair)
    if (np.abs(source.coords[:, pair]).max(axis=0) > (360, 90)).any():
        return []
    columns = f" --columns {shlex.quote(f'{longitude},{latitude}')}" * (len(source.columns) > 2)
    return [
        f"{longitude!r} and {latitude!r} are measured as if the Earth were flat, which tears it at "
        "the date line and the poles. For kilometres on the globe, give "
        f"--metric geographic{columns}"
    ]


def _globe(source: Source, coords: Floats) -> Geometry:
    if coords.shape[1] != 2:
        raise InputError(
            f"--metric geographic takes longitude and latitude, and {source.origin} has "
            f"{_coordinates(source)}. Choose the two with --columns."
        )
    names = source.columns or ("0", "1")
    latitude = 0 if on_globe(names) == [1, 0] or [*map(key, names)] == ["y", "x"] else 1
    for row in np.flatnonzero(np.abs(coords[:, latitude]) > 90):
        raise InputError(
            f"{source.origin}: point {source.vertices[row]} has the latitude "
            f"{coords[row, latitude]:g}, in column {names[latitude]}. Give degrees from -90 "
            "to 90, and with --columns the longitude first."
        )
    middle = _middles(coords, (360, 0) if latitude else (0, 360))
    return Geometry("geographic", latitude_first=not latitude, middle=middle)


def _middles(coords: Floats, periods: Sequence[float]) -> tuple[float, ...]:
    """Ranges start at 0 or lie around it, unless the values fit neither."""
    middles = []
    for low, high, period in zip(coords.min(axis=0), coords.max(axis=0), periods, strict=True):
        usual = [m for m in (0, period / 2) if not period or max(high - m, m - low) <= period / 2]
        middles.append(float(usual[0] if usual else low / 2 + high / 2))
    return tuple(middles)


def _coordinates(source: Source) -> str:
    assert source.coords is not None
    return f"{source.coords.shape[1]} coordinates ({abridged(source.columns)})"

"""The rows of `points` as a metric space, given by coordinates or by distances alone."""

from dataclasses import dataclass

import numpy as np
import scipy

from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.model.threads import in_chunks


@dataclass(frozen=True)
class Places:
    values: Floats
    """Coordinates or a matrix of distances, in the `unit`."""
    has_coords: bool
    unit: float

    @classmethod
    def of(cls, coords: Floats | None, distances: Floats | None) -> "Places | None":
        """None if some distance is unknown. Extreme values get a unit, lest powers overflow."""
        values = distances if coords is None else coords
        if values is None or not np.isfinite(largest := max(values.max(), -values.min())):
            return None
        exponent = int(np.frexp(largest)[1])
        if abs(exponent) < 32:
            return cls(values, coords is not None, 1.0)
        return cls(np.ldexp(values, 1 - exponent), coords is not None, 2.0 ** (exponent - 1))

    def between(self, one: Ints, other: Ints) -> Floats:
        if not self.has_coords:
            return self.values[one, other]
        return np.asarray(np.linalg.norm(self.values[one] - self.values[other], axis=-1))

    def nearest(self, rows: Ints, among: Ints, count: int = 1) -> Ints:
        """For each of `rows`, so many `among` the others, nearest first."""
        if not self.has_coords:
            order = self.values[np.ix_(rows, among)].argsort(axis=1)
            return np.asarray(among[order[:, :count]])
        return self.nearest_to(self.values[rows], among, count)

    def nearest_to(self, coords: Floats, among: Ints, count: int = 1) -> Ints:
        tree = scipy.spatial.KDTree(self.values[among], balanced_tree=False)
        found = np.empty((len(coords), count), among.dtype)

        def search(part: slice) -> None:
            found[part] = among[tree.query(coords[part], count)[1].reshape(-1, count)]

        in_chunks(search, len(coords))
        return found

    def variances(self, groups: Ints) -> Floats:
        """For each row of points, their variance along each principal axis, largest first."""
        size = groups.shape[1]
        if self.has_coords:
            centred = self.values[groups]
            centred -= centred.mean(axis=1, keepdims=True)
            products = centred.mT @ centred if centred.shape[2] < size else centred @ centred.mT
        else:
            products = self.values[groups[:, :, None], groups[:, None]] ** 2 / -2
            products -= products.mean(axis=1, keepdims=True)
            products -= products.mean(axis=2, keepdims=True)
        return np.asarray(np.linalg.eigvalsh(products)[:, ::-1].clip(min=0) / (size - 1))


def thinned(rows: Ints, most: int) -> Ints:
    """A random choice, always the same, so that no order of the input can bias it."""
    if len(rows) <= most:
        return rows
    return rows[np.sort(np.random.default_rng(0).choice(len(rows), most, replace=False))]

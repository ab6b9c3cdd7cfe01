"""A complex whose vertices lie in strata: the paper's layered complex (K, C, S)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from stratspine.pipeline.model.arrays import Ints, Mask
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.model.perversity import Perversity

LAYERS = ("C", "IM", "S")
C, IM, S = range(3)


@dataclass(frozen=True)
class Layered:
    """Strata are full subcomplexes, so the vertices' codimensions determine all else."""

    complex: Complex
    codims: Ints
    """For each vertex, the formal codimension of its stratum; 0 if it is regular."""

    @cached_property
    def layers(self) -> Ints:
        """For each simplex: `C` if no vertex is singular, `S` if all are, else `IM`."""
        regular, singular = np.int8(1), np.int8(2)
        kinds = self.complex.over_vertices(np.bitwise_or, np.where(self.codims, singular, regular))
        layers: Ints = np.add(kinds != regular, kinds == singular, dtype=np.int8)
        return layers

    @property
    def codim(self) -> int | None:
        """That of the singular vertices, if they all have the same."""
        codims = np.unique(self.codims[self.codims > 0])
        return int(codims[0]) if len(codims) == 1 else None

    def layer_names(self, ids: Ints | slice = slice(None)) -> pa.Array:
        return pa.DictionaryArray.from_arrays(self.layers[ids], LAYERS)

    def allowable(self, perversity: Perversity) -> Mask:
        """For each simplex, whether it meets every singular stratum as thinly as allowed."""
        allowed = np.ones(len(self.complex), dtype=bool)
        if perversity.is_ordinary:
            return allowed
        dims = self.complex.dims()
        for k in np.unique(self.codims[self.codims > 0]).tolist():
            meets = self.complex.over_vertices(np.logical_or, self.codims == k)
            deep = self.complex.over_vertices(np.add, (self.codims >= k).astype(np.int8))
            allowed &= ~meets | (deep - 1 - dims <= perversity(k) - k)
        return allowed

    def subcomplex(self, keep: Mask) -> "Layered":
        return Layered(self.complex.subcomplex(keep), self.codims[keep[: len(self.codims)]])

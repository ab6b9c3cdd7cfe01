"""What each construction returns."""

from dataclasses import dataclass, replace

import numpy as np

from stratspine.pipeline.model.arrays import Floats
from stratspine.pipeline.model.complex import Complex

SLACK = 1 + 1e-12
"""Lengths are compared with this allowance, so that rounding cannot break a lattice's ties."""


@dataclass(frozen=True)
class Filtered:
    complex: Complex
    filtration: Floats | None = None
    """For each simplex, the radius at which it enters."""
    cut: bool = False
    """Whether simplices were left out for their dimension."""

    def up_to(self, radius: float, max_dim: int | None = None) -> "Filtered":
        """The simplices that have entered by `radius`, of dimension at most `max_dim`."""
        assert self.filtration is not None
        entered = self.filtration <= radius * SLACK
        keep = entered if max_dim is None else entered & (self.complex.dims() <= max_dim)
        if keep.all():
            return self
        cut = self.cut or bool((entered & ~keep).any())
        return Filtered(self.complex.subcomplex(keep), self.filtration[keep], cut)

    def in_units(self, units: Floats) -> "Filtered":
        """Each simplex enters at its radius in the least unit of its vertices."""
        assert self.filtration is not None
        least = self.complex.over_vertices(np.minimum, units)
        return replace(self, filtration=self.filtration / least)


def by_longest_edge(complex_: Complex, edge_radii: Floats) -> Floats:
    """The filtration in which a simplex enters with the last of its edges."""
    values = [np.zeros(len(complex_.vertices)), edge_radii]
    for facets in complex_.facets[2:]:
        # Every edge lies in one of any three facets.
        longest = values[-1].take(facets[:, 0])
        for j in (1, 2):
            np.maximum(longest, values[-1].take(facets[:, j]), out=longest)
        values.append(longest)
    return np.concatenate(values)

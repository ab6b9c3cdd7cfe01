"""Version 0 with its strata, and where each of the input's points went in it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.pipeline.model.columns import ids_in, rows_of, stand_ins_of
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.model.geometry import Geometry
from stratspine.pipeline.stratify.geometry.places import Places


@dataclass(frozen=True)
class Stratified:
    complex: Complex
    rows: Ints
    """For each vertex, its row in `points`."""
    stand_ins: Ints
    """For each point, the row of the one that stands for it."""
    of_points: Ints
    """For each point, the stratum of that, or -1."""
    dims: Ints
    """For each stratum, like the next two."""
    regular: Mask
    looped: Mask
    borders: Ints
    """Rows of a stratum and a deeper one in its closure."""
    exact: bool
    """Whether the complex is the space itself, and not one built on a sample of it."""

    @classmethod
    def of(
        cls, complex_: Complex, points: pa.Table, tables: dict[str, pa.Table], exact: bool
    ) -> "Stratified":
        """`tables` has `strata`, `stratum_borders`, and the `stratum_id` of the `points`."""
        strata = tables["strata"]
        return cls(
            complex_,
            rows=rows_of(points, complex_.vertices),
            stand_ins=stand_ins_of(points),
            of_points=ids_in(tables["points"]["stratum_id"]),
            dims=strata["dim"].to_numpy(),
            regular=strata["codim"].to_numpy() == 0,
            looped=np.array([any(ranks[1:2]) for ranks in strata["betti"].to_pylist()]),
            borders=np.column_stack(tables["stratum_borders"].columns),
            exact=exact,
        )

    @cached_property
    def of_vertices(self) -> Ints:
        return self.of_points[self.rows]

    def dim_around(self, stratum: int) -> int:
        """That of the largest stratum that this one borders."""
        return int(self.dims[self.borders[self.borders[:, 1] == stratum, 0]].max(initial=1))

    def rows_by_stratum(self, strata: Ints, wanted: Mask) -> list[Ints]:
        """For each stratum, the rows of the wanted points that `strata` puts in it."""
        rows = np.flatnonzero(wanted & (strata >= 0))
        keys = strata[rows].astype(np.min_scalar_type(len(self.dims)))  # Short keys sort by radix.
        ends = np.cumsum(np.bincount(keys, minlength=len(self.dims)))
        return np.split(rows[np.argsort(keys, kind="stable")], ends[:-1])


@dataclass(frozen=True)
class Observed:
    """What is known of the rows of `points`, apart from the complex."""

    places: Places | None
    marked: Mask
    detected: bool
    """Whether the run found the marked points itself."""
    sampled: Mask
    """False for a duplicate, and for a point that the run added."""
    geometry: Geometry
    """How the user's coordinates became those of `places`."""

    def on_surface(self, values: Floats) -> Floats:
        """A mean of places lies within their sphere or circles. This is where it meets them."""
        if self.geometry.is_flat or self.places is None:
            return values
        unit = self.places.unit
        return self.geometry.embed(self.geometry.restore(values * unit)) / unit

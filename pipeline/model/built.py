"""Version 0 of a run, and how the input became it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.model.doubt import Doubt
from stratspine.pipeline.model.filtered import Filtered
from stratspine.pipeline.model.layered import Layered
from stratspine.pipeline.model.lists import list_column
from stratspine.pipeline.model.points import Points


@dataclass(frozen=True)
class Built:
    filtered: Filtered
    points: Points
    logs: dict[str, pa.Table] = field(default_factory=dict)
    """The relations that tell where landmarks stood, and which edges were left out."""
    coned: bool = False
    warnings: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    horizon: float | None = None
    """The radius to which bars are followed, if any are."""
    to_horizon: Filtered | None = None
    """The complex at that radius, if it was asked for apart from version 0's."""
    early: Mask | None = None
    """For each simplex of that, whether version 0 holds it."""
    distances: Floats | None = None
    """Between the points, where the input gives no coordinates."""
    sampled_dim: int = 0
    """That of the space, if it is known. Edge collapse can leave the complex a lower one."""

    @property
    def max_degree(self) -> int:
        """The highest degree in which homology is the space's own, not an artefact of a cut."""
        dim = self.filtered.complex.dim
        return dim - 1 if self.filtered.cut else max(dim, self.sampled_dim)

    def doubting(self, doubts: Sequence[Doubt]) -> "Built":
        """Each of these is a warning too."""
        texts = (doubt.text for doubt in doubts)
        return replace(self, doubts=(*self.doubts, *doubts), warnings=(*self.warnings, *texts))

    def tables(self) -> dict[str, pa.Table]:
        """The relations that tell how the input became the complex."""
        return {"points": self.points.table(), **self.logs, **self._later()}

    def ids(self) -> Ints:
        """For each simplex up to the horizon, its id. Later ones count on from version 0's."""
        if self.early is None:
            return np.arange(len(self.filtered.complex), dtype=np.int32)
        later = np.cumsum(~self.early, dtype=np.int32) + len(self.filtered.complex)
        return np.where(self.early, np.cumsum(self.early, dtype=np.int32), later) - 1

    @cached_property
    def layered(self) -> Layered:
        return self.with_layers(self.filtered.complex)

    def with_layers(self, complex_: Complex) -> Layered:
        return Layered(complex_, self.points.codims[self.points.rows_of(complex_.vertices)])

    def _later(self) -> dict[str, pa.Table]:
        if self.to_horizon is None or self.early is None:
            return {}
        complex_, filtration, later = (
            self.to_horizon.complex,
            self.to_horizon.filtration,
            ~self.early,
        )
        assert filtration is not None
        by_dim = zip(complex_.labelled(), complex_.split(later), strict=True)
        columns = {
            "simplex_id": self.ids()[later],
            "dim": complex_.dims()[later],
            "vertices": list_column(rows[mask] for rows, mask in by_dim),
            "filtration": filtration[later],
        }
        return {"later_simplices": pa.table(columns)}

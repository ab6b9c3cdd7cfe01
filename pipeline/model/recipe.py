"""Which complex to build. This module loads no numeric library."""

import math
from dataclasses import dataclass

from stratspine.pipeline.model.limits import Limits

DELAUNAY_COMPLEXES = ("delaunay-rips", "alpha", "delaunay-cech")
FLAG_COMPLEXES = ("rips", "witness")
GRAPH = "graph"
COMPLEXES = (*DELAUNAY_COMPLEXES, *FLAG_COMPLEXES, GRAPH)
END = "end"
"""As `persistence_to`: follow the bars until nothing more can change."""
FLAG_MAX_DIM = 3
"""Where a flag complex is cut, unless `max_dim` or `dim` says otherwise."""


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """Each field is the flag of the same name. `stratify` settles what is left open."""

    complex: str | None = None
    radius: float | None = None
    max_dim: int | None = None
    landmarks: int | None = None
    cone_radius: float | None = None
    tube_radius: float | None = None
    dim: int | None = None
    thickness: float | None = None
    uneven: bool = False
    keep_outliers: bool = False
    drop_outliers: bool = False
    delay_edges: bool = False
    no_weld: bool = False
    edge_collapse: bool = False
    persistence: bool = False
    persistence_to: float | str | None = None
    subdivide: bool = False
    limits: Limits = Limits()

    @property
    def has_view(self) -> bool:
        """Whether landmarks, places and units come from a view of the sample."""
        return bool(self.dim or self.thickness or self.uneven or self.complex == GRAPH)

    @property
    def flag_dim(self) -> int:
        """Where a flag complex is cut: one above the dimension of the space, up to a solid's."""
        return self.max_dim or FLAG_MAX_DIM + ((self.dim or 0) >= FLAG_MAX_DIM)

    @property
    def horizon(self) -> float:
        """The radius to which the complex is built, or 0 while that is open."""
        return (
            math.inf
            if self.persistence_to == END
            else float(self.persistence_to or self.radius or 0)
        )

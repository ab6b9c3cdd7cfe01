"""When each pair of vertices is joined, and what that foretells of their flag complex."""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from stratspine.pipeline.construct import graphs
from stratspine.pipeline.construct.landmarks import Metric
from stratspine.pipeline.construct.metric import Cloud
from stratspine.pipeline.model.arrays import Floats, Ints, Mask
from stratspine.pipeline.model.limits import Limits


@dataclass(frozen=True)
class Pairs:
    given: Cloud | Floats
    """Points, which are joined at half their distance, or a symmetric matrix of the radii."""
    units: Floats | None = None
    """For points. Their radii are then in the lesser unit of the two."""

    @classmethod
    def of(cls, metric: Metric, units: Floats | None = None) -> "Pairs":
        if metric.cloud:
            return cls(metric.cloud, units)
        assert metric.matrix is not None
        return cls(metric.matrix / 2 / (1 if units is None else np.minimum.outer(units, units)))

    def __len__(self) -> int:
        return len(self.given.coords if isinstance(self.given, Cloud) else self.given)

    def enters_at(self, vertex: int, others: Ints | slice = slice(None)) -> Floats:
        if not isinstance(cloud := self.given, Cloud):
            return cloud[vertex, others]
        scaled = cloud.scaled
        distances: Floats = scipy.spatial.distance.cdist(scaled[[vertex]], scaled[others])
        unit = 1 if self.units is None else np.minimum(self.units[vertex], self.units[others])
        return distances.ravel() * cloud.unit / 2 / unit

    def graph(self, radius: float, limits: Limits) -> graphs.Graph:
        if not isinstance(cloud := self.given, Cloud):
            return graphs.matrix_graph(cloud, radius)
        if self.units is not None:
            limits.check_simplices(self.cliques(radius, 1) / 2, "Lower --radius, use --landmarks")
            metric = Metric(cloud, None)
            edges = metric.mutual_pairs(2 * radius * self.units).astype(np.int32)
            radii = metric.between(*edges.T) / 2 / self.units[edges].min(axis=1)
            return graphs.Graph(len(self), edges, radii)
        tree, radius = scipy.spatial.KDTree(cloud.scaled), cloud.in_units(radius)
        edges = tree.count_neighbors(tree, 2 * radius) / 2
        limits.check_simplices(edges, "Lower --radius, use --landmarks")
        graph = graphs.rips_graph(cloud.scaled, radius)
        return replace(graph, radii=graph.radii * cloud.unit)

    def enclosing_radius(self, centres: Mask) -> float:
        """The least radius at which one of the centres is joined to every vertex."""
        least, bounds = np.inf, np.where(centres, 0, np.inf)
        while bounds[centre := int(bounds.argmin())] < least:
            radii = self.enters_at(centre)
            least, bounds[centre] = min(least, radii.max()), np.inf
            # What lies far from one centre rules out most of the others.
            bounds = np.maximum(bounds, self.enters_at(int(radii.argmax())))
        if least == np.inf and not isinstance(self.given, Cloud):  # Some pairs are never joined.
            return float(self.given[np.isfinite(self.given)].max())
        return least

    def cliques(self, radius: float, max_dim: int) -> float:
        """About how many simplices the flag complex has."""
        return graphs.estimated_cliques(len(self), self.enters_at, radius, max_dim)

    def refuse_explosion(self, radius: float, max_dim: int, limits: Limits) -> None:
        max_dim = min(max_dim, limits.dim_limit)
        if (simplices := self.cliques(radius, max_dim)) > limits.max_simplices:
            radius = min(radius, 2 * self.enters_at(0).max())
            fewer = limits.max_simplices // 5
            safe = graphs.safe_radius(len(self), self.enters_at, radius, max_dim, fewer)
            raise limits.too_many(
                f"about {simplices:.1e}",
                f"Use --radius {safe:.2g}, lower --max-dim, "
                "add --edge-collapse (which keeps the homology and the bars)",
            )

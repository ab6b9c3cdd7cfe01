"""The dimension of the space that some points sample, from the principal axes of small balls.

The axes are found from distances alone, so a distance matrix serves as well as coordinates.
"""

import numpy as np
import scipy

from stratspine.pipeline.construct.landmarks import Metric
from stratspine.pipeline.construct.metric import Cloud
from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.model.filtered import SLACK

CENTRES = 40
"""How many balls vote on a dimension."""
GROUP = 32
"""How many of a ball's points stand for it."""
PER_DIMENSION = 6
"""How many nearest points make a small ball, for each dimension that it is to confirm."""
BROAD = 0.4
"""An axis is a dimension if the points spread along it by this share of the longest axis."""
WINDOW = (2.2, 7.0)
"""The least and the greatest radius of a voting ball, in radii of the complex."""
SHARE = 1 / 25
"""Between those limits it is this share of the cloud's diameter, to see through noise."""
SHEET_SHARE = 1 / 9
"""Within one sheet no other is in the way, so a ball can be this share of the sheet's diameter."""


def spreads(metric: Metric, groups: Ints, unit: float) -> Floats:
    """For each row of points, their standard deviations along the principal axes, longest first."""
    parts = np.array_split(groups, len(groups) // 1000 + 1)
    sums = np.concatenate([np.linalg.eigvalsh(_moments(metric, part, unit)) for part in parts])
    sums = np.pad(sums[:, ::-1].clip(min=0), ((0, 0), (0, groups.shape[1] - sums.shape[1])))
    return np.sqrt(sums / groups.shape[1])  # type: ignore[no-any-return]


def _moments(metric: Metric, groups: Ints, unit: float) -> Floats:
    """Of the two matrices that have the squared axes as eigenvalues, the smaller."""
    if metric.cloud and metric.cloud.coords.shape[1] < groups.shape[1]:
        offsets = metric.offsets(groups, unit)
        return offsets.mT @ offsets
    return metric.products(groups, unit)


def spanned_dimension(metric: Metric) -> int:
    """That of the flat in which the points lie."""
    some = np.arange(
        0, len(metric), len(metric) // (200 if metric.matrix is not None else 1000) + 1
    )
    [whole] = spreads(metric, some[None], metric.diameter)
    return max(1, int(np.sum(whole > 1e-6 * whole[0])))


def balls(metric: Metric, centres: Ints, radius: float, least: int = 1) -> Ints:
    """For each centre, a row of points from all parts of its ball, which grows to hold `least`."""
    picks, groups = (np.arange(GROUP) + 0.5) / GROUP, np.empty((len(centres), GROUP), np.int64)
    radii = metric.to_neighbour(centres, min(least, len(metric)) - 1).clip(min=radius) * SLACK
    for group, centre, own in zip(groups, centres.tolist(), radii.tolist(), strict=True):
        near, distances = metric.around(centre, own)
        group[:] = near[distances.argsort(kind="stable")[(picks * len(near)).astype(np.int64)]]
    return groups


def thickness(metric: Metric, groups: Ints, unit: float, dim: int) -> Floats:
    """How far each row of points spreads across the quadratic sheet that fits it best."""
    squares, axes = np.linalg.eigh(metric.products(groups, unit))
    coords = (axes * np.sqrt(squares.clip(min=0))[:, None])[:, :, ::-1]
    along = np.pad(coords[:, :, :dim], ((0, 0), (0, 0), (1, 0)), constant_values=1)
    one, other = np.triu_indices(dim + 1)
    sheet, _ = np.linalg.qr(along[:, :, one] * along[:, :, other])
    across = coords[:, :, dim : dim + 3]
    across -= sheet @ (sheet.mT @ across)
    return np.linalg.norm(across, 2, axis=(1, 2)) / np.sqrt(GROUP)  # type: ignore[no-any-return]


def dimensions(spreads: Floats) -> Ints:
    return np.sum(spreads > BROAD * spreads[:, :1], axis=1)  # type: ignore[no-any-return]


def voters(rows: Ints) -> Ints:
    return rows[:: len(rows) // CENTRES + 1]


def window(radius: float, size: float) -> float:
    """The radius of a ball that is wider than the gaps and the noise of a cloud of this size."""
    return min(max(SHARE * size, WINDOW[0] * radius), WINDOW[1] * radius)


def local_dimensions(metric: Metric, centres: Ints, radius: float) -> Ints:
    return dimensions(spreads(metric, balls(metric, centres, radius), radius))


def typical_dimension(metric: Metric, centres: Ints, radius: float) -> int:
    """What most balls of this radius around these points show, or most small ones if that is less.

    Noise adds dimensions to a small ball, and bends add them to a large one.
    """
    wide = int(np.bincount(local_dimensions(metric, voters(centres), radius)).argmax())
    if wide < 2 or len(metric) < GROUP:
        return wide
    _, near = metric.neighbours(voters(centres), min(len(metric), PER_DIMENSION * wide))
    return min(
        wide, int(np.quantile(dimensions(spreads(metric, near, radius)), 0.5, method="higher"))
    )


def sampled_dimension(
    sheet: Complex, coords: Floats | None, radius: float, distances: Floats | None = None
) -> int:
    """That of a connected complex which was built at this radius.

    `coords` or `distances` has a row for each vertex. With neither, the edges must do.
    """
    if sheet.dim == 0:
        return 0
    everyone = np.arange(len(sheet.vertices))
    if coords is None and distances is None:
        return max(1, _growth(sheet, voters(everyone)))
    metric = Metric(None if coords is None else Cloud(coords), distances)
    reach = max(WINDOW[0] * radius, SHEET_SHARE * metric.diameter)
    return max(1, typical_dimension(metric, everyone, reach))


def _growth(sheet: Complex, centres: Ints) -> int:
    """The exponent with which balls grow from two edges to four."""
    edges, n = sheet.simplices[1], len(sheet.vertices)
    graph = scipy.sparse.csr_array((np.ones(len(edges)), edges.T), shape=(n, n))
    hops = scipy.sparse.csgraph.dijkstra(graph, False, centres, limit=4)
    inner, outer = (np.sum(hops <= reach, axis=1) for reach in (2, 4))
    return round(float(np.log2(np.quantile(outer / inner, 0.75))))

"""A version as SciPy sparse boundary matrices over Z/2."""

from pathlib import Path

import numpy as np
from scipy.sparse import block_diag, csc_array, save_npz

from stratspine.pipeline.exchange.snapshot import Snapshot
from stratspine.pipeline.homology.pairing import boundaries
from stratspine.warehouse.store import RunRef, WarehouseLike


def boundary_matrices(
    warehouse: WarehouseLike, run: RunRef, version: int | None = None
) -> list[csc_array]:
    """For each degree `d` from 0, a matrix of 0 and 1 from the `d`-simplices to their facets.

    Rows and columns are in the order of `simplex_id`. The default version is the last.
    """
    return _by_degree(Snapshot.load(warehouse, run, version))


def write_npz(snapshot: Snapshot, path: Path) -> list[str]:
    """One square matrix on all simplices, since `load_npz` reads one matrix from a file."""
    # Degree 0 has no rows, which shifts every other block above the diagonal.
    matrix = block_diag(_by_degree(snapshot), format="csc")
    matrix.resize(matrix.shape[1], matrix.shape[1])
    with path.open("wb") as file:
        save_npz(file, matrix)
    return []


def _by_degree(snapshot: Snapshot) -> list[csc_array]:
    complex_ = snapshot.layered.complex
    of_all = boundaries(complex_, np.ones(len(complex_), dtype=bool))
    return [boundary.matrix().astype(np.int32).sorted_indices() for boundary in of_all]

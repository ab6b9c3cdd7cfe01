"""The strata of a stored run."""

import pyarrow as pa

from stratspine.pipeline.record.found import Found
from stratspine.pipeline.record.result import points_by_piece
from stratspine.pipeline.runtime.attending import attended
from stratspine.warehouse import Warehouse
from stratspine.warehouse.store import RunRef, WarehouseLike


@attended
def strata(warehouse: WarehouseLike, run: RunRef) -> pa.Table:
    """The rows of `strata`, each with a list of its `borders`, and its points by `piece_id`.

    What the run lacks of them, of its pieces and of their geometry is worked out, and stored.
    """
    warehouse = Warehouse.of(warehouse)
    run_id = warehouse.run_id(run)
    tables = warehouse.load(run_id, ["strata", "stratum_borders", "points"]).tables
    if not points_by_piece(tables):
        found = Found.load(warehouse, run_id)
        warehouse.set_strata(run_id, found.news)
        tables = found.tables
    rows = tables["strata"]
    borders: list[list[int]] = [[] for _ in range(len(rows))]
    for row in tables["stratum_borders"].to_pylist():
        borders[row["stratum_id"]].append(row["border_id"])
    rows = rows.add_column(5, "borders", pa.array(borders, pa.list_(pa.int32())))
    counts = pa.array(points_by_piece(tables) or [0] * len(rows), pa.int64())
    return rows.append_column("piece_points", counts)

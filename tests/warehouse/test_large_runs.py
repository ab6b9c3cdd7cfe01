"""What is done ahead, or without reading back, to store a run sooner."""

import numpy as np
import pyarrow as pa
import pytest

from stratspine import Warehouse, run, verify
from stratspine.pipeline.driver import compute
from stratspine.pipeline.options import Options
from stratspine.warehouse import blank, seals

SEALS = "select relation, column_name, sha256 from seals where run_id = ? order by all"
SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]


@pytest.mark.parametrize("shuffled", [False, True])
def test_rows_that_are_sealed_at_hand_get_the_seals_of_rows_read_back(
    tmp_path, monkeypatch, shuffled
):
    rng = np.random.default_rng(0)
    cloud = rng.random((40, 2))[rng.integers(40, size=60)]
    record = compute(
        cloud, Options.of(radius=0.15, singular=[0], cone_radius=0.2, persistence=True)
    )
    if shuffled:
        record = record.with_tables({"points": record.tables["points"].take(rng.permutation(60))})
    warehouse = Warehouse(tmp_path / "w.duckdb")
    warehouse.publish([record])
    monkeypatch.setattr(seals, "MANY_ROWS", 7)
    warehouse.publish([record])
    assert warehouse.query(SEALS, [2]) == warehouse.query(SEALS, [1])
    assert verify(warehouse, 2).ok


def test_a_checksum_does_not_depend_on_how_a_column_is_cut():
    rows = pa.table({"words": ["b", None, "a", "c", "a"], "lists": [[1.0], [], None, [2, 3], [4]]})
    cut = pa.concat_tables([rows[:2], rows[2:2], rows[2:]])
    assert seals.checksums(cut, rows.column_names) == seals.checksums(rows, rows.column_names)


def test_a_run_is_stored_though_no_warehouse_could_be_prepared_for_it(tmp_path, monkeypatch):
    def full():
        raise OSError("No space left on device")

    monkeypatch.setattr(blank, "_BEGUN", {})
    monkeypatch.setattr(blank, "temporary_folder", full)
    path = tmp_path / "w.duckdb"
    assert verify(path, run(SQUARE, path, radius=0.6)).ok

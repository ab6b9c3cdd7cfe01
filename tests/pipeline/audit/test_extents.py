"""Edits to pieces, curves, measures and cells are found, even if the seals are renewed."""

import duckdb
import pytest

from stratspine import Warehouse, run
from tests.meshes import hinged_boxes
from tests.pipeline.audit.tampering import Forger


@pytest.fixture(scope="module")
def forger(tmp_path_factory):
    folder = tmp_path_factory.mktemp("boxes")
    hinged_boxes()[0].export(folder / "boxes.ply")
    run(folder / "boxes.ply", warehouse := Warehouse(folder / "w.duckdb"), singular="auto")
    with duckdb.connect(warehouse.path) as connection:
        yield Forger(connection, 1)


@pytest.mark.parametrize(
    ("statement", "fault"),
    [
        ("delete from cells where source_cell = 5", "lies in no cell"),
        ("insert into cells values (1, 99, [0, 9, 17], null, 0)", "cell 99 is not in version 0"),
        ("insert into cells from cells limit 1", "stored twice"),
        ("update cells set simplices = [vertices[:2]] where source_cell = 3", "miss one"),
        (
            "update cells set stratum_id = 1 - stratum_id where source_cell = 0",
            "another stratum_id",
        ),
        ("update points set piece_id = 2 where stratum_id = 0", "cannot have piece_id 2"),
        ("update points set piece_id = 2 where codim = 1", "cannot have piece_id 2"),
        ("update points set piece_id = null where singular", "cannot have piece_id"),
        ("update points set position = 0.5 where vertex = 0", "off its arc"),
        ("update strata set measure = measure * 1.001 where stratum_id = 0", "measures 22,"),
        ("update curve_points set position = position / 2", "do not have their positions"),
        ("update curve_points set coords = [9, 9, 9] where stratum_id = 4", "not where its vertex"),
        ("delete from curve_points", "has 0 places"),
    ],
)
def test_a_forgery_is_named(forger, statement, fault):
    assert fault in forger.verdict(statement).fault

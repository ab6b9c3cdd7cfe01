"""What a result hands back, with a warehouse and without."""

import json
import pickle
from dataclasses import asdict

import numpy as np
import pyarrow as pa
import pytest

from stratspine import Result, deform, run, sample, strata, verify
from stratspine.warehouse.seals import SEALED
from tests.pipeline.audit.tampering import tamper

EIGHT = sample("figure-eight", 300)
OPTIONS = {"radius": 0.2, "cone_radius": 0.45}


def test_points_are_the_relations_rows_whether_fresh_pickled_or_loaded(warehouse):
    result = run(EIGHT, warehouse, **OPTIONS)
    fresh = pickle.loads(pickle.dumps(run(EIGHT, **OPTIONS))).points
    strata(warehouse, 1)
    stored = warehouse.query("select * exclude (run_id) from points order by source_row")
    assert fresh.to_pylist() == stored.to_pylist() == Result.load(warehouse, 1).points.to_pylist()
    assert fresh.column_names == SEALED["points"]
    right = fresh["piece_id"].to_numpy() == fresh["piece_id"][1].as_py()
    assert (right == (EIGHT["x"].to_numpy() * EIGHT["x"][1].as_py() > 0))[1:].mean() > 0.95
    assert json.dumps(asdict(result))


def test_points_are_the_inputs_own_and_an_outlier_has_no_piece():
    assert len(run([[0, 1, 2], [2, 3]], format="facets", singular="skeleta").points) == 4
    table = pa.table({"x": [*EIGHT["x"].to_pylist(), 50], "y": [*EIGHT["y"].to_pylist(), 50]})
    pieces = run(table, radius=0.2, drop_outliers=True).points["piece_id"]
    assert pieces.to_pylist() == [0] * 300 + [None]


def test_strata_fills_in_an_older_run_and_a_derived_one_inherits_it(warehouse):
    result = run(EIGHT.select(["x", "y"]), warehouse, singular="auto")
    kept = warehouse.spine(1)["vertices"][0].as_py()[0]
    tamper(
        warehouse,
        "update points set piece_id = null, position = null; update strata set measure = null;"
        "delete from curve_points; delete from seals where relation = 'curve_points' "
        "or column_name in ('piece_id', 'position', 'measure')",
    )
    older = deform(warehouse, 1, [("expand", [900], [kept, 900])])
    assert verify(warehouse, 1).ok
    assert Result.load(warehouse, 1).piece_points == []
    assert strata(warehouse, 1)["piece_points"].to_pylist() == result.piece_points
    filled, model = Result.load(warehouse, 1), deform(warehouse, 1, contract=True)
    assert filled.strata == result.strata == model.strata
    assert filled.curves == result.curves == model.curves
    assert np.array_equal(filled.points["position"], result.points["position"], equal_nan=True)
    assert strata(warehouse, older)["measure"].null_count == len(result.strata)
    assert [verify(warehouse, id_).fault for id_ in (1, 2, 3)] == [None] * 3


@pytest.mark.parametrize("data", [EIGHT, [[0.0]]])
def test_a_plot_has_every_point_in_the_colour_of_its_piece(data):
    result = run(data, **OPTIONS)
    dots = result.plot().axes[0].collections[0]
    pairs = zip(
        result.points["piece_id"].to_pylist(), map(tuple, dots.get_facecolors()), strict=True
    )
    assert len(set(pairs)) == len(np.unique(dots.get_facecolors(), axis=0)) == 1 + (data is EIGHT)

import inspect

import numpy as np
import pytest

import stratspine
from stratspine import Result, Warehouse, WarehouseError, import_runs, run
from tests.complexes import record_of


@pytest.fixture(scope="module")
def point():
    return record_of([[0]], radius=1)


def named(record, *names):
    return [stratspine.Record(record.run | {"name": name}, record.tables) for name in names]


def test_a_number_is_an_id_first_and_a_namesake_is_mentioned_once(warehouse, point):
    told = []
    store = Warehouse(warehouse.path, on_wait=told.append)
    store.publish(named(point, "0", "1", "3", "name:x", "9"))
    found = [store.run_id(each) for each in (1, np.int64(1), "0", "3", "9", "name:1", "name:x")]
    assert (found, told) == ([1, 1, 1, 3, 5, 2, 4], [])
    assert [store.run_id("1"), store.run_id("1")] == [1, 1]
    assert told == [
        "1 is taken as the id of a run. It is also the name of run 2: for that one, write name:1."
    ]
    for missing in ("name:2", "name:", 9):
        with pytest.raises(WarehouseError, match="has no run"):
            store.run_id(missing)


def test_a_result_means_its_own_run_wherever_that_is(examples, tmp_path):
    result = Result.load(examples, "tetrahedron")
    other = Warehouse(tmp_path / "other.duckdb")
    for size in range(1, 5):
        run(np.eye(size), other, radius=1)
    with pytest.raises(WarehouseError, match="does not hold this result, 'tetrahedron'"):
        other.run_id(result)
    import_runs(other, examples.path)
    stratspine.label(examples, result, name="renamed")
    assert (examples.run_id(result), other.run_id(result)) == (4, 8)
    with pytest.raises(WarehouseError, match="stores a result only if"):
        examples.run_id(run([[0]], radius=1))


def test_a_deleted_result_does_not_stand_for_its_repeat(warehouse):
    told = []
    store = Warehouse(warehouse.path, on_wait=told.append)
    first, _, _ = (run([[0], [x]], store, radius=1, name="cell") for x in (1, 5, 1))
    assert [message.split(":")[0] for message in told] == ["Run 3 repeats run 1"]
    assert store.query("select run_named('cell')")[0].to_pylist() == [3]
    store.delete(first)
    with pytest.raises(WarehouseError, match="does not hold"):
        store.delete(first)


def test_several_runs_are_deleted_together_or_not_at_all(examples):
    child = stratspine.deform(examples, 4, perversity="ordinary")
    with pytest.raises(WarehouseError, match="Run 4 stays, because others derive from it: 5"):
        examples.delete_all([1, 4])
    assert len(examples.runs()) == 5
    assert examples.delete_all(["tetrahedron", child, 1, "cone"]) == [1, 4, 5]
    assert [(each.run_id, each.ok) for each in stratspine.verify_all(examples)] == [(2, 1), (3, 1)]


def test_an_accent_matches_however_it_is_encoded(warehouse, point):
    apart, joined = "Zu\u0308rich", "Z\u00fcrich"
    warehouse.publish(named(point, apart))
    warehouse.set_labels(1, {apart: apart})
    assert warehouse.query("select run_named(?)", [joined])[0].to_pylist() == [1]
    assert stratspine.select_runs(warehouse, {joined: joined}, joined) == [1]
    assert stratspine.label(warehouse, apart, {apart: apart}) == {joined: joined}


def test_every_function_that_takes_a_run_takes_its_result(warehouse, tmp_path):
    square = [[0, 0], [1, 0], [1, 1], [0, 1]]
    one, other = (run(square, warehouse, radius=r, persistence=True) for r in (0.8, 0.9))
    calls = {
        "Retraction": [one],
        "boundary_matrices": [one],
        "compare": [[one, other]],
        "complex_at_step": [one, 1],
        "deform": [one],
        "diff": [one],
        "export": [one, tmp_path / "folder"],
        "fate": [one, [0]],
        "homology_of": [one],
        "label": [one, "a=b"],
        "report": [one, tmp_path / "page.html"],
        "rounds": [one],
        "select_runs": [None, one],
        "strata": [one],
        "to_simplex_tree": [one],
        "verify": [one],
        "delete": [other],
    }
    keywords = {"deform": {"seed": 1}, "diff": {"other_run": other}}
    for name, arguments in calls.items():
        getattr(stratspine, name)(warehouse, *arguments, **keywords.get(name, {}))
    assert warehouse.runs()["run_id"].to_pylist() == [1, 3]
    for name, function in inspect.getmembers(stratspine, inspect.isfunction):
        assert name in calls or not {"run", "runs"} & {*inspect.signature(function).parameters}

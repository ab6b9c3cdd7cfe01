import json

import pytest

from stratspine import label, run, verify_all
from stratspine.warehouse import Warehouse, WarehouseError
from stratspine.warehouse.record import ORDERS
from tests.complexes import record_of
from tests.pipeline.audit.tampering import tamper
from tests.warehouse.test_migrations import thaw


def faults(warehouse):
    return {each.run_id: each.fault for each in verify_all(warehouse) if not each.ok}


def removal(run_id, relations=ORDERS):
    return ";".join(f"delete from {name} where run_id = {run_id}" for name in relations)


def test_a_run_removed_by_hand_is_told_from_one_that_was_deleted(examples):
    examples.delete(3)
    [deleted] = examples.query("from deleted_runs").to_pylist()
    assert (deleted["deleted_id"], deleted["name"]) == (3, "pinched_torus")
    tamper(examples, f"{removal(4)}; {removal(1, ['runs'])}; insert into labels values (9, '', '')")
    found = faults(examples)
    assert found.keys() == {1, 4, 9}
    assert found[4] == "it was removed, but not by `stratspine delete`"
    assert "and rows in betti, collapses" in found[1]
    assert found[9] == "rows in labels belong to no run"


def test_a_failed_write_leaves_no_gap(warehouse):
    good = record_of([[0]], radius=1)
    with pytest.raises(WarehouseError):
        warehouse.publish([good, good.with_tables({"betti": good.tables["points"]})])
    assert warehouse.publish([good]) == [1]
    assert faults(warehouse) == {}


def test_gaps_in_a_file_of_format_1_are_no_fault(tmp_path):
    tables = ("runs", "points", "simplices", "incidences", "lifetimes", "versions", "betti")
    tables += ("collapses", "expansions", "edge_collapses", "intervals", "cycles", "basis_chains")
    gone = ";".join(removal(run_id, tables) for run_id in range(2, 8))
    warehouse = Warehouse(thaw(tmp_path / "old.duckdb", 1, gone))
    assert run([[0]], warehouse, radius=1).run_id == 8
    assert faults(warehouse) == {}


def test_verify_says_what_it_could_not_check(examples, cli):
    tamper(examples, f"{removal(4, ['cells'])}; delete from seals where relation = 'cells'")
    assert "not checked: version 0 against the input" in cli("verify", 4).stdout


def test_names_and_labels_may_be_edited_and_select_runs(examples, cli):
    label(examples, 4, {"kind": "small"})
    tamper(
        examples, "update runs set name = 'mine'; insert into labels values (2, 'kind', 'small')"
    )
    verdicts = json.loads(cli("verify", "--label", "kind=small", "--json").stdout)
    assert [(each["run_id"], each["ok"]) for each in verdicts] == [(2, True), (4, True)]
    assert "version 0 against the input's cells" in cli("verify", 4).stdout
    tamper(examples, removal(3))
    assert "Run 3: FAULT: it was removed" in cli("verify", "--all", status=1).stdout

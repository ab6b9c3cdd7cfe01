import gzip
import io

import duckdb
import numpy as np
import pandas as pd
import pytest

from stratspine import InputError, ReadOptions, batch, label, run, verify
from stratspine.pipeline.batches.jobs import list_jobs
from stratspine.pipeline.read.groups import chunks
from stratspine.pipeline.read.groups.long_table import groups
from stratspine.pipeline.read.raw.file import File
from stratspine.warehouse.resources import Resources
from tests.warehouses import kept_open

OPTIONS = {"group_by": "sample_id", "radius": 0.3, "workers": 1}
HOMOLOGY = {"ring": [1, 1], "arc": [1, 0]}


def long_table(count=4, seed=0):
    """Rings and arcs of 12 points, with their rows shuffled together."""
    parts = []
    for i in range(count):
        angles = np.arange(12) * np.pi / (8 if i % 2 else 6) + i
        cloud = {"x": np.cos(angles), "y": np.sin(angles), "temperature": 20.5 + angles}
        parts.append(pd.DataFrame({"sample_id": f"s{i}", "class": [*HOMOLOGY][i % 2], **cloud}))
    return pd.concat(parts).round(6).sample(frac=1, random_state=seed).reset_index(drop=True)


def members(data, by=("sample_id",), **options):
    file = File(str(data) if hasattr(data, "suffix") else "<table>", ReadOptions(**options))
    return list(groups(data, file, by, Resources(threads=1)))


def assert_leads_back(warehouse, table):
    """Every stored point, value and label is what its row of the table says."""
    stored = warehouse.query("""
        select r.name as sample_id, l.value as class, coords[1] as x, coords[2] as y,
            v.number as temperature
        from runs r join labels l using (run_id) join points p using (run_id)
        join point_values v using (run_id, vertex)
        where l.key = 'class' order by source_row""")
    assert stored.to_pylist() == table.to_dict("records")
    with kept_open(warehouse):
        rows = warehouse.query("select source_row from points order by all")[0].to_pylist()
        assert rows == list(range(len(table)))
        assert all(verify(warehouse, id_).ok for id_ in warehouse.runs()["run_id"].to_pylist())


def test_each_group_is_a_named_and_labelled_run(warehouse, cli):
    (table := long_table()).to_parquet("long.parquet")
    printed = cli("batch", "long.parquet", "--group-by", "sample_id", "--radius", 0.3, "-j", 1)
    assert printed.stdout == "4 stored, 0 skipped, 0 failed.\n"
    assert "coordinates: x, y" in printed.stderr
    assert_leads_back(warehouse, table)
    for row in warehouse.runs().to_pylist():
        labels = warehouse.labels(row["run_id"])
        assert (labels["sample_id"], len(labels)) == (row["name"], 2)
        assert row["homology"] == HOMOLOGY[labels["class"]]


@pytest.mark.usefixtures("_no_worker_process")
def test_a_skipped_group_follows_its_table_and_keeps_what_was_edited(warehouse):
    batch(long_table(), warehouse, **OPTIONS)
    digests = set(warehouse.runs()["digest"].to_pylist())
    label(warehouse, "s0", {"class": "edited"})
    again = batch(long_table(), warehouse, **OPTIONS)
    assert (again.jobs, again.skipped, again.amended) == (4, 4, 0)

    table = long_table(5, seed=1)
    table.loc[table.sample_id == "s1", ["class", "temperature"]] = ["bow", 1.5]
    table.loc[table.sample_id == "s1", "temperature"] += np.arange(12)
    grown = batch(table, warehouse, label="site=A", **OPTIONS)
    assert (len(grown.stored), grown.skipped, grown.amended) == (1, 4, 4)
    table.loc[table.sample_id == "s0", "class"] = "edited"
    assert_leads_back(warehouse, table)
    assert len(warehouse.labelled({"site": "A"})) == 5
    assert digests < set(warehouse.runs()["digest"].to_pylist())

    table.loc[0, "x"] += 0.01
    assert len(batch(table, warehouse, **OPTIONS).stored) == 1


@pytest.mark.usefixtures("_no_worker_process")
def test_a_bad_group_fails_alone_until_it_is_mended(warehouse):
    table = long_table(2)
    assert (
        "no column is named 'sample_id'"
        in (batch(table[["x", "y"]], warehouse, **OPTIONS).failures[0]["error"])
    )
    broken = table.copy()
    broken.loc[7, "y"] = None
    [failure] = batch(broken, warehouse, **OPTIONS).failures
    assert "row 7: column y is empty" in failure["error"]
    assert failure["source"].endswith(f"#sample_id={table.sample_id[7]}")
    assert batch(table, warehouse, **OPTIONS).skipped == 1
    assert (len(warehouse.runs()), len(warehouse.query("from batch_failures"))) == (2, 0)


def excel(table):
    table.to_excel(stream := io.BytesIO(), index=False)
    return stream.getvalue()


SAVED = {
    "a.csv": lambda t: t.to_csv(index=False).encode(),
    "european.csv": lambda t: t.to_csv(index=False, sep=";", decimal=",").encode("utf-8-sig"),
    "wide.txt": lambda t: t.to_csv(index=False, sep="\t").encode("utf-16"),
    "a.csv.gz": lambda t: gzip.compress(t.to_csv(index=False, quoting=1).encode()),
    "a.parquet": lambda t: t.astype({"class": "category"}).to_parquet(row_group_size=7),
    "a.parquet.gz": lambda t: gzip.compress(t.to_parquet()),
    "a.xlsx": excel,
}


@pytest.mark.parametrize("name", [*SAVED, "a.feather", "relation"])
def test_every_format_gives_the_same_groups_however_it_is_cut(name, tmp_path, monkeypatch):
    table, data = long_table(), tmp_path / name
    if name in SAVED:
        data.write_bytes(SAVED[name](table))
    elif name == "relation":
        data = duckdb.connect().from_df(table)
    else:
        table.to_feather(data)
    for constant, size in (("CHUNK_ROWS", 5), ("CHUNK_BYTES", 50), ("HEAD_BYTES", 300)):
        monkeypatch.setattr(chunks, constant, size)
    found = members(data)
    assert [m.source.sha256 for m in found] == [m.source.sha256 for m in members(table)]
    for member, (key, rows) in zip(found, table.groupby("sample_id", sort=False), strict=True):
        source = member.source
        assert source.labels == {"sample_id": key, "class": rows["class"].iloc[0]}
        assert source.rows.tolist() == rows.index.tolist()
        assert source.coords.tolist() == rows[["x", "y"]].to_numpy().tolist()
        assert source.values["temperature"].numbers.tolist() == rows.temperature.tolist()


def test_keys_stay_text_and_equal_points_under_two_keys_are_two_clouds(tmp_path):
    (tmp_path / "a.csv").write_text("k,day,x,y\n007,1,0,1\n7,1,0,1\n7,2,0,1\n")
    found = members(tmp_path / "a.csv", by=("k", "day"))
    assert [[*member.key.values()] for member in found] == [["007", "1"], ["7", "1"], ["7", "2"]]
    assert len({member.source.sha256 for member in found}) == 3


def test_a_number_that_describes_a_group_is_no_coordinate():
    table = long_table().rename(columns={"x": "east", "y": "north"}).drop(columns="temperature")
    table["dose"] = table.sample_id.str[1].astype(int) + 0.5
    source = members(table)[0].source
    assert source.columns == ("east", "north")
    assert source.labels["dose"] == str(table.dose[0])


def test_rows_without_a_key_are_reported_or_dropped():
    table = long_table()
    table.loc[3, "sample_id"] = None
    [error] = [m.source for m in members(table) if isinstance(m.source, InputError)]
    assert "row 3: 1 row(s) have no sample_id" in str(error)
    assert [member.among for member in members(table, drop_missing=True)] == [4] * 4


@pytest.mark.usefixtures("_no_worker_process")
def test_without_the_flag_run_and_batch_hint_at_the_id(cli):
    long_table().to_csv("long.csv", index=False)
    for command in ("run", "batch"):
        printed = cli(command, "long.csv", "--radius", 0.1, "-w", f"{command}.duckdb")
        assert printed.stderr.count("--group-by sample_id") == 1


def test_a_plain_run_keeps_its_other_columns_and_its_rows(warehouse):
    table = pd.DataFrame({"x": [0, None, 1], "y": 0.5, "t": [1.5, 2, None], "id": ["a", "b", "7"]})
    result = run(table, warehouse, radius=1, drop_missing=True)
    values = warehouse.query("select vertex, name, number, text from point_values order by all")
    assert [tuple(row.values()) for row in values.to_pylist()] == [
        (0, "id", None, "a"),
        (0, "t", 1.5, None),
        (2, "id", 7, "7"),
    ]
    assert warehouse.query("select source_row from points")[0].to_pylist() == [0, 2]
    assert result.digest == run(table[["x", "y"]], radius=1, drop_missing=True).digest


def test_frames_and_arrays_are_inputs_like_files(warehouse):
    frame, array = long_table(1), np.eye(3)
    tally = batch([frame, array, [[0, 1], [2]]], warehouse, radius=0.3, workers=1)
    assert tally.failures[0]["error"].startswith("<array-2>")
    assert warehouse.runs().sort_by("name")["name"].to_pylist() == ["array-1", "table-0"]
    assert warehouse.load("table-0").run["digest"] == run(frame, radius=0.3).digest
    assert [job.name for job in list_jobs({"first": frame}, None, {})] == ["first"]


def test_files_that_share_a_stem_get_distinct_names():
    paths = ["in/a/data.csv", "in/b/data.csv", "in/a/x.csv", "in/a/x.ply", "in/b/alone.csv"]
    names = [job.name for job in list_jobs(paths, None, {})]
    assert names == ["a/data", "b/data", "x.csv", "x.ply", "alone"]


@pytest.mark.usefixtures("_no_worker_process")
def test_a_manifest_gives_labels_even_to_runs_that_are_stored(add_clouds, warehouse, cli):
    folder = add_clouds(2)
    batch(folder / "c00.csv", warehouse, radius=0.3, workers=1)
    (folder / "jobs").write_text("input,label:Cell Type,label:site\nc00.csv,007,\nc01.csv,T,B\n")
    cli("batch", "--manifest", folder / "jobs", "--radius", 0.3, "--label", "site=A", "-j", 1)
    assert warehouse.labels("c00") == {"Cell Type": "007", "site": "A"}
    assert warehouse.labels("c01") == {"Cell Type": "T", "site": "B"}


def test_a_column_that_one_group_fails_to_keep_constant_is_reported():
    table = long_table()
    table.loc[0, "class"] = "rnig"
    odd, usual, *_ = (member.source for member in members(table))
    assert "'class' is a label of most groups" in odd.warnings[-1]
    assert ("class" in odd.labels, "class" in usual.labels) == (False, True)
    assert odd.values["class"].texts[0] == "rnig"


@pytest.mark.usefixtures("_no_worker_process")
def test_a_row_of_totals_is_no_group(warehouse, tmp_path):
    path = tmp_path / "sheet.csv"
    path.write_text(long_table(2).to_csv(index=False) + "Total,,3.5,1.5,500\n")
    tally = batch(path, warehouse, **OPTIONS)
    assert sorted(warehouse.runs()["name"].to_pylist()) == ["s0", "s1"]
    assert ["'Total', so it is no point" in failure["error"] for failure in tally.failures] == [
        True
    ]


def test_a_row_of_units_with_a_currency_is_no_group(tmp_path):
    path = tmp_path / "sheet.csv"
    header, *rows = long_table(2).to_csv(index=False).splitlines(keepends=True)
    path.write_text("".join([header, ",,m,m,€\n", *rows]), encoding="utf-8")
    assert len(members(path)) == 2

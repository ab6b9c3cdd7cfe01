import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from distributed import LocalCluster

from stratspine import InputError, Result, batch, run, sample
from stratspine.pipeline.batches import cluster, dispatcher
from stratspine.pipeline.batches.jobs import list_jobs
from stratspine.pipeline.batches.local import LocalWorkers
from stratspine.warehouse import Warehouse
from tests.pipeline.batches.test_groups import long_table


def digests(warehouse):
    return dict(map(dict.values, warehouse.query("select name, digest from runs").to_pylist()))


def test_a_sweep_stores_what_separate_runs_would_and_is_not_repeated(add_clouds, warehouse):
    folder = add_clouds(2)
    first = batch(folder, warehouse, radius=[0.2, 0.3], workers=2)
    assert (len(first.stored), first.skipped) == (4, 0)
    assert digests(warehouse) == {
        f"c0{i}-r{r}": run(folder / f"c0{i}.csv", radius=r).digest
        for i in (0, 1)
        for r in (0.2, 0.3)
    }
    shutil.copy(add_clouds(1) / "c02.csv", folder / "copy.csv")
    second = batch(folder, warehouse, radius=0.2, workers=1, threads=2)
    assert (second.stored, second.skipped) == ([5], 3)


def test_a_bad_file_is_recorded_until_it_is_mended(add_clouds, warehouse, cli):
    (add_clouds(2) / "bad.csv").write_text("x,y\n0,0\n1,oops\n")
    for stored in (2, 0):
        printed = cli(
            "batch", "clouds", "missing.csv", "--radius", 0.3, "-j", 1, "--json", status=1
        )
        assert [json.loads(printed.stdout)[key] for key in ("stored", "failed")] == [stored, 2]
    errors = warehouse.query("select error from batch_failures order by source")[0].to_pylist()
    assert ["line 3" in errors[0], "no such file" in errors[1], len(errors)] == [True, True, 2]
    (add_clouds(0) / "bad.csv").write_text("x,y\n0,0\n1,1\n")
    assert cli("batch", "clouds", "--radius", 0.3).stdout == "1 stored, 2 skipped, 0 failed.\n"
    assert warehouse.query("select source from batch_failures")[0].to_pylist() == ["missing.csv"]


def test_folders_globs_and_literal_brackets(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "deep" / ".git").mkdir(parents=True)
    for name in (
        "a1.csv",
        "a[1].csv",
        "deep/B.PLY",
        "deep/c.xyz.gz",
        "deep/notes.md",
        "deep/.git/d.csv",
    ):
        (tmp_path / name).touch()
    found = [job.path for job in list_jobs(["a[1].csv", "deep", "a?.*"], None, {})]
    assert found == ["a[1].csv", "deep/B.PLY", "deep/c.xyz.gz", "a1.csv"]


@pytest.mark.parametrize(
    "text",
    [
        'input,radius,singular,max-dim,persistence\na.csv,0.5 1,"0,5",2,yes\n\nb.csv,,,,\n',
        "sep=;\r\nMy scans, 2026\r\n# mine\r\n"
        "File;Radius;Singular;Max Dim;Persistence\r\na.csv;0,5 1;0,5;2.0;TRUE\r\nb.csv\r\n",
        '[{"input": "a.csv", "radius": [0.5, 1], "singular": [0, 5], "max_dim": 2,'
        ' "persistence": true}, "b.csv"]',
    ],
)
def test_a_manifest_gives_options_for_each_file(tmp_path, text):
    (tmp_path / "jobs").write_text(text, encoding="utf-8-sig")
    jobs = list_jobs([], tmp_path / "jobs", {"radius": 9, "codim": 2})
    own = {"singular": "0,5", "max_dim": 2, "codim": 2, "persistence": True}
    assert [(job.path, json.loads(job.parameters)) for job in jobs] == [
        (str(tmp_path / "a.csv"), own | {"radius": 0.5}),
        (str(tmp_path / "a.csv"), own | {"radius": 1}),
        (str(tmp_path / "b.csv"), {"radius": 9, "codim": 2}),
    ]


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("input,radius\na.csv,wide\n", "line 2: radius is 'wide'"),
        ("input,radios\na.csv,1\n", "Unknown option 'radios'"),
        ("input,singular\na.csv,0,5\n", "line 2: 3 cells"),
        ("radius\n1\n", "key named input"),
        ('[{"input": "a.csv", "singular_complex": [1]}]', "entry 1"),
        ("[{", "A manifest is CSV"),
        ("", "nothing to read"),
    ],
)
def test_a_bad_manifest_is_refused_before_any_work(tmp_path, warehouse, text, told):
    (tmp_path / "jobs").write_text(text)
    with pytest.raises(InputError, match=told):
        batch([], warehouse, manifest=tmp_path / "jobs")
    assert not warehouse.path.exists()


def test_dask_gives_the_local_digests_without_a_shared_folder_and_is_not_awaited_for_ever(
    add_clouds, warehouse, tmp_path, monkeypatch
):
    (add_clouds(4) / "bad.csv").write_text("?")
    local = Warehouse(tmp_path / "local.duckdb")
    settings = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        **settings,
    ) as dask:
        monkeypatch.chdir(tmp_path)  # The workers stay behind, so this path means nothing to them.
        tally = batch("clouds", warehouse, radius=0.3, scheduler=dask.scheduler_address)
        assert len(dask.scheduler.workers) == 2
        address = dask.scheduler_address
        batch(long_table(2), warehouse, radius=0.3, group_by="sample_id", scheduler=address)

        def dismiss_the_workers(tally):
            dask.scale(0)

        told = []
        monkeypatch.setattr(cluster, "WORKER_SECONDS", 0.2)
        monkeypatch.setattr(cluster, "POLL_SECONDS", 0.1)
        deserted = Warehouse(tmp_path / "deserted.duckdb", on_wait=told.append)
        with pytest.raises(InputError, match=r"has had no worker.*dask worker"):
            batch(
                long_table(400),
                deserted,
                radius=0.3,
                group_by="sample_id",
                scheduler=address,
                progress=dismiss_the_workers,
            )
        assert "has no worker. Waiting" in told[0]
    batch("clouds", local, radius=0.3, workers=1)
    batch(long_table(2), local, radius=0.3, group_by="sample_id", workers=1)
    assert (len(tally.stored), len(tally.failures)) == (4, 1)
    assert digests(warehouse) == digests(local)

    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with pytest.raises(InputError, match="Cannot reach a Dask scheduler"):
        batch("clouds", warehouse, radius=0.2, scheduler=address)


def test_a_scheduler_that_dies_stops_the_batch_and_fails_no_input(warehouse, tmp_path):
    script = """if True:
        import sys, distributed
        cluster = distributed.LocalCluster(
            n_workers=1, threads_per_worker=1, processes=False, protocol="tcp", host="127.0.0.1",
            dashboard_address=None, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"})
        print(cluster.scheduler_address, flush=True), input()"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen([sys.executable, "-c", script], env=environment, **pipes) as dask:
        try:
            with pytest.raises(InputError, match=r"is gone\. Finished runs are stored"):
                batch(
                    long_table(200),
                    warehouse,
                    radius=0.3,
                    group_by="sample_id",
                    scheduler=dask.stdout.readline().strip(),
                    progress=lambda tally: tally.finished and dask.kill(),
                )
        finally:
            dask.kill()
    assert 0 < len(warehouse.runs()) < 200
    assert not len(warehouse.query("from batch_failures"))


def test_run_ids_are_in_the_order_of_the_inputs_also_when_repeated(warehouse):
    slow, two, three = sample("cone", 1000), [[0], [5]], [[0], [5], [9]]
    run(three, warehouse, radius=0.2)
    inputs = [slow, two, "missing.csv", three, two]
    first = batch(inputs, warehouse, radius=0.2, workers=2)
    sizes = [id_ and Result.load(warehouse, id_).f_vector[0] for id_ in first.run_ids]
    assert sizes == [1000, 2, None, 3, 2]
    again = batch(inputs[::-1], warehouse, radius=0.2, workers=1)
    assert (again.run_ids, again.stored) == (first.run_ids[::-1], [])


@pytest.mark.usefixtures("_no_worker_process")
def test_a_group_named_by_a_number_is_not_mistaken_for_an_id(cli):
    table = Path(__file__).with_name("ids_from_zero.csv")
    done = cli("batch", table, "--group-by", "sample", "--radius", 0.5, "-j", 1, "--json")
    assert json.loads(done.stdout)["input_run_ids"] == [1, 2, 3]
    assert cli("show", "name:1").stdout.startswith("Run 2: 1\n")
    for command in (["show", 1], ["verify", 1], ["diff", 3, 1], ["label", 1], ["delete", 1, "-y"]):
        assert cli(*command).stderr.count("also the name of run 2: for that one, write name:1") == 1
    assert cli("delete", "name:2", "-y").stdout == "Deleted run 3.\n"


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs CPU affinity")
def test_there_is_a_worker_for_each_core_that_the_batch_may_use(warehouse, monkeypatch):
    counts, allowed = [], os.sched_getaffinity(0)
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(dispatcher, "LocalWorkers", lambda n: counts.append(n) or LocalWorkers(n))
    os.sched_setaffinity(0, {min(allowed)})
    try:
        batch("missing.csv", warehouse)
    finally:
        os.sched_setaffinity(0, allowed)
    assert counts == [1]

"""The overview page of a batch: its runs, their Betti numbers and warnings, and its failures."""

from collections import Counter, defaultdict
from collections.abc import Collection

from stratspine.pipeline.reporting.templates import render
from stratspine.warehouse import Warehouse


def overview_page(warehouse: Warehouse, run_ids: Collection[int] | None) -> str:
    """Of these runs, or of all."""
    betti: dict[int, dict[str, tuple[int, ...]]] = defaultdict(dict)
    runs = [r for r in warehouse.runs().to_pylist() if run_ids is None or r["run_id"] in run_ids]
    for row in warehouse.select("report/betti").to_pylist():
        betti[row["run_id"]][row["perversity"]] = tuple(row["ranks"])
    rows = warehouse.query("select run_id, codim, warnings from runs").to_pylist()
    more = {row["run_id"]: row for row in rows}
    runs = [run | more[run["run_id"]] | {"betti": betti[run["run_id"]]} for run in runs]
    answers = Counter(tuple(run["betti"].items()) for run in runs)
    return render(
        "overview.html",
        runs=runs,
        perversities=list(dict.fromkeys(name for run in runs for name in run["betti"])),
        answers=[(dict(answer), count) for answer, count in answers.most_common() if count > 1],
        failures=warehouse.query("select * from batch_failures order by source").to_pylist(),
    )

"""`report`: the page of a run, its picture, or the overview of many runs."""

import os
from collections.abc import Iterable
from pathlib import Path

from stratspine.pipeline.model.errors import InputError
from stratspine.pipeline.model.labels import LabelsLike
from stratspine.pipeline.record.selection import select_runs
from stratspine.pipeline.reporting.overview import overview_page
from stratspine.pipeline.reporting.page import run_page
from stratspine.pipeline.runtime.attending import attended
from stratspine.pipeline.runtime.extras import require
from stratspine.pipeline.runtime.output import output_file
from stratspine.warehouse import Warehouse
from stratspine.warehouse.references import is_one_run
from stratspine.warehouse.store import RunRef, WarehouseLike

PAGES = (".html", ".htm")
PICTURES = (".png", ".svg", ".pdf")


@attended
def report(
    warehouse: WarehouseLike,
    runs: RunRef | Iterable[RunRef] | None,
    path: str | os.PathLike[str],
    *,
    label: LabelsLike | None = None,
    overwrite: bool = False,
) -> list[str]:
    """Write one run's offline page or picture, as the suffix says. A list of runs, or None for
    all, gives an overview page. That keeps to the runs with this `label`.

    Returns notes on how a picture departs from the data. A page carries its own.
    """
    warehouse, suffix = Warehouse.of(warehouse), Path(path).suffix.lower()
    if suffix not in PAGES + PICTURES:
        raise InputError(f"Cannot tell what {path} should be. End it in .html, .png, .svg or .pdf.")
    if label:
        runs = select_runs(warehouse, label, runs)
    with output_file(path, overwrite) as draft:
        if is_one_run(runs):
            if suffix in PICTURES:
                require("matplotlib", "report")
                from stratspine.pipeline.reporting.picture import draw_picture

                return draw_picture(warehouse, warehouse.run_id(runs), draft)
            page = run_page(warehouse, warehouse.run_id(runs))
        elif suffix in PICTURES:
            raise InputError("A picture shows one run. Name one, or end the file in .html.")
        else:
            page = overview_page(warehouse, None if runs is None else {*warehouse.run_ids(runs)})
        draft.write_text(page, encoding="utf-8")
    return []

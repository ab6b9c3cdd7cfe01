"""The interactive page of one run."""

from base64 import b64encode
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from stratspine.pipeline.drawing.palette import (
    CATEGORY_COLOURS,
    LAYER_COLOURS,
    LAYER_MEANINGS,
    PALE_COLOURS,
    UNPLACED,
)
from stratspine.pipeline.drawing.portrait import Portrait
from stratspine.pipeline.model.layered import LAYERS
from stratspine.pipeline.record.result import Result
from stratspine.pipeline.record.stored import StoredRun
from stratspine.pipeline.reporting.cloud_panel import cloud_data
from stratspine.pipeline.reporting.highlights import Cycle, cycles_of
from stratspine.pipeline.reporting.lineage import lineage
from stratspine.pipeline.reporting.scene import PASSING_PHASE, Scene, Views
from stratspine.pipeline.reporting.strata_panel import StrataPanel
from stratspine.pipeline.reporting.templates import render
from stratspine.pipeline.runtime.extras import require
from stratspine.warehouse import Warehouse

# With the limit on drawn simplices, these keep any page under 20 MB.
MOST_VERSIONS = 5000
MOST_BARS = 25
MOST_DOTS = 500
MOST_CYCLES_IN_ALL = 400


def run_page(warehouse: Warehouse, run_id: int) -> str:
    plotly = require("plotly.offline", "report").get_plotlyjs()
    result, stored = Result.load(warehouse, run_id), StoredRun.load(warehouse, run_id)
    line = lineage(warehouse, stored)
    played, views = line.played, Views.of(warehouse, stored, line.played)
    scene, panel = views.scene, StrataPanel.of(views.found.tables)
    stored_cycles = warehouse.load(run_id, ["cycles"]).tables["cycles"]
    cycles = [
        replace(cycle, version=line.start + cycle.version, simplices=line.ids[cycle.simplices])
        for cycle in islice(
            cycles_of(stored, stored_cycles, result.betti_rows()), MOST_CYCLES_IN_ALL
        )
    ]
    versions, notes = _versions(played, {cycle.version for cycle in cycles})
    if line.start:
        notes.append(f"Versions 0 to {line.start} are those of the run that this one derives from.")
    horizon = stored.record.run["horizon"]
    data = {
        "scene": _scene(scene),
        "cloud": cloud_data(warehouse, run_id, views),
        "portrait": _portrait(views.portrait),
        "stratumColours": panel.colours,
        "unplaced": UNPLACED,
        "categories": CATEGORY_COLOURS,
        "versions": versions,
        "cycles": [_cycle(cycle, played, scene) for cycle in cycles],
        "barcodes": warehouse.select("report/longest_bars", run=run_id, most=MOST_BARS).to_pylist(),
        "diagrams": warehouse.select("report/longest_bars", run=run_id, most=MOST_DOTS).to_pylist(),
        "radius": result.construction["radius"],
        "horizon": None if horizon == np.inf else horizon,
    }
    return render(
        "run.html",
        result=result,
        run=stored.record.run,
        notes={"both": views.notes, "input": views.portrait.notes, "complex": scene.notes + notes},
        input_noun=_input_noun(views.portrait),
        layers=zip(LAYERS, LAYER_COLOURS, LAYER_MEANINGS, strict=True),
        strata=panel,
        lit={(cycle.perversity, cycle.degree) for cycle in cycles},
        data=data,
        plotly=plotly,
    )


def _input_noun(portrait: Portrait) -> str:
    if len(portrait.dots):
        return "Points"
    return "Faces" if len(portrait.triangles) else "Input"


def _portrait(portrait: Portrait) -> dict[str, Any]:
    """Its dots are those of `cloud_data`."""
    used, eye = portrait.used(dots=False), portrait.viewpoint()
    marks = {name: getattr(portrait, name) for name in ("triangles", "segments", "spots")}
    return {
        name: np.column_stack([rows[:, 0], np.searchsorted(used, rows[:, 1:])]).tolist()
        for name, rows in marks.items()
    } | {
        "positions": portrait.positions[used].round(4).tolist(),
        "dotted": bool(len(portrait.dots)),
        "singular": portrait.singular.astype(int).tolist(),
        "boldness": portrait.boldness(),
        "viewpoint": None if eye is None else eye.tolist(),
    }


def _scene(scene: Scene) -> dict[str, Any]:
    complex_ = scene.layered.complex
    return {
        "positions": scene.positions.round(5).tolist(),
        "labels": complex_.vertices.astype(str).tolist(),  # JavaScript would round a large id.
        "codims": scene.layered.codims.tolist(),
        "strata": scene.strata.tolist(),
        "simplices": [row for rows in complex_.simplices for row in rows.tolist()],
        "layers": scene.layered.layers.tolist(),
        "spans": scene.spans.tolist(),
        "colours": LAYER_COLOURS,
        "pale": PALE_COLOURS,
    }


def _versions(stored: StoredRun, needed: set[int]) -> tuple[list[dict[str, Any]], list[str]]:
    """The slider's stops, and a note if it skips any."""
    rows = stored.record.tables["versions"].select(["version", "phase", "moves", "f_vector"])
    shown = np.flatnonzero(rows["phase"].to_numpy() != PASSING_PHASE)
    spread = np.linspace(0, len(shown) - 1, min(len(shown), MOST_VERSIONS)).round().astype(int)
    stops = rows.take(sorted(needed.union(shown[spread].tolist()))).to_pylist()
    skipping = f"The slider stops at {len(stops):,} of the {len(rows):,} versions."
    return stops, [skipping] * (len(stops) < len(rows))


def _cycle(cycle: Cycle, stored: StoredRun, scene: Scene) -> dict[str, Any]:
    """Its `bits` mark the drawn simplices that light up. Faces do too, so that a cycle shows
    even if it lies above dimension 2, or thinning has shrunk it to a point.
    """
    members = np.zeros(len(scene.images), dtype=bool)
    members[cycle.simplices] = True
    images = scene.images[stored.layered.complex.closure(members)]
    lit = np.bincount(images[images >= 0], minlength=len(scene.layered.complex)) > 0
    return {
        "perversity": cycle.perversity,
        "degree": cycle.degree,
        "version": cycle.version,
        "size": len(cycle.simplices),
        "bits": b64encode(np.packbits(lit, bitorder="little").tobytes()).decode(),
    }

"""Clouds as instruments deliver them, beside geoph: rounded, on a grid, or flat."""

import json
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from benchmarks import inputs
from benchmarks.measure import Bench, nonzero, report, report_stages
from stratspine import sample
from stratspine.pipeline.model.arrays import Floats


def measured(bench: Bench) -> None:
    """Random, rounded, gridded and flat clouds, beside geoph's Delaunay-Rips barcode"""
    if not find_spec("geoph"):
        print("  geoph is not installed")
        return
    torus = np.column_stack(sample("pinched-torus", 100_000).columns[:3])
    square = np.random.default_rng(0).random((300_000, 2))
    rows = [
        ("pinched torus", inputs.torus(bench, 100_000), 0.0645, 1.2),
        ("rounded to 3 decimals", _csv(bench, "rounded", torus, "%.3f"), 0.0645, 2.5),
        ("voxels of a solid torus", _csv(bench, "voxels", _voxels(), "%d"), 0.9, 2.5),
        ("300,000 points in a square", _csv(bench, "square", square, "%.17g"), 0.003, 4),
    ]
    for name, cloud, radius, target in rows:
        ours, geoph = bench.side_by_side(
            {
                name: partial(bench.run, cloud, "--radius", radius),
                "geoph": partial(bench.task, "geoph_barcode", cloud, radius),
            }
        )
        report("run / geoph", ours.seconds / geoph.seconds, target)
        report_stages(bench.task("stages", cloud, json.dumps({"radius": radius})))
        homology, theirs = nonzero(ours.answer["homology"]), nonzero(geoph.answer["homology"])
        if homology != theirs:
            print(f"  geoph gives {theirs}. It can lose bars among tied points, so GUDHI decides")
            theirs = nonzero(bench.task("gudhi_delaunay_rips", cloud, radius).answer["homology"])
        bench.agree("homology", homology, theirs)


def _voxels() -> Floats:
    """There are 100,020."""
    x, y, z = grid = np.mgrid[-40:41, -40:41, -14:15].reshape(3, -1)
    return grid.T[np.hypot(np.hypot(x, y) - 26, z) <= 14]


def _csv(bench: Bench, name: str, points: Floats, style: str) -> Path:
    path, header = bench.folder / f"{name}.csv", ",".join("xyz"[: points.shape[1]])
    np.savetxt(path, points, fmt=style, delimiter=",", header=header, comments="")
    return path

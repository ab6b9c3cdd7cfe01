"""`--singular auto`, beside a peer's ordinary barcode of the same points."""

import os
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measure import ROOT, Bench, Timing, report
from benchmarks.spaces import GLUED
from benchmarks.thick import Measured, Wires, streets

PUBLIC = Path(os.environ.get("STRATSPINE_PUBLIC_DATA", ROOT.parent / "shared" / "public"))
SPHERES = {2: 4, 1: 1}
"""The strata of two crossing spheres, by dimension."""


def automatic(bench: Bench) -> None:
    """Strata and groups with `--singular auto`, beside a peer's barcode"""
    theta = GLUED["theta-times-circle"].draw(rng := np.random.default_rng(0), 50_000)
    theta += 0.005 * rng.normal(size=theta.shape)
    grid = Measured(Wires(streets(16)), 100_000, 0.04).sample("gaussian", 0)
    gudhi, ripser = "gudhi_barcode", "ripser_up_to"
    rows = [
        (sampled(bench, "crossing-spheres", 20_000, 0.005), SPHERES, gudhi, 20_000),
        (_csv(bench, "theta-times-circle", theta), {2: 3, 1: 2}, gudhi, 50_000),
        (sampled(bench, "crossing-spheres", 500_000, 0.002), SPHERES, gudhi, 75_000),
        (_csv(bench, "thick-streets", grid), {1: 476, 0: 252}, gudhi, 100_000),
        (sampled(bench, "suspended-torus", 20_000), {3: 1, 0: 2}, ripser, 2500, 3, 0.6),
    ]
    if (octane := PUBLIC / "cyclooctane" / "pointsCycloOctane.csv").exists():
        points = np.loadtxt(octane, delimiter=",")
        rows.append((_csv(bench, "cyclo-octane", points), {2: 4, 1: 2}, ripser, 6040, 2, 0.5))
    for path, strata, peer, *arguments in rows:
        ours, theirs = bench.side_by_side(
            {
                path.stem: partial(bench.run, path, "--singular", "auto"),
                f"{peer} {arguments}": partial(bench.task, peer, path, *arguments),
            }
        )
        report("run / peer", ours.seconds / theirs.seconds, 1)
        bench.agree("strata", _by_dimension(ours), strata)


def millions(bench: Bench) -> None:
    """`--singular auto` on five million points of two crossing spheres"""
    paths = [sampled(bench, "crossing-spheres", size, 0.002) for size in (500_000, 5_000_000)]
    runs = {path.stem: partial(bench.run, path, "--singular", "auto") for path in paths}
    small, large = bench.side_by_side(runs)
    report("ten times the points", large.seconds / small.seconds, 10)
    report("GB", large.gigabytes, 3)
    bench.agree("strata", _by_dimension(large), SPHERES)


def sampled(bench: Bench, space: str, size: int, noise: float = 0) -> Path:
    if not (path := bench.folder / f"{space}-{size}-{noise}.csv").exists():
        bench.task("write_sample", path, space, size, noise)
    return path


def _csv(bench: Bench, name: str, points: np.ndarray) -> Path:
    path, header = bench.folder / f"{name}.csv", ",".join(f"x{i}" for i in range(points.shape[1]))
    np.savetxt(path, points, fmt="%.9g", delimiter=",", header=header, comments="")
    return path


def _by_dimension(timing: Timing) -> dict[int, int]:
    return dict(Counter(stratum["dim"] for stratum in timing.answer["strata"]))

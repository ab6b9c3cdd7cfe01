"""How often does a run with no radius find the truth? `python -m benchmarks.recovery`."""

import argparse
import time
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks import solids, thick
from benchmarks.shapes import LARGE, OTHERS, PACKAGED, SHAPES, Shape
from benchmarks.spaces import GLUED, HELD_OUT, TUNING, VARIANTS, Glued, findings, varied
from stratspine import Result, Warehouse, run, verify
from stratspine.pipeline.model.arrays import Floats

GROUPS = {"packaged": PACKAGED, "others": OTHERS, "tuning": TUNING, "held-out": HELD_OUT}
GROUPS |= {"thick-tuning": thick.TUNING, "thick-held-out": thick.HELD_OUT}
GROUPS |= {"solid-tuning": solids.TUNING, "solid-held-out": solids.HELD_OUT}
SIZED = thick.MEASURED | solids.SOLIDS
"""Each of these has its own number of points, and its own variants."""
OUTCOMES = ("right", "right, warned", "wrong, warned", "wrong, stable")

Case = tuple[Floats, Any, Callable[[Result], bool]]
"""The points, what `singular` is given, and the test of the answer."""


def of_shape(shape: Shape, size: int, noise: float, detect: bool, seed: int) -> Case:
    points, given = shape.sample(size, noise, seed), len(shape.singular_points)
    if detect:
        return points[given:], "auto", shape.is_answered_by
    return points, range(given), shape.is_answered_by


def of_glued(space: Glued, size: int, variant: str, seed: int) -> Case:
    truth = findings(space.truth)
    return varied(space, variant, size, seed), "auto", lambda result: findings(result) == truth


def of_sized(space: thick.Measured | solids.Solid, variant: str, seed: int) -> Case:
    truth = findings(space.truth)
    return space.sample(variant, seed), "auto", lambda result: findings(result) == truth


def study(cases: Iterator[Case], args: argparse.Namespace) -> Counter[str]:
    """Count the outcomes. `right` includes `right, warned`."""
    counts: Counter[str] = Counter()
    for points, singular, is_right in cases:
        with TemporaryDirectory() as folder:
            warehouse = Warehouse(Path(folder) / "runs.duckdb") if args.verify else None
            start = time.process_time()
            result = run(points, warehouse, singular=singular)
            counts["ms"] += round(1000 * (time.process_time() - start))
            counts["verified"] += warehouse is not None and verify(warehouse, 1).ok
        warned = not result.construction["chosen"]["stable"]
        if is_right(result):
            counts.update(["right", *["right, warned"] * warned])
        else:
            counts["wrong, warned" if warned else "wrong, stable"] += 1
        if args.paper and singular != "auto":
            counts["paper's method right"] += is_right(_by_the_paper(points, singular, result))
    return counts


def _by_the_paper(points: Floats, singular: range, chosen: Result) -> Result:
    """At the chosen radius with no coning off: Delaunay-Rips, or Rips where that would explode."""
    built = chosen.construction
    rips = {"complex": "rips", "landmarks": built["chosen"]["landmarks"]}
    options = rips if built["complex"] == "rips" else {}
    return run(points, singular=singular, radius=built["radius"], **options)


def _rows(args: argparse.Namespace) -> Iterator[tuple[str, int, str, Callable[[int], Case]]]:
    for name in (name for choice in args.shapes for name in GROUPS.get(choice, [choice])):
        if name in SIZED:
            for variant in thick.VARIANTS if name in thick.MEASURED else solids.VARIANTS:
                yield name, SIZED[name].size, variant, partial(of_sized, SIZED[name], variant)
            continue
        for size in args.sizes:
            if name in GLUED:
                for variant in args.variants:
                    yield name, size, variant, partial(of_glued, GLUED[name], size, variant)
            else:
                for noise in args.noise:
                    draw = partial(of_shape, (SHAPES | LARGE)[name], size, noise, args.detect)
                    yield name, size, f"noise {noise}", draw


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    names = [*GROUPS, *SHAPES, *LARGE, *GLUED, *SIZED]
    parser.add_argument("--shapes", nargs="+", choices=names, default=["packaged"])
    parser.add_argument("--sizes", nargs="+", type=int, default=[2000])
    parser.add_argument("--seeds", type=int, default=20, help="how many samples for each row")
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--verify", action="store_true", help="store each run, and check it")
    points = parser.add_argument_group("for spaces with isolated singular points")
    points.add_argument("--noise", nargs="+", type=float, default=[0.0, 0.02])
    points.add_argument("--detect", action="store_true", help="withhold the singular points")
    points.add_argument("--paper", action="store_true", help="run the paper's method too")
    curves = parser.add_argument_group("for spaces with curves, which are always withheld")
    curves.add_argument("--variants", nargs="+", choices=VARIANTS, default=VARIANTS)
    args = parser.parse_args()

    seeds, total = range(args.first_seed, args.first_seed + args.seeds), Counter[str]()
    columns = [*OUTCOMES, *["verified"] * args.verify, *["paper's method right"] * args.paper]
    _print_row("shape", "points", "sample", "runs", *columns, "CPU s a run")
    _print_row(*["---"] * (len(columns) + 5))

    def report(*heading: object, counts: Counter[str]) -> None:
        cells = (counts[column] for column in ("runs", *columns))
        _print_row(*heading, *cells, f"{counts['ms'] / 1000 / counts['runs']:.1f}")

    for *heading, draw in _rows(args):
        counts = study(map(draw, seeds), args) + Counter(runs=len(seeds))
        report(*heading, counts=counts)
        total += counts
    report("all", "", "", counts=total)


def _print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()

"""Measure stratspine beside its peers. Exits 1 if any two answers disagree."""

import os
import platform
import sys
from argparse import ArgumentParser
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import inputs
from benchmarks.measure import Bench, report
from benchmarks.sections import LARGE, SECTIONS


def main() -> None:
    parser = ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; default: all")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"there is no section {min(unknown)}")

    libraries = ", ".join(
        f"{name} {version(name)}" for name in ("duckdb", "numba", "scipy", "gudhi")
    )
    print(
        f"{os.cpu_count()} cores, {platform.machine()},",
        f"Python {platform.python_version()}, {libraries}",
    )
    with TemporaryDirectory(prefix="benchmarks-") as folder:
        bench = Bench(Path(folder), arguments.repeats)
        # An empty cache shows what the first large run after an installation pays for compiling.
        os.environ["NUMBA_CACHE_DIR"] = str(bench.folder / "numba")
        first = bench.run(inputs.torus(bench, LARGE), "--radius", inputs.torus_radius(LARGE))
        report("seconds for the first large run, which compiles", first.seconds)
        for name in arguments.sections or SECTIONS:
            print(f"\n{SECTIONS[name].__doc__}", flush=True)
            SECTIONS[name](bench)
    sys.exit(bool(bench.disagreements))


if __name__ == "__main__":
    main()

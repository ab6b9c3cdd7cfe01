"""Measure stratspine beside its peers. Exits 1 if any two answers disagree."""

import compileall
import os
import platform
import sys
from argparse import ArgumentParser
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import analyses, automatic, contraction, inputs, measured, rips, sections
from benchmarks.measure import ROOT, Bench

SECTIONS = {
    section.__name__: section
    for section in (
        *(automatic.automatic, automatic.millions),
        *(measured.measured, rips.rips, rips.wide, sections.peers, sections.ready),
        *(sections.options, sections.million, sections.cramped, sections.deep),
        *(analyses.mesh, analyses.compare, contraction.contraction),
        *(sections.first, sections.startup, sections.batch),
    )
}


def main() -> None:
    parser = ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; default: all")
    parser.add_argument("--turns", "--repeats", type=int, default=3, help="timings of each rival")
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
        bench = Bench(Path(folder), arguments.turns)
        _compile_kernels(bench)
        for name in arguments.sections or SECTIONS:
            print(f"\n{SECTIONS[name].__doc__}", flush=True)
            SECTIONS[name](bench)
    sys.exit(bool(bench.disagreements))


def _compile_kernels(bench: Bench) -> None:
    """So that only the section `first` pays for that. Bytecode is written as `pip install` does."""
    for folder in ("cli", "pipeline", "sql", "warehouse"):
        compileall.compile_dir(ROOT / folder, quiet=1)
    bench.run(inputs.torus(bench, 10_000), "--radius", 0.2)
    bench.run(*inputs.filled_square(bench, 40_000))
    for space in ("book", "thick-tree", "suspended-torus"):
        bench.run(automatic.sampled(bench, space, 20_000), "--singular", "auto")
    flags = ["--complex", "rips", "--persistence", "--edge-collapse", "--max-dim", 2]
    for size, radius in ((300, 2), (10_000, 0.1)):
        bench.run(inputs.torus(bench, size), "--radius", radius, *flags)


if __name__ == "__main__":
    main()

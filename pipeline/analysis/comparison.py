"""Distances between the barcodes of stored runs."""

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pyarrow as pa

from stratspine.pipeline.analysis.matchings import METRICS, Diagram, distances
from stratspine.pipeline.model.errors import InputError
from stratspine.pipeline.model.labels import LabelsLike
from stratspine.pipeline.model.perversity import Perversity
from stratspine.pipeline.model.progress import Progress, silent
from stratspine.pipeline.model.threads import cores
from stratspine.pipeline.model.wording import counted
from stratspine.pipeline.record.selection import select_runs
from stratspine.pipeline.runtime.attending import attended
from stratspine.warehouse import Warehouse
from stratspine.warehouse.store import RunRef, WarehouseLike

PAIRS_AT_A_TIME = 10_000
"""Each such part is stored when it is done, so that an interrupted comparison resumes."""

Run = dict[str, Any]


@dataclass(frozen=True)
class Comparison:
    computed: int
    """Pairs of runs."""
    skipped: int
    """Pairs that the warehouse had already."""
    nearest: list[dict[str, Any]]
    """For each run: `run_id`, `name`, `nearest_id`, `nearest` and `distance`."""
    warnings: list[str]


@attended
def compare(
    warehouse: WarehouseLike,
    runs: Iterable[RunRef] | None = None,
    *,
    label: LabelsLike | None = None,
    perversity: str = "ordinary",
    metric: str = METRICS[0],
    progress: Progress = silent,
) -> Comparison:
    """Store the `distances` between every two of these runs, or of all that have the `label`.

    Both metrics are stored for each perversity and degree. The nearest run is the one with the
    least sum over the degrees, for this `perversity` and `metric`.
    """
    warehouse, perversity = Warehouse.of(warehouse), Perversity.parse(perversity).name
    if metric not in METRICS:
        raise InputError(f"Unknown metric {metric!r}. Use {' or '.join(METRICS)}.")
    chosen = select_runs(warehouse, label, runs)
    found = warehouse.select("analysis/comparable", runs=chosen).to_pylist()
    comparable, warnings = _with_bars(found, named=runs is not None)
    if sum(perversity in run["perversities"] for run in comparable) < 2:
        raise InputError(f"No two of these runs have the perversity {perversity}. Name another.")

    ids = [run["run_id"] for run in comparable]
    known = {(run["run_id"], other) for run in comparable for other in run["compared"] or ()}
    pairs = [
        (a, b) for a, b in combinations(comparable, 2) if (a["run_id"], b["run_id"]) not in known
    ]
    if pairs:
        barcodes = _Barcodes(warehouse.select("analysis/barcodes", runs=ids))
        for start in range(0, len(pairs), PAIRS_AT_A_TIME):
            part = pairs[start : start + PAIRS_AT_A_TIME]
            warehouse.add_distances(barcodes.rows(part, progress))
    nearest = warehouse.select("analysis/nearest", runs=ids, perversity=perversity, metric=metric)
    skipped = len(ids) * (len(ids) - 1) // 2 - len(pairs)
    return Comparison(len(pairs), skipped, nearest.to_pylist(), warnings)


def _with_bars(runs: list[Run], named: bool) -> tuple[list[Run], list[str]]:
    """The runs that can be compared, and warnings about them."""
    remedy = "Run the input again with --persistence-to end."
    barless, warnings = [run for run in runs if run["horizon"] is None], []
    if barless and named:
        raise InputError(f"Run {barless[0]['run_id']} ({barless[0]['name']}) has no bars. {remedy}")
    runs = [run for run in runs if run["horizon"] is not None]
    if len(runs) < 2:
        raise InputError(f"A comparison needs two runs with bars, and has {len(runs)}. {remedy}")
    if barless:
        warnings.append(f"Left out {counted(len(barless), 'run')} without bars. {remedy}")
    if len(horizons := {run["horizon"] for run in runs}) > 1:
        warnings.append(
            f"The barcodes were cut at different radii, from {min(horizons):g} to "
            f"{max(horizons):g}, and their distances partly measure that. Give the runs the same "
            "--persistence-to."
        )
    return runs, warnings


class _Barcodes:
    """Equal diagrams, such as those of most perversities of a run, are held and matched once."""

    def __init__(self, rows: pa.Table) -> None:
        self._diagrams, numbers = [Diagram.of(np.empty(0), np.empty(0))], dict[bytes, int]()
        self._number: dict[tuple[int, str, int], int] = {}
        keys = zip(
            *(rows[name].to_pylist() for name in ("run_id", "perversity", "degree")), strict=True
        )
        for key, *ends in zip(keys, rows["births"], rows["deaths"], strict=True):
            bars = np.array([end.values for end in ends])
            self._number[key] = numbers.setdefault(bars.tobytes(), len(self._diagrams))
            if self._number[key] == len(self._diagrams):
                self._diagrams.append(Diagram.of(*bars))

    def rows(self, pairs: Sequence[tuple[Run, Run]], progress: Progress) -> pa.Table:
        """The rows of `distances` for these pairs, in both orders."""
        keys = [(a["run_id"], b["run_id"], *shared) for a, b in pairs for shared in _shared(a, b)]
        numbers = [
            (self._number.get((a, p, d), 0), self._number.get((b, p, d), 0)) for a, b, p, d in keys
        ]
        distinct, place = np.unique(np.sort(numbers, axis=1), axis=0, return_inverse=True)
        parts, found = np.array_split(distinct, len(distinct) // 200 + 1), []
        with ThreadPoolExecutor(cores()) as pool:
            for part in pool.map(self._match, parts):
                found += part
                progress(f"compare: {len(found):,} of {len(distinct):,} pairs of diagrams")
        one, other, perversity, degree = map(pa.array, zip(*keys, strict=True))
        return pa.concat_tables(
            pa.table(
                [*ids, perversity, degree, pa.repeat(metric, len(keys)), values],
                ["run_id", "other_id", "perversity", "degree", "metric", "distance"],
            )
            for metric, values in zip(METRICS, np.array(found)[place].T, strict=True)
            for ids in ((one, other), (other, one))
        )

    def _match(self, pairs: Iterable[Sequence[int]]) -> list[tuple[float, float]]:
        return [distances(self._diagrams[a], self._diagrams[b]) for a, b in pairs]


def _shared(one: Run, other: Run) -> Iterator[tuple[str, int]]:
    """The perversities of both runs, in each degree that neither has cut off."""
    cuts = [run["cut_at"] for run in (one, other) if run["cut_at"]]
    degrees = range(min([max(one["top_degree"], other["top_degree"]) + 1, *cuts]))
    for perversity in sorted({*one["perversities"]} & {*other["perversities"]}):
        yield from ((perversity, degree) for degree in degrees)

"""The overview page of a batch: its runs, their Betti numbers and warnings, and its failures."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection
from typing import Any

import numpy as np
import pyarrow as pa
from scipy.linalg import eigh

from stratspine.pipeline.drawing.palette import CATEGORY_COLOURS
from stratspine.pipeline.reporting.templates import render
from stratspine.warehouse import Warehouse

MAP_SIZE = 900, 400
_VARYING = re.compile(r"\d[\d,.]*(e[-+]?\d+)?|(ex|ices|s)\b")
"""Figures, and the endings of the nouns that they count."""

Run = dict[str, Any]


def overview_page(warehouse: Warehouse, run_ids: Collection[int] | None) -> str:
    """Of these runs, or of all."""
    runs = _runs(warehouse, run_ids)
    answers = Counter(tuple(run["betti"].items()) for run in runs)
    distances = warehouse.select("report/run_distances", runs=[run["run_id"] for run in runs])
    return render(
        "overview.html",
        runs=runs,
        labels=_label_values(runs),
        warnings=_distinct_warnings(runs),
        places=_places(distances),
        map_size=MAP_SIZE,
        colours=CATEGORY_COLOURS,
        perversities=_betti_columns(runs),
        answers=[(dict(answer), count) for answer, count in answers.most_common() if count > 1],
        failures=warehouse.query("select * from batch_failures order by source").to_pylist(),
    )


def _runs(warehouse: Warehouse, run_ids: Collection[int] | None) -> list[Run]:
    more: dict[int, Run] = {
        row["run_id"]: row | {"betti": {}, "labels": {}}
        for row in warehouse.query("select run_id, codim, warnings from runs").to_pylist()
    }
    for row in warehouse.select("report/betti").to_pylist():
        more[row["run_id"]]["betti"][row["perversity"]] = tuple(row["ranks"])
    for row in warehouse.query("select * from labels semi join runs using (run_id)").to_pylist():
        more[row["run_id"]]["labels"][row["key"]] = row["value"]
    runs = (run for run in warehouse.runs().to_pylist() if run["run_id"] in more)
    return [
        run | more[run["run_id"]] for run in runs if run_ids is None or run["run_id"] in run_ids
    ]


def _betti_columns(runs: list[Run]) -> dict[str, str]:
    """One heading for the perversities that agree in every run, and the first of them."""
    alike = defaultdict(list)
    for name in dict.fromkeys(name for run in runs for name in run["betti"]):
        alike[tuple(run["betti"].get(name) for run in runs)].append(name)
    if len(alike) == 1 < len(names := next(iter(alike.values()))):
        return {"all perversities": names[0]}
    return {", ".join(names): names[0] for names in alike.values()}


def _label_values(runs: list[Run]) -> dict[str, list[str]]:
    """The values of each key. First comes the key that sorts the runs into the fewest groups."""
    values = defaultdict(set)
    for run in runs:
        for key, value in run["labels"].items():
            values[key].add(value)
    keys = sorted(values, key=lambda key: (len(values[key]) == 1, len(values[key]), key))
    return {key: sorted(values[key]) for key in keys}


def _distinct_warnings(runs: list[Run]) -> list[dict[str, Any]]:
    """The commonest first. Those that differ only in their figures or their input count as one."""
    alike = defaultdict(list)
    for run in runs:
        for text in run["warnings"]:
            alike[_VARYING.sub("", text.replace(run["source"], ""))].append((run["run_id"], text))
    return [
        {
            "text": found[0][1],
            "runs": {id_ for id_, _ in found},
            "varies": len({text for _, text in found}) > 1,
        }
        for found in sorted(alike.values(), key=len, reverse=True)
    ]


def _places(pairs: pa.Table) -> dict[int, list[float]]:
    """Where each compared run stands on the map, by classical scaling of the distances."""
    ids = np.unique(pairs["run_id"])
    if len(ids) < 2:
        return {}
    distances = np.full((len(ids), len(ids)), np.inf)
    rows, columns = (np.searchsorted(ids, pairs[name]) for name in ("run_id", "other_id"))
    distances[rows, columns] = pairs["distance"]
    np.fill_diagonal(distances, 0)
    # Pairs that were not compared, or are infinitely far apart, stand beyond all others.
    squares = np.minimum(distances / (distances[np.isfinite(distances)].max() or 1), 1.5) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    spreads, axes = eigh(-centred / 2, subset_by_index=[len(ids) - 2, len(ids) - 1])
    places = (axes * np.sqrt(spreads.clip(min=0)))[:, ::-1]
    places -= (places.min(axis=0) + places.max(axis=0)) / 2
    places = 0.92 * places / ((np.ptp(places, axis=0) / MAP_SIZE).max() or 1) + np.divide(
        MAP_SIZE, 2
    )
    return dict(zip(ids.tolist(), places.round(1).tolist(), strict=True))

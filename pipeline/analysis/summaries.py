"""A result as named, finite numbers. Those of its bars are the same as in the view `features`."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from stratspine.pipeline.record.result import Result

_OF_BARS = ("longest_bar", "total_persistence", "entropy")


def summary_names(perversities: Iterable[str], max_degree: int, bars: bool) -> list[str]:
    """The same for every run, so that rows of features line up."""
    rows, degrees = dict.fromkeys(["ordinary", *perversities]), range(max_degree + 1)
    measures = ["betti", *(_OF_BARS if bars else ())]
    return [
        *(f"{name}_{measure}_{k}" for measure in measures for name in rows for k in degrees),
        *(f"{kind}_count_{k}" for kind in ("piece", "singular") for k in degrees),
        *(f"{kind}_measure_{k}" for kind in ("piece", "singular") for k in degrees[1:]),
    ]


def summary_of(result: Result) -> dict[str, float]:
    """What is left out is 0."""
    found = defaultdict[str, float](float)
    for name, ranks in result.betti_rows().items():
        found.update({f"{name}_betti_{k}": rank for k, rank in enumerate(ranks)})
    for row in result.found.tables["strata"].to_pylist():
        kind = "singular" if row["codim"] else "piece"
        found[f"{kind}_count_{row['dim']}"] += 1
        found[f"{kind}_measure_{row['dim']}"] += row["measure"] or 0
    if result.intervals:
        horizon = result.found.record.run["horizon"]
        lists = [("birth", "list"), ("death", "list")]
        for code in (
            result.intervals.group_by(["perversity", "degree"]).aggregate(lists).to_pylist()
        ):
            lengths = np.minimum(code["death_list"], horizon) - code["birth_list"]
            if len(lengths := lengths[np.isfinite(lengths) & (lengths > 0)]):
                shares = lengths / lengths.sum()
                values = lengths.max(), lengths.sum(), -shares @ np.log(shares)
                for measure, value in zip(_OF_BARS, values, strict=True):
                    found[f"{code['perversity']}_{measure}_{code['degree']}"] = float(value)
    return found

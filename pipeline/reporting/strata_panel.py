"""The list of a run's strata, and the diagram of which borders which."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
import pyarrow as pa

from stratspine.pipeline.drawing.palette import stratum_colours
from stratspine.pipeline.model.wording import measure_words, stratum_noun
from stratspine.pipeline.record.result import points_by_piece

MOST_STRATA = 60
MOST_DRAWN = 24
"""With more strata, the diagram would be a tangle."""
WIDTH, ROW_HEIGHT = 360, 64


@dataclass(frozen=True)
class StrataPanel:
    colours: list[str]
    """For every stratum."""
    rows: list[dict[str, Any]]
    """The largest, each with its `noun`, `colour`, and place `x`, `y` in the diagram."""
    lines: list[tuple[dict[str, Any], dict[str, Any]]]
    """From each to each of its borders that is no border of another, if the strata are few."""
    size: tuple[int, int]
    borders: int

    @classmethod
    def of(cls, tables: dict[str, pa.Table]) -> "StrataPanel":
        strata, colours = tables["strata"].to_pylist(), stratum_colours(tables["strata"])
        for stratum, count in zip(strata, points_by_piece(tables), strict=False):
            stratum["points"] = stratum["points"] if stratum["codim"] else count
        largest = sorted(strata, key=lambda stratum: -stratum["points"])[:MOST_STRATA]
        listed = {stratum["stratum_id"] for stratum in largest}
        pairs = zip(*tables["stratum_borders"].to_pydict().values(), strict=True)
        borders = {pair for pair in pairs if len(strata) <= MOST_DRAWN}
        direct = [
            (a, c)
            for a, c in sorted(borders)
            if not any({(a, b), (b, c)} <= borders for b in listed)
        ]

        placed: dict[int, dict[str, Any]] = {}

        def pull(id_: int) -> float:
            """A border stands below what it borders, so that few lines cross."""
            return float(np.mean([placed[a]["x"] for a, b in direct if b == id_] or [0]))

        levels = [list(ids) for _, ids in groupby(sorted(listed), lambda id_: strata[id_]["codim"])]
        width = max(WIDTH, 28 * max(map(len, levels)))
        for level, ids in enumerate(levels):
            for place, id_ in enumerate(sorted(ids, key=pull)):
                placed[id_] = strata[id_] | {
                    "noun": stratum_noun(strata[id_]["dim"], strata[id_]["codim"]),
                    "size": measure_words(strata[id_]["dim"], strata[id_]["measure"]),
                    "colour": colours[id_],
                    "x": round(width * (place + 0.5) / len(ids)),
                    "y": round(ROW_HEIGHT * (level + 0.5)),
                }
        rows, lines = (
            [placed[id_] for id_ in sorted(placed)],
            [(placed[a], placed[b]) for a, b in direct],
        )
        return cls(
            colours, rows, lines, (width, ROW_HEIGHT * len(levels)), len(tables["stratum_borders"])
        )

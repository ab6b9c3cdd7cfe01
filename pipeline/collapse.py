"""The paper's Algorithm 1. Python orders the phases; `sql/collapse` decides every collapse."""

import random
from typing import Any

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyConnection

from stratspine import sql
from stratspine.pipeline.history import History, Round
from stratspine.pipeline.layered import C, Layered
from stratspine.pipeline.perversity import ORDINARY, Perversity
from stratspine.pipeline.progress import Progress, silent
from stratspine.pipeline.tables import facet_lists, list_column

LAYERED_PHASES = ("S", "C", "IM", "C")

DEEP = 512
"""A phase that outlasts this many rounds tries to remove whole chains."""
LONG_CHAIN = 32
"""Chained rounds go on while they find a chain of this length."""


def collapse(
    scratch: DuckDBPyConnection,
    layered: Layered,
    *,
    keeping: Perversity | None = None,
    seed: int | None = None,
    progress: Progress = silent,
) -> History:
    """Collapse to a layered spine, which preserves the intersection homology of every perversity.

    With `keeping`, go as far as preserves that one; `ORDINARY` gives an ordinary spine. A `seed`
    changes which free face a principal simplex takes. Threads never change the history.
    """
    stage(scratch, layered, keeping or ORDINARY)
    stride = 1 if seed is None else random.Random(seed).randrange(2, 2**31 - 1)
    version = 0
    for phase in _phases(layered, keeping):
        progress(f"collapse: phase {phase}, from version {version}")
        version = _exhaust(
            scratch, version, phase=phase, stride=stride, simplices=len(layered.complex)
        )
    steps = sql.select(scratch, "collapse/steps").to_arrow_table()
    rounds = sql.select(scratch, "collapse/versions").fetchall()
    return History(
        initial=np.ones(len(layered.complex), dtype=bool),
        rounds=tuple(Round(phase, chained) for _, phase, chained in rounds),
        versions=steps["version"].to_numpy(),
        faces=steps["face_id"].to_numpy(),
        cofaces=steps["coface_id"].to_numpy(),
        expands=np.zeros(len(steps), dtype=bool),
    )


def is_pseudomanifold(scratch: DuckDBPyConnection) -> bool:
    """Whether what is left of the staged complex is a pseudomanifold."""
    return bool(sql.select(scratch, "collapse/pseudomanifold").fetchall()[0][0])


def stage(scratch: DuckDBPyConnection, layered: Layered, perversity: Perversity = ORDINARY) -> None:
    """Hand a complex to the scratch database, with an empty history."""
    ids = np.arange(len(layered.complex), dtype=np.int32)
    simplices = {
        "simplex_id": ids,
        "layer": layered.layer_names(),
        "facets": facet_lists(layered.complex),
    }
    near = layered.complex.closure(layered.layers != C)
    by_dim = zip(layered.complex.simplices, layered.complex.split(near), strict=True)
    near_singular = {
        "simplex_id": ids[near],
        "codims": list_column([layered.codims[rows[mask]] for rows, mask in by_dim]),
        "allowable": layered.allowable(perversity)[near],
    }
    scratch.register("simplices", pa.table(simplices))
    scratch.register("near_singular", pa.table(near_singular))
    sql.execute(scratch, "collapse/preference")
    sql.execute(scratch, "collapse/start")


def _phases(layered: Layered, keeping: Perversity | None) -> tuple[str, ...]:
    if keeping == ORDINARY:
        return ("ordinary",)
    if not layered.codims.any():
        return ("C",)
    return (*LAYERED_PHASES, "perversity") if keeping else LAYERED_PHASES


def _exhaust(scratch: DuckDBPyConnection, version: int, **values: Any) -> int:
    """Run one phase until it has no admissible free face, and return the last version."""

    def apply(query: str, rounds: int = 1) -> tuple[int, int]:
        sql.execute(scratch, "collapse/phase", **values)
        sql.execute(scratch, query, version=version, rounds=rounds, **values)
        last, longest_chain = sql.select(scratch, "collapse/progress", version=version).fetchall()[
            0
        ]
        return last, longest_chain

    rounds = DEEP
    while True:
        deep = version + rounds
        version, _ = apply("collapse/rounds", rounds)
        if version < deep:
            return version
        longest_chain = LONG_CHAIN
        while longest_chain >= LONG_CHAIN:
            version, longest_chain = apply("collapse/chains")
        rounds *= 2  # Each restart reads the whole complex, so they must grow rare.

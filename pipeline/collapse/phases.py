"""The paper's Algorithm 1. Python orders the phases; `sql/collapse` decides every collapse."""

import random
from collections.abc import Iterable
from typing import Any

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyConnection, OutOfMemoryException

from stratspine import sql
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.model.history import History, Round, Spine
from stratspine.pipeline.model.layered import C, Layered
from stratspine.pipeline.model.lists import facet_lists, list_column
from stratspine.pipeline.model.perversity import ORDINARY, Perversity
from stratspine.pipeline.model.progress import Progress, silent
from stratspine.pipeline.runtime.scratch import scratch_database
from stratspine.warehouse.resources import Resources

LAYERED_PHASES = ("S", "C", "IM", "C")

BULK, BULK_SHARE = 200_000, 0.25
"""Rounds are taken singly while this many simplices are in play, and each removes this share."""
AT_ONCE = 2**22
"""With more faces than this, such a round takes one dimension at a time, to save memory."""
BATCH = 131_072
"""Simplices that DuckDB hands to a thread at a time."""
DEEP = 512
"""A phase that outlasts this many rounds tries to remove whole chains."""
LONG_CHAIN = 32
"""Chained rounds go on while they find a chain of this length."""


def collapse(layered: Layered, seed: int | None, resources: Resources, progress: Progress) -> Spine:
    """The layered spine, found in a scratch database of its own."""
    with scratch_database(resources) as scratch:
        history = collapse_in(scratch, layered, seed=seed, progress=progress)
        pseudomanifold = is_pseudomanifold(scratch)
    return Spine(history, layered.complex.subcomplex(history.final()), pseudomanifold)


def collapse_in(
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
    version, exhausted_at = 0, dict[str, int]()
    for phase in _phases(layered, keeping):
        if exhausted_at.get(phase) == version:
            continue
        progress(f"collapse: phase {phase}, from version {version}")
        rounds_of_phase = _Phase(scratch, layered.complex, version, phase=phase, stride=stride)
        version = exhausted_at[phase] = rounds_of_phase.exhaust()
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
    quick_then_full = "collapse/facet_counts", "collapse/pseudomanifold"
    return all(sql.select(scratch, query).fetchall()[0][0] for query in quick_then_full)


def stage(scratch: DuckDBPyConnection, layered: Layered, perversity: Perversity = ORDINARY) -> None:
    """Hand a complex to the scratch database, with an empty history."""
    complex_ = layered.complex
    ids = np.arange(len(complex_), dtype=np.int32)
    simplices = pa.table(
        {"simplex_id": ids, "layer": layered.layer_names(), "facets": facet_lists(complex_)}
    )
    near = complex_.closure(layered.layers != C)
    by_dim = list(enumerate(complex_.split(near)))
    near_singular = {
        "simplex_id": ids[near],
        "layer": layered.layer_names(ids[near]),
        "facets": list_column(
            complex_.facets[dim][mask] + complex_.offsets[max(dim - 1, 0)] for dim, mask in by_dim
        ),
        "codims": list_column(
            layered.codims[complex_.simplices[dim][mask]] for dim, mask in by_dim
        ),
        "allowable": layered.allowable(perversity)[near],
    }
    scratch.register("simplices", pa.Table.from_batches(simplices.to_batches(BATCH)))
    scratch.register("near_singular", pa.table(near_singular))
    sql.execute(scratch, "collapse/preference")
    faces = max(complex_.offsets[-2], 1)
    sql.execute(scratch, "collapse/start", last_id=len(complex_) - 1, faces=faces)


def _phases(layered: Layered, keeping: Perversity | None) -> tuple[str, ...]:
    if keeping == ORDINARY:
        return ("ordinary",)
    if not layered.codims.any():
        return ("C",)
    return (*LAYERED_PHASES, "perversity") if keeping else LAYERED_PHASES


def _parts(offsets: list[int]) -> list[dict[str, int]]:
    """The ranges of ids, and of their faces, that a single round reads at a time."""
    dim = len(offsets) - 2
    spans = [(1, dim)] if offsets[dim] <= AT_ONCE else [(d, d) for d in range(1, dim + 1)]
    return [
        {"start": offsets[a], "stop": offsets[b + 1], "first": offsets[a - 1], "last": offsets[b]}
        for a, b in spans
    ]


def _first_round(complex_: Complex) -> int:
    """About how many simplices go first: all, unless the counts are those of a manifold's rim."""
    *_, facets, cells = [0, *complex_.f_vector]
    rim = 2 * facets - (complex_.dim + 1) * cells
    return 2 * rim if rim > 0 else len(complex_)


class _Phase:
    """The rounds of one phase. Which query makes a round never changes what it takes."""

    def __init__(
        self, scratch: DuckDBPyConnection, complex_: Complex, version: int, **values: Any
    ) -> None:
        self.scratch, self.version, self.values = scratch, version, values
        self.parts = _parts(complex_.offsets)
        sql.execute(scratch, "collapse/phase", **values)
        self.in_play: int = scratch.sql("select count(*) from in_play").fetchall()[0][0]
        self.removed = self.in_play if version else min(self.in_play, _first_round(complex_))
        """By the last query. Before the first, a guess."""
        self.longest_chain = self.cramped_until = 0

    def exhaust(self) -> int:
        """Go on until no admissible face is free, and return the last version."""
        rounds = DEEP
        while self._lasts(rounds):
            self._apply("collapse/chains")
            while self.longest_chain >= LONG_CHAIN:
                self._apply("collapse/chains")
            rounds *= 2  # Each restart reads the whole complex, so they must grow rare.
        return self.version

    def _lasts(self, rounds: int) -> bool:
        """Run up to that many rounds, and tell whether they were all needed."""
        goal = self.version + rounds
        while self.version < goal and self.removed:
            in_bulk = self.in_play >= BULK and self.removed >= BULK_SHARE * self.in_play
            if in_bulk or self.version < self.cramped_until:
                self._apply("collapse/one_round", self.parts)
                continue
            try:
                self._apply("collapse/rounds", [{"rounds": goal - self.version}])
                break
            except OutOfMemoryException:  # Its keyed state cannot spill, so shrink the complex.
                self.scratch.execute("drop table if exists at_start")
                self.cramped_until = 2 * self.version + 4
        return self.version == goal

    def _apply(self, query: str, parts: Iterable[dict[str, int]] = ({},)) -> None:
        """Run a query once with each of these further values, and take away what it removed."""
        before = self.version
        sql.execute(self.scratch, "collapse/arrays", in_play=self.in_play)
        for part in parts:
            sql.execute(self.scratch, query, version=before, **self.values, **part)
        progress = sql.select(self.scratch, "collapse/progress", version=before)
        [(self.version, self.removed, self.longest_chain)] = progress.fetchall()
        if self.removed:
            sql.execute(self.scratch, "collapse/advance", version=before)
            self.in_play -= self.removed

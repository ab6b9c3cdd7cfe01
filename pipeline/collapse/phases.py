"""The paper's Algorithm 1. Python orders the phases; `sql/collapse` decides every collapse."""

import random
from collections.abc import Iterable

import numpy as np
from duckdb import DuckDBPyConnection, OutOfMemoryException

from stratspine import sql
from stratspine.pipeline.collapse.staging import is_pseudomanifold, stage
from stratspine.pipeline.model.arrays import Ints
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.model.history import History, Round, Spine
from stratspine.pipeline.model.layered import Layered
from stratspine.pipeline.model.perversity import ORDINARY, Perversity
from stratspine.pipeline.model.progress import Progress, silent
from stratspine.pipeline.runtime.scratch import scratch_database
from stratspine.warehouse.resources import Resources

LAYERED_PHASES = ("S", "C", "IM", "C")

BULK, BULK_SHARE = 200_000, 0.25
"""Rounds are taken singly while this many simplices are in play, and each removes this share."""
AT_ONCE = 2**22
"""With more faces than this, such a round takes one dimension at a time, to save memory."""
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
    stride = 1 if seed is None else random.Random(seed).randrange(2, 2**31 - 1)
    rounds, exhausted_at = _Rounds(scratch, layered, keeping or ORDINARY, stride), dict[str, int]()
    for phase in _phases(layered, keeping):
        if exhausted_at.get(phase) != rounds.version:
            progress(f"collapse: phase {phase}, from version {rounds.version}")
            rounds.exhaust(phase)
            exhausted_at[phase] = rounds.version
    return rounds.history()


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


class _Rounds:
    """The rounds so far. Which query makes a round never changes what it takes."""

    def __init__(
        self, scratch: DuckDBPyConnection, layered: Layered, perversity: Perversity, stride: int
    ) -> None:
        self.scratch, self.layered, self.stride = scratch, layered, stride
        self.gone = stage(scratch, layered, perversity)
        self.rounds: list[Round] = []
        self.steps = [np.empty((3, 0), np.int32)]
        """Versions, faces and cofaces."""

    @property
    def version(self) -> int:
        return len(self.rounds)

    def history(self) -> History:
        versions, faces, cofaces = np.concatenate(self.steps, axis=1)
        initial, expands = np.ones_like(self.gone), np.zeros(len(faces), dtype=bool)
        return History(initial, tuple(self.rounds), versions, faces, cofaces, expands)

    def exhaust(self, phase: str) -> None:
        """Go on until no face that the phase admits is free."""
        self._begin(phase)
        rounds = DEEP
        while self._lasts(rounds):
            while self._apply("collapse/chains") >= LONG_CHAIN:
                pass
            rounds *= 2  # Each restart reads the whole complex, so they must grow rare.

    def _begin(self, phase: str) -> None:
        sql.execute(self.scratch, "collapse/phase", phase=phase)
        self.phase, self.cramped_until = phase, 0
        self.in_play: int = self.scratch.sql("select count(*) from in_play").fetchall()[0][0]
        self.removed = self.in_play
        """By the last query. Before the first, a guess."""
        if not self.rounds:
            self.removed = min(self.in_play, _first_round(self.layered.complex))

    def _lasts(self, rounds: int) -> bool:
        """Run up to that many rounds, and tell whether they were all needed."""
        goal = self.version + rounds
        while self.version < goal and self.removed:
            in_bulk = self.in_play >= BULK and self.removed >= BULK_SHARE * self.in_play
            if in_bulk or self.version < self.cramped_until:
                self._apply("collapse/one_round", _parts(self.layered.complex.offsets))
                continue
            try:
                self._apply("collapse/rounds", [{"rounds": goal - self.version}])
                break
            except OutOfMemoryException:  # Its keyed state cannot spill, so shrink the complex.
                self.cramped_until = 2 * self.version + 4
            finally:
                self.scratch.execute("drop table if exists at_start")
        return self.version == goal

    def _apply(self, query: str, parts: Iterable[dict[str, int]] = ({},)) -> int:
        """Take the collapses that a query gives for these values. Returns their longest chain."""
        found = [self._columns(query, part) for part in parts]
        rounds, faces, cofaces, *places = map(np.concatenate, zip(*found, strict=True))
        self.steps.append(np.stack([rounds + self.version, faces, cofaces]))
        self.rounds += [Round(self.phase, chained=bool(places))] * rounds.max(initial=0)
        self.gone[faces] = self.gone[cofaces] = True
        self.removed = 2 * len(faces)
        self.in_play -= self.removed
        return int(np.max(places, initial=0))

    def _columns(self, query: str, values: dict[str, int]) -> list[Ints]:
        live = int(np.count_nonzero(~self.gone[values.get("start") : values.get("stop")]))
        sql.execute(self.scratch, "collapse/arrays", entries=min(2 * self.in_play, 4 * live))
        sql.execute(self.scratch, query, stride=self.stride, **values)
        return [np.asarray(column) for column in self.scratch.fetchnumpy().values()]

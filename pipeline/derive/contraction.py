"""Edge contractions, as layered expansions and collapses. `sql/contract` decides every move.

A round has four steps:

1. `layered.sql` finds the edges that the strata allow: both ends have one codimension, and the end
   that goes has no neighbour of a lower one.
2. `proposals.sql` takes each vertex's shortest such edge that meets the link condition. One over
   twice the median length waits. Without coordinates, vertices in few simplices go first.
3. `chosen.sql` keeps as many as can go without two adjacent vertices going, short edges first.
4. `moves.sql` lists their expansions and collapses. Of two that would add one simplex, one waits.

The number of rounds grows as the logarithm of the size. Contractions and collapses can jam early,
on pockets like the dunce hat, which is contractible but has no free face. `fillings.sql` then adds
each hollow simplex that a layered expansion can add, and that attempt is kept if it ends smaller.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyConnection

from stratspine import sql
from stratspine.pipeline.derive.script import Script
from stratspine.pipeline.derive.vertices import Vertices
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.model.history import History, Round
from stratspine.pipeline.model.lists import blocks_by_size, facet_lists, list_column
from stratspine.pipeline.model.progress import Progress
from stratspine.pipeline.runtime.scratch import scratch_database
from stratspine.warehouse.resources import Resources

EXPAND, CONTRACT = Round("expand", chained=True), Round("contract", chained=True)
"""The two versions of a round of contractions. The first is left out if no simplex is missing."""
FILL = Round("fill")

FILL_GROWTH = 4
"""Filling stops once the complex has grown by this factor, since cliques can be exponential."""


def contractions(
    spine: Complex,
    vertices: Vertices,
    cut_at: int | None,
    collapse: Callable[[Complex], History],
    resources: Resources,
    progress: Progress,
) -> Iterator[Script]:
    """Contract edges and `collapse` in turn, until neither applies.

    Hollow simplices can jam both too early. So a turn that finds nothing to contract fills them
    first, and is kept only if it ends in a smaller complex. Those that a cut at the dimension
    `cut_at` left cannot be filled, and while they remain only the shortest edges are tried.
    """
    with scratch_database(resources) as scratch:
        while True:
            turn = _Turn(scratch, spine, vertices, progress)
            cut = spine.dim == cut_at
            turn.contract(shortlist=cut)
            if not (turn.scripts or cut):
                turn.fill()
                turn.contract()
            if turn.scripts:
                turn.follow(collapse(turn.complex))
            if len(turn.complex) >= len(spine):
                return
            yield from turn.scripts
            spine = turn.complex


@dataclass
class _Turn:
    """A complex as it changes, and the moves so far."""

    scratch: DuckDBPyConnection
    complex: Complex
    vertices: Vertices
    progress: Progress
    scripts: list[Script] = field(default_factory=list)

    def contract(self, shortlist: bool = False) -> None:
        edges = "contract/layered", *["contract/shortlist"] * shortlist
        steps = *edges, "contract/proposals", "contract/chosen"
        while len(moves := self._decide(*steps, then="contract/moves")):
            count = int(moves["expands"].to_numpy().sum())
            lengths = ({EXPAND: count} if count else {}) | {CONTRACT: len(moves) - count}
            self.scripts.append(Script([*lengths], [*lengths.values()], moves))
            # The vertices that collapsed go with their stars, and the images of those come.
            gone = np.isin(self.complex.vertices, blocks_by_size(moves["face"][count:])[0])
            stay = self.complex.subcomplex(~self.complex.over_vertices(np.logical_or, gone))
            self.complex = _joined(stay, moves["face"][:count])

    def fill(self) -> None:
        most = FILL_GROWTH * len(self.complex)
        while len(self.complex) < most and len(moves := self._decide(then="contract/fillings")):
            self.scripts.append(Script([FILL], [len(moves)], moves))
            self.complex = _joined(self.complex, moves["coface"])

    def follow(self, collapses: History) -> None:
        self.scripts.append(Script.of(self.complex, collapses))
        self.complex = self.complex.subcomplex(collapses.final())

    def _decide(self, *steps: str, then: str) -> pa.Table:
        """Hand the complex over, run these files of SQL, and fetch a round's moves."""
        self.progress(f"contract: {len(self.complex):,} simplices")
        for name, columns in _tables(self.complex, self.vertices).items():
            self.scratch.register(name, pa.table(columns))
        for step in ("contract/start", *steps):
            sql.execute(self.scratch, step)
        return sql.select(self.scratch, then).to_arrow_table()


def _tables(complex_: Complex, vertices: Vertices) -> dict[str, dict[str, object]]:
    labelled = list(complex_.labelled())
    edges = labelled[1] if complex_.dim else np.empty((0, 2), np.int64)
    low, high = np.ascontiguousarray(edges.T)
    return {
        "simplices": {
            "simplex_id": np.arange(len(complex_), dtype=np.int32),
            "vertices": list_column(labelled),
            "facets": facet_lists(complex_),
        },
        "vertices": {"vertex": complex_.vertices, "codim": vertices.layered(complex_).codims},
        "edges": {"low": low, "high": high, "length": vertices.lengths(low, high)},
    }


def _joined(complex_: Complex, simplices: pa.ChunkedArray) -> Complex:
    return Complex.generated_by([*complex_.labelled(), *blocks_by_size(simplices)])

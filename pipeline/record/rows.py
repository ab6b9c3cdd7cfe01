"""Lay a finished computation out as the rows that the warehouse stores."""

from collections.abc import Iterable
from datetime import UTC, datetime
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa

from stratspine.pipeline.model.arrays import Floats, Mask
from stratspine.pipeline.model.built import Built
from stratspine.pipeline.model.columns import with_columns
from stratspine.pipeline.model.complex import Complex
from stratspine.pipeline.model.history import History, Spine
from stratspine.pipeline.model.layered import Layered
from stratspine.pipeline.model.lists import vertex_lists
from stratspine.pipeline.model.release import __version__
from stratspine.pipeline.model.threads import aside
from stratspine.pipeline.record.digest import digests
from stratspine.warehouse import Record


def record(
    run: dict[str, Any], built: Built, spine: Spine, results: Iterable[tuple[str, pa.Table]]
) -> Record:
    """All the rows of a run. Those of the history are laid out while the `results` are computed."""
    rows = aside(
        assemble, run, built.tables(), built.layered, spine.history, built.filtered.filtration
    )
    tables = dict(results)
    assembled = rows.result()
    if "points" in tables:
        tables["points"] = with_columns(assembled.tables["points"], tables["points"])
    return assembled.with_tables(tables)


def assemble(
    run: dict[str, Any],
    tables: dict[str, pa.Table],
    layered: Layered,
    history: History,
    filtration: Floats | None = None,
) -> Record:
    """Add to these columns of `runs`, and these `tables`, the complex and its history."""
    complex_ = layered.complex
    hashing = aside(digests, run, tables, complex_, history)
    lives = lifetimes(history)
    chain = hashing.result()
    run = run | {
        "created_at": datetime.now(UTC).replace(tzinfo=None),
        "program_version": __version__,
        "digest": chain[-1],
        "codim": layered.codim,
    }
    tables = tables | {
        "lifetimes": lives,
        "versions": _versions(complex_, history, chain),
        "collapses": _moves(layered, history, ~history.expands),
        "expansions": _moves(layered, history, history.expands),
        # The largest come last, so that the others' temporary arrays do not add to the peak.
        "incidences": _incidences(complex_),
        "simplices": _simplices(layered, filtration),
    }
    return Record(run, tables)


def _simplices(layered: Layered, filtration: Floats | None) -> pa.Table:
    columns = {
        "simplex_id": np.arange(len(layered.complex), dtype=np.int32),
        "dim": layered.complex.dims(),
        "vertices": vertex_lists(layered.complex),
        "layer": layered.layer_names(),
    }
    return pa.table(columns if filtration is None else columns | {"filtration": filtration})


def _incidences(complex_: Complex) -> pa.Table:
    # Leaving out a later vertex gives an earlier facet, so each row is reversed to ascend.
    faces = [
        facets[:, ::-1] + first
        for facets, first in zip(complex_.facets, [0, *complex_.offsets], strict=False)
    ]
    ids = complex_.split(np.arange(len(complex_), dtype=np.int32))
    return pa.concat_tables(
        pa.table({"face_id": block.ravel(), "coface_id": np.repeat(cofaces, block.shape[1])})
        for block, cofaces in zip(faces, ids, strict=True)
    )


def lifetimes(history: History) -> pa.Table:
    """A life begins with version 0 or an expansion, and ends with the simplex's next collapse."""
    pairs = np.column_stack([history.faces, history.cofaces])
    first = np.arange(len(history.initial), dtype=np.int32)[history.initial]
    ids = np.concatenate([first, pairs[history.expands].ravel()], dtype=np.int32)
    added_in, removed_in = np.zeros((2, len(ids)), np.int32)
    life = np.cumsum(history.initial, dtype=np.int32)  # The row of each one's latest life.
    life -= 1
    begun, turns = len(first), np.flatnonzero(np.diff(history.expands)) + 1
    # Among consecutive collapses, or consecutive expansions, no simplex moves twice.
    for start, stop in pairwise([0, *turns, len(pairs)]):
        versions, moved = history.versions[start:stop, None], pairs[start:stop]
        if history.expands[start:stop].any():
            life[moved] = begun + np.arange(moved.size).reshape(-1, 2)
            added_in[life[moved]] = versions
            begun += moved.size
        else:
            removed_in[life[moved]] = versions
    ends = pa.array(removed_in, mask=removed_in == 0)
    return pa.table({"simplex_id": ids, "added_in": added_in, "removed_in": ends})


def _versions(complex_: Complex, history: History, chain: list[str]) -> pa.Table:
    dims, width = complex_.dims(), complex_.dim + 1
    changes = np.zeros((len(chain), width), np.int64)
    changes[0] = np.bincount(dims[history.initial], minlength=width)
    for ids in (history.faces, history.cofaces):
        np.add.at(changes.ravel(), history.versions * width + dims[ids], 2 * history.expands - 1)
    counts = changes.cumsum(axis=0)
    return pa.table(
        {
            "version": np.arange(len(chain)),
            "phase": ["input", *(round_.phase for round_ in history.rounds)],
            "chained": [False, *(round_.chained for round_ in history.rounds)],
            "moves": np.bincount(history.versions, minlength=len(chain)),
            "simplices": counts.sum(axis=1),
            "f_vector": [[count for count in row if count] for row in counts.tolist()],
            "digest": chain,
        }
    )


def _moves(layered: Layered, history: History, which: Mask) -> pa.Table:
    return pa.table(
        {
            "version": history.versions[which],
            "step": np.arange(1, len(which) + 1, dtype=np.int32)[which],
            "kind": layered.layer_names(history.cofaces[which]),
            "face_id": history.faces[which],
            "coface_id": history.cofaces[which],
        }
    )

"""Refuse the first illegal move of a user's list. `sql/deform/first_fault.sql` finds it."""

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyConnection

from stratspine import sql
from stratspine.pipeline.collapse.staging import stage
from stratspine.pipeline.derive.moves import Move
from stratspine.pipeline.model.admissibility import obstacle
from stratspine.pipeline.model.errors import InputError
from stratspine.pipeline.model.history import History
from stratspine.pipeline.model.layered import Layered

_FAULTS = {
    "absent": "{} is not in the complex",
    "present": "{} is already in the complex",
    "open": "the coface's other face {} is not in the complex",
    "not principal": "(ii) fails: the coface is not principal, since {} contains it",
    "not free": "(iii) fails: the face is not free, since {} contains it too",
}


def require_legal(
    scratch: DuckDBPyConnection, layered: Layered, history: History, moves: list[Move]
) -> None:
    stage(scratch, layered)
    steps = {
        "step": history.versions,
        "expands": history.expands,
        "face_id": history.faces,
        "coface_id": history.cofaces,
    }
    scratch.register("moves", pa.table(steps))
    scratch.register("initial", pa.table({"simplex_id": np.flatnonzero(history.initial)}))
    for step, fault, simplex in sql.select(scratch, "deform/first_fault").fetchall():
        move = moves[step - 1]
        reason: str | None
        if fault in _FAULTS:
            reason = _FAULTS[fault].format(layered.complex.simplex(simplex))
        else:
            codims = dict(
                zip(layered.complex.vertices.tolist(), layered.codims.tolist(), strict=True)
            )
            reason = obstacle(move.face, move.coface, codims)
        raise InputError(f"{move}: {reason}. Nothing was stored; mend or remove that move.")

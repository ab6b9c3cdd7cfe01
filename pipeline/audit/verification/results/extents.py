"""Pieces, positions, curves and measures must fit the strata. Those of a mesh are recomputed."""

from math import factorial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stratspine.pipeline.audit.verification.faults import Fault, columns, refuse
from stratspine.pipeline.audit.verification.subject import Subject
from stratspine.pipeline.model.arrays import Floats, Ints

ROUNDING = 1e-6


def check_pieces(subject: Subject) -> None:
    points, strata = subject.points, subject.tables["strata"]
    if points["piece_id"].null_count == len(points):
        if points["position"].null_count < len(points):
            raise Fault("its points have positions, but no pieces")
        return
    piece, stratum = (points[name].fill_null(-1).to_numpy() for name in ("piece_id", "stratum_id"))
    _check_assignment(subject, piece, stratum)
    dims, measures = columns(strata, "dim", "measure")
    refuse(
        (measures < 0) | (dims == 0) & (measures >= 0), lambda i: f"stratum {i} has no such measure"
    )
    along, length = points["position"].to_numpy(), np.where(dims == 1, measures, np.nan)
    fits = (along >= 0) & (along <= np.append(length, np.nan)[piece] * (1 + ROUNDING))
    refuse(
        ~fits & ~np.isnan(along),
        lambda i: f"the position of point {subject.vertices[i]} is off its arc",
    )
    if subject.is_derived or subject.coords is None:
        return
    # These are measured from the stored places, which are on the sphere even for a barycentre.
    coords = _embedded(subject, points["coords"])
    _check_curves(subject, stratum, coords)
    if subject.construction["complex"] == "given":
        _check_measures(subject, stratum, coords)
        subject.checked.append("pieces, curves and measures")
    else:
        subject.checked.append("that pieces and curves fit the strata")
        subject.unchecked.append("the pieces of retracted points, curves and measures: estimates")


def _check_assignment(subject: Subject, piece: Ints, stratum: Ints) -> None:
    """A point keeps a regular stratum. From a singular one it goes to a piece that this borders."""
    codims, names = subject.tables["strata"]["codim"].to_numpy(), subject.vertices
    regular = np.append(codims == 0, False)
    refuse(
        (piece < -1) | (piece >= len(codims)), lambda i: f"point {names[i]} is in no stored piece"
    )
    sheets, borders = columns(subject.tables["stratum_borders"], "stratum_id", "border_id")
    size = np.int64(len(regular))
    beside = np.isin(piece * size + stratum, sheets * size + borders) & regular[piece]
    # From distances, which are not stored, a retracted point's piece cannot be found later.
    unplaced = subject.points["coords"].null_count == len(piece)
    excused = ~np.isin(stratum, borders[regular[sheets]]) | unplaced
    right = np.where(regular[stratum], piece == stratum, beside | (piece < 0) & excused)
    refuse(
        ~right, lambda i: f"point {names[i]} cannot have piece_id {subject.points['piece_id'][i]}"
    )


def _embedded(subject: Subject, lists: pa.ChunkedArray) -> Floats:
    return subject.embedded(np.asarray(pc.list_flatten(lists)).reshape(len(lists), -1))


def _check_curves(subject: Subject, stratum: Ints, coords: Floats) -> None:
    rows, strata = subject.tables["curve_points"], subject.tables["strata"]
    (owners, along), (dims, measures) = (
        columns(rows, "stratum_id", "position"),
        columns(strata, "dim", "measure"),
    )
    refuse((owners < 0) | (dims[owners] > 1), lambda i: f"stratum {owners[i]} is no curve or point")
    counts = np.bincount(owners, minlength=len(dims))
    refuse((dims == 0) & (counts != 1), lambda i: f"stratum {i} has {counts[i]} places")
    if not len(rows):
        return
    corners = _embedded(subject, rows["coords"])
    first = np.diff(owners, prepend=-1) > 0
    steps = np.linalg.norm(np.diff(corners, axis=0, prepend=corners[:1]), axis=1) * ~first
    lengths = np.nan_to_num(measures * (dims == 1))[owners] / subject.unit
    true = np.cumsum(steps) - np.cumsum(steps)[np.searchsorted(owners, owners)]
    last = np.diff(owners, append=len(dims)) > 0
    wrong = ~(np.abs(along / subject.unit - true) <= ROUNDING * lengths)
    wrong |= last & (np.abs(true - lengths) > ROUNDING * lengths)
    refuse(
        wrong,
        lambda i: f"the corners of stratum {owners[i]} do not have their positions and length",
    )

    vertices = subject.complex.of_dim(0)[1][:, 0]
    own = vertices[np.unique(stratum[vertices], return_index=True)[1]][owners]
    moved = np.abs(corners - coords[own]).max(axis=1) > ROUNDING
    refuse((dims[owners] == 0) & moved, lambda i: f"stratum {owners[i]} is not where its vertex is")


def _check_measures(subject: Subject, stratum: Ints, coords: Floats) -> None:
    dims, stored = columns(subject.tables["strata"], "dim", "measure")
    true = np.zeros(len(dims))
    for dim in np.unique(dims[dims > 0]).tolist():
        corners = subject.complex.of_dim(dim)[1]
        owners = stratum[corners].min(axis=1)
        own = dims[owners] == dim
        true += np.bincount(owners[own], _volumes(coords[corners[own]]), len(dims))
    with np.errstate(over="ignore"):
        true *= subject.unit ** dims.astype(float)
        floor = (ROUNDING * subject.unit) ** dims.astype(float)
    checkable = (dims > 0) & np.isfinite(true)
    wrong = ~np.isclose(stored, true, ROUNDING, np.where(checkable, floor, 0))
    refuse(checkable & wrong, lambda i: f"stratum {i} measures {true[i]:.9g}, not {stored[i]:.9g}")


def _volumes(simplices: Floats) -> Floats:
    """The product of the singular values of the sides is the volume of the box that they span."""
    sides, dim = simplices[:, 1:] - simplices[:, :1], simplices.shape[1] - 1
    spans = np.linalg.svd(sides, compute_uv=False).prod(axis=1) * (sides.shape[2] >= dim)
    return np.asarray(spans / factorial(dim))

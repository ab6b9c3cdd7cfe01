"""Version 0 of a listed complex must be the input's cells, or a subdivision of them."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stratspine.pipeline.audit.verification.faults import Fault, refuse
from stratspine.pipeline.audit.verification.simplices import places, tokens
from stratspine.pipeline.audit.verification.subject import Subject
from stratspine.pipeline.model.arrays import Floats, Ints


def check_cells(subject: Subject) -> None:
    cells, given = subject.tables["cells"], subject.construction["complex"] == "given"
    if len(cells) and not given:
        raise Fault("it has cells, but its complex was built on points")
    if not given or subject.is_derived:
        return
    if not len(cells):
        subject.unchecked.append("version 0 against the input, whose cells are not stored")
        return
    numbers = cells["source_cell"].to_numpy()
    refuse(np.diff(numbers, prepend=-1) <= 0, lambda i: f"cell {numbers[i]} is stored twice")
    _check_cuts(subject, cells)
    keys, owners = _listed(subject, cells)
    inside, shares = _carried(subject)

    # Lone vertices need no cell.
    complex_, top = subject.complex, np.flatnonzero(shares > 0)
    stray = (places(inside, keys) < 0) & (complex_.dims > 0)
    refuse(stray, lambda i: f"{complex_.name(i)} lies in no cell of the input")
    covered = np.bincount(places(inside[top], keys) + 1, shares[top], len(keys) + 1)[1:]
    refuse(
        np.abs(covered[places(keys, keys)] - 1) > 1e-9,
        lambda i: f"cell {numbers[owners[i]]} is not in version 0, or not just once",
    )

    strata = subject.points["stratum_id"].fill_null(-1).to_numpy()
    of_faces, true = np.full(len(keys) + 1, len(strata)), np.full(len(cells), len(strata))
    vertices, rows = complex_.of_dim(0)
    np.minimum.at(of_faces, places(inside[vertices], keys), strata[rows[:, 0]])
    np.minimum.at(true, owners, of_faces[places(keys, keys)])
    refuse(
        cells["stratum_id"].fill_null(-1).to_numpy() != true,
        lambda i: f"cell {numbers[i]} has another stratum_id than its simplices",
    )
    subject.checked.append("version 0 against the input's cells")


def _check_cuts(subject: Subject, cells: pa.Table) -> None:
    """Every corner of a cell that was cut must be in one of its simplices."""
    corners, cut = cells["vertices"].combine_chunks(), cells["simplices"].combine_chunks()
    size, parts = len(subject.vertices), cut.flatten()
    owners = np.asarray(corners.value_parent_indices(), np.int64)
    own = owners * size + subject.image[_rows(subject, corners)]
    inner = np.asarray(cut.value_parent_indices(), np.int64)[parts.value_parent_indices()]
    missed = ~np.isin(own, inner * size + subject.image[_rows(subject, parts)])
    refuse(
        missed & np.asarray(cut.is_valid())[owners],
        lambda i: (
            f"the simplices of cell {cells['source_cell'][owners[i]]} miss one of its corners"
        ),
    )


def _rows(subject: Subject, lists: pa.Array) -> Ints:
    rows = places(pc.list_flatten(lists), subject.vertices)
    refuse(rows < 0, lambda i: f"a cell has the unknown vertex {pc.list_flatten(lists)[i]}")
    return rows


def _listed(subject: Subject, cells: pa.Table) -> tuple[Ints, Ints]:
    """The key of each face of each simplex of each cell, and the row of that cell."""
    whole, cut = np.asarray(cells["simplices"].is_null()), cells["simplices"].combine_chunks()
    lists = pa.concat_arrays([cells["vertices"].filter(whole).combine_chunks(), cut.flatten()])
    cell = np.concatenate([np.flatnonzero(whole), cut.value_parent_indices()])
    cut_at, words = subject.construction["cut_at"], tokens(len(subject.vertices))
    keys, owners = [], []
    for which, block in _sets(lists.value_parent_indices(), subject.image[_rows(subject, lists)]):
        size = block.shape[1]
        for fewer in range(1, 1 + (size if cut_at is None else min(size, cut_at + 1))):
            faces = np.array(list(combinations(range(size), fewer)))
            keys.append(words[block][:, faces].sum(axis=2).ravel())
            owners.append(np.repeat(cell[which], len(faces)))
    return np.concatenate(keys), np.concatenate(owners)


def _sets(owners: Ints, rows: Ints) -> Iterator[tuple[Ints, Ints]]:
    """The distinct rows of each owner, as the owners that have equally many and a block."""
    bound = rows.max() + 1
    pairs = np.sort(np.asarray(owners, np.int64) * bound + rows)
    owners, rows = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], bound)
    sizes = np.bincount(owners)
    for size in np.unique(sizes[sizes > 0]):
        yield np.flatnonzero(sizes == size), rows[sizes[owners] == size].reshape(-1, size)


def _carried(subject: Subject) -> tuple[Ints, Floats]:
    """For each simplex, the key of the least undivided one around it, and its share of that."""
    complex_ = subject.complex
    keys, shares = complex_.keys.copy(), np.ones(complex_.size)
    divided = np.logical_or.reduce(np.append(subject.is_barycentre, False)[complex_.corners])
    carriers, words = subject.points["carrier"].combine_chunks(), tokens(len(subject.vertices))
    for dim in np.unique(complex_.dims[divided]):
        ids, corners = complex_.of_dim(dim)
        ids, lists = ids[divided[ids]], carriers.take(corners[divided[ids]].ravel())
        (simplex, corner), rows = (
            np.divmod(lists.value_parent_indices(), dim + 1),
            _rows(subject, lists),
        )
        for which, block in _sets(simplex, rows):
            keys[ids[which]], shares[ids[which]] = words[block].sum(axis=1), 0
            if block.shape[1] == dim + 1:  # Its volume is that of its barycentric coordinates.
                own = np.isin(simplex, which)
                place = np.searchsorted(which, simplex[own])
                weights = np.zeros((len(which), dim + 1, dim + 1))
                weights[place, corner[own], (block[place] < rows[own, None]).sum(axis=1)] = 1
                weights /= weights.sum(axis=2, keepdims=True)
                shares[ids[which]] = np.abs(np.linalg.det(weights))
    return keys, shares

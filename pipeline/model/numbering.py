"""`np.unique` and its inverse for integers and rows of them, by sorting packed keys."""

import numpy as np

from stratspine.pipeline.model.arrays import Ints
from stratspine.pipeline.model.limits import check_positions


def unique_rows(rows: Ints, bound: int) -> tuple[Ints, Ints]:
    """The distinct rows in lexicographic order, and where each row went. Entries are < `bound`."""
    check_positions(len(rows))
    bits = max(int(bound) - 1, 1).bit_length()
    width, fitting = rows.shape[1], 63 // bits
    if width > fitting:  # Number the first columns, and let that stand for them.
        heads, head = unique_rows(rows[:, :fitting], bound)
        rest, place = unique_rows(np.c_[head, rows[:, fitting:]], max(bound, len(heads)))
        return np.c_[heads.take(rest[:, 0], axis=0), rest[:, 1:]], place
    keys, place = unique_keys(_packed(rows, bits))
    distinct = np.empty((len(keys), width), rows.dtype)
    for column in distinct.T[::-1]:
        np.bitwise_and(keys, (1 << bits) - 1, out=column, casting="unsafe")
        keys >>= bits
    return distinct, place


def unique_keys(keys: Ints) -> tuple[Ints, Ints]:
    """The distinct keys in order, and where each went. They have 64 bits, and are overwritten."""
    least, most = (int(keys.min()), int(keys.max())) if len(keys) else (0, 0)
    room = 63 - len(keys).bit_length()
    if (most - least) >> room:
        order = _sort(keys & ((1 << room) - 1))
        keys = keys.take(order)
        within = _sort(keys >> room)
        keys, order = keys.take(within), order.take(within)
    else:
        keys -= least
        order = _sort(keys)
        keys += least
    first = np.ones(len(keys), dtype=bool)
    np.not_equal(keys[1:], keys[:-1], out=first[1:])
    rank = np.empty(len(keys), np.int32)
    rank[order] = np.cumsum(first, dtype=np.int32) - 1
    return keys.compress(first), rank


def _packed(rows: Ints, bits: int) -> Ints:
    keys = rows[:, 0].astype(np.int64)
    for column in rows.T[1:]:
        keys <<= bits
        keys |= column
    return keys


def _sort(keys: Ints) -> Ints:
    """Sort stably in place, and return the order. Each key has room for its index, and sorting
    the two as one number is several times faster than `argsort`."""
    bits = len(keys).bit_length()
    keys <<= bits
    keys |= np.arange(len(keys))
    keys.sort()
    order = keys & (1 << bits) - 1
    keys >>= bits
    return order

"""Remove dominated edges at one radius, with each vertex's neighbours as a row of bits."""

from typing import NamedTuple

import numpy as np

from stratspine.pipeline.construct.domination.work import WORTH_A_PASS
from stratspine.pipeline.construct.scalars import unsigned, wide
from stratspine.pipeline.model.arrays import Ints
from stratspine.pipeline.runtime.compiled import inlined

WORD = 63
"""Bits in a word. The sign is left alone."""
BIT_BY_REMAINDER = np.zeros(67, np.int64)
BIT_BY_REMAINDER[(1 << np.arange(WORD)) % 67] = np.arange(WORD)


class Rows(NamedTuple):
    """Each vertex is its own neighbour."""

    bits: Ints
    starts: Ints
    words: Ints
    """`words[starts[v] : starts[v + 1]]` are the only ones of row v that are ever in use."""
    layers: Ints
    """A row of bits for the vertices of each layer."""

    @classmethod
    def without_edges(cls, edges: Ints, layer_of: Ints) -> "Rows":
        n = len(layer_of)
        word, bit = np.divmod(np.arange(n), WORD)
        bits, used = np.zeros((n, word[-1] + 1), np.int64), np.zeros((n, word[-1] + 1), dtype=bool)
        bits[np.arange(n), word] = 1 << bit
        used[edges[:, 0], word[edges[:, 1]]] = used[edges[:, 1], word[edges[:, 0]]] = True
        layers = np.zeros((layer_of.max() + 1, word[-1] + 1), np.int64)
        np.bitwise_or.at(layers, (layer_of, word), 1 << bit)
        return cls(
            bits, np.append(0, np.cumsum(used.sum(axis=1))), used.nonzero()[1].copy(), layers
        )


def peel(rows: Rows, edges: Ints, layers: Ints, by: Ints, log: Ints, room: Ints) -> int:
    """Add the edges, and remove those that are dominated, last first, until few are.

    Only a vertex of the edge's layer may dominate it, and none if that is -1.
    Each is listed in the log, and `by` gets its dominating vertex, which is the first to be tried
    the next time. Returns how many went.
    """
    bits, gone, before = rows.bits, 0, -len(edges)
    for edge in range(len(edges)):
        _flip(bits, edges[edge, 0], edges[edge, 1])
    while gone - before > WORTH_A_PASS * (len(edges) - gone):
        before = gone
        for edge in range(len(edges) - 1, -1, -1):
            a, b = edges[edge, 0], edges[edge, 1]
            if layers[edge] >= 0 and bits[a, b // WORD] >> b % WORD & 1:
                dominating = _dominating(rows, a, b, layers[edge], by[edge], room)
                if dominating >= 0:
                    _flip(bits, a, b)
                    log[gone], by[edge], gone = edge, dominating, gone + 1
    return gone


@inlined
def _flip(bits: Ints, a: int, b: int) -> None:
    bits[a, b // WORD] ^= 1 << wide(b % WORD)
    bits[b, a // WORD] ^= 1 << wide(a % WORD)


@inlined
def _dominating(rows: Rows, a: int, b: int, layer: int, likely: int, room: Ints) -> int:
    """A common neighbour that is adjacent to all the others, or -1.

    One that rules out a candidate rules out all that are not adjacent to it.
    """
    bits, count = rows.bits, 0
    _flip(bits, a, b)  # Without their edge, neither end is a neighbour of the other.
    for at in range(rows.starts[a], rows.starts[a + 1]):
        word, row = unsigned(rows.words[unsigned(at)]), unsigned(count)
        common = bits[unsigned(a), word] & bits[unsigned(b), word]
        room[row, 0], room[row, 1], room[row, 2] = (
            word,
            common,
            common & rows.layers[unsigned(layer), word],
        )
        count += common != 0
    is_common = (bits[a, likely // WORD] & bits[b, likely // WORD]) >> likely % WORD & 1
    _flip(bits, a, b)
    if is_common and _blocker(bits, likely, room, count) < 0:
        return likely
    for at in range(count):
        while room[at, 2]:
            candidate = room[at, 0] * WORD + _lowest(room[at, 2])
            blocker = _blocker(bits, candidate, room, count)
            if blocker < 0:
                return wide(candidate)
            for other in range(at, count):
                row = unsigned(other)
                room[row, 2] &= bits[unsigned(blocker), unsigned(room[row, 0])]
    return -1


@inlined
def _blocker(bits: Ints, candidate: int, room: Ints, count: int) -> int:
    """A common neighbour that is not adjacent to the candidate, or -1."""
    for at in range(count - 1, -1, -1):
        row = unsigned(at)
        missed = room[row, 1] & ~bits[unsigned(candidate), unsigned(room[row, 0])]
        if missed:
            return wide(room[row, 0] * WORD + _lowest(missed))
    return -1


@inlined
def _lowest(word: int) -> int:
    return wide(BIT_BY_REMAINDER[unsigned(word & -word) % unsigned(len(BIT_BY_REMAINDER))])

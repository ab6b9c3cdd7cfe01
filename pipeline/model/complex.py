"""A finite simplicial complex, held as one array of simplices and one of facets per dimension."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from stratspine.pipeline.model.arrays import Ints, Mask
from stratspine.pipeline.model.faces import as_positions, faces_below
from stratspine.pipeline.model.limits import Limits, check_positions
from stratspine.pipeline.model.numbering import unique_rows

T = TypeVar("T", bound=np.generic)


@dataclass(frozen=True)
class Complex:
    """Simplex ids count from 0 by dimension, then in lexicographic order of the vertices.

    An array with a value per simplex is indexed by id; `split` cuts it by dimension.

    >>> Complex.generated_by([np.array([[3, 5, 8]]), np.array([[8, 9]])]).f_vector
    [4, 4, 1]
    """

    vertices: Ints
    """Ascending vertex ids. The arrays below name a vertex by its position here."""
    simplices: tuple[Ints, ...]
    """For each dimension, a row of ascending vertex positions per simplex."""
    facets: tuple[Ints, ...]
    """`facets[d][i, j]` is the row in `simplices[d - 1]` of simplex `i` without its vertex `j`."""

    @classmethod
    def generated_by(cls, generators: Iterable[Ints], limits: Limits = Limits()) -> "Complex":
        """The given simplices, as rows of distinct vertex ids, and all their faces."""
        blocks = [block for block in generators if len(block)]
        limits.check_dimension(max(block.shape[1] for block in blocks) - 1)
        vertices, position = as_positions(blocks)
        del blocks
        above = np.empty((0, max(rows.shape[1] for rows in position) + 1), np.int32)
        simplices: list[Ints] = []
        facets: list[Ints] = []
        while size := above.shape[1] - 1:
            limits.check_listing(sum(map(len, simplices)), above.size * size)
            given = [rows for rows in position if rows.shape[1] == size]
            above, rows = faces_below(above, given, len(vertices))
            simplices.append(above)
            facets.append(rows)
        limits.check_simplices(sum(map(len, simplices)))
        check_positions(sum(rows.size for rows in simplices))
        none = np.empty((len(vertices), 0), np.int32)
        return cls(vertices, tuple(simplices[::-1]), (none, *facets[:0:-1]))

    @property
    def dim(self) -> int:
        return len(self.simplices) - 1

    @property
    def f_vector(self) -> list[int]:
        return [len(rows) for rows in self.simplices]

    @property
    def edges(self) -> Ints:
        """`simplices[1]`, or no rows in a complex of points alone."""
        return self.simplices[1] if self.dim else np.empty((0, 2), np.int32)

    @cached_property
    def offsets(self) -> list[int]:
        """The first id of each dimension, then the number of simplices."""
        return [0, *accumulate(self.f_vector)]

    def __len__(self) -> int:
        return self.offsets[-1]

    def dims(self) -> Ints:
        return np.repeat(np.arange(self.dim + 1, dtype=np.int8), self.f_vector)

    def split(self, per_simplex: NDArray[T]) -> list[NDArray[T]]:
        return np.split(per_simplex, self.offsets[1:-1])

    def simplex(self, id_: int) -> list[int]:
        """The vertex ids of one simplex."""
        dim = bisect_right(self.offsets, id_) - 1
        return self.vertices[self.simplices[dim][id_ - self.offsets[dim]]].tolist()  # type: ignore[no-any-return]

    def without(self, id_: int, vertex: int) -> int:
        """The id of the facet of a simplex that lacks this vertex."""
        vertices = self.simplex(id_)
        dim = len(vertices) - 1
        row = self.facets[dim][id_ - self.offsets[dim], vertices.index(vertex)]
        return int(row) + self.offsets[dim - 1]

    def labelled(self) -> Iterator[Ints]:
        """For each dimension, the simplices as rows of vertex ids."""
        return (self.vertices[rows] for rows in self.simplices)

    def facet_ids(self, dim: int) -> Ints:
        """`facets[dim]` as simplex ids."""
        return np.ascontiguousarray(self.facets[dim] + self.offsets[max(dim - 1, 0)])

    def closure(self, marked: Mask) -> Mask:
        """The marked simplices and all their faces."""
        closed = marked.copy()
        by_dim = self.split(closed)
        for dim in range(self.dim, 0, -1):
            by_dim[dim - 1][self.facets[dim][by_dim[dim]]] = True
        return closed

    def principal(self) -> Mask:
        """For each simplex, whether it is a face of no other."""
        principal = np.ones(len(self), dtype=bool)
        for dim in range(1, self.dim + 1):
            principal[self.facet_ids(dim)] = False
        return principal

    def over_vertices(self, fold: np.ufunc, per_vertex: NDArray[T]) -> NDArray[T]:
        """For each simplex, `fold` (such as `np.minimum`) of the values at its vertices."""
        first = per_vertex[0]
        if (per_vertex == first).all() and fold(first, first) == first:
            return np.full(len(self), first)
        folded = [per_vertex]
        for rows, facets in zip(self.simplices[1:], self.facets[1:], strict=True):
            folded.append(fold(folded[-1].take(facets[:, -1]), per_vertex.take(rows[:, -1])))
        return np.concatenate(folded)

    def subcomplex(self, keep: Mask) -> "Complex":
        """The simplices marked in `keep`, which must hold the faces of each."""
        kept = [mask for mask in self.split(keep) if mask.any()]
        row = [np.cumsum(mask, dtype=np.int32) - 1 for mask in kept]
        simplices = [
            row[0][self.simplices[d].compress(mask, axis=0)] for d, mask in enumerate(kept)
        ]
        facets = [row[d - 1][self.facets[d].compress(mask, axis=0)] for d, mask in enumerate(kept)]
        return Complex(self.vertices[kept[0]], tuple(simplices), tuple(facets))

    def ids(self, rows: Ints) -> Ints:
        """The ids of simplices of one dimension, given as rows of vertex ids; -1 if absent."""
        dim = rows.shape[1] - 1
        if dim > self.dim:
            return np.full(len(rows), -1)
        position = np.searchsorted(self.vertices, rows).clip(max=len(self.vertices) - 1)
        known = (self.vertices[position] == rows).all(axis=1)
        both = np.concatenate([self.simplices[dim], np.sort(position, axis=1)])
        own, wanted = np.split(unique_rows(both, len(self.vertices))[1], [self.f_vector[dim]])
        row = np.searchsorted(own, wanted).clip(max=len(own) - 1)
        return np.where(known & (own[row] == wanted), row + self.offsets[dim], -1)

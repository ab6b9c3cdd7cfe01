"""Work that is timed within a process of its own: `python -m benchmarks.tasks NAME ARGUMENTS`.

Each task imports its library and loads its input before its clock starts. For peers, that is to
their advantage against a whole `stratspine run`.
"""

import json
import sys
from collections import Counter
from itertools import pairwise
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

import numpy as np

from stratspine.pipeline.model.arrays import Floats, Ints
from stratspine.pipeline.model.filtered import SLACK

Answer = dict[str, Any]


def _points(path: str) -> Floats:
    """Distinct points, in their order, from the first two or three columns."""
    points = np.loadtxt(path, delimiter=",", skiprows=1)[:, :3]
    return points[np.sort(np.unique(points, axis=0, return_index=True)[1])]


def _simplices(path: str) -> list[Ints]:
    return list(np.load(path).values())


def scipy_delaunay(path: str) -> Answer:
    from scipy.spatial import Delaunay

    points, start = _points(path), perf_counter()
    Delaunay(points)
    return {"seconds": perf_counter() - start}


def gudhi_alpha(path: str, radius: str) -> Answer:
    import gudhi

    points, start = _points(path), perf_counter()
    tree = gudhi.AlphaComplex(points=points).create_simplex_tree(float(radius) ** 2)
    return _gudhi_homology(tree, start)


def gudhi_barcode(path: str, size: str) -> Answer:
    """Of the alpha complex on the first so many points."""
    import gudhi

    points, start = np.loadtxt(path, delimiter=",", skiprows=1, max_rows=int(size)), perf_counter()
    gudhi.AlphaComplex(points=points).create_simplex_tree().persistence(2)
    return {"seconds": perf_counter() - start}


def ripser_up_to(path: str, size: str, degree: str, length: str) -> Answer:
    """Of the first so many points, with edges up to this length."""
    from ripser import ripser

    points, start = np.loadtxt(path, delimiter=",", skiprows=1, max_rows=int(size)), perf_counter()
    ripser(points, int(degree), float(length))
    return {"seconds": perf_counter() - start}


def write_sample(path: str, space: str, size: str, noise: str) -> Answer:
    """In a process of its own, since children inherit their parent's peak memory."""
    import pyarrow.csv

    from stratspine import sample

    pyarrow.csv.write_csv(sample(space, int(size), float(noise)), path)
    return {}


def gudhi_delaunay_rips(path: str, radius: str) -> Answer:
    """GUDHI's triangulation, without the simplices that have a long edge. It is a check only."""
    import gudhi

    points, start = _points(path), perf_counter()
    tree = gudhi.DelaunayComplex(points=points).create_simplex_tree()
    tree.reset_filtration(0)
    edges = np.array([simplex for simplex, _ in tree.get_skeleton(1) if len(simplex) == 2])
    lengths = np.linalg.norm(points[edges[:, 0]] - points[edges[:, 1]], axis=1)
    for edge in edges[lengths > 2 * float(radius) * SLACK].tolist():
        tree.assign_filtration(edge, 1)
    tree.make_filtration_non_decreasing()
    tree.prune_above_filtration(0)
    return _gudhi_homology(tree, start)


def gudhi_ready(path: str) -> Answer:
    import gudhi

    blocks, start, tree = _simplices(path), perf_counter(), gudhi.SimplexTree()
    for block in blocks:
        tree.insert_batch(block.T, np.zeros(len(block)))
    return _gudhi_homology(tree, start)


def _gudhi_homology(tree: Any, start: float) -> Answer:
    tree.compute_persistence(2, persistence_dim_max=True)
    homology = tree.betti_numbers()
    return {"seconds": perf_counter() - start, "homology": homology, "size": tree.num_simplices()}


def geoph_barcode(path: str, radius: str) -> Answer:
    import geoph

    points, start = _points(path), perf_counter()
    diagrams = geoph.delaunayRipsPersistenceDiagram(points, reduced_homology=False)
    seconds, length = perf_counter() - start, 2 * float(radius) * SLACK
    homology = [sum(birth <= length < death for birth, death in bars) for bars in diagrams]
    return {"seconds": seconds, "homology": homology}


def ripser_barcode(path: str, degree: str) -> Answer:
    from ripser import ripser

    data, start = np.loadtxt(path, delimiter=","), perf_counter()
    bars = ripser(data, int(degree), distance_matrix=data.shape[0] == data.shape[1])["dgms"]
    return {"seconds": perf_counter() - start, "bars": [each.tolist() for each in bars]}


def save_complex(warehouse: str, path: str) -> Answer:
    """In a process of its own, since children inherit their parent's peak memory."""
    from stratspine import Warehouse
    from stratspine.pipeline.model.lists import blocks_by_size

    np.savez(path, *blocks_by_size(Warehouse(warehouse).complex_at(1, 0)["vertices"]))
    return {}


def ready(path: str) -> Answer:
    """From the arrays that `gudhi_ready` gets to a committed warehouse."""
    from stratspine.pipeline.model.source import Source

    vertices, *blocks = _simplices(path)
    source = Source("ready", path, "", vertices.ravel(), facets=tuple(blocks))
    return _staged(source, singular=[0])


def stages(path: str, options: str) -> Answer:
    return _staged(path, **json.loads(options))


def _staged(data: object, **options: Any) -> Answer:
    from stratspine import run

    Path("staged.duckdb").unlink(missing_ok=True)
    marks: list[tuple[str, float]] = []

    def mark(message: str) -> None:
        marks.append((message.partition(":")[0], perf_counter()))

    start = perf_counter()
    result = run(data, "staged.duckdb", progress=mark, **options)
    mark("end")
    spent = Counter[str]()
    for (stage, begun), (_, ended) in pairwise(marks):
        spent[stage] += ended - begun
    return result.to_dict() | {"seconds": marks[-1][1] - start, "stages": spent}


def query(warehouse: str, what: str) -> Answer:
    """The median time of a question about the run named `small`, opening the file included."""
    from stratspine import Warehouse, rounds

    store, times = Warehouse(warehouse), []
    for _ in range(11):
        start = perf_counter()
        rows = rounds(store, "small") if what == "history" else store.complex_at("small", 2)
        times.append(perf_counter() - start)
    return {"seconds": median(times), "rows": len(rows)}


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))

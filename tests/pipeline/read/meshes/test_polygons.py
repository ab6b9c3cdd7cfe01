import numpy as np
import pytest

from stratspine import run
from tests.data import CASES
from tests.pipeline.read.samples import lines, parse, simplices


def obj(points, *faces):
    return lines(points, before="v ") + lines((np.add(face, 1) for face in faces), before="f ")


def skyline(rng):
    """The outline of unit columns, with a corner at every lattice point, and its area."""
    heights = rng.integers(1, 5, rng.integers(2, 7))
    outline = [(x, 0) for x in range(len(heights) + 1)]
    for x, height in reversed(list(enumerate(heights))):
        while outline[-1][1] != height:
            outline.append((x + 1, outline[-1][1] + np.sign(height - outline[-1][1])))
        outline.append((x, height))
    outline += [(0, y) for y in range(heights[0] - 1, 0, -1)]
    return outline, [*range(len(outline))], heights.sum(), 0


def plate(rng):
    """A row of square holes, each reached by a slit that the outline runs along twice."""
    holes, points, face = int(rng.integers(1, 4)), [], []
    for x in range(0, 3 * holes, 3):
        face += [len(points) + corner for corner in (0, 1, 2, 3, 4, 1, 0)]
        points += [(x + 1, 0), (x + 1, 1), (x + 1, 2), (x + 2, 2), (x + 2, 1)]
    face += range(len(points), len(points) + 4)
    return [*points, (3 * holes, 0), (3 * holes, 3), (0, 3), (0, 0)], face, 8 * holes, holes


@pytest.mark.parametrize("shape", [skyline, plate])
def test_triangles_fill_a_polygon_in_its_winding_and_keep_its_sides(shape):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        points, face, area, holes = shape(rng)
        turn = np.linalg.qr(rng.normal(size=(3, 3)))[0] if seed % 2 else np.eye(3)
        source = parse(obj(points @ turn[:2], np.roll(face, seed)), "a.obj")
        [block] = source.cells
        a, b, c = source.coords[block.simplices.T]
        areas = np.cross(b - a, c - a) @ np.cross(*turn[:2]) / 2
        assert (areas.min() > -1e-9, areas.sum()) == (True, pytest.approx(area)), seed
        edges = {frozenset(pair) for t in simplices(source) for pair in (t[:2], t[1:], t[::2])}
        assert {*map(frozenset, zip(face, np.roll(face, 1), strict=True))} <= edges, seed
        assert len(points) - len(edges) + len(simplices(source)) == 1 - holes, seed
        assert source.warnings == (), seed


def test_a_washer_is_one_sheet():
    result = run(CASES / "declared/washer_keyhole.obj", singular="auto")
    assert (result.homology, [stratum["dim"] for stratum in result.strata]) == ([1, 1, 0], [2])


def test_cubes_that_share_a_square_cut_it_once():
    result = run(CASES / "declared/cubes_share_face_quads.obj", singular="auto")
    assert result.homology == [1, 0, 2]
    assert [stratum["dim"] for stratum in result.strata].count(2) == 3


def test_a_polygon_that_is_listed_backwards_has_the_same_triangles_turned_over():
    pentagon = [(0, 0, 0), (2, 0, 0), (3, 1, 0), (1, 3, 0), (-1, 1, 0)]
    source = parse(obj(pentagon, range(5), [2, 1, 0, 4, 3]), "a.obj")
    a, b, c = source.coords[source.cells[0].simplices.T]
    assert np.sign(np.cross(b - a, c - a)[:, 2]).tolist() == [1, 1, 1, -1, -1, -1]
    assert simplices(source) == {(0, 1, 2), (0, 2, 3), (0, 3, 4)}


def test_a_diagonal_gives_way_to_another_polygons():
    hinge = [(0, 0, 0), (1, 0, 0), (2, 0, 0), (1, 1, 0), (1, -1, 0)]
    source = parse(obj(hinge, [0, 1, 2, 3], [2, 1, 0, 4]), "a.obj")
    assert simplices(source) == {(0, 1, 3), (1, 2, 3), (0, 1, 4), (1, 2, 4)}


def test_cells_keep_their_numbers_and_their_winding():
    square = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (2, 2, 2)]
    source = parse(obj(square, [3, 2, 1, 0], [4, 1, 2]) + "l 1 5 4\n", "a.obj")
    cells = {
        number: (block.vertices[row].tolist(), block.simplices[block.owners == row].tolist())
        for block in source.cells
        for row, number in enumerate(block.numbers)
    }
    assert cells == {
        0: ([3, 2, 1, 0], [[3, 2, 1], [3, 1, 0]]),
        1: ([4, 1, 2], [[4, 1, 2]]),
        2: ([0, 4, 3], [[0, 4], [4, 3]]),
    }

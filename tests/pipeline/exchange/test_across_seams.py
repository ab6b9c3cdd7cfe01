"""No line of a picture or of a mesh runs from one side of a periodic box to the other."""

import numpy as np
import pytest

from stratspine import Result, Warehouse, export, run
from stratspine.pipeline.read.dispatch import read
from stratspine.pipeline.record.stored import StoredRun
from stratspine.pipeline.reporting.scene import Views

TURN = np.linspace(0, 2 * np.pi, 60, endpoint=False)
SPACES = {
    "a ring on the date line": (
        np.c_[(360 + 20 * np.cos(TURN)) % 360 - 180, 20 * np.sin(TURN)],
        {"metric": "geographic", "radius": 150},
    ),
    "a ring around a corner": (
        40 * np.c_[np.cos(TURN), np.sin(TURN)] % 360,
        {"period": 360, "radius": 3},
    ),
    "a line around a torus": (np.degrees(np.c_[TURN, TURN]), {"period": 360, "radius": 5}),
}


@pytest.fixture(scope="module", params=SPACES)
def loop(request, tmp_path_factory):
    points, options = SPACES[request.param]
    warehouse = Warehouse(tmp_path_factory.mktemp("seams") / "w.duckdb")
    assert run(points, warehouse, **options).homology[:2] == [1, 1]
    return warehouse, options


def longest(positions, edges):
    """As a share of the whole."""
    return np.abs(np.subtract(*positions[edges.T])).max() / np.ptp(positions, axis=0).max()


def test_pictures_have_only_short_lines(loop):
    warehouse, _ = loop
    portrait = Result.load(warehouse, 1).found.portrait()
    assert longest(portrait.positions, portrait.segments[:, 1:]) < 0.1
    stored = StoredRun.load(warehouse, 1)
    scene = Views.of(warehouse, stored, stored).scene
    drawn = scene.layered.complex
    edges = drawn.edges[drawn.split(scene.at(0))[1]]
    assert len(edges) >= 59
    assert longest(scene.positions, edges) < 0.1


@pytest.mark.parametrize("pieces", [False, True])
def test_a_mesh_has_only_short_lines_and_reads_back_whole(loop, tmp_path, pieces):
    warehouse, options = loop
    [note] = export(warehouse, 1, tmp_path / "loop.vtk", pieces=pieces)
    assert "cross a seam" in note
    mesh = read(tmp_path / "loop.vtk")
    assert np.abs(np.subtract(*mesh.coords[mesh.facets[-1].T])).max() < 10
    geometry = {key: value for key, value in options.items() if key != "radius"}
    assert run(tmp_path / "loop.vtk", columns="x,y", **geometry).homology[1] == 1

import numpy as np
import pytest
import trimesh
from scipy.spatial.distance import pdist

from stratspine import pipeline
from stratspine.pipeline.drawing import graph_layout, portrait
from stratspine.pipeline.drawing.layout import lay_out
from stratspine.pipeline.model.geometry import Geometry
from stratspine.pipeline.record.stored import StoredRun
from stratspine.pipeline.reporting.scene import Scene
from tests.warehouses import kept_open

ANGLES = np.linspace(0, 2 * np.pi, 24, endpoint=False)
CIRCLE = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])


def stored(warehouse, data, **options):
    return StoredRun.load(warehouse, pipeline.run(data, warehouse, **options).run_id)


def layout_of(run, geometry=None):
    return lay_out(
        run.record.tables, run.layered.complex, geometry or Geometry(), own_axes=not geometry
    )


def scene_of(run, **options):
    return Scene.of(run, layout_of(run).normalised(), 0 * run.layered.codims, **options)


def drawn(scene, version):
    return [scene.layered.complex.simplex(id_) for id_ in np.flatnonzero(scene.at(version))]


def test_a_small_run_is_drawn_whole_even_where_simplices_come_back(examples):
    edge = [50], [1, 50]
    moves = [("expand", *edge), ("collapse", *edge), ("expand", *edge)]
    result = pipeline.deform(examples, "tetrahedron", moves, version=0, spine=True)
    with kept_open(examples):
        scene = scene_of(StoredRun.load(examples, result.run_id))
        for version in range(result.rounds + 1):
            true = examples.complex_at(result.run_id, version)["vertices"].to_pylist()
            assert drawn(scene, version) == [simplex for simplex in true if len(simplex) <= 3]


def test_a_thinned_pinched_torus_is_still_one(demo):
    run = StoredRun.load(demo, "pinched_torus")
    scene = scene_of(run, most=2500)
    assert len(scene.spans) <= 2500
    assert "thinned: 543 vertices" in scene.notes[0]
    assert scene.at(0).sum() > scene.at(5).sum()
    [apex] = np.flatnonzero(scene.layered.codims)
    assert (scene.positions[apex] == scene_of(run).positions[run.layered.codims > 0]).all()
    _, b1, b2 = pipeline.run(drawn(scene, 5), format="facets").homology
    assert b1 == 1 <= b2  # Merging can fold a few triangles into small bubbles.


@pytest.mark.parametrize(("dim", "drawn_dim"), [(2, 2), (3, 3), (7, 3)])
def test_a_flat_circle_keeps_its_distances_in_any_dimension(warehouse, dim, drawn_dim):
    rotation = np.linalg.qr(np.random.default_rng(0).normal(size=(dim, dim)))[0][:2]
    layout = layout_of(stored(warehouse, CIRCLE @ rotation + 5e6, radius=0.2, complex="rips"))
    assert layout.positions.shape == (24, drawn_dim)
    assert pdist(layout.positions) == pytest.approx(pdist(CIRCLE), abs=1e-6)
    assert ["100% of the variance" in note for note in layout.notes] == [True] * (dim > 3)


@pytest.mark.parametrize(("lift", "drawn_dim"), [(0, 2), (0.02, 2), (0.5, 3)])
def test_a_graph_is_drawn_flat_if_it_lies_in_a_plane_but_for_its_thickness(lift, drawn_dim):
    rotation = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]
    coords = np.c_[CIRCLE, lift * np.cos(2 * ANGLES)] @ rotation
    positions = pipeline.run(coords, radius=0.25).found.portrait().positions[:24]
    assert positions.shape[1] == drawn_dim
    assert np.corrcoef(pdist(positions), pdist(coords))[0, 1] > 0.999


def test_a_large_mesh_is_drawn_as_a_coarser_one_of_nearly_its_area(tmp_path, monkeypatch):
    monkeypatch.setattr(portrait, "MOST_TRIANGLES", 600)
    trimesh.creation.icosphere(3).export(tmp_path / "ball.ply")
    drawn = pipeline.run(tmp_path / "ball.ply").found.portrait()
    assert (len(drawn.triangles) <= 600, "1,280 triangles" in drawn.notes[0]) == (True, True)
    area = trimesh.triangles.area(drawn.positions[drawn.triangles[:, 1:]]).sum()
    assert area == pytest.approx(4 * np.pi, rel=0.1)


def test_points_on_a_line_are_drawn_in_the_plane(warehouse):
    scene = scene_of(stored(warehouse, [[10.0], [11.0], [14.0]], radius=1))
    assert scene.positions.tolist() == [[-1, 0], [-0.5, 0], [1, 0]]


@pytest.mark.parametrize("relaxed", [0, 100])
def test_two_cycles_without_coordinates_become_two_rings(warehouse, monkeypatch, relaxed):
    monkeypatch.setattr(graph_layout, "RELAXED_VERTICES", relaxed)
    edges = [[start + i, start + (i + 1) % 30] for start in (0, 30) for i in range(30)]
    rings = layout_of(stored(warehouse, edges, format="facets")).positions.reshape(2, 30, 2)
    centres = rings.mean(axis=1, keepdims=True)
    radii = np.linalg.norm(rings - centres, axis=2)
    assert radii.min() > 0.8 * radii.max()
    assert np.linalg.norm(centres[0] - centres[1]) > 2 * radii.max()


def test_added_vertices_are_placed_even_when_all_their_neighbours_are_gone(warehouse):
    pipeline.run(np.vstack([CIRCLE, [[5, 5]]]), warehouse, radius=0.2)
    moves = [("expand", [30], [0, 30]), ("expand", [31], [24, 31]), ("collapse", [24], [24, 31])]
    pipeline.deform(warehouse, 1, moves)
    last = pipeline.deform(warehouse, 2, [("expand", [32], [31, 32])]).run_id
    positions = layout_of(StoredRun.load(warehouse, last)).positions
    assert (positions[:24] == CIRCLE).all()
    assert np.linalg.norm(positions[[24, 26]] - positions[[0, 25]], axis=1).max() < 0.2
    assert pdist(positions).min() > 0

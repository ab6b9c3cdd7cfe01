import shlex

import duckdb
import numpy as np
import pyarrow as pa
import pytest
from scipy.spatial.distance import pdist

from stratspine import InputError, batch, run, verify
from stratspine.pipeline.model.geometry import Geometry
from tests.data import CASES
from tests.pipeline.audit.tampering import Forger
from tests.pipeline.read.samples import lines, parse

TURN = np.arange(0, 360, 15.0)
DATELINE = CASES / "declared/ring_dateline.csv"
RINGS = {
    "period": (np.c_[TURN - 180, TURN % 2], {"period": [360, 0], "radius": 9}),
    "pole": (np.c_[TURN, [89] * 24], {"metric": "geographic", "radius": 20}),
    "cosine": (
        np.c_[np.cos(np.radians(TURN)), np.sin(np.radians(TURN))] * 2 ** (TURN[:, None] % 7),
        {"metric": "cosine", "radius": 0.2},
    ),
}


def test_a_chord_is_as_short_as_the_docs_say():
    equator = Geometry("geographic").embed(np.array([[179.5, 0], [-179.5, 0]]))
    assert pdist(equator) == pytest.approx(111.19508 * (1 - np.radians(1) ** 2 / 24))
    rows = np.random.default_rng(0).normal(size=(9, 5))
    np.testing.assert_allclose(
        pdist(Geometry("cosine").embed(rows)) ** 2 / 2, pdist(rows, "cosine")
    )


@pytest.mark.parametrize(
    "geometry",
    [
        Geometry("geographic", middle=(180, 0)),
        Geometry("geographic", latitude_first=True, middle=(0, 0)),
        Geometry(period=(0, 90), middle=(0, 45)),
    ],
)
def test_restoring_undoes_embedding(geometry):
    given = np.random.default_rng(0).uniform(0, 90, (20, 2))
    np.testing.assert_allclose(geometry.restore(geometry.embed(given)), given)


@pytest.mark.parametrize("name", RINGS)
def test_a_ring_closes_keeps_its_coordinates_and_verifies(name, warehouse):
    points, options = RINGS[name]
    assert run(points, warehouse, subdivide=True, **options).homology[:2] == [1, 1]
    stored = warehouse.query("select coords from points order by vertex")["coords"].to_pylist()
    assert stored[:24] == points.tolist()
    assert verify(warehouse, 1).fault is None
    with duckdb.connect(warehouse.path) as connection:
        for vertex in (3, 30):
            moved = f"update points set coords = [coords[1] + 1, coords[2]] where vertex = {vertex}"
            assert "barycentre" in Forger(connection, 1).verdict(moved).fault


def test_random_pairs_of_angles_are_a_torus():
    angles = np.random.default_rng(0).uniform(-180, 180, (4000, 2))
    assert run(angles, period=360).homology[:3] == [1, 2, 1]


def test_an_automatic_run_is_repeated_by_its_flags(cli, warehouse):
    np.savetxt("ring.csv", RINGS["period"][0], delimiter=",")
    flags = run("ring.csv", period="360,0").construction["chosen"]["flags"]
    cli("run", "ring.csv", *shlex.split(flags))
    betti = warehouse.query("select rank from betti where perversity = 'ordinary' order by degree")
    assert betti[0].to_pylist()[:2] == [1, 1]


def test_points_that_the_geometry_identifies_are_duplicates(warehouse):
    places = [[180, 10], [-180, 10], [20, 90], [-70, 90], [370.1, 0], [10.1, 0]]
    assert run(places, warehouse, metric="geographic", radius=1).f_vector == [3]
    assert run([[1, 2, 3], [0.1, 0.2, 0.3]], warehouse, metric="cosine", radius=1).f_vector == [1]
    assert [verify(warehouse, run_id).fault for run_id in (1, 2)] == [None, None]


def test_a_period_glues_the_sides_of_a_mesh():
    ids = np.arange(1, 17).reshape(4, 4)
    squares = [ids[i : i + 2, j : j + 2].ravel()[[0, 1, 3, 2]] for i in range(3) for j in range(3)]
    text = lines(np.argwhere(ids), before="v ", after=" 0") + lines(squares, before="f ")
    assert run(parse(text, "a.obj"), period=[3, 3, 0]).homology == [1, 2, 1]


def test_degrees_on_the_globe_draw_a_warning_until_a_metric_is_chosen():
    assert run(DATELINE).warnings[0].endswith("give --metric geographic")
    assert run(DATELINE, metric="euclidean", radius=1).warnings == []
    assert run(DATELINE, metric="geographic").homology[:2] == [1, 1]


@pytest.mark.usefixtures("_no_worker_process")
def test_latitude_and_longitude_go_by_their_names_also_in_a_batch(warehouse):
    table = pa.table({"site": ["a"] * 24, "Lat": [89.0] * 24, "depth": TURN % 7, "Lon": TURN})
    options = {"group_by": "site", "metric": "geographic", "radius": 20, "workers": 1}
    batch(table, warehouse, **options)
    assert batch(table, warehouse, **options).skipped == 1
    betti = warehouse.query("select rank from betti where perversity = 'ordinary' order by degree")
    assert betti[0].to_pylist()[:2] == [1, 1]
    assert verify(warehouse, 1).ok


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ([[1, 2]], {"metric": "taxi"}, "unknown"),
        ([[1, 2]], {"period": "360,deg"}, "not 'deg'"),
        ([[1, 2]], {"period": [1, 2, 3]}, "has 3 values"),
        ([[1, 2]], {"period": 1, "metric": "cosine"}, "clash"),
        ([[1, 2], [0, 0]], {"metric": "cosine"}, "point 1 is all zeros"),
        ([[10, 120]], {"metric": "geographic"}, "has the latitude 120"),
        ([[1, 2, 3]], {"metric": "geographic"}, "has 3 coordinates"),
        ([[0, 1]], {"format": "facets", "period": 1}, "has no coordinates"),
    ],
)
def test_a_geometry_that_does_not_fit_is_refused(data, options, message):
    with pytest.raises(InputError, match=message):
        run(data, radius=1, **options)

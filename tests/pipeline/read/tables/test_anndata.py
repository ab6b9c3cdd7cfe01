import h5py
import numpy as np
import pytest

from stratspine import ReadOptions, run
from stratspine.pipeline.read import read
from tests.data import CASES
from tests.pipeline.read.samples import hdf5, parse

OBS = {"obs/x": [1.0, 2, 3], "obs/y": [4.0, 5, 6], "var/_index": [b"g", b"h"], "X": np.eye(3, 2)}


def test_columns_of_obs_are_not_taken_for_the_matrix():
    path = CASES / "declared/ad_obs_xy.h5ad"
    with h5py.File(path) as root:
        expected = np.c_[root["obs/x"], root["obs/y"]]
    assert read(path, ReadOptions(columns=("x", "y"))).coords.tolist() == expected.tolist()


@pytest.mark.parametrize(
    ("columns", "first"), [(None, [1, 4]), (("X",), [1, 0]), (("y", "X[1]"), [4, 0])]
)
def test_an_exact_name_wins(columns, first):
    assert parse(hdf5(OBS), columns=columns).coords[0].tolist() == first


def test_an_embedding_may_be_a_data_frame():
    path = CASES / "declared/cells_obsm_frame.h5ad"
    assert run(path, columns="X_umap", radius=0.2).homology == [1, 1]


def test_categories_of_every_version_become_their_text():
    source = read(CASES / "declared/cells_old_categories.h5ad", ReadOptions(columns=("X_umap",)))
    assert source.values["stage"].texts[:3] == ["late", "early", None]
    oldest = {
        "obs": np.array([(1,), (0,), (-1,)], [("stage", "i1")]),
        "obsm": np.ones(3, [("X_umap", "f4", 2)]),
        "uns/stage_categories": [b"early", b"late"],
        "var": [0],
    }
    assert parse(hdf5(oldest)).values["stage"].texts == ["late", "early", None]

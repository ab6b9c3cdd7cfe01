"""The shortcuts that large files take give what the plain way does."""

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from stratspine import InputError
from stratspine.pipeline.read import read, read_bytes
from stratspine.pipeline.read.places.copies import first_copies
from stratspine.pipeline.read.text import delimited

TABLE = b'x,y,note\n# first\n0,1,a\n\n,,\n2,3,"two\nlines"\n% more\n4,5, "c"\n6,7,d # last\n'


@pytest.mark.parametrize("block", [0, 1, 5, 9, 1000])
def test_a_table_is_the_same_wherever_its_blocks_end(monkeypatch, block):
    monkeypatch.setattr(delimited, "BLOCK", block)
    source = read_bytes(TABLE, "t.csv")
    assert source.coords.tolist() == [[0, 1], [2, 3], [4, 5], [6, 7]]
    assert source.values["note"].texts == ["a", "two\nlines", "c", "d"]
    with pytest.raises(InputError, match="line 11"):
        read_bytes(TABLE + b"8,oops,e\n", "t.csv")


@pytest.mark.parametrize("dim", [1, 2, 3, 5])
@pytest.mark.parametrize("tolerance", [1e-9, 2e-4, 1e-2])
def test_no_near_pair_is_sifted_out(dim, tolerance):
    rng = np.random.default_rng(dim)
    points, steps = rng.random((300, dim)), rng.normal(size=(300, dim))
    steps *= rng.uniform(0.8, 1.2, (300, 1)) / np.linalg.norm(steps, axis=1, keepdims=True)
    points = np.vstack([points, points + tolerance * steps, points[:20]])
    clusters = connected_components(cdist(points, points) <= tolerance)[1].tolist()
    assert first_copies(points, tolerance).tolist() == [*map(clusters.index, clusters)]


def test_a_mesh_of_fluent_is_named_and_not_called_damaged(tmp_path):
    (path := tmp_path / "pipe.msh").write_bytes(b'(1 "a pipe")\n(2 3)\n(3010 (1 1 4 1 3)(\0\0')
    with pytest.raises(InputError, match="is an Ansys Fluent mesh"):
        read(path)

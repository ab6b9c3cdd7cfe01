"""The files in cases/written come from Gmsh 4.15: a curved prism, 3 high over an area of 1."""

import numpy as np
import pytest

from stratspine import run
from stratspine.pipeline.read import read
from tests.data import CASES
from tests.pipeline.read.samples import parse, refusal

BOW_TIE = (CASES / "declared/nodedata.msh").read_text()


def volume(source):
    corners = source.coords[np.searchsorted(source.vertices, source.facets[-1])]
    return np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])).sum() / 6


@pytest.mark.parametrize("form", ["text_22", "binary_22", "text_40", "binary_41"])
def test_every_version_gives_a_curved_prism_by_its_corners(form):
    source = read(CASES / f"written/prism_{form}.msh")
    assert source.coords[source.coords[:, 2] == 0, :2].min(axis=0).tolist() == [0, 0]
    assert volume(source) == pytest.approx(3)
    assert (run(source).homology, source.warnings) == ([1, 0, 0, 0], ())


def test_the_centres_of_arcs_stay_beside_a_cylinder_of_prisms():
    source = read(CASES / "declared/gmsh_prism15.msh")
    assert 2.8 < volume(source) < np.pi
    assert source.warnings == ("Vertices in no face, kept as points of their own: 2.",)


def test_node_data_go_by_tag_and_may_leave_nodes_out():
    some = BOW_TIE.replace("5\n2 0\n3 0\n4 0\n5 0\n", "1\n")
    assert parse(BOW_TIE).marks.tolist() == parse(some).marks.tolist() == [1, 0, 0, 0, 0]


def test_an_unknown_tag_is_refused():
    assert "names the node 9" in refusal(BOW_TIE.replace("2 1 4 5", "2 1 4 9"))


def test_periodic_boundaries_draw_a_warning_with_the_box():
    assert "--period 2,2,0" in parse(f"{BOW_TIE}$Periodic\n0\n$EndPeriodic\n").warnings[0]

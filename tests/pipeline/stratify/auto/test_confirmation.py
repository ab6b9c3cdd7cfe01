"""What only looks singular is dropped, and every doubt can be acted on."""

import numpy as np
import pytest

from benchmarks.shapes import trimmed
from benchmarks.spaces import findings
from benchmarks.thick import MEASURED
from stratspine import run
from stratspine.pipeline.model.doubt import OF_THE_SAMPLE, Doubt
from stratspine.pipeline.stratify.auto.reasons import REASONS, warning
from tests.data import ROOT, public


@pytest.mark.parametrize("name", ["wedge", "dumbbell"])
def test_a_sharp_edge_and_a_thin_neck_are_regular(name):
    result = run(MEASURED[name].sample("gaussian", 0), singular="auto")
    assert (trimmed(result.homology), result.codims, result.warnings) == ([1, 0, 1], [], [])


def test_a_smooth_neck_that_the_complex_fills_is_a_doubt_with_a_place():
    result = run(MEASURED["necked-torus"].sample("solid", 1000), singular="auto", landmarks=4000)
    [doubt] = result.doubts
    assert (result.codims, doubt["code"]) == ([], "fine")
    assert "near point" in result.warnings[0]


def test_a_clump_on_a_wall_is_not_two_sheets_that_coincide():
    space = MEASURED["uneven-double-bubble"]
    assert findings(run(space.sample("gaussian", 1000), singular="auto")) == findings(space.truth)


def test_no_edge_skips_a_station_of_a_small_ring():
    space = MEASURED["uneven-torus-with-disc"]
    assert findings(run(space.sample("solid", 2001), singular="auto")) == findings(space.truth)


def test_arcs_that_meet_at_acute_angles_are_not_two_curves_that_coincide():
    space = MEASURED["thick-tetrahedron"]
    assert findings(run(space.sample("solid", 1000), singular="auto")) == findings(space.truth)


def test_the_creases_and_corners_of_a_cube_are_regular():
    points = np.random.default_rng(0).normal(size=(3000, 3))
    result = run(points / np.abs(points).max(axis=1, keepdims=True), singular="auto")
    assert (trimmed(result.homology), result.codims) == ([1, 0, 1], [])
    assert result.points["singular_score"].to_numpy().max() > 0.5


def test_two_squares_that_share_a_corner_meet_in_a_point():
    squares = np.random.default_rng(0).random((2, 800, 2)) * [[[1]], [[-1]]]
    result = run(squares.reshape(-1, 2), singular="auto")
    assert [stratum["dim"] for stratum in result.strata] == [2, 2, 0]


def test_spot_is_a_smooth_sphere():
    result = run(public("scans/spot.npy"), singular="auto")
    assert (trimmed(result.homology), result.codims) == ([1, 0, 1], [])


def test_the_bunny_has_no_singular_stratum():
    assert run(public("scans/bunny.npy"), singular="auto").codims == []


def test_a_warning_gives_the_three_gravest_reasons_and_counts_the_places():
    codes = ["gap", "junction", "leak", "leak", "leak", "link"]
    text = warning([Doubt(code, f"<{code} {i}>", i) for i, code in enumerate(codes)])
    assert text == (
        "A part of the answer is not stable: <link 5>; <leak 2>, and so at 2 more places; "
        "<junction 1>. The table doubts lists them all."
    )


def test_the_manual_explains_every_code():
    page = (ROOT / "docs" / "automatic.md").read_text()
    assert [code for code in REASONS if f"`{code}`" not in page] == []
    assert REASONS.keys() > OF_THE_SAMPLE

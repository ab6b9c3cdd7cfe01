import pytest

from stratspine import ReadOptions, run
from stratspine.pipeline.read import read
from stratspine.pipeline.read.groups.members import frames
from stratspine.pipeline.read.raw.file import File
from tests.data import CASES
from tests.pipeline.read.samples import POINTS, lines, parse, refusal

BOX = 'Lattice="4 0 0 0 5 0 0 0 6.5"'


def frame(comment, before="C "):
    return f"5\n{comment}\n" + lines(POINTS, before=before)


def test_properties_say_where_the_positions_are():
    path = CASES / "declared/ring_velocities_first.extxyz"
    assert (run(path, radius=0.8).homology, read(path).warnings) == ([1, 1], ())
    assert read(path).values["velo[0]"].numbers[0] == 0.4082
    assert read(path, ReadOptions(columns=("velo",))).coords[0, 0] == 0.4082


def test_every_frame_goes_by_its_properties():
    text = frame('properties="id:I:1:singular:L:1:species:S:1:pos:R:3"', "7 T C ") * 2
    for member in frames(File("a.xyz", ReadOptions(), text.encode())):
        assert (member.source.coords.tolist(), member.source.marks.sum()) == (POINTS, 5)
    assert "declare 5 columns" in refusal(frame("Properties=species:S:1:q:R:1:pos:R:3"), "a.xyz")


@pytest.mark.parametrize(
    ("comment", "advice"),
    [
        (BOX, "--period 4,5,6.5"),
        (f'pbc="T F T" {BOX}', "--period 4,0,6.5"),
        ("lattice=[[0,4,0],[5,0,0],[1,1,1]] pbc=[True, True, False]", "--period 5,4,0"),
        ('Lattice="4 0 0 2 5 0 0 0 6"', "skewed"),
    ],
)
def test_a_periodic_box_draws_a_warning_with_its_option(comment, advice):
    [warning] = parse(frame(comment), "a.xyz").warnings
    assert advice in warning


def test_the_period_closes_a_ring_and_ends_the_warning():
    result = run(CASES / "declared/ring_across_box.extxyz", radius=0.8, period=10)
    assert (result.homology, result.warnings) == ([1, 1], [])

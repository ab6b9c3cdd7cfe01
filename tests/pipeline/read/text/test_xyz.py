import pytest

from stratspine.pipeline.model.reading import ReadOptions
from stratspine.pipeline.read.groups.members import frames
from stratspine.pipeline.read.raw.file import File
from tests.pipeline.read.samples import POINTS, lines, parse, refusal

COMMENTS = [
    *("", "5", "-152.25", "0.0 0.0 0.0", "1 2 3 4", "made by my code", "# a note", 'a "quote'),
    *(
        "i = 1, time = 0.5, E = -17.1",
        'pbc="F F F" Lattice="5 0 0 0 5 0 0 0 5" Properties=species:S:1:pos:R:3',
    ),
]


def members(text, name):
    return list(frames(File(name, ReadOptions(), text.encode())))


@pytest.mark.parametrize("comment", COMMENTS)
@pytest.mark.parametrize("atom", ["C", "6", "C1"])
def test_a_molecule_may_have_any_comment_and_any_atom_types(comment, atom):
    text = f"5\n{comment}\n" + lines(POINTS, before=f"{atom} ")
    for name in ("a.xyz", "<stdin>"):
        source = parse(text, name)
        assert (source.coords.tolist(), source.warnings) == (POINTS, ())
    assert "2 frames or scans, which begin on lines 1, 8" in refusal(text * 2, "a.xyz")
    assert [m.source.coords.tolist() for m in members(text * 2, "a.xyz")] == [POINTS] * 2


def test_scans_differ_in_size_and_count_their_rows_through_the_file():
    scans = [POINTS[:2], POINTS[2:]]
    text = "".join(f"{len(scan)}\n" + lines(scan, after=" -900 9 8 7") for scan in scans)
    found = [member.source for member in members(text, "a.pts")]
    assert [source.coords.tolist() for source in found] == scans
    assert [source.rows.tolist() for source in found] == [[0, 1], [2, 3, 4]]


def test_a_fault_in_one_frame_names_its_line_and_spares_the_others():
    good = "5\n\n" + lines(POINTS, before="C ")
    first, second = members(good + good.replace("3.75", "nan"), "a.xyz")
    assert first.source.coords.tolist() == POINTS
    assert "a.xyz, line 14" in str(second.source)


@pytest.mark.parametrize("count", [4, 6])
@pytest.mark.parametrize("top", ["{}\n", "x y z\n{}\n", "# x y z\n{}\n"])
@pytest.mark.parametrize("name", ["a.pts", "a.txt"])
def test_a_count_may_stand_under_a_header_and_must_be_right(count, top, name):
    assert parse(top.format(5) + lines(POINTS), name).coords.tolist() == POINTS
    assert f"announces {count} points" in refusal(top.format(count) + lines(POINTS), name)

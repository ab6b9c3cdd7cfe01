"""Keys and codes keep their text."""

import openpyxl
import pytest

from stratspine import ReadOptions
from stratspine.pipeline.read.groups.long_table import groups
from stratspine.pipeline.read.raw.file import File
from stratspine.warehouse.resources import Resources
from tests.data import CASES
from tests.pipeline.read.samples import parse, written


def samples(path, **options):
    found = groups(path, File(str(path), ReadOptions(**options)), ["sample"], Resources(threads=1))
    return {member.key["sample"]: member.source for member in found}


@pytest.mark.parametrize(
    "codes", [["0003", "12"], ["+49", "1"], ["12E3", "5"], ["1.1", "1.10"], ["9" * 20, "1"]]
)
def test_a_code_keeps_its_text_alone_and_in_every_group(codes, tmp_path):
    text = "sample,x,y,code\na,0,0,{}\na,1,1,7\nb,0,0,{}\nb,1,1,7\n".format(*codes)
    assert parse(text).values["code"].texts[::2] == codes
    (path := tmp_path / "a.csv").write_text(text)
    assert [source.values["code"].texts[0] for source in samples(path).values()] == codes


def test_measurements_need_no_text():
    assert parse("x,y,t\n0,0,0.50\n1,1,-10.25\n").values["t"].texts is None


def test_a_key_is_one_in_any_unicode_form():
    [(key, source)] = samples(CASES / "declared/long_nfd_key.csv").items()
    assert (key, len(source.coords), source.warnings) == ("Z\u00fcrich", 6, ())


def test_keys_that_differ_only_in_case_or_spaces_draw_a_warning(tmp_path):
    keys = ["Site 1", "site1", "b", "c", "c "]
    (path := tmp_path / "a.csv").write_text("sample,x,y\n" + "".join(f"{k},0,1\n" for k in keys))
    warned = {key: "differ only in" in str(s.warnings) for key, s in samples(path).items()}
    assert warned == {"Site 1": True, "site1": True, "b": False, "c": True}


def test_a_guessed_encoding_is_owned_up_to_where_it_affects_stored_text():
    path = CASES / "declared/long_cp1251.csv"
    [source] = samples(path).values()
    assert "--encoding" in source.warnings[0]
    assert "--encoding" in parse(path.read_bytes()).warnings[0]
    assert samples(path, encoding="cp1251")["Север"].warnings == ()
    assert parse(b"# caf\xe9\nx,y\n1,2\n").warnings == ()


def test_a_merged_key_holds_for_each_of_its_rows():
    found = samples(CASES / "declared/ids_merged_cells.xlsx")
    assert [len(source.coords) for source in found.values()] == [8, 8, 8]


@pytest.mark.parametrize(
    ("top", "merged"),
    [
        ([["A title"], [], ["id", "x", "y"]], ["A1:C2"]),
        ([["A title"], ["id", "place"], [None, "x", "y"]], ["A2:A3", "B2:C2"]),
        ([["A title"], ["id", "x", "y"], [None, "mm", "mm"]], ["A2:A3"]),
    ],
)
def test_merged_titles_and_headers_are_no_data(top, merged):
    book = openpyxl.Workbook()
    for row in [*top, ["p", 1.5, 2.5], [None, 3.5, None]]:
        book.active.append(row)
    for span in [*merged, "A4:A5", "C4:C5"]:
        book.active.merge_cells(span)
    source = parse(written(book.save))
    assert source.coords.tolist() == [[1.5, 2.5], [3.5, 2.5]]
    assert source.values["id"].texts == ["p", "p"]

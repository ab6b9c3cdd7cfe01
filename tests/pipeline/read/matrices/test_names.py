"""Matrices and lists of pairs go by the names that they declare."""

import numpy as np
import pytest

from stratspine import run
from stratspine.pipeline.read import read
from tests.data import CASES
from tests.pipeline.read.samples import lines, parse

DISTANCES = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]) * 1.5
ORDER = [2, 0, 3, 1]


@pytest.mark.parametrize("name", ["matrix_rows_sorted.csv", "matrix_extra_column.csv"])
def test_a_sorted_or_annotated_matrix_is_a_ring(name):
    assert run(CASES / "declared" / name, radius=0.6).homology == [1, 1]


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("name,a,b,c,d", "abcd"),
        (",10,20,30,40", [10, 20, 30, 40]),
        ("id,01,02,03,04", ["01", "02", "03", "04"]),
        (",a.1,X2b,c,\N{LATIN SMALL LETTER E WITH ACUTE}", ["a 1", "2b", "C", "e\u0301"]),
    ],
)
@pytest.mark.parametrize(("extra", "cell"), [("", ""), (",weight", ",7.5"), (",m,n", ",ok,2")])
def test_rows_go_by_their_names_beside_any_other_columns(header, names, extra, cell):
    rows = lines(([names[i], *DISTANCES[i]] for i in ORDER), ",", after=cell)
    source = parse(f"{header}{extra}\n{rows}")
    assert source.distances.tolist() == DISTANCES[ORDER][:, ORDER].tolist()
    assert len(source.values) == 1 + extra.count(",")


def test_a_row_without_its_column_is_reported():
    text = "name,a,b,c\n" + lines(([name, *DISTANCES[i, :3]] for i, name in enumerate("abcd")), ",")
    assert "'d' has no column" in parse(text).warnings[0]
    misspelt = (CASES / "declared/matrix_rows_sorted.csv").read_text().replace("\nElm", "\nElms")
    assert "'Elms' has no column" in parse(misspelt).warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "distance,i,j\n5,0,1\n6,1,2\n",
        "from,gap,to\n0,5,1\n1,6,2\n",
        "Length (m),source,target,road\n5,0,1,A1\n6,1,2,A2\n",
        "distance,i,j,note\n5,0,1,a\n6,1,2,b\n5,1,0,c\n6,2,1,d\n",
        "5,p,q\n6,q,r\n",
        "d,p,q\n5,001,002\n6,002,A\n",
    ],
)
def test_the_distance_of_a_pair_may_stand_anywhere(text):
    distances = parse(text, format="sparse").distances
    assert distances.tolist() == [[0, 5, np.inf], [5, 0, 6], [np.inf, 6, 0]]


def test_names_of_pairs_are_one_in_any_unicode_form_but_not_in_any_case():
    source = parse("a,b,d\n\u00e9,x,1\ne\u0301,X,2\n", format="sparse")
    assert source.values["name"].texts == ["\u00e9", "x", "X"]
    assert "only in case or spaces" in source.warnings[0]


def test_a_phylip_name_takes_ten_characters():
    source = read(CASES / "declared/fused_digits.phy")
    assert source.distances[0].tolist() == [0, 1, 2, 3]
    assert source.values["name"].texts[1] == "sample 002"


@pytest.mark.parametrize("square", [False, True])
@pytest.mark.parametrize(
    "form",
    ["E coli K{:02}", "strain {:03}", "isolate{:03}", "t{:<9}", "a_long_name_{} ", "taxon_{} "],
)
def test_phylip_names_may_be_strict_or_relaxed(form, square):
    rows = [DISTANCES[i, : 4 if square else i] * 100 for i in range(4)]
    text = "4\n" + "".join(form.format(i) + lines([row]) for i, row in enumerate(rows))
    source = parse(text, "a.phy")
    assert source.distances.tolist() == (DISTANCES * 100).tolist()
    assert source.values["name"].texts == [form.format(i).strip() for i in range(4)]


@pytest.mark.parametrize(("row", "distance"), [("sample 0032.5", 2.5), ("C        32.5", 32.5)])
def test_one_name_or_one_number_may_reach_across_the_tenth_column(row, distance):
    source = parse(f"3\nA\nB         1.0\n{row} 1.5\n", "a.phy")
    assert source.distances[2].tolist() == [distance, 1.5, 0]

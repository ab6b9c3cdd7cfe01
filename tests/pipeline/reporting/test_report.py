import json
import re
import sys
from base64 import b64decode
from collections import Counter
from html import escape
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.image import imread

from stratspine import InputError, pipeline
from stratspine.pipeline.drawing.palette import CATEGORY_COLOURS, LAYER_RGB, PALE_RGB
from stratspine.pipeline.reporting import page
from tests.data import case


def page_of(warehouse, runs):
    path = warehouse.path.with_name("page.html")
    pipeline.report(warehouse, runs, path, overwrite=True)
    return path.read_text(encoding="utf-8")


def data_of(warehouse, run):
    return json.loads(re.search(r'<script id="data".*?>(.*?)</script>', page_of(warehouse, run))[1])


def chain(data, cycle):
    """The lit simplices of the cycle's own degree, by vertex id."""
    bits = np.unpackbits(np.frombuffer(b64decode(cycle["bits"]), np.uint8), bitorder="little")
    scene = data["scene"]
    lit = [[int(scene["labels"][v]) for v in scene["simplices"][i]] for i in np.flatnonzero(bits)]
    return [simplex for simplex in lit if len(simplex) == cycle["degree"] + 1]


def test_each_class_of_the_pinched_torus_gets_a_cycle_and_nothing_is_stored(examples):
    before = examples.path.read_bytes()
    data = data_of(examples, "pinched_torus")
    assert examples.path.read_bytes() == before
    found = {(cycle["perversity"], cycle["degree"]): cycle for cycle in data["cycles"]}
    assert [degree for name, degree in found if name == "minus-one"] == [0, 1]
    assert [degree for name, degree in found if name == "zero"] == [0, 2]
    assert len(chain(data, found["zero", 2])) == 1084
    for name, through_pinch in (("ordinary", True), ("minus-one", False)):
        ends = Counter(vertex for edge in chain(data, found[name, 1]) for vertex in edge)
        assert set(ends.values()) == {2}
        assert (0 in ends) == through_pinch


def test_stored_cycles_are_preferred_unless_their_codimension_differs(examples):
    pipeline.homology_of(examples, "cone", 0, perversity="minus-one", cycles=True)
    pipeline.homology_of(examples, "cone", 1, perversity="zero", codim=5, cycles=True)
    data = data_of(examples, "cone")
    versions = {cycle["perversity"]: cycle["version"] for cycle in data["cycles"]}
    assert (versions["minus-one"], versions["zero"]) == (0, examples.locate("cone")[1])
    [loop] = [cycle for cycle in data["cycles"] if cycle["degree"] == 1]
    stored = examples.query(
        "select vertices from cycles join simplices using (run_id, simplex_id) "
        "where perversity = 'minus-one' and degree = 1 order by all"
    )
    assert chain(data, loop) == stored["vertices"].to_pylist()


def test_a_barcode_is_cut_to_its_longest_bars_and_counts_the_rest(warehouse):
    gaps = np.arange(1.0, 41)
    pipeline.run(np.cumsum([0, *gaps])[:, None], warehouse, radius=21, persistence=True)
    [code] = [c for c in data_of(warehouse, 1)["barcodes"] if c["perversity"] == "ordinary"]
    assert code["total"] == 41
    assert code["deaths"] == [None, *(gaps[::-1][: page.MOST_BARS - 1] / 2)]


def test_a_very_long_history_keeps_its_ends_and_says_that_it_skips(demo, monkeypatch):
    monkeypatch.setattr(page, "MOST_VERSIONS", 3)
    assert [row["version"] for row in data_of(demo, "figure_eight")["versions"]] == [0, 2, 4]
    assert "stops at 3 of the 5 versions" in page_of(demo, "figure_eight")


@pytest.mark.usefixtures("_no_worker_process")
def test_the_overview_lists_runs_shared_answers_and_failures_as_text(examples, tmp_path):
    (tmp_path / "a&b.csv").write_text("x,y\n1,2\n3,<b>\n")
    pipeline.batch([str(tmp_path / "a&b.csv")], examples, radius=1, workers=1)
    twin = pipeline.run(case("cone.csv"), examples, name="<i>twin", radius=0.35, max_dim=2)
    text = page_of(examples, None)
    assert "Runs: 5.\nWith warnings: 1.\nFailed inputs: 1." in text
    assert all(escape(part) in text for part in ("a&b.csv", "<b>", "<i>twin", *twin.warnings))
    assert not re.search("<[bi]>", text)

    again = pipeline.deform(examples, "figure_eight", seed=1).run_id
    text = re.sub(r"\s*(<[^>]*>\s*)+", "|", page_of(examples, ["figure_eight", again]))
    assert "|ordinary, zero, lower-middle, upper-middle, top|minus-one|2|1 2 0|2 0 0|" in text
    assert "|2|figure_eight|37|17|4|1|1 2 0|2 0 0|" in text
    assert "pinched_torus" not in text


def test_an_overview_by_label_gives_a_warning_once_with_its_count(warehouse, cli):
    for copies in (2, 3, 4):
        pipeline.run([[0.0]] * copies, warehouse, radius=1, label={"few": copies < 4})
    cli("report", "--label", "few=True", "-o", "few.html")
    text = re.sub(r"\s*(<[^>]*>\s*)+", "|", warehouse.path.with_name("few.html").read_text())
    assert ("Runs: 2." in text, text.count("duplicate"), "|W1|2|Merged" in text) == (True, 1, True)


def test_the_picture_shows_triangles_in_the_complex_but_not_in_the_spine(demo, tmp_path):
    assert pipeline.report(demo, "figure_eight", tmp_path / "out.png") == []
    pixels = (imread(tmp_path / "out.png")[:, :, :3] * 255).round()
    _, left, right = np.array_split(pixels[: len(pixels) * 4 // 5], 3, axis=1)  # Above the legend.

    def area(half, colour):
        return (np.abs(half - colour).max(axis=2) < 4).sum()

    assert area(left, PALE_RGB[0]) > 20 * area(right, PALE_RGB[0])
    assert area(left, LAYER_RGB[2]) == pytest.approx(area(right, LAYER_RGB[2]), rel=0.3)
    assert area(right, LAYER_RGB[2]) > 20


def test_the_picture_of_a_run_with_strata_colours_its_arcs(warehouse, tmp_path):
    pipeline.run(case("wedge_of_circles.facets"), warehouse, singular="auto")
    pipeline.report(warehouse, 1, tmp_path / "out.svg")
    text = (tmp_path / "out.svg").read_text()
    assert [text.count(f"stroke: {colour}") for colour in CATEGORY_COLOURS[:3]] == [3, 3, 0]


def test_pictures_of_one_point_are_vector_files(warehouse, tmp_path):
    pipeline.run([[7]], warehouse, format="facets")
    for suffix in ("svg", "pdf"):
        [note] = pipeline.report(warehouse, 1, tmp_path / f"out.{suffix}")
        assert "graph layout" in note
    assert ElementTree.parse(tmp_path / "out.svg").getroot().tag.endswith("svg")
    assert (tmp_path / "out.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("module", "name"),
    [("plotly.offline", "a.html"), ("jinja2", "a.html"), ("matplotlib", "a.png")],
)
def test_a_missing_library_names_the_extra(examples, tmp_path, monkeypatch, module, name):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=r"pip install '\.\[report\]'"):
        pipeline.report(examples, "cone", tmp_path / name)
    assert list(tmp_path.iterdir()) == [examples.path]


def test_many_strata_get_small_marks_and_no_diagram(warehouse):
    chain = [[2 * i, 2 * i + 1, 2 * i + 2] for i in range(100)]
    pipeline.run(chain, warehouse, format="facets", singular="auto")
    text = page_of(warehouse, 1)
    assert ('id="borders"' in text, "too many to draw" in text) == (False, True)
    assert data_of(warehouse, 1)["portrait"]["boldness"] < 0.5

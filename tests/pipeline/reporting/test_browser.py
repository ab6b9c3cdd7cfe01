"""The page as a user meets it: in Chromium, with the network off."""

import shutil
from io import BytesIO

import numpy as np
import pyarrow as pa
import pytest
import trimesh
from matplotlib.image import imread
from playwright.sync_api import expect, sync_playwright

from stratspine import pipeline
from tests.complexes import run_facets
from tests.data import case

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "chrome"])), None)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="there is no chromium on PATH")
expect.set_options(timeout=60_000)  # Without a graphics card, one frame can take seconds.

TRIANGLES = "view.data.filter(t => t.type == 'mesh3d').reduce((sum, t) => sum + t.i.length, 0)"


@pytest.fixture(scope="module")
def tab():
    """One for all tests, since each new window takes Chromium seconds."""
    with sync_playwright() as playwright:
        # The switch allows WebGL without a graphics card.
        browser = playwright.chromium.launch(
            executable_path=CHROMIUM, args=["--enable-unsafe-swiftshader"]
        )
        yield browser.new_page(offline=True)


@pytest.fixture
def visit(tab, tmp_path):
    """Open a run's page. Any error, or any request beyond the file, fails the test."""
    path, problems = tmp_path / "page.html", []
    listeners = {
        "pageerror": lambda error: problems.append(error),
        "console": lambda message: message.type == "error" and problems.append(message.text),
        "request": lambda sent: sent.url != path.as_uri() and problems.append(sent.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)

    def open_page(warehouse, run):
        pipeline.report(warehouse, run, path)
        tab.goto(path.as_uri(), timeout=60_000)
        return tab

    yield open_page
    tab.goto("about:blank")
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert problems == []


def test_the_slider_collapses_the_pinched_torus_and_keeps_the_camera(visit, demo):
    page = visit(demo, "pinched_torus")
    assert page.evaluate("view.data.map(t => [t.name, t.x.length])") == [
        ["points", 543],
        ["spots", 1],
    ]
    expect(page.locator("#view canvas").first).to_be_visible()
    assert page.evaluate("view.querySelector('.no-webgl')") is None

    eye = "view.layout.scene.camera.eye"
    first = page.evaluate(eye)
    page.mouse.move(300, 400)
    page.mouse.down()
    page.mouse.move(500, 400, steps=2)
    page.mouse.up()
    turned = page.evaluate(eye)
    assert turned != pytest.approx(first)

    page.click("#showing [value=complex]")
    expect(page.locator("#drawn")).to_contain_text(f"{543 + 2028 + 1870:,}")
    assert page.evaluate(TRIANGLES) == 1870
    page.locator("#slider").press("End")
    expect(page.locator("#drawn")).to_contain_text(f"{543 + 1626 + 1084:,}")
    assert page.evaluate(TRIANGLES) == 1084
    assert page.evaluate(eye) == pytest.approx(turned)


def test_cycles_light_up_barcodes_switch_and_a_name_stays_text(visit, warehouse):
    name = "</script><img src=x> {{ 1 + 1 }} & <!--"
    pipeline.run(case("figure_eight.csv"), warehouse, name=name, radius=0.6, persistence=True)
    page = visit(warehouse, 1)
    expect(page.locator("h1")).to_have_text(name)

    # Each edge of a line is two points and a gap.
    lit_edges = "view.data.filter(t => t.line?.color == '#8e2fd0').map(t => t.x.length / 3)"
    button, lit = page.locator('[data-perversity="zero"][data-degree="1"]'), []
    for _ in range(3):
        button.click()
        lit.append(page.evaluate(lit_edges))
    assert lit == [[5], [4], []]

    arrows = "bars.data.filter(t => t.mode == 'markers').map(t => t.x.length)"
    assert page.evaluate(arrows) == [1, 2]
    page.select_option("#perversity", "minus-one")
    assert sum(page.evaluate(arrows)) == page.evaluate(arrows)[0] == 2


def test_play_runs_to_the_end_of_600_expansions(visit, examples):
    moves = [("expand", [100 + i], [100 + i, 99 + i if i else 1]) for i in range(600)]
    page = visit(examples, pipeline.deform(examples, "figure_eight", moves).run_id)
    page.locator("#slider").fill("570")
    page.click("#play")
    expect(page.locator("#version")).to_contain_text("Version 600 of 600")
    expect(page.locator("#drawn")).to_contain_text(f"{8 + 9 + 2 * 600:,}")
    expect(page.locator("#play")).to_have_text("Play")


def test_one_point_has_nothing_to_play(visit, warehouse):
    pipeline.run([[1.0, 2.0]], warehouse, radius=1)
    page = visit(warehouse, 1)
    expect(page.locator("#view .point").first).to_be_visible()
    expect(page.locator("#play:visible, #slider:visible, #sizes")).to_have_count(0)


def test_a_long_thin_mesh_is_seen_whole(visit, warehouse, tmp_path):
    trimesh.creation.box([40, 1, 1]).export(tmp_path / "rod.ply")
    page = visit(warehouse, pipeline.run(tmp_path / "rod.ply", warehouse))
    expect(page.locator("#view canvas").first).to_be_visible()
    page.add_style_tag(content=".modebar { display: none }")
    inked = imread(BytesIO(page.locator("#view").screenshot(timeout=60_000)))[..., :3].min(2) < 0.9
    assert inked.any(axis=0).mean() > 0.6
    assert inked.sum() == inked[1:-1, 1:-1].sum()


def test_a_sheet_can_be_hidden_to_show_the_curve_behind_it(visit, warehouse):
    run_facets([[0, 1, 2], [0, 1, 3], [0, 1, 4]], warehouse, singular="auto")
    page = visit(warehouse, 1)
    expect(page.locator("#strata tr")).to_contain_text(["Betti", *["sheet"] * 3, "singular curve"])
    expect(page.locator("#borders line")).to_have_count(3)
    colours = "view.data.filter(t => t.type == 'mesh3d' && !t.name).map(t => t.color)"
    curves = "view.data.filter(t => t.name == 'singular curves').length"
    sheets = page.evaluate(colours)
    assert (len(set(sheets)), page.evaluate(curves)) == (3, 1)
    page.uncheck('#strata input[value="0"]')
    assert page.evaluate(colours) == sheets[1:]
    page.click("#showing [value=complex]")
    expect(page.locator("#drawn")).to_contain_text(str(3 + 2 * 4))
    page.uncheck("#singular")
    expect(page.locator("#drawn")).to_contain_text(str(2 * 4))


def test_points_take_the_colours_of_a_stored_value_and_bars_fill_a_diagram(visit, warehouse):
    notes = ["<b>a</b>", "<img src=x>", "<b>a</b>"]
    table = pa.table({"x": [0.0, 2, 6], "y": [0.0, 0, 0], "heat": [7.5, None, 9], "<i>note": notes})
    pipeline.run(table, warehouse, columns="x,y", radius=1.5, persistence_to=5)
    page, points = visit(warehouse, 1), "view.data.find(t => t.name == 'points')"
    assert page.evaluate("diagram.data.map(t => [t.x, t.y])") == [[[0, 0, 0], [5, 2, 1]]]
    page.select_option("#colouring", label="heat")
    assert page.evaluate(f"{points}.marker.color") == [7.5, 9]
    page.select_option("#colouring", label="<i>note")
    expect(page.locator("#text-key li")).to_have_text(notes[:2])
    assert "<" not in "".join(page.evaluate(f"{points}.text"))


def test_a_model_plays_from_the_sample(visit, examples):
    model = pipeline.deform(examples, "figure_eight", contract=True)
    page = visit(examples, model.run_id)
    page.click("#showing [value=complex]")
    expect(page.locator("#version")).to_contain_text("f = (12, 19, 6)")
    expect(page.locator("#drawn")).to_have_text("simplices drawn: 37")
    page.locator("#slider").press("End")
    expect(page.locator("#drawn")).to_have_text("simplices drawn: 11")


def test_the_overview_groups_filters_and_maps_the_runs(visit, warehouse):
    kinds = ["<b>'near'", '"far" & away'] * 2
    for number, kind in enumerate(kinds):
        gap = 1 + 5 * (number % 2) + number / 10
        options = {"radius": 0.1, "persistence_to": "end", "label": {"kind": kind, "n": number}}
        pipeline.run([[0.0], [gap]], warehouse, **options)
    pipeline.compare(warehouse)
    page = visit(warehouse, None)
    expect(page.locator("#warnings tr")).to_contain_text(["runs", "No two points are joined"])
    expect(page.locator(".group")).to_have_text([f"{kind} (2)" for kind in sorted(kinds[:2])])
    dots = page.locator("#map circle")
    x = np.array([float(dot.get_attribute("cx")) for dot in dots.all()])
    assert abs(x[0] - x[2]) < abs(x[0] - x[1]) / 5
    assert len({dot.get_attribute("fill") for dot in dots.all()}) == 2

    page.select_option('.filter[name="kind"]', kinds[0])
    expect(page.locator("#runs tr[data-run] td:first-child")).to_have_text(["1", "3"])
    expect(page.locator("#map circle:visible")).to_have_count(2)
    page.select_option("#group", "n")
    expect(page.locator(".group")).to_have_text(["0 (1)", "2 (1)"])

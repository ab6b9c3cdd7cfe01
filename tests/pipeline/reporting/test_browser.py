"""The page as a user meets it: in Chromium, with the network off."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from stratspine import pipeline
from tests.data import case

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "chrome"])), None)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="there is no chromium on PATH")
expect.set_options(timeout=60_000)  # Without a graphics card, one frame can take seconds.

TRIANGLES = "view.data.filter(t => t.type == 'mesh3d').reduce((sum, t) => sum + t.i.length, 0)"


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        # The switch allows WebGL without a graphics card.
        yield playwright.chromium.launch(
            executable_path=CHROMIUM, args=["--enable-unsafe-swiftshader"]
        )


@pytest.fixture
def visit(browser, tmp_path):
    """Open a run's page. Any error, or any request beyond the file, fails the test."""
    context, problems = browser.new_context(offline=True), []
    page, path = context.new_page(), tmp_path / "page.html"
    page.on("pageerror", problems.append)
    page.on("console", lambda message: message.type == "error" and problems.append(message.text))
    page.on("request", lambda sent: sent.url != path.as_uri() and problems.append(sent.url))

    def open_page(warehouse, run):
        pipeline.report(warehouse, run, path)
        page.goto(path.as_uri(), timeout=60_000)
        return page

    yield open_page
    context.close()
    assert problems == []


def test_the_slider_collapses_the_pinched_torus_and_keeps_the_camera(visit, examples):
    page = visit(examples, "pinched_torus")
    expect(page.locator("#drawn")).to_contain_text(f"{543 + 2028 + 1870:,}")
    expect(page.locator("#view canvas").first).to_be_visible()
    assert page.evaluate(TRIANGLES) == 1870
    assert page.evaluate("view.querySelector('.no-webgl')") is None

    eye = "view.layout.scene.camera.eye"
    first = page.evaluate(eye)
    page.mouse.move(300, 400)
    page.mouse.down()
    page.mouse.move(500, 400, steps=2)
    page.mouse.up()
    turned = page.evaluate(eye)
    assert turned != pytest.approx(first)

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
    expect(page.locator("#view .point")).to_have_count(1)
    expect(page.locator("#slider")).to_be_disabled()

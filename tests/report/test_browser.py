"""The report, used in Chromium as a reader would. Any console error or request fails a test."""

import re

import pytest
from playwright.sync_api import expect

import inpnet
from inpnet.cli.commands.demo import DEMO
from inpnet.report import payload
from scripts.browser import settle
from tests.report.tab import Tab, find, needs_chromium

pytestmark = needs_chromium
JUNCTION, TANK, PIPE = "</script><i>J</i>", "<b>T&lt</b>", "<!--{{7*7}}"
PRECISION = 1.6e-5  # of a three-byte float


@pytest.fixture(scope="module")
def town():
    network = inpnet.read(DEMO)
    return network, inpnet.simulate(network, quality="age")


@pytest.fixture(scope="module")
def town_tab(browser, town, tmp_path_factory):
    return Tab(browser, tmp_path_factory.mktemp("town"), *town)


@pytest.fixture
def page(town_tab):
    """The town's report. It is opened once, so each test sets whatever it relies on."""
    yield town_tab.page
    assert town_tab.faults == []


def drawing(page):
    settle(page)
    return page.evaluate("document.getElementById('map').toDataURL()")


def charted(page, chart="series"):
    return page.evaluate(f"document.getElementById('{chart}').data[0].y")


def cells(page, table, column):
    return page.locator(f"#{table} td:nth-child({column})").all_text_contents()


def test_slider_moves_the_map_and_the_figures(page, town):
    find(page, "Market")
    drawings = set()
    for hour in (0, 8):
        page.fill("#time", str(hour))
        expect(page.locator("#clock")).to_have_text(f"{hour}:00")
        pressure = town[1].pressure.loc[3600 * hour, "Market"]
        expect(page.locator("#facts dd").first).to_have_text(f"{pressure:.2f} m")
        drawings.add(drawing(page))
    assert len(drawings) == 2


def test_play_advances_the_time(page):
    page.fill("#time", "3")
    page.click("#play")
    expect(page.locator("#clock")).not_to_have_text("3:00")
    page.click("#play")
    expect(page.locator("#play")).to_have_text("Play")


def test_search_finds_part_of_an_id_in_any_case(page, town):
    find(page, "risin")
    expect(page.locator("#chosen")).to_have_text("Pipe Rising")
    assert charted(page) == pytest.approx(1000 * town[1].flow["Rising"].to_numpy(), rel=PRECISION)
    find(page, "Atlantis")
    expect(page.locator("#matches")).to_have_text("No such ID")


def test_clicking_a_node_or_a_pipe_charts_it(page, town):
    network, results = town
    places = network.junctions[["x", "y"]]
    find(page, "Market")
    page.click("#zoom-fit")
    page.click("#zoom-in")
    find(page, "Market")  # centres it, now that the map is zoomed in
    box = page.locator("#map").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    dx, dy = places.loc["Station"] - places.loc["Market"]
    along = 30 / abs(complex(dx, dy))
    page.mouse.click(x + along * dx, y - along * dy)
    expect(page.locator("#chosen")).to_have_text("Pipe High1")
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 90, y + 70)
    page.mouse.up()
    expect(page.locator("#chosen")).to_have_text("Pipe High1")  # a drag is not a click
    page.mouse.click(x + 90, y + 70)
    expect(page.locator("#chosen")).to_have_text("Junction Market")
    page.select_option("#chart-quantity", "Age")
    assert charted(page) == pytest.approx(results.quality["Market"].to_numpy(), rel=PRECISION)


@pytest.mark.parametrize("of", ["node", "link"])
def test_each_quantity_has_its_own_colours_and_legend(page, of):
    page.fill("#time", "12")
    page.click("#zoom-fit")  # the tank must be in view
    names = page.locator(f"#{of}-quantity option").all_text_contents()
    drawings = set()
    for name in names[:-1]:
        page.select_option(f"#{of}-quantity", label=name)
        assert page.text_content(f"#{of}-legend h3").startswith(name)
        drawings.add(drawing(page))
    assert len(drawings) == len(names) - 1 >= 5


def test_tables_sort_filter_and_turn_pages(page, town):
    lengths = sorted(town[0].pipes["length"])
    heading = page.locator("#links th button", has_text="Length")
    heading.click()
    assert list(map(float, cells(page, "links", 5))) == lengths[:15]
    heading.click()
    assert list(map(float, cells(page, "links", 5))) == lengths[::-1][:15]
    page.click("#links >> text=Next")
    assert cells(page, "links", 5)[-2:] == ["–", "–"]  # the pump and the valve have no length
    page.fill("#links input", "VALVE")
    assert cells(page, "links", 1) == ["Reducer"]


def test_tank_levels_are_charted(page, town):
    expect(page.locator("#tank-chart .legendtext")).to_have_text("Beacon")
    levels = town[1].pressure["Beacon"].to_numpy()
    assert charted(page, "tank-chart") == pytest.approx(levels, abs=1e-3)


def test_markup_stays_text_in_a_thinned_run_without_coordinates(browser, tmp_path, monkeypatch):
    network = inpnet.Network(title="</title><i>Title</i>\n<b>More</b>")
    network.add_junction(JUNCTION, elevation=60, demand=0.001, comment="<i>Note</i>")
    network.add_tank(TANK, elevation=50, initial_level=4, min_level=0, max_level=5, diameter=20)
    network.add_pipe(PIPE, TANK, JUNCTION, length=100, diameter=0.2, roughness=120)
    with pytest.warns(inpnet.InpnetWarning, match="negative"):
        results = inpnet.simulate(network, duration=8 * 3600)
    monkeypatch.setattr(payload, "MOST_TIMES", 5)
    tab = Tab(browser, tmp_path, network, results)
    page = tab.page
    assert page.title() == page.text_content("h1") == "</title><i>Title</i>"
    find(page, "</script>")
    expect(page.locator("#chosen")).to_have_text(f"Junction {JUNCTION}")
    expect(page.locator("#facts dd").last).to_have_text("<i>Note</i>")
    expect(page.locator("#tank-chart .legendtext")).to_have_text(TANK)
    expect(page.locator("#warnings td").last).to_contain_text(JUNCTION)
    assert cells(page, "links", 1) == [PIPE]
    assert page.locator("b, i:not(:empty)").count() == 0
    expect(page.locator("#thinned")).to_contain_text(re.compile(r"one report time in 3\D+4 of 9"))
    assert page.evaluate("document.getElementById('series').data[0].x") == [0, 3, 6, 8]
    assert tab.faults == []


def test_many_tanks_become_bands_of_how_full_they_are(browser, tmp_path):
    network, levels = inpnet.Network(), range(1, 9)
    for level in levels:
        tank, junction = f"<b>{level}</b>", f"J{level}"
        network.add_tank(
            tank, elevation=50, initial_level=level, min_level=0, max_level=10, diameter=20
        )
        network.add_junction(junction, demand=0.001)
        network.add_pipe(f"P{level}", tank, junction, length=100, diameter=0.2, roughness=120)
    tab = Tab(browser, tmp_path, network, inpnet.simulate(network, duration=7200))
    from_the_bottom = list(network.tanks.index[::-1])
    expect(tab.page.locator("#tank-chart .ytick")).to_have_text(from_the_bottom)
    first = tab.page.evaluate("document.getElementById('tank-chart').data[0].z.map(z => z[0])")
    assert first == pytest.approx([10 * level for level in levels], abs=0.02)
    assert tab.faults == []

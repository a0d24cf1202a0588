"""Studies in the report, on a street whose IDs and names look like markup."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect

import inpnet
from inpnet import studies
from scripts.browser import settle
from tests.report.tab import Tab, needs_chromium

pytestmark = pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")
FAR, MAIN, VALVE = "</script><i>Far</i>", "<b>{{7*7}}</b>", "<img/src=x>"
HOUSES = 45


def street(diameter=0.2):
    """A main, then a row of houses that each take 1 L/s."""
    network = inpnet.Network()
    network.add_reservoir("R", head=60, x=0, y=0)
    names = ["R", *(f"J{i}" for i in range(1, HOUSES)), FAR]
    for i, name in enumerate(names[1:], 1):
        network.add_junction(name, elevation=10, demand=0.001, x=i, y=i % 2)
        size = {"length": 20, "diameter": diameter if i == 1 else 0.2, "roughness": 120}
        network.add_pipe(MAIN if i == 1 else f"P{i}", names[i - 1], name, **size)
    return network


@pytest.fixture(scope="module")
def studied():
    before, after = street(), street(0.08)
    before.add_pipe("Gone", "J1", "J3", length=50, diameter=0.1, roughness=120)
    valves = pd.DataFrame({"id": [VALVE, "V"], "link": ["P11", "P41"], "node": ["J10", "J40"]})
    segments = studies.segments(after, valves)
    return after, {
        "comparison": inpnet.compare(before, after, min_pressure=30),
        "fire_flow": studies.fire_flow(after, min_pressure=14, workers=1),
        "criticality": studies.criticality(
            after, min_pressure=14, segments=segments, duration=7200, workers=1
        ),
        "segments": segments,
    }


@pytest.fixture(scope="module")
def tab(browser, studied, tmp_path_factory):
    return Tab(browser, tmp_path_factory.mktemp("studies"), studied[0], **studied[1])


@pytest.fixture
def page(tab):
    yield tab.page
    assert tab.faults == []


def rows(page, table):
    found = page.locator(f'[data-table="{table}"] tbody tr').all()
    return [row.locator("td").all_text_contents() for row in found]


@needs_chromium
def test_tables_list_the_worst_first_in_the_units_of_the_file(page, studied):
    volumes = [row[1] for row in rows(page, "criticality Closures")]
    assert volumes == [f"{houses * 7.2:.2f}" for houses in (45, 35, 5)]
    assert rows(page, "segments Segments")[0][1:5] == ["10", "10.00", "35", "35.00"]
    least = studied[1]["fire_flow"]["flow"].min() * 1000
    assert float(rows(page, "fire-flow Hydrants")[0][1]) == pytest.approx(least, abs=0.01)
    assert "newly below" in rows(page, "comparison Pressures")[0]
    expect(page.locator("#criticality > p")).to_contain_text("for 2 h at 0:00")


@needs_chromium
def test_every_layer_is_drawn_and_opens_on_the_main_map(page):
    pictures = set()
    for figure in page.locator("figure").all():
        figure.get_by_role("button").click()
        settle(page)
        legend = page.locator(f"#{figure.get_attribute('data-group')}-legend h3")
        expect(legend).to_have_text(figure.locator("h3").text_content())
        pictures.add(figure.locator("canvas").evaluate("canvas => canvas.toDataURL()"))
    assert len(pictures) >= 6


@needs_chromium
def test_an_element_shows_its_studies_and_text_stays_text(page):
    page.locator("#segments").get_by_role("button", name=MAIN).click()
    expect(page.locator("#chosen")).to_have_text(f"Pipe {MAIN}")
    expect(page.locator("#facts")).to_contain_text("324.00 m³")
    expect(page.locator("#facts")).to_contain_text("segment 1")
    assert rows(page, "segments Segments")[0][-1] == VALVE
    assert page.locator(".study :is(b, img, td i)").count() == 0


@needs_chromium
def test_a_removed_link_is_listed_but_leads_nowhere(page):
    flows = page.locator('[data-table="comparison Flows"]')
    flows.get_by_role("searchbox").fill("Gone")
    assert rows(page, "comparison Flows")[0][-1] == "removed"
    assert flows.locator("td button").count() == 0


@needs_chromium
def test_paper_gets_no_controls_and_nothing_runs_off_it(page):
    page.set_viewport_size({"width": 700, "height": 1000})
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.evaluate("document.documentElement.scrollWidth") <= 700
    assert page.locator(":is(select, input, figure button):visible").count() == 0
    expect(page.locator("#fire-flow .pager span").first).to_have_text(f"1 to 20 of {HOUSES}")
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    page.emulate_media(media="null")
    assert 3 <= len(re.findall(rb"/Type /Page\b", page.pdf())) <= 10
    assert len(rows(page, "fire-flow Hydrants")) == 15


@needs_chromium
def test_hydrants_that_are_low_anyway_come_last_and_no_pressure_is_absurd(browser, tmp_path):
    network = street()
    network.add_junction("Suction", elevation=59, x=0, y=1)
    network.add_pipe("Inlet", "R", "Suction", length=5, diameter=0.3, roughness=120)
    needs = {"Suction": 0.01, "J40": 0.001, "J9": 5}
    fires = studies.fire_flow(network, min_pressure=14, required_flow=needs, workers=1)
    assert fires.loc["J9", "residual_pressure"] < -1000
    page = Tab(browser, tmp_path, network, fire_flow=fires).page
    hydrants = rows(page, "fire-flow Hydrants")
    assert [row[0] for row in hydrants] == ["J9", "J40", "Suction"]
    residuals = [row[6] for row in hydrants[:2]]
    assert residuals == ["below 0", f"{fires.loc['J40', 'residual_pressure']:.2f}"]
    expect(page.locator("#fire-flow > p")).to_contain_text("at J40, and the median")


def test_studies_that_do_not_fit_are_refused(studied, tmp_path):
    network, given = studied
    other = network.copy()
    other.add_pipe("New", "J1", "J5", length=50, diameter=0.1, roughness=120)
    for options, message in (
        ({"criticality": given["criticality"]}, "as `segments` too"),
        ({"fire_flow": given["segments"]}, "it lacks"),
        ({"fire_flow": given["fire_flow"].rename({"J1": "X"})}, "this network lacks"),
        ({"fire_flow": given["fire_flow"][:0]}, "at least one row"),
        ({"segments": True}, "not bool"),
        ({"comparison": given["comparison"].effects}, "for two models"),
        ({"comparison": given["comparison"]}, "neither model"),
    ):
        with pytest.raises(inpnet.InpnetError, match=message):
            inpnet.report.write_report(other, tmp_path / "a.html", **options)

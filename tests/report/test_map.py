"""The map's classes, symbols, times and gestures, on a town with thousands of valves."""

import numpy as np
import pytest
from playwright.sync_api import expect

import inpnet
from inpnet.report import payload
from scripts.browser import settle
from tests.report.tab import Tab, find, needs_chromium

pytestmark = [needs_chromium, pytest.mark.filterwarnings("ignore::inpnet.InpnetWarning")]
SIDE, PEAK_HOUR, MINIMUM = 90, 7, 18
PHONE = {"viewport": {"width": 340, "height": 700}, "has_touch": True, "is_mobile": True}
COUNT_PIXELS = """([colour, tolerance]) => {
  const map = document.getElementById("map");
  const copy = new OffscreenCanvas(map.width, map.height).getContext("2d");
  copy.drawImage(map, 0, 0);
  const { data } = copy.getImageData(0, 0, map.width, map.height);
  let count = 0;
  for (let i = 0; i < data.length; i += 4) {
    count += data[i + 3] > 200 && colour.every((v, c) => Math.abs(data[i + c] - v) < tolerance);
  }
  return count;
}"""
INK = [27, 39, 51]


@pytest.fixture(scope="module")
def hillside():
    """A comb of streets up a hill, where every third link is a valve. It starts at 6 pm."""
    network = inpnet.Network()
    network.times.duration, network.times.start_clocktime = 24 * 3600, 18 * 3600
    network.add_pattern("Day", [3 if hour == PEAK_HOUR else 1 for hour in range(25)])
    network.add_curve("Cone", [(0, 0), (2, 4000), (4, 9000)], kind="VOLUME")
    levels = {"initial_level": 2, "min_level": 1, "max_level": 4}
    network.add_tank("T", elevation=80, volume_curve="Cone", x=-2, y=0, **levels)
    for i in range(SIDE * SIDE):
        y, x = divmod(i, SIDE)
        network.add_junction(f"J{i}", elevation=x, demand=1e-6, pattern="Day", x=x, y=y)
        ends = f"J{i - 1 if x else i - SIDE}" if i else "T", f"J{i}"
        if i % 3 == 1:
            network.add_valve(f"L{i}", *ends, kind="TCV", diameter=0.15)
        else:
            network.add_pipe(f"L{i}", *ends, length=20, diameter=0.15, roughness=120)
    return network, inpnet.simulate(network)


@pytest.fixture(scope="module")
def tab(browser, hillside, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(payload, "MOST_TIMES", 8)
        tab = Tab(browser, tmp_path_factory.mktemp("hill"), *hillside, min_pressure=MINIMUM)
    tab.opening_time = tab.page.text_content("#clock")
    return tab


@pytest.fixture
def page(tab):
    tab.page.select_option("#node-quantity", "pressure")
    tab.page.select_option("#node-statistic", "")
    yield tab.page
    assert tab.faults == []


def counts(page, of="node"):
    texts = page.locator(f"#{of}-legend p .unit").all_text_contents()
    return [int(text.replace(",", "")) for text in texts]


def expected_counts(page, values, of="node"):
    breaks = [float(word) for word in page.input_value(f"#{of}-breaks").split(",")]
    return np.bincount(np.digitize(values, breaks), minlength=len(breaks) + 1).tolist()


def pixels(page, colour, tolerance=12):
    settle(page)
    return page.evaluate(COUNT_PIXELS, [colour, tolerance])


def swatches(page):
    read = "all => all.map(i => i.style.background.match(/\\d+/g).map(Number))"
    return page.locator("#node-legend i").evaluate_all(read)


def set_breaks(page, text):
    page.locator("#node-editor").evaluate("editor => editor.open = true")
    page.fill("#node-breaks", text)
    page.press("#node-breaks", "Enter")


def test_thinned_page_opens_at_the_headline_with_its_clock_time(tab):
    expect(tab.page.locator("#thinned")).to_be_visible()
    assert tab.opening_time == "7:00 (day 2, 1:00 am)"
    expect(tab.page.locator(".headlines .bad")).to_contain_text(tab.opening_time)


def test_negative_and_low_pressures_stand_out(page, hillside):
    assert page.input_value("#node-breaks").startswith(f"0, {MINIMUM}, ")
    expect(page.locator("#node-legend .alarm")).to_have_count(2)
    page.click("#zoom-fit")
    assert all(pixels(page, colour) > 3000 for colour in swatches(page)[:2])
    too_low = (hillside[1].pressure.drop(columns="T").min() < MINIMUM).sum()
    expect(page.locator("#shortfall")).to_have_text(f"{too_low:,} customer junctions below 18 m")


@pytest.mark.parametrize(
    ("statistic", "reduce"), [("lowest", np.min), ("highest", np.max), ("range", np.ptp)]
)
def test_statistics_cover_every_report_time(page, hillside, statistic, reduce):
    page.select_option("#node-statistic", statistic)
    expect(page.locator("#node-legend h3")).to_have_text(f"Pressure, {statistic} over the run [m]")
    pressure = hillside[1].pressure
    pressure = pressure if statistic == "range" else pressure.drop(columns="T")
    expected = expected_counts(page, reduce(pressure.to_numpy(), axis=0))
    assert counts(page) == pytest.approx(expected, abs=SIDE if statistic == "range" else 3)


def test_reader_edits_the_breaks(page, hillside):
    usual, colours = page.input_value("#node-breaks"), swatches(page)
    page.select_option("#node-statistic", "lowest")
    set_breaks(page, "25 50.5")
    expect(page.locator("#node-breaks")).to_have_value("0, 25, 50.5")
    lowest = hillside[1].pressure.drop(columns="T").min()
    assert counts(page) == pytest.approx(expected_counts(page, lowest), abs=3)
    assert swatches(page)[:2] == colours[:2]
    for mistake in ("30, 20", "ten"):
        set_breaks(page, mistake)
        expect(page.locator("#node-mistake")).to_be_visible()
        assert len(counts(page)) == 4
    page.click("#node-reset")
    expect(page.locator("#node-breaks")).to_have_value(usual)
    expect(page.locator("#node-mistake")).to_be_hidden()


def test_valves_appear_as_the_map_zooms_in(page):
    page.select_option("#node-quantity", "none")  # so that only symbols are dark
    page.click("#zoom-fit")
    expect(page.locator("#valve-note")).to_have_text("zoom in for 2,700 more")
    assert pixels(page, INK, tolerance=90) < 200
    for _ in range(3):
        page.click("#zoom-in")
    expect(page.locator("#valve-note")).to_be_empty()
    assert pixels(page, INK, tolerance=90) > 500


def test_tank_shows_its_level_and_share_of_volume(page):
    find(page, "T")
    page.fill("#time", "0")
    names, values = (page.locator(f"#facts {tag}").all_text_contents() for tag in ("dt", "dd"))
    facts = dict(zip(names, values, strict=True))
    assert facts["Tank level at 0:00"] == "2.00 m"
    assert facts["Percent full at 0:00"] == f"{100 * (4000 - 2000) / (9000 - 2000):.2f} %"
    find(page, "J1")
    expect(page.locator("#facts")).not_to_contain_text("Tank level")


def test_head_loss_per_km_is_on_the_map(page, hillside):
    page.select_option("#link-quantity", "unit_headloss")
    page.select_option("#link-statistic", "highest")
    per_km = 1000 * hillside[1].unit_headloss.max().dropna()
    assert counts(page, "link") == [*expected_counts(page, per_km, "link"), 2700]
    page.select_option("#link-quantity", "none")


def test_a_junction_that_is_ever_cut_off_stands_out(browser, tmp_path):
    network = inpnet.Network()
    network.add_reservoir("R", head=50)
    network.add_tank("T", elevation=50, initial_level=1, min_level=0, max_level=2, diameter=1)
    for source, name in [("R", "Fed"), ("T", "Dry")]:
        network.add_junction(name, demand=0.001)
        network.add_pipe(name, source, name, length=10, diameter=0.1, roughness=120)
    page = Tab(browser, tmp_path, network, inpnet.simulate(network, duration=7200)).page
    page.fill("#time", "0")
    expect(page.locator("#node-legend .alarm")).to_have_count(0)
    page.select_option("#node-statistic", "lowest")
    expect(page.locator("#node-legend .alarm span")).to_have_text(["cut off", "1"])
    expect(page.locator("#node-legend .alarm i")).to_have_css("background-color", "rgb(0, 0, 0)")
    expect(page.locator("#node-legend small")).to_contain_text("junctions with no demand")


def test_phone_pinches_and_breaks_no_headline(browser, hillside, tmp_path):
    network = hillside[0]
    tab = Tab(browser, tmp_path, network, inpnet.simulate(network, duration=0), screen=PHONE)
    page = tab.page
    heights = page.locator(".figure").evaluate_all("all => all.map(p => p.offsetHeight)")
    assert max(heights) < 1.5 * min(heights)
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]
    page.locator("#map").scroll_into_view_if_needed()
    box, chosen = page.locator("#map").bounding_box(), page.text_content("#chosen")
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    touch = page.context.new_cdp_session(page)
    for kind, gap in [("touchStart", 10), ("touchMove", 50), ("touchMove", 140), ("touchEnd", 0)]:
        fingers = [{"x": x + side * gap, "y": y} for side in (-1, 1) if gap]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    expect(page.locator("#valve-note")).to_be_empty()
    expect(page.locator("#chosen")).to_have_text(chosen)
    assert tab.faults == []

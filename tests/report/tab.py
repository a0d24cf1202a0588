"""A report open in Chromium."""

import os

import pytest

import inpnet
from scripts.browser import CHROMIUM, load

DESKTOP = {"viewport": {"width": 1400, "height": 1000}}
needs_chromium = pytest.mark.skipif(
    not CHROMIUM and not os.environ.get("INPNET_REQUIRE_CHROMIUM"),
    reason="needs Chromium on PATH, as from: apt-get install chromium",
)


class Tab:
    """A report in the browser, and whatever it did that it should not."""

    def __init__(self, browser, folder, network, results=None, screen=DESKTOP, **options):
        path, self.faults = folder / "report.html", []
        inpnet.report.write_report(network, path, results, **options)
        self.page = page = browser.new_page(**screen, offline=True)
        page.on("pageerror", self.faults.append)
        page.on("console", lambda m: m.type in ("error", "warning") and self.faults.append(m.text))
        page.on("request", lambda r: r.url.startswith(("file:", "data:")) or self.faults.append(r))
        load(page, path)


def find(page, text):
    page.fill("#search", text)
    page.press("#search", "Enter")

"""Redraw the README's picture, docs/report.png. Needs the dev extra and Chromium."""

import tempfile
from pathlib import Path

from browser import chromium, load

import inpnet
from inpnet.cli.commands.demo import DEMO

PICTURE = Path(__file__).parents[1] / "docs" / "report.png"


def main():
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        report = Path(folder, "town.html")
        inpnet.report.write_report(inpnet.read(DEMO), report)
        page = browser.new_page(viewport={"width": 1280, "height": 1000})
        load(page, report)
        box = page.locator(".explorer").bounding_box()
        top = {"x": 0, "y": 0, "width": 1280, "height": box["y"] + box["height"] + 16}
        page.screenshot(path=PICTURE, clip=top)


if __name__ == "__main__":
    main()

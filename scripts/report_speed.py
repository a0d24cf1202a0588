"""Measure the size of each model's report, how soon it opens, and how fast its map redraws.

Usage: python scripts/report_speed.py MODEL...
"""

import sys
import tempfile
from pathlib import Path
from time import perf_counter

from browser import chromium, load

import inpnet

MILLISECONDS_PER_FRAME = """async () => {
  const frames = 40, start = performance.now();
  for (let i = 0; i < frames; i++) {
    document.getElementById("zoom-fit").click();
    await new Promise(requestAnimationFrame);
  }
  return (performance.now() - start) / frames;
}"""


def measure(model, browser, report):
    inpnet.report.write_report(inpnet.read(model), report)
    with browser.new_page(viewport={"width": 1400, "height": 900}) as page:
        start = perf_counter()
        load(page, report)
        opening = perf_counter() - start
        frame = page.evaluate(MILLISECONDS_PER_FRAME)
        thinned = ", thinned" if page.locator("#thinned").count() else ""
    size = report.stat().st_size / 1e6
    print(f"{model.stem}: {size:.1f} MB{thinned}, opens in {opening:.1f} s, {frame:.0f} ms a frame")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        for name in sys.argv[1:]:
            measure(Path(name), browser, Path(folder, "report.html"))

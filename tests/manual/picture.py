"""Remake the manual's pictures of the demo's report and of its review. It needs Chromium.

python -m tests.manual.picture
"""

import io
import sys
import tempfile
from pathlib import Path

from PIL import Image

from tests.browser import browsing, find_chromium
from tests.web.client import serving
from tests.web.test_review import Reviewer

DOCS = Path(__file__).parents[2] / "docs"
HEIGHT_PX = 825
#: A palette keeps the file small, and the pages have few colours.
COLOURS = 256
WALK = "[...document.querySelectorAll('#queue a')].find(a => /U-turn/.test(a.text)).click()"


def main():
    chromium = find_chromium() or sys.exit("Chromium is not on PATH.")
    with tempfile.TemporaryDirectory() as folder, browsing(chromium) as tab:
        (demo := Path(folder, "syncsuite-demo")).mkdir()
        with serving(demo) as client:
            client.post("/demo")
            assert client.until()["state"] == "done"
            tab.open(demo / "results/report.html")
            save("report.png", tab.screenshot(height=HEIGHT_PX))
            reviewer = Reviewer(tab, client, name="you")
            tab.evaluate(WALK)
            reviewer.press("f", "+", "+", "d")
            save("workbench.png", tab.seen())


def save(name, png):
    shot = Image.open(io.BytesIO(png)).convert("RGB")
    shot.quantize(COLOURS, Image.Quantize.MEDIANCUT).save(DOCS / name, optimize=True)
    print(f"{DOCS / name}: {(DOCS / name).stat().st_size / 1e3:.0f} kB")


if __name__ == "__main__":
    main()

"""Remake the README's picture of the demo's first screen. It needs Chromium.

python -m tests.manual.picture [REPORT.html]
"""

import io
import sys
import tempfile
from pathlib import Path

from PIL import Image

import syncsuite
from tests.browser import browsing, find_chromium

PICTURE = Path(__file__).parents[2] / "docs/report.png"
HEIGHT_PX = 825
#: A palette keeps the file small, and the report has few colours.
COLOURS = 256


def main():
    chromium = find_chromium() or sys.exit("Chromium is not on PATH.")
    with tempfile.TemporaryDirectory() as folder:
        report = sys.argv[1] if sys.argv[1:] else syncsuite.demo(folder).report
        with browsing(chromium) as tab:
            tab.open(report)
            shot = Image.open(io.BytesIO(tab.screenshot(height=HEIGHT_PX)))
    shot.convert("RGB").quantize(COLOURS, Image.Quantize.MEDIANCUT).save(PICTURE, optimize=True)
    print(f"{PICTURE}: {PICTURE.stat().st_size / 1e3:.0f} kB")


if __name__ == "__main__":
    main()

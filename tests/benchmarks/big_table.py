"""The size and speed of an interactive table as long as the largest study's.

python -m tests.benchmarks.big_table [REPORT.html]
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from syncsuite.report import wording
from syncsuite.report.document import Cell, Column, Document, Row, Table, write_document
from tests.browser import browsing, find_chromium

FEATURES, DEVICES, TESTS = 600, 8, 10
ACTIONS = {
    "sort": "document.querySelector('th:last-child button').click()",
    "filter": "const input = document.querySelector('input'); input.value = 'entropy 17'; "
    "input.dispatchEvent(new Event('input'))",
}


def table():
    random = np.random.default_rng(0)
    columns = [Column("Feature", weight=2), Column("Test", facet=True), Column("Site", facet=True)]
    columns += [Column(title, True) for title in ("Pairs", "Bias", "Lower", "Upper", "ICC")]
    rows = []
    for test, device, feature in np.ndindex(TESTS, DEVICES, FEATURES):
        values = (random.normal([0, -2, 2]) * 10.0 ** (feature % 5 - 3)).tolist()
        cells = [Cell(wording.significant(value, 3), sort=value) for value in values]
        icc = random.random()
        cells.append(Cell(wording.number(icc), wording.interval((icc**2, icc**0.5)), sort=icc))
        names = [f"Sample entropy of band {feature}", f"walk {test}", f"site {device}"]
        rows.append(Row([*names, str(random.integers(100, 124)), *cells]))
    return Table(columns, rows, interactive=True)


def main(path):
    made = table()
    start = time.process_time()
    write_document(Document("Benchmark", "A long table", [made]), path)
    written_s, count = time.process_time() - start, len(made.rows)
    print(f"{count} rows: {path.stat().st_size / count:.0f} bytes a row, {written_s:.1f} s of CPU")
    with browsing(find_chromium() or sys.exit("Chromium is not on PATH.")) as tab:
        start = time.perf_counter()
        tab.open(path)
        print(f"open: {time.perf_counter() - start:.2f} s")
        for name, action in ACTIONS.items():
            start = time.perf_counter()
            tab.evaluate(f"{action}; document.body.offsetHeight")
            print(f"{name}: {time.perf_counter() - start:.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1] if sys.argv[1:] else f"{folder}/table.html"))

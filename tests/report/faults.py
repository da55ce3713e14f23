"""Open reports in headless Chromium, and list what a reader would find wrong with them.

python -m tests.report.faults REPORT.html... [--shots FOLDER]
"""

import argparse
import sys
import time
from pathlib import Path

from tests.browser import browsing, find_chromium

SHOT_PX, MAX_SHOTS = 1600, 12

#: Unfolds everything, and gives a sentence for each fault of the layout.
LAYOUT = """{
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  all("details").forEach((fold) => (fold.open = true));
  const faults = [], SLACK = 1.5;
  const box = (element) => element.getBoundingClientRect();
  const outside = (a, b) =>
    Math.max(b.left - a.left, a.right - b.right, b.top - a.top, a.bottom - b.bottom) > SLACK;
  // A line of text is taller than its letters, so boxes may share a little height.
  const overlap = (a, b) =>
    Math.min(a.right, b.right) - Math.max(a.left, b.left) > SLACK &&
    Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3 * SLACK;
  for (const chart of all("svg.chart")) {
    const name = `the chart "${chart.ariaLabel}"`, frame = box(chart);
    const labels = all("text", chart).map((text) => [text.textContent, box(text)]);
    labels.forEach(([text, own], at) => {
      if (text && outside(own, frame)) faults.push(`"${text}" is clipped in ${name}.`);
      const other = labels.slice(0, at).find(([, earlier]) => overlap(own, earlier));
      if (other) faults.push(`"${text}" overlaps "${other[0]}" in ${name}.`);
    });
    if (!chart.querySelector(":scope > svg path:not([d=''])")) faults.push(`Nothing in ${name}.`);
    if (/nan|inf/.test(all("path", chart).map((path) => path.getAttribute("d")).join()))
      faults.push(`A mark has no place in ${name}.`);
  }
  for (const table of all(".wide").filter((each) => each.scrollWidth > each.clientWidth + SLACK))
    faults.push(`The table "${table.innerText.slice(0, 40).trim()}" is wider than the page.`);
  if (document.documentElement.scrollWidth > innerWidth) faults.push("The page scrolls sideways.");
  for (const link of all("a[href^='#']").map((a) => a.getAttribute("href")))
    if (!document.getElementById(link.slice(1))) faults.push(`The link ${link} leads nowhere.`);
  [...new Set(faults)];
}"""


def faults(tab):
    """Of the open page: its layout, its console's complaints and its requests for anything else."""
    found = tab.evaluate(LAYOUT)
    _, *requests = tab.happened("Network.requestWillBeSent")
    found += [f"It requests {each['request']['url'][:200]}." for each in requests]
    found += [f"Console: {each['entry']['text']}" for each in tab.happened("Log.entryAdded")]
    for each in tab.happened("Runtime.consoleAPICalled"):
        found.append(f"Console: {[argument.get('value') for argument in each['args']]}")
    for each in tab.happened("Runtime.exceptionThrown"):
        found.append(f"Error: {each['exceptionDetails'].get('exception', {}).get('description')}")
    return found


def save_shots(tab, folder, name):
    folder.mkdir(parents=True, exist_ok=True)
    height = tab.evaluate("document.documentElement.scrollHeight")
    for number, top in enumerate(range(0, height, SHOT_PX)[:MAX_SHOTS], start=1):
        shot = tab.screenshot(top, min(SHOT_PX, height - top))
        (folder / f"{name}-{number}.png").write_bytes(shot)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("reports", nargs="+", type=Path)
    parser.add_argument("--shots", type=Path, help="a folder for pictures of each page as it opens")
    arguments = parser.parse_args()
    total = 0
    with browsing(find_chromium() or sys.exit("Chromium is not on PATH.")) as tab:
        for number, path in enumerate(arguments.reports, start=1):
            start = time.perf_counter()
            tab.open(path)
            opened_s = time.perf_counter() - start
            if arguments.shots:
                save_shots(tab, arguments.shots, f"{number}-{path.stem}")
            found = faults(tab)
            total += len(found)
            size = f"{path.stat().st_size / 1e6:.2f} MB"
            print(
                f"{path}: {size}, opens in {opened_s:.1f} s, {len(found)} faults",
                *found,
                sep="\n  ",
            )
    sys.exit(1 if total else 0)


if __name__ == "__main__":
    main()

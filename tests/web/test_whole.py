"""From a bare folder to a reviewed report in Chromium, and the same again from the terminal."""

import shutil

import pandas as pd
import pytest

from tests.study.stopwatch import outputs
from tests.web.test_review import Reviewer

SAVABLE = "document.querySelector('#save')?.disabled === false"
REPORTED = "document.querySelector('#open-report').checkVisibility()"


def set_up(tab, client):
    """Confirm each guess that `init` made, and give a height and one limit."""
    tab.open(client.url)
    tab.on("main .primary", "click()")
    for _ in range(10):
        tab.until(f"!window.old && ({SAVABLE} || location.pathname == '/run')")
        match tab.evaluate("location.pathname"):
            case "/run":
                return
            case "/setup/people":
                tab.type("[data-field=height_m]", "1.75")
            case "/setup/limits":
                tab.type("[data-feature=cadence_spm] [data-criterion=loa]", "3")
        tab.evaluate("window.old = true")
        tab.on("#save", "click()")
    pytest.fail("The set-up does not end.")


def show(reviewer, words):
    links = "[...document.querySelectorAll('#queue a')]"
    reviewer.tab.evaluate(f"{links}.find(a => a.text.includes('{words}')).click()")
    reviewer.tab.until(f"{links}.find(a => a.ariaCurrent).text.includes('{words}')")
    reviewer.wait()


@pytest.mark.slow
def test_a_bare_folder_becomes_a_reviewed_report(bench, tab, shared, cli, tmp_path):
    data = shared / "example-study/data"
    shutil.copytree(data, bench.folder / "data", copy_function=shutil.copyfile)
    tab.resize(1366, 768)
    set_up(tab, bench)
    assert "CHECK:" not in bench.bench.study_file.read_text(encoding="utf-8")
    tab.on("main button.primary", "click()")
    tab.until("document.body.innerText.includes('Open the report')")
    first = pd.read_csv(bench.folder / "results/trials.csv")
    assert first.status.value_counts().to_dict() == {"ok": 3, "flagged": 3}

    reviewer = Reviewer(tab, bench)
    assert "The log says" in reviewer.text("#concerns")
    reviewer.press("n")
    reviewer.save("My notes agree with the pulse code.")
    show(reviewer, "The motor was silent")
    reviewer.press("s")
    show(reviewer, "missing from the timer log")
    reviewer.press("x")
    reviewer.save("Nobody logged it.")
    assert reviewer.text("#count") == "3 of 3 settled"
    show(reviewer, "own pace")
    detected_s = reviewer.contacts_s()
    for why in ("Late.", "Late too."):
        reviewer.press(".", *["ArrowRight"] * 4)
        reviewer.save(why)
    reviewer.undo()
    moved = [now - was for now, was in zip(reviewer.contacts_s(), detected_s, strict=True)]
    assert sum(by_s > 0.01 for by_s in moved) == 1
    reviewer.press("r")
    tab.until(REPORTED)
    assert not tab.happened("Runtime.exceptionThrown")
    tab.resize(1200, 900)

    rows = pd.read_csv(bench.folder / "corrections.csv")
    assert rows.action.tolist() == ["test", "seen", "exclude", *["move_event"] * 2, "undo"]
    assert set(rows.by) == {"Ann"}
    report = bench.get("/results/report.html").text
    assert ("Nobody logged it." in report, "Late too." in report) == (True, False)
    assert cli("run", bench.bench.study_file, "--out", tmp_path / "typed").status == 0
    assert outputs(tmp_path / "typed") == outputs(bench.folder / "results")

"""The review, as its page asks the server and as a reviewer works in Chromium."""

import json
import shutil
from urllib.parse import urlencode

import numpy as np
import pytest

import syncsuite
from syncsuite.study import load_study
from syncsuite.study.corrections import corrections_of
from tests.study import stopwatch
from tests.web import lab
from tests.web.client import serving
from tests.web.lab import MARKUP, PERSON

READY = """document.querySelector('#item').ariaBusy == 'false' && (
    document.querySelector('#plots').hidden || document.querySelector('#plot').ariaBusy == 'false'
)"""
CODES = {"Enter": 13, "Escape": 27}
CTRL = 2


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return lab.write(tmp_path_factory.mktemp("lab"))


@pytest.fixture
def client(results, tmp_path):
    with serving(shutil.copytree(results.folder.parent, tmp_path / "lab")) as client:
        yield client


def ask(client, address, key, **more):
    said = dict(zip(("participant", "visit", "file", "name"), key, strict=True)) | more
    return client.ask(f"/review/{address}?{urlencode(said)}").json


def queue(client):
    return {item["kind"]: item["key"] for item in client.ask("/review/queue").json["items"]}


def stored(client):
    return corrections_of(load_study(client.bench.study_file))


class Reviewer:
    """Waits after each key until the page has caught up."""

    def __init__(self, tab, client, name="Ann"):
        self.tab = tab
        tab.resize(1366, 768)
        tab.call("Network.clearBrowserCookies")
        if name:
            tab.call("Network.setCookie", name="syncsuite_reviewer", value=name, url=client.origin)
        tab.open(client.url.replace("/?", "/review?"))
        self.wait()

    def wait(self):
        self.tab.evaluate("new Promise(requestAnimationFrame)")
        self.tab.until(READY)

    def press(self, *keys):
        for key in keys:
            self.tab.press(key, CODES.get(key, 0), "\r" if key == "Enter" else "")
            self.wait()

    def save(self, why):
        if not self.tab.evaluate("document.activeElement.id == 'why'"):
            self.press("Enter")
        self.tab.call("Input.insertText", text=why)
        self.press("Enter")

    def undo(self):
        self.tab.call("Input.dispatchKeyEvent", type="keyDown", key="z", modifiers=CTRL)
        self.wait()

    def text(self, selector):
        return " ".join(self.tab.texts(selector))

    def view(self, expression):
        return self.tab.evaluate(
            f"import('/static/trial-view.js').then(({{view}}) => {expression})"
        )

    def contacts_s(self):
        events = dict(self.view("view.trial.events"))["reference"]
        return [event["start_s"] for event in events if event["kind"] == "initial_contact"]

    def drag(self, from_s, to_s, y):
        """From the plot's top, or with a negative ``y`` from its bottom."""
        box = self.tab.on("#plot", "getBoundingClientRect().toJSON()")
        scale = "import('/static/trial-lanes.js').then(m => m.scaleOf(plot).x({}))"
        y += box["top"] if y > 0 else box["bottom"]
        for kind, time_s in (("Pressed", from_s), ("Moved", to_s), ("Released", to_s)):
            x = box["left"] + self.tab.evaluate(scale.format(time_s))
            mouse = {"type": f"mouse{kind}", "button": "left", "clickCount": 1}
            self.tab.call("Input.dispatchMouseEvent", x=x, y=y, **mouse)
        self.wait()


@pytest.fixture
def tab(tab):
    yield tab
    assert not tab.happened("Runtime.exceptionThrown")
    assert not tab.evaluate("window.hacked || document.querySelector('main img')")
    tab.resize(1200, 900)


def test_the_worst_comes_first_and_a_skipped_visit_says_why(client):
    keys = queue(client)
    assert list(keys) == ["skipped", "excluded", "flagged", "ok"]
    item = ask(client, "item", keys["skipped"])["item"]
    assert (item["trial"], "There is no such file" in item["summary"]) == (None, True)


def test_a_device_lies_where_the_reference_saw_it_move(client):
    key = queue(client)["ok"]
    ask(client, "item", key)
    signals = ask(client, "signals", key, start_s=2, end_s=8, columns=5000, placing=1)
    (felt,), seen = signals["devices"][1], signals["expected"][1]
    later_s = np.arange(-0.2, 0.2, 0.005)
    shifted = (np.interp(seen["time_s"] + by_s, felt["time_s"], felt["low"]) for by_s in later_s)
    fits = [np.corrcoef(own, seen["low"])[0, 1] for own in shifted]
    assert max(fits) > 0.9
    assert later_s[np.argmax(fits)] == pytest.approx(0, abs=0.011)


def test_the_whole_visit_comes_as_an_envelope_with_the_other_trials(client, results):
    key = queue(client)["ok"]
    layout = ask(client, "item", key)["item"]["trial"]["layout"]
    starts_s = (results.trials.start_s - results.trials.start_s[1])[:2].tolist()
    assert [trial["span_s"][0] for trial in layout["trials"]] == pytest.approx(starts_s, abs=0.001)
    for pieces in ask(client, "signals", key, start_s=-100, end_s=100, columns=50)["devices"]:
        assert 25 < sum(len(piece["low"]) for piece in pieces) <= 50


def test_a_trial_with_no_file_is_shown_at_its_pulse_train(client):
    trial = ask(client, "item", queue(client)["excluded"])["item"]["trial"]
    assert trial["layout"]["trains"][2]["onset_s"] == 0
    assert (trial["lanes"], trial["devices"]) == ([], ["master", MARKUP])


def test_the_report_is_behind_until_a_run_has_the_correction(client):
    participant, visit, file, _ = queue(client)["flagged"]
    seen = {"participant": participant, "visit": visit, "file": file, "action": "seen"}
    behind = [client.ask("/review/queue").json["behind"]]
    client.ask("/review/correct", seen | {"by": "Ann", "why": ""})
    behind.append(client.ask("/review/queue").json["behind"])
    syncsuite.run(client.bench.study_file, pdf=False)
    assert [*behind, client.ask("/review/queue").json["behind"]] == [False, True, False]


def test_results_that_are_out_of_date_are_not_shown(client):
    assert "ok" in queue(client)
    with (client.folder / "data" / PERSON / "V1/timer.csv").open("a") as log:
        log.write("\n")
    assert list(queue(client)) == ["skipped", "not run"]


@pytest.mark.parametrize(
    "mistake",
    [{"start_s": "soon"}, {"action": "burn"}, {"why": " "}, {"end_s": 0.5}, {"by": None}],
)
def test_a_senseless_correction_is_refused_in_words(client, mistake):
    trim = {"file": "a.c3d", "action": "trim", "start_s": 1, "end_s": 2, "by": "Ann", "why": "So."}
    answer = client.ask("/review/correct", trim | mistake)
    assert (answer.status, "correction" in answer.json["error"], stored(client)) == (400, True, [])


def test_a_window_must_be_numbers_of_a_trial_that_is_open(client):
    key = queue(client)["ok"]
    assert "no longer open" in ask(client, "signals", key)["error"]
    ask(client, "item", key)
    assert "'nan' is no number" in ask(client, "signals", key, start_s="nan")["error"]


def test_a_labs_function_is_not_run_before_it_is_trusted(client):
    (client.folder / "own.py").write_text("open(__file__ + '.ran', 'w').close()\ndef go(x): ...")
    with client.bench.study_file.open("a") as study:
        study.write(f'[algorithms.own]\ndevice = {json.dumps(MARKUP)}\nfunction = "own.py:go"\n')
    assert "whether you trust it" in client.get("/review").text
    for address in ("queue", "item", "refine"):
        assert "have not agreed" in client.ask(f"/review/{address}").json["error"]
    assert not (client.folder / "own.py.ran").exists()


def test_a_table_is_a_reference_with_nothing_to_draw(tab, tmp_path):
    study = stopwatch.write(tmp_path, ["A"])
    with serving(tmp_path) as client:
        assert "no results yet" in client.get("/review").text
        syncsuite.run(study, pdf=False)
        reviewer = Reviewer(tab, client)
        assert "is a table" in reviewer.text("#no-figure")
        assert reviewer.text("#count") == "Nothing needs a look"


def test_the_queue_is_settled_from_the_keyboard_and_names_stay_text(tab, client):
    reviewer = Reviewer(tab, client, name=None)
    reviewer.press("s")
    tab.type("#who-name", MARKUP)
    reviewer.press("Enter")
    tab.until("document.querySelector('#title').textContent.startsWith('03')")
    reviewer.wait()
    reviewer.press("s", "x")
    reviewer.save(f"={MARKUP}")
    assert reviewer.text("#count") == "3 of 3 settled"
    assert reviewer.text("#corrections").count(MARKUP) == 2
    assert reviewer.text("#about").startswith(PERSON)
    assert "Excluded" in reviewer.text("#concerns")
    assert "lacks the latest" in reviewer.text("#report-words")
    assert [(row.action, row.by) for row in stored(client)] == [
        (action, MARKUP) for action in ("seen", "seen", "exclude")
    ]
    reviewer.undo()
    reviewer.undo()
    assert (reviewer.text("#count"), reviewer.text("#title")[:2]) == ("1 of 3 settled", "03")
    tab.on("#corrections button", "click()")
    reviewer.wait()
    assert reviewer.text("#count") == "2 of 3 settled"


def test_the_references_events_are_corrected_blind_to_the_devices(tab, client):
    reviewer = Reviewer(tab, client)
    reviewer.press("j", "j", "j")
    tab.until("document.querySelector('#figure').dataset.markers > 10")
    before_s = reviewer.contacts_s()
    drawn = (
        "import('/static/trial-lanes.js').then(m => m.lanesOf(500).filter(l => l.events).length)"
    )

    def shown():
        return tab.evaluate(drawn), *(bool(tab.texts(f"#values .{c}")) for c in ("device", "error"))

    assert shown() == (1, True, False)
    reviewer.press(".", "ArrowRight", "ArrowRight")
    assert shown() == (1, False, False)
    reviewer.press("d")
    assert shown() == (2, True, True)
    reviewer.save("The heel lands later.")
    assert reviewer.contacts_s()[0] == pytest.approx(before_s[0] + 0.02, abs=1e-3)

    reviewer.drag(before_s[5], before_s[5] - 0.1, y=15)
    reviewer.save("Earlier.")
    assert reviewer.contacts_s()[5] == pytest.approx(before_s[5] - 0.1, abs=0.02)
    reviewer.drag(before_s[9], before_s[9], y=15)
    reviewer.press("Delete")
    reviewer.save("No contact.")
    assert len(reviewer.contacts_s()) == len(before_s) - 1
    reviewer.press("a")
    reviewer.save("It was one.")
    assert len(reviewer.contacts_s()) == len(before_s)
    assert stored(client)[-1].side == stored(client)[-2].side
    for _ in range(4):
        reviewer.undo()
    assert reviewer.contacts_s() == before_s


def test_a_trial_is_named_trimmed_and_has_a_span_left_out(tab, client):
    reviewer = Reviewer(tab, client)
    reviewer.press("j", "j", "n")
    tab.on("#test", "value = '2mwt_fast'")
    reviewer.save("The video shows it.")
    assert "fast" in reviewer.text("#title")
    reviewer.press("t")
    reviewer.drag(0, 1.5, y=100)
    reviewer.save("Still starting.")
    assert 1.45 < min(reviewer.contacts_s()) < 2.7
    reviewer.drag(5, 5, y=100)
    reviewer.press("l", *["ArrowRight"] * 5, "o")
    reviewer.save("A stumble.")
    assert (stored(client)[-1].start_s, stored(client)[-1].end_s) == pytest.approx((5, 5.27), 0.01)


def test_an_ambiguous_lag_is_chosen_dragged_and_refined(tab, results, tmp_path):
    lab.write_ambiguous(tmp_path, results)
    with serving(tmp_path) as client:
        reviewer = Reviewer(tab, client)
        assert "Compare its candidates" in reviewer.text("#concerns")
        reviewer.press("p", "p")
        reviewer.drag(5, 5.1, y=-50)
        assert reviewer.view("view.shift_s") == pytest.approx(0.1, abs=0.02)
        reviewer.press("e")
        tab.until("!document.querySelector('#draft-hint').textContent.startsWith('Refining')")
        chosen = reviewer.view("view.trial.places[1].recording")
        reviewer.save("The notes say so.")
        (row,) = stored(client)
        assert row.name == chosen
        assert row.start_s == pytest.approx({"a.csv": 2, "b.csv": 3}[chosen], abs=0.01)
        assert reviewer.contacts_s()


def test_a_contact_that_a_deletion_leaves_in_no_stride_is_named(client):
    key = queue(client)["flagged"]
    events = dict(ask(client, "item", key)["item"]["trial"]["events"])["reference"]
    first_s, second_s, *_ = (e["start_s"] for e in events if e["kind"] == "initial_contact")
    deletion = {"action": "delete_event", "name": "initial_contact", "from_s": second_s}
    where = {"participant": key[0], "visit": key[1], "file": key[2]}
    client.ask("/review/correct", where | deletion | {"by": "Ann", "why": "A shuffle."})
    (row,) = ask(client, "item", key)["item"]["corrections"]
    assert f"the contact at {first_s:.2f} s is part of no stride" in row["note"]

"""Whom the workbench answers, where it reads, and what it runs."""

import json
import re
import subprocess
import sys
import urllib.request

import pytest

from tests.web.client import serving

STUDY = 'reference.files = "{}"\ndevices.back = {{ files = "back.csv", site = "lower_back" }}\n'


def test_the_command_prints_one_address_that_opens(tmp_path):
    command = [sys.executable, "-m", "syncsuite", "app", tmp_path, "--no-browser", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            url = json.loads(process.stdout.readline())["url"]
            assert url.startswith("http://127.0.0.1:")
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            assert b"Start the demo" in direct.open(url).read()
        finally:
            process.terminate()


@pytest.mark.parametrize("path", ["/", "/job", "/static/page.css", "/results/report.html", "/no"])
@pytest.mark.parametrize(
    "headers",
    [
        {"Cookie": None},
        {"Cookie": "syncsuite_1=guess"},
        {"Host": "lab.example"},
        {"Origin": "http://lab.example"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "same-site"},
    ],
)
def test_strangers_are_refused(bench, path, headers):
    assert bench.get(path, **headers).status == 403
    assert bench.get(path).status != 403


def test_the_token_gives_a_cookie_and_a_change_needs_its_origin(bench):
    cookie = bench.get(f"/?token={bench.bench.token}", Cookie=None).headers["Set-Cookie"]
    assert "HttpOnly" in cookie
    assert "SameSite=Strict" in cookie
    assert bench.get("/?token=%C3%A9", Cookie=None).status == 403
    assert bench.post("/job/cancel", Origin=None).status == 403
    assert bench.post("/job/cancel").status == 200
    assert bench.get("/run/start").status == 405


def test_a_folder_is_chosen_only_if_the_command_named_none(bench, tmp_path):
    (other := tmp_path / "a & b").mkdir()
    assert bench.post("/choose", {"folder": other}).status == 400
    assert "a &amp; b" not in bench.get(f"/?in={tmp_path}").text
    with serving(None) as free:
        assert "a &amp; b" in free.get(f"/?in={tmp_path}").text
        assert free.get("/run").headers["Location"] == "/"
        free.post("/choose", {"folder": f'"{other}"'})
        assert free.folder == other.resolve()


@pytest.mark.parametrize(
    "study",
    [
        STUDY.format("../secret.csv"),
        'participants = "../secret.csv"\n' + STUDY.format("walk.csv"),
        'protocol = "../secret.toml"\n' + STUDY.format("walk.csv"),
        'visits = ".."\n' + STUDY.format("walk.csv"),
        STUDY.format("walk.csv") + 'algorithms.a = { device = "back", function = "../a.py:f" }',
    ],
)
def test_a_study_that_leads_outside_is_not_run(bench, study):
    for name in ("secret.csv", "secret.toml"):
        (bench.folder.parent / name).write_text("confidential")
    (bench.folder / "study.toml").write_text(study)
    answer = bench.post("/run/start")
    assert (answer.status, bench.until()) == (400, {})
    assert "lies outside" in answer.text
    assert "confidential" not in answer.text


def test_only_results_and_the_packages_files_are_served(bench):
    (bench.folder / "results").mkdir()
    (bench.folder / "study.toml").write_text("")
    for path in ("/results/..%2Fstudy.toml", "/results/..%5Cstudy.toml", "/static/..%2Fsite.py"):
        assert bench.get(path).status == 404
    assert b"plotly" in bench.get("/static/plotly.min.js").content[:200]


def test_a_function_runs_only_as_it_was_agreed_to(bench):
    ran, code = bench.folder / "ran", bench.folder / "a.py"
    code.write_text(f"open({str(ran)!r}, 'w').close()\ndef f(samples): return {{}}  # <b>\n")
    algorithm = 'algorithms.a = { device = "back", function = "a.py:f" }'
    (bench.folder / "study.toml").write_text(STUDY.format("walk.csv") + algorithm)
    page = bench.get("/run").text
    assert "# &lt;b&gt;" in page
    bench.post("/run/start")
    assert (bench.until(), ran.exists()) == ({}, False)

    bench.post("/run/start", {"trust": re.search(r'name="trust" value="(\w+)"', page)[1]})
    job = bench.until()
    assert (ran.exists(), job["state"]) == (True, "failed")
    assert "walk.csv: There is no such file." in job["error"]
    code.write_text("print('changed')")
    assert 'name="trust"' in bench.get("/run").text


def link(path, target):
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        path.symlink_to(target, target.is_dir())
    except OSError:
        pytest.skip("This account may make no links.")


@pytest.mark.parametrize(
    "name", ["app/Gravity.csv", "app/meta/time.csv", "walk_channels.tsv", "meta/time.csv"]
)
def test_a_link_in_an_export_or_beside_a_recording_is_not_read(bench, name):
    (secret := bench.folder.parent / "secret.csv").write_text("confidential")
    link(bench.folder / name, secret)
    (bench.folder / "walk.csv").write_text("time\n")
    (bench.folder / "study.toml").write_text(STUDY.format("app" if "app" in name else "walk.csv"))
    assert "lies outside" in bench.post("/run/start").text
    assert "lies outside" in bench.ask("/setup/look", {"name": "reference"}).json["question"]


@pytest.mark.parametrize("name", ["sessions", ".syncsuite-cache", ".syncsuite-cache/next/sessions"])
def test_no_results_are_written_through_a_link(bench, name):
    link(bench.folder / "results" / name, bench.folder.parent)
    (bench.folder / "study.toml").write_text(STUDY.format("walk.csv"))
    assert "lies outside" in bench.post("/run/start").text


@pytest.mark.parametrize("source", ['files = "../secret.csv"', 'function = "../a.PY:f"'])
def test_an_algorithm_is_not_taken_from_outside(bench, source):
    (bench.folder / "V1").mkdir()
    (bench.folder.parent / "secret.csv").write_text("confidential")
    algorithm = f'visits = "V1"\nalgorithms.a = {{ device = "back", {source} }}'
    (bench.folder / "study.toml").write_text(STUDY.format("walk.csv") + algorithm)
    assert "lies outside" in bench.post("/run/start").text


def test_a_function_that_is_named_while_a_run_waits_does_not_run(bench, monkeypatch):
    waiting, study = [], bench.folder / "study.toml"
    monkeypatch.setattr(bench.bench.worker, "start", waiting.append)
    study.write_text(STUDY.format("walk.csv"))
    bench.post("/run/start")
    (bench.folder / "a.py").write_text("raise SystemExit")
    study.write_text(study.read_text() + 'algorithms.a = { device = "back", function = "a.py:f" }')
    with pytest.raises(Exception, match="you have not agreed"):
        waiting[0].work()


def test_the_demo_gets_a_new_folder_whose_page_opens_at_once(tmp_path, monkeypatch):
    (tmp_path / "syncsuite-demo").mkdir()
    with serving(None) as free:
        monkeypatch.setattr(free.bench.worker, "start", free.bench.worker.jobs.append)
        free.post("/demo", {"folder": tmp_path})
        assert free.folder == tmp_path.resolve() / "syncsuite-demo-2"
        assert "are being simulated" in free.get("/").text


def test_a_folder_that_is_named_as_a_table_is_not_read_through_a_link(bench):
    (secret := bench.folder.parent / "secret.csv").write_text("participant\nconfidential\n")
    link(bench.folder / "people/all.csv", secret)
    (bench.folder / "study.toml").write_text('participants = "people"\n' + STUDY.format("walk.csv"))
    for page in ("/setup", "/setup/people", "/run"):
        text = bench.get(page).text
        assert ("lies outside" in text, "confidential" in text) == (True, False)

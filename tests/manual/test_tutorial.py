"""The tutorial, followed step by step, and then the examples in Python that use its folder."""

from pathlib import Path

from syncsuite.simulation import VisitPlan, write_study
from tests.manual.pages import ROOT, blocks, commands

VISIT = VisitPlan(
    tests=("walk_10m", "sbt_eyes_open"),
    faults=[("wrong_log", 1)],
    devices=("lower_back",),
    duration_s=8,
    pause_s=2,
)


def follow(page, cli):
    """Do what each block says, and hold the output against what the page shows."""
    study, said = Path("my-lab/study.toml"), ""
    for language, text in blocks(page):
        match language:
            case "toml" if "CHECK" in text:
                assert text in study.read_text(encoding="utf-8")
            case "toml":
                study.write_text(study.read_text(encoding="utf-8") + text, encoding="utf-8")
            case "csv":
                people = study.with_name("participants.csv")
                assert people.read_text(encoding="utf-8").split()[0] == text.split()[0]
                people.write_text(text, encoding="utf-8")
            case "output":
                assert text in said
        # The workbench serves until it is stopped, and tests/web follows its steps.
        for arguments in (each for each in commands(text) if each[0] != "app"):
            outcome = cli(*arguments)
            assert (outcome.status, "Warning" in outcome.err) == (0, False), outcome.err
            said = outcome.out


def run_python(page):
    """The variables that its examples leave."""
    variables = {}
    for language, text in blocks(page):
        if language == "python":
            exec(text, variables)
    return variables


def test_the_tutorial_and_the_python_that_follows_it(cli, tmp_path, monkeypatch):
    write_study(tmp_path, [VISIT], seed=1)
    folder = tmp_path / "Études de Zoë"
    folder.mkdir()
    (tmp_path / "data").rename(folder / "my-lab")
    monkeypatch.chdir(folder)

    follow(ROOT / "docs/tutorial.md", cli)
    assert Path("my-lab/results/report.pdf").is_file()
    assert len(list(Path("aligned").rglob("*.csv"))) > len(VISIT.tests)

    left = run_python(ROOT / "docs/api.md")
    assert left["results"].trials.test_source.tolist() == ["pulse code", "study file"]
    assert left["walk"].filter(like="lower_back").notna().any(axis=None)
    assert left["time_s"].shape == left["phone"].signals[0].time_s.shape

    monkeypatch.chdir("my-lab")
    assert run_python(ROOT / "docs/export.md")["trial"].equals(left["walk"])


def test_the_python_of_the_agreement_page(tmp_path, monkeypatch):
    (tmp_path / "pairs.csv").write_text("participant,phone,vicon\na,2,1\nb,4,2\nc,6,3\n")
    monkeypatch.chdir(tmp_path)
    assert run_python(ROOT / "docs/agreement.md")["result"].bias == 2

"""In a folder that a release wrote, its files are replaced, and those that were changed are not."""

import pytest

import syncsuite


def change(path):
    path.write_bytes(path.read_bytes() + b"\n")


@pytest.mark.parametrize("changed", [False, True])
def test_a_runs_figures(release, changed):
    (figure,) = release.glob("figures/figures/*.svg")
    if changed:
        change(figure)
    syncsuite.run(release / "lab/study.toml", out=release / "figures", pdf=False)
    assert figure.exists() == changed


def test_an_export(release):
    trial = release / "export/P01_V1_01_tug.csv"
    stored = trial.read_bytes()
    change(trial)
    with pytest.raises(syncsuite.InputError, match=trial.name):
        syncsuite.export(release / "session.h5", release / "export")
    trial.write_bytes(stored)
    with pytest.raises(syncsuite.InputError, match="as csv"):
        syncsuite.export(release / "session.h5", release / "export", format="bids")
    syncsuite.export(release / "session.h5", release / "export")
    assert len(trial.read_bytes()) > len(stored)  # at the reference's rate, and not at 10 Hz


def test_a_simulation(release):
    study = release / "simulation/study.toml"
    options = {"participants": 1, "protocol": "mtest3", "tests": "sway", "duration_s": 5}
    stored = study.read_bytes()
    change(study)
    with pytest.raises(syncsuite.InputError, match=study.name):
        syncsuite.simulate(study.parent, **options)
    study.write_bytes(stored)
    syncsuite.simulate(study.parent, **options)
    assert b"mtest3" in study.read_bytes()

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import syncsuite
from syncsuite.features.methods import markdown_table
from syncsuite.features.results import UnsupportedError
from syncsuite.features.walk.catalogue import OF_FEET
from syncsuite.model import Recording, Signal
from tests.benchmarks import feet as benchmark
from tests.features.analyses import feet_gait


@pytest.fixture(scope="module")
def recordings(shared):
    return shared / "recordings"


@pytest.mark.parametrize("rate_hz", [None, 50.0])
def test_strides_agree_with_markers_in_any_mounting(recordings, rate_hz):
    feet = benchmark.gaitmap_feet(recordings)
    gait = feet_gait({side: benchmark.remounted(foot, 7, rate_hz) for side, foot in feet.items()})
    errors = benchmark.gaitmap_errors(recordings, gait).abs()
    assert errors.length_m.count() >= 55
    assert errors.length_m.mean() < 0.03
    assert errors.contact_s.mean() < 0.02
    assert errors.lift_s.mean() < 0.02
    assert errors.pitch_contact_deg.mean() < 2


@pytest.mark.parametrize(("name", "limit_m"), [("short", 0.082), ("long", 0.421)])
def test_loops_close_on_the_floor(recordings, name, limit_m):
    end_m, path_m = benchmark.loop_m(recordings, name)
    assert np.hypot(*end_m[:2]) < limit_m
    assert path_m > 20


def test_ten_peoples_contacts_match_their_labels(recordings):
    walks = pd.DataFrame(benchmark.voisard_walks(recordings)).sum()
    matched = np.isfinite(walks.contacts_s).sum()
    assert 2 * matched / (len(walks.contacts_s) + walks.found) > 0.97


def test_contacts_agree_with_plates(recordings):
    contacts_s, _, lengths_m = benchmark.kuopio_errors(recordings)
    assert np.abs(contacts_s).mean() < 0.02
    assert np.abs(lengths_m).mean() < 0.03


def test_a_sensor_on_the_back_is_not_taken_for_a_foot(recordings):
    paths = sorted((recordings / "voisard-10m-uturn/clean").glob("*_lb.txt"))
    assert paths
    for path in paths:
        with pytest.raises(UnsupportedError, match="No walking"):
            _ = feet_gait({"left": syncsuite.read(path)})


def test_a_pelvis_rising_from_a_chair_is_not_taken_for_a_foot(recordings):
    table = pd.read_csv(recordings / "bench-sit-to-stand/subject_01_5sts_chair_raw_01.csv")
    acc, gyr = (table.filter(regex=f"^{kind}[xyz]").to_numpy()[:, 9:12] for kind in "AG")
    time_s = table.time.to_numpy()
    signals = (Signal("acc", "acc", time_s, acc), Signal("gyr", "gyr", time_s, np.radians(gyr)))
    with pytest.raises(UnsupportedError, match="No walking"):
        _ = feet_gait({"left": Recording("chair", "table", signals)})


def test_the_manual_lists_the_catalogue():
    page = (Path(__file__).parents[3] / "docs/feet.md").read_text(encoding="utf-8")
    assert markdown_table(OF_FEET) in page

"""What the review draws: envelopes, a device's samples in parts, and the stick figure."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from syncsuite.model import Participant, Recording, Signal
from syncsuite.session import Session, write_session
from syncsuite.simulation import simulate_test
from syncsuite.study.review import sensors
from syncsuite.study.review.envelope import envelope
from syncsuite.study.review.figure import bones_of, figure_of


@given(st.integers(0, 99), st.floats(0.001, 100))
def test_an_envelope_loses_no_peak_and_has_no_more_points_than_columns(seed, column_s):
    random = np.random.default_rng(seed)
    time_s = 1.7e9 + np.cumsum(random.uniform(0, 0.02, 5000))
    values = random.normal(size=5000)
    shown = envelope(time_s, values, column_s)
    assert (shown.low.min(), shown.high.max()) == (values.min(), values.max())
    assert abs(shown.time_s[shown.high.argmax()] - time_s[values.argmax()]) <= column_s
    assert len(shown.time_s) <= np.ptp(time_s) / column_s + 2


@pytest.mark.parametrize("column_s", [0.001, 0.3])
def test_a_gap_stays_a_gap(column_s):
    time_s = np.r_[0:5:0.01, 7:9:0.01]
    shown = envelope(time_s, np.ones(len(time_s)), column_s)
    (gap,) = np.flatnonzero(np.isnan(shown.low))
    assert shown.time_s[gap - 1] < 5 < 7 <= shown.time_s[gap + 1]


def test_each_stretch_of_a_clock_that_was_reset_has_its_own_samples(tmp_path, monkeypatch):
    monkeypatch.setattr(sensors, "BLOCK_ROWS", 64)
    time_s = np.r_[0:1000, 0:500] / 100
    acc = Signal("acc", "acc", time_s, np.arange(1500.0)[:, None] * [0.6, 0, -0.8])
    devices = {"phone": (Recording("a.csv", "table", (acc,)),)}
    write_session(Session(Participant("A"), "1", devices), tmp_path / "a.h5")
    (file,) = sensors.magnitudes(tmp_path / "a.h5", "acc")["phone"]
    for stretch, first in ((0, 0), (1, 1000)):
        shown = file.envelope(stretch, (2.005, 3.995), 0.001)
        assert shown.low == pytest.approx(np.arange(200, 401) + first)
    assert file.span_s(1) == (0, 4.99)


@pytest.mark.parametrize(
    "chain",
    [
        ["SACR", "LASI", "LKNE", "LANK", "LHEE", "LTOE"],
        ["Pelvis1", "LFemur1", "LTibia1", "LFoot1"],
        ["Ann:R_IPS", "Ann:L_FTC", "Ann:L_FLE", "Ann:L_FAL", "Ann:L_FCC", "Ann:L_FM1"],
        ["C7", "LSHO", "LELB", "LWRA", "LFIN"],
    ],
)
def test_a_limb_joins_its_markers_in_order_and_leaves_unknown_ones_alone(chain):
    labels = sorted([*chain, "*12", "Chair"])
    limb = [bone for bone in bones_of(labels) if bone.side == "left"][: len(chain) - 1]
    assert [labels[n] for bone in limb for n in bone.end] == chain[1:]
    assert chain[0] in [labels[n] for n in limb[0].start]


@pytest.mark.parametrize("travel_mps", [0, 1.2])
def test_the_figure_is_seen_from_the_side_whatever_the_labs_axes(travel_mps):
    walk = simulate_test("2mwt", seed=1, duration_s=6).reference
    pelvis = walk.first("marker").values
    forward = np.nan_to_num(pelvis - pelvis[0]) * [1, 1, 0]
    along = np.outer(walk.first("marker").time_s, [travel_mps, 0, 0])
    turned = np.array([[0.6, 0, 0.8], [0.8, 0, -0.6], [0, 1, 0]])
    markers = [
        Signal(m.name, "marker", m.time_s, (m.values - forward + along) @ turned)
        for m in walk.all("marker")
    ]
    figure = figure_of(Recording("a", "c3d", tuple(markers), up=(0, 1, 0)))
    left, right = (figure.points_m[:, figure.labels.index(name)] for name in ("LHEE", "RHEE"))
    ahead_m, aside_m, _ = np.nanstd(left - right, axis=0)
    assert ahead_m > 5 * aside_m
    assert np.nanmin(left[:, 2]) == pytest.approx(0.03, abs=0.03)

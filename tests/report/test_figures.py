import re
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from syncsuite.model import InputError
from syncsuite.report import svg, write_lag_plot
from syncsuite.report.chart import INK, Axis, Chart, Line, Pen
from syncsuite.report.figures.alignment import correlation_chart, trial_charts
from syncsuite.report.figures.visit import timeline_chart
from tests.report.made_up import evidence, visit, walk


def mark(chart, label):
    return next(mark for mark in chart.marks if mark.pen.label == label)


def test_a_late_motor_puts_the_device_early_before_the_correction():
    charts = {chart.title: chart for chart in trial_charts(walk(100, 1))}
    for title, early_s in (("Before", 0.066), ("After", 0.0)):
        device, reference = mark(charts[title], "back"), mark(charts[title], "reference")
        moved = np.interp(device.x + early_s, reference.x, reference.y)
        assert moved[:-5] == pytest.approx(device.y[:-5], abs=1e-6)


def test_the_rival_sits_on_its_peak():
    rival = mark(correlation_chart(evidence()), "rival")
    assert (rival.x[0], rival.y[0]) == pytest.approx((0.56, 0.924))


def test_the_timeline_is_on_the_masters_clock():
    chart = timeline_chart(visit("P1", walk(100, 1)))
    times_s = [mark(chart, label).x[0] for label in ("rocking", "train", "ok")]
    assert times_s == pytest.approx([5, 20, 20], abs=0.01)


@given(st.lists(st.floats(-1e10, 1e10) | st.just(np.nan), max_size=4))
def test_any_values_get_an_axis_with_distinct_ticks(values):
    axis = Axis.around("", values)
    assert all(axis.span[0] < value < axis.span[1] for value in values if np.isfinite(value))
    labels = list(axis.ticks(5).values())
    assert 2 <= len(set(labels)) == len(labels) <= 6


def test_a_dense_line_is_thinned_but_keeps_its_peak_and_its_gap():
    x, y = np.linspace(0, 1, 50_000), np.zeros(50_000)
    y[12_345], y[30_000:35_000] = 1.0, np.nan
    drawn = svg.draw(Chart("", Axis("", (0, 1)), Axis("", (0, 1)), [Line(x, y, Pen(INK))]))
    path = ElementTree.fromstring(drawn).find("svg/g/path").get("d")
    before_gap, _ = path.split("M")[1:]
    from_top = np.cumsum([int(step) for step in re.findall(r"-?\d+", before_gap)][1::2])
    assert from_top.min() == 0
    assert len(drawn) < 4000


@pytest.mark.parametrize(
    ("name", "start"), [("a.PNG", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_the_lag_plot_follows_its_suffix_and_is_reproducible(name, start, tmp_path):
    written = []
    for _ in range(2):
        write_lag_plot(evidence(r"$\not_maths{$"), tmp_path / name)
        written.append((tmp_path / name).read_bytes())
    assert written[0].startswith(start)
    assert written[0] == written[1]


def test_another_suffix_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.png, \.svg or \.pdf"):
        write_lag_plot(evidence(), tmp_path / "lag.docx")
    assert not list(tmp_path.iterdir())

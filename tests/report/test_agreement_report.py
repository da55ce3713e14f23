"""The plots of agreement, their files, and the report of a table."""

import hashlib
from dataclasses import replace
from html import unescape
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pypdfium2
import pytest
from PIL import Image

from syncsuite.agreement import agree
from syncsuite.agreement.table import agree_in_table
from syncsuite.model import Acceptance
from syncsuite.report import svg, wording
from syncsuite.report.agreement.page import write_agreement_report
from syncsuite.report.agreement.result import TableResult
from syncsuite.report.agreement.statistics import statistics_blocks
from syncsuite.report.chart import Dots
from syncsuite.report.document import Table
from syncsuite.report.figures.agreement import (
    difference_chart,
    forest_chart,
    identity_chart,
    visits_charts,
)
from syncsuite.report.image import write_figures
from tests.report.made_up_pairs import table_result

LIMITS, BAND = "95 % limits of agreement", "95 % interval"


def marks(chart, label):
    return [mark for mark in chart.marks if mark.pen.label == label]


def plotted(device, reference, groups=None, **options):
    agreement = agree(device, reference, **options)
    return difference_chart(device, reference, agreement, title="", groups=groups), agreement


def test_differences_stand_against_means_between_their_limits():
    wanted = Acceptance(loa=(-9, 8))
    chart, agreement = plotted(
        [99, 110, 122, 133, 1], [100, 110, 120, 130, np.inf], acceptance=wanted
    )
    (points,) = marks(chart, "trial")
    assert (list(points.x), list(points.y)) == ([99.5, 110, 121, 131.5], [-1, 0, 2, 3])
    assert marks(chart, "bias")[0].y[0] == 1
    assert tuple(line.y[0] for line in marks(chart, LIMITS)) == agreement.loa
    bands = [tuple(band.y[:, 0]) for band in marks(chart, BAND)]
    assert bands == [agreement.bias_ci95, *agreement.loa_ci95]
    assert [line.y[0] for line in marks(chart, "acceptable limits")] == [-9, 8]
    assert chart.y.span[0] < min(-9, agreement.loa_ci95[0][0])


def test_intervals_that_would_flatten_the_plot_are_left_to_the_table():
    chart, _ = plotted([101, 112], [100, 110])
    assert not marks(chart, BAND)
    assert "too wide" in chart.caption


def test_log_limits_are_drawn_where_the_ratio_is_theirs():
    random = np.random.default_rng(0)
    reference = random.uniform(1, 30, 150)
    chart, agreement = plotted(reference * random.lognormal(0.1, 0.1, 150), reference)
    assert agreement.quote == "log"
    for line, percent in zip(marks(chart, LIMITS), agreement.percent.loa, strict=True):
        mean, half = line.x[-1], line.y[-1] / 2
        assert (mean + half) / (mean - half) == pytest.approx(1 + percent / 100)


def test_regression_limits_follow_the_trend():
    random = np.random.default_rng(0)
    reference = random.uniform(-10, 10, 60)
    chart, agreement = plotted(1.3 * reference + random.normal(size=60), reference)
    assert "regression" in chart.caption
    assert list(marks(chart, LIMITS)[1].y) == [each.loa[1] for each in agreement.trend.limits]


def test_groups_differ_in_shape_and_nobody_is_dropped():
    values, groups = np.arange(8.0), ["a", "b", "c", None] * 2
    chart, _ = plotted(values, values**1.1, groups, thorough=False)
    clouds = [mark for mark in chart.marks if isinstance(mark, Dots)]
    assert (len({c.shape for c in clouds}), sum(len(c.x) for c in clouds)) == (4, 8)
    only_b, _ = plotted([1, 2], [1, 3], pd.Categorical(["b", "b"], ["a", "b"]), thorough=False)
    assert marks(only_b, "b")[0].shape == marks(chart, "b")[0].shape
    assert "too many" in plotted(values, values**1.1, range(8), thorough=False)[0].caption


def test_a_crowd_is_thinned_openly_and_keeps_its_outliers():
    reference, error = np.random.default_rng(0).normal(size=(2, 20_000))
    error[:2] = 7, -6
    chart, _ = plotted(reference + error, reference, thorough=False)
    drawn = np.concatenate([cloud.y for cloud in marks(chart, "trial")])
    assert (drawn.max(), drawn.min()) == pytest.approx((7, -6))
    assert "20,000 pairs" in chart.caption
    assert len(svg.draw(chart)) < 80_000


def test_the_deming_band_is_the_intercepts_interval_at_zero():
    random = np.random.default_rng(0)
    reference, subject = np.linspace(-5, 5, 40), np.arange(40) // 4
    device = 0.7 * reference + random.normal(0, 0.3, 10)[subject]
    agreement = agree(device, reference, subject=subject, error_ratio=4.0)
    (band,) = marks(identity_chart(device, reference, agreement, subject=subject, title=""), BAND)
    middle = len(band.x) // 2
    assert (band.x[middle], *band.y[:, middle]) == pytest.approx(
        (0, *agreement.deming.intercept.ci95)
    )


def test_each_visit_keeps_its_place_when_another_is_missed():
    (chart,) = visits_charts([9, 1, 3, 5], [8, 2, 2, 6], "baaa", [2, 1, 1, 2], title="")
    (device,) = marks(chart, "device")
    np.testing.assert_equal(device.y, [np.nan, 9, np.nan, 2, 5, np.nan])
    assert chart.x.names == {0: "b", 1: "a"}


def test_a_forest_is_in_per_cent_when_the_acceptable_limits_are():
    wanted = Acceptance(loa_pct=(-20, 20))
    rows = {"a": agree([10, 21, 29, 42], [10, 20, 30, 40], acceptance=wanted), "b": agree([], [])}
    chart = forest_chart(rows, title="", unit="m")
    (bar,) = marks(chart, LIMITS)
    assert (np.nanmin(bar.x), np.nanmax(bar.x)) == rows["a"].percent.loa
    assert "%" in chart.x.label
    assert "no limits" in chart.caption


def test_figure_files_are_reproducible_and_keep_text_and_names_harmless(tmp_path):
    text = "_$x$ <b>\x00"
    data = [1, 2, 4], [1, 3, 3], agree([1, 2, 4], [1, 3, 3])
    chart = difference_chart(*data, title=text, groups=[text, "b", "b"], size=(242, 120))
    with matplotlib.rc_context({"axes.facecolor": "red"}):
        first = write_figures({"a": chart}, tmp_path / "one")
    png, drawing, *others = write_figures({"a": chart, "b": forest_chart({}, title="")}, tmp_path)
    assert [path.name for path in (*first, *others)] == ["a.png", "a.svg", "b.png", "b.svg"]
    assert [path.read_bytes() for path in first] == [png.read_bytes(), drawing.read_bytes()]
    with Image.open(png) as image:
        assert image.info["dpi"] == pytest.approx((300, 300), abs=0.01)
    assert list(ElementTree.parse(drawing).getroot().itertext()).count("_$x$ <b>\ufffd") == 2


def test_small_values_are_not_rounded_to_nothing():
    agreement = agree([11e-7, 22e-7, 33e-7], [10e-7, 20e-7, 30e-7], thorough=False)
    *_, table = (b for b in statistics_blocks(agreement) if isinstance(b, Table))
    assert float(table.rows[1].cells[1]) == pytest.approx(2e-7)


def test_each_statistic_stands_beside_its_own_interval():
    agreement = table_result().agreement
    *_, table = (b for b in statistics_blocks(agreement, "m") if isinstance(b, Table))
    rows = {row.cells[0]: row.cells[1:3] for row in table.rows}
    for name, estimate in {
        **agreement.iccs,
        "Spearman's rho": agreement.spearman,
        "Passing-Bablok slope": agreement.passing_bablok.slope,
    }.items():
        assert rows[name] == [wording.number(estimate.value, 3), wording.interval(estimate.ci95, 3)]


def test_the_pdf_answers_first_and_keeps_names_as_text(tmp_path):
    (tmp_path / "a.csv").write_bytes(b"abc")
    write_agreement_report(replace(table_result(), file=tmp_path / "a.csv"), tmp_path / "a.pdf")
    pages = pypdfium2.PdfDocument((tmp_path / "a.pdf").read_bytes())
    text = "".join(page.get_textpage().get_text_range() for page in pages)
    parts = [
        "criteria: met",
        "Identity plot",
        "ICC(3,k)",
        "By group",
        "<script>",
        "=1+1",
        hashlib.sha256(b"abc").hexdigest(),
    ]
    assert sorted(parts, key=text.index) == parts


@pytest.mark.parametrize("values", [[], [np.nan], [1.0], [1.0, 2.0], [3.0] * 6])
def test_too_little_data_gives_reasons_and_no_made_up_number(values, tmp_path):
    rows = pd.DataFrame({"device": np.array(values), "reference": np.array(values) * 1.5})
    rows = rows.assign(subject=range(len(values)), occasion=1, by="all")
    agreement = agree_in_table(rows, rows, {"acceptance": Acceptance(loa=(-1, 1))})
    result = TableResult(rows, agreement, settings={})
    write_agreement_report(result, tmp_path / "a.html")
    page = unescape((tmp_path / "a.html").read_text(encoding="utf-8"))
    assert "criteria: inconclusive" in page
    assert agreement.problems[0] in page
    assert not {"nan", "None", "inf"} & set(page.replace("<", " ").replace(">", " ").split())

import re
from html import unescape

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def table(tmp_path):
    rng, person = np.random.default_rng(0), np.repeat(range(12), 4)
    vicon = 1.2 + rng.normal(0, 0.2, 12)[person] + rng.normal(0, 0.02, 48)
    rows = {
        "Participant ID": person,
        "visit": [10, 10, 2, 2] * 12,
        "site": ["pocket", "back"] * 24,
        "phone": vicon + np.tile([0.3, 0.0], 24) + rng.normal(0, 0.02, 48),
        "vicon": vicon,
    }
    pd.DataFrame(rows).to_csv(tmp_path / "pairs.csv", index=False)
    return tmp_path / "pairs.csv"


@pytest.fixture
def agree(cli, table):
    return lambda *more: cli("agree", table, "--device", "phone", "--reference", "vicon", *more)


def test_groups_verdicts_and_retests(agree):
    options = "--subject", "Participant ID", "--by", "site", "--occasion", "visit"
    found = agree(*options, "--accept-loa", "-0.15,0.15", "--json").json
    verdicts = {name: group["verdict"] for name, group in found["by_group"].items()}
    assert verdicts == {"pocket": "not met", "back": "met"}
    assert found["retests"]["reference"]["occasions"] == ["2", "10"]
    assert "several rows on one occasion" in found["warnings"][0]
    text = agree(*options, "--accept-loa", "0.15").out
    assert all(words in text for words in ("Verdict: not met", "Group back", "Test-retest"))


def test_people_who_repeat_unannounced_are_pointed_out(agree):
    assert "'Participant ID' looks like 12 people in 48 rows" in agree("--json").json["warnings"][0]


def test_the_report_has_the_warnings_and_true_signs_and_the_terminal_only_ascii(agree, tmp_path):
    printed = agree("--accept-loa", "0.15", "--report", tmp_path / "report.html").out
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert printed.isascii()
    assert "looks like 12 people in 48 rows" in page
    assert "exceed \N{MINUS SIGN}0.15 to 0.15" in page
    assert "known to ±" in page


def test_the_terminal_and_the_report_list_the_same_statistics(agree, tmp_path):
    printed = agree("--subject", "Participant ID", "--report", tmp_path / "report.html").out
    page = unescape((tmp_path / "report.html").read_text(encoding="utf-8"))
    rows = re.findall(r"^ *(\S.*?)  +(-?\d\S*)  ", printed, re.MULTILINE)
    assert len(rows) == 36
    assert [name for name, _ in rows if f">{name}<" not in page] == []
    found = agree("--subject", "Participant ID", "--json").json
    for name, value in {
        "Spearman's rho": found["spearman"]["value"],
        "SD: slope": found["trend"]["sd_slope"]["value"],
        "Upper limit, symmetric interval": found["loa"][1],
        "MAPE (%)": found["errors"]["mape_percent"]["value"],
    }.items():
        assert float(dict(rows)[name]) == pytest.approx(value, rel=1e-3)


def test_the_report_is_written_but_never_over_the_table(agree, table, tmp_path):
    before = table.read_bytes()
    assert agree("--report", table).status == 1
    assert table.read_bytes() == before
    assert agree("--report", tmp_path / "report.html", "--label", "Gait speed").status == 0
    assert "Gait speed" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "status"),
    [
        (("--accept-loa", "0,05"), 2),
        (("--accept-loa", "wide"), 2),
        (("--accept-loa", "-1"), 1),
        (("--sd", "1"), 2),
        (("--occasion", "visit"), 1),
        (("--true-value", "constant"), 1),
    ],
)
def test_options_that_cannot_be_meant(agree, options, status):
    assert agree(*options).status == status


def test_a_sample_size_needs_no_table(cli):
    assert cli("agree", "--sd", 0.1, "--precision", 0.05, "--json").json["participants"] == 49
    assert cli("agree").status == 2

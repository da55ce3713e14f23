"""The manual's figures are the scorecard's, and the README's are the manual's."""

import re

import pytest

from datasets import scorecard
from datasets.__main__ import main
from tests.manual.pages import ROOT

QUICK = (
    "walking",
    "feet",
    "tug-real",
    "chair-real",
    "chair-variants",
    "postures-found",
    "sway-real",
)


@pytest.mark.slow
@pytest.mark.parametrize("part", QUICK)
def test_the_manual_states_what_is_measured(part):
    assert scorecard.stated(part) == scorecard.measured(part), f"python -m datasets {part} --write"


def test_each_part_has_its_tables_in_the_manual_and_no_others_are_marked():
    pages = "".join(page.read_text(encoding="utf-8") for page in scorecard.DOCS.glob("*.md"))
    assert sorted(re.findall(r"<!-- python -m datasets (\S+) -->", pages)) == sorted(
        scorecard.PARTS
    )
    assert all("| --- |" in scorecard.stated(part) for part in scorecard.PARTS)


def test_the_readmes_figures_are_cells_of_the_manual():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    links = re.findall(r'\[([^]]+)\]\(docs/accuracy.md#(\S+) "([^"]+)"\)', readme)
    assert len(links) == readme.count("docs/accuracy.md#") > 0
    sections = (scorecard.DOCS / "accuracy.md").read_text(encoding="utf-8").split("\n## ")
    by_anchor = {
        re.sub(r"[,']", "", s.split("\n")[0]).lower().replace(" ", "-"): s for s in sections
    }
    for figure, anchor, row in links:
        lines = (line for line in by_anchor[anchor].splitlines() if line.startswith(f"| {row} |"))
        assert f"| {figure} |" in next(lines), row


def test_writing_replaces_only_the_parts_own_tables(tmp_path, monkeypatch, capsys):
    def page(tables):
        marked = "<!-- python -m datasets {} -->{}<!-- end -->\n"
        return "# Title\n" + "".join(marked.format(*each) for each in tables.items()) + "Text\n"

    stale = dict.fromkeys(("feet", "sway-real", "sway-simulated", "ending"), "\nold\n")
    (tmp_path / "page.md").write_text(page(stale), encoding="utf-8")
    monkeypatch.setattr(scorecard, "DOCS", tmp_path)
    monkeypatch.setattr(scorecard, "measured", str.upper)
    assert main(["sway", "--write"]) == main(["feet"]) == 0
    fresh = {part: f"\n\n{part.upper()}\n\n" for part in ("sway-real", "sway-simulated")}
    assert (tmp_path / "page.md").read_text(encoding="utf-8") == page(stale | fresh)
    assert "FEET" in capsys.readouterr().out


def test_an_unknown_part_is_refused(capsys):
    with pytest.raises(SystemExit):
        main(["swa"])
    assert "no part swa" in capsys.readouterr().err

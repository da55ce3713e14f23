"""Pages as a reader meets them, in Chromium."""

import pypdfium2
import pytest

from syncsuite.agreement import agree
from syncsuite.report.agreement.page import write_agreement_report
from syncsuite.report.document import (
    Cell,
    Column,
    Details,
    Document,
    Figures,
    Paragraph,
    Phrase,
    Row,
    Section,
    Table,
    write_document,
)
from syncsuite.report.figures.agreement import difference_chart, forest_chart, visits_charts
from tests.report.faults import faults
from tests.report.made_up_pairs import table_result

NAME = "</script><script>alert(1)</script><!--"
COLUMNS = [Column("Participant"), Column("Site", facet=True), Column("Bias", numeric=True)]
ROWS = [
    Row(["P10", "back", Cell("1 km", sort=1000.0)]),
    Row([NAME, Cell("foot", tone="bad"), Cell("?", sort=float("nan"))]),
    Row([Phrase("P2", "strong", link="deep"), "back", Cell("\N{MINUS SIGN}5 m", "rough", sort=-5)]),
    Row(["p3", Phrase("lower back", tone="good"), Cell("20 m", sort=20.0)]),
    Row(["=1+1", "unknown, across two columns"]),
]
MANY = [Row([f"P{n}", ("back", "foot")[n % 2], str(n)]) for n in range(450)]


@pytest.fixture
def show(tab, tmp_path):
    """Open a page of one interactive table and a fold within a fold."""

    def opened(rows, **how):
        folds = Details("Outer", [Details("Inner", [Section("Deep", [Paragraph("Here")], "deep")])])
        blocks = [Table(COLUMNS, rows, interactive=True), folds]
        write_document(Document("Test", NAME, blocks), tmp_path / "page.html")
        tab.open(tmp_path / "page.html", **how)
        return tab

    return opened


def people(tab):
    return tab.texts("tbody td:first-child")


def test_the_keyboard_sorts_by_value_with_unknowns_last(show):
    tab = show(ROWS)
    tab.on("th:last-child button", "focus()")
    for direction, order in (
        ("ascending", ["P2", "p3", "P10", NAME, "=1+1"]),
        ("descending", ["P10", "p3", "P2", NAME, "=1+1"]),
        (None, ["P10", NAME, "P2", "p3", "=1+1"]),
    ):
        tab.press("Enter", 13, "\r")
        assert (tab.on("th:last-child", "ariaSort"), people(tab)) == (direction, order)
    tab.on("th button", "click()")
    assert people(tab) == [NAME, "=1+1", "P2", "p3", "P10"]
    assert faults(tab) == []


def test_words_and_menus_filter_together(show):
    tab = show(ROWS)
    assert tab.texts(".count") == ["5 rows"]
    for words, left in (("<SCRIPT>", [NAME]), ("-5 rough", ["P2"]), ("zz", [])):
        tab.type("input", words)
        assert people(tab) == left
    tab.type("input", "p")
    tab.on("select", "focus()")
    tab.press("ArrowDown", 40)
    assert (tab.on("select", "value"), people(tab)) == ("back", ["P10", "P2"])
    tab.type("input", "km")
    assert (people(tab), tab.texts(".count")) == (["P10"], ["1 matching, out of 5 rows"])


def test_a_long_table_is_paged_but_sorted_and_printed_whole(show):
    tab = show(MANY)
    for button in ("th:last-child button", "th:last-child button", ".pager :last-child"):
        tab.on(button, "click()")
    assert people(tab) == [f"P{n}" for n in range(349, 249, -1)]
    assert tab.texts(".count") == ["Showing 101 to 200 of 450 rows"]
    tab.type("input", "foot")
    paper = pypdfium2.PdfDocument(tab.printed())
    text = "".join(page.get_textpage().get_text_range() for page in paper)
    assert "".join(text.split()).count("foot") >= 225
    assert tab.texts(".count") == ["Showing 1 to 100 of 225 matching, out of 450 rows"]


def test_without_scripts_the_rows_are_the_same_and_the_rest_are_owned_up_to(show):
    cells = "[...document.querySelectorAll('td')].map(e => [e.innerHTML, e.className, e.colSpan])"
    assert show(ROWS).evaluate(cells) == show(ROWS, scripts=False).evaluate(cells)
    tab = show(MANY, scripts=False)
    assert (len(people(tab)), tab.texts("button")) == (300, [])
    assert "first 300 of 450" in tab.texts(".count")[0]


def test_a_link_opens_the_folds_that_it_leads_into(show):
    tab = show(ROWS)
    assert tab.texts("[open] > summary") == []
    # Chromium would open them by itself on following the link, which not every browser does.
    tab.on("td a", "addEventListener('click', (event) => event.preventDefault())")
    tab.on("td a", "click()")
    assert tab.texts("[open] > summary") == ["Outer", "Inner"]


def test_the_report_of_a_table_is_sound_and_its_names_are_text(tab, tmp_path):
    write_agreement_report(table_result(), tmp_path / "a.html")
    tab.open(tmp_path / "a.html")
    assert faults(tab) == []
    assert {"<script>", "=1+1"} <= set(tab.texts("svg text"))
    assert (tab.texts("h1"), tab.texts("script")) == (["<i>phone against vicon"], [])


def test_long_names_and_numbers_stay_within_their_charts(tab, tmp_path):
    long, charts = "A very long name of something, " * 3, []
    for scale in (1e-7, 1.0, 1e9):
        pairs = [scale, 2 * scale, -4 * scale], [scale, 3 * scale, -3 * scale]
        agreement = agree(*pairs, thorough=False)
        charts += [
            difference_chart(*pairs, agreement, title=long, unit=long, size=(242, 215)),
            forest_chart({long: agreement, "b": agreement}, title=long, unit=long),
            *visits_charts(*pairs, [long, long + "b", "c"], [1, 1, 1], title=long),
        ]
    write_document(Document("Test", "Charts", [Figures(charts)]), tmp_path / "a.html")
    tab.open(tmp_path / "a.html")
    assert faults(tab) == []


def test_the_checker_finds_each_kind_of_fault(tab, tmp_path):
    (tmp_path / "bad.html").write_text(
        '<!DOCTYPE html><img src="absent.png"><a href="#gone">a</a><script>oops()</script>'
        '<svg class="chart" width="50"><text y="20">A long label</text><text y="20">B</text></svg>',
        encoding="utf-8",
    )
    tab.open(tmp_path / "bad.html")
    found = " ".join(faults(tab))
    for fault in ("clipped", "overlaps", "Nothing in", "#gone", "requests", "oops", "Console"):
        assert fault in found

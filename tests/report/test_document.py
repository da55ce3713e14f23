"""The same blocks as HTML and as PDF."""

import re
from html import unescape

import numpy as np
import pypdfium2
import pytest

from syncsuite.model import InputError
from syncsuite.report.chart import INK, Axis, Chart, Line, Pen, dots
from syncsuite.report.document import (
    Blank,
    Cell,
    Column,
    Details,
    Document,
    Fields,
    Figures,
    Notice,
    Paragraph,
    Phrase,
    Row,
    Section,
    Table,
    write_document,
    writing,
)

MARKUP = '<script>#import "x" $a$ *b* @c ]\\ &amp;'


def everything(text):
    line = Line(np.arange(2.0), np.arange(2.0), Pen(INK, text))
    chart = Chart(text, Axis(text, (0, 1)), Axis("", (0, 1)), [line], (495, 150), text)
    rows = [
        Row([text], "group"),
        Row([Cell(text, text, "good", text), Cell("1.5", sort=1.5)]),
        Row(["", Cell("?", sort=float("nan"))]),
        Row([text], "remark"),
    ]
    blocks = [
        Paragraph([Phrase(text, "strong", link="shown"), Phrase(text, tone="void", link="folded")]),
        Notice(text, "bad"),
        Fields({text: text}),
        Fields({text: text}, tiles=True),
        Table([Column(text), Column("Value", numeric=True, note=text)], rows),
        Figures([chart, chart, chart], shared_legend=True),
        Blank([text]),
        Details(text, [Paragraph("On paper too.")], anchor="shown"),
        Details(text, [Paragraph("On screen only.")], printed=False, anchor="folded"),
        Section("Hollow", [Table([Column("Empty")], []), Figures([])]),
    ]
    return Document(text, text, [Section(text, blocks, "all")], text)


def pages(document, path):
    write_document(document, path)
    return [page.get_textpage() for page in pypdfium2.PdfDocument(path.read_bytes())]


def test_text_is_never_markup_in_html(tmp_path):
    write_document(everything(MARKUP), tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert re.findall("<script.*?>", page) == ['<script type="module">']
    assert MARKUP in unescape(page)
    assert not re.search(r"https?:|src=", page)
    assert set(re.findall('href="#(.*?)"', page)) == {"all", "shown", "folded"}
    assert set(re.findall(' id="(.*?)"', page)) == {"all", "shown", "folded"}
    assert "Hollow" not in page


def test_text_is_never_markup_in_pdf(tmp_path):
    text = "".join(p.get_text_range() for p in pages(everything(MARKUP), tmp_path / "a.pdf"))
    assert text.count(MARKUP) >= 15
    assert "On paper too." in text
    assert "On screen only." not in text


@pytest.mark.parametrize("suffix", [".html", ".PDF"])
def test_equal_documents_give_equal_bytes_whatever_their_characters(tmp_path, suffix):
    paths = [tmp_path / f"{name}{suffix}" for name in "ab"]
    for path in paths:
        write_document(everything("王\x00\udcff\x1b"), path)
    assert paths[0].read_bytes() == paths[1].read_bytes()
    assert b"CreationDate" not in paths[0].read_bytes()


def test_each_page_has_its_number_and_the_tables_header(tmp_path):
    table = Table([Column("Heading")], [Row([str(n)]) for n in range(100)])
    found = pages(Document("Kind", "Title", [table], "Foot"), tmp_path / "a.pdf")
    assert len(found) > 1
    for number, page in enumerate(found, start=1):
        for words in ("Heading", "Foot", f"Page {number} of {len(found)}"):
            assert words in page.get_text_range()


def test_long_words_stay_within_the_margins(tmp_path):
    word = "Z" * 130
    table = Table([Column(), Column()], [Row([word, Phrase(word, "code")])])
    blocks = [Section(word, [Paragraph(word), Fields({"a": word}), table])]
    (page,) = pages(Document("Kind", word, blocks), tmp_path / "a.pdf")
    assert page.get_text_range().count("Z") == 6 * len(word)
    right_pt = max(page.get_charbox(index)[2] for index in range(page.count_chars()))
    assert right_pt < (210 - 14) / 25.4 * 72


def test_blocks_that_a_format_leaves_out_are_never_built(tmp_path):
    built = []

    def blocks():
        built.append("blocks")
        return [Paragraph("Lazy")]

    document = Document("Kind", "Title", [Details("Fold", blocks, printed=False)])
    write_document(document, tmp_path / "a.pdf")
    assert built == []
    write_document(document, tmp_path / "a.html")
    assert "Lazy" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_an_interactive_table_is_compact_in_html_and_whole_on_paper(tmp_path):
    def document(count):
        rows = [Row([f"feature {n % 50}", Cell(f"{n / 7:.2f}", sort=n / 7)]) for n in range(count)]
        return Document("Kind", "Title", [Table([Column("A"), Column("B", True)], rows, True)])

    write_document(document(5000), tmp_path / "a.html")
    assert (tmp_path / "a.html").stat().st_size < 5000 * 30
    assert "44.29" in pages(document(311), tmp_path / "a.pdf")[-1].get_text_range()


def test_a_lone_faint_point_is_on_paper(tmp_path):
    axis = Axis("", (0, 1))
    chart = Chart("", axis, axis, [dots(0.5, 0.5, Pen("#ff0000", opacity=0.7))])
    write_document(Document("", "", [Figures([chart])]), tmp_path / "a.pdf")
    (page,) = pypdfium2.PdfDocument((tmp_path / "a.pdf").read_bytes())
    red, green, _ = np.asarray(page.render().to_pil().convert("RGB"), dtype=int).T
    assert (red - green).max() > 100


def test_another_suffix_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.html or \.pdf"):
        write_document(everything("a"), tmp_path / "a.docx")
    assert not list(tmp_path.iterdir())


def test_the_font_has_every_character_that_is_taken_for_granted():
    from matplotlib.ft2font import FT2Font

    font = writing._font_folder() / writing.FONT_FILE
    usual = {code for code in range(0x10000) if not writing.UNUSUAL.match(chr(code))}
    assert usual <= FT2Font(str(font)).get_charmap().keys()
    assert writing._covers(font, "Zoë ± Ж")
    assert not writing._covers(font, "Zoë 歩")

"""The manual's pages, and the examples on them."""

import re
import shlex
from functools import cache
from pathlib import Path

from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
PAGES = sorted([*ROOT.glob("docs/**/*.md"), *ROOT.glob("README.md"), *ROOT.glob("[!.]*/README.md")])


def name(page):
    return page.relative_to(ROOT).as_posix()


@cache
def tokens(page):
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


def inline(page):
    """The links, pictures, code and words of all its paragraphs and cells."""
    return [child for token in tokens(page) for child in token.children or ()]


def blocks(page):
    """The language and the text of each block of code, in order."""
    return [(t.info, t.content) for t in tokens(page) if t.type in ("fence", "code_block")]


def commands(text):
    """The arguments of each call of syncsuite."""
    call = r"(?:^|&& )(?:python -m )?syncsuite (.*)"
    return [shlex.split(line) for line in re.findall(call, text.replace("\\\n", ""), re.MULTILINE)]

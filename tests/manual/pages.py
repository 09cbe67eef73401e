"""The manual's pages, read as GitHub reads them: their links, anchors and blocks of code."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

ROOT = Path(__file__).parents[2]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/**/*.md"))]
_MARKDOWN = MarkdownIt().enable("table").use(dollarmath_plugin, allow_space=False)


@dataclass(frozen=True)
class Block:
    """A fenced block. `place` names its page and line, for a failure's message."""

    language: str
    title: str | None
    text: str
    place: str


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page):
    for token in _tokens(page):
        if token.type == "fence":
            language, _, rest = token.info.partition(" ")
            title = re.search(r'title="([^"]+)"', rest)
            place = f"{name_of(page)}:{token.map[0] + 1}"
            yield Block(language, title and title[1], token.content, place)


def links(page):
    """Yield the target of every link and image."""
    for token in _inline_tokens(page):
        if token.type in ("link_open", "image"):
            yield token.attrs.get("href", token.attrs.get("src"))


def code_spans(page):
    return [token.content for token in _inline_tokens(page) if token.type == "code_inline"]


def anchors(page):
    """Yield the anchor that GitHub gives to each heading. A repeated one is numbered."""
    tokens = _tokens(page)
    seen = Counter()
    for place, token in enumerate(tokens):
        if token.type == "heading_open":
            words = "".join(child.content for child in tokens[place + 1].children)
            anchor = re.sub(r"[^\w -]", "", words.lower()).replace(" ", "-")
            yield f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor
            seen[anchor] += 1


@cache
def _tokens(page):
    return _MARKDOWN.parse(page.read_text("utf-8"))


def _inline_tokens(page):
    return [child for token in _tokens(page) for child in token.children or ()]

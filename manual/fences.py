"""Show the title of a fence, as in ```yaml title="configs/xx.yaml", above its block."""

import re

from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx

TITLED = re.compile(r'^( *)(`{3,})(\w+) title="([^"]+)" *$', re.MULTILINE)


def add_captions(app: Sphinx, name: str, source: list[str]) -> None:
    """Rewrite each titled fence as the directive that has a caption."""
    source[0] = TITLED.sub(r"\1\2{code-block} \3\n\1:caption: \4\n", source[0])


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_captions)
    app.add_lexer("csv", TextLexer)  # GitHub knows this language, and Pygments does not

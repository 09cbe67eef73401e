"""Turn the pages' LaTeX into MathML, which a browser typesets with no script and no download."""

from docutils import nodes
from math_core import LatexError, LatexToMathML
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator

CONVERTER = LatexToMathML(allow_unreliable_rendering=True, fancy_error=False)


def write_formula(writer: HTML5Translator, node: nodes.math | nodes.math_block) -> None:
    """Write one formula. One that cannot be read gives a warning, which fails a strict build."""
    is_block = isinstance(node, nodes.math_block)
    try:
        markup = CONVERTER.convert_with_local_state(node.astext(), displaystyle=is_block)
    except LatexError as error:
        logging.getLogger(__name__).warning("%s, in %s", error, node.astext(), location=node)
    else:
        writer.body.append(f'<div class="formula">{markup}</div>' if is_block else markup)
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (write_formula, None), (write_formula, None))

"""Fit a chart's words into their space, in fonts that have their letters.

A PNG shows a letter that no installed font has by its number, like <U+65E5>, with a warning. The
page, the workbook and the SVG files keep the letter.
"""

import logging
import re
import warnings
from bisect import bisect
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache

from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from rstar.report.fonts import families_for
from rstar.report.plain_text import printable

MAX_LETTERS = 500  # in a title or a label. A longer one loses its middle
POINTS = 72  # in an inch
DPI = 110


@dataclass(frozen=True)
class Fitted:
    """A text broken into lines: `whole` for SVG, and `in_pixels` for PNG."""

    whole: str
    in_pixels: str
    warning: str = ""

    @property
    def lines(self) -> int:
        return max(self.whole.count("\n"), self.in_pixels.count("\n")) + 1


def fit(text: Text, words: str, inches: float, stand_ins: Mapping[str, str]) -> Fitted:
    """Wrap words to a width, and put them in `text`. `stand_ins` replace names that lack a font."""
    weight = text.get_fontweight()
    legible = words
    for name, stand_in in stand_ins.items():
        if families_for(printable(name), weight)[1]:  # it has letters that no font has
            legible = legible.replace(name, stand_in)
    whole = _one_line(words)
    families, missing = families_for(whole, weight)
    legible = "".join(f"<U+{ord(c):04X}>" if c in missing else c for c in _one_line(legible))
    text.set_fontfamily(families)
    text.set_parse_math(False)

    font = text.get_fontproperties().copy()
    fitted = Fitted(
        _wrapped(whole, font, inches),
        _wrapped(legible, font, inches),
        _warning(words, missing, stand_ins),
    )
    text.set_text(fitted.whole)
    return fitted


@lru_cache(1024)
def width_of(words: str, font: FontProperties) -> float:
    """Return the longest line's width in inches, in a PNG or an SVG, whichever is wider."""
    pixels = RendererAgg(1, 1, DPI)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # `fit` reports missing letters
        return max(
            float(measure.get_text_width_height_descent(line, font, False)[0]) / per_inch
            for measure, per_inch in ((pixels, DPI), (text_to_path, POINTS))
            for line in words.split("\n")
        )


@cache  # the same name appears in many charts
def warn_once(warning: str) -> None:
    logging.getLogger("rstar").warning("Warning: %s", warning)


def _warning(words: str, missing: set[str], stand_ins: Mapping[str, str]) -> str:
    if not missing:
        return ""
    remedy = "Install a font for that script."
    for name, stand_in in stand_ins.items():
        if name in words and missing <= {*name}:
            return (
                f"No installed font has all the letters of '{_one_line(name)}', so the PNG charts "
                f"show '{stand_in}' in its place. {remedy}"
            )
    letters = "".join(sorted(missing))
    return f"No installed font has the letters {letters}, so the PNG charts number them. {remedy}"


def _one_line(words: str) -> str:
    words = re.sub(r"[\t\r\n\u2028\u2029]+", " ", printable(words))
    half = MAX_LETTERS // 2
    return words if len(words) <= MAX_LETTERS else f"{words[:half]}\u2026{words[-half:]}"


def _wrapped(words: str, font: FontProperties, inches: float) -> str:
    """Return words with a line break at the last space that fits, or within a word without one."""
    if 1.1 * len(words) * font.get_size_in_points() / POINTS <= inches and words.isascii():
        return words  # they surely fit, and measuring is slow
    lines = []
    while len(words) > 1 and width_of(words, font) > inches:
        ends = range(1, len(words))
        fits = max(1, bisect(ends, inches, key=lambda end: width_of(words[:end], font)))
        end = words.rfind(" ", 1, fits + 1)
        lines.append(words[: end if end > 0 else fits])
        words = words[end + 1 if end > 0 else fits :]
    return "\n".join([*lines, words])

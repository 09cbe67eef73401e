"""Turn a figure into a PNG or an SVG file. The same figure always gives the same bytes."""

import io
import math
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from numpy.typing import NDArray

from rstar.report import png
from rstar.report.lettering import Fitted, warn_once

_SVG: Any = {"svg.hashsalt": "rstar", "svg.fonttype": "none", "savefig.bbox": "standard"}


def render(figure: Figure, kind: str, words: Mapping[Text, Fitted]) -> bytes:
    """Return a figure's file. `words` are its fitted texts."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # an SVG's viewer has fonts of its own
        if kind == "png":
            width, height = figure.canvas.get_width_height()
            pixels = _Pixels(width, height, figure.dpi)
            with _without_missing_letters(words):
                figure.draw(pixels)
            return png.encode(np.asarray(pixels.buffer_rgba()), figure.dpi)
        file = io.BytesIO()
        with matplotlib.rc_context(_SVG):
            figure.savefig(file, format=kind, metadata={"Date": None})
        return file.getvalue()


@contextmanager
def _without_missing_letters(words: Mapping[Text, Fitted]) -> Iterator[None]:
    """Swap in the words that can be drawn, wherever no font has a letter."""
    lacking = {t: each for t, each in words.items() if each.warning and t.get_text() == each.whole}
    for text, fitted in lacking.items():
        text.set_text(fitted.in_pixels)
        warn_once(fitted.warning)
    try:
        yield
    finally:
        for text, fitted in lacking.items():
            text.set_text(fitted.whole)


class _Pixels(RendererAgg):
    """Shapes each line of text once. Years and legends recur, and shaping them is slow."""

    def draw_text(
        self, gc: Any, x: float, y: float, s: str, prop: Any, angle: float, *more: Any, **named: Any
    ) -> None:
        if angle or named.get("ismath") or any(more[:1]):
            RendererAgg.draw_text(self, gc, x, y, s, prop, angle, *more, **named)
            return
        image, margin = _lettered(s, prop.copy(), gc.get_rgb(), self.dpi)
        baseline = self.height - round(y)
        self.draw_image(self.new_gc(), round(x) - margin, baseline - margin, image)


@lru_cache(600)
def _lettered(
    words: str, font: FontProperties, colour: Any, dpi: float
) -> tuple[NDArray[np.uint8], int]:
    """Return a line of text as pixels, from the bottom up, and the margin left of and below it."""
    size = math.ceil(font.get_size_in_points() * dpi / 72)
    width = RendererAgg(1, 1, dpi).get_text_width_height_descent(words, font, False)[0]
    margin = size // 2 + 1
    pixels = RendererAgg(math.ceil(width) + 2 * margin, size + 2 * margin, dpi)
    gc = pixels.new_gc()
    gc.set_foreground(colour, isRGBA=True)
    pixels.draw_text(gc, margin, size + margin, words, font, 0)
    return np.array(pixels.buffer_rgba())[::-1].copy(), margin

"""Lines, shapes and words on any of matplotlib's renderers.

Lengths are in points, from the sheet's lower left corner.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox
from numpy.typing import ArrayLike

from rstar.models.base.plots import INK
from rstar.report.lettering import POINTS, width_of

_DOT = 3.5  # its radius
_SHIFT = {"left": 0, "center": 0.5, "right": 1}  # of a text's width


@dataclass(frozen=True)
class Pen:
    renderer: RendererBase
    within: Bbox | None = None  # nothing is painted outside it

    def line(
        self, x: ArrayLike, y: ArrayLike, colour: str, width: float, dotted: bool = False
    ) -> None:
        """Draw a line through the points. It breaks wherever one is NaN."""
        gc = self._context(colour, width)
        gc.set_joinstyle("round")
        gc.set_capstyle("butt" if dotted else "projecting")
        if dotted:
            gc.set_dashes(0, [width, 1.65 * width])
        self.renderer.draw_path(gc, Path(np.column_stack([x, y])), self._to_device())

    def shape(self, x: ArrayLike, y: ArrayLike, colour: str) -> None:
        corners = np.column_stack([x, y])
        outline = Path(np.vstack([corners, corners[:1]]), closed=True)
        gc = self._context(colour, 0)
        self.renderer.draw_path(gc, outline, self._to_device(), _rgba(colour))

    def rectangle(self, left: float, low: float, right: float, high: float, colour: str) -> None:
        self.shape([left, right, right, left], [low, low, high, high], colour)

    def dot(self, x: float, y: float, colour: str) -> None:
        gc = self._context(colour, 0)
        self.renderer.draw_path(gc, Path.circle((x, y), _DOT), self._to_device(), _rgba(colour))

    def words(
        self,
        words: str,
        x: float,
        baseline: float,
        font: FontProperties,
        align: Any = "left",
        colour: Any = INK,
    ) -> None:
        """Write one line of plain text."""
        if not words:
            return
        scale = self._scale
        left = x if align == "left" else x - _SHIFT[align] * POINTS * width_of(words, font)
        y = scale * baseline
        # An SVG takes its anchor from this, since the viewer's font may have other widths.
        anchor = None if align == "left" else Text(scale * x, y, horizontalalignment=align)
        if self.renderer.flipy():
            y = self.renderer.get_canvas_width_height()[1] - y
        gc = self._context(colour, 0)
        self.renderer.draw_text(gc, scale * left, y, words, font, 0, ismath=False, mtext=anchor)

    @property
    def _scale(self) -> float:
        return float(self.renderer.points_to_pixels(1))  # type: ignore[arg-type]

    def _to_device(self) -> Affine2D:
        return Affine2D(np.diag([self._scale, self._scale, 1]))

    def _context(self, colour: Any, width: float) -> GraphicsContextBase:
        gc = self.renderer.new_gc()
        gc.set_foreground(_rgba(colour), isRGBA=True)
        gc.set_linewidth(width)
        if self.within:
            gc.set_clip_rectangle(Bbox(self._scale * self.within.get_points()))
        return gc


_rgba = lru_cache(256)(to_rgba)

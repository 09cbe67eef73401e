import io

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from rstar.models.base import plots
from rstar.models.base.plots import BLUE, Area, Chart, Line, Plot
from rstar.report import png, style


def test_pillow_reads_our_png_files():
    pixels = np.random.default_rng(0).integers(0, 256, (5, 7, 4), np.uint8)
    image = Image.open(io.BytesIO(png.encode(pixels, 110)))
    assert np.array_equal(np.asarray(image), pixels)
    assert image.info["dpi"] == pytest.approx((110, 110), abs=0.02)


@pytest.mark.real_charts
def test_a_reused_sheet_keeps_nothing_of_its_last_chart(monkeypatch):
    quarters = pd.period_range("1990Q1", periods=40, freq="Q")
    path = pd.Series(np.random.default_rng(0).normal(size=40), quarters)
    parts = pd.DataFrame({f"a long name for part {i}": path.shift(i).fillna(0) for i in range(9)})
    band = Area("Band", 1e7 * path - 1e7, 1e7 * path + 1e7, BLUE)
    panels = [
        Plot("Huge", [Line("Line", 1e7 * path, BLUE)], [band], shaded=1 * (path > 1), alert="No"),
        Plot("", [Line("Two points", 5 + path[:2], BLUE)]),
        plots.stacked_plot("Bars", parts, Line("Total", path, BLUE)),
        Plot("Nothing", []),
    ]
    charts = [Chart(f"Chart {i}", "Note" * i, [panel]) for i, panel in enumerate(panels)]
    monkeypatch.setattr(style, "_spare_sheets", {})
    fresh = [[style.render(style.draw(one), kind) for kind in ("png", "svg")] for one in charts]
    sheets = set()
    for chart, expected in zip(charts, fresh, strict=True):
        sheets.add(sheet := style.draw(chart))
        assert style.render_and_discard(sheet, "png", "svg") == expected, chart.title
    assert len(sheets) == 1
    assert style.draw(charts[0]) is not style.draw(charts[0])  # a user's figure stays theirs

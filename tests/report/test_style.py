import io
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from PIL import Image, ImageFilter

from rstar.models.base import plots
from rstar.models.base.chart_style import ChartStyle
from rstar.models.base.plots import BLUE, ORANGE, PALE, Area, Chart, Line, Plot
from rstar.report import painter, png, style


def test_pillow_reads_our_png_files():
    pixels = np.random.default_rng(0).integers(0, 256, (5, 7, 4), np.uint8)
    image = Image.open(io.BytesIO(png.encode(pixels, 110)))
    assert np.array_equal(np.asarray(image), pixels)
    assert image.info["dpi"] == pytest.approx((110, 110), abs=0.02)


def awkward_charts():
    quarters = pd.period_range("1990Q1", periods=40, freq="Q")
    path = pd.Series(np.random.default_rng(0).normal(size=40), quarters)
    holed = path.mask(path > 1)
    parts = pd.DataFrame({f"a long name for part {i}": path.shift(i).fillna(0) for i in range(9)})
    huge = Area("Band", 1e7 * holed - 1e7, 1e7 * holed + 1e7, PALE)
    bell = pd.Series(np.exp(-(np.linspace(-2, 2) ** 2)), np.linspace(0.01, 0.02))
    wild = Line("Cut off", 9 * path, ORANGE, dashed=True, sets_scale=False)
    panels = {
        "huge": Plot("Huge", [Line("Line", 1e7 * holed, BLUE)], [huge], alert="Not credible"),
        "shaded": Plot("", [Line("", 900 + path / 99, BLUE)]).with_ignored(quarters[5:9]),
        "two points": Plot("", [Line("Two points", 5 + path[:2], BLUE, 3)]),
        "flat": Plot("Flat", [Line("Zero", 0 * path, BLUE)]),
        "bars": plots.stacked_plot("Bars", parts, Line("Total", path, BLUE)),
        "cut off": Plot("", [Line("Line", path, BLUE), wild]),
        "density": Plot("", [], [Area("Posterior", 0 * bell, bell, BLUE)], is_density=True),
    }
    words = "The Long Name of a Union " * 8
    wordy = Plot(words, [Line(label, path, BLUE) for label in (words, "W" * 40, "short")])
    own_look = ChartStyle(size=(5, 3.5), source="Source: ours", font="DejaVu Serif")
    return {
        **{name: Chart("Title", "Note", [panel]) for name, panel in panels.items()},
        "many": Chart("Title", "Note", [*panels.values()], across=3),
        "wordy": Chart(words, words, [wordy] * 4),
        "own look": Chart("Title", "Note", [panels["cut off"]], style=own_look),
    }


CHARTS = awkward_charts()


def distances(one, other):
    """Each pixel's difference in colour, of 255, once a shift of a pixel or two is blurred."""
    images = (Image.open(io.BytesIO(each)).convert("RGB") for each in (one, other))
    a, b = (np.asarray(each.filter(ImageFilter.BoxBlur(5)), int) for each in images)
    return abs(a - b).max(axis=2)[::-1]


def texts(svg):
    return sorted(text.text for text in ElementTree.fromstring(svg).findall(".//{*}text"))


@pytest.mark.real_charts
@pytest.mark.parametrize("name", CHARTS)
def test_the_painter_gives_the_picture_of_matplotlibs_own_axes(name):
    picture, svg = painter.chart_files(CHARTS[name], "png", "svg")
    figure = style.draw(CHARTS[name])
    theirs = io.BytesIO()
    figure.savefig(theirs, format="png")
    apart = distances(picture, theirs.getvalue())
    assert apart.max() < 45  # words may lie a little apart
    for plot, panel in zip(CHARTS[name].plots, figure.axes, strict=True):
        left, low, right, high = panel.bbox.padded(-8).extents.astype(int)
        # matplotlib moves words, dots and a lone shape to a whole pixel.
        is_moved = plot.alert or plot.is_density or any(map(style.has_dots, plot.lines))
        assert is_moved or apart[low:high, left:right].max() < 4
    assert texts(svg) == texts(figure.file("svg"))
    assert painter.chart_files(CHARTS[name], "svg", "png") == [svg, picture]


@pytest.mark.real_charts
def test_a_chart_without_values_is_painted_empty():
    nothing = pd.Series(np.nan, pd.period_range("1990Q1", periods=4, freq="Q"))
    panels = [Plot("None", []), Plot("Blank", [Line("Line", nothing, BLUE)])]
    _, svg = painter.chart_files(Chart("Title", "", panels), "png", "svg")
    assert {"Title", "None", "Blank", "Line"} <= {*texts(svg)}


@pytest.mark.real_charts
def test_a_users_settings_for_mathematics_and_cropping_change_no_file():
    def files():
        with_axes = painter.png_of(lambda: style.draw(CHARTS["huge"]))
        return with_axes, painter.chart_files(CHARTS["huge"], "png", "svg")

    usual = files()
    own = {"axes.formatter.use_mathtext": True, "text.usetex": True, "savefig.bbox": "tight"}
    with matplotlib.rc_context(own | {"figure.constrained_layout.use": True}):
        assert files() == usual


@pytest.mark.real_charts
@pytest.mark.parametrize("name", ["huge", "many"])
def test_an_axis_factor_is_clear_of_the_heading_and_on_the_sheet(name):
    figure = style.draw(CHARTS[name])
    figure.draw_without_rendering()
    factor = figure.axes[0].yaxis.get_offset_text()
    assert factor.get_text() == "1e7"
    box = factor.get_window_extent()
    assert 0 < box.x0 < box.x1 < figure.headings[0].get_window_extent().x0


@pytest.mark.real_charts
@pytest.mark.parametrize(
    ("first", "last", "labels"),
    [
        ("2023Q1", "2023Q3", ["2023Q1", "2023Q2", "2023Q3"]),
        ("2022Q2", "2023Q4", ["2022Q2", "2022Q4", "2023Q2", "2023Q4"]),
        ("2022Q1", "2023Q1", ["2022", "2023"]),
    ],
)
def test_a_short_axis_of_dates_names_its_quarters(first, last, labels):
    line = Line("", pd.Series(1.0, pd.period_range(first, last, freq="Q")), BLUE)
    (svg,) = painter.chart_files(Chart("Title", "Note", [Plot("", [line])]), "svg")
    assert [text for text in texts(svg) if text.startswith("202")] == labels


def test_a_short_plot_leaves_a_users_axes_free_to_grow():
    panel = Figure().add_subplot()
    for first in ("2023Q1", "2000Q1"):
        values = pd.Series(1.0, pd.period_range(first, "2023Q3", freq="Q"))
        style.draw_on(panel, Plot("", [Line(first, values, BLUE)]))
    assert panel.get_xlim()[0] < 2000

"""Users' words stay text and stay whole in every picture, page and workbook."""

import io
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from PIL import Image

from rstar.models.base.plots import BLUE, Chart, Line, Plot
from rstar.report import fonts, lettering, painter, style
from tests.releasing import QUICK, US, configure

pytestmark = pytest.mark.real_charts

NAME = "\u97d3\u570b"
PATH = pd.Series(np.arange(12.0), pd.period_range("2001Q1", periods=12, freq="Q"))


def chart(title="Title", subtitle="Note", heading="Panel", labels=("Line",), panels=1):
    plot = Plot(heading, [Line(label, PATH, BLUE) for label in labels])
    return Chart(title, subtitle, [plot] * panels)


def png(of):
    return painter.chart_files(of, "png")[0]


def svg_lines(content):
    return [text.text for text in ElementTree.fromstring(content).findall(".//{*}text")]


@pytest.fixture
def installed(monkeypatch):
    """The paths of the system's fonts: none at first, so that only matplotlib's own are known."""
    paths = []
    own = [font for font in font_manager.fontManager.ttflist if "mpl-data" in font.fname]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", own)
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: paths)
    remembered = (fonts._family_with, fonts._family_of, fonts._add_new_fonts, lettering.warn_once)
    for function in remembered:
        function.cache_clear()
    yield paths
    for function in remembered:
        function.cache_clear()


def font_of_black_squares(path, letters):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    for corner in ((0, 900), (900, 900), (900, 0)):
        pen.lineTo(corner)
    pen.closePath()
    glyphs = {".notdef": TTGlyphPen(None).glyph(), "square": pen.glyph()}
    builder = FontBuilder(1000, isTTF=True)
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap({ord(letter): "square" for letter in letters})
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 0)))
    builder.setupHorizontalHeader(ascent=900, descent=-100)
    builder.setupNameTable({"familyName": "Squares", "styleName": "Regular"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)
    return str(path)


@pytest.mark.parametrize("place", ["title", "subtitle", "heading", "labels"])
def test_an_installed_font_supplies_the_letters(place, installed, tmp_path, caplog):
    installed.append(font_of_black_squares(tmp_path / "squares.ttf", NAME))
    named = chart(**{place: [NAME] if place == "labels" else NAME})
    sheet = style.draw(named)
    pictures = sheet.file(), png(named)
    (text,) = (text for text in sheet.words if text.get_text() == NAME)
    left, low, right, high = text.get_window_extent().extents.astype(int)
    for picture in pictures:
        pixels = np.asarray(Image.open(io.BytesIO(picture)).convert("L"))[::-1]
        assert (pixels[low:high, left:right] < 128).mean() > 0.55  # an empty box is far lighter
    assert caplog.messages == []


@pytest.mark.usefixtures("installed")
def test_without_a_font_the_code_stands_in_but_only_in_the_png(caplog):
    named = chart(f"{NAME}: r*").of_economy(NAME, "kr")
    first, svg, second = painter.chart_files(named, "png", "svg", "png")
    assert first == second == png(chart("kr: r*"))
    assert f"{NAME}: r*" in svg_lines(svg)
    assert style.draw(named).file() == style.draw(chart("kr: r*")).file()
    (warning,) = caplog.messages
    assert f"'{NAME}', so the PNG charts show 'kr'" in warning


@pytest.mark.usefixtures("installed")
def test_any_other_letter_without_a_font_is_numbered(caplog):
    assert png(chart(labels=[NAME[0]])) == png(chart(labels=["<U+97D3>"]))
    assert NAME[0] in caplog.text


@pytest.mark.usefixtures("installed")
def test_estimate_draws_the_code(run, caplog):
    Path("configs").mkdir()
    US.to_csv("xx.csv")
    pictures = []
    for name in (NAME, "xx"):
        Path("configs/xx.yaml").write_text(f"name: {name}", "utf-8")
        run("estimate", "xx", "--model", "hp", "--input", "xx.csv")
        pictures.append(Path("output/xx/hp/estimates.png").read_bytes())
    assert pictures[0] == pictures[1]
    assert "show 'xx'" in caplog.text


@pytest.mark.parametrize("words", ["The Long Name of a Union " * 8 + "ends", "W" * 200, "il" * 240])
@pytest.mark.parametrize("panels", [1, 4])
def test_long_words_are_whole_and_cover_nothing(words, panels):
    labels = [words, "W" * 40, "M" * 40, "short"]
    sheet = style.draw(chart(f"{words}: r*", words, words, labels, panels))
    sheet.file()
    texts = [*sheet.texts, *(panel._left_title for panel in sheet.axes)]
    texts += sheet.legends[0].get_texts()
    expected = [f"{words}: r*", words, *[words] * panels, *labels]
    assert ["".join(t.get_text().split()) for t in texts] == ["".join(e.split()) for e in expected]
    boxes = [each.get_window_extent() for each in (*texts, *sheet.axes)]
    for i, box in enumerate(boxes):
        assert sheet.bbox.contains(*box.min) and sheet.bbox.contains(*box.max)
        assert box.padded(-1).count_overlaps(boxes[i + 1 :]) == 0


def test_an_endless_title_keeps_both_its_ends():
    title = style.draw(chart("Start " + "x" * 100_000 + ": r*")).texts[0].get_text()
    assert title.startswith("Start") and title.endswith(": r*") and "\u2026" in title


@pytest.mark.parametrize("label", ["_mine", "$x^$ & <b>", "=1+1"])
def test_a_label_is_only_text(label):
    labelled = chart(labels=[label])
    assert label in svg_lines(style.draw(labelled).file("svg"))
    assert label in svg_lines(*painter.chart_files(labelled, "svg"))


def test_control_characters_reach_no_file_of_the_report(run):
    configure(text=r'name: "A\b\e\0\x7f\uffff\vB"')
    US.to_csv("xx.csv")
    run("update", "xx", *QUICK)
    home = Path("output/xx")
    pictures = list(home.glob("charts/*.svg"))
    assert len(pictures) > 3
    for path in pictures:
        assert any(line.startswith("A B: ") for line in svg_lines(path.read_bytes()))
    assert "<h1>A B</h1>" in (home / "report.html").read_text("utf-8")
    assert ("A B",) in openpyxl.load_workbook(home / "report.xlsx")["Summary"].iter_rows(
        max_col=1, values_only=True
    )


@pytest.mark.usefixtures("installed")
def test_the_report_draws_the_code_too(run, caplog):
    configure(text=f"name: {NAME!a}".replace("'", '"'))
    US.to_csv("xx.csv")
    run("update", "xx", *QUICK)
    (warning,) = caplog.messages
    assert "show 'xx'" in warning

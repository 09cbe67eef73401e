"""The charts and the workbook, as a policy report needs them."""

import datetime
import io

import matplotlib.colors
import openpyxl
import pandas as pd
import pytest
from matplotlib.figure import Figure

import rstar
from rstar.models.base.plots import Line, Plot, quantity_plot
from rstar.report import page, painter, web_plot
from rstar.report.briefing_charts import report_charts
from rstar.report.workbook import workbook
from tests import rates

STYLE = {
    "colours": {"hlw-bayes": "#123456"},
    "font": "DejaVu Serif",
    "size": [5, 3.5],
    "first": "2005Q1",
    "source": "Source: $our_own$ <data>",
}


@pytest.fixture(scope="module")
def styled():
    config = {"charts": STYLE, "bank_range": {"low": 0.5, "high": 1.25, "name": "=Ours"}}
    return rstar.brief(rstar.sample(), "us", config=config, draws=200)


@pytest.mark.real_charts
def test_the_config_sets_the_look_of_every_chart(styled):
    charts = report_charts(styled._briefing)
    assert {"swathe", "policy", "outlook", "methods.rstar"} <= charts.keys()
    for name, chart in charts.items():
        assert min(line.values.index[0] for line in chart.plots[0].lines) >= pd.Period("2005Q1"), (
            name
        )
    figure = styled.plot()
    assert tuple(figure.get_size_inches()) == (5, 3.5)
    for content in (figure.file("svg"), *painter.chart_files(charts["swathe"], "svg")):
        svg = content.decode()
        assert "#123456" in svg and "Source: $our_own$ &lt;data&gt;" in svg and "=Ours" in svg
        assert "DejaVu Serif" in svg and "DejaVu Sans" not in svg
    assert "DejaVu Serif" not in styled.estimates["hlw2023"].plot().file("svg").decode()
    assert "#123456" in page.economy_page(styled._briefing).decode()


def test_a_method_has_one_colour_whatever_else_is_drawn(styled):
    other = rstar.brief(rstar.sample()["1990":], "xx")
    colours = set()
    for brief in (styled, other):
        charts = report_charts(brief._briefing)
        own = quantity_plot(brief.estimates["own-trend"], "rstar").lines[0]
        lines = [
            line for name in ("swathe", "methods.rstar") for line in charts[name].plots[0].lines
        ]
        named = [
            line for line in lines if line.label in ("own-trend", "From interest rates at home")
        ]
        assert len(named) == 2
        colours |= {line.colour for line in (own, *named)}
    assert len(colours) == 1


@pytest.mark.real_charts
def test_what_is_not_credible_sets_no_axis():
    found = rstar.brief(rates.table("gb-2"), "uk", draws=200)
    assert found.estimates["hlw2023"].series["rstar_two_sided"].abs().max() > 15
    low, high = found.plot("methods.rstar").axes[0].get_ylim()
    assert -3 < low < high < 10
    (plot,) = report_charts(found._briefing)["methods.rstar"].plots
    assert max(abs(value) for value, _ in web_plot.lay_out(plot)["y_ticks"]) < 10


def test_a_plot_of_nothing_credible_keeps_its_own_scale():
    path = pd.Series([1.0, 500.0], pd.period_range("2000Q1", periods=2, freq="Q"))
    assert Plot("", [Line("", path, "#000000", sets_scale=False)]).span is None


def test_the_pandemic_is_shaded_and_has_no_gap(styled):
    plot = quantity_plot(styled.estimates["hlw-bayes"], "gap")
    ignored = pd.period_range("2020Q1", "2021Q4", freq="Q")
    assert plot.shaded[plot.shaded == 1].index.equals(ignored)
    for values in (*(line.values for line in plot.lines), *(area.low for area in plot.areas)):
        assert values.index[values.isna()].equals(ignored)


@pytest.mark.real_charts
def test_it_draws_on_a_users_axes(styled):
    figure = Figure()
    left, right = figure.subplots(1, 2)
    result = styled.estimates["hlw2023"]
    assert result.plot(ax=left) is figure and styled.plot("policy", ax=right) is figure
    assert left.lines[0].get_ydata()[-1] == result.series["rstar_two_sided"].iloc[-1]
    assert right.lines[0].get_ydata()[-1] == pytest.approx(styled.stance.value)
    assert matplotlib.colors.to_hex(left.lines[0].get_color()) == "#d55e00"
    with pytest.raises(rstar.InputError, match="panels"):
        styled.estimates["hlw-bayes"].plot("posterior", ax=left)


def test_the_workbook_is_readable_and_keeps_its_released_sheets(styled):
    book = openpyxl.load_workbook(io.BytesIO(workbook(styled._briefing)))
    assert book.sheetnames[:2] == ["Summary", "Estimates"] and book.active.title == "Briefing"
    assert book.sheetnames[-4:] == ["Briefing", "Overview", "Methods by date", "Stance by date"]
    header, *_, last = book["Estimates"].iter_rows()
    assert header[1].value == "rstar_one_sided" and last[0].value == datetime.datetime(2022, 7, 1)
    assert (last[0].number_format, last[1].number_format) == ('yyyy"Q3"', "0.00")
    folded = [row for row, look in book["Briefing"].row_dimensions.items() if look.hidden]
    assert folded == list(range(8, book["Briefing"].max_row))
    assert next(book["Stance"].values)[:3] == ("date", "real_rate", "stance")

    figures = {row[0]: row[1] for row in book["Overview"].values}
    assert figures["Probability that policy is tight"] == pytest.approx(
        styled.stance.probability_tight
    )
    names, *_, latest = book["Methods by date"].values
    by_header = dict(zip(names, latest, strict=True))
    assert by_header["Quarter"] == "2022Q3"
    assert by_header["r* from output and inflation (hlw-bayes)"] == pytest.approx(
        styled.opinion("hlw-bayes").rstar
    )
    first_series = [chart.series[0].val.numRef.f for chart in book["Overview"]._charts]
    assert [each.split("!")[0] for each in first_series] == [
        "'Methods by date'",
        "'Stance by date'",
    ]
    start = first_series[0].split("$")[2].rstrip(":")
    assert book["Methods by date"][f"A{start}"].value == "2005Q1"


@pytest.mark.study
@pytest.mark.parametrize("name", ["us", "ea", "gb-2", "pl", "br-2", "jp-2", "tr-2", "cn", "de-2"])
def test_the_briefing_prints_on_one_sheet(name, browser, tmp_path):
    code = name.removesuffix("-2").replace("gb", "uk")
    config = {"bank_range": {"low": 0, "high": 1}, "charts": {"source": "Source: the bank."}}
    found = rstar.brief(rates.table(name), code, core=rates.core_file(), config=config)
    tab = browser.new_page(viewport={"width": 672, "height": 800})  # A4 within its margins
    tab.goto(found.write(tmp_path / "page.html").as_uri())
    tab.emulate_media(media="print")
    box = tab.locator(".first-sheet").bounding_box()
    assert box["y"] + box["height"] < 935  # US Letter is the shorter

"""The manual's notebooks, and how an estimate shows itself in one."""

import pickle
import re
from dataclasses import FrozenInstanceError, replace
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import rstar
from tests.explain.test_robustness import compiled

NOTEBOOK = Path(__file__).parents[2] / "docs/examples/hlw.ipynb"


def test_the_notebook_runs_on_the_public_interface_and_shows_its_charts(tmp_path):
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    source = "\n".join(cell.source for cell in code)
    assert re.findall(r"^.*import.*$", source, re.MULTILINE) == ["import rstar"]
    assert set(re.findall(r"\brstar\.(\w+)", source)) <= set(rstar.__all__)

    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    shown = {}
    for cell in code:
        (output,) = cell.outputs  # so there is no warning either
        shown[cell.source.splitlines()[-1]] = output.data
    assert sum("image/png" in output for output in shown.values()) == 5
    assert "Verdict: sound" in shown["hlw"]["text/html"]
    assert "90% band" in shown["bayes"]["text/html"]
    assert "new GDP data" in shown["change"]["text/plain"]
    assert not list(tmp_path.iterdir())


def test_the_second_notebook_writes_a_chapter_whose_table_compiles(tmp_path, monkeypatch):
    notebook = nbformat.read(NOTEBOOK.with_name("thesis.ipynb"), as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    used = re.findall(r"\brstar\.(\w+)", "\n".join(cell.source for cell in code))
    assert set(used) <= set(rstar.__all__)

    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in code for output in cell.outputs]
    assert not [each for each in outputs if each.get("name") == "stderr"]
    assert sum("image/png" in each.get("data", {}) for each in outputs) == 3
    shown = str(outputs)
    for words in ("Verdict: sound", "b_supply_lag1", "serial_correlation", "fix.sd_m=3", "Holston"):
        assert words in shown
    assert sorted(path.name for path in tmp_path.iterdir()) == ["robustness.pdf", "robustness.tex"]
    monkeypatch.chdir(tmp_path)
    assert "1985Q1" in compiled(r"\input{robustness}")


def test_a_table_and_a_chart_say_when_an_estimate_is_not_credible():
    data = rstar.sample()
    data.loc["2015Q1":, "GDPDEF"] *= [1.1**t for t in range(31)]
    result = rstar.estimate(data, model="gmlf")
    page = result._repr_html_()
    assert "Verdict: not credible" in page
    assert f"<td>{result.series['rstar_two_sided'].iloc[-1]:.2f}</td>" in page
    for name in ("estimates", "trends", "rstar"):
        chart = result.plot(name)  # tests describe charts, and do not draw them
        assert {panel.alert for panel in chart.plots} == {"Not credible"}
    with pytest.raises(rstar.InputError, match="Did you mean 'trends'"):
        result.plot("trend")


def test_every_estimate_that_python_returns_is_the_public_class(run, tmp_path):
    fresh = rstar.estimate(rstar.sample(), "us", "hp")
    run("estimate", "demo", "--model", "hp")
    briefed = rstar.brief(rstar.sample(), "xx", draws=0).estimates.values()
    loaded = rstar.load(tmp_path / "output/demo/hp")
    for each in (fresh, loaded, *briefed, pickle.loads(pickle.dumps(fresh)), replace(fresh)):
        assert type(each) is rstar.Estimate
        with pytest.raises(FrozenInstanceError):
            each.misspelt = 1
        assert each.plot().plots and each.verdict in each._repr_html_()

import dataclasses
import gc
import importlib
import os
import pickle
import warnings
from hashlib import sha256
from uuid import uuid4

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before numpy loads, as the command does

import pytest
from click.testing import CliRunner

import rstar
from rstar import parallel
from rstar.cli.main import cli
from rstar.data.providers import client, http
from rstar.inference import median_unbiased
from rstar.models.base.plots import Chart
from rstar.models.hlw import intervals, ratios
from rstar.report import painter, style, workbook
from rstar.report.sheet import Sheet
from tests.replay import Providers


def pytest_collection_finish():
    """As in the command, the objects that imports have made are not searched for garbage."""
    gc.freeze()
    gc.set_threshold(100_000)


@pytest.fixture(autouse=True)
def _quick_charts(request, monkeypatch):
    """Drawing takes much of the suite's time, so only tests marked `real_charts` do it.

    In the others, a chart's file holds the hash of what it would show, and a workbook just the last
    quarters of each table.
    """
    if not request.node.get_closest_marker("real_charts"):

        def chart_files(chart, *kinds):
            return [sha256(pickle.dumps(chart)).digest() for _ in kinds]

        monkeypatch.setattr(style, "draw", lambda chart: chart)
        monkeypatch.setattr(painter, "chart_files", chart_files)
        monkeypatch.setattr(Chart, "file", lambda chart: chart_files(chart, "png")[0], False)
        monkeypatch.setattr(Sheet, "file", lambda _: b"a figure")
        dated = workbook._dated
        monkeypatch.setattr(workbook, "_dated", lambda table: dated(table.iloc[-4:]))


@pytest.fixture(autouse=True)
def _no_needless_pool(monkeypatch):
    """The tests keep every core busy already. One about the pool lowers this again."""
    monkeypatch.setattr(parallel, "WORTH_A_POOL", float("inf"))


@pytest.fixture(autouse=True)
def _no_waiting_for_the_disk(monkeypatch):
    """Only a power cut would show the difference."""
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)


@pytest.fixture(scope="session")
def _fits(tmp_path_factory, worker_id):
    """A folder that all the workers of one run share."""
    base = tmp_path_factory.getbasetemp()
    folder = (base if worker_id == "master" else base.parent) / "fits"
    folder.mkdir(exist_ok=True)
    return folder


@pytest.fixture(autouse=True)
def _remembered_fits(request, monkeypatch, _fits):
    """Many tests fit HLW to the same sample. Each fit is made once, unless marked `real_fits`.

    So is each simulation of the break statistic.
    """

    def remembered(function):
        def fit(first, *rest):
            problem = [first, *rest]
            if dataclasses.is_dataclass(first):  # a stage, without what it has cached
                problem[0] = [getattr(first, field.name) for field in dataclasses.fields(first)]
            path = _fits / f"{function.__name__}-{sha256(pickle.dumps(problem)).hexdigest()}"
            if not path.exists():
                draft = path.with_suffix(f".{uuid4().hex}")
                draft.write_bytes(pickle.dumps(function(first, *rest)))
                draft.replace(path)
            return pickle.loads(path.read_bytes())

        return fit

    if not request.node.get_closest_marker("real_fits"):
        for name in ("fit", "fit_stage1", "fit_from"):
            monkeypatch.setattr(ratios, name, remembered(getattr(ratios, name)))
        simulate = remembered(median_unbiased.simulate_local_level)
        for module in (median_unbiased, intervals):
            monkeypatch.setattr(module, "simulate_local_level", simulate)


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run a command in an empty workspace, and check its exit status."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, status=0):
        result = CliRunner().invoke(cli, [str(word) for word in arguments], catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return invoke


@pytest.fixture(scope="session")
def arviz():
    """It takes seconds to import, so only a worker that needs it does."""
    with warnings.catch_warnings(action="ignore", category=FutureWarning):
        return importlib.import_module("arviz")


@pytest.fixture(scope="session")
def _us():
    return rstar.estimate(rstar.sample(), "us", draws=0).data


@pytest.fixture
def us(_us):
    """The built-in sample as HLW inputs, 1960Q1-2022Q3."""
    return _us.copy()


@pytest.fixture(scope="session", autouse=True)
def _no_real_provider():
    """A test that sets up no provider still asks none but an empty one, as for the core."""
    server = Providers()
    with pytest.MonkeyPatch.context() as patch:
        for name, value in (server.environment | {"NO_PROXY": "127.0.0.1"}).items():
            patch.setenv(name, value)
        yield
    server.close()


@pytest.fixture
def providers(monkeypatch):
    """A loopback server that stands in for every provider."""
    server = Providers()
    for name, value in (server.environment | {"NO_PROXY": "127.0.0.1"}).items():
        monkeypatch.setenv(name, value)
    monkeypatch.delenv("FRED_API_KEY", raising=False)
    monkeypatch.setattr(http, "FIRST_PAUSE", 0.01)
    monkeypatch.setattr(client, "FRED_SPACING", 0.0)
    yield server
    server.close()

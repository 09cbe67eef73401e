"""Each shortcut that makes an update faster gives exactly what the plain way gives."""

import datetime
import io
import os
import threading
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from rstar.data.files.writing import dated_csv
from rstar.models.hlw_bayes import estimation
from rstar.parallel import Executor
from rstar.pipeline.config.configs import Configs
from rstar.pipeline.store import cache, tables
from rstar.provenance import Provenance
from rstar.report.sheets import Book
from tests.support import snapshot


def awkward_numbers(seed):
    random = np.random.default_rng(seed)
    values = random.normal(size=(30, 3)) * 10.0 ** random.integers(-30, 30, (30, 3))
    values[random.random(values.shape) < 0.2] = np.nan
    values[:2] = [np.inf, -0.0, 5e-324], [np.nan] * 3
    quarters = pd.period_range("1999Q3", periods=30, freq="Q", name="date")
    return pd.DataFrame(values, quarters, ["financial", "nan", "us.rate"])


@pytest.mark.parametrize("seed", range(3))
def test_a_table_of_floats_is_written_and_read_as_any_other(seed, tmp_path, monkeypatch):
    table = awkward_numbers(seed)
    assert dated_csv(table) == dated_csv(table.astype(object))
    (path := tmp_path / "table.csv").write_bytes(dated_csv(table))
    assert tables._read_plain_table(path.read_text().splitlines(keepends=True)) is not None
    quickly = tables.read_dated(path)
    monkeypatch.setattr(tables, "_read_plain_table", lambda _: None)
    assert_frame_equal(quickly, tables.read_dated(path), check_exact=True)
    assert_frame_equal(quickly, table, check_exact=True)


def test_a_config_that_is_edited_is_read_again(tmp_path):
    for target in (2, 3):  # the same size, and within the same tick of the clock
        (tmp_path / "xx.yaml").write_text(f"inflation_target: {target}")
        assert Configs(tmp_path).economy("xx").inflation_target == target


def test_kept_draws_give_the_same_files_and_a_run_without_bands_keeps_none(run, monkeypatch):
    estimate = ("estimate", "demo", "--model", "hlw-bayes", "--start", "2000Q1")
    run(*estimate, "--draws", 0)
    assert not list(Path().glob(".rstar/**/draws-*"))
    run(*estimate)
    sampled = snapshot(Path("output"))
    monkeypatch.setattr(estimation, "_draw", lambda *_: pytest.fail("it sampled again"))
    run(*estimate)
    assert snapshot(Path("output")) == sampled
    with pytest.raises(pytest.fail.Exception):
        run(*estimate, "--seed", 1)


def test_a_result_is_given_while_later_tasks_are_still_being_made():
    first_is_given = threading.Event()

    def tasks():
        for _ in range(600):
            yield -1
            if first_is_given.wait(0.05):
                return
        pytest.fail("no result was given before the last task")

    for result in Executor(2).each_on_its_own(abs, tasks(), lambda *_: None):
        first_is_given.set()
        assert result == 1


def test_any_text_stays_text_in_a_workbook():
    texts = ["=1+1", "{=SUM(A1)}", "https://example.org", "<r><t>x</t></r>", "_x0041_", "007"]
    book = Book()
    book.add_sheet("Sheet", [texts, [1.5, np.float32("nan"), np.inf, 2, True, pd.NaT]])
    first, second = openpyxl.load_workbook(io.BytesIO(book.content()))["Sheet"]
    assert [(cell.value.strip(), cell.data_type) for cell in first] == [(t, "s") for t in texts]
    assert [cell.value for cell in second] == [1.5, None, None, 2, True, None]


def test_a_date_keeps_its_quarter_in_a_workbook_in_any_century():
    dates = [
        datetime.datetime(year, month, 1) for year in (1700, 1899, 1900, 2000) for month in (1, 4)
    ]
    book = Book()
    book.add_sheet("Sheet", [["date"], *([each.date()] for each in dates)])
    assert pd.read_excel(io.BytesIO(book.content()))["date"].tolist() == dates


def test_only_the_newest_large_results_of_a_step_are_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "LARGE_RESULTS_KEPT", 2)
    store = cache.DiskCache(tmp_path)
    runs = [Provenance.of_step("step", str(i), {}) for i in range(4)]
    for run in runs:
        for path in tmp_path.iterdir():  # a file system's clock may be coarse
            os.utime(path, (0, path.stat().st_mtime - 10))
        store.put("small", run, {"x": np.zeros(10)})
        store.put("large-too", run, {"x": np.zeros(20_000)})
        store.put("large", run, {"x": np.zeros(20_000)})
    assert all(store.get("small", run) for run in runs)
    for step in ("large", "large-too"):
        assert [bool(store.get(step, run)) for run in runs] == [False, False, True, True]

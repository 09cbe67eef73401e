import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy.stats import ttest_ind

import rstar
from rstar.pipeline.store import workspace
from tests.support import read_dated, read_json, snapshot

QUICK = ["--model", "hlw2017", "--end", "2019Q4", "--draws", 0]


@pytest.fixture
def data(us, tmp_path):
    us.to_csv(tmp_path / "data.csv")
    return ["--input", "data.csv"]


def test_help_imports_no_numeric_library():
    code = (
        "import sys; from rstar.cli.main import cli\n"
        "for name in ['', *cli.commands]: cli([*name.split(), '--help'], standalone_mode=False)\n"
        "assert not {'numpy', 'pandas', 'scipy', 'numba', 'matplotlib'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


@pytest.mark.real_charts
def test_demo_leaves_a_users_results_alone(run, data, tmp_path):
    run("estimate", "us", *data, "--draws", 0)
    before = snapshot(tmp_path)
    assert "90% band" in run("demo").stdout
    assert before.items() < snapshot(tmp_path).items()
    assert (tmp_path / "output/demo/hlw2023/estimates.png").read_bytes().startswith(b"\x89PNG")


def test_command_equals_library(run, data, us, tmp_path):
    run("-C", "elsewhere", "estimate", "--country", "JP", *data, *QUICK)
    folder = tmp_path / "elsewhere/output/jp/hlw2017"
    result = rstar.estimate(us.reset_index(), model="hlw2017", end="2019Q4", draws=0)
    assert_frame_equal(read_dated(folder / "estimates.csv"), result.series, check_exact=True)
    record = read_json(folder / "run.json")
    assert record["sample"] == {"start": "1961Q1", "end": "2019Q4", "quarters": 236}
    assert record["parameters"] == result.parameters


@pytest.mark.real_charts
def test_stage_by_stage_equals_one_run(run, data, tmp_path):
    run("-C", "whole", "estimate", "us", *data, *QUICK)
    for stage in (1, 2, 3):
        run("-C", "steps", "estimate", "us", *data, *QUICK, "--stage", stage)
    assert snapshot(tmp_path / "steps") == snapshot(tmp_path / "whole")


def test_an_early_stage_shows_the_series_and_the_test_behind_its_lambda(run, data, tmp_path):
    folder = tmp_path / "output/us/hlw2017"
    assert "stage1.csv" in run("estimate", "us", *data, *QUICK, "--stage", 1).stdout
    growth = 4 * read_dated(folder / "stage1.csv")["ystar_two_sided"].diff().dropna()
    wald = read_dated(folder / "stage1.wald.csv")["wald"]
    for quarter in wald.index[[0, 100, -1]]:
        before, after = growth[: quarter - 1], growth[quarter:]
        assert wald[quarter] == pytest.approx(ttest_ind(before, after).statistic ** 2)
    stated = read_json(folder / "stage1.json")["break_test"]["exp_wald"]
    assert np.log(np.exp(wald / 2).mean()) == pytest.approx(stated)

    run("estimate", "us", *data, *QUICK, "--stage", 1, "--set", "lambda_g=0.05")
    assert [path.name for path in folder.iterdir()] == ["stage1.json"]
    run("estimate", "us", *data, *QUICK, "--stage", 1)
    run("estimate", "us", *data, *QUICK, "--set", "lambda_g=0.05")
    assert [path.name for path in folder.glob("stage1*")] == ["stage1.json"]


def test_an_early_stages_two_sides_meet_only_at_the_end(us):
    result = rstar.estimate(us, model="hlw2017", end="2019Q4", draws=0)
    for name, quantities in {"stage1": ["gap", "ystar"], "stage2": ["g", "gap", "ystar"]}.items():
        one, two = (result.tables[name].filter(like=side) for side in ("one_sided", "two_sided"))
        assert [column.split("_")[0] for column in one] == quantities
        assert one.iloc[-1].tolist() == pytest.approx(two.iloc[-1].tolist())
        assert abs(one.to_numpy() - two.to_numpy()).max(axis=0).min() > 0.3


def test_a_stage_refuses_a_file_from_elsewhere(run, data, us, tmp_path):
    def refusal(*options):
        return run("estimate", "us", *data, *QUICK, *options, status=2).stderr

    assert "Run --stage 1 first" in refusal("--stage", 2)
    run("estimate", "us", *data, *QUICK, "--stage", 1)
    assert "other settings (b_y_min)" in refusal("--stage", 2, "--set", "b_y_min=0.03")
    assert "other data" in refusal("--stage", 2, "--start", "1962Q1")
    us.loc["2000Q1", "interest"] += 1e-9
    us.to_csv(tmp_path / "data.csv")
    assert "other data" in refusal("--stage", 2)
    (tmp_path / "output/us/hlw2017/stage2.json").write_text("{")
    assert "damaged" in refusal("--stage", 3)


def test_a_change_of_maximum_is_flagged(run, data):
    run("estimate", "us", *data, "--draws", 0)
    result = run("estimate", "us", *data, "--draws", 0, "--set", "stage1_maximum=flat")
    assert "another maximum than in the previous run" in result.stderr


def test_undated_file(run, us, tmp_path):
    us.iloc[:, :4].to_csv(tmp_path / "bare.csv", index=False)
    result = run("estimate", "us", "--input", "bare.csv", "--draws", 0)
    assert "assumed to run from 1960Q1 to 2022Q3" in result.stderr
    ours = read_dated(tmp_path / "output/us/hlw2023/estimates.csv")
    assert_frame_equal(ours, rstar.estimate(us, draws=0).series)
    assert "--input-start" in run("estimate", "jp", "--input", "bare.csv", status=2).stderr
    us[8:].to_csv(tmp_path / "late.csv", index=False)
    assert "2018Q1 instead of" in run("estimate", "us", "--input", "late.csv", status=2).stderr
    result = run("estimate", "us", "--input", "late.csv", "--input-start", "1962Q1", *QUICK)
    assert "starts in 1963Q1, not the config's 1961Q1" in result.stderr


def test_a_ragged_end_is_said(us):
    us.loc["2022Q3", "gdp.log"] = np.nan
    assert "ends in 2022Q2: 'gdp.log'" in rstar.estimate(us, draws=0).warnings[0]


def scaled(column, factor):
    return lambda table: table.assign(**{column: table[column] * factor})


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda t: t[:30], ["too short", "26 quarters"]),
        (lambda t: t.drop(columns="interest"), ["no column 'interest'"]),
        (lambda t: t.rename(columns={"interest": "intrest"}), ["Did you mean 'intrest'"]),
        (lambda t: t.drop(pd.Period("1990Q2")), ["'inflation' has no value for 1990Q2", "Fill"]),
        (lambda t: pd.concat([t, t[100:101]]), ["1985Q1 is repeated"]),
        (lambda t: t.assign(**{"gdp.log": np.exp(t["gdp.log"])}), ["'gdp.log' is not in logs"]),
        (scaled("gdp.log", 100), ["'gdp.log' is not in logs", "2022Q3"]),
        (scaled("interest", 0.01), ["'interest' looks like a fraction", "1981Q2"]),
        (scaled("inflation", 0.01), ["'inflation' looks like a fraction"]),
        (scaled("interest", 100), ["basis points"]),
        (scaled("interest", np.inf), ["line 2", "'inf'", "not a number"]),
    ],
)
def test_bad_input_is_named_and_loses_nothing(spoil, words, run, us, tmp_path):
    earlier = tmp_path / "output/us/hlw2023/estimates.csv"
    earlier.parent.mkdir(parents=True)
    earlier.write_text("earlier")
    spoil(us).to_csv(tmp_path / "bad.csv")
    message = run("estimate", "us", "--input", "bad.csv", status=2).stderr
    assert all(word in message for word in ["bad.csv", *words]), message
    assert snapshot(tmp_path / "output") == {"us/hlw2023/estimates.csv": b"earlier"}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("usa", "Did you mean 'us'"),
        ("../us", "not an economy code"),
        ("", "Name an economy"),
        ("us --country ca", "Two economies"),
        ("us --input nowhere.csv", "does not exist"),
        ("demo --model hlw2024", "Did you mean 'hlw2023'"),
        ("demo --set stage1_maximun=flat", "Did you mean 'stage1_maximum'"),
        ("demo --set lambda_g=-1", "lambda_g"),
        ("demo --set lambda_g", "key=value"),
        ("demo --start 1961Q5", "like 1961Q1"),
        ("demo --start 1950Q1", "Use --start 1960Q3"),
        ("demo --end 2030Q1", "Use --end 2022Q3"),
        ("demo --draws -1", "--draws"),
        ("demo --jobs 0", "--jobs"),
        ("demo --model lw", "oil.price.inflation"),
    ],
)
def test_bad_usage(arguments, words, run):
    assert words in run("estimate", *arguments.split(), status=2).stderr


def test_a_workspace_in_use_is_exit_5(run, tmp_path, monkeypatch):
    monkeypatch.setattr(workspace, "PATIENCE", 0)
    with workspace.Workspace(tmp_path).locked():
        assert "Another rstar run" in run("estimate", "demo", *QUICK, status=5).stderr


@pytest.mark.parametrize("code", ["br", "xx"])
def test_after_an_estimate_on_a_table_a_bare_explain_says_what_would_work(code, run, tmp_path):
    rstar.sample().to_csv(tmp_path / "mine.csv")
    run("estimate", code, "--model", "hp", "--input", "mine.csv")
    assert f"output/{code}/hp" in run("explain", code).stdout.replace("\\", "/")
    run("estimate", code, "--model", "bandpass", "--input", "mine.csv")
    message = run("explain", code, status=2).stderr
    assert "--input" in message and "--model bandpass or hp" in message
    run("explain", code, "--model", "hp")


def test_a_standard_column_is_not_offered_as_a_slip_for_another(run, us, tmp_path):
    us.to_csv(tmp_path / "mine.csv")
    message = run("estimate", "xx", "--model", "gmlf", "--input", "mine.csv", status=2).stderr
    assert "no column 'gdp_deflator'" in message and "Did you mean" not in message

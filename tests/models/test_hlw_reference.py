"""Against the authors' R programs, end to end through the command."""

import csv

import pytest
from numpy.testing import assert_allclose

from tests.support import read_dated, read_json, shared

CASES = [
    *(f"hlw2017-{xx}-{end}" for xx in ("ca", "ea", "uk") for end in ("2016Q3", "2019Q4")),
    *(f"hlw2017-us-{end}" for end in ("2017Q1", "2019Q2", "2019Q4")),
    *(f"hlw2023-{xx}-{end}" for xx in ("us", "ca", "ea") for end in ("2023Q2", "2025Q2")),
    "lw-us-2023Q2",
    "lw-us-2025Q2",
]


def estimate(run, case, *options):
    model, economy, _ = case.split("-")
    data = shared(f"reference/hlw/{case}/input.csv")
    return run("estimate", "--country", economy, "--model", model, "--input", data, *options)


@pytest.mark.parametrize("case", CASES)
def test_equals_the_authors(case, run, tmp_path):
    theirs = read_json(shared(f"reference/hlw/{case}/reference.json"))
    with_bands = theirs["standard_errors"]["draws"] == 5000
    options = ["--set", "variance_scales.kappa_2023=off"] if case == "hlw2023-ea-2023Q2" else []
    estimate(run, case, *options, *([] if with_bands else ["--draws", 0]))
    folder = tmp_path / "output" / theirs["economy"] / theirs["model"]
    ours, series = read_json(folder / "run.json"), read_dated(folder / "estimates.csv")

    # The other two economies are weak for their bands, whose cause in the UK is its flat IS curve.
    is_pinned_down = theirs["economy"] in ("us", "ca")
    doubts = {each["code"] for each in ours["findings"] if each["severity"] != "notice"}
    assert ours["verdict"] != "not credible"
    assert theirs["model"] == "lw" or doubts <= (
        set() if is_pinned_down else {"wide-band", "flat-is-curve"}
    )

    for ratio in ("lambda_g", "lambda_z"):
        assert ours[ratio] == pytest.approx(theirs[ratio], abs=1e-6)
    for stage, record in {
        "stage1": ours["stage1"],
        "stage2": ours["stage2"],
        "stage3": ours,
    }.items():
        estimates = theirs[stage]["estimates"]
        expected = {k: abs(v) if k.startswith("sigma") else v for k, v in estimates.items()}
        assert record["parameters"] == pytest.approx(expected, abs=1e-4)
        assert record["log_likelihood"] == pytest.approx(theirs[stage]["log_likelihood"], abs=1e-5)
        assert record["on_bound"] == theirs[stage]["on_bound"]
    assert ours["t_statistics"] == pytest.approx(theirs["stage3"]["t_statistics"], abs=2e-3)

    early = read_dated(shared(f"reference/hlw/{case}/early_stages.csv"))
    assert len(early.columns) == 3
    for column, expected in early.items():
        stage, name = column.split("_", 1)
        assert_allclose(read_dated(folder / f"{stage}.csv")[name], expected, atol=1e-4, rtol=0)

    reference = read_dated(shared(f"reference/hlw/{case}/states.csv"))
    states = reference.filter(like="sided")
    assert series.index.equals(states.index)
    assert_allclose(series[states.columns], states, atol=1e-4, rtol=0)
    if with_bands:
        for name, average in theirs["standard_errors"]["average"].items():
            assert series[f"se_{name}"].mean() == pytest.approx(average, rel=0.05)
        # The band of g widens towards the end, but their last two quarters share one variance.
        widening = series["se_g"].diff()[-8:]
        assert_allclose(widening, reference["se_g"].diff()[-8:], atol=0.003)
    if other := theirs.get("stage1_other_local_maximum"):
        (found,) = ours["stage1"]["other_maxima"]
        if theirs["economy"] == "uk":  # it lists a third, lower maximum, which is not searched for
            assert other["log_likelihood"] < found["log_likelihood"]
        else:
            assert found["lambda_g"] == pytest.approx(other["lambda_g"], abs=1e-4)
            assert found["log_likelihood"] == pytest.approx(other["log_likelihood"], abs=1e-3)


@pytest.mark.parametrize(
    ("case", "name"),
    [
        ("hlw2017-us-2017Q1", "output.us.csv"),
        ("hlw2017-us-2017Q1", "one.sided.est.us.csv"),
        ("hlw2023-us-2025Q2", "output.us.csv"),
        ("lw-us-2025Q2", "LW_output.csv"),
    ],
)
def test_authors_layouts_cell_for_cell(case, name, run, tmp_path):
    """Their bands are of 5,000 draws for `hlw2017`, and else of 200, which leave a few percent."""
    model = case.split("-")[0]
    draws = 5000 if model == "hlw2017" else 2000
    estimate(run, case, "--draws", 200 if name.startswith("one.sided") else draws)
    paths = tmp_path / "output" / name, shared(f"reference/hlw/official-layout/{model}/{name}")
    ours, theirs = (list(csv.reader(path.read_text().splitlines())) for path in paths)
    block, se = (6, 17) if model == "hlw2017" else (8, 25)
    for i, rows in enumerate(zip(ours, theirs, strict=True)):
        for j, (mine, expected) in enumerate(zip(*rows, strict=True)):
            try:
                number = float(expected)
            except ValueError:
                assert mine == expected, (i, j)
                continue
            if 13 <= i <= 17 and block <= j < se:  # counts of rejected draws are random
                assert float(mine) >= 0
            elif i == 10 and block <= j < block + 3:  # as are the bands' averages
                assert float(mine) == pytest.approx(number, rel=0.05), (i, j)
            elif se <= j < se + 3:  # and each quarter's, more so
                assert float(mine) == pytest.approx(number, rel=0.1), (i, j)
            else:
                assert float(mine) == pytest.approx(number, abs=1e-3), (i, j)


@pytest.mark.parametrize(
    ("case", "book"),
    [
        ("hlw2023-ca-2023Q2", "Holston_Laubach_Williams_current_estimates_2023Q2"),
        ("hlw2023-ea-2025Q2", "Holston_Laubach_Williams_current_estimates_2025Q2"),
        ("lw-us-2023Q2", "Laubach_Williams_current_estimates_2023Q2"),
    ],
)
def test_workbook_gives_the_published_series(case, book, run, tmp_path):
    model, economy, _ = case.split("-")
    path = shared(f"reference/hlw/workbooks/{book}.xlsx")
    run("estimate", economy, "--model", model, "--input", path, "--draws", 0)
    ours = read_dated(tmp_path / "output" / economy / model / "estimates.csv")
    published = read_dated(shared(f"reference/hlw/{case}/published.csv"))
    assert_allclose(ours[published.columns], published, atol=1e-4, rtol=0)


def test_older_workbooks(run):
    folder = shared("reference/hlw/workbooks")
    old = folder / "Laubach_Williams_current_estimates_2020Q2.xlsx"
    result = run("estimate", "us", "--model", "lw", "--input", old, "--draws", 0)
    assert "1961Q1-2020Q2" in result.stdout and "rolling projection" in result.stderr
    bare = folder / "Holston_Laubach_Williams_current_estimates_2019Q2.xlsx"
    assert "no input data" in run("estimate", "us", "--input", bare, status=2).stderr


@pytest.mark.parametrize("end", ["2024Q2", "2024Q3", "2024Q4", "2025Q1"])
def test_a_new_quarter_does_not_flip_stage_1(end, run, tmp_path):
    """The authors' optimiser falls to the flat maximum at 2024Q3 alone."""
    estimate(run, "hlw2023-us-2025Q2", "--end", end, "--stage", 1)
    record = read_json(tmp_path / "output/us/hlw2023/stage1.json")
    assert record["lambda_g"] == pytest.approx(0.067, abs=0.003)
    assert record["other_maxima"][0]["on_bound"] == ["b_y"]


def test_canada_from_1975_where_the_authors_programs_stop(run):
    result = estimate(run, "hlw2023-ca-2025Q2", "--start", "1975Q1", "--draws", 200)
    assert "lambda_g is zero" in result.stderr

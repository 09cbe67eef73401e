"""The check of values: planted errors are named, and real extremes pass."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import rstar
from rstar.data import standard
from rstar.data.checks.mistakes import Reading
from rstar.data.checks.new_values import unexpected
from rstar.data.checks.series import check_series
from rstar.data.checks.table import check_table
from rstar.data.raw_measures import raw_measures
from rstar.pipeline.ingest.fetch import whole_order
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import resolve_job
from rstar.pipeline.store.workspace import Workspace
from tests.support import read_dated, shared

US = rstar.sample()["1965Q1":"2019Q4"]


def findings(data, model, country=None, **options):
    """Those on the data alone, which need no estimate."""
    return resolve_job(Request(country, model, data, **options)).source.findings


def changed(data, quarters, column, how):
    data = data.copy()
    data.loc[quarters, column] = how(data.loc[quarters, column]) if callable(how) else how
    return data


@pytest.mark.parametrize(
    ("model", "column", "value"),
    [
        *((model, "GDPC1", 0) for model in ("hp", "hlw2017", "cfnt", "mvf", "svar")),
        *((model, "FEDFUNDS", -999) for model in ("gmlf", "hlw-bayes", "benati-vitale")),
        ("hp", "GDPC1", 9999),
        ("hp", "GDPC1", -5),
        ("hlw2023", "PCEPILFE", 0),
        ("hlw2023", "PCEPILFE", 999.9),
        ("gmlf", "FEDFUNDS", -99.9),
        ("gmlf", "FEDFUNDS", 9999),
        ("gmlf", "UNRATE", 99.9),
        ("svar", "UNRATE", 104),
        ("mvf", "UNRATE", -1),
    ],
)
@pytest.mark.parametrize("quarter", ["1965Q1", "1995Q1", "2019Q4"])
def test_an_impossible_value_is_refused_by_name(model, column, value, quarter):
    sample = {"cfnt": {"start": "1965Q2"}, "mvf": {"start": "1965Q1"}}.get(model, {})
    with pytest.raises(rstar.InputError, match=f"'{column}' is {value:g} in {quarter}, which is"):
        findings(changed(US, quarter, column, value), model, end="2019Q4", **sample)


def test_unless_the_sample_avoids_it():
    data = changed(US, "1975Q1", "GDPC1", -999)
    assert not findings(data, "hp", start="1975Q2") and not findings(data, "hp", end="1974Q4")
    with pytest.raises(rstar.InputError, match="1975Q1"):
        findings(data, "cfnt", start="1975Q2")  # its first growth rate needs that quarter


def test_a_series_may_pass_through_a_code():
    for code in (99.9, 999, 9999):
        gdp = US["GDPC1"] * code / US["GDPC1"]["1995Q1"]
        for end in ("1995Q1", "2019Q4"):
            assert not check_series("gdp", gdp.round(1)[:end], standard.OUTPUT)


def test_a_date_in_the_future():
    last = pd.Timestamp.now().to_period("Q") + 1
    data = US[:"2007Q4"].set_axis(pd.period_range(end=last, periods=len(US[:"2007Q4"])))
    with pytest.raises(rstar.InputError, match=f"in {last}, which is in the future"):
        findings(data, "hp")
    assert not findings(data, "hp", end=last - 1)
    assert [each.code for each in findings(data, "hp", end=last)] == ["future-date"]


@pytest.mark.parametrize(
    ("quarters", "column", "how", "code", "severity"),
    [
        ("1995Q1", "GDPC1", lambda x: 1.06 * x, "spike", "weak"),
        (slice("1995Q1", "1995Q2"), "GDPC1", lambda x: 0.9 * x, "spike", "weak"),
        (slice("1995Q1", None), "GDPC1", lambda x: 1.05 * x, "step", "weak"),
        (slice("1995Q1", None), "GDPDEF", lambda x: 0.9 * x, "step", "weak"),
        (slice("1995Q1", None), "GDPC1", lambda x: x / 1000, "decimal-point", "not credible"),
        ("2019Q4", "GDPC1", lambda x: 10 * x, "decimal-point", "not credible"),
        ("2019Q4", "GDPC1", lambda x: 0.94 * x, "last-value", "weak"),
        ("1965Q1", "GDPDEF", lambda x: 1.2 * x, "spike", "weak"),
        ("1995Q1", "FEDFUNDS", lambda x: x / 10, "decimal-point", "weak"),
        ("2019Q4", "FEDFUNDS", lambda x: 100 * x, "decimal-point", "not credible"),
        ("2019Q4", "FEDFUNDS", 8.0, "last-value", "weak"),
        ("2019Q4", "UNRATE", lambda x: x / 10, "decimal-point", "weak"),
        (slice("1997Q1", "1997Q3"), "FEDFUNDS", 0.0, "zeros", "weak"),
        (slice("2019Q3", None), "UNRATE", 0.0, "zeros", "weak"),
        (slice("2019Q2", None), "GDPC1", lambda x: x.iloc[0], "repeats", "weak"),
    ],
)
def test_a_suspicious_value_reaches_the_verdict(quarters, column, how, code, severity):
    data = changed(US, quarters, column, how)
    first = getattr(quarters, "start", quarters)
    (finding,) = findings(data, "gmlf")
    assert (finding.code, finding.severity) == (code, severity)
    assert f"'{column}' is " in finding.sentence and first in finding.sentence
    assert float(finding.sentence.split()[2]) == pytest.approx(data.loc[first, column], rel=1e-5)
    assert rstar.estimate(data, model="gmlf").reason == finding.sentence


def test_a_wrong_cell_is_told_by_the_rule_for_expectations(us):
    us = us[:"2019Q4"]
    for column in ("inflation", "inflation.expectations"):
        (finding,) = findings(changed(us, "1995Q1", column, lambda x: x + 4), "hlw2017")
        assert finding.code == "mismatch" and finding.sentence.startswith(f"'{column}' is")
        assert f"{us.loc['1995Q1', column]:.2f}".rstrip("0") in finding.sentence


def test_a_jump_that_the_other_series_share_is_a_crisis():
    slump = changed(US, slice("1995Q1", None), "GDPC1", lambda x: 0.95 * x)
    assert [each.code for each in findings(slump, "gmlf")] == ["step"]
    assert not findings(changed(slump, slice("1995Q1", None), "UNRATE", lambda x: x + 2), "gmlf")


def test_a_vintage_has_no_finding_on_a_later_value():
    data = changed(US["2000Q1":], "2019Q3", "GDPC1", lambda x: 1.08 * x)
    verdicts = rstar.realtime(data, model="hp", first="2019Q2").details["verdicts"]
    assert verdicts == {"2019Q2": "sound", "2019Q3": "weak", "2019Q4": "weak"}


def seasons(size):
    return lambda x: x + np.resize([-size, size / 2, 0, size / 2], len(x))


def interpolated(x):
    return x.where(np.arange(len(x)) % 4 == 0).interpolate(limit_direction="both")


@pytest.mark.parametrize(
    ("column", "how", "words"),
    [
        ("GDPC1", np.log, "looks like a log, not a level"),
        ("GDPC1", lambda x: 100 * np.log(x), "looks like a log, not a level"),
        ("GDPDEF", np.log, "looks like a log, not a level"),
        ("GDPDEF", lambda x: 400 * np.log(x).diff(), "looks like a rate of change"),
        ("UNRATE", lambda x: x / 100, "looks like a fraction"),
        ("FEDFUNDS", lambda x: x / 100, "looks like a fraction"),
        ("FEDFUNDS", lambda x: x * 100, "looks like basis points"),
    ],
)
def test_a_column_in_another_unit_is_refused(column, how, words):
    with pytest.raises(rstar.InputError, match=f"'{column}' {words}"):
        findings(changed(US["1985Q1":], slice(None), column, how), "gmlf")


@pytest.mark.parametrize(
    ("column", "how", "code"),
    [
        ("gdp.log", seasons(0.015), "seasonal-gdp"),
        ("gdp.log", seasons(0.08), "seasonal-gdp"),
        ("gdp.log", interpolated, "annual-data"),
        ("gdp.log", lambda x: x.groupby(x.index.year).transform("mean"), "annual-data"),
        ("inflation", lambda x: x.rolling(4, min_periods=1).mean(), "year-on-year"),
        ("inflation", lambda x: x / 4, "not-annualised"),
    ],
)
def test_a_column_of_something_else_is_named(column, how, code, us):
    first = findings(changed(us[:"2019Q4"], slice(None), column, how), "hlw2017")[0]
    assert (first.code, first.severity) == (code, "weak") and column in first.sentence


def test_a_users_own_model_may_mean_anything_by_a_name(tmp_path):
    path = tmp_path / "mine.yaml"
    path.write_text(
        "variables: [x]\nshocks: {e: 1}\nequations: [x = e]\nreport: {gap: x}\n"
        "observables: {unemployment_rate: x}"
    )
    data = pd.DataFrame({"unemployment_rate": US["UNRATE"] / 100 - 0.06})
    assert not findings(data, str(path))
    with pytest.raises(rstar.InputError, match="is -999 in 1995Q1"):
        findings(changed(data, "1995Q1", "unemployment_rate", -999), str(path))


def test_the_config_accepts_a_value_with_the_line_that_it_was_offered(run, tmp_path):
    changed(US, slice("1995Q1", None), "GDPC1", lambda x: 1.07 * x).to_csv("xx.csv")
    command = ["estimate", "xx", "--model", "hp", "--input", "xx.csv"]
    line = run(*command).stderr.split("`")[1]
    (tmp_path / "configs").mkdir()
    (tmp_path / "configs/xx.yaml").write_text(line.replace("SAY WHY", "a new census"))
    result = run(*command)
    assert result.stdout.startswith("Verdict: sound")
    assert "in 1995Q1, which the config accepts: a new census." in result.stderr

    changed(US, slice("1995Q1", None), "GDPC1", lambda x: 1.3 * x).to_csv("xx.csv")
    assert "a step of" in run(*command).stderr  # that is no longer the value that was accepted
    np.log(US[["GDPC1"]]).to_csv("xx.csv")
    run(*command, status=2)
    (tmp_path / "configs/xx.yaml").write_text("accept: [{series: GDPC1, reason: it is so}]")
    assert "accepts the column 'GDPC1': it is so." in run(*command).stderr


def test_real_economies_pass_but_for_their_known_defects():
    found = {}
    for path in sorted(shared("reference/countries").glob("*.csv")):
        if path.stem not in ("today", "published"):
            columns = read_dated(path).items()
            checked = check_table([Reading(x, standard.measure_of(name)) for name, x in columns])
            assert not checked.refusals()
            found[path.stem] = [each.code for each in (*checked.mistakes, *checked.faults)]
    assert len(found) > 70
    assert {name: codes for name, codes in found.items() if codes} == {
        "cl-2": ["seasonal-prices"],
        "co-2": ["seasonal-prices"],
        "cz": ["spike"],  # a break in the price index
        "ie": ["step"],  # GDP rises 21% in 2015Q1
        "is": ["seasonal-gdp"],
        "pe-2": ["seasonal-gdp"],
    }


@pytest.mark.parametrize("economy", ["ar", "br", "pe"])
def test_a_hyperinflation_is_no_mistake_of_unit(economy):
    path = shared(f"reference/countries/{economy}.csv")
    for end in ("1991Q4", "2019Q4"):
        assert "not credible" not in [f.severity for f in findings(path, "hlw2017", end=end)]


@pytest.mark.parametrize("seed", range(10))
def test_a_level_is_judged_alike_in_any_unit_and_form(seed):
    random = np.random.default_rng(seed)
    months = pd.period_range("1990-01", periods=200, freq="M")
    logs = pd.Series(np.cumsum(random.normal(0.002, 0.003, 200)), months)
    assert not check_series("x", np.exp(logs), standard.PRICES)
    wrong = months[random.integers(200)]
    logs[wrong] += random.choice([-1, 1]) * random.uniform(0.08, 0.4)
    forms = [
        (np.exp(logs) * 10 ** random.uniform(-3, 9), standard.OUTPUT),
        (logs + random.uniform(0, 20), standard.LOG_OUTPUT),
        (100 * logs + 400, standard.measure_of("real_gdp", "logged")),
    ]
    for values, measure in forms:
        assert [fault.date for fault in check_series("x", values, measure)] == [wrong]


def test_what_counts_as_a_wild_revision():
    gdp, rate = US["GDPC1"], US["FEDFUNDS"]

    def dates(now, had, measure=standard.OUTPUT):
        return [str(fault.date) for fault in unexpected("x", now, had, measure)]

    wrong = gdp.mask(gdp.index == "1995Q1", 1.05 * gdp)
    assert dates(wrong, gdp) == ["1995Q1"]
    assert not dates(gdp, wrong) and not dates(wrong, wrong[:-1])  # a correction; and no news
    assert not dates(1.3 * gdp, gdp[:-1])  # a new base
    assert len(dates(rate / 100, rate, standard.RATE)) == 1
    assert not dates(rstar.sample()["GDPC1"], gdp)  # the pandemic


def test_real_vintages_of_gdp_are_never_held_back():
    table = pd.read_csv(shared("reference/macro/vintages/rtdsm-real-gdp.csv"), index_col=0)
    table.index = pd.PeriodIndex(table.index, freq="Q")
    vintages = [values.dropna() for _, values in table.iloc[:, -120:].items()]
    for had, now in pairwise(vintages):
        assert not unexpected("gdp", now, had, standard.OUTPUT)


def test_every_packed_source_has_a_known_measure(tmp_path):
    kinds = {}
    for code in ("us", "ca", "ea", "uk", "se", "au", "de", "jp", "cn"):
        order = whole_order(Workspace(tmp_path), code)
        measures = raw_measures(order.recipes)
        kinds |= {(code, source.title): measures[source].kind for source in order.sources}
    unknown = {title.partition("/")[2] for (_, title), kind in kinds.items() if kind == "other"}
    assert unknown == {"URX"}  # a fraction in one file, and percent in the other
    assert kinds["us", "INTDSRUSM193N"] == "rate" and kinds["us", "CPILFESL"] == "level"
    assert kinds["ea", "awm19up18/YER"] == "output" and kinds["ea", "awm19up18/HICP"] == "prices"


@pytest.mark.parametrize(
    ("column", "factor", "quarters"),
    [
        ("FEDFUNDS", 9, ["1995Q1", "1996Q1", "1997Q1"]),
        ("GDPC1", 1.1, ["1995Q1", "1996Q1", "1997Q1"]),
        ("GDPC1", 3, ["2019Q2", "2019Q4"]),
        ("FEDFUNDS", 10, ["1997Q2", "1997Q4"]),
    ],
)
def test_errors_do_not_hide_each_other(column, factor, quarters):
    said = " ".join(
        f.sentence for f in findings(changed(US, quarters, column, lambda x: factor * x), "gmlf")
    )
    assert all(quarter in said for quarter in quarters)


def test_a_burst_of_inflation_excuses_only_a_rate_of_like_height():
    burst = changed(US, "2019Q4", "GDPDEF", lambda x: 1.025 * x)
    assert not findings(changed(burst, "2019Q4", "FEDFUNDS", 12.0), "gmlf")
    (finding,) = findings(changed(burst, "2019Q4", "FEDFUNDS", 64.0), "gmlf")
    assert finding.sentence.startswith("'FEDFUNDS' is 64 in 2019Q4")


def test_each_wild_revision_is_named_and_a_corrected_step_is_none():
    rate, gdp = US["FEDFUNDS"], US["GDPC1"]
    twice = rate.mask(rate.index == "1996Q1", 55).mask(rate.index == "2005Q1", 15)
    assert [fault.value for fault in unexpected("x", twice, rate, standard.RATE)] == [55, 15]
    spliced = gdp.mask(gdp.index >= "1995Q1", 1.06 * gdp)
    assert not unexpected("x", gdp, spliced, standard.OUTPUT)
    assert [str(each.date) for each in unexpected("x", spliced, gdp, standard.OUTPUT)] == ["1995Q1"]


def test_fractions_show_beside_a_high_inflation():
    data = read_dated(shared("reference/countries/br.csv"))
    with pytest.raises(rstar.InputError, match="'interest' looks like a fraction"):
        findings(changed(data, slice(None), "interest", lambda x: x / 100), "hlw2017")


def test_a_missing_covid_index_is_traced_to_the_header_or_the_config(us, run, tmp_path):
    with pytest.raises(rstar.InputError, match=r"Did you mean 'covid\.indx'"):
        findings(us.rename(columns={"covid.ind": "covid.indx"}), "hlw2023")
    us.to_csv("raw.csv")
    source = "{{sources: [{{provider: file, id: raw, path: raw.csv, column: {}}}]}}"
    lines = [f"  {name}: {source.format(name)}" for name in us.columns[:4]]
    (tmp_path / "configs").mkdir()
    (tmp_path / "configs/xx.yaml").write_text("\n".join(["series:", *lines]))
    run("fetch", "xx", "--allow-stale")
    assert "as `covid:` there" in run("estimate", "xx", status=2).stderr

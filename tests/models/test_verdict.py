"""The symptoms, each on both sides of its thresholds, and the order of findings."""

import numpy as np
import pandas as pd
import pytest

import rstar
from rstar.findings import Finding, printed, verdict_of, weigh
from rstar.models.base.linear import Column
from rstar.models.base.method import Method
from rstar.models.base.result import Details, Estimate
from rstar.models.base.settings import MethodSettings
from rstar.models.base.symptoms import unmixed_chains
from rstar.models.verdict import with_verdict
from rstar.rerun import Invocation
from tests.support import shared


class Plain(Method):
    settings = MethodSettings
    details = Details
    min_quarters = 40
    own_horizon = "long-run"

    def columns(self, settings):
        return {"inflation": Column("inflation"), "short_rate": Column("rate")}

    def estimate(self, job):
        raise NotImplementedError

    def horizon(self, result):
        return self.own_horizon


def judged(changes=(), quarters=200, horizon="long-run", without=()):
    """A calm estimate that ends in 2023Q4, with the real rate and r* at 1, and these changes."""
    index = pd.period_range(end="2023Q4", periods=quarters, freq="Q")
    calm = {"rstar_two_sided": 1, "se_rstar": 1, "gap_two_sided": 0, "inflation": 2, "real": 1}
    table = pd.DataFrame(calm, index, dtype=float)
    for column, span, value in changes:
        table.loc[slice(*span), column] = value
    data = table[["inflation"]].assign(
        short_rate=table["real"] + table["inflation"].rolling(4).mean()
    )
    method = Plain()
    method.own_horizon = horizon
    result = Estimate(table.drop(columns=["inflation", "real", *without]), data)
    return with_verdict(result, method, [], Invocation("xx", "plain"))


LAST, EARLY = ("2023Q4", None), (None, "2013Q4")


@pytest.mark.parametrize(
    ("code", "column", "span", "sound", "weak", "not_credible"),
    [
        ("wide-band", "se_rstar", LAST, [2.5], [2.51, 8], [8.01]),
        ("last-far-from-real-rate", "rstar_two_sided", LAST, [3.99, -1.99], [4.01, -4.99], [7.01]),
        ("mean-far-from-real-rate", "rstar_two_sided", EARLY, [3.49], [3.51, -3.99], [6.01]),
        ("large-gap", "gap_two_sided", ("2009Q1", "2009Q1"), [10], [10.1, -20], [-20.1]),
        ("large-gap", "gap_two_sided", ("2020Q1", "2021Q4"), [-50], [], []),
        ("large-gap", "gap_two_sided", LAST, [-10], [], [-10.1]),
        ("high-inflation", "inflation", ("2018Q1", "2018Q4"), [30], [30.1], []),
        ("high-inflation", "inflation", ("2018Q2", "2019Q1"), [30], [], [30.1]),
    ],
)
def test_thresholds(code, column, span, sound, weak, not_credible):
    for verdict, values in {"sound": sound, "weak": weak, "not credible": not_credible}.items():
        for value in values:
            result = judged([(column, span, value)])
            assert result.verdict == verdict, value
            assert [f.code for f in result.findings] == ([] if verdict == "sound" else [code])
            assert result.summary().startswith(f"Verdict: {verdict}. {''.join(result.warnings)}")


def test_length_and_r_hat():
    assert [judged(quarters=n).verdict for n in (59, 60)] == ["weak", "sound"]
    verdicts = [verdict_of(unmixed_chains(x, "", None)) for x in (None, 1.05, 1.06, 1.2, 1.21)]
    assert verdicts == ["sound", "sound", "weak", "weak", "not credible"]


def test_a_short_run_rate_is_held_to_its_band_but_not_to_the_distances():
    far = [("rstar_two_sided", (None, None), 20)]
    assert judged(far, horizon="short-run").verdict == "sound"
    assert judged([*far, ("se_rstar", LAST, 3)], horizon="short-run").verdict == "weak"


def test_a_method_without_r_star_is_judged_on_its_gap():
    options = {"quarters": 30, "without": ["rstar_two_sided", "se_rstar"]}
    assert judged([("inflation", (None, None), 90)], **options).verdict == "sound"
    assert judged([("gap_two_sided", LAST, 11)], **options).verdict == "not credible"


@pytest.mark.parametrize("seed", range(20))
def test_weighing_puts_the_worst_first_and_never_changes_the_verdict(seed):
    random = np.random.default_rng(seed)
    levels = ["notice", "weak", "not credible"]
    symptoms = [Finding(f"s{i}", f"S{i}.", "R.", random.choice(levels)) for i in range(3)]
    causes = [Finding(f"c{i}", f"C{i}.", "R.", explains=(f"s{i}",)) for i in range(2)]
    given = list(random.permutation(symptoms + causes))
    weighed = weigh(given)
    ranks = [levels.index(finding.severity) for finding in weighed]
    codes = [finding.code for finding in weighed]
    assert ranks == sorted(ranks, reverse=True) and verdict_of(weighed) == verdict_of(given)
    assert codes.index("c0") < codes.index("s0") and codes.index("c1") < codes.index("s1")
    lines = printed(weighed, "run.json")
    assert lines[3:] == ["  R.", "2 more findings are in run.json."]


def test_without_bands_the_filters_own_error_stands_in(us):
    settings = {"lambda_g": 0.05, "lambda_z": 0.03, "fix.a_r": -0.004}
    result = rstar.estimate(us[:"2019Q4"], model="hlw2017", draws=0, settings=settings)
    (finding,) = (each for each in result.findings if each.code == "wide-band")
    held = result.parameters
    bands = rstar.estimate(
        us[:"2019Q4"], model="hlw2017", draws=100,
        settings={"lambda_g": 0.05, "lambda_z": 0.03, "fix": held, "bands": "corrected"},
    )  # fmt: skip
    said = float(finding.sentence.split()[-2])
    assert "filter's own" in finding.sentence
    assert said == pytest.approx(bands.series["se_rstar"].iloc[-1], rel=0.01)


def test_every_model_of_r_star_is_held_to_the_real_rate():
    """Vitek's filter reads a price level, and its r* follows a spike in the rate."""
    data = rstar.sample()[:"2019Q4"].copy()
    assert rstar.estimate(data, model="gmlf").verdict == "sound"
    data.loc["2017Q1":, "FEDFUNDS"] = 40
    result = rstar.estimate(data, model="gmlf")
    severities = {finding.code: finding.severity for finding in result.findings}
    assert severities["last-far-from-real-rate"] == "not credible"


def test_a_level_that_rides_on_c():
    result = rstar.estimate(shared("faults/inputs/level-rides-on-free-c/data.csv"), draws=0)
    first_line = result.summary().splitlines()[0]
    assert first_line.startswith("Verdict: not credible. r* is constant")
    for words in ("c is negative", "fix.c=1 gives r* = 3.59", "-348.17 against -346.42"):
        assert words in first_line


def test_c_is_no_cure_when_the_is_slope_is_on_its_bound():
    data = shared("reference/countries/dk.csv")
    result = rstar.estimate(data, draws=0, settings={"covid_shock": False})
    assert result.findings[0].code == "is-slope-on-bound" and result.verdict == "not credible"
    assert not any("fix.c'" in finding.remedy for finding in result.findings)


def test_a_useless_band():
    result = rstar.estimate(shared("faults/inputs/useless-band-no-warning/data.csv"), draws=200)
    (finding,) = result.findings
    assert "do not pin r* down" in result.reason
    assert all(words in finding.remedy for words in ("fix.c", "bounds.a_r", "hlw-bayes"))


def test_gdp_with_seasons_is_named(us):
    us["gdp.log"] += np.resize([0.05, -0.05], len(us))
    result = rstar.estimate(us[:"1990Q4"], model="hlw-bayes", draws=0)
    assert result.verdict != "sound" and "seasonal-gdp" in [f.code for f in result.findings]


@pytest.mark.parametrize(("z", "codes"), [(-5, []), (-5.1, ["large-z"]), (5.1, ["large-z"])])
def test_an_r_star_that_is_mostly_z_is_weak(z, codes):
    whole = (None, None)
    result = judged([("g_two_sided", whole, 1 - z), ("z_two_sided", whole, z)])
    assert [(f.code, f.severity) for f in result.findings] == [(code, "weak") for code in codes]


def test_china_is_such_a_case():
    result = rstar.estimate(shared("reference/countries/cn.csv"), "cn", "hlw-bayes", draws=0)
    assert result.verdict == "weak" and "z is -8.1, beside trend growth of 7.4" in result.reason

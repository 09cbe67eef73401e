"""Which estimates count as opinions, and what is said of them."""

import pandas as pd
import pytest

from rstar.assessment.candidates import Candidates, Entry, grouped
from rstar.assessment.ranges import range_of
from rstar.report import comparison_text
from rstar.report.comparison import Comparison

QUARTERS = pd.period_range("2015Q1", "2019Q4", freq="Q")


def comparison(**rows):
    """Each row is a method's name, its last r*, and what differs from a sound, long-run entry."""
    entries, paths = {}, {}
    for name, (method, value, more) in rows.items():
        more = dict(more)
        index = QUARTERS[: len(QUARTERS) - more.pop("behind", 0)]
        paths[f"rstar: {name}"] = pd.Series(range(1 - len(index), 1), index) / 100 + value
        usual = {"method": method, "source": "estimated", "horizon": "long-run", "verdict": "sound"}
        entries[name] = Entry(**usual | more)
    candidates = Candidates(grouped(entries), pd.DataFrame(paths))
    quarter = next(iter(paths.values())).index[-1]
    return Comparison(candidates, {"rstar": range_of(candidates, "rstar", quarter)})


def test_each_method_counts_once_if_it_is_credible_long_run_and_recent():
    found = comparison(
        bayes=("hlw-bayes", 1.0, {}),
        hlw2017=("hlw", 9.0, {}),
        hlw2023=("hlw", 2.0, {"verdict": "weak"}),
        tight=("hlw-bayes", 8.0, {}),
        spreads=("trend-var", 0.5, {"behind": 2}),
        gmlf=("gmlf", -20.0, {"verdict": "not credible"}),
        cfnt=("equations", -7.0, {"horizon": "short-run"}),
        mine=("equations", 4.0, {}),
        old=("benati-vitale", 6.0, {"behind": 3}),
    )
    assert found.ranges["rstar"].record() == {
        "quarter": "2019Q4",
        "count": 4,
        "median": 1.5,
        "low": 0.5,
        "high": 4.0,
        "methods": {"bayes": 1.0, "hlw2023": 2.0, "spreads": 0.5, "mine": 4.0},
        "not_counted": {"gmlf": "not credible", "cfnt": "short-run", "old": "ends in 2019Q1"},
    }
    table = found.table().set_index("method")
    assert table["variant_of"].iloc[-2:].to_dict() == {"hlw2017": "hlw2023", "tight": "bayes"}
    assert table["in_range"].sum() == 4
    assert found.in_words()[0] == (
        "In 2019Q4, r* ranges from 0.50 (spreads, for 2019Q2) to 4.00 (mine). The median of these "
        "4 long-run methods is 1.50."
    )
    swathe = found.swathe()
    (area,) = swathe.areas
    ends = area.low.iloc[-1], swathe.lines[-1].values.iloc[-1], area.high.iloc[-1]
    assert ends == pytest.approx((0.5, 1.5, 4.0)) and len(swathe.lines) == 5


def test_later_quarters_of_a_longer_estimate_enter_neither_the_range_nor_its_chart():
    found = comparison(short=("hlw-bayes", 1.0, {"behind": 8}), long=("trend-var", 2.0, {}))
    assert found.ranges["rstar"].methods == pytest.approx({"short": 1.0, "long": 2.0 - 0.08})
    assert {str(line.values.index[-1]) for line in found.swathe().lines} == {"2017Q4"}


def test_a_variant_never_replaces_a_standard_model_that_failed():
    found = comparison(
        gmlf=("gmlf", 0.0, {"verdict": "not credible"}),
        lw=("hlw", 1.0, {}),
        hlw2023=("hlw", 30.0, {"verdict": "not credible"}),
    )
    assert found.in_words() == ["In 2019Q4, no estimate of r* is fit for a range."]
    assert found.swathe() is None


def test_at_most_twelve_lines_of_warnings_with_the_gravest_first():
    methods = {
        f"m{i}": {"verdict": "weak", "warnings": [f"Its\n{i}.", "More."], "variant_of": None}
        for i in range(30)
    }
    methods["m29"]["verdict"] = "not credible"
    record = {"methods": methods, "warnings": ["any"] * 60, "published_warnings": []}
    lines = comparison_text.warning_lines(record, "compare.json")
    assert len("\n".join(lines).splitlines()) == 12
    assert lines[0] == "Warning: m29 (not credible): Its 29."
    assert lines[-1] == "All 60 warnings are in compare.json."

"""Three economies under cron, every day for two simulated years."""

import os
import re
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import time_machine

from rstar.cli import mail
from rstar.pipeline.publish import update
from tests.awkward import by_month
from tests.releasing import killed_at, releases
from tests.replay_sdmx import (
    ACCOUNTS,
    CORE,
    GDP,
    HEADLINE,
    INTERBANK,
    MARKETS,
    PRICES_1999,
    PRICES_2018,
    monthly,
)
from tests.support import read_dated, read_json, shared

DAYS = pd.period_range("2024-01-10", periods=731, freq="D")
OUTAGE = pd.period_range("2024-08-27", periods=8, freq="D")  # the OECD's, as two GDPs come out
KILLED = pd.Period("2025-03-03", "D")  # just after New Zealand's 2024Q4 is written
REBASED = pd.Period("2025-07-09", "D")
BENCHMARK = pd.Period("2024-10-30", "D")  # which revises Germany's last five years
GDP_LAG = {"nz": 62, "de": 45, "br": 60}  # days from a period's end to its publication


@dataclass
class Series:
    flow: str
    key: str
    truth: pd.Series
    lag: int
    first_error: pd.Series | None = None  # of a first estimate, which the next one corrects
    changes: dict = field(default_factory=dict)  # from a day on, a factor on every value

    def as_known(self, day):
        known = self.truth[self.truth.index.asfreq("D", "end") + self.lag <= day].copy()
        if self.first_error is not None:
            known.iloc[-1] *= self.first_error[known.index[-1]]
        for since, factor in self.changes.items():
            known = (known * factor).dropna() if day >= since else known
        return known.round(4)


def economy(code, name, random):
    """Return GDP, prices, a rate and GDP's first errors: real to 2023Q3, and then noise."""
    table = read_dated(shared(f"reference/countries/{name}.csv"))["1996":"2023Q3"]
    quarters = pd.period_range(table.index[0], "2026Q1")
    recent, n = table["2012":"2019"], len(quarters) - len(table)
    growth = np.r_[table["gdp.log"].diff().fillna(0), random.normal(0.004, 0.004, n)]
    inflation = np.r_[table["inflation"], random.normal(recent["inflation"].mean(), 0.7, n)]
    rate = np.r_[
        table["interest"], table["interest"].iloc[-1] + random.normal(-0.2, 0.2, n).cumsum()
    ]
    seasons = np.array([0.004, 0.002, -0.001, -0.005])[quarters.quarter - 1]
    gdp, prices, rate, errors = (
        pd.Series(values, quarters)
        for values in (
            100 * np.exp(growth.cumsum()),
            50 * np.exp(inflation.cumsum() / 400 + seasons),
            rate,
            1 + random.normal(0, 0.002, len(quarters)),
        )
    )
    iso3 = {"nz": "NZL", "de": "DEU", "br": "BRA"}[code]
    return Series(ACCOUNTS, GDP.format(iso3), gdp, GDP_LAG[code], errors), prices, monthly(rate)


def world():
    random = np.random.default_rng(29)
    nz, nz_prices, nz_rate = economy("nz", "nz-2", random)
    de, de_prices, de_rate = economy("de", "de", random)
    br, br_prices, br_rate = economy("br", "br", random)
    nz.changes[REBASED] = 1.13
    de.changes[BENCHMARK] = np.exp(
        0.001 * pd.Series(de.truth.index.year >= 2020, de.truth.index).cumsum()
    )
    moved = CORE.format("DEU").replace(".Q.", ".M.")
    return [
        *(nz, de, br),
        Series(PRICES_1999, CORE.format("NZL"), nz_prices, 20),
        Series(PRICES_1999, CORE.format("DEU"), de_prices[:"2024"], 15),  # and then it moves
        Series(PRICES_2018, moved, by_month(1.05 * de_prices["2015":]), 15),
        Series(PRICES_1999, HEADLINE.format("BRA"), br_prices, 12),
        Series("WS_CBPOL", "M.NZ", nz_rate, 5),
        Series(MARKETS, INTERBANK.format("DEU"), de_rate, 12),
        Series("WS_CBPOL", "M.BR", br_rate, 5),
    ]


def figures(release):
    record = read_json(release / "release.json")["assessment"]
    lead, stance = record["lead"], record["stance"]
    others = [stance["real_rate"], stance["value"], stance["probability_tight"], lead["se"]]
    return np.array([lead["value"], *lead["band_68"], *lead["band_90"], *others])


@pytest.mark.study
@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
def test_each_quarter_is_announced_once_and_every_mail_has_news(providers, run, monkeypatch):
    monkeypatch.setattr(mail, "MOST_IN_FULL", 1)  # as under --all
    command = ["update", *GDP_LAG, "--jobs", 1]
    series = world()
    first_said = {}
    revisions = []
    for day in DAYS:
        for each in series:
            providers.flows[each.flow][each.key] = each.as_known(day)
        providers.script = {"oecd": [(503, b"", {})]} if day in OUTAGE else {}
        with time_machine.travel(day.start_time + pd.Timedelta(hours=15)):
            if day == KILLED:
                killed_at(update, "log", *command)
                continue
            said = run(*command, status=3 if day in OUTAGE else 0).output
        announced = re.findall(r"^(\w\w): released (\w{6})(, revised)?\.", said, re.MULTILINE)
        assert bool(said) == bool(announced or day in OUTAGE), (day, said)
        for code, quarter, is_revised in announced:
            if is_revised:
                revisions.append((code, releases(code)[-1]))
            else:
                assert first_said.setdefault((code, quarter), day) == day

    # Each quarter is announced on the day that its GDP comes out, or the first on which a run can.
    due = {}
    for code, lag in GDP_LAG.items():
        for quarter in pd.period_range("2023Q3", "2025Q3", freq="Q"):
            day = max(quarter.asfreq("D", "end") + lag, DAYS[0])
            while day in OUTAGE or day == KILLED:
                day += 1
            due[code, str(quarter)] = day
    assert first_said == due
    assert {KILLED + 1, OUTAGE[-1] + 1} < set(due.values())

    log = Path("update.log").read_text()
    for code in GDP_LAG:
        for before, release in pairwise(releases(code)):
            if release.name[:6] == before.name[:6]:
                has_moved = abs(figures(release) - figures(before)).max() >= 0.05
                assert ((code, release) in revisions) == has_moved, release
        for release in releases(code):
            assert log.count(f", {code}: released {release.name}\n") == 1
            run("verify", release)
    assert any(each.name.endswith(str(REBASED)) for each in releases("nz"))
    assert any(each.name.endswith(str(BENCHMARK)) for each in releases("de"))

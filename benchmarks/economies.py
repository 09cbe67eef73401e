"""What the studies of `hlw-bayes` share: the panel of economies, and the rival HLW."""

import numpy as np
import pandas as pd

import rstar
from benchmarks.measure import REFERENCE
from rstar.parallel import Executor, cores

FILES = {path.stem: path for path in sorted((REFERENCE / "countries").glob("??.csv"))}
SECOND_SOURCES = {path.stem: path for path in sorted((REFERENCE / "countries").glob("??-2.csv"))}
HLW_OWN = ["hlw2023-us-2025Q2", "hlw2023-ea-2025Q2", "hlw2023-ca-2025Q2", "hlw2017-uk-2019Q4"]
# The panel of 49: HLW's own four inputs, and the other main files, with a second one of the UK.
PANEL = {case.split("-")[1]: REFERENCE / "hlw" / case / "input.csv" for case in HLW_OWN}
PANEL |= {code: path for code, path in FILES.items() if code not in PANEL}


def inputs(path):
    table = pd.read_csv(path, index_col="date")
    table = table[["gdp.log", "inflation", "inflation.expectations", "interest"]]
    return table.set_axis(pd.PeriodIndex(table.index, freq="Q", name="date"))


def bayes(data, **options):
    return rstar.estimate(data, model="hlw-bayes", jobs=1, **options)


def hlw(data, draws=0):
    """`hlw2017`, or past 2019 `hlw2023` without its COVID shock. None if it refuses or fails."""
    is_recent = data.index[-1].year > 2019
    model, settings = ("hlw2023", {"covid_shock": False}) if is_recent else ("hlw2017", {})
    try:
        return rstar.estimate(data, model=model, settings=settings, draws=draws, jobs=1)
    except rstar.RstarError:
        return None


def real_rate(data):
    return data["interest"] - data["inflation.expectations"]


def centred_mean(rate):
    return rate.rolling(41, center=True, min_periods=1).mean()


def rms(errors):
    return float(np.sqrt(np.nanmean(np.square(errors))))


def each(work, tasks):
    return list(Executor(cores()).in_pool(work, tasks))

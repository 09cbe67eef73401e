"""The SDMX providers on loopback: each filters its series by the key that was asked for.

The dimension orders and the ways of saying "no data" are those of the providers' contracts.
"""

import csv
from functools import cache
from urllib.parse import unquote

import numpy as np
import pandas as pd
import yaml

from rstar.pipeline.config.configs import PACKED
from tests.support import read_dated, shared

ACCOUNTS = "DSD_NAMAIN1@DF_QNA_EXPENDITURE_INDICES"
ALL_ACCOUNTS = "DSD_NAMAIN1@DF_QNA"
PRICES_1999 = "DSD_PRICES@DF_PRICES_ALL"
PRICES_2018 = "DSD_PRICES_COICOP2018@DF_PRICES_C2018_ALL"
MARKETS = "DSD_STES@DF_FINMARK"
LABOUR = "DSD_LFS@DF_IALFS_UNE_M"
_PRICES = "REF_AREA FREQ METHODOLOGY MEASURE UNIT_MEASURE EXPENDITURE ADJUSTMENT TRANSFORMATION"
_ACCOUNTS = (
    "FREQ ADJUSTMENT REF_AREA SECTOR COUNTERPART_SECTOR TRANSACTION INSTR_ASSET ACTIVITY "
    "EXPENDITURE UNIT_MEASURE PRICE_BASE TRANSFORMATION TABLE_IDENTIFIER"
)
ORDERS = {
    ("oecd", ACCOUNTS): _ACCOUNTS,
    ("oecd", ALL_ACCOUNTS): _ACCOUNTS,
    ("oecd", PRICES_1999): _PRICES,
    ("oecd", PRICES_2018): _PRICES,
    ("oecd", MARKETS): "REF_AREA FREQ MEASURE UNIT_MEASURE ACTIVITY ADJUSTMENT TRANSFORMATION "
    "TIME_HORIZ METHODOLOGY",
    ("oecd", LABOUR): "REF_AREA MEASURE UNIT_MEASURE TRANSFORMATION ADJUSTMENT SEX AGE "
    "ACTIVITY FREQ",
    ("bis", "WS_CBPOL"): "FREQ REF_AREA",
    ("bis", "WS_LONG_CPI"): "FREQ REF_AREA UNIT_MEASURE",
    ("imf", "QNEA"): "COUNTRY INDICATOR PRICE_TYPE S_ADJUSTMENT TYPE_OF_TRANSFORMATION FREQUENCY",
    ("imf", "CPI"): "COUNTRY INDEX_TYPE COICOP_1999 TYPE_OF_TRANSFORMATION FREQUENCY",
    ("imf", "MFS_IR"): "COUNTRY INDICATOR FREQUENCY",
    ("imf", "LS"): "COUNTRY INDICATOR TYPE_OF_TRANSFORMATION FREQUENCY",
    ("eurostat", "namq_10_gdp"): "freq unit s_adj na_item geo",
    ("eurostat", "prc_hicp_minr"): "freq unit coicop18 geo",
    ("eurostat", "irt_st_m"): "freq int_rt geo",
    ("eurostat", "irt_lt_mcby_m"): "freq int_rt geo",
    ("eurostat", "une_rt_m"): "freq s_adj age unit sex geo",
}  # fmt: skip
_ROOTS = {
    "/public/rest/data/": "oecd",
    "/api/v2/data/dataflow/BIS/": "bis",
    "/external/sdmx/2.1/data/IMF.STA,": "imf",
    "/eurostat/api/dissemination/sdmx/2.1/data/": "eurostat",
}

GDP = "Q.Y.{}.S1.S1.B1GQ._Z._Z._Z.IX.LR.N.T0102"
CORE = "{}.Q.N.CPI.IX._TXCP01_NRG.N._Z"
HEADLINE = "{}.Q.N.CPI.IX._T.N._Z"
INTERBANK = "{}.M.IR3TIB.PA._Z._Z._Z._Z.N"
YIELD = "{}.M.IRLT.PA._Z._Z._Z._Z.N"
OVERNIGHT = "{}.M.IRSTCI.PA._Z._Z._Z._Z.N"


def parse(path):
    """The provider, dataflow and key of a request, or None if it is not for one of these."""
    for root, provider in _ROOTS.items():
        if path.startswith(root):
            flow, *_, key = unquote(path).removeprefix(root).split("/")
            return provider, flow.split(",")[1] if provider == "oecd" else flow, key
    return None


def answer(series_by_key, provider, flow, asked, headers):
    """The status, body and headers for a request. `series_by_key` is that dataflow's content."""
    dimensions = ORDERS[provider, flow].split()
    choices = [part.split("+") for part in asked.split(".")]
    if len(choices) != len(dimensions):
        return 403, b"Not enough key values in query", {}
    if provider == "imf" and "csv" not in headers.get("Accept", ""):
        return 200, b"<?xml version='1.0'?><message:StructureSpecificData/>", {}
    names, cells = {
        "oecd": (["DATAFLOW"], [f"OECD.SDD:{flow}(4.2)"]),
        "bis": ([], []),
        "imf": (["DATAFLOW"], [f"IMF.STA:{flow}(5.0.0)"]),
        "eurostat": (["DATAFLOW", "LAST UPDATE"], [f"ESTAT:{flow.upper()}(1.0)", "10/07/25 11:00"]),
    }[provider]
    rows = []
    for key, series in series_by_key.items():
        if all(part in codes for part, codes in zip(key.split("."), choices, strict=True)):
            start = ",".join([*cells, *key.split(".")])
            month = "%Y-M%m" if provider == "imf" else "%Y-%m"
            dates = series.index.strftime("%Y-Q%q" if series.index.freqstr[0] == "Q" else month)
            rows += [f"{start},{date},{v}" for date, v in zip(dates, series, strict=True)]
    if not rows and provider == "oecd":
        return 404, b"NoRecordsFound", {}
    if not rows and provider == "bis":
        return 404, b'<error code="100">No data for data query against the dataflow</error>', {}
    if not rows and provider == "imf":
        rows = [cells[0] + "," * (len(dimensions) + 2)]
    header = ",".join([*names, *dimensions, "TIME_PERIOD", "OBS_VALUE"])
    return 200, "\r\n".join([header, *rows[1::2], *rows[::2], ""]).encode(), {}


@cache
def _panel():
    flows = {}
    for flow, name in {
        ACCOUNTS: "oecd_QNA_INDICES",
        PRICES_1999: "oecd_PRICES_1999",
        "WS_CBPOL": "bis_CBPOL",
    }.items():
        values = {}
        with shared(f"providers/raw/panel/rebuilt_{name}.csv").open() as file:
            for row in csv.DictReader(file):
                row.pop("DATAFLOW", None)
                *key, date, value = row.values()
                values.setdefault(".".join(key), {})[date.replace("-Q", "Q")] = float(value)
        frequency = "M" if flow == "WS_CBPOL" else "Q"
        flows[flow] = {
            key: pd.Series(list(by_date.values()), pd.PeriodIndex(list(by_date), freq=frequency))
            for key, by_date in values.items()
        }
    return flows


def panel():
    """Real GDP, headline prices and policy rates for seven economies, which end in 2024."""
    return {flow: dict(series) for flow, series in _panel().items()}


@cache
def yields():
    """The OECD's real ten-year yields by area, to August 2024, with their holes."""
    table = pd.read_csv(shared("providers/raw/panel/oecd_IRLT_monthly_panel_2024-09.csv"))
    table.index = pd.PeriodIndex(table["TIME"], freq="M")
    return {area: rows["Value"].sort_index() for area, rows in table.groupby("LOCATION")}


def serve_yields(flows):
    """Serve those yields. The ones that were still published are BUILT on, up to today."""
    last = (pd.Timestamp.now().to_period("Q") - 1).asfreq("M", "end")
    for area, series in yields().items():
        if series.index[-1].year == 2024 and area != "IDN":
            later = pd.period_range(series.index[-1] + 1, last)
            series = pd.concat([series, pd.Series(np.resize(series.iloc[-12:], len(later)), later)])
        flows[MARKETS][YIELD.format(area.replace("EA19", "EA20"))] = series


def monthly(quarterly):
    months = pd.period_range(quarterly.index[0].start_time, quarterly.index[-1].end_time, freq="M")
    return pd.Series(np.repeat(quarterly.to_numpy(), 3), months)


@cache
def up_to_date(name):
    """BUILT: a real economy's GDP, prices and rate, its last year repeated up to today.

    Prices are given seasons, as the providers' have.
    """
    table = read_dated(shared(f"reference/countries/{name}.csv"))
    table["growth"] = table["gdp.log"].diff().fillna(0)
    quarters = pd.period_range(table.index[0], pd.Timestamp.now().to_period("Q") - 1)
    rows = [*range(len(table)), *np.resize([-4, -3, -2, -1], len(quarters) - len(table))]
    table = table.iloc[rows].set_axis(quarters)
    seasons = np.array([0.004, 0.002, -0.001, -0.005])[quarters.quarter - 1]
    prices = 50 * np.exp(table["inflation"].cumsum() / 400 + seasons)
    return 100 * np.exp(table["growth"].cumsum()), prices, monthly(table["interest"])


def serve(flows, iso2, iso3, name):
    """Put an economy's up-to-date GDP, core prices and policy rate at their first choices."""
    gdp, prices, rate = up_to_date(name)
    flows[ACCOUNTS][GDP.format(iso3)] = gdp
    flows[PRICES_1999][CORE.format(iso3)] = prices
    flows["WS_CBPOL"][f"M.{iso2}"] = rate
    return gdp, prices, rate


def serve_the_world(flows):
    """Serve every economy on the shared recipe. Four that have no file borrow Czechia's values."""
    serve_yields(flows)
    for path in sorted(PACKED.glob("*.yaml")):
        codes = yaml.safe_load(path.read_text("utf-8")).get("codes")
        if not codes:
            continue
        iso2, iso3 = codes["iso2"], codes["iso3"]
        files = [f"{path.stem}-2", path.stem, "cz"]
        name = next(n for n in files if (shared("reference/countries") / f"{n}.csv").exists())
        gdp, prices, rate = serve(flows, iso2, iso3, name)
        flows[PRICES_1999][HEADLINE.format(iso3)] = prices
        flows[MARKETS] |= {INTERBANK.format(iso3): rate, OVERNIGHT.format(iso3): rate}
        flows["MFS_IR"][f"{iso3}.MFS166_RT_PT_A_PT.M"] = rate
        flows["prc_hicp_minr"][f"M.I25.TOT_X_NRG_FOOD.{codes.get('eurostat')}"] = monthly(prices)
        flows["QNEA"][f"{iso3}.B1GQ.Q.NSA.XDC.Q"] = gdp

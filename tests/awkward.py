"""Every packed economy up to today, from providers that are as awkward as the real ones.

The values are BUILT: real histories, with their last year repeated. The holes, the frozen and moved
codes, the missing series and the limits are those that the providers' real data and clients show.
"""

import numpy as np
import pandas as pd
import yaml

from rstar.data.providers.layouts import read_series
from rstar.data.recipes import Source
from rstar.pipeline.config.configs import PACKED
from tests import replay, replay_sdmx
from tests.replay_sdmx import (
    ACCOUNTS,
    ALL_ACCOUNTS,
    CORE,
    GDP,
    HEADLINE,
    INTERBANK,
    MARKETS,
    OVERNIGHT,
    PRICES_1999,
    PRICES_2018,
    YIELD,
    up_to_date,
)

SLOVAK_HOLES = [*pd.period_range("1997-05", "1997-10", freq="M").astype(str)]
SLOVAK_HOLES += ["1998-09", "1998-10", "1999-05"]
INTERBANK_HOLES = {  # their lengths are real, and Slovakia's and China's dates too
    "SVK": SLOVAK_HOLES,
    "CHL": pd.period_range("2008-01", periods=39, freq="M"),
    "HUN": pd.period_range("2004-01", periods=56, freq="M")[::2],
    "CHN": ["2006-01"],
}
WITHOUT_CORE = ("br", "cn", "id", "in")
FROZEN_PRICES = ("at", "pl", "sk")  # at the OECD, with no successor
STILL_IN_1999 = ("au", "co", "de", "il", "kr", "nz", *WITHOUT_CORE)  # the OECD's old price flow
WITHOUT_BIS_RATE = ("cr", "ee", "fi", "ie", "lt", "lu", "lv", "si", "sk")


def without(series, dates):
    return series.drop(pd.PeriodIndex(dates, freq=series.index.freq), errors="ignore")


def continued(series, is_level):
    """Return a monthly or quarterly series with its last year repeated up to the last quarter."""
    today = pd.Timestamp.now().to_period("Q")
    dates = pd.period_range(series.index[-1] + 1, (today - 1).asfreq(series.index.freq, "end"))
    year = 4 if series.index.freqstr[0] == "Q" else 12
    if not is_level:
        return pd.concat([series, pd.Series(np.resize(series.iloc[-year:], len(dates)), dates)])
    growth = np.resize(np.log(series).diff().iloc[-year:], len(dates))
    return pd.concat([series, pd.Series(series.iloc[-1] * np.exp(growth.cumsum()), dates)])


def by_month(prices):
    """Return months that rise evenly from the middle of one quarter to that of the next."""
    months = replay_sdmx.monthly(np.log(prices))
    return np.exp(months.rolling(3, min_periods=1, center=True).mean())


def with_means(months, quarters):
    """Return the months scaled so that their means are the real quarters, which smoothing blurs."""
    quarter = months.index.asfreq("Q")
    return months / months.groupby(quarter).transform("mean") * quarters[quarter].to_numpy()


def to_yesterday(days):
    dates = pd.period_range(days.index[0], pd.Timestamp.now().to_period("D") - 1)
    return days.reindex(dates).ffill()


def serve(server):
    server.fred_limit = 2
    server.seconds_per_mb = 1.0
    replay_sdmx.serve_the_world(server.flows)
    for path in sorted(PACKED.glob("*.yaml")):
        config = yaml.safe_load(path.read_text("utf-8"))
        if "codes" in config:
            _on_the_shared_recipe(server.flows, path.stem, config)
    server.flows["WS_CBPOL"]["M.XM"] = up_to_date("ea-2")[2]["1999":]
    server.flows["WS_CBPOL"]["M.JP"] = continued(replay_sdmx.panel()["WS_CBPOL"]["M.JP"], False)
    server.flows["WS_CBPOL"]["M.IN"] = server.flows["WS_CBPOL"]["M.IN"][
        : pd.Timestamp.now().to_period("M") - 6
    ]
    for code in ("us", "ca", "ea", "uk", "se", "au"):
        server.replay(code)
    _us_and_canada(server)
    _euro_area(server)
    _uk(server)
    _sweden_and_australia(server)
    serve_yields_on_fred(server)


def serve_yields_on_fred(server):
    """Serve the three yields whose first source is FRED."""
    for name, area in {"GS10": "USA", "IRLTLT01SEM156N": "SWE", "IRLTLT01AUM156N": "AUS"}.items():
        server.replies[name] = replay.fred(name, server.flows[MARKETS][YIELD.format(area)])


def _on_the_shared_recipe(flows, code, config):
    iso2, iso3, geo = (config["codes"].get(key) for key in ("iso2", "iso3", "eurostat"))
    if code == "sk":  # its file starts too late to meet the holes
        gdp, prices, rate = (each["1997":] for each in up_to_date("hu"))
        flows[ACCOUNTS][GDP.format(iso3)] = gdp
        flows[PRICES_1999][CORE.format(iso3)] = flows[PRICES_1999][HEADLINE.format(iso3)] = prices
        flows[MARKETS][INTERBANK.format(iso3)] = rate
    gdp, prices = flows[ACCOUNTS][GDP.format(iso3)], flows[PRICES_1999][CORE.format(iso3)]
    _elsewhere(flows, iso2, iso3, gdp, prices)
    if geo:
        flows["namq_10_gdp"][f"Q.CLV20_MNAC.SCA.B1GQ.{geo}"] = 30 * gdp["1995":]
        flows["prc_hicp_minr"][f"M.I25.TOT_X_NRG_FOOD.{geo}"] = with_means(by_month(prices), prices)
    if code == "cn":
        flows[ALL_ACCOUNTS]["Q.N.CHN.S1.S1.B1GQ._Z._Z._Z.XDC.Q.N.T0102"] = 9 * gdp
        del flows[ACCOUNTS][GDP.format(iso3)]

    for key in (CORE.format(iso3), HEADLINE.format(iso3)):
        if code not in STILL_IN_1999:
            flows[PRICES_1999][key] = prices[:"2024"]
        if code not in (*STILL_IN_1999, *FROZEN_PRICES):
            flows[PRICES_2018][key.replace(".Q.", ".M.")] = by_month(1.05 * prices["2015":])
    if code in (*WITHOUT_CORE, "za"):
        flows[PRICES_2018].pop(CORE.format(iso3).replace(".Q.", ".M."), None)
    if code in WITHOUT_CORE:
        del flows[PRICES_1999][CORE.format(iso3)]

    key = INTERBANK.format(iso3)
    flows[MARKETS][key] = without(flows[MARKETS][key], INTERBANK_HOLES.get(iso3, []))
    if "euro_since" in config:
        flows["WS_CBPOL"][f"M.{iso2}"] = flows["WS_CBPOL"][f"M.{iso2}"][
            : f"{config['euro_since'] - 1}"
        ]
        del flows[MARKETS][OVERNIGHT.format(iso3)]
    if code in WITHOUT_BIS_RATE or flows["WS_CBPOL"][f"M.{iso2}"].empty:
        del flows["WS_CBPOL"][f"M.{iso2}"]


def _elsewhere(flows, iso2, iso3, gdp, prices):
    """Give the IMF an economy's GDP, and both it and the BIS its prices, on other bases."""
    flows["QNEA"][f"{iso3}.B1GQ.Q.SA.XDC.Q"] = 500 * gdp
    flows["CPI"][f"{iso3}.CPI._T.IX.Q"] = 0.9 * prices
    flows["WS_LONG_CPI"][f"M.{iso2}.628"] = by_month(1.2 * prices)


def _recorded(server, provider, code, name=None):
    source = Source(provider=provider, id=code, path="/")
    return read_series(server.replies[name or code], code, source)


def _on_fred(server, code, is_level):
    series = continued(_recorded(server, "fred", code), is_level)
    server.replies[code] = replay.fred(code, series)
    return series


def _us_and_canada(server):
    _on_fred(server, "GDPC1", True)
    _on_fred(server, "PCEPILFE", True)
    _on_fred(server, "FEDFUNDS", False)
    gdp, prices = (
        continued(_recorded(server, "statcan", vector), True)
        for vector in ("v62305752", "v112593705")
    )
    target = to_yesterday(_recorded(server, "statcan", "v39079"))
    is_closed = (target.index.day_of_week > 4) | (target.index.strftime("%m-%d") == "07-01")
    bank_rate = _recorded(server, "statcan", "v122530")
    server.replies |= {
        "v62305752": replay.statcan(62305752, gdp),
        "v112593705": replay.statcan(112593705, prices),
        "v39079": replay.statcan(39079, target.mask(is_closed, 0.0)),
        "NGDPRSAXDCCAQ": replay.fred("NGDPRSAXDCCAQ", gdp / 4),
        "IRSTCB01CAM156N": replay.fred("IRSTCB01CAM156N", bank_rate),
    }


def _euro_area(server):
    """The ECB's old keys have frozen, and its new one for prices does not exist."""
    gdp, prices, rate = up_to_date("ea-2")
    keys = {
        "MNA.Q.Y.I10.W2.S1.S1.B.B1GQ._Z._Z._Z.EUR.LR.N": gdp["1995":],
        "ICP.M.U2.N.XE0000.4.INX": by_month(prices["1996":"2025"]),
        "FM.M.U2.EUR.RT.MM.EURIBOR3MD_.HSTA": rate["1994":],
    }
    server.replies |= {key: replay.sdmx("KEY", key, series) for key, series in keys.items()}
    server.flows["prc_hicp_minr"]["M.I25.TOT_X_NRG.EA"] = by_month(prices)["1999-12":]
    server.flows["namq_10_gdp"]["Q.CLV20_MNAC.SCA.B1GQ.EA21"] = 30 * gdp["1995":]
    server.flows["irt_st_m"]["M.IRT_M3.EA"] = rate["1990":]
    server.replay("nyfed")


def _uk(server):
    gdp = continued(_recorded(server, "ons", "ABMI", "abmi/qna"), True)
    prices = continued(server.flows[PRICES_1999][CORE.format("GBR")], True)
    headline = server.flows[PRICES_1999][HEADLINE.format("GBR")]
    rate = to_yesterday(_recorded(server, "boe", "IUDBEDR"))
    days = rate[rate.index.day_of_week < 5]
    rows = "".join(f"{day.strftime('%d %b %Y')},{value}\r\n" for day, value in days.items())
    server.replies |= {
        "abmi/qna": replay.ons("ABMI", gdp),
        "IUDBEDR": f"DATE,IUDBEDR\r\n{rows}".encode(),
        "dkc6/mm23": replay.ons("DKC6", 2 * prices["1988":]),
        "GBRCPICORQINMEI": replay.fred("GBRCPICORQINMEI", prices[:"2024"]),
        "GBRCPIALLQINMEI": replay.fred("GBRCPIALLQINMEI", headline["1960":]),
    }
    server.flows[PRICES_1999][CORE.format("GBR")] = prices
    server.flows[ACCOUNTS][GDP.format("GBR")] = gdp / 5000
    server.flows["WS_CBPOL"]["M.GB"] = rate.groupby(rate.index.asfreq("M")).last()[:-1]


def _sweden_and_australia(server):
    for code, iso3, gdp_id in (("se", "SWE", "CLVMNACSCAB1GQSE"), ("au", "AUS", "NGDPRSAXDCAUQ")):
        gdp, prices, rate = up_to_date(f"{code}-2")
        iso2 = code.upper()
        ids = {gdp_id: 4000 * gdp, f"IR3TIB01{iso2}M156N": rate}
        ids |= {"CP0000SEM086NEST": by_month(prices["1996":])} if code == "se" else {}
        server.replies |= {name: replay.fred(name, series) for name, series in ids.items()}
        _elsewhere(server.flows, iso2, iso3, gdp, prices)
        server.flows[ACCOUNTS][GDP.format(iso3)] = gdp
        server.flows[PRICES_1999][HEADLINE.format(iso3)] = prices
        server.flows[MARKETS][INTERBANK.format(iso3)] = rate
        server.flows["WS_CBPOL"][f"M.{iso2}"] = rate

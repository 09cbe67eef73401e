"""What a page of the manual may count on: the reader's own files, and the providers."""

import re
import shutil

import numpy as np
import pandas as pd

from tests import awkward, rates, replay, replay_sdmx
from tests.manual.pages import ROOT
from tests.support import read_dated, shared


def supply_files(text, folder):
    """Put the examples into a folder, and each table of the reader's that the text names."""
    shutil.copytree(ROOT / "docs/examples", folder / "docs/examples")
    if re.search(r"\bbr\.csv", text):
        _brazil().to_csv(folder / "br.csv")
    if re.search(r"\bpl\.csv", text):
        rates.table("pl")[rates.SERIES].to_csv(folder / "pl.csv")
        shutil.copyfile(rates.core_file(), folder / "core.csv")
    if re.search(r"\buk\.csv", text):
        rates.table("gb-2").to_csv(folder / "uk.csv")
        shutil.copyfile(rates.core_file(), folder / "core.csv")
    if "datos.xlsx" in text:
        _mexico(folder / "datos.xlsx", "2023Q2")
        _mexico(folder / "nuevos.xlsx", "2023Q3")
    for code in set(re.findall(r"\b(\w\w)-hlw\.csv", text)):
        shutil.copyfile(shared(f"reference/countries/{code}.csv"), folder / f"{code}-hlw.csv")
    for name in set(re.findall(r"\bbv-\w\w\.csv", text)):
        shutil.copyfile(shared(f"reference/macro/{name}"), folder / name)


def serve_everything(server):
    """Answer for every packed economy, and with other institutions' figures."""
    replay_sdmx.serve_the_world(server.flows)
    for economy in ("us", "ca", "ea", "uk", "se", "au", "nyfed"):
        server.replay(economy)
    awkward.serve_yields_on_fred(server)
    server.replies |= replay.published() | replay.us_trends() | replay.us_further()


def _brazil():
    """Return Brazil's levels and quoted rate, worked back from its HLW inputs."""
    inputs = read_dated(shared("reference/countries/br.csv"))
    series = {
        "real_gdp": np.exp(inputs["gdp.log"]),
        "core_prices": 100 * np.exp(inputs["inflation"].cumsum() / 400),
        "short_rate": 36000 * ((1 + inputs["interest"] / 100) ** (1 / 365) - 1),
    }
    return pd.DataFrame(series)


def _mexico(path, end):
    """Write Mexico's inputs as a workbook. The months and their seasons are made up."""
    inputs = read_dated(shared("reference/countries/mx.csv"))["1996Q4":]
    months = pd.period_range("1997-01", pd.Period(end).asfreq("M"), freq="M")

    def monthly(values):
        return np.interp(months.asi8, values.index.asfreq("M").asi8 - 1, values)

    seasons = 0.006 * np.cos(np.pi * (months.month.to_numpy() - 1) / 6)
    rate = 36000 * ((1 + inputs["interest"] / 100) ** (1 / 365) - 1)
    gdp = 150 * np.exp(inputs["gdp.log"]["1997Q1":end])
    sheets = {
        "Trimestral": {
            "Trimestre": gdp.index.strftime("%Y-T%q"),
            "PIB real": gdp.to_numpy().round(1),
        },
        "Mensual": {
            "Fecha": months.to_timestamp(),
            "IPC": (30 * np.exp(monthly(inputs["inflation"].cumsum() / 400) + seasons)).round(3),
            "Tasa de interés": monthly(rate).round(2),
        },
    }
    with pd.ExcelWriter(path) as book:
        for title, columns in sheets.items():
            pd.DataFrame(columns).to_excel(book, sheet_name=title, index=False)

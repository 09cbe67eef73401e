"""Every provider on loopback, answering as its contract says.

Real replies are replayed from the reference folder. Where none exists, one is BUILT here in the
provider's layout from real values of another source, and is labelled so below.
"""

import datetime
import io
import json
import threading
import time
import zipfile
from collections import defaultdict
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import numpy as np
import openpyxl
import pandas as pd

from tests import replay_sdmx
from tests.replay_sdmx import monthly
from tests.support import read_dated, shared

PROVIDERS = ["FRED", "NYFED", "ECB", "AWM", "ONS", "BOE", "OECD", "STATCAN"]
PROVIDERS += ["BOC", "BIS", "IMF", "EUROSTAT", "FRB", "FRBSF", "PHILFED", "RICHMOND", "GITHUB"]
HTML = b"<!DOCTYPE html><html><head><title>Error</title></head><body>Sorry</body></html>"


class Providers(ThreadingHTTPServer):
    """`replies` has a body for each series. `script` holds what to answer first instead: a body,
    a (status, body, headers), or a function of the request handler. Its last item repeats.

    `flows` has the SDMX providers' series, by dataflow and key. A script for one of those goes
    under its dataflow or its provider, and an item of None there gives the usual answer.

    As the real ones do, the OECD fails a request that names no language, and FRED refuses more than
    `fred_limit` requests in a second. An SDMX reply takes `seconds_per_mb` to prepare.
    """

    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.replies, self.script, self.seen = {}, {}, defaultdict(list)
        self.flows, self.asked = defaultdict(dict), defaultdict(list)  # the latter by provider
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.environment = {f"RSTAR_{name}_URL": self.url for name in PROVIDERS}
        self.closing = threading.Event()
        self.fred_limit, self.seconds_per_mb = float("inf"), 0.0
        self.fred_times, self.refused = [], []
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def replay(self, economy):
        """Answer with an economy's recorded replies. Any that is a series is the OECD's."""
        for name, reply in recorded(economy).items():
            is_series = isinstance(reply, pd.Series)
            (self.flows[replay_sdmx.PRICES_1999] if is_series else self.replies)[name] = reply

    def close(self):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def handle_error(self, request, address):
        """A client that gives up is expected here."""


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        self.query = {name: values[0] for name, values in parse_qs(url.query).items()}
        name = _series_name(url.path, self.query)
        self.server.seen[name].append(self)
        answer = self.server.replies.get(name, (404, b"NoRecordsFound", {}))
        names = [name]
        if request := replay_sdmx.parse(url.path):
            provider, flow, _ = request
            self.server.asked[provider].append(request[1:])
            names += [flow, provider]
            if (provider, flow) in replay_sdmx.ORDERS:
                answer = replay_sdmx.answer(self.server.flows[flow], *request, self.headers)
                if self.server.seconds_per_mb:
                    self.server.closing.wait(self.server.seconds_per_mb * len(answer[1]) / 1e6)
            if provider == "oecd" and self.headers.get("Accept-Language", "*") == "*":
                answer = 500, b"languageTag1", {}
        elif url.path.startswith(("/fred/", "/graph/")):
            times = self.server.fred_times
            times.append(now := time.monotonic())
            if sum(now - then < 1 for then in times) > self.server.fred_limit:
                self.server.refused.append(name)
                answer = 429, b"Too Many Requests. Exceeded Rate Limit", {}
        if script := next(filter(None, map(self.server.script.get, names)), None):
            scripted = script.pop(0) if len(script) > 1 else script[0]
            answer = answer if scripted is None else scripted
        if callable(answer):
            return answer(self)
        return self.answer(*(answer if isinstance(answer, tuple) else (200, answer, {})))

    def answer(self, status, body, headers):
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **headers}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


def _series_name(path, query):
    *_, flow, last = ["", *path.split("/")]
    if path == "/fred/series/observations":
        return f"api:{query['series_id']}"
    if path in ("/graph/fredgraph.csv", "/graph/alfredgraph.csv"):
        return query["id"]
    if path.startswith("/service/data/"):
        return f"{flow}.{last}"
    if path == "/generator":
        return "/".join(query["uri"].split("/")[-2:])
    if path == "/boeapps/database/_iadb-fromshowcolumns.asp":
        return query["SeriesCodes"]
    if path == "/t1/wds/rest/getDataFromVectorByReferencePeriodRange":
        return f"v{query['vectorIds']}"
    return flow if path.startswith("/valet/") else last


def first_day(period):
    return _first_day(period.ordinal, period.freqstr)


@cache
def _first_day(ordinal, frequency):
    return pd.Period(ordinal=ordinal, freq=frequency).asfreq("D", "S").strftime("%Y-%m-%d")


def fred(code, series):
    rows = (f"{first_day(date)},{value}\n" for date, value in series.dropna().items())
    return f"observation_date,{code}\n{''.join(rows)}".encode()


def fred_xml(series):
    row = '<observation realtime_start="2026-01-01" date="{}" value="{}"/>'
    rows = (row.format(first_day(date), value) for date, value in series.items())
    return f'<?xml version="1.0"?><observations>{"".join(rows)}</observations>'.encode()


def statcan(vector, series):
    points = [{"refPer": first_day(date), "value": v} for date, v in series.dropna().items()]
    found = {"vectorId": vector, "vectorDataPoint": points}
    return json.dumps([{"status": "SUCCESS", "object": found}]).encode()


def sdmx(header, key, series):
    form = "%Y-Q%q" if series.index.freqstr.startswith("Q") else "%Y-%m"
    rows = [f"{key},{date.strftime(form)},{value}\n" for date, value in series.dropna().items()]
    return f"{header},TIME_PERIOD,OBS_VALUE\n{''.join(rows[1::2] + rows[::2])}".encode()


def ons(code, series):
    rows = (f'"{date.strftime("%Y Q%q")}","{value}"\n' for date, value in series.dropna().items())
    return f'"Title","Built"\n"CDID","{code}"\n{"".join(rows)}'.encode()


def raw(relative):
    return shared(f"providers/raw/{relative}").read_bytes()


def _column(relative, freq, **options):
    table = pd.read_csv(shared(f"providers/raw/{relative}"), index_col=0, **options)
    return table.iloc[:, 0].set_axis(pd.PeriodIndex(table.index, freq=freq))


def _us():
    names = ["GDPC1", "PCEPILFE", "FEDFUNDS", "INTDSRUSM193N", "GDPDEF", "UNRATE"]
    legacy = shared("providers/responses/fred/legacy_txt_M13009USM156NNBR.txt").read_bytes()
    return {name: raw(f"us/{name}.csv") for name in names} | {"M13009USM156NNBR": legacy}


def trend_data(vintage):
    table = pd.read_csv(shared("reference/trend-var/data.csv"), index_col="date")
    table = table.query("vintage == @vintage").drop(columns="vintage")
    return table.set_axis(pd.PeriodIndex(table.index, freq="Q", name="date"))


def frbus_package(ptr):
    """The Board's zip, with the history and a longer table of projections."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        longer = ptr.reindex(pd.period_range(ptr.index[0], "2060Q4"), fill_value=9.0)
        for name, series in {"LONGBASE.TXT": longer, "HISTDATA.TXT": ptr}.items():
            table = pd.DataFrame({"PTR_AERR": 0.0, "PTR": series}).rename_axis("OBS")
            archive.writestr(zipfile.ZipInfo(f"data_only_package/{name}"), table.to_csv())
    return file.getvalue()


@cache
def us_trends():
    """The survey's workbook is real. The rest are BUILT from the quarterly table of trend-var."""
    data = trend_data("2025Q3")
    data.loc["1987Q1":"1993Q3", "long"] = np.nan
    growth = (1 + data["inflation"] / 100) ** 0.25
    prices = (
        15 * growth.reindex(pd.period_range("1959Q4", "2025Q3", freq="Q"), fill_value=1).cumprod()
    )
    ids = {"TB3MS": "bill_unmasked", "GS20": "long", "AAA": "aaa", "BAA": "baa"}
    months = pd.period_range("1960-01", "2025-09", freq="M")
    wiggle = np.resize([-0.01, 0, 0.01], len(months))  # or each value would come three times
    survey = shared("reference/published/Median_BILL10_Level_2023Q2.xlsx")
    return {
        **{
            code: fred(code, data[name][months.asfreq("Q")].set_axis(months) + wiggle)
            for code, name in ids.items()
        },
        "PCECTPI": fred("PCECTPI", prices),
        "data_only_package.zip": frbus_package(data["inflation_exp"]["1968Q1":].bfill()),
        "median_bill10_level.xlsx": survey.read_bytes(),
    }


def fernalds_workbook(figures):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("quarterly")
    sheet.append(["All variables but alpha are percent changes at an annual rate"])
    sheet.append(["date", *figures])
    for quarter, row in figures.iterrows():
        sheet.append(
            [f"{quarter.year}:Q{quarter.quarter}", *(None if pd.isna(v) else v for v in row)]
        )
    sheet.append([])
    for label in ("Full sample mean", "1947:1-1973:1", "Since 2019:4", "Past 8 qtrs"):
        sheet.append([label, *[9.0] * len(figures.columns)])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


@cache
def us_further():
    """Both BUILT: Fernald's workbook from his real figures, and Smets and Wouters' raw series
    backwards from their table, with the real GDP and deflator and a made-up population."""
    figures = read_dated(shared("reference/macro/production-function-us.csv"))
    columns = ["dY_prod", "dY", "dhours", "dk", "alpha"]
    table = read_dated(shared("reference/sw2007/data.csv"))
    months = pd.period_range("1947-07", "2004-12", freq="M")
    by_month = pd.Series(100_000 + 150.0 * np.arange(len(months)), months)
    population = by_month.groupby(months.asfreq("Q")).mean()
    prices = _column("us/GDPDEF.csv", "Q")[table.index]
    level = np.exp(table.cumsum() / 100)
    series = {
        "CNP16OV": by_month,
        "CE16OV": 0.5 * by_month + 20_000,
        "PCEC": level["dc"] * prices * population / 1e4,
        "FPI": level["dinve"] * prices * population / 1e5,
        "COMPNFB": level["dw"] * prices,
        "PRS85006023": 70
        * np.exp(table["labobs"] / 100)
        * population
        / (0.5 * population + 20_000),
    }
    return {code: fred(code, each) for code, each in series.items()} | {
        "quarterly_tfp.xlsx": fernalds_workbook(figures[columns])
    }


def _ca():
    """All BUILT. CPIX is cumulated from the New York Fed's inflation, and the target rate before
    2010 is Bank Rate less a quarter point. The deflator is consumer prices."""
    bank_rate = _column("ca/resaved_fred_IRSTCB01CAM156N.csv", "M")
    lines = raw("ca/valet_STATIC_INFLATIONCALC.csv").decode().splitlines()
    cpi = _column(
        "ca/valet_STATIC_INFLATIONCALC.csv", "M", skiprows=lines.index('"OBSERVATIONS"') + 1
    )
    days = json.loads(raw("ca/valet_V39079.json"))["observations"]
    target = pd.Series({pd.Period(day["d"], "D"): float(day["V39079"]["v"]) for day in days})
    early = pd.period_range("2001-01-01", "2009-12-31", freq="D")
    early = pd.Series(bank_rate[early.asfreq("M")].to_numpy() - 0.25, early)
    inflation = read_dated(shared("reference/hlw/hlw2023-ca-2025Q2/input.csv"))["inflation"]
    vectors = {
        62305752: 4 * _column("ca/fred_NGDPRSAXDCCAQ.csv", "Q"),
        112593705: monthly(np.exp(inflation["1984Q1":].cumsum() / 400)),
        41690973: cpi["1947-01":],
        122530: bank_rate,
        39079: pd.concat([early, target]),
        62307282: cpi.groupby(cpi.index.asfreq("Q")).mean()["1961Q1":"2023Q4"],
        2062815: _column("ca/resaved_fred_LRHUTTTTCAM156S.csv", "M"),
    }
    return {f"v{vector}": statcan(vector, series) for vector, series in vectors.items()}


def _ea():
    """Real, from 2017, so the older keys answer. The deflator and unemployment are BUILT."""
    awm = read_dated(shared("providers/raw/ea/awm19up18.csv"))
    deflator, jobless = (
        "MNA.Q.Y.I10.W2.S1.S1.B.B1GQ._Z._Z._Z.IX.D.N",
        "LFSI.M.I10.S.UNEHRT.TOTAL0.15_74.T",
    )
    return {
        "awm19up18.csv": raw("ea/awm19up18.csv"),
        "MNA.Q.Y.I8.W2.S1.S1.B.B1GQ._Z._Z._Z.EUR.LR.N": raw("ea/ecb_MNA_Q_I8_real_gdp.csv"),
        "ICP.M.U2.N.XE0000.4.INX": raw("ea/ecb_ICP_M_XE0000_INX.csv"),
        "FM.Q.U2.EUR.RT.MM.EURIBOR3MD_.HSTA": raw("ea/ecb_FM_Q_EURIBOR3M.csv"),
        deflator: sdmx("KEY", deflator, 100 * awm["YED"]["1995Q1":]),
        jobless: sdmx("KEY", jobless, monthly(100 * awm["URX"]["2000Q1":])),
    }


def _uk():
    """ONS GDP and unemployment and the rate history are real. The rest are BUILT."""
    path = shared("providers/raw/uk/resaved_oecd_cpi_and_core.csv")
    prices = pd.read_csv(path, sep=";", decimal=",", index_col=0)
    prices.index = pd.PeriodIndex(prices.index.str.replace(" ", ""), freq="Q")
    changes = pd.read_csv(shared("providers/raw/uk/boe_bank_rate_changes.csv"))
    rate = pd.Series(
        changes["Rate"].to_numpy(), pd.to_datetime(changes.iloc[:, 0], format="%d %b %y")
    )
    days = rate.sort_index().reindex(pd.bdate_range("1975-01-20", "2024-12-31"), method="ffill")
    core, headline = "GBR.Q.N.CPI.IX._TXCP01_NRG.N._Z", "GBR.Q.N.CPI.IX._T.N._Z"
    daily = "".join(f"{day:%d %b %Y},{value}\r\n" for day, value in days.items())
    return {
        "abmi/qna": raw("uk/ons_abmi_qna.csv"),
        "mgsx/lms": raw("uk/ons_mgsx_lms.csv"),
        "baserate.xls": raw("uk/boe_baserate.xls"),
        "ybgb/qna": ons("YBGB", read_dated(shared("reference/macro/bv-uk.csv"))["gdp_deflator"]),
        core: prices["Core CPI"].dropna(),
        headline: prices["CPI"].dropna(),
        "IUDBEDR": f"DATE,IUDBEDR\r\n{daily}".encode(),
    }


def _se():
    """All BUILT."""
    data = read_dated(shared("reference/macro/bv-se.csv"))
    series = {
        "CLVMNACSCAB1GQSE": data["real_gdp"],
        "CP0000SEM086NEST": monthly(data["cpi"]),
        "IR3TIB01SEM156N": monthly(data["short_rate"]),
        "LRHUTTTTSEM156S": monthly(data["unemployment_rate"]),
    }
    return {code: fred(code, values) for code, values in series.items()}


def _au():
    """All BUILT. Consumer prices are the deflator."""
    data, prices = read_dated(shared("reference/macro/bv-au.csv")), "AUS.Q.N.CPI.IX._T.N._Z"
    series = {
        "NGDPRSAXDCAUQ": data["real_gdp"],
        "NGDPSAXDCAUQ": data["real_gdp"] * data["gdp_deflator"] / 100,
        "IR3TIB01AUM156N": monthly(data["short_rate"]),
        "LRUNTTTTAUQ156S": data["unemployment_rate"],
    }
    replies = {code: fred(code, values) for code, values in series.items()}
    return replies | {prices: data["gdp_deflator"].dropna()}


def _nyfed():
    names = ["Holston_Laubach_Williams_current_estimates", "Laubach_Williams_current_estimates"]
    folder = shared("reference/hlw/workbooks")
    return {f"{name}.xlsx": (folder / f"{name}_2025Q2.xlsx").read_bytes() for name in names}


def workbook(sheets):
    file = io.BytesIO()
    with pd.ExcelWriter(file) as writer:
        for title, table in sheets.items():
            table.to_excel(writer, sheet_name=title, index=False)
    return file.getvalue()


@cache
def published():
    """Other institutions' figures. The DSGE's, the FOMC's and the survey's bill rate are real, and
    so are the rows below the notes of D'Amico, Kim and Wei. The rest are BUILT."""
    folder = shared("reference/published")
    var = pd.read_csv(shared("reference/trend-var/published.csv")).query("vintage == '2026Q2'")
    days = pd.PeriodIndex(var["date"], freq="Q")
    bounds = {"r* 16 percentile": var["p16"], "r* 84 percentil": var["p84"]}
    latest = pd.DataFrame({"Date": days.start_time, "r* median": var["median"], **bounds})
    richmond = pd.DataFrame(
        {"Date": days.end_time.date, "Lower Bound": 0.5, "Median": 1.68, "Upper Bound": 3.0}
    )
    notes = b'"A note, with a comma"\n' * 14
    fomc = (folder / "resaved_FEDTARMDLR_2026-09.csv").read_bytes()
    expected = pd.Series(2.15, pd.period_range("2007Q1", "2023Q2", freq="Q"))
    return {
        "DSGE_Rstar_Vintages.xls": (folder / "DSGE_Rstar_Vintages_2021-04.xls").read_bytes(),
        "TVAR_Comparison.xlsx": workbook({"paper": latest[:9], "rstar_latest": latest}),
        "lubik_matthes_natural_rate_interest.xlsx": workbook({"LM_RealRate": richmond[:-1]}),
        "FEDTARMDLR": fomc.replace(b"date,value", b"observation_date,FEDTARMDLR"),
        "median_bill10_level.xlsx": (folder / "Median_BILL10_Level_2023Q2.xlsx").read_bytes(),
        "median_pce10_level.xlsx": survey_workbook("PCE10", expected),
        "DKW_updates.csv": notes + (folder / "excerpt_DKW_updates_2026-08.csv").read_bytes(),
        "feds200805.csv": notes + b"Date,BKEVEN5F5,TIPS5F5\n2026-08-28,2.3,2.4\n2026-08-31,NA,NA\n",
    }


@cache
def recorded(economy):
    """The replies for an economy, or for "nyfed". All ended long ago, so they are stale."""
    makers = {"us": _us, "ca": _ca, "ea": _ea, "uk": _uk, "se": _se, "au": _au, "nyfed": _nyfed}
    return makers[economy]()


@cache
def current_surveys():
    """BUILT: the three files that are not on FRED, up to today."""
    quarters = pd.period_range("2015Q1", pd.Period(datetime.date.today(), "Q") - 1)
    values = pd.Series(3 + np.sin(np.arange(len(quarters)) / 9), quarters)
    return {
        "data_only_package.zip": frbus_package(values),
        "median_bill10_level.xlsx": survey_workbook("BILL10", values.where(quarters.quarter == 1)),
        "quarterly_tfp.xlsx": fernalds_workbook(
            pd.DataFrame(dict.fromkeys(["dY", "dk", "dhours"], values))
        ),
    }


def survey_workbook(name, series):
    table = {"YEAR": series.index.year, "QUARTER": series.index.quarter, name: series}
    file = io.BytesIO()
    pd.DataFrame(table).to_excel(file, sheet_name="Median_Level", index=False, na_rep="#N/A")
    return file.getvalue()


def current_us():
    """BUILT from the built-in sample, with its last value held up to today."""
    import rstar

    quarters = pd.period_range("1954Q2", pd.Period(datetime.date.today(), "Q") - 1)
    data = rstar.sample().reindex(quarters).ffill()
    data["CUMFNS"] = data["EXPINF10YR"] = data["UNRATE"]  # any numbers will do
    data["PCECTPI"] = data["GDPDEF"]["2015Q1":]
    data["GS10"] = data["FEDFUNDS"] + 1
    data["TB3MS"] = data["GS20"] = data["AAA"] = data["BAA"] = data["UNRATE"]["2015Q1":]
    data["INTDSRUSM193N"] = data["FEDFUNDS"][:"1970Q4"]
    for code in ("CNP16OV", "CE16OV", "PCEC", "FPI", "COMPNFB", "PRS85006023"):
        data[code] = data["GDPDEF"]["2000Q1":]
    quarterly = ("GDPC1", "GDPDEF", "PCECTPI", "PCEC", "FPI", "COMPNFB", "PRS85006023")
    return {code: data[code] if code in quarterly else monthly(data[code]) for code in data}

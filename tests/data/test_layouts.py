"""Real files of every provider, against values read from them by other means."""

import json

import pytest

from rstar import InputError
from rstar.data.providers.layouts import read_series
from rstar.data.recipes import Source
from tests.support import shared

ECB_GDP = "MNA.Q.Y.I8.W2.S1.S1.B.B1GQ._Z._Z._Z.EUR.LR.N"
# File, id, first date and value, last date and value.
FILES = """
raw/us/GDPC1.csv GDPC1 1947Q1 2182.681 2025Q4 24065.956
raw/us/GDPDEF.csv GDPDEF 1947Q1 11.141 2025Q4 130.651
raw/us/PCEPILFE.csv PCEPILFE 1959-01 15.501 2026-03 129.279
raw/us/FEDFUNDS.csv FEDFUNDS 1954-07 0.8 2026-02 3.64
raw/us/INTDSRUSM193N.csv INTDSRUSM193N 1950-01 1.5 2017-04 1.5
raw/us/UNRATE.csv UNRATE 1948-01 3.4 2026-04 4.3
raw/us/TCU.csv TCU 1967-01 89.3902 2025-08 75.8401
raw/ca/fred_NGDPRSAXDCCAQ.csv NGDPRSAXDCCAQ 1961Q1 90980.8 2023Q4 589116.8
raw/ca/resaved_fred_IRSTCB01CAM156N.csv IRSTCB01CAM156N 1960-01 4.91 2023-11 5.25
raw/ca/resaved_fred_LRHUTTTTCAM156S.csv LRHUTTTTCAM156S 1960-01 6.1 2023-11 5.8
raw/ca/cansim_326-0022_2017.csv v41690914 1992-01 83.1 2017-10 -
raw/ca/cansim_326-0022_2017.csv v41690924 1992-01 - 2017-10 125.9
raw/ca/valet_CPI_MONTHLY.csv v41690973 1995-01 - 2026-01 165.0
raw/ca/valet_V39079.json v39079 2010-01-01 0.25 2026-06-02 -
raw/ca/wds_v62305752.json v62305752 1996Q2 1277434 2026Q1 -
raw/ea/ecb_MNA_Q_I8_real_gdp.csv ECB_GDP 1995Q1 1838232.3672436 2017Q3 -
raw/ea/ecb_ICP_M_XE0000_INX.csv ICP.M.U2.N.XE0000.4.INX 1996-01 73.37 2017-11 -
raw/ea/ecb_FM_Q_EURIBOR3M.csv FM.Q.U2.EUR.RT.MM.EURIBOR3MD_.HSTA 1994Q1 6.84 2017Q3 -
raw/ea/portal_FM_M_EURIBOR3M.csv FM.M.U2.EUR.RT.MM.EURIBOR3MD_.HSTA 1994-01 6.91 2026-01 2.0277
raw/ea/awm19up18.csv YER 1970Q1 738304.250471307 2017Q4 -
raw/ea/awm_to_2016Q4.csv HICP 1970Q1 20.051502264 2016Q4 -
raw/uk/ons_abmi_qna.csv ABMI 1955Q1 - 2024Q3 639452
raw/uk/ons_mgsx_lms.csv MGSX 1971Q1 3.8 2025Q2 -
raw/uk/fred_BOERUKQ.txt BOERUKQ 1695Q1 - 2016Q4 0.25
raw/uk/fred_GBRCPIALLQINMEI.txt GBRCPIALLQINMEI 1960Q1 - 2020Q1 108.5
raw/uk/fred_GBRCPICORQINMEI.txt GBRCPICORQINMEI 1970Q1 - 2020Q1 108.5
raw/uk/boe_baserate.xls baserate 1900-01-11 5 2023-06-22 5
raw/uk/resaved_boe_since_1694.csv baserate 1900-01-11 5 2025-05-08 4.25
raw/uk/boe_bank_rate_changes.csv IUDBEDR 1975-01-20 11.25 2024-11-07 4.75
raw/uk/resaved_oecd_cpi_and_core.csv CPI 1955Q1 5.607456 2017Q3 115.9523
responses/boe/web_export_IUQABEDR.csv IUQABEDR 1975Q1 10.2632 2020Q4 0.1
responses/boe/iadb_TN_fx_2026.csv XUDLERS 2026-03-17 1.1577 2026-03-20 -
responses/boc/group_CPI_MONTHLY_with_revisions.csv v41690914 1995-01 - 2024-11 162
responses/ecb/csvdata_dataonly_HICP_CZ_XEF000_INX.csv HICP.M.CZ.N.XEF000.4D0.INX 2026-04 102.4 2026-06 102.79
responses/fred/graph_2017_GDPC1.csv GDPC1 1947Q1 1934.5 2017Q2 -
responses/fred/legacy_txt_M13009USM156NNBR.txt M13009USM156NNBR 1914-11 - 1969-07 6
responses/fred/api_observations_2026_DEXBZUS.json DEXBZUS 2026-03-02 - 2026-03-13 5.2914
responses/fred/api_observations_GDP.json GDP 1947Q1 243.164 2024Q3 -
responses/statcan/fulltable_18100204-eng.zip v107792869 1981-01 31 - -
"""  # noqa: E501


def read(path, code):
    code = ECB_GDP if code == "ECB_GDP" else code
    content = shared(f"providers/{path}").read_bytes()
    return read_series(content, path, Source(provider="fred", id=code))


@pytest.mark.parametrize("line", FILES.strip().splitlines())
def test_real_files(line):
    path, code, *expected = line.split()
    series = read(path, code)
    found = [str(series.index[0]), series.iloc[0], str(series.index[-1]), series.iloc[-1]]
    for ours, theirs in zip(found, expected, strict=True):
        assert theirs == "-" or ours == type(ours)(theirs)


def test_oecd_rows_are_picked_by_key_and_sorted():
    series = read("responses/oecd/csvfilewithlabels_PRICES_CHN.csv", "CHN.M.N.CPI.IX._T.N._Z")
    assert series.index.is_monotonic_increasing
    assert series["2014-09":"2014-11"].tolist() == [98.9, 98.9, 98.6]


def test_the_rate_history_agrees_with_the_list_of_changes():
    sheet = read("raw/uk/boe_baserate.xls", "baserate")
    changes = read("raw/uk/boe_bank_rate_changes.csv", "IUDBEDR")["1990":"2023-06"]
    assert (abs(sheet["1990":].reindex(changes.index) - changes) < 0.006).all()


def test_of_several_revisions_the_latest_is_read():
    path = "responses/fred/api_realtime_to_2019-01-01_GDP.json"
    rows = json.loads(shared(f"providers/{path}").read_text())["observations"]
    revisions = [float(row["value"]) for row in rows if row["date"] == "2010-01-01"]
    assert len(revisions) > 3 and read(path, "GDP")["2010Q1"] == revisions[-1]


@pytest.mark.parametrize(
    ("path", "code"),
    [
        ("raw/us/GDPDEF.csv", "GDPC1"),
        ("raw/us/TCU.csv", "UNRATE"),
        ("responses/fred/graph_2024_formula_dot_missing.csv", "GDPC1"),
        ("raw/uk/fred_BOERUKQ.txt", "GDPC1"),
        ("raw/uk/ons_d7bt_mm23.csv", "DKC6"),
        ("raw/ca/wds_v62305752.json", "v39079"),
        ("raw/ca/cansim_326-0022_2017.csv", "v112593705"),
        ("responses/boe/iadb_TN_fx_2026.csv", "IUDBEDR"),
        ("responses/ecb/csvdata_dataonly_HICP_CZ_XEF000_INX.csv", "HICP.M.U2.N.XE0000.4D0.INX"),
        ("responses/ecb/portal_export_ICP_XEF000_ANR.csv", "ICP.M.U2.N.XE0000.4.INX"),
        ("responses/ecb/generic_2024_FM_DFR.xml", "FM.Q.U2.EUR.RT.MM.EURIBOR3MD_.HSTA"),
        ("responses/oecd/csvfilewithlabels_PRICES_CHN.csv", "GBR.Q.N.CPI.IX._T.N._Z"),
    ],
)
def test_another_series_is_refused(path, code):
    with pytest.raises(InputError, match=f"holds .*, not {code}"):
        read(path, code)


@pytest.mark.parametrize(
    "text",
    [
        "2020-01-01,1.5\n2020-04-01,2\n",
        "when,GDPC1\n2020-01-01,1.5\n2020-04-01,2\n",
        "Real GDP\n\nQuarter;Real GDP\nQ2 2020;2\nQ1 2020;1,5\n",
        '{"description": {"cdid": "GDPC1"}, "months": [], "quarters": '
        '[{"date": "2020 Q1", "value": "1.5"}, {"date": "2020 Q2", "value": "2"}]}',
    ],
)
def test_plain_files(text):
    series = read_series(text.encode(), "mine", Source(provider="fred", id="GDPC1"))
    assert series.rename(str).to_dict() == {"2020Q1": 1.5, "2020Q2": 2}

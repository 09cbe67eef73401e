"""Tables as statistical offices publish them give the clean table's numbers."""

import io
import zipfile

import openpyxl
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import rstar
from rstar import InputError
from rstar.data.inputs import parse_input, read_vintage_table
from rstar.data.providers.layouts import read_series
from rstar.data.recipes import Source
from rstar.pipeline.config.yaml_files import read_yaml

QUARTERS = pd.period_range("1967Q3", periods=10, freq="Q")
CLEAN = pd.DataFrame(
    {"real_gdp": [20500.5 + 100 * i for i in range(10)], "cpi": [i + 98.25 for i in range(10)]},
    QUARTERS,
)
NAMES = list(CLEAN)
ROMAN = ["", "I", "II", "III", "IV"]


def csv(rows, sep=","):
    return "".join(sep.join(map(str, row)) + "\n" for row in rows).encode()


def xlsx(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title.replace("_", " "))
        for row in rows:
            sheet.append(list(row))
    book.save(file)
    return file.getvalue()


def table(date=str, header="date", data=CLEAN):
    return [
        [header, *NAMES],
        *([date(q), *row] for q, row in zip(QUARTERS, data.values.tolist(), strict=True)),
    ]


def across(rows):
    return list(zip(*rows, strict=True))


def day(quarter):
    return quarter.end_time.normalize().to_pydatetime()


def year_once(quarter):
    return quarter.year if quarter.quarter == 1 or quarter == QUARTERS[0] else ""


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def with_a_formatted_last_row():
    book, file = openpyxl.load_workbook(io.BytesIO(xlsx(a=table()))), io.BytesIO()
    book.active.cell(1_048_576, 2).number_format = "0.00"
    book.active.cell(3, 16_384).number_format = "0.00"
    book.save(file)
    return file.getvalue()


SPELLINGS = {
    "19671": lambda q: 10 * q.year + q.quarter,
    "196701": lambda q: 100 * q.year + q.quarter,
    "196703 for March": lambda q: 100 * q.year + 3 * q.quarter,
    "1967.25": lambda q: q.year + (q.quarter - 1) / 4,
    "1967.1": lambda q: q.year + q.quarter / 10,
    "1967-1": lambda q: f"{q.year}-{q.quarter}",
    "1967-III": lambda q: f"{q.year}-{ROMAN[q.quarter]}",
    "III/1967": lambda q: f"{ROMAN[q.quarter]}/{q.year}",
    "1967T3": lambda q: f"{q.year}T{q.quarter}",
    "3. Quartal 1967": lambda q: f"{q.quarter}. Quartal {q.year}",
    "1967 Jul-Sep": lambda q: f"{q.year} {q.start_time:%b}-{q.end_time:%b}",
    "1967/ 7- 9.": lambda q: (
        f"{year_once(q)}{'/' * bool(year_once(q))}{3 * q.quarter - 2:2}-{3 * q.quarter:2}."
    ),
}
META = [["Unit", "$m", "Index"], ["Collection Month", 3, 3], ["Start", *[day(QUARTERS[0])] * 2]]
GERMAN = [[str(cell).replace(".", ",") for cell in row] for row in table()]
SAME = {
    **{
        f"{name} under {header!r}, {write.__name__}": lambda s=spelt, h=header, w=write: w(
            table(s, h)
        )
        for name, spelt in SPELLINGS.items()
        for header, write in (("date", csv), ("obs", lambda rows: xlsx(a=rows)))
    },
    "rows below the names": lambda: xlsx(
        Index=[["Notes"]], Data=[table()[0], *META, *table(day)[1:]]
    ),
    "rows above the names": lambda: xlsx(a=[*META, *table(day, "Series ID")]),
    "dates named lower down": lambda: csv([["", *NAMES], ["Period", "a", "b"], *table()[1:]]),
    "dates last": lambda: xlsx(a=[[*row[1:], row[0]] for row in table(day, None)]),
    "row numbers first": lambda: csv(
        [i or "", *row] for i, row in enumerate(table(SPELLINGS["1967.25"], "data"))
    ),
    "R's row names": lambda: csv([i, *row] if i else row for i, row in enumerate(table())),
    "year once, then numerals": lambda: csv(
        [["", "", *NAMES], *([year_once(q), ROMAN[q.quarter], *CLEAN.loc[q]] for q in QUARTERS)]
    ),
    "a title, semicolons and commas": lambda: b"Konten, real; Stand 2020\n\n" + csv(GERMAN, ";"),
    "across": lambda: csv([["A title"], *across(table(header=""))]),
    "across in days": lambda: xlsx(a=across(table(day))),
    "across, day first": lambda: csv(across(table(lambda q: f"{q.start_time:%d.%m.%Y}"))),
    "across with flags and units": lambda: xlsx(
        a=[
            [row[0], "EUR", *(cell for value in row[1:] for cell in (value, "p" if i else None))]
            for i, row in enumerate(across(table(header="TIME")))
        ]
    ),
    "across under years": lambda: csv(
        [["", *map(year_once, QUARTERS)], *across(table(lambda q: f"Q{q.quarter}", ""))]
    ),
    "full-width digits": lambda: csv(table()).replace(
        b"20500.5", "\uff12\uff10500\uff0e5".encode()
    ),
    "zipped": lambda: zipped({"a/data.xlsx": xlsx(a=table()), "__MACOSX/a/._notes.csv": "\0"}),
    "empty rows to the end": lambda: csv(table()) + b",,\n" * 500_000,
}


@pytest.mark.parametrize("name", SAME)
def test_as_an_input_table_and_as_a_raw_series(name):
    content = SAME[name]()
    source = parse_input(content, "mine", NAMES, "xx")
    assert_frame_equal(source.table, CLEAN, check_exact=True)
    series = read_series(content, "mine", Source(provider="file", id="s", column="cpi"))
    assert series.equals(CLEAN["cpi"])


def test_a_formatted_cell_is_no_row():
    assert_frame_equal(parse_input(with_a_formatted_last_row(), "mine", NAMES, "xx").table, CLEAN)


@pytest.mark.parametrize(
    "spelt",
    [lambda m: 100 * m.year + m.month, lambda m: f"{m.year}.{m.month:02}".rstrip("0"),
     lambda m: f"{m.year + (m.month - 1) / 12:.4f}"],
)  # fmt: skip
def test_months_as_numbers(spelt):
    months = pd.period_range("1967-01", periods=15, freq="M")
    content = csv([["date", "s"], *([spelt(month), 1.5] for month in months)])
    assert read_series(content, "mine", Source(provider="file", id="s")).index.equals(months)


@pytest.mark.parametrize("shape", [list, across])
@pytest.mark.parametrize("header", ["date", "year", ""])
@pytest.mark.parametrize("spelt", ["{}", "{}-12-31"])
def test_annual_data_are_called_that(spelt, header, shape):
    rows = shape(table(lambda q: spelt.format(1990 + (q - QUARTERS[0]).n), header))
    with pytest.raises(InputError, match="annual data"):
        parse_input(csv(rows), "mine", NAMES, "xx")


def test_a_first_row_with_a_bad_date_is_not_taken_for_a_header():
    for label in ("1967Q", ""):
        with pytest.raises(InputError, match=r"line 2: .* is not a date"):
            parse_input(csv(table()).replace(b"1967Q3", label.encode()), "mine", NAMES, "xx")


def test_a_series_on_two_sheets_must_be_told_apart():
    def read(second, **source):
        content = xlsx(policy=table(), interbank=table(data=second))
        return read_series(content, "mine", Source(provider="file", id="s", column="cpi", **source))

    with pytest.raises(InputError, match=r"several sheets \(policy, interbank\).*`sheet: "):
        read(CLEAN + 3)
    assert read(CLEAN + 3, sheet="Interbank").equals(CLEAN["cpi"] + 3)
    assert read(CLEAN).equals(CLEAN["cpi"])


@pytest.mark.parametrize(("sheet", "shift"), [("Data", 0), ("data (q)", 3)])
def test_a_sheets_name_may_lack_its_bracketed_part(sheet, shift):
    content = xlsx(**{"Data (M)": table(), "Data (Q)": table(data=CLEAN + 3)})
    source = Source(provider="file", id="s", column="cpi", sheet=sheet)
    assert read_series(content, "mine", source).equals(CLEAN["cpi"] + shift)


def test_choosing_a_sheet(run, tmp_path):
    gdp = rstar.sample()["GDPC1"]

    def rows(end):
        return [["date", "real_gdp"], *([str(q), value] for q, value in gdp[:end].items())]

    def estimate(*options, status=0, **sheets):
        (tmp_path / "a.xlsx").write_bytes(xlsx(**{name: rows(end) for name, end in sheets.items()}))
        return run("estimate", "xx", "--model", "hp", "--input", "a.xlsx", *options, status=status)

    two = {"AA_Input_Data": "1990Q1", "BB_Input_Data": "1991Q1"}
    assert "--sheet, or with --country as one of aa, bb" in estimate(**two, status=2).stderr
    assert "1991Q1" in estimate("--sheet", "bb input data", **two).stdout
    assert "It has: AA Input Data, BB" in estimate("--sheet", "cc", **two, status=2).stderr
    assert "is the only sheet of inputs" in estimate(AA_Input_Data="1990Q1").stderr
    assert "1991Q1" in estimate(AA1954Q2="1990Q1", XX1954Q2="1991Q1").stdout
    assert "--sheet 'one'" in estimate(one="1990Q1", two="1991Q1", status=2).stderr
    assert str(rstar.estimate("a.xlsx", model="hp", sheet="one").series.index[-1]) == "1990Q1"
    assert "--input" in run("estimate", "demo", "--sheet", "one", status=2).stderr


def test_other_names_are_read_last_and_said(us):
    names = {"covid.ind": "covid.indicator", "interest": "Interest rate", "gdp.log": "ln_gdp"}
    text = us.rename(columns=names).to_csv().encode()
    source = parse_input(text, "mine", list(us), None)
    assert_frame_equal(source.table, us, check_names=False)
    assert "'covid.indicator' is read as 'covid.ind'." in source.notes

    nominal = us.assign(GDP=5.0).to_csv().encode()
    assert parse_input(nominal, "mine", ["real_gdp"], None).table["real_gdp"].min() > 3000


def test_vintages_beside_a_column_of_notes(tmp_path):
    (tmp_path / "v.csv").write_bytes(csv([*row, "a note"] for row in table()))
    assert_frame_equal(read_vintage_table(tmp_path / "v.csv"), CLEAN)


def test_a_config_copied_from_a_web_page(tmp_path):
    (tmp_path / "c.yaml").write_text("a:\n\xa0\xa0b:\xa0x\xa0y", encoding="utf-8")
    assert read_yaml(tmp_path / "c.yaml") == {"a": {"b": "x\xa0y"}}


def test_a_name_must_be_a_whole_label_above_one_column():
    def read(column, *head):
        content = csv([*head, *table()[1:]])
        return read_series(content, "mine", Source(provider="file", id="s", column=column))

    assert read("GDP", ["", "GDP", "Debt"], ["Unit", "$m", "% of GDP"]).equals(CLEAN["real_gdp"])
    with pytest.raises(InputError, match="not GDP"):
        read("GDP", ["Table 1", "Real GDP and prices"], ["date", "cpi", "output"])
    merged = ["", "France", ""], ["", "Nominal", "Real"]
    with pytest.raises(InputError, match="France Nominal, France Real"):
        read("France", *merged)
    assert read("France Real", *merged).equals(CLEAN["cpi"])


@pytest.mark.parametrize("quarter", ["Q{}", "{}"])
def test_many_years_above_their_quarters(quarter):
    quarters = pd.period_range("2000Q1", periods=24, freq="Q")
    years = ["", *(q.year if q.quarter == 1 else "" for q in quarters)]
    rows = [years, ["", *(quarter.format(q.quarter) for q in quarters)], ["cpi", *range(100, 124)]]
    found = parse_input(csv(rows), "mine", ["cpi"], "xx").table["cpi"]
    assert found.to_dict() == dict(zip(quarters, range(100, 124), strict=True))


def with_years(year):
    return [["", "", *NAMES], *([year(q), f"{q.start_time:%b}", *CLEAN.loc[q]] for q in QUARTERS)]


MISDATED = {
    "fiscal years": with_years(lambda q: q.year if q.quarter == 3 else ""),
    "'Jul' is not a date": with_years(lambda q: q.year if q.quarter == 1 else ""),
    "'19685' is not a date": table(lambda q: str(q).replace("1968Q4", "19685").replace("Q", "")),
    r"'1967Q3\?' is not a date": across(table(lambda q: str(q).replace("1967Q3", "1967Q3?"))),
}


@pytest.mark.parametrize("words", MISDATED)
def test_dates_are_never_guessed_or_dropped(words):
    with pytest.raises(InputError, match=words):
        parse_input(csv(MISDATED[words]), "mine", NAMES, "xx")


def test_a_column_that_grows_evenly_is_not_dates():
    rows = [["cpi", "people"], *([100 + i, 17_000 + 91 * i] for i in range(40))]
    assert list(parse_input(csv(rows), "mine", ["cpi"], "xx").table.index) == list(range(40))

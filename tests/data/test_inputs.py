"""Files as people save them give the clean file's numbers, or a message that names the cause."""

import datetime
import io
import zipfile

import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

from rstar import InputError
from rstar.data import transforms
from rstar.data.inputs import parse_input, read_input
from tests.support import read_dated, shared

COLUMNS = ["gdp.log", "interest"]
QUARTERS = pd.period_range("1968Q1", periods=8, freq="Q")
CLEAN = pd.DataFrame(
    {"gdp.log": [1234.5 + i for i in range(8)], "interest": [i - 1.25 for i in range(8)]}, QUARTERS
)


def text(date=str, number=str, sep=",", header=("date", *COLUMNS), order=1):
    rows = [[date(q), *map(number, row)] for q, row in zip(QUARTERS, CLEAN.to_numpy(), strict=True)]
    return "\n".join(sep.join(row) for row in [header, *rows[::order]]) + "\n"


def read(content):
    content = content if isinstance(content, bytes) else content.encode()
    return parse_input(content, "mine.csv", COLUMNS, "us").table


def workbook(date):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Read me"])
    sheet = book.create_sheet()
    for row in [["A title"], [], [None, "Date", *COLUMNS]]:
        sheet.append(row)
    for quarter, row in CLEAN.iterrows():
        sheet.append([None, date(quarter), *row])
    book.save(file)
    return file.getvalue()


def german(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


def serial(quarter):
    return (quarter.start_time - datetime.datetime(1899, 12, 30)).days


SAME = {
    **{
        encoding: ("Données à jour\n" + text()).encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    },
    **{
        form: text(lambda q, form=form: q.strftime(form))
        for form in ("%Y-Q%q", "Q%q %Y", "%Y:%q", "%Y q%q", "%qQ%y")
    },
    **{
        f"{form} {edge}": text(lambda q, f=form, e=edge: f'"{getattr(q, e).strftime(f)}"')
        for form in ("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d %b %Y", "%B %d, %Y",
                     "%b-%y", "%Y-%m", "%Y%m%d", "%Y-%m-%d %H:%M:%S")
        for edge in ("start_time", "end_time")
    },
    "serial days": text(lambda q: str(serial(q))),
    "decimal years": text(lambda q: str(q.year + (q.quarter - 1) / 4)),
    "year and quarter": text(lambda q: q.strftime("%Y,%q"), header=("Year", "Quarter", *COLUMNS)),
    "semicolons": "sep=;\n" + text(number=german, sep=";"),
    "quoted commas": text(number=lambda v: f'"{german(v)}"'),
    "thousands": text(number=lambda v: f"{v:,}", sep="\t"),
    "spaces and minus": text(number=lambda v: f"{v:,}".replace(",", "\xa0").replace("-", "\u2212")),
    "headers": text(header=(" DATE ", "GDP_Log", "Interest (%)")),
    "no date header": text(header=("", *COLUMNS)),
    "newest first": text(order=-1),
    "old Mac": text().replace("\n", "\r"),
    "decorated": "My data,,\n\n" + text().replace("\n", "\r\n,,\r\n") + "Source: BEA, 2020\n",
    "xlsx dates": workbook(lambda q: q.start_time.to_pydatetime()),
    "xlsx serials": workbook(serial),
}  # fmt: skip


@pytest.mark.parametrize("name", SAME)
def test_gives_the_clean_result(name):
    assert_frame_equal(read(SAME[name]), CLEAN, check_exact=True)


@pytest.mark.parametrize("marker", [".", "NA", "#N/A", ""])
def test_missing_values(marker):
    assert read(text().replace("0.75", marker))["interest"].isna().tolist() == [0, 0, 1] + [0] * 5


def test_an_emptied_row_of_an_undated_file_is_a_hole():
    assert read("gdp.log,interest\n1,2\n,\n\n3,4\n")["interest"].isna().tolist() == [0, 1, 0]


def zipped(size):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * size)
    return file.getvalue()


REFUSED = {
    "is empty": lambda: "",
    "web page": lambda: "<!DOCTYPE html><html></html>",
    "no rows": lambda: "date,gdp.log,interest\n",
    "line 9: '1969Q5' is not a date": lambda: text().replace("1969Q4", "1969Q5"),
    r"line 4 \(1968Q3\): '0.75p'": lambda: text().replace("0.75", "0.75p"),
    "decimal mark of the rest": lambda: text().replace("0.75", '"0,75"'),
    "more values than the header": lambda: text(number=german),
    "thousands separator": lambda: text(number=lambda v: '"1,234"'),
    "day first or month first": lambda: "date,interest\n01/02/2020,1\n03/04/2020,2\n",
    "no complete quarter": lambda: "date,interest\n2020-02,1\n2020-03,2\n2020-04,2\n",
    "twice": lambda: text(header=("date", "interest", "Interest")),
    "4,000 quarters": lambda: "date,interest\n1000Q1,1\n2020Q1,2\n",
    "limit of 4,000": lambda: "gdp.log,interest\n" + "1,2\n" * 4001,
    "unpacked, is over the limit": lambda: zipped(51_000_000),
    "damaged": lambda: workbook(str)[:999],
}


@pytest.mark.parametrize("words", REFUSED)
def test_is_refused_by_name(words):
    with pytest.raises(InputError, match=words) as error:
        read(REFUSED[words]())
    assert "mine.csv" in str(error.value)


def test_a_file_over_50_mb(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(51_000_000)
    with pytest.raises(InputError, match="50 MB"):
        read_input(tmp_path / "big.csv", COLUMNS, "us")


@pytest.mark.parametrize(
    "frame", [CLEAN, CLEAN.to_timestamp(), CLEAN.reset_index(names="Date"), CLEAN.rename(str)]
)
def test_dataframes(frame):
    assert_frame_equal(read_input(frame, COLUMNS, None).table, CLEAN, check_exact=True)


def test_projected_expectations_equal_the_published_ones():
    data = read_dated(shared("reference/hlw/lw-us-2025Q2/input.csv"))
    ours = transforms.projected_expectations(data["inflation"])
    assert_allclose(ours["1973Q1":], data["inflation.expectations"]["1973Q1":], atol=1e-5)

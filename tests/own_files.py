"""An economy's data at several frequencies, and the ways in which people save them."""

import io
import zipfile
from csv import writer

import numpy as np
import openpyxl
import pandas as pd

from rstar.data.inputs import parse_input
from rstar.data.reading.choices import choices_of

NAMES = ["real_gdp", "core_prices", "short_rate"]
QUARTERS = pd.period_range("1996Q1", "2019Q4", freq="Q")
MONTHS = pd.period_range("1996-01", "2019-12", freq="M")

_random = np.random.default_rng(30)
GDP = pd.Series(5000 * np.exp(_random.normal(0.006, 0.005, 96).cumsum()), QUARTERS).round(1)
PRICES = pd.Series(70 * np.exp(_random.normal(0.002, 0.001, 288).cumsum()), MONTHS).round(3)
RATE = pd.Series(5 + _random.normal(0, 0.15, 288).cumsum(), MONTHS).round(3)
MONTHLY = pd.DataFrame({"core_prices": PRICES, "short_rate": RATE})
CLEAN = pd.DataFrame(
    {"real_gdp": GDP, **{name: MONTHLY[name].to_numpy().reshape(-1, 3).mean(1) for name in MONTHLY}}
)


def first_day(period):
    return f"{period.start_time:%Y-%m-%d}"


def last_day(period):
    return f"{period.end_time:%Y-%m-%d}"


def rows(data, date=str, header="date"):
    """Return a series or a table as rows below a header, with an empty cell for a missing value."""
    table = data.to_frame() if isinstance(data, pd.Series) else data
    cells = table.astype(object).where(table.notna(), "").to_numpy().tolist()
    dated = ([date(period), *row] for period, row in zip(table.index, cells, strict=True))
    return [[header, *table.columns], *dated]


def beside(*blocks):
    """Return several tables as they stand when pasted side by side."""
    return [
        [
            cell
            for block in blocks
            for cell in (block[i] if i < len(block) else [""] * len(block[0]))
        ]
        for i in range(max(map(len, blocks)))
    ]


def across(table):
    return [list(column) for column in zip(*table, strict=True)]


def csv(table):
    file = io.StringIO()
    writer(file).writerows(table)
    return file.getvalue().encode()


def xlsx(sheets, formats=None):
    """Return a workbook. `formats` has the number format of some columns, by their letter."""
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        for row in table:
            sheet.append(list(row))
        for letter, number_format in (formats or {}).items():
            for cell in sheet[letter]:
                cell.number_format = number_format
    book.save(file)
    return file.getvalue()


def zipped(tables):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, table in tables.items():
            archive.writestr(name, csv(table))
    return file.getvalue()


def read(content, wanted=NAMES, economy="xx", **choices):
    content = content if isinstance(content, bytes) else csv(content)
    return parse_input(content, "mine", wanted, economy, choices_of(**choices))


def assert_clean(source, expected=CLEAN):
    table = source.table.loc[expected.index[0] : expected.index[-1], list(expected)]
    pd.testing.assert_frame_equal(table, expected, rtol=1e-12, check_names=False)

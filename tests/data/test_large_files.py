"""A file or a reply beyond the limits is refused before it is taken apart."""

import io
import re
import tracemalloc
import zipfile

import openpyxl
import pytest
from openpyxl.styles import Border, Side

from rstar import InputError, RstarError
from rstar.data.files import cells
from rstar.data.inputs import parse_input
from rstar.data.providers import layouts, publication_layouts, sdmx
from rstar.data.recipes import Source
from rstar.pipeline.store.tables import read_dated

SOURCE = Source(provider="bis", id="M.NZ", path="RATES")
HEADER = b"FREQ,REF_AREA,TIME_PERIOD,OBS_VALUE\n"
LAST_COLUMN = 16_384
ROWS = [["date", "real_gdp"], *([f"2001Q{q}", 100.0 + q] for q in range(1, 5))]

READERS = {
    "an input": lambda content: parse_input(content, "it", ["gdp.log"], "xx"),
    "a series": lambda content: layouts.read_series(content, "it", SOURCE),
    "a publication": lambda content: publication_layouts.by_day(SOURCE, content, "it"),
    "a reply": lambda content: sdmx.Reply(content, SOURCE.id).part_for(SOURCE),
}
TOO_LARGE = {
    "one line": lambda: b"ab," * 2_000_000,
    "one line of words": lambda: b"ab " * 2_000_000,
    "one line below a header": lambda: HEADER + b"ab," * 2_000_000,
    "many columns": lambda: (b"ab;" * 600_000 + b"\n") * 3,
    "many lines": lambda: b"ab\n" * 2_000_000,
    "many lines below a header": lambda: HEADER + b"M,NZ,2001-01,1\n" * 1_000_001,
    "many cells": lambda: (b"ab," * 5000 + b"\n") * 1001,
    "JSON": lambda: b"[" + b"{}," * 2_000_000 + b"{}]",
    "XML": lambda: b"<r>" + b"<a/>" * 2_000_000 + b"</r>",
}


@pytest.mark.parametrize("kind", TOO_LARGE)
@pytest.mark.parametrize("reader", READERS)
def test_a_refusal_takes_a_few_times_the_files_size_in_memory(kind, reader):
    content = TOO_LARGE[kind]()
    tracemalloc.start()
    try:
        with pytest.raises(RstarError, match=r"over the limit|not SDMX-CSV|XML, not a table"):
            READERS[reader](content)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 5 * len(content)


def test_a_reply_of_no_use_is_not_kept():
    assert sdmx.Reply(TOO_LARGE["one line"](), SOURCE.id).content == b""


def test_a_reply_with_too_many_series():
    rows = b"".join(b"M,%d,2001-01,1\n" % i for i in range(10_001))
    with pytest.raises(RstarError, match="over the limit of 10,000 series"):
        READERS["a reply"](HEADER + rows)


@pytest.mark.parametrize("levels", [101, 100_000])
def test_a_deeply_nested_reply(levels):
    with pytest.raises(InputError, match="it is nested more than 100 levels deep"):
        READERS["a series"](b'{"a":' * levels + b"1" + b"}" * levels)


def test_a_stored_table(tmp_path):
    (tmp_path / "estimates.csv").write_bytes(b"date" + b",a" * 100_001)
    with pytest.raises(InputError, match=r"estimates\.csv is over the limit"):
        read_dated(tmp_path / "estimates.csv")


def test_dates_across_above_very_many_short_rows():
    dates = ",".join(f"{1950 + i // 4}Q{i % 4 + 1}" for i in range(260))
    with pytest.raises(InputError, match="over the limit"):
        READERS["an input"](f"name,{dates}\n".encode() + b"x,1\n" * 20_000)


def workbook(change):
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row)
    change(book)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def test_a_far_border_adds_no_work(monkeypatch):
    def bordered(book):
        for row in range(1, 101):
            book.active.cell(row, LAST_COLUMN).border = Border(left=Side("thin"))
        book.active.cell(1_048_576, 1).border = Border(left=Side("thin"))

    handled = []
    as_grid = cells._grid

    def counting(rows, *rest):
        rows = list(rows)
        handled.extend(map(len, rows))
        return as_grid(rows, *rest)

    monkeypatch.setattr(cells, "_grid", counting)
    grid = cells.open_sheets(workbook(bordered), "it")["Sheet"]()
    assert [row[:2] for row in grid] == ROWS
    assert len(handled) == len(ROWS) and max(handled) <= 64


def test_the_limit_on_cells_is_for_the_whole_file(monkeypatch):
    def with_far_values(book):
        for title in "ab":
            sheet = book.create_sheet(title)
            for row in range(1, 4):
                sheet.cell(row, LAST_COLUMN, 1)

    monkeypatch.setattr(cells, "MAX_CELLS", 5 * LAST_COLUMN)
    sheets = cells.open_sheets(workbook(with_far_values), "it")
    assert sheets["a"]() == sheets["a"]() == [[""] * (LAST_COLUMN - 1) + [1.0]] * 3
    with pytest.raises(InputError, match="over the limit"):
        sheets["b"]()


def test_a_workbook_with_one_endless_row_is_not_opened():
    plain = zipfile.ZipFile(io.BytesIO(workbook(lambda book: None)))
    file = io.BytesIO()
    row = b"<row>" + b"<c/>" * 700_000 + b"</row>"
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in plain.namelist():
            archive.writestr(name, re.sub(b"(?=</sheetData>)", row, plain.read(name)))
    with pytest.raises(InputError, match="over the limit"):
        cells.open_sheets(file.getvalue(), "it")

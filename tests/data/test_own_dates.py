"""Each value gets the quarter that it is for, or the file is refused with the cause."""

import numpy as np
import pandas as pd
import pytest

from rstar import InputError
from rstar.data.inputs import read_input
from rstar.data.providers.layouts import read_series
from rstar.data.recipes import Source
from tests.own_files import (
    CLEAN,
    MONTHLY,
    NAMES,
    across,
    assert_clean,
    beside,
    csv,
    first_day,
    last_day,
    read,
    rows,
    xlsx,
)

GDP, PRICES, RATE = (CLEAN[name] for name in NAMES)
EARLY = pd.concat([RATE[:40].set_axis(RATE.index[:40] - 40) + 1, RATE])
FISCAL = {"2000-01": "{}-{:02}", "2000/01": "{}/{:02}", "FY2001": "FY{2}", "2000-2001": "{0}-{2}"}


def days_since(origin, edge=first_day):
    return lambda period: (pd.Timestamp(edge(period)) - pd.Timestamp(origin)).days


def in_utc(zone, form="%Y-%m-%dT%H:%M:%SZ"):
    return lambda period: f"{period.start_time.tz_localize(zone).tz_convert('UTC'):{form}}"


def published(quarter):
    return f"{quarter.end_time + pd.Timedelta(days=20 + quarter.ordinal % 9):%Y-%m-%d}"


def with_column(table, place, header, date):
    column = [header, *map(date, CLEAN.index)]
    return [[*row[:place], cell, *row[place:]] for row, cell in zip(table, column, strict=True)]


def with_rows(table, before=None, after=None):
    """Return a table with further rows around each year's four."""
    result = [table[0]]
    for i, year in enumerate(range(1996, 2020)):
        result += [*([before(year)] if before else []), *table[4 * i + 1 : 4 * i + 5]]
        result += after(year) if after else []
    return result


def totals(year):
    return [[label.format(year), 1, 2, 3] for label in ("{}|6 Meses", "{} H2", "{}")]


def fiscal_year(form, quarter):
    year = (quarter - 1).year
    return form.format(year, (year + 1) % 100, year + 1)


def marked(spelt, mark):
    return lambda q: spelt(q) + mark * (q.year == 2019)


def in_two_columns(year, part, headers=("Year", "Quarter")):
    return with_column(rows(CLEAN, part, headers[1]), 0, headers[0], year)


SAME = {
    "own dates": lambda: beside(*(rows(each, first_day) for each in (GDP, PRICES, EARLY))),
    "own dates, longest first": lambda: beside(rows(EARLY), [[""]], rows(GDP), rows(PRICES)),
    "own dates, as long as each other": lambda: beside(
        rows(GDP, header="t"), rows(CLEAN[NAMES[1:]][::-1], last_day, "")
    ),
    "own dates and a total": lambda: [*beside(rows(GDP), rows(MONTHLY)), ["Total", 1, "", 2, 3]],
    "own dates on the right": lambda: beside(
        *([row[::-1] for row in rows(each)] for each in (GDP, EARLY, PRICES))
    ),
    "own dates as serial numbers": lambda: beside(
        *(rows(each, days_since("1899-12-30"), "día") for each in (GDP, PRICES, EARLY))
    ),
    "own dates across": lambda: across(beside(rows(GDP), rows(CLEAN[NAMES[1:]][::-1]))),
    "own years and months": lambda: beside(
        [["Año", "Trimestre", "real_gdp"], *([q.year, q.quarter, GDP[q]] for q in GDP.index)],
        [["Año", "Mes", *MONTHLY], *([m.year, m.month, *MONTHLY.loc[m]] for m in MONTHLY.index)],
    ),
    **{
        f"{header} in column {place}": lambda p=place, h=header: with_column(
            rows(CLEAN, first_day, "ref"), p, h, published
        )
        for place in (0, 1, 2, 4)
        for header in ("date", "release_date")
    },
    "releases on the 15th": lambda: with_column(
        rows(CLEAN, last_day, "obs"), 0, "Date", lambda q: first_day(q + 1)[:-2] + "15"
    ),
    "the quarter before": lambda: with_column(rows(CLEAN), 4, "prev_date", lambda q: str(q - 1)),
    "own dates under a header of publication": lambda: beside(
        rows(CLEAN[NAMES[:2]]), rows(RATE[::-1], header="as of")
    ),
    "a fiscal year besides": lambda: with_column(
        in_two_columns(lambda q: q.year, lambda q: q.quarter),
        1,
        "fiscal_year",
        lambda q: (q + 1).year,
    ),
    "an early close": lambda: rows(
        CLEAN, lambda q: last_day(q) + (" 13:00" if q.year == 2004 else " 16:00")
    ),
    "a header that spells out the quarters": lambda: rows(CLEAN, str, "Quarter (Jul-Sep, Oct-Dec)"),
    "no end": lambda: with_column(rows(CLEAN), 4, "valid_to", lambda q: "9999-12-31 23:00:00"),
    "Chinese": lambda: rows(CLEAN, lambda q: f"{q.year}\u5e74\u7b2c{q.quarter}\u5b63\u5ea6"),
    "Korean": lambda: rows(CLEAN, lambda q: f"{q.year}. {q.start_time.month}. 1."),
    "SAS": lambda: rows(CLEAN, lambda q: f"{q.start_time:%d%b%Y:00:00:00}".upper()),
    "Stata's days with a point": lambda: rows(CLEAN, lambda q: float(days_since("1960-01-01")(q))),
    "vintages": lambda: with_column(rows(CLEAN), 0, "vintage", lambda q: first_day(q + 1)),
    "an end that is the next start": lambda: with_column(
        rows(CLEAN, first_day, "start"), 1, "end", lambda q: first_day(q + 1)
    ),
    "fiscal quarters beside dates": lambda: with_column(
        rows(CLEAN, first_day), 0, "Fiscal quarter", lambda q: str(q + 3)
    ),
    **{
        zone: lambda zone=zone: rows(CLEAN, in_utc(zone))
        for zone in ("Europe/Madrid", "Europe/London", "Asia/Kolkata", "Pacific/Auckland")
    },
    "New York": lambda: rows(CLEAN, in_utc("America/New_York")),
    "an offset of zero": lambda: rows(CLEAN, in_utc("Asia/Tokyo", "%Y-%m-%d %H:%M:%S+00:00")),
    "no zone, in a workbook": lambda: xlsx(
        {"a": rows(CLEAN, lambda q: pd.Timestamp(in_utc("Europe/Rome", "%Y-%m-%d %H:%M")(q)))}
    ),
    **{
        f"the last day at {time}": lambda time=time: rows(CLEAN, lambda q: last_day(q) + time)
        for time in ("T23:59:59Z", "T12:00:00Z", " 16:00", "T23:00:00+01:00")
    },
    **{
        f"days since {origin} to the {edge.__name__}": lambda o=origin, e=edge: rows(
            CLEAN, days_since(o, e)
        )
        for origin in ("1899-12-30", "1960-01-01", "1970-01-01")
        for edge in (first_day, last_day)
    },
    "Stata's days under another header": lambda: rows(CLEAN, days_since("1960-01-01"), "daten"),
    "MATLAB": lambda: rows(CLEAN, lambda q: q.start_time.toordinal() + 366),
    "milliseconds": lambda: rows(CLEAN, lambda q: int(1000 * q.start_time.timestamp())),
    "years as headings": lambda: with_rows(rows(CLEAN, last_day), lambda year: [year]),
    "years above bare quarters": lambda: with_rows(
        rows(CLEAN, lambda q: f"Q{q.quarter}"), lambda year: [year, 1, 2, 3]
    ),
    "years for first quarters": lambda: rows(
        CLEAN, lambda q: q.year if q.quarter == 1 else f"Q{q.quarter}"
    ),
    "years among serial days": lambda: with_rows(
        rows(CLEAN, days_since("1899-12-30")), lambda year: [year]
    ),
    "totals": lambda: with_rows(rows(CLEAN), after=totals),
    "totals across": lambda: across(
        with_rows(rows(CLEAN, lambda q: f"{q.year}|T{q.quarter}"), after=totals)
    ),
    "fourths": lambda: rows(CLEAN, lambda q: f"{q.year}.{q.quarter}/4"),
    "fourths across": lambda: across(rows(CLEAN, lambda q: f"{q.year} {q.quarter}/4")),
    "fourths beside years": lambda: in_two_columns(lambda q: q.year, lambda q: f"{q.quarter}/4"),
    **{
        f"{spelt(CLEAN.index[0])}{mark}": lambda s=spelt, m=mark: rows(CLEAN, marked(s, m))
        for spelt in (str, first_day, lambda q: f"{q.year}/{q.quarter:02}")
        for mark in ("p", " p/", " (r)", "*", " 1/", " /p1", " #", " [provisional]")
    },
    "a marked year": lambda: in_two_columns(
        marked(lambda q: str(q.year), "p"), marked(lambda q: str(q.quarter), " r/")
    ),
    "a marked year across": lambda: across(
        in_two_columns(marked(lambda q: str(q.year), " (P)"), lambda q: f"T{q.quarter}", ("", ""))
    ),
}


@pytest.mark.parametrize("name", SAME)
def test_gives_the_clean_table(name):
    assert_clean(read(SAME[name]()))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("own dates", "'short_rate' has its dates in column 5 ('date')."),
        ("date in column 0", "'real_gdp' has its dates in column 2 ('ref')."),
        ("Europe/London", "local midnights in universal time"),
        ("days since 1970-01-01 to the first_day", "days since 1970, as R counts them"),
        ("the last day at  16:00", "If their time is a local midnight"),
        ("totals", "Totals such as '1996|6 Meses' are left out."),
    ],
)
def test_says_what_it_decided(name, words):
    assert words in " ".join(read(SAME[name]()).notes)


@pytest.mark.parametrize(
    "name", ["own dates", "Europe/Madrid", "days since 1960-01-01 to the first_day"]
)
def test_a_raw_series_is_dated_in_the_same_way(name):
    source = Source(provider="file", id="s", column="short_rate")
    assert np.allclose(read_series(csv(SAME[name]()), "mine", source)["1996Q1":], RATE)


def test_a_dataframe_in_universal_time():
    times = CLEAN.index.to_timestamp().tz_localize("Europe/Madrid")
    for index in (times, times.tz_convert("UTC")):
        assert_clean(read_input(CLEAN.set_axis(index), NAMES, None))


def test_dates_that_disagree_are_left_to_the_user():
    table = with_column(rows(CLEAN, lambda q: first_day(q + 1)), 1, "quarter", str)
    with pytest.raises(InputError, match="--column date=#1 or --column date=#2"):
        read(table)
    assert_clean(read(table, columns={"date": "#2"}))
    assert_clean(read(table, columns={"date": "quarter"}))


REFUSED = {
    **{
        f"fiscal years|{name}": lambda form=form: in_two_columns(
            lambda q: fiscal_year(form, q), lambda q: f"Q{(q - 1).quarter}"
        )[:45]
        for name, form in FISCAL.items()
    },
    "fiscal years|in one column": lambda: rows(
        CLEAN, lambda q: f"Q{(q - 1).quarter} {fiscal_year('{}-{:02}', q)}"
    ),
    "fiscal years|by their header": lambda: in_two_columns(
        lambda q: (q + 1).year, lambda q: f"Q{(q + 1).quarter}", ("Fiscal year", "Quarter")
    ),
    "fiscal years|by their months": lambda: in_two_columns(
        lambda q: (q - 1).year, lambda q: (q - 1).quarter, ("Year (April-March)", "Quarter")
    ),
    "disagree|a familiar header": lambda: with_column(
        rows(CLEAN, last_day, "Quarter ending"), 0, "Quarter", lambda q: str(q + 1)
    ),
    "'144' is not a date": lambda: beside(rows(MONTHLY), rows(GDP, lambda q: q.ordinal + 40)),
    "fiscal years|across": lambda: across(
        in_two_columns(lambda q: fiscal_year("{}-{:02}", q), lambda q: f"Q{(q - 1).quarter}")
    ),
    "fiscal years|of one series": lambda: beside(
        rows(MONTHLY), rows(GDP, lambda q: f"FY{(q + 1).year} Q{(q + 1).quarter}")
    ),
    "could be days since 1900.*1960.*1970": lambda: rows(
        CLEAN, lambda q: days_since("1970-01-01")(q) + 45 + 1000
    ),
    "'1996 kv. 1' is not a date": lambda: beside(
        rows(MONTHLY), rows(GDP, lambda q: f"{q.year} kv. {q.quarter}", "")
    ),
    "'2019Q1 .f.' is not a date": lambda: rows(CLEAN, marked(str, " (f)")),
    "'1996 IIII' is not a date": lambda: rows(CLEAN, lambda q: f"{q.year} {'I' * q.quarter}"),
}


@pytest.mark.parametrize("words", REFUSED)
def test_is_refused_by_name(words):
    with pytest.raises(InputError, match=words.partition("|")[0]):
        read(REFUSED[words]())


def test_fiscal_quarters_of_pandas():
    fiscal = CLEAN.set_axis(CLEAN.index.asfreq("Q-MAR"))
    with pytest.raises(InputError, match="fiscal quarters"):
        read_input(fiscal, NAMES, None)
    assert_clean(read_input(fiscal.set_axis(fiscal.index.asfreq("Q")), NAMES, None))


def test_a_title_that_speaks_of_fiscal_years():
    table = [["By fiscal year"], *rows(CLEAN)]
    assert [each.severity for each in read(table).findings] == ["weak"]
    assert not read(table, columns={"date": "date"}).findings


def test_a_raw_series_keeps_the_column_that_is_headed_as_dates():
    days = pd.bdate_range("2001-01-01", "2002-12-31")
    table = [
        ["Value date", "Date", "rate"],
        *([day + pd.Timedelta(days=2), day, 1] for day in days),
    ]
    found = read_series(csv(table), "mine", Source(provider="file", id="s", column="rate"))
    assert found.index.equals(days.to_period("D"))

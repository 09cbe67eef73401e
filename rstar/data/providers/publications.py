"""Other institutions' estimates of US r*: whose each is, what it measures, and where it is."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import pandas as pd

from rstar.data.providers import publication_layouts as layouts
from rstar.data.providers.layouts import read_series
from rstar.data.recipes import Source
from rstar.errors import InputError

ECONOMY = "us"  # the only economy that these publications cover
INFLATION_GOAL = 2.0  # the Federal Reserve's, in percent
GOAL_SINCE = 2012
LARGEST = 90  # percent. More is a code or another unit. A short-run rate reached -34 in 2020

Reader = Callable[[bytes, str], pd.DataFrame]  # of a file's content and its name


@dataclass(frozen=True)
class Publication:
    key: str
    owner: str
    concept: str
    horizon: str
    source: Source  # the provider `file` if it has no stable address
    read: Reader
    is_nominal: bool = False
    deflator: Source | None = None  # expected inflation from the same survey
    is_charted: bool = True


@dataclass(frozen=True)
class Figure:
    """A publication as it was read, in real terms."""

    publication: Publication
    table: pd.DataFrame  # by day or quarter: value, and perhaps low, high and nominal
    note: str = ""  # on how it was made real, and on rows that were skipped
    is_counterpart: bool = False  # the authors' own result for the reported model

    def record(self) -> dict[str, object]:
        """Return the latest value with its labels."""
        latest = self.table.iloc[-1].dropna()
        labels = ("key", "owner", "concept", "horizon")
        return {
            **{name: getattr(self.publication, name) for name in labels},
            "date": str(self.table.index[-1]),
            "real": latest["value"],
            "band_68_low": latest.get("low"),
            "band_68_high": latest.get("high"),
            "nominal": latest.get("nominal"),
            "note": self.note,
        }

    def by_quarter(self) -> pd.Series:
        """Return each quarter's last value."""
        return self.table["value"].groupby(self.table.index.asfreq("Q")).last()


def _survey(name: str) -> Source:
    folder = "/-/media/frbp/assets/surveys-and-data/survey-of-professional-forecasters/data-files"
    file = f"median_{name.lower()}_level"
    return Source(provider="philfed", id=name, path=f"{folder}/files/{file}.xlsx", save_as=file)


def _authors_file(name: str, extension: str) -> Source:
    path = f"/FRBNY-DSGE/rstarBrookings2017/master/update/{name}.{extension}"
    return Source(provider="github", id=name, path=path)


_one_sided = partial(layouts.new_york_hlw, economy=ECONOMY)


def read_survey(source: Source, content: bytes, name: str) -> pd.DataFrame:
    return read_series(content, name, source).to_frame("value")


_BILL10 = _survey("BILL10")
_FOMC = Source(provider="fred", id="FEDTARMDLR")
_DKW = Source(
    provider="frb",
    id="DKW_updates",
    path="/econres/notes/feds-notes/DKW_updates.csv",
    column="exp.real.short.rate.5f5",
)
_TIPS = Source(
    provider="frb",
    id="feds200805",
    path="/data/yield-curve-tables/feds200805.csv",
    column="TIPS5F5",
)
_DSGE_HORIZONS = {"30Y": "30 years ahead", "10Y": "10 years ahead", "5Y": "5 years ahead"}

PUBLICATIONS = [
    *(
        Publication(
            key,
            f"New York Fed ({authors.replace('_', '-')})",
            "natural rate, one-sided",
            "long run",
            Source(provider="nyfed", id=f"{authors}_current_estimates"),
            _one_sided,
        )
        for key, authors in {"hlw": "Holston_Laubach_Williams", "lw": "Laubach_Williams"}.items()
    ),
    Publication(
        "nyfed-var",
        "New York Fed (VAR)",
        "trend of the real bill rate",
        "long run",
        _authors_file("TVAR_Comparison", "xlsx"),
        layouts.new_york_var,
    ),
    *(
        Publication(
            f"nyfed-dsge-{sheet.lower()}",
            "New York Fed (DSGE)",
            "natural rate",
            horizon,
            _authors_file("DSGE_Rstar_Vintages", "xls"),
            partial(layouts.new_york_dsge, sheet),
            is_charted=sheet == "30Y",
        )
        for sheet, horizon in (_DSGE_HORIZONS | {"Short-run": "short run"}).items()
    ),
    Publication(
        "lubik-matthes",
        "Richmond Fed (Lubik-Matthes)",
        "a VAR's forecast of the real rate",
        "5 years ahead",
        Source(
            provider="richmond",
            id="lubik_matthes_natural_rate_interest",
            path="/-/media/RichmondFedOrg/research/economists/bios/data/"
            "lubik_matthes_natural_rate_interest.xlsx",
        ),
        layouts.lubik_matthes,
    ),
    Publication(
        "zaman",
        "Cleveland Fed (Zaman)",
        "equilibrium real rate, two-sided",
        "long run",
        Source(provider="file", id="Stars_Zaman"),  # each release has a new name
        layouts.zaman,
    ),
    Publication(
        "fomc",
        "FOMC",
        "median projection of the funds rate",
        "longer run",
        _FOMC,
        partial(layouts.by_day, _FOMC),
        is_nominal=True,
    ),
    Publication(
        "spf",
        "Philadelphia Fed (SPF)",
        "median forecast of the bill rate",
        "mean of 10 years",
        _BILL10,
        partial(read_survey, _BILL10),
        is_nominal=True,
        deflator=_survey("PCE10"),
    ),
    Publication(
        "dkw",
        "Federal Reserve Board (D'Amico-Kim-Wei)",
        "expected real short rate",
        "5 to 10 years ahead",
        _DKW,
        partial(layouts.by_day, _DKW),
    ),
    Publication(
        "tips",
        "Federal Reserve Board (TIPS)",
        "forward rate, with its premiums",
        "5 to 10 years ahead",
        _TIPS,
        partial(layouts.by_day, _TIPS),
        is_charted=False,
    ),
]
WHERE_TO_SAVE = {"zaman": "https://github.com/zamansaeed/macrostars"}  # files with no stable URL


def checked(table: pd.DataFrame, name: str) -> pd.DataFrame:
    """Return the table, or refuse it if it is empty, not in percent, or dated in the future."""
    if table.empty:
        raise InputError(f"{name} has no values.")
    size = table.abs().max(axis=1)
    if size.max() > LARGEST:
        raise InputError(
            f"{name} has no rate in percent for {size.idxmax()}, but a size of {size.max():g}."
        )
    if table.index[-1].start_time > pd.Timestamp.now():
        raise InputError(f"{name} has a value for {table.index[-1]}, which is in the future.")
    return table


def in_real_terms(
    publication: Publication, table: pd.DataFrame, expected: pd.DataFrame | None
) -> Figure:
    """Return a real figure. From a nominal one, subtract `expected` inflation or the Fed's goal."""
    notes = []
    if skipped := table.attrs.get(layouts.UNDATED):
        notes.append(f"Rows without a date are skipped: {skipped}.")
    if publication.is_nominal:
        nominal = table["value"]
        if publication.deflator and expected is not None and nominal.index[-1] in expected.index:
            inflation = expected["value"].reindex(nominal.index)
            words = f"the same survey's expected inflation ({publication.deflator.id})"
        else:
            inflation = pd.Series(INFLATION_GOAL, nominal.index)[nominal.index.year >= GOAL_SINCE]
            words = f"the {INFLATION_GOAL:g} percent inflation goal"
            if publication.deflator:
                words += f", for want of the survey's {publication.deflator.id}"
        table = pd.DataFrame({"value": nominal - inflation, "nominal": nominal}).dropna()
        if table.empty:
            raise InputError(f"it ends before {GOAL_SINCE}, when there was no inflation goal yet.")
        notes.append(f"The nominal {nominal.iloc[-1]:.2f}, less {words}.")
    return Figure(publication, table, " ".join(notes))


def counterpart(workbook: Source, content: bytes, name: str, economy: str) -> Figure:
    """Return the New York Fed's own r* from the workbook that supplies an economy's inputs."""
    publication = next(each for each in PUBLICATIONS if each.source == workbook)
    table = layouts.new_york_hlw(content, name, economy)
    return Figure(publication, table, is_counterpart=True)

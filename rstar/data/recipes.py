"""The `series` section of an economy's config: where data come from, and the steps on them."""

import re
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from rstar.data.frequency import to_period
from rstar.errors import nearest
from rstar.schema import Section, quarter_text


def _file_safe(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.+@-]{0,119}", name) or ".." in name:
        raise ValueError(f"'{name}' names a file, so it may hold only letters, digits and _ . + -")
    return name


def _period(value: object) -> str:
    if value == "last" or re.fullmatch(r"\d{4}-(0[1-9]|1[0-2])", str(value)):
        return str(value)
    return quarter_text(value)


Name = Annotated[str, AfterValidator(_file_safe)]
When = Annotated[str, BeforeValidator(_period)]  # a quarter, a month like 2001-05, or "last"
Provider = Literal[
    "fred", "ecb", "awm", "ons", "boe", "statcan", "boc", "nyfed", "oecd", "bis", "imf", "eurostat",
    "frb", "frbsf", "philfed", "richmond", "github", "url", "file",
]  # fmt: skip
SITES = {  # the providers that only serve files, each at its `path`
    "frb": "www.federalreserve.gov",
    "frbsf": "www.frbsf.org",
    "philfed": "www.philadelphiafed.org",
    "richmond": "www.richmondfed.org",
    "github": "raw.githubusercontent.com",
}


class Source(Section):
    provider: Provider
    id: Name
    path: str | None = None  # its meaning depends on the provider: see providers/addresses.py
    column: str | None = None  # in a file that holds several series
    sheet: str | None = None  # in a workbook that holds the series more than once
    save_as: Name | None = None  # when two sources share an id

    @property
    def name(self) -> str:
        """The name of its file in rawData/, without the extension."""
        return self.save_as or self.id

    @property
    def title(self) -> str:
        """The series' name in messages about values, and in `accept` and `override`."""
        return f"{self.id}/{self.column}" if self.column else self.id

    @model_validator(mode="after")
    def _has_path(self) -> Self:
        if (
            self.provider in ("ons", "oecd", "bis", "imf", "eurostat", *SITES, "url")
            and not self.path
        ):
            raise ValueError(f"a source from {self.provider} needs a 'path'")
        if self.provider in SITES and not str(self.path).startswith("/"):
            raise ValueError(f"the 'path' of a file on {SITES[self.provider]} must start with /")
        if self.provider == "url" and not re.match(r"https?://", str(self.path)):
            raise ValueError("the 'path' of a url must start with http:// or https://")
        return self


class Join(Section):
    earlier: str  # the series to use before `at`
    at: When


class Centre(Section):
    over: tuple[When, When]  # its first and last date
    mean: float = 0.0


class Step(Section):
    """One step of a recipe, with exactly one key. A key without a value may be a bare word."""

    quarterly: Literal["mean", "day_weighted_mean", "month_end", "changes"] | None = None
    monthly: Literal["mean", "month_end"] | None = None
    switch: Join | None = None
    splice: Join | None = None
    since: When | None = None
    until: When | None = None
    blank: tuple[When, When] | None = None  # its first and last date
    starts_with: str | None = None  # drop values from over a year before this series starts
    seasonal: Literal["seats", "x11", "moving_average"] | None = None
    scale: float | None = None
    percent: Literal[True] | None = None  # for a share that may come as a fraction
    change: int | None = Field(default=None, ge=1, le=400)
    centre: Centre | None = None
    divide_by: str | None = None
    multiply_by: str | None = None
    log: Literal[True] | None = None
    exp: Literal[True] | None = None
    inflation: Literal[True] | None = None
    cumulate: Literal[True] | None = None
    compound: Literal[True] | None = None
    expectations: Literal[True] | None = None
    rate_365: Literal[True] | None = None
    rate_360: Literal[True] | None = None

    @property
    def operand(self) -> str | None:
        """The series that the step divides or multiplies by."""
        return self.divide_by or self.multiply_by

    @model_validator(mode="before")
    @classmethod
    def _bare_word(cls, value: Any) -> Any:
        return {value: True} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _one_thing(self) -> Self:
        if len(self.model_dump(exclude_none=True)) != 1:
            raise ValueError("a step does exactly one thing; give each its own line")
        spans = (*(self.blank or ()), *(self.centre.over if self.centre else ()))
        if "last" in (self.since, self.until, *spans):
            raise ValueError("'last' is for switch and splice only")
        if self.blank and to_period(self.blank[0]).start_time > to_period(self.blank[1]).end_time:
            raise ValueError("write `blank: [first date, last date]`")
        return self


class Recipe(Section):
    sources: tuple[Source, ...] = ()  # in order of preference
    base: str | None = Field(default=None, alias="from")  # another series, instead of sources
    steps: tuple[Step, ...] = ()
    alternatives: Literal["first", "newest", "link"] = "first"
    historical: bool = False  # only its past is used, so it is never stale
    optional: bool = False  # few models need the series, so `fetch` only warns if it fails
    stale_after_days: int | None = Field(default=None, ge=1)
    missing_months: int = Field(default=0, ge=0, le=2)  # that a quarter's mean may skip
    note: str | None = None  # shown whenever the series is used
    fallbacks: tuple[str, ...] = ()  # finished series that may replace this one, best first
    cover: str | None = None  # link fallbacks on until this other series' dates are covered
    label: str | None = None  # describes the series in a message about a fallback

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if bool(self.sources) == bool(self.base):
            raise ValueError("give either 'sources' or 'from'")
        return self

    def also_takes(self, source: Source, current: Source) -> bool:
        """Whether a source is wanted even though an earlier one is up to date.

        A series that has moved to another dataflow looks up to date in the old one for months.
        """
        has_moved = self.alternatives == "link" and source.provider == current.provider
        return has_moved or self.alternatives == "newest"

    def spans(self) -> list[str]:
        """Return the series whose dates the recipe uses, but not their values."""
        return [name for name in (self.cover, *(s.starts_with for s in self.steps)) if name]

    def uses(self) -> list[str]:
        """Return the series whose values the recipe uses."""
        joins = [join.earlier for s in self.steps if (join := s.switch or s.splice)]
        return [name for name in (self.base, *joins, *(s.operand for s in self.steps)) if name]


def needed(
    recipes: Mapping[str, Recipe], names: Iterable[str], fallbacks: bool = True
) -> list[str]:
    """Return these series and all that they are made from, each after its ingredients."""
    order: dict[str, None] = {}

    def visit(name: str, path: tuple[str, ...]) -> None:
        if name in path or len(path) > 100:
            raise ValueError(f"series are made from each other: {' -> '.join([*path, name])}")
        if name not in recipes:
            user = f"'{path[-1]}' uses '{name}', but there" if path else f"for '{name}' there"
            raise ValueError(f"{user} is no such series. {nearest(name, recipes).rstrip('.')}")
        if name not in order:
            recipe = recipes[name]
            others = recipe.fallbacks if fallbacks else ()
            for ingredient in (*recipe.uses(), *recipe.spans(), *others):
                visit(ingredient, (*path, name))
            order[name] = None

    for name in names:
        visit(name, ())
    return list(order)

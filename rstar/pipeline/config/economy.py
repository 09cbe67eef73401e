"""An economy's config: its data, its sample, and the models that `update` runs for it."""

import re
from collections.abc import Mapping, Set
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from rstar.assessment.policy_records import BankRange
from rstar.data.checks.rulings import Acceptance, Override, Rulings
from rstar.data.reading.choices import InputTable
from rstar.data.recipes import Recipe, needed
from rstar.errors import InputError
from rstar.models.base.chart_style import ChartStyle
from rstar.pipeline.config.tables import HLW, LW, MACRO, RATES, STANDARD, TRENDS, Layout, Origin
from rstar.schema import Identifier, Quarter, Section, validate

DEFAULT_MODEL = "hlw2023"
HEADLINE = "headline"  # the first of an economy's `models`
ALIASES = {"gb": "uk"}
_QUOTED_KEYS = ("name", "inflation_target", "rate_set_elsewhere", "bank_range", "charts")


class Economy(Section):
    name: str | None = None
    group: Literal["advanced", "emerging"] | None = None  # for the medians of the world page
    inflation_target: float | None = None  # percent a year
    rate_set_elsewhere: str | None = None  # why its policy rate is not its own; follows a colon
    bank_range: BankRange | None = None
    charts: ChartStyle = Field(default_factory=ChartStyle)  # of the report
    start: Quarter | None = None  # of the HLW family's sample
    covid: Annotated[list[float], Field(min_length=12, max_length=12)] | None = None
    recessions: tuple[tuple[Quarter, Quarter], ...] = ()  # first and last quarter of each
    models: tuple[str, ...] = Field(default=(DEFAULT_MODEL,), min_length=1)  # that `update` runs
    default_model: str = DEFAULT_MODEL  # of a command without --model; or HEADLINE
    source: Origin = "providers"  # of `update`'s HLW inputs
    jump: float = Field(default=0.25, gt=0)  # a change that `update` flags, in points
    settings: dict[str, dict[str, Any]] = Field(default_factory=dict)  # by model
    input: InputTable | None = None  # one table of the user's, in place of `series`
    series: dict[str, Recipe] = Field(default_factory=dict)
    # The next three are used by `layouts`.
    extra_columns: tuple[str, ...] = ()  # of macro.data.XX.csv
    trend_columns: tuple[str, ...] = ()  # of trends.data.XX.csv
    tables: dict[Identifier, tuple[str, ...]] = Field(default_factory=dict)  # extra tables' columns
    accept: tuple[Acceptance, ...] = ()  # values that look wrong, and are right
    override: tuple[Override, ...] = ()  # raw values that are wrong

    @model_validator(mode="before")
    @classmethod
    def _defaults_for_input_table(cls, values: Any) -> Any:
        """With `input`, drop the keys for downloaded data, and default to hlw-bayes."""
        if not (isinstance(values, dict) and values.get("input")):
            return values
        if values.get("override"):
            raise ValueError("`override` is for downloaded data. With `input`, correct the table")
        fetched = ("series", "extra_columns", "trend_columns", "tables", "source")
        kept = {key: value for key, value in values.items() if key not in fetched}
        return {"models": ["hlw-bayes"], "default_model": HEADLINE, **kept}

    @field_validator("series", mode="before")
    @classmethod
    def _drop_null_series(cls, series: Any) -> Any:
        """Drop any series set to `null`, which is how a config removes an inherited series."""
        if not isinstance(series, dict):
            return series
        return {name: recipe for name, recipe in series.items() if recipe is not None}

    @model_validator(mode="after")
    def _series_exist(self) -> Self:
        columns = [name for layout in self.layouts.values() for name in layout.columns]
        needed(self.series, [*self.series, *self.extra_columns, *self.trend_columns, *columns])
        if taken := self.tables.keys() & {layout.name for layout in STANDARD}:
            raise ValueError(f"tables: there is a table '{min(taken)}' already")
        return self

    @model_validator(mode="after")
    def _bank_range_can_be_made_real(self) -> Self:
        if self.bank_range and self.bank_range.nominal and self.inflation_target is None:
            raise ValueError("bank_range: a nominal range needs the config's `inflation_target`")
        return self

    @property
    def layouts(self) -> dict[str, Layout]:
        """The tables by name: the standard ones, and those under `tables` that have a recipe."""
        known = self.series.keys()
        macro = [name for name in (*MACRO.columns, *self.extra_columns) if name in known]
        rates = tuple(name for name in RATES.columns if name in known)
        has_rates = {*rates, *RATES.optional} == {*RATES.columns}
        layouts = [
            HLW if known >= {*HLW.columns} else replace(HLW, columns=()),
            LW,
            replace(MACRO, columns=tuple(macro)),
            replace(TRENDS, columns=self.trend_columns),
            replace(RATES, columns=rates if has_rates else ()),
            *(
                Layout(name, columns, is_on_demand=True, replaces=MACRO.name)
                for name, columns in self.tables.items()
                if known & {*columns}  # a config may have replaced all the series
            ),
        ]
        return {layout.name: layout for layout in layouts}

    def layout(self, table: str) -> Layout:
        """Return a table's layout. A table that the config does not know has no columns."""
        return self.layouts.get(table, Layout(table))

    @property
    def main_layout(self) -> Layout:
        """The table of output, inflation and the short rate, which the default models read."""
        return self.layout(HLW.name)

    @property
    def core_layout(self) -> Layout:
        """The table that the economy contributes to the core, if it is a member."""
        return self.layout(RATES.name)

    def table_for(self, usual: Layout, columns: Set[str]) -> str:
        """Return the table that has a model's columns. `usual` is the method's default table."""
        if columns.isdisjoint(self.extra_columns):
            for layout in self.layouts.values():
                if layout.replaces == usual.name and columns <= {*layout.columns}:
                    return layout.name
        return usual.fallback if usual.fallback and not usual.columns else usual.name

    @property
    def rulings(self) -> Rulings:
        return Rulings(self.accept, self.override)

    def with_quoted_values(self, values: Mapping[str, Any]) -> "Economy":
        """Return a copy with the Python interface's `config=` values, which a report quotes."""
        if not isinstance(values, Mapping) or values.keys() - _QUOTED_KEYS:
            raise InputError(
                f"config: give a dictionary with some of the keys {', '.join(_QUOTED_KEYS)}."
            )
        quoted = {**self.model_dump(include={*_QUOTED_KEYS}), **values}
        checked = validate(Economy, quoted, "config")
        return self.model_copy(update={key: getattr(checked, key) for key in values})

    def file_values(self) -> dict[str, Any]:
        """Return the values of an equivalent config file that extends nothing."""
        values = self.model_dump(mode="json", by_alias=True, exclude_defaults=True)
        defaults = {"models": list(self.models), "default_model": self.default_model}
        return values | defaults if self.input else values  # they differ with `input`


def economy_code(text: str) -> str:
    """Validate a code and return it in lower case. The code becomes part of file names."""
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,31}", text):
        raise InputError(f"'{text}' is not an economy code. Use letters and digits, such as us.")
    return text.lower()

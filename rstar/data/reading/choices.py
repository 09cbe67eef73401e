"""The user's choices for a file: its sheet, its headers, and the series to seasonally adjust."""

from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, StringConstraints, model_validator

from rstar.data.standard import measure_in_a_table
from rstar.errors import InputError
from rstar.schema import Section, validate

DATE = "date"  # in `columns`, it names the column of dates

_Text = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1),
    BeforeValidator(lambda value: str(value) if isinstance(value, int | float) else value),
]


def _names(given: object) -> object:
    """Return the names in a list, or in a text with commas."""
    if not isinstance(given, Iterable) or isinstance(given, Mapping):
        return given
    texts = [given] if isinstance(given, str) else given
    names = (name.strip() for text in texts for name in str(text).split(","))
    return tuple(dict.fromkeys(filter(None, names)))


class Choices(Section):
    sheet: Annotated[str, BeforeValidator(str)] | None = None
    columns: dict[_Text, _Text] = Field(default_factory=dict)  # each series' header
    adjust: Annotated[tuple[str, ...], BeforeValidator(_names)] = ()
    # The choices for an earlier file. They apply where this file has the same sheet and headers.
    earlier: "Choices | None" = Field(default=None, exclude=True)

    def record(self) -> dict[str, Any]:
        """Return the choices that were made, as they are stored in JSON."""
        return self.model_dump(mode="json", include={*Choices.model_fields}, exclude_defaults=True)

    def with_fallback(self, earlier: "Choices") -> "Choices":
        return self.model_copy(update={"earlier": earlier})

    def merged_with_earlier(self, sheet: str | None, fits: Callable[[str, str], bool]) -> "Choices":
        """Return these choices plus the earlier ones for which `fits(series, header)` is true."""
        earlier = self.earlier or Choices()
        kinds = {measure_in_a_table(series).kind for series in self.columns} - {"other"}
        kept = {
            series: header
            for series, header in earlier.columns.items()
            if measure_in_a_table(series).kind not in kinds and fits(series, header)
        }
        return Choices(
            sheet=sheet, columns=kept | self.columns, adjust=self.adjust or earlier.adjust
        )

    def overridden_by(self, later: "Choices") -> "Choices":
        return Choices(
            sheet=later.sheet or self.sheet,
            columns=self.columns | later.columns,
            adjust=(*self.adjust, *later.adjust),
        )


class InputTable(Choices):
    """The table that an economy's config names. Its path alone is short for {file: ...}."""

    file: _Text

    @model_validator(mode="before")
    @classmethod
    def _expand_shorthand(cls, given: Any) -> Any:
        return {"file": given} if isinstance(given, str) else given


def choices_of(sheet: object = None, columns: object = None, adjust: object = None) -> Choices:
    """Return the choices in a call's arguments, or refuse them."""
    given = {"sheet": sheet, "columns": columns or {}, "adjust": () if adjust is None else adjust}
    return validate(Choices, given, "The options")


def parse_columns(assignments: Iterable[str]) -> dict[str, str]:
    """Return the headers by series, from texts like real_gdp=PIB."""
    columns: dict[str, str] = {}
    for text in assignments:
        name, _, header = (part.strip() for part in text.partition("="))
        if not (name and header):
            raise InputError(f"--column takes SERIES=HEADER, as in real_gdp=GDP, and not '{text}'.")
        if columns.setdefault(name, header) != header:
            raise InputError(f"--column gives two headers for {name}. Keep one.")
    return columns

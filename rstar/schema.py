"""What all config sections share: strict, frozen records, and errors that name the key."""

import datetime
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated, Any, TypeVar, get_args

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    StringConstraints,
    ValidationError,
    model_validator,
)

from rstar.errors import InputError, nearest

MAX_NESTING = 50  # levels in a config, or parts in a dotted key


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


class ValueSection(Section):
    """A section for which a value alone is short for {value: ...}."""

    @model_validator(mode="before")
    @classmethod
    def _expand_shorthand(cls, given: Any) -> Any:
        return given if isinstance(given, dict) else {"value": given}


SectionType = TypeVar("SectionType", bound=Section)


def quarter_text(value: object) -> str:
    """Return a quarter in the standard form, such as 1961Q1. A day or a month means its quarter."""
    if iso := re.fullmatch(
        r"([12]\d{3})-(\d\d)(?:-(\d\d)(?:[ T][\d:.+Z-]+)?)?", str(value).strip()
    ):
        with suppress(ValueError):
            day = datetime.date(int(iso[1]), int(iso[2]), int(iso[3] or 1))
            return f"{day.year}Q{(day.month + 2) // 3}"
    match = re.fullmatch(r"([12]\d{3})\s*(?:-?Q|:)([1-4])", str(value).strip().upper())
    if not match:
        raise ValueError(f"'{value}' is not a quarter; write it like 1961Q1")
    return f"{match[1]}Q{match[2]}"


Quarter = Annotated[str, BeforeValidator(quarter_text)]
# For an entry that `off` removes.
Switchable = BeforeValidator(lambda v: None if v is False or v in ("off", "none", "None") else v)
Span = Annotated[tuple[Quarter, Quarter] | None, Switchable]  # its first and last quarter
Identifier = Annotated[str, StringConstraints(pattern=r"^\w{1,60}$")]  # safe in a file's name


def validate(section: type[SectionType], values: Mapping[str, Any], origin: str) -> SectionType:
    """Build a section, or list all that is wrong with the values that came from `origin`."""
    try:
        return section.model_validate(values)
    except ValidationError as error:
        lines = []
        for problem in error.errors():
            path = [str(part) for part in problem["loc"]]
            key = ".".join(path)
            if problem["type"] == "extra_forbidden":
                lines.append(f"unknown key '{key}'. {nearest(path[-1], _keys(section, path[:-1]))}")
            elif problem["type"] == "missing":
                lines.append(f"'{key}' is missing.")
            elif problem["type"] == "value_error":
                lines.append(
                    f"{key}{': ' if key else ''}{problem['ctx']['error']}.".replace("?.", "?")
                )
            elif problem["type"] == "too_long":
                count = len(problem["input"])
                most = problem["ctx"]["max_length"]
                lines.append(f"{key}: it has {count:,} entries, and may have at most {most:,}.")
            else:
                lines.append(f"{key}: {problem['msg']}, not {str(problem['input'])[:60]!r}.")
        raise InputError(f"{origin}: " + "\n  ".join(lines)) from None


def assign(values: Mapping[str, Any], dotted: str, value: Any) -> dict[str, Any]:
    """Return a copy with `value` at a dotted key. Mappings are merged, but {} clears one."""
    if dotted.count(".") >= MAX_NESTING:
        raise InputError(f"The key {dotted[:40]}... is over the limit of {MAX_NESTING} levels.")
    return dict(_merge(values, dotted.split("."), value))


def _merge(old: Any, path: list[str], value: Any) -> Any:
    if path:
        old = old if isinstance(old, dict) else {}
        return old | {path[0]: _merge(old.get(path[0]), path[1:], value)}
    if isinstance(old, dict) and isinstance(value, dict) and value:
        return old | {key: _merge(old.get(key), [], inner) for key, inner in value.items()}
    return value


def _keys(section: type[Section], path: list[str]) -> list[str]:
    """Return the keys that are valid at the end of a path into nested sections."""
    for part in path:
        if part in section.model_fields:
            section = _section_within(section.model_fields[part].annotation) or section
    return [field.alias or name for name, field in section.model_fields.items()]


def _section_within(annotation: object) -> type[Section] | None:
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(_section_within, get_args(annotation))), None)

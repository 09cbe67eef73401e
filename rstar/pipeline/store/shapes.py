"""The keys and types that readers need from each kind of stored record, in every version.

A record may have further keys. A key has a default if some version left it out.
"""

import datetime
from fnmatch import fnmatchcase
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from rstar.data.checks.faults import Fault
from rstar.findings import Severity, Verdict
from rstar.provenance import Provenance
from rstar.schema import Quarter

Day = Annotated[str, AfterValidator(datetime.date.fromisoformat)]
Moment = Annotated[str, AfterValidator(lambda text: datetime.date.fromisoformat(text[:10]))]
FileName = Annotated[str, Field(pattern=r"^[^/\\\x00]+$")]
StoredProvenance = Annotated[dict[str, Any], AfterValidator(Provenance.model_validate)]


class Shape(BaseModel):
    model_config = ConfigDict(strict=True, defer_build=True)


class _Download(Shape):
    fetched: Moment
    vintage: Day | None
    sha256: str


class _Failure(Shape):
    since: Moment
    reason: str
    given_up: bool = False


class _Manifest(Shape):
    files: dict[str, _Download] = Field(default_factory=dict)
    failing: dict[str, _Failure] = Field(default_factory=dict)
    rebased: dict[str, dict[str, float]] = Field(default_factory=dict)


class _Origin(Shape):
    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, str | float | bool | None]  # each fills a cell of the workbook

    series: str
    provider: str
    id: str
    file: FileName
    sha256: str
    fetched: Moment | None
    vintage: Day | None
    first: str
    last: str


class _Fault(Shape):
    model_config = ConfigDict(extra="allow")

    code: str
    grade: str
    series: str
    date: str
    value: float | None
    reason: str
    last: str | None
    excess: float = 0.0

    @model_validator(mode="after")
    def _can_be_read(self) -> Self:
        try:
            Fault.of(self.model_dump())
        except TypeError as error:  # an unknown key
            raise ValueError(error) from None
        return self


class _PreparedTable(Shape):
    source: Literal["providers", "nyfed"]
    sha256: str
    sources: list[_Origin]
    warnings: list[str]
    as_of: Day = ""
    stale: list[str] = Field(default_factory=list)
    held_back: list[str] = Field(default_factory=list)
    fallbacks: dict[str, list[str]] = Field(default_factory=dict)
    faults: dict[str, list[_Fault]] = Field(default_factory=dict)
    about: dict[str, list[str]] = Field(default_factory=dict)
    refused: dict[str, str] = Field(default_factory=dict)


class _Prepared(Shape):
    tables: dict[str, _PreparedTable]


class _Core(Shape):
    sha256: str
    members: dict[str, dict[str, Any]]
    troubles: dict[str, str]


class _Finding(Shape):
    code: str
    sentence: str
    remedy: str
    severity: Severity = "notice"
    subject: str = ""
    spoken: str = ""


class _TableLayout(Shape):
    index: str | None
    text: list[str]
    whole: list[str]


class RunShape(Shape):
    country: str | None
    model: str
    settings: dict[str, Any]
    seed: int
    draws: int
    parameters: dict[str, float]
    t_statistics: dict[str, float]
    log_likelihood: float | None
    input: str
    sources: list[_Origin]
    notes: list[str]
    warnings: list[str]
    input_sha256: str = ""
    input_choices: dict[str, Any] = Field(default_factory=dict)
    standard_errors: dict[str, float] = Field(default_factory=dict)
    references: list[str] = Field(default_factory=list)
    rstar_error: float | None = None
    findings: list[_Finding] = Field(default_factory=list)
    tables: dict[FileName, _TableLayout] = Field(default_factory=dict)


class _Release(Shape):
    number: int
    country: str
    models: dict[FileName, dict[str, Any]] = Field(min_length=1)
    files: dict[str, str]
    rulings: dict[str, list[str]] = Field(default_factory=dict)


class _Analysis(Shape):
    provenance: StoredProvenance | None = None


class _Reading(Shape):
    quarter: Quarter
    value: float


class _News(_Analysis):
    summary: str = Field(min_length=1)
    side: str
    old: _Reading
    new: _Reading
    causes: dict[str, float]
    since: str = ""
    old_verdict: Verdict | None = None


class _Statistics(Shape):
    rms: float


class _Revisions(_Analysis):
    statistics: _Statistics
    window: str = ""


class _Comparison(_Analysis):
    methods: dict[str, dict[str, Any]]
    left_out: dict[str, str]
    saved_then: dict[str, StoredProvenance] = Field(default_factory=dict)


_BY_NAME: dict[str, type[Shape]] = {
    "manifest.json": _Manifest,
    "prepared.*.json": _Prepared,
    "core.json": _Core,
    "release.json": _Release,
    "news.*.json": _News,
    "realtime.*.json": _Revisions,
    "compare.json": _Comparison,
}


def shape_of(name: str) -> type[Shape]:
    """Return the shape that a file of this name must have. For most, any mapping will do."""
    return next((shape for names, shape in _BY_NAME.items() if fnmatchcase(name, names)), Shape)

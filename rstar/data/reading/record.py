"""A table as it was read, with its notes and findings."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from rstar.data.checks.faults import Fault
from rstar.data.checks.rulings import Acceptance, Override
from rstar.data.files.names import key
from rstar.data.policy import PolicyData
from rstar.data.reading.choices import Choices
from rstar.data.standard import Route
from rstar.findings import Finding, Severity, sentences_of
from rstar.rerun import Rerun


@dataclass(frozen=True)
class AsRead:
    """What the source holds for one of the model's columns."""

    values: pd.Series  # named by the source's own header
    route: Route
    original: pd.Series  # before it was averaged or adjusted


@dataclass
class Input:
    name: str  # for messages
    table: pd.DataFrame  # one row for every quarter; a plain index if the source had no dates
    headers: list[str]  # all that the source has
    unread: list[str] = field(default_factory=list)  # the headers that no column came from
    notes: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    origins: list[dict[str, Any]] = field(default_factory=list)  # the raw files behind it
    left_out: list[str] = field(default_factory=list)  # why it lacks a wanted column
    as_read: dict[str, AsRead] = field(default_factory=dict)  # by column
    raw_faults: dict[str, list[Fault]] = field(default_factory=dict)  # by header
    sha256: str = ""  # of the whole file, with the choices
    choices: Choices = field(default_factory=Choices)  # those that applied to this file
    earlier_rows: int = 0  # before the sample's lags, which only some models read
    is_prepared: bool = False  # rstar made the table, so it is not the user's to edit
    offered: str = ""  # its headers as --column takes them, if a column is lacking
    rulings: list[Acceptance | Override] = field(default_factory=list)  # that apply to the sample
    depends_on: dict[str, str] = field(default_factory=dict)  # as in a result's provenance
    searched_headers: list[str] = field(default_factory=list)  # on unused sheets too
    policy: PolicyData = field(default_factory=PolicyData)

    @property
    def warnings(self) -> list[str]:
        return list(sentences_of(self.findings))

    def called(self, column: str) -> str:
        """Return a column's name for a message, with the source's header where that differs."""
        if (found := self.as_read.get(column)) is None or key(found.values.name) == key(column):
            return f"'{column}'"
        header = found.values.name
        return f"'{header}'" if found.route.is_direct else f"'{column}' (from '{header}')"

    def warn(
        self,
        code: str,
        sentence: str,
        remedy: str,
        rerun: Rerun | None = None,
        subject: str = "",
        severity: Severity = "notice",
        spoken: str = "",
    ) -> None:
        """Add a finding, unless it is there already."""
        if sentence not in self.warnings:
            self.findings.append(
                Finding(
                    code, sentence, remedy, severity, rerun=rerun, subject=subject, spoken=spoken
                )
            )

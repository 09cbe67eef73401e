"""Check raw series before anything is averaged, and apply the config's rulings to them."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from rstar.data.checks.faults import LISTED, Fault, sentences
from rstar.data.checks.impossible import future_values, impossible_values
from rstar.data.checks.news import unexpected
from rstar.data.checks.rulings import config_lines
from rstar.data.checks.series import check_series, without
from rstar.data.providers.layouts import read_series
from rstar.data.raw_measures import raw_measures
from rstar.data.recipes import Source
from rstar.data.standard import ANY, Measure
from rstar.errors import FetchError, InputError
from rstar.pipeline.config.economy import Economy


class ImpossibleValueError(InputError):
    """A raw value that cannot be used. No fallback stands in: someone has to look at it."""


class RefusedReplyError(FetchError):
    """A reply with an impossible value, which does not replace the file."""

    def __init__(self, faults: Sequence[Fault], code: str) -> None:
        super().__init__(" ".join(sentences(faults)))
        self.advice = "\n  ".join(config_lines(faults[:LISTED], code))


@dataclass(frozen=True)
class Inspector:
    economy: Economy
    code: str

    @cached_property
    def measures(self) -> dict[Source, Measure]:
        return raw_measures(self.economy.series)

    def inspect(self, source: Source, values: pd.Series) -> tuple[pd.Series, list[Fault]]:
        """Return a series as the config rules it, with its faults and a record of those rulings.

        A neighbour holds the place of an impossible value. That lets the recipe's steps tell
        whether it would enter a table, and `refuse_impossible` stops the series if it would.
        """
        values, records = self.economy.rulings.overridden(source.title, values)
        future = self._future(source, values)
        values = without(values, future)
        faults = self.economy.rulings.standing([*self._faults(source, values), *future])
        records += self.economy.rulings.accepted(source.title, values)
        possible = without(values, [fault for fault in faults if fault.grade == "impossible"])
        if possible.empty:
            self.refuse_impossible(faults)
            raise InputError(f"The config's `override` leaves nothing of {source.title}.")
        return possible.reindex(values.index).ffill().bfill(), [*faults, *records]

    def refuse_impossible(self, faults: Iterable[Fault]) -> None:
        if impossible := [fault for fault in faults if fault.grade == "impossible"]:
            raise ImpossibleValueError(refusal(impossible, self.code))

    def check_reply(self, source: Source, reply: pd.Series, held: pd.Series | None) -> None:
        """Refuse a date in the future, and an impossible value that the held file does not have.

        In a first download an impossible value may lie where no recipe looks, so it waits for that.
        """
        values, _ = self.economy.rulings.overridden(source.title, reply)
        faults = self._future(source, values)
        if held is not None:
            impossible = impossible_values(source.title, values, self.measures.get(source, ANY))
            faults += [fault for fault in impossible if held.get(fault.date) != fault.value]
        if faults := self.economy.rulings.standing(faults):
            raise RefusedReplyError(faults, self.code)

    def worth_keeping(self, source: Source, reply: pd.Series, held: pd.Series) -> pd.Series:
        """Return the held series without the wild values that a reply has withdrawn."""
        if (
            reply.index.freq != held.index.freq
            or (gone := held.index.difference(reply.index)).empty
        ):
            return held
        faults = check_series(source.title, held, self.measures.get(source, ANY), every_step=True)
        kept = without(held, [fault for fault in faults if fault.date in gone])
        return held if kept.empty else kept

    def _faults(self, source: Source, values: pd.Series) -> list[Fault]:
        return check_series(source.title, values, self.measures[source])

    def _future(self, source: Source, values: pd.Series) -> list[Fault]:
        """A series of no known kind may be a projection. No table takes its future anyway."""
        is_known = self.measures.get(source, ANY) != ANY
        return list(future_values(source.title, values)) if is_known else []


@dataclass(frozen=True)
class Comparer(Inspector):
    """Finds what is new or revised since some earlier files, and far out of line."""

    had: Callable[[Source], bytes | None]

    def _faults(self, source: Source, values: pd.Series) -> list[Fault]:
        before = None
        with suppress(InputError):  # the source may now ask for a column that the file lacks
            if content := self.had(source):
                series = read_series(content, source.name, source)
                before, _ = self.economy.rulings.overridden(source.title, series)
        measure = self.measures[source]
        impossible = impossible_values(source.title, values, measure)
        return [*impossible, *unexpected(source.title, values, before, measure)]


def refusal(faults: Sequence[Fault], code: str) -> str:
    """Return the message that names raw values, and the lines that get past them."""
    faults = list(dict.fromkeys(faults))
    return "\n  ".join([*sentences(faults), *config_lines(faults[:LISTED], code)])

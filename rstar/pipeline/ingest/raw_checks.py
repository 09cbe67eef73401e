"""Check raw series before anything is averaged, and apply the config's rulings to them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from rstar.data.checks.faults import LISTED, Fault, sentences
from rstar.data.checks.history import rebasing
from rstar.data.checks.impossible import future_values, impossible_values
from rstar.data.checks.new_values import switch_faults, unexpected
from rstar.data.checks.rulings import config_lines
from rstar.data.checks.series import check_series, without
from rstar.data.raw_measures import raw_measures
from rstar.data.recipes import Source
from rstar.data.standard import ANY, Measure
from rstar.errors import FetchError, InputError
from rstar.pipeline.config.economy import Economy


class ImpossibleValueError(InputError):
    """A raw value that cannot be used. No fallback is tried, because the user must check it."""


class RefusedReplyError(FetchError):
    """A reply with an impossible value, which does not replace the file."""

    def __init__(self, faults: Sequence[Fault], code: str) -> None:
        super().__init__(" ".join(sentences(faults)))
        self.advice = "\n  ".join(config_lines(faults[:LISTED], code))


@dataclass(frozen=True)
class RawChecker:
    economy: Economy
    code: str

    @cached_property
    def measures(self) -> dict[Source, Measure]:
        return raw_measures(self.economy.series)

    def check(
        self, source: Source, values: pd.Series, rebased: Mapping[str, float]
    ) -> tuple[pd.Series, list[Fault]]:
        """Apply the config's rulings to a series. Return it with its faults and those rulings.

        An impossible value is replaced by its neighbour, so that the recipe's steps can run and
        show whether it would enter a table. If it would, `refuse_impossible` raises an error.
        """
        rulings = self.economy.rulings.rebased(rebased)
        values, records = rulings.overridden(source.title, values)
        future = self._future(source, values)
        values = without(values, future)
        faults = rulings.not_accepted([*self._faults(source, values), *future])
        records += rulings.accepted(source.title, values)
        possible = without(values, [fault for fault in faults if fault.grade == "impossible"])
        if possible.empty:
            self.refuse_impossible(faults)
            raise InputError(f"The config's `override` leaves nothing of {source.title}.")
        return possible.reindex(values.index).ffill().bfill(), [*faults, *records]

    def refuse_impossible(self, faults: Iterable[Fault]) -> None:
        if impossible := [fault for fault in faults if fault.grade == "impossible"]:
            raise ImpossibleValueError(refusal_message(impossible, self.code))

    def check_reply(self, source: Source, reply: pd.Series, saved: pd.Series | None) -> None:
        """Refuse a date in the future, and an impossible value that the saved file does not have.

        In a first download, impossible values are left for `prepare`, as no recipe may use them.
        """
        values, _ = self.economy.rulings.overridden(source.title, reply)
        faults = self._future(source, values)
        if saved is not None:
            impossible = impossible_values(source.title, values, self.measures.get(source, ANY))
            faults += [fault for fault in impossible if saved.get(fault.date) != fault.value]
        if faults := self.economy.rulings.not_accepted(faults):
            raise RefusedReplyError(faults, self.code)

    def without_withdrawn_faults(
        self, source: Source, reply: pd.Series, saved: pd.Series
    ) -> pd.Series:
        """Return the saved series without the wild values that a reply has withdrawn."""
        if (
            reply.index.freq != saved.index.freq
            or (gone := saved.index.difference(reply.index)).empty
        ):
            return saved
        faults = check_series(source.title, saved, self.measures.get(source, ANY), every_step=True)
        kept = without(saved, [fault for fault in faults if fault.date in gone])
        return saved if kept.empty else kept

    def rebasings(self, source: Source, reply: pd.Series, saved: pd.Series) -> dict[str, float]:
        """Return the factor by which a reply rebases each value that the config rules on."""
        dates = self.economy.rulings.dates_of_values(source.title)
        if self.measures.get(source, ANY).form != "level":
            return {}
        factors = {key: rebasing(reply, saved, date) for key, date in dates.items()}
        return {key: factor for key, factor in factors.items() if factor}

    def _faults(self, source: Source, values: pd.Series) -> list[Fault]:
        return check_series(source.title, values, self.measures[source])

    def _future(self, source: Source, values: pd.Series) -> list[Fault]:
        """Return future dates as faults, except in a series of unknown kind.

        Such a series may be a projection, and no table includes future quarters anyway.
        """
        is_known = self.measures.get(source, ANY) != ANY
        return list(future_values(source.title, values)) if is_known else []


@dataclass(frozen=True)
class QuickChecker(RawChecker):
    """Finds only the impossible values, which is enough to choose among fallbacks."""

    def _faults(self, source: Source, values: pd.Series) -> list[Fault]:
        return list(impossible_values(source.title, values, self.measures[source]))


@dataclass(frozen=True)
class ReleaseChecker(QuickChecker):
    """Finds values that are new or revised since the last release, and far out of line."""

    last_released: Callable[[Sequence[Source]], tuple[Source, pd.Series] | None]

    def _faults(self, source: Source, values: pd.Series) -> list[Fault]:
        released = self.last_released([source, *self._equivalent_sources(source)])
        released_source, released_series = released or (source, None)
        compare = unexpected if released_source == source else switch_faults
        new = compare(source.title, values, released_series, self.measures[source])
        return [*super()._faults(source, values), *new]

    def _equivalent_sources(self, source: Source) -> list[Source]:
        """Return the other sources of the same level: its alternatives, and for GDP its fallbacks.

        The fallbacks of prices and of rates are meant to measure something else.
        """
        measure = self.measures[source]
        recipes = self.economy.series
        equivalents = []
        for name, recipe in recipes.items() if measure.form == "level" else ():
            names = [name, *(recipe.fallbacks if measure.kind == "output" else ())]
            sources = [each for other in names for each in recipes[other].sources]
            equivalents += sources if source in sources else []
        return [each for each in equivalents if each != source and self.measures[each] == measure]


def refusal_message(faults: Sequence[Fault], code: str) -> str:
    """Return the error message for these raw values, with the config lines that resolve it."""
    faults = list(dict.fromkeys(faults))
    return "\n  ".join([*sentences(faults), *config_lines(faults[:LISTED], code)])

"""Make a config's series from the files in rawData/, noting every choice on the way."""

from collections.abc import Iterable
from functools import partial

import pandas as pd

from rstar.data import seasonal
from rstar.data.checks.faults import Fault
from rstar.data.frequency import every_period, frequency, to_period
from rstar.data.recipes import Step
from rstar.data.steps import apply_step, join_date
from rstar.errors import InputError
from rstar.pipeline.ingest.fallbacks import Choice, covering, first_up_to_date
from rstar.pipeline.ingest.inspector import Inspector
from rstar.pipeline.ingest.made import Account, MadeSeries, UnusableError, between
from rstar.pipeline.ingest.raw import RawFolder
from rstar.pipeline.ingest.sources import from_files


class SeriesMaker:
    """Makes each series once, however many others are made from it.

    Without `adjusts` it skips X-13, which is enough to learn what a series is made from.
    """

    def __init__(self, inspector: Inspector, folder: RawFolder, adjusts: bool = True) -> None:
        self.inspector = inspector
        self.recipes = inspector.economy.series
        self.folder = folder
        self.adjusts = adjusts
        self._finished: dict[str, MadeSeries] = {}

    def column(self, name: str) -> pd.Series:
        """Return a series that is to be a table's column, and so must be quarterly."""
        series = self._values(name)
        self.inspector.refuse_impossible(self.faults(name))
        if frequency(series) != "Q":
            raise InputError(f"'{name}' is not quarterly. Give it a step like `quarterly: mean`.")
        return series

    def faults(self, name: str) -> list[Fault]:
        """Return the faults in the raw values that enter a series."""
        return list(dict.fromkeys(self._make(name).faults))

    def is_stale(self, name: str) -> bool:
        return self._make(name).is_stale

    def account(self, columns: Iterable[str]) -> Account:
        """Return the files, the warnings and the fallbacks behind these columns."""
        total = Account()
        seen = set()

        def add(name: str) -> None:
            if name not in seen:
                seen.add(name)
                made = self._make(name)
                for part in made.parts:
                    add(part)
                total.sources += made.account.sources
                total.warnings += made.account.warnings
                total.fallbacks += made.account.fallbacks

        for column in columns:
            add(column)
        return total

    def _make(self, name: str) -> MadeSeries:
        if name not in self._finished:
            recipe = self.recipes[name]
            choices = [Choice(self._label(name), partial(self._by_its_recipe, name))]
            choices += [
                Choice(self._label(other), partial(self._taken_from, other))
                for other in recipe.fallbacks
            ]
            if recipe.cover:
                made = covering(name, choices, self._values(recipe.cover))
                made.parts.append(recipe.cover)
            else:
                made = first_up_to_date(name, choices)
            self._finished[name] = made
        return self._finished[name]

    def _values(self, name: str) -> pd.Series:
        return self._make(name).series

    def _label(self, name: str) -> str:
        """Return what a series is called in a sentence: its label, its base's, or its name."""
        recipe = self.recipes[name]
        return recipe.label or (recipe.base and self.recipes[recipe.base].label) or name

    def _taken_from(self, name: str) -> MadeSeries:
        other = self._make(name)
        return MadeSeries(
            other.series, other.known_until, other.is_stale, [name], faults=list(other.faults)
        )

    def _by_its_recipe(self, name: str) -> MadeSeries:
        recipe = self.recipes[name]
        ingredients = [self._make(other) for other in recipe.uses()]
        if recipe.base:
            result = self._taken_from(recipe.base)
        else:
            result = from_files(name, recipe, self.folder, self.inspector)
        result.parts = [*recipe.uses(), *recipe.spans()]
        result.is_stale |= any(ingredient.is_stale for ingredient in ingredients)
        for other in recipe.spans():
            self._make(other)  # here, so that its failure is not taken for a step's
        for step in recipe.steps:
            if step.seasonal:  # it spreads each value over all the others
                self.inspector.refuse_impossible(result.faults)
            try:
                series, assumed = apply_step(
                    result.series, step, recipe, self._values, result.known_until, self.adjusts
                )
                if series.dropna().empty:
                    raise InputError(f"nothing is left after {step.model_dump(exclude_none=True)}")
            except seasonal.ProgramError as error:  # no fault of the data, so no fallback helps
                raise InputError(f"'{name}': {error}.") from None
            except InputError as error:
                raise UnusableError(f"'{name}': {error}.", f"cannot be used: {error}") from None
            result.faults = self._faults_after(step, result, series)
            result.series = every_period(series)
            result.account.warnings += [f"{name}: {text}." for text in assumed]
        if recipe.note:
            result.account.warnings.append(f"{name}: {recipe.note}")
        return result

    def _faults_after(self, step: Step, before: MadeSeries, after: pd.Series) -> list[Fault]:
        """Return the faults that a step has not cut away, and those that it has brought in."""
        if join := step.switch or step.splice:
            earlier = self._make(join.earlier)
            at = join_date(before.series, earlier.series, join, bool(step.splice))
            brought = between(earlier.faults, last=at if step.splice else at - 1)
            return [*brought, *between(before.faults, first=at)]
        if step.since or step.starts_with:
            return between(before.faults, first=after.index[0])
        if step.blank:
            first, last = map(to_period, step.blank)
            kept = between(before.faults, last=first - 1), between(before.faults, first=last + 1)
            return [*kept[0], *kept[1]]
        if step.until:
            return between(before.faults, last=after.index[-1])
        return before.faults + (self._make(step.operand).faults if step.operand else [])

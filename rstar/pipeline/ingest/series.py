"""Make a config's series from the files in rawData/, and record every assumption."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial

import pandas as pd

from rstar.data import seasonal
from rstar.data.checks.faults import Fault
from rstar.data.checks.rulings import OVERRIDDEN
from rstar.data.frequency import every_period, frequency, to_period
from rstar.data.recipes import Step, needed
from rstar.data.steps import PRICE_LAGS, apply_step, join_date
from rstar.errors import InputError
from rstar.pipeline.ingest.fallbacks import Choice, choose
from rstar.pipeline.ingest.holes import are_early, no_value_for, quarters_with_holes
from rstar.pipeline.ingest.prepared_series import (
    Lineage,
    PreparedSeries,
    UnusableError,
    faults_between,
)
from rstar.pipeline.ingest.raw import RawFolder
from rstar.pipeline.ingest.raw_checks import RawChecker
from rstar.pipeline.ingest.sources import from_files

_GDP = "real_gdp"  # no model's sample starts before it


class SeriesBuilder:
    """Makes each series once, however many others are made from it.

    Without `adjusts`, X-13 is skipped, which is enough to learn what a series is made from.
    `as_in_0_8` reproduces a table of rstar 0.8.0 or earlier, for `verify`. Those versions ignored
    holes, kept the zeros of closed days, and let SEATS fail on an inadmissible model.
    """

    def __init__(
        self, checker: RawChecker, folder: RawFolder, adjusts: bool = True, as_in_0_8: bool = False
    ) -> None:
        self.checker = checker
        self.recipes = checker.economy.series
        self.folder = folder
        self.as_in_0_8 = as_in_0_8
        self._adjust = partial(seasonal.adjust, strict=as_in_0_8) if adjusts else None
        self._built: dict[str, PreparedSeries | InputError] = {}

    def column(self, name: str) -> pd.Series:
        """Return a series that is to be a table's column, and so must be quarterly."""
        series = self._values(name)
        self.checker.refuse_impossible(self.faults(name))
        if frequency(series) != "Q":
            raise InputError(f"'{name}' is not quarterly. Give it a step like `quarterly: mean`.")
        return series

    def faults(self, name: str) -> list[Fault]:
        """Return the faults in the raw values that enter a series."""
        return list(dict.fromkeys(self._make(name).faults))

    def is_stale(self, name: str) -> bool:
        return self._make(name).is_stale

    def lineage(self, columns: Iterable[str]) -> Lineage:
        """Return the files, the warnings and the fallbacks behind these columns."""
        total = Lineage()
        seen = set()

        def add(name: str) -> None:
            if name not in seen:
                seen.add(name)
                prepared = self._make(name)
                for part in prepared.parts:
                    add(part)
                total.sources += prepared.lineage.sources
                total.warnings += prepared.lineage.warnings
                total.fallbacks += prepared.lineage.fallbacks

        for column in columns:
            add(column)
        return total

    def _make(self, name: str) -> PreparedSeries:
        if name not in self._built:
            try:
                self._built[name] = self._choose(name)
            except InputError as error:
                self._built[name] = error
        outcome = self._built[name]
        if isinstance(outcome, InputError):
            raise outcome
        return outcome

    def _choose(self, name: str) -> PreparedSeries:
        """Return a series by its own recipe, or from its fallbacks."""
        recipe = self.recipes[name]

        def choice(series: str, make: Callable[[str], PreparedSeries]) -> Choice:
            def make_and_check() -> PreparedSeries:
                prepared = make(series)
                if recipe.fallbacks:
                    self._handle_holes(series, prepared)
                return prepared

            return Choice(self._label(series), make_and_check)

        choices = [choice(name, self._from_recipe)]
        choices += [choice(other, self._copy_of) for other in recipe.fallbacks]
        prepared = choose(name, choices, self._values(recipe.cover) if recipe.cover else None)
        prepared.parts += [recipe.cover] if recipe.cover else []
        return prepared

    def _handle_holes(self, name: str, prepared: PreparedSeries) -> None:
        """Start a series after its holes if they come early in the sample, or else list them."""
        last_holes = pd.PeriodIndex(prepared.last_holes, freq="Q")
        holes = quarters_with_holes(prepared.series).union(last_holes)
        if holes.empty or self.as_in_0_8 or self._may_have_holes(name):
            return
        first, last = prepared.series.index[[0, -1]].asfreq("Q")
        if _GDP in self.recipes and name not in needed(self.recipes, [_GDP]):
            with suppress(InputError):
                gdp = self._values(_GDP).index.asfreq("Q")
                first = max(first, gdp[0] - PRICE_LAGS)
                holes = holes[holes <= gdp[-1]]  # the provider may yet fill a later one
                prepared.parts.append(_GDP)
        ruled = [fault.quarters[0] for fault in prepared.faults if fault.code == OVERRIDDEN]
        holes = holes[(holes >= first) & ~holes.isin(ruled)]
        prepared.holes = list(holes)
        holes = holes[holes <= last]
        if holes.empty or not are_early(holes, first, last):
            return
        prepared.holes = prepared.holes[len(holes) :]
        start = holes[-1] + 1
        prepared.series = prepared.series[prepared.series.index.asfreq("Q") >= start]
        prepared.faults = faults_between(prepared.faults, first=start)
        prepared.lineage.warnings.append(
            f"{name}: it {no_value_for(holes)}, so it starts in {start}."
        )

    def _may_have_holes(self, name: str) -> bool:
        """Whether the config blanks part of a series, or uses it with `missing_months`."""
        sources = (self.recipes[each] for each in needed(self.recipes, [name], fallbacks=False))
        is_blanked = any(step.blank for recipe in sources for step in recipe.steps)
        users = (recipe for recipe in self.recipes.values() if name in recipe.uses())
        return is_blanked or any(recipe.missing_months for recipe in users)

    def _values(self, name: str) -> pd.Series:
        return self._make(name).series

    def _label(self, name: str) -> str:
        """Return what a series is called in a sentence: its label, its base's, or its name."""
        recipe = self.recipes[name]
        return recipe.label or (recipe.base and self.recipes[recipe.base].label) or name

    def _copy_of(self, name: str) -> PreparedSeries:
        other = self._make(name)
        return PreparedSeries(
            other.series,
            other.known_until,
            other.is_stale,
            parts=[name],
            faults=list(other.faults),
            fetched_series=list(other.fetched_series),
            failure=other.failure,
            last_holes=list(other.last_holes),
        )

    def _from_sources(self, name: str) -> PreparedSeries:
        return from_files(name, self.recipes[name], self.folder, self.checker, self.as_in_0_8)

    def _from_recipe(self, name: str) -> PreparedSeries:
        recipe = self.recipes[name]
        ingredients = [self._make(other) for other in recipe.uses()]
        result = self._copy_of(recipe.base) if recipe.base else self._from_sources(name)
        result.parts = [*recipe.uses(), *recipe.spans()]
        for ingredient in ingredients:
            result.is_stale |= ingredient.is_stale
            result.fetched_series += ingredient.fetched_series
            result.failure = result.failure or ingredient.failure
        for other in recipe.spans():
            self._make(other)  # now, so that its error is not blamed on a step
        for step in recipe.steps:
            if step.seasonal:  # seasonal adjustment spreads each value over all the others
                self._handle_holes(name, result)
                self.checker.refuse_impossible(result.faults)
            try:
                series, assumed = apply_step(
                    result.series, step, recipe, self._values, result.known_until, self._adjust
                )
                if series.dropna().empty:
                    raise InputError(f"nothing is left after {step.model_dump(exclude_none=True)}")
            except seasonal.ProgramError as error:  # no fault of the data, so no fallback helps
                raise InputError(f"'{name}': {error}.") from None
            except InputError as error:
                raise UnusableError(f"'{name}': {error}.", f"cannot be used: {error}") from None
            result.faults = self._faults_after(step, result, series)
            if step.quarterly and not recipe.missing_months:
                holes = quarters_with_holes(result.series)
                result.last_holes += list(holes[holes > series.dropna().index[-1]])
            if step.until:
                result.last_holes = []
            result.series = every_period(series)
            result.lineage.warnings += [f"{name}: {text}." for text in assumed]
        if recipe.note:
            result.lineage.warnings.append(f"{name}: {recipe.note}")
        return result

    def _faults_after(self, step: Step, before: PreparedSeries, after: pd.Series) -> list[Fault]:
        """Return the faults that remain after a step, plus those that the step brings in."""
        if join := step.switch or step.splice:
            earlier = self._make(join.earlier)
            at = join_date(before.series, earlier.series, join, bool(step.splice))
            brought = faults_between(earlier.faults, last=at if step.splice else at - 1)
            return [*brought, *faults_between(before.faults, first=at)]
        if step.since or step.starts_with:
            return faults_between(before.faults, first=after.index[0])
        if step.blank:
            first, last = map(to_period, step.blank)
            early = faults_between(before.faults, last=first - 1)
            return early + faults_between(before.faults, first=last + 1)
        if step.until:
            return faults_between(before.faults, last=after.index[-1])
        return before.faults + (self._make(step.operand).faults if step.operand else [])

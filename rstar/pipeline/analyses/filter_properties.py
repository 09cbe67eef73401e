"""The options of `rstar explain` that ask what kind of filter an estimate comes from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import pandas as pd

from rstar.errors import InputError
from rstar.explain import population, univariate
from rstar.explain.steady import NEGLIGIBLE, SteadyFilter
from rstar.explain.subsets import from_subset
from rstar.explain.view import View, choose_series
from rstar.models.base.names import label, plain
from rstar.models.base.result import Estimate
from rstar.pipeline.analyses.explain import analysis_of_view, chart_titles
from rstar.report import analysis_charts, filter_text, sentences
from rstar.report.analysis import Analysis
from rstar.report.sheet import Sheet

CYCLES = {"hp": "HP cycle", "bandpass": "cycle of 6 to 32 quarters"}


@dataclass(frozen=True)
class Properties:
    """The analyses of one quantity of an estimate. They share the steady filter, which is slow."""

    result: Estimate
    view: View

    @cached_property
    def steady(self) -> SteadyFilter:
        return SteadyFilter.of(self.view)

    @cached_property
    def spectra(self) -> population.Spectra:
        return population.Spectra.of(self.steady)

    @property
    def subject(self) -> str:
        return f"{label(self.view.quantity)} ({sentences.sided(self.view.side)})"

    def steady_weights(self, beside: Sequence[Estimate] = ()) -> Analysis:
        """Return the weights by lead, beside other models' weights for the same quantity."""
        view = self.view
        filters = {self.result.model: self.steady}
        for other in beside:
            filters[other.model] = SteadyFilter.of(View.of(other, view.quantity, view.side))
        columns = {}
        panels: dict[str, dict[str, pd.Series]] = {}
        if beside:
            panels["The estimate"] = {model: each.view.reported for model, each in filters.items()}
        max_lead = min(max(40, *(each.reach(0.02) for each in filters.values())), 160)
        for model, each in filters.items():
            for name, w in each.weights.items():
                columns[name if each is self.steady else f"{model}:{name}"] = w
                heading = f"{_standard_words(each.view, name)}, by lead in quarters"
                panels.setdefault(heading, {})[model] = w.loc[-max_lead:max_lead].round(12)
        reach = max(each.reach(NEGLIGIBLE) for each in filters.values())
        all_models = replace(self.result, model=" and ".join(filters))
        titles = chart_titles(
            all_models, view, "Steady-state weights behind {}", "per point of data"
        )
        by_model = {model: each.weights for model, each in filters.items()}
        analysis = self._analysis(
            "steady-weights",
            pd.DataFrame(columns).sort_index().fillna(0).loc[-reach:reach],
            filter_text.steady_weights(by_model, self.subject) + _steady_state_caveats(filters),
            partial(analysis_charts.lines, panels, titles),
            {"beside": {e.model: e.known_provenance.model_dump(mode="json") for e in beside}},
        )
        doubts = [
            f"{other.model} is not credible. {other.reason}"
            for other in beside
            if not other.is_credible
        ]
        return replace(analysis, summary="\n".join([analysis.summary, *doubts]))

    def transfer(self, growth: str | None = None) -> Analysis:
        """Return gain, phase and coherence. The series that `growth` lists enter as changes.

        An empty string means the series that are in logs.
        """
        columns = self.view.linear.columns
        in_changes = choose_series(self.view, growth) if growth else []
        if growth == "":
            in_changes = [name for name in self.view.data if columns[name].has_base]
            if not in_changes:
                raise InputError(
                    "No series here is in logs. Name the ones that --growth should take."
                )
        table, inverse = population.transfer(self.spectra, in_changes)
        words = {
            name: filter_text.series_words(name, in_changes, inverse) for name in self.view.data
        }
        process = self.spectra.process
        unit = "by cycle length in quarters, phase in radians"
        titles = self._titles("From each series to {}", unit)
        return self._analysis(
            "transfer",
            table,
            filter_text.transfer(table, words, self.subject, process) + self._own_caveats,
            partial(analysis_charts.transfer, table, words, titles),
            {"in_changes": in_changes, "inverse": inverse, "process": process},
        )

    def spectrum(self) -> Analysis:
        table = population.spectrum(self.spectra)
        process = self.spectra.process
        unit = f"under {process}, by cycle length in quarters"
        titles = self._titles("Spectrum of {}", unit)
        return self._analysis(
            "spectrum",
            table,
            filter_text.spectrum(table, self.subject, process) + self._own_caveats,
            partial(analysis_charts.spectrum, table, titles),
            {"process": process},
        )

    def revision_variance(self) -> Analysis:
        """Return the revisions by horizon, from the one-sided series to the two-sided."""
        if self.view.side == "one_sided":
            two_sided = View.of(self.result, self.view.quantity, "two_sided")
            return replace(self, view=two_sided).revision_variance()
        table, process = population.revision_variance(self.steady)
        titles = self._titles("Revisions still to come to {}", f"under {process}")
        panels = {
            "By horizon: the quarters of later data at hand": {
                "Standard deviation, points": table["sd"]
            }
        }
        return self._analysis(
            "revision-variance",
            table,
            filter_text.revision_variance(table["sd"], label(self.view.quantity), process),
            partial(analysis_charts.lines, panels, titles),
            {"process": process},
        )

    def univariate(self) -> Analysis:
        fits = univariate.approximations(self.view)
        table = pd.DataFrame(
            {"estimate": self.view.reported, **{fit.series: fit.path for fit in fits}}
        )[self.view.start :]
        closest = {
            f"{plain(fit.series)}: {filter_text.filter_words(fit)}": fit.path for fit in fits[:2]
        }
        titles = self._titles("One series in place of {}", "percent")
        return self._analysis(
            "univariate",
            table,
            filter_text.approximations(fits, self.subject) + self._left_out_note(table),
            partial(
                analysis_charts.lines, {"": {"The estimate": table["estimate"], **closest}}, titles
            ),
            {"fits": list(map(_without_its_path, fits))},
        )

    def detrended(self, method: str) -> Analysis:
        cycles = univariate.cycles(self.view, method)
        table = pd.DataFrame({each.series: each.path for each in cycles})
        first, *others = cycles
        own = {plain(first.series): first.path}
        panels = {
            filter_text.shifted_words(each): {**own, "The other series": each.path}
            for each in others
        }
        subtitle = (
            f"{self.result.country}, the series of {self.result.model}, scaled and shifted "
            f"to match {plain(first.series)}."
        )
        titles = analysis_charts.Titles(f"Each series' {CYCLES[method]}", subtitle, "")
        analysis = self._analysis(
            "detrended",
            table,
            filter_text.cycles(cycles, CYCLES[method]) + self._left_out_note(table),
            partial(analysis_charts.lines, panels or {"": own}, titles),
            {"side": "two_sided", "cycles": list(map(_without_its_path, cycles))},
        )
        return replace(analysis, name=f"detrended.{method}")

    def subsets(self, lists: Sequence[str]) -> Analysis:
        """Return the estimate from all its series, and from each list like "U,C"."""
        view = self.view
        paths = {"all series": from_subset(view, self.result.data, list(view.data))[0]}
        process = None
        for words in lists:
            kept = choose_series(view, words)
            path, stand_in = from_subset(view, self.result.data, kept)
            process = process or stand_in
            if pd.isna(path.iloc[-1]):
                raise InputError(
                    f"--only {words}: nothing there fixes the level of {label(view.quantity)}."
                )
            parts = [word.strip() for word in words.split(",")]
            paths[" + ".join(kept if len(kept) <= len(parts) else parts)] = path
        paths = {name: path[view.start :] for name, path in paths.items()}
        table = pd.DataFrame(paths)
        titles = self._titles("Some of the series behind {}", "percent")
        return self._analysis(
            "subsets",
            table,
            filter_text.subsets(table, self.subject, process),
            partial(analysis_charts.lines, {"": paths}, titles),
            {"process": process},
        )

    def _titles(self, title: str, unit: str) -> analysis_charts.Titles:
        return chart_titles(self.result, self.view, title, unit)

    @property
    def _own_caveats(self) -> str:
        return _steady_state_caveats({self.result.model: self.steady})

    def _left_out_note(self, table: pd.DataFrame) -> str:
        names = ", ".join(plain(name) for name in self.view.own_data if name not in table)
        return f"\nLeft out, for too few values, holes or no movement: {names}." if names else ""

    def _analysis(
        self,
        kind: str,
        table: pd.DataFrame,
        summary: str,
        chart: Callable[[], Sheet],
        details: Mapping[str, Any],
    ) -> Analysis:
        return analysis_of_view(self.result, self.view, kind, table, summary, chart, **details)


def _steady_state_caveats(filters: Mapping[str, SteadyFilter]) -> str:
    """Return a line on each filter that has no steady state within the longest sample tried."""
    lines = ""
    for model, each in filters.items():
        if not each.dies_out(0.02):
            lines += (
                f"\nThe weights of {model} never die out: it learns a level from the whole sample. "
                "What concerns the longest cycles or the furthest quarters depends on its length."
            )
        elif not each.has_settled:
            lines += f"\nThis is approximate: {model} has not settled in {each.half:,} quarters."
    return lines


def _standard_words(view: View, name: str) -> str:
    """Return a series' label, which is the same in all models that read it in the same form."""
    column = view.linear.columns[name]
    derivation = column.derivation
    return plain(
        derivation.series if derivation and derivation.transform in ("none", "logged") else name
    )


def _without_its_path(record: univariate.Approximation | univariate.Cycle) -> dict[str, Any]:
    return {key: value for key, value in vars(record).items() if key != "path"}

"""What a report says about one economy, whatever the format."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd

from rstar.data.providers.publications import Figure
from rstar.findings import fallbacks_among, rulings_among
from rstar.models import plots
from rstar.models.names import label
from rstar.models.plots import Line, Plot
from rstar.models.registry import method_of
from rstar.models.result import Estimate
from rstar.report import published, stance
from rstar.report.comparison import Comparison
from rstar.report.headline import Change, Headline, Move, stand_in

EARLIER_SHOWN = 8  # releases


@dataclass(frozen=True)
class Briefing:
    title: str
    main: Estimate
    others: Sequence[Estimate] = ()
    contributions: pd.DataFrame | None = None
    change: Change | None = None
    earlier: Mapping[str, pd.Series] = field(default_factory=dict)  # one-sided, by release
    published: pd.Series | None = None  # the New York Fed's r*
    flags: Sequence[str] = ()
    comparison: Comparison | None = None  # from `compare`, if that was of this estimate
    left_out: Sequence[str] = ()  # a sentence on each stored result that could not be read
    figures: Sequence[Figure] = ()  # of other institutions
    move: Move | None = None  # of the quoted estimate
    is_move_unknown: bool = False  # it has an earlier release, which cannot be held against it
    # From the economy's config.
    models: Sequence[str] = ()  # that `update` runs
    inflation_target: float | None = None
    group: str | None = None
    rate_set_elsewhere: str | None = None

    @property
    def fallbacks(self) -> tuple[str, ...]:
        return fallbacks_among(self.main.findings)

    @property
    def rulings(self) -> tuple[str, ...]:
        return rulings_among(self.main.findings)

    @property
    def rate_note(self) -> str | None:
        """What a reader must know of an economy in a currency union or on a peg."""
        if not self.rate_set_elsewhere:
            return None
        return (
            f"Its policy rate is set elsewhere: {self.rate_set_elsewhere.rstrip('.')}. That rate "
            "does not answer to this economy alone, so it tells less about its r*, and may stay "
            "above or below it for years."
        )

    @property
    def quantity(self) -> str:
        return self.main.headline_quantity

    @property
    def real_rate(self) -> float | None:
        """That of the last quarter, if the model reads one and it is known."""
        rate = self.main.series.iloc[-1].get("real_rate")
        return None if pd.isna(rate) else rate

    @property
    def stand_in(self) -> Estimate | None:
        """The best of the config's other models, or else of any that is saved."""
        configured = [other for other in self.others if other.model in self.models]
        return stand_in(self.main, configured) or stand_in(self.main, self.others)

    @property
    def quoted(self) -> Estimate | None:
        """The estimate whose figures may be read out, if there is one."""
        return self.main if self.main.is_credible else self.stand_in

    @property
    def policy_basis(self) -> Estimate | None:
        """The same, if it has an r* to hold the real rate against."""
        return self.quoted if self.quoted and "rstar" in self.quoted.quantities else None

    @cached_property
    def all_methods(self) -> Comparison:
        return self.comparison or Comparison.of_saved([self.main, *self.others])

    @property
    def derived_parameters(self) -> Mapping[str, float]:
        return method_of(self.main).derived_parameters(self.main)

    @property
    def reading_note(self) -> str:
        return method_of(self.main).reading_note

    @property
    def other_warnings(self) -> list[str]:
        """The warnings of all else that the report shows, each after its model's name."""
        texts = [
            f"{other.model}: {text}"
            for other in self.others
            for text in other.warnings
            if text not in self.main.warnings
        ]
        own = [f"{self.main.model}: {text}" for text in self.main.warnings]
        compared = self.comparison.warnings if self.comparison else []
        return [text for text in dict.fromkeys([*compared, *texts]) if text not in own]

    def latest(self, name: str) -> Headline:
        return Headline.of(self.main, name)

    def plots(self) -> dict[str, Plot]:
        """Return the report's plots by file name, in their order."""
        main = self.main
        name = self.quantity
        by_name = {q: plots.quantity_plot(main, q) for q in plots.charted_quantities(main)}
        one_sided = Line(
            f"{label(name)}, this estimate", main.series[f"{name}_one_sided"], plots.BLUE, 1.8
        )
        if "real_rate" in main.series and name == "rstar":
            rate = Line("Real interest rate", main.series["real_rate"], plots.GREY)
            by_name["stance"] = Plot(
                "The real rate against r*", [rate, one_sided], note="Percent. One-sided r*."
            )
        if self.change:
            _, causes = plots.paths_and_causes(
                self.change.table, pd.Period(self.change.old_quarter)
            )
            side = self.change.side.replace("_", "-")
            by_name["news"] = replace(
                causes, note=f"How each quarter's {side} estimate moved, in points."
            )
        if self.contributions is not None:
            note = "Percentage points. Two-sided."
            by_name["contributions"] = plots.contributions_plot(
                self.contributions, f"What is in {label(name)}", note
            )
        if self.earlier:
            since = min(path.index[-1] for path in (main.series, *self.earlier.values())) - 20
            lines = [
                Line(release, path[since:], plots.PALETTE[1 + i])
                for i, (release, path) in enumerate(list(self.earlier.items())[-EARLIER_SHOWN:])
            ]
            now = replace(one_sided, values=one_sided.values[since:])
            by_name["releases"] = Plot(
                "Earlier releases", [*lines, now], note="Percent. One-sided."
            )
        if self.published is not None and name == "rstar":
            theirs = Line(
                f"New York Fed, to {self.published.index[-1]}", self.published, plots.ORANGE
            )
            by_name["nyfed"] = Plot(
                "Against the published series", [one_sided, theirs], note="Percent. One-sided."
            )
        alert = plots.alert_for(main)
        stamped = {key: replace(plot, alert=alert) for key, plot in by_name.items()}
        return stamped | {key: plot for key, plot in self._across_methods().items() if plot}

    def _across_methods(self) -> dict[str, Plot | None]:
        """Return the plots that need no stamp, since they name or omit what is not credible."""
        methods = self.all_methods
        basis = self.policy_basis
        ours = []
        if basis:
            ours.append(
                Line(
                    f"Ours, by {basis.model}, two-sided",
                    basis.series["rstar_two_sided"],
                    plots.INK,
                    2,
                )
            )
        by_name = {
            "swathe": methods.swathe(),
            "policy": stance.plot(basis) if basis else None,
            "published": published.plot(self.figures, ours),
        }
        for quantity in methods.quantities:
            if any(name != self.main.model for name in methods.of(quantity)) or self.comparison:
                by_name[f"methods.{quantity}"] = methods.plot(quantity)
        return by_name

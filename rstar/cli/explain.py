"""`rstar explain`."""

from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

import click

from rstar.cli import examples, shared
from rstar.cli.analysis import of_option, save_and_print, sided_option

if TYPE_CHECKING:
    from rstar.models.base.result import Estimate
    from rstar.pipeline.run.request import Request
    from rstar.report.analysis import Analysis


@dataclass(frozen=True)
class _FilterOptions:
    """The options that ask about the filter itself."""

    steady_weights: bool = False
    beside: tuple[str, ...] = ()
    transfer: bool = False
    growth: str | None = None
    spectrum: bool = False
    revision_variance: bool = False
    univariate: bool = False
    only: tuple[str, ...] = ()
    detrended: str | None = None


def _flag(name: str, help_text: str) -> shared.Decorator:
    return click.option(name, is_flag=True, help=help_text)


def _flag_or_value(name: str, metavar: str, help_text: str) -> shared.Decorator:
    return click.option(name, is_flag=False, flag_value="", metavar=f"[{metavar}]", help=help_text)


@click.command(epilog=examples.EXPLAIN)
@shared.economy_option
@shared.model_option
@of_option
@sided_option("two")
@_flag_or_value(
    "--weights",
    "QUARTER",
    "Also show the weight of each observation in one quarter's estimate. The quarter is "
    "the last by default.",
)
@_flag_or_value(
    "--gain",
    "QUARTER",
    "Also show the filter's gain: how strongly it passes cycles of each length. The "
    "quarter is in mid-sample by default, or the last if one-sided.",
)
@_flag(
    "--steady-weights",
    "Also show the filter's steady-state weights, which hold far from both ends of the sample.",
)
@click.option(
    "--beside",
    multiple=True,
    metavar="MODEL",
    help="Show the steady-state weights on one chart with another model's. Repeat it for several.",
)
@_flag("--transfer", "Also show the filter's steady-state gain, phase and coherence.")
@_flag_or_value(
    "--growth",
    "SERIES,...",
    "Do as --transfer does, but use the quarterly changes in these series. By default "
    "they are the series that are in logs.",
)
@_flag("--spectrum", "Also show the quantity's spectrum.")
@_flag("--revision-variance", "Also show how much later data will revise the estimate, by horizon.")
@_flag(
    "--univariate", "Also find the single series that, once filtered, is closest to the estimate."
)
@click.option(
    "--only",
    multiple=True,
    metavar="SERIES,...",
    help="Also show what the estimate would be from these series alone. Repeat it for several "
    "sets.",
)
@click.option(
    "--detrended",
    type=click.Choice(["hp", "bandpass"]),
    help="Also show the cycle of each series on one chart, detrended with this filter.",
)
@shared.estimating_options
def explain(
    of: str | None, sided: str, weights: str | None, gain: str | None, **options: Any
) -> None:
    """Show what is in an estimate, series by series.

    It splits the estimate into a contribution from each observed series. Further options describe
    the filter: how the model weights the data.

    It explains the estimate saved in output/, unless you choose other data or settings. It uses
    that estimate's seed, unless you give --seed.
    """
    asked = _FilterOptions(**{each.name: options.pop(each.name) for each in fields(_FilterOptions)})
    request = shared.as_saved(shared.request(**options), use_saved_model=not options["model"])
    from rstar.pipeline.analyses import explain as analyse

    result = _estimate(request)
    analyses = [analyse.contributions(result, of, sided=sided)]
    if weights is not None:
        analyses.append(analyse.weights(result, of, quarter=weights or None, sided=sided))
    if gain is not None:
        analyses.append(analyse.gain(result, of, quarter=gain or None, sided=sided))
    if asked != _FilterOptions():
        analyses += _properties(asked, request, result, of, sided)
    save_and_print(request, analyses)


def _estimate(request: "Request") -> "Estimate":
    from rstar.pipeline.analyses.explain import job_to_explain
    from rstar.pipeline.run.saved import run_as_saved

    workspace = shared.workspace()
    return run_as_saved(job_to_explain(request, workspace), workspace)


def _properties(
    asked: _FilterOptions, request: "Request", result: "Estimate", of: str | None, sided: str
) -> list["Analysis"]:
    from rstar.explain.view import View
    from rstar.pipeline.analyses.explain import to_side
    from rstar.pipeline.analyses.filter_properties import Properties

    properties = Properties(result, View.of(result, of, to_side(sided)))
    analyses = []
    if asked.steady_weights or asked.beside:
        others = [_estimate(replace(request, model=name, settings={})) for name in asked.beside]
        if result.model in [other.model for other in others]:
            raise click.UsageError(f"--beside takes another model than {result.model}.")
        analyses.append(properties.steady_weights(others))
    if asked.transfer or asked.growth is not None:
        analyses.append(properties.transfer(asked.growth))
    if asked.spectrum:
        analyses.append(properties.spectrum())
    if asked.revision_variance:
        analyses.append(properties.revision_variance())
    if asked.univariate:
        analyses.append(properties.univariate())
    if asked.only:
        analyses.append(properties.subsets(asked.only))
    if asked.detrended:
        analyses.append(properties.detrended(asked.detrended))
    return analyses

"""`rstar explain`."""

from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

import click

from rstar.cli import shared
from rstar.cli.analysis import of_option, save_and_print, sided_option

if TYPE_CHECKING:
    from rstar.models.result import Estimate
    from rstar.pipeline.run.request import Request
    from rstar.report.analysis import Analysis


@dataclass(frozen=True)
class _OfTheFilter:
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


def _flag(name: str, words: str) -> shared.Decorator:
    return click.option(name, is_flag=True, help=words)


def _flag_or_value(name: str, metavar: str, words: str) -> shared.Decorator:
    return click.option(name, is_flag=False, flag_value="", metavar=f"[{metavar}]", help=words)


@click.command()
@shared.economy_option
@shared.model_option
@of_option
@sided_option("two")
@_flag_or_value(
    "--weights", "QUARTER", "Also the filter's weights for a quarter, by default the last."
)
@_flag_or_value("--gain", "QUARTER", "Also its gain by frequency, by default in mid-sample.")
@_flag("--steady-weights", "Also its weights far from both ends of the sample.")
@click.option(
    "--beside",
    multiple=True,
    metavar="MODEL",
    help="Those weights with another model's, on one chart.",
)
@_flag("--transfer", "Also its steady-state gain, phase and coherence.")
@_flag_or_value(
    "--growth",
    "SERIES,...",
    "The same, against the changes in these series; by default, those in logs.",
)
@_flag("--spectrum", "Also the quantity's spectrum.")
@_flag("--revision-variance", "Also how much later data will revise it, by horizon.")
@_flag("--univariate", "Also the one filtered series that comes closest to it.")
@click.option(
    "--only",
    multiple=True,
    metavar="SERIES,...",
    help="Also what it would be from these series alone. Repeat it for several sets.",
)
@click.option(
    "--detrended",
    type=click.Choice(["hp", "bandpass"]),
    help="Also the cycle of each series, on one chart.",
)
@shared.estimating_options
def explain(
    of: str | None, sided: str, weights: str | None, gain: str | None, **options: Any
) -> None:
    """Show what is in an estimate, series by series.

    It explains the estimate in output/, unless options choose other data or settings.
    """
    asked = _OfTheFilter(**{each.name: options.pop(each.name) for each in fields(_OfTheFilter)})
    request = shared.request(**options)
    from rstar.pipeline.analyses import explain as analyse

    result = _estimate(request)
    analyses = [analyse.contributions(result, of, sided=sided)]
    if weights is not None:
        analyses.append(analyse.weights(result, of, quarter=weights or None, sided=sided))
    if gain is not None:
        analyses.append(analyse.gain(result, of, quarter=gain or None, sided=sided))
    if asked != _OfTheFilter():
        analyses += _properties(asked, request, result, of, sided)
    save_and_print(request, analyses)


def _estimate(request: "Request") -> "Estimate":
    from rstar.pipeline.analyses.explain import job_to_explain, run_as_saved

    workspace = shared.workspace()
    return run_as_saved(job_to_explain(request, workspace), workspace)


def _properties(
    asked: _OfTheFilter, request: "Request", result: "Estimate", of: str | None, sided: str
) -> list["Analysis"]:
    from rstar.explain.view import View
    from rstar.pipeline.analyses.explain import to_side
    from rstar.pipeline.analyses.properties import Properties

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

"""Compare estimates with earlier releases: each model's change, its causes and its flags.

The change is measured from the last release of an earlier quarter, so that every release of a
quarter gives that quarter's news. If there is none, it is measured from this quarter's first
release.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from rstar.assessment.flags import flags_between
from rstar.assessment.record import Change, Flag, History, Latest
from rstar.errors import RstarError
from rstar.models.base.result import Estimate
from rstar.models.registry import method_of
from rstar.pipeline.analyses.news import news_since_release
from rstar.pipeline.publish.damaged_files import leaving_out
from rstar.pipeline.store.releases import Release, list_releases
from rstar.pipeline.store.workspace import Workspace
from rstar.report.analysis import Analysis


@dataclass(frozen=True)
class SinceReleases:
    history: History
    news: Mapping[str, Analysis]  # by model, where the change could be explained
    warnings: Sequence[str]


def since_releases(
    workspace: Workspace,
    estimates: Sequence[Estimate],
    with_filter: Callable[[Estimate], Estimate] = lambda result: result,
) -> SinceReleases:
    """Compare each estimate with its model's releases. `with_filter` reruns a saved estimate."""
    changes: dict[str, Change | None] = {}
    flags: list[Flag] = []
    news: dict[str, Analysis] = {}
    why_not: dict[str, str] = {}
    warnings: list[str] = []
    for result in estimates:
        model = result.model
        releases = list_releases(workspace, str(result.country), model)
        for last in releases[-1:]:
            with leaving_out(f"The comparison of {model} with {last.name}", warnings):
                flags += flags_between(last.estimate(model), result)
        if result.series.index[-1] in method_of(result).withheld(result):
            continue
        start = starting_release(releases, model, str(result.series.index[-1]))
        if start is None:
            if releases:
                why_not[model] = "the sample ends before that of every release"
            continue
        changes[model] = change = None
        with leaving_out(f"The change in {model} since {start.name}", warnings):
            change = _change(result, start, releases[-1])
        if change is None:
            continue
        with leaving_out(f"The news of {model} since {start.name}", warnings):
            try:
                if (fitted := with_filter(result)).linear_filter:
                    news[model] = news_since_release(workspace, start, fitted)
                    change = change.model_copy(update={"causes": news[model].details["causes"]})
            except RstarError as error:
                warnings.append(f"The change in {model} cannot be explained: {error}")
        changes[model] = change
    history = History(changes=changes, why_no_change=why_not, flags=tuple(flags))
    return SinceReleases(history, news, warnings)


def _change(result: Estimate, start: Release, last: Release) -> Change:
    model, now = result.model, Latest.of(result)
    before = Latest.of(start.estimate(model, with_tables=False), now.quantity)
    change = Change.between(before, now, start.name)
    if last is start or not last.has_series(model):
        return change
    value = last.last_value(model, now.quantity)
    return change.model_copy(update={"revises": last.name, "revised_value": value})


def starting_release(releases: Sequence[Release], model: str, quarter: str) -> Release | None:
    """Return the release from which a model's change is measured: never one of a later quarter."""
    earlier = [release for release in releases if release.quarter(model) < quarter]
    same = [release for release in releases if release.quarter(model) == quarter]
    return next(iter([*earlier[-1:], *same]), None)

"""The histories of several economies as one table, from one list of tasks."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import pandas as pd

from rstar.errors import EstimationError, InputError, RstarError
from rstar.findings import SHOWN
from rstar.models.base.job import StepCache
from rstar.pipeline.analyses.history import Replay, history_table, score_of, summary_lines
from rstar.pipeline.analyses.realtime import plan, replay_all, require_vintages
from rstar.pipeline.analyses.vintages import Vintages
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.sample import ShortSampleError


def history_of_each(
    requests: Mapping[str, Request], first: object, vintages: Vintages, lag: int, cache: StepCache
) -> tuple[pd.DataFrame, str]:
    """Return the table and its summary. A lone economy may have an empty name.

    A panel is usually ragged, so an economy gets one failed row if its data are too short or all
    its estimates fail. Raise an error for bad input, or if every economy fails.
    """
    plans = {}
    errors: dict[str, RstarError] = {}
    for name, request in requests.items():
        try:
            planned = plan(request, None, first, vintages, may_end_sooner=len(requests) > 1)
            plans[name] = replace(planned, economy=name or planned.economy)
        except ShortSampleError as error:
            errors[name] = error
        except InputError as error:
            raise _with_economy(name, error) from None
    executor = next(iter(requests.values())).executor
    replays = dict(zip(plans, replay_all([*plans.values()], cache, executor), strict=True))
    for name, replay in replays.items():
        try:
            require_vintages(replay, 1)
        except (EstimationError, InputError) as error:
            errors[name] = error
    if len(errors) == len(requests):
        raise _with_economy(*next(iter(errors.items())))

    rows = []
    lines = list(dict.fromkeys(note for each in plans.values() for note in each.notes))
    for name in requests:
        if name in errors:
            reason = str(errors[name]).splitlines()[0]
            rows.append({"economy": name, "verdict": "failed", "reason": reason})
            lines += ["", f"{name} has no history. {reason}"]
            continue
        replay = replays[name]
        failed = {k: e for k, e in replay.failures.items() if not isinstance(e, ShortSampleError)}
        table = history_table(replace(replay, failures=failed), lag)
        rows += table.to_dict("records")
        lines += ["", f"{replay.plan.economy or 'The economy'}, {replay.plan.model}"]
        lines += summary_lines(replay, table, lag, score_of(replay, table))
        lines += _problem_lines(replay, failed)
    return pd.DataFrame(rows, columns=table.columns).astype(table.dtypes), "\n".join(lines)


def _problem_lines(replay: Replay, failed: Mapping[str, RstarError]) -> Iterator[str]:
    if short := len(replay.failures) - len(failed):
        yield f"Vintages that are too short for the model, and have no row: {short}."
    for name, error in failed.items():
        yield f"The vintage {name} failed: {str(error).splitlines()[0]}"
    for text in replay.final.warnings[:SHOWN]:
        yield f"Warning, in the last vintage: {text}"


def _with_economy(economy: str, error: RstarError) -> RstarError:
    """Return an error with an economy's name before it."""
    error.args = (f"{economy}: {error}" if economy else str(error),)
    return error

"""Block a release if a raw value is far outside its series' history, or that history changed.

The comparison is with the raw files in the releases, so no other command can bypass the check.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from rstar.assessment.record import Flag
from rstar.data.checks.faults import LISTED, REPLACED, Fault, sentences
from rstar.data.checks.new_values import unexpected
from rstar.data.checks.rulings import Rulings, entry, history_lines
from rstar.data.frequency import without_closed_days
from rstar.data.inputs import parse_input, read_input
from rstar.data.reading.record import Input
from rstar.data.standard import measure_in_a_table, measure_of
from rstar.errors import FetchError, InputError
from rstar.models.base.linear import routes_to
from rstar.pipeline.config.configs import ModelConfig
from rstar.pipeline.config.economy import Economy
from rstar.pipeline.config.tables import WORKBOOK_COLUMNS
from rstar.pipeline.ingest.raw import RawFolder
from rstar.pipeline.ingest.raw_checks import ReleaseChecker, refusal_message
from rstar.pipeline.ingest.released_raw import as_last_released
from rstar.pipeline.ingest.series import SeriesBuilder
from rstar.pipeline.run.with_core import substitute_for
from rstar.pipeline.store.releases import Release, list_releases
from rstar.pipeline.store.workspace import Workspace


def check_against_last_release(
    workspace: Workspace,
    code: str,
    economy: Economy,
    model: ModelConfig,
    columns: Sequence[str],
    record: Mapping[str, Any],
) -> list[Flag]:
    """Raise an error if a raw value is far out of line. `record` describes the prepared table.

    Return a flag for each replaced history that the config accepts.
    """
    releases = list_releases(workspace, code)
    release = _last_release_with(model, releases)
    released = release.hashes if release else {}
    if all(
        released.get(f"rawData/{code}/{origin['file']}") == origin["sha256"]
        for origin in record["sources"]
    ):
        return []
    if record["source"] == "nyfed":
        table = workspace.input_file(code, model.table)
        faults = economy.rulings.not_accepted(_workbook_faults(table, release, code))
    else:
        until = releases.index(release) + 1 if release else 0
        previous = partial(as_last_released, releases[:until], code, economy.rulings)
        builder = SeriesBuilder(
            ReleaseChecker(economy, code, previous), RawFolder(workspace.raw(code)), adjusts=False
        )
        faults = [fault for column in columns for fault in builder.faults(column)]
    return _raise_or_flag(faults, releases, release, economy, code)


def check_table_against_last_release(
    workspace: Workspace, code: str, economy: Economy, model: ModelConfig, source: Input
) -> list[Flag]:
    """Like `check_against_last_release`, for the table that the config names as `input`."""
    releases = list_releases(workspace, code)
    release = _last_release_with(model, releases)
    if release and source.origins[0]["sha256"] in release.hashes.values():
        return []
    previous = _released_series(release, model, code) if release else {}
    faults = []
    for each in {each.values.name: each for each in source.as_read.values()}.values():
        if not isinstance(each.original.index, pd.PeriodIndex):
            raise InputError(f"{source.name} has no dates, which `update` needs.")
        series = each.route.series
        now = without_closed_days(each.original)
        faults += unexpected(str(now.name), now, previous.get(series), measure_in_a_table(series))
    return _raise_or_flag(economy.rulings.not_accepted(faults), releases, release, economy, code)


def _last_release_with(model: ModelConfig, releases: Sequence[Release]) -> Release | None:
    names = [model.name, *filter(None, [substitute_for(model)])]
    return next((each for each in reversed(releases) if any(map(each.has_model, names))), None)


def _released_series(release: Release, model: ModelConfig, code: str) -> dict[str, pd.Series]:
    """Return the standard series in a release's copy of the table, if there is a copy."""
    with suppress(InputError):  # `verify` reports a damaged release
        table = Workspace(release.folder).configs.economy(code).input
        if table and (content := release.content(table.file)):
            unadjusted = table.model_copy(update={"adjust": ()})
            read = parse_input(content, table.file, routes_to(model.columns), code, unadjusted)
            return {
                each.route.series: without_closed_days(each.original)
                for each in read.as_read.values()
            }
    return {}


def _raise_or_flag(
    faults: Sequence[Fault],
    releases: list[Release],
    release: Release | None,
    economy: Economy,
    code: str,
) -> list[Flag]:
    """Raise an error for unexpected values. Return a flag for each accepted new history."""
    faults = [fault for fault in dict.fromkeys(faults) if fault.grade == "unexpected"]
    flags = []
    if release and (histories := [fault for fault in faults if fault.code == REPLACED]):
        since = [each.name for each in releases[releases.index(release) :]]
        flags = _flag_replaced_histories(histories, economy.rulings, since, code)
    if values := [fault for fault in faults if fault.code != REPLACED]:
        raise FetchError(
            _correction_message(values, code) if economy.input else refusal_message(values, code)
        )
    return flags


def _correction_message(faults: Sequence[Fault], code: str) -> str:
    advice = f"Correct the table. Or, if the value is right, add to configs/{code}.yaml:"
    entries = [f"  - {entry(fault)}" for fault in faults[:LISTED]]
    return "\n  ".join([*sentences(faults), advice, "accept:", *entries])


def _flag_replaced_histories(
    histories: Sequence[Fault], rulings: Rulings, releases: Sequence[str], code: str
) -> list[Flag]:
    """Return a flag for each replaced history. Raise an error if any is not accepted."""
    flags = []
    refused = []
    for fault in histories:
        if ruling := rulings.of_history(fault.series, releases):
            sentence = f"{fault.sentence} The config accepts it: {ruling.reason.rstrip('.')}."
            flags.append(Flag(code=REPLACED, sentence=sentence))
        else:
            refused.append(fault)
    if refused:
        raise FetchError(
            "\n  ".join([*sentences(refused), *history_lines(refused, releases[-1], code)])
        )
    return flags


def _workbook_faults(table: Path, release: Release | None, code: str) -> list[Fault]:
    """Return the faults in a table of the New York Fed's, whose columns are its raw series."""
    now = read_input(table, WORKBOOK_COLUMNS, code).table
    previous: Any = {}
    if content := release and release.content(f"inputData/{table.name}"):
        previous = parse_input(content, table.name, WORKBOOK_COLUMNS, code).table
    return [
        fault
        for name in now
        for fault in unexpected(name, now[name], previous.get(name), measure_of(name))
    ]

"""Find the saved estimates for a report: a headline, and the others made from the same data."""

from contextlib import suppress

from rstar.assessment.candidates import Candidates
from rstar.assessment.lead import headline_among
from rstar.assessment.record import Latest
from rstar.errors import InputError
from rstar.models.base.result import Estimate
from rstar.pipeline.config.configs import model_name
from rstar.pipeline.ingest.prepare import prepared_input
from rstar.pipeline.publish.damaged_files import leaving_out
from rstar.pipeline.run.economies import in_config_order, is_chosen, models_to_report
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import read_configs, read_economy
from rstar.pipeline.run.saved import (
    may_have_rulings,
    table_of,
    with_mismatch_notice,
    with_todays_verdict,
)
from rstar.pipeline.store.estimates import RUN, saved_estimate, saved_models, saved_provenance
from rstar.pipeline.store.records import read_record
from rstar.pipeline.store.same_data import same_data
from rstar.pipeline.store.workspace import Workspace


def saved_headline(workspace: Workspace, code: str, model: str | None) -> tuple[Estimate, bool]:
    """Return the saved estimate of `model` or the config's headline, and whether it was chosen."""
    economy = read_economy(Request(code), workspace)
    saved = saved_models(workspace.output / code)
    wanted = [model_name(model)] if model else models_to_report(workspace, code, economy)
    for name in filter(saved.__contains__, wanted):
        is_only_one = name != wanted[0] and len(saved) == 1
        chosen = bool(model) or is_only_one or is_chosen(workspace, code, economy, name)
        return saved_estimate(workspace.results(code, name)), chosen
    if model or not saved:
        read_configs(Request(code, wanted[0]), workspace, needs_economy=True)  # it may be a typo
        raise InputError(
            f"There is no estimate to report. Run `rstar estimate {code} --model {wanted[0]}`."
        )
    readable = []
    for name in in_config_order(economy, saved):
        with suppress(InputError):  # the report names it among those that it leaves out
            readable.append(saved_estimate(workspace.results(code, name)))
    return headline_among(readable or [saved_estimate(workspace.results(code, saved[0]))])


def prepare_for_rulings(workspace: Workspace, code: str) -> None:
    """Bring up to date the tables on which today's rulings will be checked.

    The report's steps cannot do this, since they may run in a process without the lock.
    """
    for name in saved_models(workspace.output / code):
        folder = workspace.results(code, name)
        record, provenance = read_record(folder / RUN), saved_provenance(folder)
        with leaving_out(name, []):  # the report itself says what is wrong
            if provenance and record["sources"] and may_have_rulings(code, provenance, workspace):
                prepared_input(workspace, code, table_of(record["input"]))


def saved_others(workspace: Workspace, main: Estimate) -> tuple[list[Estimate], list[str]]:
    """Return the other saved estimates of the same data, and a warning on each that is left out."""
    code = str(main.country)
    economy = read_economy(Request(code), workspace)
    others = []
    left_out: list[str] = []
    for name in in_config_order(economy, saved_models(workspace.output / code)):
        if name == main.model:
            continue
        with leaving_out(f"The folder {name}", left_out):
            result = saved_estimate(workspace.results(code, name))
            Candidates().with_estimates([result])  # so that a damaged one fails here, and alone
            Latest.of(result)
            if result.model != name:
                raise InputError(f"it is a copy of {result.model}.")
            if not same_data(main, result):
                raise InputError(
                    f"it was made from other data than {main.model}, in {result.input_name}."
                )
            others.append(with_mismatch_notice(with_todays_verdict(result, workspace), workspace))
    return others, left_out

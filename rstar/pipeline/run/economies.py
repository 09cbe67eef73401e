"""Which economies `--all` means in a workspace, and which model a command means by default."""

from collections.abc import Collection
from contextlib import suppress

from rstar.assessment.record import EconomyFacts
from rstar.errors import InputError
from rstar.pipeline.config.configs import DEMO
from rstar.pipeline.config.economy import DEFAULT_MODEL, HEADLINE, Economy
from rstar.pipeline.ingest.prepare import has_own_table
from rstar.pipeline.ingest.tables import all_columns
from rstar.pipeline.store.estimates import RUN
from rstar.pipeline.store.workspace import Workspace


def fetchable_economies(workspace: Workspace) -> list[str]:
    """Return the economies whose configs say where their data are, or cannot be read."""

    def has_series(code: str) -> bool:
        try:
            economy = workspace.configs.economy(code)
        except InputError:
            return True  # so that the command reports the error
        return bool(all_columns(economy) or economy.input) or economy.source == "nyfed"

    return [code for code in workspace.configs.economies() if code != DEMO and has_series(code)]


def economies_with_raw_data(workspace: Workspace) -> list[str]:
    codes = [
        code
        for code in fetchable_economies(workspace)
        if workspace.raw(code).is_dir() and not has_config_table(workspace, code)
    ]
    return _require_any(codes, "raw data", "fetch")


def economies_with_data(workspace: Workspace) -> list[str]:
    """Return the economies that have raw data or an input table."""
    codes = [
        code
        for code in workspace.configs.economies()
        if workspace.has_data(code) or has_config_table(workspace, code)
    ]
    return _require_any(codes, "data", "fetch")


def has_config_table(workspace: Workspace, code: str) -> bool:
    """Whether the user's config for an economy has an `input`."""
    with suppress(InputError):  # the code that needs the config reports the error
        return workspace.configs.is_own(code) and bool(workspace.configs.economy(code).input)
    return False


def economies_with_estimates(workspace: Workspace) -> list[str]:
    codes = {path.parts[-3] for path in workspace.output.glob(f"[!.]*/[!.]*/{RUN}")}
    return _require_any(sorted(codes - {DEMO}), "an estimate", "estimate")


def _require_any(codes: list[str], what: str, command: str) -> list[str]:
    if not codes:
        raise InputError(f"No economy has {what} here yet. Run `rstar {command} --all`.")
    return codes


def default_model(workspace: Workspace, code: str) -> str:
    """Return the model for a command that has no --model and reads the workspace's data."""
    if code not in workspace.configs.economies():
        return DEFAULT_MODEL
    economy = workspace.configs.economy(code)
    if economy.default_model == DEFAULT_MODEL or is_on_own_data(workspace, code):
        return DEFAULT_MODEL
    return economy.models[0] if economy.default_model == HEADLINE else economy.default_model


def models_to_report(workspace: Workspace, code: str, economy: Economy) -> tuple[str, ...]:
    """Return the models whose saved estimate may be a report's headline, best first."""
    is_as_without_config = economy.default_model == HEADLINE and is_on_own_data(workspace, code)
    return (DEFAULT_MODEL,) if is_as_without_config else economy.models


def facts_of(economy: Economy, code: str, headline_is_chosen: bool) -> EconomyFacts:
    return EconomyFacts(
        code=code,
        name=economy.name or code,
        inflation_target=economy.inflation_target,
        rate_set_elsewhere=economy.rate_set_elsewhere,
        jump=economy.jump,
        bank_range=economy.bank_range,
        charts=economy.charts,
        headline_is_chosen=headline_is_chosen,
    )


def is_chosen(workspace: Workspace, code: str, economy: Economy, model: str) -> bool:
    """Whether the user's own config makes this model the headline."""
    return model == economy.models[0] and workspace.configs.has_chosen_headline(code)


def in_config_order(economy: Economy, models: Collection[str]) -> list[str]:
    """Return these models with the config's first."""
    return [name for name in dict.fromkeys([*economy.models, *models]) if name in models]


def is_on_own_data(workspace: Workspace, code: str) -> bool:
    """Whether an economy's results come from the user's own table, rather than fetched data.

    Such results may predate the economy's packed config, which must then not change their model.
    """
    if has_config_table(workspace, code):
        return False
    results = workspace.output / code
    has_releases = (results / "releases").is_dir()
    has_only_results = results.is_dir() and not has_releases and not workspace.has_data(code)
    return has_only_results or has_own_table(workspace, code, Economy().main_layout.name)

"""`rstar economies`: each economy's sources, and its latest estimate in this workspace."""

from typing import Any

from rstar.data.recipes import needed
from rstar.errors import InputError
from rstar.pipeline.config.economy import Economy
from rstar.pipeline.ingest.tables import all_columns
from rstar.pipeline.publish.saved_estimates import saved_headline
from rstar.pipeline.store.estimates import saved_models
from rstar.pipeline.store.workspace import Workspace


def catalogue(workspace: Workspace) -> dict[str, dict[str, Any]]:
    """Return each economy's record by code. An unreadable economy's record has an `error`."""
    return {code: _record(workspace, code) for code in workspace.configs.economies()}


def _record(workspace: Workspace, code: str) -> dict[str, Any]:
    record: dict[str, Any] = {"code": code, "name": None, "sources": [], "headline_model": None}
    record |= dict.fromkeys(
        ["group", "inflation_target", "last_quarter", "verdict", "estimated_by"]
    )
    try:
        economy = workspace.configs.economy(code)
        record |= {
            "name": economy.name,
            "sources": _first_providers(economy),
            "headline_model": economy.models[0],
            "group": economy.group,
            "inflation_target": economy.inflation_target,
        }
        if saved_models(workspace.output / code):
            result, _ = saved_headline(workspace, code, None)
            record["last_quarter"] = str(result.series.index[-1])
            record["verdict"] = result.verdict
            record["estimated_by"] = result.model
    except InputError as error:
        record["error"] = str(error)
    return record


def _first_providers(economy: Economy) -> list[str]:
    """Return the providers that are asked first for the inputs of r*."""
    if economy.input:
        return ["file"]
    if economy.source == "nyfed":
        return ["nyfed"]
    columns = economy.main_layout.columns or all_columns(economy)
    recipes = [economy.series[name] for name in needed(economy.series, columns, fallbacks=False)]
    return list(dict.fromkeys(recipe.sources[0].provider for recipe in recipes if recipe.sources))

"""The one list of methods. A model is a YAML file that names one of them and sets it up."""

import importlib
from typing import Any

import pandas as pd

from rstar.errors import InputError, nearest
from rstar.models.base.method import Method
from rstar.models.base.plots import Chart, alert_for, estimate_chart, residuals_chart
from rstar.models.base.references import of_rstar
from rstar.models.base.residuals import RESIDUALS
from rstar.models.base.result import Estimate

# Each module has a METHOD, and is imported only when it is used.
MODULES = {
    "hlw": "rstar.models.hlw.method",
    "hlw-bayes": "rstar.models.hlw_bayes.method",
    "trend-var": "rstar.models.trend_var.method",
    "world-trend": "rstar.models.world_trend.method",
    "gmlf": "rstar.models.gmlf.method",
    "equations": "rstar.models.equations.method",
    "benati-vitale": "rstar.models.benati_vitale.method",
    "hp": "rstar.models.gaps.hp",
    "hp-modified": "rstar.models.gaps.hp_modified",
    "exponential": "rstar.models.gaps.exponential",
    "bandpass": "rstar.models.gaps.bandpass",
    "svar": "rstar.models.gaps.svar",
    "production": "rstar.models.gaps.production",
}


def find_method(name: str) -> Method[Any, Any]:
    if name not in MODULES:
        raise InputError(f"There is no method '{name}'. {nearest(name, MODULES)}")
    method: Method[Any, Any] = importlib.import_module(MODULES[name]).METHOD
    return method


def method_of(result: Estimate) -> Method[Any, Any]:
    """Return the method that made an estimate."""
    return find_method(result.known_provenance.method)


def references_of(result: Estimate) -> tuple[str, ...]:
    """Return what to cite for an estimate: its model's papers, and then rstar."""
    method = method_of(result)
    version = result.known_provenance.versions["rstar"]
    software = of_rstar(version, result.model, method.is_unrefereed(result))
    return *method.references(method.settings_of(result)), software


def charts_of(result: Estimate, economy: str) -> dict[str, Chart]:
    """Return all of an estimate's charts by name, stamped if it is not credible."""
    charts = {
        "estimates": estimate_chart(result, economy),
        **method_of(result).charts(result, economy),
    }
    if not result.tables.get(RESIDUALS, pd.DataFrame()).empty:
        charts[RESIDUALS] = residuals_chart(result, economy)
    return {
        name: chart.stamped(alert_for(result)).of_economy(economy, result.country)
        for name, chart in charts.items()
    }

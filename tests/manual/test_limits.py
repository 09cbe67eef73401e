"""The manual's table of limits gives the numbers that the code enforces, and all of them."""

import pkgutil
import re
from pathlib import Path

import openpyxl
import pandas as pd
from pydantic import TypeAdapter

from rstar import InputError
from rstar.cli.main import cli
from rstar.data import recipes, seasonal
from rstar.models.registry import MODULES, find_method
from rstar.pipeline.config.economy import economy_code
from rstar.pipeline.store import atomic
from rstar.schema import Identifier

ROOT = Path(__file__).parents[2]
MB = 10**6

# For each row, its numbers in order: a constant, or a settings class and its field.
SOURCES = {
    "Size of a file or a reply": "data.files.cells:MAX_BYTES",
    "Rows of a table": "data.files.limits:MAX_ROWS",
    "Columns of a table": "data.files.limits:MAX_COLUMNS",
    "Cells of a file": "data.files.limits:MAX_CELLS",
    "Line of a text file": "data.files.limits:MAX_LINE",
    "Span of the dates": "data.files.periods:MAX_QUARTERS",
    "Header of a table": "data.files.table:HEADER_WITHIN data.files.headers:DEEPEST",
    "Column of dates": "data.files.date_search:SEARCHED",
    "Dates that run across": "data.files.across:WITHIN",
    "SDMX reply": "data.providers.sdmx:MAX_REPLY_ROWS,MAX_REPLY_SERIES",
    "Values in JSON or XML": "data.files.documents:MAX_VALUES",
    "Nesting of JSON": "data.files.documents:MAX_LEVELS",
    "Another institution's r\\*": "data.providers.publications:LARGEST",
    "Whole download": "data.providers.http:WHOLE_REQUEST",
    "Attempts at a download": "data.providers.http:ATTEMPTS",
    "Pause that a provider asks for": "data.providers.http:LONGEST_PAUSE",
    "JSON file in the workspace": "pipeline.store.records:MAX_RECORD_BYTES",
    "Cached step": "pipeline.store.cache:MAX_STEP_BYTES",
    "Wait for another run": "pipeline.store.workspace:PATIENCE",
    "Size of a config": "pipeline.config.yaml_files:MAX_CHARACTERS",
    "Values in a config": "pipeline.config.yaml_files:MAX_NODES",
    "Nesting of a config": "schema:MAX_NESTING",
    "Step `change`": "data.recipes:Step.change",
    "Formula": "models.base.algebra.parser:MAX_LENGTH,MAX_DEPTH",
    "Lead or lag": "models.base.algebra.parser:MAX_SHIFT",
    "Operations in a model": "models.base.algebra.parser:MAX_TAPE",
    "Variables in a model file": "models.equations.settings:MAX_DECLARED",
    "Variables with their leads and lags": "models.equations.system:MAX_VARIABLES",
    "`starts`, `chains` and `iterations` of a model file": (
        "models.equations.settings:Settings.starts,Settings.chains,Settings.iterations"
    ),
    "`variables` and `order` of `gmlf`": "models.gmlf.settings:Settings.variables,Variable.order",
    "`lags` of `svar`": "models.gaps.svar:Settings.lags",
    "`max_draws`, `smoothed_draws` and `weight_window` of `hlw-bayes`": (
        "models.hlw_bayes.settings:Sampler.max_draws,Sampler.smoothed_draws,Settings.weight_window"
    ),
    "`kept`, `discarded`, `warm_start` and `smoothed_draws` of `trend-var`": (
        "models.trend_var.settings:Sampler.kept,Sampler.discarded,Sampler.warm_start,"
        "Sampler.smoothed_draws"
    ),
    "`lags`, `runs`, `grid_points` and `annealing_evaluations` of `benati-vitale`": (
        "models.benati_vitale.sample:Settings.lags,Settings.runs,Settings.grid_points,"
        "Settings.annealing_evaluations"
    ),
    "Regressors in one curve, and their lag": "models.base.regressors:MAX_TERMS,MAX_LAG",
    "Runs of `robustness`": "pipeline.analyses.robustness:MAX_RUNS",
    "`--lag`": "pipeline.analyses.history:MAX_LAG",
    "`--draws`": "pipeline.run.request:MAX_DRAWS",
    "Each equation of `hlw-bayes`": "models.hlw_bayes.sample:MIN_OBSERVED",
    "Column that may be blank anywhere": "pipeline.run.holes:FEWEST_VALUES",
    "`explain --univariate`": "explain.univariate:MIN_QUARTERS",
    "What-if path": "pipeline.analyses.what_if:MAX_QUARTERS",
    "SEATS": "data.seasonal:MAX_SEATS",
    "Run of X-13": "data.seasonal:TIMEOUT",
    "Title or label in a chart": "report.lettering:MAX_LETTERS",
}
METHODS = {
    "Benati and Vitale's models": {"benati-vitale"},
    "The HLW models, `hlw-bayes`, `trend-var` and `svar`": {
        "hlw",
        "hlw-bayes",
        "trend-var",
        "svar",
    },
    "`world-trend` and `own-trend`": {"world-trend"},
    "`gmlf`, `omlf` and model files": {"gmlf", "equations"},
}
METHODS["The other gap methods"] = set(MODULES).difference(*METHODS.values())
FOUND_BY_TRYING = {"data.seasonal:MAX_YEARS"}
NO_LIMITS_ON_USERS = {  # these steer an algorithm
    "inference.optimise:MAX_ITERATIONS",
    "inference.optimise:MAX_STRIDE",
    "models.hlw.bands:MAX_TRIES",
    "models.benati_vitale.drift:MAX_SIGMA_RSTAR",
}


def names_in(sources):
    parts = (source.split(":") for source in sources.split())
    return [f"{module}:{name}" for module, names in parts for name in names.split(",")]


def value_of(name):
    owner, _, field = name.rpartition(".")
    if ":" not in owner:
        return pkgutil.resolve_name(f"rstar.{name}")
    rules = pkgutil.resolve_name(f"rstar.{owner}").model_fields[field].metadata
    return max(getattr(rule, bound, 0) for rule in rules for bound in ("le", "max_length"))


def accepted_sizes(check):
    """Return the least and the greatest size, up to 200, that a check lets pass."""
    sizes = []
    for size in range(1, 200):
        try:
            check(size)
        except (InputError, ValueError):
            continue
        sizes.append(size)
    return [sizes[0], sizes[-1]]


def longest(check):
    return accepted_sizes(lambda size: check("a" * size))[1:]


def years_of_data(years):
    return pd.Series(1.0, pd.period_range("1900Q1", periods=4 * years, freq="Q"))


def enforced():
    timeout = next(each.type for each in cli.commands["fetch"].params if each.name == "timeout")
    cell = openpyxl.Workbook().active.cell(1, 1, "a" * 100_000)
    return {
        **{row: [*map(value_of, names_in(sources))] for row, sources in SOURCES.items()},
        **{row: [*{find_method(m).min_quarters for m in each}] for row, each in METHODS.items()},
        "`--timeout`": [timeout.min, timeout.max],
        "Wait for a file that is open": [round(sum(atomic.PAUSES), 6)],
        "Economy's code": longest(economy_code),
        "Source's `id` or `save_as`": longest(TypeAdapter(recipes.Name).validate_python),
        "Name of a table, a shock or a reported quantity": longest(
            TypeAdapter(Identifier).validate_python
        ),
        "Seasonal adjustment": accepted_sizes(lambda years: seasonal.check(years_of_data(years))),
        "Text in a cell of the workbook": [len(cell.value)],
    }


def stated():
    page = (ROOT / "docs/configs.md").read_text("utf-8")
    section = page.partition("## Limits")[2].partition("\n## ")[0]
    rows = re.findall(r"(?m)^\| ([^*|][^|]*) \| ([^|]*) \|", section)[1:]
    return {
        what: [
            float(number.replace(",", "")) * (MB if "MB" in limit else 1)
            for number in re.findall(r"\d+(?:[,.]\d+)*", limit)
        ]
        for what, limit in rows
    }


def test_the_table_gives_the_codes_numbers():
    assert stated() == enforced()


def test_no_constant_of_a_limit_is_left_out():
    package = ROOT / "rstar"
    constants = {
        f"{'.'.join(path.relative_to(package).with_suffix('').parts)}:{name}"
        for path in package.rglob("*.py")
        for name in re.findall(r"(?m)^(_?MAX_\w+) = ", path.read_text("utf-8"))
    }
    listed = {name for sources in SOURCES.values() for name in names_in(sources)}
    assert constants - listed == FOUND_BY_TRYING | NO_LIMITS_ON_USERS

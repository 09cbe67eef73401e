"""Which columns and workbooks an economy's tables and models need."""

from rstar.errors import InputError
from rstar.models.base.linear import routes_to
from rstar.pipeline.config.configs import Configs, ModelConfig
from rstar.pipeline.config.economy import Economy
from rstar.pipeline.config.tables import STANDARD, Workbook


def all_columns(economy: Economy) -> list[str]:
    """Return the columns of all the economy's tables."""
    return [name for layout in economy.layouts.values() for name in layout.columns]


def columns_behind(economy: Economy, model: ModelConfig) -> list[str]:
    """Return the columns of its table that a model would read."""
    available = economy.layout(model.table).columns
    used = {
        next((route.header for route in choices if route.is_open(available.__contains__)), None)
        for choices in routes_to(model.columns).values()
    }
    return [name for name in available if name in used]


def columns_of_models(configs: Configs, economy: Economy) -> list[str]:
    """Return the columns that the config's `models` read."""
    models = (configs.model(name, economy, {}) for name in economy.models)
    return [column for model in models for column in columns_behind(economy, model)]


def no_series_error(code: str, purpose: str = "any table") -> InputError:
    return InputError(
        f"The config for {code} has too few series for {purpose}. {series_remedy(code)}"
    )


def series_remedy(code: str) -> str:
    """Return what to do about a config that lacks series."""
    remedy = "Add what it lacks under 'series', or name a table of your own with `input: FILE`."
    if code not in Configs().economies():
        return remedy
    return f"{remedy} A file with `extends: {code}` takes the packed config's series."


def workbooks(code: str, required: bool = True) -> dict[str, Workbook]:
    """Return the New York Fed's workbooks on an economy, by the table that each holds."""
    books = {table.name: book for table in STANDARD if (book := table.workbook_for(code))}
    if required and not books:
        raise InputError(f"The New York Fed publishes inputs for us, ca and ea, not for {code}.")
    return books

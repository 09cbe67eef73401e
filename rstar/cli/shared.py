"""The options and printing that commands share."""

import json
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from rstar.errors import RstarError
from rstar.rerun import as_typed, in_workspace

if TYPE_CHECKING:
    from rstar.pipeline.run.request import Request
    from rstar.pipeline.store.workspace import Workspace

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
ECONOMIES = "rstar.economies"  # the key in click's `context.meta` for the command's economies


def _together(*decorators: Decorator) -> Decorator:
    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


economy_option = _together(
    click.argument("economy", required=False),
    click.option(
        "--country",
        metavar="XX",
        help="Give the economy's code, such as us, in place of the argument.",
    ),
)
economies_option = _together(
    click.argument("economies", nargs=-1),
    click.option(
        "--country",
        multiple=True,
        metavar="XX",
        help="Give an economy's code, such as us, in place of an argument. Repeat it for several.",
    ),
)
all_option = click.option(
    "--all",
    "every",
    is_flag=True,
    help="Work on every economy, in parallel. If one fails the others go on, and the exit "
    "status is non-zero.",
)
jobs_option = click.option(
    "--jobs",
    type=int,
    metavar="N",
    help="Use at most this many cores. Results do not depend on it. Default: all.",
)
download_options = _together(
    click.option(
        "--allow-stale",
        is_flag=True,
        help="Warn, and do not fail, if a series has stopped updating.",
    ),
    click.option(
        "--timeout",
        type=click.FloatRange(0.01, 3600),
        envvar="RSTAR_TIMEOUT",
        metavar="SECONDS",
        help="Wait this long for a provider to respond. Default: RSTAR_TIMEOUT if it is set, "
        "or else 120 for the OECD, the BIS, the IMF and Eurostat, and 20 for the others.",
    ),
)
model_option = click.option(
    "--model",
    metavar="MODEL",
    help="Use this model: one that comes with rstar, one in configs/models/, or the path of a "
    "YAML file. Default: hlw2023. With fetched data, an economy on the shared recipe "
    "defaults to its headline model, which is hlw-bayes unless you change it.",
)
strict_option = click.option(
    "--strict",
    is_flag=True,
    help="Exit with status 4 if the estimate is not credible.",
)
running_options = _together(
    click.option(
        "--draws",
        type=int,
        metavar="N",
        help="Make the uncertainty bands from this many random draws, or give 0 for no bands. For "
        "trend-var, it is the number of sweeps that the sampler keeps. Default: the model's own "
        "number, which is 5,000 for HLW.",
    ),
    click.option(
        "--seed",
        type=int,
        metavar="N",
        help="Start the random draws from this seed. Default: 0.",
    ),
    jobs_option,
    click.option(
        "--scheduler",
        metavar="ADDRESS",
        help="Spread the parallel work over the Dask cluster at this address. It needs rstar's "
        "`dask` extra.",
    ),
)
table_options = _together(
    click.option(
        "--input",
        "data",
        type=click.Path(path_type=Path),
        metavar="FILE",
        help="Read this table in place of the one in inputData/. The economy then needs no config: "
        "without one, the model uses its defaults and the longest sample.",
    ),
    click.option("--sheet", metavar="NAME", help="Read this sheet, if the input is a workbook."),
    click.option(
        "--column",
        "columns",
        multiple=True,
        metavar="SERIES=HEADER",
        help='Name the column of the input that has a series, as in real_gdp="PIB real". Repeat it '
        "for several.",
    ),
    click.option(
        "--adjust",
        multiple=True,
        metavar="SERIES,...",
        help="Seasonally adjust these series of the input with X-13, as in real_gdp,core_prices.",
    ),
    click.option(
        "--core",
        type=click.Path(path_type=Path),
        metavar="FILE",
        help="For world-trend, read the core economies from this table. Default: the table from "
        "`rstar fetch world`. In `news --old` and `realtime --vintages`, a table that includes "
        "the core economies uses its own data for them.",
    ),
    click.option(
        "--input-start",
        metavar="QUARTER",
        help="Give the quarter of the first row, for a table that has no dates.",
    ),
    click.option(
        "--start",
        metavar="QUARTER",
        help="Start the sample in this quarter, such as 1961Q1. Default: the config's start.",
    ),
    click.option(
        "--end",
        metavar="QUARTER",
        help="End the sample in this quarter. Default: the last complete quarter.",
    ),
)
estimating_options = _together(
    table_options,
    running_options,
    click.option(
        "--set",
        "settings",
        multiple=True,
        metavar="KEY=VALUE",
        help="Change one of the model's settings for this run. Repeat it for several.",
    ),
)


def workspace() -> "Workspace":
    from rstar.pipeline.store.workspace import Workspace

    return Workspace(click.get_current_context().obj)


def one_economy(economy: str | None, country: str | None) -> str:
    if economy and country and economy.lower() != country.lower():
        raise click.UsageError(f"Two economies were given: {economy} and {country}.")
    if not (code := economy or country):
        raise click.UsageError("Name an economy, such as us, as an argument or with --country.")
    return code


def economy_codes(
    given: tuple[str, ...], check: bool = True, reads_results: bool = False
) -> list[str]:
    """Return the distinct codes. With `check`, each must have a config, before any work starts."""
    if not given:
        raise click.UsageError("Name an economy, such as us, as an argument or with --country.")
    from rstar.pipeline.config.configs import DEMO
    from rstar.pipeline.config.economy import economy_code

    here = workspace()
    codes = list(dict.fromkeys(here.code_for(economy_code(text), reads_results) for text in given))
    for code in codes if check else []:
        if code == DEMO:
            raise click.UsageError(f"'{DEMO}' is the built-in sample, which needs no such step.")
        here.configs.economy(code)
    return codes


def refuse_with_all(**given: object) -> None:
    """Refuse the arguments that name or belong to a single economy."""
    if named := [name for name, value in given.items() if value]:
        words = "an economy's name" if named[0] == "economy" else f"--{named[0]}"
        raise click.UsageError(f"--all is for every economy, so it cannot be given with {words}.")


def request(
    economy: str | None,
    country: str | None,
    model: str | None,
    settings: tuple[str, ...],
    own_data: bool = False,
    reads_results: bool = True,
    **options: Any,
) -> "Request":
    """Return one economy's request.

    With the user's own data, the code is not resolved as an alias and the default model is hlw2023.
    With `reads_results`, an alias such as gb is also kept if output/ has results under it.
    """
    named = one_economy(economy, country)  # a usage error need not wait for the imports
    from rstar.pipeline.config.economy import DEFAULT_MODEL, economy_code

    code = economy_code(named)
    here = workspace()
    reads_the_workspace = options.get("data") is None and not own_data
    if reads_the_workspace:
        code = here.code_for(code, reads_results)
    if not model and (reads_the_workspace or here.configs.is_own(code)):
        from rstar.pipeline.run.economies import default_model, has_config_table

        if reads_the_workspace or has_config_table(here, code):
            model = default_model(here, code)
    return replace(base_request(settings, **options), country=code, model=model or DEFAULT_MODEL)


def base_request(
    settings: tuple[str, ...],
    sheet: str | None,
    columns: tuple[str, ...],
    adjust: tuple[str, ...],
    **options: Any,
) -> "Request":
    """Return a request with the estimating options, without an economy or a model."""
    from rstar.data.reading.choices import choices_of, parse_columns
    from rstar.pipeline.config.merge import parse_assignments
    from rstar.pipeline.run.request import Request

    choices = choices_of(sheet, parse_columns(columns), adjust)
    return Request(
        settings=parse_assignments(settings), progress=progress, choices=choices, **options
    )


def as_saved(
    asked: "Request",
    reads_a_file: bool = False,
    use_saved_model: bool = False,
    use_brief_model: bool = False,
) -> "Request":
    """Return a request that continues from the saved estimate, and print what it takes over.

    The request gets that estimate's sheet and columns, and the core of the last brief.

    reads_a_file     The command has a table of the user's, under an option other than --input.
    use_brief_model  Take the model that `brief --input` led with.
    use_saved_model  Do likewise. Without a brief, take the model of the only saved estimate, if
                     that was made with --input.
    """
    from rstar.pipeline.run.saved_choices import (
        brief_options,
        briefed_model,
        has_any_own_table,
        only_saved_model,
        with_saved_choices,
    )

    reads_a_file |= asked.data is not None
    here, code = workspace(), str(asked.code)
    if use_saved_model or use_brief_model:
        model = briefed_model(here, code, reads_a_file)
        if use_saved_model:
            model = model or only_saved_model(here, code, reads_a_file)
        asked = replace(asked, model=model or asked.model)
    if asked.data is not None or (reads_a_file and use_saved_model):
        core = brief_options(here, code).core
        if core and asked.core is None and Path(core).is_file():
            asked = replace(asked, core=Path(core))
            to_stderr([f"The core is that of the brief: {core}"])
    if reads_a_file or (not use_saved_model and has_any_own_table(here, code)):
        asked = with_saved_choices(asked, here)
    if asked.choices.earlier:
        options = as_typed(asked.choices.earlier.record())
        to_stderr([f"Files are read as for the saved estimate, where that applies: {options}"])
    return asked


def exit_with_first(errors: Iterable[RstarError | None]) -> None:
    """End with the status of the first error, if there is one."""
    if first := next(filter(None, errors), None):
        click.get_current_context().exit(first.exit_status)


def print_json_failure(status: int, message: str) -> None:
    """Print a failed command's error as JSON, under each economy's code or else under "error"."""
    failure = {"status": "failed", "errors": [{"exit_status": status, "message": message}]}
    codes = click.get_current_context().meta.get(ECONOMIES) or ["error"]
    click.echo(json.dumps(dict.fromkeys(codes, failure), indent=2))


def progress(outcomes: Iterable[Any], total: int, label: str) -> Iterable[Any]:
    """Wrap outcomes in a progress bar, which shows only on a terminal."""
    from tqdm import tqdm

    return tqdm(outcomes, label, total, leave=False, disable=None)


def warn(warnings: Iterable[str]) -> None:
    to_stderr(f"Warning: {text}" for text in dict.fromkeys(warnings))


def to_stderr(lines: Iterable[str]) -> None:
    """Print lines, with the workspace added to any command that they suggest."""
    for line in lines:
        click.echo(in_workspace(line, str(click.get_current_context().obj)), err=True)

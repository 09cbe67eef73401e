"""The options and printing that commands share."""

import json
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from rstar.errors import RstarError
from rstar.rerun import in_workspace

if TYPE_CHECKING:
    from rstar.pipeline.run.request import Request
    from rstar.pipeline.store.workspace import Workspace

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
ECONOMIES = "rstar.economies"  # in a context's `meta`: those that the command is about


def _together(*decorators: Decorator) -> Decorator:
    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


economy_option = _together(
    click.argument("economy", required=False),
    click.option("--country", metavar="XX", help="The economy, if not given as an argument."),
)
economies_option = _together(
    click.argument("economies", nargs=-1),
    click.option("--country", multiple=True, metavar="XX", help="An economy, as an option."),
)
all_option = click.option("--all", "every", is_flag=True, help="Every economy, in parallel.")
jobs_option = click.option(
    "--jobs", type=int, help="Cores to use, at most. Default: all. Results do not change."
)
download_options = _together(
    click.option("--allow-stale", is_flag=True, help="Only warn of a series that has stopped."),
    click.option(
        "--timeout",
        type=click.FloatRange(0.01, 3600),
        default=20.0,
        envvar="RSTAR_TIMEOUT",
        metavar="SECONDS",
        help="How long to wait for a silent provider. Default: 20.",
    ),
)
model_option = click.option(
    "--model",
    help="A model in configs/models/, or the path of a YAML file. Default: hlw2023, or the "
    "headline model for the fetched data of an economy on the shared recipe.",
)
strict_option = click.option(
    "--strict", is_flag=True, help="Exit with status 4 if the estimate is not credible."
)
running_options = _together(
    click.option(
        "--draws", type=int, help="Draws for the bands; 0 for none. Default: the model's."
    ),
    click.option("--seed", type=int, default=0, show_default=True, help="Seed of the draws."),
    jobs_option,
)
estimating_options = _together(
    click.option(
        "--input", "data", type=click.Path(path_type=Path), help="A table to use for inputData/."
    ),
    click.option("--sheet", metavar="NAME", help="The sheet to read, if --input is a workbook."),
    click.option("--input-start", metavar="QUARTER", help="First row's date, in an undated table."),
    click.option("--start", metavar="QUARTER", help="Like 1961Q1. Default: the config's."),
    click.option("--end", metavar="QUARTER", help="Default: the last complete quarter."),
    running_options,
    click.option("--scheduler", metavar="ADDRESS", help="A Dask cluster, for the parallel work."),
    click.option("--set", "settings", multiple=True, metavar="KEY=VALUE", help="Change a setting."),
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

    On the user's own data, a code has no alias and the default model is hlw2023.
    """
    named = one_economy(economy, country)  # a usage error need not wait for the imports
    from rstar.pipeline.config.economy import DEFAULT_MODEL, economy_code
    from rstar.pipeline.config.merge import parse_assignments
    from rstar.pipeline.run.request import Request

    code = economy_code(named)
    if options.get("data") is None and not own_data:
        here = workspace()
        code = here.code_for(code, reads_results)
        if not model:
            from rstar.pipeline.run.economies import default_model

            model = default_model(here, code)
    layer = parse_assignments(settings)
    return Request(code, model or DEFAULT_MODEL, settings=layer, progress=progress, **options)


def exit_with_first(errors: Iterable[RstarError | None]) -> None:
    """End with the status of the first error, if there is one."""
    if first := next(filter(None, errors), None):
        click.get_current_context().exit(first.exit_status)


def print_json_failure(status: int, message: str) -> None:
    """Print what --json gives when a whole command fails: under each economy, or under "error"."""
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
    """Print lines, with the workspace added to any command that they offer."""
    for line in lines:
        click.echo(in_workspace(line, str(click.get_current_context().obj)), err=True)

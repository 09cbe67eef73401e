"""The options and printing that commands share."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from rstar.rerun import in_workspace

if TYPE_CHECKING:
    from rstar.pipeline.run.request import Request
    from rstar.pipeline.store.workspace import Workspace

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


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
source_option = click.option(
    "--source",
    type=click.Choice(["providers", "nyfed"]),
    default="providers",
    help="nyfed: the New York Fed's own prepared inputs, for exact replication and for lw.",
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
    default="hlw2023",
    show_default=True,
    help="A model in configs/models/, or the path of a YAML file.",
)
strict_option = click.option(
    "--strict", is_flag=True, help="Exit with status 4 if the estimate is not credible."
)
running_options = _together(
    click.option(
        "--draws", type=int, help="Draws for the bands; 0 for none. Default: the model's."
    ),
    click.option("--seed", type=int, default=0, show_default=True, help="Seed of the draws."),
    click.option("--jobs", type=int, help="Cores to use. Default: all. Results do not change."),
)
estimating_options = _together(
    click.option(
        "--input", "data", type=click.Path(path_type=Path), help="A table to use for inputData/."
    ),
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


def economy_codes(given: tuple[str, ...], check: bool = True) -> list[str]:
    """Return the distinct codes. With `check`, each must have a config, before any work starts."""
    if not given:
        raise click.UsageError("Name an economy, such as us, as an argument or with --country.")
    from rstar.pipeline.config.configs import DEMO
    from rstar.pipeline.config.economy import economy_code

    codes = list(dict.fromkeys(map(economy_code, given)))
    for code in codes if check else []:
        if code == DEMO:
            raise click.UsageError(f"'{DEMO}' is the built-in sample, which needs no such step.")
        workspace().configs.economy(code)
    return codes


def request(
    economy: str | None, country: str | None, settings: tuple[str, ...], **options: Any
) -> "Request":
    code = one_economy(economy, country)
    from rstar.pipeline.config.economy import economy_code
    from rstar.pipeline.config.merge import parse_assignments
    from rstar.pipeline.run.request import Request

    return Request(
        economy_code(code), settings=parse_assignments(settings), progress=progress, **options
    )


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

"""`rstar init`, `rstar fetch` and `rstar prepare`."""

import datetime

import click

from rstar.cli import examples, shared
from rstar.errors import FetchError, InputError


@click.command(epilog=examples.INIT)
@shared.economies_option
@click.option(
    "--model",
    "models",
    multiple=True,
    metavar="MODEL",
    help="Write this model's file, and no other model's. Repeat it for several.",
)
@click.option(
    "--full",
    is_flag=True,
    help="Write whole copies, with every key. Corrections in later versions of rstar will not "
    "reach them.",
)
def init(
    economies: tuple[str, ...], country: tuple[str, ...], models: tuple[str, ...], full: bool
) -> None:
    """Write config files for you to edit.

    The files go into configs/. Each extends the config that comes with rstar, so it needs only
    your changes. A file that you have edited is never overwritten. If you name no economy and no
    model, it writes the files for all of them.
    """
    codes = shared.economy_codes(economies + country) if economies + country else []
    from rstar.pipeline.config.configs import Configs
    from rstar.pipeline.config.starters import starters

    packed = Configs()
    chosen = [code for code in packed.economies() if code in codes or not (codes or models)]
    # A whole copy of a model no longer follows the packed one, so it is made only when asked for.
    files = starters(chosen, models or ([] if full and codes else packed.models()))
    for path, written in shared.workspace().write_starters(files, full).items():
        click.echo(f"{'Wrote' if written else 'Kept '} {path}")


@click.command(epilog=examples.FETCH)
@shared.economies_option
@shared.all_option
@click.option(
    "--source",
    type=click.Choice(["providers", "nyfed", "published"]),
    default="providers",
    help="Choose what to download. `providers` gives the series in the economy's config. "
    "`nyfed` gives the New York Fed's own inputs, for exact replication and for the model "
    "lw; give it to `rstar prepare` too. `published` gives other institutions' estimates "
    "of US r*. Default: providers.",
)
@click.option(
    "--vintage",
    type=click.DateTime(["%Y-%m-%d"]),
    metavar="YYYY-MM-DD",
    help="Download the data as FRED had them on that day, in place of the current files. Every "
    "series that is not `optional` must be on FRED.",
)
@click.option(
    "--force",
    is_flag=True,
    help="Save a download even if it is shorter than the saved series, or contains an "
    "impossible value.",
)
@shared.download_options
def fetch(
    economies: tuple[str, ...],
    country: tuple[str, ...],
    every: bool,
    source: str,
    vintage: datetime.datetime | None,
    force: bool,
    allow_stale: bool,
    timeout: float | None,
) -> None:
    """Download an economy's data into rawData/.

    Each download is checked before it replaces a file. With --all, it fetches every economy whose
    config lists series, your own included. `rstar fetch world` fetches the ten core economies that
    the model world-trend needs.
    """
    from rstar.pipeline.store.core import WORLD

    workspace = shared.workspace()
    given = economies + country
    if not every and WORLD in map(str.lower, given) and not workspace.configs.is_own(WORLD):
        if len(given) > 1 or vintage or source != "providers":
            raise click.UsageError(f"Fetch {WORLD} alone, and without --source or --vintage.")
        _fetch_world(force, allow_stale, timeout)
        return
    codes = fetchable_codes(given, every)
    if source == "published":
        _fetch_published(["us"] if every else codes, vintage is not None, force, timeout)
        return
    if vintage and vintage.date() > datetime.date.today():
        raise InputError(f"--vintage {vintage.date()} is in the future.")
    from rstar.data.providers.client import Client
    from rstar.pipeline.ingest.fetch import failure_lines, fetch
    from rstar.pipeline.ingest.on_demand import Shortfalls

    client = Client(workspace.root, timeout, vintage.date() if vintage else None)
    progress = shared.progress if len(codes) > 1 else None
    outcomes = fetch(workspace, codes, client, source, force, allow_stale, progress)
    failed: Shortfalls = {}
    for fetched in outcomes:
        code = fetched.code
        prefix = f"{code}, " if len(codes) > 1 else ""
        if fetched.lines:
            click.echo("\n  ".join([f"{workspace.raw(code)}:", *fetched.lines]))
        shared.warn(prefix + text for text in fetched.warnings)
        if fetched.error:
            shared.to_stderr([f"Error: {prefix}{fetched.error}"])
        failed |= {f"{code}, {name}": failure for name, failure in fetched.failures.items()}
    if failed:
        heading = "Some series could not be fetched, or are stale:"
        raise FetchError("\n  ".join([heading, *failure_lines(failed)]))
    shared.exit_with_first(fetched.error for fetched in outcomes)


def _fetch_world(force: bool, allow_stale: bool, timeout: float | None) -> None:
    from rstar.data.providers.client import Client
    from rstar.pipeline.ingest.core import core_orders, refresh_core, sources_of
    from rstar.pipeline.store.core import TABLE

    workspace = shared.workspace()
    client = Client(workspace.root, timeout)
    members = core_orders(workspace)
    client.expect(sources_of(members))
    refreshed = refresh_core(workspace, members, client, force)
    problems = [f"{code}, {why}" for code, why in refreshed.failures.items()]
    for member in refreshed.members:
        code = member.order.code
        if member.lines:
            click.echo("\n  ".join([f"{member.folders.raw(code)}:", *member.lines]))
        warnings = [f"{code}, {text}" for text in member.warnings]
        stale = [f"{code}, {text}" for text in member.stale]
        shared.warn(warnings + stale if allow_stale else warnings)
        problems += [] if allow_stale else stale
    shared.warn(refreshed.warnings)
    if refreshed.core:
        ends = (f"{code} {quarter}" for code, quarter in refreshed.core.ends().items())
        click.echo(f"The core is in {workspace.root / TABLE}. It ends in: {', '.join(ends)}.")
        for note in refreshed.core.notes:
            click.echo(note)
    if problems:
        lines = dict.fromkeys(line.strip() for text in problems for line in text.splitlines())
        heading = "Some members of the core failed or are stale. Each keeps any data that it had:"
        raise FetchError("\n  ".join([heading, *lines]))


def _fetch_published(
    codes: list[str], has_vintage: bool, force: bool, timeout: float | None
) -> None:
    from rstar.data.providers.client import Client
    from rstar.data.providers.publications import ECONOMY
    from rstar.pipeline.ingest.institutions import FOLDER, fetch_published, saving_advice
    from rstar.report import institutions

    if others := [code for code in codes if code != ECONOMY]:
        raise InputError(f"Published figures are known for {ECONOMY} only, not for {others[0]}.")
    if has_vintage:
        raise InputError("Published figures have no vintages. Leave out --vintage.")
    workspace = shared.workspace()
    published, new_files = fetch_published(workspace, Client(workspace.root, timeout), force)
    shared.warn(published.warnings)
    if not (new_files or published.figures):
        raise FetchError("No published figure could be fetched, and the workspace holds none.")
    lines = [f"{workspace.raw(ECONOMY) / FOLDER}: {new_files} files fetched."]
    click.echo(
        "\n".join(
            [*lines, *institutions.printed(published.figures), *saving_advice(workspace, published)]
        )
    )


@click.command(epilog=examples.PREPARE)
@shared.economies_option
@shared.all_option
@click.option(
    "--source",
    type=click.Choice(["providers", "nyfed"]),
    default="providers",
    help="Choose which download to prepare. `providers` is the series in the economy's config. "
    "`nyfed` is the New York Fed's own inputs, for exact replication and for the model "
    "lw. Default: providers.",
)
@shared.jobs_option
def prepare(
    economies: tuple[str, ...], country: tuple[str, ...], every: bool, source: str, jobs: int | None
) -> None:
    """Turn rawData/ into the models' tables in inputData/.

    It makes each series quarterly, and adjusts and transforms it as the economy's config says.
    `rstar estimate` does this automatically if needed. With --all, it prepares every economy that
    has raw data in the workspace.
    """
    workspace = shared.workspace()
    from rstar.pipeline.ingest.prepare import prepare_all
    from rstar.pipeline.run.economies import economies_with_raw_data
    from rstar.pipeline.run.request import Request

    if every:
        shared.refuse_with_all(economy=economies + country)
    codes = (
        economies_with_raw_data(workspace) if every else shared.economy_codes(economies + country)
    )
    executor = Request(jobs=jobs, progress=shared.progress).executor_for(len(codes))
    failures = []
    for code, prepared in zip(codes, prepare_all(workspace, codes, source, executor), strict=True):
        prefix = f"{code}, " if len(codes) > 1 else ""
        for line in prepared.lines:
            click.echo(line)
        shared.warn(prefix + text for text in prepared.warnings)
        failures += [f"{prefix}{prepared.failure}"] if prepared.failure else []
    if failures:
        raise InputError("\n  ".join(failures))


def fetchable_codes(given: tuple[str, ...], every: bool, check: bool = True) -> list[str]:
    """Return the economies that were named or, with --all, all those whose data can be fetched."""
    if not every:
        return shared.economy_codes(given, check)
    shared.refuse_with_all(economy=given)
    from rstar.pipeline.run.economies import fetchable_economies

    return fetchable_economies(shared.workspace())

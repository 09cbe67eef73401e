"""Decide which series to download into rawData/, and which failures matter."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from rstar.data.providers.client import Client
from rstar.data.recipes import Recipe, Source, needed
from rstar.errors import InputError
from rstar.parallel import Executor, Progress
from rstar.pipeline.config.economy import Economy
from rstar.pipeline.ingest.config_table import nothing_to_do
from rstar.pipeline.ingest.download import Downloader, SeriesResult
from rstar.pipeline.ingest.on_demand import FetchingBuilder, PendingFolder, Shortfalls
from rstar.pipeline.ingest.raw import MANIFEST, RawFolder
from rstar.pipeline.ingest.raw_checks import RawChecker
from rstar.pipeline.ingest.released_raw import recover_rebasings
from rstar.pipeline.ingest.series import SeriesBuilder
from rstar.pipeline.ingest.tables import all_columns, columns_of_models, no_series_error, workbooks
from rstar.pipeline.store.records import to_json
from rstar.pipeline.store.workspace import Workspace

AT_ONCE = 4  # economies, and downloads for each


@dataclass(frozen=True)
class Order:
    """What to download for one economy: the wanted series, and the series they are made from."""

    checker: RawChecker  # also carries the economy's config and code
    recipes: Mapping[str, Recipe]
    wanted: Sequence[str]
    required: Collection[str]  # the failure of any other series only gives a warning
    warnings: Sequence[str] = ()  # about series that are left out

    @property
    def code(self) -> str:
        return self.checker.code

    @property
    def sources(self) -> list[Source]:
        names = needed(self.recipes, self.wanted)
        return [source for name in names for source in self.recipes[name].sources]


@dataclass
class FetchResult:
    """The results of an order."""

    code: str
    results: dict[str, SeriesResult] = field(default_factory=dict)  # by series
    lacking: dict[str, Shortfalls] = field(default_factory=dict)  # by wanted series
    allow_stale: bool = False
    warnings: list[str] = field(default_factory=list)
    failures: Shortfalls = field(default_factory=dict)  # of the required series
    error: InputError | None = None  # an error in the economy's config or folder

    @property
    def lines(self) -> list[str]:
        """A line for each file that is written."""
        attempts = (attempt for result in self.results.values() for attempt in result.attempts)
        return list(dict.fromkeys(attempt.line for attempt in attempts if attempt.line))

    def source_warnings(self, unless_failing: Iterable[str] = ()) -> list[str]:
        """Return a sentence for each series whose source exists, but failed.

        Series that cause a column in `unless_failing` to fail are left out.
        """
        failed = self.failed(unless_failing)
        return [
            f"{name}: {result.problem}"
            for name, result in self.results.items()
            if not (result.is_routine or name in failed)
        ]

    def failed(self, wanted: Iterable[str]) -> Shortfalls:
        """Return the failed downloads that make these wanted series unusable."""
        return {
            name: result
            for column in wanted
            for name, result in self.lacking[column].items()
            if not (result.state == "stale" and self.allow_stale)
        }


def fetch(
    workspace: Workspace,
    codes: Sequence[str],
    client: Client,
    source: str = "providers",
    force: bool = False,
    allow_stale: bool = False,
    progress: Progress | None = None,
) -> list[FetchResult]:
    """Download all the series of these economies' tables into rawData/."""
    outcomes = {}
    orders = []
    for code in codes:
        try:
            order = whole_order(workspace, code, source)
            orders.append(_only_from_fred(order) if client.vintage else order)
        except InputError as error:
            outcomes[code] = FetchResult(code, error=error)
    client.expect(source for order in orders for source in order.sources)

    def fetch_one(order: Order) -> FetchResult:
        try:
            recover_rebasings(workspace, order.code)
            folder = RawFolder(workspace.raw(order.code))
            downloader = Downloader(folder, order.checker, client, force)
            fetched = download(order, downloader, allow_stale)
            save(workspace, fetched)
            fetched.warnings += record_fallbacks(workspace, order.code)
        except InputError as error:
            return FetchResult(order.code, error=error)
        return fetched

    executor = Executor(AT_ONCE, progress)
    with workspace.locked():
        for fetched in executor.watch(
            executor.in_threads(fetch_one, orders), len(orders), "Fetching"
        ):
            outcomes[fetched.code] = fetched
    return [outcomes[code] for code in codes]


def whole_order(workspace: Workspace, code: str, source: str = "providers") -> Order:
    """Return the order for every table. Only the series of the config's `models` are required."""
    economy = workspace.configs.economy(code)
    if economy.input:
        note = nothing_to_do(economy.input, code, "fetch")
        return Order(RawChecker(economy, code), {}, [], [], [note])
    if source == "nyfed":
        books = [book.id for book in workbooks(code).values()]
        return Order(RawChecker(economy, code), recipes_with_workbooks(economy, code), books, books)
    columns = all_columns(economy)
    if not columns:
        raise no_series_error(code)
    required: list[str] = []
    with suppress(InputError):  # a broken model config must not stop the download
        required = columns_of_models(workspace.configs, economy)
    return Order(RawChecker(economy, code), economy.series, columns, required or columns)


def recipes_with_workbooks(economy: Economy, code: str) -> dict[str, Recipe]:
    """Return an economy's recipes, and one for each of the New York Fed's workbooks on it."""
    books = workbooks(code, required=False).values()
    return economy.series | {book.id: Recipe(sources=(book.source,)) for book in books}


def download(order: Order, downloader: Downloader, allow_stale: bool) -> FetchResult:
    """Download an order's series, and their fallbacks where needed. Write nothing."""
    recipes = order.recipes
    first_choices = [
        name for name in needed(recipes, order.wanted, fallbacks=False) if recipes[name].sources
    ]
    outcomes = Executor(AT_ONCE).in_threads(
        lambda name: downloader.series(recipes[name]), first_choices
    )
    builder = FetchingBuilder(recipes, downloader, dict(zip(first_choices, outcomes, strict=True)))
    lacking = {name: builder.shortfalls(name) for name in order.wanted}
    fetched = FetchResult(order.code, builder.results, lacking, allow_stale)
    failed = {
        name: result
        for name, result in fetched.failed(order.required).items()
        if not recipes[name].optional
    }
    fetched.failures = failed
    shortfall_names = {name for each in lacking.values() for name in each}
    fetched.warnings = [*order.warnings]
    required = needed(recipes, order.required)

    def is_optional(name: str) -> bool:
        is_behind = builder.results[name].state != "current"
        return is_behind and (recipes[name].optional or name not in required)

    fetched.warnings += [
        f"{name}: {result.problem}" + " That series is optional." * is_optional(name)
        for name, result in builder.results.items()
        if result.problem
        and name not in failed
        # A first choice that does not exist needs no warning: its fallback is reported.
        and (name in shortfall_names or result.state == "current" or not result.is_routine)
    ]
    return fetched


def failure_lines(failed: Shortfalls) -> list[str]:
    """Return a line for each failed series, and then each remedy once."""
    attempts = [attempt for result in failed.values() for attempt in result.attempts]
    remedies = [attempt.remedy for attempt in attempts if attempt.remedy]
    if any(attempt.source.provider == "awm" for attempt in attempts):
        remedies.append("For the euro area, `--source nyfed` takes the New York Fed's inputs.")
    if remedies:
        remedies.append("`rstar doctor ECONOMY` tries every source, the fallbacks too.")
    if any(result.state == "stale" for result in failed.values()):
        remedies.append("To go on with data that have stopped updating, add --allow-stale.")
    problems = [f"{name}: {result.problem}" for name, result in failed.items()]
    return [*problems, *dict.fromkeys(remedies)]


def save(workspace: Workspace, fetched: FetchResult) -> None:
    """Write the downloaded files and the manifest in one step."""
    folder = PendingFolder(workspace.raw(fetched.code))
    for result in fetched.results.values():
        folder.add(result)
    if files := folder.changes():
        workspace.write(files, together=folder.path)


def record_fallbacks(workspace: Workspace, code: str) -> list[str]:
    """Record in the manifest which fallbacks are now used, and return those sentences."""
    economy = workspace.configs.economy(code)
    folder = RawFolder(workspace.raw(code))
    builder = SeriesBuilder(RawChecker(economy, code), folder, adjusts=False)
    sentences: dict[str, None] = {}
    for column in all_columns(economy):
        if any(economy.series[name].fallbacks for name in needed(economy.series, [column])):
            with suppress(InputError):  # `prepare` says why a column cannot be made
                sentences |= dict.fromkeys(builder.lineage([column]).fallbacks)
    if folder.manifest and folder.record.get("fallbacks", []) != list(sentences):
        record = folder.record | {"fallbacks": list(sentences)}
        workspace.write({folder.path / MANIFEST: to_json(record)})
    return list(sentences)


def _only_from_fred(order: Order) -> Order:
    """Return the order with just its sources on FRED, the one provider that keeps vintages.

    An optional series that is not on FRED is dropped, with every series made from it. Fallbacks are
    dropped too.
    """
    recipes = {
        name: recipe.model_copy(update={"fallbacks": ()}) for name, recipe in order.recipes.items()
    }
    elsewhere = set()
    for name in needed(recipes, order.wanted):
        sources = tuple(source for source in recipes[name].sources if source.provider == "fred")
        if recipes[name].sources and not sources:
            if not recipes[name].optional:
                raise InputError(
                    f"--vintage needs every series from FRED, and '{name}' is not there."
                )
            elsewhere.add(name)
        recipes[name] = recipes[name].model_copy(update={"sources": sources})
    skipped = [name for name in order.wanted if elsewhere & {*needed(recipes, [name])}]
    return Order(
        order.checker,
        recipes,
        [name for name in order.wanted if name not in skipped],
        [name for name in order.required if name not in skipped],
        [f"{name} is not fetched: it is not on FRED, so it has no vintages." for name in skipped],
    )

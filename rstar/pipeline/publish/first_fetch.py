"""Fetch an economy and the core (the world trend's ten economies) for a first `rstar brief`."""

from rstar.data.providers.client import Client
from rstar.errors import FetchError, RstarError
from rstar.pipeline.config.configs import DEMO
from rstar.pipeline.ingest.core import core_orders, refresh_core, sources_of
from rstar.pipeline.ingest.fetch import failure_lines, fetch
from rstar.pipeline.ingest.raw import RawFolder
from rstar.pipeline.ingest.tables import all_columns
from rstar.pipeline.run.request import Request
from rstar.pipeline.store.core import TABLE
from rstar.pipeline.store.workspace import Workspace


def needs_fetching(workspace: Workspace, code: str) -> bool:
    """Whether the economy has sources, but no table and no raw files from a good download."""
    if code == DEMO:
        return False
    economy = workspace.configs.economy(code)
    has_sources = bool(all_columns(economy)) or economy.source == "nyfed"
    if economy.input or not has_sources or workspace.input_files(code):
        return False
    return not workspace.raw(code).is_dir() or bool(RawFolder(workspace.raw(code)).failing)


def fetch_for_a_brief(workspace: Workspace, request: Request, client: Client) -> list[str]:
    """Fetch the economy, and the core if there is none. Return warnings on the core."""
    code = str(request.code)
    source = workspace.configs.economy(code).source
    (fetched,) = fetch(workspace, [code], client, source, allow_stale=request.allow_stale)
    if fetched.error:
        raise fetched.error
    if fetched.failures:
        lines = [
            f"The data of {code} could not be fetched, or are stale:",
            *failure_lines(fetched.failures),
        ]
        raise FetchError("\n  ".join([*lines, "Or give a table of your own with --input."]))
    if request.core is not None or (workspace.root / TABLE).exists():
        return []
    try:
        members = core_orders(workspace)
        client.expect(sources_of(members))
        failed = ", ".join(refresh_core(workspace, members, client).failures)
    except RstarError as error:
        return [f"The core was not fetched: {error}"]
    return [f"The core lacks {failed}. `rstar fetch world` says why."] if failed else []

"""Read a workspace's core: the table, and the record of its sources."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from rstar.data.core import Core
from rstar.data.core_files import checked, parse_core
from rstar.data.files.cells import read_bytes
from rstar.findings import Finding
from rstar.pipeline.store.records import digest, read_record
from rstar.pipeline.store.workspace import Workspace

WORLD = "world"  # the name of its folders in rawData/ and inputData/
TABLE = Path("inputData", WORLD, "core.csv")  # relative to a workspace or a release
RECORD = TABLE.with_name("core.json")


def core_record(root: Path) -> dict[str, Any]:
    return read_record(root / RECORD)


def saved_core(workspace: Workspace) -> Core | None:
    """Return the workspace's core, with a finding for each member whose last refresh failed.

    A table that the user wrote or edited has its values checked here.
    """
    path = workspace.root / TABLE
    if not path.exists():
        return None
    content = read_bytes(path)
    core = parse_core(content, str(TABLE))
    record = core_record(workspace.root)
    if record.get("sha256") != digest(content):
        return checked(core)
    return with_record(core, record)


def failed_yields(members: Mapping[str, Any]) -> list[str]:
    return [
        f"For {member} in the core, the yield could not be refreshed. Any earlier values are kept."
        for member, record in members.items()
        if record.get("yield_failed")
    ]


def _fallbacks(members: Mapping[str, Any]) -> list[str]:
    return [
        f"For {member} in the core, {text}"
        for member, record in members.items()
        for texts in record.get("fallbacks", {}).values()
        for text in texts
    ]


def with_record(core: Core, record: Mapping[str, Any]) -> Core:
    """Return the core with the failures and fallbacks in its record added as findings and notes."""
    troubles = record["troubles"]
    tables = core.tables() if troubles else {}
    findings = [
        Finding(
            "core-not-refreshed",
            f"In the core, {member} could not be refreshed, and keeps its last good data: "
            f"{why.splitlines()[0]}",
            "`rstar fetch world` says what to do.",
            subject=member,
        )
        for member, why in troubles.items()
        if member in tables
    ]
    notes = (*_fallbacks(record["members"]), *failed_yields(record["members"]))
    return replace(core, findings=(*core.findings, *findings), notes=notes)

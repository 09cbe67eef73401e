"""Put a new release together: the results, and the configs and data that they were made from."""

import datetime
import itertools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from rstar.data.files.cells import read_bytes
from rstar.data.providers.addresses import without_credentials
from rstar.data.reading.choices import InputTable
from rstar.errors import InputError
from rstar.models.base.result import Estimate
from rstar.pipeline.config.configs import ModelConfig
from rstar.pipeline.config.economy import Economy
from rstar.pipeline.config.yaml_files import to_yaml
from rstar.pipeline.ingest.config_table import name_in_a_release, table_path
from rstar.pipeline.ingest.prepare import record_path
from rstar.pipeline.ingest.raw import MANIFEST
from rstar.pipeline.run.with_core import substitute_for
from rstar.pipeline.store import core
from rstar.pipeline.store.records import Files, digest, read_record, to_json
from rstar.pipeline.store.releases import ASSESSMENT, RECORD, all_releases
from rstar.pipeline.store.workspace import Workspace


def archive(
    workspace: Workspace,
    results: Sequence[Estimate],
    published: Files,
    assessment: bytes,
    summary: Mapping[str, Any],
) -> Files:
    """Return the new release's files. `published` are the files about to go into output/."""
    code = str(results[0].country)
    home = workspace.output / code
    now = datetime.datetime.now(datetime.UTC)
    earlier = all_releases(workspace, code)
    numbers = [release.number for release in earlier if release.is_readable]

    contents = _configs_and_data(workspace, code, results) | {Path(ASSESSMENT): assessment}
    for path, content in published.items():
        if content is not None:
            contents[path.relative_to(home if home in path.parents else workspace.output)] = content
    record = {
        "number": max([*numbers, len(earlier)]) + 1,
        "created": now.isoformat(timespec="seconds"),
        "country": code,
        **summary,
        "versions": results[0].known_provenance.versions,
        "provenance": {
            result.model: result.known_provenance.model_dump(mode="json") for result in results
        },
        "files": {path.as_posix(): digest(content) for path, content in sorted(contents.items())},
    }
    contents[Path(RECORD)] = to_json(record)

    name = f"{results[0].series.index[-1]}_{now.astimezone():%Y-%m-%d}"
    names = itertools.chain([name], (f"{name}_{n}" for n in itertools.count(2)))
    folder = next(home / "releases" / n for n in names if not (home / "releases" / n).exists())
    return {folder / path: content for path, content in contents.items()}


def _configs_and_data(
    workspace: Workspace, code: str, results: Sequence[Estimate]
) -> dict[Path, bytes]:
    """Return the resolved configs and the data behind the results, by their path in a release."""
    economy = workspace.configs.economy(code)
    models = [workspace.configs.model(result.model, economy, {}) for result in results]
    contents = {Path("configs", f"{code}.yaml"): _economy_yaml(economy, code)}
    for model in models:
        contents[Path("configs", "models", f"{model.name}.yaml")] = _model_yaml(model)
    if any(map(substitute_for, models)):
        core_files = [
            path for path in (core.TABLE, core.RECORD) if (workspace.root / path).exists()
        ]
        contents |= {path: read_bytes(workspace.root / path) for path in core_files}
    if economy.input:
        return contents | _config_table(workspace, economy.input, results)

    used = [workspace.raw(code) / MANIFEST]
    tables = set()
    for result, model in zip(results, models, strict=True):
        tables.add(model.table)
        used.append(workspace.input_file(code, model.table))
        used += [workspace.raw(code) / origin["file"] for origin in result.origins]
    prepared = record_path(workspace, code)  # it also lists the tables of other commands
    entries = sorted(read_record(prepared).get("tables", {}).items())
    record = {"tables": {name: entry for name, entry in entries if name in tables}}
    contents[prepared.relative_to(workspace.root)] = to_json(record)
    return contents | {
        path.relative_to(workspace.root): path.read_bytes() for path in used if path.exists()
    }


def _config_table(
    workspace: Workspace, table: InputTable, results: Sequence[Estimate]
) -> dict[Path, bytes]:
    path = table_path(workspace, table)
    content = read_bytes(path)
    if any(origin["sha256"] != digest(content) for each in results for origin in each.origins):
        raise InputError(f"{path} was changed during the update. Run it again.")
    return {_archived_path(table, str(results[0].country)): content}


def _archived_path(table: InputTable, code: str) -> Path:
    return Path("rawData", code, name_in_a_release(table))


def _economy_yaml(economy: Economy, code: str) -> bytes:
    """Return the economy's config without its `settings`, which the models' files now include.

    Releases are shared, so passwords and queries are removed from URLs. `verify` needs neither.
    """
    values = economy.file_values()
    if economy.input:
        values["input"]["file"] = _archived_path(economy.input, code).as_posix()
    for recipe in values.get("series", {}).values():
        for source in recipe.get("sources", ()):
            if "path" in source and source["provider"] != "file":
                source["path"] = without_credentials(source["path"])
    return to_yaml({"extends": "none", **values, "settings": {}})


def _model_yaml(model: ModelConfig) -> bytes:
    heading = {
        "extends": "none",
        "method": model.method_name,
        "start": model.start,
        "end": model.end,
    }
    return to_yaml(heading | model.settings.model_dump(mode="json"))

"""Releases: what `update` published, with all that it was made from. None is ever changed.

A release is laid out like a workspace (configs/, rawData/, inputData/), with a folder of results
for each model, the report, and release.json, which lists every file's hash.
"""

import datetime
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from rstar.pipeline.ingest.prepare import record_path
from rstar.pipeline.ingest.raw import MANIFEST
from rstar.pipeline.run.estimate import Job
from rstar.pipeline.store.records import Files, digest, read_record, to_json
from rstar.pipeline.store.workspace import Workspace

RECORD = "release.json"


def releases(workspace: Workspace, code: str, model: str | None = None) -> list[Path]:
    """Oldest first; with `model`, those that hold it."""
    found = [path.parent for path in (workspace.output / code / "releases").glob(f"*/{RECORD}")]
    found = [folder for folder in found if model is None or (folder / model).is_dir()]
    return sorted(found, key=lambda folder: (read_record(folder / RECORD).get("number", 0), folder))


def is_released(workspace: Workspace, job: Job) -> bool:
    """Whether the model's last release has these data, settings, draws and seed."""
    found = releases(workspace, str(job.country), job.model.name)
    record = read_record(found[-1] / job.model.name / "run.json") if found else {}
    return job.made(record) and record["options"] == job.options_record


def archive(
    workspace: Workspace, jobs: Sequence[Job], results: Files, summary: Mapping[str, Any]
) -> Files:
    """The new release's files. `results` are the files about to go into output/."""
    code, now = str(jobs[0].country), datetime.datetime.now(datetime.UTC)
    home, earlier = workspace.output / code, releases(workspace, code)
    name = f"{jobs[0].data.index[-1]}_{now.astimezone():%Y-%m-%d}"
    candidates = (home / "releases" / (f"{name}_{n}" if n > 1 else name) for n in range(1, 10**6))
    folder = next(candidate for candidate in candidates if not candidate.exists())

    economy = jobs[0].economy.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    contents = {Path("configs", f"{code}.yaml"): _yaml(economy | {"settings": {}})}
    used = [workspace.raw(code) / MANIFEST, record_path(workspace, code)]
    for job in jobs:
        model = job.model
        settings = {"method": model.method_name, "start": model.start, "end": model.end}
        settings |= model.settings.model_dump(mode="json")
        contents[Path("configs", "models", f"{model.name}.yaml")] = _yaml(settings)
        used.append(workspace.input_file(code, model.table))
        used += [workspace.raw(code) / origin["file"] for origin in job.source.origins]
    contents |= {
        path.relative_to(workspace.root): path.read_bytes() for path in used if path.exists()
    }
    for path, content in results.items():
        if content is not None and path.parent != home / "charts":
            contents[path.relative_to(home if home in path.parents else workspace.output)] = content

    record = {
        "number": read_record(earlier[-1] / RECORD).get("number", 0) + 1 if earlier else 1,
        "created": now.isoformat(timespec="seconds"),
        **summary,
        "files": {path.as_posix(): digest(content) for path, content in sorted(contents.items())},
    }
    contents[Path(RECORD)] = to_json(record)
    return {folder / path: content for path, content in contents.items()}


def _yaml(values: Mapping[str, Any]) -> bytes:
    return yaml.safe_dump(values, sort_keys=False, allow_unicode=True).encode()

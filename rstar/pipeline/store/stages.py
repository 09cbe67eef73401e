"""The file that passes the results of one of HLW's three stages to the next."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rstar.errors import InputError
from rstar.pipeline.store.provenance import stored_provenance
from rstar.pipeline.store.records import has_known_format, read_record, to_json
from rstar.provenance import Provenance, differences

_HEADING = ("format_version", "stage", "input_hash", "settings", "provenance")


def stage_path(folder: Path, number: int) -> Path:
    return folder / f"stage{number}.json"


def stage_results(folder: Path, number: int) -> list[Path]:
    """Return a stage's tables and chart, which are removed when the stage is replaced."""
    paths = (folder / f"stage{number}{suffix}" for suffix in (".csv", ".wald.csv", ".png"))
    return [path for path in paths if path.exists()]


def stage_file(
    number: int, content: Mapping[str, Any], settings: Mapping[str, Any], provenance: Provenance
) -> bytes:
    """Return a stage's file: everything that the next stage needs, and the provenance."""
    heading = {"stage": number, "input_hash": provenance.data_hash, "settings": settings}
    return to_json({**heading, **content, "provenance": provenance.model_dump(mode="json")})


def read_stage(folder: Path, number: int, provenance: Provenance) -> dict[str, Any]:
    """Return a stage's results for these data and settings. Raise an error if there are none."""
    path = stage_path(folder, number)
    record = read_record(path, quietly=True)
    stored = stored_provenance(record, like=provenance)
    if not path.exists():
        problem = "is missing"
    elif record and not has_known_format(record):
        problem = "is in a format that this version does not know"
    elif stored is None:
        problem = "is damaged"
    elif changes := differences(stored, provenance, bands=False):
        problem = f"was made with {' and '.join(changes)}"
    else:
        return {key: value for key, value in record.items() if key not in _HEADING}
    raise unusable_stage(folder, number, problem)


def unusable_stage(folder: Path, number: int, problem: str) -> InputError:
    return InputError(
        f"{stage_path(folder, number)} {problem}. "
        f"Run --stage {number} first, with the same data and options."
    )

"""The JSON files in which each step of the pipeline records what it did."""

import hashlib
import json
import logging
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from rstar.data.files.documents import levels_of, parse_json
from rstar.errors import InputError
from rstar.pipeline.store.shapes import Shape, shape_of

FORMAT_VERSION = 2
MAX_RECORD_BYTES = 20_000_000

Files = dict[Path, bytes | None]  # the content to write at each path; None removes the file

_warned: set[tuple[Path, str]] = set()  # files and their damage; a run reads each several times


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def to_json(record: Mapping[str, Any]) -> bytes:
    """Serialise a record as JSON, with the format version as its first key."""
    versioned = {"format_version": FORMAT_VERSION, **record}
    return (json.dumps(versioned, indent=2, allow_nan=False) + "\n").encode()


def load_record(path: Path, shape: type[Shape] | None = None) -> dict[str, Any]:
    """Return a JSON file's content, or raise an error that names the file and its damage.

    By default, the file's name decides what shape it must have.
    """
    try:
        with path.open("rb") as file:
            return _parse(file.read(MAX_RECORD_BYTES + 1), shape or shape_of(path.name))
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{path} is missing.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except InputError as error:
        raise InputError(f"{path} is damaged: {error}") from None


def read_record(path: Path, quietly: bool = False) -> dict[str, Any]:
    """Return a JSON file's content, or an empty record if it is missing or damaged.

    A damaged file logs a warning. Pass `quietly` if the caller reports the damage itself.
    """
    try:
        return load_record(path)
    except InputError as error:
        if not quietly and path.exists():
            _warn_once(path, str(error))
        return {}


def _parse(content: bytes, shape: type[Shape]) -> dict[str, Any]:
    if len(content) > MAX_RECORD_BYTES:
        raise InputError(f"it is over the limit of {MAX_RECORD_BYTES // 10**6} MB.")
    try:
        record = parse_json(content, "it")
    except ValueError:
        raise InputError("it is cut short, or is not JSON.") from None
    values = (each for level in levels_of(record) for each in level)
    if not all(abs(each) <= sys.float_info.max for each in values if isinstance(each, int | float)):
        raise InputError("it holds a number that is not finite.")
    try:
        shape.model_validate(record)
    except ValidationError as error:
        key = ".".join(map(str, error.errors()[0]["loc"]))[:100]
        problem = f"'{key}' is missing, or is not as rstar wrote it." if key else "it is no record."
        raise InputError(problem) from None
    return dict(record)


def _warn_once(path: Path, sentence: str) -> None:
    if (damage := (path.resolve(), sentence.removeprefix(str(path)))) not in _warned:
        _warned.add(damage)
        remedy = "rstar does without it. Restore it from a backup, or delete it."
        logging.getLogger("rstar").warning("Warning: %s %s", sentence, remedy)


def has_known_format(record: Mapping[str, Any]) -> bool:
    return record.get("format_version") in range(1, FORMAT_VERSION + 1)

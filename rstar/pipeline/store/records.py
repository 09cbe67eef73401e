"""The JSON files in which each step of the pipeline records what it did."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

FORMAT_VERSION = 2

Files = dict[Path, bytes | None]  # the content to write at each path; None removes the file


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def to_json(record: Mapping[str, Any]) -> bytes:
    """Return a record's file, which opens with the format's version."""
    versioned = {"format_version": FORMAT_VERSION, **record}
    return (json.dumps(versioned, indent=2, allow_nan=False) + "\n").encode()


def read_record(path: Path) -> dict[str, Any]:
    """Return a JSON file's content, or an empty record if it is missing or damaged."""
    try:
        record = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return record if isinstance(record, dict) else {}


def has_known_format(record: Mapping[str, Any]) -> bool:
    return record.get("format_version") in range(1, FORMAT_VERSION + 1)

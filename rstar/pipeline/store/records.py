"""The JSON files in which each stage records what it did."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

FORMAT_VERSION = 1
INPUT = "input.csv"  # beside each estimate

Files = dict[Path, bytes | None]


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def to_json(record: Mapping[str, Any]) -> bytes:
    versioned = {"format_version": FORMAT_VERSION, **record}
    return (json.dumps(versioned, indent=2, allow_nan=False) + "\n").encode()


def read_record(path: Path) -> dict[str, Any]:
    """Empty if the file is missing or damaged."""
    try:
        record = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return record if isinstance(record, dict) else {}

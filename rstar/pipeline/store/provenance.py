"""Read what a stored file was made from, in any format.

Files of format 1 have no provenance record. It is rebuilt from what they do hold, each time they
are read, so that none has to be rewritten.
"""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from rstar.errors import InputError
from rstar.models.registry import find_method
from rstar.pipeline.store.records import has_known_format
from rstar.provenance import Provenance


def stored_provenance(
    record: Mapping[str, Any], like: Provenance | None = None
) -> Provenance | None:
    """Return a record's provenance, or None if the record is damaged or does not tell.

    In format 1, only run.json tells all of it. Stages and comparisons tell their data and settings,
    and `like` supplies the rest.
    """
    if not has_known_format(record):
        return None
    try:
        if record["format_version"] > 1:
            return Provenance.model_validate(record["provenance"])
        return _rebuilt(record, like)
    except (KeyError, TypeError, ValidationError, InputError):
        return None


def _rebuilt(record: Mapping[str, Any], like: Provenance | None) -> Provenance:
    if like is None:
        rest = {
            "model": record["model"],
            "method": record["method"],
            "sample": (record["sample"]["start"], record["sample"]["end"]),
            "draws": record["options"]["draws"],
            "seed": record["options"]["seed"],
            "versions": record["versions"],
        }
    else:
        rest = like.model_dump() | {"model": record.get("model", like.model)}
    settings = find_method(rest["method"]).settings.model_validate(record["settings"])
    told = {
        "data_hash": record["input_hash"],
        "settings": settings.essentials(),
        "seeded": settings.is_seeded,
    }
    return Provenance.model_validate(rest | told)

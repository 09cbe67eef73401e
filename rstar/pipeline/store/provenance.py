"""Read the provenance of a stored record."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from rstar.errors import InputError
from rstar.pipeline.store import legacy
from rstar.pipeline.store.records import has_known_format
from rstar.provenance import Provenance


def stored_provenance(
    record: Mapping[str, Any], like: Provenance | None = None
) -> Provenance | None:
    """Return a record's provenance, or None if the record is damaged or has none.

    `like` supplies what a record of an earlier format leaves out.
    """
    if not has_known_format(record):
        return None
    try:
        rebuilt = legacy.rebuilt_provenance(record, like)
        return rebuilt or Provenance.model_validate(legacy.with_inputs(record))
    except (KeyError, TypeError, ValidationError, InputError):
        return None

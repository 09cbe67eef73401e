"""Read files stored by earlier versions. Only this module knows how the old formats differ.

Each function fills in what an old file lacks as the file is read, so no file is rewritten. An
estimate without a verdict gets one from `Method.diagnose`.
"""

import csv
import html
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from rstar.assessment.candidates import MOSTLY_PRIOR, NO_ERROR, Entry
from rstar.assessment.record import Assessment, Change, EconomyFacts, Flag, History
from rstar.data.checks.rulings import Acceptance, Override
from rstar.errors import InputError
from rstar.findings import RULINGS as RULING_CODES
from rstar.findings import Finding, rulings_among
from rstar.models.base.result import Estimate
from rstar.models.registry import find_method
from rstar.pipeline.store.tables import read_table
from rstar.provenance import RULINGS, Provenance, hash_of

Record = Mapping[str, Any]

# Format 1 does not list an estimate's files. A new estimate may not overwrite all of these.
_UNLISTED_FILES = (
    "sensitivity.*.csv",
    "shocks.*.csv",
    "shocks.*.png",
    "posterior.csv",
    "posterior.png",
    "densities.csv",
)
_ANALYSIS_LAYOUT = {"index": "date", "text": ["vintage"], "whole": []}  # of news and revisions


def rebuilt_provenance(record: Record, like: Provenance | None) -> Provenance | None:
    """Rebuild the provenance that a format 1 record lacks. Return None for later formats.

    Only run.json has every field. Stages and comparisons have only their data and settings, and
    `like` supplies the rest.
    """
    if not _is_format_1(record):
        return None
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
    stated = {
        "data_hash": record["input_hash"],
        "settings": settings.essentials(),
        "seeded": settings.is_seeded,
    }
    return Provenance.model_validate(rest | stated)


def with_inputs(record: Record) -> Record:
    """Return a record's provenance. Before 0.9.0 only the findings showed that rulings applied."""
    provenance = record["provenance"]
    is_ruled = any(finding["code"] in RULING_CODES for finding in record.get("findings", ()))
    if "depends_on" in provenance or not is_ruled:
        return provenance
    return {**provenance, "depends_on": {RULINGS: "unrecorded"}}


def has_no_verdict(record: Record) -> bool:
    """Whether a run.json was written before rstar had verdicts."""
    return "findings" not in record


def has_assessment(record: Record) -> bool:
    """Whether a release.json or a compare.json is from 0.9.0 or later."""
    return "assessment" in record


def unlisted_files(record: Record, folder: Path) -> list[Path]:
    """Return the extra files of a format 1 estimate, whose run.json does not list them."""
    patterns = _UNLISTED_FILES if _is_format_1(record) else ()
    return [path for pattern in patterns for path in folder.glob(pattern)]


def analysis_ends_at(estimate: Estimate, record: Record, folder: Path, name: str) -> bool:
    """Whether format 1 `news` or `realtime` results belong to an estimate.

    They have no provenance, so they are matched by their last path, which must equal the
    estimate's.
    """
    kind, _, quantity = name.partition(".")
    if not _is_format_1(record) or kind not in ("news", "realtime"):
        return False
    with suppress(InputError, KeyError):
        stored = read_table(folder / f"{name}.csv", _ANALYSIS_LAYOUT)
        path = stored["new" if kind == "news" else "final"]
        estimated = estimate.series[f"{quantity}_{record.get('side', 'two_sided')}"]
        return bool(((path - estimated.reindex(path.index)).abs() < 1e-9).all())
    return False


def compared_entries(record: Record, method_named: Callable[[str], str | None]) -> dict[str, Any]:
    """Return the entries of a compare.json, filling in what versions before 0.9.0 left out.

    Those versions reused saved estimates without checking their data, so such entries are dropped.
    They also stored no standard errors, so only a sound verdict shows that the error was small.
    """
    if has_assessment(record):
        return dict(record["methods"])
    entries = {}
    for name, stored in record["methods"].items():
        entry = {"method": method_named(name), **stored}
        if _is_format_1(record):  # its revisions came from whichever `realtime` ran last
            del entry["revisions"]
        if entry["method"] == "gmlf":
            entry["unfit"] = {"rstar": NO_ERROR}
        elif entry.get("caveat"):
            entry["unfit"] = {"rstar": MOSTLY_PRIOR}
        elif entry.get("verdict") != "sound":
            entry["unfit"] = {"rstar": "compared by an earlier version"}
        if entry["source"] != "saved":
            entries[name] = entry
    return entries


# Releases from before 0.9.0, which store no assessment. `record` is their release.json.


def released_history(record: Record, news: Mapping[str, Record]) -> History:
    """Rebuild a release's changes and flags from its record and each model's news."""
    changes: dict[str, Change | None] = {}
    for model, stated in record["models"].items():
        if model in news:
            change = Change.of_news(news[model])
            name = change.since.removeprefix("the release ")
            changes[model] = change.model_copy(update={"release": name})
        elif "change" in stated:
            changes[model] = None
    flags = (Flag(code="other", sentence=text) for text in record.get("flags", ()))
    return History(changes=changes, flags=tuple(flags))


def quoted_facts(
    page: bytes, archived: EconomyFacts, today: EconomyFacts, packed: EconomyFacts
) -> EconomyFacts:
    """Return the config as a release quoted it.

    An old page without a briefing has no target, so a target packed since then is not a change.
    """
    keys = () if _has_briefing(page) else ("inflation_target", "rate_set_elsewhere")
    from_today = {
        key: getattr(today, key) for key in keys if getattr(today, key) == getattr(packed, key)
    }
    return archived.model_copy(update=from_today)


def quoted_model(record: Record) -> str | None:
    """Return the model that a release led with."""
    if record.get("verdict") != "not credible":
        return str(next(iter(record["models"])))
    return record.get("quoted", {}).get("model")


def published_the_same(
    record: Record, page: bytes, assessment: Assessment, estimates: Sequence[Estimate]
) -> bool:
    """Whether a release published what today's rules would conclude from its estimates.

    It did not if it led with another model, counted a model that is now unfit, showed a model that
    it does not archive, or got the sign of the stance wrong.
    """
    lead = assessment.lead
    if "verdict" in record and quoted_model(record) != (lead and lead.model):
        return False
    if not _has_briefing(page):
        return True
    past, call = assessment.past_stance, assessment.stance and assessment.stance.call
    if past and call == ("loose" if past.value > 0 else "tight"):
        return False
    entries = [Entry.of(each, "saved") for each in estimates if "rstar" in each.quantities]
    counted_then = [entry for entry in entries if not entry.flaws and entry.horizon == "long-run"]
    if len(counted_then) > 1 and any("rstar" in entry.unfit for entry in counted_then):
        return False
    rows = re.findall(r'<tr class="(?:variant)?"><td>(.*?)(?: \(short-run\))?</td>', page.decode())
    return not (lead and lead.is_imposed) and set(map(html.unescape, rows)) <= {*record["models"]}


def had_these_rulings(
    record: Record,
    model: str,
    archived: Collection[Acceptance | Override],
    applied: Collection[Acceptance | Override],
    findings: Sequence[Finding],
) -> bool:
    """Whether the rulings that apply to a model's data today were those of its release.

    They were if the archived config has all of them, and they cover the same number of values.
    """
    if has_assessment(record):
        return False
    released_rulings = record.get("rulings", {}).get(model, ())
    is_same_count = len(released_rulings) == len({*rulings_among(findings)})
    return is_same_count and all(each in archived for each in applied)


def without_undetermined(
    record: Record, stored: pd.DataFrame, recomputed: pd.DataFrame
) -> pd.DataFrame:
    """Blank the values that format 1 published although the data did not determine them."""
    return stored.mask(recomputed.reindex_like(stored).isna()) if _is_format_1(record) else stored


def unstated_keys(stated: Record) -> tuple[str, ...]:
    """Return the keys that an old release.json lacks in a model's figures."""
    return () if "verdict" in stated else ("verdict", "reason")


def _has_briefing(page: bytes) -> bool:
    return b'<ol class="opening">' in page


def _is_format_1(record: Record) -> bool:
    return record.get("format_version") == 1


def table_provenance(
    entry: Record, table: Path, columns: Sequence[str], like: Provenance
) -> Provenance | None:
    """Return the provenance of a table prepared by 0.8.0 or earlier, and None for a newer table.

    `columns` and `like` are what the table would have today. They supply what the entry lacks: the
    position of an omitted column, and the date of a file that was unused or placed by hand.
    """
    if "made_from" not in entry:
        return None
    inputs = {key: date for key, date in like.depends_on.items() if key.startswith("date of ")}
    for origin in entry["sources"]:
        key = f"date of {origin['file']}"
        if origin["vintage"]:
            inputs[key] = origin["vintage"]
        elif origin["fetched"] and key in inputs:
            inputs[key] = str(pd.Period(origin["fetched"][:10], "Q"))
    inputs |= {f"file {name}": sha for name, sha in entry["made_from"]["files"].items()}
    inputs["recipes"] = entry["made_from"]["recipe"]
    inputs["columns"] = hash_of(_columns_asked_for(entry, table, columns))
    return like.model_copy(update={"depends_on": inputs})


def _columns_asked_for(entry: Record, table: Path, today: Sequence[str]) -> list[str]:
    """Return the columns in a table's header, and those that its warnings say were left out."""
    with table.open(encoding="utf-8", newline="") as file:
        header = next(csv.reader(file))
    columns = [name for name in header if name in today or name not in ("date", "covid.ind")]
    matches = (re.match(r"The column '(.+?)' is left out: ", text) for text in entry["warnings"])
    for name in (match[1] for match in matches if match):
        columns.insert(today.index(name) if name in today else len(columns), name)
    return columns

"""A prepared table is prepared again when what went into it changes, and only then."""

import json

import pandas as pd
import pytest
import yaml

from rstar.pipeline.ingest import prepare
from rstar.pipeline.store.records import digest
from rstar.pipeline.store.workspace import Workspace
from tests.support import read_dated, read_json

SERIES = {
    "real_gdp": {"sources": [{"provider": "file", "id": "y"}], "historical": True},
    "short_rate": {"from": "policy_rate"},
    "policy_rate": {"sources": [{"provider": "file", "id": "i"}], "historical": True},
    "absent": {"sources": [{"provider": "file", "id": "absent"}]},
    "from_absent": {"from": "absent"},
    "bank_rate": {
        "sources": [{"provider": "file", "id": "changes"}],
        "steps": [{"quarterly": "changes"}],
        "historical": True,
    },
}
KEYS = {
    "macro": lambda columns: {"extra_columns": columns},
    "trends": lambda columns: {"trend_columns": columns},
    "mine": lambda columns: {"tables": {"mine": columns}},
}


class Tables:
    """A workspace with raw files for the economy xx."""

    def __init__(self, root):
        self.workspace = Workspace(root)
        self.raw = self.workspace.raw("xx")
        self.raw.mkdir(parents=True)
        (root / "configs").mkdir()
        quarters = pd.period_range("2000Q1", periods=24, freq="Q", name="date")
        pd.Series(range(1000, 1240, 10), quarters, name="y").to_csv(self.raw / "y.csv")
        pd.Series([3 + i / 10 for i in range(24)], quarters, name="i").to_csv(self.raw / "i.csv")
        days = pd.date_range("2000-01-06", periods=12, freq="77D", name="date")
        rates = pd.Series([3 + i / 4 for i in range(12)], days, name="rate")
        rates.to_csv(self.raw / "changes.csv")

    def read(self, table, columns):
        config = yaml.safe_dump({"series": SERIES, **KEYS[table](columns)})
        (self.workspace.root / "configs/xx.yaml").write_text(config)
        path, entry = prepare.prepared_input(self.workspace, "xx", table)
        return read_dated(path), entry

    def date_file(self, name, day, vintage=None):
        """Record that a raw file was fetched on a day, with the content that it has."""
        entry = {"fetched": f"{day}T12:00:00+00:00", "vintage": vintage}
        entry["sha256"] = digest((self.raw / name).read_bytes())
        (self.raw / "manifest.json").write_text(json.dumps({"files": {name: entry}}))

    def as_written_by(self, version):
        """Rewrite the record in an earlier version's form."""
        if version == "today":
            return
        path = prepare.record_path(self.workspace, "xx")
        record = read_json(path)
        for entry in record["tables"].values():
            if "provenance" in entry:
                inputs = entry.pop("provenance")["depends_on"]
                files = {key[5:]: sha for key, sha in inputs.items() if key.startswith("file ")}
                entry["made_from"] = {"recipe": inputs["recipes"], "files": files}
            if version == "0.1.0":
                for key in entry.keys() - {"source", "sha256", "made_from", "sources", "warnings"}:
                    del entry[key]
        path.write_text(json.dumps(record))


@pytest.fixture
def tables(tmp_path):
    return Tables(tmp_path)


every_version = pytest.mark.parametrize("version", ["today", "0.8.0", "0.1.0"])


@every_version
@pytest.mark.parametrize("table", KEYS)
@pytest.mark.parametrize(
    ("before", "after"),
    [
        (["short_rate"], ["short_rate", "policy_rate"]),
        (["short_rate", "policy_rate"], ["short_rate"]),
    ],
)
def test_other_columns_of_the_same_recipes(before, after, table, version, tables):
    tables.read(table, before)
    tables.as_written_by(version)
    assert [name for name in tables.read(table, after)[0] if name != "real_gdp"] == after


@every_version
def test_another_order_of_columns(version, tables):
    tables.read("trends", ["short_rate", "real_gdp"])
    tables.as_written_by(version)
    assert list(tables.read("trends", ["real_gdp", "short_rate"])[0]) == ["real_gdp", "short_rate"]


@every_version
def test_a_column_that_was_left_out_counts_as_asked_for(version, tables, monkeypatch):
    columns = ["absent", "policy_rate", "from_absent"]
    tables.read("macro", columns)
    tables.as_written_by(version)
    with monkeypatch.context() as patch:
        patch.delattr(prepare, "prepare")
        assert "'absent' is left out" in str(tables.read("macro", columns)[1]["warnings"])
    assert "'absent' is left out" not in str(tables.read("macro", columns[1:])[1]["warnings"])


@every_version
def test_a_list_of_changes_that_is_fetched_again_reaches_further(version, tables, monkeypatch):
    tables.date_file("changes.csv", "2003-01-15")
    assert str(tables.read("mine", ["bank_rate"])[0].index[-1]) == "2002Q4"
    tables.as_written_by(version)
    tables.date_file("changes.csv", "2003-03-15")
    with monkeypatch.context() as patch:
        patch.delattr(prepare, "prepare")
        tables.read("mine", ["bank_rate"])
    tables.date_file("changes.csv", "2003-04-15")
    assert str(tables.read("mine", ["bank_rate"])[0].index[-1]) == "2003Q1"


@every_version
@pytest.mark.parametrize(
    ("before", "after"), [("2006-02-01", "2006-03-01"), ("2006-02-01", None), (None, "2006-03-01")]
)
def test_the_same_numbers_of_another_vintage(before, after, version, tables):
    tables.date_file("y.csv", "2020-01-15", before)
    tables.read("mine", ["real_gdp"])
    tables.as_written_by(version)
    tables.date_file("y.csv", "2020-01-15", after)
    assert tables.read("mine", ["real_gdp"])[1]["sources"][0]["vintage"] == after


def test_a_damaged_provenance_is_replaced(tables):
    _, entry = tables.read("macro", [])
    damaged = {"tables": {"macro": entry | {"provenance": {"model": "macro"}}}}
    prepare.record_path(tables.workspace, "xx").write_text(json.dumps(damaged))
    assert tables.read("macro", [])[1]["provenance"] == entry["provenance"]

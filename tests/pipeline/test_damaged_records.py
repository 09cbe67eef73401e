"""A stored record that is too large, too deep or of the wrong shape is named, and is no bug."""

import json
import shutil
from pathlib import Path

import pytest

from rstar import InputError
from rstar.pipeline.store.records import load_record, read_record
from tests.releasing import QUICK, US, configure, releases
from tests.support import read_json

DAMAGE = {
    "cut short": lambda text: text[:100],
    "only brackets": lambda text: "[" * 100_000,
    "deep": lambda text: '{"a": ' + "[" * 100 + "1" + "]" * 100 + "," + text[1:],
    "large": lambda text: text + " " * 20_000_000,
    "many values": lambda text: '{"a": [' + "0," * 1_000_000 + "0]," + text[1:],
    "not finite": lambda text: '{"a": NaN,' + text[1:],
    "a list": lambda text: f"[{text}]",
}
MANIFEST = "rawData/xx/manifest.json"
PREPARED = "inputData/prepared.xx.json"
RUN = "output/xx/hlw-bayes/run.json"


@pytest.mark.parametrize("damage", DAMAGE)
def test_any_record(damage, tmp_path, caplog):
    path = tmp_path / "stage1.json"
    text = json.dumps({"format_version": 2, "values": list(range(100))})
    path.write_text(text)
    assert read_record(path) == json.loads(text)
    path.write_text(DAMAGE[damage](text))
    assert read_record(path) == read_record(path) == {}
    (warning,) = caplog.messages
    assert f"{path} is damaged: " in warning


def test_a_missing_record_is_no_damage(tmp_path, caplog):
    assert read_record(tmp_path / "manifest.json") == {}
    assert caplog.messages == []


@pytest.mark.parametrize(
    ("name", "record", "key"),
    [
        ("manifest.json", {"files": ["a.csv"]}, "files"),
        ("manifest.json", {"files": {"a": {"sha256": "", "vintage": None}}}, "files.a.fetched"),
        ("manifest.json", {"files": {"a": {"fetched": "yesterday"}}}, "files.a.fetched"),
        ("prepared.xx.json", {"tables": {"macro": 1}}, "tables.macro"),
        ("release.json", {"number": "one"}, "number"),
        ("news.rstar.json", {"summary": "Up.", "side": "two_sided", "old": 1}, "old"),
        ("realtime.gap.json", {"statistics": {}}, "statistics.rms"),
        ("compare.json", {"methods": []}, "methods"),
    ],
)
def test_the_key_of_the_wrong_shape_is_named(name, record, key, tmp_path):
    (tmp_path / name).write_text(json.dumps(record))
    with pytest.raises(InputError, match=f"{name} is damaged: '{key}' is missing, or is not"):
        load_record(tmp_path / name)


@pytest.fixture
def released(run):
    configure()
    US.to_csv("xx.csv")
    run("update", "xx", *QUICK)


def edit(path, change):
    record = read_json(Path(path))
    change(record)
    Path(path).write_text(json.dumps(record))


@pytest.mark.usefixtures("released")
def test_report_names_a_damaged_estimate(run):
    shutil.copy(RUN, "intact.json")
    for wrong in ({"notes": 1}, {"tables": []}, {"sources": [{}]}, {"parameters": {"a": "b"}}):
        Path(RUN).write_text(json.dumps(read_json(Path("intact.json")) | wrong))
        assert f"{Path(RUN)} is damaged" in run("report", "xx", status=2).stderr
    Path(RUN).write_text("[" * 100_000)
    assert f"{Path(RUN)} is damaged: it is nested" in run("report", "xx", status=2).stderr
    run("update", "xx", *QUICK)
    assert read_json(Path(RUN)) == read_json(Path("intact.json"))


@pytest.mark.usefixtures("released")
@pytest.mark.parametrize(
    ("name", "change"),
    [
        (MANIFEST, lambda record: record.update(files=list(record["files"]))),
        (MANIFEST, lambda record: [each.pop("vintage") for each in record["files"].values()]),
        (PREPARED, lambda record: [each.pop("source") for each in record["tables"].values()]),
    ],
)
def test_update_names_a_damaged_record_and_goes_on(name, change, run, caplog):
    edit(name, change)
    run("update", "xx", *QUICK)
    assert [text for text in caplog.messages if f"{Path(name)} is damaged" in text]
    assert len(releases()) == 1


@pytest.mark.usefixtures("released")
def test_a_damaged_release_is_named_until_there_is_a_later_one(run, caplog):
    record = releases()[0] / "release.json"
    record.write_text("[" * 100_000)
    run("report", "xx")
    assert [text for text in caplog.messages if f"{record} is damaged" in text]
    assert "released" in run("update", "xx", *QUICK).stdout
    caplog.clear()
    record.write_text("damaged in another way")
    assert run("update", "xx", *QUICK).output == ""
    assert caplog.messages == []

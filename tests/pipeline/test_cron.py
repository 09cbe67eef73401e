"""`update` goes on whatever else is in output/, and says only what needs reading."""

import json
import shutil
import time

import pandas as pd
import pytest

import rstar
from rstar import parallel
from rstar.pipeline.publish import verify
from rstar.pipeline.run.request import Request
from rstar.pipeline.store.workspace import Workspace
from tests import replay
from tests.support import read_json, snapshot

UPDATE = ["update", "xx", "--jobs", 1]
GDP = rstar.sample()["GDPC1"]["1990Q1":]
CONFIG = """
models: [hp]
series:
  real_gdp: {sources: [%s], stale_after_days: 99999}
  unemployment_rate: {sources: [{provider: fred, id: UNRATE}]}
"""


@pytest.fixture
def serve(providers, tmp_path):
    (tmp_path / "configs").mkdir()
    (tmp_path / "configs/xx.yaml").write_text(CONFIG % "{provider: fred, id: GDPC1}")
    return lambda end: providers.replies.update(GDPC1=replay.fred("GDPC1", GDP[:end]))


@pytest.fixture
def release(serve, run, tmp_path):
    """One release, with a new quarter waiting. Unemployment is not fetched, and not missed."""
    serve("2007Q1")
    assert run(*UPDATE).stderr == ""
    serve("2007Q2")
    (folder,) = tmp_path.glob("output/xx/releases/*")
    return folder


def edit(path, change):
    record = read_json(path)
    change(record)
    path.write_text(json.dumps(record))


DAMAGE = {
    "emptied": lambda path: path.write_text(""),
    "deleted": lambda path: path.unlink(),
    "cut": lambda path: path.write_bytes(path.read_bytes()[:150]),
    "semicolons": lambda path: path.write_text(path.read_text().replace(",", ";")),
    "other types": lambda path: path.write_text(
        json.dumps(dict.fromkeys(read_json(path), 7) if path.suffix == ".json" else [])
    ),
}


@pytest.mark.parametrize("how", DAMAGE)
@pytest.mark.parametrize(
    "name", ["release.json", "hp/run.json", "hp/estimates.csv", "hp/input.csv"]
)
def test_a_damaged_release_stops_no_later_one(name, how, release, run):
    DAMAGE[how](release / name)
    damaged = snapshot(release)
    result = run(*UPDATE)
    assert "xx: released" in result.stdout and snapshot(release) == damaged
    assert release.name in result.stderr or (name, how) == ("release.json", "deleted")
    assert "bug" not in result.stderr and "Run the estimate" not in result.stderr
    assert run(*UPDATE).output == ""


def test_changed_raw_files_of_a_release_are_not_held_against_the_provider(release, run):
    (release / "rawData/xx/manifest.json").write_text('{"files": {"GDPC1.csv": 3}}')
    (release / "rawData/xx/GDPC1.csv").write_bytes(replay.fred("GDPC1", GDP * 0 + 5))
    assert "xx: released" in run(*UPDATE).stdout


def test_users_files_stop_nothing_and_stay(release, run, tmp_path):
    output = tmp_path / "output"
    mine = [
        "xx/charts/my-slide.png", "xx/charts/logo.svg", "xx/charts/gap.mine.png",
        "xx/charts/ystar.png", "xx/compare.csv",
        "xx/mine/run.json", "xx/hp/weights.notes.txt", "xx/releases/notes.txt", "xx/compare.json",
        "notes/releases/old/release.json",
    ]  # fmt: skip
    for name in mine:
        (output / name).parent.mkdir(parents=True, exist_ok=True)
        (output / name).write_text('{"mine": 1}')
    shutil.copytree(output / "xx", output / "xx-backup")
    assert run(*UPDATE).stderr == ""
    assert run(*UPDATE).output == ""
    assert "The folder mine is left out" in run("report", "xx").stderr
    assert all((output / name).read_text() == '{"mine": 1}' for name in mine)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda record: record["models"]["hp"].update(value=9.99), "has 9.99 as its value"),
        (lambda record: record["models"]["hp"].update(value=None), "has None as its value"),
        (lambda record: record["models"]["hp"].update(quarter="2006Q1"), "as its quarter"),
        (lambda record: record.update(verdict="weak"), "as its verdict"),
        (lambda record: record.pop("files"), "release.json is damaged"),
    ],
)
def test_verify_checks_the_headline(change, words, release, run):
    run("verify", release)
    edit(release / "release.json", change)
    assert words in run("verify", release, status=4).stdout


@pytest.mark.parametrize(
    ("error", "estimate", "passed", "named"),
    [
        (5.0002, 5.0, True, "se_z"),
        (5.002, 5.0, False, "se_z"),
        (5.0002, 5.00002, False, "z_two_sided"),
        (float("nan"), 5.0, False, "se_z"),
        (float("inf"), 5.0, False, "se_z"),
    ],
)
def test_verify_allows_more_rounding_in_standard_errors_alone(error, estimate, passed, named):
    stored = pd.DataFrame({"se_z": [5.0], "z_two_sided": [5.0]})
    check = verify._compare("", pd.DataFrame({"se_z": [error], "z_two_sided": [estimate]}), stored)
    assert check.passed == passed and named in check.text


def test_verify_lists_added_files_and_survives_a_damaged_run(release, run):
    (release / "hp/extra.csv").write_text("1")
    assert "added: hp/extra.csv" in run("verify", release, status=4).stdout
    edit(release / "hp/run.json", lambda record: record.pop("seed"))
    assert "hp cannot be run again" in run("verify", release, status=4).stdout


def test_the_change_is_not_taken_from_an_edited_headline(release, run):
    true = read_json(release / "release.json")["models"]["hp"]["value"]
    edit(release / "release.json", lambda record: record["models"]["hp"].update(value=9.99))
    now = json.loads(run(*UPDATE, "--json").stdout)["xx"]["models"]["hp"]
    assert now["change"] == pytest.approx(now["value"] - true)
    later = max(release.parent.iterdir())
    run("verify", later)
    edit(later / "release.json", lambda record: record["models"]["hp"].update(change=9.9))
    assert "has 9.9 as its change" in run("verify", later, status=4).stdout


def test_a_provider_that_is_down_stops_only_its_economy(release, providers, run, tmp_path):
    (tmp_path / "configs/yy.yaml").write_text(CONFIG % "{provider: fred, id: OTHER}")
    providers.script["OTHER"] = [(503, b"", {})]
    outcomes = json.loads(run(*UPDATE, "yy", "--json", status=3).stdout)
    assert [outcome["status"] for outcome in outcomes.values()] == ["released", "failed"]


def test_json_is_always_json(run, tmp_path):
    def failure(*arguments, status):
        printed = json.loads(run("update", *arguments, "--json", status=status).stdout)
        assert all(each["errors"][0]["exit_status"] == status for each in printed.values())
        return list(printed)

    with Workspace(tmp_path).locked():
        assert failure("us", "ea", status=5) == ["us", "ea"]
    assert failure("us", "--jobs", 0, status=2) == ["us"]
    assert failure("us", "--jobs", "many", status=2) == failure(status=2) == ["error"]
    (tmp_path / "file").touch()
    assert "error" in json.loads(run("-C", "file", "update", "us", "--json", status=2).stdout)


def test_no_secret_reaches_the_output(serve, providers, run, tmp_path):
    address = providers.url.replace("//", "//ann:pw123456@") + "/gdp.csv?token=tok456#key789"
    (tmp_path / "configs/xx.yaml").write_text(
        CONFIG % f"{{provider: url, id: g, path: '{address}'}}"
    )
    providers.replies["gdp.csv"] = replay.fred("g", GDP[:"2007Q1"])
    run(*UPDATE)
    assert providers.seen["gdp.csv"][0].query == {"token": "tok456"}
    everything = b"".join(snapshot(tmp_path / "output").values())
    assert b"/gdp.csv" in everything
    assert not [secret for secret in (b"pw123456", b"tok456", b"key789") if secret in everything]
    run("verify", next(tmp_path.glob("output/xx/releases/*")))


def test_dripping_headers_meet_the_deadline(serve, providers, run):
    def drip(handler):
        handler.wfile.write(b"HTTP/1.1 200 OK\r\nX-Slow: ")
        for _ in range(1000):  # it would end after 20 s, with another error
            time.sleep(0.02)
            handler.wfile.write(b"x")

    providers.script["GDPC1"] = [drip]
    assert "did not answer in time" in run(*UPDATE, "--timeout", 0.1, status=3).stderr


def test_a_reply_without_a_length_must_end_its_last_line(serve, providers, run):
    def unframed(body):
        return [lambda handler: handler.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n" + body)]

    whole = replay.fred("GDPC1", GDP[:"2007Q1"])
    providers.script["GDPC1"] = unframed(whole[:-3])
    assert "stops within a line" in run(*UPDATE, status=3).stderr
    providers.script["GDPC1"] = unframed(whole)
    run(*UPDATE)
    providers.script["GDPC1"] = [whole[:-1]]  # here its length shows that it is whole
    run(*UPDATE)


def test_jobs_are_capped_at_the_cores_and_the_tasks(monkeypatch):
    import loky

    assert Request(jobs=1000).executor.jobs == parallel.cores()
    asked = []

    def pool(workers, **options):
        asked.append(workers)
        return parallel.ThreadPoolExecutor(workers)

    monkeypatch.setattr(loky, "get_reusable_executor", pool)
    assert list(parallel.Executor(8).in_pool(abs, [-1, -2, -3])) == [1, 2, 3] and asked == [3]


def test_a_config_in_a_code_page(release, run, tmp_path):
    path = tmp_path / "configs/xx.yaml"
    text = f"{path.read_text()}name: \u0420\u043e\u0441\u0441\u0438\u044f"
    for encoding in ("utf-8", "utf-16", "cp1251"):
        path.write_bytes(text.encode(encoding))
        said = run("estimate", "xx", "--model", "hp").stderr
        assert ("xx.yaml is not in UTF-8" in said) == (encoding == "cp1251")

import errno
import json
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from rstar import EstimationError
from rstar.cli.main import cli
from rstar.pipeline.ingest import download
from rstar.pipeline.publish import release as publish
from rstar.pipeline.store import atomic
from rstar.pipeline.store.workspace import Workspace
from tests import replay
from tests.support import read_dated, read_json, shared, snapshot

QUICK = ["--draws", "100", "--jobs", "1"]
GIVEN_LAMBDAS = "settings: {hlw2023: {lambda_g: 0.05, lambda_z: 0.03}}"  # it saves two stages
HP_ON_A_FILE = """models: [hp]
series:
  real_gdp: {sources: [{provider: file, id: gdp, path: data.csv, column: GDPC1}], historical: true}
"""
PATIENT = "".join(
    f"  {name}: {{sources: [{{provider: fred, id: {code}}}], stale_after_days: 99999}}\n"
    for name, code in {
        "real_gdp": "GDPC1",
        "core_prices": "PCEPILFE",
        "fed_funds": "FEDFUNDS",
    }.items()
)


def serve(providers, table):
    table = table.assign(INTDSRUSM193N=table["FEDFUNDS"])
    providers.replies |= {code: replay.fred(code, table[code]) for code in table}


def stamps(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and ".rstar" not in path.parts)
    return {path: (path.stat().st_mtime_ns, path.read_bytes()) for path in files}


@pytest.fixture
def config(tmp_path):
    """The data here ended long ago."""
    path = tmp_path / "configs/us.yaml"
    path.parent.mkdir()
    path.write_text(f"models: [hlw2023]\nseries:\n{PATIENT}")
    return path


@pytest.fixture
def sample():
    import rstar

    return rstar.sample()


@pytest.fixture
def released(providers, config, sample, run, tmp_path):
    """One release, and a new quarter waiting at the provider. It gives the files of output/."""
    serve(providers, sample[:"2015Q3"])
    run("update", "us", *QUICK)
    serve(providers, sample[:"2015Q4"])
    return snapshot(tmp_path / "output")


def test_a_quiet_day_parses_no_raw_file_unless_it_has_changed(
    providers, config, sample, run, tmp_path, monkeypatch
):
    config.write_text(config.read_text().replace("[hlw2023]", "[hp]"))
    serve(providers, sample[:"2015Q3"])
    run("update", "us", *QUICK)
    parsed, read = [], download.read_series
    monkeypatch.setattr(download, "read_series", lambda *a: parsed.append(a[2].id) or read(*a))
    assert run("update", "us", *QUICK).output == ""
    assert parsed == []

    for entry in tmp_path.glob(".rstar/cache/series/us/*"):
        entry.write_bytes(b"damaged")
    assert run("update", "us", *QUICK).output == ""
    assert parsed == ["GDPC1"]

    serve(providers, sample[:"2015Q4"])
    run("update", "us", *QUICK)
    assert str(read_dated(tmp_path / "output/us/hp/estimates.csv").index[-1]) == "2015Q4"


@pytest.mark.parametrize(
    "settings",
    [pytest.param(GIVEN_LAMBDAS, id="quick"), pytest.param("", id="full", marks=pytest.mark.study)],
)
def test_four_real_vintages(settings, providers, config, run, tmp_path):
    config.write_text(config.read_text() + settings)
    home, archived, last = tmp_path / "output/us", {}, None
    for vintage in ("2024-05", "2024-08", "2024-11", "2025-02"):
        serve(providers, read_dated(shared(f"reference/macro/vintages/fred-qd-{vintage}.csv")))
        outcome = json.loads(run("update", "us", "--json", *QUICK).stdout)["us"]
        now = outcome["models"]["hlw2023"]
        assert archived.items() < snapshot(home / "releases").items()
        archived, series = snapshot(home / "releases"), read_dated(home / "hlw2023/estimates.csv")
        if last is not None:
            news = read_dated(home / "hlw2023/news.rstar.csv")
            assert_allclose(news["old"].iloc[:-1], last["rstar_one_sided"], atol=1e-10)
            assert_allclose(
                news.drop(columns="new").sum(axis=1), series["rstar_one_sided"], atol=1e-10
            )
            assert sum(now["causes"].values()) == pytest.approx(now["change"], abs=1e-10)
        last = series
    names = sorted(path.name for path in (home / "releases").iterdir())
    assert [name[:6] for name in names] == ["2024Q1", "2024Q2", "2024Q3", "2024Q4"]

    before = stamps(tmp_path)
    assert run("update", "us", *QUICK).output == ""
    assert json.loads(run("update", "us", "--json", *QUICK).stdout)["us"]["status"] == "unchanged"
    assert stamps(tmp_path) == before

    assert now["summary"] in run("news", "us").stdout
    assert "3 quarters, 2024Q1-2024Q3" in run("realtime", "us").stdout
    assert all(name in (home / "report.html").read_text() for name in names[:3])
    providers.replies.clear()
    assert run("verify", names[0]).stdout.count("ok ") == 3
    path = home / "releases" / names[1] / "hlw2023/estimates.csv"
    path.write_text(path.read_text().replace("\n1961-01-01,", "\n1961-01-01,1"))
    said = run("verify", path.parents[1], status=4).stdout
    assert "changed or missing: hlw2023/estimates.csv" in said and "for 1961Q1" in said


def test_a_change_of_settings_is_released_and_flagged(released, config, run, tmp_path):
    assert "r* is" in run("update", "us", *QUICK).stdout
    config.write_text(config.read_text() + "jump: 0.05\nsettings: {hlw2023: {lambda_z: 0.06}}")
    said = run("update", "us", *QUICK).stdout
    assert "_2\n" in said and "re-estimation -" in said and "Attention: r* jumped" in said
    assert "released 2015Q4" in (tmp_path / "update.log").read_text()


def test_a_change_of_maximum_is_flagged(providers, config, sample, run):
    serve(providers, sample)
    run("update", "us", *QUICK)
    config.write_text(config.read_text() + "settings: {hlw2023: {stage1_maximum: flat}}")
    assert "Attention: Stage 1 is at another maximum" in run("update", "us", *QUICK).stdout


def test_failures_leave_the_last_results(released, providers, config, run, tmp_path, monkeypatch):
    def fails(status, words):
        said = run("update", "us", *QUICK, status=status).stderr
        assert words in said and "no new release" in said
        assert snapshot(tmp_path / "output") == released

    providers.script["PCEPILFE"] = [(503, b"", {})]
    fails(3, "PCEPILFE from fred")
    providers.script.clear()
    patient = config.read_text()
    config.write_text(patient.replace("99999", "200"))
    fails(3, "GDPC1 has stopped updating at 2015Q4")
    config.write_text(patient)
    for error, status in {EstimationError("no maximum"): 4, KeyError("no maximum"): 1}.items():
        with monkeypatch.context() as patch:
            patch.setattr(publish, "run", lambda job, error=error: (_ for _ in ()).throw(error))
            fails(status, "no maximum")
    assert "2015Q4" in run("update", "us", *QUICK).stdout


def test_another_model_does_not_block_the_headline(released, providers, config, run):
    config.write_text(config.read_text().replace("[hlw2023]", "[hlw2023, gmlf, hp]"))
    providers.script["UNRATE"] = [(404, b"", {})]
    result = run("update", "us", *QUICK, "--allow-stale", status=3)
    assert "hlw2023: r*" in result.stdout and "hp: output gap" in result.stdout
    assert "gmlf: unemployment_rate" in result.stderr
    assert run("update", "us", *QUICK, "--allow-stale", status=3).stdout == ""


@pytest.mark.study
def test_each_provider_failing_stops_only_its_economies(providers, run, tmp_path, monkeypatch):
    codes = ["us", "ca", "ea", "uk"]
    for code in codes:
        providers.replay(code)
    flags = ["--allow-stale", "--draws", 0, "--json"]

    def statuses(result):
        return {code: outcome["status"] for code, outcome in json.loads(result.stdout).items()}

    for pair, jobs in ((codes[:2], 1), (codes[2:], 2)):  # the second in other processes
        released = statuses(run("update", *pair, *flags, "--jobs", jobs))
        assert released == dict.fromkeys(pair, "released")
    assert "Euro area" in (tmp_path / "output/report.html").read_text()
    before, unchanged = snapshot(tmp_path / "output"), dict.fromkeys(codes, "unchanged")
    down = replay.Providers()
    users = {"FRED": "us", "STATCAN": "ca", "ECB": "ea", "ONS": "uk", "OECD": "uk", "BOE": "uk"}
    for name, hit in users.items():
        with monkeypatch.context() as patch:
            patch.setenv(f"RSTAR_{name}_URL", down.url)
            result = run("update", *codes, *flags, status=3)
        assert statuses(result) == unchanged | {hit: "failed"}, name
        assert snapshot(tmp_path / "output") == before, name
    monkeypatch.setenv("RSTAR_AWM_URL", down.url)  # history that is already held does not matter
    said = run("update", "nowhere", *codes, *flags, status=2)
    assert "Error: nowhere" in said.stderr
    assert statuses(said) == unchanged | {"nowhere": "failed"}
    down.close()
    assert snapshot(tmp_path / "output") == before


def test_economies_are_estimated_in_other_processes(sample, run, tmp_path):
    sample.to_csv("data.csv")
    (tmp_path / "configs").mkdir()
    for code in ("xx", "yy"):
        (tmp_path / f"configs/{code}.yaml").write_text(HP_ON_A_FILE)
    printed = run("update", "xx", "yy", "--jobs", 2).stdout
    assert printed.count("released") == 2 and printed.endswith("output/report.html.\n")
    released = snapshot(tmp_path / "output/yy/hp")
    assert run("estimate", "--all", "--model", "hp", "--jobs", 2).stdout.count("output gap") == 2
    assert snapshot(tmp_path / "output/yy/hp")["estimates.csv"] == released["estimates.csv"]
    assert released["estimates.png"].startswith(b"\x89PNG")  # this process draws no real charts


def test_a_cluster_that_does_not_answer_stops_an_update(sample, run, tmp_path):
    """That the results on one are the same is shown by the benchmark `world`."""
    sample.to_csv("data.csv")
    (tmp_path / "configs").mkdir()
    for code in ("xx", "yy"):
        (tmp_path / f"configs/{code}.yaml").write_text(HP_ON_A_FILE)
    failed = run("update", "xx", "yy", "--scheduler", "nonsense://", status=2)
    assert "no Dask scheduler answers" in failed.output
    assert not list(tmp_path.glob("output/*/releases/*"))


def test_a_second_run_exits_5(run, tmp_path):
    with Workspace(tmp_path).locked():
        run("update", "us", status=5)


def sabotaged_update(name, n, how):
    """Run an update in a fork that dies, or meets a full disk, at the nth call of a function."""
    real, calls = getattr(atomic, name), []

    def sabotaged(*arguments):
        calls.append(name)
        if how == "full" and len(calls) >= n:
            raise OSError(errno.ENOSPC, "No space left on device")
        result = real(*arguments)
        if len(calls) == n:
            os.kill(os.getpid(), signal.SIGKILL)
        return result

    def update():
        setattr(atomic, name, sabotaged)
        cli(["update", "us", *QUICK])

    child = multiprocessing.get_context("fork").Process(target=update)
    child.start()
    child.join()
    return child.exitcode


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
@pytest.mark.parametrize(
    ("name", "n", "how", "published"),
    [
        ("_write_file", 2, "kill", False),  # among the raw data
        ("_write_file", 5, "kill", False),  # among the prepared data
        ("_write_file", 30, "kill", False),  # among the results
        ("_swap_in", 2, "kill", True),  # just after they are in place
        ("_write_file", 30, "full", False),
    ],
)
def test_killed_or_out_of_space(name, n, how, published, released, run, tmp_path):
    assert sabotaged_update(name, n, how) == (2 if how == "full" else -signal.SIGKILL)
    left = snapshot(tmp_path / "output")
    run("update", "us", *QUICK)
    assert left == (snapshot(tmp_path / "output") if published else released)
    assert read_json(tmp_path / "output/us/hlw2023/run.json")["sample"]["end"] == "2015Q4"
    assert len(list(tmp_path.glob("output/us/releases/*"))) == 2
    assert not [*tmp_path.rglob(".*.new"), *tmp_path.rglob(".*.old")]


@pytest.mark.study  # it compiles the filter afresh
@pytest.mark.skipif(
    not shutil.which("setpriv") or os.geteuid(), reason="needs to drop root's rights"
)
def test_a_bare_environment_and_a_read_only_install(providers, config, sample, tmp_path):
    import rstar
    from rstar.pipeline.config.configs import PACKED

    site = tmp_path / "site"
    shutil.copytree(rstar.__path__[0], site / "rstar", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(PACKED, site / "configs")
    for path in [site, *site.rglob("*")]:
        path.chmod(0o555)
    config.write_text(config.read_text() + "name: États-Unis 米国", encoding="utf-8")
    serve(providers, sample[:"2015Q4"])
    bare = providers.environment | {"HOME": "/nonexistent", "LC_ALL": "C", "PYTHONPATH": str(site)}
    bare |= {"PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [
        shutil.which("setpriv"),
        "--bounding-set=-dac_override",
        sys.executable,
        "-m",
        "rstar",
    ]
    done = subprocess.run(
        [*command, "update", "us", *QUICK],
        cwd=tmp_path,
        env=bare,
        stdin=subprocess.DEVNULL,
        capture_output=True,
    )
    no_font = b"Warning: No installed font has all the letters"  # unless the machine has one
    said = [line for line in done.stderr.splitlines() if not line.startswith(no_font)]
    assert (done.returncode, said) == (0, [])
    assert list(tmp_path.glob(".rstar/cache/numba/*/*.nbc")) and not list(site.rglob("*.nbc"))
    assert pd.read_excel(tmp_path / "output/us/report.xlsx").iloc[:, 0].eq("États-Unis 米国").any()

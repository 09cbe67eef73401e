"""Every release is logged and announced once, whatever dies. Many economies take a line each."""

import json
import os
import signal
from pathlib import Path

import numpy as np
import pytest

from rstar.assessment.record import Flag
from rstar.cli import mail
from rstar.parallel import Executor, WorkerDiedError
from rstar.pipeline.publish import update as updating
from rstar.pipeline.publish.outcome import Outcome
from rstar.pipeline.run.request import Request
from rstar.report.digest import flag_lines
from tests.releasing import QUICK, US, configure, killed_at, releases, update

posix = pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
MAIL = ["update", "xx", *QUICK]


def logged(code="xx"):
    return Path("update.log").read_text().count(f", {code}: released ")


@pytest.fixture
def new_quarter(run):
    configure(models="[hp]")
    US[:-1].to_csv("xx.csv")
    run(*MAIL)
    US.to_csv("xx.csv")


@posix
@pytest.mark.parametrize(
    ("module", "name", "entries"),
    [(updating.Workspace, "publish", 1), (updating, "log", 1), (mail, "print_in_full", 2)],
)
def test_the_next_run_announces_what_a_killed_one_released(module, name, entries, new_quarter, run):
    killed_at(module, name, *MAIL)
    assert logged() == entries
    result = run(*MAIL)
    assert result.stdout.startswith("xx: The output gap is") and "2007Q4" in result.stdout
    assert ("died before it could say so" in result.stderr) == (name != "publish")
    assert ("died before" in Path("update.log").read_text()) == (name != "publish")
    assert logged() == len(releases()) == 2 and run(*MAIL).output == ""


@posix
@pytest.mark.parametrize("today", ["same", "failure", "silent release"])
def test_a_script_hears_of_it_whatever_happens_next(today, new_quarter, run):
    killed_at(mail, "print_in_full", *MAIL)
    if today == "failure":
        Path("xx.csv").unlink()
        Path("rawData/xx/GDPC1.csv").unlink()
    elif today == "silent release":
        US.assign(GDPC1=1.1 * US["GDPC1"]).to_csv("xx.csv")
    outcome = update(run, status=3 if today == "failure" else 0)
    assert outcome["status"] == "released" and outcome["release"] == str(releases()[-1])
    assert outcome["assessment"]["is_news"]
    assert {"change", "summary"} < outcome["models"]["hp"].keys()
    US.assign(GDPC1=(1.1 if today == "silent release" else 1) * US["GDPC1"]).to_csv("xx.csv")
    assert run(*MAIL).stdout == ""


@posix
def test_a_silent_release_stays_silent_after_a_kill(new_quarter, run):
    run(*MAIL)
    US.assign(GDPC1=1.1 * US["GDPC1"]).to_csv("xx.csv")
    killed_at(updating, "log", *MAIL)
    assert run(*MAIL).output == "" and logged() == len(releases()) == 3


@posix
def test_a_dead_worker_fails_only_its_economy(run, monkeypatch):
    codes = ["aa", "bb", "cc", "dd"]
    for code in codes:
        configure(code, models="[hp]")
        US.to_csv(f"{code}.csv")
    monkeypatch.setattr(Request, "executor", Executor(2))
    with monkeypatch.context() as patch:

        def compute(root, strict, outcome):  # it is sent to the workers by value
            from rstar.pipeline.publish.update import _compute_release

            if outcome.country == "bb":
                os.kill(os.getpid(), signal.SIGKILL)
            return _compute_release(root, strict, outcome)

        patch.setattr(updating, "_compute_release", compute)
        result = run("update", *codes, "--json", status=4)
    statuses = [each["status"] for each in json.loads(result.stdout).values()]
    assert statuses == ["released", "failed", "released", "released"]
    assert "Error: bb: The process that was working on it died" in result.stderr
    assert run("update", *codes).stdout.count(": released") == 1
    assert [logged(code) for code in codes] == [1, 1, 1, 1]


@posix
def test_any_other_pool_that_loses_a_worker_says_so_plainly():
    with pytest.raises(WorkerDiedError, match="fewer --jobs"):
        list(Executor(2).in_pool(lambda _: os._exit(1), [1, 2]))


def test_many_economies_take_a_line_each(run):
    codes = ["aa", "bb", "cc", "dd", "ee", "ff"]
    command = ["update", *codes, *QUICK]
    for code in codes:
        configure(code, "jump: 0.001" * (code == "bb"), models="[hp]")
        US[:-1].to_csv(f"{code}.csv")
    lines = run(*command).output.splitlines()
    assert [line[:20] for line in lines[:-1]] == [f"{code}: released 2007Q3." for code in codes]
    assert run(*command).output == ""

    US.to_csv("aa.csv")
    revised = US[:-1].copy()
    revised.loc["2007Q3", "GDPC1"] *= 1.005
    revised.to_csv("bb.csv")
    US.assign(GDPC1=US["GDPC1"] * np.r_[np.ones(79), 10]).to_csv("cc.csv")
    new, revision, flag, failure, end = run(*command, status=3).output.splitlines()
    assert new.startswith("aa: released 2007Q4. The output gap is") and "since 2007Q3" in new
    assert revision.startswith("bb: released 2007Q3, revised.") and "It moved from" in revision
    assert flag.startswith("Attention: bb: output gap jumped")
    assert failure.startswith("Error: cc has no new release: 'GDPC1/GDPC1' is")
    assert end.endswith("update.log.") and "override:" in Path("update.log").read_text()


def test_many_flags_share_a_line():
    flags = {f"e{i}": [Flag(code="jump", sentence=f"{j}.") for j in range(3)] for i in range(44)}
    assert flag_lines(flags) == [f"Attention: e{i}: 0. And 2 more." for i in range(44)]


def test_a_withdrawn_quarter_is_announced(new_quarter, run):
    run(*MAIL)
    US[:-1].to_csv("xx.csv")
    run("fetch", "xx", "--force")
    said = run(*MAIL).stdout
    assert "2007Q4 is withdrawn, since the sample now ends in 2007Q3" in said
    assert releases()[1].name in said
    assert "2007Q4" not in Path("output/xx/hp/news.gap.json").read_text()


@posix
def test_a_mistyped_config_only_delays_an_overdue_announcement(new_quarter, run):
    killed_at(mail, "print_in_full", *MAIL)
    configure("xx", "jumpp: 1", models="[hp]")
    run(*MAIL, status=2)
    configure(models="[hp]")
    assert "2007Q4" in run(*MAIL).stdout and run(*MAIL).output == ""


@posix
def test_a_short_mail_names_an_overdue_release_that_is_damaged(new_quarter, run, monkeypatch):
    monkeypatch.setattr(mail, "MOST_IN_FULL", 0)
    killed_at(mail, "print_digest", *MAIL)
    (releases()[-1] / "hp/run.json").write_text("[")
    sentence = f"An earlier run released {releases()[-1].name}, and died"
    said = run(*MAIL).output
    assert said.startswith("xx: released 2007Q4. The output gap is")
    assert sentence in said and sentence in Path("update.log").read_text()
    assert sentence not in run(*MAIL).output


@posix
def test_a_quarters_first_announcement_is_not_called_a_revision(new_quarter, run, monkeypatch):
    monkeypatch.setattr(mail, "MOST_IN_FULL", 0)
    killed_at(mail, "print_digest", *MAIL)
    US.assign(GDPC1=1.1 * US["GDPC1"]).to_csv("xx.csv")
    assert run(*MAIL).stdout.startswith("xx: released 2007Q4. ") and len(releases()) == 3


def test_many_warnings_share_a_line():
    outcomes = [Outcome(f"e{i}", warnings=["It ends early."]) for i in range(9)]
    assert mail._warnings(outcomes[:1]) == ["Warning: e0: It ends early."]
    assert len(mail._warnings(outcomes)) == 1

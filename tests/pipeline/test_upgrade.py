"""A release without a stored assessment is replaced only if today's rules would say otherwise."""

import json
from pathlib import Path

import pytest

from rstar.pipeline.store.records import digest
from tests import rates
from tests.releasing import QUICK, US, configure, releases, update
from tests.support import read_json

MAIL = ["update", "xx", *QUICK]
ACCEPT = "accept: [{series: FEDFUNDS/FEDFUNDS, date: 2001Q1, reason: checked}]"


def make_old(code="xx", more_on_page=""):
    """Take from the last release, and from output/, what 0.8.0 did not store."""
    release = releases(code)[-1]
    record = read_json(release / "release.json")

    def rewrite(name, text):
        for folder in (release, Path("output", code)):
            (folder / name).write_text(text, "utf-8", newline="")
        record["files"][name] = digest(text.encode())

    for model in record["models"]:
        stored = read_json(release / model / "run.json")
        del stored["provenance"]["depends_on"], stored["input_sha256"]
        rewrite(f"{model}/run.json", json.dumps(stored))
    rewrite("report.html", (release / "report.html").read_text("utf-8") + more_on_page)
    (release / "assessment.json").unlink()
    del record["assessment"], record["files"]["assessment.json"]
    if record["verdict"] != "not credible":
        record.pop("quoted", None)
    (release / "release.json").write_text(json.dumps(record))


@pytest.mark.parametrize(
    ("models", "text", "more_on_page", "is_released"),
    [
        ("[hlw-bayes, hp]", "", "", False),
        ("[gmlf]", "", "", False),
        ("[gmlf]", ACCEPT, "", False),
        ("[hlw-bayes, gmlf]", "", "", True),  # gmlf was in the range
        ("[hp]", "", '<tr class=""><td>bandpass</td>', True),  # an experiment was shown
        ("[hlw-bayes]", "settings: {hlw-bayes: {judgement: {rstar: {2007Q4: 1}}}}", "", True),
    ],
)
def test_an_upgrade_releases_once_at_most(models, text, more_on_page, is_released, run):
    US.to_csv("xx.csv")
    configure(text=text, models=models)
    run(*MAIL)
    make_old(more_on_page=more_on_page)
    assert ("xx: released" in run(*MAIL).stdout) == is_released
    assert run(*MAIL).output == "" and len(releases()) == 1 + is_released


@pytest.mark.parametrize(
    ("then", "now"), [(ACCEPT, ""), ("", ACCEPT), (ACCEPT, ACCEPT.replace("2001", "2002"))]
)
def test_other_rulings_than_an_old_releases_are_released(then, now, run):
    US.to_csv("xx.csv")
    configure(text=then, models="[gmlf]")
    run(*MAIL)
    make_old()
    configure(text=now, models="[gmlf]")
    assert update(run)["status"] == "released"


def test_a_new_lead_is_announced(providers, run):
    providers.replay("uk")
    update(run, "uk", "--allow-stale")
    make_old("uk")
    outcome = update(run, "uk", "--allow-stale")
    assert outcome["flags"] == [
        "The briefing now quotes hlw-bayes. The last release quoted hlw2023."
    ]
    assert update(run, "uk", "--allow-stale")["status"] == "unchanged"


def test_an_old_releases_flags_are_kept_for_its_quarter(run):
    configure(text="jump: 0.001", models="[hp]")
    for data in (US[:-1], US):
        data.to_csv("xx.csv")
        flags = update(run)["flags"]
    make_old()
    US.assign(GDPC1=1.1 * US["GDPC1"]).to_csv("xx.csv")
    outcome = update(run)
    assert outcome["flags"] == flags != [] and not outcome["assessment"]["is_news"]


def test_a_stance_on_the_wrong_side_is_released_again_once(run):
    rates.table("gb-2").to_csv("xx.csv")
    Path("configs").mkdir()
    Path("configs/xx.yaml").write_text("input: xx.csv")
    assert update(run)["briefing"]["stance"]["probability_tight"] < 0.3  # on past inflation
    make_old()
    assert "Policy is tight" in run(*MAIL).stdout
    assert run(*MAIL).output == "" and len(releases()) == 2

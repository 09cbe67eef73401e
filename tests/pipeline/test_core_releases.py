"""What a change in the core releases. Here the core is a file of the user's."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import rstar
from rstar.pipeline.publish import release
from tests import rates
from tests.releasing import QUICK, SAMPLER, page, releases, update
from tests.support import read_dated, read_json, snapshot

CORE = Path("inputData/world/core.csv")
MAIL = ["update", "xx", *QUICK]

pytestmark = pytest.mark.usefixtures("providers")  # which have nothing


def configure(models="[hlw-bayes, world-trend]"):
    Path("configs").mkdir(exist_ok=True)
    Path("configs/xx.yaml").write_text(
        f"input: xx.csv\nmodels: {models}\nsettings: {{hlw-bayes: {SAMPLER}}}"
    )


def write_core(shift=0.0):
    """Raise the core's yields since 2022, and return the r* that Poland then has."""
    core = pd.read_csv(rates.core_file())
    core.loc[core["date"] >= "2022", "long_rate"] += shift
    CORE.parent.mkdir(parents=True, exist_ok=True)
    core.to_csv(CORE, index=False)
    result = rstar.estimate("xx.csv", "xx", "world-trend", core=core)
    return result.series["rstar_two_sided"].iloc[-1]


@pytest.fixture
def estimated(run, monkeypatch):
    """The models that have been estimated since the releases of 2023Q2 and 2023Q3."""
    configure()
    for end in ("2023Q2", "2023Q3"):
        rates.table("pl")[:end].to_csv("xx.csv")
        write_core()
        update(run)
    models = []
    estimate = release.run
    monkeypatch.setattr(release, "run", lambda job: models.append(job.model) or estimate(job))
    return models


def test_the_core_alone_must_move_rstar_by_more_than_five_hundredths(estimated, run):
    released = write_core()
    before = snapshot(Path("output"))
    for shift in (0.08, 0.16):  # small steps add up, since each is measured from the release
        assert 0.01 < write_core(shift) - released < 0.05
        assert run(*MAIL).output == "" and snapshot(Path("output")) == before
    moved = write_core(0.2)
    assert 0.05 < moved - released < 0.07
    outcome = update(run)
    assert outcome["models"]["world-trend"]["value"] == pytest.approx(moved)
    assert estimated == ["world-trend"] and len(releases()) == 3
    assert run(*MAIL).output == ""
    for each in releases():
        run("verify", each)


def test_the_other_models_keep_their_figures_and_their_news(estimated, run):
    write_core(1)
    outcome = update(run)
    old, new = releases()[-2:]
    kept, carried = (snapshot(each / "hlw-bayes") for each in (old, new))
    assert kept.keys() == carried.keys()
    assert {name for name in kept if kept[name] != carried[name] and name.endswith("csv")} == set()
    before = read_json(old / "release.json")
    assert outcome["models"]["hlw-bayes"] == before["models"]["hlw-bayes"]
    now, then = outcome["assessment"], before["assessment"]
    assert now["lead"] == then["lead"] and now["change"]["causes"] == then["change"]["causes"]
    assert "of new real rate data" in page()
    news = read_json(new / "world-trend/news.rstar.json")
    assert max(news["causes"], key=news["causes"].get) == "abroad"


def test_the_smallest_change_at_home_is_released(estimated, run):
    data = rates.table("pl")
    data.loc["2023Q3", "long_rate"] += 0.01
    data.to_csv("xx.csv")
    assert update(run)["status"] == "released" and estimated == ["world-trend"]
    data.loc["2023Q3", "gdp.log"] += 0.001
    data.to_csv("xx.csv")
    update(run)
    assert estimated[1:] == ["hlw-bayes", "world-trend"]


def test_a_damaged_estimate_is_not_carried_over(estimated, run):
    path = releases()[-1] / "hlw-bayes/estimates.csv"
    (read_dated(path) + 1).to_csv(path)
    write_core(1)
    update(run)
    assert estimated == ["hlw-bayes", "world-trend"]


def test_rates_that_run_ahead_of_gdp_wait_for_it(run):
    configure("[hp, world-trend]")
    data = rates.table("pl")
    data[:"2023Q2"].to_csv("xx.csv")
    write_core()
    update(run)
    data.assign(**{"gdp.log": data["gdp.log"][:"2023Q2"]}).to_csv("xx.csv")
    assert update(run)["status"] == "unchanged"


def test_verify_sees_another_core(estimated, run):
    shutil.copytree(releases()[-1], "copy")
    write_core(1)
    run("verify", "copy")
    shutil.copyfile(CORE, "copy" / CORE)
    assert "DIFFERS  world-trend inputs" in run("verify", "copy", status=4).stdout


def test_the_second_opinion_arrives_in_one_release(run):
    rates.table("pl").to_csv("xx.csv")
    configure("[hlw-bayes]")
    first = update(run)
    configure()
    write_core()
    second = update(run)
    assert second["models"]["hlw-bayes"]["value"] == first["models"]["hlw-bayes"]["value"]
    assert "from interest rates at home and abroad" in second["briefing"]["lines"][4]
    assert run(*MAIL).output == "" and len(releases()) == 2


def test_an_unreadable_core_holds_back_no_headline(estimated, run):
    CORE.write_text("nothing")
    data = rates.table("pl")
    data.loc["2023Q3", "gdp.log"] += 0.001
    data.to_csv("xx.csv")
    outcome = update(run, status=2)
    assert (
        outcome["status"] == "released"
        and "not laid out as a core" in outcome["errors"][0]["message"]
    )

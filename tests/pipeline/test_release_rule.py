"""When `update` makes a release, what that says, and when it is announced."""

import json
import shutil
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

from rstar import findings
from rstar.assessment.record import Assessment
from rstar.data.checks import rulings
from rstar.pipeline.publish import verify
from rstar.pipeline.store.records import digest
from tests.releasing import QUICK, US, configure, page, releases, update
from tests.support import read_dated, read_json, snapshot

MAIL = ["update", "xx", *QUICK]
ACCEPT = "accept: [{series: FEDFUNDS/FEDFUNDS, date: %s, reason: %s}]"


@pytest.fixture
def first(run):
    """The outcome of a first release, for 2007Q2."""
    configure(text="inflation_target: 2")
    US[:"2007Q2"].to_csv("xx.csv")
    return update(run)


def test_a_corrected_target_is_published_and_stays(first, run):
    configure(text="inflation_target: 4.5")
    neutral = f"neutral rate is {first['models']['hlw-bayes']['value'] + 4.5:.1f}"
    assert neutral in run(*MAIL).stdout
    released = page()
    run("report", "xx")
    assert page() == released
    run(*MAIL)
    assert neutral in page() and len(releases()) == 2
    run("verify", releases()[-1])


@pytest.mark.parametrize(
    ("text", "models", "is_released", "is_announced"),
    [
        ("inflation_target: 2.01", "[hlw-bayes]", True, False),
        ("", "[hlw-bayes]", True, True),
        ("inflation_target: 2\nname: Exland", "[hlw-bayes]", True, False),
        ("inflation_target: 2\nrate_set_elsewhere: a peg", "[hlw-bayes]", True, False),
        ("inflation_target: 2\n" + ACCEPT % ("2001Q1", "a"), "[hlw-bayes]", True, False),
        ("inflation_target: 2", "[hlw-bayes, hp]", True, True),
        ("inflation_target: 2\njump: 0.01\ngroup: emerging", "[hlw-bayes]", False, False),
        ("inflation_target: 2\nsettings: {hp: {smoothing: 5}}", "[hlw-bayes]", False, False),
        ("inflation_target: 2\n" + ACCEPT % ("1950Q1", "a"), "[hlw-bayes]", False, False),
    ],
)
def test_only_what_is_published_makes_a_release(
    text, models, is_released, is_announced, first, run
):
    configure(text=text, models=models)
    assert bool(run(*MAIL).output) == is_announced
    assert run(*MAIL).output == "" and len(releases()) == 1 + is_released


def test_damage_to_the_last_release_holds_back_no_corrected_target(first, run):
    path = releases()[0] / "hlw-bayes/estimates.csv"
    path.write_text(path.read_text() + "\n")
    assert update(run)["status"] == "unchanged"
    configure(text="inflation_target: 4")
    assert update(run)["briefing"]["nominal_neutral_rate"]["inflation"] == 4


def test_a_model_that_does_not_count_keeps_its_keys_and_loses_an_imposed_band(run):
    US.to_csv("xx.csv")
    imposed = "settings: {hlw-bayes: {judgement: {rstar: {2007Q4: 1}}}}"
    configure(text=imposed, models="[gmlf, hlw-bayes]")
    assert "hlw-bayes: r* is 1.00 in 2007Q4, as imposed by judgement." in run(*MAIL).stdout
    configure(models="[hlw-bayes, gmlf]")
    outcome = update(run)
    others = outcome["briefing"]["other_methods"]
    assert others["median"] == outcome["models"]["hlw-bayes"]["value"]
    assert others["not_counted"] == {"gmlf": "no standard error"}


def test_a_jump_is_flagged_when_the_released_quarter_is_withdrawn(first, run):
    shutil.rmtree("rawData")
    US.assign(FEDFUNDS=US["FEDFUNDS"] + 2)[:"2007Q1"].to_csv("xx.csv")
    outcome = update(run, "xx")
    size = outcome["models"]["hlw-bayes"]["value"] - first["models"]["hlw-bayes"]["value"]
    withdrawn, jump = outcome["flags"]
    assert "2007Q2 is withdrawn" in withdrawn and jump.startswith(f"r* jumped by {size:+.2f}")
    assert "the sample ends before" in outcome["briefing"]["lines"][3]
    run("verify", releases()[-1])


def test_a_target_that_is_not_quoted_makes_no_release(run):
    US.to_csv("xx.csv")
    for target in (2, 3):
        configure(text=f"inflation_target: {target}", models="[hp]")
        run(*MAIL)
    assert len(releases()) == 1


def test_a_model_that_leaves_the_list_leaves_the_release(run):
    US.to_csv("xx.csv")
    configure(models="[hp, bandpass]")
    assert "band-pass filter of output is" in run(*MAIL).stdout
    configure(models="[hp]")
    assert list(update(run)["models"]) == ["hp"] and "bandpass" not in page()


def test_the_wording_of_a_ruling_makes_no_release_and_its_removal_does(run, monkeypatch):
    US.to_csv("xx.csv")
    configure(text=ACCEPT % ("2001Q1", "checked"), models="[gmlf]")
    run(*MAIL)
    monkeypatch.setattr(rulings.Fault, "sentence", property(lambda fault: "In other words."))
    assert update(run)["status"] == "unchanged"
    configure(models="[gmlf]")
    assert update(run)["status"] == "released"
    codes = {each["code"] for each in read_json(Path("output/xx/gmlf/run.json"))["findings"]}
    assert not codes & {*findings.RULINGS}


def test_later_releases_of_a_quarter_keep_its_news_and_flags(first, run):
    data = US[:"2007Q3"].copy()
    data.loc["2007Q3", "GDPC1"] *= 1.02
    configure(text="inflation_target: 2\njump: 0.1")
    data.to_csv("xx.csv")
    second = update(run)
    (flag,) = second["flags"]
    old = first["models"]["hlw-bayes"]["value"]

    data["GDPC1"] *= 1.13  # a rebasing, and a revision too small to matter
    data.loc["2007Q3", "FEDFUNDS"] += 0.01
    data.to_csv("xx.csv")
    assert run(*MAIL).output == "" and len(releases()) == 3
    record = read_json(releases()[-1] / "release.json")
    change, now = record["assessment"]["change"], record["models"]["hlw-bayes"]
    assert (change["old_quarter"], change["old_value"]) == ("2007Q2", old)
    assert change["value"] == now["change"] == pytest.approx(now["value"] - old)
    assert sum(change["causes"].values()) == pytest.approx(change["value"])
    assert record["flags"] == [flag] and not record["assessment"]["is_news"]
    assert "jumped by" in page() and f"r* has risen by {change['value']:.1f}" in page()
    assert "Nothing moved enough" in Path("update.log").read_text()

    data.loc["2007Q3", "FEDFUNDS"] += 0.2  # the stance moves
    data.to_csv("xx.csv")
    mail = run(*MAIL).stdout
    assert "Since the estimate for 2007Q2" in mail and f"It was {old:.2f} for 2007Q2" in page()
    assert f"Attention: From the release {releases()[1].name}: {flag}" in mail

    configure(text="inflation_target: 2\njump: 5")
    US.to_csv("xx.csv")
    last = update(run)
    assert last["flags"] == [] and last["assessment"]["change"]["release"] == releases()[3].name
    for release in releases():
        run("verify", release)


def test_a_packed_headline_gives_way_and_a_chosen_one_does_not(providers, run):
    providers.replay("uk")
    options = ["uk", "--allow-stale"]
    outcome = update(run, *options)
    hlw, bayes, _ = outcome["models"].values()
    assert hlw["se"] > 2.5 and outcome["verdict"] == hlw["verdict"] == "weak"
    assert outcome["briefing"]["estimate"]["model"] == outcome["quoted"]["model"] == "hlw-bayes"
    assert outcome["assessment"]["lead"]["rstar"] == bayes["value"]
    assert f"hlw2023 gives {hlw['value']:.2f}" in page("uk")
    assert "does not count: the data do not pin it down" in outcome["briefing"]["lines"][4]
    run("report", "--all")
    (row,) = pd.read_csv("output/world.csv").to_dict("records")
    assert (row["model"], row["verdict"]) == ("hlw-bayes", "sound")
    assert [row["rstar"], row["band_90_high"]] == pytest.approx(
        [bayes["value"], bayes["band_90"][1]]
    )

    run("init", "uk", "--full")  # a whole copy repeats the models, and chooses nothing
    assert update(run, *options)["status"] == "unchanged"
    Path("configs/uk.yaml").write_text("extends: uk\nmodels: [hlw2023, hlw-bayes]")
    outcome = update(run, *options)
    assert outcome["assessment"]["lead"]["model"] == "hlw2023" and "quoted" not in outcome
    for release in releases("uk"):
        run("verify", release)


def numbers(value, path=()):
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from numbers(inner, (*path, key))
    elif isinstance(value, float):
        yield path


def raised(record, path):
    copy = inner = json.loads(json.dumps(record))
    for key in path[:-1]:
        inner = inner[key]
    inner[path[-1]] += 0.03
    return copy


def test_verify_checks_every_figure_even_with_its_hash_made_good(first, run, monkeypatch):
    configure(text="inflation_target: 2", models="[hlw-bayes, gmlf]")
    for shift in (0, 0.2):
        US.assign(FEDFUNDS=US["FEDFUNDS"] + shift * (US.index == "2007Q4")).to_csv("xx.csv")
        update(run)
    release = releases()[-1]
    run("verify", release)

    def stored(name):  # the estimates have just been checked, and need not be run 100 times more
        return read_dated(release / name)

    monkeypatch.setattr(
        verify, "run", lambda job: SimpleNamespace(series=stored(f"{job.model}/estimates.csv"))
    )
    monkeypatch.setattr(
        verify, "_prepare_again", lambda _, code, job: stored(f"{job.model}/input.csv")
    )
    run("verify", release)
    record, file = (read_json(release / name) for name in ("release.json", "assessment.json"))
    paths = [path for path in numbers(record) if path[0] in ("models", "assessment")]
    assert len(paths) > 50 and ("assessment", "change", "revised_value") in paths
    for path in paths:
        edited = raised(record, path)
        stated = raised(file, path) if path[0] == "assessment" else file
        if path[:2] == ("assessment", "change"):  # and what it was made from, so that they agree
            stated = raised(stated, ("history", "changes", "hlw-bayes", *path[2:]))
        content = json.dumps(stated).encode()
        edited["files"]["assessment.json"] = digest(content)
        (release / "assessment.json").write_bytes(content)
        (release / "release.json").write_text(json.dumps(edited))
        said = run("verify", release, status=4).stdout
        assert "all as archived" in said and f"{path[-1]}, and the estimates give" in said, path


def test_a_release_verifies_alone_and_its_assessment_reads_back(first, run, tmp_path):
    US.to_csv("xx.csv")
    outcome = update(run)
    shutil.copytree(releases()[-1], tmp_path / "elsewhere/copy")
    shutil.rmtree("output")
    run("verify", "elsewhere/copy")
    stored = read_json(tmp_path / "elsewhere/copy/release.json")["assessment"]
    assert stored == outcome["assessment"] and stored.pop("lines") == outcome["briefing"]["lines"]
    assert Assessment.model_validate(stored).change.old_quarter == "2007Q2"


def test_an_edited_assessment_reaches_neither_the_world_page_nor_the_next_release(first, run):
    configure("yy", models="[hp]")
    US.to_csv("yy.csv")
    update(run, "yy")
    before = snapshot(Path("output"))["world.csv"]
    value = str(first["assessment"]["lead"]["value"])
    for name in ("release.json", "assessment.json"):
        path = releases()[0] / name
        path.write_text(path.read_text().replace(value, "9.99"))
    assert run(*MAIL).output == "" and snapshot(Path("output"))["world.csv"] == before
    run("verify", releases()[0], status=4)

"""The packed economies, a user's own, and the commands that take them all."""

import json
import re

import pandas as pd
import pytest

import rstar
from rstar import InputError
from rstar.data.providers.addresses import address
from rstar.pipeline.config.configs import PACKED, Configs
from rstar.pipeline.config.economy import Economy
from tests import replay_sdmx
from tests.support import read_dated, read_json, shared, snapshot

FIRST_SIX = ["au", "ca", "ea", "se", "uk", "us"]
# What may stand in each dimension. AREA is the economy's own code at that provider.
CODES = {
    "FREQ FREQUENCY freq": "M Q",
    "REF_AREA COUNTRY geo": "AREA",
    "ADJUSTMENT": "Y N _Z",
    "SECTOR COUNTERPART_SECTOR": "S1",
    "TRANSACTION na_item": "B1GQ",
    "INSTR_ASSET ACTIVITY TIME_HORIZ": "_Z",
    "EXPENDITURE": "_Z _T _TXCP01_NRG",
    "UNIT_MEASURE": "IX PA PT_LF_SUB 628 XDC",
    "PRICE_BASE": "LR DR Q",
    "TRANSFORMATION": "N _Z",
    "TABLE_IDENTIFIER": "T0102",
    "METHODOLOGY": "N",
    "MEASURE": "CPI IR3TIB IRSTCI IRLT UNE_LF_M",
    "SEX COICOP_1999": "_T",
    "AGE": "Y_GE15",
    "INDICATOR": "B1GQ MFS166_RT_PT_A_PT U",
    "PRICE_TYPE": "Q V",
    "S_ADJUSTMENT s_adj": "SA NSA SCA",
    "TYPE_OF_TRANSFORMATION": "XDC IX PT",
    "INDEX_TYPE": "CPI",
    "unit": "CLV20_MNAC PD20_NAC I25 PC_ACT",
    "coicop18": "TOT_X_NRG_FOOD TOT_X_NRG",
    "int_rt": "IRT_M3 MCBY",
    "age": "TOTAL",
    "sex": "T",
}
ISO3 = """at AUT au AUS be BEL br BRA ca CAN ch CHE cl CHL cn CHN co COL cr CRI cz CZE de DEU dk DNK
ee EST es ESP fi FIN fr FRA gr GRC hu HUN id IDN ie IRL il ISR in IND is ISL it ITA jp JPN kr KOR
lt LTU lu LUX lv LVA mx MEX nl NLD no NOR nz NZL pl POL pt PRT se SWE si SVN sk SVK tr TUR uk GBR
za ZAF"""


def write_config(folder, code, text):
    (folder / "configs").mkdir(exist_ok=True)
    (folder / f"configs/{code}.yaml").write_text(text)
    return Configs(folder / "configs")


def test_the_orders_here_are_the_contracts():
    contract = shared("providers/MORE-PROVIDERS.md").read_text()
    assert all(f"`{order}`" in contract for order in replay_sdmx.ORDERS.values())
    assert all(flow in contract for _, flow in replay_sdmx.ORDERS)


def test_every_packed_request_follows_its_dataflows_order():
    allowed = {name: codes.split() for names, codes in CODES.items() for name in names.split()}
    iso3 = dict(re.findall(r"(\w\w) (\w{3})", ISO3))
    walked = 0
    for code in Configs().economies():
        two = "GB" if code == "uk" else code.upper()
        areas = {"bis": [two, "XM"], "eurostat": ["EL" if code == "gr" else two]}
        if code == "ea":
            areas["eurostat"] += ["EA20", "EA21"]
            areas["oecd"] = ["EA19", "EA20"]
        for recipe in Configs().economy(code).series.values():
            for source in recipe.sources:
                if source.provider not in ("oecd", "bis", "imf", "eurostat"):
                    continue
                path = re.fullmatch(r"https://[^/]+([^?]*).*", address(source, None))[1]
                provider, flow, key = replay_sdmx.parse(path)
                own = areas.get(provider) or [iso3[code]]
                for name, part in zip(
                    replay_sdmx.ORDERS[provider, flow].split(), key.split("."), strict=True
                ):
                    assert ("AREA" if part in own and "AREA" in allowed[name] else part) in allowed[
                        name
                    ]
                assert provider != "oecd" or source.path.endswith(",")  # no version
                walked += 1
    assert walked > 700


def test_the_packed_economies():
    codes = Configs().economies()
    assert len(codes) >= 40 and all(re.fullmatch("[a-z]{2}", code) for code in codes)
    for code in codes:
        economy = Configs().economy(code)
        assert economy.name and economy.group and economy.inflation_target
        if code in FIRST_SIX:
            assert economy.models == ("hlw2023", "hlw-bayes", "world-trend")
            assert economy.default_model == "hlw2023"
            continue
        assert economy.models == ("hlw-bayes", "world-trend")
        assert len((PACKED / f"{code}.yaml").read_text("utf-8").splitlines()) < 15
        # These would change an estimate on a user's own table.
        assert not (economy.start or economy.covid or economy.settings or economy.recessions)
    elsewhere = [code for code in codes if Configs().economy(code).rate_set_elsewhere]
    assert len(elsewhere) == 18 and "dk" in elsewhere and "cz" not in elsewhere


def test_a_user_adds_an_economy_in_the_same_lines(tmp_path):
    configs = write_config(tmp_path, "xx", (PACKED / "no.yaml").read_text().replace('"', ""))
    assert configs.economy("xx") == Configs().economy("no")
    assert write_config(tmp_path, "no", "extends: no").economy("no") == Configs().economy("no")
    changed = write_config(tmp_path, "jp", "extends: jp\ncodes: {iso3: xxx}").economy("jp")
    assert changed.series["real_gdp"].sources[0].id.startswith("Q.Y.XXX.")
    assert "eurostat" not in changed.model_dump_json()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("recipe: standrad", "Did you mean 'standard'"),
        ("recipe: standard\ncodes: {iso2: XX}", "'codes.iso3' is missing"),
        ("recipe: standard\ncodes: {iso2: XX, iso3: ../x}", "codes.iso3"),
        ("recipe: euro-member\ncodes: {iso2: XX, iso3: XXX}", "'euro_since' is missing"),
        ("codes: {iso2: XX, iso3: XXX}", "Add `recipe: standard`"),
        ("extends: jp\nseries: {prices: {from: harmonised_core}}", "'codes.eurostat' is missing"),
        ("extends: jp\nseries: {prices: {fallbacks: [inflation]}}", "made from each other"),
        ("extends: jp\ndefault_model: hlw", "There is no model 'hlw'"),
    ],
)
def test_a_mistake_in_those_lines_is_named(text, words, tmp_path):
    with pytest.raises(InputError, match=re.escape(words)):
        write_config(tmp_path, "xx", text).economy("xx")


def test_a_whole_config_from_before_the_economy_was_packed_still_stands_alone(tmp_path):
    text = "series: {real_gdp: {sources: [{provider: fred, id: JPNRGDPEXP}]}}"
    configs = write_config(tmp_path, "jp", text)
    assert configs.economy("jp") == write_config(tmp_path, "xx", text).economy("xx")
    assert configs.economy("jp").models == Economy().models
    assert write_config(tmp_path, "jp", "models: [hp]").economy("jp").name == "Japan"


@pytest.mark.parametrize("code", ["jp", "gb"])
def test_on_a_users_own_data_a_packed_config_changes_nothing(code, us, run, tmp_path):
    table = us["1985Q1":"2019Q4"]
    table.to_csv("own.csv")
    (tmp_path / "rawData/jp").mkdir(parents=True)
    unknown = run("estimate", "xx", "--input", "own.csv", "--draws", 0)
    packed = run("estimate", code, "--input", "own.csv", "--draws", 0)
    assert packed.output == re.sub(r"\bxx\b", code, unknown.output)
    ours, theirs = (rstar.estimate(table, each, draws=0) for each in (code, "xx"))
    assert ours.series.equals(theirs.series) and ours.warnings == theirs.warnings

    (tmp_path / "rawData/jp").rmdir()
    assert f"{code}/hlw2023" in run("explain", code).stdout.replace("\\", "/")
    write_config(tmp_path, code, "name: Mine")
    (tmp_path / "inputData").mkdir()
    table.to_csv(f"inputData/rstar.data.{code}.csv")
    assert f"{code}, hlw2023" in run("estimate", code, "--draws", 0).stdout


def test_gb_means_uk(providers, run, tmp_path):
    providers.replay("uk")
    assert "rstar fetch uk" in run("estimate", "GB", status=2).stderr
    run("fetch", "gb", "uk", "--allow-stale")
    assert [path.name for path in tmp_path.glob("rawData/*")] == ["uk"]
    assert len(providers.seen["abmi/qna"]) == 1


@pytest.mark.study
def test_the_steps_one_by_one_for_all(providers, run, tmp_path):
    assert "rstar fetch --all" in run("estimate", "--all", status=2).stderr
    for code, iso3 in {"de": "DEU", "dk": "DNK", "kr": "KOR"}.items():
        _, _, rate = replay_sdmx.serve(providers.flows, code.upper(), iso3, "kr-2")
    providers.flows[replay_sdmx.MARKETS][replay_sdmx.INTERBANK.format("DEU")] = rate
    providers.flows[replay_sdmx.MARKETS][replay_sdmx.INTERBANK.format("DNK")] = rate
    del providers.flows["WS_CBPOL"]["M.DK"]
    del providers.flows["WS_CBPOL"]["M.KR"]
    run("fetch", "--all", status=3)
    assert "kr, " in run("prepare", "--all", status=2).stderr

    options = "--model", "hp", "--jobs", 1
    said = run("estimate", "--all", *options).stdout
    assert re.findall(r"^(\w\w), hp: output gap is", said, re.MULTILINE) == ["de", "dk", "kr"]
    assert "Fallback" not in said  # hp reads no rate
    result = run(
        "estimate", "--all", "--set", "sampler.noise=0.1", "--draws", 0, "--jobs", 1, status=2
    )
    assert "de, hlw-bayes: r* is" in result.stdout and "Error: kr" in result.stderr
    assert result.stdout.count("Fallback for short_rate") == 1
    run("report", "--all", "--jobs", 1)
    world = pd.read_csv("output/world.csv", index_col="economy")
    assert world["model"].to_dict() == {"dk": "hlw-bayes", "de": "hlw-bayes", "kr": "hp"}
    last = read_dated(tmp_path / "output/dk/hlw-bayes/estimates.csv").iloc[-1]
    assert world["stance"]["dk"] == pytest.approx(last["real_rate"] - last["rstar_two_sided"])
    for code in world.index:
        page = (tmp_path / f"output/{code}/report.html").read_text()
        assert ("policy rate is set elsewhere" in page) == (code != "kr")

    before = snapshot(tmp_path)
    lines = {line[:2]: line.split() for line in run("economies").stdout.splitlines()[1:]}
    verdict = read_json(tmp_path / "output/dk/hlw-bayes/run.json")["verdict"]
    assert lines["dk"] == ["dk", "Denmark", "oecd,", "bis", "hlw-bayes", str(last.name), verdict]
    records = json.loads(run("economies", "--json").stdout)
    assert list(records) == list(lines) == Configs().economies()
    assert records["kr"]["estimated_by"] == "hp" and records["jp"]["verdict"] is None
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize(
    "command",
    ["fetch us", "prepare us", "update us", "report us", "estimate us", "estimate --input x.csv"],
)
def test_all_takes_no_single_economy(command, run):
    assert "--all is for every economy" in run(*command.split(), "--all", status=2).stderr


@pytest.mark.parametrize("code", ["us", "ea", "uk", "pl"])
def test_a_copy_of_a_packed_config_chooses_no_headline(code, tmp_path):
    """The README's commands may be typed in a clone, whose configs/ then counts as the user's."""
    copy = write_config(tmp_path, code, (PACKED / f"{code}.yaml").read_text("utf-8"))
    assert not copy.has_chosen_headline(code)
    assert write_config(tmp_path, code, "models: [hlw2023]").has_chosen_headline(code)

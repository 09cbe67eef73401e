import pytest
import yaml

import rstar
from rstar import InputError
from rstar.pipeline.config.configs import PACKED, Configs
from rstar.pipeline.config.economy import Economy
from rstar.pipeline.run.estimate import run as run_job
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import resolve_job
from rstar.pipeline.store.workspace import Workspace


def test_every_packed_config_is_valid():
    configs = Configs()
    for code in configs.economies():
        economy = configs.economy(code)
        for model in configs.models() if economy.covid else economy.models:  # the rest are alike
            assert configs.model(model, economy, {}).name == model


def test_workspace_then_economy_then_set(tmp_path):
    (tmp_path / "models").mkdir()
    (tmp_path / "models/hlw2023.yaml").write_text("b_y_min: 0.01\na_r_max: -0.01\nlambda_g: 0.1")
    (tmp_path / "us.yaml").write_text("settings: {hlw2023: {a_r_max: -0.02, lambda_g: 0.2}}")
    configs = Configs(tmp_path)
    model = configs.model("hlw2023", configs.economy("us"), {"lambda_g": 0.3})
    found = model.settings.b_y_min, model.settings.a_r_max, model.settings.lambda_g, model.start
    assert found == (0.01, -0.02, 0.3, "1961Q1")


BOMB = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{i}: &a{i} [{', '.join([f'*a{i - 1}'] * 9)}]\n" for i in range(1, 12)
)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("strat: 1970Q1", "us.yaml: unknown key 'strat'. Did you mean 'start'"),
        ("start: 1970", "not a quarter"),
        ("start: 1970Q1\nstart: 1980Q1", "line 2: the key 'start' is given twice"),
        ("settings: {hlw2032: {}}", "Did you mean 'hlw2023'"),
        ("settings: {hlw2023: {b_y_mim: 0}}", "settings.hlw2023.*Did you mean 'b_y_min'"),
        ("settings: {hlw2023: {variance_scales: {kappa_x: [2021Q1, 2021Q2]}}}", "overlaps"),
        ("extends: usa", "no packed 'usa' to extend. Did you mean 'us'"),
        ("extends: [us]", "no packed"),
        ("extends: us\nseries: 3", "series"),
        ("settings: {hlw2023: {bounds: 3, fix: [], a_r_max: -1, lambda_g: 1}}", "bounds"),
        ("name: [", "not valid YAML"),
        ("name: !!python/object/apply:os.getcwd []", "not valid YAML"),
        ("- a list", "key: value"),
        (BOMB, "aliases"),
        ("name: &loop [*loop]", "aliases"),
    ],
)
def test_a_bad_config_is_explained(text, words, tmp_path):
    (tmp_path / "us.yaml").write_text(text)
    configs = Configs(tmp_path)
    with pytest.raises(InputError, match=words):
        configs.model("hlw2023", configs.economy("us"), {})


def packed(model):
    return yaml.safe_load((PACKED / f"models/{model}.yaml").read_text())


@pytest.fixture
def estimate(tmp_path):
    """Estimate a model from a workspace file, the economy's settings and --set."""

    def run(model, file=None, economy=None, **settings):
        folder = tmp_path / "configs"
        (folder / "models").mkdir(parents=True, exist_ok=True)
        (folder / f"models/{model}.yaml").write_text(yaml.safe_dump(file or {}, sort_keys=False))
        (folder / "xx.yaml").write_text(yaml.safe_dump({"settings": {model: economy or {}}}))
        if model == "cfnt":
            settings = {"estimation": "fixed", **settings}
        request = Request("xx", model, rstar.sample(), end="2009Q3", draws=0, settings=settings)
        return run_job(resolve_job(request, Workspace(tmp_path)))

    return run


RHO_KEYS = ["parameters.rho", "parameters.rho.value", "values.rho", "fix.rho", "parts.W.values.rho"]


@pytest.mark.parametrize("later", RHO_KEYS)
@pytest.mark.parametrize("earlier", [None, *RHO_KEYS, "bounds.rho"])
def test_the_later_layer_wins_whichever_key_each_uses(earlier, later, estimate):
    economy = {earlier: [0.5, 0.9] if earlier == "bounds.rho" else 0.6} if earlier else {}
    result = estimate("cfnt", economy=economy, **{later: 0.3})
    # At the rule's own rho of 0.803 it is -328.231.
    assert result.log_likelihood == pytest.approx(-975.970, abs=1e-3)
    assert later == "fix.rho" or result.parameters["rho"] == 0.3


EDITED = packed("cfnt") | {"parameters": packed("cfnt")["parameters"] | {"rho": 0.3}}


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("cfnt", {"extends": "cfnt", "parameters": {"rho": 0.3}}),
        ("cfnt", {"parameters": {"rho": 0.3}}),
        ("cfnt", EDITED),
        ("cfnt", {"extends": "none"} | EDITED),
        ("mine", EDITED | {"estimation": "fixed"}),
    ],
)
def test_a_workspace_file_wins_over_the_packed_rule(name, file, estimate):
    assert estimate(name, file).log_likelihood == pytest.approx(-975.970, abs=1e-3)


def test_the_users_constants_and_definitions_win_over_the_rules_parts(estimate):
    def log_likelihood(rule, **settings):
        return estimate("cfnt", rule=rule, **settings).log_likelihood

    assert log_likelihood("T_hp", **{"parameters.lambda": 160000}) == log_likelihood("T_hphigh")
    steeper = log_likelihood("T", **{"definitions.slope": "0.5"})
    assert steeper == pytest.approx(log_likelihood("T", **{"values.phi_x": 2}))


@pytest.mark.parametrize(
    ("economy", "given", "expected"),
    [
        ({"fix": {"lambda_g": 0.08}}, {"lambda_g": 0.04}, 0.04),
        ({"lambda_g": 0.08}, {"fix.lambda_g": 0.04}, 0.04),
        ({"lambda_g": 0.01}, {"bounds.lambda_g": [0.2, 0.3]}, 0.2),
        ({"fix": {"lambda_g": 0.01}}, {"bounds.lambda_g": [0.2, 0.3]}, 0.2),
        ({"bounds": {"lambda_g": [0.2, 0.3]}}, {"fix.lambda_g": 0.04}, 0.04),
    ],
)
def test_the_same_for_a_lambda(economy, given, expected, estimate):
    assert estimate("hlw2017", economy=economy, **given).details["lambda_g"] == expected


def test_the_same_for_a_slopes_limit_and_it_is_said(estimate):
    result = estimate("hlw2017", economy={"bounds": {"a_r": [None, -0.01]}}, a_r_max=-0.2)
    assert result.parameters["a_r"] == -0.2
    assert "--set: a_r_max replaces bounds.a_r." in result.notes


@pytest.mark.parametrize(
    ("model", "settings", "words"),
    [
        ("cfnt", {"parameters.rho": 0.3, "values.rho": 0.4}, "values.rho overrides parameters.rho"),
        ("cfnt", {"values": {"rho": 0.3}, "fix": {"rho": 0.4}}, "fix.rho overrides values.rho"),
        ("cfnt", {"values.rho": 0.8, "bounds.rho": [0, 0.6]}, "bounds.rho overrides values.rho"),
        ("cfnt", {"rule": "W_hp"}, "W_hp is just W"),
        ("cfnt", {"rule": "W_expest_tvit"}, "just W_tvit"),
        ("hlw2017", {"lambda_g": 0.03, "fix.lambda_g": 0.04}, "fix.lambda_g overrides lambda_g"),
        ("benati-vitale", {"lambda_pi": 0, "fix.lambda_pi": 0.1}, "fix.lambda_pi overrides"),
    ],
)
def test_a_clash_is_refused_in_set_and_reported_in_a_file(model, settings, words, estimate):
    with pytest.raises(InputError, match=words):
        estimate(model, **settings)
    finding = Configs().model(model, Economy(settings={model: settings}), {}).findings[0]
    assert words in finding.sentence and (finding.code, finding.severity) == ("config", "notice")


def test_an_unlisted_rule_whose_parts_all_matter_runs(estimate):
    assert estimate("cfnt", rule="WT_hp_fwd").log_likelihood < 0


def test_deleting_from_a_file_that_names_its_method_removes(estimate):
    file = {key: value for key, value in packed("gmlf").items() if "restrictions" not in key}
    result = estimate("gmlf", file)
    assert result.series["gap_two_sided"].equals(result.series["gap_univariate"])
    assert not result.warnings and "cycle_restrictions, trend_restrictions" in result.summary()


@pytest.mark.parametrize("deleted", ["cycle_restrictions", "trend_restrictions"])
def test_the_parameters_of_a_deleted_restriction_may_stay(deleted, estimate):
    file = {key: value for key, value in packed("gmlf").items() if key != deleted}
    assert estimate("gmlf", file).settings[deleted] == {}


def test_a_file_with_its_own_equations_still_has_the_rules_parts(estimate):
    file = {"method": "equations", "equations": packed("cfnt")["equations"], "start": "1987Q3"}
    ours = estimate("cfnt", file, rule="T")
    assert ours.log_likelihood == estimate("cfnt", rule="T").log_likelihood


def test_a_prior_replaces_the_constant_that_a_part_sets(estimate):
    prior = {"parameters.lambda": {"prior": "gamma", "mean": 100, "sd": 10}}
    assert estimate("cfnt", rule="T_hp", **prior).parameters["lambda"] == 100


def test_an_unused_part_in_a_model_file_gives_a_warning(estimate):
    assert "W_hp is just W" in estimate("cfnt", {"extends": "cfnt", "rule": "W_hp"}).warnings[0]


@pytest.mark.parametrize("model", ["hlw2023", "gmlf", "cfnt", "mvf", "svar", "hp-modified"])
def test_a_file_with_nothing_but_its_method_still_runs(model, estimate):
    result = estimate(model, {"method": packed(model)["method"]})
    assert result.quantities == estimate(model).quantities
    warned = any("extends" in text for text in result.warnings)
    assert warned == (model not in ("svar", "hp-modified"))  # whose keys are all required


@pytest.mark.parametrize(
    ("heading", "kept"),
    [({}, ["kappa_2020"]), ({"extends": "hlw2023"}, ["kappa_2020", "kappa_2021"])],
)
def test_a_mapping_is_merged_only_in_a_file_that_extends(heading, kept, estimate):
    file = heading | {"variance_scales": {"kappa_2020": ["2020Q1", "2020Q4"]}}
    assert list(estimate("hlw2023", file).settings["variance_scales"])[:2] == kept


def test_an_economy_that_extends_holds_only_what_differs(tmp_path):
    (tmp_path / "mine.yaml").write_text(
        "extends: ea\nsettings: {hlw2023: {lambda_z: 0.03}}\nseries:\n"
        "  core_prices: {sources: [{provider: fred, id: MINE}]}\n"
        "  gdp_deflator: {from: core_prices}"
    )
    (tmp_path / "ea.yaml").write_text("extends: none\nname: Alone")
    ours, theirs = Configs(tmp_path).economy("mine"), Configs().economy("ea")
    assert [source.id for source in ours.series["core_prices"].sources] == ["MINE"]
    assert ours.series["core_prices"].steps == theirs.series["core_prices"].steps
    assert ours.series["gdp_deflator"].base == "core_prices"
    assert ours.settings["hlw2023"].keys() == {"variance_scales", "lambda_z"}
    assert Configs(tmp_path).economy("ea") == Economy(name="Alone")

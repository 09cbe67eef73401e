import pytest

from rstar import InputError
from rstar.pipeline.config.configs import Configs


def test_every_packed_config_is_valid():
    configs = Configs()
    for code in configs.economies():
        for model in configs.models():
            assert configs.model(model, configs.economy(code), {}).name == model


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

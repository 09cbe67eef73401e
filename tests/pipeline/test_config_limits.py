"""A config beyond a limit is refused in plain words."""

import pytest

from rstar import InputError
from rstar.models.equations.settings import Settings
from rstar.pipeline.config.yaml_files import read_yaml
from rstar.schema import assign, validate

NESTS = {
    "brackets": lambda n: "a: " + "[" * (n - 1) + "]" * (n - 1),
    "braces": lambda n: "{a: " * n + "1" + "}" * n,
    "indentation": lambda n: "".join(f"{' ' * i}a:\n" for i in range(n)),
    "aliases": lambda n: (
        "a1: &a1 1\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}]\n" for i in range(1, n))
    ),
}


@pytest.mark.parametrize("nest", NESTS)
@pytest.mark.parametrize("levels", [51, 280, 1000])
def test_nesting(nest, levels, tmp_path):
    path = tmp_path / "xx.yaml"
    path.write_text(NESTS[nest](50))
    assert read_yaml(path)
    path.write_text(NESTS[nest](levels))
    with pytest.raises(InputError, match=r"xx\.yaml is nested more than 50 levels deep"):
        read_yaml(path)


def test_a_dotted_key():
    with pytest.raises(InputError, match="over the limit of 50 levels"):
        assign({}, ".".join("a" * 5000), 1)


def test_too_many_variables():
    model = {"variables": [f"x{i}" for i in range(403)], "observables": {}, "report": {"gap": "x0"}}
    with pytest.raises(InputError) as raised:
        validate(Settings, model, "big.yaml")
    assert str(raised.value) == "big.yaml: variables: it has 403 entries, and may have at most 200."

"""How an economy's config is put together: a shared recipe, the packed file, and the user's.

A file with `recipe: NAME` is merged into configs/recipes/NAME.yaml, and its `codes` fill the
recipe's placeholders, such as {iso3}. A workspace's file combines with the packed file in the same
way as a model's file (see files.py).
"""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, StringConstraints

from rstar.errors import InputError, nearest
from rstar.pipeline.config.economy import ALIASES
from rstar.pipeline.config.files import read_extended_file
from rstar.pipeline.config.yaml_files import read_yaml
from rstar.schema import Section, assign, validate

Values = dict[str, Any]

_PLACEHOLDER = re.compile(r"\{(iso2|iso3|eurostat|euro_since)\}")
_Code = Annotated[
    str,
    StringConstraints(pattern=r"^\w{2,8}$", to_upper=True),
    BeforeValidator(lambda code: "NO" if code is False else code),  # as YAML reads Norway's
]


class Codes(Section):
    iso2: _Code  # the BIS's
    iso3: _Code  # the OECD's and the IMF's
    eurostat: _Code | None = None  # without it, Eurostat is never asked


class _RecipeKeys(Section):
    """The keys that serve only to fill in a recipe."""

    codes: Codes
    euro_since: int | None = Field(default=None, ge=1999, le=2100)


def read_economy_file(path: Path, packed: Path | None, packed_folder: Path) -> Values:
    """Return an economy's values. `packed` is the packed file of the same name, if there is one."""
    own = read_yaml(path)
    if "extends" in own:
        name = own.pop("extends")
        name = ALIASES.get(str(name), name)
        if name is False and path.stem == "no" and "gdp.log" not in _series_of(own):
            name = "no"  # Norway, which YAML reads as false
        base = read_extended_file(path, name, packed_folder)
        return _resolve_layers([base, own], path, packed_folder)

    base = read_yaml(packed) if packed else {}
    # A file with its own series or recipe may predate the packed file, so it takes nothing from it.
    if "recipe" in own or ("recipe" in base and "series" in own):
        base = {}
    if isinstance(own.get("series"), dict):
        own["series"] = base.get("series", {}) | own["series"]
    return _resolve_layers([base | own], path, packed_folder)


def _resolve_layers(layers: list[Values], path: Path, packed_folder: Path) -> Values:
    """Merge the layers in order, on top of the last recipe that any of them names."""
    recipe = None
    for layer in layers:
        recipe = layer.pop("recipe", recipe)
    has_recipe = recipe is not None
    while recipe is not None:
        layers.insert(0, _read_recipe(recipe, path, packed_folder / "recipes"))
        recipe = layers[0].pop("recipe", None)

    values, *later = layers
    for layer in later:
        values = _merge_layer(values, layer, has_recipe)
    if not has_recipe:
        if unused := sorted(values.keys() & _RecipeKeys.model_fields):
            raise InputError(f"{path}: '{unused[0]}' fills in a recipe. Add `recipe: standard`.")
        return values
    given = {key: values.pop(key) for key in _RecipeKeys.model_fields if key in values}
    recipe_keys = validate(_RecipeKeys, given, str(path))
    if recipe_keys.codes.eurostat is None:
        _leave_out_eurostat(_series_of(values))
    fillers = recipe_keys.codes.model_dump() | {"euro_since": recipe_keys.euro_since}
    return dict(_fill_placeholders(values, fillers, path))


def _read_recipe(name: object, path: Path, folder: Path) -> Values:
    names = sorted(file.stem for file in folder.glob("*.yaml"))
    if name not in names:
        raise InputError(f"{path}: there is no recipe '{name}'. {nearest(str(name), names)}")
    return read_yaml(folder / f"{name}.yaml")


def _series_of(values: Values) -> Values:
    series = values.get("series")
    return series if isinstance(series, dict) else {}


def _merge_layer(values: Values, layer: Values, has_recipe: bool) -> Values:
    """Merge a layer into the values. A series' new `sources` or `from` replaces the old origin.

    The old label is dropped too, and so are the old fallbacks unless a shared recipe gives them.
    """
    origin_keys = ("sources", "from", "label", *(() if has_recipe else ("fallbacks",)))
    for name, recipe in _series_of(layer).items():
        if isinstance(recipe, dict) and recipe.keys() & {"sources", "from"}:
            for key in origin_keys:
                (_series_of(values).get(name) or {}).pop(key, None)
    for key, value in layer.items():
        values = assign(values, key, value)
    return values


def _leave_out_eurostat(series: Values) -> None:
    """Remove the fallbacks that are made from Eurostat's code."""
    recipes = {name: recipe for name, recipe in series.items() if isinstance(recipe, dict)}
    bases = [recipe.get("from") for recipe in recipes.values()]
    removed = [name for name in recipes if "{eurostat}" in str(recipes[name]) and name not in bases]
    for name, recipe in recipes.items():
        if name in removed:
            del series[name]
        elif isinstance(recipe.get("fallbacks"), list):
            recipe["fallbacks"] = [other for other in recipe["fallbacks"] if other not in removed]


def _fill_placeholders(value: Any, fillers: Mapping[str, object], path: Path) -> Any:
    def filler(match: re.Match[str]) -> str:
        if fillers[match[1]] is None:
            key = match[1] if match[1] in _RecipeKeys.model_fields else f"codes.{match[1]}"
            raise InputError(f"{path}: '{key}' is missing, and its recipe needs it.")
        return str(fillers[match[1]])

    if isinstance(value, dict):
        return {key: _fill_placeholders(inner, fillers, path) for key, inner in value.items()}
    if isinstance(value, list):
        return [_fill_placeholders(inner, fillers, path) for inner in value]
    return _PLACEHOLDER.sub(filler, value) if isinstance(value, str) else value

"""Check the arguments of a public function, and name arguments, not options, in its errors."""

import functools
import inspect
import numbers
import os
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, ParamSpec, TypeVar

import numpy as np
import pandas as pd

from rstar.data.core import Core
from rstar.errors import InputError, RstarError, nearest
from rstar.models.base.result import Estimate
from rstar.pipeline.config.yaml_files import parse_yaml

P = ParamSpec("P")
R = TypeVar("R")


class CallError(InputError, TypeError):
    """An argument that is unknown, missing, or of the wrong type."""


class Kind(NamedTuple):
    words: str
    types: tuple[type, ...]

    def __or__(self, other: "Kind") -> "Kind":
        return Kind(f"{self.words}, or {other.words}", self.types + other.types)


PATH = Kind("a path", (str, os.PathLike))
TABLE = Kind("a DataFrame or the path of a file", (pd.DataFrame, *PATH.types))
DATA = Kind(TABLE.words, (*TABLE.types, type(None)))  # the built-in sample and vintages need none
ESTIMATE = Kind("an estimate", (Estimate,))
TEXT = Kind("text", (str,))
WHOLE = Kind("a whole number", (numbers.Integral,))
NUMBER = Kind("a number", (numbers.Real,))
MAPPING = Kind("a dictionary", (Mapping,))
LIST = Kind("a list", (list, tuple, set, pd.Index, np.ndarray))

# The type of each argument, by name, in every public function. Others are checked where used.
_KINDS = {
    "data": DATA | ESTIMATE,
    "core": Kind(TABLE.words, (*TABLE.types, Core)),
    "vintages": TABLE | MAPPING,
    "model": Kind("a model's name or the path of its file", PATH.types),
    "cache": PATH,
    "folder": PATH,
    "sheet": TEXT | WHOLE,
    "adjust": Kind("a series' name or a list of names", (Iterable, type(None))),
    "one_sided": Kind("True or False", (numbers.Integral, str, type(None))),
    **dict.fromkeys(("result", "old", "new"), ESTIMATE | Kind("its folder", PATH.types)),
    **dict.fromkeys(("country", "of", "sided"), TEXT),
    **dict.fromkeys(("draws", "seed", "jobs", "lag"), WHOLE),
    **dict.fromkeys(("settings", "config", "columns", "vary", "parameters"), MAPPING),
}
# The argument for each command-line option whose name differs.
_NAMES = {"input": "data", "from": "first", "column": "columns", "set": "settings"}
_NAMES |= {"weights": "quarter", "gain": "quarter"}
# Matches a quoted command, which is left alone, or an option with any value that follows it.
_OPTION = re.compile(
    r"`rstar [^`]*`|(?<![\w/-])--(?P<name>[a-z][a-z-]*)"
    r"(?: (?P<value>\d{4}Q[1-4]|[\w.]+=(?:#?[\w-]+(?:\.\d+)?)|(?<=--model )[\w-]+))?"
)


def public(**kinds: Kind) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Return the decorator of a public function. `kinds` override `_KINDS`."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        signature = inspect.signature(function)

        @functools.wraps(function)
        def checked(*args: P.args, **kwargs: P.kwargs) -> R:
            bound = _bind(function.__name__, signature, args, kwargs)
            for name, value in bound.arguments.items():
                kind = (_KINDS | kinds).get(name)
                is_optional = signature.parameters[name].default is None or name == "seed"
                is_unset = value is None or (
                    kind is MAPPING and isinstance(value, list | tuple) and not value
                )
                if kind and not (is_optional and is_unset):
                    bound.arguments[name] = _as_kind(name, value, kind)
            try:
                return function(*bound.args, **bound.kwargs)
            except RstarError as error:
                error.args = (in_pythons_terms(str(error)),)
                raise

        checked.__module__ = "rstar"  # where pickle finds it
        return checked

    return decorate


def _bind(
    function: str, signature: inspect.Signature, args: Iterable[Any], kwargs: Mapping[str, Any]
) -> inspect.BoundArguments:
    if unknown := [name for name in kwargs if name not in signature.parameters]:
        hint = nearest(unknown[0], signature.parameters)
        raise CallError(f"rstar.{function} has no argument '{unknown[0]}'. {hint}")
    try:
        return signature.bind(*args, **kwargs)
    except TypeError as error:
        raise CallError(f"rstar.{function}: {error}.") from None


def _as_kind(name: str, value: Any, kind: Kind) -> Any:
    """Return an argument as the pipeline takes it, or refuse it."""
    if isinstance(value, np.generic | np.ndarray) and not value.ndim:
        value = value.item()
    if kind is WHOLE and isinstance(value, float) and value.is_integer():
        value = int(value)
    if not isinstance(value, kind.types):
        several = name == "data" and isinstance(value, Mapping)
        hint = " Only rstar.history and rstar.brief take several economies." * several
        raise CallError(f"`{name}` must be {kind.words}, not {described(value)}.{hint}")
    if isinstance(value, Mapping):
        if bad_keys := [key for key in value if not isinstance(key, str)]:
            raise CallError(f"The keys of `{name}` must be text, and {bad_keys[0]!r} is not.")
        if name in ("data", "vintages"):
            return {key: _as_kind(f"{name}[{key!r}]", each, TABLE) for key, each in value.items()}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return int(value) if kind is WHOLE and isinstance(value, numbers.Integral) else value


def described(value: object) -> str:
    is_short = value is None or isinstance(value, str | numbers.Number)
    return repr(value)[:60] if is_short else f"a value of type {type(value).__name__}"


def in_pythons_terms(message: str) -> str:
    """Return a message with each of the command's options replaced by its Python argument."""

    def argument(match: re.Match[str]) -> str:
        if not match["name"]:
            return match[0]
        name = _NAMES.get(match["name"], match["name"].replace("-", "_"))
        key, is_pair, text = (match["value"] or "").partition("=")
        if is_pair:
            return f"{name}={{{key!r}: {parse_yaml(text, name) if name == 'settings' else text!r}}}"
        return f"{name}={key!r}" if key else f"`{name}`"

    return _OPTION.sub(argument, message)

"""YAML, read as data only and within limits."""

import copy
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import yaml
from yaml.composer import Composer
from yaml.resolver import Resolver

from rstar.data.files.cells import decode, is_in_a_code_page, read_bytes
from rstar.errors import InputError
from rstar.findings import Finding
from rstar.schema import MAX_NESTING

MAX_CHARACTERS = 1_000_000
MAX_NODES = 50_000  # with aliases written out


def read_yaml(path: Path) -> dict[str, Any]:
    """Return a config file's mapping, as a copy that the caller may change."""
    text = decode(read_bytes(path))
    _check_length(text, str(path))
    # Text that was copied from a web page has no-break spaces, which YAML takes for letters.
    text = re.sub(r"(?m)(?:^|(?<=[:-]))[ \xa0]+", lambda gap: " " * len(gap[0]), text)
    values = copy.deepcopy(_parse_once(text, str(path)))
    if not isinstance(values, dict | None):
        raise InputError(f"{path} should hold lines of 'key: value'.")
    return values or {}


def config_finding(sentence: str) -> Finding:
    """Return a notice about a config that runs, but should be corrected."""
    return Finding("config", sentence, "Correct that config.")


def encoding_findings(path: Path) -> list[Finding]:
    """Return a finding if a config is not in UTF-8."""
    if not (path.is_file() and is_in_a_code_page(read_bytes(path))):
        return []
    sentence = (
        f"{path} is not in UTF-8, so it is read as Windows-1252, which garbles the text of any "
        "other code page. Save it as UTF-8."
    )
    return [config_finding(sentence)]


def to_yaml(values: Mapping[str, Any]) -> bytes:
    return yaml.safe_dump(values, sort_keys=False, allow_unicode=True).encode()


def parse_yaml(text: str, name: str) -> Any:
    _check_length(text, name)
    try:
        root = _compose(text)
        if root is None:
            return None
        _check(root, name)
        return yaml.SafeLoader("").construct_document(root)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{name}{line} is not valid YAML: {error.problem}.") from None
    except RecursionError:
        raise _too_deep(name) from None
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{name} is not valid YAML: {error}") from None


_parse_once = lru_cache(256)(parse_yaml)  # more than all the packed configs


def _check_length(text: str, name: str) -> None:
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"{name} is over the limit of {MAX_CHARACTERS // 10**6} MB for a config.")


def _too_deep(name: str) -> InputError:
    return InputError(
        f"{name} is nested more than {MAX_NESTING} levels deep, with any aliases expanded. "
        "Check its brackets and its indentation."
    )


def _compose(text: str) -> yaml.Node | None:
    """Return a text's nodes. libyaml is several times as fast, but its errors are less clear.

    libyaml also treats tabs, ! and ? differently, so a text with any of these is parsed in Python.
    """
    if yaml.__with_libyaml__ and not re.search(r"[\t!?]", text):
        with suppress(yaml.YAMLError):
            return _QuickComposer(text).get_single_node()
    return yaml.SafeLoader(text).get_single_node()


class _QuickComposer(Composer, Resolver):
    """Builds libyaml's events into nodes in Python. In C, deep nesting would crash the process."""

    def __init__(self, text: str) -> None:
        Composer.__init__(self)
        Resolver.__init__(self)
        parser = yaml.CSafeLoader(text)
        self.check_event, self.peek_event = parser.check_event, parser.peek_event
        self.get_event = parser.get_event


def _check(root: yaml.Node, name: str) -> None:
    """Refuse an alias bomb before it is built, and a repeated key, which YAML silently accepts."""
    waiting = [(root, 1)]
    seen = 0
    while waiting:
        node, level = waiting.pop()
        if level > MAX_NESTING and not isinstance(node, yaml.ScalarNode):
            raise _too_deep(name)
        if isinstance(node, yaml.SequenceNode):
            waiting += [(each, level + 1) for each in node.value]
        elif isinstance(node, yaml.MappingNode):
            keys = set()
            for key, value in node.value:
                line = f"{name}, line {key.start_mark.line + 1}"
                if not isinstance(key, yaml.ScalarNode):
                    raise InputError(f"{line}: a key must be a plain name.")
                if key.value in keys:
                    raise InputError(f"{line}: the key '{key.value}' is given twice.")
                if not key.tag.endswith(":merge"):
                    key.tag = "tag:yaml.org,2002:str"  # `on`, `no` and 2020 are names here
                keys.add(key.value)
                waiting.append((value, level + 1))
        seen += 1
        if seen + len(waiting) > MAX_NODES:
            raise InputError(f"{name} has over {MAX_NODES:,} values once its aliases are expanded.")

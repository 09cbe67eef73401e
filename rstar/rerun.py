"""A run as the user would type it, so that a remedy can give the whole command."""

import json
import os
import re
import shlex
import subprocess
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal


@dataclass(frozen=True)
class Rerun:
    """What to change in a run."""

    model: str | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)  # as by --set
    options: Mapping[str, object] = field(default_factory=dict)  # such as start, end and draws
    command: Literal["estimate", "compare"] = "estimate"


@dataclass(frozen=True)
class Invocation:
    """How a run was asked for."""

    country: str | None = None
    model: str = ""  # a name, or the path of a model file
    file: str | None = None  # None for a DataFrame, and for the workspace's prepared table
    settings: Mapping[str, Any] = field(default_factory=dict)
    options: Mapping[str, object] = field(default_factory=dict)
    in_python: bool = False
    is_known: bool = True  # False for a saved estimate, whose original options are not recorded
    brief_options: Mapping[str, object] | None = None  # if the run is part of `rstar brief`

    def typed(self, rerun: Rerun) -> str | None:
        """Return the command or the Python call with these changes, or None if there is none."""
        if not self.is_known and not rerun.model:
            changes = _arguments(rerun.options, rerun.settings)
            return f"estimate it again with {_shell_line(changes)}" if changes else None
        # Settings belong to one model, and two keys that end alike would set the same parameter.
        replaced = {key.rpartition(".")[2] for key in rerun.settings}
        kept = {
            key: value
            for key, value in dotted({} if rerun.model else self.settings).items()
            if key.rpartition(".")[2] not in replaced
        }
        settings = {**kept, **rerun.settings}
        options = {"model": rerun.model or self.model, **self.options, **rerun.options}
        command: str = rerun.command
        if self.brief_options and command == "estimate" and not (rerun.model or settings):
            command = "brief"
            options |= {"model": None, **self.brief_options}
        if not self.in_python:
            arguments = _arguments({**options, "input": self.file}, settings)
            return _shell_line(["rstar", command, str(self.country), *arguments])
        return None if command == "compare" else self._call(command, options, settings)

    def _call(
        self, function: str, options: Mapping[str, object], settings: Mapping[str, Any]
    ) -> str:
        keywords = {"country": self.country, **options, "settings": settings or None}
        arguments = [f"{name}={value!r}" for name, value in keywords.items() if value is not None]
        data = "data" if self.file is None else repr(self.file)
        return f"rstar.{function}({data}, {', '.join(arguments)})"


def in_workspace(text: str, workspace: str) -> str:
    """Add -C WORKSPACE to the commands in a text. Stored texts omit it, as the folder may move."""
    start = "rstar" if workspace == "." else _shell_line(["rstar", "-C", workspace])
    return re.sub(r"(?<=: )rstar(?= (estimate|compare|brief) )", lambda _: start, text)


def as_typed(options: Mapping[str, object]) -> str:
    return _shell_line(_arguments(options, {}))


def _arguments(options: Mapping[str, object], settings: Mapping[str, Any]) -> list[str]:
    words = []
    for option, value in options.items():
        if isinstance(value, Mapping):  # the columns
            words += [word for pair in value.items() for word in ("--column", "=".join(pair))]
        elif isinstance(value, list):
            words += [f"--{option}", ",".join(value)]
        elif value is not None:
            words += [f"--{option.replace('_', '-')}", str(value)]
    for key, value in settings.items():
        is_word = isinstance(value, str) and re.fullmatch(r"\w*[A-Za-z_]\w*", value)
        words += ["--set", f"{key}={value if is_word else json.dumps(value, default=str)}"]
    return words


def _shell_line(words: list[str]) -> str:
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def dotted(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return nested settings with a dotted key for each value."""
    flat: dict[str, Any] = {}
    for key, value in settings.items():
        if isinstance(value, Mapping) and value:
            flat |= {f"{key}.{inner}": leaf for inner, leaf in dotted(value).items()}
        else:
            flat[str(key)] = value
    return flat

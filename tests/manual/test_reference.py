"""The help is complete, and the reference pages agree with the code."""

import inspect
import re

import click
import pytest
from click.testing import CliRunner

import rstar
from manual import reference
from rstar.cli.main import cli
from tests import replay
from tests.manual.pages import ROOT, code_spans
from tests.manual.shell import calls, lines, parse

COMMANDS = {"": cli, **cli.commands}


def test_the_page_of_commands_is_current():
    assert reference.PAGE.read_text("utf-8") == reference.page(), "Run `make reference`."


@pytest.mark.parametrize("name", COMMANDS)
def test_the_help_has_an_example_that_parses(name):
    example = reference.example(COMMANDS[name])
    commands = list(calls(example))
    assert any(not name or arguments[0] == name for arguments in commands), "It has no example."
    assert len(commands) == len(lines(example))
    for arguments in commands:
        parse(arguments)
    printed = CliRunner().invoke(cli, [*name.split(), "--help"]).output
    assert all(f"  {line}\n" in printed for line in example.splitlines())


@pytest.mark.parametrize("name", COMMANDS)
def test_every_option_has_a_sentence_of_help(name):
    for option in COMMANDS[name].params:
        if isinstance(option, click.Option):
            assert re.fullmatch(r"(?!Default)[A-Z]\S*( \S+){3,}\.", option.help or ""), option.name


def test_the_main_help_fits_one_screen_and_opens_with_brief():
    printed = CliRunner().invoke(cli, ["--help"], prog_name="rstar", terminal_width=78).output
    rows = printed.splitlines()
    assert len(rows) <= 24 and max(map(len, rows)) < 80
    brief, fetched, own = rows[rows.index("Start here:") + 1 :][:3]
    assert brief.split(maxsplit=1) == ["brief", COMMANDS["brief"].help.partition(".")[0] + ":"]
    assert "rstar brief uk " in fetched and "rstar brief CODE --input FILE " in own


def test_the_main_help_lists_every_command_once():
    printed = CliRunner().invoke(cli, ["--help"]).output
    first = re.findall(r"^  (\w+)  ", printed, re.MULTILINE)
    by_purpose = re.findall(r"^To .*: +(.*)", printed, re.MULTILINE)
    assert sorted([*first, *", ".join(by_purpose).split(", ")]) == sorted(cli.commands)


def test_the_python_page_names_every_public_name_with_its_arguments():
    page = (ROOT / "docs/python.md").read_text("utf-8")
    for name in rstar.__all__:
        assert re.search(rf"[`.]{name}[`(]", page), name
        if shown := re.search(rf"(?:`|^rstar\.){name}\((\w(?:[^()]|\(\))*)\)", page, re.MULTILINE):
            named = re.findall(r"(?:^|,)\s*(\w+)", shown[1])
            real = list(inspect.signature(getattr(rstar, name)).parameters)
            assert named == (real[: len(named)] if shown[1].endswith("...") else real), name


def test_the_environment_page_names_every_variable():
    source = "".join(path.read_text("utf-8") for path in ROOT.glob("rstar/**/*.py"))
    variables = set(re.findall(r'"(RSTAR_[A-Z\d_]+|FRED_API_KEY)"', source))
    variables |= {f"RSTAR_{provider}_URL" for provider in replay.PROVIDERS}
    assert variables <= set(code_spans(ROOT / "docs/environment.md"))

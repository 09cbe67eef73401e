"""The help is complete, and the reference pages agree with the code."""

import inspect
import re

import click
import pytest
import yaml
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


def test_the_main_help_gives_each_command_one_whole_line_and_brief_the_first():
    printed = CliRunner().invoke(cli, ["--help"], prog_name="rstar", terminal_width=78).output
    listed = re.findall(r"^  (\w+)  +(.*)", printed, re.MULTILINE)
    assert listed[0][0] == "brief" and max(map(len, printed.splitlines())) < 80
    summaries = [(name, each.help.partition("\n")[0]) for name, each in cli.commands.items()]
    assert sorted(listed) == sorted(summaries)


def test_the_python_page_names_every_public_name_with_its_arguments():
    page = (ROOT / "docs/python.md").read_text("utf-8")
    for name in rstar.__all__:
        assert re.search(rf"[`.]{name}[`(]", page), name
        if shown := re.search(rf"(?:`|^rstar\.){name}\((\w(?:[^()]|\(\))*)\)", page, re.MULTILINE):
            named = re.findall(r"(?:^|,)\s*(\w+)", shown[1])
            real = list(inspect.signature(getattr(rstar, name)).parameters)
            assert named == (real[: len(named)] if shown[1].endswith("...") else real), name


def test_the_page_of_configs_names_every_variable():
    source = "".join(path.read_text("utf-8") for path in ROOT.glob("rstar/**/*.py"))
    variables = set(re.findall(r'"(RSTAR_[A-Z\d_]+|FRED_API_KEY)"', source))
    variables |= {f"RSTAR_{provider}_URL" for provider in replay.PROVIDERS}
    assert variables <= set(code_spans(ROOT / "docs/configs.md"))


def test_the_commands_of_the_five_papers_parse():
    sections = yaml.safe_load((ROOT / "docs/examples/papers.yaml").read_text("utf-8"))
    for entry in (entry for section in sections.values() for entry in section):
        commands = list(calls("\n".join(entry["commands"])))
        assert len(commands) == len(entry["commands"]) and entry["files"], entry["exhibit"]
        for arguments in commands:
            parse(arguments)

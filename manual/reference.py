"""Write docs/commands.md from the commands' own help. `make reference` runs this."""

import inspect
import re
import textwrap
from pathlib import Path

import click

from rstar.cli.examples import HEADING
from rstar.cli.main import GROUPS, cli

PAGE = Path(__file__).parents[1] / "docs/commands.md"
OPENING = """\
# Commands

<!-- `make reference` writes this page from the help texts in rstar/cli/. Edit those instead. -->

This page holds what `rstar --help` and `rstar COMMAND --help` print. See also
[the environment variables and the exit status](configs.md#environment-variables), and
[the Python interface](python.md).
"""
FURTHER_READING = {
    "brief": "[the briefing](briefing.md) and [your own data](own-data.md)",
    "demo": "[a first run](first-run.md)",
    "economies": "[the economies](data.md)",
    "doctor": "[checking a machine](data.md#checking-a-machine)",
    "init": "[changing a packed config](configs.md#changing-a-packed-config)",
    "fetch": "[fetching](data.md#fetching)",
    "prepare": "[recipes](data.md#recipes)",
    "estimate": "[the methods](methods.md) and [their settings](configs.md#a-models-settings)",
    "gmlf": "[Vitek's filter](other-methods.md#viteks-filter)",
    "explain": "[explaining an estimate](explain.md)",
    "news": "[why it moved](explain.md#why-it-moved) and [what if](explain.md#what-if)",
    "realtime": "[real time](explain.md#real-time) and [history](research.md#history-as-it-was)",
    "robustness": "[robustness](research.md#robustness)",
    "compare": "[comparing the methods](briefing.md#comparing-the-methods)",
    "rules": "[the efficient rate](other-methods.md#the-efficient-rate)",
    "report": "[the report](briefing.md#the-report)",
    "update": "[the quarterly update](update.md)",
    "verify": "[releases](update.md#releases)",
}
# The tests run each `sh` block. These examples name something that only the reader's workspace has.
NOT_RUN = {"verify"}


def page() -> str:
    """Return the text of the whole page."""
    root = click.Context(cli, info_name="rstar")
    overview = ["| Command | What it does |", "|---|---|"]
    sections = [_section(root)]
    for name in (name for names in GROUPS.values() for name in names):
        command = cli.commands[name]
        summary = _markdown(command.get_short_help_str(limit=200))
        overview.append(f"| [`{name}`](#rstar-{name}) | {summary} |")
        sections.append(_section(click.Context(command, root, name)))
    return "\n\n".join([OPENING.rstrip(), "\n".join(overview), *sections]) + "\n"


def example(command: click.Command) -> str:
    """Return the shell lines with which a command's help ends."""
    return textwrap.dedent((command.epilog or "").removeprefix(HEADING))


def _section(context: click.Context) -> str:
    command = context.command
    usage = " ".join([context.command_path, *command.collect_usage_pieces(context)])
    names = ["rstar"] if context.parent is None else ["rstar", str(command.name)]
    language = "bash" if command.name in NOT_RUN else "sh"
    paragraphs = [
        f"## {' '.join(names)}",
        f"```text\n{usage}\n```",
        _markdown(inspect.cleandoc(command.help or "")),
        f"```{language}\n{example(command)}\n```",
        _options(context),
    ]
    if context.parent:
        paragraphs.append(f"See also {FURTHER_READING[str(command.name)]}.")
    return "\n\n".join(filter(None, paragraphs))


def _options(context: click.Context) -> str:
    rows = []
    for parameter in context.command.params:
        if isinstance(parameter, click.Option) and (record := parameter.get_help_record(context)):
            cells = [f"`{record[0]}`", _markdown(parameter.help or "")]
            rows.append("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |")
    return "\n".join(["| Option | Meaning |", "|---|---|", *rows]) if rows else ""


def _markdown(text: str) -> str:
    """Return help text with its options and folders as code, and with the star of r* escaped."""
    pieces = re.split(r"(`[^`]*`)", text)
    for place in range(0, len(pieces), 2):  # the others are code already
        marked = re.sub(r"--[a-z][a-z-]*|\b(?:\w+/)+(?!\w)|\bRSTAR_\w+", r"`\g<0>`", pieces[place])
        pieces[place] = marked.replace("*", r"\*")
    return "".join(pieces)


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")

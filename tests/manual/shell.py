"""The `rstar` commands that a piece of shell text holds."""

import re
import shlex
from contextlib import suppress

import click

from rstar.cli.main import cli

# The program may follow a prompt, a path, a schedule or another command, but not a word like `cd`.
_CALL = re.compile(r"(?:^|[$*:;&|(] *|\b[A-Z_]+=\S* +|[\d*] +) *(?:\S*/bin/)?rstar +(\S.*)")


def lines(text):
    """Return the lines that are not blank or comments. One that ends in a backslash goes on."""
    stripped = (line.strip() for line in text.replace("\\\n", " ").splitlines())
    return [line for line in stripped if line and not line.startswith("#")]


def calls(text):
    """Yield the arguments of each call of rstar, up to any redirection or further command."""
    for line in lines(text):
        if found := _CALL.search(line):
            command = re.split(r" +(?:\d?>|[|&;])|;| #", found[1])[0]
            yield shlex.split(command)


def parse(arguments):
    """Raise click's error if these arguments would be refused before the command starts."""
    root = click.Context(cli, info_name="rstar", **cli.context_settings)
    _, words, _ = cli.make_parser(root).parse_args(list(arguments))
    if words:
        name, command, rest = cli.resolve_command(root, words)
        with suppress(click.exceptions.Exit):  # as after --help
            command.make_context(name, rest, parent=root)

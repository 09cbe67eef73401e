"""Every command in the manual parses, and every page can be followed from top to bottom."""

import datetime
import os
import socket

import click
import pytest
import time_machine

from tests import replay_sdmx
from tests.manual import world
from tests.manual.pages import PAGES, blocks, code_spans, name_of
from tests.manual.reader import DOWNLOADING, Reader
from tests.manual.shell import calls, parse

# The built replies run up to the present, and a release is named after its day. So the manual
# shows the output of this one day.
TODAY = datetime.datetime(2026, 12, 20, 12, tzinfo=datetime.UTC)
# These pages take a few seconds each. The others are followed among the studies.
QUICK = {"configs", "files", "python"}


def pages_to_follow():
    for page in PAGES:
        code = [block.text for block in blocks(page) if block.language in ("sh", "python")]
        marks = [] if page.stem in QUICK else [pytest.mark.study]
        if any("savefig" in text for text in code):
            marks.append(pytest.mark.real_charts)
        if code:
            yield pytest.param(page, marks=marks, id=name_of(page))


@pytest.fixture
def _on_that_day():
    replay_sdmx.up_to_date.cache_clear()
    with time_machine.travel(TODAY):
        yield
    replay_sdmx.up_to_date.cache_clear()


@pytest.fixture
def _only_loopback(monkeypatch):
    """A page that names a real site must fail, and not reach it."""
    look_up = socket.getaddrinfo

    def guarded(host, *arguments, **options):
        if host != "127.0.0.1":
            pytest.fail(f"The page asks for {host}, which no server here stands in for.")
        return look_up(host, *arguments, **options)

    monkeypatch.setattr(socket, "getaddrinfo", guarded)
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)


@pytest.mark.parametrize("page", list(pages_to_follow()))
@pytest.mark.usefixtures("_on_that_day", "_only_loopback")
def test_a_page_can_be_followed(page, providers, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code = "\n".join(block.text for block in blocks(page) if block.language in ("sh", "python"))
    world.supply_files(code, tmp_path)
    if any(DOWNLOADING & set(arguments) for arguments in calls(code)):
        world.serve_everything(providers)
    reader = Reader(providers.url)
    for block in blocks(page):
        reader.follow(block)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_every_command_in_a_block_parses(page):
    faults = []
    for block in blocks(page):
        for arguments in calls(block.text) if block.language in ("sh", "bash", "yaml") else ():
            try:
                parse(arguments)
            except click.UsageError as error:
                faults.append(f"{block.place}: {arguments}: {error.format_message()}")
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_commands_and_options_in_the_prose_exist(page):
    """Prose may leave out an argument, or put a word in capitals for it."""
    faults = []
    for span in code_spans(page):
        for arguments in calls(span) if span.startswith("rstar ") else ():
            try:
                parse(arguments)
            except (click.BadParameter, click.BadOptionUsage):
                continue
            except click.UsageError as error:
                if arguments[0].islower():
                    faults.append(f"`{span}`: {error.format_message()}")
    assert not faults, "\n".join(faults)

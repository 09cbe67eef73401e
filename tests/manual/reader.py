"""A reader who follows a page from top to bottom, in the current folder.

| Fence                          | What the reader does                                          |
|--------------------------------|---------------------------------------------------------------|
| sh                             | Runs each line. It must exit with 0, or as its comment says   |
| python                         | Runs it, with the names that the page's earlier blocks made   |
| text title="Output"            | Looks for each line but `...` in what was last printed        |
| any, with a file as its title  | Writes that file                                              |
"""

import io
import re
import shlex
from contextlib import redirect_stdout
from pathlib import Path

from click.testing import CliRunner

from rstar.cli.main import cli
from tests.manual.shell import lines

DOWNLOADING = {"fetch", "update", "doctor", "brief"}


class Reader:
    def __init__(self, site):
        """`site` is the address that stands in for example.org in the files that a page shows."""
        self.site = site
        self.printed = ""
        self.names = {"__name__": "__main__"}

    def follow(self, block):
        if block.title == "Output":
            self._compare(block)
        elif block.title:
            path = Path(block.title)
            assert path.resolve().is_relative_to(Path.cwd()), f"{block.place}: not in the folder"
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(block.text.replace("https://example.org", self.site), "utf-8")
        elif block.language == "sh":
            self.printed = "".join(_run(line, block.place) for line in lines(block.text))
        elif block.language == "python":
            with redirect_stdout(io.StringIO()) as printed:
                exec(compile(block.text, block.place, "exec"), self.names)
            self.printed += printed.getvalue()

    def _compare(self, block):
        printed = _plain(self.printed)
        shown = [line for line in block.text.splitlines() if line.strip() not in ("", "...")]
        missing = "\n".join(line for line in shown if _plain(line) not in printed)
        assert not missing, f"{block.place} shows:\n{missing}\n\nbut rstar printed:\n{self.printed}"


def _run(line, place):
    """Run one command in this process, and return all that it printed."""
    program, *arguments = shlex.split(line, comments=True)
    assert program == "rstar", f"{place}: only rstar may stand in an sh block. Use bash for {line}"
    stated = re.search(r"# exits with (\d+)$", line)
    status = int(stated[1]) if stated else 0
    if DOWNLOADING & set(arguments) and not status:
        arguments.append("--allow-stale")  # the recorded replies ended long ago
    result = CliRunner().invoke(cli, arguments, catch_exceptions=False, prog_name="rstar")
    assert result.exit_code == status, (
        f"{place}: `{line}` exited with {result.exit_code}:\n{result.output}"
    )
    return result.output


def _plain(text):
    """Return the words between single spaces, so that only whole words match."""
    return f" {' '.join(text.split())} "

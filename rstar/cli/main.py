"""The `rstar` command."""

import gc
import logging
import os
import sys
from pathlib import Path
from typing import Any

import click

import rstar
from rstar.cli import analysis, brief, data, doctor, estimate, examples, explain, shared, update
from rstar.data.files.paths import locale_error
from rstar.errors import InputError, RstarError

GROUPS = {
    "Start here": ("brief", "demo"),
    "Publish every quarter": ("update", "report", "verify"),
    "Explain or test a result": ("news", "explain", "compare", "robustness", "realtime"),
    "Run one model": ("estimate", "gmlf", "rules"),
    "Set up the data": ("economies", "doctor", "fetch", "prepare", "init"),
}


class _Group(click.Group):
    def format_options(self, context: click.Context, formatter: click.HelpFormatter) -> None:
        """Write the commands in their groups, and then the options."""
        for heading, names in GROUPS.items():
            with formatter.section(heading):
                formatter.write_dl(
                    [(f"{name:10}", self.commands[name].get_short_help_str(70)) for name in names]
                )
        click.Command.format_options(self, context, formatter)

    def parse_args(self, context: click.Context, args: list[str]) -> list[str]:
        wants_json = "--json" in args
        try:
            return super().parse_args(context, args)
        except click.UsageError as error:
            if wants_json:
                shared.print_json_failure(error.exit_code, error.format_message())
            raise

    def invoke(self, context: click.Context) -> Any:
        wants_json = "--json" in context.args
        try:
            return self._invoke_in_this_locale(context)
        except (click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise  # click ends quietly
        except (RstarError, OSError) as error:  # such as a full disk under a cache
            status = error.exit_status if isinstance(error, RstarError) else InputError.exit_status
            shared.to_stderr([f"Error: {error}"])
            if wants_json:
                shared.print_json_failure(status, str(error))
            context.exit(status)
        except Exception as error:
            if wants_json and isinstance(error, click.ClickException):
                shared.print_json_failure(error.exit_code, error.format_message())
            elif wants_json:
                shared.print_json_failure(1, f"This is a bug: {error!r}.")
            raise

    def _invoke_in_this_locale(self, context: click.Context) -> Any:
        try:
            return super().invoke(context)
        except UnicodeEncodeError as error:
            raise locale_error(error) or error from None


@click.group(
    cls=_Group, context_settings={"help_option_names": ["-h", "--help"]}, epilog=examples.RSTAR
)
@click.option(
    "-C",
    "--workspace",
    type=click.Path(file_okay=False, path_type=Path),
    default=".",
    metavar="DIR",
    help="Keep configs/, rawData/, inputData/ and output/ here, made as needed. Default: the "
    "current folder.",
)
@click.version_option(rstar.__version__, prog_name="rstar")
@click.pass_context
def cli(context: click.Context, workspace: Path) -> None:
    """Estimate the natural rate of interest, potential output and the output gap.

    Results go to standard output, and warnings and progress to standard error.
    """
    context.obj = workspace
    _place_caches(workspace.resolve() / ".rstar" / "cache")


def _place_caches(fallback: Path) -> None:
    """Send the caches of matplotlib and numba to `fallback` if their own folders are read-only."""
    home = Path(os.path.expanduser("~"))  # noqa: PTH111 - Path.home() may raise
    matplotlib_folders = [home / ".matplotlib"]
    numba_folder = home / "Library" / "Caches" / "numba" if sys.platform == "darwin" else home
    if sys.platform not in ("darwin", "win32"):
        caches = Path(os.environ.get("XDG_CACHE_HOME") or home / ".cache")
        configs = Path(os.environ.get("XDG_CONFIG_HOME") or home / ".config")
        matplotlib_folders = [caches / "matplotlib", configs / "matplotlib"]
        numba_folder = caches / "numba"
    has_home = os.access(home, os.W_OK)
    if not (has_home and all(map(_is_writable, matplotlib_folders))):
        os.environ.setdefault("MPLCONFIGDIR", str(fallback / "matplotlib"))
    beside_the_code = Path(rstar.__file__).with_name("__pycache__")
    if not (_is_writable(beside_the_code) or (has_home and _is_writable(numba_folder))):
        os.environ.setdefault("NUMBA_CACHE_DIR", str(fallback / "numba"))


def _is_writable(folder: Path) -> bool:
    """Whether a folder can be written in, or else can be made."""
    nearest = next(filter(os.path.lexists, (folder, *folder.parents)), folder)
    return os.access(nearest, os.W_OK | os.X_OK) and nearest.is_dir()


for command in (
    brief.brief,
    estimate.demo,
    doctor.economies,
    doctor.doctor,
    data.init,
    data.fetch,
    data.prepare,
    estimate.estimate,
    estimate.gmlf,
    explain.explain,
    analysis.news_command,
    analysis.realtime,
    analysis.robustness,
    analysis.compare,
    analysis.rules,
    update.report,
    update.update,
    update.verify,
):
    cli.add_command(command)


def main() -> None:
    # The matrices are tiny, so BLAS threads would only compete with --jobs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make most of a run's objects. Collecting among them, now and at exit, costs 0.3 s.
    gc.set_threshold(1_000_000)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a name that the locale cannot spell
    if sys.stderr and sys.stderr.isatty():  # log only to a terminal, to keep cron's mail clean
        logging.getLogger("rstar").addHandler(logging.StreamHandler())
        logging.getLogger("rstar").setLevel(logging.INFO)
    try:
        cli(prog_name="rstar")
    finally:
        gc.freeze()

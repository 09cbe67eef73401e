"""Put output/ back to the latest release, after an experiment or a deletion has changed it.

Scripts read output/, so between releases it must match what was published. Only the release's files
are put back, and only the files of the run that displaced them are removed.
"""

from collections.abc import Sequence
from pathlib import Path

from rstar.errors import InputError
from rstar.models.base.names import LABELS
from rstar.pipeline.store.estimates import RUN, extra_files, leftovers, saved_provenance
from rstar.pipeline.store.records import Files, digest
from rstar.pipeline.store.releases import ASSESSMENT, Release, list_releases
from rstar.pipeline.store.workspace import Workspace

_REPORT = ("report.html", "report.xlsx", "charts")
_CHARTS = {*LABELS, "stance", "news", "contributions", "releases", "nyfed"}
_CHARTS |= {"swathe", "policy", "published", "lead", "lead.news", "lead.g", "lead.gap", "outlook"}
_CHARTS |= {f"methods.{quantity}" for quantity in LABELS}


def restore(workspace: Workspace, code: str, models: Sequence[str]) -> list[Path]:
    """Restore the report, the authors' layouts and these models' results. Return what changed."""
    home = workspace.output / code
    files: Files = {}
    for model in models:
        for release in list_releases(workspace, code, model)[-1:]:
            own = {name: home / name for name in _names(release) if Path(name).parts[0] == model}
            differing = _changed_files(release, own)
            if differing and (provenance := saved_provenance(release.folder / model)):
                displaced = leftovers(home / model, provenance)
                if home / model / RUN in differing:  # a later version may have written more files
                    displaced += extra_files(home / model)
                files |= dict.fromkeys(set(displaced) - set(own.values()))
            files |= differing

    latest = list_releases(workspace, code)[-1]
    shared = {}
    for name in _names(latest):
        if Path(name).parts[0] in _REPORT:
            shared[name] = home / name
        elif "/" not in name and name != ASSESSMENT:
            shared[name] = workspace.output / name
    files |= _changed_files(latest, shared)
    if home / "report.html" in files:  # the charts there belong to the other report too
        files |= dict.fromkeys(set(own_charts(home)) - set(shared.values()))
    if files:
        workspace.publish(files, code)
    return sorted(files)


def _names(release: Release) -> list[str]:
    """Return the release's files, leaving out any name that could lead outside a folder."""
    names = release.hashes
    return [name for name in names if not Path(name).is_absolute() and ".." not in Path(name).parts]


def _changed_files(release: Release, places: dict[str, Path]) -> Files:
    """Return the released content for each path in output/ whose content differs."""
    files: Files = {}
    for name, path in places.items():
        if path.is_file() and digest(path.read_bytes()) == release.hashes[name]:
            continue
        files[path] = release.content(name)
        if files[path] is None:
            raise InputError(
                f"{path} is not as released, and cannot be restored: the release's own copy has "
                f"changed too. See `rstar verify {release.folder}`."
            )
    return files


def own_charts(home: Path) -> list[Path]:
    """Return the charts of a report, each in both formats. Any other picture is the user's."""
    pairs = (
        [home / f"charts/{name}.{kind}" for kind in ("png", "svg")] for name in sorted(_CHARTS)
    )
    return [path for pair in pairs if all(map(Path.is_file, pair)) for path in pair]

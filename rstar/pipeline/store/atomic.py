"""Writes that a crash, a kill or a full disk cannot leave half done.

Every file is first written under a temporary name, and then renamed. A folder whose files belong
together is rebuilt from hard links and exchanged for the old folder in a single step. The caller
holds the workspace's lock, so any leftovers come from a run that died.
"""

import ctypes
import errno
import os
import shutil
import stat
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

PAUSES = (0.05, 0.1, 0.25, 0.6, 1.0, 2.0)  # seconds between the attempts on a file that is in use


def write(files: Mapping[Path, bytes | None], together: Path | None = None) -> None:
    """Write files (None removes one). Files inside the folder `together` change atomically."""
    inside = {path for path in files if together in path.parents}
    loose = {path: content for path, content in files.items() if path not in inside}
    folder = together.resolve() if together else None  # it may be a link to another disk
    try:
        if together and folder:
            _stage_folder(folder, {path.relative_to(together): files[path] for path in inside})
        for path, content in loose.items():
            if path.is_dir():
                raise IsADirectoryError(errno.EISDIR, "a folder is in the way", str(path))
            if path.exists():  # an open file must fail before anything has changed
                rename(path, path)
            if content is not None:
                _write_file(_temporary_path(path, "new"), content)
        if folder:
            _swap_in(folder)
        for path, content in loose.items():
            if content is None:
                _retry_while_in_use(partial(path.unlink, missing_ok=True), path)
            else:
                rename(_temporary_path(path, "new"), path)
    finally:
        for path in loose:
            _discard(_temporary_path(path, "new"))
        if folder:
            recover(folder)


def recover(folder: Path) -> None:
    """Clean up after an interrupted write. `_free_path` reports any leftover that remains."""
    if not folder.exists() and _temporary_path(folder, "old").exists():
        rename(_temporary_path(folder, "old"), folder)
    for leftover in ("new", "old"):
        _discard(_temporary_path(folder, leftover))


def rename(source: Path, target: Path, shown: Path | None = None) -> None:
    """Move a file over another, or a folder to a free path. An error names `shown` or `target`."""
    _retry_while_in_use(partial(source.replace, target), shown or target)


def _retry_while_in_use(change: Callable[[], object], path: Path) -> None:
    """Retry a change for a few seconds, since Windows refuses it while the file is open.

    A virus scanner or an indexer soon closes the file, but a spreadsheet does not.
    """
    for pause in PAUSES:
        with suppress(PermissionError):
            change()
            return
        time.sleep(pause)
    try:
        change()
    except PermissionError as error:
        remedy = "Close the files there that are open in another program, and try again"
        reason = f"{error.strerror or 'it is in use'}. {remedy}"
        raise PermissionError(error.errno, reason, str(path)) from None


def _discard(leftover: Path) -> None:
    """Remove as much of a leftover as possible, even if it is read-only.

    A hard-linked file keeps its mode, because the user's own copy shares that mode.
    """
    if not os.path.lexists(leftover):
        return
    with suppress(OSError):
        if leftover.is_symlink() or leftover.is_file():
            leftover.unlink()
    shutil.rmtree(leftover, ignore_errors=True)
    if not leftover.exists() or leftover.is_symlink():
        return
    _make_writable(leftover)
    for parent, folders, files in os.walk(leftover):
        for name in (*folders, *files):
            _make_writable(Path(parent, name))
    shutil.rmtree(leftover, ignore_errors=True)


def _make_writable(path: Path) -> None:
    with suppress(OSError):
        status = path.lstat()
        if stat.S_ISDIR(status.st_mode) or (stat.S_ISREG(status.st_mode) and status.st_nlink == 1):
            path.chmod(stat.S_IRWXU)


def _free_path(folder: Path, role: str) -> Path:
    """Return a free temporary path beside a folder, or raise an error naming what to delete."""
    place = _temporary_path(folder, role)
    if os.path.lexists(place):
        remedy = f"rstar cannot remove {place}, which an earlier run left. Delete it, and try again"
        raise FileExistsError(errno.EEXIST, remedy, str(folder))
    return place


def _temporary_path(path: Path, role: str) -> Path:
    return path.with_name(f".{path.name}.{role}")


def _write_file(path: Path, content: bytes | None) -> None:
    """Write one file and flush it to disk. If `content` is None, only remove the file."""
    path.unlink(missing_ok=True)  # it may be a hard link to the old file
    if content is not None:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())


def _stage_folder(folder: Path, files: Mapping[Path, bytes | None]) -> None:
    """Build the folder's next state beside it, from links to the files that stay."""
    recover(folder)
    staged = _free_path(folder, "new")
    if folder.exists():
        shutil.copytree(folder, staged, symlinks=True, copy_function=_link)
    staged.mkdir(parents=True, exist_ok=True)
    for relative, content in files.items():
        try:
            _write_file(staged / relative, content)
        except OSError as error:  # the user knows nothing of the staged folder
            raise OSError(error.errno, error.strerror, str(folder / relative)) from None


def _link(source: str, target: str) -> None:
    # Windows cannot remove one link to a read-only file without making all of them writable.
    if sys.platform != "win32" or os.access(source, os.W_OK):
        with suppress(OSError):  # a file system without hard links
            os.link(source, target)
            return
    shutil.copy2(source, target)


def _swap_in(folder: Path) -> None:
    staged = _temporary_path(folder, "new")
    if folder.exists():
        if _exchange(staged, folder):
            return
        # If the second rename does not happen, `recover` undoes the first.
        rename(folder, _free_path(folder, "old"), shown=folder)
    rename(staged, folder)


def _exchange(one: Path, other: Path) -> bool:
    """Swap two folders in one system call, if there is one. Python does not expose it.

    Between two renames a reader can find no folder at all: see the benchmark `libraries`.
    """
    a, b = os.fsencode(one), os.fsencode(other)
    exchange = 2  # RENAME_EXCHANGE on Linux, and RENAME_SWAP on macOS
    here = -100  # AT_FDCWD: the paths are from the current folder
    if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "renameat2"):
        return bool(libc.renameat2(here, a, here, b, exchange) == 0)
    if sys.platform == "darwin":
        return bool(ctypes.CDLL(None).renamex_np(a, b, exchange) == 0)
    return False

"""Where a workspace keeps its files, and the lock on them."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from rstar.data.files.paths import locale_error
from rstar.errors import BusyError, InputError
from rstar.pipeline.config.configs import Configs, model_name
from rstar.pipeline.config.economy import ALIASES
from rstar.pipeline.config.starters import Starter
from rstar.pipeline.store import atomic
from rstar.pipeline.store.cache import DiskCache
from rstar.pipeline.store.records import Files

PATIENCE = 5.0  # seconds; long enough for another estimate to finish writing


class Workspace:
    """The folder that holds configs/, rawData/, inputData/ and output/."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.output = root / "output"
        self.configs = Configs(root / "configs", self.output)
        self.cache = DiskCache(root.resolve() / ".rstar" / "cache" / "steps")
        self._is_locked = False

    def raw(self, economy: str) -> Path:
        return self.root / "rawData" / economy

    @property
    def inputs(self) -> Path:
        return self.root / "inputData"

    def input_file(self, economy: str, table: str) -> Path:
        return self.inputs / f"{table}.data.{economy}.csv"

    def input_files(self, economy: str) -> list[Path]:
        return sorted(self.inputs.glob(f"*.data.{economy}.csv"))

    def has_data(self, economy: str) -> bool:
        """Whether the economy has a folder in rawData/ or a table in inputData/."""
        return self.raw(economy).is_dir() or bool(self.input_files(economy))

    def code_for(self, code: str, reads_results: bool = True) -> str:
        """Resolve an alias, such as gb for uk, to an economy's code.

        An alias is kept as a separate economy if the user has a config under that code, or has
        results under it and the command reads results.
        """
        if code not in ALIASES or code in self.configs.economies():
            return code
        return code if reads_results and (self.output / code).is_dir() else ALIASES[code]

    def results(self, economy: str, model: str) -> Path:
        return self.output / economy / model_name(model)

    def write_starters(self, files: Iterable[Starter], whole: bool) -> dict[Path, bool]:
        """Write configs for the user to edit, and return whether each path was written.

        An existing file is kept, except that a whole copy replaces an unedited short one.
        """
        contents = {}
        written = {}
        for starter in files:
            path = self.root / "configs" / starter.path
            written[path] = not path.exists() or (whole and path.read_bytes() == starter.short)
            if written[path]:
                contents[path] = starter.whole if whole else starter.short
        self.write(contents)
        return written

    @contextmanager
    def locked(self, wait: bool = True) -> Iterator[None]:
        """Lock the workspace. The system frees the lock if the process dies.

        Threads started inside the block share the lock, and must write different files.
        """
        if self._is_locked:
            yield
            return
        lock = FileLock(self.root / ".rstar" / "lock")
        try:
            (self.root / ".rstar").mkdir(parents=True, exist_ok=True)
            lock.acquire(timeout=PATIENCE if wait else 0)
        except Timeout:
            raise BusyError(
                f"Another rstar run is using {self.root.resolve()}. Try again when it has finished."
            ) from None
        except OSError as error:
            raise InputError(f"Cannot write in {self.root.resolve()}: {error.strerror}.") from None
        self._is_locked = True
        try:
            yield
        finally:
            self._is_locked = False
            lock.release()

    def with_relative_paths(self, files: Files) -> Files:
        """Make the files' paths relative to the workspace, to pass them to another process."""
        return {path.relative_to(self.root): content for path, content in files.items()}

    def with_full_paths(self, with_relative_paths: Files) -> Files:
        """Undo `with_relative_paths`. The other process may have had another working directory."""
        return {self.root / path: content for path, content in with_relative_paths.items()}

    def publish(self, files: Mapping[Path, bytes | None], economy: str) -> None:
        """Write an economy's files into output/, all in one step."""
        home = self.output / economy
        if all(home in path.parents for path in files):  # so forty economies are not all relinked
            self.write(files, together=home)
            return
        try:
            self.write(files, together=self.output)
        except InputError:  # output/ may be a mount point, which cannot be swapped
            self.write(files, together=home)

    def write(self, files: Mapping[Path, bytes | None], together: Path | None = None) -> None:
        """Write files (None removes one). Files inside the folder `together` change atomically."""
        with self.locked():
            try:
                atomic.write(files, together)
            except OSError as error:
                raise InputError(
                    f"Cannot write {error.filename or 'in ' + str(self.root.resolve())}: "
                    f"{error.strerror or error}. Earlier files are left as they were."
                ) from None
            except UnicodeEncodeError as error:
                raise locale_error(error) or error from None

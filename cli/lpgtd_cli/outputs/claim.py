"""One run's hold on the names of its results."""

import filecmp
import itertools
import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from lpgtd.files import real_path, same_file
from lpgtd_cli.exits import UsageError
from lpgtd_cli.outputs.checks import check_apart, check_writable, overwriting
from lpgtd_cli.outputs.contents import Content
from lpgtd_cli.outputs.names import Names
from lpgtd_cli.streams import say


class Claim:
    """Keeps the names to one run's results, and loses nothing that they held. `claimed` makes one.

    A file is removed only if we wrote it, and a result at least as good is set aside.
    """

    def __init__(self, names: Names, kept: Iterable[Path]) -> None:
        """`kept` are files that must be neither removed nor replaced by one that is set aside."""
        self.names = names
        self.earlier: Path | None = None  # where the earlier best result is now
        self.written: set[Path] = set()  # by their real paths
        self._kept = list(kept)
        self._moved: dict[Path, Path] = {}  # the new name by the former real path

    def whereabouts(self, path: Path, real: Path) -> Path:
        """Where the file is now that was at `path`, which then led to `real`."""
        return self._moved.get(real, path if path.exists() or not real.exists() else real)

    def clear(self) -> None:
        """The best result goes last, so that a kill never leaves a worse one in its place."""
        names, content = self.names, self.names.content
        present = names.present()
        series = self._series(present)
        tops = list({real_path(path): _followed(path) for path in names.best}.values())
        best = next((path for path in tops + series if content(path) is Content.OUR_RESULT), None)
        for path in [*present.values(), *tops]:
            if path == best or (held := content(path)) is Content.NO_RESULT:
                continue
            outdone = path in series or (path in tops and _is_copy(path, best))
            if (outdone or held is Content.OUR_FAILURE) and self._is_disposable(path):
                path.unlink()
            else:
                say(f"warning: {path} is not of this run, and is now {self._set_aside(path, path)}")
        if best is not None:
            is_target = best not in (*names.best, *series)  # of a link, perhaps on another disk
            self.earlier = self._set_aside(best, best if is_target else names.stem)

    @contextmanager
    def making_room(self, path: Path) -> Iterator[int | None]:
        """For writing `path`, with the permissions that it had. Another file there is set aside."""
        place = _followed(path) if path in self.names.best else path
        former = self._moved.get(real_path(place))
        aside = None
        if real_path(place) not in self.written or place.is_symlink():
            filled = place.is_file() and place.stat().st_size > 0
            if filled or (place.is_symlink() and not place.is_dir()):
                former = aside = self._set_aside(place, place)
        try:
            yield former.stat().st_mode if former and former.is_file() else None
        except OSError:
            if aside:
                aside.rename(place)
            raise
        self.written.add(real_path(place))
        if aside:
            say(f"warning: {path} is not of this run, and is now {aside}")

    def _series(self, present: dict[int, Path]) -> list[Path]:
        """An earlier run's plans, the best first: ours, and numbered from 1 without a gap."""
        series: list[Path] = []
        while path := present.get(len(series) + 1):
            is_an_out = os.path.lexists(self.names._replace(stem=path).numbered(1))
            if is_an_out or path.is_symlink() or self.names.content(path) is not Content.OUR_RESULT:
                break
            series.append(path)
        return series[::-1]

    def _is_disposable(self, path: Path) -> bool:
        ours = self.names.content(path) in (Content.OUR_RESULT, Content.OUR_FAILURE)
        return ours and not path.is_symlink() and os.access(path, os.W_OK) and self._is_free(path)

    def _is_free(self, path: Path) -> bool:
        return not any(same_file(path, kept) for kept in self._kept)

    def _set_aside(self, path: Path, stem: Path) -> Path:
        """Renames the file. Only a result of ours replaces one that was set aside before."""
        replaces = self.names.content(path) is Content.OUR_RESULT
        for number in itertools.count(1):
            aside = Path(f"{stem}-previous" + (f"-{number}" if number > 1 else ""))
            taken = os.path.lexists(aside)
            if (replaces and self._is_disposable(aside)) if taken else self._is_free(aside):
                break
        real, is_link = real_path(path), path.is_symlink()
        path.replace(aside)
        self._kept.append(aside)
        if not is_link:
            self._moved[real] = aside
        return aside


@contextmanager
def claimed(names: Names, inputs: list[Path], spared: Iterable[Path] = ()) -> Iterator[Claim]:
    """Checks, locks and clears the names, or raises UsageError.

    No name may be one of the `inputs`. A `spared` file may have one, and is then set aside.
    """
    with ExitStack() as stack:
        claim = Claim(names, [*inputs, *spared])
        try:
            _check(names, inputs)
            stack.enter_context(_locked(names, inputs))
            claim.clear()
        except OSError as error:
            cause = f"{error.strerror}: {error.filename}"
            raise UsageError(f"{names.flag} {names.stem} cannot be written: {cause}") from None
        yield claim


def _check(names: Names, inputs: list[Path]) -> None:
    for path in names.best:
        check_writable(names.flag, path, inputs)
    for path in (*inputs, *names.best):
        if names.is_numbered(path):
            raise overwriting(names.flag, path)
    for path in names.present().values():
        check_apart(names.flag, path, inputs)


@contextmanager
def _locked(names: Names, inputs: list[Path]) -> Iterator[None]:
    """The lock ends with the process, even on SIGKILL. Its file is then left, and does no harm."""
    import filelock

    real = real_path(names.stem)
    path = real.parent / f".{real.name}.lpgtd-lock"
    check_apart(names.flag, path, inputs)
    try:
        lock = filelock.FileLock(path).acquire(blocking=False)
    except filelock.Timeout:
        cause = "another run is writing there; wait, or choose another name"
        raise UsageError(f"{names.flag} {names.stem}: {cause}") from None
    with lock:
        try:
            yield
        finally:
            with suppress(OSError):
                path.unlink()  # while it is held: filelock takes no lock on a file without a name


def _followed(path: Path) -> Path:
    return real_path(path) if path.is_symlink() else path


def _is_copy(path: Path, other: Path | None) -> bool:
    return other is not None and filecmp.cmp(path, other, shallow=False)

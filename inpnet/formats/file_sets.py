"""Replacing several files as one, such as a folder's tables or a model's shapefiles.

No system can rename several files at once. So a failure undoes the renames made so far, and a
marker file stands beside the set while they go on, to tell of a kill that nothing could undo.
"""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from inpnet.errors import InpnetError
from inpnet.formats.files import explaining_failure, make_durable, scratch_beside, writable_target

_NOTICE = """\
inpnet was stopped while it replaced these files, so some may be old, some new and some missing.
Write them again. The earlier version of a file, if it was moved aside, has the name after it.

"""


class FileSet:
    """The changes to make together."""

    def __init__(self, marker: Path) -> None:
        self._marker = marker
        self._drafts: dict[Path, Path | None] = {}  # by target; None removes it

    def draft(self, path: Path) -> Path:
        """Return where to write the file that will take the place of `path`."""
        target = writable_target(path)
        if target in self._drafts:
            raise InpnetError(f"{path} cannot be written: a link makes two files of it, {target}.")
        draft = self._drafts[target] = scratch_beside(target)
        return draft

    def remove(self, path: Path) -> None:
        """Have a file go with the old set. Of a symbolic link, only the link goes."""
        self._drafts.setdefault(path.parent.resolve() / path.name, None)

    def commit(self) -> None:
        for target, draft in self._drafts.items():
            if draft:
                make_durable(draft, like=target)
        old = {target: scratch_beside(target) for target in self._drafts if os.path.lexists(target)}
        was_whole = not self._marker.exists()
        try:
            self._mark(old)
            for target, draft in self._drafts.items():
                if target in old:
                    target.replace(old[target])
                if draft:
                    draft.replace(target)
            _sync_folder(self._marker.parent)
        except BaseException:
            self._restore(old)
            if was_whole:
                self._marker.unlink(missing_ok=True)
            raise
        self._marker.unlink()
        for aside in old.values():
            _discard(aside)

    def discard_drafts(self) -> None:
        for draft in filter(None, self._drafts.values()):
            _discard(draft)

    def _mark(self, old: dict[Path, Path]) -> None:
        lines = (f"{t.name}\t{old[t].name if t in old else ''}\n" for t in self._drafts)
        with self._marker.open("a", encoding="utf-8", errors="backslashreplace") as file:
            file.write(_NOTICE + "".join(lines))
        _sync_folder(self._marker.parent)

    def _restore(self, old: dict[Path, Path]) -> None:
        for target in self._drafts:
            if target not in old:
                target.unlink(missing_ok=True)
            elif os.path.lexists(old[target]):
                old[target].replace(target)


@contextmanager
def replacing_together(name: str | Path, marker: Path) -> Iterator[FileSet]:
    """Yield a set of changes, which are all made if the block succeeds, and otherwise none."""
    files = FileSet(marker)
    try:
        with explaining_failure(name):
            yield files
            files.commit()
    finally:
        files.discard_drafts()


def marker_in(folder: Path, subject: str) -> Path:
    return folder / f"{subject}.unfinished"


def require_finished(name: str | Path, marker: Path) -> None:
    """Refuse to read a set whose replacement was cut short, or is going on."""
    if os.path.lexists(marker):
        raise InpnetError(
            f"Writing {name} was interrupted or is still going on, so its files may be a mix of "
            f"two models. Write it again, or delete {marker} to read the files as they are."
        )


def _discard(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _sync_folder(folder: Path) -> None:
    """Keep a power cut from reordering the marker and the renames, where the system allows."""
    try:
        descriptor = os.open(folder, os.O_RDONLY)
    except PermissionError:  # as on Windows
        return
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP, errno.EBADF):
            raise
    finally:
        os.close(descriptor)

"""Replacing the files of one run all together, or not at all."""

from __future__ import annotations

import os
import shutil
import uuid
from collections.abc import Collection
from pathlib import Path

from ...core.files import DRAFT, unwritable
from ...core.messages import SillmarkError
from .files import companions, free_name, in_use


class Batch:
    """Outputs are written as drafts, and take their names in `commit`. Leaving discards the rest.

    Each draft has its final name, in a folder of its own beside the output, because a format may
    have several files, and may name its layer after the file.
    """

    def __init__(self) -> None:
        self._folders: dict[Path, Path] = {}

    def __enter__(self) -> Batch:
        return self

    def __exit__(self, kind: object, error: object, trace: object) -> None:
        while self._folders:
            shutil.rmtree(self._folders.popitem()[1], ignore_errors=True)

    def draft(self, path: Path) -> Path:
        """Where to write in place of `path`."""
        if path not in self._folders:
            # On Windows, `tempfile` would make the outputs private, and hang if it may not write.
            folder = path.parent / f"{uuid.uuid4().hex[:8]}{DRAFT}"
            try:
                if path.is_dir():
                    raise unwritable(path, "it is a folder")
                folder.mkdir(parents=True)
            except OSError as error:
                raise unwritable(path, error) from None
            self._folders[path] = folder
        return self._folders[path] / path.name

    def write(self, path: Path, data: bytes) -> None:
        """Write the draft of a whole file."""
        try:
            self.draft(path).write_bytes(data)
        except OSError as error:
            raise unwritable(path, error) from None

    def commit(self) -> dict[Path, Path]:
        """Put every draft in place. Gives, for each path that was asked for, the actual one: a
        file that is in use stays, and the new one gets a free name beside it."""
        actual: dict[Path, Path] = {}
        moved: list[tuple[Path, Path]] = []
        for path, folder in self._folders.items():
            try:
                actual[path], moves = _plan(path, folder, self._folders)
                for source, target in moves:
                    os.replace(source, target)
                    moved.append((source, target))
            except OSError as error:
                self._undo(moved)
                raise unwritable(path, error) from None
            except BaseException:  # such as Ctrl+C; leaving would discard the earlier files
                self._undo(moved)
                raise
        return actual

    def _undo(self, moved: list[tuple[Path, Path]]) -> None:
        stuck = []
        for source, target in reversed(moved):
            try:
                os.replace(target, source)
            except OSError:
                stuck.append(target)
        if stuck:
            self._folders.clear()  # they may hold the only copy of an earlier file
            raise SillmarkError(
                "The outputs could not be replaced, and these files could not be moved back: "
                + ", ".join(f"“{path}”" for path in stuck)
                + ". Check the disk, and run again."
            )


def _plan(
    path: Path, folder: Path, taken: Collection[Path]
) -> tuple[Path, list[tuple[Path, Path]]]:
    """Where a draft goes, and the moves that set the earlier files aside and put it there."""
    endings = [file.name[len(path.stem) :] for file in sorted(folder.iterdir())]
    target = path
    if any(map(in_use, companions(path, endings))):
        target = free_name(path, taken)
    (earlier := folder / "earlier").mkdir()
    moves = [(file, earlier / file.name) for file in companions(target, endings)]
    moves += [(folder / (path.stem + end), target.with_name(target.stem + end)) for end in endings]
    return target, moves

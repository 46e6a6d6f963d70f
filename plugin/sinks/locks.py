"""Runs that write to one folder at the same time, as those of a batch do. Qt frees the lock of a process that died."""

from __future__ import annotations

import contextlib
import re
from pathlib import Path
from typing import Iterator

from qgis.PyQt.QtCore import QLockFile

from .. import files
from ..sources.vector import Check

# Nothing tells whether a process on another machine is still running.
FOREIGN_LOCK_MILLISECONDS = 86_400_000


@contextlib.contextmanager
def sole_use(database: Path, check: Check) -> Iterator[None]:
    """Waits until no other run is changing it."""
    lock = QLockFile(str(database.with_name(f".{database.name}.lock")))
    while not lock.tryLock(100) and lock.error() == QLockFile.LockError.LockFailedError:
        check()
    try:
        yield
    finally:
        lock.unlock()


class HiddenFolder:
    """Its lock lies beside it, and shows that its run is alive."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.aside = path / "old"  # For the files that are being replaced.
        self.lock = QLockFile(f"{path}.lock")
        self.lock.setStaleLockTime(FOREIGN_LOCK_MILLISECONDS)
        self.is_ours = bool(self.lock.tryLock(0))

    def clear(self) -> None:
        files.remove(self.path)
        self.lock.unlock()


def clear_abandoned(parent: Path) -> None:
    """A folder stays if its run died while it held the only copy of a file."""
    with contextlib.suppress(OSError):
        for lock in parent.glob(".potential-*.lock"):
            if re.fullmatch(r"\.potential-[0-9a-f]{8}", lock.stem):
                folder = HiddenFolder(lock.with_suffix(""))
                if folder.is_ours and all((parent / old.name).exists() for old in folder.aside.glob("*")):
                    folder.clear()
                folder.lock.unlock()

"""The rules of file systems, where Windows differs from the others. This needs no QGIS, so it is tested there too."""

from __future__ import annotations

import contextlib
import os
import re
import secrets
import shutil
import sys
import time
from pathlib import Path, PureWindowsPath

from .errors import WriteError

ON_WINDOWS = sys.platform == "win32"
WINDOWS_REFUSES = re.compile(r'[<>:"|?*\x00-\x1f]|^(con|prn|aux|nul|com[1-9]|lpt[1-9]) *(\.|$)', re.IGNORECASE)
LONGEST_WINDOWS_PATH = 220  # Of its 259 characters, the hidden folders and the sidecars take the rest.


def comparable(name: str) -> str:
    """The disks of Windows and macOS ignore letter case."""
    return name if sys.platform == "linux" else name.lower()


def same_file(a: str | Path, b: str | Path) -> bool:
    try:
        return os.path.samefile(a, b)
    except (OSError, ValueError):
        return comparable(os.path.realpath(a)) == comparable(os.path.realpath(b))


def require_valid_name(file: Path) -> None:
    """Windows would write a:b.csv into a hidden part of the file a, and nul.csv to nowhere."""
    if ON_WINDOWS and (refused := WINDOWS_REFUSES.search(file.name)):
        raise WriteError(f'Windows does not allow "{refused[1] or refused[0]}" in a file\'s name.')


def advice_on_length(path: str) -> str:
    """For a message on a failure. Whether Windows takes a longer path depends on its settings."""
    is_long = ON_WINDOWS and len(os.path.abspath(path)) > LONGEST_WINDOWS_PATH
    return " The path may be too long for Windows. Choose a shorter one." if is_long else ""


def make_hidden_folder(parent: Path) -> Path:
    """On Windows, files from a private folder would stay private once they are moved out of it."""
    folder = parent / f".potential-{secrets.token_hex(4)}"
    folder.mkdir(0o777 if ON_WINDOWS else 0o700)
    return folder


def remove(path: Path) -> None:
    """A file or a folder, as far as that is allowed."""
    with contextlib.suppress(OSError):
        shutil.rmtree(path, ignore_errors=True) if path.is_dir() else path.unlink()


def rename(source: Path, target: Path) -> None:
    # On Windows, a virus scanner or a program such as OneDrive holds a new file for a moment.
    for pause in (0.1, 0.3, 0.6, 1) if ON_WINDOWS else ():
        with contextlib.suppress(OSError):
            source.rename(target)
            return
        time.sleep(pause)
    try:
        source.rename(target)
    except OSError as error:
        raise WriteError(
            f'"{source.name}" could not be replaced. If it is a layer in QGIS, remove the layer. If it is open in '
            "another program, such as Excel, close it there. Or choose another name."
        ) from error


def require_closed(file: Path) -> None:
    """Windows renames no file that a program has open, even to its own name."""
    if ON_WINDOWS and file.exists():
        rename(file, file)


class Moves:
    """Renamings that can be undone."""

    def __init__(self) -> None:
        self.done: list[tuple[Path, Path]] = []

    def move(self, source: Path, target: Path) -> None:
        rename(source, target)
        self.done.append((source, target))

    def put_files(self, folder: Path, file: Path, sidecars: list[Path], aside: Path) -> None:
        """Moves all that is in the folder next to `file`.

        The old file and its sidecars go to the folder `aside`, and leave their permissions to the new.
        """
        written = sorted(folder.iterdir())
        if not written:
            raise WriteError("the run gave nothing to put there.")
        mode = file.stat().st_mode if file.is_file() else None
        for old in sidecars + ([file] if file.exists() else []):
            self.move(old, aside / old.name)
        for new in written:
            target = file.with_name(new.name)
            if mode is not None and new.is_file():
                with contextlib.suppress(OSError):  # Some disks have no permissions.
                    new.chmod(mode)
            if target.is_dir():
                raise WriteError("a folder is in the way.")
            if target.exists():
                self.move(target, aside / target.name)
            self.move(new, target)

    def undo(self) -> None:
        """If a program has opened the new file meanwhile, the old one is put beside it."""
        while self.done:
            source, target = self.done.pop()
            for name in source.name, f"{source.stem} (before {secrets.token_hex(2)}){source.suffix}":
                with contextlib.suppress(OSError):
                    target.rename(source.with_name(name))
                    break


def find_again(file: str, relative_file: str, model_file: str) -> str | None:
    """A file that a model names, from any system: in its place, else as it lay from the model, else beside it."""
    folder = Path(os.path.abspath(model_file)).parent
    for path in Path(file), folder / relative_file, folder / PureWindowsPath(file).name:
        # Asking a network share whether it has a file would already send the user's login there.
        is_other_share = re.match(r"[/\\]{2}", str(path)) and comparable(path.anchor) != comparable(folder.anchor)
        is_address = str(path).startswith("/vsi") or "|" in str(path)
        if path.is_absolute() and not is_other_share and not is_address and os.path.isfile(path):
            return str(path)
    return None

"""The native library, whose interface is spatial_potential.h. This is the only module that uses ctypes."""

from __future__ import annotations

import contextlib
import ctypes
import filecmp
import hashlib
import json
import os
import platform
import shutil
import struct
import sys
import sysconfig
import tempfile
import time
from pathlib import Path
from typing import Any, Callable, Iterator

from .errors import RunError
from .files import ON_WINDOWS, remove

INTERFACE_VERSION = 1
UNUSED_SECONDS = 30 * 24 * 3600
BLOCK = "$block"
NO_MEMORY = "There is not enough memory."


class LoadError(Exception):
    """The message is for the user."""


class Bytes(ctypes.Structure):
    _fields_ = [("data", ctypes.c_void_p), ("size", ctypes.c_size_t)]


class Message(ctypes.Structure):
    _fields_ = [("json", ctypes.c_char_p), ("blocks", ctypes.POINTER(Bytes)), ("block_count", ctypes.c_size_t)]


Ask = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.POINTER(Message), ctypes.POINTER(Message))


class Callbacks(ctypes.Structure):
    _fields_ = [("ask", Ask), ("context", ctypes.c_void_p), ("stop", ctypes.c_int)]


def encoded(value: Any, for_bytes: Callable[[bytes], Any] | None = None) -> bytes:
    return json.dumps(value, ensure_ascii=False, allow_nan=False, default=for_bytes).encode(errors="replace")


class Conversation:
    """One run's questions, and their answers. Both are JSON's values, with bytes among them."""

    def __init__(self, answer: Callable[[dict[str, Any]], Any]) -> None:
        self.answer = answer
        self.callbacks = Callbacks(Ask(self.ask))
        self.failure: BaseException | None = None
        self.last: object = None  # What the last answer points to.

    def stop(self) -> None:
        """From any thread."""
        self.callbacks.stop = 1

    def ask(self, _context: object, question: Any, answer: Any) -> None:
        blocks: list[bytes] = []

        def from_block(value: dict[str, Any]) -> Any:
            if BLOCK not in value:
                return value
            block = question[0].blocks[value[BLOCK]]
            return ctypes.string_at(block.data, block.size) if block.size else b""

        def to_block(data: bytes) -> dict[str, int]:
            blocks.append(bytes(data))
            return {BLOCK: len(blocks) - 1}

        self.last = None
        try:
            text = encoded({"answer": self.answer(json.loads(question[0].json, object_hook=from_block))}, to_block)
        except BaseException as error:  # ctypes would swallow it.
            self.failure = self.failure or error
            text = encoded({"error": str(error)})
        listed = (Bytes * len(blocks))(
            *(Bytes(ctypes.cast(ctypes.c_char_p(b), ctypes.c_void_p), len(b)) for b in blocks)
        )
        self.last = text, blocks, listed
        answer[0] = Message(text, listed, len(blocks))


@contextlib.contextmanager
def without_blas_threads() -> Iterator[None]:
    """On Windows OpenBLAS is a DLL of its own, which would start a thread for each core as it loads."""
    name = "OPENBLAS_NUM_THREADS"
    before, os.environ[name] = os.environ.get(name), "1"
    try:
        yield
    finally:
        os.environ.pop(name) if before is None else os.environ.update({name: before})


def require_whole(library: Path) -> None:
    """Linux's loader crashes on a file that was cut short. Its header says where its last part, a table, ends."""
    with library.open("rb") as file:
        header = file.read(64).ljust(64)
    start, entry_size, entries = struct.unpack_from("<Q10xHH", header, 40)
    if header.startswith(b"\x7fELF") and library.stat().st_size < start + entry_size * entries:
        raise OSError("the file is incomplete")


class Library:
    """It is never unloaded, since a task may still be running its code."""

    def __init__(self, path: Path) -> None:
        require_whole(path)
        with without_blas_threads() if ON_WINDOWS else contextlib.nullcontext():
            self.functions = ctypes.CDLL(str(path))
        if self.functions.potential_interface_version() != INTERFACE_VERSION:
            raise OSError("it belongs to another version of the plugin")

    def call(self, name: str, *arguments: object) -> Any:
        function = self.functions[f"potential_{name}"]
        function.restype = ctypes.c_void_p
        pointer = function(*arguments)
        if not pointer:
            raise RunError(NO_MEMORY)
        try:
            reply = json.loads(ctypes.string_at(pointer))
        finally:
            self.functions.potential_free(ctypes.c_void_p(pointer))
        if "error" in reply:
            raise RunError(reply["error"])
        return reply

    def tools(self) -> list[dict[str, Any]]:
        return list(self.call("describe")["tools"])

    def run(self, tool: str, arguments: dict[str, Any], conversation: Conversation) -> dict[str, Any]:
        """Other Python threads go on meanwhile. Raises whatever an answer raised."""
        try:
            return dict(
                self.call("run", tool.encode(), encoded(arguments), ctypes.byref(conversation.callbacks))["results"]
            )
        except RunError as error:
            raise conversation.failure or error from None
        finally:
            # The callback refers to the conversation, which would keep all that the run has read.
            conversation.callbacks.ask, conversation.failure, conversation.last = Ask(0), None, None

    def model_layers(self, start: bytes) -> dict[str, Any]:
        return dict(self.call("model_layers", start, ctypes.c_size_t(len(start))))

    def model_owners(self, text: bytes) -> list[str]:
        return list(self.call("model_owners", text, ctypes.c_size_t(len(text)))["owners"])


def cached_copy(library: Path, cache: Path) -> Path:
    """A copy, with the files beside it, in a folder that is named after this very file.

    QGIS's installer writes over the plugin's files. That crashes a library that is loaded from them, and Windows
    refuses it. And a library is never unloaded, so a new one under the old name would not be read.
    """
    facts = library.stat()
    folder = cache / hashlib.sha256(repr((str(library), facts.st_size, facts.st_mtime_ns)).encode()).hexdigest()[:20]
    folder.mkdir(parents=True, exist_ok=True)
    for file in library.parent.iterdir():
        copy = folder / file.name
        if not copy.exists() or not filecmp.cmp(file, copy, shallow=False):
            # Another QGIS may be starting too, and must not see half a file.
            with tempfile.TemporaryDirectory(dir=cache) as partial:
                Path(shutil.copy(file, partial)).replace(copy)
    os.utime(folder)
    for other in cache.iterdir():
        with contextlib.suppress(OSError):
            if other.stat().st_mtime < time.time() - UNUSED_SECONDS:
                remove(other)
    return folder / library.name


def open_library(folder: Path, cache: Path) -> Library:
    # Windows on ARM runs QGIS for x86-64, so there it is Python's platform that counts, and not the machine's.
    system = sysconfig.get_platform() if ON_WINDOWS else f"{sys.platform}-{platform.machine()}"
    library = folder / "lib" / system / ("libspatial_potential" + (".dll" if ON_WINDOWS else ".so"))
    if not library.parent.is_dir():
        others = ", ".join(sorted(other.name for other in folder.glob("lib/*"))) or "none"
        raise LoadError(
            f"This copy of Spatial Potential has no library for this system ({system}); it has {others}. "
            "Ask whoever gave you the ZIP for one that has, or use another computer."
        )
    # A profile may be read-only, or on a disk from which nothing may run.
    with contextlib.suppress(OSError):
        return Library(cached_copy(library, cache))
    try:
        return Library(library)
    except OSError as error:
        raise LoadError(
            "Spatial Potential's library cannot be loaded on this computer. Install its ZIP again, after a restart of "
            f'QGIS. If that does not help, a virus scanner or a company rule may be blocking it: ask for "{folder}" '
            f'and "{cache}" to be allowed. The system said: {error}'
        ) from error

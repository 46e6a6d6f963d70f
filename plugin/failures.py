"""How a failed run is told to Processing."""

from __future__ import annotations

import atexit
import contextlib
import inspect
import sys
import traceback
from types import FrameType

from qgis.core import Qgis, QgsMessageLog, QgsProcessingException

from .errors import Cancelled, RunError
from .native import NO_MEMORY

NAME = "Spatial Potential"

# QGIS never frees the traceback of an algorithm's exception. That keeps its callers' variables, such as a script's
# layers, and Python crashes if it deletes a layer after QGIS has shut down.
LEAKED_FRAMES: list[FrameType] = []


@atexit.register
def release_leaked_frames() -> None:
    while LEAKED_FRAMES:
        for frame, _ in traceback.walk_stack(LEAKED_FRAMES.pop()):
            # Clearing a generator would end it, and a function that still runs refuses.
            if not frame.f_code.co_flags & (inspect.CO_GENERATOR | inspect.CO_COROUTINE | inspect.CO_ASYNC_GENERATOR):
                with contextlib.suppress(RuntimeError):
                    frame.clear()


def for_processing(message: str) -> QgsProcessingException:
    """What the caller is to raise to Processing."""
    LEAKED_FRAMES.append(sys._getframe(1))
    return QgsProcessingException(message)


def message_of(error: Exception) -> str:
    """A traceback is no message for a planner, so it goes to QGIS's log."""
    if isinstance(error, Cancelled):
        return "Cancelled. Nothing was written."
    if isinstance(error, (RunError, QgsProcessingException)):
        return str(error)
    if isinstance(error, MemoryError):
        return NO_MEMORY
    details = "".join(traceback.format_exception(type(error), error, error.__traceback__))
    QgsMessageLog.logMessage(details, NAME, Qgis.MessageLevel.Critical)
    return f"{NAME} has a fault: {error!r}. The Log Messages panel has the details."

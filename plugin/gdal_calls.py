"""Calling GDAL, whose errors are exceptions or return codes, as some other plugin may have chosen."""

from __future__ import annotations

import contextlib
from typing import Any, Callable, Iterator

from osgeo import gdal

from .errors import WriteError


@contextlib.contextmanager
def checked(error: Callable[[str], Exception] = WriteError) -> Iterator[None]:
    """Raises GDAL's first error as this one. Some, such as a full disk at closing, have no return code."""
    failures: list[str] = []
    gdal.PushErrorHandler(lambda level, _, text: failures.append(text) if level >= gdal.CE_Failure else None)
    try:
        yield
    except RuntimeError as raised:
        failures.append(str(raised))
    except (AttributeError, TypeError, ValueError):  # From using the None that a failed call returned.
        if not failures:
            raise
    finally:
        gdal.PopErrorHandler()
    if failures:
        raise error(failures[0])


@contextlib.contextmanager
def ignoring_gdal_errors() -> Iterator[None]:
    """Ends the block at GDAL's exception, and reports nothing."""
    with contextlib.suppress(WriteError), checked():
        yield


def close(dataset: Any) -> None:
    """At once, though a traceback may still refer to it. Close came with GDAL 3.8."""
    if dataset is not None:
        dataset.Close() if hasattr(dataset, "Close") else dataset.__swig_destroy__(dataset)


@contextlib.contextmanager
def opened(name: str, flags: int, drivers: list[str] | None = None) -> Iterator[Any]:
    """None if GDAL cannot open it, which is not reported."""
    dataset = None
    with ignoring_gdal_errors():
        dataset = gdal.OpenEx(name, flags, allowed_drivers=drivers or [])
    try:
        yield dataset
    finally:
        with ignoring_gdal_errors():
            close(dataset)

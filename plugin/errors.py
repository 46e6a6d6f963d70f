"""What ends a run."""

from __future__ import annotations


class RunError(Exception):
    """The message is for the user, and stands alone."""


class WriteError(Exception):
    """The message is the cause alone. The destination adds which output it was."""


class Cancelled(Exception):
    pass

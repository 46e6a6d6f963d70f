"""Reads the commands on the manual's pages, for its tests and its pictures."""

from __future__ import annotations

import re
import shlex
from pathlib import Path

ROOT = Path(__file__).parents[1]


def blocks(page: str, language: str) -> list[str]:
    text = (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.M | re.S)


def commands(page: str) -> list[str]:
    """Each with its continued lines, and with the text that it reads up to END."""
    script = "".join(blocks(page, "sh")).replace("\\\n", "")
    return re.findall(r"^.*<<END\n(?:.*\n)*?END$|^.+", script, re.M)


def algorithm_call(command: str) -> tuple[str, dict[str, str | list[str]]] | None:
    """The id and the parameters, as qgis_process would read them, or None for any other command."""
    if not command.startswith("qgis_process run "):
        return None
    _, _, name, dashes, *pairs = shlex.split(command)
    if dashes != "--":
        raise ValueError(f"The parameters must follow two dashes: {command}")
    given: dict[str, list[str]] = {}
    for pair in pairs:
        key, value = pair.split("=", 1)
        given.setdefault(key, []).append(value)
    return name, {key: values[0] if len(values) == 1 else values for key, values in given.items()}

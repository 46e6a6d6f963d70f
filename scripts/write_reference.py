"""Prints docs/algorithms.md from the built plugin: /usr/bin/python3 scripts/write_reference.py > docs/algorithms.md"""

from __future__ import annotations

import importlib
import os
import sys
from collections import Counter, defaultdict
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from qgis.core import QgsApplication, QgsProcessingAlgorithm, QgsProcessingParameterDefinition

HEAD = """# Algorithms

Parameters that several algorithms have in common are described once, under
[Shared parameters](#shared-parameters). A dialog's Help page has all of its own in full.

Parameters in *italics* are under "Advanced" in the dialog. Every output is optional, and those marked • are made by
default in the dialog. [Outputs](outputs.md) has their fields. Ids, names and option numbers never change between
releases. `scripts/write_reference.py` writes this page from the plugin itself.
"""
TABLE = ["| Name | Default | Meaning |", "| --- | --- | --- |"]
# write_manual.py knows a row of shared parameters by this.
SEE_SHARED = "Shared"


class Row(NamedTuple):
    name: str
    meaning: str
    default: str
    is_advanced: bool = False

    @property
    def key(self) -> tuple[str, str]:
        return self.name, self.meaning

    def styled(self, text: str) -> str:
        return f"*{text}*" if self.is_advanced else text


class Shared(NamedTuple):
    anchor: str
    default: str


def describe(parameter: QgsProcessingParameterDefinition) -> Row:
    if parameter.isDestination():
        default = "•" if parameter.createByDefault() else ""
    elif parameter.defaultValue() is None:
        default = "" if parameter.flags() & parameter.FlagOptional else "required"
    else:
        default = str(parameter.defaultValue()).lower().removesuffix(".0")
    label = parameter.description()
    text = f"**{label}{'' if label.endswith('?') else '.'}** {parameter.help()}"
    if parameter.type() == "enum":
        text += " " + "; ".join(f"{k}: {option}" for k, option in enumerate(parameter.options())) + "."
    return Row(parameter.name(), text.replace("|", "\\|"), default, bool(parameter.flags() & parameter.FlagAdvanced))


def rows_of(algorithm: QgsProcessingAlgorithm) -> list[Row]:
    results = [output for output in algorithm.outputDefinitions() if not algorithm.parameterDefinition(output.name())]
    rows = [describe(parameter) for parameter in algorithm.parameterDefinitions()]
    return rows + [Row(output.name(), f"{output.description()}.", "result") for output in results]


def find_shared(rows: list[Row]) -> dict[tuple[str, str], Shared]:
    """By name and meaning, with the commonest default. A name can have several meanings, so anchors are numbered."""
    defaults: dict[tuple[str, str], list[str]] = defaultdict(list)
    for row in rows:
        defaults[row.key].append(row.default)
    shared, uses = {}, Counter[str]()
    for key in sorted((key for key in defaults if len(defaults[key]) > 1), key=lambda key: key[0]):
        name = key[0]
        uses[name] += 1
        anchor = name.lower() + (f"-{uses[name]}" if uses[name] > 1 else "")
        shared[key] = Shared(anchor, Counter(defaults[key]).most_common(1)[0][0])
    return shared


def section(algorithm: QgsProcessingAlgorithm, shared: dict[tuple[str, str], Shared]) -> str:
    def link(row: Row) -> str:
        anchor, default = shared[row.key]
        own = "" if row.default == default else f" (here: {row.default or 'unset'})"
        return row.styled(f"[`{row.name}`](#{anchor})") + own

    lines = [f"## `{algorithm.id()}`: {algorithm.displayName()}", "", algorithm.shortHelpString(), "", *TABLE]
    for is_shared, rows in groupby(rows_of(algorithm), lambda row: row.key in shared):
        if is_shared:
            lines.append(f"| {SEE_SHARED} | | {', '.join(map(link, rows))} |")
        else:
            lines += [f"| {row.styled(f'`{row.name}`')} | {row.default} | {row.meaning} |" for row in rows]
    return "\n".join(lines) + "\n"


def shared_section(shared: dict[tuple[str, str], Shared]) -> str:
    rows = [f'| <a id="{at}"></a>`{name}` | {default} | {text} |' for (name, text), (at, default) in shared.items()]
    return "\n".join(["## Shared parameters", "", *TABLE, *rows]) + "\n"


def reference() -> str:
    algorithms = QgsApplication.processingRegistry().providerById("potential").algorithms()
    groups = ["model", "decide", "prepare"]
    own = [algorithm for algorithm in algorithms if algorithm.groupId() in groups]
    own.sort(key=lambda algorithm: (groups.index(algorithm.groupId()), algorithm.name()))
    shared = find_shared([row for algorithm in own for row in rows_of(algorithm)])
    return "\n".join([HEAD, *(section(algorithm, shared) for algorithm in own), shared_section(shared)])


if __name__ == "__main__":
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application = QgsApplication([], False)
    application.initQgis()
    sys.path.insert(0, str(Path(__file__).parents[1] / "build" / "plugins"))
    plugin = importlib.import_module("spatial_potential").classFactory(None)
    plugin.initProcessing()
    print(reference(), end="")
    plugin.unload()

"""Prints docs/algorithms.md from the built plugin: /usr/bin/python3 scripts/write_reference.py > docs/algorithms.md"""

from __future__ import annotations

import importlib
import os
import sys
from pathlib import Path

from qgis.core import QgsApplication, QgsProcessingAlgorithm, QgsProcessingParameterDefinition

HEAD = """# Algorithms

`scripts/write_reference.py` writes this page from the plugin itself. Ids, names and option numbers never change
between releases. Parameters in *italics* are under "Advanced" in the dialog. Every output is optional; those marked •
are made by default in the dialog. The fields of the vector outputs are in [outputs.md](outputs.md).
"""


def describe(parameter: QgsProcessingParameterDefinition) -> str:
    name = f"`{parameter.name()}`"
    if parameter.flags() & parameter.FlagAdvanced:
        name = f"*{name}*"
    if parameter.isDestination():
        default = "•" if parameter.createByDefault() else ""
    elif parameter.defaultValue() is None:
        default = "" if parameter.flags() & parameter.FlagOptional else "required"
    else:
        default = str(parameter.defaultValue()).lower().removesuffix(".0")
    text = f"**{parameter.description()}.** {parameter.help()}"
    if parameter.type() == "enum":
        text += " " + "; ".join(f"{k}: {option}" for k, option in enumerate(parameter.options())) + "."
    return f"| {name} | {default} | " + text.replace("|", "\\|") + " |"


def section(algorithm: QgsProcessingAlgorithm) -> str:
    lines = [f"## `{algorithm.id()}`: {algorithm.displayName()}", "", algorithm.shortHelpString(), ""]
    lines += ["| Name | Default | Meaning |", "| --- | --- | --- |"]
    lines += [describe(parameter) for parameter in algorithm.parameterDefinitions()]
    for output in algorithm.outputDefinitions():
        if algorithm.parameterDefinition(output.name()) is None:
            lines.append(f"| `{output.name()}` | result | {output.description()}. |")
    return "\n".join(lines) + "\n"


def reference() -> str:
    algorithms = QgsApplication.processingRegistry().providerById("potential").algorithms()
    groups = ["model", "decide", "prepare"]
    own = [algorithm for algorithm in algorithms if algorithm.groupId() in groups]
    own.sort(key=lambda algorithm: (groups.index(algorithm.groupId()), algorithm.name()))
    return "\n".join([HEAD, *map(section, own)])


if __name__ == "__main__":
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application = QgsApplication([], False)
    application.initQgis()
    sys.path.insert(0, str(Path(__file__).parents[1] / "build" / "plugins"))
    plugin = importlib.import_module("spatial_potential").classFactory(None)
    plugin.initProcessing()
    print(reference(), end="")
    plugin.unload()

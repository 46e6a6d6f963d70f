"""What results are called in the project."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingOutputLayerDefinition, QgsProcessingUtils

from ..values import is_null, text_of

STEPS = {"OPEN": "openings", "CLOSE": "closures", "MOVE": "moves", "RIVALS_OPEN": "rivals"}


def run_label(values: dict[str, Any]) -> str:
    """Whose run it is and what it asks, such as "North, 5". Empty if the parameters say nothing of the kind."""

    def text(name: str) -> str:
        value = values.get(name)
        return text_of(value).strip() if isinstance(value, (str, int, float)) else ""

    parts = [text("FIELD"), " + ".join(filter(None, [text("OWNER"), text("MERGE_WITH")]))]
    parts += [text("COUNT")] if "MODEL" in values else []
    parts += [f"budget {text('BUDGET')}"] if text("BUDGET") else []
    parts += [word for name, word in STEPS.items() if not is_null(values.get(name))]
    return ", ".join(filter(None, parts))


def labelled(name: str, label: str) -> str:
    return f"{name}: {label}" if label else name


def given_name(destination: Any) -> str:
    """The name of a destination that the user named. Empty for a temporary one."""
    is_layer = isinstance(destination, QgsProcessingOutputLayerDefinition)
    path = text_of(destination.sink.staticValue() if is_layer else destination)
    is_temporary = path == "TEMPORARY_OUTPUT" or path.startswith(("memory:", QgsProcessingUtils.tempFolder()))
    return "" if is_temporary else Path(path).stem

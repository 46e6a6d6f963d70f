"""A dialog's list of the owners in the model file that it has been given. Text can still be typed."""

from __future__ import annotations

import os
from functools import lru_cache
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProcessingParameterDefinition
from qgis.gui import QgsAbstractProcessingParameterWidgetWrapper, QgsGui, QgsProcessingGui
from qgis.PyQt.QtWidgets import QComboBox, QItemEditorFactory

from ..errors import RunError
from ..values import text_of

# Reading a larger model would hold up the dialog for over a second.
LARGEST_MODEL_BYTES = 50_000_000
QT_BOOL_TYPE = 1


@lru_cache(maxsize=4)
def read_owners(path: str, _changed: int) -> list[str]:
    library = QgsApplication.processingRegistry().providerById("potential").library
    return sorted(library.model_owners(Path(path).read_bytes()), key=str.casefold)


def owners_in(path: str) -> list[str]:
    """Empty if it is no model. The run then says why."""
    try:
        is_small = os.path.isfile(path) and os.path.getsize(path) <= LARGEST_MODEL_BYTES
        return read_owners(path, os.stat(path).st_mtime_ns) if is_small else []
    except (OSError, RunError):
        return []


class OwnerWrapper(QgsAbstractProcessingParameterWidgetWrapper):  # type: ignore[misc]
    def __new__(cls, parameter: QgsProcessingParameterDefinition, dialog: Any, *_: int) -> Any:
        """The model builder has no model file yet, and gets QGIS's own widget, which can be connected to an input."""
        if type(dialog).__name__ != "ModelerParametersDialog":
            return super().__new__(cls)
        registry = QgsGui.processingGuiRegistry()
        widget = registry.createModelerParameterWidget(dialog.model, dialog.childId, parameter, dialog.context)
        widget.setDialog(dialog)
        return widget

    def __init__(self, parameter: QgsProcessingParameterDefinition, dialog: Any, *_: int) -> None:
        kinds = QgsProcessingGui.WidgetType
        super().__init__(parameter, kinds.Batch if "Batch" in type(dialog).__name__ else kinds.Standard)

    def createWidget(self) -> QComboBox:
        """Qt must make the box, as its editor for yes or no. QGIS frees Python's side of whatever is returned here, and
        a box made in Python would go on using that memory."""
        box = QItemEditorFactory().createEditor(QT_BOOL_TYPE, None)
        box.clear()
        box.setFrame(True)
        box.setEditable(True)
        box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.setToolTip(self.parameterDefinition().toolTip())
        box.currentTextChanged.connect(self.changed)
        return box

    def changed(self) -> None:
        self.widgetValueHasChanged.emit(self)

    def setWidgetValue(self, value: Any, _context: object) -> None:
        self.wrappedWidget().setEditText(text_of(value))

    def widgetValue(self) -> str:
        return str(self.wrappedWidget().currentText())

    def postInitialize(self, wrappers: list[QgsAbstractProcessingParameterWidgetWrapper]) -> None:
        for wrapper in wrappers:
            if wrapper.parameterDefinition().name() == "MODEL":
                wrapper.widgetValueHasChanged.connect(self.offer_owners)
                self.offer_owners(wrapper)

    def offer_owners(self, model: QgsAbstractProcessingParameterWidgetWrapper) -> None:
        box = self.wrappedWidget()
        typed = box.currentText()
        box.clear()
        box.addItems(["", *owners_in(text_of(model.parameterValue()))])
        box.setEditText(typed)

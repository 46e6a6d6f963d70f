"""Presents one of the library's tools to Processing."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputHtml,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon

from . import orphans
from .errors import Cancelled
from .failures import for_processing, message_of
from .host import Host
from .native import Conversation, Library
from .parameters import as_text, broken_limit, flattened, given_value, make_parameter, make_result, refuse_percentages
from .project import recent
from .project.arrival import load_on_completion
from .project.names import given_name, labelled, run_label
from .project.reload import reload_layers
from .sinks.outputs import Outputs
from .sources.inputs import Inputs
from .values import text_of

FOLDER = Path(__file__).absolute().parent


def manual_url(page: str) -> str:
    return (FOLDER / "manual" / f"{page}.html").as_uri()


class Algorithm(QgsProcessingAlgorithm):  # type: ignore[misc]
    def __init__(self, tool: dict[str, Any], library: Library) -> None:
        super().__init__()
        orphans.watch(self)
        self.tool, self.library = tool, library
        self.skip_without = ""
        self.report: QgsProcessingOutputHtml | None = None
        self.inputs: Inputs | None = None
        self.refusal = ""
        self.values: dict[str, Any] = {}
        self.results: dict[str, Any] = {}

    def createInstance(self) -> Algorithm:
        return Algorithm(self.tool, self.library)

    def name(self) -> str:
        return str(self.tool["id"])

    def displayName(self) -> str:
        return str(self.tool["name"])

    def shortDescription(self) -> str:
        return str(self.tool["summary"])

    def shortHelpString(self) -> str:
        return f"{self.tool['summary']}\n\n{self.tool['help']}"

    def helpUrl(self) -> str:
        return manual_url(f"algorithm-{self.name()}")

    def tags(self) -> list[str]:
        return list(self.tool["tags"])

    def group(self) -> str:
        return str(self.tool["group"]["name"])

    def groupId(self) -> str:
        return str(self.tool["group"]["id"])

    def svgIconPath(self) -> str:
        return str(FOLDER / "icons" / f"{self.groupId()}.svg")

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        """A step of a graphical model may be configured with "skip_without", a parameter's id. That parameter is then
        optional, and without it the step does nothing."""
        self.skip_without = (configuration or {}).get("skip_without", "")
        takes_model = False
        for declared in self.tool["parameters"]:
            parameter = make_parameter(
                {**declared, "optional": declared["optional"] or declared["id"] == self.skip_without}
            )
            takes_model = takes_model or declared["kind"] == "model_file"
            if takes_model:
                recent.offer(parameter)
            if declared["kind"] == "owner":
                parameter.setMetadata({"widget_wrapper": {"class": f"{__package__}.project.owners.OwnerWrapper"}})
            is_report = declared["kind"] == "report_output"
            self.addParameter(parameter, not is_report)
            if is_report:
                self.report = QgsProcessingOutputHtml(declared["id"], declared["label"])
                self.addOutput(self.report)
        for declared in self.tool["results"]:
            self.addOutput(make_result(declared))

    def preprocessParameters(self, values: dict[str, Any]) -> dict[str, Any]:
        """A dialog calls this before each run, so here the report gets its name in the results viewer."""
        if self.report is not None:
            name = given_name(values.get(self.report.name()))
            self.report.setDescription(name or labelled(self.displayName(), run_label(values)))
        return values

    def checkParameterValues(self, values: dict[str, Any], context: QgsProcessingContext) -> tuple[bool, str]:
        # A basemap that cannot be opened must not stop the run.
        is_valid, message = super().checkParameterValues({**values, "BASEMAP": None}, context)
        return is_valid, message if is_valid else broken_limit(self, values, context) or message

    def prepareAlgorithm(self, values: dict[str, Any], context: QgsProcessingContext, _feedback: object) -> bool:
        try:
            refuse_percentages(self, values, context)
            self.inputs = Inputs(self, values, context)
            if self.parameterDefinition("MODEL") is not None:
                model_file = text_of(flattened(given_value(values, "MODEL", context))[0])
                self.inputs.add_remembered(self, model_file, self.library, context)
            if self.parameterDefinition("BASEMAP") is not None and given_value(values, "OUTPUT_HTML_FILE", context):
                self.inputs.add_backdrop(given_value(values, "BASEMAP", context), context)
            self.inputs.first_layers.clear()
        except Exception as error:
            # Raised here, its message would reach the log alone and not the caller.
            self.inputs, self.refusal = None, message_of(error)
        return True

    def processAlgorithm(
        self, values: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback | None
    ) -> dict[str, Any]:
        inputs, self.inputs = self.inputs, None
        message = self.refusal
        if inputs is not None:
            feedback = QgsProcessingFeedback() if feedback is None else feedback
            try:
                if not self.skip_without or given_value(values, self.skip_without, context) is not None:
                    self.values, self.results = values, self.run_tool(inputs, values, context, feedback)
                return self.results
            except Exception as error:
                message = message_of(Cancelled() if feedback.isCanceled() else error)
            finally:
                inputs.close()
        # QGIS never frees the exception. Through this frame it would keep the input files open, and on Windows locked.
        del inputs, values, context, feedback
        raise for_processing(message)

    def run_tool(
        self, inputs: Inputs, values: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        with Outputs(self, values, context) as outputs:
            host = Host(inputs, outputs, feedback)
            outputs.prepare(inputs.sources, host.check)
            given = {
                declared["id"]: given_value(values, declared["id"], context) for declared in self.tool["parameters"]
            }
            threads = os.environ.get("SPATIAL_POTENTIAL_THREADS", "")
            arguments = {
                "values": {name: as_text(value) for name, value in given.items() if value is not None},
                "layers": inputs.described,
                "outputs": {name: os.path.abspath(to.path) for name, to in outputs.destinations.items()},
                "threads": int(threads) if threads.isdecimal() else 0,
            }
            conversation = Conversation(host.answer)
            feedback.canceled.connect(conversation.stop, Qt.ConnectionType.DirectConnection)
            try:
                host.check()
                figures = self.library.run(self.name(), arguments, conversation)
            finally:
                feedback.canceled.disconnect(conversation.stop)
            inputs.close()
            written = outputs.commit(host.check)
        load_on_completion(outputs, written)
        reload_layers(context.project(), list(outputs.destinations.values()))
        feedback.setProgress(100)
        return {**figures, **written}

    def postProcessAlgorithm(self, _context: QgsProcessingContext, _feedback: object) -> dict[str, Any]:
        recent.note_run(self.values, self.results)
        self.values = {}
        return self.results

"""The plugin's graphical models."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsProcessingModelAlgorithm

from . import orphans
from .algorithm import manual_url
from .failures import for_processing, message_of
from .parameters import broken_limit
from .project.names import given_name, labelled, run_label
from .sinks.outputs import Outputs
from .sources.inputs import Inputs


def workflow_label(values: dict[str, Any]) -> str:
    return run_label({"MODEL": None, **{name.upper(): values.get(name) for name in ("owner", "count", "budget")}})


class Workflow(QgsProcessingModelAlgorithm):  # type: ignore[misc]
    """Each step guards only what it reads itself, so this checks all their destinations against all the inputs."""

    refusal = ""

    def createInstance(self) -> Workflow:
        copy = Workflow()
        orphans.watch(copy)
        copy.loadVariant(self.toVariant())
        copy.setProvider(self.provider())
        copy.setSourceFilePath(self.sourceFilePath())
        return copy

    def helpUrl(self) -> str:
        return manual_url("scripting")

    def preprocessParameters(self, values: dict[str, Any]) -> dict[str, Any]:
        """As an Algorithm does, it names its reports for the results viewer."""
        for output in self.outputDefinitions():
            if output.type() == "outputHtml":
                title = f"{self.parameterDefinition(output.name()).description()} ({self.displayName()})"
                output.setDescription(given_name(values.get(output.name())) or labelled(title, workflow_label(values)))
        return values

    def checkParameterValues(self, values: dict[str, Any], context: QgsProcessingContext) -> tuple[bool, str]:
        is_valid, message = super().checkParameterValues(values, context)
        return is_valid, message if is_valid else broken_limit(self, values, context) or message

    def prepareAlgorithm(self, values: dict[str, Any], context: QgsProcessingContext, _feedback: object) -> bool:
        try:
            with Outputs(self, values, context) as outputs:
                outputs.prepare(Inputs(self, values, context).sources, lambda: None)
        except Exception as error:
            # Raised here, its message would reach the log alone and not the caller.
            self.refusal = message_of(error)
        return True

    def processAlgorithm(
        self, values: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        message = self.refusal
        try:
            results: dict[str, Any] = {} if message else super().processAlgorithm(values, context, feedback)
        except Exception as error:
            message = message_of(error)
        if message:
            del values, context, feedback  # As in Algorithm.
            raise for_processing(message)
        for result in results.values():
            if isinstance(result, str) and context.willLoadLayerOnCompletion(result):
                details = context.layerToLoadOnCompletionDetails(result)
                if details.name != given_name(result):
                    details.name = labelled(details.name, workflow_label(values))
        return results

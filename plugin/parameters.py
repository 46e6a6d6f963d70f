"""Processing's parameters: made from the library's declarations, and read back as it takes them."""

from __future__ import annotations

import re
from typing import Any, Callable

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingOutputDefinition,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMapLayer,
    QgsProcessingParameterMatrix,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsProperty,
)

from .errors import RunError
from .values import is_null, text_of

Flag = QgsProcessingParameterDefinition.Flag
Source = QgsProcessing.SourceType
SOURCES = {
    "points": Source.TypeVectorPoint,
    "lines": Source.TypeVectorLine,
    "polygons": Source.TypeVectorPolygon,
    "any": Source.TypeVectorAnyGeometry,
    "table": Source.TypeVector,
}
MODEL_FILES = "Model files (*.json)"


def number(kind: Any, declared: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    return QgsProcessingParameterNumber, {"type": kind, "minValue": declared["lowest"], "maxValue": declared["highest"]}


# For each kind of declaration, QGIS's class and what it is given beside the name, the label and the default.
KINDS: dict[str, Callable[[dict[str, Any]], tuple[Any, dict[str, Any]]]] = {
    "features": lambda d: (QgsProcessingParameterFeatureSource, {"types": [SOURCES[d["geometry"]]]}),
    "field": lambda d: (QgsProcessingParameterField, {"parentLayerParameterName": d["layer"]}),
    "fields": lambda d: (QgsProcessingParameterField, {"parentLayerParameterName": d["layer"], "allowMultiple": True}),
    "layers": lambda d: (QgsProcessingParameterMultipleLayers, {"layerType": Source.TypeVectorPoint}),
    "map_layer": lambda d: (QgsProcessingParameterMapLayer, {}),
    "raster": lambda d: (QgsProcessingParameterRasterLayer, {}),
    "rasters": lambda d: (QgsProcessingParameterMultipleLayers, {"layerType": Source.TypeRaster}),
    "choice": lambda d: (QgsProcessingParameterEnum, {"options": d["options"]}),
    "flag": lambda d: (QgsProcessingParameterBoolean, {}),
    "number": lambda d: number(QgsProcessingParameterNumber.Type.Double, d),
    "integer": lambda d: number(QgsProcessingParameterNumber.Type.Integer, d),
    "text": lambda d: (QgsProcessingParameterString, {}),
    "owner": lambda d: (QgsProcessingParameterString, {}),
    "pairs": lambda d: (QgsProcessingParameterMatrix, {"numberRows": 1, "headers": d["headers"]}),
    "extent": lambda d: (QgsProcessingParameterExtent, {}),
    "crs": lambda d: (QgsProcessingParameterCrs, {}),
    "model_file": lambda d: (QgsProcessingParameterFile, {"fileFilter": f"{MODEL_FILES};;All files (*.*)"}),
    "raster_output": lambda d: (QgsProcessingParameterRasterDestination, {}),
    "feature_output": lambda d: (QgsProcessingParameterFeatureSink, {"type": SOURCES[d["geometry"]]}),
    "report_output": lambda d: (QgsProcessingParameterFileDestination, {"fileFilter": "HTML files (*.html)"}),
    "model_output": lambda d: (QgsProcessingParameterFileDestination, {"fileFilter": MODEL_FILES}),
}


def make_parameter(declared: dict[str, Any]) -> QgsProcessingParameterDefinition:
    kind, details = KINDS[declared["kind"]](declared)
    parameter = kind(
        declared["id"],
        declared["label"],
        defaultValue=declared.get("default"),
        optional=declared["optional"],
        **details,
    )
    parameter.setHelp(declared["help"])
    if declared["advanced"]:
        parameter.setFlags(parameter.flags() | Flag.FlagAdvanced)
    if "by_default" in declared:
        parameter.setCreateByDefault(declared["by_default"])
    return parameter


def make_result(declared: dict[str, Any]) -> QgsProcessingOutputDefinition:
    kind = QgsProcessingOutputNumber if declared["kind"] == "number" else QgsProcessingOutputString
    return kind(declared["id"], declared["label"])


def title(parameter: QgsProcessingParameterDefinition) -> str:
    """For messages."""
    return f"{parameter.name()} ({parameter.description()})"


def flattened(value: Any) -> list[Any]:
    """The model builder nests lists."""
    return [item for part in value for item in flattened(part)] if isinstance(value, (list, tuple)) else [value]


def given_value(values: dict[str, Any], name: str, context: QgsProcessingContext) -> Any:
    """None if it is unset or empty."""
    value = values.get(name)
    if isinstance(value, QgsProperty):
        value = value.value(context.expressionContext())[0]
    is_empty = is_null(value) or (isinstance(value, str) and not value.strip()) or not flattened(value)
    return None if is_empty else value


def as_share(parameter: QgsProcessingParameterDefinition, text: str) -> str:
    """Advice for a share that was typed as a percentage. Empty for anything else."""
    typed = re.fullmatch(r"\s*(-?\d+(\.\d+)?)\s*%?\s*", text)
    if not typed or parameter.type() != "number" or parameter.maximum() != 1:
        return ""
    share = float(typed[1]) / 100
    return f" For {100 * share:g}%, give {share:g}." if parameter.minimum() <= share <= 1 else ""


def limit_message(parameter: QgsProcessingParameterDefinition, text: str) -> str:
    if parameter.type() == "number":
        wanted = f"a plain number from {parameter.minimum():,.12g} to {parameter.maximum():,.12g}"
    else:
        options = "; ".join(f"{k}: {option}" for k, option in enumerate(parameter.options()))
        wanted = f"the number of one of its options ({options})"
    return f'{title(parameter)} must be {wanted}, but is "{text}".{as_share(parameter, text)}'


def refuse_percentages(
    algorithm: QgsProcessingAlgorithm, values: dict[str, Any], context: QgsProcessingContext
) -> None:
    """QGIS lets "30%" pass for an optional number, and checks nothing for some runs. Other mistakes are left to the
    library."""
    for parameter in algorithm.parameterDefinitions():
        if parameter.type() != "number":
            continue
        text = text_of(given_value(values, parameter.name(), context))
        if as_share(parameter, text) and ("%" in text or not parameter.checkValueIsAcceptable(text)):
            raise RunError(limit_message(parameter, text))


def broken_limit(algorithm: QgsProcessingAlgorithm, values: dict[str, Any], context: QgsProcessingContext) -> str:
    """What is wrong with a number or a choice, of which QGIS says only that it is incorrect. Empty if nothing is."""
    for parameter in algorithm.parameterDefinitions():
        value = given_value(values, parameter.name(), context)
        if value is not None and parameter.type() in ("number", "enum") and not parameter.checkValueIsAcceptable(value):
            return limit_message(parameter, text_of(value))
    return ""


def as_text(value: Any) -> str | list[str]:
    """The library reads every value from its text, since QGIS's own readers give 0 for "500m"."""
    return [text_of(item) for item in flattened(value)] if isinstance(value, (list, tuple)) else text_of(value)

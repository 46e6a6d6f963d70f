"""Renderers from the library's descriptions of styles."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsArrowSymbolLayer,
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsEditorWidgetSetup,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsLineSymbol,
    QgsMapLayer,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRuleBasedRenderer,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsSymbolLayer,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

# A raster's custom property, which heads its legend.
LEGEND_TITLE = "spatial_potential/legend"
SIMPLE_SYMBOLS = {"marker": QgsMarkerSymbol, "line": QgsLineSymbol, "fill": QgsFillSymbol}


def make_symbol(described: dict[str, Any]) -> QgsSymbol:
    if described["kind"] == "arrow":
        arrow = QgsArrowSymbolLayer.create(described["properties"])
        arrow.setSubSymbol(make_symbol(described["fill"]))
        line = QgsLineSymbol()  # In QGIS 3.22, a list given to it would be freed twice.
        line.changeSymbolLayer(0, arrow)
        return line
    symbol = SIMPLE_SYMBOLS[described["kind"]].createSimple(described["properties"])
    if "size_by" in described:
        size = QgsProperty.fromExpression(described["size_by"])
        symbol.symbolLayer(0).setDataDefinedProperty(QgsSymbolLayer.Property.PropertySize, size)
    if "outline_by" in described:
        colour = QgsProperty.fromExpression(described["outline_by"])
        symbol.symbolLayer(0).setDataDefinedProperty(QgsSymbolLayer.Property.PropertyStrokeColor, colour)
    return symbol


def style_fields(layer: QgsVectorLayer, fields: list[dict[str, Any]]) -> None:
    for field in fields:
        position = layer.fields().lookupField(field["name"][:10] if layer.source().endswith(".shp") else field["name"])
        if position >= 0:
            layer.setFieldAlias(position, field["alias"])
        if position >= 0 and "decimals" in field:
            shown = {"Precision": field["decimals"], "AllowNull": True, "Min": -1e300, "Max": 1e300}
            layer.setEditorWidgetSetup(position, QgsEditorWidgetSetup("Range", shown))


def style_shapes(layer: QgsVectorLayer, style: dict[str, Any]) -> None:
    if "symbol" in style:
        layer.setRenderer(QgsSingleSymbolRenderer(make_symbol(style["symbol"])))
    if "rules" in style:
        root = QgsRuleBasedRenderer.Rule(None)
        for rule in style["rules"]:
            child = QgsRuleBasedRenderer.Rule(make_symbol(rule["symbol"]), 0, 0, rule["filter"], rule["label"])
            child.setActive(rule["visible"])
            root.appendChild(child)
        layer.setRenderer(QgsRuleBasedRenderer(root))
    if "labels" in style:
        text, labels = QgsTextFormat(), QgsPalLayerSettings()
        text.setSize(style["labels"]["size"])
        text.setColor(QColor(style["labels"]["colour"]))
        labels.fieldName, labels.placement = style["labels"]["field"], QgsPalLayerSettings.Placement.OverPoint
        labels.setFormat(text)
        layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
        layer.setLabelsEnabled(True)


def style_raster(layer: QgsRasterLayer, style: dict[str, Any]) -> None:
    items = [QgsColorRampShader.ColorRampItem(s["value"], QColor(s["colour"]), s["label"]) for s in style["stops"]]
    low, high = items[0].value, items[-1].value
    between = [QgsGradientStop(k / (len(items) - 1), item.color) for k, item in enumerate(items)][1:-1]
    function = QgsColorRampShader(low, high, QgsGradientColorRamp(items[0].color, items[-1].color, False, between))
    function.setColorRampItemList(items)
    legend = QgsColorRampLegendNodeSettings()
    legend.setMinimumLabel(style["low_label"])
    legend.setMaximumLabel(style["high_label"])
    function.setLegendSettings(legend)
    shader = QgsRasterShader(low, high)
    shader.setRasterShaderFunction(function)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(high)
    layer.setRenderer(renderer)
    layer.setCustomProperty(LEGEND_TITLE, style["title"])


def apply_style(layer: QgsMapLayer, style: dict[str, Any]) -> None:
    if isinstance(layer, QgsRasterLayer) and "stops" in style:
        style_raster(layer, style)
    if isinstance(layer, QgsVectorLayer):
        style_fields(layer, style.get("fields", []))
        if layer.isSpatial():
            style_shapes(layer, style)
    layer.triggerRepaint()

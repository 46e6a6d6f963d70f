"""Follows the guides' commands with the plugin in build/, and draws their results into docs/images.

Run it with /usr/bin/python3. It needs chromium and python3-pil.
"""

from __future__ import annotations

import importlib
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from manual_commands import ROOT, algorithm_call, commands
from PIL import Image, ImageOps  # type: ignore[import]
from qgis import core
from qgis.analysis import QgsNativeAlgorithms
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor, QImage, QPainter

PAGES = "tutorial open close money few-shops years cover catchments streets review board".split()
TOWN = ["outlets.gpkg", "boundary.gpkg", "river.gpkg"]
WHOLE, RIVERSIDE = (499_950, 5_000_100, 504_050, 5_004_000), (500_350, 5_001_650, 501_850, 5_003_150)
# The extent, and each panel's files from the top down.
MAPS = {
    "town": (WHOLE, [[*TOWN, "conditional.tif"]]),
    "open": (WHOLE, [["best.gpkg", "outlets.gpkg", "taken.gpkg", *TOWN[1:], "conditional.tif"]]),
    "close": ((501_700, 5_001_350, 503_700, 5_002_600), [["closures.gpkg", "outlets.gpkg", "passed.gpkg", TOWN[1]]]),
    "cover": (WHOLE, [["new.gpkg", *TOWN, "way.tif"]]),
    "catchments": (WHOLE, [[*TOWN, "catchments.gpkg", "per_head.tif"]]),
    "streets": (RIVERSIDE, [[TOWN[0], name, "streets.gpkg", TOWN[2]] for name in ("straight.gpkg", "along.gpkg")]),
}
# The file, and a pattern for the part of it to show.
TOP, CARD = "<h1.*?(?=<h2)", '<div class="card">.*?(?=<div class="card">)'
REPORTS = {
    "budget": ("plan.html", TOP),
    "few-shops": ("south.html", TOP),
    "years": ("years.html", TOP),
    "review": ("review.html", TOP),
    "board": ("board.html", CARD),
}


def follow(command: str) -> dict[str, core.QgsMapLayer]:
    """Runs it, and gives the layers that it wrote, styled as they arrive in a project."""
    call = algorithm_call(command)
    if call is None:
        subprocess.run(["bash", "-ec", command], check=True)
        return {}
    name, values = call
    project, context, feedback = core.QgsProject.instance(), core.QgsProcessingContext(), core.QgsProcessingFeedback()
    context.setProject(project)
    algorithm = core.QgsApplication.processingRegistry().createAlgorithmById(name)
    files = {key: str(value) for key, value in values.items() if key.startswith("OUTPUT")}
    loaded = {key: core.QgsProcessingOutputLayerDefinition(os.path.abspath(to), project) for key, to in files.items()}
    if not algorithm.run({**values, **loaded}, context, feedback)[1]:
        raise RuntimeError(feedback.textLog())
    layers = {}
    for path, details in context.layersToLoadOnCompletion().items():
        if details.postProcessor():
            kind = core.QgsRasterLayer if path.endswith(".tif") else core.QgsVectorLayer
            layer = kind(path, algorithm.parameterDefinition(details.outputName).description())
            details.postProcessor().postProcessLayer(layer, context, feedback)
            layers[files[details.outputName]] = layer
    return layers


def draw_map(extent: tuple[int, ...], panels: list[list[core.QgsMapLayer]]) -> None:
    area, width = core.QgsRectangle(*extent), 640 if len(panels) == 1 else 350
    size = QSize(width, round(width * area.height() / area.width()))
    picture = QImage((width + 10) * len(panels) + 230, max(size.height(), 400), QImage.Format_RGB32)
    picture.fill(QColor("white"))
    painter = QPainter(picture)
    for number, layers in enumerate(panels):
        settings = core.QgsMapSettings()
        settings.setLayers(layers)
        settings.setDestinationCrs(layers[-1].crs())
        settings.setOutputSize(size)
        settings.setExtent(area)
        job = core.QgsMapRendererSequentialJob(settings)
        job.start()
        job.waitForFinished()
        painter.drawImage((width + 10) * number, 0, job.renderedImage())
    tree = core.QgsLayerTree()
    for layer in panels[0]:
        node = tree.addLayer(layer)
        if unit := layer.customProperty("spatial_potential/legend"):
            core.QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, 0, unit)
    model, legend = core.QgsLayerTreeModel(tree), core.QgsLegendSettings()
    for part in core.QgsLegendStyle.Subgroup, core.QgsLegendStyle.SymbolLabel:
        style = legend.style(part)
        font = style.font()
        font.setPointSize(9)
        style.setFont(font)
        legend.setStyle(part, style)
    painter.setRenderHint(QPainter.Antialiasing)
    painter.translate((width + 10) * len(panels), 0)
    context = core.QgsRenderContext.fromQPainter(painter)
    painter.scale(context.scaleFactor(), context.scaleFactor())
    core.QgsLegendRenderer(model, legend).drawLegend(context)
    painter.end()
    picture.save("picture.png")


def draw_report(file: str, part: str) -> None:
    page = Path(file).read_text(encoding="utf-8")
    Path("part.html").write_text(page[: page.index("<h1")] + re.findall(part, page, re.S)[0], encoding="utf-8")
    options = ["--headless", "--no-sandbox", "--hide-scrollbars", "--user-data-dir=browser", "--window-size=880,1400"]
    subprocess.run(["chromium", *options, "--screenshot=picture.png", "part.html"], check=True, capture_output=True)


def keep(name: str) -> None:
    whole = Image.open("picture.png").convert("RGB")
    bottom = min(ImageOps.invert(whole).getbbox()[3] + 10, whole.height)
    small = whole.crop((0, 0, whole.width, bottom)).quantize(255, Image.FASTOCTREE)
    small.save(ROOT / "docs/images" / f"{name}.png", optimize=True)


def draw_pictures() -> None:
    layers = {file: layer for page in PAGES for line in commands(page) for file, layer in follow(line).items()}
    for name, (extent, panels) in MAPS.items():
        draw_map(extent, [[layers[file] for file in panel] for panel in panels])
        keep(name)
    for name, report in REPORTS.items():
        draw_report(*report)
        keep(name)


if __name__ == "__main__":
    os.environ.update(QT_QPA_PLATFORM="offscreen", GDAL_PAM_ENABLED="NO")
    application = core.QgsApplication([], True)
    application.initQgis()
    application.processingRegistry().addProvider(QgsNativeAlgorithms())
    sys.path.insert(0, str(ROOT / "build" / "plugins"))
    plugin = importlib.import_module("spatial_potential").classFactory(None)
    plugin.initProcessing()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        draw_pictures()
    plugin.unload()

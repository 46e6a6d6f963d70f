"""Runs inside the QGIS desktop (qgis --code) and uses the plugin as a person would.

It leaves screenshots and result.json in the folder named by DESKTOP_OUTPUT.
"""

import json
import os
import time
import traceback
from pathlib import Path

import processing
import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
)
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QAction

OUT = Path(os.environ["DESKTOP_OUTPUT"])
PLUGIN = "spatial_potential"
iface, project = qgis.utils.iface, QgsProject.instance()
seen = {}


def wait(condition=lambda: True, at_least=0.3):
    start = time.monotonic()
    while time.monotonic() < start + at_least or not condition():
        assert time.monotonic() < start + 120
        QgsApplication.processEvents()
        time.sleep(0.01)


def photograph(name, widget=None):
    wait(lambda: not iface.mapCanvas().isDrawing(), 0.3 if widget else 1)
    (widget or iface.mainWindow()).grab().save(str(OUT / f"{name}.png"))


def layer(name):
    return project.mapLayersByName(name)[-1]


def algorithms():
    provider = QgsApplication.processingRegistry().providerById("potential")
    return [algorithm.id() for algorithm in provider.algorithms()] if provider else []


def run_dialog(name, parameters, loaded=(), cancel=False):
    outputs = {key: QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project) for key in loaded}
    dialog = processing.createAlgorithmDialog(f"potential:{name}", {**parameters, **outputs})
    dialog.show()
    dialog.runButton().click()
    if cancel:
        wait(at_least=1)
        dialog.cancelButton().click()
    wait(lambda: QgsApplication.taskManager().countActiveTasks() == 0 and dialog.runButton().isEnabled())
    photograph(f"log-{name}{'-cancelled' if cancel else ''}", dialog)
    results = dialog.results()
    dialog.close()
    return results


def show_only(*names):
    root = project.layerTreeRoot()
    for node in root.findLayers():
        node.setItemVisibilityChecked(node.name() in names)
        node.setExpanded(node.name() in names)
    order = [layer(name) for name in names]
    root.setCustomLayerOrder(order + [other for other in root.layerOrder() if other not in order])
    root.setHasCustomLayerOrder(True)


def session():
    iface.mainWindow().resize(1400, 950)
    qgis.utils.loadPlugin(PLUGIN)
    qgis.utils.startPlugin(PLUGIN)
    seen["algorithms"] = algorithms()
    iface.mainWindow().findChild(QAction, "spatialPotentialExample").trigger()
    photograph("town")
    for name in algorithms():
        dialog = processing.createAlgorithmDialog(name)
        dialog.resize(950, 850)
        dialog.show()
        photograph("dialog-" + name.split(":")[1].replace(" ", "_"), dialog)
        dialog.close()

    outlets, rasters = layer("Outlets"), [layer("Population density").id(), layer("Closeness to streets").id()]
    data, mask = {"INPUT": outlets, "FIELD": "sales", "COVARIATES": rasters}, {"MASK": layer("Town boundary")}
    run_dialog("estimate", {**data, **mask}, ["OUTPUT_POTENTIAL", "OUTPUT_CONDITIONAL", "OUTPUT_CONDITIONAL_SD"])
    show_only("Outlets", "Conditional potential")
    photograph("conditional")

    model = str(OUT / "model.json")
    run_dialog(
        "fit",
        {**data, "OWNER_FIELD": "chain", "OUTPUT_MODEL": model, "OUTPUT_HTML_FILE": str(OUT / "report.html")},
        ["OUTPUT_OUTLETS"],
    )
    study = {"MODEL": model, "COVARIATES": rasters, "OWNER": "North"}
    run_dialog("bestsites", {**study, **mask}, ["OUTPUT", "OUTPUT_TRANSFERS"])
    show_only("Best sites", "Sales taken from others", "Outlets' performance", "Conditional potential")
    photograph("plan")

    run_dialog("bestclosures", study, ["OUTPUT", "OUTPUT_TRANSFERS"])
    show_only("Outlets to close", "Sales passed on", "Outlets", "Town boundary")
    photograph("closures")

    outlets.selectByIds([3, 4])
    run_dialog("scenario", {**study, "CLOSE": QgsProcessingFeatureSourceDefinition(outlets.id(), True)}, ["OUTPUT"])
    seen["closed"] = sorted(
        f["outlet"] for f in layer("Outlets before and after").getFeatures() if f["status"] == "closed"
    )
    show_only("Outlets before and after", "Uncertainty of the conditional potential (SD)")
    photograph("scenario")
    seen["renderers"] = {each.name(): each.renderer().type() for each in project.mapLayers().values()}

    run_dialog("map", {**study, "PIXEL_SIZE": 0.2, "OUTPUT_CONDITIONAL_SD": str(OUT / "cancelled.tif")}, cancel=True)
    qgis.utils.unloadPlugin(PLUGIN)
    wait()
    seen["unloaded"] = algorithms()
    qgis.utils.loadPlugin(PLUGIN)
    qgis.utils.startPlugin(PLUGIN)
    seen["reloaded"] = processing.run("potential:map", {**study, "PIXEL_SIZE": 100})["OPAQUENESS"]


def main():
    try:
        session()
    except Exception:
        seen["error"] = traceback.format_exc()
    (OUT / "result.json").write_text(json.dumps(seen))
    os._exit(0)  # A normal exit would ask about the unsaved layers.


QTimer.singleShot(500, main)

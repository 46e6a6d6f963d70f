"""Uses the plugin in the desktop as a person would."""

import processing
import qgis.utils
from desktop import OUT, PLUGIN, algorithms, seen, start, wait
from processing.core.ProcessingResults import resultsList
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from processing.modeler.ModelerParametersDialog import ModelerParametersDialog
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingModelAlgorithm,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
)
from qgis.PyQt.QtWidgets import QAction, QDialogButtonBox, QGroupBox, QScrollArea

iface, project = qgis.utils.iface, QgsProject.instance()


def photograph(name, widget=None):
    wait(lambda: not iface.mapCanvas().isDrawing(), 0.2 if widget else 1)
    (widget or iface.mainWindow()).grab().save(str(OUT / f"{name}.png"))


def layer(name):
    return project.mapLayersByName(name)[-1]


def legend():
    return [[node.name(), node.isVisible()] for node in project.layerTreeRoot().findLayers()]


def run_dialog(name, parameters, loaded=(), cancel=False, **files):
    paths = {**dict.fromkeys(loaded, "TEMPORARY_OUTPUT"), **{key: str(OUT / file) for key, file in files.items()}}
    outputs = {key: QgsProcessingOutputLayerDefinition(path, project) for key, path in paths.items()}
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


def look_at_dialogs():
    seen["too wide"], seen["without help"] = [], []
    for name in algorithms():
        dialog = processing.createAlgorithmDialog(name)
        dialog.show()
        for group in dialog.findChildren(QGroupBox):
            group.setProperty("collapsed", False)  # PyQt does not know these boxes by QGIS's class.
        photograph("dialog-" + name.split(":")[1].replace(" ", "_"), dialog)
        if any(area.horizontalScrollBar().isVisible() for area in dialog.findChildren(QScrollArea)):
            seen["too wide"].append(name)
        button = dialog.buttonBox().button(QDialogButtonBox.StandardButton.Help)
        if button is None or not button.isVisible():
            seen["without help"].append(name)
        dialog.close()


def map_and_plan():
    outlets, rasters = layer("Outlets"), [layer("Population density").id(), layer("Closeness to streets").id()]
    data = {"INPUT": outlets, "FIELD": "sales", "COVARIATES": rasters, "MASK": layer("Town boundary")}
    maps = ["OUTPUT_POTENTIAL", "OUTPUT_CONDITIONAL", "OUTPUT_CONDITIONAL_SD"]
    model = run_dialog("estimate", {**data, "OWNER_FIELD": "chain"}, maps)["OUTPUT_MODEL"]
    photograph("conditional")
    node = project.layerTreeRoot().findLayer(layer("Conditional potential: sales"))
    seen["legend title"] = iface.layerTreeView().layerTreeModel().layerLegendNodes(node)[0].data(0)

    # The dialogs offer the model and the trading area, and then the owner.
    run_dialog("bestsites", {"OWNER": "North"}, ["OUTPUT", "OUTPUT_TRANSFERS"])
    run_dialog("bestsites", {"SEED": 1}, ["OUTPUT"], OUTPUT_TRANSFERS="arrows.gpkg")
    photograph("plan")
    seen["legend"], seen["reports"] = legend(), [result.name for result in resultsList.getResults()]
    sites = layer("Best sites: North, 5")
    gain = sites.fields().field("gain")
    seen["gain"] = [gain.alias(), gain.editorWidgetSetup().config()["Precision"]]

    outlets.selectByIds([3, 4])
    run_dialog("scenario", {"CLOSE": QgsProcessingFeatureSourceDefinition(outlets.id(), True)}, ["OUTPUT"])
    changed = layer("Outlets before and after: North, closures")
    seen["closed"] = sorted(f["outlet"] for f in changed.getFeatures() if f["status"] == "closed")
    run_dialog("catchments", {"DEMAND": rasters[0]}, ["OUTPUT", "OUTPUT_SHARE", "OUTPUT_PER_HEAD", "OUTPUT_ZONES"])
    photograph("catchments")
    seen["renderers"] = {each.name(): each.renderer().type() for each in project.mapLayers().values()}
    return model


def write_again():
    seen["written again"] = []
    for pixel, count in (100, 2), (200, 4):
        run_dialog("map", {"PIXEL_SIZE": pixel}, OUTPUT_GAIN="gain.tif")
        run_dialog("bestclosures", {"COUNT": count}, OUTPUT="closures.gpkg")
        raster, points = layer("gain"), layer("closures")
        seen["written again"].append([raster.rasterUnitsPerPixelX(), len(list(points.getFeatures()))])


def choose_an_owner(model):
    dialog = processing.createAlgorithmDialog("potential:bestclosures", {"MODEL": "", "OWNER": None})
    wrappers = dialog.mainWidget().wrappers
    box = wrappers["OWNER"].wrappedWidget()
    seen["owners"] = [box.count()]
    wrappers["MODEL"].setParameterValue(model, QgsProcessingContext())
    box.setCurrentIndex(3)
    seen["owners"] += [[box.itemText(k) for k in range(box.count())], dialog.createProcessingParameters()["OWNER"]]
    dialog.close()

    batch = BatchAlgorithmDialog(dialog.algorithm().create(), iface.mainWindow())
    boxes = [
        w.wrappedWidget() for w in batch.mainWidget().wrappers[0] if w and w.parameterDefinition().name() == "OWNER"
    ]
    seen["owners"].append(boxes[0].count())
    batch.close()
    workflow = QgsProcessingModelAlgorithm()
    step = ModelerParametersDialog(dialog.algorithm().create(), workflow)
    seen["owner in a model"] = type(step.widget.widget.wrappers["OWNER"]).__name__


def write_anywhere():
    """What a script may write, a dialog may too."""
    places = ["a.gdb", "b", "c.gpkg|layername=sites", "d.mif"]
    results = [run_dialog("bestclosures", {}, OUTPUT=place)["OUTPUT"] for place in places]
    seen["anywhere"] = [result.removeprefix(f"{OUT}/") for result in results]


def use_a_workflow():
    inputs = {"outlets": layer("Outlets"), "sales": "sales", "owner_field": "chain", "owner": "South"}
    outputs = (
        QgsApplication.processingRegistry().algorithmById("potential:Where to close").destinationParameterDefinitions()
    )
    run_dialog("Where to close", inputs, [output.name() for output in outputs if output.description() == "Closures"])
    seen["workflow"] = [resultsList.getResults()[-1].name, len(project.mapLayersByName("Closures: South, 3"))]


def session():
    iface.mainWindow().resize(1400, 950)
    qgis.utils.loadPlugin(PLUGIN)
    qgis.utils.startPlugin(PLUGIN)
    seen["algorithms"] = algorithms()
    iface.mainWindow().findChild(QAction, "spatialPotentialExample").trigger()
    photograph("town")
    look_at_dialogs()
    model = map_and_plan()
    write_again()
    use_a_workflow()
    write_anywhere()
    choose_an_owner(model)

    run_dialog("map", {"PIXEL_SIZE": 0.2, "OUTPUT_CONDITIONAL_SD": str(OUT / "cancelled.tif")}, cancel=True)
    qgis.utils.unloadPlugin(PLUGIN)
    wait()
    seen["unloaded"] = algorithms()
    qgis.utils.loadPlugin(PLUGIN)
    qgis.utils.startPlugin(PLUGIN)
    seen["reloaded"] = processing.run("potential:map", {"MODEL": model, "PIXEL_SIZE": 100})["OPAQUENESS"]


start(session)

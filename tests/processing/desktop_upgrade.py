"""Installs, upgrades and reinstalls the plugin through QGIS's own installer."""

import processing
import pyplugin_installer
import qgis.utils
from desktop import OUT, PLUGIN, algorithms, seen, start, wait
from qgis.core import Qgis, QgsApplication


def install(name):
    pyplugin_installer.instance().installFromZipFile(str(OUT / f"{name}.zip"))
    # This version's installer stops any plugin that it upgrades, and then reloads only those that are running.
    if Qgis.QGIS_VERSION.startswith("3.34.3-"):
        qgis.utils.startPlugin(PLUGIN)
    wait()
    town = processing.run("potential:simulate", {"OUTPUT": "TEMPORARY_OUTPUT"})["OUTPUT"]
    assert processing.run("potential:fit", {"INPUT": town, "FIELD": "sales"})["OUTLETS"] == 75
    seen.setdefault("names", []).append(
        QgsApplication.processingRegistry().algorithmById("potential:fit").displayName()
    )


def upgrade_under_dialogs():
    """One is running, and the others are run afterwards."""
    town = {"OUTPUT": str(OUT / "town.gpkg")}
    running = processing.createAlgorithmDialog("potential:simulate", {"COUNT": 20_000})
    waiting = processing.createAlgorithmDialog("potential:simulate", town)
    workflow = processing.createAlgorithmDialog("potential:Where to close")
    running.show(), waiting.show(), workflow.show()
    running.runButton().click()
    install("new")
    waiting.runButton().click()
    wait(lambda: running.results() and waiting.results())
    seen["left open"] = [dialog.algorithm().id() for dialog in (running, waiting, workflow)]


def session():
    for name in "old", "old":
        install(name)
    upgrade_under_dialogs()
    pyplugin_installer.instance().uninstallPlugin(PLUGIN, quiet=True)
    seen["uninstalled"] = algorithms()
    install("newer")


start(session)

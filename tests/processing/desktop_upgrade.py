"""Installs, upgrades and reinstalls the plugin through QGIS's own installer."""

import processing
import pyplugin_installer
from desktop import OUT, PLUGIN, algorithms, seen, start, wait
from qgis.core import QgsApplication


def install(name):
    pyplugin_installer.instance().installFromZipFile(str(OUT / f"{name}.zip"))
    wait()
    town = processing.run("potential:simulate", {"OUTPUT": "TEMPORARY_OUTPUT"})["OUTPUT"]
    assert processing.run("potential:fit", {"INPUT": town, "FIELD": "sales"})["OUTLETS"] == 75
    seen.setdefault("names", []).append(
        QgsApplication.processingRegistry().algorithmById("potential:fit").displayName()
    )


def session():
    for name in "old", "old", "new":
        install(name)
    pyplugin_installer.instance().uninstallPlugin(PLUGIN, quiet=True)
    seen["uninstalled"] = algorithms()
    install("newer")


start(session)

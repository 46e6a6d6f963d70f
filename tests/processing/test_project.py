"""What a run does to the open project, and what it leaves alone."""

import sys

import pytest
from harness import Feedback, plain, run
from osgeo import gdal
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)


@pytest.fixture
def project():
    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture
def load(town, project, monkeypatch):
    """Runs `closeness` and loads its result, as a dialog does. Returns the result's node."""
    monkeypatch.syspath_prepend(f"{sys.prefix}/share/qgis/python/plugins")
    from processing.core.ProcessingConfig import ProcessingConfig
    from processing.gui.Postprocessing import handleAlgorithmResults

    ProcessingConfig.initialize()

    def run_and_load(group=""):
        ProcessingConfig.setSettingValue(ProcessingConfig.RESULTS_GROUP_NAME, group)
        context, output = QgsProcessingContext(), QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project)
        context.setProject(project)
        path = run("closeness", context=context, INPUT=town.outlets, PIXEL_SIZE=200, OUTPUT=output)["OUTPUT"]
        handleAlgorithmResults(
            QgsApplication.processingRegistry().algorithmById("potential:closeness"), context, Feedback()
        )
        return next(node for node in project.layerTreeRoot().findLayers() if node.layer().source() == path)

    yield run_and_load
    ProcessingConfig.setSettingValue(ProcessingConfig.RESULTS_GROUP_NAME, "")


def test_a_table_leaves_the_files_other_layers_alone(town, project, tmp_path):
    path = tmp_path / "data.gpkg"
    gdal.VectorTranslate(str(path), str(town.outlets), layerName="outlets")
    gdal.VectorTranslate(str(path), str(town.outlets), layerName="result", accessMode="update", where="fid <= 3")
    first, named, result = project.addMapLayers(
        [QgsVectorLayer(f"{path}{table}") for table in ("", "|layername=outlets", "|layername=result")]
    )
    for layer in first, named:
        layer.setCrs(QgsCoordinateReferenceSystem("EPSG:25832"))
        layer.selectByIds([2, 5])
    context = QgsProcessingContext()
    context.setProject(project)
    town.fit(context=context, OUTPUT_OUTLETS=f"{path}|layername=result")
    assert [(each.crs().authid(), each.selectedFeatureCount()) for each in (first, named)] == [("EPSG:25832", 2)] * 2
    assert result.featureCount() == 75 and "loo_z" in result.fields().names()


@pytest.mark.parametrize("kind", ["plain", "mutually exclusive", "embedded"])
def test_a_result_joins_only_a_plain_group(town, project, load, kind):
    outer = project.layerTreeRoot().addGroup("Maps")
    outer.addLayer(project.addMapLayer(QgsVectorLayer(plain(town.outlets)), False))
    inner = outer.addGroup("Inner")
    inner.addLayer(project.addMapLayer(QgsVectorLayer(plain(town.outlets)), False))
    cover = inner.addLayer(project.addMapLayer(QgsRasterLayer(plain(town.rasters[0])), False))
    outer.setIsMutuallyExclusive(kind == "mutually exclusive", 1)
    outer.setCustomProperty("embedded", int(kind == "embedded"))
    node = load()
    assert node.parent() is (inner if kind == "plain" else project.layerTreeRoot())
    order = project.layerTreeRoot().findLayers()
    assert order.index(node) < order.index(cover) and node.isVisible() and cover.isVisible()


def test_results_go_to_the_group_that_processing_is_set_to(town, project, load):
    project.addMapLayer(QgsRasterLayer(plain(town.rasters[0])))
    first, second = load("Results"), load("Results")
    assert project.layerTreeRoot().findGroup("Results").children() == [second, first]

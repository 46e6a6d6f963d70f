"""An output goes where it was asked to, whole, and never at the cost of other data."""

import os
import sqlite3
import stat
from urllib.parse import quote


import numpy as np
import pytest
from harness import Feedback, box, delimited, fails, read_raster, read_table, run, write_layer
from osgeo import gdal, ogr
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsVectorLayerJoinInfo,
)


def table(path, name):
    return f"ogr:dbname='{path}' table=\"{name}\" (geom)"


def counts(path):
    source = ogr.Open(str(path))
    source.GetLayerByName("b")  # Until it is asked for, the SQLite driver hides a table without geometry.
    return {layer.GetName(): layer.GetFeatureCount() for layer in source}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def project(town, tmp_path):
    """A GeoPackage with the outlets, an older result and a raster."""
    path = tmp_path / "project.gpkg"
    gdal.Translate(str(path), str(town.rasters[0]), creationOptions=["RASTER_TABLE=people"])
    gdal.VectorTranslate(str(path), str(town.outlets), layerName="outlets", accessMode="update")
    gdal.VectorTranslate(str(path), str(town.outlets), layerName="old", accessMode="update", where="fid <= 3")
    return path


@pytest.fixture
def forecast(town, model):
    return lambda output, sites=town.outlets, **more: run("predict", **model, INPUT=sites, OUTPUT=output, **more)


@pytest.mark.parametrize("layer", ["|layername=outlets", "|layerid=0", ""])
@pytest.mark.parametrize("name", ["outlets", "OUTLETS"])
def test_an_input_table_is_not_replaced(town, project, layer, name):
    with fails("reads that table"):
        town.fit(INPUT=f"{project}{layer}", OUTPUT_PARAMETERS=table(project, name))
    assert counts(project) == {"outlets": 75, "old": 3}


def test_other_tables_of_an_input_may_be_written(town, project):
    result = town.fit(
        INPUT=f"{project}|layername=outlets",
        COVARIATES=[f"GPKG:{project}:people"],
        OUTPUT_OUTLETS=table(project, "old"),
        OUTPUT_PARAMETERS=f"{project}|layername=new",
    )
    assert counts(project) == {"outlets": 75, "old": 75, "new": 8}
    assert QgsVectorLayer(result["OUTPUT_OUTLETS"]).featureCount() == 75
    assert np.array_equal(read_raster(f"GPKG:{project}:people"), read_raster(town.rasters[0]), equal_nan=True)


def test_rasters_in_a_geopackage_are_not_lost(town, project):
    with fails("already reads"):
        town.fit(COVARIATES=[f"GPKG:{project}:people"], OUTPUT_OUTLETS=project)
    with fails("OUTPUT_OUTLETS"):
        town.fit(FIELD="turnover", OUTPUT_OUTLETS=table(project, "people"))
    assert np.array_equal(read_raster(f"GPKG:{project}:people"), read_raster(town.rasters[0]), equal_nan=True)


def test_no_part_of_an_input_is_replaced(town, tmp_path):
    gdal.VectorTranslate(str(tmp_path / "shops.shp"), str(town.outlets))
    gdal.Translate(str(tmp_path / "tile.tif"), str(town.rasters[0]))
    gdal.BuildVRT(str(tmp_path / "inner.vrt"), str(tmp_path / "tile.tif"))
    gdal.BuildVRT(str(tmp_path / "mosaic.vrt"), str(tmp_path / "inner.vrt"))
    (tmp_path / "link.tif").symlink_to(tmp_path / "tile.tif")
    inputs = {"INPUT": tmp_path / "shops.shp", "FIELD": "sales", "COVARIATES": [tmp_path / "mosaic.vrt"]}
    run("fit", **inputs)
    before = contents(tmp_path)
    for name, lost in (("shops.bil", "shops.prj"), ("tile.tif", "tile.tif"), ("link.tif", "tile.tif")):
        with fails(f"already reads .*{lost}"):
            run("estimate", **inputs, OUTPUT_POTENTIAL=tmp_path / name)
    with fails("already reads"):
        run("fit", **inputs, OUTPUT_PARAMETERS=tmp_path / "shops.dbf")
    with fails("already reads"):
        run("closeness", INPUT=town.outlets, EXTENT=tmp_path / "tile.tif", OUTPUT=tmp_path / "tile.tif")
    assert contents(tmp_path) == before


def test_a_joined_table_is_an_input(town, tmp_path):
    (tmp_path / "sales.csv").write_text("id,extra\n1,2\n")
    outlets, joined = QgsVectorLayer(str(town.outlets)), QgsVectorLayer(str(tmp_path / "sales.csv"))
    join = QgsVectorLayerJoinInfo()
    join.setJoinLayer(joined), join.setJoinFieldName("id"), join.setTargetFieldName("id")
    assert outlets.addJoin(join)
    with fails("already reads"):
        town.fit(INPUT=outlets, OUTPUT_PARAMETERS=tmp_path / "sales.csv")


def test_what_a_view_or_a_query_reads_is_an_input(town, project):
    with sqlite3.connect(project) as database:
        database.executescript(
            "create view open_shops as select * from outlets;"
            "insert into gpkg_contents (table_name, data_type, srs_id) values ('open_shops', 'features', 32632);"
            "insert into gpkg_geometry_columns values ('open_shops', 'geom', 'POINT', 32632, 0, 0);"
        )
    query = f"?layer=ogr:{quote(f'{project}|layername=outlets', safe='')}:a&query=select * from a"
    for layer in (f"{project}|layername=open_shops", QgsVectorLayer(query, "query", "virtual")):
        with fails("reads that table"):
            town.fit(INPUT=layer, OUTPUT_PARAMETERS=table(project, "outlets"))
    town.fit(INPUT=f"{project}|layername=open_shops", OUTPUT_OUTLETS=table(project, "old"))


def test_another_datasets_sidecar_is_not_replaced(town, tmp_path):
    gdal.VectorTranslate(str(tmp_path / "n.shp"), str(town.outlets), dstSRS="EPSG:4326")
    with fails('n.prj", which is part of'):
        run("closeness", INPUT=town.outlets, OUTPUT=tmp_path / "n.asc")


def test_a_workflow_guards_the_inputs_of_all_its_steps(town, project):
    inputs = {"outlets": f"{project}|layername=outlets", "sales": "sales", "area": town.boundary}
    workflow = QgsApplication.processingRegistry().algorithmById("potential:Where to open next")
    for parameter in workflow.parameterDefinitions():
        if parameter.type() == "source":
            inputs.setdefault(parameter.name(), town.boundary)
    with fails("already reads"):
        run(workflow.id(), **inputs, **{"plan:Sites": project})


def test_outputs_that_share_a_file(town, tmp_path):
    path = tmp_path / "o.gpkg"
    for parameters, outlets in (
        (path, table(path, "a")),
        (table(path, "a"), path),
        (table(path, "a"), table(path, "A")),
    ):
        with fails("goes there too"):
            town.fit(OUTPUT_PARAMETERS=parameters, OUTPUT_OUTLETS=outlets)
    assert list(tmp_path.iterdir()) == []
    town.fit(OUTPUT_PARAMETERS=table(path, "a"), OUTPUT_OUTLETS=table(path, "b"))
    # The base level, two variances, two ranges, the strength, the shape and two rasters.
    assert counts(path) == {"a": 9, "b": 75}


def test_a_late_failure_undoes_the_other_outputs(town, project, tmp_path):
    """A folder appears during the fit, where the last file is to go."""

    class Obstruct(Feedback):
        def pushInfo(self, text):
            (tmp_path / "p.dbf").mkdir(exist_ok=True)

    (tmp_path / "m.json").write_text("precious")
    with fails("folder is in the way"):
        town.fit(
            feedback=Obstruct(),
            OUTPUT_MODEL=tmp_path / "m.json",
            OUTPUT_OUTLETS=tmp_path / "p.shp",
            OUTPUT_PARAMETERS=table(project, "old"),
        )
    assert counts(project) == {"outlets": 75, "old": 3}
    assert (tmp_path / "m.json").read_text() == "precious"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["m.json", "p.dbf", "project.gpkg"]


def test_cancelling_keeps_the_old_table(town, project):
    class CancelAtTheEnd(Feedback):
        def pushInfo(self, text):
            if "These maps" in text:
                self.cancel()

    with fails("Nothing was written"):
        town.fit(feedback=CancelAtTheEnd(), OUTPUT_OUTLETS=table(project, "old"))
    assert counts(project)["old"] == 3


@pytest.mark.parametrize("ending", ["gpkg", "sqlite", "gdb"])
def test_a_failed_run_keeps_the_table_that_it_would_replace(town, tmp_path, ending):
    path = tmp_path / f"data.{ending}"
    town.fit(OUTPUT_OUTLETS=table(path, "a"), OUTPUT_PARAMETERS=table(path, "b"))
    with fails("turnover"):
        town.fit(FIELD="turnover", OUTPUT_OUTLETS=table(path, "b"), OUTPUT_PARAMETERS=table(path, "a"))
    assert counts(path) == {"a": 75, "b": 9}
    town.fit(OUTPUT_OUTLETS=table(path, "b"))
    assert counts(path) == {"a": 75, "b": 75}
    assert [file.name for file in tmp_path.iterdir()] == [path.name]


def test_a_table_is_replaced_under_an_open_layer(project, forecast):
    shown = QgsVectorLayer(f"{project}|layername=outlets")
    forecast(table(project, "old"), shown)
    assert len(list(shown.getFeatures())) == 75
    with sqlite3.connect(project) as database:
        assert database.execute("select count(cond) from old").fetchone() == (75,)


def test_every_format_offered_holds_the_forecasts(town, tmp_path, forecast):
    expected = read_table(forecast(tmp_path / "right.gpkg")["OUTPUT"])["cond"]
    offered = QgsApplication.processingRegistry().providerById("potential").supportedOutputVectorLayerExtensions()
    for name in [f"as_{ending}.{ending}" for ending in offered] + ["sites", "S.SHP", "sites.gdb"]:
        for _ in range(2):
            path = forecast(tmp_path / name)["OUTPUT"]
        assert os.path.basename(path).lower() == {"sites": "sites.gpkg"}.get(name, name.lower())
        found = read_table(path)
        assert np.sort(found["cond"].astype(float)) == pytest.approx(np.sort(expected)), name
        places = np.c_[found["x"], found["y"]].astype(float) if "x" in found else found["xy"]
        if not name.endswith(("kml", "geojsonl")):  # Those are in degrees.
            assert np.sort(places, axis=0) == pytest.approx(np.sort(town.xy, axis=0), abs=0.02), name


def test_every_format_offered_holds_a_masked_raster(town, tmp_path):
    west, south = town.xy.min(axis=0)
    triangle = f"POLYGON (({west} {south}, {west + 3000} {south}, {west} {south + 3000}, {west} {south}))"
    inputs = {"INPUT": town.outlets, "MASK": write_layer(tmp_path / "m.gpkg", [triangle]), "PIXEL_SIZE": 100}
    expected = read_raster(run("closeness", **inputs, OUTPUT=tmp_path / "right")["OUTPUT"])
    offered = QgsApplication.processingRegistry().providerById("potential").supportedOutputRasterLayerExtensions()
    for ending in offered:
        layer = QgsRasterLayer(run("closeness", **inputs, OUTPUT=tmp_path / f"as_{ending}.{ending}")["OUTPUT"])
        found = layer.dataProvider().bandStatistics(1)
        assert (found.minimumValue, found.mean) == pytest.approx((np.nanmin(expected), np.nanmean(expected))), ending


@pytest.mark.parametrize(
    "output,name", [("OUTPUT_POTENTIAL", "o.png"), ("OUTPUT_POTENTIAL", "o.vrt"), ("OUTPUT_OUTLETS", "o.gpx")]
)
def test_a_format_is_refused_before_the_work(town, tmp_path, output, name):
    with fails(output) as error:
        run("fit" if "gpx" in name else "estimate", **{**town.inputs, "FIELD": "turnover", output: tmp_path / name})
    assert "disk" not in str(error.value)
    assert list(tmp_path.iterdir()) == []


def test_text_files_keep_their_own_coordinates_and_show_lines(town, model, tmp_path, forecast):
    x, y = town.xy[0]
    (tmp_path / "s.csv").write_text(f"X,Y\n{x},{y}\n")
    found = read_table(forecast(tmp_path / "o.csv", delimited(tmp_path / "s.csv", 32632, "X", "Y"))["OUTPUT"])
    assert (float(found["X"][0]), "in_x" in found) == (x, False)
    stale = write_layer(tmp_path / "s.gpkg", [(x, y)], x=[1], y=[2])
    found = read_table(forecast(tmp_path / "o.csv", stale)["OUTPUT"])
    assert (float(found["x"][0]), float(found["in_x"][0])) == (x, 1)
    run("bestsites", **model, COUNT=1, PIXEL_SIZE=200, OUTPUT_TRANSFERS=tmp_path / "t.csv")
    assert "LineString (" in (tmp_path / "t.csv").read_text()


@pytest.mark.parametrize("ending", ["gpkg", "sqlite", "shp"])
@pytest.mark.parametrize(
    "fields,values",
    [("fid:string", ["a"]), ("fid:integer", [1007]), ("geom:string", ["a"]), ("t:string&field=T:string", ["a", "b"])],
)
def test_fields_that_clash_keep_their_values(town, tmp_path, forecast, ending, fields, values):
    sites = QgsVectorLayer(f"Point?crs=EPSG:32632&field={fields}", "sites", "memory")
    site = QgsFeature(sites.fields())
    site.setAttributes(values)
    site.setGeometry(QgsGeometry.fromWkt("POINT ({} {})".format(*town.xy[0])))
    sites.dataProvider().addFeature(site)
    found = read_table(forecast(tmp_path / f"o.{ending}", sites)["OUTPUT"])
    assert [column[0] for column in found.values()][: len(values)] == values


def test_a_replaced_file_keeps_its_permissions_and_loses_its_sidecars(town, tmp_path):
    path = tmp_path / "o.tif"
    gdal.Translate(str(path), str(town.rasters[0]), creationOptions=["TFW=YES", "PROFILE=BASELINE"])
    old = gdal.Open(str(path))
    old.CreateMaskBand(gdal.GMF_PER_DATASET)
    old.BuildOverviews("NEAREST", [2])
    del old
    (tmp_path / "o.qml").write_text("a style of the user's")
    path.chmod(0o640)
    run("closeness", INPUT=town.outlets, OUTPUT=path)
    assert sorted(file.name for file in tmp_path.iterdir()) == ["o.qml", "o.tif"]
    assert stat.S_IMODE(path.stat().st_mode) == 0o640


def test_results_load_by_the_name_that_they_got(town, project, tmp_path):
    context, opened = QgsProcessingContext(), QgsProject()
    result = town.fit(
        context=context,
        OUTPUT_OUTLETS=QgsProcessingOutputLayerDefinition(table(project, "new"), opened),
        OUTPUT_PARAMETERS=QgsProcessingOutputLayerDefinition(str(tmp_path / "p"), opened),
    )
    assert set(context.layersToLoadOnCompletion()) == {result["OUTPUT_OUTLETS"], str(tmp_path / "p.gpkg")}


def test_an_extent_from_a_filtered_layer_keeps_its_crs(town, tmp_path):
    area = write_layer(tmp_path / "a.gpkg", [box(9, 45.15, 9.03, 45.18)], 4326, k=[1])
    for name, extent in (("a.tif", area), ("b.tif", f"{area}|subset=k IN (1,2,3,4)")):
        run("closeness", INPUT=town.outlets, EXTENT=extent, PIXEL_SIZE=100, OUTPUT=tmp_path / name)
    assert np.array_equal(read_raster(tmp_path / "a.tif"), read_raster(tmp_path / "b.tif"))

"""Which layer and which outlet a model means. A model file may come from anyone."""

import http.server
import json
import multiprocessing
import os
import shutil
import sqlite3

import numpy as np
import pytest
from harness import Failed, Town, fails, read_table, run, write_layer
from osgeo import gdal
from pytest import approx


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("remembered")
    town = Town(folder, OUTPUT_STREETS=folder / "streets.gpkg")
    town.fit(STREETS=folder / "streets.gpkg", OUTPUT_MODEL=folder / "m.json")
    town.site = write_layer(folder / "site.gpkg", [(502_000, 5_002_000)])
    return town


def forecast(fitted, model, **more):
    run("predict", INPUT=fitted.site, MODEL=model, OUTPUT=model.with_name("forecast.gpkg"), **more)
    return read_table(model.with_name("forecast.gpkg"))["cond"][0]


def received(fitted, folder, layer, file, table=""):
    """A copy of the model that names this file in the folder as its first raster, or as its streets."""
    model = json.loads((fitted.folder / "m.json").read_text())
    source = model["provenance"]["rasters"][0] if layer == "raster" else model["provenance"]["streets"]["layer"]
    source.update(file=file, relative_file=file, table=table)
    (folder / "m.json").write_text(json.dumps(model))
    return folder / "m.json"


@pytest.fixture
def mock(tmp_path, monkeypatch):
    """A server of this test's own, in another process since GDAL may hold Python's lock. It logs each request."""
    log = tmp_path / "requests"

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            log.write_text(self.path)
            self.send_error(404)

        do_HEAD = do_GET

    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        process = multiprocessing.get_context("fork").Process(target=server.serve_forever, daemon=True)
        process.start()
        yield f"http://127.0.0.1:{server.server_port}", log
        process.kill()
        process.join()


def raster_vrt(url):
    return (
        "<VRTDataset rasterXSize='200' rasterYSize='200'><GeoTransform>500000,20,0,5004000,0,-20</GeoTransform>"
        "<Metadata><MDI key='INTERNAL_MASK_FLAGS_1'>2</MDI></Metadata><VRTRasterBand dataType='Byte' band='1'>"
        f"<SimpleSource><SourceFilename>/vsicurl/{url}/a.tif</SourceFilename></SimpleSource>"
        "</VRTRasterBand></VRTDataset>"
    )


@pytest.mark.parametrize("form", ["raster", "mask", "overviews", "table", "list", "streets", "crs", "virtual table"])
def test_a_model_makes_no_request(fitted, mock, tmp_path, form):
    (url, log), raster, streets = mock, tmp_path / "a.tif", tmp_path / "a.gpkg"
    shutil.copy(fitted.rasters[0], raster)
    named = ("raster", raster.name)
    if form in ("raster", "mask"):
        (raster if form == "raster" else tmp_path / "a.tif.MSK").write_text(raster_vrt(url))
    elif form == "overviews":
        item = f"<Metadata domain='OVERVIEWS'><MDI key='OVERVIEW_FILE'>/vsicurl/{url}/a.ovr</MDI></Metadata>"
        (tmp_path / "a.tif.aux.xml").write_text(f"<PAMDataset>{item}</PAMDataset>")
    elif form in ("table", "list"):
        gdal.Translate(str(streets), str(raster))
        named = ("raster", streets.name, raster_vrt(url) if form == "table" else f"a;/vsicurl/{url}/a.tif")
    elif form == "streets":
        layer = f"<OGRVRTLayer name='a'><SrcDataSource>/vsicurl/{url}/a.gpkg</SrcDataSource></OGRVRTLayer>"
        streets.write_text(f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>")
        named = ("streets", streets.name)
    elif form == "crs":
        crs = {"type": "link", "properties": {"href": f"{url}/crs"}}
        (tmp_path / "a.geojson").write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": []}))
        named = ("streets", "a.geojson")
    else:
        shutil.copy(fitted.folder / "streets.gpkg", streets)
        with sqlite3.connect(streets) as database:
            database.execute("PRAGMA writable_schema = ON")
            sql = f"CREATE VIRTUAL TABLE far USING VirtualOGR('/vsicurl/{url}/a.gpkg')"
            database.execute("INSERT INTO sqlite_master VALUES ('table', 'far', 'far', 0, ?)", [sql])
            database.execute("INSERT INTO gpkg_contents (table_name, data_type) VALUES ('far', 'attributes')")
        named = ("streets", streets.name, "far")
    with pytest.raises(Failed):
        forecast(fitted, received(fitted, tmp_path, *named))
    assert not log.exists()


def test_plain_formats_are_found_and_others_can_be_given(fitted, tmp_path):
    expected = forecast(fitted, fitted.folder / "m.json")
    for name in "a.shp", "a.geojson", "a.fgb":
        gdal.VectorTranslate(str(tmp_path / name), str(fitted.folder / "streets.gpkg"))
        assert forecast(fitted, received(fitted, tmp_path, "streets", name)) == approx(expected, rel=1e-3)
    for name in "b.asc", "b.gpkg", "b.tif", "b.vrt":
        gdal.Translate(str(tmp_path / name), str(fitted.rasters[0]))
    gdal.Open(str(tmp_path / "b.tif")).BuildOverviews("AVERAGE", [2])
    for name, table in ("b.asc", ""), ("b.gpkg", "b"), ("b.tif", ""):
        assert forecast(fitted, received(fitted, tmp_path, "raster", name, table)) == approx(expected, rel=1e-3)
    with fails("Give them as COVARIATES.*VRT"):
        forecast(fitted, received(fitted, tmp_path, "raster", "b.vrt"))
    assert forecast(fitted, tmp_path / "m.json", COVARIATES=[tmp_path / "b.vrt", fitted.rasters[1]]) == approx(expected)


def test_a_table_given_by_its_number_is_remembered(fitted, tmp_path):
    city = str(tmp_path / "city.gpkg")
    gdal.VectorTranslate(city, str(fitted.folder / "streets.gpkg"), layerName="railways", limit=1)
    gdal.VectorTranslate(city, str(fitted.folder / "streets.gpkg"), layerName="streets", accessMode="update")
    fitted.fit(STREETS=f"{city}|layerid=1", OUTPUT_MODEL=tmp_path / "m.json")
    assert forecast(fitted, tmp_path / "m.json") == approx(forecast(fitted, fitted.folder / "m.json"))


def test_only_the_field_that_named_the_outlets_says_which_moves(town, tmp_path):
    numbers, model = np.arange(75.0, 0, -1), tmp_path / "m.json"

    def moved(**fields):
        points = write_layer(tmp_path / f"{len(list(tmp_path.iterdir()))}.gpkg", [town.xy[5] + 50], **fields)
        result = run("scenario", MODEL=model, MOVE=points, OUTPUT=tmp_path / "after.gpkg")
        return list(read_table(tmp_path / "after.gpkg")["status"]).index("moved"), result.warnings

    def fit(**fields):
        town.fit(
            INPUT=write_layer(tmp_path / f"{len(fields)}o.gpkg", town.xy, sales=town.sales, **fields),
            OUTPUT_MODEL=model,
        )

    fit(id=numbers // 2)
    with fails("ID_FIELD"):
        moved(id=[35])
    assert moved(id=[35], outlet=[6])[0] == 5
    fit(id=numbers // 2, code=numbers)
    assert moved(id=[35], code=[70])[0] == 5
    with fails('needs a field "code"'):
        moved(id=[35])

    older = json.loads(model.read_text())
    older["version"], older["provenance"]["id_field"] = 2, ""
    model.write_text(json.dumps(older))
    row, warnings = moved(code=[70])
    assert row == 5 and "does not say which field" in warnings

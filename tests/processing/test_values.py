"""Values and places mean what their owners meant by them."""

import json

import numpy as np
import pytest
from harness import fails, read_raster, read_table, run, run_command, write_layer, write_raster
from options import CovariateForm
from osgeo import gdal
from pytest import approx
from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsProcessingContext, QgsVectorLayer

AREAS = np.random.default_rng(1).uniform(100, 400, 75).round()


def likelihood(result):
    return approx(result["LOG_LIKELIHOOD"], abs=1e-3)


@pytest.fixture
def fit_with(town, tmp_path):
    """Fits with these fields as attributes, and returns the result and a way to forecast."""

    def fit(options={}, **fields):
        layer = write_layer(
            tmp_path / f"{len(list(tmp_path.iterdir()))}.gpkg", town.xy, sales=town.sales * AREAS / 250, **fields
        )
        return town.fit(INPUT=layer, ATTRIBUTES=list(fields), OUTPUT_MODEL=tmp_path / "m.json", **options)

    return fit


@pytest.fixture
def forecast(town, tmp_path):
    def at_one_site(fields={}, ending="gpkg", **options):
        path = write_layer(
            tmp_path / f"{len(list(tmp_path.iterdir()))}.gpkg", [town.xy[0] + 30], **{k: [v] for k, v in fields.items()}
        )
        sites = path.with_suffix(f".{ending}")
        if sites != path:
            gdal.VectorTranslate(str(sites), str(path))
        result = run(
            "predict",
            INPUT=sites,
            MODEL=tmp_path / "m.json",
            COVARIATES=town.rasters,
            OUTPUT=tmp_path / "f.csv",
            **options,
        )
        found = read_table(tmp_path / "f.csv")
        return float(found["cond"][0]), float(found["gain"][0]), result.warnings

    return at_one_site


@pytest.fixture
def density(town):
    return read_raster(town.rasters[0]), gdal.Open(str(town.rasters[0])).GetGeoTransform()


def test_spellings_of_an_owner(town, fit_with, forecast):
    chains = [f"{chain} Café" for chain in town.chains]
    tidy = fit_with({"OWNER_FIELD": "chain"}, chain=chains), forecast(OWNER="North Café")
    spellings = [str.upper, lambda s: s.replace(" ", "  "), lambda s: s.replace("é", "e\u0301"), str, str, str]
    result = fit_with({"OWNER_FIELD": "chain"}, chain=[spellings[k % 6](chain) for k, chain in enumerate(chains)])
    assert result["LOG_LIKELIHOOD"] == likelihood(tidy[0])
    assert "taken as one" in result.warnings
    assert forecast(OWNER="north café") == forecast({"chain": "NORTH CAFÉ"}, OWNER="NORTH CAFÉ") == tidy[1]


@pytest.mark.parametrize("code", [-1, -99, -999, -99999, -666666666, 999999])
def test_codes_in_a_field(fit_with, code):
    blank = fit_with(area=np.r_[[np.nan] * 4, AREAS[4:]])
    coded = fit_with(area=np.r_[[code] * 4, AREAS[4:]])
    assert coded["LOG_LIKELIHOOD"] == likelihood(blank)
    assert f"such as {code}: 4" in coded.warnings


def test_a_word_among_numbers_makes_no_categories(fit_with):
    with fails('"TBC" is not a number'):
        fit_with(area=["TBC", *map(str, AREAS[1:])])


def test_ordinary_values_are_no_codes(fit_with):
    assert "code" not in fit_with(profit=np.r_[-999, 9999, (AREAS[2:] - 250) * 30]).warnings


def test_codes_as_weights(town, tmp_path):
    cells = write_layer(tmp_path / "c.gpkg", town.xy, people=[-666666666, -999999999, *[1000] * 73])
    run("density", INPUT=cells, WEIGHT_FIELD="people", PIXEL_SIZE=100, OUTPUT=tmp_path / "d.tif")
    assert np.nansum(read_raster(tmp_path / "d.tif")) / 100 == approx(73_000, rel=1e-4)


@pytest.mark.parametrize("code", [-9999, -666666666])
def test_codes_in_a_raster(town, density, tmp_path, code):
    values, transform = density
    values[:40] = code
    fits = [
        town.fit(
            COVARIATES=[write_raster(tmp_path / f"{nodata}.tif", values, transform, nodata=nodata)],
            COVARIATE_FORM=CovariateForm.AUTOMATIC,
        )
        for nodata in (float(np.float32(code)), None)
    ]
    assert fits[1]["LOG_LIKELIHOOD"] == likelihood(fits[0])
    assert fits[1].warnings.count("looks like a code") == 1


def test_nodata_as_zero(town, density, tmp_path):
    values, transform = density
    values[values < np.quantile(values, 0.9)] = 0
    maps = []
    for nodata in (None, 0):
        inputs = {"COVARIATES": [write_raster(tmp_path / f"{nodata}.tif", values, transform, nodata=nodata)]}
        town.fit(
            **inputs,
            NODATA_AS_ZERO=nodata == 0,
            COVARIATE_FORM=CovariateForm.AUTOMATIC,
            OUTPUT_MODEL=tmp_path / "m.json",
        )
        run("map", **inputs, MODEL=tmp_path / "m.json", PIXEL_SIZE=100, OUTPUT_POTENTIAL=tmp_path / "p.tif")
        maps.append(read_raster(tmp_path / "p.tif"))
    assert np.array_equal(*maps, equal_nan=True)
    assert np.isnan(maps[1]).any(), "beyond the raster there is still no value"
    with fails("NODATA_AS_ZERO"):
        town.fit(**inputs)


@pytest.mark.parametrize("words", [("no", "yes"), ("FALSE", "TRUE"), (0, 1)])
def test_yes_and_no(fit_with, forecast, words):
    fit_with(large=[words[int(area > 250)] for area in AREAS])
    no, yes = (
        {forecast(NEW_OUTLET=["large", word]) for word in same} for same in (["False", "0", "n"], ["true", "1", "Yes"])
    )
    assert no == {forecast({"large": 0})} and yes == {forecast({"large": "True"})}
    assert yes.pop()[0] > 1.2 * no.pop()[0]


def test_dates_as_an_attribute(fit_with, forecast):
    years = 1700 + AREAS.astype(int)
    fit_with(built=years + 0.5)
    expected = forecast({"built": 2000.5})[0]
    fit_with(built=[f"{year}-07-02" for year in years])
    assert forecast({"built": "2000-07-02"})[0] == approx(expected, rel=1e-3)
    assert forecast(NEW_OUTLET=["built", "2 July 2000"])[0] == approx(expected, rel=1e-3)


def test_names_that_a_shapefile_has_cut(fit_with, forecast):
    fit_with(floor_area_m2=AREAS)
    assert forecast({"floor_area_m2": 120}, "shp") == forecast({"floor_area_m2": 120}) != forecast()
    fit_with(floor_area_m2=AREAS, floor_area_store=AREAS % 17)
    assert "cut short" in forecast({"floor_area_m2": 120}, "shp")[2]


@pytest.mark.parametrize("wkt", [None, 'LOCAL_CS["Undefined Cartesian SRS"]', 'LOCAL_CS["Site plan",UNIT["metre",1]]'])
def test_a_placeholder_is_no_crs(town, clean, tmp_path, wkt):
    path = write_layer(tmp_path / "o.gpkg", town.xy, None, sales=town.sales)
    if wkt:
        path = tmp_path / "local.gpkg"
        gdal.VectorTranslate(str(path), str(tmp_path / "o.gpkg"), dstSRS=wkt, reproject=False)
    result = town.fit(INPUT=path)
    assert result["LOG_LIKELIHOOD"] == likelihood(clean)
    assert "taken as metres" in result.warnings


def test_a_local_crs_in_feet(town, tmp_path):
    layer = QgsVectorLayer(str(write_layer(tmp_path / "o.gpkg", town.xy / 0.3048, sales=town.sales)))
    layer.setCrs(QgsCoordinateReferenceSystem.fromWkt('LOCAL_CS["Site plan",UNIT["foot",0.3048]]'))
    assert town.fit(INPUT=layer, COVARIATES=None)["LOG_LIKELIHOOD"] == likelihood(town.fit(COVARIATES=None))


def test_a_polygon_that_crosses_itself_keeps_its_weight(tmp_path):
    """Two triangles that meet at x = 1100, with areas as 121 to 81. The extent cuts off the tips of the left one."""
    bow = write_layer(tmp_path / "b.gpkg", ["POLYGON ((0 0, 2000 2000, 2000 200, 0 2200, 0 0))"], people=[202])
    run(
        "density",
        INPUT=bow,
        WEIGHT_FIELD="people",
        BANDWIDTH=0,
        EXTENT="550,2500,0,2500",
        PIXEL_SIZE=10,
        OUTPUT=tmp_path / "d.tif",
    )
    assert np.nansum(read_raster(tmp_path / "d.tif")) / 1e4 == approx(81 + 121 / 4, rel=0.02)


def test_an_id_closes_no_outlet_far_from_its_point(town, model, tmp_path):
    def closed(name, place):
        layer = write_layer(tmp_path / name, [place], id=[town.ids[0]])
        found = read_table(run("scenario", **model, CLOSE=layer, OUTPUT=tmp_path / "o.gpkg")["OUTPUT"])
        return list(found["outlet"][found["status"] == "closed"])

    assert closed("drifted.gpkg", town.xy[0] + 10) == [town.ids[0]]
    assert closed("unrelated.gpkg", town.xy[40]) == [town.ids[40]]
    with fails("no outlet of the model"):
        closed("nowhere.gpkg", town.xy[40] + 10)


def test_rasters_that_qgis_reads(town, clean, density, tmp_path):
    values, (west, size, _, north, _, _) = density
    rows, columns = values.shape
    corners = [gdal.GCP(west + size * c, north - size * r, 0, c, r) for c in (0, columns) for r in (0, rows)]
    scaled = write_raster(
        tmp_path / "s.tif", (values - 50) * 1000, density[1], kind=gdal.GDT_Int32, scale=0.001, offset=50
    )
    gdal.Translate(str(tmp_path / "gcp.tif"), str(scaled), GCPs=corners, outputSRS="EPSG:32632")
    for raster in (tmp_path / "gcp.tif", f"{town.rasters[0]}|option:NUM_THREADS=1"):
        assert town.fit(COVARIATES=[raster, town.rasters[1]])["LOG_LIKELIHOOD"] == likelihood(clean)


@pytest.mark.parametrize("code", [32767, 65535])
def test_a_frequent_code_is_one_in_every_part_of_a_raster(town, tmp_path, code):
    # The town fills one block, whose values reach a tenth of the code. The other blocks hold nothing else.
    cells = np.full((200, 800), float(code))
    cells[:, :200] = read_raster(town.rasters[0])
    cells[:60] = code
    place = (500_000, 20, 0, 5_004_000, 0, -20)
    coded = town.fit(COVARIATES=[write_raster(tmp_path / "coded.tif", cells, place)])
    declared = town.fit(COVARIATES=[write_raster(tmp_path / "declared.tif", cells, place, nodata=code)])
    assert np.nanmax(read_raster(town.rasters[0])) > code / 10
    assert coded["LOG_LIKELIHOOD"] == declared["LOG_LIKELIHOOD"] and f"holds {code}" in coded.warnings


@pytest.mark.parametrize(
    "usual,other,is_same",
    [
        *(("Otter's", other, True) for other in ("Otter’s", "Otter´s", "OTTERS")),
        *(("Café Sur", other, True) for other in ("Cafe Sur", "Cafe\u0301-Sur", "Café Sur.")),
        ("H & M, Inc.", "H&M Inc", True),
        *(
            (usual, other, False)
            for usual, other in [("A", "A-"), ("A", "A+"), ("1.5", "15"), ("1-2", "12"), ("か", "が")]
        ),
    ],
)
def test_punctuation_and_accents_make_no_other_owner(town, tmp_path, usual, other, is_same):
    owners = np.where(np.arange(75) % 5 == 0, other, usual).tolist()
    layer = write_layer(tmp_path / "o.gpkg", town.xy, sales=town.sales, chain=owners)
    result = town.fit(INPUT=layer, OWNER_FIELD="chain", OUTPUT_MODEL=tmp_path / "m.json")
    saved = json.loads((tmp_path / "m.json").read_text())["fit"]["outlets"]["owners"]
    assert saved == ([usual] * 75 if is_same else owners) and (f"{other} = {usual}" in result.warnings) == is_same


def test_a_value_past_a_limit_is_told_the_limit(command_line, model):
    with fails("COUNT .* from 1 to 1,000, but is .1001"):
        run_command("bestclosures", MODEL=model["MODEL"], COUNT=1001)
    registry = QgsApplication.processingRegistry()
    for name, values, words in [
        ("simulate", {"SCALE": 7}, "0: Automatic"),
        ("simulate", {"INTERACTION_RANGE": "500m"}, "a plain number from 0"),
        ("Where to close", {"count": 5000}, "to 1,000"),
    ]:
        is_valid, message = registry.createAlgorithmById(f"potential:{name}").checkParameterValues(
            values, QgsProcessingContext()
        )
        assert not is_valid and words in message

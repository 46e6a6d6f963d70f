"""Each messy copy of the town gives the clean result, or a message that names the cause."""


import numpy as np
import pytest
from harness import fails, read_raster, read_table, reproject, run, sample, write_layer, write_raster
from osgeo import gdal
from qgis.core import QgsProcessingContext, QgsProcessingFeatureSourceDefinition, QgsProject, QgsVectorLayer


def same(result, clean, tolerance=1e-3):
    return result["LOG_LIKELIHOOD"] == pytest.approx(clean["LOG_LIKELIHOOD"], abs=tolerance)


@pytest.fixture
def fit_copy(town, tmp_path):
    def fit(places=town.xy, sales=town.sales, epsg=32632, more=None, **options):
        layer = write_layer(
            tmp_path / f"{len(list(tmp_path.iterdir()))}.gpkg", places, epsg, sales=sales, **(more or {})
        )
        return town.fit(INPUT=layer, **options)

    return fit


@pytest.mark.parametrize("blank", ["", "NA", "n/a", "-", None])
def test_missing_volumes_compete(town, clean, fit_copy, blank):
    result = fit_copy(sales=[blank if np.isnan(v) else str(v) for v in town.sales])
    assert same(result, clean)
    assert (result["OUTLETS"], result["OBSERVED"]) == (75, 70)


@pytest.mark.parametrize("pattern,marks", [("{}", ",."), ("{}", ".,"), ("{}", " ,"), ("${}", ",."), ("€ {}", ".,")])
def test_volumes_as_text(town, fit_copy, pattern, marks):
    sales = np.round(town.sales * 100, 1)
    texts = [None if np.isnan(v) else pattern.format(f"{v:,.1f}".translate(str.maketrans(",.", marks))) for v in sales]
    assert same(fit_copy(sales=texts), fit_copy(sales=sales))


def test_unreadable_volumes_are_quoted(fit_copy):
    with fails('"1,234" is ambiguous'):
        fit_copy(sales=["1,234"] + ["900"] * 74)
    with fails('"sales".*"closed" is not a number'):
        fit_copy(sales=["closed"] + ["900"] * 74)


def test_volumes_of_zero(town, fit_copy):
    skewed = np.exp(np.nan_to_num(town.sales, nan=30) / 8)
    few = fit_copy(sales=np.r_[0, -1, skewed[2:]])
    assert (few["FITTED_SCALE"], few["OBSERVED"]) == ("log", 73)
    assert "count as unknown" in few.warnings
    many = fit_copy(sales=np.r_[np.zeros(8), skewed[8:]])
    assert (many["FITTED_SCALE"], many["OBSERVED"]) == ("linear", 75)


@pytest.mark.parametrize("epsg", [4326, 3857, 3035])
def test_outlets_in_another_crs(town, clean, fit_copy, epsg):
    result = fit_copy(reproject(town.xy, 32632, epsg), epsg=epsg)
    assert same(result, clean, 0.2 if epsg == 3035 else 0.01)
    assert result["INTERACTION_RANGE"] == pytest.approx(clean["INTERACTION_RANGE"], rel=0.01)


def test_feet_and_the_antimeridian(town, fit_copy, tmp_path):
    metric, local = town.fit(COVARIATES=None), town.xy - town.xy.mean(axis=0)
    assert same(fit_copy(local / 0.3048006096 + (1e6, 2e5), epsg=2263, COVARIATES=None), metric)
    degrees = reproject(local + (819_450, 8_140_000), 32760, 4326)
    assert np.ptp(degrees[:, 0]) > 359
    assert same(fit_copy(degrees, epsg=4326, COVARIATES=None, OUTPUT_MODEL=tmp_path / "m.json"), metric, 0.01)
    run("map", MODEL=tmp_path / "m.json", PIXEL_SIZE=100, OUTPUT_POTENTIAL=tmp_path / "p.tif")
    assert max(read_raster(tmp_path / "p.tif").shape) < 60


@pytest.mark.parametrize("name", ["o.shp", "o.geojson", "où ça.gpkg"])
def test_formats(town, clean, tmp_path, name):
    gdal.VectorTranslate(str(tmp_path / name), str(town.outlets))
    assert same(town.fit(INPUT=tmp_path / name), clean)


def test_rows_without_a_true_place(town, clean, fit_copy):
    result = fit_copy([*town.xy, None, (0, 0)], [*town.sales, 5, 6])
    assert same(result, clean)
    assert '2 ("76", "77")' in result.warnings
    assert "far from all the others" in fit_copy([*town.xy, (900_000, 5e6)], [*town.sales, 5], COVARIATES=None).warnings


def test_a_total_row_with_coordinates(town, clean, fit_copy):
    result = fit_copy([*town.xy, town.xy.sum(axis=0)], [*town.sales, np.nansum(town.sales)])
    assert same(result, clean)
    assert "row of totals" in result.warnings


def test_multipoints_and_heights(town, clean, fit_copy):
    assert same(fit_copy([f"MULTIPOINT ZM (({x} {y} 7 1))" for x, y in town.xy]), clean)
    with fails("several points"):
        fit_copy(["MULTIPOINT ((1 1), (2 2))", *town.xy[1:]])


def test_filter_and_selection(town, clean, tmp_path):
    path = write_layer(tmp_path / "o.gpkg", [*town.xy, *(town.xy + 9)], sales=[*town.sales, *[99] * 75])
    assert same(town.fit(INPUT=f"{path}|subset=fid <= 75"), clean)
    project, context = QgsProject(), QgsProcessingContext()
    layer = project.addMapLayer(QgsVectorLayer(str(path)))
    layer.selectByIds(list(range(1, 76)))
    context.setProject(project)
    assert same(town.fit(INPUT=QgsProcessingFeatureSourceDefinition(layer.id(), True), context=context), clean)


def test_rows_that_belong_together(town, clean, fit_copy):
    halves = fit_copy([*town.xy] * 2, [*(town.sales / 2)] * 2, more={"id": [*town.ids] * 2}, ID_FIELD="id")
    assert same(halves, clean)
    assert "150 rows became 75" in halves.log
    repeated = fit_copy([*town.xy] * 2, [*town.sales] * 2)
    assert (repeated["OUTLETS"], repeated["OBSERVED"]) == (150, 70)
    assert "repeat" in repeated.warnings


@pytest.mark.parametrize(
    "periods",
    [
        ["9", "10"],
        ["2019-12-31", "2020-01-31"],
        ["Q4 2019", "Q1 2020"],
        ["Mar 2020", "Apr 2020"],
        ["31/12/2019", "01/06/2020"],
    ],
)
def test_periods_are_put_in_order(town, fit_copy, periods):
    more = {"id": [*town.ids[:60], *town.ids], "when": [periods[0]] * 60 + [periods[1]] * 75}
    result = fit_copy(
        [*town.xy[:60], *town.xy], [*town.sales[:60] * 1.1, *town.sales], more=more, ID_FIELD="id", PERIOD_FIELD="when"
    )
    assert result["OUTLETS"] == 75


@pytest.mark.parametrize(
    "name,value",
    [
        ("INTERACTION_RANGE", "500m"),
        ("INTERACTION_RANGE", "1,5"),
        ("NOISE_SHARE", "nan"),
        ("INTERCEPT", "maybe"),
        ("INTERACTION", 9),
        ("DRAWS", 2.5),
        ("FIELD", "turnover"),
        ("ATTRIBUTES", ["size"]),
        ("COVARIATES", ["absent.tif"]),
        ("FIELD", None),
    ],
)
def test_bad_parameters_are_refused_by_name(town, name, value):
    with fails(name):
        town.fit(**{name: value})


def test_no_means_false(town):
    assert same(town.fit(INTERCEPT="no"), town.fit(INTERCEPT=False))


def test_outlets_off_the_raster(town, tmp_path):
    values, transform = read_raster(town.rasters[0]), gdal.Open(str(town.rasters[0])).GetGeoTransform()
    values[:60] = -9999
    holed = write_raster(tmp_path / "holed.tif", values, transform, nodata=-9999)
    missing = np.isnan(sample(holed, town.xy))
    result = town.fit(COVARIATES=[holed])
    assert (result["OUTLETS"], result["OBSERVED"]) == (75, (~missing & ~np.isnan(town.sales)).sum())
    assert f"nodata: {missing.sum()}" in result.warnings
    with fails('"far" has no value at 75'):
        town.fit(COVARIATES=[write_raster(tmp_path / "far.tif", values, (0, 20, 0, 0, 0, -20))])


def test_kinds_of_raster(town, clean, tmp_path):
    values = read_raster(town.rasters[0])
    west, size, _, north, _, _ = transform = gdal.Open(str(town.rasters[0])).GetGeoTransform()
    for raster in (
        write_raster(
            tmp_path / "a.tif", (values - 50) * 1000, transform, kind=gdal.GDT_Int32, scale=0.001, offset=50, bands=3
        ),
        write_raster(tmp_path / "b.tif", values.T.copy(), (west, 0, size, north, -size, 0)),
        write_raster(tmp_path / "c.tif", np.kron(values, np.ones((4, 4))), (west, size / 4, 0, north, 0, -size / 4)),
    ):
        assert same(town.fit(COVARIATES=[raster, town.rasters[1]]), clean)


def test_useless_covariates_are_dropped(town, clean, tmp_path):
    values, transform = read_raster(town.rasters[0]), gdal.Open(str(town.rasters[0])).GetGeoTransform()
    extra = [
        write_raster(tmp_path / "flat.tif", values * 0 + 3, transform),
        write_raster(tmp_path / "twin.tif", values * 0.3 + 1, transform),
    ]
    result = town.fit(COVARIATES=town.rasters + extra)
    assert same(result, clean)
    assert '"flat", "twin"' in result.warnings


def test_too_little_data(town, fit_copy):
    with fails("needs at least"):
        fit_copy(town.xy[:6], town.sales[:6])
    with fails("sales are equal"):
        fit_copy(sales=[4] * 75)
    with fails("one place"):
        fit_copy([town.xy[0]] * 75)
    assert "fewer than 30" in fit_copy(town.xy[:20], town.sales[:20]).warnings


def test_users_text_stays_text(town, tmp_path):
    names = ["<script>alert(1)</script>%2", "=cmd|' /C calc'!A0", *town.ids[2:]]
    layer = write_layer(tmp_path / "o.gpkg", town.xy, name=names, **{"<b>sales": [500, 400, *town.sales[2:]]})
    town.fit(INPUT=layer, FIELD="<b>sales", OUTPUT_HTML_FILE=tmp_path / "r.html", OUTPUT_OUTLETS=tmp_path / "o.csv")
    report = (tmp_path / "r.html").read_text()
    assert "&lt;script&gt;alert(1)&lt;/script&gt;%2" in report
    assert "<script" not in report and "<b>sales" not in report and "http" not in report
    assert read_table(tmp_path / "o.csv")["name"][1] == "'" + names[1]

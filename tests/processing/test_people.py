"""People are counted by area from the raster's own cells. The expected counts are GEOS's overlays."""

import numpy as np
import pytest
from harness import box, fails, read_table, reproject, run, sample, shared, write_layer, write_raster
from osgeo import gdal, ogr
from pytest import approx

WEST, SOUTH = 500_000, 5_000_000
PLACE = (WEST, 100, 0, SOUTH + 4000, 0, -100)
RANDOM = np.random.default_rng(3)
COUNTS = np.where(RANDOM.random((40, 40)) < 0.3, RANDOM.lognormal(4, 1, (40, 40)), 0)
SQUARE = box(WEST + 500, SOUTH + 500, WEST + 1000, SOUTH + 1000)


def polygon(*rings):
    return (
        "POLYGON ("
        + ", ".join("(" + ", ".join(f"{WEST + x} {SOUTH + y}" for x, y in r + r[:1]) + ")" for r in rings)
        + ")"
    )


ZONES = [
    SQUARE,
    polygon([(1033, 210), (3921, 1777), (2222, 3456)], [(2000, 1500), (2550, 1620), (2300, 2130)]),
    polygon([(3010, 3010), (3010, 3950), (3032, 3950)]),
]


def overlaid(shapes, counts=COUNTS, place=PLACE, epsg=32632):
    """The people in what all the shapes cover."""
    shape = ogr.CreateGeometryFromWkt(shapes[0])
    for other in shapes[1:]:
        shape = shape.Intersection(ogr.CreateGeometryFromWkt(other))
    people = 0
    for row, column in np.argwhere(counts > 0).tolist():
        corners = [gdal.ApplyGeoTransform(place, column + x, row + y) for x, y in [(0, 0), (1, 0), (1, 1), (0, 1)]]
        cell = ogr.CreateGeometryFromWkt(polygon(list(reproject(corners, epsg, 32632) - (WEST, SOUTH))))
        people += counts[row, column] * cell.Intersection(shape).Area() / cell.Area()
    return people


def grid(path, values, place=PLACE, unit="", title="", **more):
    dataset = gdal.Open(str(write_raster(path, values, place, kind=gdal.GDT_Float64, **more)), gdal.GA_Update)
    dataset.GetRasterBand(1).SetUnitType(unit)
    dataset.GetRasterBand(1).SetDescription(title)
    return path


@pytest.fixture
def zoned(model, tmp_path):
    def count(demand, zones=ZONES, **options):
        layer = write_layer(tmp_path / f"{len(list(tmp_path.iterdir()))}.gpkg", zones)
        usual = {
            "MODEL": model["MODEL"],
            "CATCHMENT_RANGE": 400,
            "PIXEL_SIZE": 100,
            "OUTPUT_ZONES": tmp_path / "z.gpkg",
        }
        result = run("catchments", DEMAND=demand, ZONES=layer, **{**usual, **options})
        result.zones = read_table(tmp_path / "z.gpkg")
        return result

    return count


@pytest.mark.parametrize("pixel", [33, 100, 150, 390])
def test_zones_people_do_not_depend_on_the_pixel(zoned, tmp_path, pixel):
    result = zoned(grid(tmp_path / "p.tif", 100 * COUNTS), PIXEL_SIZE=pixel)
    assert result.zones["people"] == approx([overlaid([zone]) for zone in ZONES], rel=1e-6)
    assert f"{COUNTS.sum():,.0f} people live in the area" in result.log


@pytest.mark.parametrize("form", ["in degrees", "rotated"])
def test_a_raster_that_is_not_in_line_with_the_map(zoned, tmp_path, form):
    place, epsg = (
        ((9, 0.0013, 0, 45.19, 0, -0.0009), 4326)
        if form == "in degrees"
        else ((WEST - 400, 96, 28, SOUTH + 3400, 28, -96), 32632)
    )
    result = zoned(grid(tmp_path / "p.tif", COUNTS, place, "people per pixel", epsg=epsg), PIXEL_SIZE=130)
    assert result.zones["people"] == approx([overlaid([zone], COUNTS, place, epsg) for zone in ZONES], rel=1e-3)


@pytest.mark.parametrize(
    "factor,band",
    [
        (1, {"unit": "people per pixel"}),
        (1, {"unit": "persons"}),
        (1, {"title": "Population per grid cell"}),
        (1, {"unit": "inhabitants/ha"}),
        (100, {"unit": "persons/km2"}),
        (100, {"title": "population"}),
        (100, {"title": "Population density, 100 m per pixel"}),
        (258.9988, {"unit": "people per sq. mi"}),
    ],
)
def test_the_bands_unit_is_read(zoned, tmp_path, factor, band):
    result = zoned(grid(tmp_path / "p.tif", factor * COUNTS, **band), [SQUARE])
    assert result.zones["people"] == approx([COUNTS[30:35, 5:10].sum()]) and "per cell" not in result.warnings


def test_too_few_people_hint_at_counts_per_cell(zoned, tmp_path):
    assert "multiply it by the cells in a km², about 100," in zoned(grid(tmp_path / "p.tif", COUNTS)).warnings


def test_the_default_area_holds_the_zones(zoned, tmp_path):
    demand = grid(tmp_path / "p.tif", np.full((120, 120), 900.0), (WEST, 100, 0, SOUTH + 12_000, 0, -100))
    zones = [box(WEST + a, SOUTH, WEST + b, SOUTH + 4000) for a, b in [(0, 4000), (4000, 9000), (9000, 12_000)]]
    result = zoned(demand, zones)
    assert result.zones["people"] == approx([14_400, 18_000, 10_800]) and "zones" not in result.warnings.lower()


@pytest.mark.parametrize("pixel", [70, 300])
def test_a_trading_area_cuts_the_zones_exactly_and_says_so(town, zoned, tmp_path, pixel):
    masks = [
        polygon([(130, 170), (2410, 260), (2200, 2900), (90, 2000)]),
        box(WEST + 130, SOUTH + 900, WEST + 900, SOUTH + 1000),
    ]
    mask, demand = write_layer(tmp_path / "m.gpkg", masks), grid(tmp_path / "p.tif", 100 * COUNTS)
    result = zoned(demand, MASK=mask, PIXEL_SIZE=pixel)
    assert result.zones["people"] == approx([overlaid([zone, masks[0]]) for zone in ZONES], rel=1e-6)
    assert "beyond the area: 2 of 3" in result.warnings
    sold = zoned(demand, [box(WEST, SOUTH, WEST + 4000, SOUTH + 4000)]).zones["sales"][0]
    assert result.zones["sales"].sum() + result["OUTSIDE_ZONES"] + result["OUTSIDE_AREA"] == approx(sold)


@pytest.mark.parametrize(
    "field,values,is_rate",
    [
        *(
            (name, [50_000, 51_000], True)
            for name in ("median_income", "AvgSpend", "pop_per_km2", "hh_income", "POPDENS")
        ),
        ("pct_over_65", [15.5, 19], True),
        ("over_65", [0.15, 0.19], True),
        *((name, [1500, 1600], False) for name in ("population", "persons", "total_income", "age_65_plus", "medical")),
    ],
)
def test_a_rate_is_no_weight(tmp_path, field, values, is_rate):
    areas = write_layer(tmp_path / "a.gpkg", ZONES[:2], **{field: values})
    result = run("density", INPUT=areas, WEIGHT_FIELD=field, PIXEL_SIZE=200, OUTPUT=tmp_path / "d.tif")
    assert (f'"{field}" looks like an average' in result.warnings) == is_rate


def test_an_average_is_weighted_by_its_people(tmp_path):
    areas = [box(500_000 + x, 5_000_000, 501_000 + x, 5_009_000) for x in (0, 1000, 2000)]
    layer = write_layer(tmp_path / "a.gpkg", areas, income=[20, 60, np.nan], folk=[300, 100, 5000])
    given = {"INPUT": layer, "WEIGHT_FIELD": "income", "PIXEL_SIZE": 20, "OUTPUT": tmp_path / "o.tif"}
    result = run("density", **given, MEASURE=1, PEOPLE_FIELD="folk", BANDWIDTH=100)
    along = sample(given["OUTPUT"], np.c_[500_000 + np.array([410, 990, 1010, 1610, 2110, 2810]), [5_004_510] * 6])
    assert [along[0], along[1:3].mean(), *along[3:]] == approx([20, 30, 60, 60, np.nan], rel=0.01, nan_ok=True)
    assert "looks like" not in result.warnings and "set MEASURE" in run("density", **given).warnings
    with fails("is for an average"):
        run("density", **given, PEOPLE_FIELD="folk")


def test_iowas_incomes_keep_their_tracts(tmp_path):
    tracts = shared("data/state_tracts/iowa_tracts.gpkg")
    given = {"WEIGHT_FIELD": "median_income", "MEASURE": 1, "PEOPLE_FIELD": "population"}
    run("density", INPUT=tracts, **given, OUTPUT=tmp_path / "o.tif")
    source = ogr.Open(str(tracts))
    rows = [(f["median_income"], *f.GetGeometryRef().PointOnSurface().GetPoint_2D()) for f in source.GetLayer()]
    known = np.array([row for row in rows if row[0]])
    mapped = sample(tmp_path / "o.tif", known[:, 1:])
    assert np.corrcoef(mapped, known[:, 0])[0, 1] > 0.95 and known[:, 0].min() <= mapped.min()

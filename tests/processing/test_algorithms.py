"""What each algorithm gives on the example town."""

import numpy as np
import pytest
from harness import Town, box, centres, fails, read_raster, read_table, run, sample, write_layer, write_raster
from options import Approximation, CovariateForm, Interaction, Objective, Scale, Surface, Uncertainty
from osgeo import gdal, ogr
from scipy.ndimage import gaussian_filter
from scipy.spatial.distance import cdist, pdist

EXTENT = "500200,503800,5000200,5003800"


def outline(town):
    source = ogr.Open(str(town.boundary))
    feature = source.GetLayer().GetNextFeature()
    return feature.GetGeometryRef().Clone()


def test_estimate_recovers_the_true_potential(town, tmp_path):
    run("estimate", **town.inputs, MASK=town.boundary, PIXEL_SIZE=20, OUTPUT_POTENTIAL=tmp_path / "p.tif")
    mapped = read_raster(tmp_path / "p.tif").ravel()
    inside = ~np.isnan(mapped)
    assert np.corrcoef(mapped[inside], sample(town.truth, centres(tmp_path / "p.tif")[inside]))[0, 1] > 0.8
    assert inside.sum() * 400 == pytest.approx(outline(town).Area(), rel=0.005)


def test_cells_do_not_depend_on_the_extent_or_the_rasters_order(model, tmp_path):
    run("map", **model, EXTENT=EXTENT, PIXEL_SIZE=12, OUTPUT_CONDITIONAL_SD=tmp_path / "all.tif")
    assert gdal.Open(str(tmp_path / "all.tif")).GetGeoTransform() == (500200, 12, 0, 5003800, 0, -12)
    part = run(
        "map",
        MODEL=model["MODEL"],
        COVARIATES=model["COVARIATES"][::-1],
        EXTENT="501400,502000,5002000,5002600",
        PIXEL_SIZE=12,
        OUTPUT_CONDITIONAL_SD=tmp_path / "part.tif",
    )
    assert part.warnings == ""
    assert read_raster(tmp_path / "part.tif") == pytest.approx(
        read_raster(tmp_path / "all.tif")[100:150, 100:150], rel=2e-6
    )


def test_next_years_raster(town, model, tmp_path):
    transform = gdal.Open(str(town.rasters[0])).GetGeoTransform()
    grown = write_raster(tmp_path / "grown.tif", read_raster(town.rasters[0]) * 1.2, transform)
    assert (
        "other values" in run("map", MODEL=model["MODEL"], COVARIATES=[grown, town.rasters[1]], PIXEL_SIZE=200).warnings
    )
    with fails("it needs 2, but has 1"):
        run("map", MODEL=model["MODEL"], COVARIATES=[grown])


@pytest.mark.parametrize("pixel", [10, 50])
def test_a_catchment_is_learned_and_applied(tmp_path, pixel):
    rng = np.random.default_rng(3)
    people = np.kron(rng.exponential(size=(80, 80)), np.ones((50 // pixel,) * 2))
    transform = (500_000, pixel, 0, 5_004_000, 0, -pixel)
    xy = rng.uniform(200, 3800, (200, 2)) + (500_000, 5_000_000)

    def smoothed(metres):
        blur = [gaussian_filter(image, metres / pixel, mode="constant") for image in (people, np.ones_like(people))]
        return write_raster(tmp_path / f"{metres}.tif", blur[0] / blur[1], transform)

    sales = 100 * sample(smoothed(190), xy) + rng.normal(size=200)
    inputs = {
        "INPUT": write_layer(tmp_path / "o.gpkg", xy, sales=sales),
        "FIELD": "sales",
        "SCALE": Scale.LINEAR,
        "EXTENT": EXTENT,
        "PIXEL_SIZE": 72,
    }
    learned = run(
        "estimate",
        **inputs,
        COVARIATES=[write_raster(tmp_path / "raw.tif", people, transform)],
        OUTPUT_POTENTIAL=tmp_path / "a.tif",
    )
    metres = float(learned.log.split("within about ")[1].split()[0])
    assert metres == pytest.approx(190, rel=0.25)
    run(
        "estimate",
        **inputs,
        COVARIATES=[smoothed(metres)],
        COVARIATE_FORM=CovariateForm.AS_GIVEN,
        OUTPUT_POTENTIAL=tmp_path / "b.tif",
    )
    assert read_raster(tmp_path / "a.tif") == pytest.approx(read_raster(tmp_path / "b.tif"), rel=0.01)


@pytest.mark.parametrize("method", [Uncertainty.TOTAL, Uncertainty.BOOTSTRAP, Uncertainty.ASYMPTOTIC])
def test_parameter_intervals(town, tmp_path, method):
    town.fit(
        UNCERTAINTY=method,
        SCALE=Scale.LINEAR,
        INTERACTION=Interaction.ABSORPTION,
        OUTPUT_PARAMETERS=tmp_path / "p.gpkg",
    )
    table = read_table(tmp_path / "p.gpkg")
    assert list(table["name"]) == ["mu", "sigma2", "gamma", "theta", "phi", "delta", "alpha", "density", "closeness"]
    for row, truth in ((4, 230), (7, 30), (8, 20)):
        assert abs(table["estimate"][row] - truth) < 3 * table["sd"][row]
        assert table["lower"][row] < table["estimate"][row] < table["upper"][row]
        assert table["upper"][row] - table["lower"][row] == pytest.approx(3.92 * table["sd"][row], rel=0.2)


def test_cross_validation(town, model, tmp_path):
    result = run(
        "crossvalidate", MODEL=model["MODEL"], OUTPUT=tmp_path / "v.gpkg", OUTPUT_HTML_FILE=tmp_path / "v.html"
    )
    table = read_table(tmp_path / "v.gpkg")
    assert np.bincount(table["fold"].astype(int))[1:].tolist() == [7] * 10
    assert result["RMSE"] == pytest.approx(np.sqrt(np.mean((table["observed"] - table["cond"]) ** 2)))
    assert result["R2"] > 0.4 and result["COVERAGE"] > 0.85
    run("crossvalidate", MODEL=model["MODEL"], FOLDS=4, BLOCK_SIZE=900, OUTPUT=tmp_path / "b.gpkg")
    table = read_table(tmp_path / "b.gpkg")
    blocks = [tuple(block) for block in (table["xy"] - table["xy"].min(axis=0)) // 900]
    assert len(set(zip(blocks, table["fold"]))) == len(set(blocks))


def test_predict_map_and_scenario_agree(town, model, tmp_path):
    xy = np.array([[502_030.0, 5_002_030.0]])
    own = {**model, "OWNER": "North"}
    run(
        "predict",
        **own,
        INPUT=write_layer(tmp_path / "s.gpkg", [xy[0], (400_000, 5e6)], gain=["mine", "too"]),
        OUTPUT=tmp_path / "p.gpkg",
    )
    forecast = read_table(tmp_path / "p.gpkg")
    assert np.isnan(forecast["cond"][1]) and forecast["in_gain"][0] == "mine"
    assert forecast["gain_lo"][0] < forecast["gain"][0] < forecast["gain_hi"][0] < forecast["sales_hi"][0]
    run("map", **own, EXTENT=EXTENT, PIXEL_SIZE=60, OUTPUT_GAIN=tmp_path / "g.tif")
    assert sample(tmp_path / "g.tif", xy)[0] == pytest.approx(forecast["gain"][0], rel=1e-5)
    result = run("scenario", **own, OPEN=write_layer(tmp_path / "o.gpkg", xy), OUTPUT=tmp_path / "c.gpkg")
    assert result["OWN_CHANGE"] == pytest.approx(forecast["gain"][0], rel=1e-5)
    assert result["TOTAL_CHANGE"] == pytest.approx(forecast["cond"][0] - forecast["taken"][0], abs=1e-4)


def test_closures(town, model, tmp_path):
    by_id = write_layer(tmp_path / "a.gpkg", [town.xy[4] + 5], id=[town.ids[4]])
    for layer in (by_id, write_layer(tmp_path / "b.gpkg", [town.xy[4] + 0.5])):
        assert run("scenario", **model, CLOSE=layer, OUTPUT=tmp_path / "c.gpkg")["TOTAL_CHANGE"] <= 1e-9
        assert np.flatnonzero(read_table(tmp_path / "c.gpkg")["status"] == "closed").tolist() == [4]
    with fails("is no outlet"):
        run("scenario", **model, CLOSE=write_layer(tmp_path / "d.gpkg", [town.xy[4] + 5]))


def test_best_sites(town, model, tmp_path):
    park = write_layer(tmp_path / "park.gpkg", [box(501_500, 5e6, 502_500, 5_004_000)])
    result = run(
        "bestsites",
        **model,
        OWNER="North",
        MASK=town.boundary,
        EXCLUDE=park,
        MIN_SPACING=300,
        EDGE_BUFFER=400,
        PIXEL_SIZE=20,
        COUNT=4,
        OUTPUT=tmp_path / "s.gpkg",
        OUTPUT_TRANSFERS=tmp_path / "t.gpkg",
    )
    sites, lines = read_table(tmp_path / "s.gpkg"), read_table(tmp_path / "t.gpkg")
    assert sites["rank"].tolist() == [1, 2, 3, 4]
    assert min(pdist(sites["xy"]).min(), cdist(sites["xy"], town.xy[town.chains == "North"]).min()) >= 300
    assert (np.abs(sites["xy"][:, 0] - 502_000) > 500).all()
    edge = outline(town).Boundary()
    assert min(edge.Distance(ogr.CreateGeometryFromWkt(f"POINT ({x} {y})")) for x, y in sites["xy"]) >= 400
    assert result["GAIN"] == pytest.approx(sites["gain"].sum())
    assert np.bincount(lines["rank"].astype(int), lines["volume"])[1:] == pytest.approx(sites["taken"], rel=0.002)


def test_impossible_requests(town, model, tmp_path):
    few = write_layer(tmp_path / "few.gpkg", [(502_000, 5_002_000), (502_010, 5_002_000)])
    assert "Only 1 sites" in run("bestsites", **model, CANDIDATES=few, COUNT=2, MIN_SPACING=20).warnings
    with fails("No candidate site can be used"):
        run(
            "bestsites",
            **model,
            CANDIDATES=write_layer(tmp_path / "out.gpkg", [(500_010, 5_000_010)]),
            MASK=town.boundary,
        )
    with fails('"West".*"Central", "North", "South"'):
        run("bestsites", **model, OWNER="West")


def test_peaks_are_the_maps_maxima(model, tmp_path):
    area = {"EXTENT": EXTENT, "PIXEL_SIZE": 40}
    run("map", **model, **area, OUTPUT_POTENTIAL=tmp_path / "p.tif")
    run("peaks", **model, **area, SURFACE=Surface.POTENTIAL, COUNT=3, MIN_SPACING=500, OUTPUT=tmp_path / "k.gpkg")
    peaks = read_table(tmp_path / "k.gpkg")
    assert peaks["value"][0] == pytest.approx(read_raster(tmp_path / "p.tif").max())
    assert pdist(peaks["xy"]).min() >= 500
    assert (peaks["value_sd"] > 0).all() and (peaks["radius"] >= 20).all()


def test_the_gain_rule_beats_the_published_one(tmp_path):
    bergamo = Town(
        tmp_path,
        MEAN=0,
        DENSITY_EFFECT=18.29,
        CLOSENESS_EFFECT=27.65,
        NOISE_VARIANCE=11.77,
        LATENT_SD=14.63,
        CORRELATION_RANGE=81.77,
        INTERACTION_RANGE=231.69,
    )
    bergamo.fit(INTERACTION=Interaction.ABSORPTION, INTERCEPT=False, OUTPUT_MODEL=tmp_path / "m.json")
    inputs = {"MODEL": tmp_path / "m.json", "COVARIATES": bergamo.rasters, "MASK": bergamo.boundary, "PIXEL_SIZE": 40}
    result = run("marketvolume", **inputs, OUTPUT=tmp_path / "v.gpkg", OUTPUT_HTML_FILE=tmp_path / "v.html")
    curve = read_table(tmp_path / "v.gpkg")
    assert len(curve["rank"]) == 225
    assert result["OPTIMIZED_VOLUME"] == pytest.approx(curve["total"][74])
    assert result["OPTIMIZED_VOLUME"] > result["CURRENT_VOLUME"]
    published = run("marketvolume", **inputs, OBJECTIVE=Objective.OWN_SALES)
    assert result["MARKET_VOLUME"] >= 1.02 * published["MARKET_VOLUME"]


def test_kinds_of_outlet(town, tmp_path):
    sales = town.sales * np.where(town.chains == "North", 2, 1)
    layer = write_layer(tmp_path / "o.gpkg", town.xy, sales=sales, chain=town.chains)
    town.fit(
        INPUT=layer,
        ATTRIBUTES=["chain"],
        OWNER_FIELD="chain",
        SCALE=Scale.LOGARITHMIC,
        OUTPUT_MODEL=tmp_path / "m.json",
    )
    inputs = {"MODEL": tmp_path / "m.json", "COVARIATES": town.rasters, "OUTPUT": tmp_path / "p.gpkg"}
    sites = write_layer(tmp_path / "s.gpkg", [town.xy[0] + 50] * 3, chain=["South", None, "Unheard of"])
    for choice in ({"OWNER": "North"}, {"NEW_OUTLET": "chain,North"}):
        assert "Unheard of" in run("predict", **inputs, INPUT=sites, **choice).warnings
        south, north, unheard = read_table(tmp_path / "p.gpkg")["cond"]
        assert north / south == pytest.approx(2, rel=0.15) and unheard > 0
    with fails('no attribute "size"'):
        run("predict", **inputs, INPUT=sites, NEW_OUTLET=["size", 3])


def test_density_and_closeness(tmp_path):
    area = {"EXTENT": "500000,502000,5000000,5002000", "PIXEL_SIZE": 20, "OUTPUT": tmp_path / "r.tif"}
    run(
        "density",
        INPUT=write_layer(tmp_path / "p.gpkg", [(501_010, 5_001_010)], people=[50]),
        WEIGHT_FIELD="people",
        BANDWIDTH=150,
        **area,
    )
    xy = centres(area["OUTPUT"])
    squares = ((xy - (501_010, 5_001_010)) ** 2).sum(axis=1) / 1e6
    expected = 50 * np.exp(-squares / (2 * 0.15**2)) / (2 * np.pi * 0.15**2)
    assert read_raster(area["OUTPUT"]).ravel() == pytest.approx(expected, abs=0.15)

    road = write_layer(tmp_path / "l.gpkg", ["LINESTRING (500500 5000500, 501500 5001200)"])
    run("density", INPUT=road, BANDWIDTH=50, **area)
    assert read_raster(area["OUTPUT"]).sum() * 4e-4 == pytest.approx(1, rel=1e-4)
    run("closeness", INPUT=write_layer(tmp_path / "b.gpkg", [box(490_000, 4_990_000, 500_500, 5_010_000)]), **area)
    assert read_raster(area["OUTPUT"]).ravel() == pytest.approx(
        1000 / (np.maximum(xy[:, 0] - 500_500, 0) + 100), rel=1e-5
    )


def test_the_approximation_by_blocks(tmp_path):
    town = Town(tmp_path, COUNT=600)
    maps = []
    for approximation, words in ((Approximation.EXACT, "no approximation"), (Approximation.BLOCKS, "by blocks")):
        fitted = town.fit(
            APPROXIMATION=approximation,
            SCALE=Scale.LINEAR,
            UNCERTAINTY=Uncertainty.TOTAL,
            OUTPUT_MODEL=tmp_path / "m.json",
        )
        assert words in fitted.log
        run(
            "map",
            MODEL=tmp_path / "m.json",
            COVARIATES=town.rasters,
            MASK=town.boundary,
            PIXEL_SIZE=150,
            OUTPUT_POTENTIAL=tmp_path / "p.tif",
            OUTPUT_POTENTIAL_SD=tmp_path / "s.tif",
        )
        maps.append([read_raster(tmp_path / name) for name in ("p.tif", "s.tif")])
    assert np.nanquantile(np.abs(maps[1][0] / maps[0][0] - 1), 0.99) < 0.01
    assert np.nanquantile(np.abs(maps[1][1] / maps[0][1] - 1), 0.99) < 0.1

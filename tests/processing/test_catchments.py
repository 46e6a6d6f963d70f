"""Catchments and shares, against a dense calculation."""

import re

import numpy as np
import pytest
from harness import Town, box, centres, fails, read_raster, read_table, run, shared, write_layer, write_raster
from options import Interaction, Uncertainty
from osgeo import gdal, ogr
from patients import EPSG, Region
from pytest import approx

RANGE = 300
WHOLE = {"EXTENT": "500000,504000,5000000,5004000", "PIXEL_SIZE": 20}
FILES = {
    "OUTPUT": "c.gpkg",
    "OUTPUT_SHARE": "s.tif",
    "OUTPUT_PER_HEAD": "h.tif",
    "OUTPUT_ZONES": "z.gpkg",
    "OUTPUT_HTML_FILE": "r.html",
}


def spread(folder, **parameters):
    result = run("catchments", **parameters, **{key: folder / name for key, name in FILES.items()})
    result.outlets, result.zones = read_table(folder / "c.gpkg"), read_table(folder / "z.gpkg")
    result.share, result.per_head = read_raster(folder / "s.tif").ravel(), read_raster(folder / "h.tif").ravel()
    result.report = (folder / "r.html").read_text()
    return result


@pytest.fixture
def catchments(town, model, tmp_path):
    usual = {"MODEL": model["MODEL"], "DEMAND": town.rasters[0], "OWNER": "North", "CATCHMENT_RANGE": RANGE, **WHOLE}
    return lambda **changes: spread(tmp_path, **{**usual, **changes})


class Dense:
    """The flows from every cell of the town to every outlet."""

    def __init__(self, town, xy, sales):
        self.cells, self.people = centres(town.rasters[0]), read_raster(town.rasters[0]).ravel() * 20**2 / 1e6
        draw = self.people * np.exp(-np.hypot(*(xy[:, None] - self.cells).T).T / RANGE)
        self.flows = sales[:, None] * draw / draw.sum(1, keepdims=True)

    def share(self, own):
        return self.flows[own].sum(0) / self.flows.sum(0)


def test_shares_polygons_and_zones_are_the_dense_ones(town, catchments, tmp_path):
    halves = [box(500_000, 5_000_000, 502_000, 5_004_000), box(502_000, 5_000_000, 503_000, 5_004_000), None]
    zones = write_layer(tmp_path / "zones.gpkg", halves, name=["<b>West</b>", "East", "Nowhere"], people=[1, 2, 3])
    result = catchments(ZONES=zones, SHARE=0.6)
    sales, known, north = result.outlets["sales"], np.isfinite(town.sales), town.chains == "North"
    assert sales[known] == approx(town.sales[known]) and list(result.outlets["owner"]) == list(town.chains)
    dense = Dense(town, town.xy, sales)
    assert result.share == approx(dense.share(north), abs=2e-3)
    assert result.per_head == approx(dense.flows.sum(0) / dense.people, rel=5e-3)
    assert result.per_head @ dense.people == approx(sales.sum(), rel=1e-5)

    order = np.argsort(-dense.flows, axis=1)
    before = np.cumsum(np.take_along_axis(dense.flows, order, 1), axis=1) - np.take_along_axis(dense.flows, order, 1)
    inside = np.take_along_axis(before < 0.6 * sales[:, None], np.argsort(order, axis=1), 1)
    assert result.outlets["people"] == approx(inside @ dense.people, rel=5e-3)
    twice = [(inside[j] & (inside[town.chains == chain].sum(0) > 1)) for j, chain in enumerate(town.chains)]
    assert result.outlets["own_overlap"] == approx((twice @ dense.people) / (inside @ dense.people), abs=5e-3)
    source = ogr.Open(result["OUTPUT"])
    shapes = [feature.GetGeometryRef().Clone() for feature in source.GetLayer()]
    assert [shape.GetArea() / 400 for shape in shapes] == approx(inside.sum(1), abs=2)
    middles = [shape.Centroid().GetPoint_2D() for shape in shapes]
    assert middles == approx(inside @ dense.cells / inside.sum(1, keepdims=True), abs=2)
    assert all(shape.IsValid() for shape in shapes)

    x = dense.cells[:, 0]
    for z, cells in enumerate([x < 502_000, (x > 502_000) & (x < 503_000)]):
        sold = dense.flows[:, cells].sum(1)
        expected = [dense.people[cells].sum(), sold.sum(), sold[north].sum(), sold[north].sum() / sold.sum()]
        assert [result.zones[f][z] for f in ("people", "sales", "own_sales", "share")] == approx(expected, rel=1e-3)
        assert result.zones["leader"][z] == max(set(town.chains), key=lambda chain: sold[town.chains == chain].sum())
    assert result["OUTSIDE_ZONES"] == approx(dense.flows[:, x > 503_000].sum(), rel=1e-3)
    assert np.isnan(result.zones["share"][2]) and "Nobody lives in 1 of the 3" in result.warnings
    assert list(result.zones["in_people"]) == [1, 2, 3]
    assert "&lt;b&gt;West" in result.report and "<b>West" not in result.report


def test_a_wide_range_is_interpolated_within_1_percent_and_patchy_catchments_are_valid(town, catchments, tmp_path):
    """A third of the cells are empty, so the catchments are full of holes, islands and cells that meet at a corner."""
    reach, side = 2000, 80
    density = np.random.default_rng(1).uniform(-500, 1000, (50, 50)).clip(0)
    raster = write_raster(tmp_path / "patchy.tif", density, (500_000, side, 0, 5_004_000, 0, -side))
    coarse, fine = (catchments(DEMAND=raster, CATCHMENT_RANGE=reach, PIXEL_SIZE=pixel) for pixel in (side, 20))
    homes, people = centres(raster), density.ravel() * side**2 / 1e6
    draw = people * np.exp(-np.hypot(*(town.xy[:, None] - homes).T).T / reach)
    supply = fine.outlets["sales"] / draw.sum(1)
    per_head = supply[:, None] * np.exp(-np.hypot(*(town.xy[:, None] - centres(fine["OUTPUT_SHARE"])).T).T / reach)
    lived_in = np.kron(density > 0, np.ones((4, 4), bool)).ravel()
    assert np.isnan(fine.per_head[~lived_in]).all() and coarse["OWN_SHARE"] == approx(fine["OWN_SHARE"], abs=1e-3)
    assert fine.per_head[lived_in] == approx(per_head.sum(0)[lived_in], rel=0.01)
    assert fine.share[lived_in] == approx(
        (per_head[town.chains == "North"].sum(0) / per_head.sum(0))[lived_in], abs=2e-3
    )

    result = catchments(DEMAND=raster, CATCHMENT_RANGE=reach / 2, PIXEL_SIZE=side)
    source, points = ogr.Open(result["OUTPUT"]), [ogr.CreateGeometryFromWkt(f"POINT ({x} {y})") for x, y in homes]
    for feature in list(source.GetLayer())[::15]:
        shape = feature.GetGeometryRef()
        inside = np.array([shape.Intersects(point) for point in points])
        assert shape.IsValid() and max(part.GetGeometryCount() for part in shape) > 1 and shape.GetGeometryCount() > 5
        assert shape.GetArea() == approx(inside.sum() * side**2) and people[inside].sum() == approx(feature["people"])


def test_the_coarser_cells_of_many_outlets_keep_the_sales_per_head_within_1_percent(tmp_path):
    many = Town(tmp_path, COUNT=4000)
    many.fit(INTERACTION=Interaction.NONE, CORRELATION_RANGE=400, NOISE_SHARE=0.5, OUTPUT_MODEL=tmp_path / "m.json")
    homes, density = centres(many.rasters[0]), read_raster(many.rasters[0]).ravel()
    side = homes[1, 0] - homes[0, 0]
    given = {"MODEL": tmp_path / "m.json", "DEMAND": many.rasters[0], "CATCHMENT_RANGE": 3000, "PIXEL_SIZE": 100}
    result = spread(tmp_path, **given)
    # The people in squares of 8 cells, at their own centre of gravity.
    square = np.unique(homes // (8 * side) @ [1, 1e6], return_inverse=True)[1]
    people = np.bincount(square, density * side**2 / 1e6)
    middles = np.c_[[np.bincount(square, density * axis) for axis in homes.T]].T / np.bincount(square, density)[:, None]
    supply = result.outlets["sales"] / [np.exp(-np.hypot(*(middles - xy).T) / 3000) @ people for xy in many.xy]
    cells = np.flatnonzero(np.isfinite(result.per_head))[::997]
    expected = [np.exp(-np.hypot(*(many.xy - xy).T) / 3000) @ supply for xy in centres(result["OUTPUT_SHARE"])[cells]]
    assert len(cells) > 50 and result.per_head[cells] == approx(expected, rel=0.01)


@pytest.mark.parametrize("pixel", [5, 20, 50])
def test_a_part_of_the_area_gets_its_part_of_the_sales(town, catchments, pixel):
    whole = catchments()
    dense = Dense(town, town.xy, whole.outlets["sales"])
    part = catchments(EXTENT="501000,502500,5001000,5002500", PIXEL_SIZE=pixel)
    inside = (abs(dense.cells - [501_750, 5_001_750]) < 750).all(1)
    assert part["OUTSIDE_AREA"] == approx(dense.flows[:, ~inside].sum(), rel=5e-3)
    assert np.mean(part.per_head) == approx(np.mean(whole.per_head[inside]), rel=5e-3)
    assert len(part.outlets["outlet"]) == (abs(town.xy - [501_750, 5_001_750]) < 750).all(1).sum()


def test_the_market_after_a_plan_has_the_scenarios_sales(town, model, catchments, tmp_path):
    closed, site = np.flatnonzero(town.chains == "North")[0], [502_000.5, 5_002_000.5]
    plan = {
        "OPEN": write_layer(tmp_path / "o.gpkg", [site]),
        "CLOSE": write_layer(tmp_path / "x.gpkg", [town.xy[closed]]),
    }
    run("scenario", **model, **plan, OWNER="North", OUTPUT=tmp_path / "after.gpkg")
    after = read_table(tmp_path / "after.gpkg")
    stays = after["status"] != "closed"
    today, planned = catchments(ZONES=town.boundary), catchments(ZONES=town.boundary, **plan)
    assert list(planned.outlets["outlet"]) == list(after["outlet"][stays])
    dense = Dense(town, after["xy"][stays], after["after"][stays])
    assert planned.share == approx(dense.share(after["own"][stays] == 1), abs=2e-3)
    assert planned.zones["old_share"] == approx(today.zones["share"])
    assert "After the plan" in planned.report


def test_a_merger_adds_the_shares(catchments):
    merged = catchments(MERGE_WITH="South")
    assert merged.share == approx(catchments().share + catchments(OWNER="South").share, abs=1e-6)
    assert set(merged.outlets["owner"]) == {"North", "Central"}


def dense_rule(town, sales, balance, beyond=False):
    """The flows of the default rule, from every cell to every outlet."""
    dense = Dense(town, town.xy, sales)
    ways, people = np.hypot(*(town.xy[:, None] - dense.cells).T).T, dense.people
    order = np.argsort(ways, axis=1)
    own = [
        np.interp(3 * people.sum() / len(ways), np.cumsum(people[near]), row[near]) for row, near in zip(ways, order)
    ]
    draws, weights = (1 + ways / (0.8 * np.sqrt(np.median(own) * np.array(own))[:, None])) ** -5, people
    for _ in range(30):
        supply = (sales / (draws @ weights)) @ draws
        factors = (supply / np.average(supply, weights=weights * supply)) ** -balance
        weights = people * np.where(beyond, np.minimum(factors, 1), factors)
    dense.flows = draws * weights * (sales / (draws @ weights))[:, None]
    return dense


@pytest.mark.parametrize("whole", [0, 2])
def test_the_default_rule_is_the_dense_one(town, catchments, whole):
    result = catchments(CATCHMENT_RANGE=None, WHOLE_MARKET=whole, ZONES=town.boundary)
    dense = dense_rule(town, result.outlets["sales"], 0 if whole == 2 else 0.8)
    assert result.per_head @ dense.people == approx(result.outlets["sales"].sum(), rel=1e-5)
    assert np.abs(result.per_head * dense.people - dense.flows.sum(0)).sum() < 0.01 * dense.flows.sum()
    assert np.abs(result.share - dense.share(town.chains == "North")) @ dense.people < 0.005 * dense.people.sum()
    assert bool(re.search("under-served|worst served", result.report)) == (whole == 0)


def test_people_beyond_the_markets_edge_draw_no_sales_outwards(town, catchments):
    inside = np.isfinite(catchments(MASK=town.boundary).per_head)
    result = catchments(CATCHMENT_RANGE=None, MASK=town.boundary)
    leaks = [dense_rule(town, result.outlets["sales"], 0.8, edge).flows[:, ~inside].sum() for edge in (~inside, False)]
    assert result["OUTSIDE_AREA"] == approx(leaks[0], rel=0.1) and leaks[0] < leaks[1] / 2


def test_the_rule_needs_no_outlet_near(town, catchments, tmp_path):
    far = write_raster(tmp_path / "far.tif", np.ones((9, 9)), (600_000, 500, 0, 5_004_500, 0, -500))
    result = catchments(DEMAND=far, CATCHMENT_RANGE=None, EXTENT="600000,604000,5000000,5004000", PIXEL_SIZE=200)
    assert not result.per_head.any() and result["OUTSIDE_AREA"] > np.nansum(town.sales)


def test_one_chain_is_not_a_whole_market(town, catchments, tmp_path):
    town.fit(OUTPUT_MODEL=tmp_path / "m.json")
    alone = {"MODEL": tmp_path / "m.json", "OWNER": None, "CATCHMENT_RANGE": None, "PIXEL_SIZE": 100}
    result = catchments(**alone)
    assert "under-served" not in result.report and "one chain's" in result.log
    assert result.per_head == approx(catchments(**alone, WHOLE_MARKET=2).per_head)
    assert result.per_head.std() > 2 * catchments(**alone, WHOLE_MARKET=1).per_head.std()


def test_flows_add_up_to_the_sales(town, catchments, tmp_path):
    squares = [
        box(x, y, x + 500, y + 500) for x in range(500_000, 504_000, 500) for y in range(5_000_000, 5_004_000, 500)
    ]
    zones = write_layer(tmp_path / "zones.gpkg", squares, code=[f"Z{k}" for k in range(64)])
    result = catchments(CATCHMENT_RANGE=None, ZONES=zones, PIXEL_SIZE=50, OUTPUT_FLOWS=tmp_path / "f.gpkg")
    flows = read_table(tmp_path / "f.gpkg")
    shares = [flows["volume"][flows["outlet"] == key].sum() for key in result.outlets["outlet"]] / result.outlets[
        "sales"
    ]
    assert np.all((shares >= 0.99 - 1e-6) & (shares < 1))
    assert flows["volume"][flows["zone"] == "Z27"].sum() == approx(result.zones["sales"][27], rel=0.02)
    north = town.chains == "North"
    apart = np.hypot(*(town.xy[north, None] - town.xy[north]).T) + 1e9 * np.eye(north.sum())
    shades = result.outlets["shade"][north]
    assert np.all(shades != shades[apart.argmin(1)]), "an owner's neighbouring catchments differ in colour"


@pytest.mark.parametrize(("name", "least"), [("devon", 0.72), ("norfolk", 0.72)])
def test_real_patients(name, least, tmp_path):
    assert Region(name, tmp_path).spread(WHOLE_MARKET=1).common_part >= least


def test_known_customers_mend_a_chains_catchments(tmp_path):
    region = Region("norfolk", tmp_path, every=5)
    outlets, homes = region.sample(1000, 2)

    def fitted(name, places, ids, weights=None):
        layer = write_layer(
            tmp_path / f"{name}.gpkg", places, EPSG, gp=ids, n=[1] * len(ids) if weights is None else weights
        )
        return region.spread(
            CUSTOMERS=layer, CUSTOMER_FIELD="gp", CUSTOMER_WEIGHT="n", OUTPUT_HTML_FILE=tmp_path / "r.html"
        )

    clean = fitted("clean", region.homes[homes], region.ids[outlets])
    assert clean.common_part >= 0.62 and clean["COMMON_PART"] == approx(clean.common_part, abs=0.1)
    wrong = [*region.homes[homes[:70]], *(region.homes[homes[:50]] + 300_000), None]
    dirty = fitted(
        "dirty", [*region.homes[homes], *wrong], [*region.ids[outlets], *["Elm Road"] * 70, *region.ids[outlets[:51]]]
    )
    assert dirty["CATCHMENT_RANGE"] == approx(clean["CATCHMENT_RANGE"], rel=0.02)
    assert "area: 70." in dirty.warnings and "negative: 1." in dirty.warnings
    assert 50 <= int(re.search(r"typical one: (\d+)", dirty.warnings)[1]) < 70
    assert "Elm Road" not in (tmp_path / "r.html").read_text()
    rows, columns = np.nonzero(region.real)
    zoned = fitted("zoned", [region.boxes[c] for c in columns], region.ids[rows], region.real[rows, columns])
    assert zoned.common_part >= 0.62
    shuffled = fitted("shuffled", region.homes[homes], region.ids[np.roll(outlets, 500)])
    assert shuffled["CATCHMENT_RANGE"] > 5 * clean["CATCHMENT_RANGE"]
    with fails("0 rows that can be used"):
        fitted("none", region.homes[:30], ["?"] * 30)


def test_outlets_beyond_the_raster_put_no_sales_on_its_edge(town, catchments, tmp_path):
    west = gdal.Translate(str(tmp_path / "west.tif"), str(town.rasters[0]), srcWin=[0, 0, 75, 200]).GetDescription()
    result, whole = catchments(DEMAND=west), catchments()
    beyond = town.xy[:, 0] > 501_490 + 2 * RANGE
    assert f"has no data around some outlets: {beyond.sum()} " in result.warnings
    assert result["OUTSIDE_AREA"] == approx(whole.outlets["sales"][beyond].sum())


def test_doubts_are_told(town, catchments, tmp_path):
    short = catchments(CATCHMENT_RANGE=30)
    assert "too short" in short.warnings and "too short" in short.report and "too short" not in catchments().warnings
    forecast = short.outlets["sales"][np.isnan(town.sales)].sum()
    assert f"Of that, {forecast:.3g}" in short.report
    wider = write_layer(tmp_path / "wide.gpkg", [box(500_000, 5_000_000, 508_000, 5_004_000)])
    assert "About 50% of the trading area lies beyond" in catchments(MASK=wider, EXTENT=None).warnings


@pytest.mark.parametrize("metres", [RANGE, None])
def test_drive_times_need_no_new_fit(town, catchments, tmp_path, metres):
    run("simulate", OUTPUT_STREETS=tmp_path / "streets.gpkg")
    result = catchments(STREETS=tmp_path / "streets.gpkg", SPEED_FIELD="speed", CATCHMENT_RANGE=metres)
    assert ("0.6 " if metres else " ") + "minutes, along the streets" in result.log
    assert np.nansum(result.per_head * read_raster(town.rasters[0]).ravel()) * 4e-4 == approx(
        result.outlets["sales"].sum(), rel=1e-5
    )


def test_unusable_demand_is_refused(catchments, tmp_path):
    place = (500_000, 400, 0, 5_004_000, 0, -400)
    with fails("Nobody lives"):
        catchments(DEMAND=write_raster(tmp_path / "a.tif", np.zeros((10, 10)), place))
    with fails("people per km"):
        catchments(DEMAND=write_raster(tmp_path / "b.tif", np.arange(-50.0, 50).reshape(10, 10), place))
    with fails("above 0"):
        catchments(CATCHMENT_RANGE=0)


def test_londons_boroughs(tmp_path):
    """The figures are from a separate calculation on the centres of the census areas."""
    data = shared("data/london_gp")
    model = tmp_path / "m.json"
    quick = {"UNCERTAINTY": Uncertainty.KRIGING, "INTERACTION": Interaction.NONE}
    run("fit", INPUT=data / "outlets.gpkg", FIELD="patients", OUTPUT_MODEL=model, **quick)
    demand, zones = data / "population_density.tif", data / "lsoa.gpkg"
    result = spread(tmp_path, MODEL=model, DEMAND=demand, ZONES=zones, CATCHMENT_RANGE=720, PIXEL_SIZE=100)
    areas = result.zones
    sales, people = (
        {b: areas[f][areas["borough"] == b].sum() for b in set(areas["borough"])} for f in ("sales", "people")
    )
    assert [sales[b] for b in ("Camden", "Enfield", "Bromley")] == approx([340_952, 355_054, 346_848], rel=0.03)
    assert min((sales[b] / people[b], b) for b in sales) == (approx(0.95, rel=0.03), "Bexley")
    # An area's average is less extreme than its centre.
    assert np.percentile(areas["per_head"], [5, 50, 95]) == approx([0.62, 1.17, 1.70], abs=0.04)
    assert sum(sales.values()) == approx(read_table(data / "outlets.gpkg")["patients"].sum(), rel=0.01)

"""OpenStreetMap's lines as they come, and networks that are drawn wrongly."""

import json
from xml.sax.saxutils import quoteattr

import numpy as np
import pytest
from harness import fails, read_table, reproject, run, write_layer
from options import Scale
from pytest import approx

CORNER = np.array([500_000, 5_000_000])
MARKS = range(0, 4001, 200)
LATTICE = [[(x, y) for y in MARKS] for x in MARKS] + [[(x, y) for x in MARKS] for y in MARKS]
FAST = np.arange(len(LATTICE)) % 4 == 0
HELD = {"INTERACTION_RANGE": 400, "INTERACTION_STRENGTH": -1, "SCALE": Scale.LINEAR}


def wkt(path):
    return "LINESTRING (" + ", ".join(f"{x} {y}" for x, y in CORNER + path) + ")"


@pytest.fixture
def along(town, tmp_path):
    """Fits along some lines. The result has each outlet's competition as `factors`, and the streets' `summary`."""

    def fit(paths, options=None, **columns):
        name = tmp_path / f"{len(list(tmp_path.iterdir()))}.gpkg"
        streets = paths if isinstance(paths, str) else write_layer(name, map(wkt, paths), **columns)
        outputs = {"OUTPUT_OUTLETS": tmp_path / "o.gpkg", "OUTPUT_MODEL": tmp_path / "m.json"}
        result = town.fit(**HELD, STREETS=streets, **outputs, **(options or {}))
        result.factors = read_table(tmp_path / "o.gpkg")["factor"]
        result.summary = json.loads((tmp_path / "m.json").read_text())["provenance"]["streets"]["summary"]
        return result

    return fit


def by_speed(along, speeds, options=None, **columns):
    return along(LATTICE, {"SPEED_FIELD": "maxspeed", **(options or {})}, maxspeed=list(speeds), **columns)


@pytest.mark.parametrize("field,other", [("highway", None), ("highway", "proposed"), ("fclass", None)])
def test_rivers_and_railways_are_no_streets(along, field, other):
    diagonals = [[(0, 0), (4000, 4000)], [(0, 4000), (2000, 2000), (4000, 0)]]
    result = along(LATTICE + diagonals, **{field: ["residential"] * len(LATTICE) + [other] * 2})
    assert result.summary["metres"] == approx(42 * 4000) and result.factors == approx(along(LATTICE).factors)
    assert "a railway's is: 2." in result.log and result.warnings == ""


def test_a_field_named_highway_may_hold_road_numbers(along):
    assert along(LATTICE, highway=np.where(FAST, "A4", None)).summary["metres"] == approx(42 * 4000)


@pytest.mark.parametrize(
    "fast,slow,in_km",
    [
        ("30 mph", "20mph", (48.28032, 32.18688)),
        ("30 mi/h", "[20, 30]", (48.28032, 20)),
        ("50;30", "30 km/h", (50, 30)),
        ("48,5", "20.25", (48.5, 20.25)),
        (80.45, 40.225, (80.45, 40.225)),
        ("50", "signals", (50, 30)),
        ("120", None, (120, 30)),
    ],
)
def test_speeds_as_they_are_written(along, fast, slow, in_km):
    result = by_speed(along, [fast if is_fast else slow for is_fast in FAST])
    assert result.summary["speed"] == approx(in_km[1])
    assert result.summary["travel"] == approx(4000 * np.where(FAST, in_km[1] / in_km[0], 1).sum())


def test_streets_without_a_speed(along):
    speeds, classes = np.where(FAST, "90", None), np.where(FAST, "trunk", "secondary").tolist()
    result = by_speed(along, speeds, highway=classes)
    assert result.summary["speed"] == 50 and "31 of 42. They get the usual speed of their class" in result.warnings
    assert by_speed(along, speeds, {"DEFAULT_SPEED": 25}, highway=classes).summary["speed"] == 25
    run("map", MODEL=result["OUTPUT_MODEL"], PIXEL_SIZE=400)
    assert along(LATTICE, {"SPEED_FIELD": "highway"}, highway=classes).warnings == ""
    assert along(LATTICE, {"DEFAULT_SPEED": 5}).summary["speed"] == 5
    with fails("holds no speeds"):
        by_speed(along, ["High Street"] * len(LATTICE))


def test_an_older_model_keeps_its_reading_of_the_streets(along, tmp_path):
    result = by_speed(along, ["60"] * len(LATTICE))
    saved = json.loads((tmp_path / "m.json").read_text())
    saved["version"] = 2
    (tmp_path / "old.json").write_text(json.dumps(saved))
    columns = {"maxspeed": np.where(FAST, "60", None), "highway": np.where(FAST, "primary", None)}
    streets = write_layer(tmp_path / "s.gpkg", map(wkt, LATTICE), **columns)
    for model, differs in (tmp_path / "old.json", False), (result["OUTPUT_MODEL"], True):
        assert ("differ from the fit's" in run("map", MODEL=model, STREETS=streets, PIXEL_SIZE=400).warnings) == differs


@pytest.mark.parametrize(
    "field,plain,marked",
    [
        ("tunnel", "no", "yes"),
        ("tunnel", "F", "T"),
        ("bridge", 0, 1),
        ("highway", "residential", "motorway"),
        ("other_tags", '"lit"=>"yes"', '"layer"=>"-1","tunnel"=>"yes"'),
    ],
)
def test_nobody_enters_a_tunnel_between_its_ends(town, along, field, plain, marked):
    y = town.xy[np.argmin(abs(town.xy[:, 1] % 200 - 100)), 1] - CORNER[1]
    paths, clean = LATTICE + [[(0, y), (4000, y)]], along(LATTICE).factors
    result = along(paths, **{field: [plain] * len(LATTICE) + [marked]})
    assert result.factors == approx(clean, rel=1e-3) and result.warnings == ""
    assert along(paths, **{field: [plain] * len(paths)}).factors != approx(clean, rel=0.05)


def test_a_tunnel_is_still_a_way(along):
    halves = [[point for point in path if (point[0] > 2000) == east] for path in LATTICE for east in (False, True)]
    halves = [path for path in halves if path]
    joined = halves + [[(2000, 2000), (2100, 2000), (2200, 2000)]]
    result = along(joined, tunnel=["no"] * len(halves) + ["yes"])
    assert result.summary["parts"] == 1 and result.factors != approx(along(halves).factors, rel=0.01)


def test_an_extract_as_it_is_downloaded(along, tmp_path):
    ways = [
        (path, {"highway": "residential", "maxspeed": "30 mph"} if fast else {"highway": "service"})
        for path, fast in zip(LATTICE, FAST)
    ]
    ways.append(([(0, 0), (4000, 4000)], {"railway": "rail"}))
    points = sorted({point for path, _ in ways for point in path})
    degrees = reproject(CORNER + points * np.ones(2), 32632, 4326)
    text = "".join(f'<node id="{k}" lon="{x:.7f}" lat="{y:.7f}"/>' for k, (x, y) in enumerate(degrees, 1))
    for k, (path, tags) in enumerate(ways, 1):
        text += f'<way id="{k}">' + "".join(f'<nd ref="{points.index(point) + 1}"/>' for point in path)
        text += "".join(f'<tag k="{key}" v={quoteattr(value)}/>' for key, value in tags.items()) + "</way>"
    (tmp_path / "town.osm").write_text(f'<?xml version="1.0"?>\n<osm version="0.6">{text}</osm>')
    expected = by_speed(along, np.where(FAST, 48.28032, 20)).factors
    for field in "maxspeed", "other_tags":
        result = along(f"{tmp_path / 'town.osm'}|layername=lines", {"SPEED_FIELD": field})
        assert result.factors == approx(expected, rel=2e-3)
    assert "differ" not in run("map", MODEL=result["OUTPUT_MODEL"], PIXEL_SIZE=400).warnings


def test_lines_that_cross_without_junctions_are_told(along):
    # 19 by 19 crossings, and 4 times 19 junctions on the outer streets.
    assert "At about 83% of the places" in along([[path[0], path[-1]] for path in LATTICE]).warnings
    assert along(LATTICE + [[(0, 1900), (4000, 1900)]]).warnings == ""


def test_outlets_on_an_island_are_told(town, along, tmp_path):
    island = [[(4300, 1500), (4300, 1800), (4450, 1800)]]
    car_park = [[tuple(town.xy[0] - CORNER + step) for step in ((0, 0), (3, 3))]]
    places = [*town.xy, CORNER + (4310, 1600)]
    outlets = write_layer(tmp_path / "outlets.gpkg", places, id=[*town.ids, "isle"], sales=[*town.sales, 900])
    options = {"INPUT": outlets, "COVARIATES": [], "OUTPUT_PROBLEMS": tmp_path / "p.gpkg"}
    assert "an island's: 1 of 76" in along(LATTICE + island + car_park, options).warnings
    assert list(read_table(tmp_path / "p.gpkg")["outlet"]) == ["isle"]
    assert "island" not in along(LATTICE + island + [[(4000, 1500), (4300, 1500)]], options).warnings

"""Who is within reach, and the sites that serve the most, against dense sums and an exact integer program."""

import numpy as np
import pytest
from harness import centres, fails, read_raster, read_table, reproject, run, write_layer, write_raster
from integer_program import most_metres_saved, most_people_gained
from osgeo import ogr
from pytest import approx
from scipy.spatial.distance import cdist

CORNER = np.array([500_000, 5_000_000])
SQUARE = {"EXTENT": "500000,506000,5000000,5006000", "PIXEL_SIZE": 200}


class Place:
    """A square of 6 km, with uneven people and eight outlets."""

    def __init__(self, folder, seed):
        self.folder, self.random = folder, np.random.default_rng(seed)
        density = self.random.gamma(0.7, 3000, (30, 30)).astype("f4") * (self.random.random((30, 30)) < 0.8)
        demand = write_raster(folder / "people.tif", density, (500_000, 200, 0, 5_006_000, 0, -200))
        self.cells, self.people, self.outlets = centres(demand), density.ravel().astype(float) * 0.04, self.points(8)
        self.today = cdist(self.outlets, self.cells).min(0)
        self.inputs = {"INPUT": write_layer(folder / "outlets.gpkg", self.outlets), "DEMAND": demand, **SQUARE}

    def points(self, count):
        return CORNER + self.random.uniform(0, 6000, (count, 2))

    def cover(self, **parameters):
        files = {"": "o.gpkg", "_AREAS": "a.gpkg", "_DISTANCE": "d.tif", "_HTML_FILE": "r.html"}
        outputs = {f"OUTPUT{key}": self.folder / name for key, name in files.items()}
        result = run("cover", **{**self.inputs, **parameters}, **outputs)
        result.sites, result.areas = read_table(outputs["OUTPUT"]), read_table(outputs["OUTPUT_AREAS"])
        result.ways, result.report = (
            read_raster(outputs["OUTPUT_DISTANCE"]).ravel(),
            outputs["OUTPUT_HTML_FILE"].read_text(),
        )
        return result


@pytest.fixture
def place(tmp_path):
    return Place(tmp_path, 1)


def test_today(place):
    result = place.cover(RADIUS=900, COUNT=0)
    assert result.ways == approx(place.today, rel=1e-6) and len(result.sites["rank"]) == 0
    assert result["COVERED_BEFORE"] == result["COVERED_AFTER"] == approx(place.people[place.today <= 900].sum())
    assert result["DISTANCE_BEFORE"] == approx(np.average(place.today, weights=place.people))
    within = cdist(place.outlets, place.cells) <= 900
    assert result.areas["people"] == approx(within @ place.people)
    source = ogr.Open(result["OUTPUT_AREAS"])
    assert [feature.GetGeometryRef().GetArea() / 200**2 for feature in source.GetLayer()] == approx(within.sum(1))
    assert f"{place.people[place.today > 900].sum() / place.people.sum():.1%} of the area" in result.report


@pytest.mark.parametrize("objective", [0, 1])
@pytest.mark.parametrize("seed", [1, 2])
def test_the_sites_are_within_a_hundredth_of_the_best(objective, seed, tmp_path):
    place = Place(tmp_path, seed)
    sites = place.points(150)
    layer = write_layer(tmp_path / "c.gpkg", reproject(sites, 32632, 4326), 4326, name=[f"<{k}>" for k in range(150)])
    result = place.cover(RADIUS=700, COUNT=12, OBJECTIVE=objective, CANDIDATES=layer)
    ways = cdist(sites, place.cells)
    chosen = ways[[int(name[1:-1]) for name in result.sites["name"]]]
    after = np.minimum(place.today, chosen.min(0))
    assert result["COVERED_AFTER"] == approx(place.people[after <= 700].sum())
    assert result["DISTANCE_AFTER"] == approx(np.average(after, weights=place.people))
    assert result.ways == approx(after, rel=1e-5) and result.sites["name"][0] not in result.report
    if objective == 0:
        gained = result["COVERED_AFTER"] - result["COVERED_BEFORE"]
        assert result.sites["people"].sum() == approx(gained) and np.all(np.diff(result.sites["people"]) <= 1e-3)
        assert gained >= 0.99 * most_people_gained(ways, place.today, place.people, 700, 12)
    else:
        assert result.sites["people"] == approx([place.people[way == after].sum() for way in chosen])
        assert (place.today - after) @ place.people >= 0.99 * most_metres_saved(ways, place.today, place.people, 12)


def test_by_default_everyone_in_the_raster_counts(place, tmp_path):
    alone = write_layer(tmp_path / "one.gpkg", place.outlets[:1])
    result = place.cover(INPUT=alone, RADIUS=500, COUNT=0, EXTENT=None)
    ways = cdist(place.outlets[:1], place.cells)[0]
    assert result["DISTANCE_BEFORE"] == approx(np.average(ways, weights=place.people))


def test_no_site_is_placed_where_it_helps_nobody(place):
    result = place.cover(RADIUS=2500, COUNT=40)
    assert result["COVERED_AFTER"] == approx(place.people.sum()) and np.all(result.sites["people"] > 0)
    assert "no other candidate would help" in result.warnings


def test_minutes_go_along_the_streets(place, tmp_path):
    """Streets run through the cells' middles, and only the southern one crosses from the west half to the east."""
    xs, ys = np.unique(place.cells[:, 0]), np.unique(place.cells[:, 1])
    lines = [[(x, y) for y in ys] for x in xs] + [[(x, ys[0]) for x in xs]]
    lines += [[(x, y) for x in half] for y in ys[1:] for half in (xs[:15], xs[15:])]
    streets = write_layer(
        tmp_path / "s.gpkg", [f"LINESTRING ({', '.join(f'{x} {y}' for x, y in one)})" for one in lines]
    )
    outlet = np.array([xs[14], ys[10]])
    given = {"INPUT": write_layer(tmp_path / "one.gpkg", [outlet]), "STREETS": streets, "DEFAULT_SPEED": 6}
    result = place.cover(**given, MINUTES=25, COUNT=0)
    detour = np.where(place.cells[:, 0] > xs[14], 2 * (np.minimum(place.cells[:, 1], outlet[1]) - ys[0]), 0)
    minutes = (np.abs(place.cells - outlet).sum(1) + detour) / 100
    assert result.ways == approx(minutes, rel=1e-3, abs=1e-3)
    assert result["COVERED_BEFORE"] == approx(place.people[minutes <= 25].sum())
    assert result["DISTANCE_BEFORE"] == approx(np.average(minutes, weights=place.people), rel=1e-3)
    assert place.cover(**given, MINUTES=25, COUNT=1).sites["xy"][0, 0] > xs[14]


def test_the_reach_must_be_clear(place):
    for words, given in {
        "Give either": {},
        "either RADIUS": {"RADIUS": 500, "MINUTES": 5},
        "needs streets": {"MINUTES": 5},
        "only for a reach in MINUTES": {"RADIUS": 500, "DEFAULT_SPEED": 5},
        "above 0": {"RADIUS": 0},
    }.items():
        with fails(words):
            place.cover(**given)

"""Competition along streets, against SciPy's Dijkstra, and streets as people have them."""

import json
import shutil

import numpy as np
import pytest
from harness import Town, fails, read_raster, read_table, reproject, run, shared, write_layer
from options import Scale, Uncertainty
from osgeo import ogr
from pytest import approx
from qgis.core import QgsProcessingContext, QgsProject, QgsVectorLayer
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components, dijkstra

HELD = {"INTERACTION_RANGE": 400, "INTERACTION_STRENGTH": -1, "SCALE": Scale.LINEAR}


def read_lines(path, field):
    source = ogr.Open(str(path))
    features = list(source.GetLayer())
    return [np.array(f.GetGeometryRef().GetPoints())[:, :2] for f in features], np.array([f[field] for f in features])


def wkt(*paths):
    return (
        "MULTILINESTRING ("
        + ",".join("(" + ",".join(f"{x:.17g} {y:.17g}" for x, y in path) + ")" for path in paths)
        + ")"
    )


def plain_ways(paths, paces, xy, closed=False):
    """Between all the places, with each one's foot put into the graph as a node. A pace multiplies a length.

    No place joins a path that is marked as closed.
    """
    ends = np.concatenate([np.stack([path[:-1], path[1:]], axis=1) for path in paths])
    pace = np.concatenate([np.full(len(path) - 1, pace) for path, pace in zip(paths, paces)])
    barred = np.repeat(np.broadcast_to(closed, len(paths)), [len(path) - 1 for path in paths])
    nodes, numbers = np.unique(ends.reshape(-1, 2).round(3), axis=0, return_inverse=True)
    a, b = numbers.reshape(-1, 2).T
    parts = connected_components(coo_matrix((pace, (a, b)), shape=(len(nodes),) * 2), directed=False)[1]
    kept = (parts[a] == np.bincount(parts).argmax()) & (a != b)
    a, b, pace, barred = a[kept], b[kept], pace[kept], barred[kept]
    step = nodes[b] - nodes[a]
    length = np.hypot(*step.T)
    arcs, feet = list(zip(a, b, length * pace)), []
    for i, place in enumerate(xy):
        share = np.clip(((place - nodes[a]) * step).sum(1) / length**2, 0, 1)
        walks = np.hypot(*(nodes[a] + share[:, None] * step - place).T)
        k = np.where(barred, np.inf, walks).argmin()
        along, whole = share[k] * length[k] * pace[k], length[k] * pace[k]
        arcs += [(len(nodes) + i, a[k], along), (len(nodes) + i, b[k], whole - along)]
        arcs += [(len(nodes) + i, len(nodes) + j, abs(along - foot[1])) for j, foot in enumerate(feet) if foot[0] == k]
        feet.append((k, along, walks[k]))
    shortest = {(min(u, v), max(u, v)): w + 1e-9 for u, v, w in sorted(arcs, key=lambda arc: -arc[2])}
    size = len(nodes) + len(xy)
    graph = coo_matrix((list(shortest.values()), tuple(zip(*shortest))), shape=(size, size))
    along = dijkstra(graph, directed=False, indices=np.arange(len(nodes), size))[:, len(nodes) :]
    walk = np.array([foot[2] for foot in feet])
    straight = np.hypot(*(xy[:, None] - xy).T)
    return np.where(straight <= walk + walk[:, None], straight, along + walk + walk[:, None])


@pytest.fixture(scope="module")
def river_town(tmp_path_factory):
    folder = tmp_path_factory.mktemp("streets")
    made = Town(folder, OUTPUT_STREETS=folder / "streets.gpkg")
    made.streets = folder / "streets.gpkg"
    made.paths, made.speeds = read_lines(made.streets, "speed")
    return made


@pytest.fixture
def factors(river_town, tmp_path):
    def of(**parameters):
        result = river_town.fit(**HELD, OUTPUT_OUTLETS=tmp_path / "outlets.gpkg", **parameters)
        result.factors = read_table(tmp_path / "outlets.gpkg")["factor"]
        return result

    return of


@pytest.mark.parametrize("timed", [False, True])
def test_distances_are_dijkstras(river_town, factors, tmp_path, timed):
    result = factors(STREETS=river_town.streets, SPEED_FIELD="speed" * timed, OUTPUT_HTML_FILE=tmp_path / "r.html")
    ways = plain_ways(river_town.paths, 30 / river_town.speeds if timed else river_town.speeds**0, river_town.xy)
    assert result.factors == approx(1 / np.exp(-ways / 400).sum(1), rel=5e-4)
    # 400 m at 30 km/h
    assert ("0.8 minutes" in (tmp_path / "r.html").read_text()) == timed


def test_pittsburghs_distances_are_dijkstras(tmp_path):
    folder = shared("data/pittsburgh_banks")
    held = {**HELD, "INTERACTION_RANGE": 1500, "UNCERTAINTY": Uncertainty.KRIGING}
    streets, output = folder / "streets.gpkg", tmp_path / "o.gpkg"
    run("fit", INPUT=folder / "outlets.gpkg", FIELD="volume", STREETS=streets, OUTPUT_OUTLETS=output, **held)
    outlets, (paths, speeds) = read_table(output), read_lines(streets, "speed_kmh")
    tags = read_table(streets)
    closed = (tags["bridge"] + tags["tunnel"] > 0) | np.isin(tags["highway"], ["motorway", "motorway_link"])
    ways = plain_ways(paths, speeds**0, outlets["xy"], closed)
    errors = np.sort(abs(outlets["factor"] * np.exp(-ways / 1500).sum(1) - 1))
    # One branch lies by an overpass with a vertex 14 cm from the street below, which counts as a junction here.
    assert errors[-2] < 2e-3 and errors[-1] < 5e-3


@pytest.mark.parametrize("mess", ["one multi-line", "in degrees", "in pieces that miss", "with fragments and blanks"])
def test_messy_streets_give_the_clean_result(river_town, factors, tmp_path, mess):
    paths, epsg = river_town.paths, 32632
    shift = np.random.default_rng(1).uniform
    geometries = [wkt(path) for path in paths]
    if mess == "one multi-line":
        geometries = [wkt(*paths)]
    elif mess == "in degrees":
        geometries, epsg = [wkt(reproject(path, 32632, 4326)) for path in paths], 4326
    elif mess == "in pieces that miss":
        geometries = [wkt(np.array(piece) + shift(-0.1, 0.1, (2, 2))) for p in paths for piece in zip(p, p[1:])]
    else:
        off_street = river_town.xy[river_town.xy[:, 0].argmin()] + [3, 0]
        geometries += [None, wkt([off_street, off_street + 1]), wkt([paths[0][0]] * 2)]
    messy = factors(STREETS=write_layer(tmp_path / "streets.gpkg", geometries, epsg))
    assert messy.factors == approx(factors(STREETS=river_town.streets).factors, rel=5e-3)
    assert "street" not in messy.warnings


def test_empty_speeds_are_30(river_town, factors, tmp_path):
    speeds = [None if speed == 30 and k % 3 == 0 else str(speed) for k, speed in enumerate(river_town.speeds)]
    streets = write_layer(tmp_path / "s.gpkg", [wkt(path) for path in river_town.paths], kmh=speeds)
    result = factors(STREETS=streets, SPEED_FIELD="kmh")
    assert result.factors == approx(factors(STREETS=river_town.streets, SPEED_FIELD="speed").factors)
    assert f"{speeds.count(None)} of {len(speeds)}" in result.warnings


def test_outlets_beyond_the_streets_are_counted_and_still_compete(river_town, factors, tmp_path):
    west = [path[path[:, 0] < 501_200] for path in river_town.paths]
    result = factors(STREETS=write_layer(tmp_path / "s.gpkg", [wkt(path) for path in west if len(path) > 1]))
    assert "Some outlets lie over 500 m from every street" in result.warnings
    far = river_town.xy[:, 0] > 502_600
    assert result.factors[far] == approx(factors().factors[far], rel=0.03)


def test_nothing_crosses_a_river_without_a_bridge(river_town, tmp_path):
    # The banks are 20 m apart, and the only bridge is 30 km away.
    xs, ys = np.arange(499_990, 504_100, 20.0), np.arange(4_999_990, 5_004_100, 20.0)
    banks = xs[xs < 502_000], xs[xs > 502_000]
    paths = [[(x, y) for x in bank] for bank in banks for y in ys] + [[(x, y) for y in ys] for x in xs]
    paths.append([(501_990, ys[-1]), (501_990, 5_034_000), (502_010, 5_034_000), (502_010, ys[-1])])
    model, site = tmp_path / "m.json", write_layer(tmp_path / "site.gpkg", [(501_980, 5_002_000)])

    def taken_across(**streets):
        river_town.fit(**HELD, OUTPUT_MODEL=model, **streets)
        run("scenario", MODEL=model, OPEN=site, OUTPUT=tmp_path / "o.gpkg")
        table = read_table(tmp_path / "o.gpkg")
        lost = -np.minimum(table["change"], 0)
        return lost[table["xy"][:, 0] > 502_000].sum() / lost.sum()

    assert taken_across() > 0.2
    assert taken_across(STREETS=write_layer(tmp_path / "s.gpkg", [wkt(path) for path in paths])) == 0


def test_streets_that_do_not_meet_and_other_speeds_are_told(river_town, tmp_path):
    lines = [wkt(path) for path in river_town.paths]
    unjoined = write_layer(
        tmp_path / "a.gpkg", [wkt(path[[0, -1]] + k % 7 * 3) for k, path in enumerate(river_town.paths)]
    )
    assert "between which nobody can travel" in river_town.fit(STREETS=unjoined).warnings
    river_town.fit(STREETS=river_town.streets, SPEED_FIELD="speed", OUTPUT_MODEL=tmp_path / "m.json")
    for factor in 1, 0.5:
        streets = write_layer(tmp_path / f"{factor}.gpkg", lines, speed=river_town.speeds * factor)
        warnings = run("map", MODEL=tmp_path / "m.json", STREETS=streets, PIXEL_SIZE=400).warnings
        assert ("differ from the fit's" in warnings) == (factor != 1)


def test_unusable_streets_are_refused(river_town, tmp_path):
    lines = [wkt(path) for path in river_town.paths]
    with fails("needs STREETS"):
        river_town.fit(SPEED_FIELD="speed")
    with fails('no field "kmh"'):
        river_town.fit(STREETS=river_town.streets, SPEED_FIELD="kmh")
    with fails("holds no speeds"):
        river_town.fit(STREETS=write_layer(tmp_path / "a.gpkg", lines, v=["fast"] * len(lines)), SPEED_FIELD="v")
    with fails("No outlet lies near"):
        river_town.fit(STREETS=write_layer(tmp_path / "b.gpkg", lines, 32633))
    with fails("must be lines"):
        river_town.fit(STREETS=write_layer(tmp_path / "c.gpkg", [(0, 0)]))
    river_town.fit(OUTPUT_MODEL=tmp_path / "m.json")
    with fails("fitted without streets"):
        run("map", MODEL=tmp_path / "m.json", STREETS=river_town.streets)


def conditional(model, **parameters):
    run("map", MODEL=model, PIXEL_SIZE=200, OUTPUT_CONDITIONAL=model.with_suffix(".tif"), **parameters)
    return read_raster(model.with_suffix(".tif"))


def test_a_model_finds_its_layers_again(tmp_path):
    (tmp_path / "a/data").mkdir(parents=True)
    town = Town(tmp_path / "a/data", OUTPUT_STREETS=tmp_path / "a/data/streets.gpkg")
    streets = town.folder / "streets.gpkg"
    town.fit(**HELD, STREETS=streets, SPEED_FIELD="speed", OUTPUT_MODEL=tmp_path / "a/m.json")
    given = conditional(tmp_path / "a/m.json", STREETS=streets, COVARIATES=town.rasters)
    assert np.array_equal(conditional(tmp_path / "a/m.json"), given, equal_nan=True)
    with fails("is an input|reads"):
        run("map", MODEL=tmp_path / "a/m.json", OUTPUT_CONDITIONAL=town.rasters[0])

    shutil.move(tmp_path / "a", tmp_path / "b")
    assert np.array_equal(conditional(tmp_path / "b/m.json"), given, equal_nan=True)
    shutil.move(tmp_path / "b/m.json", tmp_path / "b/data/m.json")
    assert np.array_equal(conditional(tmp_path / "b/data/m.json"), given, equal_nan=True)
    (tmp_path / "b/data/density.tif").unlink()
    with fails("Give them as COVARIATES"):
        conditional(tmp_path / "b/data/m.json")
    (tmp_path / "b/data/streets.gpkg").unlink()
    with fails("Give them as STREETS"):
        conditional(tmp_path / "b/data/m.json")


def test_a_filtered_layer_is_found_in_its_project_alone(river_town, tmp_path):
    project, context = QgsProject(), QgsProcessingContext()
    context.setProject(project)
    layer = project.addMapLayer(QgsVectorLayer(f"{river_town.streets}|subset=speed > 40", "busy"))
    model = tmp_path / "m.json"
    river_town.fit(**HELD, STREETS=layer.id(), OUTPUT_MODEL=model, context=context)
    given = conditional(model, STREETS=layer.id(), context=context)
    assert np.array_equal(conditional(model, context=context), given, equal_nan=True)
    with fails("has changed, or was filtered"):
        conditional(model)


def test_a_model_cannot_name_a_file_that_is_not_local(river_town, tmp_path):
    model = tmp_path / "m.json"
    river_town.fit(**HELD, STREETS=river_town.streets, OUTPUT_MODEL=model)
    saved = json.loads(model.read_text())
    # A path that begins with two slashes is a network share on Windows, and here the same file.
    saved["provenance"]["streets"]["layer"].update(file=f"/{river_town.streets}", relative_file="")
    model.write_text(json.dumps(saved))
    with fails("Give them as STREETS"):
        conditional(model)
    saved["provenance"]["streets"]["layer"].update(file=str(river_town.streets))
    model.write_text(json.dumps(saved, indent=1))
    assert np.isfinite(conditional(model)).any()


def test_a_few_forecasts_read_only_the_streets_around_them_and_notice_a_change_there(tmp_path):
    large = Town(tmp_path, COUNT=1200)
    # Streets every 150 m in degrees, each a line from one junction to the next, and a tenth of them missing.
    random, (west, south), steps = np.random.default_rng(1), large.xy.min(0), np.arange(0, 16_200, 150)
    nodes = np.stack(np.meshgrid(west + steps, south + steps), axis=-1)
    pairs = np.stack([nodes[:-1], nodes[1:]], axis=2), np.stack([nodes[:, :-1], nodes[:, 1:]], axis=2)
    ends = np.concatenate([some.reshape(-1, 2, 2) for some in pairs])
    ends = ends[random.uniform(size=len(ends)) > 0.1]
    degrees = reproject(ends.reshape(-1, 2), 32632, 4326).reshape(-1, 2, 2)
    speeds = random.choice([25, 30], len(ends))
    streets = write_layer(tmp_path / "streets.gpkg", [wkt(path) for path in degrees], 4326, speed=speeds)
    model = {"MODEL": tmp_path / "model.json", "OWNER": "North", "MARGIN": 0.25, "OUTPUT": tmp_path / "out.gpkg"}
    large.fit(
        STREETS=streets,
        SPEED_FIELD="speed",
        OWNER_FIELD="chain",
        MAX_INTERACTION_RANGE=200,
        UNCERTAINTY=Uncertainty.TOTAL,
        OUTPUT_MODEL=model["MODEL"],
    )

    def forecasts(count, **changes):
        sites = write_layer(tmp_path / f"{count}.gpkg", large.xy[:count] + 60)
        log = run("predict", **model, INPUT=sites, **changes).log
        return "of the sites were read" in log, read_table(model["OUTPUT"])

    (is_excerpt, few), (is_also, many) = forecasts(2), forecasts(40)
    assert is_excerpt and not is_also
    numbers = [name for name, values in many.items() if values.dtype == float and name != "xy"]
    assert {"cond", "gain_lo", "npv"} <= set(numbers)
    for name in numbers:
        assert few[name] == approx(many[name][:2], rel=1e-3, abs=2e-3, nan_ok=True), name
    assert not forecasts(2, MERGE_WITH="South")[0] and not forecasts(2, NEW_DEMAND_SHARE=0.2)[0]
    assert not forecasts(2, STREETS=streets)[0]

    # Slower streets near a site, and then one street fewer far from both.
    metres = np.hypot(*(ends[:, 0] - large.xy[0]).T)
    for kept, new_speeds in (metres >= 0, np.where(metres < 600, 10, speeds)), (metres < metres.max(), speeds):
        streets.unlink()
        write_layer(streets, [wkt(path) for path in degrees[kept]], 4326, speed=new_speeds[kept])
        with fails("has changed"):
            forecasts(2)

"""Closures, moves, rivals and mergers, as a planner asks for them."""

import re

import numpy as np
import pytest
from harness import box, fails, read_table, reproject, run, write_layer
from options import Interaction
from pytest import approx


@pytest.fixture
def points(town, tmp_path):
    def layer(places, epsg=32632, **fields):
        return write_layer(tmp_path / f"{len(list(tmp_path.iterdir()))}.gpkg", places, epsg, **fields)

    return layer


@pytest.fixture
def plan(model, tmp_path):
    """Runs an algorithm for North with all its outputs."""

    def run_plan(name, **parameters):
        files = {"OUTPUT": "o.gpkg", "OUTPUT_TRANSFERS": "t.gpkg", "OUTPUT_HTML_FILE": "r.html"}
        result = run(name, **{**model, "OWNER": "North", **parameters}, **{k: tmp_path / v for k, v in files.items()})
        result.table, result.transfers = read_table(tmp_path / "o.gpkg"), read_table(tmp_path / "t.gpkg")
        result.report = (tmp_path / "r.html").read_text()
        return result

    return run_plan


def north(town):
    return np.flatnonzero((town.chains == "North") & np.isfinite(town.sales))


def test_the_best_closures_are_that_scenario(town, plan, points):
    best = plan("bestclosures", COUNT=4, COVARIATES=None)
    closed, lines = best.table, best.transfers
    assert closed["rank"].tolist() == [1, 2, 3, 4] and set(closed["owner"]) == {"North"}
    assert closed["before"] - closed["retained"] == approx(closed["loss"])
    assert np.all((closed["loss_lo"] <= closed["loss"]) & (closed["loss"] <= closed["loss_hi"]))
    assert (best["LOSS"], best["RETAINED_SHARE"]) == approx(
        (closed["loss"].sum(), closed["retained"].sum() / closed["before"].sum())
    )
    own = lines["owner"] == "North"
    assert np.bincount(lines["rank"][own].astype(int), lines["volume"][own])[1:] == approx(closed["retained"], abs=0.05)
    assert np.array_equal(
        lines["xy"], closed["xy"][lines["rank"].astype(int) - 1]
    ), "each line starts at the closed outlet"
    tried = plan("scenario", CLOSE=points(closed["xy"]))
    assert (tried["OWN_CHANGE"], tried["RETAINED_SHARE"]) == approx((-best["LOSS"], best["RETAINED_SHARE"]))


def test_which_outlets_may_close(town, plan, points):
    some = [*north(town)[:3], np.flatnonzero(town.chains == "South")[0]]
    result = plan("bestclosures", COUNT=9, CANDIDATES=points(reproject(town.xy[some], 32632, 4326), 4326))
    assert set(result.table["outlet"]) == set(town.ids[some[:3]])
    assert "were asked for: 3" in result.warnings and "stay open: 1" in result.warnings
    west = points([box(500_000, 5e6, 501_800, 5_004_000)])
    assert np.all(plan("bestclosures", MASK=west).table["xy"][:, 0] < 501_800)
    with fails("None of your outlets may close"):
        plan("bestclosures", MASK=points([box(0, 0, 9, 9)]))
    assert plan("bestclosures", MAX_LOSS=0.001)["LOSS"] == 0
    assert "No owner is given" in plan("bestclosures", OWNER=None).warnings


def test_a_merger_is_an_edited_owner_field(town, plan, points, tmp_path):
    one = points(town.xy, sales=town.sales, id=town.ids, chain=np.where(town.chains == "South", "North", town.chains))
    for name, layer in (("apart", town.outlets), ("one", one)):
        town.fit(INPUT=layer, OWNER_FIELD="chain", KINDS=1, OUTPUT_MODEL=tmp_path / f"{name}.json")
    merged = plan("bestclosures", MODEL=tmp_path / "apart.json", MERGE_WITH="south|", COUNT=6)
    edited = plan("bestclosures", MODEL=tmp_path / "one.json", COUNT=6)
    assert merged["LOSS"] == approx(edited["LOSS"], rel=1e-4)
    assert "South (yours)" in merged.report
    with fails('MERGE_WITH.*"West"'):
        plan("bestclosures", MERGE_WITH="South|West")
    with fails("needs OWNER"):
        plan("bestclosures", MERGE_WITH="South", OWNER=None)


def test_moves(town, plan, points):
    i = north(town)[0]
    short = plan("scenario", MOVE=points([town.xy[i] + (1, 0)], id=[town.ids[i]]))
    assert abs(short["OWN_CHANGE"]) < 0.01 * town.sales[i]
    far = plan("scenario", MOVE=points([(502_000, 5_002_000)], id=[float(town.ids[i])]))
    moved = far.table["status"] == "moved"
    assert (far.table["outlet"][moved], far.table["before"][moved]) == ([town.ids[i]], [town.sales[i]])
    assert far.table["xy"][moved].tolist() == [[502_000, 5_002_000]]
    assert far.transfers["change"].sum() == approx(far.table["change"][~moved].sum(), abs=0.05)
    assert far["OWN_CHANGE_HIGH"] - far["OWN_CHANGE_LOW"] > 5 * (short["OWN_CHANGE_HIGH"] - short["OWN_CHANGE_LOW"])
    with fails('no outlet "999"'):
        plan("scenario", MOVE=points([town.xy[i]], id=["999"]))
    with fails('needs a field "id"'):
        plan("scenario", MOVE=points([town.xy[i]]))
    with fails("two places"):
        plan("scenario", MOVE=points(town.xy[:2], id=["1", "1"]))


def test_rivals(town, plan, points):
    beside = points([town.xy[north(town)[0]] + 30], chain=["south"])
    rival = plan("scenario", RIVALS_OPEN=beside)
    assert rival["OWN_CHANGE_HIGH"] < 0 < rival.table["after"][-1]
    assert (rival.table["owner"][-1], rival.table["own"][-1]) == ("South", 0)
    own = plan("scenario", OPEN=beside)
    assert own["OWN_CHANGE"] == approx(rival["OWN_CHANGE"] + rival.table["after"][-1])
    assert "name another owner" in own.warnings
    with fails("which is you"):
        plan("scenario", RIVALS_OPEN=beside, OWNER="South")


def test_no_interval_and_why(town, plan, points):
    i = north(town)[0]
    result = plan("scenario", CLOSE=points([town.xy[i]]), OWNER=None, NEW_DEMAND_SHARE=0.4)
    assert result["OWN_CHANGE"] == approx(-0.4 * town.sales[i])
    assert not result["OWN_CHANGE_LOW"] and not result["OWN_CHANGE_HIGH"]
    assert all("no interval, because you set the share" in text for text in (result.log, result.report))


def test_without_competition(town, plan, points, tmp_path):
    town.fit(INTERACTION=Interaction.NONE, OWNER_FIELD="chain", OUTPUT_MODEL=tmp_path / "m.json")
    closures = plan("bestclosures", MODEL=tmp_path / "m.json")
    assert closures["LOSS"] == approx(closures.table["before"].sum())
    assert not closures["RETAINED_SHARE"] and "a closure may lose less" in closures.warnings
    rival = plan("scenario", MODEL=tmp_path / "m.json", RIVALS_OPEN=points([town.xy[0] + 20]))
    assert rival["OWN_CHANGE"] != 0 and "on your sales is unknown" in rival.report
    files = {"OUTPUT": tmp_path / "v.gpkg", "OUTPUT_HTML_FILE": tmp_path / "v.html"}
    volume = run("marketvolume", MODEL=tmp_path / "m.json", COVARIATES=town.rasters, PIXEL_SIZE=100, **files)
    assert not volume["MARKET_VOLUME"] and not volume["OPTIMIZED_VOLUME"]
    assert "no market size" in volume.warnings and "no market size" in files["OUTPUT_HTML_FILE"].read_text()


def test_the_plan_report(town, plan, points):
    sites = points([(502_000, 5_002_000), (501_500, 5_002_400)], name=["<script>x</script>", "%2 & Co"])
    result = plan("bestsites", CANDIDATES=sites, COUNT=2, MIN_SPACING=0)
    text = re.sub(r"base64,[^\"]*", "", result.report)
    order = [
        "The plan gains",
        "95% interval",
        "verdict",
        "come true",
        "<svg",
        "2. Open",
        "Winners and losers",
    ]
    assert sorted(order, key=text.index) == order
    assert "&lt;script&gt;x" in text and "%2 &amp; Co" in text
    assert not re.search(r"<script|http|src=|url\(|nan|\de[-−]\d", text)
    row = re.search(r"North \(yours\)</td>((<td[^>]*>[^<]*</td>){3})", text[text.index("Winners") :])[1]
    outlets, _, change = re.findall(r">([^<]+)</td>", row)
    assert (int(outlets), float(change)) == approx(((town.chains == "North").sum(), result["GAIN"]), rel=0.01)

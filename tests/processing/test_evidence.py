"""The product says only what the evidence supports."""

import numpy as np
import pytest
from evidence import false_links, later_closures, shuffled_verdicts, small_chains
from harness import ROOT, Town, read_table, run, shared, write_layer
from histories import COLORADO, IOWA
from options import Scale, Uncertainty
from pytest import approx


@pytest.mark.parametrize(
    "history,seen,lift", [(IOWA, "2017", 1.52), (COLORADO, "2018", 1.39)], ids=["iowa", "colorado"]
)
def test_real_maps_pick_better_places(tmp_path, history, seen, lift):
    """The lifts are from a calculation in NumPy."""
    result = history.fit(tmp_path, seen, OUTPUT_HTML_FILE=tmp_path / "r.html")
    assert result["LIFT"] == approx(lift, abs=0.05) and result["VERDICT"] == "care"
    report = (tmp_path / "r.html").read_text()
    opening = [
        f"sell {result['LIFT'] - 1:.0%} more",
        "typically off by",
        "What would help most?",
        "Is there competition?",
    ]
    assert sorted(opening, key=report.index) == opening


def test_london_picks_better_places(tmp_path):
    folder = shared("data/london_gp")
    inputs = {"INPUT": folder / "outlets.gpkg", "FIELD": "patients", "COVARIATES": [folder / "population_density.tif"]}
    result = run("fit", **inputs, OUTPUT_OUTLETS=tmp_path / "o.gpkg")
    table = read_table(tmp_path / "o.gpkg")
    ranked = np.log(table["patients"][np.argsort(-table["loo_mean"])][: result["OBSERVED"]])
    assert result["LIFT"] == approx(np.exp(ranked[: len(ranked) // 5].mean() - ranked.mean()), abs=0.01)
    assert result["VERDICT"] == "care"


@pytest.mark.parametrize("count", [15, 40])
def test_shuffled_sales_are_poor(tmp_path, count):
    assert shuffled_verdicts(tmp_path, IOWA, "2021", count, 20).count("poor") >= 19


def test_an_older_model_is_judged_by_its_lift_too(tmp_path, town):
    site = write_layer(tmp_path / "s.gpkg", town.xy[:1])
    inputs = {"MODEL": ROOT / "tests/fixtures/model-v2.json", "COVARIATES": town.rasters[:1]}
    run("scenario", **inputs, OPEN=site, OUTPUT_HTML_FILE=tmp_path / "r.html")
    assert "best fifth of places sell" in (tmp_path / "r.html").read_text()


def test_small_chains_beat_their_own_average(tmp_path):
    chains, error, inside = small_chains(tmp_path, COLORADO, "2023", 12, repeats=2)
    assert chains > 20 and error <= 0.97 and 0.92 <= inside <= 0.98


def test_colorados_closures_pass_on_what_was_forecast(tmp_path):
    fitted, real, forecast = later_closures(tmp_path, COLORADO, "2021", "2023")
    assert 0.2 <= fitted["DIVERSION_RATIO"] <= 0.7
    assert 0.75 <= real @ forecast / (forecast @ forecast) <= 1.33


def test_a_growing_outlets_interval_grows(tmp_path):
    COLORADO.fit(tmp_path, "2023")
    rows = COLORADO.rows("2023")[-1:] * 4
    sites = COLORADO.layer(tmp_path / "s.gpkg", rows, years_open=[0.5, 1, 3, 5])
    run("predict", INPUT=sites, MODEL=tmp_path / "model.json", OUTPUT=tmp_path / "f.gpkg")
    table = read_table(tmp_path / "f.gpkg")
    assert all(np.all(np.diff(table[name]) > 0) for name in ("sales_lo", "sales_med", "cond", "sales_hi"))


def test_colorados_branches_reopen_as_the_others_forecast_them(tmp_path):
    """A replacement does not read the outlet that it replaces as demand, and no kind's median is above its mean."""
    COLORADO.fit(tmp_path, "2023", OUTPUT_OUTLETS=tmp_path / "o.gpkg")
    fitted = read_table(tmp_path / "o.gpkg")
    left_out = dict(zip(fitted["id"], fitted["loo_mean"]))
    old = [row for row in COLORADO.rows("2023") if row["year"] == "2023" and row["opened"] < "1990" and row["volume"]]
    model = {"MODEL": tmp_path / "model.json", "YEARS_OPEN": 50, "OUTPUT": tmp_path / "s.gpkg"}
    run("predict", **model, INPUT=COLORADO.layer(tmp_path / "p.gpkg", old))
    table = read_table(tmp_path / "s.gpkg")
    assert np.all(table["sales_med"] < table["cond"])
    for row in old[::100]:
        place = COLORADO.layer(tmp_path / "p.gpkg", [row])
        run("scenario", **model, OWNER=row["bank"], CLOSE=place, OPEN=place)
        table = read_table(tmp_path / "s.gpkg")
        assert table["after"][table["status"] == "opened"] == approx([left_out[row["id"]]], rel=0.15)


def test_a_scattered_chain_knows_nothing_of_the_cities_between(tmp_path):
    cities = [500_000, 5_000_000] + 100_000 * np.array([(i, j) for i in range(4) for j in range(3)])
    random = np.random.default_rng(2)
    xy = np.repeat(cities, 20, axis=0) + random.normal(0, 1000, (240, 2))
    sales = np.where((np.arange(240) % 20 == 0) & (np.arange(240) > 0), random.lognormal(5, 0.3, 240), np.nan)
    run("fit", INPUT=write_layer(tmp_path / "o.gpkg", xy, sales=sales), FIELD="sales", OUTPUT_MODEL=tmp_path / "m.json")
    sites = write_layer(tmp_path / "s.gpkg", cities[:2])
    result = run("predict", MODEL=tmp_path / "m.json", INPUT=sites, OUTPUT=tmp_path / "f.gpkg")
    assert "sites are far from every outlet with known sales: 1." in result.warnings
    assert read_table(tmp_path / "f.gpkg")["beyond"][0] == 1


def test_a_link_is_claimed_only_with_evidence(tmp_path, town):
    assert "Sales rise with" in run("fit", **town.inputs).log
    assert "Sales rise with" not in run("fit", **town.inputs, UNCERTAINTY=Uncertainty.KRIGING).log
    assert false_links(tmp_path, 20) <= 2 / 20


def test_closing_a_young_outlet_and_opening_it_again_gains_nothing(tmp_path):
    random = np.random.default_rng(1)
    xy, ages = [500_000, 5_000_000] + random.uniform(0, 5000, (120, 2)), np.tile([0, 1, 2, 4, 8, 16], 20)
    sales = 100 * np.exp(random.normal(0, 0.02, 120) - np.exp(-ages))
    outlets = write_layer(tmp_path / "o.gpkg", xy, id=range(120), opened=2024 - ages, sales=sales)
    model = tmp_path / "m.json"
    run(
        "fit",
        INPUT=outlets,
        FIELD="sales",
        ID_FIELD="id",
        OPENED_FIELD="opened",
        SCALE=Scale.LOGARITHMIC,
        OUTPUT_MODEL=model,
    )
    place = write_layer(tmp_path / "p.gpkg", xy[:1], id=[0])
    result = run("scenario", MODEL=model, CLOSE=place, OPEN=place)
    assert result["OWN_CHANGE"] == approx(0, abs=6) and "compare like with like" in result.warnings


def test_a_move_and_an_opening_are_both_told_of_the_edge(town, model, tmp_path):
    for name, xy, is_told in (
        ("edge", town.xy[town.xy[:, 0].argmax()] + [1, 0], True),
        ("middle", np.median(town.xy, axis=0), False),
    ):
        place = write_layer(tmp_path / f"{name}.gpkg", [xy], id=town.ids[:1])
        for step in ("OPEN", "MOVE"):
            assert ("edge of the data" in run("scenario", **model, **{step: place}).warnings) == is_told


def test_a_merger_leaves_a_closed_outlets_own_forecast_alone(tmp_path):
    town = Town(tmp_path, RIVAL_WEIGHT=0.1)
    model = tmp_path / "m.json"
    run("fit", **town.inputs, ID_FIELD="id", OWNER_FIELD="chain", RIVAL_WEIGHT=0.1, OUTPUT_MODEL=model)
    unknown = np.flatnonzero(np.isnan(town.sales))[:1]
    inputs = {"MODEL": model, "OWNER": "North", "CLOSE": write_layer(tmp_path / "c.gpkg", town.xy[unknown])}
    changes = []
    for others in (None, "South|Central"):
        run("scenario", **inputs, MERGE_WITH=others, OUTPUT=tmp_path / "s.gpkg")
        table = read_table(tmp_path / "s.gpkg")
        changes.append([table[name][unknown[0]] for name in ("change_lo", "change", "change_hi")])
    assert changes[1] == approx(changes[0]) and sorted(changes[1]) == changes[1]


def test_rivals_without_sales_get_a_share_of_outlets_alone(town, tmp_path):
    own = town.chains == "North"
    outlets = write_layer(tmp_path / "o.gpkg", town.xy, chain=town.chains, sales=np.where(own, town.sales, np.nan))
    town.fit(INPUT=outlets, OWNER_FIELD="chain", OUTPUT_MODEL=tmp_path / "m.json")
    files = {"OUTPUT_HTML_FILE": tmp_path / "r.html", "OUTPUT_ZONES": tmp_path / "z.gpkg"}
    result = run(
        "catchments", MODEL=tmp_path / "m.json", DEMAND=town.rasters[0], OWNER="North", ZONES=town.boundary, **files
    )
    assert not isinstance(result["OWN_SHARE"], float) and "no share of sales is given" in result.warnings
    assert np.isnan(read_table(tmp_path / "z.gpkg")["share"]).all()
    assert f"North has {own.mean():.0%} of the area" in (tmp_path / "r.html").read_text()

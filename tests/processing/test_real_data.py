"""Public data sets. The expected figures are the NumPy reference's."""

import csv
import re

import numpy as np
import pytest
from harness import delimited, read_raster, read_table, run, run_command, shared, write_layer
from histories import COLORADO, IOWA, PITTSBURGH, WASHINGTON, by_kind
from options import CovariateForm, Interaction, Kinds, Uncertainty
from scipy.spatial.distance import cdist, pdist

# The reference's ranges from changes lie on a grid with steps of 40%.
GRID_STEP = 0.2


def city(name, field):
    folder = shared(f"data/{name}")
    return {"INPUT": folder / "outlets.gpkg", "FIELD": field, "COVARIATES": [folder / "population_density.tif"]}


def test_london_as_given(command_line, tmp_path):
    maps = {
        name: tmp_path / f"{name}.tif" for name in ("OUTPUT_POTENTIAL", "OUTPUT_CONDITIONAL", "OUTPUT_CONDITIONAL_SD")
    }
    result = run_command(
        "estimate",
        **city("london_gp", "patients"),
        MASK=shared("data/london_gp/boundary.gpkg"),
        COVARIATE_FORM=CovariateForm.AS_GIVEN,
        OUTPUT_MODEL=tmp_path / "m.json",
        **maps,
    )
    # By SciPy with dense algebra. The reference stops on a lower peak with no latent field: -11669.65, at -0.39.
    assert result["LOG_LIKELIHOOD"] == pytest.approx(-11669.4197, abs=0.002)
    assert result["INTERACTION_STRENGTH"] == pytest.approx(-0.3797, abs=0.002)
    assert result["INTERACTION_P"] < 0.02
    assert result["LOO_R2"] == pytest.approx(0.03905, abs=0.0002)
    for path in maps.values():
        assert (read_raster(path) > 0).sum() == pytest.approx(157_000, rel=0.03)  # London has 1,572 km²
    assert 0.92 <= run("crossvalidate", MODEL=tmp_path / "m.json", FOLDS=4)["COVERAGE"] <= 0.98


def test_london_learns_a_catchment_and_gets_a_sane_plan(tmp_path):
    inputs = city("london_gp", "patients")
    result = run("fit", **inputs, OUTPUT_MODEL=tmp_path / "m.json")
    assert result["LOG_LIKELIHOOD"] >= -11652
    assert result["LOO_R2"] > 0.06
    assert "within about" in result.log
    run(
        "bestsites",
        MODEL=tmp_path / "m.json",
        COVARIATES=inputs["COVARIATES"],
        PIXEL_SIZE=200,
        MASK=shared("data/london_gp/boundary.gpkg"),
        OUTPUT=tmp_path / "s.gpkg",
    )
    sites = read_table(tmp_path / "s.gpkg")
    assert pdist(sites["xy"]).min() > 300
    assert sites["cond"].max() < 3 * 7809  # The median practice


def test_memphis():
    inputs = city("memphis_banks", "volume")
    result = run("fit", **inputs, COVARIATE_FORM=CovariateForm.AS_GIVEN)
    assert result["LOG_LIKELIHOOD"] >= -661.0
    assert result["INTERACTION_P"] > 0.05
    assert "These data show no competition" in result.warnings
    inputs["ATTRIBUTES"] = ["bank", "in_store"]
    pooled = run("fit", **inputs, KINDS=Kinds.EQUAL, COVARIATE_FORM=CovariateForm.AS_GIVEN)
    assert pooled["LOO_R2"] == pytest.approx(0.27, abs=0.02)
    assert run("fit", **inputs)["LOO_R2"] == pytest.approx(0.4, abs=0.05)


def test_memphis_plan_is_spread_out_without_competition(tmp_path):
    inputs = city("memphis_banks", "volume")
    run("fit", **inputs, ATTRIBUTES=["bank", "in_store"], OWNER_FIELD="bank", OUTPUT_MODEL=tmp_path / "m.json")
    result = run(
        "bestsites",
        MODEL=tmp_path / "m.json",
        COVARIATES=inputs["COVARIATES"],
        OWNER="Regions Bank",
        COUNT=3,
        MASK=shared("data/memphis_banks/boundary.gpkg"),
        OUTPUT=tmp_path / "s.gpkg",
    )
    sites, banks = read_table(tmp_path / "s.gpkg"), read_table(inputs["INPUT"])
    assert min(pdist(sites["xy"]).min(), cdist(sites["xy"], banks["xy"][banks["bank"] == "Regions Bank"]).min()) > 1000
    assert np.isnan(sites["taken"]).all() and "unknown, not zero" in result.warnings


def test_noise_attributes_explain_nothing(tmp_path):
    inputs = city("memphis_banks", "volume")
    banks = read_table(inputs["INPUT"])
    shares = []
    for noise in np.exp(np.random.default_rng(1).normal(size=(10, len(banks["bank"])))):
        fields = {"volume": noise, "bank": banks["bank"], "in_store": banks["in_store"]}
        inputs["INPUT"] = write_layer(tmp_path / f"{len(shares)}.gpkg", banks["xy"], 32615, **fields)
        shares.append(run("fit", **inputs, ATTRIBUTES=["bank", "in_store"], UNCERTAINTY=Uncertainty.KRIGING)["LOO_R2"])
    # A fit to all the outlets would explain about a quarter, with its 30 columns.
    assert np.mean(shares) < 0.02


def test_iowa_over_ten_years(tmp_path):
    address = delimited(shared("data/iowa_liquor/yearly.csv"), 32615)
    result = run(
        "fit", INPUT=address, FIELD="volume", ID_FIELD="id", PERIOD_FIELD="year", OUTPUT_HTML_FILE=tmp_path / "r.html"
    )
    assert result["INTERACTION_STRENGTH"] == pytest.approx(-0.20, abs=0.01)
    # By the reference, on a grid with steps of 10 m, after a separate joining of the ids and without two wild rows.
    assert result["INTERACTION_RANGE"] == pytest.approx(830, rel=0.01)
    assert "has just ended: 104 " in result.warnings
    assert "what later openings would sell" in (tmp_path / "r.html").read_text()
    snapshot = run(
        "fit",
        INPUT=address + "&subset=year%3D2021",
        FIELD="volume",
        INTERACTION=Interaction.EITHER,
        UNCERTAINTY=Uncertainty.KRIGING,
    )
    assert snapshot["INTERACTION_STRENGTH"] > 0  # One year alone gives the wrong sign.


@pytest.mark.parametrize(
    "history,last,strength,reach,weight",
    [
        (COLORADO, "2023", -0.9, 2700, 0.03),
        (PITTSBURGH, "2023", -0.8, 1500, 0),
        (WASHINGTON, "2021-07", -0.51, 2900, 1),
    ],
    ids=["colorado", "pittsburgh", "washington"],
)
def test_competition_from_changes(tmp_path, history, last, strength, reach, weight):
    result = history.fit(tmp_path, last, UNCERTAINTY=Uncertainty.KRIGING)
    assert result["INTERACTION_STRENGTH"] == pytest.approx(strength, abs=0.05)
    assert result["INTERACTION_RANGE"] == pytest.approx(reach, rel=GRID_STEP)
    assert result["RIVAL_WEIGHT"] == pytest.approx(weight, abs=0.01)


@pytest.mark.parametrize(
    "history,seen,youngest,ratios,coverage,crps",
    [(IOWA, "2017", 0, (0.85, 1.15), 0.9, 0.49), (COLORADO, "2018", 1, (0.8, 1.25), 0.83, 0.64)],
    ids=["iowa", "colorado"],
)
def test_later_openings_sell_their_forecasts(tmp_path, history, seen, youngest, ratios, coverage, crps):
    scores, _ = history.backtest(tmp_path, seen, youngest=youngest)
    assert ratios[0] <= scores.ratio <= ratios[1]
    assert scores.coverage >= coverage
    assert history is IOWA or 0.8 <= scores.total_ratio <= 1.25  # docs/backtests.md says why Iowa's is far off.
    assert scores.crps <= crps


def test_iowas_chains_get_their_own_forecasts_and_no_credit_for_place(tmp_path):
    result = IOWA.fit(tmp_path, "2021", OUTPUT_OUTLETS=tmp_path / "o.gpkg")
    chains = by_kind(read_table(tmp_path / "o.gpkg"), "chain", "volume", 30)
    assert len(chains) == 7
    assert all(abs(ratio - 1) <= 0.08 and inside >= 0.88 for _, ratio, inside in chains.values())
    assert result["LOO_R2"] > 0.5 and result["PLACE_R2"] == pytest.approx(0.1, abs=0.05)
    assert result["VERDICT"] == "care"

    # Hy-Vee's later openings sell far less than its older stores.
    site = write_layer(tmp_path / "site.gpkg", [(448_000, 4_653_000)], IOWA.epsg)
    for owner, is_warned in ("Hy-Vee", True), ("Walmart", False):
        report = tmp_path / "site.html"
        forecast = run("predict", MODEL=tmp_path / "model.json", OWNER=owner, INPUT=site, OUTPUT_HTML_FILE=report)
        assert ('openings of "Hy-Vee"' in forecast.warnings) == ("later openings of" in report.read_text()) == is_warned


@pytest.mark.parametrize("masked", [False, True])
def test_census_areas_keep_their_population(tmp_path, masked):
    areas = shared("data/london_gp/lsoa.gpkg")
    mask = shared("data/london_gp/boundary.gpkg") if masked else None
    run(
        "density",
        INPUT=areas,
        WEIGHT_FIELD="population",
        BANDWIDTH=600,
        PIXEL_SIZE=200,
        MASK=mask,
        OUTPUT=tmp_path / "d.tif",
    )
    assert np.nansum(read_raster(tmp_path / "d.tif")) * 0.04 == pytest.approx(
        read_table(areas)["population"].sum(), rel=0.01
    )


def test_deposits_as_published(tmp_path):
    address = delimited(shared("data/raw/fdic_sod_1994.csv"), 4326, "SIMS_LONGITUDE", "SIMS_LATITUDE")
    result = run("estimate", INPUT=address, FIELD="DEPSUMBR", PIXEL_SIZE=500, OUTPUT_POTENTIAL=tmp_path / "p.tif")
    assert result["OUTLETS"] == 219 - 15 - 4
    assert "(0, 0) far from the rest: 19" in result.warnings
    assert "have sales of 0 or less" in result.warnings
    assert max(read_raster(tmp_path / "p.tif").shape) < 150  # Shelby County, not half the globe


def test_orders_as_published(tmp_path):
    with shared("data/raw/iowa_liquor_orders.csv").open() as file:
        orders = list(csv.DictReader(file, delimiter=";"))
    places = [re.search(r"\((\S+), (\S+)\)", order["Store Location"]) for order in orders]
    layer = write_layer(
        tmp_path / "o.gpkg",
        [place and (place[2], place[1]) for place in places],
        4326,
        store=[o["Store Number"] for o in orders],
        sale=[o["Sale (Dollars)"] for o in orders],
    )
    result = run("fit", INPUT=layer, FIELD="sale", ID_FIELD="store", OUTPUT_OUTLETS=tmp_path / "out.gpkg")
    located = {order["Store Number"] for order, place in zip(orders, places) if place}
    assert result["OUTLETS"] == len(located)
    total = sum(float(o["Sale (Dollars)"][1:]) for o in orders if o["Store Number"] in located)
    assert read_table(tmp_path / "out.gpkg")["volume_sum"].sum() == pytest.approx(total)

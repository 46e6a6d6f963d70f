"""Owners, ages and kinds, as a user gives them and reads of them."""

import importlib
import json

import numpy as np
import pytest
from harness import Town, fails, read_table, run, write_layer
from options import Scale, Uncertainty


class Network(Town):
    """Six years of a town whose chains compete mostly with themselves."""

    def __init__(self, folder):
        super().__init__(folder, COUNT=150, PERIODS=6, RIVAL_WEIGHT=0.1, SCALE=Scale.LOGARITHMIC)
        self.rows = read_table(self.outlets)
        self.inputs.update(ID_FIELD="id", PERIOD_FIELD="year", OWNER_FIELD="chain", OPENED_FIELD="opened")
        self.model, self.report = folder / "model.json", folder / "report.html"
        self.result = run("fit", **self.inputs, OUTPUT_MODEL=self.model, OUTPUT_HTML_FILE=self.report)

    def predict(self, folder, fields=None, **parameters):
        """Twice the same place, next door to an outlet of North's."""
        place = self.xy[(self.chains == "North") & (self.rows["year"] == 2024)][0] + 20
        sites = write_layer(folder / f"{len(list(folder.iterdir()))}.gpkg", [place, place], **(fields or {}))
        inputs = {"MODEL": self.model, "COVARIATES": self.rasters, "OUTPUT": folder / "forecasts.gpkg"}
        result = run("predict", INPUT=sites, **inputs, **parameters)
        return {**read_table(folder / "forecasts.gpkg"), "log": result.log}


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    return Network(tmp_path_factory.mktemp("network"))


@pytest.mark.usefixtures("gpm")
def test_changes_agree_with_the_reference(network):
    panel = importlib.import_module("panel")
    rows = network.rows
    outlet, period, owner = (np.unique(rows[name], return_inverse=True)[1] for name in ("id", "year", "chain"))
    data = panel.Panel(rows["xy"], rows["sales"], outlet, period, owner, rows["year"] - rows["opened"])
    expected = panel.fit_panel(data, np.random.default_rng(1), np.arange(200, 262, 4), np.arange(0.07, 0.135, 0.005))
    changes = json.loads(network.model.read_text())["fit"]["changes"]
    # The reference's grid has steps of 2% in the range, and 5% in the weight.
    assert changes["decay"]["range"] == pytest.approx(expected.phi, rel=0.02)
    assert changes["strength"] == pytest.approx(expected.delta, abs=0.02)
    assert network.result["RIVAL_WEIGHT"] == pytest.approx(expected.kappa, rel=0.05)
    # It fits the ramp-up before the competition, and not beside it.
    assert (changes["ramp"], changes["ramp_time"]) == pytest.approx((expected.ramp, expected.ramp_time), abs=0.05)


def test_the_report_speaks_of_owners_ages_and_backtests(network):
    text = network.report.read_text()
    for words in ("same owner", "Sales and age", "Accuracy by kind", "later openings", "Backtest on the neighbours"):
        assert words in text
    assert network.result["BACKTEST_RATIO"] == pytest.approx(1, abs=0.2)
    assert network.result["VERDICT"] == "sound"


def test_a_points_own_owner_counts_unless_one_is_set(network, tmp_path):
    mixed = network.predict(tmp_path, {"chain": ["North", None]})
    assert mixed["cond"][0] == pytest.approx(network.predict(tmp_path, OWNER="North")["cond"][0])
    newcomer = network.predict(tmp_path)
    assert mixed["cond"][1] == pytest.approx(newcomer["cond"][0]) and "newcomer" in newcomer["log"]
    assert mixed["cond"][0] < 0.8 * mixed["cond"][1]
    assert np.ptp(network.predict(tmp_path, {"chain": ["North", "South"]}, OWNER="North")["cond"]) == 0


def test_a_points_own_age_overrides_the_parameter(network, tmp_path):
    aged = network.predict(tmp_path, {"years_open": [0, None]}, YEARS_OPEN=10)
    assert aged["cond"][0] / aged["cond"][1] == pytest.approx(0.5, abs=0.1)  # The town's new outlets start at half.
    assert aged["cond"][1] == pytest.approx(network.predict(tmp_path, YEARS_OPEN=10)["cond"][0])
    assert "open for 3 years" in network.predict(tmp_path)["log"]
    with fails("age is negative"):
        network.predict(tmp_path, {"years_open": [-1, 2]})


def test_a_missed_backtest_lowers_the_verdict_and_plans_repeat_it(network, tmp_path):
    fields = {name: network.rows[name] for name in ("sales", "id", "chain", "year", "opened")}
    fields["sales"] = fields["sales"] * np.where(fields["opened"] > 2022, 0.5, 1)
    layer = write_layer(tmp_path / "o.gpkg", network.xy, **fields)
    result = network.fit(INPUT=layer, OUTPUT_MODEL=tmp_path / "m.json")
    assert result["BACKTEST_RATIO"] == pytest.approx(0.5, abs=0.1) and result["VERDICT"] != "sound"
    plan = run("bestsites", MODEL=tmp_path / "m.json", COVARIATES=network.rasters, PIXEL_SIZE=200, COUNT=1)
    assert "In a backtest" in plan.warnings


def ages_from(town, folder, dates, **parameters):
    opened = np.resize(np.array(dates, dtype=object), len(town.xy))
    layer = write_layer(folder / "o.gpkg", town.xy, sales=town.sales, opened=opened)
    town.fit(INPUT=layer, OPENED_FIELD="opened", OUTPUT_MODEL=folder / "m.json", **parameters)
    return json.loads((folder / "m.json").read_text())["fit"]["outlets"]["ages"][: len(dates)]


@pytest.mark.parametrize(
    "dates",
    [
        [2020, 2010],
        ["2020", "2010"],
        ["2020-06-30", "2010-06-30T00:00:00"],
        ["30/06/2020", "1/7/2010"],
        ["6/30/2020", "7/1/2010 12:00"],
        ["30.06.2020", "30 Jun 2010"],
        [20200630, 20100630],
        ["Jun 2020", "2010-07"],
    ],
    ids=str,
)
def test_opening_dates_as_people_write_them(town, tmp_path, dates):
    assert ages_from(town, tmp_path, dates, AS_OF="2022-01-01") == pytest.approx([1.5, 11.5], abs=0.05)


def test_ages_count_from_the_latest_opening_unless_a_date_is_given(town, tmp_path):
    assert ages_from(town, tmp_path, [2020, 2010, None]) == [0, 10, None]


@pytest.mark.parametrize("dates,words", [(["1/7/2020", "2/3/2010"], "day or the month"), (["2020", "soon"], "soon")])
def test_doubtful_opening_dates_are_refused(town, tmp_path, dates, words):
    with fails(words):
        ages_from(town, tmp_path, dates)


def test_an_attribute_beyond_its_range_gets_a_warning(town, tmp_path):
    layer = write_layer(tmp_path / "o.gpkg", town.xy, sales=town.sales, area=np.linspace(50, 400, len(town.xy)))
    town.fit(INPUT=layer, ATTRIBUTES=["area"], OUTPUT_MODEL=tmp_path / "m.json")
    inputs = {"MODEL": tmp_path / "m.json", "COVARIATES": town.rasters, "PIXEL_SIZE": 200}
    assert "beyond the range" in run("map", **inputs, NEW_OUTLET=["area", 1600]).warnings
    assert '"area" is beyond' not in run("map", **inputs, NEW_OUTLET=["area", 200]).warnings


@pytest.mark.parametrize("uncertainty", Uncertainty, ids=lambda option: option.name)
def test_every_algorithm_takes_a_network(network, tmp_path, uncertainty):
    path = tmp_path / "m.json"
    network.fit(ATTRIBUTES=["chain"], UNCERTAINTY=uncertainty, DRAWS=20, OUTPUT_MODEL=path)
    inputs = {"MODEL": path, "COVARIATES": network.rasters, "OWNER": "North"}
    gain = run("bestsites", **inputs, PIXEL_SIZE=200, COUNT=2, OUTPUT=tmp_path / "s.gpkg")["GAIN"]
    assert run("scenario", **inputs, OPEN=tmp_path / "s.gpkg")["OWN_CHANGE"] == pytest.approx(gain, rel=1e-3)
    assert run("marketvolume", **inputs, PIXEL_SIZE=200, COUNT=10)["MARKET_VOLUME"] > gain
    run("peaks", **inputs, PIXEL_SIZE=200, OUTPUT=tmp_path / "p.gpkg")
    assert np.all(read_table(tmp_path / "p.gpkg")["value"] > 0)
    assert run("crossvalidate", MODEL=path, FOLDS=3)["COVERAGE"] > 0.85

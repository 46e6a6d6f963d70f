"""Each way of keeping a history gives the fit of the tidy one, or a warning that names the cause."""

import json

import numpy as np
import pytest
from harness import Town, fails, read_table, write_layer

YEARS = 5


class Table:
    """Five years of a simulated town, as columns to spoil."""

    def __init__(self, folder):
        self.town = town = Town(folder, COUNT=100, PERIODS=YEARS)
        known = np.isfinite(town.sales)
        town.xy, town.ids, town.sales = town.xy[known], town.ids[known], town.sales[known]
        year = read_table(town.outlets)["year"][known]
        self.year = (year - year.min()).astype(int)
        self.latest = self.year == YEARS - 1
        self.made = 0
        self.tidy = self.fit()

    def run(self, places, options, **columns):
        self.made += 1
        layer = write_layer(self.town.folder / f"{self.made}.gpkg", places, **columns)
        return self.town.fit(INPUT=layer, OUTPUT_MODEL=self.town.folder / "m.json", **options)

    def fit(self, rows=slice(None), labels=range(2019, 2024), **changes):
        columns = {"xy": self.town.xy, "id": self.town.ids, "sales": self.town.sales, **changes}
        columns = {name: values[rows] for name, values in columns.items()}
        options = {"ID_FIELD": "id", "PERIOD_FIELD": "when"}
        return self.run(columns.pop("xy"), options, when=np.array(labels, dtype=object)[self.year][rows], **columns)

    def fit_wide(self, names, competitors=(), **options):
        ids, first, outlet = np.unique(self.town.ids, return_index=True, return_inverse=True)
        sales = np.full((YEARS, len(ids) + len(competitors)), np.nan)
        sales[self.year, outlet] = self.town.sales
        options = {"FIELD": names[-1], "HISTORY_FIELDS": names[:-1], **options}
        return self.run([*self.town.xy[first], *competitors], options, **dict(zip(names, sales)))

    def saved(self):
        return json.loads((self.town.folder / "m.json").read_text())["fit"]

    def is_tidy(self, result):
        names = "OUTLETS", "INTERACTION_STRENGTH", "INTERACTION_RANGE", "LOG_LIKELIHOOD"
        return [result[name] for name in names] == pytest.approx([self.tidy[name] for name in names], rel=1e-3)


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    return Table(tmp_path_factory.mktemp("history"))


def test_the_tidy_history_has_no_warning(history):
    assert history.tidy.warnings == ""


@pytest.mark.parametrize(
    "labels,step",
    [
        ("Oct-22 Nov-22 Dec-22 Jan-23 Feb-23", 1 / 12),
        ("22-Oct 22-Nov 22-Dec 23-Jan 23-Feb", 1 / 12),
        ("10/1/22 11/1/22 12/1/22 1/1/23 2/1/23", 1 / 12),
        ("1/1/22 2/1/22 3/1/22 4/1/22 5/1/22", 1 / 12),
        ("31.10.22 30.11.22 31.12.22 31.01.23 28.02.23", 1 / 12),
        ("22-10-01 22-11-01 22-12-01 23-01-01 23-02-01", 1 / 12),
        ("10/22 11/22 12/22 01/23 02/23", 1 / 12),
        ("102022 112022 122022 012023 022023", 1 / 12),
        ("2022.8 2022.9 2022.10 2022.11 2022.12", 1 / 12),
        ("2022M10 2022M11 2022M12 2023M01 2023M02", 1 / 12),
        ("44835 44866 44896 44927 44958", 1 / 12),
        ("2022-W50 2022-W51 2022-W52 2023-W01 2023-W02", 1 / 52),
        ("Aug-21 Sept-21 Oct-21 Nov-21 December-21", 1 / 12),
        ("Okt.22 Nov.22 Dez.22 Jan.23 févr.-23", 1 / 12),
        ("30NOV2019 31DEC2019 31JAN2020 29FEB2020 31MAR2020", 1 / 12),
        ("1711 1712 1801 1802 1803", 1 / 12),
        ("P11-FY22 P12-FY22 P1-FY23 P2-FY23 P3-FY23", 1 / 13),
        ("KW51/22 KW52/22 KW01/23 KW02/23 KW03/23", 1 / 52),
        ("202250 202251 202252 202301 202302", 1 / 52),
        ("20213 20214 20221 20222 20223", 1 / 4),
        ("FY19/20 FY20/21 FY21/22 FY22/23 FY23/24", 1),
        ("3Q21 4Q21 1Q22 2Q22 3Q22", 1 / 4),
        ("Q3'21 Q4'21 Q1'22 Q2'22 Q3'22", 1 / 4),
        ("FY99-H2 FY00-H1 FY00-H2 FY01-H1 FY01-H2", 1 / 2),
        ("FY98 FY99 FY00 FY01 FY02", 1),
        ("2009/10 2010/11 2011/12 2012/13 2013/14", 1),
    ],
)
def test_periods_as_spreadsheets_write_them(history, labels, step):
    result = history.fit(slice(None, None, -1), labels.split())
    outlets = history.saved()["outlets"]
    assert outlets["period_names"] == labels.split()
    assert np.median(np.diff(outlets["period_times"])) == pytest.approx(step, rel=0.1)
    assert "order" not in result.warnings


def test_an_order_that_is_a_guess(history):
    assert "guess" not in history.fit(labels=[f"Year {k}" for k in range(8, 13)]).warnings
    assert history.saved()["outlets"]["period_names"][-1] == "Year 12"
    for labels in ("Oct Nov Dec Jan Feb", "one two three four five", "Y-4 Y-3 Y-2 Y-1 Y-0"):
        assert "order of the periods" in history.fit(labels=labels.split()).warnings
    for labels in ("98 99 00 01 02", "10 11 12 1 2"):
        result = history.fit(labels=labels.split())
        assert history.is_tidy(result) and "is a guess" in result.warnings
    with fails("day or the month first"):
        history.fit(labels="01/02/2020 02/01/2020 01/05/2020 03/07/2020 09/01/2020".split())


def test_a_number_as_text_is_no_category_for_repeating_every_year(history):
    areas = np.array([str(100 + int(outlet) ** 2) for outlet in history.town.ids], dtype=object)
    history.run(
        history.town.xy,
        {"ID_FIELD": "id", "PERIOD_FIELD": "t", "ATTRIBUTES": ["area"]},
        **{"id": history.town.ids, "t": history.year, "sales": history.town.sales, "area": areas},
    )
    assert history.saved()["outlets"]["attributes"][0]["labels"] == []


def test_missing_rows_are_no_closures(history):
    ids = history.town.ids
    between = np.isin(ids, ids[history.year == 0]) & np.isin(ids, ids[history.latest]) & (history.year % 4 > 0)
    missing = between & (np.random.default_rng(1).random(len(ids)) < 0.25)
    result = history.fit(~missing)
    assert result["INTERACTION_STRENGTH"] == pytest.approx(history.tidy["INTERACTION_STRENGTH"], abs=0.05)
    assert f"and its last: {missing.sum()}." in result.warnings


def test_drift_is_no_move(history):
    result = history.fit(xy=history.town.xy + np.random.default_rng(1).uniform(-10, 10, history.town.xy.shape))
    assert result.warnings == ""


def test_a_latest_period_unlike_the_others(history):
    sales, latest = history.town.sales, history.latest
    assert "absent from the latest" in history.fit(~latest | (np.arange(len(sales)) % 3 == 0)).warnings
    half = history.fit(sales=np.where(latest, sales / 2, sales))
    assert "only partly reported" in half.warnings and half["VERDICT"] != "sound"
    seasons = history.fit(sales=sales * np.array([1, 2, 1, 2, 1])[history.year])
    assert seasons.warnings == ""


@pytest.mark.parametrize("step", [1, 9])
def test_rows_pasted_twice_count_once(history, step):
    result = history.fit(np.r_[np.arange(len(history.year)), np.flatnonzero(history.latest)[::step]])
    assert history.is_tidy(result)
    assert "pasted twice" in result.warnings


def test_years_without_a_period_field(history):
    result = history.town.fit()
    assert "share one point" in result.warnings and "period" in result.warnings
    assert result["VERDICT"] == "poor"


def test_outlets_on_a_geocoders_centre(town, clean, tmp_path):
    def fit(count):
        places = np.where(np.arange(75)[:, None] < count, town.xy.mean(axis=0), town.xy)
        return town.fit(INPUT=write_layer(tmp_path / f"{count}.gpkg", places, sales=town.sales))

    assert "share one point" not in fit(3).warnings
    assert "with others: 9 " in fit(9).warnings
    assert (clean["VERDICT"], fit(9)["VERDICT"] == "sound") == ("sound", False)


@pytest.mark.parametrize("names", [list("abcde"), [f"sales_{year}" for year in range(2019, 2024)]])
def test_a_field_per_year(history, names, tmp_path):
    result = history.fit_wide(names, OUTPUT_OUTLETS=tmp_path / "o.gpkg")
    assert history.is_tidy(result) and result.warnings == ""
    assert np.sort(read_table(tmp_path / "o.gpkg")[names[-1]]) == pytest.approx(
        np.sort(history.town.sales[history.latest])
    )


def test_fields_per_year_as_people_pick_them(history):
    names = [f"y{year}" for year in range(2019, 2024)]
    for fields in (names, [*names[:-1], "sales"], [f"DEP{year}" for year in range(19, 24)]):
        assert history.is_tidy(history.fit_wide(fields, HISTORY_FIELDS=fields[::-1]))
    assert "look like periods" in history.fit_wide(["total", *names[1:]]).warnings
    rival = history.fit_wide(names, [history.town.xy[0] + 50])
    assert (rival["OUTLETS"], rival["OBSERVED"]) == (history.tidy["OUTLETS"] + 1, history.tidy["OBSERVED"])
    with fails("later than the sales field"):
        history.fit_wide(names, FIELD=names[2], HISTORY_FIELDS=names)
    with fails("not both"):
        history.fit_wide(names, PERIOD_FIELD=names[0])

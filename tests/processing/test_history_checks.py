"""Each outlet's rows are checked against each other, and every doubtful one can be found."""

import numpy as np
import pytest
from harness import fails, read_table, run, write_layer
from panels import YEARS, fit, flagged, history, in_part, named, padded
from pytest import approx

TABLE = history(7)
DATED = {"OPENED_FIELD": "day"}


def figures(result):
    return [result[name] for name in ("OUTLETS", "LOG_LIKELIHOOD", "INTERACTION_STRENGTH", "BACKTEST_RATIO")]


@pytest.fixture(scope="module")
def tidy(tmp_path_factory):
    return fit(tmp_path_factory.mktemp("tidy"), TABLE)


@pytest.mark.parametrize("seed,noise", [(1, 0.04), (2, 0.04), (3, 0.15), (4, 0.4)])
def test_a_clean_history_has_no_doubtful_row(tmp_path, seed, noise):
    for options in {}, DATED:
        assert flagged(fit(tmp_path, history(seed, noise=noise), **options)) == set()


@pytest.mark.parametrize("every,drift", [(1, 0), (1, 8), (9, 0)], ids=["all", "geocoded again", "a few"])
def test_new_ids_on_old_points_are_one_outlet(tmp_path, tidy, every, drift):
    is_new = (TABLE["year"] >= 2019) & (TABLE["id"].astype(int) % every == 0)
    ids = np.where(is_new, "N" + TABLE["id"], TABLE["id"])
    result = fit(tmp_path, {**TABLE, "id": ids, "xy": TABLE["xy"] + drift * is_new[:, None]})
    assert figures(result) == approx(figures(tidy), rel=0.01 if drift else 1e-6)
    assert flagged(result) == named({**TABLE, "id": ids}, is_new & (TABLE["year"] == 2019) & (TABLE["opened"] < 2019))


def test_a_new_outlet_in_old_premises_stays_new(tmp_path):
    is_new = (TABLE["id"] == TABLE["id"][TABLE["last"] == 9999][0]) & (TABLE["year"] >= 2019)
    table = {**TABLE, "id": np.where(is_new, "new", TABLE["id"])}
    assert flagged(fit(tmp_path, table)) == {("new", 2019)}
    assert flagged(fit(tmp_path, {**table, "day": np.where(is_new, "2019-01-05", TABLE["day"])}, **DATED)) == set()
    assert flagged(fit(tmp_path, {**table, "chain": np.where(is_new, "B", "A")}, OWNER_FIELD="chain")) == set()


def test_zeros_of_a_pivot_table_mean_not_open(tmp_path, tidy):
    table = padded(TABLE)
    result = fit(tmp_path, table)
    assert figures(result) == approx(figures(tidy)) and flagged(result) == named(table, table["sales"] == 0)

    fields = {f"y{year}": table["sales"][table["year"] == year] for year in YEARS}
    wide = {"xy": table["xy"][:: len(YEARS)], "id": table["id"][:: len(YEARS)], **fields}
    result = fit(tmp_path, wide, FIELD="y2020", PERIOD_FIELD=None, HISTORY_FIELDS=list(fields))
    assert figures(result) == approx(figures(tidy))


def test_a_zero_is_real_where_closed_outlets_have_no_rows(tmp_path, tidy):
    last = np.arange(len(TABLE["id"])) == len(TABLE["id"]) - 1
    result = fit(tmp_path, {**TABLE, "sales": np.where(last, 0, TABLE["sales"])})
    assert result["OUTLETS"] == tidy["OUTLETS"] and flagged(result, "0 or less") == named(TABLE, last)


@pytest.mark.parametrize("seed", range(7, 12))
def test_part_years_give_the_competition_of_whole_ones(tmp_path, seed):
    table = history(seed)
    whole, result = fit(tmp_path, table, **DATED), fit(tmp_path, in_part(table), **DATED)
    assert result["INTERACTION_STRENGTH"] == approx(whole["INTERACTION_STRENGTH"], abs=0.05)
    assert result["INTERACTION_RANGE"] == approx(whole["INTERACTION_RANGE"], rel=0.1)
    assert flagged(result) == named(table, (table["year"] == table["opened"]) | (table["year"] == table["last"]))


def test_a_first_figure_is_scaled_up_by_its_date_or_else_set_aside(tmp_path):
    table, output = in_part(TABLE, last=False), tmp_path / "outlets.gpkg"
    result = fit(tmp_path, table, **DATED, OUTPUT_MODEL=tmp_path / "m.json")
    run(
        "scenario", MODEL=tmp_path / "m.json", OPEN=write_layer(tmp_path / "o.gpkg", TABLE["xy"][:1] + 9), OUTPUT=output
    )
    today, latest = read_table(output), TABLE["year"] == 2020
    is_long = TABLE["part"][latest] > 0.21
    assert today["before"][:-1][is_long] == approx(TABLE["sales"][latest][is_long], rel=0.02)
    assert "Scaled up to" in result.problems["action"][0] + result.problems["action"][1]
    undated = fit(tmp_path, table)
    assert flagged(undated, "part of the period") == named(TABLE, TABLE["year"] == TABLE["opened"])


@pytest.mark.parametrize("factor", [0.001, 0.01, 0.1, 12, 1000])
def test_a_few_wild_rows_leave_the_competition_alone(tmp_path, tidy, factor):
    slips = np.random.default_rng(5).random(len(TABLE["id"])) < 0.03
    result = fit(tmp_path, {**TABLE, "sales": TABLE["sales"] * np.where(slips, factor, 1)})
    assert result["INTERACTION_STRENGTH"] == approx(tidy["INTERACTION_STRENGTH"], abs=0.05)
    assert flagged(result, "that its other rows") <= named(TABLE, slips) <= flagged(result)
    # Of an outlet with few rows, nothing tells which is wrong.
    assert set(result.problems["outlet"]) == set(TABLE["id"][slips])
    places = dict(zip(TABLE["id"], TABLE["xy"]))
    assert result.problems["xy"] == approx(np.array([places[outlet] for outlet in result.problems["outlet"]]))


def test_years_in_another_unit_are_wild_but_a_lasting_change_is_kept(tmp_path):
    own = TABLE["id"] == TABLE["id"][(TABLE["opened"] < 2015) & (TABLE["last"] == 9999)][0]
    early = own & (TABLE["year"] < 2019)
    assert flagged(fit(tmp_path, {**TABLE, "sales": TABLE["sales"] / np.where(early, 1000, 1)})) == named(TABLE, early)
    assert (
        flagged(fit(tmp_path, {**TABLE, "sales": TABLE["sales"] / np.where(early, 5, 1)}), "that its other rows")
        == set()
    )


@pytest.mark.parametrize(
    "mark", ["1900-01-01", "1899-12-30", "1970-01-01", "1950-01-01", "9999-12-31", "0000-00-00", "0"]
)
def test_a_date_that_stands_for_none(tmp_path, mark):
    unknown = TABLE["id"].astype(int) % 2 == 0
    blank, marked = (fit(tmp_path, {**TABLE, "day": np.where(unknown, m, TABLE["day"])}, **DATED) for m in ("", mark))
    assert figures(marked) == approx(figures(blank))
    assert {outlet for outlet, _ in flagged(marked, mark)} == set(TABLE["id"][unknown])


def test_opening_dates_as_counts_of_days(tmp_path):
    days = np.where(TABLE["id"] == TABLE["id"][0], "1962-07-01", TABLE["day"])
    counts = (days.astype("datetime64[D]") - np.datetime64("1899-12-30")).astype(float)
    dates, numbers = (fit(tmp_path, {**TABLE, "day": column}, **DATED) for column in (days, counts))
    assert counts[0] == 22828 and figures(numbers) == approx(figures(dates))


@pytest.mark.parametrize("form", ["20{:02}-{:02}", "20{:02}/{:02}", "{:02}/{:02}"])
def test_fiscal_years_are_no_months(tmp_path, form):
    table = {**TABLE, "day": np.array([f"{year - 9}-10-01" for year in TABLE["opened"]], object)}
    short, long = (
        fit(tmp_path, {**table, "year": [text.format(year - 2009, year - 2008) for year in TABLE["year"]]}, **DATED)
        for text in (form, "20{:02}-20{:02}")
    )
    assert figures(short) == approx(figures(long))


@pytest.mark.parametrize("algorithm", ["fit", "estimate"])
def test_the_doubtful_rows_of_one_period(town, tmp_path, algorithm):
    places, sales, ids = (
        [*town.xy, town.xy[3], None],
        np.r_[town.sales, town.sales[3], 5],
        [*town.ids, town.ids[3], "x"],
    )
    sales[:2] = -9999, 0
    places[2] = town.xy[2] + [90_000, 0]
    layer = write_layer(tmp_path / "o.gpkg", places, id=ids, sales=sales)
    inputs = {**town.inputs, "INPUT": layer, "ID_FIELD": "id"}
    result = run(algorithm, **inputs, OUTPUT_PROBLEMS=tmp_path / "p.gpkg")
    found = read_table(tmp_path / "p.gpkg")
    assert list(found) == ["outlet", "period", "problem", "action", "xy"] and all(found["action"])
    expected = [(0, "code for missing"), (1, "0 or less"), (2, "Far from all"), (2, "density"), (3, "more than once")]
    for row, words in [*expected, (-1, "No place")]:
        (at,) = [xy for xy, o, p in zip(found["xy"], found["outlet"], found["problem"]) if o == ids[row] and words in p]
        assert at == approx([np.nan] * 2 if row < 0 else places[row], nan_ok=True)
    assert f"rows are doubtful: {len(found['outlet'])}." in result.log


def test_dates_that_all_stand_for_none(tmp_path):
    with fails("has no opening dates"):
        fit(tmp_path, {**TABLE, "day": ["1900-01-01"] * len(TABLE["id"])}, **DATED)


@pytest.mark.parametrize("year", [2018, 2020])
def test_an_id_that_changes_within_a_year(tmp_path, tidy, year):
    changes = (TABLE["id"].astype(int) % 3 == 0) & (TABLE["opened"] < year) & (TABLE["last"] > year)
    split = changes & (TABLE["year"] == year)
    old = {**TABLE, "id": np.where(changes & (TABLE["year"] > year), "N" + TABLE["id"], TABLE["id"])}
    old["sales"] = TABLE["sales"] * np.where(split, TABLE["part"], 1)
    new = {**TABLE, "id": "N" + TABLE["id"], "sales": TABLE["sales"] * (1 - TABLE["part"])}
    result = fit(tmp_path, {name: np.concatenate([old[name], new[name][split]]) for name in TABLE})
    assert figures(result) == approx(figures(tidy)) and flagged(result) == named(old, split) | named(new, split)


def test_one_owner_alone_writes_zeros(tmp_path):
    table = padded(TABLE)
    table["chain"] = np.where(table["id"].astype(int) % 2 == 0, "A", "B")
    spoilt, clean = (
        fit(tmp_path, {name: values[rows] for name, values in table.items()}, OWNER_FIELD="chain")
        for rows in ((table["sales"] > 0) | (table["chain"] == "A"), table["sales"] > 0)
    )
    assert figures(spoilt) == approx(figures(clean))


def test_blanks_that_may_mean_not_open_are_told(tmp_path):
    table = padded(TABLE)
    result = fit(tmp_path, {**table, "sales": np.where(table["sales"] > 0, table["sales"], np.nan)})
    assert result["OUTLETS"] == 110 and flagged(result, "No sales") == named(table, table["sales"] == 0)


def test_many_outlets_in_another_unit(tmp_path):
    numbers = TABLE["id"].astype(int)
    with fails('In the period "2017".* another unit'):
        fit(
            tmp_path, {**TABLE, "sales": TABLE["sales"] / np.where((numbers % 3 > 0) & (TABLE["year"] > 2016), 1000, 1)}
        )
    result = fit(tmp_path, {**TABLE, "sales": TABLE["sales"] / np.where(numbers % 20 == 0, 1000, 1)})
    assert flagged(result, "another unit") == named(TABLE, (numbers % 20 == 0) & (TABLE["year"] == 2020))


def test_a_shops_own_season_is_kept(tmp_path):
    outlet, month = np.divmod(np.arange(40 * 36), 36)
    sales = np.exp(np.random.default_rng(1).normal(6 + outlet / 100, 0.05)) * np.where(
        (outlet < 5) & (month % 12 == 11), 4, 1
    )
    months = [f"{2020 + k // 12}-{k % 12 + 1:02}" for k in month]
    assert (
        len(fit(tmp_path, {"xy": TABLE["xy"][outlet], "id": outlet, "year": months, "sales": sales}).problems["xy"])
        == 0
    )

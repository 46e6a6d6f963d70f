"""Money and years, plans within a budget, and plan against plan."""

import itertools
import json

import numpy as np
import pytest
from harness import Town, box, delimited, fails, read_table, reproject, run, run_command, write_layer
from pytest import approx

TERMS = {"MARGIN": 0.3, "RUNNING_COST": 4, "OPENING_COST": 6, "CLOSING_COST": 1}
ANNUITY = sum(1.08**-year for year in range(1, 6))
VALUE = {"npv": "NPV", "npv_lo": "NPV_LOW", "npv_hi": "NPV_HIGH", "p_pays": "P_PAYS"}


@pytest.fixture
def points(tmp_path):
    numbers = itertools.count()

    def layer(places, epsg=32632, file=None, **fields):
        return write_layer(tmp_path / f"{file or next(numbers)}.gpkg", places, epsg, **fields)

    return layer


@pytest.fixture
def north(model, tmp_path):
    """Runs an algorithm for North, and reads its output."""
    numbers = itertools.count()

    def run_for_north(name, **parameters):
        path = tmp_path / f"{name}{next(numbers)}.gpkg"
        result = run(name, **{**model, "OWNER": "North", **parameters}, OUTPUT=path)
        result.table, result.path = read_table(path), path
        return result

    return run_for_north


@pytest.fixture(scope="module")
def own(town):
    return np.flatnonzero((town.chains == "North") & np.isfinite(town.sales))


@pytest.fixture(scope="module")
def vacant(town, own):
    """Thirty places among the outlets, the farthest from North's first."""
    places = (town.xy[:30] + town.xy[30:60] + town.xy[40:70]) / 3
    gaps = np.linalg.norm(places[:, None] - town.xy[town.chains == "North"], axis=2).min(axis=1)
    return places[np.argsort(-gaps)]


def test_without_a_margin_there_is_no_money(north, points, vacant):
    sites = points(vacant[:2], open_cost=["ask agent", None])
    assert "npv" not in north("predict", INPUT=sites).table
    plain, priced = north("scenario", OPEN=sites), north("scenario", OPEN=points(vacant[:2]), **TERMS)
    assert "npv" not in plain.table and "open_cost" not in plain.table and not plain["NPV"]
    assert all(plain[key] == priced[key] for key in ("OWN_CHANGE", "OWN_CHANGE_LOW", "OWN_CHANGE_HIGH"))
    assert "no margin" in north("scenario", OPEN=sites, RUNNING_COST=3).warnings


def test_costs_as_people_type_them(north, points, vacant):
    sites = points(vacant[:4], open_cost=["£12,000", "£7,000", "", "n/a"], run_cost=["1 500", "2.5", None, "0"])
    result = north("predict", INPUT=sites, **TERMS)
    expected = ANNUITY * (0.3 * result.table["gain"] - [1500, 2.5, 4, 0]) - [12000, 7000, 6, 6]
    assert result.table["npv"] == approx(expected)
    assert "open_cost is blank for 2 of 4" in result.log and "run_cost is blank for 1 of 4" in result.log
    assert result.table["payback"] == approx(
        [np.nan] * 2
        + [6 / (0.3 * g - c) if 5 * (0.3 * g - c) > 6 else np.nan for g, c in zip(result.table["gain"][2:], (4, 0))],
        nan_ok=True,
    )
    with fails('row 1.*open_cost.*"ask agent"'):
        north("predict", INPUT=points(vacant[:1], open_cost=["ask agent"]), **TERMS)
    with fails('run_cost of "B" is.*negative'):
        north("predict", INPUT=points(vacant[:2], name=["A", "B"], run_cost=[1, -5]), **TERMS)


def test_a_text_file_whose_costs_are_all_0_or_1(north, vacant, tmp_path):
    lines = [f"{x},{y},{cost}" for (x, y), cost in zip(vacant, (0, 1))]
    (tmp_path / "sites.csv").write_text("\n".join(["x,y,open_cost", *lines]))
    table = north("predict", INPUT=delimited(tmp_path / "sites.csv", 32632), MARGIN=0.3).table
    assert table["npv"] == approx(ANNUITY * 0.3 * table["gain"] - [0, 1])


@pytest.mark.parametrize("typed", [30, "30%"])
def test_a_margin_in_per_cent(command_line, model, points, vacant, typed):
    for runner in (run, run_command):
        with fails(r"MARGIN.*give 0\.3\."):
            runner("predict", **model, INPUT=points(vacant[:1]), MARGIN=typed)


def test_years_against_doing_nothing(tmp_path, points):
    town = Town(tmp_path, PERIODS=4)
    years = read_table(town.outlets)["year"]
    quarters = write_layer(
        tmp_path / "q.gpkg",
        town.xy,
        sales=town.sales,
        id=town.ids,
        quarter=[f"2024Q{year - 2020:.0f}" for year in years],
    )
    run(
        "fit",
        **{**town.inputs, "INPUT": quarters},
        ID_FIELD="id",
        PERIOD_FIELD="quarter",
        OUTPUT_MODEL=tmp_path / "m.json",
    )
    model, site = {"MODEL": tmp_path / "m.json"}, points([town.xy.mean(axis=0)])
    files = {"OUTPUT_YEARS": tmp_path / "y.csv", "OUTPUT_HTML_FILE": tmp_path / "r.html", "OUTPUT": tmp_path / "o.gpkg"}
    result = run("scenario", **model, OPEN=site, **TERMS, YEARS=8, GROWTH=0.03, **files)
    table = {name: values.astype(float) for name, values in read_table(tmp_path / "y.csv").items()}
    assert list(table["year"]) == list(range(1, 9)) and "4 times" in result.log
    assert table["sales"] - table["baseline"] == approx(table["gain"])
    assert table["cash"] == approx(0.3 * table["gain"] - 4)
    assert result["NPV"] == approx((table["cash"] / 1.08 ** table["year"]).sum() - 6)
    fit = json.loads((tmp_path / "m.json").read_text())["fit"]
    ages = np.array([np.inf if age is None else age for age in fit["outlets"]["ages"]])
    curve = [(b, term["years"]) for b, term in zip(fit["estimate"]["coefficients"], fit["terms"]) if term["years"]]
    growth = np.exp(sum(b * (np.exp(-(ages + 1) / time) - np.exp(-ages / time)) for b, time in curve))
    assert table["baseline"][0] == approx(4 * 1.03 * read_table(tmp_path / "o.gpkg")["before"][:-1] @ growth)
    assert "no age above 0.5" in result.warnings
    report = (tmp_path / "r.html").read_text()
    assert "Year by year" in report and "not profit" not in report


def test_a_plan_has_the_same_figures_everywhere(town, north, points, own, vacant, tmp_path):
    costs = np.linspace(2, 9, 30)
    candidates = points(vacant, name=[f"V{k}" for k in range(30)], open_cost=costs, run_cost=[None, 1] * 15)
    leases = points(town.xy[own], run_cost=[12, None, 2] * 4 + [None] * (len(own) - 12))
    best = north("plan", CANDIDATES=candidates, MAY_CLOSE=leases, BUDGET=20, MAX_MOVE=1, **TERMS)
    steps = best.table
    assert {"opened", "closed"} <= set(steps["status"]) and list(steps["rank"]) == list(
        range(1, len(steps["rank"]) + 1)
    )
    assert np.all(np.diff(steps["worth"]) <= 0) and steps["npv"].sum() == approx(best["NPV"])
    closed = steps["status"] == "closed"
    assert steps["open_cost"][~closed].sum() + closed.sum() <= 20

    def part(chosen, *names):
        return {name: steps[name][chosen] for name in names if name in steps}

    fields = ("outlet", "run_cost", "open_cost", "old_cost")
    inputs = {
        parameter: points(steps["xy"][steps["status"] == status], **part(steps["status"] == status, *fields))
        for parameter, status in (("OPEN", "opened"), ("CLOSE", "closed"), ("MOVE", "moved"))
        if status in steps["status"]
    }
    tried = north("scenario", **inputs, **TERMS)
    assert [tried[key] for key in VALUE.values()] == approx([best[key] for key in VALUE.values()])
    rest = steps["rank"] > 1
    shorter = points(reproject(steps["xy"][rest], 32632, 4326), 4326, **part(rest, "status", *fields))
    compared = north("compare", PLANS=[best.path, tried.path, shorter], **TERMS).table
    for field, key in {**VALUE, "gain": "GAIN", "gain_lo": "GAIN_LOW"}.items():
        assert compared[field][0] == compared[field][1] == approx(best[key])
    assert compared["p_best"][0] == compared["p_best"][1] and compared["p_best"].sum() == approx(1)
    assert compared["npv"][0] - compared["npv"][2] == approx(steps["worth"][0])


def test_an_outlet_with_several_rows(town, north, points, own):
    twice = town.xy[[own[0], own[0]]]
    once = north("scenario", CLOSE=points(twice[:1], run_cost=[9]), **TERMS)["NPV"]
    assert north("scenario", CLOSE=points(twice, run_cost=[9, 9]), **TERMS)["NPV"] == once
    for name, parameter in (("scenario", "CLOSE"), ("plan", "MAY_CLOSE")):
        with fails("several points.*costs differ"):
            north(name, **{parameter: points(twice, run_cost=[1, 9])}, **TERMS)


def test_doubtful_costs_are_pointed_out(north, points, vacant):
    warnings = north("predict", INPUT=points(vacant[:1], open_cost=["1.125"], running_cost=[3]), **TERMS).warnings
    assert '"1.125" is read as 1,125' in warnings and "OPENING_COST is 6" in warnings and '"running_cost"' in warnings


@pytest.mark.parametrize("name, parameter", [("plan", "CANDIDATES"), ("scenario", "OPEN")])
def test_a_plans_layer_holds_all_that_describes_its_new_outlets(town, points, vacant, tmp_path, name, parameter):
    """A candidate's own field "own" says nothing of whose outlet it is."""
    town.fit(ATTRIBUTES=["chain"], OWNER_FIELD="chain", OUTPUT_MODEL=tmp_path / "m.json")
    common = {"MODEL": tmp_path / "m.json", "OWNER": "North", "MARGIN": 0.3}
    sites = {parameter: points(vacant[:2], own=[0, 0], owner=["A landlord", None])}
    made = run(name, **common, **sites, NEW_OUTLET="chain,South", OUTPUT=tmp_path / "p.csv")
    run("compare", **common, PLANS=[delimited(tmp_path / "p.csv", 32632)], OUTPUT=tmp_path / "c.gpkg")
    assert read_table(tmp_path / "c.gpkg")["npv"][0] == approx(made["NPV"])
    assert "South" in read_table(tmp_path / "p.csv")["chain"]


def test_without_money_a_plan_is_the_best_sites(town, north):
    sites, plan = north("bestsites", MASK=town.boundary, COUNT=3), north("plan", MASK=town.boundary, MAX_OPEN=3)
    assert plan["GAIN"] == approx(sites["GAIN"], rel=0.005) and "npv" not in plan.table


def test_closing_here_to_open_there(town, north, points, own):
    """The site is too near the outlet, and neither step pays alone."""
    outlet = town.xy[own[np.argsort(town.sales[own])[len(own) // 2]]]
    site = points([outlet + 20], run_cost=[3])
    rules = {"CANDIDATES": site, "MIN_SPACING": 100, "MARGIN": 0.3}
    assert north("scenario", CLOSE=points([outlet]), MARGIN=0.3)["NPV"] < 0
    zone = points([box(*(outlet - 50), *(outlet + 50))])
    dear = points([outlet], run_cost=[100])
    assert set(north("plan", **rules, MAY_CLOSE=dear, KEEP_ZONES=zone).table["status"]) == {"opened", "closed"}
    nothing = north("plan", MAY_CLOSE=dear, KEEP_ZONES=zone, MAX_OPEN=0, MARGIN=0.3)
    assert nothing["NPV"] == 0 and len(nothing.table["rank"]) == 0 and "Do nothing" in nothing.log
    moved = north("plan", **rules, MAY_CLOSE=dear, MAX_OPEN=0, MAX_CLOSE=0, MAX_MOVE=1)
    assert list(moved.table["status"]) == ["moved"] and moved["NPV"] == approx(ANNUITY * (0.3 * moved["GAIN"] + 97))


def test_rules_that_cannot_all_be_met(town, north, points, own, vacant):
    places = [*vacant[:2], town.xy[own[0]] + 10, (0, 0)]

    def plan(must, **rules):
        return north("plan", CANDIDATES=points(places, name=list("ABCD"), must=must), **{**TERMS, **rules})

    for must, rules, words in [
        ([1, 1, 0, 0], {"MAX_OPEN": 1}, '"A", "B".*MAX_OPEN'),
        ([1, 1, 0, 0], {"BUDGET": 10}, '"A", "B".*12.*BUDGET'),
        ([0, 0, 1, 0], {"MIN_SPACING": 50}, '"C".*MIN_SPACING'),
        ([0, 0, 1, 0], {"MIN_DISTANCE": 50}, '"C".*MIN_DISTANCE'),
        ([1, 0, 0, 0], {"EXCLUDE": points([box(*(vacant[0] - 1), *(vacant[0] + 1))])}, '"A".*EXCLUDE'),
        ([0, 0, 0, 1], {}, '"D".*raster'),
    ]:
        with fails(f"cannot all be met.*{words}"):
            plan(must, **rules)
    assert list(plan(["", "no", "yes", None], OPENING_COST=1000).table["outlet"]) == ["C"]
    warnings = plan([0] * 4).warnings
    assert '(MIN_SPACING). That holds for 1: "C"' in warnings and 'raster. That holds for 1: "D"' in warnings


def test_plans_in_one_text(north, points, vacant, tmp_path):
    a, b = (points(vacant[k : k + 1], file=name, status=["opened"], outlet=["x"]) for k, name in enumerate(["a", "b"]))
    assert list(north("compare", PLANS=f"{a};{b}").table["plan"]) == ["a", "b"]
    # A semicolon within one layer's name or address separates nothing.
    named = points(vacant[:1], file="c;d", status=["opened"], outlet=["x"])
    (tmp_path / "e.csv").write_text(f"status;outlet;x;y\nopened;x;{vacant[0][0]};{vacant[0][1]}\n")
    address = f"delimitedtext://{(tmp_path / 'e.csv').as_uri()}?delimiter=;&xField=x&yField=y&crs=EPSG:32632"
    for one in named, address:
        assert len(north("compare", PLANS=one).table["plan"]) == 1


def test_a_plan_edited_by_hand(town, north, points, own, vacant, tmp_path):
    first, second = (str(town.ids[k]) for k in own[:2])
    tried = north(
        "scenario",
        OPEN=points(vacant[:1]),
        CLOSE=points(town.xy[own[:1]]),
        RIVALS_OPEN=points(vacant[1:2], chain=["South"]),
        **TERMS,
    )
    typed = tmp_path / "typed.csv"
    (x, y), (old_x, old_y) = vacant[0], town.xy[own[0]]
    typed.write_text(f"Status,Outlet,x,y\n Open ,,{x},{y}\nCLOSED,{first},{old_x},{old_y}\n")
    empty = points([], file="<b>nothing", status=["x"], outlet=["x"])
    by_hand = points([vacant[0], None], status=["opened", "closed"], outlet=[None, first])
    result = north(
        "compare",
        PLANS=[tried.path, delimited(typed, 32632), by_hand, empty],
        OUTPUT_HTML_FILE=tmp_path / "r.html",
        **TERMS,
    )
    assert result.table["npv"][0] == approx(tried["NPV"])
    assert result.table["npv"][1] == result.table["npv"][2] > tried["NPV"] and result.table["npv"][3] == 0
    assert result.table["plan"][3] == "<b>nothing" and "<b>nothing" not in (tmp_path / "r.html").read_text()
    for places, status, outlet, words in [
        (vacant[:2], ["opened", "shut"], ["a", first], 'row 2 .*"shut"'),
        (vacant[:2], ["opened", None], ["a", "b"], "row 2 .*status"),
        (vacant[:2], ["closed", "opened"], ["nobody", "b"], 'row 1 .*"nobody".*no outlet'),
        (vacant[:3], ["moved", "closed", "closed"], [first, second, first], "row 3 .*row 1"),
        ([vacant[0], None], ["opened", "opened"], ["a", "b"], "row 2 .*no place"),
        ([vacant[0], (0, 0)], ["opened", "opened"], ["a", "b"], "row 2 .*raster"),
    ]:
        with fails(words):
            north("compare", PLANS=[by_hand, points(places, status=status, outlet=outlet)])
    theirs = points([None], status=["closed"], outlet=[str(town.ids[town.chains == "South"][0])])
    assert '"South", and not yours' in north("compare", PLANS=[theirs]).warnings
    with fails('no field "status"'):
        north("compare", PLANS=[points(vacant[:1], outlet=["a"])])

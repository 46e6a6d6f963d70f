"""The manual is true: its commands run and give the figures that it quotes, and what it names and links to exists."""

import html
import os
import re
import runpy
import subprocess
import sys
from functools import lru_cache

import numpy as np
import pytest
from harness import PLUGINS, QGIS_PROCESS, ROOT, read_raster, read_table, run
from osgeo import ogr
from qgis.core import QgsApplication

READER = runpy.run_path(str(ROOT / "scripts/manual_commands.py"))
MANUAL = PLUGINS / "spatial_potential/manual"
PAGES = {path.stem: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}
PARTS = {
    part.splitlines()[0]: re.findall(r"^\| \[.*?\]\(docs/(.*?)\.md\)", part, re.M)
    for part in PAGES["README"].split("\n### ")[1:]
}
GUIDES = PARTS["Guides"]
# All the other pages go on from the tutorial.
GOES_ON_FROM = {"tutorial": None, "few-shops": "open", "board": "open"}


def algorithms():
    return QgsApplication.processingRegistry().providerById("potential").algorithms()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("manual")


@lru_cache(maxsize=None)
def results_of(page):
    """Runs a page's commands once. Algorithms run in this process, which spares a start of QGIS for each."""
    if earlier := GOES_ON_FROM.get(page, "tutorial"):
        results_of(earlier)
    results = []
    for command in READER["commands"](page):
        if call := READER["algorithm_call"](command):
            name, parameters = call
            algorithm = QgsApplication.processingRegistry().algorithmById(name)
            assert set(parameters) <= {parameter.name() for parameter in algorithm.parameterDefinitions()}
            results.append(run(name, **parameters))
        else:
            subprocess.run(["bash", "-ec", command], check=True)
    return results


@pytest.fixture
def follow(folder, monkeypatch):
    monkeypatch.chdir(folder)
    return results_of


def figures(text, sentence):
    """What stands in the text for each # of the sentence."""
    pattern = re.escape(sentence).replace(r"\#", r"([−+]?\d+(?:[,.]\d+)*)")
    found = re.search(pattern, " ".join(text.split()))
    assert found, f'Nothing reads "{sentence}"'
    return [figure.replace("−", "-").replace(",", "") for figure in found.groups()]


def quotes(page, sentence, *values):
    """Each value rounds to the page's figure, or very nearly."""
    quoted = figures(PAGES[page], sentence)
    assert len(quoted) == len(values)
    for figure, value in zip(quoted, values):
        assert float(figure) == pytest.approx(value, abs=0.6 * 10 ** -len(figure.partition(".")[2])), sentence


def reported(path, sentence):
    with open(path, encoding="utf-8") as report:
        return map(float, figures(html.unescape(re.sub("<[^>]*>", " ", report.read())), sentence))


def row(path, name, *fields, key="name"):
    table = read_table(path)
    return [table[field][list(table[key]).index(name)] for field in fields]


def check_tutorial(_, fit, sites):
    assert fit["VERDICT"] == "sound"
    quotes("tutorial", "town with # newsstands", fit["OUTLETS"])
    quotes("tutorial", "sell #% more than the average", 100 * (fit["LIFT"] - 1))
    quotes("tutorial", "typically off by #%", *reported("report.html", "typically off by #%"))
    quotes("tutorial", "add about # k€", sites["GAIN"])
    quotes("tutorial", "interval* of # to #", sites["GAIN_LOW"], sites["GAIN_HIGH"])


def check_open(*_):
    sites = read_table("forecasts.gpkg")
    for name in sites["name"]:
        values = row("forecasts.gpkg", name, "cond", "taken_own", "gain", "gain_lo", "gain_hi")
        quotes("open", f"| {name} | # | # | # | # to # |", *values)
    assert list(sites["name"][sites["beyond"] == 1]) == ["Corner kiosk"]
    quotes("open", "second site, and gains #", read_table("best.gpkg")["gain"][1])


def check_close(_closures, _one, _moved, move):
    for name in read_table("closures.gpkg")["name"]:
        quotes("close", f"| {name} | # | # | # |", *row("closures.gpkg", name, "before", "retained", "loss"))
    change = [move[f"OWN_CHANGE{end}"] for end in ("", "_LOW", "_HIGH")]
    quotes("close", "sales by #, with a 95% interval of # to #", *change)
    assert "edge" in move.warnings


def check_money(large, small, _):
    steps, plans = read_table("large.gpkg"), read_table("compared.gpkg")
    gain, status = steps["gain"][0], list(steps["status"])
    quotes("money", "gains # a year in sales. The margin leaves # of that, and #", gain, 0.3 * gain, 0.3 * gain - 2)
    quotes("money", "years are worth # today", sum((0.3 * gain - 2) / 1.08**year for year in range(1, 6)))
    quotes("money", "the site's value is #", steps["npv"][0])
    quotes("money", "opens # stands and closes #", status.count("opened"), status.count("closed"))
    quotes("money", "It is worth #, and earns back its cost in # years", large["NPV"], plans["payback"][0])
    quotes("money", "budget's plan is worth #", small["NPV"])
    quotes("money", "is #%, although", 100 * plans["p_best"][0])


def check_few_shops(_, alone, _forecasts, told, _again):
    assert alone["VERDICT"] == told["VERDICT"] == "poor" and alone["INTERACTION_STRENGTH"] == 0
    quotes("few-shops", "the sales of # stands", alone["OBSERVED"])
    for name in read_table("alone.gpkg")["name"]:
        first, second = (row(path, name, "cond", "sales_lo", "sales_hi") for path in ("alone.gpkg", "told.gpkg"))
        quotes("few-shops", f"| {name} | # (# to #) | # (# to #) |", *first, *second)


def check_years(_, fit):
    taken = [100 * (1 - (1 + weight) ** fit["INTERACTION_STRENGTH"]) for weight in (1, fit["RIVAL_WEIGHT"])]
    quotes("years", "takes #% of a lone outlet's sales, and another chain's takes #%", *taken)
    quotes("years", "old sells # k€ less", *reported("years.html", "old sells # k€ less"))
    quotes("years", "Of # such openings", *reported("years.html", "of # openings fell"))
    quotes("years", "openings, #% fell within", 100 * fit["BACKTEST_COVERAGE"])
    quotes("years", "sold #% of its forecast", 100 * fit["BACKTEST_RATIO"])


def check_cover(cover):
    quotes("cover", "Today # people", cover["COVERED_BEFORE"])
    quotes("cover", "raise that to #", cover["COVERED_AFTER"])
    quotes("cover", "falls from # m to # m", cover["DISTANCE_BEFORE"], cover["DISTANCE_AFTER"])
    quotes("cover", "brings # people within reach, the second # and the third #", *read_table("new.gpkg")["people"])


def check_catchments(market):
    quotes("catchments", "North has #%", 100 * market["OWN_SHARE"])
    (outlet,) = row("outlets.gpkg", "Station Road", "id")
    people, overlap = row("catchments.gpkg", outlet, "people", "own_overlap", key="outlet")
    quotes("catchments", "Station Road holds # people", people)
    quotes("catchments", "is #, so one in twenty", overlap)


def check_streets(*_):
    source = ogr.Open("river.gpkg")
    river = source.GetLayer().GetNextFeature()
    x, y = np.array(river.GetGeometryRef().GetPoints()).T[:2]
    shares = []
    for transfers in read_table("straight.gpkg"), read_table("along.gpkg"):
        is_west = transfers["xy"][:, 0] < np.interp(transfers["xy"][:, 1], y, x)
        shares.append(100 * transfers["volume"][is_west].sum() / transfers["volume"].sum())
    quotes("streets", "By straight lines, #%", shares[0])
    quotes("streets", "Along the streets it is #%", shares[1])
    quotes("streets", "by #% at # minutes", *reported("streets.html", "by #% at # minutes"))


def check_review(_):
    outlets = read_table("review.gpkg")
    worst = {field: values[0] for field, values in outlets.items()}
    quotes("review", f"{worst['name']} sells #, where its place should give #", worst["sales"], worst["expected"])
    quotes("review", "is #, so of 100", worst["loo_pct"])
    quotes("review", f"for {worst['name']} it is #", worst["loss"])
    quotes("review", "# flags among # stands", (outlets["loo_pct"] < 5).sum(), np.isfinite(outlets["sales"]).sum())


def check_board(_):
    ends = {"base": "on average", "by_outlet": "its age", "by_demand": "gather there", "by_local": "suggests"}
    for field, words in {**ends, "by_rivals": "included", "cond": "The sum"}.items():
        quotes("board", f"{words} | # |", *row("reasons.gpkg", "Old bakery", field))
    like = read_table("like.gpkg")
    sales = like["sales"][like["site"] == "Old bakery"]
    quotes("board", "really sell from # to #", sales.min(), sales.max())


@pytest.mark.parametrize("page", GUIDES)
def test_a_guide_gives_the_figures_that_it_quotes(follow, page):
    globals()[f"check_{page.replace('-', '_')}"](*follow(page))


def test_the_scripting_page_runs_in_a_real_shell_and_in_python(follow, folder, tmp_path, monkeypatch):
    follow("tutorial")
    (folder / "scripts").symlink_to(ROOT / "scripts")
    script = f'qgis_process() {{ command "{QGIS_PROCESS}" "$@"; }}\n' + "".join(READER["blocks"]("scripting", "sh"))
    new_profile = {**os.environ, "QGIS_CUSTOM_CONFIG_PATH": str(tmp_path)}
    subprocess.run(["bash", "-ec", script], env=new_profile, check=True)
    run("map", MODEL="model.json", EXTENT="500000,504000,5000000,5004000", PIXEL_SIZE=25, OUTPUT_CONDITIONAL_SD="1.tif")
    assert read_raster("map.vrt") == pytest.approx(read_raster("1.tif"), rel=2e-6), "The mosaic is not the single run"

    monkeypatch.syspath_prepend(f"{sys.prefix}/share/qgis/python/plugins")
    variables = {}
    exec("".join(READER["blocks"]("scripting", "python")), variables)
    gains = read_table("three.gpkg")["gain"]
    assert len(gains) == 3 and variables["plan"]["GAIN"] == pytest.approx(gains.sum())


def test_no_block_of_code_escapes_these_tests():
    found = {(page, kind) for page, text in PAGES.items() for kind in re.findall(r"^ *```(\w*)", text, re.M)[::2]}
    assert found == {(page, "sh") for page in [*GUIDES, "scripting"]} | {("scripting", "python")}


def test_the_commands_that_build_test_and_measure_exist():
    """They take minutes, or need root or public data, so they are not run here."""
    text = "\n".join(PAGES.values())
    named = set(re.findall(r"(?:scripts|tests)/[\w/-]+\.(?:sh|py)\b|\.ci/run", text))
    assert {"scripts/test.sh", "tests/benchmarks/backtests.py"} <= named
    for name in named:
        if name.endswith(".py"):
            compile((ROOT / name).read_text(encoding="utf-8"), name, "exec")
        else:
            assert os.access(ROOT / name, os.X_OK), name
            subprocess.run(["bash", "-n", ROOT / name], check=True)
    studies = re.search(r"foreach\(study (.*)\)", (ROOT / "tests/CMakeLists.txt").read_text())[1]
    assert set(re.findall(r"build/tests/(\w+)", text)) == set(studies.split())


def test_ci_and_the_bare_systems_run_what_the_manual_says_they_do():
    def called_by(name):
        return set(re.findall(r"scripts/[\w-]+\.sh", re.sub(r"(?m)^#.*", "", (ROOT / name).read_text())))

    in_ci = re.findall(r"^\| `(scripts/\S+\.sh)", PAGES["contributing"].partition("| `.ci/run`")[0], re.M)
    in_readme = re.findall(r"^    (scripts/\S+)", PAGES["README"], re.M)
    assert len(in_ci) == 4 and set(in_ci) <= called_by(".ci/run")
    assert len(in_readme) == 2 and set(in_readme) <= called_by("scripts/test-debian.sh")


def test_the_readme_and_the_navigation_list_every_page():
    assert list(PARTS) == ["Guides", "Look-up", "For statisticians", "For contributors"]
    listed = [page for pages in PARTS.values() for page in pages]
    assert sorted(listed) == sorted(set(PAGES) - {"README"})
    navigation = re.search("<nav>.*</nav>", (MANUAL / "algorithm-fit.html").read_text(encoding="utf-8"), re.S)[0]
    assert re.findall(r'href="(.*?)\.html"', navigation) == ["index", *listed]


@pytest.mark.parametrize("page", [page for page in GUIDES if page != "tutorial"])
def test_a_guide_has_its_parts_in_order(page):
    parts = re.findall(r"^## .*|^```sh|^!\[", PAGES[page], re.M)
    assert parts == ["## What you need", "## Steps", "```sh", "![", "## How to read the result", "## What not to trust"]


def test_every_link_anchor_and_picture_resolves():
    for page, text in PAGES.items():
        for target in re.findall(r"\]\((?!https:)([^)#]+)", text):
            assert ((ROOT if page == "README" else ROOT / "docs") / target).is_file(), f"{page}: {target}"
    shipped = {path.name: path.read_text(encoding="utf-8") for path in MANUAL.glob("*.html")}
    shown = set()
    for page, text in shipped.items():
        for target, anchor in re.findall(r'(?:href|src)="(?!https:)([^"#]*)#?([^"]*)"', text):
            assert (MANUAL / (target or page)).is_file(), f"{page}: {target}"
            assert not anchor or f'id="{anchor}"' in shipped[target or page], f"{page}: {target}#{anchor}"
            shown.add(target)
    assert {f"images/{path.name}" for path in ROOT.glob("docs/images/*")} <= shown


def marked(page, stars):
    text = " ".join(re.sub(r"```.*?```|`.*?`", "", PAGES[page], flags=re.S).split())
    return set(re.findall(rf"(?<!\*)\*{{{stars}}}([^* ][^*]*)\*{{{stars}}}(?!\*)", text))


@pytest.mark.parametrize("page", [*GUIDES, "input", "outputs"])
def test_the_names_in_bold_and_italics_are_the_plugin_s(page):
    parameters = [parameter for algorithm in algorithms() for parameter in algorithm.parameterDefinitions()]
    labels = {each.displayName() for each in algorithms()} | {each.description() for each in parameters}
    loader = (PLUGINS / "spatial_potential/loader.py").read_text(encoding="utf-8")
    labels |= {f"Plugins ▸ Spatial Potential ▸ {item}" for item in re.findall(r'QAction\(.*?"([A-Z].*?)"', loader)}
    assert marked(page, 2) - labels - {"Edit ▸ Paste Features As ▸ Temporary Scratch Layer"} == set()

    options = {option for each in parameters if each.type() == "enum" for option in each.options()}
    titles = re.findall(r'\{"\w+", "(.*?)"\}', (ROOT / "processing/output/field_names.cpp").read_text(encoding="utf-8"))
    assert marked(page, 1) - options - set(titles) - {"95% interval", "spacing"} == set()


@pytest.mark.parametrize("page", GUIDES)
def test_a_guide_says_which_parameters_are_folded_away(page):
    places = {}
    for each in (parameter for algorithm in algorithms() for parameter in algorithm.parameterDefinitions()):
        places.setdefault(each.description(), set()).add(bool(each.flags() & each.FlagAdvanced))
    said = set(re.findall(r"\*\*([^*]+)\*\* \(advanced\)", " ".join(PAGES[page].split())))
    assert {label for label in marked(page, 2) if places.get(label) == {True}} <= said
    assert all(True in places[label] for label in said)


def test_the_reference_is_up_to_date():
    assert PAGES["algorithms"] == runpy.run_path(str(ROOT / "scripts/write_reference.py"))["reference"]()


def test_the_reference_describes_a_parameter_once():
    rows = re.findall(r"^\| \S*(?: id\S+)?`(\w+)`\*? \| .*? \| (.*) \|$", PAGES["algorithms"], re.M)
    assert len(rows) == len(set(rows)) and [name for name, _ in rows].count("MODEL") == 1


def test_a_help_page_describes_all_of_its_parameters_in_the_dialog_s_order():
    describe = runpy.run_path(str(ROOT / "scripts/write_reference.py"))["describe"]
    for algorithm in (each for each in algorithms() if each.groupId() in ("model", "decide", "prepare")):
        page = (MANUAL / f"algorithm-{algorithm.name()}.html").read_text(encoding="utf-8")
        rows = re.findall(r"<tr>\n<td>(<em>)?<code>(\w+).*\n<td>(.*)</td>\n<td>(.*)</td>", page)
        parameters = algorithm.parameterDefinitions()
        assert len(rows) >= len(parameters)
        for parameter, (italic, name, default, meaning) in zip(parameters, rows):
            expected = describe(parameter)
            assert (name, default, bool(italic)) == (parameter.name(), expected.default, expected.is_advanced)
            assert parameter.description() in html.unescape(meaning) and parameter.help() in html.unescape(meaning)

"""Reasons, comparable outlets, the review, and the pages for a board."""

import html
import itertools
import re
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from harness import fails, read_table, run, write_layer
from pytest import approx
from qgis.core import QgsRasterLayer
from qgis.PyQt.QtGui import QColor, QImage

REASONS = ["base", "by_outlet", "by_demand", "by_local", "by_rivals"]
MONEY = {"MARGIN": 0.3, "RUNNING_COST": 200, "OPENING_COST": 300}


@pytest.fixture(scope="module")
def named(town, tmp_path_factory):
    """North's model, in dollars, with names that are long, shared, missing and not to be run."""
    folder = tmp_path_factory.mktemp("named")
    names = [f"Stand {k} on a very long street" if k % 4 else ["<b>Kiosk</b>", ""][k % 8 // 4] for k in range(75)]
    layer = write_layer(folder / "o.gpkg", town.xy, sales=100 * town.sales, id=town.ids, chain=town.chains, shop=names)
    fields = {"OWNER_FIELD": "chain", "NAME_FIELD": "shop", "UNIT": "$", "DRAWS": 20}
    run("fit", **{**town.inputs, "INPUT": layer}, **fields, OUTPUT_MODEL=folder / "m.json")
    return {"MODEL": folder / "m.json", "OWNER": "North"}


@pytest.fixture
def page(named, tmp_path):
    def run_page(name, **parameters):
        layer = tmp_path / f"{len(list(tmp_path.glob('*.gpkg')))}.gpkg"
        result = run(name, **{**named, **parameters}, OUTPUT=layer, OUTPUT_HTML_FILE=tmp_path / "r.html")
        whole = (tmp_path / "r.html").read_text(encoding="utf-8")
        result.table, result.pictures = read_table(layer), whole.count("<image")
        result.html = re.sub(r'base64,[^"]*', "", whole)
        return result

    return run_page


@pytest.fixture
def sites(town, tmp_path):
    return write_layer(tmp_path / "sites.gpkg", town.xy[:30] + 90, name=[f"Lot <{k}> by the bridge" for k in range(30)])


def number(text):
    return float(re.sub(r"[,$+]", "", text).replace("−", "-"))


def table_after(text, heading):
    table = text[text.index(heading) :].split("</table>")[0]
    return [re.findall(r"<td[^>]*>([^<]*)</td>", row) for row in table.split("<tr>")[1:]]


@pytest.mark.parametrize("name", ["predict", "bestsites", "plan"])
def test_reasons_and_comparables(name, town, page, sites, tmp_path):
    given = {"INPUT": sites} if name == "predict" else {"CANDIDATES": sites, "MIN_SPACING": 0}
    result = page(name, **given, OUTPUT_COMPARABLES=tmp_path / "like.csv")
    table, lines = result.table, read_table(tmp_path / "like.csv")
    assert sum(table[field] for field in REASONS) == approx(table["cond"], rel=1e-10)
    assert table["base"] == approx(100 * np.nanmean(town.sales[town.chains == "North"]), rel=0.03)
    assert list(map(int, lines["rank"])) == [1, 2, 3, 4, 5] * len(table["cond"])
    rows = [list(town.ids).index(outlet) for outlet in lines["outlet"]]
    assert set(town.chains[rows]) == {"North"} and lines["sales"].astype(float) == approx(100 * town.sales[rows])
    charts = re.findall(r'<svg class="reasons".*?</svg>', result.html)
    assert len(charts) == len(table["cond"])
    for chart in charts:
        *parts, total = map(number, re.findall(r'"end"[^>]*>([^<]*)<', chart))
        assert sum(parts) == total and np.abs(table["cond"] / total - 1).min() < 0.02


def test_a_review(town, page, tmp_path):
    review = page("review").table
    own = np.flatnonzero(town.chains == "North")
    assert sorted(review["outlet"]) == sorted(town.ids[own]) and review["rank"].tolist() == list(range(1, len(own) + 1))
    assert np.array_equal(review["loo_pct"], np.sort(review["loo_pct"]), equal_nan=True)
    assert review["sales"] - review["expected"] == approx(review["gap"], nan_ok=True)
    assert sum(review[field] for field in REASONS) == approx(review["expected"])
    assert np.isnan(review["trend"]).all()
    closed = page("scenario", CLOSE=write_layer(tmp_path / "c.gpkg", review["xy"][:1]))
    assert review["loss"][0] == approx(-closed["OWN_CHANGE"], rel=1e-3)


def test_an_owner_without_sales_has_no_review(town, page, tmp_path):
    sales = np.where(town.chains == "North", np.nan, town.sales)
    layer = write_layer(tmp_path / "o.gpkg", town.xy, sales=sales, chain=town.chains)
    town.fit(INPUT=layer, OWNER_FIELD="chain", OUTPUT_MODEL=tmp_path / "m.json")
    with fails("nothing to review"):
        page("review", MODEL=tmp_path / "m.json")
    assert "no other outlet with known sales" in page("bestsites", MODEL=tmp_path / "m.json", PIXEL_SIZE=200).html


def test_every_page_stands_alone(town, page, sites, tmp_path):
    plan = page("plan", CANDIDATES=sites, MIN_SPACING=0, MAY_CLOSE=town.outlets, MAX_CLOSE=2, MAX_OPEN=3, **MONEY)
    pages = [
        plan,
        page("compare", PLANS=[plan["OUTPUT"], plan["OUTPUT"]], **MONEY),
        page("predict", INPUT=sites, **MONEY),
        page("bestsites", CANDIDATES=sites, COUNT=1, MIN_SPACING=0),
        page("bestclosures", COUNT=30),
        page("scenario", OPEN=sites),
        page("review"),
    ]
    for one in pages:
        text = one.html
        assert not re.search(r"<script|<b>Kiosk|Lot <|http|src=|url\(|\bnan\b|\binf\b|as likely", text)
        assert all(words in text for words in ("verdict", "Assumptions", "Stand ", "($)", "Really sells"))
        maps = re.findall(r'<svg class="map".*?</svg></?(?:svg|p|div)', text)
        assert one.pictures == text.count('class="map"') > 1
        for svg in maps:
            found = re.findall(r'<rect x="([^"]*)" y="([^"]*)" width="([^"]*)" height="([^"]*)" rx', svg)
            for (x, y, w, h), (u, v, s, t) in itertools.combinations(np.array(found, float), 2):
                assert min(x + w - u, u + s - x, y + h - v, v + t - y) < 0.2


def test_rounded_figures_add_up(page, sites):
    result = page("scenario", OPEN=sites, **MONEY)
    *steps, whole = [list(map(number, row[3:6])) for row in table_after(result.html, "Your sales there")]
    assert np.sum(steps, 0).tolist() == whole and all(there + others == both for there, others, both in steps)
    assert number(re.search(r"The plan gains (\S+)", result.html)[1]) == whole[2] == approx(result["OWN_CHANGE"], abs=5)
    assert number(table_after(result.html, "Outlets today")[0][3]) == whole[2]
    *values, value = [number(row[4]) for row in table_after(result.html, "One-off cost")]
    assert sum(values) == value == approx(result["NPV"], abs=5) and value % 10 == 0
    years = table_after(result.html, "Sales, doing nothing")
    assert np.cumsum([number(row[6]) for row in years]).tolist() == [number(row[7]) for row in years]
    assert "can show less than one that ranks below" in page("bestsites", CANDIDATES=sites, MIN_SPACING=0).html


@pytest.fixture
def tiles(tmp_path):
    """Makes a layer of tiles from a local server that gives them, refuses them, or never answers."""
    image, released = QImage(256, 256, QImage.Format.Format_RGB32), threading.Event()
    image.fill(QColor("green"))
    image.save(str(tmp_path / "tile.png"))

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            if "stalls" in self.path:
                released.wait(60)
                return
            self.send_response(200 if "works" in self.path or re.search(r"halves.*[02468].png", self.path) else 500)
            self.send_header("Content-Type", "image/png")
            self.end_headers()
            self.wfile.write((tmp_path / "tile.png").read_bytes())

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    yield lambda how: QgsRasterLayer(
        f"type=xyz&url=http://127.0.0.1:{server.server_port}/{how}/{{z}}/{{x}}/{{y}}.png&zmax=15", "Tiles", "wms"
    )
    released.set()
    server.shutdown()
    server.server_close()


def test_a_basemap_is_drawn_with_its_attribution(town, page, tiles):
    layer = tiles("works")
    metadata = layer.metadata()
    metadata.setRights(["© Tiles & Co"])
    layer.setMetadata(metadata)
    result = page("bestclosures", COUNT=1, BASEMAP=layer)
    assert html.unescape(result.html).count("Background: © Tiles & Co") == result.pictures == 2
    assert "BASEMAP" not in result.warnings and "127.0.0.1" not in result.html
    assert "Background: " in page("catchments", DEMAND=town.rasters[0], PIXEL_SIZE=100, BASEMAP=town.boundary).html


def test_missing_tiles_are_told(page, tiles):
    assert page("bestclosures", COUNT=9, BASEMAP=tiles("halves")).warnings.count("has gaps") == 1


@pytest.mark.parametrize("how", ["refuses", "stalls", "absent"])
def test_a_basemap_that_fails_gives_a_warning(how, page, tiles, monkeypatch, tmp_path):
    if how == "stalls":
        monkeypatch.setattr(sys.modules["spatial_potential.backdrop"], "PATIENCE", 2)
    result = page("bestclosures", COUNT=1, BASEMAP=tmp_path / "no.tif" if how == "absent" else tiles(how))
    assert result.warnings.count("BASEMAP") == 1 and len(result.table["loss"]) == 1
    assert "Darker places" in result.html and "Background:" not in result.html

"""CSV files and spreadsheets give the clean result, or a message that names the cause."""

import shlex
import subprocess

import numpy as np
import pytest
from harness import Failed, delimited, fails, reproject, run_command
from osgeo import gdal


def same(result, clean):
    return result["LOG_LIKELIHOOD"] == pytest.approx(clean["LOG_LIKELIHOOD"], abs=0.01)


def write_csv(
    path, town, xy=None, separator=",", decimal=".", newline="\n", encoding="utf-8", header="x,y,sales", top=(), end=()
):
    rows = [
        [f"{v}".replace("nan", "").replace(".", decimal) for v in row]
        for row in np.c_[town.xy if xy is None else xy, town.sales]
    ]
    lines = [*top, *(separator.join(row) for row in [header.split(","), *rows]), *end]
    path.write_bytes((newline.join(lines) + newline).encode(encoding))
    return path


LAYOUTS = [
    {},
    {"separator": ";", "decimal": ","},
    {"separator": "\t"},
    {"encoding": "utf-8-sig"},
    {"newline": "\r\n", "end": ["", ",,", ""]},
    {"end": ["Total,,2500"]},
]


def test_no_crs_and_the_wrong_crs(town, clean, tmp_path):
    result = town.fit(INPUT=delimited(write_csv(tmp_path / "m.csv", town), None))
    assert same(result, clean)
    assert "taken as metres" in result.warnings
    with fails("look like degrees"):
        town.fit(INPUT=delimited(write_csv(tmp_path / "d.csv", town, reproject(town.xy, 32632, 4326)), None))
    with fails("no longitude and latitude"):
        town.fit(INPUT=delimited(tmp_path / "m.csv", 4326))


@pytest.mark.parametrize("layout", [*LAYOUTS, {"header": "LNG,Lat,sales"}, {"header": "shop_lon,shop_lat,sales"}])
def test_longitude_and_latitude_just_work(town, clean, tmp_path, layout):
    layout = {"header": "Longitude,Latitude,Sales", **layout}
    result = town.fit(INPUT=write_csv(tmp_path / "o.csv", town, reproject(town.xy, 32632, 4326), **layout))
    assert same(result, clean)
    assert (result.warnings == "") == ("Total" not in str(layout))


def test_spreadsheets(command_line, town, clean, tmp_path):
    def spreadsheet(name, **layout):
        source = gdal.OpenEx(
            str(write_csv(tmp_path / "o.csv", town, **layout)), gdal.OF_VECTOR, open_options=["AUTODETECT_TYPE=YES"]
        )
        gdal.VectorTranslate(str(tmp_path / name), source)
        return tmp_path / name

    degrees = spreadsheet("d.xlsx", xy=reproject(town.xy, 32632, 4326), header="lon,lat,sales")
    assert same(run_command("fit", **{**town.inputs, "INPUT": degrees}, COVARIATE_FORM=1), clean)
    with fails("Create points layer from table"):
        town.fit(INPUT=spreadsheet("m.ods"))


@pytest.mark.parametrize("layout", [*LAYOUTS, {"header": "Easting (m),Northing (m),sales"}, {"header": "X,Y,SALES"}])
def test_the_address_offered_for_a_csv_survives_a_shell(town, clean, tmp_path, layout):
    with pytest.raises(Failed, match="without geometry") as error:
        town.fit(INPUT=write_csv(tmp_path / "l'été $HOME #1 (a&b)!.csv", town, **layout))
    address = str(error.value).splitlines()[-1]
    pasted = subprocess.run(f"printf %s {address}", shell=True, capture_output=True, text=True).stdout
    assert [pasted] == shlex.split(address)
    assert same(town.fit(INPUT=pasted + "&crs=EPSG:32632"), clean)


def test_a_title_above_the_header(town, clean, tmp_path):
    path = write_csv(tmp_path / "o.csv", town, top=["Sales by outlet", ""])
    with fails("header was not found"):
        town.fit(INPUT=path)
    result = town.fit(INPUT=delimited(path, 32632) + "&skipLines=2")
    assert same(result, clean) and result.warnings == ""


def test_rows_that_qgis_drops(town, tmp_path):
    path = write_csv(tmp_path / "o.csv", town, end=["", '501000,5001000,,"a note\n2 lines long"', "50x1000,5001000,20"])
    assert (
        'dropped 1 rows whose coordinates it cannot read: "line 80: 50x1000'
        in town.fit(INPUT=delimited(path, 32632)).warnings
    )
    path.write_text("x,y,sales\n" + "".join(f"{x:,.0f},{y:,.0f},7\n".replace(",", " ", 1) for x, y in town.xy))
    with fails("cannot read the coordinates"):
        town.fit(INPUT=delimited(path, 32632))


def test_degrees_minutes_and_seconds(town, clean, tmp_path):
    def written(degrees, side):
        return f"{int(degrees)}d {int(degrees * 60 % 60)}m {degrees * 3600 % 60:.6f}s {side}"

    rows = zip(reproject(town.xy, 32632, 4326), town.sales)
    lines = [f"{written(x, 'E')},{written(y, 'N')},{sales}".replace("nan", "") for (x, y), sales in rows]
    (tmp_path / "o.csv").write_text("\n".join(["x,y,sales", *lines]))
    result = town.fit(INPUT=delimited(tmp_path / "o.csv", 4326) + "&xyDms=yes")
    assert same(result, clean) and result.warnings == ""


@pytest.mark.parametrize("options", ["&delimiter=;", "&delimiter=;&decimalPoint=,"])
def test_thousands_that_qgis_takes_for_decimals(town, tmp_path, options):
    def fit(area, **fields):
        lines = [f"{x:.0f};{y:.0f};{k % 9 + 20};{area(k)}" for k, (x, y) in enumerate(town.xy)]
        (tmp_path / "o.csv").write_text("\n".join(["x;y;sales;area", *lines]))
        return town.fit(INPUT=delimited(tmp_path / "o.csv", 32632) + options, **fields)

    for fields in ({"FIELD": "area"}, {"ATTRIBUTES": ["area"]}, {"ATTRACTIVENESS_FIELD": "area"}):
        with fails('"area".*"2.171" is ambiguous'):
            fit(lambda k: f"2.{171 + k}" if k < 40 else 900 + k, **fields)
    mark = "," if "decimalPoint" in options else "."
    assert fit(lambda k: f"{2 + k / 8:g}".replace(".", mark), ATTRIBUTES=["area"])["OBSERVED"] == 75


def test_letters_in_another_encoding(town, tmp_path):
    lines = [f"{x},{y},{k % 9 + 20},Caf{'éè'[k % 2]}" for k, (x, y) in enumerate(town.xy)]
    (tmp_path / "o.csv").write_bytes("\n".join(["x,y,sales,chain", *lines]).encode("latin-1"))
    address = delimited(tmp_path / "o.csv", 32632)
    assert "UTF-8" in town.fit(INPUT=address, OWNER_FIELD="chain").warnings
    assert "UTF-8" not in town.fit(INPUT=address + "&encoding=latin1", OWNER_FIELD="chain").warnings


@pytest.mark.parametrize("top", [(), ("Sales by shop",)])
def test_a_heading_of_several_lines_is_no_dropped_row(town, clean, tmp_path, top):
    def fit(*end):
        path = write_csv(tmp_path / f"{len(end)}.csv", town, header='x,y,"Sales\n2024\nin 1000s"', top=top, end=end)
        return town.fit(INPUT=f"{delimited(path, 32632)}&skipLines={len(top)}", FIELD="Sales 2024 in 1000s")

    assert same(fit(), clean) and fit().warnings == ""
    assert "dropped 1 rows" in fit("unknown,5001000,77").warnings


def test_headings_that_are_numbers(town, tmp_path):
    path = write_csv(tmp_path / "years.csv", town, reproject(town.xy, 32632, 4326), header="longitude,latitude,2021")
    with fails("some of them are numbers.*make them text"):
        town.fit(INPUT=path, FIELD="2021")


def test_headings_of_several_lines_in_a_file_given_by_path(town, clean, tmp_path):
    places = np.c_[reproject(town.xy, 32632, 4326), town.sales[::-1]]
    path = write_csv(tmp_path / "w.csv", town, places, header='longitude,latitude,"Sales\n2023","Sales\n2024"')
    try:
        assert same(town.fit(INPUT=path, FIELD="Sales 2024"), clean)
    except Failed as error:  # Older versions of GDAL read only the first line.
        assert "line break" in str(error) and "line break" in town.fit(INPUT=path, FIELD="Sales").warnings

"""In Windows's Python: the plugin's handling of files, against Windows's rules."""

import os
import threading
from pathlib import Path

import pytest
from spatial_potential import files
from spatial_potential.errors import WriteError

assert files.ON_WINDOWS


def contents(folder):
    return {file.name: file.read_text() for file in folder.iterdir() if file.is_file()}


def stage(folder, stem="sites"):
    """An old shapefile, and a new one beside it. Returns the arguments of put_files."""
    staged, aside = files.make_hidden_folder(folder), files.make_hidden_folder(folder)
    for suffix in ".shp", ".dbf", ".shx":
        (folder / f"sites{suffix}").write_text("old")
        (staged / f"{stem}{suffix}").write_text("new")
    return staged, folder / f"{stem}.shp", [folder / "sites.dbf", folder / "sites.shx"], aside


@pytest.mark.parametrize("place", ["plain", "Filialen Süd/店舗 #1 & 50%", "/".join(["a long name" * 5] * 6)])
@pytest.mark.parametrize("stem", ["sites", "SITES"])
def test_an_output_is_replaced(tmp_path, place, stem):
    folder = tmp_path / place
    folder.mkdir(parents=True)
    staged, file, sidecars, aside = stage(folder, stem)
    files.require_closed(file)
    files.Moves().put_files(staged, file, sidecars, aside)
    files.remove(staged), files.remove(aside)
    assert contents(folder) == {f"{stem}{suffix}": "new" for suffix in (".shp", ".dbf", ".shx")}
    assert len(os.listdir(folder)) == 3


@pytest.mark.parametrize("held", ["sites.shp", "sites.dbf", "sites.shx"])
def test_an_open_file_is_named_and_nothing_is_lost(tmp_path, held):
    arguments, moves = stage(tmp_path), files.Moves()
    before = contents(tmp_path)
    with open(tmp_path / held):  # As GDAL and Excel open theirs: others may not rename it.
        with pytest.raises(WriteError, match=f'"{held}" could not be replaced.*QGIS.*Excel'):
            files.require_closed(tmp_path / held)
        with pytest.raises(WriteError, match=f'"{held}" could not be replaced'):
            moves.put_files(*arguments)
        moves.undo()
    assert contents(tmp_path) == before


def test_a_file_that_is_held_for_a_moment_is_waited_for(tmp_path):
    arguments = stage(tmp_path)
    threading.Timer(0.2, open(arguments[0] / "sites.dbf").close).start()
    files.Moves().put_files(*arguments)
    assert set(contents(tmp_path).values()) == {"new"}


def test_the_old_file_is_kept_if_the_new_one_cannot_be_taken_back(tmp_path):
    arguments, moves = stage(tmp_path), files.Moves()
    moves.put_files(*arguments)
    with open(tmp_path / "sites.dbf"):
        moves.undo()
    (kept,) = tmp_path.glob("sites (before *).dbf")
    assert contents(tmp_path) == {"sites.shp": "old", "sites.shx": "old", "sites.dbf": "new", kept.name: "old"}


@pytest.mark.parametrize("exists", [True, False])
def test_one_file_has_many_spellings(tmp_path, exists):
    file = tmp_path / "Süd.gpkg"
    if exists:
        file.touch()
    for spelling in file.as_posix(), str(file).upper(), str(file).lower(), tmp_path / "x/../Süd.gpkg":
        assert files.same_file(file, spelling)
    assert not files.same_file(file, tmp_path / "Sud.gpkg")
    assert not files.same_file(file, "Z:" + str(file)[2:])


@pytest.mark.parametrize("name", ["plan 10:30.csv", "why?.tif", "a|b.tif", "NUL.csv", "con", "aux.tar.gz"])
def test_names_that_windows_forbids_are_refused(name):
    with pytest.raises(WriteError, match="Windows does not allow"):
        files.require_valid_name(Path("C:/plans/" + name))
    files.require_valid_name(Path("C:/plans/conditional.tif"))


def test_a_long_path_is_given_as_a_cause():
    assert "too long" in files.advice_on_length("C:\\" + "a" * 240)
    assert files.advice_on_length("C:\\plans\\a.tif") == ""


@pytest.mark.parametrize("fitted_at", ["/home/planner/data/people.tif", r"Q:\data\people.tif", r"\\nas\gis\people.tif"])
def test_a_model_from_elsewhere_finds_its_raster(tmp_path, fitted_at):
    model, raster = tmp_path / "models/model.json", tmp_path / "Données/people.tif"
    model.parent.mkdir(), raster.parent.mkdir(), raster.touch()
    assert raster.samefile(files.find_again(fitted_at, "../Données/people.tif", str(model)))
    assert files.find_again(fitted_at, "", str(model)) is None
    assert files.find_again(fitted_at, "", str(raster.with_name("model.json"))) == str(raster)


@pytest.mark.parametrize("other", [r"\\other\gis\a.tif", "//other/gis/a.tif", r"\\?\UNC\other\gis\a.tif"])
def test_only_the_models_own_share_is_asked(monkeypatch, other):
    asked = []
    monkeypatch.setattr(os.path, "isfile", lambda path: asked.append(str(path)))
    files.find_again(other, other, r"\\nas\gis\model.json")
    files.find_again(r"\\NAS\GIS\data\b.tif", "b.tif", r"\\nas\gis\model.json")
    assert asked == [r"\\nas\gis\a.tif", r"\\NAS\GIS\data\b.tif", r"\\nas\gis\b.tif", r"\\nas\gis\b.tif"]

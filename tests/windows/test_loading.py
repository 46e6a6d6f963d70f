"""In Windows's Python: loading and upgrading the DLL of the ZIP."""

import os
import shutil
from pathlib import Path

import pytest
from spatial_potential import native

DLL = "lib/win-amd64/libspatial_potential.dll"


@pytest.fixture
def profile(tmp_path):
    return tmp_path / "Zoë 山田"


def install(profile, start=b"Learns"):
    """As QGIS's installer does: it removes the old folder first."""
    folder = profile / "plugins/spatial_potential"
    if folder.exists():
        shutil.rmtree(folder)
    shutil.copytree((Path(native.__file__).parent / DLL).parent, (folder / DLL).parent, copy_function=shutil.copy)
    (folder / DLL).write_bytes((folder / DLL).read_bytes().replace(b"Learns how", start + b" how"))
    return folder


def start_of_help(library):
    return next(tool["summary"] for tool in library.tools() if tool["id"] == "fit").split()[0]


def test_a_loaded_dll_is_upgraded(profile, monkeypatch):
    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    old = native.open_library(install(profile), profile / "cache")
    new = native.open_library(install(profile, b"Learnt"), profile / "cache")
    assert (start_of_help(old), start_of_help(new)) == ("Learns", "Learnt")
    assert "OPENBLAS_NUM_THREADS" not in os.environ
    # Which is why the plugin loads a copy.
    with pytest.raises(PermissionError):
        next(profile.glob("cache/*/libspatial_potential.dll")).write_bytes(b"")


def test_a_copy_that_is_loaded_already_serves_again(profile):
    folder = install(profile)
    libraries = [native.open_library(folder, profile / "cache") for _ in range(2)]
    assert libraries[0].functions._handle == libraries[1].functions._handle
    assert len(os.listdir(profile / "cache")) == 1


@pytest.mark.parametrize("harm", [Path.unlink, lambda file: file.write_text("damaged")])
def test_a_dll_that_fails_to_load_says_what_to_do(profile, harm):
    folder = install(profile)
    harm(folder / DLL)
    with pytest.raises(native.LoadError, match="cannot be loaded .* Install its ZIP again.* virus scanner"):
        native.open_library(folder, profile / "cache")


def test_a_zip_for_another_system_says_so(profile):
    folder = install(profile)
    (folder / DLL).parent.rename(folder / "lib/linux-x86_64")
    with pytest.raises(native.LoadError, match=r"no library for this system \(win-amd64\); it has linux-x86_64. Ask"):
        native.open_library(folder, profile / "cache")

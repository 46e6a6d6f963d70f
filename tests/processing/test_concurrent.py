"""Runs that share a folder or a GeoPackage, as those of a batch do."""

import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

from harness import command, run
from osgeo import ogr


def table_sizes(path):
    return {layer.GetName(): layer.GetFeatureCount() for layer in ogr.Open(str(path))}


def test_runs_write_their_own_tables_of_one_new_geopackage(command_line, tmp_path):
    def table(file, count):
        return {"COUNT": count, "OUTPUT": f"{file}|layername=t{count}"}

    for attempt in range(8):
        file = tmp_path / f"{attempt}.gpkg"
        with ThreadPoolExecutor(3) as threads:
            list(threads.map(lambda count: run("simulate", **table(file, count)), (30, 31, 32)))
        assert table_sizes(file) == {"t30": 30, "t31": 31, "t32": 32}
    for attempt in range(8, 11):
        file = tmp_path / f"{attempt}.gpkg"
        processes = [subprocess.Popen(command("simulate", **table(file, count))) for count in (30, 31)]
        assert [process.wait(120) for process in processes] == [0, 0]
        assert table_sizes(file) == {"t30": 30, "t31": 31}
    assert not list(tmp_path.glob(".*"))


def test_a_later_run_clears_the_folder_of_one_that_died(command_line, model, tmp_path):
    def names_after_a_run():
        run("simulate", OUTPUT=tmp_path / "later.gpkg")
        return {path.name for path in tmp_path.iterdir()} - {"later.gpkg"}

    process = subprocess.Popen(command("map", **model, PIXEL_SIZE=0.2, OUTPUT_CONDITIONAL_SD=tmp_path / "o.tif"))
    try:
        while process.poll() is None and not list(tmp_path.glob(".potential-*/*.tif")):
            time.sleep(0.05)
        running = {path.name for path in tmp_path.iterdir()}
        assert running and names_after_a_run() == running
    finally:
        process.kill()
        process.wait()
    # As if it had died between moving the old file aside and putting the new one in its place.
    (aside,) = tmp_path.glob(".potential-*/old")
    (aside / "o.tif").write_text("the only copy")
    assert names_after_a_run() == {aside.parent.name}

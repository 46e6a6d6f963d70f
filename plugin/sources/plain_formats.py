"""Tells the files that hold their own data from those that may point to a network, as a VRT does.

GDAL goes by a file's content and not by its name, and it opens some of a raster's sidecars in the same way.
"""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from osgeo import gdal

from ..gdal_calls import opened, ignoring_gdal_errors

PLAIN_DRIVERS = ["GTiff", "GPKG", "AAIGrid", "ESRI Shapefile", "FlatGeobuf", "GeoJSON", "OSM"]
OPENED_SIDECARS = (".ovr", ".msk", ".aux")


def refuse_link(members: list[tuple[str, Any]]) -> None:
    """An old GeoJSON may give its CRS as {"type": "link", "properties": ...}, which GDAL then fetches."""
    kinds = [str(value).lower() for name, value in members if name.lower().startswith("type")]
    has_properties = any(name.lower().startswith("properties") for name, _ in members)
    if has_properties and any(kind.startswith(("link", "url")) for kind in kinds):
        raise ValueError


def has_no_links(geojson: Path) -> bool:
    try:
        json.loads(geojson.read_bytes(), object_pairs_hook=refuse_link)
    except (OSError, ValueError, RecursionError):
        return False
    return True


def plain_driver(name: str, flags: int) -> str:
    """Empty if there is none, or if another driver would take the file first. Nothing is opened."""
    with ignoring_gdal_errors():
        plain = gdal.IdentifyDriverEx(name, flags, allowed_drivers=PLAIN_DRIVERS)
        if plain is not None and gdal.IdentifyDriverEx(name, flags).ShortName == plain.ShortName:
            return str(plain.ShortName)
    return ""


def has_own_overviews(name: str) -> bool:
    with opened(name, gdal.OF_RASTER, PLAIN_DRIVERS) as dataset, ignoring_gdal_errors():
        return bool(dataset) and not dataset.GetMetadataItem("OVERVIEW_FILE", "OVERVIEWS")
    return False


def is_plain_raster(file: Path, name: str) -> bool:
    """`name` is GDAL's for the file, or for a table in it."""
    start = f"{file.stem.lower()}."
    sidecars = [
        str(other)
        for other in file.parent.iterdir()
        if other.name.lower().startswith(start) and other.suffix.lower() in OPENED_SIDECARS
    ]
    names = [str(file), name, *sidecars]
    return all(plain_driver(one, gdal.OF_RASTER) for one in names) and all(map(has_own_overviews, names))


def is_plain_vector(file: Path) -> bool:
    driver = plain_driver(str(file), gdal.OF_VECTOR)
    return has_no_links(file) if driver == "GeoJSON" else bool(driver)

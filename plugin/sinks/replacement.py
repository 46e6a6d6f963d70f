"""Changes to files, and to tables in files, which are all undone unless they are kept."""

from __future__ import annotations

import contextlib
import shutil
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr
from qgis.core import QgsVectorFileWriter

from ..errors import WriteError
from ..gdal_calls import checked, close, opened, unheard
from ..sources.datasets import same_file, sidecars_of
from ..sources.vector import Check, watched


def require(code: int) -> None:
    if code != ogr.OGRERR_NONE:
        raise WriteError(gdal.GetLastErrorMsg() or f"GDAL gave error {code}.")


def copy_table(rows: Any, database: Any, name: str, check: Check) -> None:
    """GDAL's own ways to copy a table commit as they go, which would end the transaction."""
    # Some drivers list a table only once it has been asked for.
    if (old := database.GetLayerByName(name)) is not None:
        names = [database.GetLayerByIndex(k).GetName() for k in range(database.GetLayerCount())]
        require(database.DeleteLayer(names.index(old.GetName())))
    table = database.CreateLayer(name, rows.GetSpatialRef(), rows.GetGeomType())
    for field in rows.schema:
        require(table.CreateField(field))
    fields = table.GetLayerDefn()
    positions = list(range(fields.GetFieldCount()))
    for row in watched(rows, check):
        copy = ogr.Feature(fields)
        require(copy.SetFromWithMap(row, 1, positions))
        require(table.CreateFeature(copy))
    require(table.SyncToDisk())


class Replacement:
    """A context. Its methods raise WriteError."""

    def __init__(self) -> None:
        self.databases: dict[Path, Any] = {}
        self.created: list[Path] = []
        self.moves: list[tuple[Path, Path]] = []

    def __enter__(self) -> Replacement:
        return self

    def __exit__(self, *_: object) -> None:
        # Closing rolls a transaction back. After an explicit rollback, GDAL would still save what it knew of the table.
        for database in self.databases.values():
            with unheard():
                close(database)
        for file in self.created:
            with contextlib.suppress(OSError):
                shutil.rmtree(file) if file.is_dir() else file.unlink()
        for source, target in reversed(self.moves):
            with contextlib.suppress(OSError):
                target.rename(source)

    def database(self, file: Path) -> Any:
        for other, database in self.databases.items():
            if same_file(other, file):
                return database
        with checked():
            if file.exists():
                database = gdal.OpenEx(str(file), gdal.OF_VECTOR | gdal.OF_UPDATE | gdal.OF_VERBOSE_ERROR)
            else:
                self.created.append(file)
                driver = gdal.GetDriverByName(QgsVectorFileWriter.driverForExtension(file.suffix[1:]) or "SQLite")
                database = driver.Create(str(file), 0, 0, 0, gdal.GDT_Unknown)
            self.databases[file] = database
            # Where a format has no transactions, GDAL makes do with a copy.
            has_started = database.StartTransaction(1) == ogr.OGRERR_NONE
        if not has_started:
            raise WriteError("a table cannot safely be added to that format. Use a GeoPackage.")
        return database

    def put_table(self, source: Path, file: Path, name: str, check: Check) -> None:
        """Puts the only table of `source` into `file` under this name, and creates that file if need be."""
        database = self.database(file)
        with opened(str(source), gdal.OF_VECTOR) as staged, checked():
            if not staged:
                raise WriteError("the run gave nothing to put there.")
            copy_table(staged.GetLayerByIndex(0), database, name, check)

    def move(self, source: Path, target: Path) -> None:
        try:
            source.rename(target)
        except OSError as error:
            raise WriteError("it could not be replaced. Is it open in another program?") from error
        self.moves.append((source, target))

    def put_files(self, folder: Path, file: Path, aside: Path) -> None:
        """Moves all that is in the folder next to `file`.

        The old file and its sidecars go to the folder `aside`, and leave their permissions to the new.
        """
        written = sorted(folder.iterdir())
        if not written:
            raise WriteError("the run gave nothing to put there.")
        mode = file.stat().st_mode if file.is_file() else None
        for old in sidecars_of(file) + ([file] if file.exists() else []):
            self.move(old, aside / old.name)
        for new in written:
            target = file.with_name(new.name)
            if mode is not None and new.is_file():
                with contextlib.suppress(OSError):  # Some disks have no permissions.
                    new.chmod(mode)
            if target.is_dir():
                raise WriteError("a folder is in the way.")
            if target.exists():
                self.move(target, aside / target.name)
            self.move(new, target)

    def keep(self) -> None:
        with checked():
            for database in self.databases.values():
                require(database.CommitTransaction())
        self.created.clear()
        self.moves.clear()

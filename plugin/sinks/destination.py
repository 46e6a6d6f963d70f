"""Where one output goes, and where it is written until then."""

from __future__ import annotations

import contextlib
import os
import re
import shutil
from enum import Enum, auto
from pathlib import Path
from typing import Iterable, Iterator

from osgeo import gdal
from qgis.core import (
    QgsDataSourceUri,
    QgsProcessingContext,
    QgsProcessingDestinationParameter,
    QgsProcessingParameters,
    QgsProviderRegistry,
    QgsVectorFileWriter,
)

from .. import files
from ..errors import RunError, WriteError
from ..gdal_calls import opened
from ..parameters import SOURCES, title
from ..sources.datasets import Source, files_of, reads_table, server_table, sidecars_of
from ..sources.vector import Check
from .formats import is_tiff, try_raster_format, try_vector_format
from .locks import HiddenFolder, clear_abandoned, sole_use
from .replacement import Replacement

GEOMETRIES = {SOURCES["points"]: "Point", SOURCES["lines"]: "LineString", SOURCES["polygons"]: "Polygon"}
READS_IT = "this run reads that table. Choose another name."


class Kind(Enum):
    FILE = auto()
    TABLE = auto()  # Of a GeoPackage or the like, whose other tables stay.
    DIRECT = auto()  # A temporary layer, or a table of a database server. It cannot be staged.


def common_file(ours: Iterable[Path], others: Iterable[str | Path]) -> Path | None:
    others = list(others)
    return next((file for file in ours if any(files.same_file(file, other) for other in others)), None)


def tables_of(path: str | Path) -> list[str]:
    with opened(str(path), gdal.OF_VECTOR) as dataset:
        return [dataset.GetLayerByIndex(k).GetName() for k in range(dataset.GetLayerCount())] if dataset else []


class Destination:
    def __init__(self, parameter: QgsProcessingDestinationParameter, given: str, context: QgsProcessingContext) -> None:
        self.parameter, self.path = parameter, given
        self.kind, self.table = Kind.FILE, ""
        self.file = Path()  # With links followed.
        self.hidden: list[HiddenFolder] = []
        self.staged = Path()  # All that is written next to it is moved into place.
        self.scratch = Path()  # A folder for whatever is to be deleted at the end.
        self.aside = Path()  # Within that, for the files that are replaced.
        self.replaced: list[Path] = []  # Every file that is written or removed.
        self.locate(context)

    @property
    def result(self) -> str:
        """As the run's results give it."""
        return f"{self.path}|layername={self.table}" if self.kind == Kind.TABLE else self.path

    @property
    def format(self) -> str:
        return self.file.suffix[1:].lower()

    def locate(self, context: QgsProcessingContext) -> None:
        is_sink, asked = self.parameter.type() == "sink", (self.parameter, {self.parameter.name(): self.path}, context)
        address = re.match(r"([a-z_0-9]{2,}):(?://)?(.*)", self.path)
        provider, rest = (address[1].replace("postgis", "postgres"), address[2]) if address else ("", "")
        if is_sink and provider in ("ogr", "spatialite"):
            self.locate_table(QgsDataSourceUri(rest).database() or rest, QgsDataSourceUri(rest).table())
        elif is_sink and (self.path == "TEMPORARY_OUTPUT" or provider in QgsProviderRegistry.instance().providerList()):
            self.kind, self.table = Kind.DIRECT, "" if provider in ("", "memory") else server_table(provider, rest)
        elif is_sink and "|layername=" in self.path:
            self.locate_table(*self.path.split("|layername=", 1))
        elif self.parameter.type() == "fileDestination":
            self.path = QgsProcessingParameters.parameterAsFileOutput(*asked)
        else:
            self.path = QgsProcessingParameters.parameterAsOutputLayer(*asked)
            suffix = Path(self.path).suffix[1:]
            if os.path.exists(self.path) and not os.path.isfile(self.path):
                return
            if not (QgsVectorFileWriter.driverForExtension(suffix) if is_sink else suffix):
                self.path += ".gpkg" if is_sink else ".tif"

    def locate_table(self, file: str, table: str) -> None:
        self.path, self.table = file, table or Path(file).stem
        is_database = Path(file).suffix.lower() in (".gpkg", ".sqlite", ".db", ".gdb")
        # Other formats are written whole, which will do unless it would lose another table.
        self.kind = Kind.TABLE if is_database or tables_of(file) not in ([], [self.table]) else Kind.FILE

    def refusal(self, why: str) -> RunError:
        message = f'{title(self.parameter)} could not be written to "{self.result}": {why}'
        return RunError(re.sub(r"password=('[^']*'|\S*) ?", "", message))

    @contextlib.contextmanager
    def attempt(self) -> Iterator[None]:
        """Turns a failure to write into an error that names this output."""
        try:
            yield
        except (WriteError, OSError) as error:
            cause = f"{error.strerror}." if isinstance(error, OSError) else str(error)
            cause = re.sub(r"\.potential-\w+[/\\](\.trial[/\\])?", "", cause)
            with contextlib.suppress(OSError):
                if self.kind != Kind.DIRECT and shutil.disk_usage(self.file.parent).free < 10_000_000:
                    cause += " Is the disk full?"
            raise self.refusal(cause + files.advice_on_length(self.path)) from None

    def prepare(self, inputs: list[Source], check: Check) -> None:
        """Raises an error unless the place and the format can be written, without harm to the inputs."""
        if self.kind == Kind.DIRECT:
            if self.table and any(source.name == self.table for source in inputs):
                raise self.refusal(READS_IT)
            return
        with self.attempt():
            trial = self.make_stage()
            self.try_format(trial)
            if self.kind == Kind.FILE:
                return self.spare_files(inputs)
            # The database may be locked or damaged, or a raster may have that name.
            with sole_use(self.file, check), Replacement() as undone:
                self.spare_tables(inputs)
                undone.put_table(trial, self.file, self.table, check)

    def make_stage(self) -> Path:
        """In a hidden folder beside the destination. Returns the path for a trial."""
        asked = Path(self.path)
        if not asked.parent.is_dir():
            raise WriteError("the folder does not exist.")
        files.require_valid_name(asked)
        self.file = Path(os.path.realpath(asked))
        # A geodatabase is a folder. One with several tables is not replaced whole.
        is_geodatabase = self.format == "gdb" and (self.kind == Kind.TABLE or len(tables_of(self.file)) == 1)
        if asked.exists() and not asked.is_file() and not is_geodatabase:
            raise self.refusal("that is a folder or a device, not a file.")
        if asked.exists() and not os.access(asked, os.W_OK):
            raise self.refusal("the file is read-only.")
        clear_abandoned(self.file.parent)
        for _ in range(2):
            self.hidden.append(HiddenFolder(files.make_hidden_folder(self.file.parent)))
        self.staged = self.hidden[0].path / ("table.gpkg" if self.kind == Kind.TABLE else self.file.name)
        self.scratch, self.aside = self.hidden[1].path, self.hidden[1].aside
        self.aside.mkdir()
        (self.scratch / ".trial").mkdir()
        return self.scratch / ".trial" / self.staged.name

    def try_format(self, trial: Path) -> None:
        """The trial also shows which files the format has, and what its driver calls them."""
        written = trial
        try:
            if self.parameter.type() == "sink" and (self.kind == Kind.TABLE or self.format != "gpkg"):
                written = try_vector_format(trial, GEOMETRIES.get(self.parameter.dataType(), "NoGeometry"))
            if self.parameter.type() == "rasterDestination" and not is_tiff(trial):
                written = try_raster_format(trial)
        except WriteError as error:
            raise WriteError(f"{error} Layers can go to .gpkg, and rasters to .tif.") from None
        if written.name != trial.name:
            self.path = str(self.file.with_name(written.name))
            if written.name.lower() != trial.name.lower():
                self.file = Path(self.path)
        self.replaced = [self.file]
        if self.kind == Kind.FILE:
            self.replaced += [self.file.with_name(part.name) for part in trial.parent.iterdir() if part.is_file()]
            self.replaced += sidecars_of(self.file)

    def spare_tables(self, inputs: list[Source]) -> None:
        with opened(str(self.file), gdal.OF_VECTOR) as dataset:
            exists = bool(dataset) and dataset.GetLayerByName(self.table) is not None
        if exists and any(reads_table(source, self.file, self.table) for source in inputs):
            raise self.refusal(READS_IT)

    def spare_files(self, inputs: list[Source]) -> None:
        existing = [file for file in self.replaced if file.exists()]
        for source in inputs if existing else []:
            if lost := common_file(existing, files_of(source)):
                raise self.refusal(f'this run already reads "{lost}", which would be lost. Choose another name.')
        # Formats share sidecars, as a.shp and a.asc do a.prj.
        sidecars = [file for file in existing if file != self.file]
        for other in sorted(self.file.parent.iterdir()) if sidecars else []:
            has_same_stem = files.comparable(other.stem) == files.comparable(self.file.stem)
            if has_same_stem and other.is_file() and not common_file([other], self.replaced):
                if lost := common_file(sidecars, sidecars_of(other)):
                    raise self.refusal(
                        f'that would replace "{lost}", which is part of "{other.name}". Choose another name.'
                    )
        for file in existing:
            files.require_closed(file)

    def spare(self, other: Destination) -> None:
        """Raises an error if the two would spoil each other."""
        same_table = bool(self.table) and self.table.lower() == other.table.lower()
        if self.kind == other.kind == Kind.TABLE and not same_table:
            return
        shared = self.path if self.kind == Kind.DIRECT and same_table else common_file(self.replaced, other.replaced)
        if shared:
            advice = (
                " To share a GeoPackage, give both as tables of it." if self.format == "gpkg" and not same_table else ""
            )
            raise self.refusal(f'{title(other.parameter)} goes there too, as "{shared}". Choose another name.{advice}')

    def clear(self) -> None:
        for folder in self.hidden:
            folder.clear()

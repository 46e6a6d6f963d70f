"""Where English doctors' patients really live, and how well `catchments` finds that."""

import csv
import gzip

import numpy as np
from harness import box, read_table, run, shared, write_layer, write_raster
from options import Interaction, Uncertainty

EPSG, PIXEL = 27700, 100


class Region:
    """Each census area's people are put in one cell, which is also its zone."""

    def __init__(self, name, folder, every=1):
        data, self.folder = shared(f"data/england_gp_flows/{name}"), folder
        outlets, homes = (np.loadtxt(data / f"{n}.csv", str, delimiter=",", skiprows=1) for n in ("outlets", "homes"))
        outlets = outlets[::every]
        self.ids, self.xy = outlets[:, 0], outlets[:, 1:3].astype(float)
        cells, cell_of = np.unique(homes[:, 1:3].astype(float) // PIXEL, axis=0, return_inverse=True)
        self.homes, self.people = (cells + 0.5) * PIXEL, np.bincount(cell_of.ravel(), homes[:, 3].astype(float))
        self.row_of, column_of = {key: j for j, key in enumerate(self.ids)}, dict(zip(homes[:, 0], cell_of.ravel()))
        self.real = np.zeros((len(self.ids), len(cells)))
        with gzip.open(data / "flows.csv.gz", "rt") as file:
            for row in csv.DictReader(file):
                if row["outlet"] in self.row_of:
                    self.real[self.row_of[row["outlet"]], column_of[row["home"]]] += float(row["patients"])

        west, north = cells[:, 0].min(), cells[:, 1].max()
        columns, rows = (cells[:, 0] - west).astype(int), (north - cells[:, 1]).astype(int)
        image = np.zeros((rows.max() + 1, columns.max() + 1))
        image[rows, columns] = self.people * 1e6 / PIXEL**2
        self.boxes = [box(*corner, *(corner + PIXEL)) for corner in cells * PIXEL]
        layer = write_layer(folder / "outlets.gpkg", self.xy, EPSG, id=self.ids, patients=self.real.sum(1))
        quick = {"UNCERTAINTY": Uncertainty.KRIGING, "INTERACTION": Interaction.NONE}
        run("fit", INPUT=layer, FIELD="patients", OUTPUT_MODEL=folder / "m.json", **quick)
        place = (west * PIXEL, PIXEL, 0, (north + 1) * PIXEL, 0, -PIXEL)
        self.inputs = {
            "MODEL": folder / "m.json",
            "DEMAND": write_raster(folder / "people.tif", image, place, EPSG),
            "ZONES": write_layer(folder / "zones.gpkg", self.boxes, EPSG, id=np.arange(len(cells))),
        }

    def sample(self, count, seed):
        """Patients at random: the rows of their practices and of their homes."""
        drawn = np.random.default_rng(seed).choice(self.real.size, count, p=self.real.ravel() / self.real.sum())
        return np.unravel_index(drawn, self.real.shape)

    def spread(self, **parameters):
        """The result, with the flows and the share of the real ones that they put in the right place."""
        result = run("catchments", **self.inputs, **parameters, OUTPUT_FLOWS=self.folder / "flows.gpkg")
        lines, result.flows = read_table(self.folder / "flows.gpkg"), np.zeros_like(self.real)
        result.flows[[self.row_of[key] for key in lines["outlet"]], lines["zone"].astype(int)] = lines["volume"]
        result.common_part = np.minimum(result.flows, self.real).sum() / self.real.sum()
        return result

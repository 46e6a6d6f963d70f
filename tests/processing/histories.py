"""Public sales histories, and how `predict` scores on their later openings from the earlier periods alone."""

import csv
from dataclasses import dataclass, field

import numpy as np
from harness import read_table, run, shared, write_layer
from scipy.stats import norm


@dataclass
class History:
    path: str
    epsg: int
    volume: str = "volume"
    period: str = "year"
    owner: str = ""
    opened: str = ""
    numbers: list = field(default_factory=list)
    raster: str = ""

    def rows(self, last):
        with shared(f"data/{self.path}").open() as file:
            return [row for row in csv.DictReader(file) if row[self.period] <= last]

    def layer(self, path, rows, **more):
        texts = {name: [row[name] for row in rows] for name in ("id", self.period, self.owner, self.opened) if name}
        numbers = {name: [float(row[name] or "nan") for row in rows] for name in (self.volume, *self.numbers)}
        return write_layer(path, [(row["x"], row["y"]) for row in rows], self.epsg, **texts, **numbers, **more)

    def rasters(self):
        return [shared(f"data/{self.raster}")] if self.raster else []

    def fit(self, folder, last, **more):
        """With the defaults, on the periods up to `last`."""
        fields = {"OWNER_FIELD": self.owner, "OPENED_FIELD": self.opened, "PERIOD_FIELD": self.period}
        return run(
            "fit",
            INPUT=self.layer(folder / "earlier.gpkg", self.rows(last)),
            FIELD=self.volume,
            ID_FIELD="id",
            COVARIATES=self.rasters(),
            ATTRIBUTES=[name for name in (self.owner, *self.numbers) if name],
            OUTPUT_MODEL=folder / "model.json",
            **{name: value for name, value in fields.items() if value},
            **more,
        )

    def openings(self, after, until, youngest):
        """Each later opening's first row with sales at that age or older, and its age then."""
        first, chosen = {}, {}
        for row in sorted(self.rows(until), key=lambda row: row[self.period]):
            start = first.setdefault(row["id"], row[self.period])
            age = years(row[self.period]) - years(row[self.opened] if self.opened else start)
            if start > after and age >= youngest and float(row[self.volume] or 0) > 0:
                chosen.setdefault(row["id"], (row, age))
        return zip(*chosen.values())

    def growth(self, since, period):
        """The median change of the outlets that have sales in both periods."""
        then, now = (
            {row["id"]: float(row[self.volume] or 0) for row in self.rows(period) if row[self.period] == which}
            for which in (since, period)
        )
        return np.median([now[key] / then[key] for key in then if then[key] > 0 and now.get(key, 0) > 0])

    def backtest(self, folder, after, until="9999", youngest=0):
        """The scores at the market's level of the forecasts, and those of the sales as they were."""
        self.fit(folder, after)
        rows, ages = self.openings(after, until, youngest)
        run(
            "predict",
            INPUT=self.layer(folder / "later.gpkg", rows, years_open=ages),
            MODEL=folder / "model.json",
            COVARIATES=self.rasters(),
            OUTPUT=folder / "forecasts.gpkg",
        )
        table = read_table(folder / "forecasts.gpkg")
        growth = {period: self.growth(after, period) for period in set(table[self.period])}
        sold = table[self.volume]
        return Scores(sold / [growth[period] for period in table[self.period]], table), Scores(sold, table)


def years(date):
    """The middle of a year, a month or a day."""
    year, month, day = (*map(int, date.split("-")), None, None)[:3]
    return year + (0.5 if month is None else (month - 1 + (0.5 if day is None else day / 31)) / 12)


class Scores:
    def __init__(self, sold, table):
        median, low, high = (table[name] for name in ("sales_med", "sales_lo", "sales_hi"))
        self.count = len(sold)
        self.ratio = np.median(sold / median)
        self.total_ratio = sold.sum() / table["cond"].sum()
        self.coverage = np.mean((low <= sold) & (sold <= high))
        # The continuous ranked probability score of a normal law with the interval's width.
        sd = np.log(high / low) / (2 * norm.ppf(0.975))
        z = np.log(sold / median) / sd
        self.crps = np.mean(sd * (z * (2 * norm.cdf(z) - 1) + 2 * norm.pdf(z) - 1 / np.sqrt(np.pi)))


def by_kind(table, kind, volume, fewest):
    """For each large kind among `fit`'s outlets: how many, their forecasts over their sales, and the share inside."""
    sold = table[volume]
    inside = (table["loo_lo"] <= sold) & (sold <= table["loo_hi"])
    kinds = {label: (table[kind] == label) & np.isfinite(table["loo_mean"]) for label in sorted(set(table[kind]))}
    return {
        label: (own.sum(), table["loo_mean"][own].sum() / sold[own].sum(), inside[own].mean())
        for label, own in kinds.items()
        if own.sum() >= fewest
    }


IOWA = History("iowa_liquor/yearly.csv", 32615, owner="chain", raster="iowa_liquor/population_density.tif")
COLORADO = History("colorado_banks/yearly.csv", 32613, owner="bank", opened="opened", numbers=["in_store"])
PITTSBURGH = History(
    "pittsburgh_banks/yearly.csv",
    32617,
    owner="bank",
    opened="established",
    numbers=["in_store"],
    raster="pittsburgh_banks/population_density.tif",
)
WASHINGTON = History(
    "washington_cannabis/monthly.csv", 32610, "sales", "month", raster="washington_cannabis/population_density.tif"
)

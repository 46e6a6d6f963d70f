"""Histories of made-up towns whose truth is known, as columns to spoil."""

import datetime

import numpy as np
from harness import read_table, run, write_layer

CORNER = np.array([500_000.0, 5_000_000.0])
YEARS = np.arange(2015, 2021)


def history(seed, count=110, noise=0.04):
    """The strength is -0.8 at a range of 300 m, and a new outlet starts at 60%. `part` is for spoiling."""
    random = np.random.default_rng(seed)
    xy, level = CORNER + random.uniform(0, 3600 * (count / 110) ** 0.5, (count, 2)), random.normal(7, 0.2, count)
    opened = np.where(
        random.random(count) < 0.35, random.choice(YEARS[1:], count), 2015 - random.integers(1, 30, count)
    )
    last = np.where((opened < 2015) & (random.random(count) < 0.25), random.choice(YEARS[:-1], count), 9999)
    part = random.uniform(0.05, 1, count)
    day = [str(datetime.date(year, 1, 1) + datetime.timedelta(int(365 * (1 - p)))) for year, p in zip(opened, part)]
    outlet, year, sales = [], [], []
    for now in YEARS:
        k = np.flatnonzero((opened <= now) & (last >= now))
        crowding = np.exp(-np.linalg.norm(xy[k, None] - xy[k], axis=2) / 300).sum(axis=1)
        sales += list(np.exp(random.normal(level[k], noise)) * crowding**-0.8 * (1 - 0.4 * np.exp(opened[k] - now)))
        outlet, year = outlet + list(k), year + [now] * len(k)
    ids = np.array([f"{k:04d}" for k in range(count)], object)
    own = {"xy": xy, "id": ids, "opened": opened, "last": last, "part": part, "day": np.array(day, object)}
    return {**{name: values[outlet] for name, values in own.items()}, "year": np.array(year), "sales": np.array(sales)}


def padded(table):
    """With a row of 0 for each year in which an outlet was not open."""
    ids, first, outlet = np.unique(table["id"], return_index=True, return_inverse=True)
    sales = np.zeros((len(ids), len(YEARS)))
    sales[outlet, table["year"] - YEARS[0]] = table["sales"]
    rows = {name: values[first.repeat(len(YEARS))] for name, values in table.items()}
    return {**rows, "year": np.tile(YEARS, len(ids)), "sales": sales.ravel()}


def in_part(table, first=True, last=True):
    """With the first and last figures for part of a year."""
    is_part = (table["year"] == table["opened"]) & first | (table["year"] == table["last"]) & last
    return {**table, "sales": table["sales"] * np.where(is_part, table["part"], 1)}


def fit(folder, table, **options):
    """The result has the doubtful rows as `problems`."""
    columns = {name: values for name, values in table.items() if name != "xy"}
    layer = write_layer(folder / f"{len(list(folder.iterdir()))}.gpkg", table["xy"], **columns)
    usual = {"FIELD": "sales", "ID_FIELD": "id", "PERIOD_FIELD": "year", "UNCERTAINTY": 1}
    result = run("fit", INPUT=layer, OUTPUT_PROBLEMS=folder / "problems.gpkg", **{**usual, **options})
    result.problems = read_table(folder / "problems.gpkg")
    return result


def flagged(result, words=""):
    """The outlet and the year of each doubtful row with these words in its problem."""
    rows = zip(*(result.problems[name] for name in ("outlet", "period", "problem")))
    return {(outlet, int(period)) for outlet, period, problem in rows if words in problem}


def named(table, rows):
    return set(zip(table["id"][rows], table["year"][rows]))

"""Measurements of the model's claims, for the tests and for tests/benchmarks/claims.py."""

from collections import Counter

import numpy as np
from harness import read_table, run, write_layer, write_raster
from scipy.ndimage import gaussian_filter


def snapshot(history, period):
    rows = [row for row in history.rows(period) if row[history.period] == period]
    xy = np.array([(row["x"], row["y"]) for row in rows], dtype=float)
    sales = np.array([float(row[history.volume] or "nan") for row in rows])
    return xy, np.where(sales > 0, sales, np.nan), np.array([row[history.owner] for row in rows], dtype=object)


def small_chains(folder, history, period, known, repeats=1):
    """Each chain's other outlets, forecast from a few known ones among rivals without sales.

    Returns the number of chains, the squared log error over that of the known ones' average, and the share inside.
    """
    xy, sales, owners = snapshot(history, period)
    sizes = Counter(owners[np.isfinite(sales)])
    chains = [owner for owner in sorted(sizes) if sizes[owner] >= known + 5 and owner != "Other"]
    random = np.random.default_rng(known)
    scores = []
    for owner in chains * repeats:
        own = random.permutation(np.flatnonzero((owners == owner) & np.isfinite(sales)))
        seen, unseen = own[:known], own[known : known + 20]
        given = np.where(np.isin(np.arange(len(sales)), seen), sales, np.nan)
        others = np.setdiff1d(np.arange(len(sales)), unseen)
        outlets = write_layer(
            folder / "chain.gpkg", xy[others], history.epsg, sales=given[others], owner=owners[others]
        )
        model = folder / "chain.json"
        run("fit", INPUT=outlets, FIELD="sales", OWNER_FIELD="owner", COVARIATES=history.rasters(), OUTPUT_MODEL=model)
        sites = write_layer(folder / "sites.gpkg", xy[unseen], history.epsg)
        run("predict", INPUT=sites, MODEL=model, OWNER=owner, OUTPUT=folder / "forecasts.gpkg")
        table, sold = read_table(folder / "forecasts.gpkg"), sales[unseen]
        errors = np.log(sold / np.maximum(table["sales_med"], 0.01 * sales[seen].min()))
        plain = np.log(sold) - np.log(sales[seen]).mean()
        inside = (table["sales_lo"] <= sold) & (sold <= table["sales_hi"])
        scores.append((np.nanmean(errors**2), np.mean(plain**2), inside[np.isfinite(errors)].mean()))
    errors, plain, inside = np.mean(scores, axis=0)
    return len(chains), errors / plain, inside


def shuffled_verdicts(folder, history, period, count, fits):
    """The verdicts on compact sets of outlets whose sales are shuffled among their places."""
    xy, sales, _ = snapshot(history, period)
    xy, sales = xy[np.isfinite(sales)], sales[np.isfinite(sales)]
    random = np.random.default_rng(count)
    verdicts = []
    for _ in range(fits):
        near = np.argsort(np.linalg.norm(xy - random.choice(xy), axis=1))[:count]
        outlets = write_layer(folder / "shuffled.gpkg", xy[near], history.epsg, sales=random.permutation(sales[near]))
        verdicts.append(run("fit", INPUT=outlets, FIELD="sales", COVARIATES=history.rasters(), DRAWS=20)["VERDICT"])
    return verdicts


def later_closures(folder, history, seen, last):
    """The neighbours' real changes in log sales, and those that `scenario` forecasts, each less its owner's mean."""
    fitted = history.fit(folder, seen)
    then, now = ({r["id"]: r for r in history.rows(p) if r[history.period] == p} for p in (seen, last))
    closed = history.layer(folder / "closed.gpkg", [then[key] for key in then if key not in now])
    run("scenario", MODEL=folder / "model.json", CLOSE=closed, OUTPUT=folder / "after.gpkg")
    table = read_table(folder / "after.gpkg")
    sold = [[float(rows.get(key, {}).get(history.volume) or "nan") for key in table["outlet"]] for rows in (then, now)]
    real, forecast = np.log(sold[1]) - np.log(sold[0]), np.log(np.maximum(table["after"], 1e-9) / table["before"])
    settled = np.array([int(then[key][history.opened][:4]) <= int(seen) - 4 for key in table["outlet"]])
    used = np.isfinite(real) & settled
    real, forecast, owners = real[used], forecast[used], table["owner"][used]
    sizes = Counter(owners)
    trends = np.array([owner if sizes[owner] >= 5 else "" for owner in owners])
    for trend in set(trends):
        for changes in (real, forecast):
            changes[trends == trend] -= changes[trends == trend].mean()
    return fitted, real, forecast


def false_links(folder, towns, count=60):
    """The share of towns with local effects whose sales are said to follow a raster that means nothing."""
    random = np.random.default_rng(count)
    corner, said = np.array([500_000, 5_000_000]), 0
    for _ in range(towns):
        cells, local = (gaussian_filter(random.normal(size=(70, 70)), 4, mode="wrap") for _ in range(2))
        raster = write_raster(
            folder / "r.tif", np.exp(cells / cells.std()), (corner[0], 100, 0, corner[1] + 7000, 0, -100)
        )
        xy = random.uniform(1000, 6000, (count, 2))
        effects = local[tuple((xy // 100).astype(int).T)] / local.std()
        outlets = write_layer(
            folder / "o.gpkg", corner + xy, sales=np.exp(0.4 * effects + random.normal(5, 0.3, count))
        )
        log = run("fit", INPUT=outlets, FIELD="sales", COVARIATES=[raster], DRAWS=20).log
        said += "Sales rise with" in log or "Sales fall with" in log
    return said / towns

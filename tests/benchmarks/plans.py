"""A plan of 20 steps among Iowa's stores, against their default fit. Prints that table of docs/performance.md."""

import numpy as np
from bench import SCRATCH, harness, timed
from histories import IOWA

OWNER = "Hy-Vee"

IOWA.fit(SCRATCH, "2021")
inputs = {
    "INPUT": SCRATCH / "earlier.gpkg",
    "FIELD": IOWA.volume,
    "COVARIATES": IOWA.rasters(),
    "ATTRIBUTES": ["chain"],
}
fields = {"ID_FIELD": "id", "OWNER_FIELD": "chain", "PERIOD_FIELD": "year"}
fit_time, _ = timed("fit", 3, **inputs, **fields, OUTPUT_MODEL=SCRATCH / "model.json")
print(f"The default fit: {fit_time:.1f} s")

today = [row for row in IOWA.rows("2021") if row["year"] == "2021"]
own = [row for row in today if row["chain"] == OWNER and row["volume"]]
earned = 0.25 * np.median([float(row["volume"]) for row in own])
random = np.random.default_rng(1)
leases = IOWA.layer(SCRATCH / "leases.gpkg", own, run_cost=earned * random.uniform(0.3, 0.9, len(own)))
money = {"MODEL": SCRATCH / "model.json", "OWNER": OWNER, "MARGIN": 0.25, "OUTPUT": SCRATCH / "plan.gpkg"}
money["OUTPUT_HTML_FILE"] = SCRATCH / "plan.html"
stores = np.array([(float(row["x"]), float(row["y"])) for row in today])
PLANS = {
    "Open 20": {"MAX_OPEN": 20},
    "Open within a budget": {"BUDGET": 12 * earned},
    "Open 12, close 6 and move 2": {"MAY_CLOSE": leases, "MAX_OPEN": 12, "MAX_CLOSE": 6, "MAX_MOVE": 2},
}
for name, rules in PLANS.items():
    cells = []
    for count in (2_000, 20_000):
        places = stores[random.integers(len(stores), size=count)] + random.normal(0, 1500, (count, 2))
        costs = {
            "open_cost": earned * random.uniform(0.5, 1.5, count),
            "run_cost": earned * random.uniform(0.2, 0.6, count),
        }
        sites = harness.write_layer(SCRATCH / f"{count}.gpkg", places, IOWA.epsg, **costs)
        cells.append(timed("plan", 3, **money, **rules, CANDIDATES=sites)[0])
        steps = len(harness.read_table(SCRATCH / "plan.gpkg")["rank"])
    few, many = cells
    print(f"| {name} | {steps} | {few:.1f} s | {few / fit_time:.2f}× | {many:.1f} s | {many / few:.1f}× |", flush=True)

"""How often the checks of histories and streets give a false alarm, and what they find. For docs/calibration.md."""

import re
from collections import Counter

import numpy as np
from bench import DATA, SCRATCH, harness
from histories import COLORADO, IOWA, PITTSBURGH, WASHINGTON
from panels import fit, history, in_part

TOWNS = 100
CHECKS = {
    "not open": "0 before its first",
    "blank": "No sales before",
    "two units": "another unit",
    "new id": "Begins where",
    "part period": "of the period",
    "wild": "its other rows suggest",
    "trimmed": "its rivals suggest",
    "stand-in date": "stand for an unknown",
    "island": "loose fragment",
}
STREET_WARNINGS = "share no vertex|loose fragment|They get"


def found(problems):
    return Counter(name for problem in problems["problem"] for name, words in CHECKS.items() if words in problem)


def simulated(seed):
    folder = SCRATCH / f"town{seed}"
    folder.mkdir()
    town = harness.Town(folder, SEED=seed, PERIODS=3 + seed % 6, OUTPUT_STREETS=folder / "streets.gpkg")
    fields = {"ID_FIELD": "id", "PERIOD_FIELD": "year", "OPENED_FIELD": "opened", "OWNER_FIELD": "chain"}
    result = town.fit(**fields, STREETS=folder / "streets.gpkg", SPEED_FIELD="speed", OUTPUT_PROBLEMS=folder / "p.gpkg")
    return found(harness.read_table(folder / "p.gpkg")) + Counter(re.findall(STREET_WARNINGS, result.warnings))


def made_up(seed, noise, spoil=lambda table: table, **options):
    folder = SCRATCH / f"{len(list(SCRATCH.iterdir()))}"
    folder.mkdir()
    return fit(folder, spoil(history(seed, noise=noise)), **options)


def tell(name, counts):
    print(f"| {name} | {sum(map(bool, counts))} of {len(counts)} | {dict(sum(counts, Counter()))} |", flush=True)


def with_slips(factor):
    def spoil(table):
        slips = np.random.default_rng(len(table["id"])).random(len(table["id"])) < 0.03
        return {**table, "sales": table["sales"] * np.where(slips, factor, 1)}

    return spoil


tell("simulate", [simulated(seed) for seed in range(TOWNS)])
for noise in 0.04, 0.2, 0.5:
    tell(f"noise of {noise}", [found(made_up(seed, noise, OPENED_FIELD="day").problems) for seed in range(TOWNS)])

clean = np.array([made_up(seed, 0.04, OPENED_FIELD="day")["INTERACTION_STRENGTH"] for seed in range(TOWNS // 2)])
for name, spoil in {"part years": in_part, **{f"3% times {k}": with_slips(k) for k in (0.001, 0.1, 10)}}.items():
    spoilt = [made_up(seed, 0.04, spoil, OPENED_FIELD="day")["INTERACTION_STRENGTH"] for seed in range(len(clean))]
    print(
        f"| {name} | strength within 0.1 of the clean fit's in {np.mean(abs(spoilt - clean) < 0.1):.0%} |", flush=True
    )

for real in IOWA, COLORADO, PITTSBURGH, WASHINGTON:
    real.fit(SCRATCH, "9999", UNCERTAINTY=1, OUTPUT_PROBLEMS=SCRATCH / "p.gpkg")
    print(f"| {real.path} | {len(real.rows('9999'))} | {dict(found(harness.read_table(SCRATCH / 'p.gpkg')))} |")
for place, streets, field in ("pittsburgh_banks", "streets", "volume"), ("london_gp", "major_roads", "patients"):
    layers = {"INPUT": DATA / place / "outlets.gpkg", "STREETS": DATA / place / f"{streets}.gpkg"}
    result = harness.run("fit", **layers, FIELD=field, UNCERTAINTY=1)
    print(place, [line for line in result.warnings.splitlines() if re.search(STREET_WARNINGS, line)])

"""Forecasts against what real outlets later sold. Prints the tables of docs/backtests.md."""

import json

from bench import SCRATCH, harness
from histories import COLORADO, IOWA, PITTSBURGH, WASHINGTON, by_kind

# The history, its last period, the last one that the forecasts see, and the youngest age scored.
CASES = {
    "Iowa's liquor stores": (IOWA, "2021", "2017", 0),
    "Colorado's banks": (COLORADO, "2023", "2018", 1),
    "Pittsburgh's banks": (PITTSBURGH, "2023", "2018", 1),
    "Washington's cannabis shops": (WASHINGTON, "2021-07", "2018-12", 1),
}


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


row("Data", "Seen", "Openings", "Growth", "Median of sold / forecast", "Total sold / forecast", "Inside", "CRPS")
for name, (history, last, seen, youngest) in CASES.items():
    for growth, scores in zip(("taken out", "left in"), history.backtest(SCRATCH, seen, last, youngest)):
        ratios = (f"{ratio:.2f}" for ratio in (scores.ratio, scores.total_ratio))
        row(name, f"to {seen}", scores.count, growth, *ratios, f"{scores.coverage:.0%}", f"{scores.crps:.3f}")

row("Data", "δ", "φ", "κ", "p", "Ramp-up r, τ", "Diversion", "Neighbours' slope")
verdicts = []
for name, (history, last, _, _) in CASES.items():
    fit = history.fit(SCRATCH, last, OUTPUT_OUTLETS=SCRATCH / f"{history.epsg}.gpkg")
    changes = json.loads((SCRATCH / "model.json").read_text())["fit"]["changes"]
    near = changes["backtest"]["neighbours"]
    row(
        name,
        f"{changes['strength']:.2f}",
        f"{changes['decay']['range'] / 1000:.2f} km",
        f"{changes['decay']['rival_weight']:.2f}",
        f"{fit['INTERACTION_P']:.3f}",
        f"{changes['ramp']:.2f}, {changes['ramp_time']:g}",
        f"{changes['diversion']['ratio']:.2f}" if changes["diversion"] else "",
        f"{near['slope']:.2f} ± {1.96 * near['standard_error']:.2f}" if near["cases"] else "",
    )
    scores = (fit[key] for key in ("LOO_R2", "PLACE_R2", "LIFT", "LIFT_LOW", "LIFT_HIGH", "BACKTEST_LIFT"))
    verdicts.append((name, *(f"{score:.2f}" if isinstance(score, float) else "" for score in scores), fit["VERDICT"]))

row("Data", "LOO R²", "Place R²", "Lift", "Low", "High", "On later openings", "Verdict")
for cells in verdicts:
    row(*cells)

row("Chain", "Stores", "Forecast / sold", "Inside")
stores = harness.read_table(SCRATCH / f"{IOWA.epsg}.gpkg")
for chain, (count, ratio, inside) in by_kind(stores, IOWA.owner, IOWA.volume, 30).items():
    row(chain, count, f"{ratio:.2f}", f"{inside:.0%}")

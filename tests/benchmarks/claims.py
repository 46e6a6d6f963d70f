"""Small chains, the verdict on shuffled sales, closures and claimed links. Prints those tables of the docs."""

from bench import SCRATCH
from evidence import false_links, later_closures, shuffled_verdicts, small_chains
from histories import COLORADO, IOWA


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


row("Data", "Known", "Chains", "Squared error against the average's", "Inside")
MARKETS = [("Colorado", COLORADO, "2023", 6), ("Iowa", IOWA, "2017", 15), ("Iowa", IOWA, "2021", 15)]
for name, history, period, repeats in MARKETS:
    for known in (8, 12, 25):
        chains, error, inside = small_chains(SCRATCH, history, period, known, repeats)
        row(f"{name}, {period}", known, chains, f"{error - 1:+.1%}", f"{inside:.0%}")

row("Volumes", "Not poor")
for count in (15, 40, 200):
    row(count, f"{1 - shuffled_verdicts(SCRATCH, IOWA, '2021', count, 200).count('poor') / 200:.1%}")

fitted, real, forecast = later_closures(SCRATCH, COLORADO, "2021", "2023")
row("Ratio", "Real over forecast", "Explained")
explained = 1 - (real - forecast) @ (real - forecast) / (real @ real)
row(fitted["DIVERSION_RATIO"], f"{real @ forecast / (forecast @ forecast):.2f}", f"{explained:.2f}")
row("False links", f"{false_links(SCRATCH, 300):.1%}")

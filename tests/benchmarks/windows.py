"""The Windows DLL's time under Wine against the Linux library's, in turns. scripts/test-windows.sh runs this.

The DLL's time includes sending its questions to QGIS on Linux.
"""

from statistics import median

from bench import SCRATCH, harness, timed
from wine import Dll

ROUNDS = 3


def jobs():
    maps = {f"OUTPUT_{name}": SCRATCH / f"{name}.tif" for name in ("POTENTIAL", "CONDITIONAL", "CONDITIONAL_SD")}
    model = SCRATCH / "model.json"
    for count in 10_000, 1200, 75:
        town = harness.Town(SCRATCH, COUNT=count)
        yield f"The default job, {count:,} outlets", "estimate", {**town.inputs, **maps, "OUTPUT_MODEL": model}
    grid = {"EXTENT": "500000,504000,5000000,5004000", "PIXEL_SIZE": 4}
    yield "A map of 1,000,000 cells", "map", {"MODEL": model, **grid, **maps}
    yield "The 20 best sites", "bestsites", {"MODEL": model, "COUNT": 20, "OUTPUT": SCRATCH / "sites.gpkg"}


def in_turns(name, parameters):
    with dll.in_use():
        windows = timed(name, **parameters)[0]
    return timed(name, **parameters)[0], windows


with Dll() as dll:
    print("| Work | Linux | Windows, under Wine | Ratio |")
    for title, *job in jobs():
        linux, windows = map(median, zip(*(in_turns(*job) for _ in range(ROUNDS))))
        print(f"| {title} | {linux:.2f} s | {windows:.2f} s | {windows / linux:.2f} |", flush=True)

#!/usr/bin/env bash
# Builds the plugin, simulates the example town and maps it, into build/example or the folder given.
set -euo pipefail
out=$(realpath -m "${1:-$(dirname "$0")/../build/example}")
cd "$(dirname "$0")/.."

scripts/install.sh build qgis
scripts/build.sh
mkdir -p "$out"
# A profile of its own leaves the user's QGIS settings alone.
export QGIS_PLUGINPATH=$PWD/build/plugins QGIS_CUSTOM_CONFIG_PATH=$PWD/build/profile QT_QPA_PLATFORM=offscreen
# Debian 12's qgis_process is a wrapper that passes an option which the program rejects.
qgis_process=$(command -v qgis_process.bin || command -v qgis_process)
cd "$out"

"$qgis_process" plugins enable spatial_potential >/dev/null 2>&1 || true # It fails if already enabled.
"$qgis_process" run potential:simulate -- OUTPUT=outlets.gpkg OUTPUT_BOUNDARY=boundary.gpkg \
    OUTPUT_DENSITY=density.tif OUTPUT_CLOSENESS=closeness.tif
"$qgis_process" run potential:estimate -- INPUT=outlets.gpkg FIELD=sales MASK=boundary.gpkg \
    COVARIATES=density.tif COVARIATES=closeness.tif OUTPUT_POTENTIAL=potential.tif \
    OUTPUT_CONDITIONAL=conditional.tif OUTPUT_CONDITIONAL_SD=sd.tif OUTPUT_HTML_FILE=report.html OUTPUT_MODEL=model.json
echo "The maps and report.html are in $out"

#!/usr/bin/env bash
# Draws one map as strips, side by side with GNU parallel, and joins them in a mosaic that equals the single run.
# Usage: map-in-parts.sh XMIN XMAX YMIN YMAX PIXEL PARTS OUTPUT_NAME MOSAIC.vrt MODEL=... [COVARIATES=...]
# To use other machines that see the same paths, set PARALLEL='--sshlogin host1,host2 --workdir .'
set -euo pipefail
xmin=$1 xmax=$2 ymin=$3 ymax=$4 pixel=$5 parts=$6 output=$7 mosaic=$8
shift 8

qgis_process=${QGIS_PROCESS:-$(command -v qgis_process.bin || command -v qgis_process)}
stem=${mosaic%.vrt}
# Each strip is a whole number of rows, so that its cells are the whole map's.
strips=$(awk -v low="$ymin" -v high="$ymax" -v pixel="$pixel" -v parts="$parts" 'BEGIN {
    rows = int((high - low) / pixel + 0.999999)
    for (k = 0; k < parts; k++) {
        first = int(rows * k / parts); last = int(rows * (k + 1) / parts)
        if (last > first) printf "%.12g,%.12g\n", high - last * pixel, high - first * pixel
    }
}')
parallel --will-cite --halt now,fail=1 --quote env QT_QPA_PLATFORM=offscreen "$qgis_process" run potential:map -- "$@" \
    "EXTENT=$xmin,$xmax,{}" "PIXEL_SIZE=$pixel" "$output=$stem-{#}.tif" <<<"$strips"

files=()
for ((k = 1; k <= $(wc -l <<<"$strips"); k++)); do files+=("$stem-$k.tif"); done
gdalbuildvrt -overwrite "$mosaic" "${files[@]}"

#!/usr/bin/env bash
# On a bare Debian 12 and 13, or the suites given, runs both README commands in a clone of HEAD. The first suite's build
# is the release: each later suite runs the tests on that too, and on a second bare system each installs its .deb and
# maps the example town as a plain user. Needs root and about 8 GB a suite.
# shellcheck disable=SC2016  # The quoted commands are for the shell inside.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/install.sh debian
work=$(mktemp -d -p "${TMPDIR:-/var/tmp}")
git clone -q --bare . "$work/source.git"

# Usage: inside ROOT COMMANDS. The mounts end with the call.
inside() {
    cp -L /etc/resolv.conf /etc/hosts "$1/etc/"
    unshare --mount sh -c 'mount -t proc proc "$0/proc" && mount --rbind /dev "$0/dev" && chroot "$0" env -i \
        HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive bash -ec "$1"' "$1" "$2"
}

(($#)) || set -- bookworm trixie
for suite in "$@"; do
    builder=$work/$suite-builder user=$work/$suite-user
    debootstrap --variant=minbase --include=git "$suite" "$builder" >"$work/debootstrap.log"
    echo force-unsafe-io >"$builder/etc/dpkg/dpkg.cfg.d/quick"
    cp -a "$builder" "$user"

    cp -a "$work/source.git" "$builder/srv/"
    inside "$builder" 'git clone -q file:///srv/source.git /root/project && cd /root/project
        scripts/example.sh && scripts/test.sh'

    if [[ -d $work/release ]]; then
        cp -a "$work/release" "$builder/srv/"
        inside "$builder" 'cd /root/project && POTENTIAL_BUILD=/srv/release python3 -m pytest -q tests/processing'
    else
        mkdir "$work/release"
        cp -a "$builder"/root/project/build/{plugins,plugins.xml,*.zip,*.deb} "$work/release"
    fi

    cp "$work"/release/*.deb "$user/srv/"
    inside "$user" 'apt-get update -qq && apt-get install -y -qq --no-install-recommends /srv/*.deb && useradd -m planner
        su planner -c "set -e; cd; export QT_QPA_PLATFORM=offscreen
            qgis_process=\$(command -v qgis_process.bin || command -v qgis_process)
            \$qgis_process plugins enable spatial_potential
            \$qgis_process run potential:simulate -- OUTPUT=outlets.gpkg
            \$qgis_process run potential:estimate -- INPUT=outlets.gpkg FIELD=sales OUTPUT_CONDITIONAL=map.tif"
        test -s /home/planner/map.tif'
    rm -rf "$builder" "$user"
    echo "$suite: both commands and the .deb work."
done
rm -rf "$work"

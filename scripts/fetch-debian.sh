#!/usr/bin/env bash
# Unpacks Debian's packages, each into a folder of its name: the source, or with NAME:ARCHITECTURE the binary package.
# It asks the system's own mirror, through a private list, and so needs no root and changes no setting.
# Usage: scripts/fetch-debian.sh FOLDER PACKAGE...
# shellcheck disable=SC2016  # $(REPO_URI) is for apt.
set -euo pipefail
folder=$(realpath -m "$1")
shift

mkdir -p "$folder/apt/lists/partial" "$folder/apt/none"
cd "$folder/apt"
codename=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' "Release: $codename" 'Component: main' | sed -n 1p)
private=(-qq -o Dir::State::Lists="$PWD/lists" -o Dir::Cache="$PWD" -o APT::Sandbox::User="$(id -un)"
    -o Dir::Etc::SourceList="$PWD/sources.list" -o Dir::Etc::SourceParts="$PWD/none")
for package in "$@"; do
    name=${package%:*}
    if [[ -d ../$name ]]; then
        continue
    elif [[ $package == *:* ]]; then
        echo "deb $mirror $codename main" >sources.list
        apt-get "${private[@]}" -o APT::Architectures="${package#*:}" update
        apt-get "${private[@]}" -o APT::Architectures="${package#*:}" download "$package"
        dpkg-deb -x "$name"_*.deb "../$name"
    else
        echo "deb-src $mirror $codename main" >sources.list
        apt-get "${private[@]}" update
        # The index vouches for the two archives, so the signed .dsc, which some caches lack, is not needed.
        apt-get "${private[@]}" source --only-source --tar-only "$name" >/dev/null
        apt-get "${private[@]}" source --only-source --diff-only "$name" >/dev/null
        mkdir -p "$name"
        tar -xf "$name"_*.orig.tar.?z -C "$name" --strip-components=1 --no-same-owner
        tar -xf "$name"_*.debian.tar.?z -C "$name" --no-same-owner
        dpkg-source --before-build "$name" >/dev/null
        mv "$name" ..
    fi
done

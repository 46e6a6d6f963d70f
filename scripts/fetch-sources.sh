#!/usr/bin/env bash
# Unpacks Debian's source packages, each into a folder of its name. Usage: scripts/fetch-sources.sh FOLDER PACKAGE...
# It asks the system's own mirror, through a private list, and so needs no root and changes no setting.
# shellcheck disable=SC2016  # $(REPO_URI) is for apt.
set -euo pipefail
folder=$(realpath -m "$1")
shift

mkdir -p "$folder/apt/lists/partial" "$folder/apt/none"
cd "$folder/apt"
private=(-qq -o Dir::State::Lists="$PWD/lists" -o Dir::Cache="$PWD" -o APT::Sandbox::User="$(id -un)")
codename=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' "Release: $codename" 'Component: main' | sed -n 1p)
echo "deb-src $mirror $codename main" >sources.list
private+=(-o Dir::Etc::SourceList="$PWD/sources.list" -o Dir::Etc::SourceParts="$PWD/none")
apt-get "${private[@]}" update
for package in "$@"; do
    [[ -d ../$package ]] && continue
    apt-get "${private[@]}" source --only-source "$package" >/dev/null
    mv "$package"-*/ "../$package"
done

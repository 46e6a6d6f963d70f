# shellcheck shell=bash
# For the scripts that need programs which Debian lacks. They source this from the project's root.
export POTENTIAL_TOOLS=${POTENTIAL_TOOLS:-$PWD/build/tools}

# Installs conda-forge's packages in $POTENTIAL_TOOLS/NAME, unless they are there. Usage: from_conda NAME ARGUMENT...
from_conda() {
    local prefix=$POTENTIAL_TOOLS/$1
    [[ -f $prefix/installed ]] && return
    if ! command -v micromamba >/dev/null; then
        echo "This needs micromamba, conda-forge's installer, on the PATH." >&2
        return 1
    fi
    micromamba create -q -y -p "$prefix" -c conda-forge "${@:2}"
    touch "$prefix/installed"
}

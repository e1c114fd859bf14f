#!/bin/sh
# Builds and proves a small chip with conda-forge's current yosys, and the installed nextpnr.
# The arguments are the command that runs ccfl.
set -eu

if [ $# -eq 0 ]; then
    echo "Give the command that runs ccfl, or run: make check-yosys" >&2
    exit 2
fi
if ! command -v micromamba >/dev/null 2>&1; then
    echo "NOT CHECKED: the current yosys comes from conda-forge, and micromamba is not installed." >&2
    echo "Install it, then run: make check-yosys. Nothing else needs it." >&2
    exit 3
fi

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 130' HUP INT TERM

micromamba create --yes --quiet --prefix "$work/tools" --override-channels --channel conda-forge 'yosys>=0.69'
export YOSYS="$work/tools/bin/yosys" YOSYS_ABC="$work/tools/bin/yosys-abc"
"$YOSYS" -V

printf 'chip = "oz965"\noz965.sst = "100nF"\n' >"$work/chip.toml"
"$@" build "$work/chip.toml" --board cu-v2 --out "$work/build"
"$@" prove "$work/chip.toml" --timeout 1800 --out "$work/prove"

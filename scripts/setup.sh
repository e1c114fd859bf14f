#!/bin/sh
# Installs the programs that `make` and `make test` need, if any are missing.
set -eu

# program:Debian package:Homebrew formula. Arguments add to the list.
NEEDS="
c++:g++:gcc
verilator:verilator:verilator
yosys:yosys:yosys
nextpnr-ice40:nextpnr-ice40:nextpnr-ice40
icepack:fpga-icestorm:icestorm
icetime:fpga-icestorm:icestorm
iceprog:fpga-icestorm:icestorm
openFPGALoader:openfpgaloader:openfpgaloader
iverilog:iverilog:icarus-verilog
ngspice:ngspice:ngspice
$*
"

has() {
    command -v "$1" >/dev/null 2>&1
}

# Prints field $1 of every need whose program is missing.
missing() {
    for need in $NEEDS; do
        has "${need%%:*}" || echo "$need" | cut -d: -f"$1"
    done
    # Debian ships icetime's timing data apart from icetime.
    if [ "$1" = 2 ] && [ ! -d /usr/share/fpga-icestorm/chipdb ] &&
        { ! has icetime || [ "$(command -v icetime)" = /usr/bin/icetime ]; }; then
        echo fpga-icestorm-chipdb
    fi
}

as_root() {
    if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

if ! has cargo; then
    echo "Rust is not installed. Get it from https://rustup.rs, then run make again." >&2
    exit 3
fi

if has apt-get && [ -n "$(missing 2)" ]; then
    echo "Installing: $(missing 2 | sort -u | xargs)"
    as_root apt-get update
    # shellcheck disable=SC2046 # One word per package.
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends $(missing 2)
elif has brew && [ -n "$(missing 3)" ]; then
    missing 3 | sort -u | xargs brew install
fi

if [ -n "$(missing 1)" ]; then
    echo "Install these programs, then run make again: $(missing 1 | xargs)" >&2
    exit 3
fi

#!/bin/sh
# Installs ccfl from the last commit's git URL and from its packaged crates, and uses each outside the checkout.
set -eu

checkout=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export CARGO_TARGET_DIR="$work/target"

try() {
    mkdir "$work/$1 home"
    cd "$work/$1 home"
    "$work/$1/bin/ccfl" new mine.toml --chip oz9939
    "$work/$1/bin/ccfl" sim mine.toml
    "$work/$1/bin/ccfl" build mine.toml --board cu-v2
}

cargo install --locked --git "file://$checkout" --root "$work/git" ccfl
try git

cd "$checkout"
cargo package --workspace --locked --no-verify
mkdir "$work/crates"
cd "$work/crates"
for crate in "$CARGO_TARGET_DIR"/package/*.crate; do
    tar xzf "$crate"
done
# The libraries come from their packages, in place of a registry.
mkdir .cargo
{
    echo "[patch.crates-io]"
    for library in ccfl-derive ccfl-rtl ccfl-bsp ccfl-engine ccfl-sim; do
        echo "$library = { path = \"$(echo "$work/crates/$library"-*)\" }"
    done
} >.cargo/config.toml
cargo install --path ccfl-[0-9]* --root "$work/packaged"
try packaged

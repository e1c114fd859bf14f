#!/usr/bin/env bash
# Shows that `make test` catches each bug of tests/planted-bugs/bugs.txt. One build of a copy of the
# tree holds them all, and PLANTED_BUG=N wakes the Nth.
set -euo pipefail
cd "$(dirname "$0")/.."

target=${CARGO_TARGET_DIR:-target}
scratch=$target/planted-bugs
# The copy has its own target folder, so that no planted program can pass for the real one.
if [ ! -d "$scratch/target" ] && [ -d "$target/debug/deps" ]; then
    mkdir -p "$scratch/target/debug"
    cp -pR "$target"/debug/{.fingerprint,build,deps} "$scratch/target/debug"
fi
rm -rf "$scratch/tree"
mkdir -p "$scratch/tree"
git ls-files -z --cached --others --exclude-standard | tar -cf - --null -T - | tar -xmf - -C "$scratch/tree"
cd "$scratch/tree"
export CARGO_TARGET_DIR=$PWD/../target CCFL_CACHE=$PWD/../models RUST_BACKTRACE=0
unset CCFL_CAMPAIGN CCFL_BLESS

fail() { echo "$*" >&2; exit 1; }

plant() {
    local awake="ccfl_rtl::planted($1)" file=$2 right=$3 wrong=$4 text before after
    text=$(<"$file")
    before=${text%%"$right"*} after=${text#*"$right"}
    [[ $text == *"$right"* && $after != *"$right"* ]] || fail "bug $1: $file must have this once: $right"
    if [[ $before == *'#[hdl_gen]'* ]]; then
        # Here an `if` would become logic, so a loop of one pass or none overrides the assignment.
        local start=${before##*[;\{\}]} end=${after%%;*}
        text="$before$right$end; for _bug in 0..$awake { $start$wrong$end; } ${after#*;}"
    else
        text="$before(if $awake == 1 { $wrong } else { $right })$after"
    fi
    printf '%s\n' "$text" >"$file"
}

names=() tests=() programs=()
while read -r name && read -r file program test && read -r _ right && read -r _ wrong; do
    names+=("$name") tests+=("$program $test") programs+=(--test "$program")
    plant ${#names[@]} "$file" "$right" "$wrong"
done < <(grep -v -e '^#' -e '^$' tests/planted-bugs/bugs.txt)
cat >>src/lib.rs <<'RUST'
pub fn planted(bug: usize) -> usize {
    static AWAKE: std::sync::LazyLock<usize> =
        std::sync::LazyLock::new(|| std::env::var("PLANTED_BUG").unwrap().parse().unwrap());
    usize::from(*AWAKE == bug)
}
RUST
cargo test --workspace --locked --no-run "${programs[@]}" 2>../build.log || fail "$(<../build.log)"

# Whether one test of `make test` has this outcome with this bug awake. A stale generated file is no catch.
ends_as() {
    local outcome=$1 bug=$2 program=${3% *} test=${3#* } log=../bug-$2.log
    PLANTED_BUG=$bug cargo test --workspace --locked --test "$program" -- \
        --include-ignored --exact "$test" >"$log" 2>&1 || true
    [[ $test != *campaign_* ]] && grep -q "^test result: .* 1 $outcome;" "$log" && ! grep -q CCFL_BLESS "$log"
}

while read -r test; do
    ends_as passed 0 "$test" </dev/null || fail "$test must pass with no bug awake; see $scratch/bug-0.log"
done < <(printf '%s\n' "${tests[@]}" | sort -u)

survivors=0
for index in "${!names[@]}"; do
    verdict=caught
    ends_as failed $((index + 1)) "${tests[index]}" || { verdict=SURVIVED; survivors=$((survivors + 1)); }
    printf '%2d %-8s %s\n' $((index + 1)) $verdict "${names[index]}"
done
[ $survivors -eq 0 ] || fail "$survivors of ${#names[@]} bugs survived; the logs are in $scratch"
echo "All ${#names[@]} bugs were caught."

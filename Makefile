# `make` simulates the default design's board and builds its bitstream; `make test` runs every test.

CCFL := cargo run --release --locked --quiet --package ccfl --
DESIGNS ?= $(wildcard designs/*.toml)

.PHONY: all test bench campaign fit check-install setup

all: setup
	$(CCFL) sim --top board
	$(CCFL) build

test: setup
	cargo test --workspace --locked --no-fail-fast -- --include-ignored

bench: setup
	cargo bench --locked --workspace --bench engines --bench start

campaign:
	CCFL_RUNS=1000 cargo test --locked --test system campaign -- --nocapture

# Cells and clock rate of every design on both revisions, on five seeds each.
fit: setup
	@for design in $(DESIGNS); do for board in cu-v1 cu-v2; do for seed in 1 2 3 4 5; do \
		$(CCFL) build $$design --board $$board --seed $$seed --out out/fit || exit 1; \
	done; done; done

check-install: setup
	sh scripts/check-install.sh

setup:
	@sh scripts/setup.sh

# `make study` and `make test` do all set-up. See README.md.

STUDY  ?= jobs/paper.toml
ARGS   ?=
# Rank 0 only schedules, so it needs no core of its own.
RANKS  ?= $(shell echo $$(($$(nproc) + 1)))
PREFIX ?= $(HOME)/.local

TARGET := $(or $(CARGO_TARGET_DIR),target)
BIN    := $(TARGET)/release
# With --workspace every command sees the same features, so polars and HiGHS are built once.
HEAVY  := --release --locked --workspace
LIGHT  := --locked -p dmlulsp -p cacm
PYTHON := scripts/python.sh
MPI    := . scripts/local-mpi.sh &&
# A macro declares these modules, which hides them from `cargo fmt`.
METHODS := $(wildcard crates/cacm/src/methods/*.rs crates/cacm/src/methods/*/mod.rs)

# Tests run in their crates' folders.
ifneq ($(CACM_INSTANCES),)
override CACM_INSTANCES := $(shell realpath -m -- "$(CACM_INSTANCES)")
export CACM_INSTANCES
endif

.PHONY: study build bounds install test test-installs format lint bench bench-harness
.NOTPARALLEL:

study: build
	@$(MPI) plan=$$("$(BIN)/cacm-harness" "$(STUDY)" $(ARGS) --dry-run 2>/dev/null); \
	mpirun -n $(RANKS) "$(BIN)/cacm-harness" "$(STUDY)" $(ARGS); status=$$?; \
	if [ $$status -le 1 ]; then "$(BIN)/cacm-analysis" "$${plan##*results folder: }" || exit; fi; \
	exit $$status

build:
	@scripts/packages.sh build
	cargo build $(HEAVY) --bin cacm-harness --bin cacm-analysis

bounds:
	@scripts/packages.sh build bounds
	cargo build $(HEAVY) --bin cacm-bounds

# cacm-bounds is installed too once `make bounds` has built it.
install: build
	@if [ -e "$(BIN)/cacm-bounds" ]; then $(MAKE) bounds; fi
	@scripts/install.sh "$(BIN)" "$(DESTDIR)$(PREFIX)"

test:
	@scripts/packages.sh build bounds test
	cargo test $(LIGHT)
	$(MPI) cargo test $(HEAVY) --exclude dmlulsp --exclude cacm
	$(PYTHON) tests/read_back.py "$(BIN)"
	$(MPI) tests/readme.sh "$(BIN)"
	$(MPI) tests/slurm.sh "$(BIN)"

test-installs:
	@scripts/packages.sh build bounds mpich
	$(MPI) tests/installs.sh

format:
	cargo fmt --all
	rustfmt --edition 2024 $(METHODS)

lint:
	@scripts/packages.sh build bounds lint
	cargo fmt --all --check
	rustfmt --edition 2024 --check $(METHODS)
	cargo clippy $(HEAVY) --all-targets -- -D warnings
	cargo clippy $(HEAVY) --bin cacm-harness --no-default-features -- -D warnings
	cargo check $(HEAVY)
	shellcheck -x .ci/run scripts/*.sh slurm/*.sh tests/*.sh examples/irace/*.sh

bench:
	cargo bench --locked -p cacm

bench-harness: build
	$(MPI) $(PYTHON) --with mpi4py scripts/throughput.py "$(BIN)"
	cargo bench --locked --workspace --bench simulation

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
# These crates need neither, and are tested with assertions and overflow checks on.
LIGHT  := dmlulsp cacm cacm-benchmark cacm-cpu cacm-mediator cacm-sheets cacm-slurm cacm-text
PYTHON := scripts/python.sh
MPI    := . scripts/local-mpi.sh &&

TEST_PACKAGES := pytest pandas polars duckdb openpyxl matplotlib nbclient ipykernel highspy
LINT_PACKAGES := ruff mypy
TYPED_PYTHON  := python/cacm python/benchmark.py wheel/backend.py scripts/unused_dependencies.py \
                 scripts/bench_plants.py \
                 examples/mediator.py examples/agent.py examples/mip.py examples/fix_and_optimize.py

ifneq ($(CACM_INSTANCES),)
# Tests run in their crates' folders.
override CACM_INSTANCES := $(shell realpath -m -- "$(CACM_INSTANCES)")
export CACM_INSTANCES
# The tests that need the benchmark are marked as ignored.
# Those that need the plants of Tempelmeier and Derstroff too run if CACM_PLANTS names their folder.
TEST_FLAGS := -- --include-ignored $(if $(CACM_PLANTS),,--skip the_derstroff_set)
endif
ifneq ($(CACM_PLANTS),)
override CACM_PLANTS := $(shell realpath -m -- "$(CACM_PLANTS)")
export CACM_PLANTS
endif

.PHONY: study build bounds install wheel test test-installs format lint bench bench-harness bench-plants
.NOTPARALLEL:

study: build
	@$(MPI) CACM_BIN="$(BIN)" CACM_LAUNCHER="mpirun -n $(RANKS)" slurm/full_study.sh "$(STUDY)" $(ARGS)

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

wheel:
	@scripts/packages.sh wheel
	wheel/build.sh

test:
	@scripts/packages.sh build bounds test
	@$(PYTHON) --with "$(TEST_PACKAGES)" -c ''
	cargo test --locked $(LIGHT:%=-p %) --tests --no-fail-fast $(TEST_FLAGS)
	cargo test --locked $(LIGHT:%=-p %) --doc
	$(MPI) cargo test $(HEAVY) $(LIGHT:%=--exclude %) --tests --no-fail-fast $(TEST_FLAGS)
	$(PYTHON) tests/read_back.py "$(BIN)"
	$(MPI) CACM_BIN="$(BIN)" $(PYTHON) --with "$(TEST_PACKAGES)" -m pytest -ra
	$(MPI) tests/readme.sh "$(BIN)"
	$(MPI) tests/slurm.sh "$(BIN)"

test-installs: build
	@scripts/packages.sh build bounds wheel test installs
	tests/irace.sh "$(BIN)"
	$(MPI) tests/installs.sh
	$(MPI) tests/wheel.sh

format:
	cargo fmt --all
	$(PYTHON) --with "$(LINT_PACKAGES)" -m ruff format

lint:
	@scripts/packages.sh build bounds lint
	cargo fmt --all --check
	cargo clippy $(HEAVY) --all-targets -- -D warnings
	cargo clippy $(HEAVY) --bin cacm-harness --no-default-features -- -D warnings
	cargo check $(HEAVY)
	python3 scripts/unused_dependencies.py
	shellcheck -x .ci/run scripts/*.sh slurm/*.sh tests/*.sh wheel/*.sh examples/irace/*.sh
	$(PYTHON) --with "$(LINT_PACKAGES)" -m ruff check
	$(PYTHON) --with "$(LINT_PACKAGES)" -m ruff format --check
	$(PYTHON) --with "$(LINT_PACKAGES) $(TEST_PACKAGES)" -m mypy --strict $(TYPED_PYTHON)

bench:
	scripts/bench.sh $(ARGS)

bench-harness: build
	$(MPI) $(PYTHON) --with mpi4py scripts/throughput.py "$(BIN)"
	$(MPI) cargo bench --locked --workspace --bench simulation
	CACM_BIN="$(BIN)" PYTHONPATH=python python3 python/benchmark.py

bench-plants: build
	PYTHONPATH=examples $(PYTHON) --with highspy scripts/bench_plants.py "$(BIN)" $(ARGS)

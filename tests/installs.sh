#!/usr/bin/env bash
# Tests the other ways to build and install: installs.sh [no-mpi] [mpich] [git] [package]
# Each compiles for minutes, so they are not part of `make test`.
set -euo pipefail
cd "$(dirname "$0")/.."
checkout=$PWD
CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-target}")
export CARGO_TARGET_DIR
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
crates=(cacm-harness cacm-analysis cacm-bounds)
smoke=("$checkout/jobs/smoke.toml" --seeds 1)
# An install builds polars afresh for each crate. Speed is not under test, so nothing is optimised.
install=(cargo install --target-dir "$CARGO_TARGET_DIR/installs" --config profile.release.opt-level=0)
for name in polars-{compute,core,io,ops,row}; do install+=(--config "profile.release.package.$name.opt-level=0"); done

# build NAME CARGO_FLAG...
build() {
  cargo build --release --locked --workspace --bin cacm-harness "${@:2}"
  cp "$CARGO_TARGET_DIR/release/cacm-harness" "$work/$1"
}

# refused MESSAGE COMMAND...
refused() {
  local status=0
  "${@:2}" >"$work/log" 2>&1 || status=$?
  [ $status = 2 ] && grep "$1" "$work/log"
}

# Runs the installed commands in an empty folder.
try_installed() (
  PATH=$1/bin:$PATH
  cd "$(mktemp -d -p "$work")"
  cacm-harness generate plants --items 8 --periods 6
  cacm-bounds plants/*.req --json >bounds.jsonl
  printf '%s\n' 'references = "bounds.jsonl"' '[[run]]' 'method = "cacm"' 'instances = "plants/*.req"' >study.toml
  mpirun -n 2 cacm-harness study.toml
  cacm-analysis results/study
  [ -s results/study/report/index.html ]
  cacm-harness --dry-run
  cacm-analysis --published --out published
)

test_no-mpi() {
  build threads --no-default-features
  [[ $(ldd "$work/threads") != *libmpi* ]]
  "$work/threads" "${smoke[@]}" --out "$work/no-mpi"
  refused "this build has no MPI" mpirun -n 2 "$work/threads" "${smoke[@]}" --out "$work/unused"
}

test_mpich() {
  build open-mpi
  # Cargo does not notice that the MPI library has changed.
  cargo clean --release -p mpi-sys
  MPICC=mpicc.mpich build mpich
  cargo clean --release -p mpi-sys
  mpiexec.mpich -n 3 "$work/mpich" "${smoke[@]}" --out "$work/with-mpich"
  refused "wrong launcher" mpirun -n 3 "$work/mpich" "${smoke[@]}" --out "$work/unused"
  refused "wrong launcher" mpiexec.mpich -n 3 "$work/open-mpi" "${smoke[@]}" --out "$work/unused"
}

test_git() {
  "${install[@]}" --locked --git "file://$checkout" --root "$work/git" "${crates[@]}"
  try_installed "$work/git"
}

test_package() {
  cargo package --workspace --no-verify --allow-dirty --target-dir "$work"
  local archive name patches=()
  for archive in "$work"/package/*.crate; do tar -xf "$archive" -C "$work"; done
  # The libraries are in no registry, so their packages stand in for it.
  for name in dmlulsp cacm cacm-results; do
    patches+=(--config "patch.crates-io.$name.path='$(echo "$work/$name"-[0-9]*)'")
  done
  for name in "${crates[@]}"; do
    (cd "$work" && "${install[@]}" --path "$name"-[0-9]* --root packaged "${patches[@]}")
  done
  try_installed "$work/packaged"
}

[ $# -gt 0 ] || set -- no-mpi mpich git package
for way in "$@"; do
  "test_$way"
  echo "$way: passed"
done

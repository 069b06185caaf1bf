#!/usr/bin/env bash
# Installs the Python package as a user would, and runs it outside the checkout: wheel.sh [wheel] [source]
# Each way compiles for minutes, so they are not part of `make test`.
set -euo pipefail
cd "$(dirname "$0")/.."
checkout=$PWD
CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-target}")
export CARGO_TARGET_DIR
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset CACM_BIN CACM_INSTANCES PYTHONPATH
export XDG_DATA_HOME=$work/data PIP_DISABLE_PIP_VERSION_CHECK=1

# Installs into a fresh environment, and enters a folder with a few examples: install NAME PIP_ARGUMENT...
install() {
  python3 -m venv "$work/$1/venv"
  bin=$work/$1/venv/bin
  "$bin/pip" install --quiet "${@:2}"
  cp -r "$checkout"/examples/{bicycle,bicycle.toml,agent.toml,agent.py,mediator.py} "$work/$1"
  cd "$work/$1"
}

# Runs a command with nothing but the fresh environment in sight, so with neither Rust nor MPI.
alone() { env -i HOME="$work" PATH="$bin" "$@"; }

test_wheel() {
  install wheel --no-index "$("$checkout/wheel/build.sh" "$work/dist")"
  [[ $(ldd "$bin/cacm-harness") != *libmpi* ]]
  alone cacm-harness bicycle.toml --out native
  alone cacm-analysis native
  grep -q Wilcoxon native/report/index.html
  alone python3 - <<'PYTHON'
import subprocess
from importlib import metadata

import cacm

version = subprocess.check_output(["cacm-harness", "--version"], text=True).split()[1]
assert version == metadata.version("cacm")
result = cacm.solve("bicycle", method="accord")
assert cacm.check("bicycle", result.plan).cost == result.cost
cacm.run_study("agent.toml", out="own")
assert "tolerant" in cacm.report("own").read_text(encoding="utf-8")
PYTHON

  local status=0
  mpirun -n 2 "$bin/cacm-harness" bicycle.toml --out unused 2>log || status=$?
  [ $status = 2 ]
  grep "no MPI.*pip install" log

  [ "$(uname -m)" = x86_64 ] || return 0
  # An emulated Core 2 with a real glibc 2.28 gives the same report.
  local old=$CARGO_TARGET_DIR/glibc-2.28
  [ -d "$old/conda-meta" ] || micromamba create -q -y -p "$old" -c conda-forge sysroot_linux-64=2.28
  old=$old/x86_64-conda-linux-gnu/sysroot
  local emulated=(qemu-x86_64 -cpu core2duo -L "$old" -E "LD_LIBRARY_PATH=$old/lib64")
  "${emulated[@]}" -E LD_TRACE_LOADED_OBJECTS=1 "$bin/cacm-harness" >libraries
  grep -F "libc.so.6 => $old/" libraries
  "${emulated[@]}" "$bin/cacm-harness" bicycle.toml --out emulated
  "${emulated[@]}" "$bin/cacm-analysis" emulated
  cmp {native,emulated}/report/overview.csv
}

test_source() {
  # Speed is not under test, so nothing is optimised.
  CARGO_TARGET_DIR=$CARGO_TARGET_DIR/pip MATURIN_PEP517_ARGS="--profile dev --config profile.dev.opt-level=0" \
    install source "git+file://$checkout"
  # It links the site's MPI, and carries no copy of it.
  [[ $(ldd "$bin/cacm-harness" | grep 'libmpi[^ ]*\.so') != *"$work"* ]]
  PATH=$bin:$PATH mpirun -n 3 cacm-harness agent.toml --out ranks
  "$bin/cacm-analysis" ranks
  grep -q tolerant ranks/report/index.html
}

[ $# -gt 0 ] || set -- wheel source
for way in "$@"; do
  "test_$way"
  echo "$way: passed"
done

#!/usr/bin/env bash
# Builds the portable wheel, which needs no MPI and runs on glibc 2.28 and a Core 2: build.sh [FOLDER]
# The wheel goes to FOLDER, or else to dist/, and its path is printed.
set -euo pipefail
checkout=$(realpath "$(dirname "$0")/..")
out=$(realpath -m "${1:-$checkout/dist}")
cd "$checkout"
CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-target}")/wheel
export CARGO_TARGET_DIR

# Zig's linker can link against an older glibc than this machine has.
tools=$CARGO_TARGET_DIR/tools
[ -x "$tools/bin/pip" ] || python3 -m venv --clear "$tools"
"$tools/bin/python" -m pip install --quiet --disable-pip-version-check maturin==1.16.0 ziglang==0.17.1 >&2
PATH=$tools/bin:$PATH

# Flags for this machine, such as target-cpu=native, must not reach a wheel for others.
unset CARGO_ENCODED_RUSTFLAGS CFLAGS
export RUSTFLAGS=
export MATURIN_NO_MISSING_BUILD_BACKEND_WARNING=1
cp Cargo.lock wheel/Cargo.lock
built=$CARGO_TARGET_DIR/built
rm -rf "$built"
maturin build --release --no-default-features --zig --compatibility manylinux_2_28 --out "$built" >&2
mkdir -p "$out"
wheel=$(cd "$built" && echo ./*.whl)
cp "$built/$wheel" "$out"
realpath "$out/$wheel"

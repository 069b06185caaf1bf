#!/usr/bin/env bash
# Runs Python with pyarrow: python.sh [--with PACKAGE] SCRIPT ARGUMENT...
# If a package is missing, it goes into an environment in the build folder.
set -euo pipefail

packages=(pyarrow)
if [ "$1" = --with ]; then
  packages+=("$2")
  shift 2
fi
imports="import $(IFS=, && echo "${packages[*]}")"
python3 -c "$imports" 2>/dev/null && exec python3 "$@"

venv=${CARGO_TARGET_DIR:-target}/venv
if ! "$venv/bin/python" -c "$imports" 2>/dev/null; then
  python3 -m venv --clear "$venv"
  "$venv/bin/python" -m pip install --quiet "${packages[@]}"
fi
exec "$venv/bin/python" "$@"

#!/usr/bin/env bash
# Runs Python with pyarrow: python.sh [--with "PACKAGE..."] ARGUMENT...
# If the usual Python lacks a package, an environment in the build folder gets it and is used.
set -euo pipefail

packages=(pyarrow)
if [ "$1" = --with ]; then
  read -r -a more <<<"$2"
  packages+=("${more[@]}")
  shift 2
fi
has_packages() {
  "$1" -c 'import importlib.util, sys; sys.exit(not all(map(importlib.util.find_spec, sys.argv[1:])))' \
    "${packages[@]}" 2>/dev/null
}
has_packages python3 && exec python3 "$@"

venv=$(realpath -m "${CARGO_TARGET_DIR:-target}")/venv
if ! has_packages "$venv/bin/python"; then
  "$venv/bin/python" -m pip --version >/dev/null 2>&1 || python3 -m venv --clear "$venv"
  "$venv/bin/python" -m pip install --quiet --disable-pip-version-check "${packages[@]}" >&2
fi
exec "$venv/bin/python" "$@"

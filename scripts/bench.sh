#!/usr/bin/env bash
# Times the methods against the first release, which it takes from git history and builds with the
# same benchmark program. docs/measurements.md has the figures. Arguments pick tables, methods
# and classes, as in: scripts/bench.sh methods sa es l
set -euo pipefail
cd "$(dirname "$0")/.."

release=ac4af3a
folder=${CARGO_TARGET_DIR:-target}/release-$release

if [[ -n ${CACM_INSTANCES:-} ]]; then
    # Cargo starts the benchmark in the crate's folder.
    CACM_INSTANCES=$(realpath "$CACM_INSTANCES")
fi
if [[ ${CACM_YARDSTICK:-} == */* ]]; then
    CACM_YARDSTICK=$(realpath "$CACM_YARDSTICK")
fi

if git cat-file -e "$release^{commit}" 2>/dev/null; then
    if [[ ! -e $folder/unpacked ]]; then
        mkdir -p "$folder"
        git archive "$release" | tar -x -C "$folder"
        touch "$folder/unpacked"
    fi
    rm -rf "$folder/crates/cacm/examples"
    mkdir "$folder/crates/cacm/examples"
    cp -Rp crates/cacm/benches/speed "$folder/crates/cacm/examples/"
    cargo build --quiet --locked --release --manifest-path "$folder/Cargo.toml" --target-dir "$folder/target" \
        -p cacm --example speed
    CACM_RELEASED=$(realpath "$folder/target/release/examples/speed")
    export CACM_RELEASED
else
    echo "This copy has no commit $release in its git history, so the times come without ratios." >&2
    echo "A full clone has it, and \`git fetch --unshallow\` completes a shallow one." >&2
fi

cargo bench --quiet --locked -p cacm --bench speed -- "$@"

#!/usr/bin/env bash
# Tests the other ways to build and install: installs.sh [no-mpi] [mpich] [openmpi5] [limits] [slurm24] [git] [package]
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

# build NAME CARGO_FLAG...: builds into the folder $work/NAME/release, from the usual cache.
build() {
  CARGO_BUILD_BUILD_DIR=${CARGO_BUILD_BUILD_DIR:-$CARGO_TARGET_DIR} cargo build --release --locked --workspace \
    --bin cacm-harness --bin cacm-analysis --target-dir "$work/$1" "${@:2}"
}

# build_with NAME NUMBER MPICC MPIRUN: the same with another MPI library, whose mpirun joins the binaries.
# Cargo does not notice that the library has changed, but it keeps builds with different settings apart.
build_with() {
  MPICC=$3 build "$1" --config "profile.release.package.mpi-sys.codegen-units=$2"
  printf '#!/usr/bin/env bash\nexec %q "$@"\n' "$4" >"$work/$1/release/mpirun"
  chmod +x "$work/$1/release/mpirun"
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
  local harness=$work/threads/release/cacm-harness
  [[ $(ldd "$harness") != *libmpi* ]]
  "$harness" "${smoke[@]}" --out "$work/no-mpi"
  refused "this build has no MPI.*make install" mpirun -n 2 "$harness" "${smoke[@]}" --out "$work/unused"
  tests/slurm.sh "$work/threads/release" no_mpi_case_one_node
}

test_mpich() {
  build usual
  build_with mpich 101 mpicc.mpich mpiexec.mpich
  local harness=$work/mpich/release/cacm-harness
  mpiexec.mpich -n 3 "$harness" "${smoke[@]}" --out "$work/with-mpich"
  refused "wrong launcher" mpirun -n 3 "$harness" "${smoke[@]}" --out "$work/unused"
  refused "wrong launcher" mpiexec.mpich -n 3 "$work/usual/release/cacm-harness" "${smoke[@]}" --out "$work/unused"
  tests/slurm.sh "$work/mpich/release" mpich_case_{dead_rank_0,interactive_shell} case_{tasks_as_given,time_limit}
}

test_openmpi5() (
  local prefix=$CARGO_TARGET_DIR/openmpi5 bin=$work/openmpi5/release
  [ -x "$prefix/bin/mpirun" ] || micromamba create -q -y -p "$prefix" -c conda-forge openmpi=5
  OMPI_CC=cc build_with openmpi5 102 "$prefix/bin/mpicc" "$prefix/bin/mpirun"
  # Like many modules, this installation is found only by the run path that its mpicc gives.
  unset LD_LIBRARY_PATH
  [[ $(ldd "$bin/cacm-harness") == *"$prefix/lib/libmpi.so"* ]]
  "$bin/mpirun" -n 3 "$bin/cacm-harness" "${smoke[@]}" --out "$work/with-openmpi5"
  "$bin/mpirun" -n 1 --bind-to hwthread "$bin/cacm-harness" "${smoke[@]}" --out "$work/bound" 2>"$work/log"
  [ "$(nproc)" = 1 ] || grep "binds its one rank" "$work/log"
  tests/slurm.sh "$bin" case_{tasks_as_given,interactive_shell,faults_name_their_remedy,interrupted_launcher,time_limit}
)

test_limits() {
  build usual
  tests/slurm.sh "$work/usual/release" limits_case_
}

# Debian 13 has Slurm 24.11, and an Open MPI 5 that runs the usual build.
test_slurm24() {
  if [ "$(id -u)" != 0 ]; then echo "skipped: the test of Slurm 24.11 needs root" >&2 && return; fi
  build usual
  tests/debian-13.sh tests/slurm.sh "$work/usual/release"
  tests/debian-13.sh tests/slurm.sh "$work/usual/release" limits_case_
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
  for archive in "$work"/package/*.crate; do
    archive=$(basename "$archive" .crate) name=${archive%-*}
    [[ " ${crates[*]} " == *" $name "* ]] || patches+=(--config "patch.crates-io.$name.path='$work/$archive'")
  done
  for name in "${crates[@]}"; do
    (cd "$work" && "${install[@]}" --path "$name"-[0-9]* --root packaged "${patches[@]}")
  done
  try_installed "$work/packaged"
}

[ $# -gt 0 ] || set -- no-mpi mpich openmpi5 limits slurm24 git package
for way in "$@"; do
  "test_$way"
  echo "$way: passed"
done

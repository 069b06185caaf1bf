#!/usr/bin/env bash
# Runs a study and its report as a Slurm job, which requeues itself until the study is done.
#
#   sbatch [SBATCH FLAGS] slurm/full_study.sh [STUDY.toml] [HARNESS FLAGS]
#
# Flags on the command line, and SBATCH_* variables, override the defaults below.
# CACM_LAUNCHER names the launcher (default: srun if SLURM_MPI_TYPE is set, else mpirun).
# CACM_BIN names the folder of the binaries (default: the checkout's build, else the PATH).
#
#SBATCH --job-name=cacm
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=32
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -uo pipefail

# The warning before the time limit reaches only this shell.
launcher_pid='' warned=''
trap 'warned=yes; [ -z "$launcher_pid" ] || kill -USR1 "$launcher_pid" 2>/dev/null' USR1

fail() {
  echo "error: $*" >&2
  exit 2
}

# sbatch runs a copy of this script. Slurm knows the original, followed by its arguments.
find_checkout() {
  local script=$0
  if [ -n "${SLURM_JOB_ID:-}" ]; then
    script=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's/^ *Command=//p' | head -n 1)
    while [ ! -f "$script" ] && [[ $script == *' '* ]]; do script=${script% *}; done
  fi
  [ -f "$script" ] || script=$0
  script=$(realpath -- "$script")
  if [ -d "${script%/*}/../jobs" ]; then realpath -- "${script%/*}/.."; else pwd; fi
}

find_binary() {
  PATH=${CACM_BIN:-${CARGO_TARGET_DIR:-$checkout/target}/release:$PATH} type -P "$1" ||
    fail "$1 is not built and not on the PATH; run \`make build\` in $checkout, and submit again"
}

# One of the counts of `status`, which is 0 before the first run.
count() {
  local number
  number=$("$harness" status "$folder" --json 2>/dev/null | sed -n "s/.*\"$1\":\([0-9]*\).*/\1/p")
  echo "${number:-0}"
}

checkout=$(find_checkout)
harness=$(find_binary cacm-harness) || exit
analysis=$(find_binary cacm-analysis) || exit
if [ $# = 0 ] || [[ $1 == -* ]]; then set -- "$checkout/jobs/full_study.toml" "$@"; fi
if [ -n "${SLURM_MPI_TYPE:-}" ]; then usual=srun; else usual=mpirun; fi
read -r -a launcher <<<"${CACM_LAUNCHER:-$usual}"
type -P "${launcher[0]}" >/dev/null || fail "${launcher[0]} is not on the PATH; load the MPI module, or set CACM_LAUNCHER"

# On a test cluster whose nodes share one host, Open MPI gives ranks of different nodes the same
# shared memory, and garbles their messages.
if [ "${SLURM_JOB_NUM_NODES:-1}" -gt 1 ]; then
  twins=$(scontrol show node "$SLURM_JOB_NODELIST" | grep -o 'NodeHostName=[^ ]*' | sort | uniq -d)
  [ -z "$twins" ] || export OMPI_MCA_btl=self,tcp
fi

plan=$("$harness" "$@" --dry-run) || exit
echo "$plan"
folder=${plan##*results folder: }
done_before=$(sed -n 's/^[0-9]* jobs, \([0-9]*\) already done.*/\1/p' <<<"$plan")
[ -z "$warned" ] || fail "the time limit leaves no time to work; ask for more with --time"

"${launcher[@]}" "$harness" "$@" &
launcher_pid=$!
# A signal ends `wait` early.
while kill -0 "$launcher_pid" 2>/dev/null; do wait "$launcher_pid"; done
wait "$launcher_pid"
status=$?
launcher_pid=''
[ "$status" != 2 ] || exit 2

remaining=$(count remaining)
if [ "$status" != 0 ] && { [ "$remaining" -gt 0 ] || [ "$status" != 1 ]; }; then
  if [ -n "${SLURM_JOB_ID:-}" ] && [ "$(count 'done')" -gt "$done_before" ]; then
    echo "$remaining jobs remain; requeueing"
    scontrol requeue "$SLURM_JOB_ID" && exit 75
    echo "this cluster does not requeue; the same sbatch command resumes" >&2
  else
    echo "not requeueing, since no job was finished; see above for the cause, or ask for more --time" >&2
  fi
  [ "$status" = 75 ] || exit "$status"
fi
[ -f "$folder/results.parquet" ] || exit "$status"
"$analysis" "$folder" || exit
exit "$status"

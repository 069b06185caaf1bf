#!/usr/bin/env bash
# Runs a study and its report as a Slurm job, which requeues itself until the study is done.
#
#   sbatch [SBATCH FLAGS] slurm/full_study.sh [STUDY.toml] [HARNESS FLAGS]
#
# Give a size with -n, --ntasks-per-node or -c, or let the job choose one that fits the cluster.
# Without --time it starts with nine minutes, which short queues allow, and asks for an hour when it is requeued.
# The script can also be called from a job script of your own, in an allocation, or without Slurm.
#
# CACM_LAUNCHER  the launcher (default: srun if you set SLURM_MPI_TYPE, else mpirun)
# CACM_BIN       the folder of the binaries (default: the checkout's build, else the PATH)
# CACM_MAX_CPUS  the most CPUs that the job chooses by itself (default: 128)
#
#SBATCH --job-name=cacm
#SBATCH --time=00:09:00
#SBATCH --requeue
#SBATCH --use-min-nodes
#SBATCH --open-mode=append
set -uo pipefail
readonly FAILED=1 BAD_INPUT=2 STOPPED=75
script=${BASH_SOURCE[0]} submitted='' warned='' cancelled=''
# The harness makes the decisions (crates/cacm-slurm), and answers with code that sets these and may call `requeue`.
folder='' job='' state='' minutes='' launcher=() flags=() spread=() compact=()

fail() { echo "error: $*" >&2 && exit $BAD_INPUT; }

find_binary() {
  PATH=${CACM_BIN:-${CARGO_TARGET_DIR:-$checkout/target}/release:$PATH} type -P "$1" ||
    fail "$1 is not built and not on the PATH; run \`make build\` in $(printf %q "$checkout"), and submit again"
}

# Sends the job back to the queue, with its new size and time limit, and ends the script. Returns if Slurm refuses.
# shellcheck disable=SC2317
requeue() {
  # Only a queued job can grow. Slurm sends SIGTERM as it takes the job back, and SIGKILL some seconds later.
  trap '' TERM
  scontrol requeue "$job" || { trap - TERM && return; }
  resize() { said=$(scontrol update job "$job" "$@" 2>&1); }
  [ -z "$minutes" ] || resize TimeLimit="$minutes" || echo "warning: the job keeps its time limit: $said" >&2
  # Slurm 22.05 refuses two nodes to a job that was given -N 1.
  [ ${#spread[@]} -gt 0 ] && resize NumNodes=2 && resize "${spread[@]}" && exit "$STOPPED"
  [ ${#compact[@]} = 0 ] || resize "${compact[@]}" || echo "warning: the job keeps its size: $said" >&2
  exit "$STOPPED"
}

if [[ ${1:-} =~ ^(-h|--help)$ ]]; then sed -n '2,/^#SBATCH/s/^#\( \|$\)//p' "$script" && exit; fi
trap 'warned=yes' USR1

# Find the checkout and the binaries. sbatch runs a copy of the script, but knows the original and its arguments.
if [ "${script##*/}" = slurm_script ]; then
  submitted=--submitted
  script=$(scontrol show job "$SLURM_JOB_ID" | sed -n '0,/^ *Command=/s///p') ||
    echo "warning: the job cannot read its own record, so it looks for the checkout in $PWD" >&2
  [[ $script == /* ]] || script=${SLURM_SUBMIT_DIR:-.}/$script
  while [ ! -f "$script" ] && [[ $script == *' '* ]]; do script=${script% *}; done
fi
checkout=$(realpath -m -- "$script/../..")
[ -d "$checkout/jobs" ] || checkout=$PWD
harness=$(find_binary cacm-harness) && analysis=$(find_binary cacm-analysis) || exit
if [ $# = 0 ] || [[ $1 == -* ]]; then set -- "$checkout/jobs/full_study.toml" "$@"; fi

# Check the study, and choose a size and a launcher. The run repeats the dry run's warnings, so they are hidden here.
summary=$("$harness" "$@" --dry-run --json 2>/dev/null) || { "$harness" "$@" --dry-run; exit $BAD_INPUT; }
[ -z "${SLURM_JOB_ID:-}" ] || "$harness" "$@" --dry-run 2>/dev/null
"$harness" slurm-job --help >/dev/null 2>&1 || fail "$harness is older than this script; run \`make build\`"
code=$("$harness" slurm-job --script $$ begin $submitted <<<"$summary") || exit
eval "$code"
command=(${launcher[@]+"${launcher[@]}"} "$harness" ${flags[@]+"${flags[@]}"})
type -P "${command[0]}" >/dev/null || fail "${command[0]} is not on the PATH; load the MPI module, or set CACM_LAUNCHER"

# Run it. No signal is passed on, since some launchers die of it. The harness watches a file instead.
stop_file=$folder/.stop-$job-$$
trap 'mkdir -p -- "$folder" && : >"$stop_file"' USR1
trap 'cancelled=yes; mkdir -p -- "$folder" && : >"$stop_file"' TERM INT
[ -z "$warned" ] || fail "the time limit leaves no time to work; ask for more with --time"
"${command[@]}" --stop-file="$stop_file" "$@" &
# A signal ends `wait` early.
while kill -0 $! 2>/dev/null; do wait $!; done
wait $!
status=$?
trap '' USR1
trap - TERM INT
rm -f -- "$stop_file"
[ -z "$cancelled" ] || exit $STOPPED

# Requeue if work is left, and else make the report.
counts=$("$harness" status --json -- "$folder" 2>/dev/null)
code=$("$harness" slurm-job --script $$ end "$state" $status <<<"$counts") || exit
eval "$code"
[ $status -le $FAILED ] || [ $status = $STOPPED ] || exit $status
[ ! -f "$folder/results.parquet" ] || "$analysis" -- "$folder" || exit
exit $status

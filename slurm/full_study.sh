#!/usr/bin/env bash
# Runs a study and its report as a Slurm job, which requeues itself until the study is done.
#
#   sbatch [SBATCH FLAGS] slurm/full_study.sh [STUDY.toml] [HARNESS FLAGS]
#
# Give a size with -n, -N, --ntasks-per-node or -c, or let the job choose one that fits the cluster.
# The script can also be called from a job script of your own, in an allocation, or without Slurm.
#
# CACM_LAUNCHER  the launcher (default: srun if you set SLURM_MPI_TYPE, else mpirun)
# CACM_BIN       the folder of the binaries (default: the checkout's build, else the PATH)
# CACM_MAX_CPUS  the most CPUs that the job chooses by itself (default: 128)
#
#SBATCH --job-name=cacm
#SBATCH --time=01:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
set -uo pipefail

readonly FAILED=1 BAD_INPUT=2 STOPPED=75
script=${BASH_SOURCE[0]}

fail() {
  echo "error: $*" >&2
  exit $BAD_INPUT
}

# json KEY TEXT: the value of a key in the harness's JSON. The key must occur only once.
json() {
  local pattern="\"$1\":(\"(([^\"\\\\]|\\\\.)*)\"|([^,}]*))"
  [[ $2 =~ $pattern ]] && printf '%b' "${BASH_REMATCH[2]//\\\"/\"}${BASH_REMATCH[4]}"
}

# ---- What Slurm knows of the job ----

# Sets `record` to the job's description, which is empty outside Slurm, and `job` to its name.
read_job() {
  record='' job=${SLURM_JOB_ID:-}
  [ -n "$job" ] || return 0
  # The number of an array's last task is also that of the whole array.
  record=$(scontrol show job "$job" | awk -v RS= -v id="JobId=$job" '$1 == id')
  [ -z "$(field ArrayJobId)" ] || job=$(field ArrayJobId)_$(field ArrayTaskId)
}

# field NAME: a value of the job's description, or nothing.
field() {
  [[ $record =~ [[:space:]]$1=([^[:space:]]*) ]] && echo "${BASH_REMATCH[1]#(null)}"
}

# Whether sbatch runs this script itself. It runs a copy, under a name of its own.
is_submitted() { [ "${script##*/}" = slurm_script ]; }

find_checkout() {
  local path=$script
  if is_submitted; then
    # Slurm knows the original, followed by its arguments.
    path=$(sed -n 's/^ *Command=//p' <<<"$record")
    [[ $path == /* ]] || path=${SLURM_SUBMIT_DIR:-.}/$path
    while [ ! -f "$path" ] && [[ $path == *' '* ]]; do path=${path% *}; done
  fi
  path=$(realpath -m -- "$path")
  if [ -d "${path%/*}/../jobs" ]; then realpath -- "${path%/*}/.."; else pwd; fi
}

find_binary() {
  PATH=${CACM_BIN:-${CARGO_TARGET_DIR:-$checkout/target}/release:$PATH} type -P "$1" ||
    fail "$1 is not built and not on the PATH; run \`make build\` in $(printf %q "$checkout"), and submit again"
}

# The tasks of the allocation. Slurm writes `4(x2),3` for 4 on each of two nodes and 3 on a third.
count_tasks() {
  tr -d 'x)' <<<"${SLURM_TASKS_PER_NODE:-1}" | awk -v RS=, -F'(' '{ sum += $1 * (NF > 1 ? $2 : 1) } END { print sum }'
}

# The seconds until two minutes before the time limit, or two thirds of a short one. Nothing if there is no limit.
working_seconds() {
  squeue --noheader --jobs="$job" --format=%L | awk -F'[-:]' 'NF > 1 {
    left = $NF + 60 * $(NF - 1) + (NF > 2 ? 3600 * $(NF - 2) : 0) + (NF > 3 ? 86400 * $1 : 0)
    printf "%d", (left > 360 ? left - 120 : left * 2 / 3)
  }'
}

# ---- Choosing a size ----
#
# No #SBATCH line fits every cluster, and any would clash with some of the user's flags. So a job
# without a size starts on one CPU, looks at its partition, and requeues itself with a size.

is_size_given() {
  [ "$(field CPUs/Task)" = 1 ] && [[ $(field NtasksPerN:B:S:C) == 0:* ]] || return 0
  [ "${SLURM_NTASKS:-}" = "$(field NumTasks)" ] || return 1
  [ "$SLURM_NTASKS" = 1 ] || return 0
  # Only SLURM_NTASKS tells `-n 1` from no size, and a job inherits it from a surrounding allocation.
  # An inherited variable comes before those that sbatch adds, of which SLURM_PRIO_PROCESS is the first.
  [ -z "${SLURM_STEP_ID:-}" ] &&
    [[ $(tr '\0' '\n' </proc/$$/environ | grep -E '^SLURM_(NTASKS|PRIO_PROCESS)=') != SLURM_NTASKS*PRIO* ]]
}

# cpus_to_ask NODES: the idle CPUs of the best so many nodes, or a quarter of the usual size on a busy cluster.
cpus_to_ask() {
  local only own
  only=$(field ReqNodeList) own=" $(scontrol show hostnames "$(field NodeList)" | xargs) "
  # A line of sinfo is a node's name, and its allocated, idle, unusable and total CPUs.
  sinfo --noheader --Node --partition="$(field Partition)" ${only:+--nodes="$only"} --format=%N/%C |
    awk -F/ -v own="$own" -v held=$((cpus / nodes)) '{ print $3 + (index(own, " " $1 " ") ? held : 0), $2 + $3 }' |
    sort -k1,1nr -k2,2nr |
    awk -v nodes="$1" -v most="$most" 'NR <= nodes { idle += $1; usable += $2 } END {
      least = int((usable < most ? usable : most) / 4)
      print (idle > most ? most : idle < least ? least : idle + 0)
    }'
}

# accepted CPUS FLAG...: that many CPUs, halved until Slurm would accept them under this job's terms.
accepted() {
  local size=$1 term value terms=()
  for term in Partition:partition Account:account QOS:qos Reservation:reservation Features:constraint \
    ExcNodeList:exclude TimeLimit:time MinMemoryCPU:mem-per-cpu MinMemoryNode:mem; do
    value=$(field "${term%:*}")
    [ "${value:-0}" = 0 ] || terms+=("--${term#*:}=$value")
  done
  while [ "$size" -gt "$cpus" ] &&
    ! sbatch --test-only "${terms[@]}" "${@:2}" --ntasks="$size" --wrap=true 2>/dev/null; do
    size=$((size / 2))
  done
  echo $((size > cpus ? size : cpus))
}

# Requeues the job with a larger size and ends the script, unless there is nothing to gain.
grow() {
  local most=${CACM_MAX_CPUS:-128} here anywhere=0 shape
  [[ $most =~ ^[1-9][0-9]*$ ]] || fail "CACM_MAX_CPUS is $most, which is not a number of CPUs"
  [ "$to_run" -gt 1 ] && [ "$most" -gt "$cpus" ] || return 0
  [ "$most" -le "$to_run" ] || most=$((to_run + 1))
  # A job that holds whole nodes of some size has enough.
  [ $((4 * cpus)) -lt "$most" ] || [ "$(field OverSubscribe)" != NO ] || return 0

  here=$(accepted "$(cpus_to_ask "$nodes")" --nodes="$nodes")
  shape=(NumTasks="$here")
  if [ "$nodes" = 1 ]; then
    # On one node threads do better than ranks, since none of them only schedules.
    [ -n "${CACM_LAUNCHER:-}" ] || shape=(NumTasks=1 CPUsPerTask="$here")
    [ "$(json mpi "$summary")" = false ] || anywhere=$(accepted "$(cpus_to_ask "$most")" --nodes="2-$most")
  fi
  [ "$here" -gt "$cpus" ] || [ "$anywhere" -gt "$cpus" ] || return 0

  echo "no number of tasks was given, so the job goes back to the queue for more CPUs; -n spares that wait"
  # Only a queued job can grow. Slurm sends SIGTERM as it takes the job back, and SIGKILL some seconds later.
  trap '' TERM
  if ! scontrol requeue "$job"; then
    echo "warning: the job cannot be requeued, so it keeps its size; give one with -n" >&2
    return 0
  fi
  # Two nodes are a minimum here, which Slurm refuses if the user asked for -N 1.
  { [ "$anywhere" -gt "$here" ] && scontrol update job "$job" NumNodes=2 NumTasks="$anywhere" NumCPUs="$anywhere"; } \
    2>/dev/null || scontrol update job "$job" "${shape[@]}" NumCPUs="$here"
  exit $STOPPED
}

# ---- Starting the harness ----

# Replaces what the job has inherited from an interactive shell, which describes another job or step.
clean_environment() {
  # Such a shell has the cluster's default, which is not the user's choice and may not suit the MPI library.
  [ -z "${SLURM_STEP_ID:-}" ] || [[ ${SLURM_MPI_TYPE:-} == pmix* ]] || unset SLURM_MPI_TYPE
  unset "${!SLURM_STEP@}" "${!SLURM_PTY_@}" "${!SLURM_CPU_BIND@}" PMI_{FD,JOBID,RANK,SIZE} PMIX_{RANK,NAMESPACE} \
    SLURM_{DISTRIBUTION,TRES_PER_TASK,NTASKS_PER_NODE}
  [ -z "$(field MinMemoryCPU)" ] || unset SLURM_MEM_PER_NODE
  [ -z "$(field MinMemoryNode)" ] || unset SLURM_MEM_PER_CPU
  local per_node per_task
  per_node=$(field NtasksPerN:B:S:C) per_task=$(field CPUs/Task)
  [[ $per_node == 0:* ]] || export SLURM_NTASKS_PER_NODE=${per_node%%:*}
  export SLURM_NTASKS=$tasks SLURM_NPROCS=$tasks SLURM_CPUS_PER_TASK=$per_task SRUN_CPUS_PER_TASK=$per_task
  # The shell of `srun --pty` holds the CPUs that the ranks need.
  export SLURM_OVERLAP=1
  # By default Open MPI binds a rank to one core, whatever its task was given.
  export OMPI_MCA_hwloc_base_binding_policy=${OMPI_MCA_hwloc_base_binding_policy:-none}
  export PRTE_MCA_hwloc_default_binding_policy=${PRTE_MCA_hwloc_default_binding_policy:-none}
}

# Sets `command` to the launcher and the harness.
choose_command() {
  if [ -n "$record" ] && [ "$tasks" = 1 ]; then
    command=("$harness" --threads "$cpus")
    # The shell of salloc may be on the login node.
    [ -n "${SLURMD_NODENAME:-}" ] || command=(srun --cpus-per-task="$cpus" "${command[@]}")
    return
  fi
  local usual=mpirun
  if [ -n "$record" ] && { [ "${SLURM_MPI_TYPE:-none}" != none ] || ! type -P mpirun >/dev/null; }; then usual=srun; fi
  read -r -a command <<<"${CACM_LAUNCHER:-$usual}"
  type -P "${command[0]}" >/dev/null || fail "${command[0]} is not on the PATH; load the MPI module, or set CACM_LAUNCHER"
  command+=("$harness")
}

# Runs the harness until it ends, or is stopped by the clock or a signal. Returns the launcher's status.
# No signal is passed on, since some launchers die of it. The harness watches a file instead.
run_study() {
  local stop_file=$folder/.stop-$job-$$ seconds='' launcher status
  trap 'mkdir -p -- "$folder" && : >"$stop_file"' USR1
  trap 'cancelled=yes; mkdir -p -- "$folder" && : >"$stop_file"' TERM INT
  [ -z "$record" ] || seconds=$(working_seconds)
  [ -z "$warned" ] || fail "the time limit leaves no time to work; ask for more with --time"

  "${command[@]}" --stop-file="$stop_file" ${seconds:+--stop-after="$seconds"s} "$@" &
  launcher=$!
  # A signal ends `wait` early.
  while kill -0 $launcher 2>/dev/null; do wait $launcher; done
  wait $launcher
  status=$?
  trap '' USR1
  trap - TERM INT
  rm -f -- "$stop_file"
  return $status
}

# Requeues the job and ends the script, unless that would not help.
requeue() {
  if [ "$(field BatchFlag)" = 0 ] || [ -z "$record" ]; then
    return
  elif [ "$(json 'done' "$counts")" -le "$done_before" ]; then
    echo "not requeueing, since no job was finished; see above for the cause, or ask for more --time" >&2
  else
    echo "$remaining jobs remain; requeueing"
    scontrol requeue "$job" && exit $STOPPED
    echo "this cluster does not requeue; the same sbatch command resumes" >&2
  fi
}

# ---- The job ----

if [[ ${1:-} =~ ^(-h|--help)$ ]]; then
  sed -n '2,/^#SBATCH/s/^#\( \|$\)//p' "$script"
  exit
fi
warned='' cancelled=''
trap 'warned=yes' USR1
read_job
checkout=$(find_checkout)
harness=$(find_binary cacm-harness) || exit
analysis=$(find_binary cacm-analysis) || exit
if [ $# = 0 ] || [[ $1 == -* ]]; then set -- "$checkout/jobs/full_study.toml" "$@"; fi

# The run repeats the dry run's warnings, so its messages are shown only if it fails.
summary=$("$harness" "$@" --dry-run --json 2>/dev/null) || { "$harness" "$@" --dry-run; exit $BAD_INPUT; }
folder=$(json folder "$summary")
done_before=$(json 'done' "$summary")
to_run=$(($(json total "$summary") - done_before))

if [ -n "$record" ]; then
  nodes=$(field NumNodes) cpus=$(field NumCPUs) tasks=$(count_tasks)
  if is_submitted && [ "$(field Restarts)" = 0 ] && ! is_size_given; then grow; fi
  clean_environment
  "$harness" "$@" --dry-run 2>/dev/null
  echo "allocation: nodes $nodes, tasks $tasks, CPUs $cpus; -n asks for another number of tasks"
  [ "$tasks" = 1 ] || [ "$(field CPUs/Task)" = 1 ] ||
    echo "warning: each task is one worker, and only a solver of your own can use its other CPUs" >&2
fi
choose_command
run_study "$@"
status=$?
[ -z "$cancelled" ] || exit $STOPPED
[ $status != $BAD_INPUT ] || exit $BAD_INPUT

counts=$("$harness" status --json -- "$folder" 2>/dev/null) || counts=$summary
remaining=$(json remaining "$counts")
# Open MPI's mpirun also returns 1 when it is interrupted, so the counts must bear that status out.
if [ $status = $FAILED ] && { [ "$remaining" -gt 0 ] || [ "$(json failed "$counts")" = 0 ]; }; then status=$STOPPED; fi
if [ $status -gt $FAILED ]; then
  requeue
  [ $status = $STOPPED ] || exit $status
fi
[ ! -f "$folder/results.parquet" ] || "$analysis" -- "$folder" || exit
exit $status

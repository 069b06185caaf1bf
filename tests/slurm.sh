#!/usr/bin/env bash
# Runs slurm/full_study.sh and the harness under a real Slurm: slurm.sh BUILD_FOLDER [START...]
# It runs the cases whose names start so, by default with `case_`.
# The daemons live in namespaces of their own, so they reach no network and end with the test.
# The cases spend most of their time in the queue, so they run side by side.
# shellcheck disable=SC2317,SC2016 # The cases are called by name, and hand commands to other shells.
set -euo pipefail
PATH=$PATH:/usr/sbin
checkout=$(realpath "$(dirname "$0")/..")
isolated=(unshare --net --pid --mount-proc --fork --kill-child)

if [ $$ != 1 ]; then
  if [ "$(id -u)" != 0 ] || ! "${isolated[@]}" true 2>/dev/null; then
    echo "skipped: the Slurm test needs root, and the right to make namespaces" >&2
    exit 0
  fi
  work=$(mktemp -d)
  trap 'rm -rf "$work"' EXIT
  "${isolated[@]}" bash "$0" "$(realpath "$1")" "$work" "${@:2}"
  exit
fi
export CACM_BIN=$1 PATH=$1:$PATH SHELL=/bin/bash script=$checkout/slurm/full_study.sh
work=$2
shift 2
# shellcheck source=tests/slurm-cluster.sh
. "$checkout/tests/slurm-cluster.sh"

write_studies() {
  cp -r "$checkout/examples/bicycle" .
  cat >quick.toml <<STUDY
seeds = 65
[[run]]
method = "cacm"
budget = 1000
instances = ["bicycle"]
STUDY
  # This is quick too, but its estimate is the solver's time limit, so a job without a size grows for it.
  # With 65 jobs, it asks for at most 66 CPUs.
  cp "$work/plan.csv" .
  echo 'cat "${0%/*}/plan.csv"' >planned.sh
  cat >long.toml <<STUDY
seeds = 65
[[run]]
method = "command"
command = ["sh", "./planned.sh", "{instance}"]
time_limit = "20m"
instances = ["bicycle"]
STUDY
  # Until the gate opens, the last seed never ends, so a run is certain to be cut short.
  cat >gated.sh <<SOLVER
[ "\$2" != 3 ] || until [ -e "$PWD/gate" ]; do sleep 0.5; done
exec python3 "$checkout/examples/solver.py" "\$1" "\$2"
SOLVER
  cat >gated.toml <<STUDY
seeds = 3
[[run]]
method = "command"
command = ["sh", "gated.sh", "{instance}", "{seed}"]
time_limit = "20m"
instances = ["bicycle"]
STUDY
}

# Only a fault makes a case wait this long.
eventually() { within 300 "$@"; }
submit() { "${as_user[@]}" sbatch --parsable "$@"; }
has() { [[ $(scontrol show job "$1") == *$2* ]]; }
has_ended() { [ -z "$(squeue -h -j "$1")" ]; }
ends() { eventually has_ended "$1" && has "$1" "ExitCode=$2:0"; }
waits_at_gate() { cacm-harness status "$1" 2>/dev/null | grep -q ": 2 done, 0 failed"; }
has_report() { [ -s "$1/report/index.html" ]; }

# runs WORKERS ALLOCATION SBATCH_FLAG...: $study ends in a report, on so many workers. Sets `job`.
runs() {
  local out=out$((++run_number))
  job=$(submit "${@:3}" "$script" "$study" --out "$out")
  ends "$job" 0
  has "$job" "$2 "
  grep -q "65 to run on $1 workers" "slurm-$job.out"
  has_report "$out"
}

says() { grep -q -- "$1" "slurm-$job.out"; }

# types COMMAND LINE...: types the lines into the interactive shell that the command opens.
types() {
  printf '%s\n' "${@:2}" exit | timeout 300 script -qec "$1" /dev/null >>terminal.out
}

# ran_once LOG:WORKERS...: each log shows one harness, which finished the quick study on so many workers.
ran_once() {
  local run
  for run in "$@"; do
    [ "$(grep -c "to run on" "${run%:*}.out")" = 1 ]
    grep -q "65 to run on ${run#*:} workers" "${run%:*}.out"
    grep -q "^done" "${run%:*}.out"
  done
}

# bare PARTITION NODES WORKERS WORKERS_BESIDE_SALLOC
bare() {
  export {SBATCH,SALLOC}_PARTITION="$1"
  study=long.toml
  runs "$3" "NumNodes=$2"
  types "salloc -n 1" 'sbatch --wait -o from-salloc.out "$script" long.toml --out from-salloc'
  grep -q "65 to run on $4 workers" from-salloc.out
  has_report from-salloc
}

case_bare_1x4() { bare 1x4 1 4 3; }
case_bare_4x2() { bare 4x2 4 7 6; }
case_bare_2x64() { bare 2x64 2 65 65; }

case_short_study_is_not_requeued() {
  runs 1 "Restarts=0"
  says "should end sooner here"
}

case_short_study_that_proves_long() {
  printf '%s\n' "until [ -e '$PWD/gate' ]; do sleep 0.5; done" \
    "PYTHONPATH='$checkout/python' exec python3 '$checkout/examples/mediator.py'" >mediator.sh
  printf '%s\n' 'seeds = 3' '[[run]]' 'method = "mediator"' 'command = ["sh", "mediator.sh"]' 'budget = 10' \
    'instances = ["bicycle"]' >slow.toml
  job=$(submit "$script" slow.toml)
  eventually has "$job" Restarts=1
  touch gate
  ends "$job" 0
  says "should end sooner here"
  says "3 to run on 3 workers"
}

case_memory_taken() {
  study=long.toml
  job=$(submit -p memory --mem=15500 --wrap "sleep 1000")
  eventually has "$job" RUNNING
  runs 8 "NumNodes=1 NumCPUs=8" -p memory
  says "or the memory for no more"
}

# Slurm adds a pending job's time to every forecast, even if that job cannot start.
case_beside_a_pending_job() {
  study=long.toml
  submit -p queue -n 3 --time=3-0 --begin=now+1day --wrap true
  runs 3 "NumCPUs=3" -p queue
}

case_hyperthreads() {
  study=long.toml
  CACM_MAX_CPUS=13 runs 11 "NumNodes=2 NumCPUs=12" -p threads
  runs 7 "NumNodes=2 NumCPUs=16" -p threads --hint=nomultithread
}

# The partition allows half an hour, and the user's variables would hide the job and its nodes from Slurm's commands.
case_short_partition_and_filters() {
  job=$(SQUEUE_STATES=PD SQUEUE_USERS=nobody SINFO_PARTITION=1x4 SLURM_TIME_FORMAT=relative SBATCH_PARTITION=1x4 \
    submit -p short --export=ALL,SBATCH_CONSTRAINT=none "$script" gated.toml)
  eventually waits_at_gate results/gated
  has "$job" "TimeLimit=00:30:00*NumNodes=2 NumCPUs=4"
  grep -qsa -- "--stop-after=16[0-9][0-9]s.--stop-file=results/gated/.stop-$job-" /proc/[0-9]*/cmdline
  touch gate
  ends "$job" 0
}

# Nodes have two CPUs here, so those are real ones.
case_affinity_and_export() {
  local needed
  needed=$(compgen -e | grep -E '^(CACM_BIN|OMPI_)' | grep -v binding | paste -sd,)
  study=long.toml
  runs 3 "NumNodes=2 NumCPUs=4" -p pairs -n 4 -c 1 --export="$needed"
  [ "$(nproc)" = 1 ] || ! says confined || false
  job=$(submit -p pairs -n 4 --wrap "SLURM_CPUS_PER_TASK=1 SRUN_CPUS_PER_TASK=1 mpirun cacm-harness quick.toml")
  ends "$job" 0
  says "2 ranks on .* are confined to 1 CPU"
}

case_unreadable_record() {
  mkdir bin
  printf '%s\n' '#!/bin/sh' 'echo "Socket timed out" >&2; exit 1' >bin/scontrol
  chmod +x bin/scontrol
  job=$(PATH=$PWD/bin:$PATH submit -n 3 "$script" quick.toml)
  ends "$job" 0
  says "cannot read its own record .*Socket timed out"
  says "65 to run on 2 workers"
}

case_tasks_as_given() {
  runs 7 "NumCPUs=8" -n 8
  study=long.toml runs 1 "NumCPUs=1" -n 1
  runs 6 "NumCPUs=6" -n 1 -c 6
  runs 3 "NumNodes=2 NumCPUs=4" -N 2 --ntasks-per-node=2
  sbatch --test-only -p 2x64 -n 100 "$script" 2>&1 | grep -q "using 100 processors"
}

case_nodes_as_given() {
  export {SBATCH,SALLOC}_PARTITION=3x3
  study=long.toml
  # Only Slurm 22.05 lets a job see -N 1.
  if [[ $(sbatch --version) == *22.05* ]]; then runs 3 "NumNodes=1 NumCPUs=3" -N 1; fi
  runs 5 "NumNodes=2 NumCPUs=6" -N 2
  # The task count of a surrounding allocation is not this job's.
  CACM_MAX_CPUS=2 salloc -n 1 sbatch --wait -o inner.out "$script" long.toml --out inner
  grep -q "on 2 workers" inner.out
}

case_interactive_shell() {
  types "srun -n 3 --pty bash --norc" \
    'cacm-harness quick.toml --out typed --threads 1 2>typed.out' \
    'srun --overlap -n 2 --mpi=pmix cacm-harness quick.toml --out step 2>step.out </dev/null' \
    '"$script" quick.toml --out called >called.out 2>&1 </dev/null' \
    'sbatch --wait -n 4 -o batch.out "$script" quick.toml --out batch' \
    'sbatch --wait -o alone.out --wrap "cacm-harness quick.toml --out alone"'
  ran_once typed:1 step:1 called:2 batch:3 alone:1
  types "salloc -n 2" 'SLURM_MPI_TYPE=none sbatch --wait -n 2 "$script" quick.toml --out none'
  has_report none
}

case_faults_name_their_remedy() {
  local job
  job=$(CACM_BIN=$PWD submit "$script")
  ends "$job" 2
  grep -qF "make build\` in $(printf %q "$checkout")" "slurm-$job.out"
  for plugin in none pmi2; do
    job=$(CACM_LAUNCHER="srun --mpi=$plugin" submit -n 2 "$script" quick.toml --out refused)
    ends "$job" 2
    grep -q -- "--mpi=pmix" "slurm-$job.out"
    [ ! -e refused ]
  done
}

case_own_job_script() {
  # A checkout of its own, whose build is found only by way of the script's path.
  mkdir -p copy/{jobs,slurm,target}
  cp "$script" copy/slurm/
  ln -s "$CACM_BIN" copy/target/release
  local job out='-a "b" \c'
  printf '%s\n' '#!/bin/bash' 'copy/slurm/full_study.sh quick.toml --out="$1"' >own.sh
  job=$(PATH=${PATH#"$CACM_BIN":} && unset CACM_BIN CARGO_TARGET_DIR && submit -n 2 own.sh "$out")
  ends "$job" 0
  has_report "./$out"
}

case_warning_under_srun() {
  local job
  job=$(SLURM_MPI_TYPE=pmix submit -n 4 "$script" gated.toml)
  eventually waits_at_gate results/gated
  # This reaches every process of the step, and so the solver too.
  scancel --signal=USR1 "$job"
  eventually grep -q requeueing "slurm-$job.out"
  touch gate
  ends "$job" 0
  grep -q "2 jobs done, 0 failed and 1 remaining" "slurm-$job.out"
  has_report results/gated
}

case_array() {
  local job
  job=$(submit -n 1 -c 3 --array=1-2 --open-mode=append \
    --wrap 'exec "$script" gated.toml --out "task$SLURM_ARRAY_TASK_ID"')
  eventually waits_at_gate task1
  eventually waits_at_gate task2
  scancel --batch --signal=USR1 "${job}_2"
  eventually has "${job}_2" Restarts=1
  touch gate
  eventually has_ended "$job"
  has "${job}_1" "Restarts=0*ExitCode=0:0"
  has_report task1
  has_report task2
}

# A launcher that is a shell script, as Intel's mpirun is. It passes no signal on, and SIGUSR1 kills it.
write_wrapper() {
  printf '%s\n' '#!/bin/sh' 'mpirun "$@"' 'exit $?' >wrapper
  chmod +x wrapper
}

case_time_limit() {
  local job
  write_wrapper
  job=$(CACM_LAUNCHER=./wrapper submit -N 2 --ntasks-per-node=2 --time=1 "$script" gated.toml)
  eventually grep -qs requeueing "slurm-$job.out"
  [ -s results/gated/results.parquet ]
  touch gate
  ends "$job" 0
  grep -q "2 already done, 1 to run" "slurm-$job.out"
  has "$job" "Restarts=1*NumNodes=2"
  has_report results/gated
}

case_warning_to_the_script() {
  local job
  write_wrapper
  job=$(CACM_LAUNCHER=./wrapper submit -n 4 --no-requeue "$script" gated.toml)
  eventually waits_at_gate results/gated
  scancel --batch --signal=USR1 "$job"
  ends "$job" 75
  grep -q "stopped with 2 jobs done" "slurm-$job.out"
  grep -q "does not requeue" "slurm-$job.out"
  has_report results/gated
}

# Open MPI's mpirun returns 1 when it is interrupted. The script, here without Slurm, must not.
case_interrupted_launcher() {
  local status=0 pid
  printf '%s\n' '#!/bin/sh' 'echo $$ >mpirun.pid' 'exec mpirun --oversubscribe -n 4 "$@"' >launcher
  CACM_LAUNCHER="sh launcher" "$script" gated.toml &
  pid=$!
  eventually waits_at_gate results/gated
  kill -TERM "$(cat mpirun.pid)"
  wait "$pid" || status=$?
  [ "$status" = 75 ]
}

# The remaining cases need a database or other builds, so tests/installs.sh asks for them.

# Slurm lifts its limits from a job that root changes. So an ordinary user submits, from a copy of the checkout.
as_nobody() {
  as_user=(setpriv --reuid=nobody --regid=nogroup --clear-groups)
  script=$work/copy/slurm/full_study.sh CACM_BIN=$work/copy HOME=$PWD study=long.toml
  chmod a+w .
}

# limited WORKERS ALLOCATION REASON ACCOUNT QOS SBATCH_FLAG...
limited() {
  as_nobody
  runs "$1" "$2" --account="$4" --qos="$5" "${@:6}"
  says "fewer CPUs than it could use: .*$3"
}

set_limits() {
  mkdir -p "$work/copy/slurm"
  cp "$script" "$work/copy/slurm/"
  cp "$CACM_BIN"/cacm-{harness,analysis} "$work/copy/"
  local words
  while read -r -a words; do sacctmgr -iQ "${words[@]}" >/dev/null; done <<LIMITS
add qos job-cpus MaxTRESPerJob=cpu=6
add qos denying MaxTRESPerJob=cpu=5 Flags=DenyOnLimit
add qos user-nodes MaxTRESPerUser=node=2
add qos shared GrpTRES=cpu=7
add qos memory MaxTRESPerUser=mem=5G
add qos per-node MaxTRESPerNode=cpu=2
add qos minutes MaxTRESMinsPerJob=cpu=240
add qos one-job MaxSubmitJobsPerUser=1
add qos half-hour MaxWall=30
add qos partition MaxTRESPerUser=cpu=5
add account free
add account faculty GrpTRES=cpu=8
add account group parent=faculty
add account one-node MaxTRES=node=1
add account budget GrpTRESMins=cpu=330
add user nobody account=group,one-node,budget
add user nobody account=free qos=normal,job-cpus,denying,user-nodes,shared,memory,per-node,minutes,one-job,half-hour
LIMITS
  within 60 scontrol update partition=threads qos=partition
}

limits_case_qos_cpus() {
  limited 6 NumCPUs=6 MaxTRESPerJob=cpu=6 free job-cpus
  limited 5 NumCPUs=5 MaxTRESPerJob=cpu=5 free denying
}
limits_case_qos_nodes() { limited 3 "NumNodes=2 NumCPUs=4" MaxTRESPerUser=node=2 free user-nodes -p 4x2; }
limits_case_qos_memory() { limited 3 NumCPUs=3 MaxTRESPerUser=mem=5120 free memory; }
limits_case_qos_per_node() { limited 3 "NumNodes=2 NumCPUs=4" MaxTRESPerNode=cpu=2 free per-node -p 2x64; }
limits_case_qos_minutes() { limited 4 NumCPUs=4 MaxTRESMinsPerJob=cpu=240 free minutes; }
limits_case_one_job_at_a_time() { limited 8 NumNodes=1 "no size can be tested" free one-job -p memory; }
limits_case_partition_qos() { limited 4 NumCPUs=4 "QOS partition" free normal -p threads; }
limits_case_parent_account() { limited 8 NumCPUs=8 "faculty has GrpTRES=cpu=8" group normal; }
limits_case_account_nodes() { limited 3 "NumNodes=1 NumCPUs=3" MaxTRESPerJob=node=1 one-node normal -p 3x3; }

limits_case_shared_qos() {
  as_nobody
  job=$(submit --account=free --qos=shared -n 3 --wrap "sleep 1000")
  eventually has "$job" RUNNING
  limited 4 NumCPUs=4 GrpTRES=cpu=7 free shared
}

limits_case_budget() { limited 5 "TimeLimit=01:00:00*NumCPUs=5" GrpTRESMins=cpu=330 budget normal; }

limits_case_wall_time() {
  as_nobody
  runs 4 TimeLimit=00:30:00 --account=free --qos=half-hour -p 1x4
}

no_mpi_case_one_node() { study=long.toml runs 3 "NumNodes=1" -p 3x3; }

mpich_case_interactive_shell() {
  types "srun -n 3 --pty bash --norc" \
    'cacm-harness quick.toml --out typed --threads 1 2>typed.out' \
    'srun --overlap -n 2 cacm-harness quick.toml --out step 2>step.out </dev/null' \
    'mpirun -launcher fork -hosts localhost -n 3 cacm-harness quick.toml --out forked 2>forked.out </dev/null'
  ran_once typed:1 step:1 forked:2
}

mpich_case_dead_rank_0() {
  local job
  job=$(submit -n 4 --wrap "srun --mpi=pmi2 sh -c 'echo \$\$ >rank\$SLURM_PROCID; exec cacm-harness gated.toml'")
  eventually waits_at_gate results/gated
  kill -KILL "$(cat rank0)"
  within 120 has_ended "$job"
  grep -q "rank 0 has been silent" "slurm-$job.out"
}

# Runs a case in a folder of its own, and shows its logs if it fails.
try() {
  mkdir "$work/$1 folder"
  cd "$work/$1 folder"
  write_studies
  run_number=0 study=quick.toml as_user=()
  set +e
  (
    set -eEx
    "$1"
  ) >trace 2>&1
  local status=$?
  if [ $status = 0 ]; then
    echo "${1#*case_}: passed after $SECONDS s"
  else
    { echo "${1#*case_}: FAILED" && uniq trace | tail -n 30 && tail -n 25 -- *.out; } >&2
  fi
  return $status
}

cacm-harness solve "$checkout/examples/bicycle" --method mrp --plan "$work/plan.csv" >/dev/null
mapfile -t cases < <(for start in "${@:-case_}"; do compgen -A function "$start" || echo "$start"; done)
if [[ ${cases[*]} == *limits_case_* ]]; then
  start_slurm accounting
  set_limits
else
  start_slurm
fi
running=() result=0
for name in "${cases[@]}"; do
  try "$name" &
  running+=($!)
done
for pid in "${running[@]}"; do wait "$pid" || result=1; done
[ $result != 0 ] || echo "the test of $(sbatch --version) passed"
exit $result

#!/usr/bin/env bash
# Runs slurm/full_study.sh and the harness under a real Slurm: slurm.sh BUILD_FOLDER [CASE...]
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
  # With 65 jobs, a job that chooses its size asks for at most 66 CPUs.
  cat >quick.toml <<STUDY
seeds = 65
[[run]]
method = "cacm"
budget = 1000
instances = ["$checkout/examples/bicycle"]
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
instances = ["$checkout/examples/bicycle"]
STUDY
}

# Only a fault makes a case wait this long.
eventually() { within 300 "$@"; }
submit() { sbatch --parsable "$@"; }
has() { [[ $(scontrol show job "$1") == *$2* ]]; }
has_ended() { [ -z "$(squeue -h -j "$1")" ]; }
ends() { eventually has_ended "$1" && has "$1" "ExitCode=$2:0"; }
waits_at_gate() { cacm-harness status "$1" 2>/dev/null | grep -q ": 2 done, 0 failed"; }
has_report() { [ -s "$1/report/index.html" ]; }

# runs WORKERS ALLOCATION SBATCH_FLAG...: the quick study ends in a report, on so many workers.
runs() {
  local job out=out$((++run_number))
  job=$(submit "${@:3}" "$script" quick.toml --out "$out")
  ends "$job" 0
  has "$job" "$2 "
  grep -q "65 to run on $1 workers" "slurm-$job.out"
  has_report "$out"
}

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
  runs "$3" "NumNodes=$2"
  types "salloc -n 1" 'sbatch --wait -o from-salloc.out "$script" quick.toml --out from-salloc'
  grep -q "65 to run on $4 workers" from-salloc.out
  has_report from-salloc
}

case_bare_1x4() { bare 1x4 1 4 3; }
case_bare_4x2() { bare 4x2 4 7 6; }
case_bare_2x64() { bare 2x64 2 65 65; }

case_tasks_as_given() {
  runs 7 "NumCPUs=8" -n 8
  runs 1 "NumCPUs=1" -n 1
  runs 6 "NumCPUs=6" -n 1 -c 6
  runs 3 "NumNodes=2 NumCPUs=4" -N 2 --ntasks-per-node=2
  sbatch --test-only -p 2x64 -n 100 "$script" 2>&1 | grep -q "using 100 processors"
}

case_nodes_as_given() {
  export {SBATCH,SALLOC}_PARTITION=3x3
  runs 3 "NumNodes=1 NumCPUs=3" -N 1
  runs 5 "NumNodes=2 NumCPUs=6" -N 2
  # The task count of a surrounding allocation is not this job's.
  CACM_MAX_CPUS=2 salloc -n 1 sbatch --wait -o inner.out "$script" quick.toml --out inner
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
  printf '%s\n' '#!/bin/sh' 'echo $$ >mpirun.pid' 'exec mpirun -n 4 "$@"' >launcher
  CACM_LAUNCHER="sh launcher" "$script" gated.toml &
  pid=$!
  eventually waits_at_gate results/gated
  kill -TERM "$(cat mpirun.pid)"
  wait "$pid" || status=$?
  [ "$status" = 75 ]
}

# The remaining cases need other builds, so tests/installs.sh asks for them by name.

no_mpi_case_one_node() { runs 3 "NumNodes=1" -p 3x3; }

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
  run_number=0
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

start_slurm
if [ $# = 0 ]; then mapfile -t cases < <(compgen -A function case_); else cases=("$@"); fi
running=() result=0
for name in "${cases[@]}"; do
  try "$name" &
  running+=($!)
done
for pid in "${running[@]}"; do wait "$pid" || result=1; done
[ $result != 0 ] || echo "the Slurm test passed"
exit $result

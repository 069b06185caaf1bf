#!/usr/bin/env bash
# Runs slurm/full_study.sh under a real Slurm of two nodes: slurm.sh BUILD_FOLDER
# The daemons live in namespaces of their own, so they reach no network and end with the test.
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
  "${isolated[@]}" bash "$0" "$(realpath "$1")" "$work"
  exit
fi
export CACM_BIN=$1
work=$2

fail() {
  echo "FAILED: $*" >&2
  tail -n 40 "$work"/submit\ here/slurm-*.out "$work"/*.log >&2
  exit 1
}

# within SECONDS TEST...
within() {
  local deadline=$((SECONDS + $1))
  until "${@:2}"; do
    [ $SECONDS -lt $deadline ] || fail "this never held: ${*:2}"
    sleep 0.5
  done
}

job_is() { [[ $(scontrol show job "$1") == *"JobState=$2"* ]]; }
both_nodes_idle() { [ "$(sinfo -h -N -t idle 2>/dev/null | wc -l)" = 2 ]; }

start_slurm() {
  chmod a+rx "$work"
  ip link set lo up
  # Slurm resolves names only on a machine that has a second address.
  ip address add 127.0.0.9/8 dev lo
  mungekey -c -k "$work/munge.key"
  munged -f -S "$work/munge.socket" --key-file "$work/munge.key" --log-file "$work/munge.log" \
    --pid-file "$work/munge.pid" --seed-file "$work/munge.seed"
  export SLURM_CONF=$work/slurm.conf
  local settings=(
    ClusterName=test SlurmctldHost=localhost SlurmUser=root ProctrackType=proctrack/linuxproc
    # A requeued job waits until its credential has expired.
    "AuthInfo=socket=$work/munge.socket,cred_expire=10" SchedulerParameters=sched_interval=2
    "CommunicationParameters=NoInAddrAny,NoCtldInAddrAny" SlurmdParameters=config_overrides
    "StateSaveLocation=$work" "SlurmdSpoolDir=$work/%n" "TmpFS=$work/%n"
    "SlurmctldLogFile=$work/controller.log" "SlurmctldPidFile=$work/controller.pid"
    "SlurmdLogFile=$work/%n.log" "SlurmdPidFile=$work/%n.pid"
    "NodeName=node[1-2] NodeHostname=localhost,localhost NodeAddr=127.0.0.1,127.0.0.1 Port=[7101-7102] CPUs=4"
    "PartitionName=test Nodes=node[1-2] Default=YES"
  )
  printf '%s\n' "${settings[@]}" >"$SLURM_CONF"
  slurmctld
  for node in node1 node2; do mkdir "$work/$node" && slurmd -N $node; done
  within 60 both_nodes_idle
  export OMPI_MCA_{btl,oob}_tcp_if_include=lo
}

mkdir "$work/submit here"
cd "$work/submit here"
start_slurm
submit=(sbatch --parsable --ntasks-per-node=2)
script=$checkout/slurm/full_study.sh

echo "without binaries, the job stops and names the remedy"
job=$(CACM_BIN=$work "${submit[@]}" "$script")
within 60 job_is "$job" FAILED
grep -q "make build\` in $checkout" "slurm-$job.out" || fail "the remedy is missing"

echo "srun with PMIx runs a study"
job=$(SLURM_MPI_TYPE=pmix "${submit[@]}" "$script" "$checkout/jobs/smoke.toml" --seeds 1 --out smoke)
within 120 job_is "$job" COMPLETED
grep -q "on 3 workers" "slurm-$job.out" || fail "the ranks did not work together"
[[ $(cat "slurm-$job.out") != *"shared memory"* ]] || fail "the nodes' ranks collided in shared memory"

echo "plain srun is refused with the remedy"
job=$(CACM_LAUNCHER="srun --mpi=none" "${submit[@]}" "$script" "$checkout/jobs/smoke.toml" --out refused)
within 120 job_is "$job" FAILED
{ grep -q -- "--mpi=pmix" "slurm-$job.out" && [ ! -e refused ]; } || fail "the wrong launcher was not refused"

echo "a study that is warned of its time limit requeues and completes"
# Until the gate opens, the last seed never ends, so the first run is certain to be cut short.
cat >gated.sh <<SOLVER
[ "\$2" != 9 ] || [ -e gate ] || sleep 600
exec python3 "$checkout/examples/solver.py" "\$1" "\$2"
SOLVER
cat >study.toml <<STUDY
seeds = 9
[[run]]
method = "command"
command = ["sh", "gated.sh", "{instance}", "{seed}"]
time_limit = "20m"
instances = ["$checkout/examples/bicycle"]
STUDY
job=$("${submit[@]}" --time=5 --signal=B:USR1@255 "$script" study.toml)
within 180 grep -qs requeueing "slurm-$job.out"
touch gate
within 180 job_is "$job" COMPLETED
grep -q "8 already done, 1 to run" "slurm-$job.out" || fail "the second run did not resume"
[[ $(scontrol show job "$job") == *Restarts=1*NumNodes=2* ]] || fail "the job did not restart once on two nodes"
[ -s results/study/report/index.html ] || fail "there is no report"
echo "the Slurm test passed"

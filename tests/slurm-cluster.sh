# shellcheck shell=bash
# Source this in namespaces of its own, with `work` set, to get a real Slurm on this machine.
# Its partitions stand for clusters of different shapes, with more CPUs than the machine has.
: "${work:?}"

# Name, nodes, and CPUs a node. The first is the default, and the size of the others matters to the tests.
partitions=("roomy 2 32" "1x4 1 4" "4x2 4 2" "2x64 2 64" "3x3 3 3")

# within SECONDS TEST...
within() {
  local deadline=$((SECONDS + $1))
  until "${@:2}"; do
    [ $SECONDS -lt $deadline ] || { echo "this never held: ${*:2}" >&2 && return 1; }
    sleep 0.5
  done
}

all_nodes_idle() { [ "$(sinfo -h -N -t idle 2>/dev/null | wc -l)" = "$1" ]; }

start_slurm() {
  chmod a+rx "$work"
  ip link set lo up
  # Slurm resolves names only on a machine that has a second address.
  ip address add 127.0.0.9/8 dev lo
  # The daemons of Open MPI 5 refuse loopback, so they get a link that leads nowhere. No other test needs it.
  { ip link add near type veth peer name far && ip address add 192.0.2.1/24 dev near &&
    ip link set near up && ip link set far up; } 2>/dev/null || true
  mungekey -c -k "$work/munge.key"
  munged -f -S "$work/munge.socket" --key-file "$work/munge.key" --log-file "$work/munge.log" \
    --pid-file "$work/munge.pid" --seed-file "$work/munge.seed"
  export SLURM_CONF=$work/slurm.conf
  local settings=(
    ClusterName=test SlurmctldHost=localhost SlurmUser=root ProctrackType=proctrack/linuxproc
    # A requeued job waits until its credential has expired.
    "AuthInfo=socket=$work/munge.socket,cred_expire=10" "SchedulerParameters=sched_interval=2,bf_interval=2"
    "CommunicationParameters=NoInAddrAny,NoCtldInAddrAny" SlurmdParameters=config_overrides
    SelectType=select/cons_tres SelectTypeParameters=CR_CPU MessageTimeout=30
    # With these two, an interactive shell hands the most variables down to what it starts.
    LaunchParameters=use_interactive_step MpiDefault=pmi2
    "StateSaveLocation=$work" "SlurmdSpoolDir=$work/%n" "TmpFS=$work/%n"
    "SlurmctldLogFile=$work/controller.log" "SlurmctldPidFile=$work/controller.pid"
    "SlurmdLogFile=$work/%n.log" "SlurmdPidFile=$work/%n.pid"
  )
  local partition name size cpus count=0 default=YES node
  for partition in "${partitions[@]}"; do
    read -r name size cpus <<<"$partition"
    settings+=("PartitionName=$name Nodes=node[$((count + 1))-$((count + size))] Default=$default")
    for _ in $(seq "$size"); do
      count=$((count + 1)) default=NO
      settings+=("NodeName=node$count NodeHostname=localhost NodeAddr=127.0.0.1 Port=$((7100 + count)) CPUs=$cpus")
    done
  done
  printf '%s\n' "${settings[@]}" >"$SLURM_CONF"
  slurmctld
  for node in $(seq -f node%g $count); do mkdir "$work/$node" && slurmd -N "$node"; done
  within 60 all_nodes_idle $count

  # Ranks of different nodes would meet in the same shared memory, since the nodes have one host name.
  export OMPI_MCA_btl=self,tcp OMPI_MCA_{btl,oob}_tcp_if_include=lo
  # The CPUs are not real, so a waiting rank must give way.
  export OMPI_MCA_mpi_yield_when_idle=1
}

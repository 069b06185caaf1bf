# shellcheck shell=bash
# Source this in namespaces of its own, with `work` set, to get a real Slurm on this machine.
# Its partitions stand for clusters of different shapes, with more CPUs than the machine has.
: "${work:?}"

# Name, nodes, the nodes' settings and the partition's. The first is the default.
partitions=(
  "roomy 2 CPUs=32" "1x4 1 CPUs=4" "4x2 4 CPUs=2" "2x64 2 CPUs=64" "3x3 3 CPUs=3"
  "memory 2 CPUs=8,RealMemory=16000" "threads 2 CPUs=8,Sockets=1,CoresPerSocket=4,ThreadsPerCore=2"
  "short 2 CPUs=2 MaxTime=30" "pairs 2 CPUs=2" "queue 1 CPUs=3"
)

# within SECONDS TEST...
within() {
  local deadline=$((SECONDS + $1))
  until "${@:2}"; do
    [ $SECONDS -lt $deadline ] || { echo "this never held: ${*:2}" >&2 && return 1; }
    sleep 0.5
  done
}

all_nodes_idle() { [ "$(sinfo -h -N -t idle 2>/dev/null | wc -l)" = "$1" ]; }
listens() { [ -n "$(ss -Hltn "sport = $1")" ]; }

start_network() {
  ip link set lo up
  # Slurm resolves names only on a machine that has a second address.
  ip address add 127.0.0.9/8 dev lo
  # The daemons of Open MPI 5 refuse loopback, so they get a link that leads nowhere. No other test needs it.
  { ip link add near type veth peer name far && ip address add 192.0.2.1/24 dev near &&
    ip link set near up && ip link set far up; } 2>/dev/null || true
}

# Starts slurmdbd and its MariaDB, which Slurm needs to enforce the limits of a QOS or an account.
start_accounting() {
  local options=(--no-defaults --user=root --datadir="$work/database" --tmpdir="$work")
  mariadb-install-db "${options[@]}" --force >"$work/database.log" 2>&1
  # A folder is a database. slurmdbd would make it, but some versions of MariaDB's library then fail every query.
  mkdir "$work/database/slurm_acct_db"
  mariadbd "${options[@]}" --socket="$work/database.socket" \
    --bind-address=127.0.0.1 --skip-grant-tables --innodb-flush-log-at-trx-commit=0 2>>"$work/database.log" &
  within 120 listens 3306
  printf '%s\n' DbdHost=localhost SlurmUser=root "AuthInfo=socket=$work/munge.socket" \
    StorageType=accounting_storage/mysql StorageHost=127.0.0.1 StorageUser=root \
    "LogFile=$work/slurmdbd.log" "PidFile=$work/slurmdbd.pid" >"$work/slurmdbd.conf"
  chmod 600 "$work/slurmdbd.conf"
  printf '%s\n' AccountingStorageType=accounting_storage/slurmdbd AccountingStorageEnforce=limits,qos,safe \
    "AccountingStoragePass=$work/munge.socket" >>"$SLURM_CONF"
  slurmdbd
  within 120 listens 6819
  within 120 sacctmgr -iQ add cluster test >/dev/null
}

# start_slurm [accounting]
start_slurm() {
  chmod a+rx "$work"
  start_network
  mungekey -c -k "$work/munge.key"
  munged -f -S "$work/munge.socket" --key-file "$work/munge.key" --log-file "$work/munge.log" \
    --pid-file "$work/munge.pid" --seed-file "$work/munge.seed"
  export SLURM_CONF=$work/slurm.conf
  local settings=(
    ClusterName=test SlurmctldHost=localhost SlurmUser=root ProctrackType=proctrack/linuxproc
    # A requeued job waits until its credential has expired.
    "AuthInfo=socket=$work/munge.socket,cred_expire=10" "SchedulerParameters=sched_interval=2,bf_interval=2"
    "CommunicationParameters=NoInAddrAny,NoCtldInAddrAny" SlurmdParameters=config_overrides
    SelectType=select/cons_tres SelectTypeParameters=CR_Core_Memory MessageTimeout=30 TaskPlugin=task/affinity
    # scontrol prints this as 1.50G, which sbatch does not read.
    DefMemPerCPU=1536 "NodeName=DEFAULT RealMemory=200000"
    # With these two, an interactive shell hands the most variables down to what it starts.
    LaunchParameters=use_interactive_step MpiDefault=pmi2
    "StateSaveLocation=$work" "SlurmdSpoolDir=$work/%n" "TmpFS=$work/%n"
    "SlurmctldLogFile=$work/controller.log" "SlurmctldPidFile=$work/controller.pid"
    "SlurmdLogFile=$work/%n.log" "SlurmdPidFile=$work/%n.pid"
  )
  local partition name size shape terms count=0 default=YES node
  for partition in "${partitions[@]}"; do
    read -r name size shape terms <<<"$partition"
    settings+=("PartitionName=$name Nodes=node[$((count + 1))-$((count + size))] Default=$default $terms")
    for _ in $(seq "$size"); do
      count=$((count + 1)) default=NO
      settings+=("NodeName=node$count NodeHostname=localhost NodeAddr=127.0.0.1 Port=$((7100 + count)) ${shape//,/ }")
    done
  done
  printf '%s\n' "${settings[@]}" >"$SLURM_CONF"
  [ $# = 0 ] || start_accounting
  slurmctld
  for node in $(seq -f node%g $count); do mkdir "$work/$node" && slurmd -N "$node"; done
  within 120 all_nodes_idle $count

  # Ranks of different nodes would meet in the same shared memory, since the nodes have one host name.
  export OMPI_MCA_btl=self,tcp OMPI_MCA_{btl,oob}_tcp_if_include=lo
  # Slurm says how many ranks a node takes. With leave to oversubscribe, Open MPI 5 would put them all on the first.
  unset OMPI_MCA_rmaps_base_oversubscribe PRTE_MCA_rmaps_default_mapping_policy
  # The CPUs are not real, so a waiting rank must give way.
  export OMPI_MCA_mpi_yield_when_idle=1
}

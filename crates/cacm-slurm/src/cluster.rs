//! The cluster's settings, and what the nodes of a job's partition could give it.

use std::collections::HashSet;

use anyhow::{Context, Result};

use crate::job::{Job, Memory};
use crate::slurm::Slurm;
use crate::text::{Fields, node_names};

/// The output of `scontrol show config`.
pub struct Settings(String);

impl Settings {
    pub fn read(slurm: &dyn Slurm) -> Result<Settings> {
        Ok(Settings(slurm.show(&["config"])?))
    }

    pub fn get(&self, key: &str) -> &str {
        let mut pairs = self.0.lines().filter_map(|line| line.split_once('='));
        pairs.find(|(name, _)| name.trim() == key).map_or("", |(_, value)| value.trim())
    }

    /// The seconds for which Slurm holds a requeued job back: by default, until its credential has expired.
    pub fn requeue_wait(&self) -> u64 {
        let option = |key, name| Fields::of_list(self.get(key)).number(name);
        option("SchedulerParameters", "requeue_delay").or(option("AuthInfo", "cred_expire")).unwrap_or(120)
    }
}

/// What one node could give the job. All amounts are CPUs as Slurm counts them, so hyperthreads count.
#[derive(Clone, Debug)]
pub struct Node {
    /// What the job holds here.
    pub held: u64,
    /// What it could have now, with the memory that goes with it. This includes what it holds.
    pub free: u64,
    /// What it could have if no other job ran.
    pub capacity: u64,
    /// What Slurm hands out in one piece: a core, a socket or the node.
    pub piece: u64,
    /// What it costs to ask for one more task.
    pub per_task: u64,
    /// What it costs to ask for one more CPU in a task.
    pub per_thread: u64,
}

/// A node in one of these states takes no new job. Newer versions of Slurm may add others, which sbatch then refuses.
const UNUSABLE: [&str; 9] =
    ["DOWN", "DRAIN", "FAIL", "FUTURE", "INVAL", "MAINT", "NOT_RESPONDING", "REBOOT", "UNKNOWN"];

pub fn read_partition(slurm: &dyn Slurm, job: &Job) -> Result<Fields> {
    let name = job.text("Partition");
    let mut partitions = records(&slurm.show(&["partition", name, "--oneliner"])?).into_iter();
    partitions
        .find(|partition| partition.get("PartitionName") == Some(name))
        .context("scontrol does not show the partition")
}

/// The nodes that the job may use.
pub fn read_nodes(
    slurm: &dyn Slurm,
    job: &Job,
    partition: &Fields,
    settings: &Settings,
) -> Result<Vec<Node>> {
    let members = partition.get("Nodes").context("scontrol shows no nodes in the partition")?;
    let [members_by_name, excluded] =
        [members, job.text("ExcNodeList")].map(|list| HashSet::<String>::from_iter(node_names(list)));
    let is_allowed = |node: &&Fields| {
        let name = node.get("NodeName").unwrap_or_default().to_owned();
        let state = node.get("State").unwrap_or("UNKNOWN");
        // A job with a reservation keeps to it, and the others keep out.
        let fits_reservation = state.contains("RESERVED") == job.record.get("Reservation").is_some();
        job.node_names.contains(&name)
            || (members_by_name.contains(&name)
                && !excluded.contains(&name)
                && job.record.get("ReqNodeList").is_none()
                && fits_reservation
                && !UNUSABLE.iter().any(|word| state.contains(word)))
    };
    let nodes = records(&slurm.show(&["node", members, "--oneliner"])?);
    nodes.iter().filter(is_allowed).map(|node| Node::new(node, job, partition, settings)).collect()
}

fn records(text: &str) -> Vec<Fields> {
    text.lines().map(Fields::new).collect()
}

impl Node {
    fn new(node: &Fields, job: &Job, partition: &Fields, settings: &Settings) -> Result<Node> {
        let all_cpus = node.required("CPUTot")?;
        // Some cores and memory may be set aside for the system.
        let cpus = node.number("CPUEfctv").unwrap_or(all_cpus).max(1);
        let memory = node.required("RealMemory")?.saturating_sub(node.number("MemSpecLimit").unwrap_or(0));
        let socket = (all_cpus / node.required("Sockets")?.max(1)).max(1);
        let core = (socket / node.required("CoresPerSocket")?.max(1)).max(1);

        let unit = partition.get("SelectTypeParameters").unwrap_or(settings.get("SelectTypeParameters"));
        let is_whole = job.holds_whole_nodes() || settings.get("SelectType") == "select/linear";
        let piece = match unit.contains("SOCKET") {
            _ if is_whole => cpus,
            true => socket,
            false => core,
        };
        let per_thread = if job.has_one_thread_a_core() { core } else { 1 };
        let is_one_task_a_core =
            job.has_one_task_a_core() || settings.get("SelectTypeParameters").contains("ONE_TASK_PER_CORE");

        let is_own = job.node_names.iter().any(|name| Some(name.as_str()) == node.get("NodeName"));
        let own_share = |resource| if is_own { job.held(resource) / job.nodes } else { 0 };
        let beside = |other_cpus: u64, other_memory: u64| {
            let memory = memory.saturating_sub(other_memory);
            let by_memory = match job.memory() {
                Memory::PerCpu(amount) => {
                    memory.min(partition.number("MaxMemPerNode").unwrap_or(memory)) / amount * per_thread
                }
                Memory::PerNode(amount) if amount <= memory => cpus,
                Memory::PerNode(_) => 0,
            };
            let by_cpus =
                cpus.min(partition.number("MaxCPUsPerNode").unwrap_or(cpus)).saturating_sub(other_cpus);
            (by_cpus.min(by_memory) / piece * piece).max(own_share("cpu"))
        };
        let other_cpus = node.required("CPUAlloc")?.saturating_sub(own_share("cpu"));
        let other_memory = node.required("AllocMem")?.saturating_sub(own_share("mem"));
        // The scheduler keeps such a node free for a job that waits.
        let is_promised = node.get("State").is_some_and(|state| state.contains("PLANNED"));
        Ok(Node {
            held: own_share("cpu"),
            free: beside(if is_promised { cpus } else { other_cpus }, other_memory),
            capacity: beside(0, 0),
            piece,
            per_task: if is_one_task_a_core { core } else { per_thread },
            per_thread,
        })
    }
}

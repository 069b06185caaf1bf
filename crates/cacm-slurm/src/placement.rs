//! The largest size that fits some nodes and some limits.

use std::cmp::Reverse;
use std::fmt::{self, Display};

use crate::cluster::Node;
use crate::job::{Job, Memory};
use crate::limits::{Limit, Unit, tightest};

/// How the harness uses its CPUs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    /// One task with many CPUs. On one node this does better than ranks, of which one only schedules.
    Threads,
    Ranks,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Size {
    pub style: Style,
    /// The number of threads or ranks.
    pub count: u64,
    /// The CPUs that Slurm will charge for them.
    pub cpus: u64,
    /// How many of the threads or ranks need CPUs that the job does not hold, and that another job could start on now.
    pub new: u64,
    /// The nodes that it needs as the cluster stands, and the least and the most that it asks for.
    pub nodes: u64,
    pub node_range: (u64, u64),
}

impl Size {
    /// What the job has.
    pub fn of(job: &Job, style: Style) -> Size {
        Size {
            style,
            count: job.cpus,
            cpus: job.cpus,
            new: 0,
            nodes: job.nodes,
            node_range: (job.nodes, job.nodes),
        }
    }

    /// The largest size with at most so many workers. `offer` says what a node gives.
    pub fn largest(
        job: &Job,
        nodes: &[Node],
        offer: fn(&Node) -> u64,
        limits: &[Limit],
        style: Style,
        workers: u64,
    ) -> Size {
        let [most_cpus, most_per_node] = [Unit::Cpus, Unit::CpusPerNode].map(|unit| tightest(limits, unit));
        let (most_nodes, wanted) = match style {
            Style::Threads => (1, workers),
            Style::Ranks => (tightest(limits, Unit::Nodes).max(job.nodes), workers + 1),
        };
        let mut nodes: Vec<&Node> = nodes.iter().collect();
        nodes.sort_by_key(|node| Reverse((offer(node).min(most_per_node), node.held)));

        let mut size = Size { style, count: 0, cpus: 0, new: 0, nodes: 0, node_range: (0, 0) };
        for node in &nodes {
            let cost = if style == Style::Threads { node.per_thread } else { node.per_task };
            let needed = ((wanted - size.count) * cost).next_multiple_of(node.piece);
            let cpus = offer(node).min(most_per_node).min(most_cpus - size.cpus).min(needed) / node.piece
                * node.piece;
            if cpus < cost || size.nodes == most_nodes {
                continue;
            }
            let count = (cpus / cost).min(wanted - size.count);
            // The job's memory may keep every other job off its nodes.
            let is_closed = node.held > 0 && matches!(job.memory(), Memory::PerNode(_));
            size.new += if is_closed { 0 } else { count.saturating_sub(node.held / cost) };
            (size.count, size.cpus, size.nodes) = (size.count + count, size.cpus + cpus, size.nodes + 1);
        }
        // A range lets the job start although other jobs have come in the meantime. But Slurm would then be free
        // to pack it past a limit for each node, or to give it more whole nodes than it may have CPUs.
        let is_exact = most_per_node < size.cpus || job.holds_whole_nodes() || job.nodes > 1;
        size.nodes = size.nodes.max(job.nodes);
        size.node_range = match is_exact {
            true => (size.nodes, size.nodes),
            false => (1, most_nodes.min(size.count).min(nodes.len() as u64).max(1)),
        };
        size
    }

    pub fn workers(&self) -> u64 {
        match self.style {
            Style::Threads => self.count,
            Style::Ranks => self.count.saturating_sub(1).max(1),
        }
    }

    /// The flags that ask sbatch for this size.
    pub fn flags(&self) -> Vec<String> {
        let ((least, most), count) = (self.node_range, self.count);
        let flag = if self.style == Style::Threads { "cpus-per-task" } else { "ntasks" };
        vec!["--use-min-nodes".to_owned(), format!("--nodes={least}-{most}"), format!("--{flag}={count}")]
    }

    /// The arguments of `scontrol update` that give a queued job this size.
    pub fn update(&self) -> Vec<String> {
        let ((least, most), count) = (self.node_range, self.count);
        // From Slurm 23.02 on, one number of nodes is the most as well as the least.
        let mut arguments = vec![format!("NumNodes={least}-{most}"), format!("NumCPUs={count}")];
        arguments.extend(match self.style {
            // Without MinCPUsNode, Slurm 24.11 starts the task on one CPU.
            Style::Threads => {
                vec!["NumTasks=1".to_owned(), format!("CPUsPerTask={count}"), format!("MinCPUsNode={count}")]
            }
            Style::Ranks => vec![format!("NumTasks={count}")],
        });
        arguments
    }
}

impl Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = if self.style == Style::Threads { "threads" } else { "ranks" };
        write!(f, "{} {kind} on {} node{}", self.count, self.nodes, if self.nodes == 1 { "" } else { "s" })
    }
}

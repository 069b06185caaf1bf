//! Notices ranks that must take turns on their CPUs. A study then runs many times slower, and nothing else shows it.

use std::collections::{BTreeMap, BTreeSet};

use rustix::thread::{CpuSet, sched_getaffinity};
use serde::{Deserialize, Serialize};

/// Where a rank may run.
#[derive(Debug, Serialize, Deserialize)]
pub struct Binding {
    node: String,
    cpus: BTreeSet<usize>,
    /// Whether those are all the CPUs of the machine.
    has_all: bool,
}

impl Binding {
    pub fn of_this_process() -> Binding {
        let mask = sched_getaffinity(None).unwrap_or_default();
        let cpus: BTreeSet<usize> = (0..CpuSet::MAX_CPU).filter(|&cpu| mask.is_set(cpu)).collect();
        // The file has a line for each CPU, and one for their sum.
        let statistics = std::fs::read_to_string("/proc/stat").unwrap_or_default();
        let has_all = cpus.len() + 1 >= statistics.lines().filter(|line| line.starts_with("cpu")).count();
        // One machine may play several of Slurm's nodes.
        let (host, slurms_name) = (crate::host(), std::env::var("SLURMD_NODENAME").ok());
        let alias = slurms_name.filter(|name| !host.starts_with(name)).map(|name| format!(" ({name})"));
        Binding { node: host + &alias.unwrap_or_default(), cpus, has_all }
    }
}

/// The warning, if some ranks of a node have fewer CPUs between them than they are. Rank 0 comes first.
pub fn warning(ranks: &[Binding]) -> Option<String> {
    let mut nodes: BTreeMap<&str, Vec<&Binding>> = BTreeMap::new();
    for (rank, binding) in ranks.iter().enumerate() {
        // Rank 0 only schedules, so one rank more than a whole machine has CPUs is a good use of it.
        if !(binding.cpus.is_empty() || rank == 0 && binding.has_all) {
            nodes.entry(&binding.node).or_default().push(binding);
        }
    }
    let crowded: Vec<_> = nodes.iter().filter_map(|(node, ranks)| Some((node, crowd(ranks)?))).collect();
    let (node, (count, cpus)) = crowded.first()?;
    let others = match crowded.len() {
        1 => String::new(),
        nodes => format!(", and {nodes} nodes in all are crowded"),
    };
    Some(format!(
        "{count} ranks on {node} are confined to {cpus} CPU{}{others}, so they take turns and their times are too long; \
         start fewer ranks, or loosen the binding (`--bind-to none`, and under Slurm unset SLURM_CPUS_PER_TASK and \
         SRUN_CPUS_PER_TASK before mpirun)",
        if *cpus == 1 { "" } else { "s" }
    ))
}

/// Ranks that outnumber their CPUs, and those CPUs, as counts. It tries the CPUs of all ranks together, and those of each.
fn crowd(ranks: &[&Binding]) -> Option<(usize, usize)> {
    let together: BTreeSet<usize> = ranks.iter().flat_map(|rank| &rank.cpus).copied().collect();
    let distinct: BTreeSet<_> = ranks.iter().map(|rank| &rank.cpus).collect();
    let within =
        |cpus: &BTreeSet<usize>| (ranks.iter().filter(|rank| rank.cpus.is_subset(cpus)).count(), cpus.len());
    [&together].into_iter().chain(distinct).map(within).find(|(count, cpus)| count > cpus)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_are_crowded_if_they_outnumber_their_cpus() {
        // A rank is its node's letter and its CPUs' digits. A machine has four CPUs.
        let cases = [
            ("a0 a1 b0 b1", None),
            ("a01 a01", None),
            ("a0123 a0123 a0123 a0123 a0123", None),
            ("a0123 a0123 a0123 a0123 a0123 a0123", Some("5 ranks on a are confined to 4 CPUs,")),
            ("a0 a0", Some("2 ranks on a are confined to 1 CPU,")),
            ("a0 a1 b2 b2 c0 c0", Some("2 ranks on b are confined to 1 CPU, and 2 nodes")),
            ("a01 a12 a02 a01", Some("4 ranks on a are confined to 3 CPUs,")),
            ("a123 a0 a0", Some("2 ranks on a are confined to 1 CPU,")),
        ];
        for (ranks, expected) in cases {
            let binding = |word: &str| Binding {
                node: word[..1].to_owned(),
                cpus: word[1..].bytes().map(usize::from).collect(),
                has_all: word.len() == 5,
            };
            let warning = warning(&ranks.split(' ').map(binding).collect::<Vec<_>>());
            assert_eq!(
                warning.as_deref().map(|text| &text[..expected.map_or(0, str::len)]),
                expected,
                "{ranks}"
            );
        }
    }
}

//! The limits on a job's size, from its partition, its QOS, the partition's QOS, and its account with those above it.
//!
//! Slurm accepts a job that breaks one, and lets it wait for ever. Only `scontrol show assoc_mgr` lists them all.

use anyhow::{Result, ensure};

use crate::cluster::Settings;
use crate::job::{Job, Memory};
use crate::slurm::Slurm;
use crate::text::{Fields, seconds};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    Cpus,
    Nodes,
    CpusPerNode,
    /// Of the time limit.
    Minutes,
}

/// The most that the job may have of something.
#[derive(Clone, Debug)]
pub struct Limit {
    pub unit: Unit,
    pub most: u64,
    /// Why, as a clause for the job's log.
    pub reason: String,
}

impl Limit {
    pub fn new(unit: Unit, most: u64, reason: impl Into<String>) -> Limit {
        Limit { unit, most, reason: reason.into() }
    }
}

/// The least of the limits in this unit.
pub fn tightest(limits: &[Limit], unit: Unit) -> u64 {
    limits.iter().filter(|limit| limit.unit == unit).map(|limit| limit.most).min().unwrap_or(u64::MAX)
}

pub fn read(slurm: &dyn Slurm, job: &Job, partition: &Fields, settings: &Settings) -> Result<Vec<Limit>> {
    let mut limits = Vec::new();
    if let Some(most) = partition.number("MaxNodes") {
        limits.push(Limit::new(Unit::Nodes, most, format!("the partition has MaxNodes={most}")));
    }
    let most_minutes = partition.get("MaxTime").and_then(seconds).map(|seconds| seconds / 60);
    limits.extend(most_minutes.map(|most| Limit::new(Unit::Minutes, most, "the partition has a MaxTime")));
    let enforced = settings.get("AccountingStorageEnforce");
    if !enforced.contains("limits") {
        return Ok(limits);
    }
    let text = slurm.show(&["assoc_mgr", "flags=assoc,qos", &format!("users={}", job.user().0)])?;
    let records = records(&text, job);
    let mut holders = Vec::new();
    for name in [partition.get("QoS"), job.record.get("QOS")].into_iter().flatten() {
        let record = records.iter().find(|record| record.get("QOS").map(without_number) == Some(name));
        holders.extend(record.map(|record| (format!("the QOS {name}"), record)));
    }
    let qos_count = holders.len();
    let (associations, is_whole) = associations(&records, job);
    ensure!(
        !associations.is_empty(),
        "scontrol does not show the limits of the account {}",
        job.text("Account")
    );
    if !is_whole {
        limits.push(Limit::new(Unit::Nodes, job.nodes, "the limits of the accounts above yours are hidden"));
    }
    holders.extend(associations);

    // A limit for each job overrides the same limit of the accounts after it.
    let mut overridden = Vec::new();
    for (position, (holder, record)) in holders.iter().enumerate() {
        let most_minutes = record.number("MaxWallPJ").filter(|&most| most > 0);
        limits.extend(
            most_minutes.map(|most| Limit::new(Unit::Minutes, most, format!("{holder} has a MaxWall"))),
        );
        // Without `safe`, Slurm starts a job even if its time limit exceeds the account's budget.
        let is_limit = |key: &str| {
            key.contains("TRES")
                && !key.starts_with("Min")
                && (key != "GrpTRESMins" || enforced.contains("safe"))
        };
        for (key, list) in record.iter().filter(|(key, _)| is_limit(key)) {
            let amounts = Fields::of_list(list);
            for (resource, amount) in amounts.iter() {
                let Some(limit) = limit(job, partition, record, key, resource) else { continue };
                let name = (key.to_owned(), resource.to_owned());
                if position >= qos_count && key.starts_with("Max") && overridden.contains(&name) {
                    continue;
                }
                overridden.push(name);
                let hint = if key.contains("Mins") { " (a shorter --time allows more)" } else { "" };
                let reason =
                    format!("{holder} has {}={resource}={}{hint}", full_name(key), without_number(amount));
                limits.push(Limit::new(limit.0, limit.1, reason));
            }
        }
    }
    Ok(limits)
}

/// The records of associations and QOS. A QOS lists each account and user, and keeps only the job's.
fn records(text: &str, job: &Job) -> Vec<Fields> {
    let (mut records, mut own_names, mut is_own) = (Vec::<String>::new(), Vec::new(), true);
    for line in text.lines() {
        match line.trim() {
            _ if line.starts_with("ClusterName=") || line.starts_with("QOS=") => {
                records.push(line.to_owned());
                is_own = true;
            }
            "Account Limits" => own_names = vec![job.text("Account")],
            // Slurm 22.05 gives a user's number, and 24.11 the name with the number.
            "User Limits" => own_names = vec![job.user().1, job.text("UserId")],
            name if !name.contains('=') => is_own = own_names.contains(&name),
            _ => records.last_mut().filter(|_| is_own).into_iter().for_each(|record| record.push_str(line)),
        }
    }
    records.iter().map(|record| Fields::new(record)).collect()
}

/// The user's association and the accounts above it, each with its name, and whether they reach up to the root.
fn associations<'a>(records: &'a [Fields], job: &Job) -> (Vec<(String, &'a Fields)>, bool) {
    let find = |account, user, partition| {
        records.iter().find(|record| {
            record.get("Account") == Some(account)
                && record.get("UserName") == user
                && record.get("Partition") == partition
        })
    };
    let (mut account, user) = (job.text("Account"), job.record.get("UserId"));
    let own = find(account, user, job.record.get("Partition")).or(find(account, user, None));
    let mut chain =
        Vec::from_iter(own.map(|record| (format!("your share of the account {account}"), record)));
    while let Some(record) = find(account, None, None).filter(|_| chain.len() <= records.len()) {
        chain.push((format!("the account {account}"), record));
        match record.get("ParentAccount") {
            Some(parent) => account = without_number(parent),
            None => return (chain, true),
        }
    }
    (chain, false)
}

/// What a limit such as `GrpTRES=mem=20480(1536)` leaves the job, if it is set. The brackets hold what is in use.
fn limit(job: &Job, partition: &Fields, record: &Fields, key: &str, resource: &str) -> Option<(Unit, u64)> {
    let entry = |key, resource| {
        let list = Fields::of_list(record.get(key)?);
        let (most, used) = list
            .get(resource)
            .map(|text| text.trim_end_matches(')').split_once('(').unwrap_or((text, "0")))?;
        Some((most.parse::<u64>().ok(), used.parse::<u64>().ok()?))
    };
    let (most, used) = entry(key, resource)?;
    let [minutes, next_minutes] = match key.contains("Mins") {
        true => [job.minutes(), job.next_limit.unwrap_or(job.minutes())],
        false => [1, 1],
    };
    let own = job.held(resource) * minutes;
    let used_by_others = match (key, resource) {
        // This is a budget. What is spent stays spent, and what running jobs may yet spend is set aside.
        ("GrpTRESMins", _) => {
            used + entry("GrpTRESRunMins", resource).map_or(0, |(_, running)| running.saturating_sub(own))
        }
        // A node counts once, so the job's nodes stay in use if other jobs share them.
        (_, "node") if entry(key, "cpu").is_some_and(|(_, cpus)| cpus > job.cpus * minutes) => used,
        _ => used.saturating_sub(own),
    };
    let room = most?.saturating_sub(used_by_others) / next_minutes;

    let (unit, most) = match (resource, job.memory()) {
        ("cpu", _) => (Unit::Cpus, room),
        ("node", _) => (Unit::Nodes, room),
        ("mem", Memory::PerCpu(amount)) => (Unit::Cpus, room / amount),
        ("mem", Memory::PerNode(amount)) => (Unit::Nodes, room.checked_div(amount)?),
        ("billing", _) if partition.get("TRESBillingWeights").is_none() => (Unit::Cpus, room),
        // Slurm rounds the job's bill down, so one more is a safe guess at the price of its CPUs.
        ("billing", _) => (Unit::Cpus, room * job.cpus / (job.held("billing") + 1)),
        _ => return None,
    };
    match (key, unit) {
        ("MaxTRESPN", Unit::Cpus) => Some((Unit::CpusPerNode, most)),
        ("MaxTRESPN", _) => None,
        _ => Some((unit, most)),
    }
}

/// `faculty` of `faculty(3)`.
fn without_number(text: &str) -> &str {
    text.split_once('(').map_or(text, |(start, _)| start)
}

/// A limit's name as sacctmgr and Slurm's manual write it.
fn full_name(key: &str) -> String {
    let endings = [("PJ", "PerJob"), ("PU", "PerUser"), ("PA", "PerAccount"), ("PN", "PerNode")];
    let spelt_out =
        endings.iter().find_map(|(short, long)| Some(format!("{}{long}", key.strip_suffix(short)?)));
    spelt_out.unwrap_or(key.to_owned())
}

//! Which rows are of one job, and which of those counts.
//!
//! A job is an instance with its owners, a method with its revision, parameters and budget, and a
//! seed. That is what its `key` hashes, but a file may have lost that column.

use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};

use cacm_results::Row;

use super::namesakes::Sighting;
use super::owners::{Listings, Owners, Task};

/// Where a row stands, and the cost that it has unless its job failed.
#[derive(Clone, Copy)]
pub struct Reported {
    /// The place in the list of inputs.
    pub file: usize,
    /// From 1.
    pub row: usize,
    pub cost: Option<f64>,
}

/// What the first reading keeps.
#[derive(Default)]
pub struct Survey {
    /// A number for each method with its revision, parameters and budget.
    methods: HashMap<(String, u32, String, u64), u32>,
    listings: Listings,
    /// By fingerprint, for the rows of a file that has lost the column.
    lead_times: HashMap<String, u32>,
    /// One for each listing.
    sightings: Vec<Sighting>,
    rows: Vec<RowSummary>,
}

struct RowSummary {
    listing: usize,
    task: Task,
    reported: Reported,
    /// A hash of each of the [`COMPARED`] columns that the row has.
    hashes: [Option<u32>; 3],
    /// How many of the columns that a row may lack it has.
    fullness: usize,
}

/// The columns, besides the status and the cost, in which two rows of one job must agree.
const COMPARED: [&str; 3] = ["agent_costs", "agent_payments", "plan"];

/// What the first reading has found.
pub struct Verdicts {
    ownerships: Owners,
    sightings: Vec<Sighting>,
    lead_times: HashMap<String, u32>,
    rows: Vec<RowSummary>,
    /// By ownership and task.
    jobs: HashMap<(usize, Task), JobRows>,
}

/// What the rows of one job come to.
struct JobRows {
    /// The index of the row that counts.
    counted: usize,
    /// Whether any of its rows has the equal split, and the files' split.
    splits: [bool; 2],
}

#[derive(Clone, Copy)]
pub enum Verdict {
    Counts,
    Repeats,
    /// It differs from the row that counts, in this column.
    Contradicts(Reported, &'static str),
}

impl Survey {
    pub fn enter(&mut self, row: &Row, reported: Reported) {
        let next = self.methods.len() as u32;
        let method = (row.method.clone(), row.revision, row.parameters.clone(), row.budget);
        let task = Task { method: *self.methods.entry(method).or_insert(next), seed: row.seed };
        let listing =
            self.listings.enter(reported.file, row, task, (!row.key.is_empty()).then(|| hash(&row.key)));
        if listing == self.sightings.len() {
            self.sightings.push(Sighting::of(row, reported.file, reported.row));
        }
        if let Some(lead_time) = row.lead_time {
            self.lead_times.insert(row.fingerprint.clone(), lead_time);
        }
        let amounts = |amounts: &[f64]| {
            let bits: Vec<u64> = amounts.iter().map(|amount| (amount + 0.0).to_bits()).collect();
            (!bits.is_empty()).then(|| hash(bits) as u32)
        };
        let plan = row.plan.as_ref().map(|plan| hash(plan) as u32);
        let lacks = [
            row.ownership.is_none(),
            row.agent_costs.is_empty(),
            row.agent_payments.is_empty(),
            row.trace_cost.is_empty(),
            row.host.is_empty(),
            row.seconds == 0.0,
            row.solutions == 0,
        ];
        self.rows.push(RowSummary {
            listing,
            task,
            reported,
            hashes: [amounts(&row.agent_costs), amounts(&row.agent_payments), plan],
            fullness: lacks.iter().filter(|lacks| !**lacks).count(),
        });
    }

    /// A job's first row with a plan counts, or a later one that agrees with it and has more columns.
    /// The costs play no part in the choice, since taking the lowest would flatter a method.
    pub fn finish(self) -> Verdicts {
        let Survey { listings, lead_times, mut sightings, rows, .. } = self;
        let ownerships = listings.resolve();
        for (listing, sighting) in sightings.iter_mut().enumerate() {
            sighting.lead_time = lead_times.get(&sighting.fingerprint).copied();
            sighting.owners = ownerships.splits(listing)[1].then(|| ownerships.of(listing));
        }
        let mut jobs = HashMap::new();
        for (index, row) in rows.iter().enumerate() {
            let job = jobs.entry((ownerships.of(row.listing), row.task));
            let job = job.or_insert(JobRows { counted: index, splits: [false; 2] });
            let counted = &rows[job.counted];
            let is_first_plan = counted.reported.cost.is_none() && row.reported.cost.is_some();
            if is_first_plan || row.difference(counted).is_none() && row.fullness > counted.fullness {
                job.counted = index;
            }
            let splits = ownerships.splits(row.listing);
            job.splits = [0, 1].map(|split| job.splits[split] || splits[split]);
        }
        Verdicts { ownerships, sightings, lead_times, rows, jobs }
    }
}

impl RowSummary {
    fn difference(&self, other: &RowSummary) -> Option<&'static str> {
        let differs =
            |&place: &usize| self.hashes[place].zip(other.hashes[place]).is_some_and(|(a, b)| a != b);
        match (self.reported.cost, other.reported.cost) {
            (None, None) => None,
            (Some(own), Some(other)) if own != other => Some("cost"),
            (Some(_), Some(_)) => (0..COMPARED.len()).find(differs).map(|place| COMPARED[place]),
            _ => Some("status"),
        }
    }
}

impl Verdicts {
    /// Says what becomes of the row with this index, and adds to it what other rows know.
    pub fn judge(&self, index: usize, row: &mut Row) -> Verdict {
        let summary = &self.rows[index];
        let ownership = self.ownerships.of(summary.listing);
        let job = &self.jobs[&(ownership, summary.task)];
        row.ownership = Some(self.ownerships.name(ownership));
        row.lead_time = row.lead_time.or_else(|| self.lead_times.get(&row.fingerprint).copied());
        let splits = ["equal", "file"].into_iter().zip(job.splits).filter(|(_, is_named)| *is_named);
        row.splits.extend(splits.map(|(split, _)| split.to_owned()));
        let counted = &self.rows[job.counted];
        match summary.difference(counted) {
            _ if index == job.counted => Verdict::Counts,
            None => Verdict::Repeats,
            Some(column) => Verdict::Contradicts(counted.reported, column),
        }
    }

    /// How many jobs have a row in these files, whose places are in rising order.
    pub fn jobs_in(&self, files: &[usize]) -> usize {
        let rows = self.rows.iter().filter(|row| files.binary_search(&row.reported.file).is_ok());
        rows.map(|row| (self.ownerships.of(row.listing), row.task)).collect::<HashSet<_>>().len()
    }

    /// The listing of the row with this index.
    pub fn listing(&self, index: usize) -> usize {
        self.rows[index].listing
    }

    /// The first row of each listing.
    pub fn sightings(&self) -> &[Sighting] {
        &self.sightings
    }

    pub fn presumed_alike(&self) -> Vec<Vec<String>> {
        self.ownerships.presumed_alike.clone()
    }
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

//! How much overtime each method leaves on plants.

use super::{average, named, naming};
use crate::comparison::Comparison;
use crate::layout::{Column, Entry, Table};
use crate::stats::mean;
use crate::study::{Pick, Series, Study};

/// One series in one comparison.
pub struct Overtime {
    jobs: usize,
    /// How many of them have any overtime.
    pub jobs_with: usize,
    /// The greatest share of a job's cost that is paid for overtime, in percent.
    worst_share: f64,
}

impl Overtime {
    /// None unless the rows have the columns, which those of the paper's model never do.
    pub fn of(comparison: &Comparison, series: &Series) -> Option<Overtime> {
        let jobs = series.on(&comparison.cases).flat_map(|cell| &cell.results);
        let jobs: Vec<_> = jobs.filter_map(|job| Some((job.overtime?, job.cost))).collect();
        Some(Overtime {
            jobs: jobs.len(),
            jobs_with: jobs.iter().filter(|((time, _), _)| *time > 0.0).count(),
            worst_share: jobs.iter().map(|&((_, paid), cost)| share(paid, cost)).reduce(f64::max)?,
        })
    }
}

fn share(paid: f64, cost: f64) -> f64 {
    if cost > 0.0 { 100.0 * paid / cost } else { 0.0 }
}

/// For each instance, the overtime and its share of the cost in the jobs that give the instance's cost.
fn by_instance(pick: Pick, comparison: &Comparison, series: &Series) -> (Vec<f64>, Vec<f64>) {
    let figures = series.on(&comparison.cases).filter_map(|cell| {
        let jobs = pick.among(&cell.results).iter().map(|job| job.overtime);
        let (times, paid): (Vec<f64>, Vec<f64>) = jobs.collect::<Option<_>>()?;
        Some((mean(&times), share(mean(&paid), cell.cost)))
    });
    figures.unzip()
}

pub fn table(study: &Study, comparisons: &[Comparison]) -> Option<Table> {
    let columns = naming([
        Column::new("jobs", "all").under("Jobs"),
        Column::new("jobs_with_overtime", "with overtime").under("Jobs"),
        Column::new("overtime", "Overtime").remark("mean"),
        Column::new("share_of_cost", "mean").under("Share of the cost, %"),
        Column::new("worst_share_of_cost", "worst job").under("Share of the cost, %"),
    ]);
    let mut table = Table::new("overtime", "Overtime", columns);
    let plants = || comparisons.iter().filter(|comparison| comparison.group.key.source.is_plants());
    for comparison in plants() {
        let row = |series: &Series| {
            let Overtime { jobs, jobs_with, worst_share } = Overtime::of(comparison, series)?;
            let (times, shares) = by_instance(study.pick, comparison, series);
            let counts = [jobs, jobs_with].map(Entry::count);
            let figures = [average(&times, 2), average(&shares, 2), Entry::number(worst_share, 2)];
            Some(named(&comparison.name, series, counts.into_iter().chain(figures)))
        };
        table.section(&comparison.name, comparison.measured().filter_map(row).collect());
    }
    table.explain_labels(plants().flat_map(|comparison| comparison.measured()));
    let subject = "Time above capacity, summed over resources and periods in the unit of each instance's file, and \
                   what is paid for it. That is part of every cost and gap. Means are over instances.";
    table.captioned(&[subject, &study.pick.describe(plants().flat_map(|comparison| comparison.cells()))])
}

//! A method against the status quo, in which each firm plans alone.

use cacm_results::gap;

use crate::comparison::Comparison;
use crate::stats::mean;
use crate::study::{Pick, SeedResult, Series};

/// Percentages, one for each instance: the mean over the jobs that make its cell.
#[derive(Default)]
pub struct Savings {
    /// Of the chain's cost alone.
    pub saving: Vec<f64>,
    pub before_payments: Losers,
    /// Its lists are empty for a method without money.
    pub after_payments: Losers,
    /// The money that changes hands, of the chain's cost alone.
    pub paid: Vec<f64>,
}

/// The firms that pay more than alone.
#[derive(Default)]
pub struct Losers {
    /// Their share of all firms, in percent, for each instance.
    pub firms: Vec<f64>,
    /// The percentage of jobs that have any, for each instance.
    pub jobs: Vec<f64>,
    /// The greatest loss of any firm in any job, in percent of its cost alone.
    pub worst: f64,
}

impl Savings {
    /// Over the instances of these comparisons whose status quo is known, if there are any.
    pub fn of<'a>(
        pick: Pick,
        parts: impl IntoIterator<Item = (&'a Comparison<'a>, &'a Series)>,
    ) -> Option<Savings> {
        let mut savings = Savings::default();
        for (comparison, series) in parts {
            for case in &comparison.cases {
                let (alone, cell) = (&comparison.group.cases[*case].status_quo, &series.cells[case]);
                let (chain, jobs) = (alone.iter().sum::<f64>(), pick.among(&cell.results));
                if chain == 0.0 {
                    continue;
                }
                savings.saving.push(100.0 * (chain - cell.cost) / chain);
                if jobs.iter().any(|job| job.agent_costs.is_empty()) {
                    continue;
                }
                savings.before_payments.add(alone, jobs, |job, firm| job.agent_costs[firm]);
                if jobs.iter().any(|job| !job.agent_payments.is_empty()) {
                    savings.after_payments.add(alone, jobs, SeedResult::net_cost);
                    let received =
                        jobs.iter().flat_map(|job| &job.agent_payments).map(|amount| amount.max(0.0));
                    savings.paid.push(100.0 * received.sum::<f64>() / jobs.len() as f64 / chain);
                }
            }
        }
        (!savings.saving.is_empty()).then_some(savings)
    }

    pub fn has_payments(&self) -> bool {
        !self.paid.is_empty()
    }
}

impl Losers {
    fn add(&mut self, alone: &[f64], jobs: &[SeedResult], cost: impl Fn(&SeedResult, usize) -> f64) {
        let mut shares = Vec::new();
        for job in jobs {
            // Amounts are exact decimals, but a cost less a payment is rounded in binary.
            let noise = |firm: usize| 1e-13 * job.agent_costs[firm].max(alone[firm]);
            let losers: Vec<usize> =
                (0..alone.len()).filter(|&firm| cost(job, firm) > alone[firm] + noise(firm)).collect();
            let losses = losers.iter().filter_map(|&firm| gap(cost(job, firm), alone[firm]));
            self.worst = losses.fold(self.worst, f64::max);
            shares.push(100.0 * losers.len() as f64 / alone.len() as f64);
        }
        self.firms.push(mean(&shares));
        self.jobs
            .push(100.0 * shares.iter().filter(|&&share| share > 0.0).count() as f64 / jobs.len() as f64);
    }
}

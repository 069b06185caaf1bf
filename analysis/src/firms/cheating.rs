//! A job in which one firm cheats, against the honest job with the same instance and seed.

use std::collections::HashMap;

use cacm::Cheat;

use crate::stats::mean;
use crate::study::{Group, SeedResult, Series, Study};

/// Each list has a percentage for each instance: the mean over the seeds that both series have.
pub struct CheatEffect<'a> {
    pub group: &'a Group,
    pub cheat: &'a Cheat,
    pub cheating: &'a Series,
    pub honest: &'a Series,
    /// The fall of the cheat's cost less its payment, of its own cost alone.
    pub gain: Vec<f64>,
    /// The same amount, of the chain's cost alone.
    pub gain_of_chain: Vec<f64>,
    /// The rise of the chain's cost, of its cost alone.
    pub chain_loss: Vec<f64>,
}

impl<'a> CheatEffect<'a> {
    /// None where payments may be unknown, since a gain is after them.
    pub fn all(study: &'a Study) -> Vec<CheatEffect<'a>> {
        let of_group =
            |group: &'a Group| group.series.iter().filter_map(move |series| Self::of(group, series));
        study.groups.iter().filter(|_| !study.inputs.have_lost_payments()).flat_map(of_group).collect()
    }

    /// None if the series is honest, or has no honest job to be set against.
    pub fn of(group: &'a Group, cheating: &'a Series) -> Option<CheatEffect<'a>> {
        let cheat = cheating.cheat.as_ref()?;
        let honest = group.of_variant(&cheating.variant.without(cheat.keys))?;
        let (gain, gain_of_chain, chain_loss) = Default::default();
        let mut effect = CheatEffect { group, cheat, cheating, honest, gain, gain_of_chain, chain_loss };
        for (case, cell) in &cheating.cells {
            let alone = &group.cases[*case].status_quo;
            let Some(fair) = honest.cells.get(case) else { continue };
            let has_costs = |job: &&SeedResult| !job.agent_costs.is_empty();
            let by_seed: HashMap<u64, &SeedResult> =
                fair.results.iter().filter(has_costs).map(|job| (job.seed, job)).collect();
            let pairs =
                cell.results.iter().filter(has_costs).filter_map(|job| Some((job, *by_seed.get(&job.seed)?)));
            let pairs: Vec<(&SeedResult, &SeedResult)> = pairs.collect();
            let Some(&own) = alone.get(cheat.agent).filter(|&&own| own > 0.0 && !pairs.is_empty()) else {
                continue;
            };
            let rise = |amount: &dyn Fn(&SeedResult) -> f64| {
                mean(&pairs.iter().map(|(job, fair)| amount(job) - amount(fair)).collect::<Vec<_>>())
            };
            let (gain, chain) = (-rise(&|job| job.net_cost(cheat.agent)), alone.iter().sum::<f64>());
            effect.gain.push(100.0 * gain / own);
            effect.gain_of_chain.push(100.0 * gain / chain);
            effect.chain_loss.push(100.0 * rise(&|job| job.cost) / chain);
        }
        (!effect.gain.is_empty()).then_some(effect)
    }
}

//! `sa`: a reconstruction of the negotiation by simulated annealing of Homberger (2010).
//!
//! docs/rivals.md says which parts are known and which are our choices.

use std::ops::Bound::{Excluded, Included};

use cacm::{
    Agent, Description, Disclosed, Disclosure, Error, Method, Negotiation, Offer, Policy, Settings,
    metropolis,
};
use dmlulsp::{Cost, Rng, Structure};

use super::effort::mean_reach;
use super::mutation::{Mutation, random_bit};

/// The share of the budget in which the agents refuse and note their losses, and the most that each keeps.
const SAMPLING: f64 = 0.02;
const SAMPLE: usize = 500;

/// The temperature falls in so many steps.
const STAGES: f64 = 1000.0;

pub(super) struct Sa {
    mutation: Mutation,
    quota: Quota,
}

/// The share of the losses put to it that an agent means to accept, at the start and at the end.
#[derive(Clone, Copy, Debug)]
struct Quota {
    start: f64,
    end: f64,
}

const DEFAULT_QUOTA: Quota = Quota { start: 0.1, end: 0.001 };

impl Method for Sa {
    const NAME: &'static str = "sa";
    const REVISION: u32 = 1;
    const DESCRIPTION: Description = Description::new(
        "SA",
        &[Disclosure::new(
            Disclosed::Votes,
            "Each agent's yes or no to every change.",
            "Estimates of the ratios between one agent's costs, but no amount of money.",
        )],
    )
    .as_reconstruction();
    type Policy = Annealer;

    fn new(settings: &mut Settings<'_>, _: &Structure) -> Result<Sa, Error> {
        let share = (Excluded(0.0), Included(0.99));
        let quota = Quota {
            start: settings.number("quota_start", DEFAULT_QUOTA.start, share)?,
            end: settings.number("quota_end", DEFAULT_QUOTA.end, share)?,
        };
        if quota.end > quota.start {
            return Err(Error::new(format!(
                "the quota falls over the run, but `quota_end` ({}) is above `quota_start` ({})",
                quota.end, quota.start
            )));
        }
        Ok(Sa { mutation: Mutation::new(settings)?, quota })
    }

    fn effort(&self, structure: &Structure, budget: u64) -> f64 {
        budget as f64 * self.mutation.flips() as f64 * (60.0 + 20.0 * mean_reach(structure))
    }

    fn policy(&self, _: Agent<'_>, rng: Rng) -> Annealer {
        Annealer::new(self.quota, rng)
    }

    fn mediate(&self, negotiation: &mut Negotiation<'_, Annealer>, rng: &mut Rng) {
        self.mutation.start(negotiation, rng);
        let (structure, mut change) = (negotiation.structure(), Vec::new());
        while !negotiation.is_over() {
            let accepted = match self.mutation.flips() {
                // The usual case by itself, so that the compiler knows the change's length.
                1 => negotiation.propose(&[random_bit(structure, rng)]),
                _ => negotiation.propose(self.mutation.draw(structure, rng, &mut change)),
            };
            if accepted {
                negotiation.commit();
            }
        }
    }
}

/// An agent that votes by the Metropolis rule, at temperatures that it calibrates on a sample.
#[derive(Clone, Debug)]
pub struct Annealer {
    quota: Quota,
    losses: Vec<f64>,
    /// The temperatures that meet the two quotas, once the sample is taken.
    range: Option<(f64, f64)>,
    temperature: f64,
    stage_end: f64,
    rng: Rng,
}

impl Annealer {
    /// The agent of `sa` under that method's defaults.
    pub fn with_default_quotas(rng: Rng) -> Annealer {
        Annealer::new(DEFAULT_QUOTA, rng)
    }

    fn new(quota: Quota, rng: Rng) -> Annealer {
        Annealer { quota, losses: Vec::new(), range: None, temperature: 0.0, stage_end: 0.0, rng }
    }

    #[inline]
    fn accepts_loss(&mut self, loss: f64, progress: f64) -> bool {
        if progress >= self.stage_end && !self.begin_stage(loss, progress) {
            return false;
        }
        metropolis(&mut self.rng, loss, self.temperature)
    }

    /// Sets the next stage's temperature. While the agent still samples losses, it notes this one
    /// and returns false.
    #[cold]
    fn begin_stage(&mut self, loss: f64, progress: f64) -> bool {
        if self.losses.is_empty() || (progress < SAMPLING && self.losses.len() < SAMPLE) {
            self.losses.push(loss);
            return false;
        }
        let meeting = |quota| temperature_for(quota, &self.losses);
        let (first, last) =
            *self.range.get_or_insert_with(|| (meeting(self.quota.start), meeting(self.quota.end)));
        self.temperature = first * libm::pow(last / first, progress);
        self.stage_end = progress + 1.0 / STAGES;
        true
    }
}

impl Policy for Annealer {
    #[inline]
    fn vote(&mut self, offer: Offer) -> bool {
        offer.change <= Cost::ZERO || self.accepts_loss(offer.change.units() as f64, offer.progress)
    }
}

/// The temperature at which the Metropolis rule accepts a share `quota` of these losses, by bisection.
fn temperature_for(quota: f64, losses: &[f64]) -> f64 {
    let (mut low, mut high): (f64, f64) = (1e-3, 1e21);
    for _ in 0..16 {
        let middle = (low * high).sqrt();
        let accepted: f64 = losses.iter().map(|loss| libm::exp(-loss / middle)).sum();
        *if accepted < quota * losses.len() as f64 { &mut low } else { &mut high } = middle;
    }
    high
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_agent_meets_its_quotas_whatever_the_size_of_its_losses() {
        for largest in [100, 100_000_000] {
            let mut agent = Annealer::new(Quota { start: 0.5, end: 0.1 }, Rng::new(1));
            let mut losses = Rng::new(2);
            let mut share_accepted = |progress| {
                let losses = (0..20_000).map(|_| (1 + losses.below(largest)) as f64);
                losses.filter(|&loss| agent.accepts_loss(loss, progress)).count() as f64 / 20_000.0
            };
            let [start, middle, end] = [0.0, 0.5, 1.0].map(&mut share_accepted);
            assert!((start - 0.5).abs() < 0.03 && (end - 0.1).abs() < 0.03, "{start} and {end}");
            assert!(end + 0.05 < middle && middle < start - 0.05);
        }
    }
}

//! The pheromone rule, equation (18) of the paper, and its parameters.
//!
//! ```text
//! τ ← min(τmax, (1 − ρ) · τ + σ · τmax)    on an edge that the agreed solution takes
//! τ ← max(τmin, (1 − ρ) · τ)               on the other edge of the same node
//! ```
//!
//! The rule is applied `k` times after a ballot, and those are made in one step. The share
//! `kept = (1 − ρ)^k` of the pheromone stays, and the deposits add up to `gain = σ · τmax · (1 − kept) / ρ`.
//! With ρ = σ = 0.05, τmax = 100 and k = 56, that is 0.057 and 94.3, so an edge at 1 rises to 94.4.

use std::ops::Bound::{Excluded, Included};

use cacm::{Error, Settings};
use dmlulsp::{Class, Structure};

/// The parameters of the pheromone rule.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pheromone {
    pub(super) min: f64,
    pub(super) max: f64,
    pub(super) rho: f64,
    pub(super) sigma: f64,
}

impl Pheromone {
    /// The defaults are those of the paper's Table 3.
    pub(super) fn new(settings: &mut Settings<'_>, structure: &Structure) -> Result<Pheromone, Error> {
        let default_max = match Class::of_size(structure.items()) {
            Class::Small => 100.0,
            Class::Medium => 1000.0,
            Class::Large => 1500.0,
        };
        let min = settings.number("tau_min", 1.0, 1e-6..=1e9)?;
        let max = settings.number("tau_max", default_max, 1e-6..=1e9)?;
        if min >= max {
            return Err(Error::new(format!("`tau_min` ({min}) must be below `tau_max` ({max})")));
        }
        let rho = settings.number("rho", 0.05, (Excluded(0.0), Included(1.0)))?;
        let sigma = settings.number("sigma", 0.05, 0.0..=1.0)?;
        Ok(Pheromone { min, max, rho, sigma })
    }

    /// The rule applied so many times at once.
    pub(super) fn times(self, updates: u64) -> Update {
        let Pheromone { min, max, rho, sigma } = self;
        let log_kept = updates as f64 * libm::log1p(-rho);
        let gain = sigma * max * (-libm::expm1(log_kept) / rho);
        let limit = (sigma * max / rho).min(max);
        // From then on, what is left of a node's past is below the precision of τmin.
        let ballots = libm::log(f64::from(f32::EPSILON) * min / max) / log_kept;
        Update {
            min: min as f32,
            max: max as f32,
            kept: libm::exp(log_kept) as f32,
            gain: gain as f32,
            ballots_to_settle: (ballots as u64).saturating_add(1),
            settled_chance: min / (min + limit),
        }
    }
}

/// One ballot's update of the nodes on the agreed plan's path.
#[derive(Clone, Copy, Debug)]
pub(super) struct Update {
    pub(super) min: f32,
    pub(super) max: f32,
    kept: f32,
    gain: f32,
    /// After so many ballots with the same edge taken, a node no longer changes.
    pub(super) ballots_to_settle: u64,
    /// The chance that an ant takes the other edge of such a node.
    pub(super) settled_chance: f64,
}

// Comparisons, since `f32::min` and `max` treat NaN in a way that takes several instructions.
impl Update {
    /// The edge that the agreed plan takes.
    #[inline]
    pub(super) fn reinforce(self, pheromone: f32) -> f32 {
        let more = pheromone * self.kept + self.gain;
        if more < self.max { more } else { self.max }
    }

    /// The node's other edge.
    #[inline]
    pub(super) fn evaporate(self, pheromone: f32) -> f32 {
        let less = pheromone * self.kept;
        if less > self.min { less } else { self.min }
    }
}

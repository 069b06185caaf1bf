//! The search graph's pheromone, and the ants that follow it.

use std::ops::Bound::{Excluded, Included};

use dmlulsp::{Class, Encoding, Rng, Structure};

use crate::{Error, Settings};

/// The parameters of the pheromone rule.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trail {
    min: f64,
    max: f64,
    rho: f64,
    sigma: f64,
}

impl Trail {
    /// The defaults are those of the paper's Table 3.
    pub(super) fn new(settings: &mut Settings<'_>, structure: &Structure) -> Result<Trail, Error> {
        let default_max = match Class::of_size(structure.items()) {
            Class::Small => 100.0,
            Class::Medium => 1000.0,
            Class::Large => 1500.0,
        };
        let min = settings.number("tau_min", 1.0, 1e-9..=1e12)?;
        let max = settings.number("tau_max", default_max, 1e-9..=1e12)?;
        if min >= max {
            return Err(Error::new(format!("`tau_min` ({min}) must be below `tau_max` ({max})")));
        }
        let rho = settings.number("rho", 0.05, (Excluded(0.0), Included(1.0)))?;
        Ok(Trail { min, max, rho, sigma: settings.number("sigma", 0.05, 0.0..=1.0)? })
    }
}

pub(super) struct Pheromone<'a> {
    structure: &'a Structure,
    trail: Trail,
    keep: f64,
    /// By cell, the bit before it, and its own bit.
    edges: Vec<[[f64; 2]; 2]>,
}

impl<'a> Pheromone<'a> {
    pub(super) fn new(structure: &'a Structure, trail: Trail, updates: u64) -> Pheromone<'a> {
        let edges = vec![[[trail.min, trail.max - trail.min]; 2]; structure.items() * structure.periods()];
        Pheromone { structure, trail, keep: libm::pow(1.0 - trail.rho, updates as f64), edges }
    }

    pub(super) fn construct(&self, ant: &mut Encoding, rng: &mut Rng) {
        let (periods, mut bit) = (self.structure.periods(), false);
        for (item, row) in self.edges.chunks(periods).enumerate() {
            for (period, node) in row.iter().enumerate() {
                let [white, black] = node[usize::from(bit)];
                bit = rng.unit() * (white + black) < black;
                ant.set(item, period, bit);
            }
        }
    }

    pub(super) fn update(&mut self, agreed: &Encoding) {
        let Trail { min, max, rho, sigma } = self.trail;
        let (limit, mut bit) = (sigma * max / rho, 0);
        for (item, row) in self.edges.chunks_mut(self.structure.periods()).enumerate() {
            for (period, node) in row.iter_mut().enumerate() {
                let edges = &mut node[bit];
                bit = usize::from(agreed.get(item, period));
                edges[bit] = max.min(limit + (edges[bit] - limit) * self.keep);
                edges[1 - bit] = min.max(edges[1 - bit] * self.keep);
            }
        }
    }
}

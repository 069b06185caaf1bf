//! How the firms decide on one proposal.

use cacm::Negotiation;
use dmlulsp::Rng;

use super::super::proposals::{Draft, Impact};
use super::firm::{Bid, Firm};

pub(super) struct Haggling {
    prices: Vec<f64>,
    offers: Vec<f64>,
    weights: Vec<f64>,
}

impl Haggling {
    pub(super) fn new(prices: Vec<f64>) -> Haggling {
        Haggling { offers: vec![0.0; prices.len()], weights: vec![0.0; prices.len()], prices }
    }

    pub(super) fn allowance(&self, draft: &Draft<'_>, temperature: f64, rng: &mut Rng) -> f64 {
        let prices: f64 =
            self.prices.iter().zip(draft.impacts()).map(|(price, impact)| price * impact.items as f64).sum();
        -temperature * prices / draft.items() as f64 * libm::log(1.0 - rng.unit())
    }

    pub(super) fn by_bids(
        &mut self,
        negotiation: &mut Negotiation<'_, Firm>,
        draft: &Draft<'_>,
        allowance: f64,
    ) -> bool {
        negotiation.propose(draft.flips());
        self.offers.iter_mut().enumerate().for_each(|(firm, offer)| *offer = negotiation.ask(firm, Bid));
        if self.offers.iter().sum::<f64>() > allowance || negotiation.is_over() {
            return false;
        }
        negotiation.announce(self.offers.iter().copied());
        negotiation.propose_again()
    }

    pub(super) fn by_votes(
        &mut self,
        negotiation: &mut Negotiation<'_, Firm>,
        draft: &Draft<'_>,
        allowance: f64,
        rounds: usize,
    ) -> bool {
        let impacts = draft.impacts();
        let stock_costs = || self.prices.iter().zip(impacts).map(|(price, impact)| price * impact.stock);
        let (total, size): (f64, f64) = (stock_costs().sum(), stock_costs().map(f64::abs).sum());
        let setups: f64 = impacts.iter().map(Impact::weight).sum();
        for (firm, stock_cost) in stock_costs().enumerate() {
            let share = impacts[firm].weight() / setups;
            self.offers[firm] = stock_cost + share * (allowance - total);
            self.weights[firm] = stock_cost.abs() + share * size;
        }
        let mut step = 0.5;
        for round in 0..rounds {
            negotiation.announce(self.offers.iter().copied());
            if if round == 0 { negotiation.propose(draft.flips()) } else { negotiation.propose_again() } {
                return true;
            }
            let mut sides = [0.0; 2];
            negotiation
                .votes()
                .iter()
                .zip(&self.weights)
                .for_each(|(&yes, weight)| sides[usize::from(yes)] += weight);
            let moved = step * sides[0].min(sides[1]);
            if moved == 0.0 || negotiation.is_over() {
                break;
            }
            let rates = [moved / sides[0], -moved / sides[1]];
            for ((offer, weight), &yes) in self.offers.iter_mut().zip(&self.weights).zip(negotiation.votes())
            {
                *offer += rates[usize::from(yes)] * weight;
            }
            step *= 0.7;
        }
        false
    }
}

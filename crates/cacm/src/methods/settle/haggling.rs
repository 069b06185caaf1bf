//! How the firms decide on one change.
//!
//! The mediator draws an *allowance*: the money by which the chain's cost may rise. It then looks for
//! offers to the firms that sum to the allowance, such that each firm's change of cost is at most its
//! offer. If it finds them, the change passes, just as it would in an annealing that knew all costs.
//!
//! With an allowance of 10, suppose that a change costs one firm 50 and saves another 45. Offers of 40
//! and −30 get a no and a yes. So money moves from the second firm to the first, and offers of 52 and
//! −42 get two votes of yes. These offers only steer the search; nothing is paid until the end.

use cacm::Negotiation;
use dmlulsp::Rng;

use super::super::proposals::{Draft, Impact};
use super::firm::{Bid, Firm};

/// The money that moves after the first vote, as a share of the lighter side's weight.
const FIRST_STEP: f64 = 0.6;

/// Each later step is this share of the one before.
const SHRINKING: f64 = 0.8;

/// On a plant, overtime can make a change of cost thousands of times what its stock suggests. So there
/// the steps first grow by this factor, until some firm changes its vote.
const GROWING: f64 = 3.0;

pub(super) struct Haggling {
    /// What each firm says that a unit of stock is worth to it.
    prices: Vec<f64>,
    offers: Vec<f64>,
    /// For each firm, a rough size of the money that the change moves in its books.
    weights: Vec<f64>,
    /// The first votes on the change at hand, for as long as the steps grow.
    first_votes: Vec<bool>,
}

impl Haggling {
    pub(super) fn new(prices: Vec<f64>) -> Haggling {
        let none = vec![0.0; prices.len()];
        Haggling { offers: none.clone(), weights: none, first_votes: Vec::new(), prices }
    }

    /// Draws −T · ln u, where T is the temperature at the mean price of the items that change.
    pub(super) fn allowance(&self, draft: &Draft, temperature: f64, rng: &mut Rng) -> f64 {
        let prices: f64 =
            self.prices.iter().zip(draft.impacts()).map(|(price, impact)| price * impact.items as f64).sum();
        -temperature * prices / draft.items() as f64 * libm::log(1.0 - rng.unit())
    }

    /// Each firm names its change of cost. If the allowance covers the sum, each is offered its bid.
    pub(super) fn by_bids(
        &mut self,
        negotiation: &mut Negotiation<'_, Firm>,
        draft: &Draft,
        allowance: f64,
    ) -> bool {
        draft.offer(negotiation, 0);
        self.offers.iter_mut().enumerate().for_each(|(firm, offer)| *offer = negotiation.ask(firm, Bid));
        if self.offers.iter().sum::<f64>() > allowance || negotiation.is_over() {
            return false;
        }
        negotiation.announce(self.offers.iter().copied());
        draft.offer(negotiation, 1)
    }

    /// The firms vote on offers, up to so many times, until all say yes or none has money to spare.
    pub(super) fn by_votes(
        &mut self,
        negotiation: &mut Negotiation<'_, Firm>,
        draft: &Draft,
        allowance: f64,
        rounds: usize,
    ) -> bool {
        self.open(draft.impacts(), allowance);
        let mut step = 0.0;
        for round in 0..rounds {
            negotiation.announce(self.offers.iter().copied());
            if draft.offer(negotiation, round) {
                return true;
            }
            step = self.step(negotiation, round, step);
            if negotiation.is_over() || !self.move_money(negotiation.votes(), step) {
                break;
            }
        }
        false
    }

    /// The step that follows the votes of a round, from the step before.
    #[inline]
    fn step(&mut self, negotiation: &Negotiation<'_, Firm>, round: usize, before: f64) -> f64 {
        if round == 0 {
            self.first_votes.clear();
            if negotiation.structure().resources() > 0 {
                self.first_votes.extend(negotiation.votes());
            }
            FIRST_STEP
        } else if self.first_votes == negotiation.votes() {
            before * GROWING
        } else {
            // Steps that have grown have just overshot, so the next one goes half the way back.
            let has_grown = round > 1 && !self.first_votes.is_empty();
            self.first_votes.clear();
            before * if has_grown { 0.5 } else { SHRINKING }
        }
    }

    /// Offers each firm its change of stock at its own price, and shares the rest of the allowance out
    /// in proportion to the changed setups.
    fn open(&mut self, impacts: &[Impact], allowance: f64) {
        let stock_costs = || self.prices.iter().zip(impacts).map(|(price, impact)| price * impact.stock);
        let (total, size): (f64, f64) = (stock_costs().sum(), stock_costs().map(f64::abs).sum());
        let setups: f64 = impacts.iter().map(Impact::weight).sum();
        for (firm, stock_cost) in stock_costs().enumerate() {
            let share = impacts[firm].weight() / setups;
            self.offers[firm] = stock_cost + share * (allowance - total);
            self.weights[firm] = stock_cost.abs() + share * size;
        }
    }

    /// Moves money from the firms that said yes to those that said no, spread by weight. False if
    /// one side has no weight: a firm that the change does not touch has nothing to give.
    fn move_money(&mut self, votes: &[bool], step: f64) -> bool {
        let mut sides = [0.0; 2];
        votes.iter().zip(&self.weights).for_each(|(&yes, weight)| sides[usize::from(yes)] += weight);
        let [refusing, accepting] = sides;
        let moved = step * refusing.min(accepting);
        if moved == 0.0 {
            return false;
        }
        let rates = [moved / refusing, -moved / accepting];
        for ((offer, weight), &yes) in self.offers.iter_mut().zip(&self.weights).zip(votes) {
            *offer += rates[usize::from(yes)] * weight;
        }
        true
    }
}

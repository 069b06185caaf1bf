//! An agent's side of `settle`: the only part of the method that sees a cost.
//!
//! Each question that a firm answers is a type here, so this file lists all that it can disclose
//! beside its lots.

use cacm::{Agent, Listener, Offer, Policy, Respondent};
use dmlulsp::Cost;

use super::super::proposals::StockMeasure;
use super::cheating::{Cheater, Lie};

/// Asks what a unit of stock is worth to the firm.
pub(super) struct Price;

/// Asks how the last proposal would change the firm's cost.
pub(super) struct Bid;

/// Asks how much the firm gains by the agreed plan against the status quo. A loss is negative.
pub(super) struct Claim;

/// Asks for the firm's cost under the status quo.
pub(super) struct StatusQuoCost;

pub(crate) struct Firm {
    status_quo_cost: Cost,
    price: f64,
    /// The money that the mediator offers it for the proposal at hand.
    offered: f64,
    /// Its change of cost under the last proposal, as it states it.
    change: f64,
    /// The factors by which it overstates its losses and its claim. Both are 1 for an honest firm.
    loss_factor: f64,
    claim_factor: f64,
}

impl Firm {
    pub(super) fn new(agent: Agent<'_>, measure: &StockMeasure, cheater: Option<Cheater>) -> Firm {
        let cheater = cheater.filter(|cheater| cheater.firm == agent.number());
        let factor = |lie| cheater.filter(|cheater| cheater.lie == lie).map_or(1.0, |cheater| cheater.factor);
        Firm {
            status_quo_cost: Cost::ZERO,
            price: measure.price(agent, 0.0) * factor(Lie::Price),
            offered: 0.0,
            change: 0.0,
            loss_factor: factor(Lie::Losses),
            claim_factor: factor(Lie::Claim),
        }
    }
}

impl Listener for Firm {
    type Terms = f64;

    #[inline]
    fn hear(&mut self, offered: f64) {
        self.offered = offered;
    }
}

impl Policy for Firm {
    #[inline]
    fn vote(&mut self, offer: Offer) -> bool {
        let change = offer.change.units() as f64;
        self.change = change.max(change * self.loss_factor);
        self.change <= self.offered
    }

    fn note_status_quo(&mut self, cost: Cost) {
        self.status_quo_cost = cost;
    }
}

impl Respondent<Price> for Firm {
    type Answer = f64;

    fn answer(&mut self, _: Price, _: Cost) -> f64 {
        self.price
    }
}

impl Respondent<Bid> for Firm {
    type Answer = f64;

    #[inline]
    fn answer(&mut self, _: Bid, _: Cost) -> f64 {
        self.change
    }
}

impl Respondent<Claim> for Firm {
    type Answer = Cost;

    fn answer(&mut self, _: Claim, cost: Cost) -> Cost {
        let gain = (self.status_quo_cost - cost).units();
        // Only the part that a cheater hides is rounded, so an honest claim is exact at any size.
        let hidden_share = if gain < 0 { self.claim_factor - 1.0 } else { 1.0 - 1.0 / self.claim_factor };
        Cost::from_units(gain.saturating_sub((gain.abs() as f64 * hidden_share) as i64))
    }
}

impl Respondent<StatusQuoCost> for Firm {
    type Answer = Cost;

    fn answer(&mut self, _: StatusQuoCost, _: Cost) -> Cost {
        self.status_quo_cost
    }
}

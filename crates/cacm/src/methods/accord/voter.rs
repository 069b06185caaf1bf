//! An agent's side of `accord`: the only part of the method that sees a cost.

use cacm::{Agent, Listener, NoLoss, Offer, Policy, metropolis};
use dmlulsp::Rng;

use super::StockMeasure;

/// A loss of so many temperatures would pass once in 500 million votes, and is refused without a draw.
const HOPELESS: f64 = 20.0;

/// What the mediator asks of one agent, in [stock](StockMeasure).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Terms {
    /// Stock to count on top of the agent's own change of cost. Over all agents it sums to 0.
    pub burden: f64,
    /// The size of loss that the agent should accept with a probability of 1/e.
    pub temperature: f64,
}

/// An agent that prices its [`Terms`] privately, and votes by the Metropolis rule.
#[derive(Clone, Debug)]
pub struct Voter {
    /// What a unit of stock is worth in this agent's money.
    price: f64,
    terms: Terms,
    rng: Rng,
    /// Whether it breaks the rule, and refuses every loss whatever its terms.
    refuses_losses: bool,
}

impl Voter {
    /// The policy of an agent, at the [price](StockMeasure::price) that `setup_weight` gives.
    pub fn new(agent: Agent<'_>, measure: &StockMeasure, setup_weight: f64, rng: Rng) -> Voter {
        Voter {
            price: measure.price(agent, setup_weight),
            terms: Terms::default(),
            rng,
            refuses_losses: false,
        }
    }

    pub(super) fn refusing_losses(self, refuses_losses: bool) -> Voter {
        Voter { refuses_losses, ..self }
    }
}

impl Listener for Voter {
    type Terms = Terms;

    #[inline]
    fn hear(&mut self, terms: Terms) {
        self.terms = terms;
    }
}

impl Policy for Voter {
    #[inline]
    fn vote(&mut self, offer: Offer) -> bool {
        if self.refuses_losses {
            return NoLoss.vote(offer);
        }
        let loss = offer.change.units() as f64 + self.price * self.terms.burden;
        let temperature = self.price * self.terms.temperature;
        loss <= 0.0 || (loss < HOPELESS * temperature && metropolis(&mut self.rng, loss, temperature))
    }
}

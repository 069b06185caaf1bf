//! `settle`: a joint annealing with money, after which no firm is worse off than alone.
//!
//! docs/firms.md describes it.

mod cheating;
mod firm;
mod haggling;
mod settlement;

use cacm::{Agent, Cheat, Description, Disclosed, Disclosure, Error, Method, Negotiation, Settings};
use dmlulsp::{Cost, Encoding, Rng, Structure};

use self::cheating::Cheater;
use self::firm::{Claim, Firm, Price, StatusQuoCost};
use self::haggling::Haggling;
use super::effort::mean_reach;
use super::proposals::{Search, StockMeasure};

pub(super) struct Settle {
    disclose: Disclose,
    share: Share,
    heat: f64,
    offers: usize,
    /// The fewest solutions that a change counts for, on average. Drafting takes most of a run's time,
    /// so this bounds their number, however quickly the firms decide.
    pace: f64,
    cheater: Option<Cheater>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Disclose {
    Price,
    Bids,
}

#[derive(Clone, Copy)]
enum Share {
    Equal,
    Proportional,
}

impl Method for Settle {
    const NAME: &'static str = "settle";
    const REVISION: u32 = 1;
    const DESCRIPTION: Description = Description::new(
        "settle",
        &[
            Disclosure::new(
                Disclosed::Price,
                "Each firm's lots when it plans alone, one price, its yes or no to every offer of money, and its final \
                 gain or loss; for proportional shares, also its status quo cost.",
                "Each firm's setup and holding costs, in money and closely, since every vote brackets a change of cost.",
            ),
            Disclosure::new(
                Disclosed::Costs,
                "Each firm's lots when it plans alone, one price, its change of cost for every proposal, and its final \
                 gain or loss; for proportional shares, also its status quo cost.",
                "Each firm's setup and holding costs, as a rule exactly, by solving linear equations.",
            )
            .when("disclose", "bids"),
        ],
    )
    .with_notes(&["settle ends with payments that leave no firm worse off than alone; costs and gaps are before payments."])
    .with_payments();
    type Policy = Firm;

    fn new(settings: &mut Settings<'_>, structure: &Structure) -> Result<Settle, Error> {
        Ok(Settle {
            disclose: settings.word("disclose", &[("price", Disclose::Price), ("bids", Disclose::Bids)])?,
            share: settings
                .word("share", &[("equal", Share::Equal), ("proportional", Share::Proportional)])?,
            heat: settings.number("heat", 1.0, 0.0..=1000.0)?,
            offers: settings.count("offers", 16, 1..=1000)?,
            pace: settings.number("pace", if structure.is_plant() { 1.0 } else { 3.3 }, 1.0..=1000.0)?,
            cheater: Cheater::read(settings, structure)?,
        })
    }

    fn effort(&self, structure: &Structure, budget: u64) -> f64 {
        budget as f64 * ((300.0 + 80.0 * mean_reach(structure)) / self.pace + 6.0 * structure.agents() as f64)
    }

    fn policy(&self, agent: Agent<'_>, rng: Rng) -> Firm {
        self.policy_maker(agent.structure())(agent, rng)
    }

    fn policy_maker(&self, structure: &Structure) -> impl FnMut(Agent<'_>, Rng) -> Firm {
        let measure = StockMeasure::new(structure);
        move |agent, _| Firm::new(agent, &measure, self.cheater)
    }

    fn mediate(&self, negotiation: &mut Negotiation<'_, Firm>, rng: &mut Rng) {
        // The search looks at the lot-for-lot plan, with which every negotiation opens.
        let search = Search::new(negotiation.structure(), negotiation.agreed());
        negotiation.start_from_status_quo();
        let status_quo = negotiation.agreed().encoding().clone();
        if let Some(search) = search {
            self.haggle(negotiation, search, rng);
        }
        self.settle(negotiation, &status_quo);
    }

    fn cheat(&self) -> Option<Cheat> {
        self.cheater.map(Cheater::describe)
    }
}

impl Settle {
    fn haggle(&self, negotiation: &mut Negotiation<'_, Firm>, search: Search<'_>, rng: &mut Rng) {
        let firms = 0..negotiation.structure().agents();
        let mut haggling = Haggling::new(firms.map(|firm| negotiation.ask(firm, Price)).collect());
        let mut due = 0.0;
        search.anneal(negotiation, self.heat, rng, |negotiation, draft, temperature, rng| {
            let allowance = haggling.allowance(draft, temperature, rng);
            let passed = match self.disclose {
                Disclose::Price => haggling.by_votes(negotiation, draft, allowance, self.offers),
                Disclose::Bids => haggling.by_bids(negotiation, draft, allowance),
            };
            due += self.pace;
            negotiation.spend((due as u64).saturating_sub(negotiation.solutions()));
            passed
        });
    }

    /// Shares out the saving that the firms claim. If they claim none, the status quo stands.
    fn settle(&self, negotiation: &mut Negotiation<'_, Firm>, status_quo: &Encoding) {
        let firms = 0..negotiation.structure().agents();
        let gains: Vec<Cost> = firms.clone().map(|firm| negotiation.ask(firm, Claim)).collect();
        let weights: Vec<i64> = match self.share {
            Share::Equal => vec![1; firms.len()],
            Share::Proportional => {
                firms.clone().map(|firm| negotiation.ask(firm, StatusQuoCost).units()).collect()
            }
        };
        let payments = settlement::payments(&gains, &weights).unwrap_or_else(|| {
            negotiation.start_from(status_quo);
            vec![Cost::ZERO; firms.len()]
        });
        negotiation.pay(payments);
    }
}

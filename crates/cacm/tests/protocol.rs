//! A method from outside the crate, as a user would write it.

use cacm::{Agent, Config, Error, Method, Negotiation, Offer, Policy, Settings, solve};
use dmlulsp::{Builder, Cost, Encoding, Rng, Structure};

/// Accepts a loss of up to one setup of its own.
struct Lenient(Cost);

impl Policy for Lenient {
    fn vote(&mut self, offer: Offer) -> bool {
        assert!(offer.cost > Cost::ZERO && offer.progress > 0.0);
        offer.change <= self.0
    }
}

struct Script;

impl Method for Script {
    const NAME: &'static str = "script";
    const REVISION: u32 = 3;
    type Policy = Lenient;

    fn new(_: &mut Settings<'_>, _: &Structure) -> Result<Script, Error> {
        Ok(Script)
    }

    fn effort(&self, _: &Structure, _: u64) -> f64 {
        0.0
    }

    fn policy(&self, agent: Agent<'_>, _: Rng) -> Lenient {
        let [(item, setup, _)] = agent.items().collect::<Vec<_>>()[..] else { panic!("each owns one item") };
        assert_eq!(item, agent.number());
        Lenient(setup)
    }

    fn mediate(&self, negotiation: &mut Negotiation<'_, Lenient>, _: &mut Rng) {
        let ones = Encoding::ones(negotiation.structure());
        let lots = |negotiation: &Negotiation<'_, Lenient>, item| {
            [0, 1, 2].map(|period| negotiation.agreed().lot(item, period))
        };

        // The supplier would hold 30 units, for 60, and save one setup of 20.
        assert!(!negotiation.propose(&[(1, 2)]));
        assert_eq!(negotiation.votes(), [true, false]);
        // A proposal lapses when a candidate is nominated.
        negotiation.nominate_encoding(&ones);
        negotiation.commit();
        assert_eq!(negotiation.agreed().encoding(), &ones);

        // The agents' costs: (300, 60), (230, 40), (300, 100), (230, 40) and (210, 40).
        let same_lots = Encoding::from_fn(negotiation.structure(), |_, period| period < 2);
        assert_eq!(negotiation.nominate(&[(0, 2)]), 1);
        assert_eq!(negotiation.nominate(&[(1, 2)]), 2);
        assert_eq!(negotiation.nominate_encoding(&same_lots), 3);
        assert_eq!((negotiation.borda_maximin(), negotiation.rawls_by_revealed_costs()), (1, 1));
        assert_eq!(negotiation.nominate(&[(0, 1)]), 4);
        assert_eq!([0, 1].map(|agent| negotiation.ranks(agent)), [[3, 1, 3, 1, 0], [3, 0, 4, 0, 0]]);
        assert_eq!([2, 1].map(|candidate| negotiation.approve(candidate)), [false, true]);
        negotiation.adopt(1);
        assert_eq!((lots(negotiation, 0), negotiation.agreed().demand(1, 1)), ([5, 40, 0], 40));

        negotiation.start_from(&ones);
        assert!(negotiation.propose(&[(0, 1), (0, 2)]));
        negotiation.commit();
        negotiation.commit();
        assert_eq!(lots(negotiation, 1), [45, 0, 0]);
        assert_eq!((negotiation.solutions(), negotiation.progress(), negotiation.is_over()), (7, 0.5, false));
    }
}

#[test]
fn proposals_and_ballots_do_what_they_say() {
    let mut builder = Builder::new(3);
    let (bike, frame) = (builder.item("bike", 100.0, 1.0), builder.item("frame", 20.0, 2.0));
    builder
        .demand(bike, &[5, 10, 30])
        .component(bike, frame, 1)
        .agent(bike, "maker")
        .agent(frame, "supplier");
    let instance = builder.build().unwrap();
    let config = Config::of::<Script>(&[], instance.structure()).unwrap();
    assert_eq!((config.method(), config.revision(), &config.parameters()[..]), ("script", 3, "{}"));
    let outcome = solve(&instance, &config, 1, 14);
    assert_eq!(
        outcome.agent_costs.iter().map(|&cost| instance.amount(cost)).collect::<Vec<_>>(),
        [170.0, 20.0]
    );
}

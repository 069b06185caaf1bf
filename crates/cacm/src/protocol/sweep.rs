//! The collaborative local search: Algorithm 2 of the paper.

use dmlulsp::{Cost, Encoding, Evaluator, Structure};

use super::{Negotiation, NoLoss};

/// The order in which the local search visits the bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sweep {
    ByItem,
    ByPeriod,
}

impl Sweep {
    pub(crate) const WORDS: &[(&str, Sweep)] = &[("item", Sweep::ByItem), ("period", Sweep::ByPeriod)];

    /// What an encoding and one sweep over it count for: 1 + m(n − 1).
    pub(crate) fn solutions(structure: &Structure) -> u64 {
        1 + (structure.items() * (structure.periods() - 1)) as u64
    }
}

impl Negotiation<'_, NoLoss> {
    /// Offers each bit of an encoding after period 1 for inversion, keeps each inversion that no
    /// agent vetoes, and adds the result to the ballot.
    pub(crate) fn nominate_improved(&mut self, encoding: &Encoding, sweep: Sweep) -> usize {
        let structure = self.structure();
        self.solutions += Sweep::solutions(structure);
        self.proposed = false;
        let draft = self.draft.get_or_insert_with(|| Evaluator::new(self.instance, encoding));
        draft.load(encoding);
        let mut offer = |item, period| {
            if draft.trial(&[(item, period)]).iter().all(|&change| change <= Cost::ZERO) {
                draft.commit();
            }
        };
        let (items, periods) = (0..structure.items(), 1..structure.periods());
        match sweep {
            Sweep::ByItem => items.for_each(|item| periods.clone().for_each(|period| offer(item, period))),
            Sweep::ByPeriod => periods.for_each(|period| items.clone().for_each(|item| offer(item, period))),
        }
        self.ballot.push_whole(draft.decoded().encoding(), draft.costs())
    }
}

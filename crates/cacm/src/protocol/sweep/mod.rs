//! The collaborative local search: Algorithm 2 of the paper.

mod by_item;
mod prices;
mod setups;
#[cfg(test)]
mod tests;

use dmlulsp::{Cost, Encoding, Evaluator, Structure};

pub(super) use self::by_item::ItemSweep;
use super::{Negotiation, NoLoss, Tried};

/// The order in which the local search visits the bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sweep {
    /// All periods of the first item, then of the second, and so on.
    ByItem,
    /// All items in the second period, then in the third, and so on.
    ByPeriod,
}

impl Sweep {
    /// The words for the orders, as [`Settings::word`](crate::Settings::word) takes them.
    pub const WORDS: &[(&str, Sweep)] = &[("item", Sweep::ByItem), ("period", Sweep::ByPeriod)];

    /// What an encoding and one sweep over it count for: 1 + m(n − 1).
    pub fn solutions(structure: &Structure) -> u64 {
        1 + (structure.items() * (structure.periods() - 1)) as u64
    }
}

impl Negotiation<'_, NoLoss> {
    /// Offers each bit of an encoding after period 1 for inversion, keeps each inversion that no
    /// agent vetoes, and adds the result to the ballot. It counts as [`Sweep::solutions`].
    pub fn nominate_improved(&mut self, encoding: &Encoding, sweep: Sweep) -> usize {
        self.solutions += Sweep::solutions(self.structure());
        self.tried = Tried::Nothing;
        if sweep == Sweep::ByItem
            && let Some(search) = self.item_sweep.get_or_insert_with(|| ItemSweep::new(self.instance))
        {
            let (improved, costs) = search.improve(encoding);
            return self.ballot.push_whole(improved, costs);
        }
        let structure = self.structure();
        let draft = self.draft.get_or_insert_with(|| Evaluator::new(self.instance, encoding));
        draft.load(encoding);
        by_trials(draft, structure, sweep);
        self.ballot.push_whole(draft.decoded().encoding(), draft.costs())
    }
}

/// The local search in either order and for any number of agents, with one trial a bit.
fn by_trials(draft: &mut Evaluator<'_>, structure: &Structure, sweep: Sweep) {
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
}

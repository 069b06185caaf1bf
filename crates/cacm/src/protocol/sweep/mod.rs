//! The collaborative local search: Algorithm 2 of the paper.
//!
//! [`collaborative_local_search`] is the algorithm. In the default order and the paper's model, `by_item` gives the same
//! result much faster, and the tests hold both to [`crate::specification::local_search`].

mod by_item;
mod periods;
mod prices;
mod setups;
#[cfg(test)]
mod tests;

use dmlulsp::{Encoding, Evaluator, Structure};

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
            && let Some(search) =
                self.item_sweep.get_or_insert_with(|| ItemSweep::new(self.instance.paper_model()?))
        {
            let (improved, costs) = search.improve(encoding);
            return self.ballot.push_whole(improved, costs);
        }
        let structure = self.structure();
        let draft = self.draft.get_or_insert_with(|| Evaluator::new(self.instance, encoding));
        draft.load(encoding);
        collaborative_local_search(draft, structure, sweep);
        self.ballot.push_whole(draft.decoded().encoding(), draft.costs())
    }
}

/// Algorithm 2, on the encoding e that `solution` holds. The paper prints the order by period.
fn collaborative_local_search(solution: &mut Evaluator<'_>, structure: &Structure, sweep: Sweep) {
    let (items, periods) = (structure.items(), structure.periods());
    let (outer, inner) = match sweep {
        Sweep::ByPeriod => (1..periods, 0..items),
        Sweep::ByItem => (0..items, 1..periods),
    };
    for outer in outer {
        for inner in inner.clone() {
            let (item, period) = if sweep == Sweep::ByPeriod { (inner, outer) } else { (outer, inner) };
            // e′ ← e with this bit inverted. Each agent a learns fₐ(e′) − fₐ(e).
            // Complete approval: any agent whose cost would rise has a veto. Without one, e ← e′.
            solution.commit_unless_loss(&[(item, period)]);
        }
    }
}

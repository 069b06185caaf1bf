//! Moves of units between two periods, and the tables from which a trial prices them.

use std::ops::Range;

use super::starts::StartsView;
use crate::{Cost, Instance};

/// Units of an item that go from a later period to an earlier one, or back if they are negative.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Move {
    pub(super) earlier: usize,
    pub(super) later: usize,
    pub(super) units: i64,
}

impl Move {
    #[inline(always)]
    pub(super) fn new(earlier: usize, later: usize, units: i64) -> Move {
        Move { earlier, later, units }
    }

    /// The units times the periods by which they move.
    #[inline(always)]
    pub(super) fn unit_periods(self) -> i64 {
        self.units.wrapping_mul((self.later - self.earlier) as i64)
    }

    /// The move of a component's demand that follows from this move of its parent's lots.
    #[inline(always)]
    pub(super) fn demand_for(self, arc: &Arc) -> Move {
        Move::new(self.earlier - arc.lead_time, self.later - arc.lead_time, self.units * arc.quantity)
    }

    /// The move of an item's lots that serves this move of its demand, and how its stock changes.
    #[inline(always)]
    pub(super) fn served(self, item: usize, starts: StartsView<'_>) -> (Move, i64) {
        let (earlier, later) = (starts.wait(item, self.earlier), starts.wait(item, self.later));
        let stock = self.units.wrapping_mul(earlier as i64 - later as i64);
        (Move::new(self.earlier - earlier, self.later - later, self.units), stock)
    }
}

/// The bill of materials with its costs, in two flat tables.
#[derive(Clone, Debug)]
pub(super) struct Bom {
    pub(super) periods: usize,
    pub(super) items: Vec<Item>,
    pub(super) arcs: Vec<Arc>,
}

#[derive(Clone, Debug)]
pub(super) struct Item {
    pub(super) costs: Costs,
    /// The arcs to the item's components.
    pub(super) arcs: Range<usize>,
}

/// A component of some item, with all that a move needs to know of it in one place.
#[derive(Clone, Debug)]
pub(super) struct Arc {
    pub(super) costs: Costs,
    pub(super) item: u32,
    quantity: i64,
    lead_time: usize,
}

/// An item's setup and holding cost, and the agent that pays them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Costs {
    setup: i64,
    holding: i64,
    owner: usize,
}

impl Costs {
    /// Adds the cost of more stock and more setups to the owner's change.
    ///
    /// A sum may wrap on the way. Its end is the difference of two costs, which fits.
    #[inline(always)]
    pub(super) fn charge(&self, changes: &mut [Cost], stock: i64, setups: i64) {
        let more = self.holding.wrapping_mul(stock).wrapping_add(self.setup.wrapping_mul(setups));
        changes[self.owner] = Cost::from_units(changes[self.owner].units().wrapping_add(more));
    }
}

impl Bom {
    pub(super) fn new(instance: &Instance) -> Bom {
        let structure = instance.structure();
        let costs = |item| Costs {
            setup: instance.setup_cost(item).units(),
            holding: instance.holding_cost(item).units(),
            owner: structure.owner(item),
        };
        let mut arcs = Vec::with_capacity(structure.items());
        let item = |item| {
            let start = arcs.len();
            arcs.extend(structure.components(item).iter().map(|link| Arc {
                costs: costs(link.item),
                item: link.item as u32,
                quantity: link.quantity,
                lead_time: structure.lead_time(link.item),
            }));
            Item { costs: costs(item), arcs: start..arcs.len() }
        };
        let items = (0..structure.items()).map(item).collect();
        Bom { periods: structure.periods(), items, arcs }
    }

    #[inline(always)]
    pub(super) fn assert_inside(&self, item: usize, period: usize) {
        assert!(item < self.items.len() && period < self.periods, "no such item or period");
    }
}

/// Each agent's change of cost in a trial.
#[derive(Clone, Debug)]
pub(super) struct Changes {
    agents: usize,
    /// It has at least [`FEW`] entries, so that the usual case is cleared without a loop or a call.
    padded: Vec<Cost>,
}

const FEW: usize = 6;

impl Changes {
    pub(super) fn new(agents: usize) -> Changes {
        Changes { agents, padded: vec![Cost::ZERO; agents.max(FEW)] }
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        let (few, rest) = self.padded.split_at_mut(FEW);
        few.fill(Cost::ZERO);
        if !rest.is_empty() {
            rest.fill(Cost::ZERO);
        }
    }

    #[inline(always)]
    pub(super) fn as_slice(&self) -> &[Cost] {
        &self.padded[..self.agents]
    }

    #[inline(always)]
    pub(super) fn as_mut_slice(&mut self) -> &mut [Cost] {
        &mut self.padded
    }
}

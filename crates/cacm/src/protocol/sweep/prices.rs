//! What a unit costs each agent in stock, by the item and period in which it is made.
//!
//! While the bits below an item are fixed, each unit of its lot draws on fixed lots of its
//! components. Holding costs are then linear in its lots, and one table prices every move of units.
//! Only differences within a row are used. They fit, so sums may wrap on the way.

use std::ops::Range;

use dmlulsp::Instance;

/// One agent's stake in an item: the agent owns the item, or one below it.
pub(super) struct Stake {
    pub(super) agent: usize,
    /// No lot of the item can take setups worth more than this with it when it goes.
    pub(super) saving: i64,
    /// What making a unit one period later costs, apart from the lots it then draws on.
    slope: i64,
    feeds: Range<usize>,
}

/// The same agent's stake in a component.
struct Feed {
    stake: usize,
    item: usize,
    lead_time: usize,
    quantity: i64,
}

/// An item's part of the table.
pub(super) struct Rows<'a> {
    /// The owner's comes first.
    pub(super) stakes: &'a [Stake],
    table: &'a [i64],
    periods: usize,
}

impl<'a> Rows<'a> {
    /// A stake's price for each period.
    #[inline]
    pub(super) fn row(&self, stake: usize) -> &'a [i64] {
        &self.table[stake * self.periods..][..self.periods]
    }
}

pub(super) struct Prices {
    periods: usize,
    stakes: Vec<Stake>,
    feeds: Vec<Feed>,
    /// By item, its stakes.
    items: Vec<Range<usize>>,
    /// By stake and period.
    table: Vec<i64>,
}

impl Prices {
    /// `None` where so many agents have stakes in each item that the table would be too large.
    pub(super) fn new(instance: &Instance) -> Option<Prices> {
        let structure = instance.structure();
        let (count, periods) = (structure.items(), structure.periods());
        let most_words = 8 * count * periods + (1 << 20);
        let mut stakes: Vec<Stake> = Vec::with_capacity(count);
        let (mut feeds, mut items, mut below) = (Vec::with_capacity(count), vec![0..0; count], Vec::new());
        for item in (0..count).rev() {
            let (owner, start) = (structure.owner(item), stakes.len());
            below.clear();
            for link in structure.components(item) {
                below.extend(items[link.item].clone().map(|stake| (stakes[stake].agent, stake, link)));
            }
            below.sort_unstable_by_key(|&(agent, stake, _)| (agent != owner, agent, stake));
            let (saving, slope) = (instance.setup_cost(item).units(), -instance.holding_cost(item).units());
            stakes.push(Stake { agent: owner, saving, slope, feeds: feeds.len()..feeds.len() });
            for &(agent, stake, link) in &below {
                if stakes[stakes.len() - 1].agent != agent {
                    stakes.push(Stake { agent, saving: 0, slope: 0, feeds: feeds.len()..feeds.len() });
                }
                let (saving, last) = (stakes[stake].saving, stakes.len() - 1);
                let own = &mut stakes[last];
                own.saving = own.saving.saturating_add(saving);
                own.feeds.end += 1;
                if structure.owner(link.item) == agent {
                    let holding = instance.holding_cost(link.item).units();
                    own.slope = own.slope.wrapping_add(holding.wrapping_mul(link.quantity));
                }
                let lead_time = structure.lead_time(link.item);
                feeds.push(Feed { stake, item: link.item, lead_time, quantity: link.quantity });
            }
            items[item] = start..stakes.len();
            if stakes.len() * periods + 4 * feeds.len() > most_words {
                return None;
            }
        }
        let table = vec![0; stakes.len() * periods];
        Some(Prices { periods, stakes, feeds, items, table })
    }

    #[inline]
    pub(super) fn of(&self, item: usize) -> Rows<'_> {
        let Range { start, end } = self.items[item];
        Rows {
            stakes: &self.stakes[start..end],
            table: &self.table[start * self.periods..],
            periods: self.periods,
        }
    }

    /// Fills an item's rows from period `first` on. Its components' rows must be filled.
    ///
    /// `serving` gives, by cell, the period of the lot that serves a demand there.
    #[inline]
    pub(super) fn fill(&mut self, item: usize, first: usize, serving: &[u16]) {
        let periods = self.periods;
        for index in self.items[item].clone() {
            let stake = &self.stakes[index];
            let (below, row) = self.table.split_at_mut(index * periods);
            let row = &mut row[first..periods];
            let mut price = 0i64;
            for cell in &mut *row {
                *cell = price;
                price = price.wrapping_add(stake.slope);
            }
            for feed in &self.feeds[stake.feeds.clone()] {
                let prices = &below[feed.stake * periods..][..periods];
                let serving = &serving[feed.item * periods + first - feed.lead_time..];
                for (cell, &lot) in row.iter_mut().zip(serving) {
                    *cell = cell.wrapping_add(prices[usize::from(lot)].wrapping_mul(feed.quantity));
                }
            }
        }
    }
}

//! The price table: what a unit costs each agent in stock, by the item and period in which it is made.
//!
//! While the bits below an item are fixed, each unit of its lots draws on fixed lots of its
//! components. Holding costs are then linear in its lots. For one agent, let `h(i)` be the holding
//! cost of item `i` if the agent owns it, and else 0. Up to a constant for each item, a unit of `i`
//! that is made in period `t` costs that agent
//!
//! ```text
//! price(i, t) = −h(i) · t + Σ q · (h(j) · t + price(j, serving(j, t − l)))
//! ```
//!
//! The sum is over the components `j`, with quantity `q` and lead time `l`, and `serving` is the last
//! start of `j` at or before a period. The first term says that a unit made later is held for less
//! long, and the second that its components are held until it is made. Moving `u` units from period
//! `b` to `a` changes the agent's holding costs by `u · (price(i, a) − price(i, b))`.
//!
//! For example, one agent holds a bike at 3 and each of its two wheels at 1, with no lead time:
//!
//! | period | 0 | 1 | 2 |
//! |---|---|---|---|
//! | the wheel's starts | 1 | 0 | 1 |
//! | `price(wheel, t) = −t` | 0 | −1 | −2 |
//! | `price(bike, t) = −3t + 2 · (t + price(wheel, serving))` | 0 | −1 | −6 |
//!
//! So making a bike in period 0 and not in 1 costs 1 more: the bike waits, and its wheels no longer do.
//! Only such differences are used. They fit in 64 bits, so sums may wrap on the way.

use std::hint::select_unpredictable;
use std::ops::Range;

use dmlulsp::Instance;

use super::periods::Periods;
use super::setups::Setups;

/// Loops take so many periods at a time, and rows are padded for that.
pub(super) const STEP: usize = 4;

/// The length of a row that can be read in whole steps from any period on, and at the horizon's end.
pub(super) fn padded(periods: usize) -> usize {
    (periods + STEP - 1).next_multiple_of(STEP).max(periods + 1)
}

/// A row of the table, for an item and one agent that owns it or an item below it.
pub(super) struct Row {
    pub(super) agent: usize,
    /// The agent's setup costs for the item and all below it, each once for every path that leads to
    /// it. A lot that closes cannot take more setups with it.
    pub(super) most_saved: i64,
    /// The formula's factor of `t`.
    slope: i64,
    terms: Range<usize>,
}

/// A term of the formula's sum: a component, and the same agent's row for it.
struct Term {
    row: usize,
    item: usize,
    lead_time: usize,
    quantity: i64,
}

pub(super) struct Prices {
    periods: usize,
    stride: usize,
    rows: Vec<Row>,
    terms: Vec<Term>,
    /// By item, its rows. The owner's comes first, and a component's come before its parents'.
    items: Vec<Range<usize>>,
    table: Vec<i64>,
}

impl Prices {
    /// `None` where so many agents have rows for each item that the table would be too large.
    /// `reach` prices can be read from the start of any row.
    pub(super) fn new(instance: &Instance, reach: usize) -> Option<Prices> {
        let structure = instance.structure();
        let (count, periods, stride) = (structure.items(), structure.periods(), padded(structure.periods()));
        let most_words = 8 * count * stride + (1 << 20);
        let mut rows: Vec<Row> = Vec::with_capacity(count);
        let (mut terms, mut items, mut below) = (Vec::with_capacity(count), vec![0..0; count], Vec::new());
        for item in (0..count).rev().filter(|&item| structure.first_demand(item) < periods) {
            let (owner, start) = (structure.owner(item), rows.len());
            below.clear();
            for link in structure.components(item) {
                below.extend(items[link.item].clone().map(|row| (rows[row].agent, row, link)));
            }
            below.sort_unstable_by_key(|&(agent, row, _)| (agent != owner, agent, row));
            let (most_saved, slope) =
                (instance.setup_cost(item).units(), -instance.holding_cost(item).units());
            rows.push(Row { agent: owner, most_saved, slope, terms: terms.len()..terms.len() });
            for &(agent, row, link) in &below {
                if rows[rows.len() - 1].agent != agent {
                    rows.push(Row { agent, most_saved: 0, slope: 0, terms: terms.len()..terms.len() });
                }
                let (most_saved, last) = (rows[row].most_saved, rows.len() - 1);
                let own = &mut rows[last];
                own.most_saved = own.most_saved.saturating_add(most_saved);
                own.terms.end += 1;
                if structure.owner(link.item) == agent {
                    let holding = instance.holding_cost(link.item).units();
                    own.slope = own.slope.wrapping_add(holding.wrapping_mul(link.quantity));
                }
                let lead_time = structure.lead_time(link.item);
                terms.push(Term { row, item: link.item, lead_time, quantity: link.quantity });
            }
            items[item] = start..rows.len();
            if rows.len() * stride + 4 * terms.len() > most_words {
                return None;
            }
        }
        let mut table = vec![0; rows.len() * stride + reach];
        rows.iter()
            .zip(table.chunks_exact_mut(stride))
            .for_each(|(row, prices)| set_slope(prices, row.slope));
        Some(Prices { periods, stride, rows, terms, items, table })
    }

    /// An item's rows, the owner's first, each with the table from that row on.
    /// An item that is never needed has none.
    #[inline(always)]
    pub(super) fn of(&self, item: usize) -> impl Iterator<Item = (&Row, &[i64])> {
        self.items[item].clone().map(|row| (&self.rows[row], &self.table[row * self.stride..]))
    }

    /// Fills the table for an ant's starts. Prices before an item's first demand mean nothing.
    #[inline(always)]
    pub(super) fn fill<const W: usize>(&mut self, setups: &Setups<'_, W>) {
        let stride = self.stride;
        // A row without terms is the same for every ant.
        for (index, row) in self.rows.iter().enumerate().filter(|(_, row)| !row.terms.is_empty()) {
            let (below, rest) = self.table.split_at_mut(index * stride);
            let prices = &mut rest[..stride];
            set_slope(prices, row.slope);
            for term in &self.terms[row.terms.clone()] {
                let length = (self.periods - term.lead_time).next_multiple_of(STEP);
                let (sum, component) = (&mut prices[term.lead_time..][..length], &below[term.row * stride..]);
                let starts = &setups.items[term.item].starts;
                match term.quantity {
                    1 => add_serving(sum, &component[..length], starts, 1),
                    quantity => add_serving(sum, &component[..length], starts, quantity),
                }
            }
        }
    }
}

#[inline(always)]
fn set_slope(prices: &mut [i64], slope: i64) {
    let mut step = wide::i64x4::from_array([0, 1, 2, 3].map(|period| slope.wrapping_mul(period)));
    for prices in prices.as_chunks_mut::<STEP>().0 {
        *prices = step.to_array();
        step += wide::i64x4::splat(slope.wrapping_mul(STEP as i64));
    }
}

/// Adds to each period the price of the component's last start at or before it, times a quantity.
#[inline(always)]
fn add_serving<const W: usize>(sum: &mut [i64], component: &[i64], starts: &Periods<W>, quantity: i64) {
    let mut price = 0;
    let steps = sum.as_chunks_mut::<STEP>().0.iter_mut().zip(component.as_chunks::<STEP>().0);
    for (index, (sum, component)) in steps.enumerate() {
        let bits = starts.word_from(STEP * index) >> (64 - STEP);
        for lane in 0..STEP {
            price = select_unpredictable(bits >> (STEP - 1 - lane) & 1 == 1, component[lane], price);
            sum[lane] = sum[lane].wrapping_add(price.wrapping_mul(quantity));
        }
    }
}

//! Cutting a stretch of one item's demand into lots, by the recursion of Wagner and Whitin.
//!
//! The mediator knows no cost, so it counts in stock: a setup counts as the item's *threshold*, and a
//! unit that is held for one period counts 1. With the periods that have demand numbered 0, 1, …,
//!
//! ```text
//! best(i) = threshold + min over j > i of [ Σ (period(k) − period(i)) · demand(k) + best(j) ]
//! ```
//!
//! with the sum over `i < k < j`, is the least count from `i` to the end of the stretch. For demands
//! of 10, 10 and 10 and a threshold of 15, one lot counts 15 + 10 + 20, two count 30 + 10, and three
//! count 45. So the cut has two lots, and the tie between them goes to the smaller first lot: 10 and 20.
//!
//! A lot never reaches a demand whose stock alone counts more than a setup, which keeps the search short.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use dmlulsp::Decoded;

/// In a longer stretch only about so many new periods may start a lot, which bounds the work.
const CHOICES: usize = 64;

/// Stands for no period in a [`LotRule`].
pub(super) const NONE: usize = usize::MAX;

/// How to cut. The stretch's first period always starts a lot.
#[derive(Clone, Copy)]
pub(super) struct LotRule {
    /// The stock that a lot must save to be worth its setup, if the agreed plan has it and if not.
    pub(super) keep: f64,
    pub(super) add: f64,
    /// A period that has to start a lot, and one that may not.
    pub(super) must: usize,
    pub(super) ban: usize,
}

impl LotRule {
    /// Lots as the threshold says, with those of the agreed plan made cheaper by a share `inertia`.
    pub(super) fn by(threshold: f64, inertia: f64) -> LotRule {
        LotRule { keep: threshold * (1.0 - inertia), add: threshold, must: NONE, ban: NONE }
    }
}

/// How a cut differs from the agreed plan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Effect {
    pub(super) setups: i64,
    /// The echelon stock: units times periods, wherever in the chain they wait.
    pub(super) stock: i64,
}

/// A period that may start a lot, with the demand up to the next such period.
#[derive(Clone, Copy, Default)]
struct Start {
    period: usize,
    demand: i64,
    /// At first what a setup here counts for, and then the least count from here to the end.
    count: f64,
    next: usize,
}

pub(super) struct Cutter {
    starts: Vec<Start>,
    /// The last cut's lot in each period of its stretch.
    pub(super) lots: Vec<i64>,
}

impl Cutter {
    pub(super) fn new(periods: usize) -> Cutter {
        Cutter { starts: vec![Start::default(); periods + 1], lots: vec![0; periods] }
    }

    /// Cuts a stretch of whole lots of the agreed plan. `extra` is added to each period's demand.
    #[inline]
    pub(super) fn cut(
        &mut self,
        agreed: &Decoded,
        item: usize,
        stretch: Range<usize>,
        extra: &[i64],
        rule: LotRule,
    ) -> Effect {
        let Cutter { starts, lots } = self;
        // A period that may start no lot hands its demand to the start before it.
        let stride = stretch.len().div_ceil(CHOICES).next_power_of_two() - 1;
        let (mut length, mut seen) = (0, 0);
        for period in stretch.clone() {
            let (demand, agreed) =
                (agreed.demand(item, period) + extra[period], agreed.lot(item, period) > 0);
            let count = if agreed { rule.keep } else { rule.add };
            starts[length] = Start { period, demand, count, next: 0 };
            lots[period] = 0;
            if period == rule.ban || (seen & stride != 0 && !agreed && period != rule.must) {
                starts[length - 1].demand += demand;
            } else {
                length += usize::from(demand > 0);
            }
            seen += usize::from(demand > 0);
        }
        starts[length].count = 0.0;
        for first in (0..length).rev() {
            let (mut least, mut next, mut held) = (starts[first + 1].count, first + 1, 0.0);
            for last in first + 1..length {
                let Start { period, demand, .. } = starts[last];
                let stock = (period - starts[first].period) as f64 * demand as f64;
                if stock > rule.add || period == rule.must {
                    break;
                }
                held += stock;
                if held + starts[last + 1].count < least {
                    (least, next) = (held + starts[last + 1].count, last + 1);
                }
            }
            starts[first].count += least;
            starts[first].next = next;
        }
        let mut first = 0;
        while first < length {
            let Start { period, next, .. } = starts[first];
            lots[period] = starts[first..next].iter().map(|start| start.demand).sum();
            first = next;
        }
        let mut effect = Effect::default();
        for (offset, period) in stretch.enumerate() {
            let (old, new) = (agreed.lot(item, period), lots[period]);
            effect.setups += i64::from(new > 0) - i64::from(old > 0);
            effect.stock += offset as i64 * (old - new);
        }
        effect
    }
}

/// The last of a row's setups before a period, or the period itself if there is none before.
#[inline(always)]
pub(super) fn setup_before(row: &[u64], period: usize) -> usize {
    if let [word] = row {
        let before = word & ((1 << period) - 1);
        return select(before == 0, period, (before | 1).ilog2() as usize);
    }
    let mut index = period / 64;
    let mut word = row[index] & ((1 << (period % 64)) - 1);
    while word == 0 && index > 0 {
        index -= 1;
        word = row[index];
    }
    word.checked_ilog2().map_or(period, |bit| 64 * index + bit as usize)
}

/// The first set bit of a row after a period, or `end` if there is none.
#[inline(always)]
pub(super) fn next_after(row: &[u64], period: usize, end: usize) -> usize {
    if let [word] = row {
        let after = word & select(period < 64, !1 << (period % 64), 0);
        return select(after == 0, end, after.trailing_zeros() as usize);
    }
    let mut index = period / 64;
    let mut word = row.get(index).map_or(0, |word| word & !1 << (period % 64));
    while word == 0 && index + 1 < row.len() {
        index += 1;
        word = row[index];
    }
    if word == 0 { end } else { 64 * index + word.trailing_zeros() as usize }
}

//! Drafting for up to 64 periods. It makes exactly the drafts of `plain`, and a test holds it to them.
//!
//! A set of periods is one word here, so the loops visit only the periods with demand, which for a
//! component are few. Stock is found from *moments*: moving `x` units of a lot from period `b` to period `a`
//! changes the sum of period · lot by `x · (a − b)`, and the units held by as much the other way. Moving a
//! demand changes them the same way. The sums may wrap, since only their difference has to fit.

mod followers;

use std::mem::take;
use std::ops::Range;

use dmlulsp::{Decoded, Structure};

use self::followers::Followers;
use super::draft::{Draft, Drafter};
use super::lots::{Effect, LotRule, next_after, setup_before};

/// The longest horizon.
pub(super) const PERIODS: usize = 64;

/// A period that may start a lot.
#[derive(Clone, Copy, Default)]
struct Start {
    period: usize,
    /// The stretch's demand before this period.
    before: i64,
    /// The least count from here to the end of the stretch, and the next start that gives it.
    best: f64,
    next: usize,
}

/// An item's extra demand: its periods, and its moment.
#[derive(Clone, Copy, Default)]
struct Extra {
    periods: u64,
    moment: i64,
}

/// What entering a cut needs to know of it.
#[derive(Clone, Copy, Default)]
struct Cut {
    item: usize,
    effect: Effect,
    /// The periods whose lot changes, and those of them that gain or lose their setup.
    changed: u64,
    flipped: u64,
}

pub(super) struct ShortDrafter<'a> {
    structure: &'a Structure,
    starts: [Start; PERIODS + 1],
    last_cut: Cut,
    /// The new lots while a cut is made, and otherwise 0.
    lots: [i64; PERIODS],
    /// What the last cut adds to the lot of each period that it changes.
    more: [i64; PERIODS],
    /// For each item and period, the extra demand. It is 0 again once the item is cut.
    extra_units: Vec<i64>,
    extra: Vec<Extra>,
    /// A bit for each item with extra demand.
    waiting: Vec<u64>,
    followers: Followers,
}

impl<'a> ShortDrafter<'a> {
    pub(super) fn new(structure: &'a Structure) -> ShortDrafter<'a> {
        assert!(structure.periods() <= PERIODS);
        ShortDrafter {
            structure,
            starts: [Start::default(); PERIODS + 1],
            last_cut: Cut::default(),
            lots: [0; PERIODS],
            more: [0; PERIODS],
            extra_units: vec![0; structure.items() * structure.periods() + PERIODS],
            extra: vec![Extra::default(); structure.items()],
            waiting: vec![0; structure.items().div_ceil(64)],
            followers: Followers::new(structure),
        }
    }

    /// Cuts a stretch. `touched` has the periods with extra demand, if the item has any.
    #[inline(always)]
    fn cut_with(
        &mut self,
        agreed: &Decoded,
        item: usize,
        stretch: Range<usize>,
        rule: LotRule,
        touched: Option<u64>,
    ) {
        let within = !0 << stretch.start & !0 >> (PERIODS - stretch.end);
        let old_setups = agreed.setups().row(item)[0] & within;
        let demanded = agreed.demanded().row(item)[0] & within | touched.unwrap_or(0);

        let (demands, extra) = (agreed.demands(item), row(&mut self.extra_units, self.structure, item));
        let (mut length, mut total) = (0, 0);
        for period in members(demanded) {
            let demand = demands[period] + touched.map_or(0, |_| take(&mut extra[period]));
            let start = &mut self.starts[length % PERIODS];
            (start.period, start.before) = (period, total);
            total += demand;
            length += usize::from((demand > 0) & (period != rule.ban));
        }
        let starts = &mut self.starts[..=length];
        (starts[length].before, starts[length].best) = (total, 0.0);

        choose_lots(starts, old_setups, rule);

        let (mut first, mut new_setups) = (0, 0);
        while first < length {
            let Start { period, before, next, .. } = starts[first];
            self.lots[period % PERIODS] = starts[next].before - before;
            new_setups |= 1 << period;
            first = next;
        }
        let (old_lots, mut effect, mut changed) = (agreed.lots(item), Effect::default(), 0);
        for period in members(old_setups | new_setups) {
            let (old, new) = (old_lots[period], take(&mut self.lots[period]));
            self.more[period] = new - old;
            changed |= u64::from(new != old) << period;
            effect.setups += i64::from(new != 0) - i64::from(old != 0);
            effect.stock = effect.stock.wrapping_add((old - new).wrapping_mul(period as i64));
        }
        self.last_cut = Cut { item, effect, changed, flipped: old_setups ^ new_setups };
    }

    /// Books the last cut, of an item whose extra demand had this moment. False if it changes no lot.
    #[inline(always)]
    fn book(&self, draft: &mut Draft, moment: i64) -> bool {
        let Cut { item, effect, changed, flipped } = self.last_cut;
        draft.book(item, effect.setups, effect.stock.wrapping_add(moment), changed != 0);
        members(flipped).for_each(|period| draft.flip(item, period));
        changed != 0
    }

    /// Gives an item so many `times` the last cut's change as extra demand, so many periods `earlier`.
    #[inline(always)]
    fn add_extra(&mut self, item: usize, times: i64, earlier: usize) {
        let Cut { effect, changed, .. } = self.last_cut;
        let units = row(&mut self.extra_units, self.structure, item);
        for period in members(changed) {
            units[(period - earlier) % PERIODS] += times * self.more[period];
        }
        let extra = &mut self.extra[item];
        extra.periods |= changed >> earlier;
        extra.moment = extra.moment.wrapping_sub(times.wrapping_mul(effect.stock));
        self.waiting[item / 64] |= 1 << (item % 64);
    }

    /// Passes the last cut on to its item's components.
    #[inline(always)]
    fn pass_on(&mut self) {
        for link in self.structure.components(self.last_cut.item) {
            self.add_extra(link.item, link.quantity, self.structure.lead_time(link.item));
        }
    }
}

impl Drafter for ShortDrafter<'_> {
    #[inline(always)]
    fn cut(&mut self, agreed: &Decoded, item: usize, stretch: Range<usize>, rule: LotRule) -> Effect {
        self.cut_with(agreed, item, stretch, rule, None);
        self.last_cut.effect
    }

    #[inline(always)]
    fn enter(&mut self, _: &Decoded, draft: &mut Draft) {
        if self.book(draft, 0) {
            self.pass_on();
        }
    }

    #[inline(never)]
    fn carry_down(&mut self, agreed: &Decoded, draft: &mut Draft, rule: impl Fn(usize) -> LotRule) {
        for word in 0..self.waiting.len() {
            while let Some(bit) = members(self.waiting[word]).next() {
                self.waiting[word] &= self.waiting[word] - 1;
                let item = 64 * word + bit;
                let (extra, setups) = (take(&mut self.extra[item]), &[agreed.setups().row(item)[0]]);
                let start = setup_before(setups, extra.periods.trailing_zeros() as usize);
                let end = next_after(setups, extra.periods.ilog2() as usize, self.structure.periods());
                self.cut_with(agreed, item, start..end, rule(item), Some(extra.periods));
                match self.book(draft, extra.moment) {
                    true if self.followers.are_many_below(item) => {
                        self.pass_through_followers(agreed, draft, &rule)
                    }
                    true => self.pass_on(),
                    false => {}
                }
            }
        }
    }
}

/// The recursion of `lots`, over starts of which the last marks the stretch's end.
#[inline(always)]
fn choose_lots(starts: &mut [Start], old_setups: u64, rule: LotRule) {
    let setup = [rule.add, rule.keep];
    for first in (0..starts.len() - 1).rev() {
        let period = starts[first].period;
        let (mut least, mut next, mut held) = (starts[first + 1].best, first + 1, 0.0);
        for last in first + 1..starts.len() - 1 {
            let (start, after) = (&starts[last], &starts[last + 1]);
            let stock = (start.period - period) as i64 as f64 * (after.before - start.before) as f64;
            if stock > rule.add || start.period == rule.must {
                break;
            }
            held += stock;
            next = std::hint::select_unpredictable(held + after.best < least, last + 1, next);
            least = if held + after.best < least { held + after.best } else { least };
        }
        (starts[first].best, starts[first].next) = (setup[(old_setups >> period & 1) as usize] + least, next);
    }
}

/// An item's extra demand, as an array that any period indexes unchecked. Its end belongs to later items.
#[inline(always)]
fn row<'a>(cells: &'a mut [i64], structure: &Structure, item: usize) -> &'a mut [i64; PERIODS] {
    cells[item * structure.periods()..].first_chunk_mut().expect("the table has a spare row")
}

/// The positions of a word's set bits, in rising order.
#[inline]
fn members(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(lowest)
    })
}

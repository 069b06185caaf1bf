//! Drafting for any horizon, period by period.

use std::collections::BTreeMap;
use std::mem::take;
use std::ops::Range;

use dmlulsp::{Decoded, Structure};

use super::draft::{Draft, Drafter};
use super::lots::{Cutter, Effect, LotRule, next_after, setup_before};

pub(super) struct PlainDrafter<'a> {
    structure: &'a Structure,
    cutter: Cutter,
    /// The item, stretch and effect of the last cut.
    last_cut: (usize, Range<usize>, Effect),
    /// For each item and period, the extra demand. It is 0 again once the item is entered.
    extra: Vec<i64>,
    /// The items with extra demand, each with the first and the last period of it.
    waiting: BTreeMap<usize, (usize, usize)>,
}

impl<'a> PlainDrafter<'a> {
    pub(super) fn new(structure: &'a Structure) -> PlainDrafter<'a> {
        PlainDrafter {
            structure,
            cutter: Cutter::new(structure.periods()),
            last_cut: Default::default(),
            extra: vec![0; structure.items() * structure.periods()],
            waiting: BTreeMap::new(),
        }
    }
}

impl Drafter for PlainDrafter<'_> {
    fn cut(&mut self, agreed: &Decoded, item: usize, stretch: Range<usize>, rule: LotRule) -> Effect {
        let periods = self.structure.periods();
        let extra = &self.extra[item * periods..][..periods];
        let effect = self.cutter.cut(agreed, item, stretch.clone(), extra, rule);
        self.last_cut = (item, stretch, effect);
        effect
    }

    fn enter(&mut self, agreed: &Decoded, draft: &mut Draft) {
        let (structure, periods) = (self.structure, self.structure.periods());
        let (item, stretch, effect) = take(&mut self.last_cut);
        let (mut held, mut changed) = (effect.stock, None);
        for (offset, period) in stretch.enumerate() {
            // Demand that comes later is held longer, if the lots stay as they are.
            held += offset as i64 * take(&mut self.extra[item * periods + period]);
            let (old, new) = (agreed.lot(item, period), self.cutter.lots[period]);
            if old != new {
                changed = Some((changed.map_or(period, |(first, _)| first), period));
                if old == 0 || new == 0 {
                    draft.flip(item, period);
                }
                for link in structure.components(item) {
                    let due = period - structure.lead_time(link.item);
                    self.extra[link.item * periods + due] += link.quantity * (new - old);
                }
            }
        }
        draft.book(item, effect.setups, held, changed.is_some());
        let Some((first, last)) = changed else { return };
        for link in structure.components(item) {
            let lead_time = structure.lead_time(link.item);
            let span = self.waiting.entry(link.item).or_insert((periods, 0));
            *span = (span.0.min(first - lead_time), span.1.max(last - lead_time));
        }
    }

    fn carry_down(&mut self, agreed: &Decoded, draft: &mut Draft, rule: impl Fn(usize) -> LotRule) {
        // A parent has a lower number than its components.
        while let Some((item, (first, last))) = self.waiting.pop_first() {
            let setups = agreed.setups().row(item);
            let end = next_after(setups, last, self.structure.periods());
            self.cut(agreed, item, setup_before(setups, first)..end, rule(item));
            self.enter(agreed, draft);
        }
    }
}

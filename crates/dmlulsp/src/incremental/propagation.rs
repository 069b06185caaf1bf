//! Follows any moves down any bill of materials.
//!
//! Several moves can reach one item, from its own bits and from its parents. They are added up by
//! period, as *gains* of its lots. Items are visited parents first, so an item's gains are complete
//! at its visit. They sum to 0, and so they can be read as moves between neighbours in time, each of
//! the sum of the gains so far. Gains of +5, +3 and −8 in periods 1, 4 and 6 are a move of 5 units
//! from period 4 to 1, and one of 8 units from period 6 to 4.
//!
//! In most plans all moves that reach an item are between the same two periods. Those are summed in one
//! small entry for the item, and only the others are spread over its periods.
//!
//! Once the visits have passed an agent's last item, its change of cost is final. A trial that only
//! asks whether any agent loses stops there if this one does.
//!
//! Between trials there is no such sum, no gain, no touched period and no waiting item.

use std::hint::select_unpredictable;
use std::mem::{replace, take};

use cacm_cpu::with_modern_instructions;

use super::Decoded;
use super::bits::{bit_of, members, word_of};
use super::changes::MANY;
use super::moves::{Bom, Move};
use crate::{Cost, Structure};

/// The gains of 64 periods. One more entry keeps the pages from competing for the same cache sets.
type Page = [i64; 65];

const NO_SPAN: (u16, u16) = (u16::MAX, 0);

#[derive(Clone, Debug)]
pub(super) struct Propagation {
    row_words: usize,
    /// By item, the bits in its word of `waiting` of a run of items from it on, none of which goes
    /// into another. The processor can overlap their visits, since none waits for another's result.
    independent: Vec<u64>,
    /// By item, the last word of `waiting` that it or an item below it lies in.
    last_word: Vec<u32>,
    /// By item, the sum of its moves between the same two periods as its first. Most have no other.
    firsts: Vec<First>,
    /// The units that each lot gains by the other moves, in a page for each word of the encoding.
    gains: Vec<Page>,
    /// By item, the periods that may have a gain.
    touched: Vec<u64>,
    /// By item, the first and last word of `touched` in use, where rows have several.
    spans: Vec<(u16, u16)>,
    /// A bit for each item that may have a gain.
    waiting: Vec<u64>,
    /// All moves of lots in the last trial, each with its item.
    moves: Vec<(usize, Move)>,
    /// Each agent's last item with the agent, in rising order. It is empty where the agents are
    /// [many](MANY), since going through them would take longer than finishing the trial.
    last_items: Vec<(usize, usize)>,
}

/// Two periods as two bits, or none, and the units that go from the later to the earlier.
#[derive(Clone, Copy, Debug, Default)]
struct First {
    periods: u64,
    units: i64,
}

impl Propagation {
    pub(super) fn new(structure: &Structure) -> Propagation {
        let (items, row_words) = (structure.items(), structure.periods().div_ceil(64));
        let (mut independent, mut end) = (vec![0; items], items);
        let mut last_word = vec![0; items];
        for item in (0..items).rev() {
            let below = structure.components(item).iter().map(|link| last_word[link.item]);
            last_word[item] = below.fold(item as u32 / 64, u32::max);
            end = structure.components(item).first().map_or(end, |link| end.min(link.item));
            independent[item] = !0 >> (64 - (end - item).min(64)) << (item % 64);
        }
        let mut last_items = vec![(0, 0); structure.agents()];
        (0..items).for_each(|item| last_items[structure.owner(item)] = (item, structure.owner(item)));
        last_items.sort_unstable();
        last_items.retain(|_| structure.agents() <= MANY);
        Propagation {
            row_words,
            independent,
            last_word,
            firsts: vec![First::default(); items * row_words],
            gains: vec![[0; 65]; items * row_words],
            touched: vec![0; items * row_words],
            spans: vec![NO_SPAN; items],
            waiting: vec![0; items.div_ceil(64)],
            moves: Vec::new(),
            last_items,
        }
    }

    /// Adds up what moves of some items' lots, and all that follow from them, would cost each agent.
    /// With `until_loss`, the sums may be left unfinished once one of them is final and above 0.
    #[inline(never)]
    pub(super) fn price(
        &mut self,
        roots: &[(usize, Move)],
        until_loss: bool,
        bom: &Bom,
        now: &Decoded,
        changes: &mut [Cost],
    ) {
        match self.row_words {
            1 => with_modern_instructions(
                #[inline(always)]
                || self.price_rows(1, roots, until_loss, bom, now, changes),
            ),
            words => with_modern_instructions(
                #[inline(always)]
                || self.price_rows(words, roots, until_loss, bom, now, changes),
            ),
        }
    }

    /// The items whose demand the last trial has moved.
    pub(super) fn reached(&self, bom: &Bom) -> impl Iterator<Item = usize> {
        self.moves.iter().flat_map(|&(item, _)| bom.arcs_of(item)).map(|arc| arc.component.number())
    }

    /// Makes the last trial's moves.
    #[inline(always)]
    pub(super) fn commit(&self, bom: &Bom, decoded: &mut Decoded) {
        match self.row_words {
            1 => self.commit_rows(1, bom, decoded),
            words => self.commit_rows(words, bom, decoded),
        }
    }

    #[inline(always)]
    fn price_rows(
        &mut self,
        words: usize,
        roots: &[(usize, Move)],
        until_loss: bool,
        bom: &Bom,
        now: &Decoded,
        changes: &mut [Cost],
    ) {
        let Propagation { independent, firsts, gains, touched, spans, waiting, moves, last_items, .. } = self;
        let (bits, lots) = (now.encoding.words(), &now.lots[..]);
        // With the same length, one check of an item's number serves all that is indexed by it.
        let (gains, touched) = (&mut gains[..bits.len()], &mut touched[..bits.len()]);
        let origin = roots.first().map_or(0, |(_, moved)| moved.from.max(moved.to) + 1);
        let mut front = Front {
            words,
            origin,
            firsts: &mut firsts[..bits.len()],
            gains,
            touched,
            spans,
            waiting,
            changes,
        };
        let (mut highest, mut last_word) = (usize::MAX, 0);
        for &(item, moved) in roots {
            bom.items[item].0.charge(front.changes, moved.more_stock(), 0);
            let (from, to) = (moved.from.max(moved.to), moved.from.min(moved.to));
            front.add(
                item,
                Move { from, to, units: if from == moved.from { moved.units } else { -moved.units } },
            );
            (highest, last_word) = (highest.min(item), last_word.max(self.last_word[item]));
        }
        moves.clear();
        let mut unfinished = if until_loss { &last_items[..] } else { &[] };
        for word in highest / 64..last_word as usize + 1 {
            while let Some(lowest) = members(front.waiting[word]).next() {
                while let [(last_item, agent), ref others @ ..] = *unfinished
                    && last_item < 64 * word + lowest
                {
                    if front.changes[agent] > Cost::ZERO {
                        return front.abandon();
                    }
                    unfinished = others;
                }
                let batch = front.waiting[word] & independent[64 * word + lowest];
                front.waiting[word] ^= batch;
                for bit in members(batch) {
                    front.visit(64 * word + bit, bom, bits, lots, moves);
                }
            }
        }
    }

    #[inline(always)]
    fn commit_rows(&self, words: usize, bom: &Bom, decoded: &mut Decoded) {
        let mut cells = decoded.cells_mut(words);
        for &(item, moved) in &self.moves {
            cells.move_lots(item, moved);
            for arc in bom.arcs_of(item) {
                cells.move_demand(arc.component.number(), moved.demand_for(arc));
            }
        }
    }
}

/// What a trial writes, as slices that the compiler keeps in registers.
struct Front<'a> {
    words: usize,
    /// Periods count from here within a page. It lies just after the trial's first move, so that
    /// trials in different periods use the same few cache lines.
    origin: usize,
    firsts: &'a mut [First],
    gains: &'a mut [Page],
    touched: &'a mut [u64],
    spans: &'a mut [(u16, u16)],
    waiting: &'a mut [u64],
    changes: &'a mut [Cost],
}

impl Front<'_> {
    /// Charges the setups that an item's gains add or save, and passes its moves on to its components.
    #[inline(always)]
    fn visit(&mut self, item: usize, bom: &Bom, bits: &[u64], lots: &[i64], moves: &mut Vec<(usize, Move)>) {
        let more_setups = |period: usize, gain: i64| {
            let lot = lots[item * bom.periods + period];
            i64::from(lot == 0) - i64::from(lot + gain == 0)
        };
        if self.words == 1 {
            let First { periods, units } = take(&mut self.firsts[item]);
            let (to, from) = (periods.trailing_zeros() as usize, 63 - (periods | 1).leading_zeros() as usize);
            if self.touched[item] == 0 {
                bom.items[item].0.charge(self.changes, 0, more_setups(to, units) + more_setups(from, -units));
                if units != 0 {
                    self.pass_on(item, Move { from, to, units }, bom, bits, moves);
                }
                return;
            }
            self.add_gains(item, Move { from, to, units });
        }
        let (mut earlier, mut units, mut setups) = (0, 0, 0);
        let span = if self.words == 1 { (0, 0) } else { replace(&mut self.spans[item], NO_SPAN) };
        for word in usize::from(span.0)..usize::from(span.1) + 1 {
            for bit in members(take(&mut self.touched[item * self.words + word])) {
                let period = 64 * word + bit;
                let gain = take(self.gain(item, period));
                setups += more_setups(period, gain);
                if units != 0 {
                    self.pass_on(item, Move { from: period, to: earlier, units }, bom, bits, moves);
                }
                (earlier, units) = (period, units + gain);
            }
        }
        bom.items[item].0.charge(self.changes, 0, setups);
    }

    /// Records a move of an item's lots, and adds the moves that follow from it to its components.
    #[inline(always)]
    fn pass_on(&mut self, item: usize, moved: Move, bom: &Bom, bits: &[u64], moves: &mut Vec<(usize, Move)>) {
        moves.push((item, moved));
        for arc in bom.arcs_of(item) {
            let (served, stock) = moved.demand_for(arc).served(&arc.component, self.words, bits);
            self.add(arc.component.number(), served);
            arc.component.charge(self.changes, stock, 0);
        }
    }

    /// Forgets the waiting items and all that has reached them.
    #[inline(always)]
    fn abandon(&mut self) {
        for word in 0..self.waiting.len() {
            for item in members(take(&mut self.waiting[word])).map(|bit| 64 * word + bit) {
                (self.firsts[item], self.spans[item]) = (First::default(), NO_SPAN);
                for word in 0..self.words {
                    for bit in members(take(&mut self.touched[item * self.words + word])) {
                        *self.gain(item, 64 * word + bit) = 0;
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn gain(&mut self, item: usize, period: usize) -> &mut i64 {
        &mut self.gains[word_of(self.words, item, period)][period.wrapping_sub(self.origin) % 64]
    }

    /// Adds a move from a later period to an earlier one. One from a period to itself leaves no trace.
    #[inline(always)]
    fn add(&mut self, item: usize, moved: Move) {
        let matters = moved.from != moved.to;
        if self.words == 1 {
            let first = &mut self.firsts[item];
            let periods = bit_of(moved.from) ^ bit_of(moved.to);
            let joined = first.periods | periods;
            if joined.count_ones() <= 2 {
                *first = First {
                    periods: joined,
                    units: first.units + select_unpredictable(matters, moved.units, 0),
                };
            } else {
                self.add_gains(item, moved);
            }
        } else if matters {
            self.add_gains(item, moved);
        }
        self.waiting[item / 64] |= u64::from(matters) << (item % 64);
    }

    #[inline(always)]
    fn add_gains(&mut self, item: usize, Move { from, to, units }: Move) {
        for (period, gain) in [(to, units), (from, -units)] {
            self.touched[word_of(self.words, item, period)] |= bit_of(period);
            *self.gain(item, period) += gain;
            if self.words > 1 {
                let (first, last) = self.spans[item];
                self.spans[item] = (first.min((period / 64) as u16), last.max((period / 64) as u16));
            }
        }
    }
}

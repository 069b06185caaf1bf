//! The incremental evaluator for the paper's model: it follows a change only through the lots that the change alters.
//!
//! [`evaluate`](crate::evaluate) defines what an encoding costs, and the tests hold this module to it.
//!
//! # The idea
//!
//! Whatever the bits are, an item's total output is the same. So inverting a bit can only *move*
//! units between two of the item's lots: the demand from that period up to the next set bit changes
//! over to or from the lot before. A move of `u` units from period `b` to the earlier period `a`
//!
//! - changes the item's holding cost by `h · u · (b − a)`,
//! - adds a setup if lot `a` was empty, and saves one if lot `b` becomes so, and
//! - moves `q · u` units of each component's demand from `b − l` to `a − l`, where `q` is the
//!   quantity and `l` the lead time.
//!
//! A *start* is a set bit, or an item's first period with demand.
//! A component serves each demand from its last start, so the demand in period `t` waits `w(t)`
//! periods in stock. The component's holding cost changes by `h · q · u · (w(a − l) − w(b − l))`. If
//! one lot serves both periods, that is all. Otherwise the component has a move of its own, which
//! goes on to its components.
//! A move to a later period is the same with a negative `u`.
//!
//! # An example
//!
//! A bike needs two wheels, and 10 bikes are wanted in each of three periods.
//!
//! | | bits | lots | lots without the bike's last bit | change of stock | of setups |
//! |---|---|---|---|---|---|
//! | bike | 1 0 1 | 20 0 10 | 30 0 0 | 10 · (2 − 0) = 20 | −1 |
//! | wheel | 1 0 1 | 40 0 20 | 60 0 0 | 20 · (0 − 0) = 0 | −1 |
//! | or wheel | 1 0 0 | 60 0 0 | 60 0 0 | 20 · (0 − 2) = −40 | 0 |
//!
//! # The modules
//!
//! | module | job |
//! |---|---|
//! | `decoded` | the lots and demands of the encoding that is held |
//! | `moves` | a move, and what it does to one component |
//! | `propagation` | follows any moves, and adds up those that meet at an item |
//! | `paths` | a shortcut for moves that have few paths down the bill of materials |
//! | `side_by_side` | a shortcut for several large changes of a small plan |
//! | `changes` | each agent's change of cost |
//! | `bits` | sets of periods |

mod bits;
mod changes;
mod decoded;
mod moves;
mod paths;
mod propagation;
mod side_by_side;

pub use decoded::Decoded;

use cacm_cpu::with_modern_instructions;

use self::bits::{bit_of, word_of};
use self::changes::Changes;
use self::moves::{Bom, Move};
use self::paths::{MOST_PATHS, Paths};
use self::propagation::Propagation;
use self::side_by_side::{LANES, SideBySide};
use crate::{Cost, Encoding, Instance, ItemChange, PaperModel};

/// [`Evaluator`](crate::Evaluator) says what each call does.
#[derive(Clone, Debug)]
pub(crate) struct PaperEvaluator<'a> {
    instance: &'a Instance,
    bom: Bom,
    decoded: Decoded,
    costs: Vec<Cost>,
    paths: Paths,
    propagation: Propagation,
    side_by_side: SideBySide,
    trial: Trial,
    /// The bits of the last trial and the moves that they ask for, where `trial` does not hold them.
    flips: Vec<(usize, usize)>,
    moves: Vec<(usize, Move)>,
    changes: Changes,
}

/// The last trial, as far as a commit needs to know it.
#[derive(Clone, Copy, Debug)]
enum Trial {
    Nothing,
    /// One bit, as item and period, that changes no lot.
    Idle(usize, usize),
    /// One bit whose move has paths that never meet.
    Tree(usize, usize),
    /// Any bits, whose moves [`Paths`] followed.
    Paths,
    /// Any bits, whose moves [`Propagation`] followed.
    Propagated,
}

impl<'a> PaperEvaluator<'a> {
    pub(crate) fn new(model: PaperModel<'a>, encoding: &Encoding) -> PaperEvaluator<'a> {
        let instance = model.instance();
        let (structure, bom) = (instance.structure(), Bom::new(instance));
        let mut evaluator = PaperEvaluator {
            instance,
            decoded: Decoded::empty(structure),
            costs: vec![Cost::ZERO; structure.agents()],
            paths: Paths::new(&bom),
            propagation: Propagation::new(structure),
            side_by_side: SideBySide::default(),
            trial: Trial::Nothing,
            flips: Vec::new(),
            moves: Vec::new(),
            changes: Changes::new(structure.agents()),
            bom,
        };
        evaluator.decoded.encoding.clone_from(encoding);
        evaluator.decode();
        evaluator
    }

    #[inline]
    pub(crate) fn decoded(&self) -> &Decoded {
        &self.decoded
    }

    #[inline]
    pub(crate) fn costs(&self) -> &[Cost] {
        &self.costs
    }

    #[inline]
    pub(crate) fn changes(&self) -> &[Cost] {
        self.changes.as_slice()
    }

    pub(crate) fn load(&mut self, encoding: &Encoding) {
        self.forget_trial();
        self.decoded.encoding.clone_from(encoding);
        let structure = self.instance.structure();
        if !self.decoded.keeps_lots(structure) {
            self.decode();
        }
    }

    #[inline(always)]
    pub(crate) fn trial(&mut self, flips: &[(usize, usize)]) -> &[Cost] {
        self.price::<false>(flips);
        self.changes()
    }

    pub(crate) fn trials(&mut self, changes: &[Vec<(usize, usize)>], mut show: impl FnMut(&[Cost])) {
        for group in changes.chunks(LANES) {
            if !self.changes.are_many() && SideBySide::pays(&self.bom, group) {
                let totals = self.side_by_side.price(self.instance, &self.bom, &self.decoded.encoding, group);
                for lane in 0..group.len() {
                    let agents = self.changes.as_mut_slice().iter_mut().zip(totals).zip(&self.costs);
                    agents.for_each(|((change, total), &cost)| *change = total[lane] - cost);
                    show(self.changes.as_slice());
                }
            } else {
                group.iter().for_each(|flips| show(self.trial(flips)));
            }
        }
        self.forget_trial();
    }

    #[inline(always)]
    pub(crate) fn commit_unless_loss(&mut self, flips: &[(usize, usize)]) -> bool {
        self.price::<true>(flips);
        let loss = self.changes.any_loss();
        if loss {
            self.trial = Trial::Nothing;
        } else {
            self.commit();
        }
        !loss
    }

    #[inline(always)]
    pub(crate) fn commit(&mut self) {
        match self.trial {
            Trial::Idle(item, period) => self.flip(1, item, period),
            _ => with_modern_instructions(
                #[inline(always)]
                || self.commit_moves(),
            ),
        }
        self.trial = Trial::Nothing;
    }

    /// Lists each item whose lots or stock the open trial changes, by making it on a copy.
    pub(crate) fn list_item_changes(&self, list: &mut Vec<ItemChange>) {
        let mut after = self.clone();
        after.commit();
        for item in 0..self.bom.items.len() {
            let [(old_held, old_setups), (held, setups)] =
                [&self.decoded, &after.decoded].map(|decoded| decoded.held_and_setups(item));
            if held != old_held || self.decoded.lots(item) != after.decoded.lots(item) {
                list.push(ItemChange { item, setups: setups - old_setups, held: held - old_held });
            }
        }
    }

    #[inline(always)]
    fn forget_trial(&mut self) {
        self.trial = Trial::Nothing;
        self.changes.clear();
    }

    /// A trial. With `UNTIL_LOSS` it may stop once an agent is certain to lose, and must then be forgotten.
    #[inline(always)]
    fn price<const UNTIL_LOSS: bool>(&mut self, flips: &[(usize, usize)]) {
        self.changes.clear();
        match *flips {
            [(item, period)] if self.bom.periods <= 64 => {
                match self.decoded.moved_by(self.bom.item_of(item, period), item, period) {
                    0 => self.trial = Trial::Idle(item, period),
                    due => with_modern_instructions(
                        #[inline(always)]
                        || self.try_bit::<UNTIL_LOSS>(item, period, due),
                    ),
                }
            }
            _ => self.try_bits::<UNTIL_LOSS>(flips),
        }
        if self.changes.are_many() {
            self.list_touched_agents();
        }
    }

    /// Lists the owners of all items that the last trial may have charged.
    #[inline(never)]
    fn list_touched_agents(&mut self) {
        let (bom, touched) = (&self.bom, &mut self.changes.touched);
        let owner = |item: usize| bom.items[item].0.owner();
        let tree = |root| self.paths.items(root, bom).map(owner);
        let roots = self.moves.iter().map(|&(item, _)| item);
        match self.trial {
            Trial::Nothing | Trial::Idle(..) => {}
            Trial::Tree(item, _) => touched.extend(tree(item)),
            Trial::Paths => touched.extend(roots.flat_map(tree)),
            Trial::Propagated => touched.extend(roots.chain(self.propagation.reached(bom)).map(owner)),
        }
    }

    /// The trial of one bit that moves the demands of the periods in `due`.
    #[inline(always)]
    fn try_bit<const UNTIL_LOSS: bool>(&mut self, item: usize, period: usize, due: u64) {
        let moved = self.decoded.move_of(&self.bom.items[item].0, item, period, due);
        if self.paths.never_meet(item) {
            self.trial = Trial::Tree(item, period);
            self.paths.price_one(item, moved, &self.bom, &self.decoded, self.changes.as_mut_slice());
        } else {
            self.flips.clear();
            self.flips.push((item, period));
            self.moves.clear();
            self.moves.push((item, moved));
            self.price_moves::<UNTIL_LOSS>(1, self.paths.count(item));
        }
    }

    fn try_bits<const UNTIL_LOSS: bool>(&mut self, flips: &[(usize, usize)]) {
        self.trial = Trial::Nothing;
        match self.bom.periods.div_ceil(64) {
            1 => with_modern_instructions(
                #[inline(always)]
                || self.try_rows::<UNTIL_LOSS>(1, flips),
            ),
            words => with_modern_instructions(
                #[inline(always)]
                || self.try_rows::<UNTIL_LOSS>(words, flips),
            ),
        }
    }

    /// The trial of any bits. They are inverted while it lasts.
    #[inline(always)]
    fn try_rows<const UNTIL_LOSS: bool>(&mut self, words: usize, flips: &[(usize, usize)]) {
        self.flips.clear();
        self.moves.clear();
        let mut paths = 0;
        for &(item, period) in flips {
            if let Some(moved) = self.decoded.invert(words, self.bom.item_of(item, period), period) {
                self.moves.push((item, moved));
                paths += self.paths.count(item);
            }
        }
        self.price_moves::<UNTIL_LOSS>(words, paths);
        for &(item, period) in flips {
            self.flip(words, item, period);
            self.flips.push((item, period));
        }
    }

    /// Prices `moves`, which have so many paths in all.
    #[inline(always)]
    fn price_moves<const UNTIL_LOSS: bool>(&mut self, words: usize, paths: usize) {
        let changes = self.changes.as_mut_slice();
        if words == 1 && paths <= MOST_PATHS {
            self.trial = Trial::Paths;
            self.paths.price(&self.moves, &self.bom, &mut self.decoded, changes);
        } else {
            self.trial = Trial::Propagated;
            self.propagation.price(&self.moves, UNTIL_LOSS, &self.bom, &self.decoded, changes);
        }
    }

    #[inline(always)]
    fn commit_moves(&mut self) {
        let words = self.bom.periods.div_ceil(64);
        match self.trial {
            Trial::Nothing | Trial::Idle(..) => return,
            Trial::Tree(item, period) => {
                self.flip(1, item, period);
                self.paths.commit(item, self.paths.last_move(), &self.bom, &mut self.decoded);
            }
            Trial::Paths => {
                self.flip_all(1);
                for &(item, moved) in &self.moves {
                    self.paths.commit(item, moved, &self.bom, &mut self.decoded);
                }
            }
            Trial::Propagated => {
                self.flip_all(words);
                self.propagation.commit(&self.bom, &mut self.decoded);
            }
        }
        self.changes.move_into(&mut self.costs);
    }

    #[inline(always)]
    fn flip(&mut self, words: usize, item: usize, period: usize) {
        self.decoded.encoding.words_mut()[word_of(words, item, period)] ^= bit_of(period);
    }

    #[inline(always)]
    fn flip_all(&mut self, words: usize) {
        for &(item, period) in &self.flips {
            self.decoded.encoding.words_mut()[word_of(words, item, period)] ^= bit_of(period);
        }
    }

    fn decode(&mut self) {
        let (instance, structure) = (self.instance, self.instance.structure());
        self.costs.fill(Cost::ZERO);
        for item in 0..structure.items() {
            let (held, setups) = self.decoded.decode_item(structure, item);
            self.costs[structure.owner(item)] +=
                instance.holding_cost(item) * held + instance.setup_cost(item) * setups;
        }
    }
}

//! The incremental evaluator: it follows a change only through the lots that the change alters.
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
//! A component serves each demand from its last start, so the demand in period `t` waits `w(t)`
//! periods in stock. The component's holding cost changes by `h · q · u · (w(a − l) − w(b − l))`. If
//! one lot serves both periods, that is all. Otherwise the component has a move of its own, which
//! goes on to its components. Units that move to a later period count as negative.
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
//! | `propagation` | follows any set of inverted bits, and adds up the moves that meet at an item |
//! | `trees` | a shortcut for one bit of an item below which no moves can meet |
//! | `starts`, `bits` | sets of periods |

mod bits;
mod decoded;
mod moves;
mod propagation;
mod starts;
mod trees;

pub use decoded::Decoded;

use self::moves::{Bom, Changes, Move};
use self::propagation::Propagation;
use self::starts::Starts;
use self::trees::Trees;
use crate::{Cost, Encoding, Instance};

/// Holds one encoding with its lots and costs, and prices changes to it.
///
/// ```
/// use dmlulsp::{Encoding, Evaluator, evaluate, generate};
///
/// let instance = generate(20, 12, 1)?;
/// let mut evaluator = Evaluator::new(&instance, &Encoding::ones(instance.structure()));
/// let before = evaluator.costs()[0];
/// let change = evaluator.trial(&[(0, 3), (7, 3)])[0];
/// evaluator.commit();
/// assert_eq!(evaluate(&instance, evaluator.decoded().encoding()), [before + change]);
/// # Ok::<(), dmlulsp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Evaluator<'a> {
    instance: &'a Instance,
    bom: Bom,
    decoded: Decoded,
    starts: Starts,
    costs: Vec<Cost>,
    trees: Trees,
    propagation: Propagation,
    trial: Trial,
    changes: Changes,
}

/// The last trial, as far as a commit needs to know it.
#[derive(Clone, Copy, Debug)]
enum Trial {
    Nothing,
    /// One bit, as item and period, that changes no lot.
    Idle(usize, usize),
    /// One bit and its move, which [`Trees`] followed.
    Tree(usize, usize, Move),
    /// Any bits. [`Propagation`] keeps them and their moves.
    Propagated,
}

impl<'a> Evaluator<'a> {
    /// Decodes and prices an encoding of the instance.
    pub fn new(instance: &'a Instance, encoding: &Encoding) -> Evaluator<'a> {
        let (structure, bom) = (instance.structure(), Bom::new(instance));
        let mut evaluator = Evaluator {
            instance,
            decoded: Decoded::empty(structure),
            starts: Starts::new(structure),
            costs: vec![Cost::ZERO; structure.agents()],
            trees: Trees::new(&bom),
            propagation: Propagation::new(structure),
            trial: Trial::Nothing,
            changes: Changes::new(structure.agents()),
            bom,
        };
        evaluator.adopt_bits(encoding);
        evaluator.decode();
        evaluator
    }

    /// The encoding with its lots and demands. It holds no cost.
    #[inline]
    pub fn decoded(&self) -> &Decoded {
        &self.decoded
    }

    /// Each agent's cost.
    #[inline]
    pub fn costs(&self) -> &[Cost] {
        &self.costs
    }

    /// What the last [`trial`](Self::trial) returned. It is all zeros after a commit or a load.
    #[inline]
    pub fn changes(&self) -> &[Cost] {
        self.changes.as_slice()
    }

    /// Moves to another encoding of the instance, and forgets the last trial.
    pub fn load(&mut self, encoding: &Encoding) {
        self.trial = Trial::Nothing;
        self.changes.clear();
        self.adopt_bits(encoding);
        let structure = self.instance.structure();
        if !(0..structure.items()).all(|item| self.decoded.keeps_lots(structure, item)) {
            self.decode();
        }
    }

    /// How each agent's cost would change if these bits, each an item and a period, were inverted.
    ///
    /// The bits may come in any order. One that is named twice stays as it is.
    ///
    /// # Panics
    /// If a bit lies outside the instance.
    #[inline(always)]
    pub fn trial(&mut self, flips: &[(usize, usize)]) -> &[Cost] {
        self.changes.clear();
        match *flips {
            [(item, period)] if self.bom.periods <= 64 => {
                self.bom.assert_inside(item, period);
                match self.decoded.moved_by(item, period) {
                    0 => self.trial = Trial::Idle(item, period),
                    due => self.try_move(item, period, due),
                }
            }
            _ => self.try_bits(flips),
        }
        self.changes()
    }

    /// Makes the change of the last [`trial`](Self::trial), if it is not made yet.
    #[inline(always)]
    pub fn commit(&mut self) {
        match self.trial {
            Trial::Idle(item, period) => self.flip(item, period),
            _ => self.commit_moves(),
        }
        self.trial = Trial::Nothing;
    }

    /// The trial of one bit that moves the demands of the periods in `due`.
    fn try_move(&mut self, item: usize, period: usize, due: u64) {
        let Some(tree) = self.trees.below(item) else { return self.try_bits(&[(item, period)]) };
        let earlier = period - 1 - self.starts.view(1).wait(item, period - 1);
        let root = Move::new(earlier, period, self.decoded.units_moved(item, period, due));
        self.trial = Trial::Tree(item, period, root);
        tree.price(root, &self.bom, &self.starts, &self.decoded, &mut self.changes);
    }

    fn try_bits(&mut self, flips: &[(usize, usize)]) {
        self.trial = Trial::Nothing;
        flips.iter().for_each(|&(item, period)| self.bom.assert_inside(item, period));
        self.propagation.price(flips, &self.bom, &mut self.starts, &mut self.decoded, &mut self.changes);
        self.trial = Trial::Propagated;
    }

    fn commit_moves(&mut self) {
        match self.trial {
            Trial::Nothing | Trial::Idle(..) => return,
            Trial::Tree(item, period, root) => {
                self.flip(item, period);
                if let Some(tree) = self.trees.below(item) {
                    tree.commit(root, &self.bom, &self.starts, &mut self.decoded);
                }
            }
            Trial::Propagated => self.propagation.commit(&self.bom, &mut self.starts, &mut self.decoded),
        }
        self.costs.iter_mut().zip(self.changes.as_slice()).for_each(|(cost, &change)| *cost += change);
        self.changes.clear();
    }

    /// Inverts a bit of a row of one word.
    #[inline(always)]
    fn flip(&mut self, item: usize, period: usize) {
        self.starts.flip(1, &mut self.decoded, item, period);
    }

    fn adopt_bits(&mut self, encoding: &Encoding) {
        self.decoded.encoding.clone_from(encoding);
        self.starts.load(self.instance.structure(), encoding);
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

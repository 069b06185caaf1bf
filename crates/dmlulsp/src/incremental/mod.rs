//! The incremental evaluator: it follows a change only through the lots that the change alters.

mod bits;
mod decoded;
mod ripple;

pub use decoded::Decoded;

use self::ripple::Ripple;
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
    decoded: Decoded,
    costs: Vec<Cost>,
    ripple: Ripple,
}

impl<'a> Evaluator<'a> {
    /// Decodes and prices an encoding of the instance.
    pub fn new(instance: &'a Instance, encoding: &Encoding) -> Evaluator<'a> {
        let structure = instance.structure();
        let mut evaluator = Evaluator {
            instance,
            decoded: Decoded::empty(structure),
            costs: vec![Cost::ZERO; structure.agents()],
            ripple: Ripple::new(instance),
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

    /// Moves to another encoding of the instance, and forgets the last trial.
    pub fn load(&mut self, encoding: &Encoding) {
        self.ripple.forget();
        self.adopt_bits(encoding);
        let keeps_lots = |item| self.decoded.keeps_lots(item, self.ripple.starts(item));
        if !(0..self.instance.structure().items()).all(keeps_lots) {
            self.decode();
        }
    }

    /// How each agent's cost would change if these bits, each an item and a period, were inverted.
    ///
    /// The bits may come in any order. One that is named twice stays as it is.
    ///
    /// # Panics
    /// If a bit lies outside the instance.
    #[inline]
    pub fn trial(&mut self, flips: &[(usize, usize)]) -> &[Cost] {
        self.ripple.follow(&self.decoded, flips);
        &self.ripple.changes
    }

    /// Makes the change of the last [`trial`](Self::trial), if it is not made yet.
    pub fn commit(&mut self) {
        for flip in self.ripple.flips.drain(..) {
            self.decoded.encoding.flip(flip.item as usize, flip.period as usize);
        }
        for edit in self.ripple.edits.drain(..) {
            let (item, period) = (edit.item as usize, edit.period as usize);
            self.decoded.add_to_lot(self.instance.structure(), item, period, edit.more);
        }
        for (cost, change) in self.costs.iter_mut().zip(&mut self.ripple.changes) {
            *cost += std::mem::take(change);
        }
    }

    fn adopt_bits(&mut self, encoding: &Encoding) {
        self.decoded.encoding.clone_from(encoding);
        self.ripple.set_starts(encoding);
    }

    fn decode(&mut self) {
        let (instance, structure) = (self.instance, self.instance.structure());
        self.costs.fill(Cost::ZERO);
        for item in 0..structure.items() {
            let (held, setups) = self.decoded.decode_item(structure, item, self.ripple.starts(item));
            self.costs[structure.owner(item)] +=
                instance.holding_cost(item) * held + instance.setup_cost(item) * setups;
        }
    }
}

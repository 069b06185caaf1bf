//! An encoding with all that follows from it and the structure.

use crate::{Encoding, Structure};

/// An encoding with its lots and demands. They follow from public data, so a mediator may see them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    pub(super) periods: usize,
    pub(super) encoding: Encoding,
    pub(super) demand: Vec<i64>,
    pub(super) lots: Vec<i64>,
    pub(super) demanded: Encoding,
    pub(super) setups: Encoding,
}

impl Decoded {
    pub(super) fn empty(structure: &Structure) -> Decoded {
        let (periods, none) = (structure.periods(), Encoding::zeros(structure));
        let cells = vec![0; structure.items() * periods];
        let (encoding, demanded) = (none.clone(), none.clone());
        Decoded { periods, encoding, demand: cells.clone(), lots: cells, demanded, setups: none }
    }

    /// The encoding.
    #[inline]
    pub fn encoding(&self) -> &Encoding {
        &self.encoding
    }

    /// An item's lot in one period.
    #[inline]
    pub fn lot(&self, item: usize, period: usize) -> i64 {
        self.lots[item * self.periods + period]
    }

    /// An item's demand in one period, from outside and from its parents' lots.
    #[inline]
    pub fn demand(&self, item: usize, period: usize) -> i64 {
        self.demand[item * self.periods + period]
    }

    /// A bit for each lot above 0.
    #[inline]
    pub fn setups(&self) -> &Encoding {
        &self.setups
    }

    /// A bit for each demand above 0.
    #[inline]
    pub fn demanded(&self) -> &Encoding {
        &self.demanded
    }
}

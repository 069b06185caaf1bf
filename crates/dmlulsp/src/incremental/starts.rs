//! The periods in which an item's lots may start: its set bits, and its first period with demand.

use super::Decoded;
use super::bits::word_of;
use crate::{Encoding, Structure};

/// Each word is stored in reverse. The search for the last start before a period is then a count of
/// trailing zeros, which is fast on every processor. A count of leading zeros is not.
#[derive(Clone, Debug)]
pub(super) struct Starts {
    reversed: Vec<u64>,
}

impl Starts {
    pub(super) fn new(structure: &Structure) -> Starts {
        Starts { reversed: vec![0; structure.items() * structure.periods().div_ceil(64)] }
    }

    pub(super) fn load(&mut self, structure: &Structure, encoding: &Encoding) {
        let words = structure.periods().div_ceil(64);
        self.reversed.iter_mut().zip(encoding.words()).for_each(|(start, word)| *start = word.reverse_bits());
        for item in 0..structure.items() {
            let first = structure.first_demand(item);
            if first < structure.periods() {
                self.reversed[word_of(words, item, first)] |= 1 << (63 - first % 64);
            }
        }
    }

    /// Inverts a bit of the encoding, and its start if the bit lies after the first demand.
    #[inline(always)]
    pub(super) fn flip(&mut self, words: usize, decoded: &mut Decoded, item: usize, period: usize) {
        let (word, shift) = (word_of(words, item, period), period % 64);
        decoded.encoding.words_mut()[word] ^= 1 << shift;
        self.reversed[word] ^= (decoded.choices.words()[word] >> shift) << 63 >> shift;
    }

    #[inline(always)]
    pub(super) fn view(&self, words: usize) -> StartsView<'_> {
        StartsView { words, reversed: &self.reversed }
    }
}

/// The starts as a slice, which the compiler keeps in registers during a loop.
#[derive(Clone, Copy)]
pub(super) struct StartsView<'a> {
    words: usize,
    reversed: &'a [u64],
}

impl StartsView<'_> {
    /// How many periods a demand waits in stock: the distance back to the last start at or before
    /// its period. There must be such a start.
    #[inline(always)]
    pub(super) fn wait(self, item: usize, period: usize) -> usize {
        let mut index = word_of(self.words, item, period);
        let (mut word, mut passed) = (self.reversed[index] >> (63 - period % 64), 0);
        if self.words > 1 && word == 0 {
            (index, passed) = (index - 1, period % 64 + 1);
            while self.reversed[index] == 0 {
                (index, passed) = (index - 1, passed + 64);
            }
            word = self.reversed[index];
        }
        passed + word.trailing_zeros() as usize
    }
}

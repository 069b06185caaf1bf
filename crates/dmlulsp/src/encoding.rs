//! The search space: one bit an item and period.

use crate::Structure;

/// Where lots may start. [`decode`](crate::decode) says what the bits mean.
///
/// Each item has its own row of 64-bit words, with period `t` at bit `t % 64` of word `t / 64`.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Encoding {
    row_words: usize,
    words: Vec<u64>,
}

impl Encoding {
    /// No bit set: each item is made once.
    pub fn zeros(structure: &Structure) -> Encoding {
        let row_words = structure.periods().div_ceil(64);
        Encoding { row_words, words: vec![0; structure.items() * row_words] }
    }

    /// Every bit set: lot-for-lot, with no stock held.
    pub fn ones(structure: &Structure) -> Encoding {
        let mut encoding = Encoding::zeros(structure);
        (0..structure.items()).for_each(|item| encoding.set_row(structure, item, |_| u64::MAX));
        encoding
    }

    /// The bits that a function of item and period gives, asked item by item.
    pub fn from_fn(structure: &Structure, mut bit: impl FnMut(usize, usize) -> bool) -> Encoding {
        let mut encoding = Encoding::zeros(structure);
        for item in 0..structure.items() {
            for period in 0..structure.periods() {
                encoding.set(item, period, bit(item, period));
            }
        }
        encoding
    }

    /// One bit.
    #[inline]
    pub fn get(&self, item: usize, period: usize) -> bool {
        self.words[item * self.row_words + period / 64] >> (period % 64) & 1 == 1
    }

    /// Sets or clears one bit.
    #[inline]
    pub fn set(&mut self, item: usize, period: usize, bit: bool) {
        let word = &mut self.words[item * self.row_words + period / 64];
        *word = *word & !(1 << (period % 64)) | u64::from(bit) << (period % 64);
    }

    /// Inverts one bit.
    #[inline]
    pub fn flip(&mut self, item: usize, period: usize) {
        self.words[item * self.row_words + period / 64] ^= 1 << (period % 64);
    }

    /// An item's words. The bits past the last period are 0.
    #[inline]
    pub fn row(&self, item: usize) -> &[u64] {
        &self.words[item * self.row_words..][..self.row_words]
    }

    /// Sets an item's words, each to what a function of its index gives. Bits past the last period
    /// are dropped.
    #[inline]
    pub fn set_row(&mut self, structure: &Structure, item: usize, mut word: impl FnMut(usize) -> u64) {
        for (index, slot) in self.words[item * self.row_words..][..self.row_words].iter_mut().enumerate() {
            *slot = word(index) & u64::MAX >> (64 * (index + 1)).saturating_sub(structure.periods());
        }
    }

    /// The bits, each an item and a period, in which another encoding of the same instance differs.
    pub fn flips_to(&self, other: &Encoding) -> Vec<(usize, usize)> {
        let mut flips = Vec::new();
        for (index, (own, other)) in self.words.iter().zip(&other.words).enumerate() {
            let mut differing = own ^ other;
            while differing != 0 {
                let bit = differing.trailing_zeros() as usize;
                flips.push((index / self.row_words, 64 * (index % self.row_words) + bit));
                differing &= differing - 1;
            }
        }
        flips
    }

    /// The period of an item's last set bit before `period`.
    #[inline(always)]
    pub(crate) fn last_before(&self, item: usize, period: usize) -> Option<usize> {
        let (row, mut index) = (self.row(item), period / 64);
        let mut word = row[index] & ((1 << (period % 64)) - 1);
        while word == 0 {
            index = index.checked_sub(1)?;
            word = row[index];
        }
        Some(64 * index + word.ilog2() as usize)
    }

    #[inline(always)]
    pub(crate) fn copy_row(&mut self, source: &Encoding, item: usize) {
        match self.row_words {
            1 => self.words[item] = source.words[item],
            words => self.words[item * words..][..words].copy_from_slice(source.row(item)),
        }
    }

    /// All rows, one after another.
    #[inline]
    pub(crate) fn words(&self) -> &[u64] {
        &self.words
    }

    #[inline]
    pub(crate) fn words_mut(&mut self) -> &mut [u64] {
        &mut self.words
    }
}

impl Clone for Encoding {
    fn clone(&self) -> Encoding {
        Encoding { row_words: self.row_words, words: self.words.clone() }
    }

    // Searches copy encodings in their inner loops, where the derived method would allocate.
    fn clone_from(&mut self, source: &Encoding) {
        self.row_words = source.row_words;
        self.words.clone_from(&source.words);
    }
}

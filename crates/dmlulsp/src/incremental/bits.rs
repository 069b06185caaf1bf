//! Sets of periods, as rows of 64-bit words.
//!
//! Many functions of the evaluator take the number of `words` in a row and are always inlined. Their
//! callers pass a literal 1 for horizons of up to 64 periods, and the loops over words then fall away.

/// The positions of a word's set bits, in rising order.
#[inline(always)]
pub(super) fn members(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(lowest)
    })
}

/// The index of the word that holds an item's bit for a period.
#[inline(always)]
pub(super) fn word_of(words: usize, item: usize, period: usize) -> usize {
    if words == 1 { item } else { item * words + period / 64 }
}

/// A period's bit in its word.
#[inline(always)]
pub(super) fn bit_of(period: usize) -> u64 {
    1 << (period % 64)
}

/// The bits below a word's lowest set bit, or all bits if it has none.
#[inline(always)]
pub(super) fn below_lowest(word: u64) -> u64 {
    !word & word.wrapping_sub(1)
}

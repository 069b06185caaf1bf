//! Sets of periods, on which one addition finds all of an item's lots.

use std::array::from_fn;
use std::ops::{BitAnd, BitOr, BitXor, Not, Range};

/// A set of up to `64 · W` periods. It is a binary number whose digits, read from the left, stand
/// for periods 0, 1, 2 and so on. A carry therefore runs from later periods to earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Periods<const W: usize>([u64; W]);

impl<const W: usize> Periods<W> {
    pub(super) const NONE: Self = Periods([0; W]);

    /// The periods of the set bits in a row of an [`Encoding`](dmlulsp::Encoding).
    #[inline(always)]
    pub(super) fn from_row(row: &[u64]) -> Self {
        Periods(from_fn(|index| row.get(index).map_or(0, |word| word.reverse_bits())))
    }

    /// One word of the row that [`from_row`](Self::from_row) would turn into this set.
    #[inline(always)]
    pub(super) fn row_word(&self, index: usize) -> u64 {
        self.0[index].reverse_bits()
    }

    /// The periods from `start` up to, but without, `end`.
    pub(super) fn range(start: usize, end: usize) -> Self {
        let from = |period: usize, index| u64::MAX.unbounded_shr(period.saturating_sub(64 * index) as u32);
        Periods(from_fn(|index| from(start, index) & !from(end, index)))
    }

    /// The periods from `period` to the end of its word, the first of them in the highest bit.
    #[inline(always)]
    pub(super) fn word_from(&self, period: usize) -> u64 {
        self.0[period / 64 % W] << (period % 64)
    }

    #[inline(always)]
    pub(super) fn contains(&self, period: usize) -> bool {
        self.word_from(period) >> 63 == 1
    }

    /// Inverts a period, if `wanted`.
    #[inline(always)]
    pub(super) fn flip_if(&mut self, period: usize, wanted: bool) {
        self.0[period / 64 % W] ^= u64::from(wanted) << (63 - period % 64);
    }

    #[inline(always)]
    pub(super) fn count(&self) -> i64 {
        self.0.iter().map(|word| i64::from(word.count_ones())).sum()
    }

    /// Calls a function for each period, in rising order.
    #[inline(always)]
    pub(super) fn for_each(self, mut visit: impl FnMut(usize)) {
        for (index, word) in self.0.into_iter().enumerate() {
            let mut word = word.reverse_bits();
            while word != 0 {
                visit(64 * index + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
    }

    /// The last period before `period`. There must be one.
    #[inline(always)]
    pub(super) fn last_before(&self, period: usize) -> usize {
        let mut last = period - 1;
        loop {
            let word = self.0[last / 64 % W] >> (63 - last % 64);
            if W == 1 || word != 0 {
                return (last - word.trailing_zeros() as usize) % (64 * W);
            }
            last -= last % 64 + 1;
        }
    }

    /// The first period after `period`, or `64 · W` if there is none.
    #[inline(always)]
    pub(super) fn first_after(&self, period: usize) -> usize {
        let (mut first, mut word) = (period + 1, self.word_from(period) << 1);
        if W > 1 && word == 0 {
            let later = (period / 64 + 1..W).find(|&index| self.0[index] != 0);
            let Some(index) = later else { return 64 * W };
            (first, word) = (64 * index, self.0[index]);
        }
        (first + word.leading_zeros() as usize).min(64 * W)
    }

    /// Whether any of these periods is in the set. They may reach past its end.
    #[inline(always)]
    pub(super) fn any_within(&self, periods: Range<usize>) -> bool {
        let (mut period, end) = (periods.start, periods.end.min(64 * W));
        while period < end {
            match self.word_from(period) {
                0 => period += 64 - period % 64,
                word => return period + (word.leading_zeros() as usize) < end,
            }
        }
        false
    }

    /// Each period moved so many periods earlier, which must be less than `64 · W`.
    #[inline(always)]
    pub(super) fn earlier_by(&self, periods: usize) -> Self {
        let word = |index: usize| self.0.get(index + periods / 64 % W).copied().unwrap_or(0);
        let shift = periods % 64;
        Periods(from_fn(|index| word(index) << shift | word(index + 1) >> 1 >> (63 - shift)))
    }

    /// Of an item with these starts, the periods from which a lot would have something to cover:
    /// those with demand in them, or after them and before the next start.
    ///
    /// Adding the demands to the periods that are no starts makes a carry at each such demand, which
    /// runs to the left until it reaches a start. The result is the demands and the carries.
    ///
    /// ```text
    /// starts    1 0 0 1 0 1 0
    /// demanded  0 0 1 0 0 1 0
    /// carries   1 1 0 0 0 0 0
    /// covering  1 1 1 0 0 1 0    so the lots are in periods 0 and 5
    /// ```
    #[inline(always)]
    pub(super) fn covering(&self, demanded: Self) -> Self {
        let (mut covering, mut carry) = (demanded, false);
        for index in (0..W).rev() {
            let (gaps, due) = (!self.0[index], demanded.0[index] & !self.0[index]);
            let sum;
            (sum, carry) = gaps.carrying_add(due, carry);
            covering.0[index] |= sum ^ gaps ^ due;
        }
        covering
    }
}

impl<const W: usize> Not for Periods<W> {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        Periods(from_fn(|index| !self.0[index]))
    }
}

impl<const W: usize> BitAnd for Periods<W> {
    type Output = Self;
    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Periods(from_fn(|index| self.0[index] & other.0[index]))
    }
}

impl<const W: usize> BitOr for Periods<W> {
    type Output = Self;
    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Periods(from_fn(|index| self.0[index] | other.0[index]))
    }
}

impl<const W: usize> BitXor for Periods<W> {
    type Output = Self;
    #[inline(always)]
    fn bitxor(self, other: Self) -> Self {
        Periods(from_fn(|index| self.0[index] ^ other.0[index]))
    }
}

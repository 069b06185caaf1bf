//! Sets of periods, as rows of 64-bit words.

/// The positions of a word's set bits, in rising order.
#[inline]
pub(super) fn members(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(lowest)
    })
}

/// The last member at or before `end`. There must be one.
#[inline]
pub(super) fn last_until(row: &[u64], end: usize) -> usize {
    if let [word] = row {
        return (word & !0 >> (63 - end % 64) | 1).ilog2() as usize;
    }
    let mut index = end / 64;
    let mut word = row[index] & !0 >> (63 - end % 64);
    while word == 0 {
        index -= 1;
        word = row[index];
    }
    index * 64 + word.ilog2() as usize
}

/// Adds a member, if `wanted`. It takes no branch on that, since no predictor could learn it.
#[inline]
pub(super) fn insert_if(row: &mut [u64], member: usize, wanted: bool) {
    let index = if row.len() == 1 { 0 } else { member / 64 };
    row[index] |= u64::from(wanted) << (member % 64);
}

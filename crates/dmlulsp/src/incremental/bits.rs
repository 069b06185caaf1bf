//! Sets of periods or items, as rows of 64-bit words.

/// Adds a member.
#[inline]
pub(super) fn set(row: &mut [u64], index: usize) {
    row[index / 64] |= 1 << (index % 64);
}

/// The first member at or after `start`.
#[inline]
pub(super) fn first_from(row: &[u64], start: usize) -> Option<usize> {
    let mut index = start / 64;
    let mut word = row.get(index)? & !0 << (start % 64);
    while word == 0 {
        index += 1;
        word = *row.get(index)?;
    }
    Some(index * 64 + word.trailing_zeros() as usize)
}

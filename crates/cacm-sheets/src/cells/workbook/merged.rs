//! A cell that is merged over several rows holds its value only in the first, but means it for all.

use super::limits::Size;
use crate::cells::row::Row;
use crate::number::{Kind, Word};

/// A merged cell's column and its first and last row, which count from 1 as in a [`Row`]'s place.
#[derive(Clone, Copy)]
pub(super) struct Merge {
    pub(super) column: usize,
    pub(super) first_row: usize,
    pub(super) last_row: usize,
}

/// Repeats a merged cell in the rows below its first. `work` keeps overlapping ones within limits.
pub(super) fn fill_down(rows: &mut [Row], merge: Merge, work: &mut Size) -> Result<(), String> {
    let Ok(first) = rows.binary_search_by_key(&merge.first_row, |row| row.place.line_number()) else {
        return Ok(());
    };
    let text = rows[first].cell(Some(merge.column)).to_owned();
    let kind =
        if rows[first].word(Some(merge.column)).kind == Kind::Formula { Kind::Formula } else { Kind::Merged };
    let is_covered = |row: &&mut Row| !text.is_empty() && row.place.line_number() <= merge.last_row;
    for row in rows[first + 1..].iter_mut().take_while(is_covered) {
        let width = row.cells.len().max(merge.column + 1);
        work.add(1, (width + text.len() + row.cells.as_slice().len()) as u64)?;
        row.set(merge.column, Word { text: &text, kind });
    }
    Ok(())
}

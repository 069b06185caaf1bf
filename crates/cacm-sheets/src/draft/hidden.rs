//! What a workbook hides may have been put away as void, or only be out of sight for now.

use crate::layout::Layout;
use crate::notes::Notes;

/// Doubts the hidden rows and columns that are read, unless the reading says what becomes of them.
pub(super) fn review(layout: &Layout, notes: &mut Notes) {
    if layout.grid.delimiter.is_some() || layout.reads_hidden {
        return;
    }
    let read = layout.line("hidden", "read");
    let mut rows =
        layout.rows().flatten().filter(|row| row.is_hidden && !layout.confirmed.contains(&row.number()));
    if let Some(first) = rows.next() {
        let cause = format!("rows that are hidden or filtered out are read, {} in all", 1 + rows.count());
        notes.doubt("hidden_cells", &first.place, cause, vec![read.clone(), layout.line("hidden", "skip")]);
    }
    let is_read = |&&column: &&usize| layout.roles.get(column).is_some_and(Option::is_some);
    if let Some(&column) = layout.grid.header.hidden_columns.iter().find(is_read) {
        let cause = format!("the column {} is hidden, but is read", layout.header.title(column));
        let lines = vec![read, layout.column_line("columns", column, "ignore")];
        notes.doubt("hidden_cells", &layout.header.place, cause, lines);
    }
}

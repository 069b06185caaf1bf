//! Each table's decimal mark.

use cacm_text::Error;

use crate::layout::Layout;
use crate::number::{Kind, Numbers, proven_mark};
use crate::reading::Reading;
use crate::roles::BASE;

/// A table whose own numbers do not show their decimal mark takes it from another one, if the
/// two were evidently saved alike. So `0,5` among semicolons says nothing about `3.000` among commas.
pub(super) fn choose(layouts: &mut [Layout], reading: &Reading) -> Result<(), Error> {
    let mut proofs = Vec::new();
    for layout in layouts.iter() {
        let stated =
            reading.get(layout.schema.name, "decimal").map(|line| line.choice(&[".", ","])).transpose()?;
        proofs.push((
            stated.map(|choice| ['.', ','][choice]).or_else(|| own_mark(layout)),
            layout.grid.delimiter,
        ));
    }
    for (layout, &(own, delimiter)) in layouts.iter_mut().zip(&proofs) {
        let lent = proofs.iter().find_map(|&(mark, lender)| {
            mark.filter(|&mark| match delimiter {
                Some(b',') => mark == '.',
                Some(b';') => mark == ',' || lender == delimiter,
                _ => lender == delimiter,
            })
        });
        layout.numbers = Numbers::new(own.or(lent), delimiter);
        layout.numbers.is_lent = own.is_none();
    }
    Ok(())
}

/// The decimal mark that some text among the table's amounts proves.
fn own_mark(layout: &Layout) -> Option<char> {
    let has_amounts = |column: usize| match layout.roles[column] {
        Some(role) => role.amount.is_some() && *role != BASE,
        None => layout.side_use(column) == Some("factor"),
    };
    let columns: Vec<usize> = (0..layout.roles.len()).filter(|&column| has_amounts(column)).collect();
    layout.rows().flatten().find_map(|row| {
        let words =
            columns.iter().take_while(|&&column| column < row.cells.len()).map(|&column| row.word(column));
        let texts = words.filter(|word| word.kind == Kind::Text && word.text.contains(['.', ',']));
        texts.map(|word| word.text.trim_end_matches(['%', ' '])).find_map(proven_mark)
    })
}

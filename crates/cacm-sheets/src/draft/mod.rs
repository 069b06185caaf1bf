//! Guesses whatever the reading file leaves open, and says which guesses are in doubt.

mod across;
mod calendar;
mod columns;
mod header_row;
mod header_words;
mod hidden;
mod marks;
mod sheets;
mod stated;
mod time_units;
mod titles;
mod totals;
mod unused;

use std::path::PathBuf;

pub(crate) use across::{period_texts, plain};
use cacm_text::Place;
pub(crate) use calendar::Periods;
pub use header_row::no_plan_header;
pub(crate) use totals::says_total;

use crate::cells::{Sheet, Source};
use crate::layout::Layout;
use crate::names::Names;
use crate::notes::{Notes, Refusal};
use crate::reading::Reading;
use crate::roles::{ITEM, Schema};

/// What has been drafted. It is kept when the sheets are refused, for the user to see and correct.
#[derive(Default)]
pub(crate) struct Draft {
    /// Those of the items, the bill and the demand, and then those of a plant's tables.
    pub(crate) layouts: Vec<Layout>,
    pub(crate) unused_sheets: Vec<String>,
    /// The files of a folder that were read.
    pub(crate) files: Vec<PathBuf>,
    pub(crate) periods: Option<Periods>,
}

impl Draft {
    pub(crate) fn complete(
        &mut self,
        all: &[Sheet],
        whole: &Place,
        reading: &Reading,
        notes: &mut Notes,
    ) -> Result<(), Refusal> {
        let (chosen, unused) = sheets::choose(all, whole, reading, notes)?;
        self.unused_sheets = unused;
        // Every table is drafted before the first fault counts, so that all are shown.
        let tables: Vec<_> =
            chosen.into_iter().map(|(schema, sheet)| self.add(schema, &sheet?, reading, notes)).collect();
        tables.into_iter().collect::<Result<(), _>>()?;

        marks::choose(&mut self.layouts, reading)?;
        let [items, bom, demand, plant @ ..] = &mut self.layouts[..] else {
            unreachable!("each table has a layout")
        };
        totals::skip_among_items(items, notes);
        let names = item_names(items, |_| true);
        [&mut *bom].into_iter().chain(&mut *plant).for_each(|layout| totals::skip_by_caption(layout, &names));
        totals::skip_in_demand(demand, &names, notes);
        columns::refine_bom(bom, reading, notes);
        for layout in [&*items, bom, demand].into_iter().chain(&*plant) {
            unused::review(layout, reading, notes)?;
            hidden::review(layout, notes);
        }
        let length = self.periods.insert(Periods::draft(demand, reading, notes)?).horizon.length;
        time_units::review(&self.layouts, notes)?;
        let mut currency = None;
        self.layouts.iter().try_for_each(|layout| {
            titles::review(layout, length, notes);
            header_words::review(layout, length, &mut currency, notes)
        })
    }

    /// Drafts a table's header, the roles of its columns and its form.
    fn add(
        &mut self,
        schema: &'static Schema,
        sheet: &Sheet,
        reading: &Reading,
        notes: &mut Notes,
    ) -> Result<(), Refusal> {
        if let Source::File(path, _) = &sheet.source {
            self.files.push(path.clone());
        }
        // Items may head the columns of the demand, but their `Total` does not.
        let names = self.layouts.first().map(|items| item_names(items, |name| !totals::says_total(name)));
        let names = names.unwrap_or_default();
        let (grid, header) = header_row::find(sheet, schema, reading, &names, notes)?;
        self.layouts.push(columns::assign(schema, &sheet.name, grid, header, reading, &names)?);
        let layout = self.layouts.last_mut().expect("one was just added");
        stated::add_rules(layout, reading)?;
        columns::require_roles(layout, notes)
    }
}

fn item_names(items: &Layout, is_wanted: impl Fn(&str) -> bool) -> Names {
    let column = items.column(&ITEM);
    let names = items.rows().flatten().filter_map(|row| row.name(column).ok().map(str::to_owned));
    // More items than this are refused when they are read.
    Names::new(
        names
            .filter(|name| !name.is_empty() && is_wanted(name))
            .take(crate::MAX_ITEMS)
            .collect::<Vec<_>>()
            .iter(),
    )
}

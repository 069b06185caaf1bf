//! What to say of a column that is not read.
//!
//! Most are harmless. But one may hold what the model ignores, such as a capacity. And beside a
//! missing optional column, it may be that very column under another name.

use cacm_text::{quoted, suggestion};

use crate::Error;
use crate::error::Place;
use crate::files::signs::{lists, split_sign};
use crate::files::table::InputTable;
use crate::files::table::fields::{AGENT, Field, LEAD_TIME, USAGE, words};
use crate::files::warnings::Warnings;

/// How many unused columns of a table are named: first those that the model ignores.
const NAMED: usize = 10;

/// What the model has no place for, and how the names of such columns start or go on.
const NOT_MODELLED: [(&str, &str); 6] = [
    ("capacities", "capacit kapazit setuptime processingtime runtime maxproduction maxoutput"),
    ("safety stock", "safety sicherheitsbestand reorder"),
    ("stock on hand", "stock onhand inventory opening initial bestand receipt onorder intransit"),
    (
        "limits on a lot's size",
        "moq minimum minorder minlot minqty minquantity maximum maxorder maxlot maxqty lotsize batchsize multiple mindest",
    ),
    ("scrap", "scrap yield waste ausschuss"),
    ("backlog or shelf life", "backlog backorder pastdue shelflife expiry"),
];

/// Words in the names of columns that describe a row, and change nothing in it.
const DESCRIPTIVE: &str = "description desc text name note notes comment comments remark remarks bezeichnung \
                           position pos line row seq sequence id index unnamed code revision rev category \
                           type group class color colour customer reference total sum summe gesamt average \
                           currency price cost";
/// Words for what is measured. In a bill of materials, that may be the quantity.
const MEASURED: &str = "value weight volume length width height";

/// The end of a warning, if a name is that of something which the model ignores.
pub(super) fn lack_of_model(name: &str) -> Option<String> {
    let name = words(name).concat();
    let (what, _) =
        NOT_MODELLED.iter().find(|(_, stems)| stems.split(' ').any(|stem| name.contains(stem)))?;
    Some(format!("the model has no {what}, so the plans take no account of it"))
}

/// What the cells of a column have in common.
#[derive(Clone, Copy, Default)]
struct Content {
    has_text: bool,
    has_fraction: bool,
    /// The least and the greatest number.
    range: Option<(f64, f64)>,
    cells: usize,
    /// Whether the cells are anything but 0, 1, 2 and so on, which scripts write beside a table.
    is_data: bool,
}

impl Content {
    fn add(&mut self, cell: &str) {
        self.is_data |= cell.parse() != Ok(self.cells);
        self.cells += 1;
        match split_sign(cell).0.replace(',', ".").parse::<f64>() {
            Ok(number) if number.is_finite() && !cell.starts_with(char::is_alphabetic) => {
                let (least, most) = self.range.unwrap_or((number, number));
                self.range = Some((least.min(number), most.max(number)));
                self.has_fraction |= number.fract() != 0.0;
            }
            _ => self.has_text = true,
        }
    }

    fn is_empty(self) -> bool {
        self.cells == 0
    }

    /// Whether these could be a field's values, and would make a difference.
    fn suits(self, field: &Field) -> bool {
        match self.range.filter(|_| !self.has_text) {
            Some((least, most)) if *field == LEAD_TIME => {
                !self.has_fraction && least >= 0.0 && (1.0..100.0).contains(&most)
            }
            Some(range) if *field == USAGE => range != (1.0, 1.0) && range.1 > 0.0,
            _ => *field == AGENT && self.has_text,
        }
    }
}

/// A column that is not used.
struct Unused {
    /// How messages call it.
    title: String,
    words: Vec<String>,
    content: Content,
    /// Whether it names a field for which another column was preferred.
    is_known: bool,
    /// What it holds that the model lacks.
    lack: Option<String>,
}

impl Unused {
    fn is_descriptive(&self) -> bool {
        self.words.iter().any(|word| lists(DESCRIPTIVE, word))
    }

    /// Whether it has numbers, and a word of its name is a name of the field: `Qty incl. scrap`.
    fn mentions(&self, field: &Field) -> bool {
        self.content.range.is_some() && self.words.iter().any(|word| field.names().any(|name| name == word))
    }

    /// Whether it is so likely a field under another name that ignoring it would be a misreading.
    fn is_suspect(&self, field: &Field) -> bool {
        let is_measure = self.words.iter().any(|word| lists(MEASURED, word));
        let is_explained = self.is_descriptive() || self.lack.is_some() || (is_measure && *field != USAGE);
        let is_named = self.mentions(field) && (*field == USAGE || self.lack.is_none());
        !self.is_known && *field != AGENT && (is_named || (self.content.suits(field) && !is_explained))
    }
}

/// Warns of each column that is not used, or refuses it if it is likely one of the `optional` fields.
pub(super) fn review(
    table: &InputTable,
    used: impl Iterator<Item = usize>,
    optional: &[&Field],
    warnings: &mut Warnings,
) -> Result<(), Error> {
    let place = &table.header.place;
    let missing: Vec<&Field> = optional.iter().copied().filter(|field| !table.header.has(field)).collect();
    let mut columns = unused_columns(table, used);
    missing.iter().try_for_each(|field| refuse_stand_in(&columns, field, place))?;

    columns.sort_by_key(|column| column.lack.is_none());
    for column in columns.iter().take(NAMED) {
        let text = format!("{} is not used", column.title);
        let may_be =
            |field: &&&Field| column.content.suits(field) && !(***field == AGENT && column.is_descriptive());
        match (&column.lack, missing.iter().find(may_be)) {
            (Some(lack), _) => warnings.caveat(place, format!("{text}: {lack}")),
            (None, Some(field)) => warnings
                .caveat(place, format!("{text}; if it is meant as `{}`, give it that name", field.name)),
            _ if column.content.is_empty() || column.is_descriptive() => warnings.warn(place, text),
            _ => warnings.caveat(place, text),
        }
    }
    if columns.len() > NAMED {
        warnings.caveat(place, format!("{} more columns are not used", columns.len() - NAMED));
    }
    Ok(())
}

/// Fails if a column is likely a missing field, mistyped or under another name.
fn refuse_stand_in(columns: &[Unused], field: &Field, place: &Place) -> Result<(), Error> {
    let name = field.name;
    for column in columns.iter().filter(|column| column.lack.is_none()) {
        let hint = suggestion(&column.words.join("_"), [name]);
        if !hint.is_empty() {
            return Err(place.error(format!("{} is unknown{hint}", column.title)));
        }
    }
    let mut suspects: Vec<&Unused> = columns.iter().filter(|column| column.is_suspect(field)).collect();
    // Among the many columns of small numbers in a wide export, none stands out as the lead time.
    if *field == LEAD_TIME && suspects.len() > 3 {
        suspects.retain(|column| column.mentions(field));
    }
    suspects.first().map_or(Ok(()), |Unused { title, .. }| {
        Err(place.error(format!(
            "{title} is unknown, and there is no column `{name}`; give it that name if it is one, and else \
             remove it or add the column `{name}`"
        )))
    })
}

/// The columns that are not used and have a name or some content. Each cell is looked at once.
fn unused_columns(table: &InputTable, used: impl Iterator<Item = usize>) -> Vec<Unused> {
    let names = &table.header.cells;
    let mut contents = vec![Some(Content::default()); names.len()];
    used.for_each(|column| contents[column] = None);
    // Only a workbook's rows can be longer than the header.
    if contents.iter().any(Option::is_some) || table.delimiter().is_none() {
        for row in table.rows().flatten() {
            contents.resize(contents.len().max(row.cells.len()), Some(Content::default()));
            for (content, cell) in contents.iter_mut().zip(&row.cells).filter(|(_, cell)| !cell.is_empty()) {
                content.iter_mut().for_each(|content| content.add(cell));
            }
        }
    }
    // Before the first name there are only a margin and row numbers.
    let first_named = names.iter().take_while(|name| name.is_empty()).count();
    let describe = |(column, content): (usize, Option<Content>)| {
        let (content, name) = (content?, names.get(column).map_or("", String::as_str));
        let title = match name {
            "" if column < first_named || !content.is_data => return None,
            "" => format!("the column {}, which has no name,", column + 1),
            name => format!("the column {}", quoted(name)),
        };
        let lack = if content.is_empty() { None } else { lack_of_model(name) };
        Some(Unused { title, words: words(name), content, is_known: table.header.is_known(column), lack })
    };
    contents.into_iter().enumerate().filter_map(describe).collect()
}

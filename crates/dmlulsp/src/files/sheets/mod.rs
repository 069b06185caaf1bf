//! An instance as three tables: items, bill of materials and demand.

mod bom;
mod demand;
mod draft;
mod items;
mod subtotals;
mod unused;
mod write;

use std::path::{Path, PathBuf};

use cacm_text::{has_extension, quoted, read_names};
use draft::Draft;

use super::format::FORMATS;
use super::number::Numbers;
use super::signs::lists;
use super::table::fields::words;
use super::table::{Content, InputTable, Sheet};
use super::warnings::Warnings;
use super::workbook;
use crate::error::Place;
use crate::{Builder, Error};

const FILES: [&str; 3] = ["items.csv", "bom.csv", "demand.csv"];

/// What the three sheets of a workbook may be called, in lower case and without spaces.
const SHEETS: [(&str, &str); 3] = [
    ("items", "item itemmaster parts products materials materialmaster articles artikel"),
    ("bom", "boms billofmaterials billofmaterial billsofmaterials structure recipes stückliste"),
    ("demand", "demands forecast orders requirements bedarf nachfrage"),
];

/// The instance in a folder of CSV files, and the paths of these.
pub(super) fn read_folder(folder: &Path, warnings: &mut Warnings) -> Result<(Builder, Vec<PathBuf>), Error> {
    let place = Place::file(folder);
    let entries = folder.read_dir().map_err(|error| place.error(format!("cannot be read: {error}")))?;
    let mut paths: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    let mut files = Vec::new();
    let mut load = |name: &str| {
        let mut found =
            paths.iter().filter(|path| path.file_name().is_some_and(|own| own.eq_ignore_ascii_case(name)));
        let path = match (found.next(), found.next()) {
            (Some(path), None) => path,
            (None, _) => {
                let files = FILES.join(", ");
                return Err(
                    place.error(format!("it has no {name}; an instance's folder holds {files}; {FORMATS}"))
                );
            }
            _ => return Err(place.error(format!("it has {name} twice, in different letter case"))),
        };
        files.push(path.clone());
        Ok(Sheet { content: Content::Csv(read_names(path, &mut warnings.all)?), place: Place::file(path) })
    };
    let sheets = [load(FILES[0])?, load(FILES[1])?, load(FILES[2])?];
    for path in paths.iter().filter(|path| has_extension(path, "csv")) {
        if let Some(lack) = unused::lack_of_model(&path.file_stem().unwrap_or_default().to_string_lossy()) {
            warnings.caveat(&Place::file(path), format!("the file is not used: {lack}"));
        }
    }
    Ok((read_sheets(sheets.each_ref(), warnings)?, files))
}

/// The instance in a workbook. A sheet is known by its name, or else by its header.
pub(super) fn read_workbook(bytes: &[u8], file: &Place, warnings: &mut Warnings) -> Result<Builder, Error> {
    let mut others: Vec<(String, Sheet)> = Vec::new();
    for (name, rows) in workbook::read(bytes, file)? {
        let place = file.sheet(&name);
        others.push((name, Sheet { content: Content::Rows(rows), place }));
    }
    let all: Vec<String> = others.iter().map(|(name, _)| quoted(name)).collect();
    let mut chosen: [Option<Sheet>; 3] = Default::default();
    for clue in [Clue::Name, Clue::Synonym, Clue::Header] {
        for (role, slot) in chosen.iter_mut().enumerate().filter(|(_, slot)| slot.is_none()) {
            let fitting: Vec<usize> =
                (0..others.len()).filter(|&k| clue.fits(role, &others[k].0, &others[k].1)).collect();
            if let [first, second, ..] = fitting[..] {
                let (first, second, name) =
                    (quoted(&others[first].0), quoted(&others[second].0), SHEETS[role].0);
                return Err(file.error(format!(
                    "both {first} and {second} could be the sheet `{name}`; give only one that name"
                )));
            }
            *slot = fitting.first().map(|&only| others.remove(only).1);
        }
    }
    let [Some(items), Some(bom), Some(demand)] = &chosen else {
        let missing = SHEETS[chosen.iter().position(Option::is_none).unwrap_or(0)].0;
        let cause = format!(
            "it has no sheet `{missing}`; it needs items, bom and demand, and has {}",
            all.join(", ")
        );
        return Err(file.error(cause));
    };
    for (name, sheet) in
        others.iter().filter(|(_, sheet)| !matches!(&sheet.content, Content::Rows(rows) if rows.is_empty()))
    {
        match unused::lack_of_model(name) {
            Some(lack) => warnings.caveat(&sheet.place, format!("the sheet is not used: {lack}")),
            None if (0..3).any(|role| Clue::Header.fits(role, name, sheet)) => {
                warnings.caveat(&sheet.place, "the sheet is not used")
            }
            None => warnings.warn(&sheet.place, "the sheet is not used"),
        }
    }
    read_sheets([items, bom, demand], warnings)
}

/// What can show that a sheet is the items (role 0), the bill of materials (1) or the demand (2).
#[derive(Clone, Copy)]
enum Clue {
    Name,
    Synonym,
    Header,
}

impl Clue {
    fn fits(self, role: usize, name: &str, sheet: &Sheet) -> bool {
        let name = words(name.trim_end_matches(".csv")).concat();
        let has_header = |role: usize| {
            InputTable::find(sheet, [&items::LAYOUT, &bom::LAYOUT, &demand::LAYOUT][role]).is_ok()
        };
        match self {
            Clue::Name => name == SHEETS[role].0,
            // `Products` may list the items, or what each is made of.
            Clue::Synonym => lists(SHEETS[role].1, &name) && (has_header(role) || !(0..3).any(has_header)),
            // A sheet of capacities or stocks can have the very columns of a demand.
            Clue::Header => unused::lack_of_model(&name).is_none() && has_header(role),
        }
    }
}

fn read_sheets([items, bom, demand]: [&Sheet; 3], warnings: &mut Warnings) -> Result<Builder, Error> {
    let tables = [
        InputTable::find(items, &items::LAYOUT)?,
        InputTable::find(bom, &bom::LAYOUT)?,
        InputTable::find(demand, &demand::LAYOUT)?,
    ];
    let items = items::Columns::find(&tables[0], warnings)?;
    let bom = bom::Columns::find(&tables[1], warnings)?;
    let demand = demand::Columns::find(&tables[2], warnings)?;
    let [for_items, for_bom, for_demand] =
        number_readers(&tables, [items.numeric(), bom.numeric(), demand.numeric()]);

    let mut draft =
        Draft::new(items.read(&tables[0], for_items, warnings)?, &tables[0], items.name, &items.units);
    let span = demand.read(&tables[2], for_demand, &mut draft, warnings)?;
    bom.read(&tables[1], for_bom, &mut draft, warnings)?;
    items.check_spans(&tables[0].header, span, warnings)?;
    Ok(draft.builder)
}

/// A reader for each table's numbers.
///
/// A table whose own numbers do not show their decimal mark takes it from another one, if the
/// two were evidently saved alike. So `0,5` among semicolons says nothing about `3.000` among commas.
fn number_readers(tables: &[InputTable; 3], numeric: [Vec<usize>; 3]) -> [Numbers; 3] {
    let proofs = [0, 1, 2].map(|k| (tables[k].proven_mark(&numeric[k]), tables[k].delimiter()));
    proofs.map(|(own, delimiter)| {
        let lent = proofs.into_iter().find_map(|(mark, lender)| {
            mark.filter(|&mark| match delimiter {
                Some(b',') => mark == '.',
                Some(b';') => mark == ',' || lender == delimiter,
                _ => lender == delimiter,
            })
        });
        let mut numbers = Numbers::new(own.or(lent), delimiter);
        numbers.is_lent = own.is_none();
        numbers
    })
}

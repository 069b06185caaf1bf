//! Which sheet holds which table.

use std::path::Path;

use cacm_text::{Error, Place, has_extension, quoted};

use super::header_row::{fitting_header, has_header};
use crate::cells::{FORMATS, Sheet, Source};
use crate::line::{Line, choices};
use crate::names::{fold, lists, words};
use crate::notes::{Notes, Refusal};
use crate::reading::Reading;
use crate::roles::{Match, OVERTIME_COST, PLANT_TABLES, RESOURCES, ROUTING, STOCKS, SUPPLY, Schema, TABLES};

/// So many of a folder's files are looked into, and so many unused sheets are named.
const MOST_SHEETS: usize = 100;
/// A sheet whose name has one of these can have the very columns of a demand, and is none.
const NO_DEMAND: &str = "capacit kapazit stock onhand inventory bestand receipt onorder intransit backlog backorder \
                         safety opening initial scrap yield";

type Choice = (&'static Schema, Result<Sheet, Refusal>);

/// What can show that a sheet holds a table, the surest first.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Clue {
    FileName,
    Name,
    Synonym,
    Header,
}

/// The sheet of each table, and the names of the sheets that are left.
pub(super) fn choose(
    all: &[Sheet],
    whole: &Place,
    reading: &Reading,
    notes: &mut Notes,
) -> Result<(Vec<Choice>, Vec<String>), Error> {
    let mut left: Vec<&Sheet> = all
        .iter()
        .filter(|sheet| is_file(sheet, &["csv", "tsv", "txt", "xlsx", "ods"]) != Some(false))
        .collect();
    for line in reading.all(&["sheets"]) {
        line.choice(&["ignore"])?;
        let ignored = named(all, line.subject(), line)?;
        left.retain(|sheet| sheet.name != ignored.name);
    }
    let plant = choose_for_plant(all, &mut left, whole, reading)?;
    let mut chosen = Vec::new();
    for schema in TABLES {
        let stated =
            reading.get(schema.name, "sheet").map(|line| named(all, line.value()?, line)).transpose()?;
        left.retain(|sheet| stated.as_ref().is_none_or(|stated| stated.place != sheet.place));
        chosen.push(stated.map(Ok));
    }
    for clue in [Clue::FileName, Clue::Name, Clue::Synonym, Clue::Header] {
        for (schema, slot) in TABLES.into_iter().zip(&mut chosen).filter(|(_, slot)| slot.is_none()) {
            *slot = take(&mut left, schema, clue, whole, notes);
        }
    }
    let choice = |(schema, sheet): (&'static Schema, Option<_>)| {
        (schema, sheet.unwrap_or_else(|| Err(missing(schema, all, &left, whole))))
    };
    let choices: Vec<Choice> = TABLES.into_iter().zip(chosen).map(choice).chain(plant).collect();
    left.retain(|sheet| is_file(sheet, &["csv", "tsv"]).unwrap_or(!sheet.rows().is_empty()));
    left.truncate(MOST_SHEETS);
    if choices.iter().all(|(_, sheet)| sheet.is_ok()) {
        left.iter().for_each(|sheet| review_unused(sheet, notes));
    }
    Ok((choices, left.iter().map(|sheet| sheet.name.clone()).collect()))
}

/// The tables of a plant. Sheets with stock or capacities have long been read without them, so one is
/// taken only if the reading speaks of its table, or if it plainly has the table's name and columns.
fn choose_for_plant(
    all: &[Sheet],
    left: &mut Vec<&Sheet>,
    whole: &Place,
    reading: &Reading,
) -> Result<Vec<Choice>, Error> {
    let is_stated = |schema: &Schema| !reading.all(&[schema.name]).is_empty();
    let by_name = |schema: &Schema| {
        left.iter().copied().find(|sheet| stem(sheet).concat() == schema.name && !sheet.is_hidden)
    };
    let header = |schema: &Schema| fitting_header(by_name(schema)?, schema);
    let has_stock = header(&STOCKS).is_some_and(|header| header.candidates(&SUPPLY)[0].0 != Match::Vague);
    // Neither of these two is of use without the other.
    let has_resources =
        is_stated(&RESOURCES) || header(&RESOURCES).is_some_and(|header| header.has(&OVERTIME_COST));
    let has_routing = is_stated(&ROUTING) || header(&ROUTING).is_some();
    let is_beside_items = reading.all(&["items", "columns"]).iter().any(|line| line.values == ["resource"]);
    let is_wanted = [
        is_stated(&STOCKS) || has_stock,
        is_stated(&RESOURCES) || is_stated(&ROUTING) || is_beside_items || (has_resources && has_routing),
        is_stated(&ROUTING) || (has_resources && has_routing),
    ];
    let mut chosen = Vec::new();
    for (schema, _) in PLANT_TABLES.into_iter().zip(is_wanted).filter(|&(_, is_wanted)| is_wanted) {
        let stated =
            reading.get(schema.name, "sheet").map(|line| named(all, line.value()?, line)).transpose()?;
        let sheet = stated.or_else(|| by_name(schema).cloned()).ok_or_else(|| {
            let others =
                left.iter().filter(|sheet| TABLES.iter().all(|table| stem(sheet).concat() != table.name));
            let lines = others.take(4).map(|sheet| sheet_line(schema, sheet)).collect();
            Refusal::new(
                whole,
                format!("the reading needs a sheet `{}`, but there is none", schema.name),
                lines,
            )
        });
        chosen.push((schema, sheet));
    }
    left.retain(|sheet| {
        chosen.iter().flat_map(|(_, chosen)| chosen).all(|chosen| chosen.place != sheet.place)
    });
    Ok(chosen)
}

/// Whether a file has one of these extensions; none for the sheet of a workbook.
fn is_file(sheet: &Sheet, extensions: &[&str]) -> Option<bool> {
    let Source::File(path, _) = &sheet.source else { return None };
    Some(extensions.iter().any(|extension| has_extension(path, extension)))
}

/// The sheet that a line of the reading names. In a folder, that may be `FILE/SHEET`.
fn named(all: &[Sheet], name: &str, line: &Line) -> Result<Sheet, Error> {
    let find = |name: &str| {
        all.iter()
            .find(|sheet| sheet.name == name)
            .or_else(|| all.iter().find(|sheet| fold(&sheet.name) == fold(name)))
    };
    let within = || {
        let (file, inner) = name.split_once('/')?;
        let sheet = find(file)?;
        let Source::File(path, _) = &sheet.source else { return None };
        Some(Sheet {
            name: name.to_owned(),
            source: Source::File(path.clone(), Some(inner.to_owned())),
            ..sheet.clone()
        })
    };
    find(name).cloned().or_else(within).ok_or_else(|| {
        let names: Vec<&str> = all.iter().map(|sheet| sheet.name.as_str()).collect();
        line.place.error(format!("there is no sheet or file {}{}", quoted(name), choices(name, &names)))
    })
}

/// Takes the sheet that a clue points to out of those that are left.
fn take(
    left: &mut Vec<&Sheet>,
    schema: &Schema,
    clue: Clue,
    whole: &Place,
    notes: &mut Notes,
) -> Option<Result<Sheet, Refusal>> {
    let most = if clue == Clue::Header { MOST_SHEETS } else { usize::MAX };
    let fitting: Vec<usize> = (0..left.len().min(most)).filter(|&k| fits(clue, schema, left[k])).collect();
    let lines: Vec<Line> = fitting.iter().take(4).map(|&k| sheet_line(schema, left[k])).collect();
    if let [first, second, ..] = fitting[..] {
        let (first, second) = (quoted(&left[first].name), quoted(&left[second].name));
        return Some(Err(Refusal::new(
            whole,
            format!("both {first} and {second} could be the sheet `{}`", schema.name),
            lines,
        )));
    }
    let sheet = left.remove(*fitting.first()?);
    if sheet.is_hidden {
        notes.doubt(
            "hidden_sheet",
            &sheet.place,
            format!("the sheet is hidden, but is read as `{}`", schema.name),
            lines,
        );
    } else if clue == Clue::Header && is_file(sheet, &[]).is_some() {
        // Unlike a workbook, a folder may hold any number of strays.
        notes.doubt(
            "sheet",
            &sheet.place,
            format!("the file is taken for `{}` by its columns alone", schema.name),
            lines,
        );
    }
    Some(Ok(sheet.clone()))
}

fn fits(clue: Clue, schema: &Schema, sheet: &Sheet) -> bool {
    let name = stem(sheet).concat();
    let has_header = |schema: &Schema| has_header(sheet, schema);
    match clue {
        Clue::FileName => {
            is_file(sheet, &[]).is_some() && sheet.name.eq_ignore_ascii_case(&format!("{}.csv", schema.name))
        }
        Clue::Name => name == schema.name,
        // `Products` may list the items, or what each is made of.
        Clue::Synonym => {
            lists(schema.synonyms, &name) && (has_header(schema) || !TABLES.into_iter().any(has_header))
        }
        Clue::Header => {
            let is_other = NO_DEMAND.split(' ').any(|stem| name.contains(stem))
                || (is_file(sheet, &[]).is_some() && name == "plan");
            !is_other && has_header(schema)
        }
    }
}

/// The words of a sheet's name, without a file's extension.
fn stem(sheet: &Sheet) -> Vec<String> {
    match sheet.source {
        Source::File(..) => words(&Path::new(&sheet.name).file_stem().unwrap_or_default().to_string_lossy()),
        Source::Rows(_) => words(sheet.name.trim_end_matches(".csv")),
    }
}

fn sheet_line(schema: &Schema, sheet: &Sheet) -> Line {
    Line::new(&[schema.name, "sheet"], &sheet.name)
}

fn missing(schema: &Schema, all: &[Sheet], left: &[&Sheet], whole: &Place) -> Refusal {
    let (table, names) = (schema.name, all.iter().map(|sheet| quoted(&sheet.name)));
    let cause = match all.first().map(|sheet| &sheet.source) {
        Some(Source::Rows(_)) => {
            format!(
                "it has no sheet `{table}`; it needs items, bom and demand, and has {}",
                names.collect::<Vec<_>>().join(", ")
            )
        }
        _ => format!(
            "it has no {table}.csv; an instance's folder holds items.csv, bom.csv, demand.csv; {FORMATS}"
        ),
    };
    Refusal::new(whole, cause, left.iter().take(4).map(|sheet| sheet_line(schema, sheet)).collect())
}

/// Notes in words change nothing, nor does a plan that is kept beside its instance.
fn review_unused(sheet: &Sheet, notes: &mut Notes) {
    let is_plan = stem(sheet).iter().any(|word| word == "plan");
    let has_numbers = sheet.rows().iter().any(|row| row.cells.iter().any(|cell| cell.parse::<f64>().is_ok()));
    let (kind, cause) = match sheet.source {
        Source::File(..) if is_plan => return,
        Source::File(..) => ("unused_sheet", "the file is not used"),
        _ if sheet.is_hidden => ("hidden_sheet", "the sheet is hidden, and is not used"),
        _ if has_numbers && stem(sheet) != ["plan"] => {
            ("unused_sheet", "the sheet has numbers, but is not used")
        }
        _ => return notes.warn(&sheet.place, "the sheet is not used"),
    };
    let name = stem(sheet).concat();
    // A second demand has the columns of a stock too, so only a name can show one.
    let could_be = |schema: &&Schema| {
        name == schema.name
            || lists(schema.synonyms, &name)
            || (schema.name != STOCKS.name && has_header(sheet, schema))
    };
    let tables = PLANT_TABLES.into_iter().filter(could_be).map(|schema| sheet_line(schema, sheet));
    notes.doubt(
        kind,
        &sheet.place,
        cause,
        [Line::new(&["sheets", &sheet.name], "ignore")].into_iter().chain(tables).collect(),
    );
}

//! Which row is a table's header, and in CSV what stands between its cells.

use cacm_text::{Error, Place, quoted};

use super::across::{item_columns, period_columns};
use super::stated::add_roles;
use crate::cells::csv::DELIMITERS;
use crate::cells::{Content, Grid, Row, Sheet};
use crate::header::Header;
use crate::line::Line;
use crate::names::Names;
use crate::notes::{Notes, Refusal};
use crate::number::{Kind, UNCALCULATED};
use crate::reading::Reading;
use crate::roles::{COMPONENT, Form, ITEM, LEVEL, LOT, PARENT, PERIOD, PLAN_ROLES, Role, Schema, USAGE};

/// How well a row would do as the header. Earlier fields count for more.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    /// How many of the columns that the reading names it has.
    stated: usize,
    /// Whether it has the columns of one of the table's forms.
    fits: bool,
    /// A title such as "Quantity by item and week" has the words of a header among others.
    is_no_sentence: bool,
    /// The more, the likelier: of a fitting row its periods, and of another the roles that it names.
    merit: usize,
    /// Where nothing is recognised, a header is still wider than a title.
    width: usize,
}

/// The header that the reading states, or else the best; of equals, the first.
pub(super) fn find(
    sheet: &Sheet,
    schema: &Schema,
    reading: &Reading,
    names: &Names,
    notes: &mut Notes,
) -> Result<(Grid, Header), Refusal> {
    let content = sheet.content(&mut notes.warnings)?;
    let stated = reading.get(schema.name, "header");
    let found = best(&content, schema, reading, names)?;
    let Some((_, grid, mut header)) = found else {
        let empty = || sheet.place.line(1).error(no_header(schema));
        return Err(stated
            .map_or_else(empty, |line| line.mistake("the number of a row that is not empty"))
            .into());
    };
    if let Some(column) = grid.header.kinds.iter().position(|&kind| kind == Kind::Formula) {
        return Err(header.place.error(format!("{} {UNCALCULATED}", quoted(&header.cells[column]))).into());
    }
    // In a workbook no delimiter can have gone astray, so a longer row only has columns without names.
    if grid.delimiter.is_none() {
        let width = grid.rows().map(|row| row.cells.len()).fold(header.cells.len(), usize::max);
        header.cells.resize(width, String::new());
        header.named.resize(width, None);
    }
    add_roles(&mut header, schema, reading).into_iter().collect::<Result<(), _>>()?;
    let is_data = |row: &Row| row.cells.iter().filter(|cell| cell.parse::<f64>().is_ok()).count() > 1;
    if let Some(row) = grid.titles().find(is_data).filter(|_| stated.is_none()) {
        let line = Line::new(&[schema.name, "header"], grid.header.number());
        notes.doubt(
            "unused_row",
            &row.place,
            "the row has numbers, but stands above the header and is not used",
            vec![line],
        );
    }
    Ok((grid, header))
}

/// Whether a sheet has the columns of a table, by their names alone.
pub(super) fn has_header(sheet: &Sheet, schema: &Schema) -> bool {
    fitting_header(sheet, schema).is_some()
}

pub(super) fn fitting_header(sheet: &Sheet, schema: &Schema) -> Option<Header> {
    let content = sheet.content(&mut Vec::new()).ok()?;
    let (rank, _, header) = best(&content, schema, &Reading::default(), &Names::default()).ok()??;
    rank.fits.then_some(header)
}

fn best(
    content: &Content,
    schema: &Schema,
    reading: &Reading,
    names: &Names,
) -> Result<Option<(Rank, Grid, Header)>, Error> {
    let row = |line: &Line| {
        line.value()?.parse::<usize>().map_err(|_| line.mistake("the number of a row, or 0 for none"))
    };
    let row = reading.get(schema.name, "header").map(row).transpose()?;
    let delimiter =
        reading.get(schema.name, "delimiter").map(|line| line.choice(&[",", ";", "\t", "|", " "]));
    let delimiter = delimiter.transpose()?.map(|choice| DELIMITERS[choice]);
    let is_allowed = |grid: &Grid| delimiter.zip(grid.delimiter).is_none_or(|(stated, own)| stated == own);
    let mut best: Option<(Rank, Grid, Header)> = None;
    let guessed: Vec<&Role> =
        schema.roles.iter().copied().filter(|role| !schema.needs_stating(role)).collect();
    for grid in content.grids(row.filter(|&row| row > 0)).filter(is_allowed) {
        let grid = if row == Some(0) { grid.without_header() } else { grid };
        let cells = grid.header.cells.iter().map(str::to_owned).collect();
        let mut header = Header::new(cells, &guessed, grid.header.place.clone());
        let stated = add_roles(&mut header, schema, reading);
        let rank = rank(&header, grid.delimiter, schema, names, stated.iter().flatten().count());
        if best.as_ref().is_none_or(|(best, ..)| rank > *best) {
            best = Some((rank, grid, header));
        }
        if rank.is_no_sentence && rank.merit == usize::MAX && rank.stated == stated.len() {
            break;
        }
    }
    Ok(best)
}

fn rank(header: &Header, delimiter: Option<u8>, schema: &Schema, names: &Names, stated: usize) -> Rank {
    let count = |roles: &[&Role]| roles.iter().filter(|role| header.has(role)).count();
    let (usual, required) = schema.forms[0];
    let has_form = |form: Form| schema.forms.iter().any(|&(own, _)| own == form);
    let merit = if usual == Form::Parents {
        (count(&[&PARENT, &COMPONENT, &ITEM, &LEVEL]) >= 2).then_some(if header.has(&USAGE) {
            usize::MAX
        } else {
            0
        })
    } else if count(required) == required.len() {
        Some(usize::MAX)
    } else if has_form(Form::PeriodsAcross) && header.has(required[0]) {
        Some(period_columns(header).len()).filter(|&periods| periods > 0)
    } else {
        (has_form(Form::ItemsAcross) && header.has(&PERIOD) && !item_columns(header, names).is_empty())
            .then_some(0)
    };
    let is_word = |(column, cell): (usize, &String)| {
        !header.is_known(column) && !cell.contains(|c: char| c.is_ascii_digit())
    };
    let has_spaces = delimiter == Some(b' ');
    let is_sentence = has_spaces && (header.cells.iter().enumerate().any(is_word) || count(required) == 0);
    Rank {
        stated,
        fits: merit.is_some(),
        is_no_sentence: !is_sentence && (merit.is_some() || header.cells.len() > 1),
        merit: merit.unwrap_or(count(required)),
        width: if merit.is_some() { 0 } else { header.cells.len() },
    }
}

/// Says that a header lacks a role, or that nothing in it is recognised.
pub(super) fn lacking(header: &Header, schema: &Schema, role: &Role) -> String {
    match header.named.iter().any(Option::is_some) {
        true => format!("the header lacks the column `{}`; it needs {}", role.name, needs(schema)),
        false => no_header(schema),
    }
}

fn no_header(schema: &Schema) -> String {
    format!("no header was found; it needs the columns {}", needs(schema))
}

fn needs(schema: &Schema) -> String {
    schema.forms[0].1.iter().map(|role| role.name).collect::<Vec<_>>().join(",") + schema.otherwise
}

/// Says which column the nearest thing to a plan's header lacks.
pub fn no_plan_header(text: &str, file: &Place) -> Error {
    const NEEDED: &[&Role] = &[&ITEM, &PERIOD, &LOT];
    const PLAN: Schema = Schema {
        name: "plan",
        synonyms: "",
        roles: PLAN_ROLES,
        forms: &[(Form::Rows, NEEDED)],
        otherwise: "",
    };
    let start = Content::Csv(text[..text.floor_char_boundary(1 << 14)].into(), file.clone());
    let found = best(&start, &PLAN, &Reading::default(), &Names::default()).ok().flatten();
    let nearest = found.filter(|(rank, ..)| rank.merit > usize::from(!rank.is_no_sentence));
    let lack = nearest.and_then(|(.., header)| {
        Some(header.place.error(lacking(&header, &PLAN, NEEDED.iter().find(|role| !header.has(role))?)))
    });
    lack.unwrap_or_else(|| file.line(1).error(no_header(&PLAN)))
}

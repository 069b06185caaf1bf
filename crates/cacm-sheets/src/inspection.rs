//! Reads a folder or a workbook, and keeps what was understood of it.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use cacm_text::{Error, Place};

use crate::apply::apply;
use crate::cells::{Row, Sheet};
use crate::data::Data;
use crate::draft::Draft;
use crate::layout::Layout;
use crate::notes::{Notes, Refusal};
use crate::reading::Reading;

const FOLDERS_READING: &str = "reading.toml";

/// What was understood of some sheets, be they accepted or refused.
pub struct Inspection {
    /// The data, or why there is none.
    pub data: Result<Data, Error>,
    /// The warnings and doubts.
    pub notes: Notes,
    /// The files that were read, the reading file included.
    pub files: Vec<PathBuf>,
    /// Where the reading file is, or would be.
    pub reading_file: PathBuf,
    /// None if it, or the sheets, could not be opened.
    pub(crate) reading: Option<Reading>,
    pub(crate) draft: Draft,
}

/// How one table was understood.
pub struct Table {
    /// Such as `items`, `bom` or `demand`.
    pub name: &'static str,
    /// Where its header stands.
    pub header: Place,
    /// How it is arranged, such as `levels`.
    pub form: &'static str,
    /// Its columns, from the left.
    pub columns: Vec<Column>,
    /// How many rows count.
    pub rows: usize,
    /// The numbers of the rows below the header that do not.
    pub skipped: Vec<usize>,
    /// The text of each row above the header.
    pub titles: Vec<String>,
}

/// How one column was understood.
pub struct Column {
    /// Its header, or its number as `#3`.
    pub header: String,
    /// Its role, or `filter`, `factor`, `ignore` or `unused`.
    pub role: &'static str,
    /// Its cell in the first row that counts.
    pub example: String,
}

impl Inspection {
    /// Reads the CSV files in a folder, by its `reading.toml` if it has one.
    pub fn of_folder(folder: &Path) -> Inspection {
        let sheets = Sheet::all_in_folder(folder);
        let own = sheets.iter().flatten().find(|file| file.name.eq_ignore_ascii_case(FOLDERS_READING));
        let reading_file = folder.join(own.map_or(FOLDERS_READING, |file| &file.name));
        Inspection::new(folder, sheets, reading_file)
    }

    /// Reads a workbook that has these bytes, by the `NAME.reading.toml` beside it if there is one.
    pub fn of_workbook(path: &Path, bytes: &[u8]) -> Inspection {
        // Two workbooks of one name each have their own reading if that keeps the extension.
        let own = Some(path.with_added_extension(FOLDERS_READING)).filter(|own| own.exists());
        let reading_file = own.unwrap_or_else(|| path.with_extension(FOLDERS_READING));
        let mut inspection =
            Inspection::new(path, Sheet::all_in_workbook(bytes, &Place::file(path)), reading_file);
        inspection.files.insert(0, path.to_owned());
        inspection
    }

    fn new(path: &Path, sheets: Result<Vec<Sheet>, Error>, reading_file: PathBuf) -> Inspection {
        let name = reading_file.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let (mut notes, mut reading, mut draft) =
            (Notes { reading_file: name, ..Notes::default() }, None, Draft::default());
        // A link that leads nowhere is a reading that cannot be read, not a missing one.
        let has_reading = reading_file.symlink_metadata().is_ok();
        let read = || -> Result<Data, Refusal> {
            let sheets = sheets?;
            let stated =
                if has_reading { Reading::read(&reading_file, &mut notes)? } else { Reading::default() };
            let reading = reading.insert(stated);
            draft.complete(&sheets, &Place::file(path), reading, &mut notes)?;
            apply(&draft, reading, &mut notes)
        };
        let data = read().map_err(|refusal| notes.error(refusal));
        let files = draft.files.iter().chain(has_reading.then_some(&reading_file)).cloned().collect();
        Inspection { data, notes, files, reading_file, reading, draft }
    }

    /// The tables that were found.
    pub fn tables(&self) -> Vec<Table> {
        self.draft.layouts.iter().map(Table::new).collect()
    }

    /// The length of a period, such as `week`, if the sheets or the reading tell it.
    pub fn period_length(&self) -> Option<String> {
        Some(self.draft.periods.as_ref()?.horizon.length?.to_string())
    }
}

impl Table {
    fn new(layout: &Layout) -> Table {
        let counted: HashSet<usize> = layout.rows().flatten().map(|row| row.number()).collect();
        let first = layout.rows().flatten().next();
        let column = |column: usize| {
            let open = if layout.header.is_stated(column) { "ignore" } else { "unused" };
            Column {
                header: layout.header.key(column),
                role: layout.roles[column].map(|role| role.name).or(layout.side_use(column)).unwrap_or(open),
                example: first.as_ref().map_or("", |row| row.cell(column)).to_owned(),
            }
        };
        let title = |row: Row| row.cells.iter().filter(|cell| !cell.is_empty()).collect::<Vec<_>>().join(" ");
        Table {
            name: layout.schema.name,
            header: layout.header.place.clone(),
            form: layout.form.name(),
            columns: (0..layout.roles.len()).map(column).collect(),
            rows: counted.len(),
            skipped: layout
                .grid
                .rows()
                .map(|row| row.number())
                .filter(|row| !counted.contains(row))
                .collect(),
            titles: layout.grid.titles().map(title).collect(),
        }
    }
}

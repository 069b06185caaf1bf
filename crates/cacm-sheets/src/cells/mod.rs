//! Rows of text, from a folder of files or from a workbook. Nothing here knows what they mean.

pub(crate) mod csv;
mod grid;
mod row;
#[cfg(feature = "workbooks")]
mod workbook;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use cacm_text::{Error, Place, decode_names, quoted, read_bytes};
pub(crate) use grid::{Content, Grid};
pub(crate) use row::Row;
pub use row::unguarded;

/// The end of a message about a file in another format.
pub const FORMATS: &str =
    "an instance is a folder of CSV files, an .xlsx or .ods workbook, a .json file or a .req file";

/// A sheet of a workbook, or a file in a folder.
#[derive(Clone)]
pub(crate) struct Sheet {
    pub(crate) name: String,
    pub(crate) place: Place,
    pub(crate) is_hidden: bool,
    pub(crate) source: Source,
}

#[derive(Clone)]
pub(crate) enum Source {
    /// The rows that are not empty.
    #[cfg_attr(not(feature = "workbooks"), expect(dead_code, reason = "only a workbook has them"))]
    Rows(Rc<[Row]>),
    /// A file is read only when it is needed. If it is a workbook, one of its sheets may be named.
    File(PathBuf, Option<String>),
}

impl Sheet {
    /// The files in a folder, but for those that the system or an open spreadsheet keeps there.
    pub(crate) fn all_in_folder(folder: &Path) -> Result<Vec<Sheet>, Error> {
        let unreadable = |error| Place::file(folder).error(format!("cannot be read: {error}"));
        let mut paths: Vec<PathBuf> =
            folder.read_dir().map_err(unreadable)?.flatten().map(|entry| entry.path()).collect();
        paths.sort();
        let sheets = paths.into_iter().filter(|path| !path.is_dir()).map(|path| Sheet {
            name: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            place: Place::file(&path),
            is_hidden: false,
            source: Source::File(path, None),
        });
        Ok(sheets.filter(|sheet| !sheet.name.starts_with(['.', '~'])).collect())
    }

    #[cfg(feature = "workbooks")]
    pub(crate) fn all_in_workbook(bytes: &[u8], file: &Place) -> Result<Vec<Sheet>, Error> {
        let sheet = |workbook::Worksheet { name, is_hidden, rows }| Sheet {
            place: file.sheet(&name),
            name,
            is_hidden,
            source: Source::Rows(rows.into()),
        };
        Ok(workbook::read(bytes, file)?.into_iter().map(sheet).collect())
    }

    #[cfg(not(feature = "workbooks"))]
    pub(crate) fn all_in_workbook(_: &[u8], file: &Place) -> Result<Vec<Sheet>, Error> {
        Err(file.error("this program was built without the feature `workbooks` of the crate dmlulsp"))
    }

    /// The rows of a workbook's sheet; none for a file.
    pub(crate) fn rows(&self) -> &[Row] {
        if let Source::Rows(rows) = &self.source { rows } else { &[] }
    }

    pub(crate) fn content(&self, warnings: &mut Vec<String>) -> Result<Content, Error> {
        let (path, wanted) = match &self.source {
            Source::Rows(rows) => return Ok(Content::Rows(rows.clone())),
            Source::File(path, wanted) => (path, wanted),
        };
        let bytes = read_bytes(path)?;
        if !is_packed(&bytes) {
            return Content::csv(decode_names(&bytes, path, warnings)?, &self.place);
        }
        let mut sheets = Sheet::all_in_workbook(&bytes, &self.place)?;
        let names: Vec<String> = sheets.iter().map(|sheet| quoted(&sheet.name)).collect();
        sheets.retain(|sheet| wanted.as_ref().map_or(!sheet.rows().is_empty(), |name| *name == sheet.name));
        match &sheets[..] {
            [only] => only.content(warnings),
            _ => Err(self.place.error(format!("name one of its sheets {} as FILE/SHEET", names.join(", ")))),
        }
    }
}

/// Whether a file is a zip archive, as both kinds of workbook are.
pub fn is_packed(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

/// Each sheet of a workbook by name, as CSV text with the same rows on the same lines.
pub fn sheets_as_csv(bytes: &[u8], file: &Place) -> Result<Vec<(String, String)>, Error> {
    let as_csv = |sheet: Sheet| {
        let mut lines = Vec::new();
        for row in sheet.rows() {
            // No sheet has more than 2^20 rows.
            let empty = row.number().min(1 << 20).saturating_sub(lines.len() + 1);
            lines.extend(std::iter::repeat_n(vec![String::new(); 2], empty));
            lines.push(row.cells.iter().map(str::to_owned).collect());
        }
        (sheet.name, csv::to_text(&lines))
    };
    Ok(Sheet::all_in_workbook(bytes, file)?.into_iter().map(as_csv).collect())
}

//! A study file, as written.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use cacm_text::read_names;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::field::{Document, Place};
use super::grid::{RunGrid, Seeds};

const MAX_FILE_BYTES: usize = 1 << 20;

pub struct StudyFile {
    pub name: String,
    pub text: String,
    /// The built-in study has none.
    pub path: Option<PathBuf>,
    /// Where relative paths start.
    pub folder: PathBuf,
    pub references: Option<(PathBuf, Place)>,
    /// Whether an instance with a doubt is refused.
    pub strict: bool,
    pub runs: Vec<RunGrid>,
}

impl StudyFile {
    pub fn read(path: &Path) -> Result<StudyFile> {
        let mut warnings = Vec::new();
        let text = read_names(path, &mut warnings)?;
        warnings.iter().for_each(|warning| cacm_cli::Diagnostic::warning("encoding", warning).emit());
        Ok(StudyFile { path: Some(path.to_owned()), ..StudyFile::parse(text, path)? })
    }

    /// The built-in copy of jobs/paper.toml.
    pub fn paper() -> Result<StudyFile> {
        StudyFile::parse(include_str!("../../paper.toml").to_owned(), Path::new("paper.toml"))
    }

    pub fn parse(text: String, path: &Path) -> Result<StudyFile> {
        ensure!(text.len() <= MAX_FILE_BYTES, "{}: a study file is past the limit of 1 MiB", path.display());
        let document = Document::new(path, &text);
        let table = DeTable::parse(&text).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            document.place(offset).error(format!(
                "this is not TOML: {}{}",
                error.message(),
                hint(&text, offset)
            ))
        })?;
        let table = Spanned::new(table.span(), DeValue::Table(table.into_inner()));
        let fields =
            document.root(&table).fields("the study", &["name", "seeds", "references", "strict", "run"])?;

        let stem = || path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let name = fields.optional("name", |name| name.parsed(folder_name))?.unwrap_or_else(stem);
        let folder = path.parent().unwrap_or(Path::new("")).to_owned();
        let references =
            fields.optional("references", |file| Ok((folder.join(file.text()?), file.place())))?;
        let seeds = fields.optional("seeds", Seeds::read)?.unwrap_or(Seeds::Count(1));
        let strict = fields.optional("strict", |strict| strict.truth())?.unwrap_or(false);
        let runs = fields.get("run").ok_or_else(|| fields.place.error("the study has no [[run]]"))?;
        let runs = runs.each(|run| RunGrid::read(run, &seeds))?;
        Ok(StudyFile { name, text: text.clone(), path: None, folder, references, strict, runs })
    }
}

/// Names what a web page or a word processor may have put into the line at `offset`, where it is hard to see.
fn hint(text: &str, offset: usize) -> &'static str {
    let start = text[..text.floor_char_boundary(offset)].rfind('\n').map_or(0, |end| end + 1);
    let line = text[start..].lines().next().unwrap_or_default();
    if line.contains(['\u{a0}', '\u{202f}']) {
        "; the line has a no-break space, so type its spaces again"
    } else if line.contains(['“', '”', '„', '‘', '’']) {
        "; the line has curly quotes, so type them again as \""
    } else {
        ""
    }
}

fn folder_name(name: &str) -> Result<String, &'static str> {
    let unfit = matches!(name.trim(), "" | "." | "..")
        || name.len() > 200
        || name.contains(|c: char| c == '/' || c.is_control());
    if unfit {
        Err("the study's name is its folder in results/, so it is short, not empty, and has no `/`")
    } else {
        Ok(name.to_owned())
    }
}

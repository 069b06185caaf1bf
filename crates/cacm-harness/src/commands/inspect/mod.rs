//! `inspect`: what was understood of an instance, and its reading file.

mod findings;
mod text;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use cacm_cli::{Diagnostic, Exit, emit_notes, print, print_json, read_instance, refusal, refuse_doubts};
use cacm_sheets::{Inspection, is_packed};
use cacm_text::read_bytes;

use self::findings::Findings;
use super::{would_replace, write_file};

const EXAMPLES: &str = "\
Examples:
  cacm-harness inspect plant.xlsx
  cacm-harness inspect export/ --write     then edit export/reading.toml";

/// Show how an instance is read: each column's role, the periods, the bill of materials and any doubts
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The instance: a workbook, a folder of CSV files, or a .req or .json file
    #[arg(value_name = "INSTANCE")]
    file: PathBuf,
    /// Print it as JSON
    #[arg(long)]
    json: bool,
    /// Save the reading, as reading.toml in a folder or as NAME.reading.toml beside a workbook
    #[arg(long)]
    write: bool,
    /// Write anew a reading that exists. Its lines are kept, but its comments are not
    #[arg(long, requires = "write")]
    force: bool,
    /// End with status 2 if there is any doubt
    #[arg(long)]
    strict: bool,
}

pub fn run(args: &Args) -> Result<Exit> {
    let sheets = inspect(&args.file)?;
    if args.write {
        let name = args.file.display();
        let sheets =
            sheets.as_ref().with_context(|| format!("{name}: only a workbook or a folder has a reading"))?;
        write(sheets, args.force)?;
    }
    // The sheets are shown even if they are refused, since that is when the user needs to see them.
    let loaded = read_instance(&args.file, false);
    if let (Err(_), Some(sheets)) = (&loaded, &sheets) {
        emit_notes(&sheets.notes.warnings, &sheets.notes.doubts);
    }
    let findings = Findings::new(sheets.as_ref(), loaded.as_ref().ok());
    if !args.json {
        print(&text::describe(&findings));
    }
    let refused = loaded.and_then(|loaded| refuse_doubts(&args.file, &loaded, args.strict)).err();
    let exit = if refused.is_some() { Exit::BadInput } else { Exit::Done };
    refused.into_iter().for_each(Diagnostic::emit);
    if args.json {
        print_json(&findings)?;
    }
    Ok(exit)
}

/// None for a file that has no sheets.
fn inspect(path: &Path) -> Result<Option<Inspection>> {
    if path.is_dir() {
        return Ok(Some(Inspection::of_folder(path)));
    } else if !path.is_file() {
        // A pipe can be read only once, and has no reading beside it.
        return Ok(None);
    }
    let bytes = read_bytes(path).map_err(|error| refusal(&error))?;
    Ok(is_packed(&bytes).then(|| Inspection::of_workbook(path, &bytes)))
}

fn write(sheets: &Inspection, force: bool) -> Result<()> {
    let (path, text) = (&sheets.reading_file, sheets.reading_text().map_err(|error| refusal(&error))?);
    ensure!(
        force || !would_replace(path, &text),
        "{}: it exists and may have your edits; --force writes it anew, with its lines but without its comments",
        path.display()
    );
    write_file(path, text)?;
    note!("the reading is in {}", path.display());
    Ok(())
}

//! `convert`: from any format of an instance to `.req`, JSON or a folder of CSV files.

use std::path::PathBuf;

use anyhow::{Result, bail};
use cacm_cli::{Diagnostic, Exit, protect_inputs};
use cacm_text::has_extension;

use super::{would_replace, write_file};
use crate::study::instance::NamedInstance;

/// A name with one of these is surely not meant for a folder.
const NOT_WRITTEN: [&str; 7] = ["xlsx", "xlsm", "xls", "ods", "xml", "yaml", "parquet"];

const EXAMPLES: &str = "\
Examples:
  cacm-harness convert plant/ plant.json
  cacm-harness convert ph2in01st1de01.req as_csv/";

/// Write an instance in another format
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The instance: a .req or .json file, a workbook, or a folder of CSV files
    from: PathBuf,
    /// Where to write it: a name that ends in .req or .json, or else a folder
    to: PathBuf,
    /// One lead time for all items, in place of the file's
    #[arg(long, value_name = "L")]
    lead_time: Option<usize>,
    /// Write it even if names, labels, quantities, lead times, stock or resources are lost
    #[arg(long)]
    lossy: bool,
    /// Replace files that exist, though never those that the instance is read from
    #[arg(long)]
    force: bool,
    /// Refuse sheets that are read with a doubt
    #[arg(long)]
    strict: bool,
}

pub fn run(args: &Args) -> Result<Exit> {
    let named = NamedInstance::read(&args.from, args.strict)?;
    let instance = named.with_lead_time(args.lead_time)?.map_or(named.instance, |changed| changed.instance);
    let (from, to) = (args.from.display(), args.to.display());
    let (files, format, lost) = if has_extension(&args.to, "json") {
        (vec![(args.to.clone(), instance.to_json())], ".json", Vec::new())
    } else if has_extension(&args.to, "req") {
        (vec![(args.to.clone(), instance.to_req())], ".req", instance.lost_in_req())
    } else if has_extension(&args.to, "csv") {
        bail!("{to}: an instance in CSV is three files; name a folder for them");
    } else if NOT_WRITTEN.iter().any(|extension| has_extension(&args.to, extension)) {
        bail!("{to}: this format is not written; name a .json file, a .req file or a folder for CSV files");
    } else {
        let mut files = Vec::from(instance.to_csv_files().map(|(name, text)| (args.to.join(name), text)));
        for (path, text) in instance.plant_csv_files().map(|(name, text)| (args.to.join(name), text)) {
            match text {
                Some(text) => files.push((path, text)),
                None if path.exists() => {
                    bail!("{}: it would be read as part of the instance; remove it", path.display())
                }
                None => {}
            }
        }
        (files, "CSV", instance.lost_in_all_csv())
    };
    protect_inputs(files.iter().map(|(path, _)| path), &named.files)?;
    match (lost.join(", "), args.lossy) {
        (lost, _) if lost.is_empty() => {}
        (lost, true) => {
            Diagnostic::warning("lossy", format!("{to} lacks what {format} cannot hold: {lost}")).emit()
        }
        (lost, false) => {
            bail!(
                "{from}: {format} cannot hold its {lost}; convert to .json, or accept the loss with --lossy"
            )
        }
    }
    if let Some((path, _)) = files.iter().find(|(path, text)| !args.force && would_replace(path, text)) {
        bail!("{}: it exists with other content; --force replaces it", path.display());
    }
    files.into_iter().try_for_each(|(path, text)| write_file(&path, text))?;
    Ok(Exit::Done)
}

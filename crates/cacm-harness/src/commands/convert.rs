//! `convert`: between `.req`, JSON and a folder of CSV files.

use std::path::PathBuf;

use anyhow::{Result, bail};
use cacm_text::has_extension;

use super::{would_replace, write_file};
use crate::study::instance::NamedInstance;
use cacm_cli::Exit;

const EXAMPLES: &str = "\
Examples:
  cacm-harness convert plant/ plant.json
  cacm-harness convert ph2in01st1de01.req as_csv/";

/// Write an instance in another format
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The instance: a .req or .json file, or a folder of CSV files
    from: PathBuf,
    /// Where to write it: a name that ends in .req or .json, or else a folder
    to: PathBuf,
    /// One lead time for all items, in place of the file's
    #[arg(long, value_name = "L")]
    lead_time: Option<usize>,
    /// Write .req even if names, quantities or lead times are lost
    #[arg(long)]
    lossy: bool,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
}

pub fn run(args: &Args) -> Result<Exit> {
    let named = NamedInstance::read(&args.from)?;
    let instance = named.with_lead_time(args.lead_time)?.unwrap_or(named).instance;
    let (from, to) = (args.from.display(), args.to.display());
    let files = if has_extension(&args.to, "json") {
        vec![(args.to.clone(), instance.to_json())]
    } else if has_extension(&args.to, "req") {
        match (instance.lost_in_req().join(", "), args.lossy) {
            (lost, _) if lost.is_empty() => {}
            (lost, true) => note!("warning: {to} lacks what .req cannot hold: {lost}"),
            (lost, false) => bail!(
                "{from}: .req cannot hold its {lost}; convert to .json, or accept the loss with --lossy"
            ),
        }
        vec![(args.to.clone(), instance.to_req())]
    } else if has_extension(&args.to, "csv") {
        bail!("{to}: an instance in CSV is three files; name a folder for them");
    } else {
        instance.to_csv_files().into_iter().map(|(name, text)| (args.to.join(name), text)).collect()
    };
    if let Some((path, _)) = files.iter().find(|(path, text)| !args.force && would_replace(path, text)) {
        bail!("{}: it exists with other content; --force replaces it", path.display());
    }
    files.into_iter().try_for_each(|(path, text)| write_file(&path, text))?;
    Ok(Exit::Done)
}

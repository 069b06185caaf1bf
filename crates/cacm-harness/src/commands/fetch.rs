//! `fetch`: get the benchmark. No other command touches the network.

use std::collections::HashMap;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use cacm_cli::print;
use cacm_text::{decode_text, has_extension};
use dmlulsp::benchmark;

use super::write_file;
use crate::study::benchmark::{default_folder, req_files};
use cacm_cli::Exit;

const SOURCE: &str = "https://github.com/SandraAlhaddad/GeneticAlgo_LOTSIZING/archive/d037157704312544763bc607145075a7be7aa20c.tar.gz";
/// For an archive, both as it is and unpacked.
const MAX_ARCHIVE_BYTES: u64 = 1 << 30;
/// Far above the benchmark's largest file.
const MAX_FILE_BYTES: u64 = 1 << 20;

const EXAMPLES: &str = "\
Examples:
  cacm-harness fetch
  cacm-harness fetch --from benchmark.tar.gz      on a cluster without internet";

/// Download the paper's benchmark, and verify it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Where to put it [default: cacm/benchmark in $XDG_DATA_HOME or ~/.local/share, where studies look]
    dir: Option<PathBuf>,
    /// A URL, a .tar.gz, .tar or .zip archive, or a folder
    #[arg(long, value_name = "URL", default_value = SOURCE)]
    from: String,
}

pub fn run(args: &Args) -> Result<Exit> {
    let folder = args.dir.clone().or_else(default_folder).context("HOME is not set, so name a folder")?;
    let mut haul = Haul::default();
    haul.gather(&args.from).with_context(|| format!("{}: cannot be fetched", args.from))?;
    let missing: Vec<_> = benchmark().iter().filter(|entry| !haul.0.contains_key(entry.name)).collect();
    if let Some(first) = missing.first() {
        let (from, count, name) = (&args.from, missing.len(), first.name);
        bail!(
            "{from}: {count} of the benchmark's instances are missing or fail their fingerprint, such as {name}; nothing was written"
        );
    }
    for entry in benchmark() {
        let path = folder.join(format!("Phase{}/{}.req", entry.class as usize + 1, entry.name));
        let draft = path.with_extension("part");
        write_file(&draft, &haul.0[entry.name].1)?;
        std::fs::rename(&draft, &path).with_context(|| format!("{}: cannot be written", path.display()))?;
    }
    note!("all {} instances have their fingerprints", benchmark().len());
    if args.dir.is_some() {
        note!("studies find them with --instances or CACM_INSTANCES");
    }
    print(&format!("{}\n", folder.display()));
    Ok(Exit::Done)
}

/// The files that are the benchmark's, by its names, each with whether it is from the main copy.
/// The archive's own paths are never written to.
#[derive(Default)]
struct Haul(HashMap<&'static str, (bool, Vec<u8>)>);

impl Haul {
    fn gather(&mut self, from: &str) -> Result<()> {
        if from.starts_with("http://") || from.starts_with("https://") {
            note!("downloading {from}");
            let bytes =
                download(from).context("without internet, copy the archive here and name it with --from")?;
            return self.unpack(&bytes);
        }
        let path = Path::new(from.strip_prefix("file://").unwrap_or(from));
        if !path.is_dir() {
            return self.unpack(&read_archive(std::fs::File::open(path)?)?);
        }
        req_files(path)?.iter().try_for_each(|file| self.consider(file, std::fs::File::open(file)?))
    }

    fn unpack(&mut self, bytes: &[u8]) -> Result<()> {
        if bytes.starts_with(b"PK") {
            let mut archive = zip::ZipArchive::new(Cursor::new(bytes))?;
            return (0..archive.len()).try_for_each(|index| {
                let file = archive.by_index(index)?;
                self.consider(&PathBuf::from(&*file.name()?), file)
            });
        }
        let gzipped = bytes.starts_with(&[0x1f, 0x8b]);
        ensure!(gzipped || bytes.get(257..262) == Some(b"ustar"), "it is no .tar.gz, .tar or .zip archive");
        let plain: Box<dyn Read> =
            if gzipped { Box::new(flate2::read::MultiGzDecoder::new(bytes)) } else { Box::new(bytes) };
        tar::Archive::new(plain.take(MAX_ARCHIVE_BYTES)).entries()?.try_for_each(|file| {
            let file = file?;
            let path = file.path()?.into_owned();
            self.consider(&path, file)
        })
    }

    fn consider(&mut self, path: &Path, file: impl Read) -> Result<()> {
        if !has_extension(path, "req") {
            return Ok(());
        }
        let mut bytes = Vec::new();
        file.take(MAX_FILE_BYTES).read_to_end(&mut bytes)?;
        let loaded = decode_text(&bytes, path).ok().and_then(|text| dmlulsp::parse(&text, path).ok());
        if let Some(entry) = loaded.and_then(|loaded| loaded.instance.benchmark_entry()) {
            // The repository holds the small class twice.
            let main_copy = path.iter().any(|part| part == "MLULSPinstances");
            if self.0.get(entry.name).is_none_or(|(was_main, _)| main_copy && !was_main) {
                self.0.insert(entry.name, (main_copy, bytes));
            }
        }
        Ok(())
    }
}

fn download(url: &str) -> Result<Vec<u8>> {
    let patience = |seconds| Some(Duration::from_secs(seconds));
    let config =
        ureq::Agent::config_builder().timeout_connect(patience(30)).timeout_recv_response(patience(120));
    let agent: ureq::Agent = config.timeout_global(patience(1800)).build().into();
    read_archive(agent.get(url).call()?.into_body().into_reader())
}

fn read_archive(source: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let length = source.take(MAX_ARCHIVE_BYTES + 1).read_to_end(&mut bytes)? as u64;
    ensure!(length <= MAX_ARCHIVE_BYTES, "it is past the limit of {} MiB", MAX_ARCHIVE_BYTES >> 20);
    Ok(bytes)
}

//! `fetch`: get the benchmark. No other command touches the network.

mod download;

use std::collections::HashMap;
use std::fs::File;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use cacm_cli::{Exit, print, protect_inputs};
use cacm_text::{decode_text, has_extension};
use dmlulsp::{BenchmarkEntry, benchmark};

use super::write_file;
use crate::study::benchmark::{default_folder, req_files};

const SOURCE: &str = "https://github.com/SandraAlhaddad/GeneticAlgo_LOTSIZING/archive/d037157704312544763bc607145075a7be7aa20c.tar.gz";
/// The limit for an archive, both as it is and unpacked.
const MAX_ARCHIVE_BYTES: u64 = 1 << 30;
/// This is far above the size of the benchmark's largest file.
const MAX_FILE_BYTES: u64 = 1 << 20;

const AFTER_HELP: &str = "\
A download goes through the proxy in https_proxy, or else all_proxy, unless no_proxy lists the host.
It trusts Mozilla's certificate authorities and the system's. SSL_CERT_FILE and SSL_CERT_DIR name
others in place of the system's.

Examples:
  cacm-harness fetch
  cacm-harness fetch --from benchmark.tar.gz      on a cluster without internet";

/// Download the paper's benchmark, and verify it
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// Where to put it [default: cacm/benchmark in $XDG_DATA_HOME or ~/.local/share, where studies look]
    dir: Option<PathBuf>,
    /// A URL, a .tar.gz, .tar or .zip archive, or a folder
    #[arg(long, value_name = "URL", default_value = SOURCE)]
    from: String,
}

pub fn run(args: &Args) -> Result<Exit> {
    let folder = args.dir.clone().or_else(default_folder).context("HOME is not set, so name a folder")?;
    let mut found = BenchmarkFiles::default();
    found.read(&args.from).with_context(|| format!("{}: cannot be fetched", args.from))?;
    let missing: Vec<_> = benchmark().iter().filter(|entry| !found.copies.contains_key(entry.name)).collect();
    if let Some(first) = missing.first() {
        let (from, count, name) = (&args.from, missing.len(), first.name);
        bail!(
            "{from}: {count} of the benchmark's instances are missing or fail their fingerprint, such as {name}; nothing was written"
        );
    }
    found.write(&folder)?;
    note!("all {} instances have their fingerprints", benchmark().len());
    if args.dir.is_some() {
        note!("studies find them with --instances or CACM_INSTANCES");
    }
    print(&format!("{}\n", folder.display()));
    Ok(Exit::Done)
}

/// The benchmark's instances among the files of a source. They are known by their content, and an
/// archive's own paths are never written to.
#[derive(Default)]
struct BenchmarkFiles {
    /// A file for each instance, by the benchmark's name for it.
    copies: HashMap<&'static str, FileCopy>,
    /// The local files that were read.
    inputs: Vec<PathBuf>,
}

struct FileCopy {
    bytes: Vec<u8>,
    /// The source repository holds the small class twice. This tells its main copy from the other.
    is_main: bool,
}

impl BenchmarkFiles {
    fn read(&mut self, from: &str) -> Result<()> {
        if from.starts_with("http://") || from.starts_with("https://") {
            return self.unpack(download::open(from)?);
        }
        let path = Path::new(from.strip_prefix("file://").unwrap_or(from));
        if !path.is_dir() {
            self.inputs = vec![path.to_owned()];
            return self.unpack(File::open(path)?);
        }
        self.inputs = req_files(path)?;
        self.inputs.clone().iter().try_for_each(|file| self.consider(file, File::open(file)?))
    }

    fn unpack(&mut self, archive: impl Read) -> Result<()> {
        let mut bytes = Vec::new();
        let length = archive.take(MAX_ARCHIVE_BYTES + 1).read_to_end(&mut bytes)? as u64;
        ensure!(length <= MAX_ARCHIVE_BYTES, "it is past the limit of {} MiB", MAX_ARCHIVE_BYTES >> 20);
        let bytes = bytes.as_slice();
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

    /// Keeps a file if it holds one of the benchmark's instances.
    fn consider(&mut self, path: &Path, file: impl Read) -> Result<()> {
        if !has_extension(path, "req") {
            return Ok(());
        }
        let mut bytes = Vec::new();
        file.take(MAX_FILE_BYTES).read_to_end(&mut bytes)?;
        let text = decode_text(&bytes, path).ok();
        let loaded = text.and_then(|text| dmlulsp::parse(&text, path).ok());
        if let Some(entry) = loaded.and_then(|loaded| loaded.instance.benchmark_entry()) {
            let is_main = path.iter().any(|part| part == "MLULSPinstances");
            if self.copies.get(entry.name).is_none_or(|other| is_main && !other.is_main) {
                self.copies.insert(entry.name, FileCopy { bytes, is_main });
            }
        }
        Ok(())
    }

    /// Writes the files that the folder lacks or has with other content, unless one of those is an input.
    fn write(&self, folder: &Path) -> Result<()> {
        let file = |entry: &BenchmarkEntry| {
            let path = folder.join(entry.path());
            (path, &self.copies[entry.name].bytes)
        };
        let mut files: Vec<_> = benchmark().iter().map(file).collect();
        files.retain(|(path, bytes)| !std::fs::read(path).is_ok_and(|old| old == **bytes));
        protect_inputs(files.iter().map(|(path, _)| path), &self.inputs)?;
        files.iter().try_for_each(|(path, bytes)| write_file(path, bytes))
    }
}

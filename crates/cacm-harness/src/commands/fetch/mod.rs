//! `fetch`: get a benchmark. No other command touches the network.

mod download;
mod plants;

use std::collections::HashMap;
use std::fs::File;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use cacm_cli::{Exit, print, protect_inputs};
use cacm_text::{decode_text, has_extension};
use dmlulsp::{BenchmarkEntry, benchmark};

use self::plants::PlantFiles;
use super::write_file;
use crate::study::benchmark::{default_folder, req_files};
use crate::study::plants::{default_folder as default_plants_folder, main_files};

const SOURCE: &str = "https://github.com/SandraAlhaddad/GeneticAlgo_LOTSIZING/archive/d037157704312544763bc607145075a7be7aa20c.tar.gz";
const PLANTS_SOURCE: &str =
    "https://github.com/Simon-Thevenin/StochasticMRP/archive/fe433986d22a4126769b9d3ae25c6ace11b8c1c4.tar.gz";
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
  cacm-harness fetch --from benchmark.tar.gz      on a cluster without internet
  cacm-harness fetch --plants                     the classes td-a to td-e";

/// Download the paper's benchmark or a set of plants, and verify it
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// Where to put it [default: a folder of cacm/ in $XDG_DATA_HOME or ~/.local/share, where studies look]
    dir: Option<PathBuf>,
    /// Get the plants of Tempelmeier and Derstroff instead, as happens too if --from holds only those
    #[arg(long)]
    plants: bool,
    /// A URL, a .tar.gz, .tar.xz, .tar or .zip archive, or a folder
    #[arg(long, value_name = "URL", default_value = SOURCE, default_value_if("plants", "true", PLANTS_SOURCE))]
    from: String,
}

pub fn run(args: &Args) -> Result<Exit> {
    let choose =
        |default: Option<PathBuf>| args.dir.clone().or(default).context("HOME is not set, so name a folder");
    let folder = choose(default_folder())?;
    let mut found = BenchmarkFiles::default();
    found.read(&args.from).with_context(|| format!("{}: cannot be fetched", args.from))?;
    if args.plants || (found.copies.is_empty() && found.has_plants()) {
        return write_plants(args, &found, &choose(default_plants_folder())?);
    }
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

fn write_plants(args: &Args, found: &BenchmarkFiles, folder: &Path) -> Result<Exit> {
    let files = found.folder.as_deref().map_or_else(|| found.plants.verified(), plants::verified);
    let files = files.map_err(|error| anyhow!("{}: {error:#}; nothing was written", args.from))?;
    let mut inputs = found.inputs.clone();
    inputs.extend(found.folder.iter().flat_map(|folder| main_files(folder)).flatten());
    write_changed(files.iter().map(|(path, bytes)| (folder.join(path), bytes)).collect(), &inputs)?;
    note!("all {} instances have their fingerprints", cacm_benchmark::plants().len());
    if args.dir.is_some() {
        note!("studies find them with --instances or CACM_PLANTS");
    }
    print(&format!("{}\n", folder.display()));
    Ok(Exit::Done)
}

/// Writes the files that are absent or have other content, unless one of those is an input.
fn write_changed(mut files: Vec<(PathBuf, &Vec<u8>)>, inputs: &[PathBuf]) -> Result<()> {
    files.retain(|(path, bytes)| !std::fs::read(path).is_ok_and(|old| old == **bytes));
    protect_inputs(files.iter().map(|(path, _)| path), inputs)?;
    files.iter().try_for_each(|(path, bytes)| write_file(path, bytes))
}

/// The benchmark's instances among the files of a source. They are known by their content, and an
/// archive's own paths are never written to.
#[derive(Default)]
struct BenchmarkFiles {
    /// A file for each instance, by the benchmark's name for it.
    copies: HashMap<&'static str, FileCopy>,
    /// The local files that were read.
    inputs: Vec<PathBuf>,
    /// What an archive has of the plants.
    plants: PlantFiles,
    /// The source, if it is a folder. Its plants are read in place.
    folder: Option<PathBuf>,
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
        (self.inputs, self.folder) = (req_files(path)?, Some(path.to_owned()));
        self.inputs.clone().iter().try_for_each(|file| self.consider(file, File::open(file)?))
    }

    fn has_plants(&self) -> bool {
        let has_files = |folder| main_files(folder).is_ok_and(|files| !files.is_empty());
        !self.plants.is_empty() || self.folder.as_deref().is_some_and(has_files)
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
        let plain: Box<dyn Read> = match bytes {
            [0x1f, 0x8b, ..] => Box::new(flate2::read::MultiGzDecoder::new(bytes)),
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Box::new(lzma_rust2::XzReader::new(bytes, true)),
            _ if bytes.get(257..262) == Some(b"ustar") => Box::new(bytes),
            _ => bail!("it is no .tar.gz, .tar.xz, .tar or .zip archive"),
        };
        tar::Archive::new(plain.take(MAX_ARCHIVE_BYTES)).entries()?.try_for_each(|file| {
            let file = file?;
            let path = file.path()?.into_owned();
            self.consider(&path, file)
        })
    }

    /// Keeps a file if it holds one of the benchmark's instances.
    fn consider(&mut self, path: &Path, file: impl Read) -> Result<()> {
        if !has_extension(path, "req") {
            return self.plants.consider(path, file);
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

    fn write(&self, folder: &Path) -> Result<()> {
        let file = |entry: &BenchmarkEntry| {
            let path = folder.join(entry.path());
            (path, &self.copies[entry.name].bytes)
        };
        write_changed(benchmark().iter().map(file).collect(), &self.inputs)
    }
}

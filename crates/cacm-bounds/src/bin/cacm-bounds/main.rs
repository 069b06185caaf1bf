//! The `cacm-bounds` command.

mod console;
mod options;

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use cacm_bounds::{export, solve};
use cacm_cli::{Exit, protect_inputs, write_whole};
use cacm_records::{BoundedPlan, Records};
use clap::{CommandFactory, Parser};
use dmlulsp::Loaded;

use crate::console::Console;
use crate::options::Options;

fn main() -> ExitCode {
    let options = Options::parse();
    if let Some(shell) = options.completions {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Options::command(), "cacm-bounds", &mut script);
        cacm_cli::print(&String::from_utf8_lossy(&script));
        return ExitCode::SUCCESS;
    }
    ExitCode::from(Exit::of(Batch::prepare(options).map(|batch| batch.run())) as u8)
}

/// The instances of one call, and the records that they are checked against or added to.
struct Batch {
    options: Options,
    instances: Vec<Loaded>,
    records: Option<Mutex<Records>>,
}

impl Batch {
    /// Finds all bad input before any search starts.
    fn prepare(options: Options) -> Result<Batch> {
        ensure!(
            options.export.is_none() || options.files.len() == 1,
            "--export takes one instance at a time"
        );
        let instances = options.files.iter().map(|file| load(file, &options)).collect::<Result<Vec<_>>>()?;
        check_outputs(&options, &instances)?;
        if let Some(folder) = &options.plans {
            make_folder(folder)?;
        }
        let records = match &options.records {
            Some(folder) if options.verify => {
                ensure!(folder.is_dir(), "{}: there is no such folder of records", folder.display());
                Some(Records::read(folder)?)
            }
            Some(folder) => Some(make_folder(folder).and_then(|()| Records::read(folder))?),
            None => options.verify.then(Records::built_in),
        };
        if let Some(path) = &options.export {
            export(&instances[0].instance, path)?;
        }
        Ok(Batch { options, instances, records: records.map(Mutex::new) })
    }

    fn run(&self) -> Exit {
        let console = Console::new(&self.instances, self.options.json);
        let (next, failed) = (AtomicUsize::new(0), AtomicBool::new(false));
        let work = || {
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            for index in indices.take_while(|&index| index < self.instances.len()) {
                if let Err(error) = self.work_on(index, &console) {
                    console.say(&format!("error: {}: {error:#}", self.options.files[index].display()));
                    failed.store(true, Relaxed);
                }
                console.finished(index, &self.instances[index]);
            }
        };
        let threads = self.options.threads.or(std::thread::available_parallelism().ok());
        std::thread::scope(|scope| {
            for _ in 1..threads.map_or(1, NonZeroUsize::get).min(self.instances.len()) {
                // The threads that do start share all the work.
                let _ = std::thread::Builder::new().spawn_scoped(scope, work);
            }
            work();
        });
        if failed.into_inner() { Exit::Failed } else { Exit::Done }
    }

    /// A result is saved and printed as soon as it is known, so an interruption loses none.
    fn work_on(&self, index: usize, console: &Console) -> Result<()> {
        let (loaded, start) = (&self.instances[index], Instant::now());
        let found = match &self.records {
            Some(records) if self.options.verify => {
                records.lock().expect("no holder panics").verify(&loaded.instance)?
            }
            _ => self.search(index, console)?,
        };
        let seconds = start.elapsed().as_secs_f64();
        let saved = self.save(loaded, &found);
        console.result(loaded, &found, seconds);
        saved
    }

    fn search(&self, index: usize, console: &Console) -> Result<BoundedPlan> {
        let loaded = &self.instances[index];
        let progress = |bound, cost| console.progress(index, loaded, bound, cost);
        let (found, warning) = solve(&loaded.instance, self.options.search(), &progress);
        if let Some(warning) = warning {
            console.say(&format!("warning: {}: {warning}", self.options.files[index].display()));
        }
        ensure!(found.lower_bound <= found.cost, "the bound lies above a plan's cost; please report this");
        Ok(found)
    }

    fn save(&self, loaded: &Loaded, found: &BoundedPlan) -> Result<()> {
        if let Some(folder) = &self.options.plans {
            let csv = found.plan.to_csv(&loaded.instance);
            write_whole(&plan_file(folder, loaded), |out| Ok(out.write_all(csv.as_bytes())?))?;
        }
        if let (Some(records), Some(folder), false) =
            (&self.records, &self.options.records, self.options.verify)
        {
            let mut records = records.lock().expect("no holder panics");
            records.add(&loaded.instance, found)?;
            records.write(folder)?;
        }
        Ok(())
    }
}

fn load(file: &Path, options: &Options) -> Result<Loaded> {
    let place = || file.display().to_string();
    let mut loaded = cacm_cli::read_instance(file, options.strict)?;
    if let Some(lead_time) = options.lead_time {
        loaded.instance = loaded.instance.with_lead_time(lead_time).with_context(place)?;
    }
    if options.verify || options.records.is_some() {
        Records::name(&loaded.instance).with_context(place)?;
    }
    Ok(loaded)
}

/// Fails if a file that is to be written would replace an input, or another such file.
fn check_outputs(options: &Options, instances: &[Loaded]) -> Result<()> {
    let mut inputs: Vec<PathBuf> = instances.iter().flat_map(|loaded| loaded.files.clone()).collect();
    let mut outputs = Vec::from_iter(options.export.clone());
    let records = options.records.iter().flat_map(|folder| Records::files(folder));
    if options.verify {
        inputs.extend(records);
    } else {
        outputs.extend(records);
    }
    if let Some(folder) = &options.plans {
        let mut files = HashMap::new();
        for (file, loaded) in options.files.iter().zip(instances) {
            // Some file systems ignore case.
            if let Some(other) = files.insert(loaded.name.to_lowercase(), file) {
                let (other, file) = (other.display(), file.display());
                bail!("{other} and {file} have the same name, so their plans would overwrite each other");
            }
            outputs.push(plan_file(folder, loaded));
        }
    }
    protect_inputs(outputs, inputs)
}

fn plan_file(folder: &Path, loaded: &Loaded) -> PathBuf {
    folder.join(format!("{}.csv", loaded.name))
}

/// Makes sure that the folder is there and takes files.
fn make_folder(folder: &Path) -> Result<()> {
    let made = std::fs::create_dir_all(folder).and_then(|()| tempfile::tempfile_in(folder));
    made.map(drop).with_context(|| format!("{}: cannot be used as a folder to write to", folder.display()))
}

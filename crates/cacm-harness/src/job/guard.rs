//! Holds a job to the files that its key names.
//!
//! Rank 0 hashes a program's files once, but each job reads them anew, perhaps days later and on
//! another node. So the worker looks at them before and after the job, and hands in a result only if
//! they were the key's files all the while.

use std::collections::{HashMap, HashSet};
use std::fs::{File, FileTimes};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use super::method::Method;
use super::result::JobResult;
use crate::process::{FileHash, FileKind, JobFolder, Program, ProgramFile, WrittenFile, hash_content};
use crate::retry::patiently;

/// File systems keep times in steps of up to so many seconds, and a second write within one step
/// leaves the same stamp. A file that is younger is therefore hashed at every look.
const CLOCK_STEP: i64 = 2;

/// What a worker has to say of a job.
pub struct Execution {
    /// The result, or else the file that is not the one in the job's key.
    pub result: Result<JobResult, String>,
    pub written: Vec<WrittenFile>,
}

impl From<JobResult> for Execution {
    fn from(result: JobResult) -> Execution {
        Execution { result: Ok(result), written: Vec::new() }
    }
}

/// A file's inode, its length, and the time of its last change, which no program can set back.
type Stamp = (u64, u64, i64, i64);

/// What one worker has learnt of programs' files.
#[derive(Default)]
pub struct FileGuard {
    hashes: HashMap<PathBuf, (Stamp, FileHash)>,
    /// Whether a file is only the output of a program, by its name. Files that had changed were tried.
    verdicts: HashMap<(String, PathBuf), bool>,
    /// Files that every job saves again as they were, so that their stamps say nothing.
    resaved: HashSet<PathBuf>,
}

impl FileGuard {
    /// Runs a job through `run`. For a trial, that is handed a method to run in place of the job's own.
    pub fn run(&mut self, method: &Method, mut run: impl FnMut(Option<&Method>) -> JobResult) -> Execution {
        if method.solver().is_none() {
            return run(None).into();
        }
        let result = self.run_on_unchanged_files(method, &mut run);
        let has_plan = result.as_ref().is_ok_and(|result| result.error.is_none());
        let mut written = Vec::new();
        for program in method.programs() {
            for file in program.sources.iter().filter(|file| file.kind == FileKind::Argument) {
                // A job that fails may lack an input, which the user then supplies. That is no output.
                let was_made = file.hash.is_none() && has_plan && program.path(file).is_file();
                if was_made || self.verdict(program, file) == Some(true) {
                    let name = file.name.display().to_string();
                    written.push(WrittenFile { program: program.name(), name, hash: file.hash });
                }
            }
        }
        Execution { result, written }
    }

    fn run_on_unchanged_files(
        &mut self,
        method: &Method,
        run: &mut impl FnMut(Option<&Method>) -> JobResult,
    ) -> Result<JobResult, String> {
        let mut touched_before = HashSet::new();
        loop {
            let before = self.stamps(method, run)?;
            let result = run(None);
            let after = self.stamps(method, run)?;
            // Such a file may have been edited and put back while the job read it, so the job runs again.
            let is_touched =
                |path: &PathBuf| before.get(path) != after.get(path) && !self.resaved.contains(path);
            let touched: HashSet<PathBuf> = after.keys().filter(|path| is_touched(path)).cloned().collect();
            if touched.is_subset(&touched_before) {
                self.resaved.extend(touched);
                return Ok(result);
            }
            touched_before.extend(touched);
        }
    }

    /// The stamp of each input, or else the name of one whose content is not the key's.
    fn stamps(
        &mut self,
        method: &Method,
        run: &mut impl FnMut(Option<&Method>) -> JobResult,
    ) -> Result<HashMap<PathBuf, Stamp>, String> {
        let mut stamps = HashMap::new();
        for program in method.programs() {
            let mut changed = Vec::new();
            for file in program.sources.iter().filter(|file| file.is_input()) {
                if self.verdict(program, file) == Some(true) {
                    continue;
                }
                match self.look(&program.path(file)) {
                    Ok((stamp, hash)) if Some(hash) == file.hash => {
                        _ = stamps.insert(program.path(file), stamp)
                    }
                    _ => changed.push(file),
                }
            }
            let is_open = |file: &&ProgramFile| {
                file.kind == FileKind::Argument && self.verdict(program, file).is_none()
            };
            if !changed.is_empty() && changed.iter().all(is_open) {
                let are_outputs = try_as_outputs(method, program, &changed, run).unwrap_or_default();
                let files = changed.iter().map(|file| (program.name(), program.path(file)));
                self.verdicts.extend(files.zip(are_outputs));
            }
            // An edited script is the likelier news than a log beside it.
            changed.sort_by_key(|file| file.kind == FileKind::Argument);
            if let Some(file) = changed.iter().find(|file| self.verdict(program, file) != Some(true)) {
                return Err(file.name.display().to_string());
            }
        }
        Ok(stamps)
    }

    /// Whether the file is only the program's output, if that has been tried.
    fn verdict(&self, program: &Program, file: &ProgramFile) -> Option<bool> {
        let verdict = self.verdicts.get(&(program.name(), program.path(file)));
        verdict.copied().filter(|_| file.kind == FileKind::Argument)
    }

    fn look(&mut self, path: &Path) -> io::Result<(Stamp, FileHash)> {
        // On NFS only opening a file asks the server. Its path alone may give what was true a minute ago.
        let file = patiently(|| File::open(path))?;
        let about = file.metadata()?;
        let stamp = (about.ino(), about.len(), about.ctime(), about.ctime_nsec());
        if let Some(known) = self.hashes.get(path).filter(|(known, _)| *known == stamp) {
            return Ok(*known);
        }
        let now = UNIX_EPOCH.elapsed().unwrap_or_default().as_secs() as i64;
        let hash = hash_content(file)?;
        if now - about.ctime() > CLOCK_STEP {
            self.hashes.insert(path.to_owned(), (stamp, hash));
        }
        Ok((stamp, hash))
    }
}

/// Whether the program writes each of these arguments, and does not read it. The system does not say who
/// changed a file, so the job runs once more with private copies in their place, which nobody else uses.
/// A read goes unseen where TMPDIR keeps no times of access.
fn try_as_outputs(
    method: &Method,
    program: &Program,
    files: &[&ProgramFile],
    run: &mut impl FnMut(Option<&Method>) -> JobResult,
) -> io::Result<Vec<bool>> {
    let (folder, mut stand_ins, mut copies) = (JobFolder::new()?, Vec::new(), Vec::new());
    for (number, file) in files.iter().enumerate() {
        // The copy's name ends as the file's does, since programs go by extensions.
        let name = Path::new(&file.name).file_name().unwrap_or_default().display();
        let path = folder.path(&format!("{number}-{name}"));
        let mut copy = File::create(&path)?;
        if let Ok(mut original) = File::open(program.path(file)) {
            io::copy(&mut original, &mut copy)?;
        }
        copy.set_times(FileTimes::new().set_accessed(UNIX_EPOCH).set_modified(UNIX_EPOCH))?;
        copies.push(copy);
        stand_ins.push((file.name.display().to_string(), path.display().to_string()));
    }
    let mut trial = method.clone();
    trial.programs_mut().filter(|other| *other == program).for_each(|own| own.stand_ins = stand_ins.clone());
    run(Some(&trial));
    // The program may have put a new file at the path, so only the open copy shows whether it was read.
    let is_output = |((_, path), copy): (&(String, String), File)| {
        let is_unchanged = Path::new(path).metadata().is_ok_and(|file| file.mtime() == 0);
        Ok(!is_unchanged && copy.metadata()?.atime() == 0)
    };
    stand_ins.iter().zip(copies).map(is_output).collect()
}

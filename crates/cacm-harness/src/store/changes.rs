//! What a results folder knows of a study's past: the keys that its programs have there, and the files
//! that have changed since.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;

use anyhow::Result;
use cacm_cli::Diagnostic;

use super::copies::{FileVersion, Index, Version};
use super::tally::Tally;
use crate::process::{FileKind, Program, WrittenFile};
use crate::study::{Job, Study};

/// A message lists at most so many files.
const LISTED: usize = 10;

/// The study with the keys under which this folder has its programs' results.
pub fn with_stored_keys(study: Study, folder: &Path) -> Result<Study> {
    let index = Index::read(folder)?;
    for written in &index.written {
        let is_undeclared = |program: &Program| {
            argument(program, written).any(|at| program.sources[at].kind == FileKind::Argument)
        };
        if study.programs().into_iter().any(is_undeclared) {
            written_warning(written).emit();
        }
    }
    let study = study.with_programs(|program| {
        for written in &index.written {
            for at in argument(program, written).collect::<Vec<_>>() {
                (program.sources[at].kind, program.sources[at].hash) = (FileKind::Output, written.hash);
            }
        }
        program.hash_files();
        if index.programs.iter().any(|version| version.todays_hash.as_ref() == Some(&program.files)) {
            program.take_earlier_hash();
        }
    })?;

    // Earlier releases found fewer of a program's files, and kept no index. Their results stay in use
    // for the first version of the program that the index sees, and for no later one.
    let is_indexed = |hash: &String| index.programs.iter().any(|version| version.hash == *hash);
    let may_be_earlier = |program: &Program| {
        let earlier = program.earlier_hash();
        earlier != program.files && !is_indexed(&earlier) && !is_indexed(&program.files)
    };
    if !study.programs().into_iter().any(may_be_earlier) {
        return Ok(study);
    }
    let earlier = study.clone().with_programs(|program| {
        if may_be_earlier(program) {
            program.take_earlier_hash();
        }
    })?;
    if Tally::read(folder, Some(&earlier))?.done <= Tally::read(folder, Some(&study))?.done {
        return Ok(study);
    }
    let text = "an earlier release stored these results, and did not watch the modules and scripts that a command \
                leads to; they count for those files as they are now, so give another --out if any was edited";
    Diagnostic::warning("earlier_results", text).at(folder.display()).emit();
    Ok(earlier)
}

/// Where a program has the written file among its arguments. One that `files` names stays an input.
fn argument<'a>(program: &'a Program, written: &'a WrittenFile) -> impl Iterator<Item = usize> + 'a {
    let namesakes = || program.sources.iter().enumerate().filter(|(_, file)| file.name == *written.name);
    let applies =
        program.name() == written.program && namesakes().all(|(_, file)| file.kind != FileKind::Listed);
    let is_argument = move |kind| applies && matches!(kind, FileKind::Argument | FileKind::Output);
    namesakes().filter(move |(_, file)| is_argument(file.kind)).map(|(at, _)| at)
}

pub fn written_warning(WrittenFile { program, name, .. }: &WrittenFile) -> Diagnostic {
    let text = format!(
        "it was written while `{program}` ran, so it counts as output, and its changes make no job run again; \
         name it in `outputs` if that is right, and in `files` if the program reads it"
    );
    Diagnostic::warning("written_file", text).at(name)
}

/// Says which files have changed since the last start, for the jobs that are now to run.
pub fn warn_of_changed_files<'a>(index: &Index, study: &Study, to_run: impl Iterator<Item = &'a Job>) {
    let mut jobs_of_spec = vec![0; study.specs.len()];
    to_run.for_each(|job| jobs_of_spec[job.spec as usize] += 1);

    let programs = study.programs();
    let versions = programs.iter().map(|program| Version::of_program(program)).collect();
    let addresses = programs.into_iter().map(std::ptr::from_ref);
    let of_programs: HashMap<_, _> = addresses.zip(changes(&index.programs, versions)).collect();
    let versions = study.own_instances.iter().map(|named| Version::of_instance(named)).collect();
    let origins = study.own_instances.iter().map(|named| named.origin.as_str());
    let of_instances: HashMap<_, _> = origins.zip(changes(&index.instances, versions)).collect();

    let mut counts: BTreeMap<&str, u64> = BTreeMap::new();
    for (spec, jobs) in study.specs.iter().zip(jobs_of_spec).filter(|(_, jobs)| *jobs > 0) {
        let programs =
            spec.method.programs().filter_map(|program| of_programs.get(&std::ptr::from_ref(program)));
        let changes = programs.chain(of_instances.get(spec.ownership.named.origin.as_str())).flatten();
        for change in changes.collect::<HashSet<_>>() {
            *counts.entry(change).or_default() += jobs;
        }
    }
    for (change, jobs) in counts.iter().take(LISTED) {
        let text = format!("{change} since the study last started, and {jobs} jobs that use it are to run");
        Diagnostic::warning("changed_file", text).emit();
    }
    if let Some(others @ 1..) = counts.len().checked_sub(LISTED) {
        Diagnostic::warning("changed_file", format!("{others} more files have changed")).emit();
    }
}

/// For each current version, how its files differ from the version that it follows.
fn changes(known: &[Version], current: Vec<Version>) -> Vec<Vec<String>> {
    let in_use: HashSet<_> = current.iter().map(Version::identity).collect();
    let unchanged: HashSet<_> = known.iter().filter(|old| old.is_latest).map(Version::identity).collect();
    let replaced = known.iter().filter(|old| !in_use.contains(&old.identity()));
    let replaced: HashMap<&str, &Version> = replaced.map(|old| (old.name.as_str(), old)).collect();
    let before =
        |new: &Version| replaced.get(new.name.as_str()).filter(|_| !unchanged.contains(&new.identity()));
    current.iter().map(|new| before(new).map(|old| differences(old, new)).unwrap_or_default()).collect()
}

/// A file that has only another name is left out: the study may have been started from another folder.
fn differences(old: &Version, new: &Version) -> Vec<String> {
    let lacks = |version: &Version, sha256: &str| version.files.iter().all(|file| file.sha256 != sha256);
    let mut differences = Vec::new();
    for file in &new.files {
        match old.files.iter().find(|namesake| namesake.name == file.name) {
            Some(namesake) if namesake.sha256 != file.sha256 => {
                differences.push(format!("{} has changed", file.name))
            }
            None if lacks(old, &file.sha256) => differences.push(format!("{} is new", file.name)),
            _ => {}
        }
    }
    let is_gone =
        |file: &&FileVersion| lacks(new, &file.sha256) && new.files.iter().all(|kept| kept.name != file.name);
    differences.extend(old.files.iter().filter(is_gone).map(|file| format!("{} has dropped out", file.name)));
    differences
}

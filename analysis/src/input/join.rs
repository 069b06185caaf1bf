//! The two readings of the results files.

use std::path::PathBuf;

use anyhow::{Context, Result};
use cacm_results::{ResultsFile, Row};

use super::files::{Conflict, InputFile, Inputs};
use super::namesakes::Namesakes;
use super::survey::{Reported, Survey, Verdict, Verdicts};

/// Results files that have been read once.
pub struct Join {
    files: Vec<ResultsFile>,
    verdicts: Verdicts,
}

impl Join {
    /// The first reading. It shows each row to `look`, as the file has it.
    pub fn survey(paths: &[PathBuf], mut look: impl FnMut(&Row) -> Result<()>) -> Result<Join> {
        let files: Vec<ResultsFile> =
            paths.iter().map(|path| ResultsFile::open(path)).collect::<Result<_>>()?;
        let mut survey = Survey::default();
        for (place, file) in files.iter().enumerate() {
            each_row(file, place, |row, reported| {
                survey.enter(&row, reported);
                look(&row)
            })?;
        }
        Ok(Join { files, verdicts: survey.finish() })
    }

    /// The second reading. It hands each row to `take`, with whether it is the one that counts for its job.
    ///
    /// Such a row has an `ownership` whatever its format, the splits of all the job's rows, and a name
    /// that no other instance has.
    pub fn read(self, mut take: impl FnMut(&Row, bool) -> Result<()>) -> Result<Inputs> {
        let Join { files, verdicts } = self;
        let namesakes = Namesakes::among(verdicts.sightings(), &files);
        let mut inputs = Inputs { presumed_alike: verdicts.presumed_alike(), ..Inputs::default() };
        let mut index = 0;
        for (place, file) in files.iter().enumerate() {
            let rows = each_row(file, place, |mut row, reported| {
                let verdict = verdicts.judge(index, &mut row);
                if let Some(name) = namesakes.name(verdicts.listing(index)) {
                    row.instance = name.to_owned();
                }
                index += 1;
                match verdict {
                    Verdict::Counts => {}
                    Verdict::Repeats => inputs.repeats += 1,
                    Verdict::Contradicts(counted, column) => {
                        inputs.conflicts.push(Conflict::of(&row, column, counted, reported));
                    }
                }
                take(&row, matches!(verdict, Verdict::Counts))
            })?;
            inputs.files.push(InputFile {
                path: file.path().to_owned(),
                metadata: file.metadata.clone(),
                is_edited: file.is_edited(),
                has_lost_payments: file.has_column("agent_status_quo") && !file.has_column("agent_payments"),
                rows,
                missing: Vec::new(),
            });
        }
        inputs.find_missing(|parts| verdicts.jobs_in(parts));
        Ok(Inputs { namesakes: namesakes.key, ..inputs })
    }
}

/// Visits each row of the input at this place, and says how many there are.
fn each_row(
    file: &ResultsFile,
    place: usize,
    mut visit: impl FnMut(Row, Reported) -> Result<()>,
) -> Result<usize> {
    let mut number = 0;
    for batch in file.batches() {
        for row in batch? {
            number += 1;
            let reported = Reported { file: place, row: number, cost: row.cost.filter(|_| row.is_ok()) };
            visit(row, reported).with_context(|| format!("{}: row {number}", file.path().display()))?;
        }
    }
    Ok(number)
}

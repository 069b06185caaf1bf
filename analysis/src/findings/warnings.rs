//! What the reader must know before trusting a figure. These sentences also go to stderr.
//!
//! Programs test for a warning's kind, so a kind keeps its word. docs/report.md lists them.

use std::collections::BTreeSet;

use cacm_cli::{Diagnostic, Severity};

use super::phrases::MOST_NAMED;
use crate::firms::CheatEffect;
use crate::layout::PARTIAL;
use crate::study::{Excess, Pick, Remarks, Series, Source, Study};
use crate::words::{count, fixed, line, list};

/// `unwritten` names the paper's tables and figures that the study cannot give.
pub fn warnings(study: &Study, unwritten: &[String]) -> Vec<Diagnostic> {
    let all = [
        doubts(&study.instance_doubts),
        about_jobs(study),
        about_inputs(study),
        about_methods(study),
        about_ignored_data(&study.instance_warnings),
        about_instances(study),
    ];
    let unwritten = when(
        !unwritten.is_empty(),
        "unwritten",
        format!("Not written, for want of jobs with the paper's settings: {}.", list(unwritten)),
    );
    all.into_iter().flatten().chain([unwritten]).flatten().collect()
}

/// A warning on one line, whatever the names in it hold.
fn warning(kind: &str, text: impl AsRef<str>) -> Diagnostic {
    Diagnostic::warning(kind, line(text.as_ref(), usize::MAX))
}

fn when(applies: bool, kind: &str, text: impl AsRef<str>) -> Option<Diagnostic> {
    applies.then(|| warning(kind, text))
}

/// A few names, and the number of the rest.
fn some_of<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    let names: BTreeSet<&String> = names.into_iter().collect();
    let rest =
        names.len().checked_sub(MOST_NAMED).filter(|&rest| rest > 0).map(|rest| format!("{rest} more"));
    list(names.into_iter().take(MOST_NAMED).map(|name| line(name, 100)).chain(rest))
}

fn about_jobs(study: &Study) -> Vec<Option<Diagnostic>> {
    let jobs = &study.jobs;
    let (done, failed) = (jobs.total(|counts| counts.done), jobs.total(|counts| counts.failed));
    let missing = jobs.total(|counts| counts.missing);
    let all = count(done.saturating_add(failed).saturating_add(missing), "job");
    let unfinished = match study.inputs.files.len() {
        1 => format!("The study is not finished: it lacks {} of {all}.", fixed(missing as f64, 0)),
        _ => format!("Not every input is finished: together they lack up to {}.", count(missing, "job")),
    };
    let whose = study
        .failing
        .iter()
        .take(MOST_NAMED)
        .map(|(label, tally)| format!("{tally} for {}", line(label, 100)));
    let rest = study.failing.len().saturating_sub(MOST_NAMED);
    let is_benchmark = study.paper_source() == Some(Source::Benchmark);
    vec![
        when(
            done == 0 && !study.is_published(),
            "no_results",
            "No job has a result, so there is nothing to compare.",
        ),
        when(missing > 0, "unfinished", unfinished),
        when(
            failed > 0,
            "failed",
            format!(
                "{} of {all} failed: {}. Means leave them out and are marked {PARTIAL}; tests, ranks and profiles \
                 count them as losses.",
                fixed(failed as f64, 0),
                list(whose.chain((rest > 0).then(|| format!("those of {}", count(rest, "more method"))))),
            ),
        ),
        when(
            is_benchmark && study.pick == Pick::Best && jobs.seeds.len() > 1,
            "best_of_seeds",
            "A cell is the best of its seeds, which favours it over the published figures.",
        ),
    ]
}

fn about_inputs(study: &Study) -> Vec<Option<Diagnostic>> {
    let inputs = &study.inputs;
    let conflict = inputs.conflicts.first().map(|first| {
        let [counted, left_out] = [first.counted, first.left_out].map(|side| {
            let cost = side.cost.map_or("a failure".into(), |cost| fixed(cost, 2));
            format!("{cost} in {}", inputs.files[side.file].path.display())
        });
        format!(
            "Different results for one job: {} left out, as the table of conflicts shows. {} on {} with seed {} \
             differs in `{}`: it has {counted}, which counts, and {left_out}.",
            count(inputs.conflicts.len(), "row"),
            first.config,
            first.instance,
            first.seed,
            first.column,
        )
    });
    let presumed = inputs.presumed_alike.iter().find(|names| names.len() > 1).map(|names| {
        let more = inputs.presumed_alike.len() - 1;
        format!(
            "{} are taken for one instance{}: their data and lot-for-lot costs agree, but not all their rows say \
             who owns what. Running the study again adds that, and repeats no job.",
            some_of(names),
            if more > 0 { format!(", and so are {} of names", count(more, "more set")) } else { String::new() },
        )
    });
    let disputed = &study.disputed_references;
    let disputed = when(
        !disputed.is_empty(),
        "references",
        format!("The rows have several references for {}; the lowest counts.", some_of(disputed)),
    );
    let namesakes = some_of(inputs.namesakes.iter().map(|one| &one.name));
    let namesakes = when(
        !namesakes.is_empty(),
        "namesakes",
        format!(
            "Several instances are called {namesakes}. They are numbered, and the table `namesakes` says which is which."
        ),
    );
    let lost = "An input has lost the column `agent_payments`, so its firms' losses are before any payment, and \
                cheating is not measured.";
    vec![
        conflict.map(|text| warning("conflict", text)),
        presumed.map(|text| warning("presumed_alike", text)),
        disputed,
        namesakes,
        when(inputs.have_lost_payments(), "lost_column", lost),
    ]
}

fn about_methods(study: &Study) -> Vec<Option<Diagnostic>> {
    let whose =
        |holds: &dyn Fn(&Series) -> bool| some_of(study.series().filter(|s| holds(s)).map(|s| &s.label));
    let [overspent, overran] =
        Excess::ALL.map(|excess| whose(&|series| series.results().any(|job| excess.applies(job))));
    let most_used =
        study.series().flat_map(Series::results).filter_map(|job| job.budget_used).fold(0.0, f64::max);
    let longest = study.series().flat_map(Series::results).map(|job| job.overrun).fold(0.0, f64::max);
    let overruling = whose(&|series| series.overrules);
    let unmatched = study.groups.iter().flat_map(|group| {
        let cheats = group.series.iter().filter(|series| series.cheat.is_some() && !series.cells.is_empty());
        cheats.filter(|series| CheatEffect::of(group, series).is_none())
    });
    let unmatched = some_of(unmatched.map(|series| &series.label));
    vec![
        when(
            !overspent.is_empty(),
            "overspent",
            format!(
                "Jobs of {overspent} overspent their budget, and generated up to {} times as many solutions. Their \
                 figures are marked {}.",
                fixed(most_used, 2),
                Excess::Budget.mark()
            ),
        ),
        when(
            !overran.is_empty(),
            "overran",
            format!(
                "Jobs of {overran} went past their time limit, by up to {} seconds. Their plans count, and their \
                 figures are marked {}.",
                fixed(longest, 2),
                Excess::Time.mark()
            ),
        ),
        when(
            !overruling.is_empty(),
            "overruled",
            format!("Plans were adopted over an agent's no by {overruling}."),
        ),
        when(
            !unmatched.is_empty(),
            "cheating",
            format!(
                "Cheating is not measured for {unmatched}: that takes the honest job with the same seed, and both with each agent's costs."
            ),
        ),
    ]
}

/// A misread instance spoils every figure, so more doubts are shown than warnings, and at greater length:
/// a doubt ends with the line that settles it.
fn doubts(doubts: &Remarks) -> Vec<Option<Diagnostic>> {
    const MOST: usize = 10;
    let doubt = |text: &str| Diagnostic::new(Severity::Doubt, "instance", line(text, 1000));
    let first = doubts.iter().take(MOST).map(|(text, instances)| Some(doubt(text).at(some_of(instances))));
    let rest = doubts.len().saturating_sub(MOST);
    let rest =
        (rest > 0).then(|| doubt(&format!("The table `instance_doubts` has {}.", count(rest, "more doubt"))));
    first.chain([rest]).collect()
}

/// The first few of the instances' own warnings, and the number of the rest.
fn about_ignored_data(warnings: &Remarks) -> Vec<Option<Diagnostic>> {
    let first = warnings.iter().take(MOST_NAMED).map(|(text, instances)| {
        Some(warning("instance", line(text.trim_end_matches('.'), 300) + ".").at(some_of(instances)))
    });
    let rest = warnings.len().saturating_sub(MOST_NAMED);
    let more = format!("The table of warnings about the instances has {}.", count(rest, "more warning"));
    first.chain([when(rest > 0, "instance", more)]).collect()
}

fn about_instances(study: &Study) -> Vec<Option<Diagnostic>> {
    let cells = study.series().flat_map(|series| series.cells.values());
    let gapless = cells.filter(|cell| cell.gap.is_none()).count();
    vec![
        when(
            study.groups.iter().any(|group| group.key.source == Source::Builtin),
            "builtin",
            "Built-in instances are generated, not the benchmark. Their figures do not compare with the paper's.",
        ),
        when(
            gapless > 0,
            "zero_reference",
            format!(
                "A reference of 0 leaves {} without a gap, and out of the means.",
                count(gapless, "cost")
            ),
        ),
    ]
}

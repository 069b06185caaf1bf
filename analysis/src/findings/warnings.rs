//! What the reader must know before trusting a figure. These sentences also go to stderr.

use std::collections::{BTreeMap, BTreeSet};

use super::MOST_NAMED;
use crate::firms::CheatEffect;
use crate::study::{Excess, Pick, Series, Source, Study};
use crate::words::{count, fixed, line, list};

/// `unwritten` names the paper's tables and figures that the study cannot give.
pub fn warnings(study: &Study, unwritten: &[String]) -> Vec<String> {
    let all = [
        about_jobs(study),
        about_inputs(study),
        about_methods(study),
        about_ignored_data(study),
        about_instances(study),
    ];
    let unwritten = when(
        !unwritten.is_empty(),
        format!("Not written, for want of runs with the paper's settings: {}.", list(unwritten)),
    );
    all.into_iter().flatten().chain([unwritten]).flatten().collect()
}

fn when(applies: bool, warning: impl Into<String>) -> Option<String> {
    applies.then(|| warning.into())
}

/// A few names, and the number of the rest.
fn some_of<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    let names: BTreeSet<&String> = names.into_iter().collect();
    let rest =
        names.len().checked_sub(MOST_NAMED).filter(|&rest| rest > 0).map(|rest| format!("{rest} more"));
    list(names.into_iter().take(MOST_NAMED).map(|name| line(name, 100)).chain(rest))
}

fn about_jobs(study: &Study) -> Vec<Option<String>> {
    let jobs = &study.jobs;
    let (done, failed) = (jobs.total(|counts| counts.done), jobs.total(|counts| counts.failed));
    let missing = jobs.total(|counts| counts.missing);
    let all = count(done.saturating_add(failed).saturating_add(missing), "run");
    let unfinished = match study.inputs.files.len() {
        1 => format!("The study is not finished: it lacks {} of {all}.", fixed(missing as f64, 0)),
        _ => format!("Not every input is finished: together they lack up to {}.", count(missing, "run")),
    };
    let is_benchmark = study.paper_source() == Some(Source::Benchmark);
    vec![
        when(done == 0 && !study.is_published(), "No run has a result, so there is nothing to compare."),
        when(missing > 0, unfinished),
        when(failed > 0, format!("{} of {all} failed. The figures leave them out.", fixed(failed as f64, 0))),
        when(
            is_benchmark && study.pick == Pick::Best && jobs.seeds.len() > 1,
            "A cell is the best of its seeds, which favours it over the published figures.",
        ),
    ]
}

fn about_inputs(study: &Study) -> Vec<Option<String>> {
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
        format!("The rows have several references for {}; the lowest counts.", some_of(disputed)),
    );
    let lost = "An input has lost the column `agent_payments`, so its firms' losses are before any payment, and \
                cheating is not measured.";
    vec![conflict, presumed, disputed, when(inputs.have_lost_payments(), lost)]
}

fn about_methods(study: &Study) -> Vec<Option<String>> {
    let whose =
        |holds: &dyn Fn(&Series) -> bool| some_of(study.series().filter(|s| holds(s)).map(|s| &s.label));
    let [overspent, overran] =
        Excess::ALL.map(|excess| whose(&|series| series.runs().any(|run| excess.applies(run))));
    let most_used =
        study.series().flat_map(Series::runs).filter_map(|run| run.budget_used).fold(0.0, f64::max);
    let longest = study.series().flat_map(Series::runs).map(|run| run.overrun).fold(0.0, f64::max);
    let overruling = whose(&|series| series.overrules);
    let unmatched = study.groups.iter().flat_map(|group| {
        let cheats = group.series.iter().filter(|series| series.cheat.is_some() && !series.cells.is_empty());
        cheats.filter(|series| CheatEffect::of(group, series).is_none())
    });
    let unmatched = some_of(unmatched.map(|series| &series.label));
    vec![
        when(
            !overspent.is_empty(),
            format!(
                "Runs of {overspent} overspent their budget, and generated up to {} times as many solutions. Their \
                 figures are marked {}.",
                fixed(most_used, 2),
                Excess::Budget.mark()
            ),
        ),
        when(
            !overran.is_empty(),
            format!(
                "Runs of {overran} went past their time limit, by up to {} seconds. Their plans count, and their \
                 figures are marked {}.",
                fixed(longest, 2),
                Excess::Time.mark()
            ),
        ),
        when(!overruling.is_empty(), format!("Plans were adopted over an agent's no by {overruling}.")),
        when(
            !unmatched.is_empty(),
            format!(
                "Cheating is not measured for {unmatched}: that takes the honest run with the same seed, and both with each agent's costs."
            ),
        ),
    ]
}

/// The first few of the instances' own warnings, and the number of the rest.
fn about_ignored_data(study: &Study) -> Vec<Option<String>> {
    let mut instances = BTreeMap::<&str, Vec<&String>>::new();
    for (instance, warnings) in &study.instance_warnings {
        warnings.iter().for_each(|warning| instances.entry(warning).or_default().push(instance));
    }
    let rest = instances.len().saturating_sub(MOST_NAMED);
    let first = instances.into_iter().take(MOST_NAMED).map(|(warning, instances)| {
        Some(format!("{}: {}.", some_of(instances), line(warning.trim_end_matches('.'), 300)))
    });
    first
        .chain([when(
            rest > 0,
            format!("The table of warnings about the instances has {}.", count(rest, "more warning")),
        )])
        .collect()
}

fn about_instances(study: &Study) -> Vec<Option<String>> {
    let cells = study.series().flat_map(|series| series.cells.values());
    let gapless = cells.filter(|cell| cell.gap.is_none()).count();
    vec![
        when(
            study.groups.iter().any(|group| group.key.source == Source::Builtin),
            "Built-in instances are generated, not the benchmark. Their figures do not compare with the paper's.",
        ),
        when(
            gapless > 0,
            format!(
                "A reference of 0 leaves {} without a gap, and out of the means.",
                count(gapless, "cost")
            ),
        ),
    ]
}

//! What the data show, in sentences.

use std::collections::BTreeMap;

use dmlulsp::Class;

use crate::comparison::Comparison;
use crate::significance::{LEVEL, Tests};
use crate::study::{Case, Group, Series, Source, Study};
use crate::table::markdown::escape;
use crate::tables::agents::{baseline, burdens};
use crate::tables::bounds::referenced;
use crate::tables::methods::printed_means;
use crate::tables::replication::{READINGS, Replica, cacm_figures};
use crate::words::{count, fixed, list, percent, round};

pub struct Findings {
    /// What the reader must know before trusting a figure.
    pub warnings: Vec<String>,
    /// Each with a heading.
    pub results: Vec<(&'static str, String)>,
}

/// A comparison's series with the lowest mean gap, and those that print the same.
struct Lead<'a> {
    comparison: &'a Comparison<'a>,
    leaders: Vec<&'a Series>,
    gap: f64,
    contested: bool,
}

impl Findings {
    /// `absent` names the paper's tables and figures that the study cannot give.
    pub fn of(study: &Study, comparisons: &[Comparison], tests: &[Tests], absent: &[String]) -> Findings {
        let leads: Vec<Lead> =
            comparisons.iter().filter_map(|comparison| Lead::of(study, comparison)).collect();
        let results = [
            ("Lowest gaps", lowest(&leads)),
            ("Significance", significance(&leads, tests)),
            ("Against the published figures", against_published(&leads)),
            ("Replication", replication(study)),
            ("Who pays", who_pays(study, &leads)),
            ("References", references(study, comparisons)),
        ];
        let results = results.into_iter().filter(|(_, sentences)| !sentences.is_empty());
        let results = results.map(|(heading, sentences)| (heading, sentences.join(" "))).collect();
        Findings { warnings: warnings(study, absent), results }
    }

    pub fn markdown(&self, title: &str) -> String {
        let mut text = format!("# {}\n", escape(title));
        text.extend(self.warnings.iter().map(|warning| format!("\n> {}\n", escape(warning))));
        text.extend(
            self.results.iter().map(|(heading, result)| format!("\n**{heading}.** {}\n", escape(result))),
        );
        text
    }
}

fn warnings(study: &Study, absent: &[String]) -> Vec<String> {
    let ledger = &study.ledger;
    let (done, failed) = (ledger.total(|tally| tally.done), ledger.total(|tally| tally.failed));
    let missing = ledger.total(|tally| tally.missing);
    let all = count(done.saturating_add(failed).saturating_add(missing), "run");
    let cells = study.groups.iter().flat_map(|group| &group.series).flat_map(|series| series.cells.values());
    let gapless = cells.filter(|cell| cell.gap.is_none()).count();
    let warnings = [
        (done == 0 && !study.is_published(), "No run has a result, so there is nothing to compare.".into()),
        (missing > 0, format!("The study is not finished: it lacks {} of {all}.", fixed(missing as f64, 0))),
        (failed > 0, format!("{} of {all} failed. The figures leave them out.", fixed(failed as f64, 0))),
        (
            study.groups.iter().any(|group| group.key.source == Source::Builtin),
            "Built-in instances are generated ones, not the benchmark. Their figures cannot be compared with \
             the paper's."
                .into(),
        ),
        (gapless > 0, format!("A reference of 0 leaves {} without a gap, and out of the means.", count(gapless, "cost"))),
        (
            !absent.is_empty(),
            format!("Not written, for want of runs with the paper's settings and budget: {}.", list(absent)),
        ),
    ];
    warnings.into_iter().filter(|(applies, _)| *applies).map(|(_, warning)| warning).collect()
}

impl<'a> Lead<'a> {
    fn of(study: &Study, comparison: &'a Comparison<'a>) -> Option<Lead<'a>> {
        let own = comparison.series.iter().filter(|series| series.is_measured() || study.is_published());
        let gaps: Vec<_> =
            own.map(|&series| (series, round(series.mean_gap(&comparison.cases), 2))).collect();
        let gap = gaps.iter().map(|(_, gap)| *gap).reduce(f64::min)?;
        let leaders = gaps.iter().filter(|(_, own)| *own == gap).map(|(series, _)| *series).collect();
        Some(Lead { comparison, leaders, gap, contested: gaps.len() > 1 })
    }

    /// The group, and how much of it if not all.
    fn place(&self) -> String {
        let Comparison { group, name, cases, .. } = self.comparison;
        let is_whole =
            if group.key.is_standard() { group.is_whole(cases) } else { cases.len() == group.cases.len() };
        if is_whole { name.clone() } else { format!("{name} ({})", count(cases.len(), "instance")) }
    }
}

fn lowest(leads: &[Lead]) -> Vec<String> {
    let mut by_leader: BTreeMap<(bool, String), Vec<String>> = BTreeMap::new();
    for lead in leads {
        let leaders = match &lead.leaders[..] {
            [one] => format!("{} has", one.label),
            several if several.len() <= 3 => {
                format!("{} share", list(several.iter().map(|series| &series.label)))
            }
            many => format!("{} share", count(many.len(), "method")),
        };
        let figure = format!("{} on {}", percent(lead.gap), lead.place());
        by_leader.entry((!lead.contested, leaders)).or_default().push(figure);
    }
    let mut by_leader: Vec<_> = by_leader.into_iter().collect();
    by_leader.sort_by_key(|((alone, _), figures)| (*alone, std::cmp::Reverse(figures.len())));
    let sentence = |((alone, leaders), figures): ((bool, String), Vec<String>)| match alone {
        false => format!("{leaders} the lowest mean gap: {}.", list(figures)),
        true => format!("With no other method run beside it, {leaders} a mean gap of {}.", list(figures)),
    };
    by_leader.into_iter().take(12).map(sentence).collect()
}

fn significance(leads: &[Lead], all: &[Tests]) -> Vec<String> {
    let (mut clear, mut open) = (BTreeMap::<&str, Vec<&str>>::new(), Vec::new());
    for tests in all.iter().filter(|tests| tests.methods.len() > 1) {
        let mut wins = BTreeMap::<&str, usize>::new();
        tests
            .among
            .iter()
            .filter_map(|pair| pair.winner())
            .for_each(|s| *wins.entry(&s.label).or_default() += 1);
        match wins.into_iter().find(|(_, wins)| wins + 1 == tests.methods.len()) {
            Some((winner, _)) => clear.entry(winner).or_default().push(&tests.name),
            None => open.push(&tests.name),
        }
    }
    let mut sentences: Vec<String> = clear
        .into_iter()
        .map(|(winner, groups)| format!("{winner} beats every other method on {}.", list(groups)))
        .collect();
    if !open.is_empty() {
        sentences.push(format!("No method beats all the others significantly on {}.", list(open)));
    }
    if leads.iter().any(|lead| lead.contested) {
        sentences.push(format!(
            "The tests are Wilcoxon's, paired by instance, at {LEVEL} after Holm's correction."
        ));
    }
    sentences
}

fn against_published(leads: &[Lead]) -> Vec<String> {
    let (mut lower, mut rest) = (Vec::new(), Vec::new());
    for lead in leads.iter().filter(|lead| lead.comparison.is_main && lead.leaders[0].is_measured()) {
        let Comparison { group, series, cases, .. } = lead.comparison;
        let printed = printed_means(group).into_iter().filter(|_| group.is_whole(cases)).map(|(_, gap)| gap);
        let listed =
            series.iter().filter(|series| !series.is_measured()).map(|series| series.mean_gap(cases));
        let Some(best) = printed.chain(listed).reduce(f64::min) else { continue };
        let figure = format!("{} against {} on {}", percent(lead.gap), percent(best), lead.place());
        if lead.gap < round(best, 2) { lower.push(figure) } else { rest.push(figure) }
    }
    let sentences =
        [("is below", lower), ("is not below", rest)].into_iter().filter(|(_, groups)| !groups.is_empty());
    let sentence = |(verb, groups): (&str, Vec<String>)| {
        format!(
            "In {} the lowest measured mean gap {verb} the lowest published: {}.",
            count(groups.len(), "group"),
            list(groups)
        )
    };
    sentences.map(sentence).collect()
}

fn replication(study: &Study) -> Vec<String> {
    let sentence = |reading| {
        let replicas = cacm_figures().filter_map(|figure| Replica::of(study, figure, reading));
        let pairs: Vec<_> =
            replicas.filter_map(|r| Some((r.group.key.short(), r.measured, r.published?))).collect();
        let distance = |(_, measured, published): &(String, f64, f64)| (measured - published).abs();
        let farthest = pairs.iter().max_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        Some(format!(
            "{}: CACM's mean gap is at most {} points from the published one in {}; on {} it is {} against {}.",
            reading.name,
            fixed(distance(farthest), 2),
            count(pairs.len(), "group"),
            farthest.0,
            percent(farthest.1),
            percent(farthest.2),
        ))
    };
    READINGS.iter().filter_map(sentence).collect()
}

fn who_pays(study: &Study, leads: &[Lead]) -> Vec<String> {
    let mut totals: BTreeMap<&str, (usize, usize)> = BTreeMap::new();
    for lead in leads.iter().filter(|lead| lead.comparison.is_main && lead.comparison.group.key.agents > 1) {
        let (leader, cacm) = (lead.leaders[0], baseline(lead.comparison));
        if leader.is_measured() {
            for (_, burden) in burdens(study.pick, lead.comparison, leader, cacm) {
                let total = totals.entry(&leader.label).or_default();
                *total = (total.0 + burden.above_cacm, total.1 + burden.compared);
            }
        }
    }
    let sentence = |(leader, (more, all)): (&str, (usize, usize))| {
        format!(
            "Where {leader} leads, an agent pays more than under CACM in {} of {} of agent and instance.",
            fixed(more as f64, 0),
            count(all, "pair")
        )
    };
    totals.into_iter().filter(|(_, (_, all))| *all > 0).take(3).map(sentence).collect()
}

fn references(study: &Study, comparisons: &[Comparison]) -> Vec<String> {
    let mut sentences = vec![Group::basis(comparisons.iter().map(|comparison| comparison.group))];
    for class in Class::ALL {
        let entries = referenced(study).filter(|entry| entry.class == class);
        let below = list(
            entries.filter(|entry| Case::of(entry).is_reference_below_bound()).map(|entry| entry.number),
        );
        if !below.is_empty() {
            sentences.push(format!(
                "In class {class}, the best-known value lies below a proven bound for no. {below}."
            ));
        }
    }
    sentences.retain(|sentence| !sentence.is_empty());
    sentences
}

//! What the data show, in sentences.

use std::collections::BTreeMap;

use cacm_results::published::{self, MeanGap};
use dmlulsp::Class;

use crate::comparison::Comparison;
use crate::pick::Pick;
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
    /// Sentences under their headings.
    pub results: Vec<(&'static str, Vec<String>)>,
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
            ("Significance", significance(tests)),
            ("Against the published figures", against_published(&leads)),
            ("Replication", replication(study)),
            ("Who pays", who_pays(study, &leads)),
            ("References", references(study, comparisons)),
        ];
        let results = results.into_iter().filter(|(_, sentences)| !sentences.is_empty()).collect();
        Findings { warnings: warnings(study, absent), results }
    }

    pub fn markdown(&self, title: &str) -> String {
        let mut text = format!("# {}\n", escape(title));
        text.extend(self.warnings.iter().map(|warning| format!("\n> {}\n", escape(warning))));
        for (heading, sentences) in &self.results {
            text += &format!("\n## {heading}\n\n");
            text.extend(sentences.iter().map(|sentence| format!("- {}\n", escape(sentence))));
        }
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
    let uses = |source| study.groups.iter().any(|group| group.key.source == source);
    let builtin =
        "Built-in instances are generated, not the benchmark. Their figures do not compare with the paper's.";
    let best = "A cell is the best of its seeds, which favours it over the published figures.";
    let zero =
        format!("A reference of 0 leaves {} without a gap, and out of the means.", count(gapless, "cost"));
    let unwritten = format!("Not written, for want of runs with the paper's settings: {}.", list(absent));
    let warnings = [
        (done == 0 && !study.is_published(), "No run has a result, so there is nothing to compare.".into()),
        (missing > 0, format!("The study is not finished: it lacks {} of {all}.", fixed(missing as f64, 0))),
        (failed > 0, format!("{} of {all} failed. The figures leave them out.", fixed(failed as f64, 0))),
        (uses(Source::Builtin), builtin.into()),
        (uses(Source::Benchmark) && study.pick == Pick::Best && ledger.seeds.len() > 1, best.into()),
        (gapless > 0, zero),
        (!absent.is_empty(), unwritten),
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

fn significance(all: &[Tests]) -> Vec<String> {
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
    let is_sole = clear.len() == 1 && open.is_empty();
    let sentence = |(winner, groups): (&str, Vec<&str>)| {
        let groups = if is_sole && groups.len() > 3 {
            "every group where methods compete".into()
        } else {
            list(groups)
        };
        format!("{winner} beats every other method significantly on {groups}.")
    };
    let mut sentences: Vec<String> = clear.into_iter().map(sentence).collect();
    if !open.is_empty() {
        sentences.push(format!("No method beats all the others significantly on {}.", list(open)));
    }
    if !sentences.is_empty() {
        sentences.push(format!(
            "The tests are Wilcoxon's, paired by instance, at {LEVEL} after Holm's correction."
        ));
    }
    sentences
}

/// Only methods at their defaults count: the best of a grid would be chosen on the same instances.
fn against_published(leads: &[Lead]) -> Vec<String> {
    let mut verdicts: BTreeMap<(&str, &str), Vec<String>> = BTreeMap::new();
    for lead in leads.iter().filter(|lead| lead.comparison.is_main) {
        let Comparison { group, series, cases, .. } = lead.comparison;
        let printed = printed_means(group).into_iter().filter(|_| group.is_whole(cases)).map(|(_, gap)| gap);
        let listed =
            series.iter().filter(|series| !series.is_measured()).map(|series| series.mean_gap(cases));
        let own = lead.comparison.measured().filter(|series| series.variant.is_plain());
        let own =
            own.map(|series| (series.mean_gap(cases), &series.label)).min_by(|a, b| a.0.total_cmp(&b.0));
        let Some(((gap, label), best)) = own.zip(printed.chain(listed).reduce(f64::min)) else { continue };
        let verb = if round(gap, 2) < round(best, 2) { "is below" } else { "is not below" };
        let figure = format!("{} against {} on {}", percent(gap), percent(best), lead.place());
        verdicts.entry((verb, label)).or_default().push(figure);
    }
    let sentence = |((verb, label), figures): ((&str, &str), Vec<String>)| {
        format!("{label} {verb} the lowest published mean gap: {}.", list(figures))
    };
    verdicts.into_iter().map(sentence).collect()
}

fn replication(study: &Study) -> Vec<String> {
    let sentence = |subject: String, figures: Vec<&MeanGap>, reading| {
        let replicas = figures.into_iter().filter_map(|figure| Replica::of(study, figure, reading));
        let replicas: Vec<_> = replicas.filter_map(|one| Some((one.published?, one))).collect();
        let distance = |(published, one): &(f64, Replica)| (one.measured - published).abs();
        let farthest @ (published, one) =
            replicas.iter().max_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        Some(format!(
            "{subject} within {} points of the published ones ({}). The farthest is {} on {}: {} against {}.",
            fixed(distance(farthest), 2),
            count(replicas.len(), "figure"),
            one.series.label,
            one.group.key.short(),
            percent(one.measured),
            percent(*published),
        ))
    };
    let cacm = READINGS.iter().map(|reading| {
        sentence(format!("{}: CACM's mean gaps lie", reading.name), cacm_figures().collect(), reading)
    });
    let is_variant = |figure: &&MeanGap| figure.table == 4 || figure.table == 5 && figure.method != "CACM";
    let variants = published::mean_gaps().iter().filter(is_variant).collect();
    let variants = sentence("The other mean gaps of Tables 4 and 5 lie".into(), variants, &READINGS[0]);
    cacm.chain([variants]).flatten().collect()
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

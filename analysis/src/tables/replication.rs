//! Each measured figure beside the published one.

use cacm_results::published::{self, MeanGap};
use dmlulsp::Split;

use super::PARTIAL;
use super::appendix::erratum;
use super::instances::{SUMMARIES, summaries};
use crate::layout::{Column, Entry, Table};
use crate::stats::extent;
use crate::study::{APPENDIX, Group, PAPER, PUBLISHED_METHODS, Series, Source, Study, seeds};
use crate::words::ranges;

/// A way to read what the paper's text leaves open.
pub struct Reading {
    key: &'static str,
    name: &'static str,
    /// How a sentence about it begins.
    pub phrase: &'static str,
    split: Split,
    settings: &'static [(&'static str, &'static str)],
}

pub const READINGS: [Reading; 3] = [
    Reading {
        key: "default",
        name: "Default reading",
        phrase: "In the default reading",
        split: Split::Equal,
        settings: &[],
    },
    Reading {
        key: "file_split",
        name: "The files' splits",
        phrase: "With the files' splits",
        split: Split::File,
        settings: &[],
    },
    Reading {
        key: "as_printed",
        name: "As printed (files' splits, sweep=period, update=per-ballot)",
        phrase: "As printed",
        split: Split::File,
        settings: &[("sweep", "period"), ("update", "per-ballot")],
    },
];

/// A measured mean gap and its published counterpart.
pub struct Replica<'a> {
    pub group: &'a Group,
    pub series: &'a Series,
    cases: Vec<usize>,
    pub measured: f64,
    /// Over the same instances; none where the paper does not allow that.
    pub published: Option<f64>,
}

impl<'a> Replica<'a> {
    pub fn of(study: &'a Study, figure: &MeanGap, reading: &Reading) -> Option<Replica<'a>> {
        let (class, agents) = figure.group.split_at(1);
        if agents == "1" && reading.split == Split::File && reading.settings.is_empty() {
            // One agent has only one split, so this would be the default reading again.
            return None;
        }
        let group = study.group(class.parse().ok()?, agents.parse().ok()?, reading.split)?;
        let (method, ballot) = (figure.method.to_lowercase(), figure.ballot.map(|size| size.to_string()));
        let mut settings = reading.settings.to_vec();
        settings.extend(figure.voting.as_deref().map(|rule| ("voting", rule)));
        settings.extend(ballot.as_deref().map(|size| ("ballot", size)));
        let series = group.find(&method, &settings).filter(|_| group.key.source == Source::Benchmark)?;
        let cases = series.solved.clone();
        let column = PUBLISHED_METHODS.iter().position(|published| *published == method);
        let printed = |&case: &usize| {
            let case = &group.cases[case];
            let mut rows = published::appendix().iter();
            case.gap(
                rows.find(|row| row.group == figure.group && Some(row.number) == case.number)?.costs()
                    [column?],
            )
        };
        let published = match group.is_whole(&cases) {
            true => Some(figure.mean_gap),
            false => cases.iter().map(printed).sum::<Option<f64>>().map(|sum| sum / cases.len() as f64),
        };
        Some(Replica { group, series, measured: series.mean_gap(&cases), cases, published })
    }

    /// The lowest and highest mean gap of a single seed, among seeds that ran on every instance.
    fn range(&self) -> Option<(f64, f64)> {
        let mut gaps = std::collections::BTreeMap::<u64, Vec<f64>>::new();
        for &case in &self.cases {
            for job in &self.series.cells[&case].results {
                gaps.entry(job.seed).or_default().extend(self.group.cases[case].gap(job.cost));
            }
        }
        gaps.retain(|_, gaps| gaps.len() == self.cases.len());
        extent(gaps.values().map(|gaps| crate::stats::mean(gaps))).filter(|_| gaps.len() > 1)
    }

    fn extent(&self) -> [Entry; 2] {
        [Entry::count(self.cases.len()), Entry::text(ranges(&seeds(self.series.on(&self.cases)).0))]
    }
}

/// CACM's figures in Tables 5 and 6, one for each group.
pub fn cacm_figures() -> impl Iterator<Item = &'static MeanGap> {
    let is_cacm = |figure: &&MeanGap| figure.method == "CACM" && (figure.table == 6 || figure.group == "s1");
    published::mean_gaps().iter().filter(is_cacm)
}

fn columns() -> Vec<Column> {
    vec![
        Column::data("reading"),
        Column::new("table", "Table"),
        Column::new("group", "Group"),
        Column::new("method", "Method"),
        Column::new("statistic", "Figure"),
        Column::new("published", "Published"),
        Column::new("measured", "Measured"),
        Column::new("difference", "Difference"),
        Column::new("lowest_seed", "lowest").under("Single seeds"),
        Column::new("highest_seed", "highest").under("Single seeds"),
        Column::new("instances", "Instances"),
        Column::new("seeds", "Seeds"),
    ]
}

fn start(reading: &Reading, table: u32, group: &str, label: &str, summary: usize) -> Vec<Entry> {
    let (key, words) = SUMMARIES[summary];
    let (table, statistic) = (Entry::count(table as usize), Entry::keyword(key, words));
    vec![Entry::text(reading.key), table, Entry::text(group), Entry::text(label), statistic]
}

fn gap_row(figure: &MeanGap, reading: &Reading, replica: Option<&Replica>) -> Vec<Entry> {
    let label = match (figure.voting.as_ref().zip(figure.ballot), replica) {
        (Some((rule, size)), _) => format!("{} (ballot={size}, voting={rule})", figure.method),
        (None, Some(replica)) if replica.series.variant.is_reconstruction() => replica.series.label.clone(),
        _ => figure.method.clone(),
    };
    let mut row = start(reading, figure.table, &figure.group, &label, 4);
    let published = replica.and_then(|replica| replica.published);
    row.push(Entry::figure(published.unwrap_or(figure.mean_gap)));
    match replica {
        Some(replica) => {
            row.push(
                Entry::figure(replica.measured)
                    .marked(PARTIAL, !replica.group.is_whole(&replica.cases))
                    .marked_for(&replica.series.marks),
            );
            row.push(Entry::maybe(published.map(|published| replica.measured - published)));
            row.extend(Entry::ends(replica.range()).into_iter().chain(replica.extent()));
        }
        None => row.extend([
            Entry::MISSING,
            Entry::BLANK,
            Entry::BLANK,
            Entry::BLANK,
            Entry::count(0),
            Entry::BLANK,
        ]),
    }
    row
}

/// The summary rows of CACM's column in one of Tables 7 to 10.
fn summary_rows(table: u32, replica: &Replica) -> Option<Vec<Vec<Entry>>> {
    let (group, cases) = (replica.group, &replica.cases);
    let rivals: Vec<&Series> =
        ["es", "sa", "aco"].iter().filter_map(|method| group.published(method)).collect();
    let published = summaries(group.published("cacm")?, &rivals, cases);
    let measured = summaries(replica.series, &rivals, cases);
    let row = |place: usize| {
        let number = |value| Entry::number(value, if SUMMARIES[place].0 == "best_count" { 0 } else { 2 });
        let (published, measured) = (published[place], measured[place]);
        let mut row = start(&READINGS[0], table, &group.name, "CACM", place);
        row.extend([
            number(published),
            number(measured).marked(PARTIAL, !group.is_whole(cases)).failing(replica.series.marks.failed),
        ]);
        row.extend([number(measured - published), Entry::BLANK, Entry::BLANK]);
        row.extend(replica.extent());
        row
    };
    Some((0..SUMMARIES.len()).map(row).collect())
}

pub fn table(study: &Study) -> Option<Table> {
    let mut table = Table::new("replication", "Measured beside published", columns());
    let mut replicas = Vec::new();
    let is_cited = |figure: &&MeanGap| figure.table == 6 && figure.method != "CACM";
    let (cited, own): (Vec<&MeanGap>, Vec<&MeanGap>) = published::mean_gaps().iter().partition(is_cited);
    let once = || own.iter().copied().filter(|figure| figure.table != 6 || !figure.group.starts_with('s'));
    let sections = [
        (READINGS[0].name, &READINGS[0], own.clone(), true),
        (READINGS[1].name, &READINGS[1], once().collect(), false),
        (READINGS[2].name, &READINGS[2], once().collect(), false),
        ("Reconstructions, beside their originals' published figures", &READINGS[0], cited, false),
    ];
    for (title, reading, figures, lists_absent) in sections {
        let row = |figure: &MeanGap| {
            let replica = Replica::of(study, figure, reading);
            let row = (replica.is_some() || lists_absent).then(|| gap_row(figure, reading, replica.as_ref()));
            replicas.extend(replica);
            row
        };
        table.section(title, figures.into_iter().filter_map(row).collect());
    }
    for (number, class, agents) in APPENDIX {
        let figure = cacm_figures().find(|figure| figure.group == format!("{class}{agents}"));
        let Some(replica) = figure.and_then(|figure| Replica::of(study, figure, &READINGS[0])) else {
            continue;
        };
        let rows = summary_rows(number, &replica).unwrap_or_default();
        table.section(format!("Default reading: CACM's summaries in Table {number}"), rows);
        table.notes.extend(erratum(replica.group));
    }
    table.explain(
        PARTIAL,
        "Not over all instances. For classes m and l the published figure is over the same ones; \
         for class s it is over all 96, and no difference is given.",
    );
    table.note(true, "Single seeds: the mean gap of one seed alone, among seeds that ran on every instance.");
    table.explain_labels(replicas.iter().map(|replica| replica.series));
    let subject =
        format!("This study's figures beside those of {PAPER}. A difference is measured less published.");
    let basis = Group::basis(replicas.iter().map(|replica| replica.group));
    let cells = study.pick.describe(replicas.iter().flat_map(|replica| replica.series.cells.values()));
    table.captioned(&[&subject, &basis, &cells]).filter(|_| !replicas.is_empty())
}

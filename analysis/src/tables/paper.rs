//! The paper's Tables 4 to 6: mean gaps by group.

use cacm_results::published;
use dmlulsp::{Class, Split};

use super::{PARTIAL, mean_gap};
use crate::comparison::{Comparison, definitions};
use crate::layout::{Column, Entry, Table, bold_lowest};
use crate::study::{LATER_WORK, PAPER, PUBLISHED_METHODS, Source, Study, method_name, printed_gap};
use crate::words::list;

const BALLOTS: [u32; 4] = [1, 10, 20, 100];
const RULES: [&str; 2] = ["borda", "rawls"];

/// A method with the settings that are not its defaults.
type Wanted<'a> = (&'a str, Vec<(&'a str, &'a str)>);

/// Collects a table's measured figures, and what its reader must know of them.
struct MeanGaps<'a> {
    study: &'a Study,
    comparisons: Vec<Comparison<'a>>,
    lacks_some: bool,
}

/// The mean gaps of some variants in one group, over their common instances.
struct Block {
    gaps: Vec<Entry>,
    instances: Entry,
    is_whole: bool,
}

impl<'a> MeanGaps<'a> {
    fn new(study: &'a Study) -> Self {
        MeanGaps { study, comparisons: Vec::new(), lacks_some: false }
    }

    fn block(&mut self, class: Class, agents: u32, wanted: &[Wanted], printed: Vec<Option<f64>>) -> Block {
        if self.study.is_published() {
            let instances = Entry::count(class.instances() as usize);
            return Block {
                gaps: printed.into_iter().map(Entry::maybe).collect(),
                instances,
                is_whole: true,
            };
        }
        let group = self.study.group(class, agents, Split::Equal);
        let found: Vec<_> = wanted.iter().map(|(method, settings)| group?.find(method, settings)).collect();
        let Some(comparison) = group.and_then(|group| Comparison::of(group, found.iter().flatten().copied()))
        else {
            self.lacks_some = true;
            return Block {
                gaps: vec![Entry::MISSING; wanted.len()],
                instances: Entry::count(0),
                is_whole: false,
            };
        };
        let (cases, is_whole) = (&comparison.cases, comparison.group.is_whole(&comparison.cases));
        let gaps = found.into_iter().map(|series| match series.filter(|series| comparison.enters(series)) {
            Some(series) => mean_gap(&comparison, series, !is_whole),
            None => Entry::MISSING,
        });
        let block = Block { gaps: gaps.collect(), instances: Entry::count(cases.len()), is_whole };
        self.lacks_some |= comparison.series.len() < wanted.len();
        self.comparisons.push(comparison);
        block
    }

    fn finish(self, mut table: Table, subject: &str) -> Option<Table> {
        if self.comparisons.is_empty() && !self.study.is_published() {
            return None;
        }
        let partial = self.comparisons.iter().filter(|c| !c.group.is_whole(&c.cases));
        let partial =
            partial.map(|c| format!("{} of {} in {}", c.cases.len(), c.group.key.class.instances(), c.name));
        let partial = list(partial);
        let lacks = if partial.is_empty() {
            "It lacks seeds.".into()
        } else {
            format!("It lacks seeds, or is not over all instances: {partial}.")
        };
        table.explain(PARTIAL, &lacks);
        table.note(self.lacks_some, "A dash: no results, or too few to compare.");
        table.explain_labels(self.comparisons.iter().flat_map(|one| one.entrants.iter().copied()));
        table.captioned(&[subject, &origin(self.study), &definitions(self.study, &self.comparisons)])
    }
}

/// Whose figures the paper's tables hold.
pub(super) fn origin(study: &Study) -> String {
    match study.paper_source() {
        _ if study.is_published() => format!("All figures are as published by {PAPER}."),
        Some(Source::Builtin) => "Jobs are on built-in, generated instances, not on the benchmark.".into(),
        _ => "Jobs are on the benchmark, with the equal split and default settings.".into(),
    }
}

pub fn voting(study: &Study) -> Option<Table> {
    let columns = vec![
        Column::new("agents", "Agents"),
        Column::new("ballot", "Ballot size"),
        Column::new("borda", "Borda").under("Mean gap, %"),
        Column::new("rawls", "Rawls").under("Mean gap, %"),
        Column::data("instances"),
    ];
    let (mut table, mut figures) =
        (Table::new("table4", "Table 4: voting rules", columns), MeanGaps::new(study));
    let sizes = BALLOTS.map(|ballot| ballot.to_string());
    let wanted =
        sizes.iter().flat_map(|size| RULES.map(|rule| ("cacm", vec![("voting", rule), ("ballot", size)])));
    let wanted: Vec<Wanted> = wanted.collect();
    for agents in [2, 5] {
        let printed = |ballot: u32, rule: &str| {
            let mut all = published::mean_gaps().iter().filter(|figure| figure.group == format!("s{agents}"));
            let figure = all.find(|f| f.ballot == Some(ballot) && f.voting.as_deref() == Some(rule))?;
            Some(figure.mean_gap)
        };
        let printed = BALLOTS.iter().flat_map(|&ballot| RULES.map(|rule| printed(ballot, rule))).collect();
        let mut block = figures.block(Class::Small, agents, &wanted, printed);
        let rows = BALLOTS.iter().zip(block.gaps.chunks_mut(RULES.len())).map(|(&ballot, gaps)| {
            bold_lowest(&mut *gaps);
            [&[agents, ballot].map(|n| Entry::count(n as usize))[..], gaps, &[block.instances.clone()]]
                .concat()
        });
        table.section("", rows.collect());
    }
    figures
        .finish(table, "CACM's mean gap on class s under Borda and Rawls voting; the lower of a row in bold.")
}

pub fn local_search(study: &Study) -> Option<Table> {
    const METHODS: [&str; 3] = ["cls", "cacm-ex", "cacm"];
    let mut columns = vec![Column::new("method", "Method")];
    let mut rows = METHODS.map(|method| vec![Entry::text(method_name(method))]);
    let (mut figures, mut counts) = (MeanGaps::new(study), Vec::new());
    for agents in [1, 2, 5] {
        let group = format!("s{agents}");
        let printed = METHODS.map(|method| printed_gap(&group, method)).into();
        let mut block = figures.block(Class::Small, agents, &METHODS.map(|method| (method, vec![])), printed);
        bold_lowest(&mut block.gaps);
        rows.iter_mut().zip(block.gaps).for_each(|(row, gap)| row.push(gap));
        columns.push(Column::new(&group, &group).under("Mean gap, %"));
        counts.push((Column::data(format!("{group}_instances")), block.instances));
    }
    for (column, count) in counts {
        columns.push(column);
        rows.iter_mut().for_each(|row| row.push(count.clone()));
    }
    let mut table = Table::new("table5", "Table 5: local search", columns);
    table.section("", rows.into());
    figures.finish(
        table,
        "Mean gap of local search alone (CLS), ants alone (CACM-ex) and both; the lowest in bold.",
    )
}

pub fn rivals(study: &Study) -> Option<Table> {
    let builtin = study.paper_source() == Some(Source::Builtin);
    let is_measured = |method: &str| builtin || method == "cacm" && !study.is_published();
    let mut columns = vec![Column::new("agents", "Agents")];
    for class in Class::ALL {
        for method in PUBLISHED_METHODS {
            let (origin, remark) = match is_measured(method) {
                false => ("published", "publ."),
                true if method == "cacm" => ("measured", "meas."),
                true => ("reconstruction", "reconstruction"),
            };
            let column =
                Column::new(format!("{class}_{}_{origin}", method_name(method)), method_name(method));
            columns.push(column.under(format!("Class {class}")).remark(remark));
        }
        columns.push(Column::data(format!("{class}_instances")));
    }
    let (mut figures, mut rows) = (MeanGaps::new(study), Vec::new());
    let ran = |method: &str| study.groups.iter().any(|group| group.find(method, &[]).is_some());
    let measured: Vec<&str> =
        PUBLISHED_METHODS.into_iter().filter(|&m| m == "cacm" || builtin && ran(m)).collect();
    for agents in [2, 5] {
        let mut row = vec![Entry::count(agents as usize)];
        for class in Class::ALL {
            let printed = |method: &str| printed_gap(&format!("{class}{agents}"), method);
            let wanted: Vec<Wanted> = measured.iter().map(|&method| (method, vec![])).collect();
            let block = figures.block(class, agents, &wanted, vec![printed("cacm")]);
            let mut gaps = PUBLISHED_METHODS.map(|method| match measured.iter().position(|&m| m == method) {
                Some(place) => block.gaps[place].clone(),
                None => Entry::maybe(printed(method).filter(|_| !builtin)),
            });
            if builtin || block.is_whole {
                bold_lowest(&mut gaps);
            }
            row.extend(gaps.into_iter().chain([block.instances]));
        }
        rows.push(row);
    }
    let mut table = Table::new("table6", "Table 6: CACM and its rivals", columns);
    table.section("", rows);
    table.note(
        !builtin && !study.is_published(),
        format!("publ.: as published by {PAPER}, over all instances. meas.: measured in this study."),
    );
    table.note(!builtin, LATER_WORK);
    figures.finish(table, "Mean gap in percent by class and number of agents; the lowest of each in bold.")
}

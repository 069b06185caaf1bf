//! The paired tests and Friedman's ranks.

use super::{label, named, naming};
use crate::layout::{Column, Entry, Table, bold_lowest};
use crate::significance::{LEVEL, MOST_FOR_ALL_PAIRS, Pair, Tests};
use crate::study::Series;
use crate::words::count;

const FAILURES: &str = "Failures count as losses: on an instance, the method with the greater share of failed jobs \
                        is the worse one, whatever its gap.";

fn title(tests: &Tests) -> String {
    format!("{}: {}", tests.name, count(tests.instances, "instance"))
}

pub fn pairs(all: &[Tests], definitions: &str) -> Option<Table> {
    let columns = vec![
        Column::data("group"),
        Column::data("family"),
        Column::new("first", "First"),
        Column::new("second", "Second"),
        Column::data("instances"),
        Column::new("mean_difference", "mean").under("First's gap less second's"),
        Column::new("interval_low", "from").under("First's gap less second's"),
        Column::new("interval_high", "to").under("First's gap less second's"),
        Column::new("lower", "lower").under("First is"),
        Column::new("equal", "equal").under("First is"),
        Column::new("higher", "higher").under("First is"),
        Column::data("statistic"),
        Column::new("p", "p"),
        Column::new("p_holm", "p, Holm"),
        Column::data("better"),
    ];
    let mut table = Table::new("wilcoxon", "Paired tests", columns);
    for tests in all {
        let families =
            [("among", "", &tests.among), ("published", ", against published", &tests.against_published)];
        for (family, suffix, pairs) in families {
            let row = |pair: &Pair| {
                let wins = |series: &Series| pair.winner().is_some_and(|winner| std::ptr::eq(winner, series));
                let (difference, interval) = pair.difference();
                let mut row = vec![Entry::text(&tests.name), Entry::text(family)];
                row.extend([pair.first, pair.second].map(|series| label(series).bold(wins(series))));
                row.extend([Entry::count(tests.instances), difference.map_or(Entry::MISSING, Entry::figure)]);
                row.extend(Entry::ends(interval).into_iter().chain(pair.record.map(Entry::count)));
                row.extend([Entry::figure(pair.test.statistic), Entry::probability(pair.test.p)]);
                row.push(Entry::probability(pair.adjusted).bold(pair.winner().is_some()));
                row.push(pair.winner().map_or(Entry::BLANK, |winner| Entry::text(&winner.label)));
                row
            };
            table.section(title(tests) + suffix, pairs.iter().map(row).collect());
        }
    }
    table
        .note(true, "Holm's correction is over the pairs of one block. The 95% intervals are not corrected.");
    table.note(
        all.iter().any(|tests| tests.instances < 6),
        format!("With fewer than 6 instances no p-value can fall below {LEVEL}."),
    );
    table.note(
        all.iter().any(|tests| tests.methods.len() > MOST_FOR_ALL_PAIRS),
        format!(
            "Of more than {MOST_FOR_ALL_PAIRS} methods, only the best is tested \
             against the rest. The correction still counts all pairs."
        ),
    );
    let pairs = all.iter().flat_map(|tests| tests.among.iter().chain(&tests.against_published));
    table.explain_labels_with(FAILURES, pairs.flat_map(|pair| [pair.first, pair.second]));
    let subject = format!(
        "Two-sided Wilcoxon signed-rank tests of gaps, paired by instance. The better method is in bold where \
         the corrected p is below {LEVEL}."
    );
    table.captioned(&[&subject, definitions])
}

pub fn ranks(all: &[Tests], definitions: &str) -> Option<Table> {
    let columns = naming([
        Column::new("mean_rank", "Mean rank"),
        Column::data("instances"),
        Column::data("statistic"),
        Column::data("p"),
    ]);
    let mut table = Table::new("friedman", "Ranks", columns);
    let ranked = || all.iter().filter(|tests| tests.methods.len() > 1);
    for tests in ranked() {
        let mut ranks: Vec<_> = tests.methods.iter().zip(&tests.friedman.ranks).collect();
        ranks.sort_by(|a, b| a.1.total_cmp(b.1));
        let test =
            tests.friedman.test.map(|(statistic, p)| [Entry::figure(statistic), Entry::probability(p)]);
        let row = |(series, &rank): (&&Series, &f64)| {
            let entries = [Entry::figure(rank), Entry::count(tests.instances)];
            named(&tests.name, series, entries.into_iter().chain(test.clone().unwrap_or_default()))
        };
        let mut rows: Vec<_> = ranks.into_iter().map(row).collect();
        bold_lowest(Table::column(&mut rows, 4));
        let test_text = test.map(|[statistic, p]| format!("; χ² {}, p {}", statistic.shown(), p.shown()));
        table.section(title(tests) + &test_text.unwrap_or_default(), rows);
    }
    table.explain_labels_with(FAILURES, ranked().flat_map(|tests| tests.methods.iter().copied()));
    let subject = "Friedman's mean ranks over instances, 1 for the lowest gap; ties share a rank. With \
                   three or more methods, the test of whether they differ at all.";
    table.captioned(&[subject, definitions])
}

//! The paper's figures, in the shape of a study's.

use cacm_results::published;
use dmlulsp::{BenchmarkEntry, Class, Split, benchmark};

use super::case::Case;
use super::cell::Cell;
use super::contents::Study;
use super::group::{Group, GroupKey, Source};
use super::series::Series;
use super::variant::Variant;

/// Where the published figures come from.
pub const PAPER: &str = "Buer, Homberger and Gehring (2012 preprint, arXiv:1204.0479)";

/// The limit of every comparison with those figures.
pub const LATER_WORK: &str = "Later work may have better figures, and its tables were not compared with: the journal \
                              version (doi:10.1080/00207543.2013.802822), part-way resets \
                              (doi:10.1007/978-3-642-40776-5_16), and Xiao et al.'s central results \
                              (doi:10.1016/j.ejor.2013.10.025).";

/// The methods of Tables 6 to 10, in their order.
pub const PUBLISHED_METHODS: [&str; 4] = ["es", "sa", "aco", "cacm"];

/// The number, class and agents of each table that lists instances.
pub const APPENDIX: [(u32, Class, u32); 4] =
    [(7, Class::Medium, 2), (8, Class::Medium, 5), (9, Class::Large, 2), (10, Class::Large, 5)];

impl Study {
    /// The study that the paper's Tables 7 to 10 print.
    pub fn published() -> Study {
        let group = |(_, class, agents)| {
            let key = GroupKey::standard(Source::Benchmark, class, agents, Split::Equal);
            let cases: Vec<Case> =
                benchmark().iter().filter(|entry| entry.class == class).map(Case::of).collect();
            let series = published_series(key, &cases);
            Group::new(key, key.short(), cases, series)
        };
        Study { groups: APPENDIX.map(group).into(), ..Study::default() }
    }
}

impl Case {
    /// A benchmark instance with its references.
    pub fn of(entry: &BenchmarkEntry) -> Case {
        let bound = published::bound(entry);
        let basis = match entry.class {
            Class::Small => "the optimum (class s)",
            _ => "the paper's best-known value (classes m and l)",
        };
        Case {
            name: entry.name.into(),
            fingerprint: entry.fingerprint.into(),
            number: Some(entry.number),
            reference: published::reference(entry).map_or(0.0, |(reference, _)| reference),
            basis,
            bound: bound.map(|bound| bound.lower_bound),
            record: bound.map(|bound| bound.cost),
            ..Case::default()
        }
    }

    /// Whether the paper's best-known value, printed in whole units, cannot be reached.
    pub fn is_reference_below_bound(&self) -> bool {
        self.record.is_some() && below_bound(self.reference, 0.5, self)
    }
}

/// Whether a published value lies below the case's lower bound by more than its rounding.
pub fn below_bound(value: f64, rounding: f64, case: &Case) -> bool {
    case.bound.is_some_and(|bound| value + rounding < bound)
}

impl Series {
    /// The paper's series of a method, without its cells.
    pub fn published(method: &str) -> Series {
        let variant = Variant { published: true, method: method.into(), ..Variant::default() };
        Series { label: variant.label("", false), variant, ..Series::default() }
    }
}

/// A series for each method whose costs the paper lists for a group.
pub(super) fn published_series(key: GroupKey, cases: &[Case]) -> Vec<Series> {
    let short = key.short();
    let rows: Vec<_> = published::appendix().iter().filter(|row| row.group == short).collect();
    if rows.is_empty() || !key.is_papers() {
        return Vec::new();
    }
    let series = |(column, method): (usize, &str)| {
        let cell = |(place, case): (usize, &Case)| {
            let cost = rows.iter().find(|row| Some(row.number) == case.number)?.costs()[column];
            Some((place, Cell { results: Vec::new(), cost, gap: case.gap(cost) }))
        };
        Series::published(method).with_cells(cases.iter().enumerate().filter_map(cell).collect())
    };
    PUBLISHED_METHODS.into_iter().enumerate().map(series).collect()
}

/// The mean gap that Table 5 or 6 prints for a method in a group such as `s2`.
pub fn printed_gap(group: &str, method: &str) -> Option<f64> {
    let mut figures = published::mean_gaps().iter().filter(|figure| figure.voting.is_none());
    let figure =
        figures.find(|figure| figure.group == group && figure.method.eq_ignore_ascii_case(method))?;
    Some(figure.mean_gap)
}

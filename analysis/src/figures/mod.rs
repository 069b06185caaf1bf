//! The report's figures, as SVG. Each function gives none where the study has nothing for it.

mod axis;
mod bars;
mod boxes;
mod canvas;
mod convergence;
mod overview;
mod privacy;
mod profile;
mod scatter;

use anyhow::Result;
use dmlulsp::{Class, Split};

use crate::comparison::Comparison;
use crate::study::{Excess, Series, Study};
use crate::words::count;
pub use overview::overview;
pub use privacy::privacy;
pub use scatter::scatter;

/// Further settings of a method fill a figure up to so many lines.
const LINES: usize = 6;

pub struct Figure {
    /// Its path in the report's folder.
    pub file: String,
    pub caption: String,
    pub svg: String,
}

/// Convergence, box plots and the performance profile.
pub fn of(study: &Study, comparison: &Comparison) -> Result<Vec<Figure>> {
    let file = format!("figures/convergence-{}.svg", comparison.slug());
    let convergence = convergence::figure(file, comparison, &comparison.featured(LINES))?;
    let figures = [convergence, Some(boxes::figure(study, comparison)?), profile::figure(study, comparison)?];
    Ok(figures.into_iter().flatten().collect())
}

/// The paper's Figure 3: CACM with and without local search, on s2 or else the first group with both.
pub fn figure3(study: &Study) -> Result<Option<Figure>> {
    for group in study.group(Class::Small, 2, Split::Equal).into_iter().chain(&study.groups) {
        let both: Option<Vec<&Series>> =
            ["cacm", "cacm-ex"].iter().map(|method| group.representative(method)).collect();
        let Some(comparison) =
            both.and_then(|both| Comparison::of(group, both)).filter(|c| c.series.len() == 2)
        else {
            continue;
        };
        if let Some(figure) = convergence::figure("figure3.svg".into(), &comparison, &comparison.series)? {
            return Ok(Some(figure));
        }
    }
    Ok(None)
}

fn title(comparison: &Comparison, instances: usize) -> String {
    format!("{}: {}", comparison.name, count(instances, "instance"))
}

/// Says so if a figure leaves out some of `all` the series that it could show, and explains their marks.
fn selection(series: &[&Series], all: usize) -> String {
    let shown = series.len();
    let part =
        format!(" Shown are {shown} of {all}: each method, then the settings with the lowest mean gaps.");
    format!("{}{}", if shown < all { &part } else { "" }, excess_notes(series))
}

fn marked(label: &str, excesses: &[Excess]) -> String {
    label.chars().chain(excesses.iter().map(|excess| excess.mark())).collect()
}

fn excess_notes(series: &[&Series]) -> String {
    notes_on(series.iter().flat_map(|series| series.excesses()).collect())
}

/// A sentence for each mark that a figure has.
fn notes_on(excesses: Vec<Excess>) -> String {
    let used = Excess::ALL.into_iter().filter(|excess| excesses.contains(excess));
    used.map(|excess| format!(" {} {}", excess.mark(), excess.meaning())).collect()
}

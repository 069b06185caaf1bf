//! The figure that opens the report: each method's mean gap in each group.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use anyhow::Result;

use super::axis::Axis;
use super::bars::{self, Bar};
use super::canvas::{self, INK, Pen, Symbol};
use super::figure::{Figure, notes_on, title};
use crate::comparison::{Comparison, MOST_METHODS, Overview, definitions};
use crate::study::{Series, Study};
use crate::tables::methods::lowest_published;
use crate::words::line;

const MOST_GROUPS: usize = 16;
const PUBLISHED: &str = "best in the 2012 preprint";

pub fn overview(study: &Study, overview: &Overview) -> Result<Figure> {
    // Of the paper's groups, one split is enough for a first look.
    let first = overview.comparisons[0].group.key.split;
    let groups =
        overview.comparisons.iter().filter(|one| !overview.is_papers || one.group.key.split == first);
    let groups: Vec<&Comparison> = groups.take(MOST_GROUPS).collect();
    let (methods, all_methods) = methods(study, &groups);
    let mut pens = Pen::for_all(&methods);
    // For each group, the gap of each pen.
    let gaps_in = |one: &&Comparison| -> Vec<Option<f64>> {
        let own =
            methods.iter().map(|method| one.series.iter().find(|series| series.variant == method.variant));
        let own = own.map(|series| Some(series?.mean_gap(&one.cases)));
        own.chain([lowest_published(one).filter(|_| !study.is_published())]).collect()
    };
    let gaps: Vec<Vec<Option<f64>>> = groups.iter().map(gaps_in).collect();
    if gaps.iter().any(|gaps| gaps[methods.len()].is_some()) {
        pens.push(Pen { label: PUBLISHED.into(), colour: INK, dashed: true, symbol: None });
    }
    let svg = match &groups[..] {
        [only] => {
            let bar =
                |(pen, gap): (Pen, &Option<f64>)| Some(Bar { pen, value: (*gap)?, range: None, block: 0 });
            let bars: Vec<Bar> = pens.into_iter().zip(&gaps[0]).filter_map(bar).collect();
            bars::draw(&title(only, only.cases.len()), &bars)?
        }
        _ => dots(&groups, pens, &gaps)?,
    };
    let is_part = groups.len() < overview.comparisons.len() || methods.len() < all_methods;
    let caption = format!(
        "Mean gap of each method; further left is better. {}{}{}",
        definitions(study, groups.iter().copied()),
        if is_part { " The table has more." } else { "" },
        notes_on(&Vec::from_iter(groups.iter().flat_map(|one| one.entrants.iter().copied()))),
    );
    Ok(Figure { file: "figures/overview.svg".into(), caption, svg })
}

/// A series of each variant, as far as there is room, and the number of variants. Those that ran in
/// the most groups have the first claim.
fn methods<'a>(study: &Study, groups: &[&Comparison<'a>]) -> (Vec<&'a Series>, usize) {
    let mut variants = BTreeMap::<_, Vec<&Series>>::new();
    let all = groups.iter().flat_map(|one| one.series.iter().copied());
    for series in all.filter(|series| series.is_measured() || study.is_published()) {
        variants.entry(series.variant.order()).or_default().push(series);
    }
    let mut variants: Vec<Vec<&Series>> = variants.into_values().collect();
    let all = variants.len();
    variants.sort_by_key(|series| Reverse(series.len()));
    // The label of a method is marked if its jobs failed or exceeded a limit in any group.
    let most_marked = |series: &Vec<&'a Series>| {
        series.iter().copied().min_by_key(|one| Reverse((one.marks.failed > 0.0, one.marks.excesses.len())))
    };
    let mut methods: Vec<&Series> = variants.iter().take(MOST_METHODS).filter_map(most_marked).collect();
    methods.sort_by_cached_key(|series| series.variant.order());
    (methods, all)
}

/// A band for each group. Within it each method has its own height, so that equal gaps stay visible.
fn dots(groups: &[&Comparison], mut pens: Vec<Pen>, gaps: &[Vec<Option<f64>>]) -> Result<String> {
    pens.iter_mut().zip(Symbol::ALL.into_iter().cycle()).for_each(|(pen, symbol)| pen.symbol = Some(symbol));
    let names = Axis::names(groups.iter().map(|one| line(&one.name, 60)).collect()).without_grid();
    let axes = (Axis::gaps("Mean gap, %", gaps.iter().flatten().flatten().copied()), names);
    let (left, right) = (axes.0.low, axes.0.high);
    let height = 170 + groups.len() as u32 * if groups.len() > 4 { 72 } else { 110 };
    canvas::draw("Mean gap by group and method", axes, (canvas::WIDE + 400, height), &pens, |chart| {
        for (gaps, band) in gaps.iter().zip(0..) {
            let middle = -f64::from(band);
            if band % 2 == 0 {
                canvas::shade(chart, (left, middle - 0.5), (right, middle + 0.5))?;
            }
            for (place, (pen, gap)) in pens.iter().zip(gaps).enumerate() {
                let offset = 0.7 * (0.5 - (place as f64 + 0.5) / pens.len() as f64);
                gap.map_or(Ok(()), |gap| pen.point(chart, (gap, middle + offset)))?;
            }
        }
        Ok(())
    })
}

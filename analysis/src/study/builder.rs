//! From rows to groups, series and cells, a row at a time.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::rc::Rc;

use anyhow::{Result, bail};
use cacm_results::Row;

use super::case::Case;
use super::cell::{Cell, Pick, SeedResult};
use super::contents::Study;
use super::departures::Departures;
use super::group::{Group, GroupKey, Source};
use super::labels::{Named, labels};
use super::marks::Tally;
use super::paper::published_series;
use super::row::{case, check, group_keys, identity, seed_result};
use super::series::Series;
use super::variant::Variant;
use crate::input::Join;
use crate::words::{list, ranges};

#[derive(Default)]
struct StudyBuilder {
    /// All but its groups.
    study: Study,
    groups: BTreeMap<GroupKey, GroupBuilder>,
    /// By fingerprint.
    yardsticks: HashMap<String, Yardsticks>,
    /// By fingerprint and ownership, so that a row of format 1 gets it from any later one.
    status_quo: HashMap<(String, String), Vec<f64>>,
    variants: BTreeMap<Rc<Variant>, VariantRecord>,
}

/// What holds for a variant in all groups.
struct VariantRecord {
    /// The run that first names it.
    config: String,
    overrules: bool,
    tally: Tally,
}

/// What an instance's costs can be measured against, over all methods, agents and seeds.
#[derive(Default)]
struct Yardsticks {
    best_seen: Option<f64>,
    reference: Option<f64>,
    bound: Option<f64>,
}

#[derive(Default)]
struct GroupBuilder {
    cases: Vec<Case>,
    /// By fingerprint and ownership.
    places: HashMap<(String, String), usize>,
    series: BTreeMap<Rc<Variant>, Series>,
}

impl Study {
    /// The one study that these results files hold between them.
    pub fn read(paths: &[PathBuf], pick: Pick) -> Result<Study> {
        let mut builder =
            StudyBuilder { study: Study { pick, ..Study::default() }, ..StudyBuilder::default() };
        let mut departures = Departures::default();
        let join = Join::survey(paths, |row| departures.enter(row))?;
        let variants = departures.resolve();
        let inputs = join.read(|row, counts| {
            check(row)?;
            builder.learn_instance(row);
            if counts { builder.add_job(row, variants.of(row)?) } else { Ok(()) }
        })?;
        let jobs = &mut builder.study.jobs;
        if let Pick::Seed(seed) = pick
            && !jobs.seeds.is_empty()
            && !jobs.seeds.contains(&seed)
        {
            let paths = list(paths.iter().map(|path| path.display()));
            bail!("{paths}: no job has seed {seed}. Its seeds are {}", ranges(&jobs.seeds));
        }
        inputs.missing().for_each(|missing| jobs.enter_missing(missing));
        Ok(Study { inputs, ..builder.finish() })
    }
}

impl StudyBuilder {
    /// Takes what a row says of its instance, which holds for the rows that do not say it too.
    fn learn_instance(&mut self, row: &Row) {
        let known = self.yardsticks.entry(row.fingerprint.clone()).or_default();
        if row.source != "benchmark" && known.reference.zip(row.reference).is_some_and(|(a, b)| a != b) {
            self.study.disputed_references.insert(row.instance.clone());
        }
        known.reference = known.reference.into_iter().chain(row.reference).reduce(f64::min);
        known.bound = known.bound.into_iter().chain(row.lower_bound).reduce(f64::max);
        if !row.agent_status_quo.is_empty() {
            self.status_quo.entry(identity(row)).or_insert_with(|| row.agent_status_quo.clone());
        }
        let Study { instance_warnings, instance_doubts, .. } = &mut self.study;
        for (known, texts) in
            [(instance_warnings, &row.instance_warnings), (instance_doubts, &row.instance_doubts)]
        {
            for text in texts {
                known.entry(text.clone()).or_default().insert(row.instance.clone());
            }
        }
    }

    fn add_job(&mut self, row: &Row, variant: Rc<Variant>) -> Result<()> {
        self.study.jobs.enter(row);
        let result = row.cost.filter(|_| row.is_ok()).map(|cost| seed_result(row, cost));
        if let Some(result) = &result {
            let best = &mut self.yardsticks.entry(row.fingerprint.clone()).or_default().best_seen;
            *best = Some(best.map_or(result.cost, |best| best.min(result.cost)));
        }
        let new = || VariantRecord { config: row.config.clone(), overrules: false, tally: Tally::default() };
        let record = self.variants.entry(variant.clone()).or_insert_with(new);
        record.tally += Tally { failed: result.is_none().into(), jobs: 1 };
        if !self.study.pick.admits(row.seed) {
            return Ok(());
        }
        record.overrules |= row.overruled.is_some_and(|plans| plans > 0);
        for key in group_keys(row)? {
            let group = self.groups.entry(key).or_default();
            let place = group.place(row, &key)?;
            let series = group.series.entry(variant.clone()).or_insert_with(|| Series {
                variant: Variant::clone(&variant),
                config: row.config.clone(),
                parameters: row.parameters.clone(),
                budget: row.budget,
                disclosure: variant.description().and_then(|about| about.disclosure(&row.parameters)),
                cheat: variant.cheat(row.agents),
                ..Series::default()
            });
            series.usage.enter(row)?;
            match result.clone() {
                Some(result) => series.cells.entry(place).or_default().results.push(result),
                None => *series.failures.entry(place).or_default() += 1,
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Study {
        let builders = std::mem::take(&mut self.groups);
        let kinds = builders.keys().map(|&key| GroupKey { agents: 0, ..key }).collect();
        let labels = labels(self.variants.iter().map(|(variant, record)| Named {
            variant,
            config: &record.config,
            overrules: record.overrules,
        }));
        let group = |(key, builder): (GroupKey, GroupBuilder)| {
            let (mut cases, places) = sort(builder.cases);
            cases.iter_mut().for_each(|case| self.complete(case, key.source));
            let close = |mut series: Series| {
                series.label = labels[&series.variant].clone();
                series.overrules = self.variants[&series.variant].overrules;
                series.failures =
                    series.failures.into_iter().map(|(old, jobs)| (places[old], jobs)).collect();
                let cells = std::mem::take(&mut series.cells).into_iter().map(|(old, open)| {
                    (places[old], cell(open.results, self.study.pick, &cases[places[old]]))
                });
                series.with_cells(cells.collect())
            };
            let mut series: Vec<Series> = builder.series.into_values().map(close).collect();
            series.sort_by_cached_key(|series| series.variant.order());
            series.extend(published_series(key, &cases));
            Group::new(key, key.name(&kinds), cases, series)
        };
        let groups = builders.into_iter().map(group).collect();
        let failing = self.variants.iter().filter(|(_, record)| record.tally.failed > 0);
        let mut failing: Vec<_> =
            failing.map(|(variant, record)| (labels[&**variant].clone(), record.tally)).collect();
        failing.sort_by(|a, b| b.1.share().total_cmp(&a.1.share()));
        // A text that is both a doubt and a warning is said once.
        self.study.instance_warnings.retain(|text, _| !self.study.instance_doubts.contains_key(text));
        Study { groups, failing, ..self.study }
    }

    /// Adds to a case what only all rows together tell.
    fn complete(&self, case: &mut Case, source: Source) {
        let status_quo = self.status_quo.get(&(case.fingerprint.clone(), case.ownership.clone()));
        case.status_quo = status_quo.cloned().unwrap_or_default();
        if source != Source::Benchmark {
            let known = &self.yardsticks[&case.fingerprint];
            case.bound = known.bound;
            case.reference = known.reference.or(known.best_seen).unwrap_or_default();
            case.basis = match (known.reference, known.best_seen) {
                (Some(_), _) if matches!(source, Source::Tempelmeier(_)) => "the reference of the class",
                (Some(_), _) => "the cost in the study's references file",
                (None, Some(_)) => "the best cost seen in this study (where no reference is known)",
                (None, None) => "",
            };
        }
    }
}

impl GroupBuilder {
    /// The place of the row's case.
    fn place(&mut self, row: &Row, key: &GroupKey) -> Result<usize> {
        let place = *self.places.entry(identity(row)).or_insert(self.cases.len());
        if place == self.cases.len() {
            self.cases.push(case(row, key)?);
        }
        let case = &mut self.cases[place];
        if case.agent_names.is_empty() {
            case.agent_names = row.agent_names.clone();
        }
        if case.lot_for_lot.is_empty() {
            case.lot_for_lot = row.agent_lot_for_lot.clone();
        }
        Ok(place)
    }
}

/// The cases by number and name, and the new place of each.
fn sort(cases: Vec<Case>) -> (Vec<Case>, Vec<usize>) {
    let mut sorted: Vec<(usize, Case)> = cases.into_iter().enumerate().collect();
    sorted.sort_by_cached_key(|(_, case)| case.order());
    let mut places = vec![0; sorted.len()];
    sorted.iter().enumerate().for_each(|(new, &(old, _))| places[old] = new);
    (sorted.into_iter().map(|(_, case)| case).collect(), places)
}

fn cell(mut results: Vec<SeedResult>, pick: Pick, case: &Case) -> Cell {
    results.sort_by(|a, b| a.cost.total_cmp(&b.cost).then(a.seed.cmp(&b.seed)));
    let picked = pick.among(&results);
    // Counted from the cheapest, equal costs have exactly that cost as their mean.
    let excess: f64 = picked.iter().map(|job| job.cost - picked[0].cost).sum();
    let cost = picked[0].cost + excess / picked.len() as f64;
    Cell { results, cost, gap: case.gap(cost) }
}

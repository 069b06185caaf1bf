//! From rows to groups, series and cells, a row at a time.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::PathBuf;
use std::rc::Rc;

use anyhow::{Result, bail};
use cacm_results::Row;

use super::row::{Size, case, check, group_keys, identity, seed_result, size};
use super::variant::Defaults;
use super::{Case, Cell, Group, GroupKey, Pick, SeedResult, Series, Source, Study, Variant};
use crate::input::Inputs;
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
    defaults: HashMap<Size, Option<Defaults>>,
    /// By method, revision, parameters, budget and size.
    variants: HashMap<(String, u32, String, u64, Size), Rc<Variant>>,
    /// The config that first names a variant.
    configs: BTreeMap<Rc<Variant>, String>,
    overruling: BTreeSet<Rc<Variant>>,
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
        let inputs = Inputs::join(paths, |row, counts| {
            check(row)?;
            builder.learn_instance(row);
            if counts { builder.add_job(row) } else { Ok(()) }
        })?;
        let jobs = &mut builder.study.jobs;
        if let Pick::Seed(seed) = pick
            && !jobs.seeds.is_empty()
            && !jobs.seeds.contains(&seed)
        {
            let paths = list(paths.iter().map(|path| path.display()));
            bail!("{paths}: no run has seed {seed}. Its seeds are {}", ranges(&jobs.seeds));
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
        if !row.instance_warnings.is_empty() {
            let warnings = self.study.instance_warnings.entry(row.instance.clone()).or_default();
            warnings.extend(row.instance_warnings.iter().cloned());
        }
    }

    fn add_job(&mut self, row: &Row) -> Result<()> {
        self.study.jobs.enter(row);
        let result = row.cost.filter(|_| row.is_ok()).map(|cost| seed_result(row, cost));
        if let Some(result) = &result {
            let best = &mut self.yardsticks.entry(row.fingerprint.clone()).or_default().best_seen;
            *best = Some(best.map_or(result.cost, |best| best.min(result.cost)));
        }
        if !self.study.pick.admits(row.seed) {
            return Ok(());
        }
        let variant = self.variant(row)?;
        if row.overruled.is_some_and(|plans| plans > 0) {
            self.overruling.insert(variant.clone());
        }
        let defaults = &self.defaults[&size(row)];
        for key in group_keys(row)? {
            let group = self.groups.entry(key).or_default();
            let place = result.is_some().then(|| group.place(row, &key)).transpose()?;
            let series = group.series.entry(variant.clone()).or_insert_with(|| Series {
                variant: Variant::clone(&variant),
                config: row.config.clone(),
                parameters: row.parameters.clone(),
                budget: row.budget,
                disclosure: variant.description().and_then(|about| about.disclosure(&row.parameters)),
                cheat: defaults.as_ref().and_then(|defaults| defaults.cheat(&variant)),
                ..Series::default()
            });
            series.usage.enter(row)?;
            match place.zip(result.clone()) {
                Some((place, result)) => series.cells.entry(place).or_default().runs.push(result),
                None => series.failed += 1,
            }
        }
        Ok(())
    }

    fn variant(&mut self, row: &Row) -> Result<Rc<Variant>> {
        let size = size(row);
        let key = (row.method.clone(), row.revision, row.parameters.clone(), row.budget, size);
        if let Some(variant) = self.variants.get(&key) {
            return Ok(variant.clone());
        }
        let defaults = self.defaults.entry(size).or_insert_with(|| Defaults::at(size.0, size.1, size.2));
        let variant = Rc::new(Variant::of(row, defaults.as_ref())?);
        self.configs.entry(variant.clone()).or_insert_with(|| row.config.clone());
        self.variants.insert(key, variant.clone());
        Ok(variant)
    }

    fn labels(&self) -> BTreeMap<&Variant, String> {
        let mut families: BTreeMap<(&str, &str), Vec<&Variant>> = BTreeMap::new();
        for (variant, config) in &self.configs {
            let config = if variant.program().is_some() { config } else { "" };
            families.entry((&variant.method, config)).or_default().push(variant);
        }
        let mut labels = BTreeMap::new();
        for ((_, config), members) in families {
            // Of a built-in method's namesakes only the revisions matter, and a grid can be large.
            let mut namesakes = members.clone();
            if members[0].program().is_none() {
                namesakes.sort_by_key(|variant| variant.revision);
                namesakes.dedup_by_key(|variant| variant.revision);
            }
            for variant in members {
                labels.insert(variant, variant.label(config, &namesakes, self.overruling.contains(variant)));
            }
        }
        labels
    }

    fn finish(mut self) -> Study {
        let builders = std::mem::take(&mut self.groups);
        let keys: Vec<GroupKey> = builders.keys().copied().collect();
        let labels = self.labels();
        let group = |(key, builder): (GroupKey, GroupBuilder)| {
            let (mut cases, places) = sort(builder.cases);
            cases.iter_mut().for_each(|case| self.complete(case, key.source));
            let mut series: Vec<Series> = builder.series.into_values().collect();
            series.sort_by_cached_key(|series| series.variant.order());
            for series in &mut series {
                series.label = labels[&series.variant].clone();
                series.overrules = self.overruling.contains(&series.variant);
                let cells = std::mem::take(&mut series.cells).into_iter();
                let close = |(old, open): (usize, Cell)| {
                    (places[old], cell(open.runs, self.study.pick, &cases[places[old]]))
                };
                series.cells = cells.map(close).collect();
            }
            let mut group = Group { key, name: key.name(&keys), cases, series };
            group.add_published();
            group
        };
        let groups = builders.into_iter().map(group).collect();
        Study { groups, ..self.study }
    }

    /// Adds to a case what only all rows together tell.
    fn complete(&self, case: &mut Case, source: Source) {
        let status_quo = self.status_quo.get(&(case.fingerprint.clone(), case.ownership.clone()));
        case.status_quo = status_quo.cloned().unwrap_or_default();
        if source != Source::Benchmark {
            let known = &self.yardsticks[&case.fingerprint];
            case.bound = known.bound;
            case.reference = known.reference.or(known.best_seen).unwrap_or_default();
            case.basis = match known.reference {
                Some(_) => "the cost in the study's references file",
                None => "the best cost seen in this study (where no reference is known)",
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

/// The cases by number and name, namesakes numbered; and the new place of each.
fn sort(cases: Vec<Case>) -> (Vec<Case>, Vec<usize>) {
    let mut sorted: Vec<(usize, Case)> = cases.into_iter().enumerate().collect();
    sorted.sort_by_cached_key(|(_, case)| case.order());
    for namesakes in sorted.chunk_by_mut(|a, b| a.1.name == b.1.name).filter(|cases| cases.len() > 1) {
        namesakes.iter_mut().zip(1..).for_each(|((_, case), n)| case.name += &format!(" ({n})"));
    }
    let mut places = vec![0; sorted.len()];
    sorted.iter().enumerate().for_each(|(new, &(old, _))| places[old] = new);
    (sorted.into_iter().map(|(_, case)| case).collect(), places)
}

fn cell(mut runs: Vec<SeedResult>, pick: Pick, case: &Case) -> Cell {
    runs.sort_by(|a, b| a.cost.total_cmp(&b.cost).then(a.seed.cmp(&b.seed)));
    let picked = pick.among(&runs);
    // Counted from the cheapest, equal costs have exactly that cost as their mean.
    let excess: f64 = picked.iter().map(|run| run.cost - picked[0].cost).sum();
    let cost = picked[0].cost + excess / picked.len() as f64;
    Cell { runs, cost, gap: case.gap(cost) }
}

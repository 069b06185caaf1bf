//! From the rows of a results file to groups, series and cells, a batch at a time.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;
use std::rc::Rc;

use anyhow::{Context, Result, bail, ensure};
use cacm_results::{ResultsFile, Row};
use dmlulsp::{Class, benchmark};

use super::variant::Defaults;
use super::{Case, Cell, Group, GroupKey, Ledger, Run, Series, Source, Split, Study, Variant};
use crate::pick::Pick;
use crate::words::{natural, ranges};

const BEST_SEEN: &str = "the best cost seen in this study (where no reference is known)";

type Size = (u32, u32, u32);

#[derive(Default)]
struct Reader {
    pick: Pick,
    ledger: Ledger,
    groups: BTreeMap<GroupKey, Draft>,
    /// By fingerprint, over all methods, agents and seeds.
    best_seen: HashMap<String, f64>,
    defaults: HashMap<Size, Option<Defaults>>,
    /// By method, revision, parameters, budget and size.
    variants: HashMap<(String, u32, String, u64, Size), Rc<Variant>>,
    /// The config that first names a variant.
    configs: BTreeMap<Rc<Variant>, String>,
}

/// A group whose rows are still coming in.
#[derive(Default)]
struct Draft {
    cases: Vec<Case>,
    /// A fingerprint leaves out the owners, so the agents' lot-for-lot costs stand in for them.
    places: HashMap<(String, Vec<u64>), usize>,
    series: BTreeMap<Rc<Variant>, Series>,
}

impl Study {
    pub fn read(path: &Path, pick: Pick) -> Result<Study> {
        let file = ResultsFile::open(path)?;
        let mut reader = Reader { pick, ..Reader::default() };
        let mut number = 0;
        for batch in file.batches() {
            for row in batch? {
                number += 1;
                reader.add(&row).with_context(|| format!("{}: row {number}", path.display()))?;
            }
        }
        let seeds = &reader.ledger.seeds;
        if let Pick::Seed(seed) = pick
            && !seeds.is_empty()
            && !seeds.contains(&seed)
        {
            bail!("{}: no run has seed {seed}. Its seeds are {}", path.display(), ranges(seeds));
        }
        for missing in &file.metadata.missing {
            let tally = reader.ledger.tallies.entry((missing.config.clone(), missing.method.clone()));
            let tally = tally.or_default();
            tally.missing = tally.missing.saturating_add(missing.jobs as usize);
        }
        Ok(Study { metadata: Some(file.metadata), ..reader.finish() })
    }
}

impl Reader {
    fn add(&mut self, row: &Row) -> Result<()> {
        self.ledger.enter(row);
        let run = row.is_ok().then(|| run(row)).transpose()?;
        if let Some(run) = &run {
            let best = self.best_seen.entry(row.fingerprint.clone()).or_insert(run.cost);
            *best = best.min(run.cost);
        }
        if !self.pick.admits(row.seed) {
            return Ok(());
        }
        let variant = self.variant(row)?;
        for key in group_keys(row)? {
            let draft = self.groups.entry(key).or_default();
            let place = run.is_some().then(|| draft.place(row, &key)).transpose()?;
            let series = draft.series.entry(variant.clone()).or_insert_with(|| Series {
                variant: Variant::clone(&variant),
                config: row.config.clone(),
                parameters: row.parameters.clone(),
                budget: row.budget,
                ..Series::default()
            });
            match place.zip(run.clone()) {
                Some((place, run)) => series.cells.entry(place).or_default().runs.push(run),
                None => series.failed += 1,
            }
        }
        Ok(())
    }

    fn variant(&mut self, row: &Row) -> Result<Rc<Variant>> {
        let size = (row.items, row.periods, row.agents);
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
            let config = if variant.is_command() { config } else { "" };
            families.entry((&variant.method, config)).or_default().push(variant);
        }
        let mut labels = BTreeMap::new();
        for ((_, config), mut family) in families {
            let members = family.clone();
            if !members[0].is_command() {
                family.sort_by_key(|variant| variant.revision);
                family.dedup_by_key(|variant| variant.revision);
            }
            labels.extend(members.into_iter().map(|variant| (variant, variant.label(config, &family))));
        }
        labels
    }

    fn finish(mut self) -> Study {
        let drafts = std::mem::take(&mut self.groups);
        let keys: Vec<GroupKey> = drafts.keys().copied().collect();
        let labels = self.labels();
        let group = |(key, draft): (GroupKey, Draft)| {
            let (mut cases, places) = sort(draft.cases);
            for case in cases.iter_mut().filter(|case| case.basis == BEST_SEEN) {
                case.reference = self.best_seen[&case.fingerprint];
            }
            let mut series: Vec<Series> = draft.series.into_values().collect();
            series.sort_by_cached_key(|series| series.variant.order());
            for series in &mut series {
                series.label = labels[&series.variant].clone();
                let cells = std::mem::take(&mut series.cells).into_iter();
                let settle = |(old, cell): (usize, Cell)| {
                    (places[old], settle(cell.runs, self.pick, &cases[places[old]]))
                };
                series.cells = cells.map(settle).collect();
            }
            let mut group = Group { key, name: key.name(&keys), cases, series };
            group.add_published();
            group
        };
        let groups = drafts.into_iter().map(group).collect();
        Study { metadata: None, pick: self.pick, groups, ledger: self.ledger }
    }
}

impl Draft {
    fn place(&mut self, row: &Row, key: &GroupKey) -> Result<usize> {
        let owners = row.agent_lot_for_lot.iter().filter(|_| key.split == Split::File);
        let identity = (row.fingerprint.clone(), owners.map(|cost| cost.to_bits()).collect());
        let place = *self.places.entry(identity).or_insert(self.cases.len());
        if place == self.cases.len() {
            self.cases.push(case(row, key)?);
        }
        Ok(place)
    }
}

fn run(row: &Row) -> Result<Run> {
    let cost = row.cost.context("its status is `ok`, but it has no cost")?;
    let lists = row.agent_costs.iter().chain(&row.agent_lot_for_lot).chain(&row.trace_cost).copied();
    let mut amounts = lists.chain([cost, row.seconds]).chain(row.reference).chain(row.lower_bound);
    ensure!(amounts.all(|amount| (0.0..1e30).contains(&amount)), "a cost or time is negative or no number");
    let trace = row.trace_solutions.iter().zip(&row.trace_cost);
    Ok(Run {
        seed: row.seed,
        cost,
        seconds: row.seconds,
        agent_costs: row.agent_costs.as_slice().into(),
        trace: trace.map(|(&solutions, &cost)| (solutions as f32, cost as f32)).collect(),
    })
}

/// A row belongs to the group of each split that named it.
fn group_keys(row: &Row) -> Result<BTreeSet<GroupKey>> {
    let class = || -> Result<Class> { Ok(row.class.as_deref().context("it has no class")?.parse()?) };
    let (source, class) = match row.source.as_str() {
        "benchmark" => (Source::Benchmark, class()?),
        "builtin" => (Source::Builtin, class()?),
        "user" => (Source::User, Class::of_size(row.items as usize)),
        other => bail!("its source is {other:?}, not benchmark, builtin or user"),
    };
    let key = |word: &String| {
        let split = [Split::Equal, Split::File].into_iter().find(|split| split.word() == word);
        let split = split.with_context(|| format!("its split is {word:?}, not equal or file"))?;
        let key = GroupKey::standard(source, class, row.agents, split);
        Ok(if source == Source::Benchmark { key } else { GroupKey { lead_time: row.lead_time, ..key } })
    };
    row.splits.iter().chain([&row.split]).map(key).collect()
}

fn case(row: &Row, key: &GroupKey) -> Result<Case> {
    let known = if key.source == Source::Benchmark {
        let entry = benchmark().iter().find(|e| e.class == key.class && Some(e.number) == row.number);
        Case::of(entry.context("the benchmark has no instance of its class and number")?)
    } else {
        Case {
            name: row.instance.clone(),
            fingerprint: row.fingerprint.clone(),
            number: row.number,
            reference: row.reference.unwrap_or_default(),
            basis: row.reference.map_or(BEST_SEEN, |_| "the cost in the study's references file").into(),
            bound: row.lower_bound,
            ..Case::default()
        }
    };
    let (agent_names, lot_for_lot) = (row.agent_names.clone(), row.agent_lot_for_lot.clone());
    Ok(Case { items: row.items, periods: row.periods, agent_names, lot_for_lot, ..known })
}

/// The cases by number and name, namesakes numbered; and the new place of each.
fn sort(cases: Vec<Case>) -> (Vec<Case>, Vec<usize>) {
    let mut sorted: Vec<(usize, Case)> = cases.into_iter().enumerate().collect();
    sorted.sort_by_cached_key(|(_, case)| (case.number, natural(&case.name), case.fingerprint.clone()));
    for namesakes in sorted.chunk_by_mut(|a, b| a.1.name == b.1.name).filter(|cases| cases.len() > 1) {
        namesakes.iter_mut().zip(1..).for_each(|((_, case), n)| case.name += &format!(" ({n})"));
    }
    let mut places = vec![0; sorted.len()];
    sorted.iter().enumerate().for_each(|(new, &(old, _))| places[old] = new);
    (sorted.into_iter().map(|(_, case)| case).collect(), places)
}

fn settle(mut runs: Vec<Run>, pick: Pick, case: &Case) -> Cell {
    runs.sort_by(|a, b| a.cost.total_cmp(&b.cost).then(a.seed.cmp(&b.seed)));
    let picked = pick.among(&runs);
    // Counted from the cheapest, equal costs have exactly that cost as their mean.
    let excess: f64 = picked.iter().map(|run| run.cost - picked[0].cost).sum();
    let cost = picked[0].cost + excess / picked.len() as f64;
    Cell { runs, cost, gap: case.gap(cost) }
}

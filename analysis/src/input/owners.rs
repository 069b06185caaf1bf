//! Which rows of an instance agree on who owns what.
//!
//! A fingerprint leaves out the owners. Rows of format 2 have their hash in `ownership`; rows of
//! format 1 do not, and yet must join them. So the rows that one file has under one name are first
//! gathered in a *listing*, and listings are then merged by the best evidence that there is:
//!
//! 1. Proof: the same `ownership`, the equal split in both, or the same `key` for the same task.
//! 2. The same name, unless something tells them apart: another `ownership`, other lot-for-lot
//!    costs, or another `key` for the same task. A key hashes the owners, and nothing else differs.
//! 3. The same lot-for-lot costs under another name, with the same exception. The report warns of this.
//!
//! For example, items A, B and C have the owners x, x, y in `north` and x, y, x in `south`. If B and
//! C have equal setup costs, the lot-for-lot costs agree. But CACM with seed 1 has another key on
//! each, so the two stay apart.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use cacm_results::Row;

/// A job without its instance and owners.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Task {
    pub method: u32,
    pub seed: u64,
}

/// All that a row says about its instance and owners.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Heading {
    file: usize,
    fingerprint: String,
    agents: u32,
    name: String,
    hash: Option<String>,
    lot_for_lot: Vec<u64>,
    /// Whether it has the equal split, and the files' split.
    splits: [bool; 2],
}

/// Listings that have the same owners; at first, each listing by itself.
struct ListingSet {
    /// The first listing's, with what the others add to it.
    heading: Heading,
    listings: Vec<usize>,
    /// A hash of each task's key, where the rows have that column.
    keys: HashMap<Task, Option<u64>>,
}

#[derive(Default)]
pub struct Listings {
    all: Vec<ListingSet>,
    /// Several listings share a heading if one task has several keys under it.
    by_heading: HashMap<Heading, Vec<usize>>,
}

/// Which listings have the same owners.
#[derive(Default)]
pub struct Owners {
    /// For each listing, the number of its ownership and its own splits.
    listings: Vec<(usize, [bool; 2])>,
    hashes: Vec<Option<String>>,
    /// The names that were merged by the third rule.
    pub presumed_alike: Vec<Vec<String>>,
}

impl Listings {
    /// The number of the row's listing.
    pub fn enter(&mut self, file: usize, row: &Row, task: Task, key: Option<u64>) -> usize {
        let has = |split: &str| row.split == split || row.splits.iter().any(|other| other == split);
        let heading = Heading {
            file,
            fingerprint: row.fingerprint.clone(),
            agents: row.agents,
            name: row.instance.clone(),
            hash: row.ownership.clone().filter(|hash| !hash.is_empty()),
            lot_for_lot: row.agent_lot_for_lot.iter().map(|cost| cost.to_bits()).collect(),
            splits: [has("equal") || row.agents == 1, has("file")],
        };
        let places = self.by_heading.entry(heading.clone()).or_default();
        let fits = |place: &&usize| {
            heading.hash.is_some() || self.all[**place].keys.get(&task).is_none_or(|known| *known == key)
        };
        let place = places.iter().find(fits).copied().unwrap_or(self.all.len());
        if place == self.all.len() {
            places.push(place);
            self.all.push(ListingSet { heading, listings: vec![place], keys: HashMap::new() });
        }
        self.all[place].keys.insert(task, key);
        place
    }

    pub fn resolve(self) -> Owners {
        let listings = self.all.iter().map(|listing| (0, listing.heading.splits)).collect();
        let mut resolved = Owners { listings, ..Owners::default() };
        for listings in gather(self.all, |heading| (heading.fingerprint.clone(), heading.agents)) {
            // Where every listing has its hash, nothing is left to weigh, however many there are.
            if listings.iter().all(|one| one.heading.hash.is_some()) {
                let alike = gather(listings, |heading| heading.hash.clone());
                alike
                    .flat_map(|sets| sets.into_iter().reduce(ListingSet::with))
                    .for_each(|set| resolved.add(set));
                continue;
            }
            // The equal split leaves no doubt about the owners, so only the files' split is guessed at.
            let (mut open, certain): (Vec<_>, Vec<_>) =
                merge_proven(listings).into_iter().partition(|one| one.heading.splits[1]);
            open = merge_alike(open, |heading| (heading.name.clone(), heading.lot_for_lot.clone()), |_| {});
            open = merge_alike(open, |heading| heading.name.clone(), |_| {});
            open = merge_alike(
                open,
                |heading| heading.lot_for_lot.clone(),
                |merged| {
                    let names: BTreeSet<String> = merged.iter().map(|one| one.heading.name.clone()).collect();
                    resolved.presumed_alike.push(names.into_iter().collect());
                },
            );
            certain.into_iter().chain(open).for_each(|set| resolved.add(set));
        }
        resolved
    }
}

fn gather<K: Ord>(
    all: Vec<ListingSet>,
    key: impl Fn(&Heading) -> K,
) -> impl Iterator<Item = Vec<ListingSet>> {
    let mut gathered = BTreeMap::<K, Vec<ListingSet>>::new();
    all.into_iter().for_each(|one| gathered.entry(key(&one.heading)).or_default().push(one));
    gathered.into_values()
}

fn merge_proven(listings: Vec<ListingSet>) -> Vec<ListingSet> {
    let mut merged: Vec<ListingSet> = Vec::new();
    for listing in listings {
        let same: Vec<ListingSet> = merged.extract_if(.., |other| listing.is_proven_same(other)).collect();
        merged.extend(same.into_iter().chain([listing]).reduce(ListingSet::with));
    }
    merged
}

/// Merges those that have the same `likeness`, unless any two of them differ: a third one could then
/// belong to either. `observe` sees what is about to be merged.
fn merge_alike<K: Ord>(
    all: Vec<ListingSet>,
    likeness: impl Fn(&Heading) -> K,
    mut observe: impl FnMut(&[ListingSet]),
) -> Vec<ListingSet> {
    let mut merged = Vec::new();
    for alike in gather(all, likeness) {
        let differs =
            |(place, one): (usize, &ListingSet)| alike[..place].iter().any(|other| one.differs(other));
        if alike.len() == 1 || alike.iter().enumerate().any(differs) {
            merged.extend(alike);
        } else {
            observe(&alike);
            merged.extend(alike.into_iter().reduce(ListingSet::with));
        }
    }
    merged
}

impl ListingSet {
    fn is_proven_same(&self, other: &ListingSet) -> bool {
        match (&self.heading.hash, &other.heading.hash) {
            _ if self.heading.splits[0] && other.heading.splits[0] => true,
            (Some(own), Some(other)) => own == other,
            _ => self.common_keys(other).any(|(own, other)| own.is_some() && own == other),
        }
    }

    fn differs(&self, other: &ListingSet) -> bool {
        let (one, two) = (&self.heading, &other.heading);
        let have_costs = !one.lot_for_lot.is_empty() && !two.lot_for_lot.is_empty();
        // Without keys: the harness writes a job once, so one task under two names is two jobs.
        let are_two_jobs = |keys| match keys {
            (Some(own), Some(other)) => own != other,
            _ => one.name != two.name,
        };
        one.hash.is_some() && two.hash.is_some() && one.hash != two.hash
            || have_costs && one.lot_for_lot != two.lot_for_lot
            || self.common_keys(other).any(are_two_jobs)
    }

    /// Both keys of each task that the two have in common.
    fn common_keys(&self, other: &ListingSet) -> impl Iterator<Item = (Option<u64>, Option<u64>)> {
        self.keys.iter().filter_map(|(task, &own)| Some((own, *other.keys.get(task)?)))
    }

    fn with(mut self, other: ListingSet) -> ListingSet {
        let heading = &mut self.heading;
        heading.hash = heading.hash.take().or(other.heading.hash);
        heading.splits = [0, 1].map(|split| heading.splits[split] || other.heading.splits[split]);
        if heading.lot_for_lot.is_empty() {
            heading.lot_for_lot = other.heading.lot_for_lot;
        }
        self.listings.extend(other.listings);
        for (task, key) in other.keys {
            let known = self.keys.entry(task).or_default();
            *known = known.or(key);
        }
        self
    }
}

impl Owners {
    fn add(&mut self, set: ListingSet) {
        set.listings.iter().for_each(|&place| self.listings[place].0 = self.hashes.len());
        self.hashes.push(set.heading.hash);
    }

    /// The number of a listing's ownership. No two instances share one.
    pub fn of(&self, listing: usize) -> usize {
        self.listings[listing].0
    }

    /// Whether a listing has the equal split, and the files' split.
    pub fn splits(&self, listing: usize) -> [bool; 2] {
        self.listings[listing].1
    }

    /// A text that tells an ownership from the others of its instance.
    pub fn name(&self, ownership: usize) -> String {
        self.hashes[ownership].clone().unwrap_or_else(|| format!("unknown {ownership:09}"))
    }
}

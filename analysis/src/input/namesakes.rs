//! Different instances that have one name, as in joined files or those of older releases.
//!
//! They are numbered in the order in which the inputs have them, and a key says which is which.

use std::collections::{BTreeMap, HashMap, HashSet};

use cacm_results::{ResultsFile, Row};

use super::paths::Paths;

/// The first row that a file has of an instance, with one set of owners.
pub struct Sighting {
    file: usize,
    row: usize,
    name: String,
    pub fingerprint: String,
    agents: u32,
    items: u32,
    periods: u32,
    pub lead_time: Option<u32>,
    /// The number of its ownership, if that comes from the instance's files.
    pub owners: Option<usize>,
}

/// A line of the key: one of the instances that share a name, in one input.
pub struct Namesake {
    /// The name with its number.
    pub label: String,
    pub name: String,
    pub fingerprint: String,
    pub items: u32,
    pub periods: u32,
    /// The input's place, and the first row there, from 1.
    pub file: usize,
    pub row: usize,
    /// Where the study read it from, if the input tells.
    pub path: Option<String>,
}

#[derive(Default)]
pub struct Namesakes {
    /// By the sighting's place.
    labels: HashMap<usize, String>,
    pub key: Vec<Namesake>,
}

impl Sighting {
    pub fn of(row: &Row, file: usize, number: usize) -> Sighting {
        let (name, fingerprint) = (row.instance.clone(), row.fingerprint.clone());
        let Row { agents, items, periods, .. } = *row;
        Sighting {
            file,
            row: number,
            name,
            fingerprint,
            agents,
            items,
            periods,
            lead_time: None,
            owners: None,
        }
    }
}

impl Namesakes {
    /// The sightings are in the order of the inputs and their rows.
    pub fn among(sightings: &[Sighting], files: &[ResultsFile]) -> Namesakes {
        let paths: Vec<Paths> = files.iter().map(Paths::of).collect();
        let mut by_name = BTreeMap::<_, Vec<usize>>::new();
        for (place, one) in sightings.iter().enumerate() {
            // A study can run one file with several lead times. The names of the groups tell those apart.
            let is_one_file = paths[one.file].named(&one.name).len() <= 1;
            by_name
                .entry((&one.name, one.lead_time.filter(|_| is_one_file), is_one_file))
                .or_default()
                .push(place);
        }
        let mut namesakes = Namesakes::default();
        by_name.into_values().for_each(|places| namesakes.number(&places, sightings, &paths));
        namesakes
    }

    /// The numbered name of the sighting at this place, if it needs one.
    pub fn name(&self, place: usize) -> Option<&str> {
        self.labels.get(&place).map(String::as_str)
    }

    /// Numbers the instances behind sightings of one name, if there are several.
    fn number(&mut self, places: &[usize], sightings: &[Sighting], paths: &[Paths]) {
        // The same data with other agents is the same instance. With the same agents but other owners it is not.
        let (mut owners, mut numbers) = (HashMap::<_, HashMap<usize, usize>>::new(), HashMap::new());
        let mut number = |one: &'_ Sighting| {
            let known = owners.entry((one.fingerprint.clone(), one.agents)).or_default();
            let (next_owners, next) = (known.len(), numbers.len() + 1);
            let owners = one.owners.map_or(0, |owners| *known.entry(owners).or_insert(next_owners));
            *numbers.entry((one.fingerprint.clone(), owners)).or_insert(next)
        };
        let numbered: Vec<(usize, usize)> =
            places.iter().map(|&place| (place, number(&sightings[place]))).collect();
        if numbers.len() == 1 {
            return;
        }
        let label = |number: usize| format!("{} ({number})", sightings[places[0]].name);
        self.labels.extend(numbered.iter().map(|&(place, number)| (place, label(number))));
        for of_file in numbered.chunk_by(|a, b| sightings[a.0].file == sightings[b.0].file) {
            let mut seen = HashSet::new();
            let firsts: Vec<_> = of_file.iter().filter(|(_, number)| seen.insert(*number)).collect();
            let Sighting { file, name, .. } = &sightings[of_file[0].0];
            let mut paths = paths[*file].in_row_order(name, firsts.len()).into_iter().flatten();
            self.key.extend(firsts.into_iter().map(|&(place, number)| {
                let Sighting { file, row, items, periods, .. } = sightings[place];
                let (name, fingerprint) = (name.clone(), sightings[place].fingerprint.clone());
                Namesake {
                    label: label(number),
                    name,
                    fingerprint,
                    items,
                    periods,
                    file,
                    row,
                    path: paths.next(),
                }
            }));
        }
    }
}

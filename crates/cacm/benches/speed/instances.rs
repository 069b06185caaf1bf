//! The benchmark if `CACM_INSTANCES` names it, and else generated instances of the same classes.

use std::path::{Path, PathBuf};

use dmlulsp::{Class, Instance, Split, benchmark, generate_class, read};

pub struct Instances {
    folder: Option<PathBuf>,
    by_class: [Vec<Instance>; 3],
}

impl Instances {
    pub fn load() -> Instances {
        let folder = std::env::var_os("CACM_INSTANCES").filter(|name| !name.is_empty()).map(PathBuf::from);
        let load = |file| read(file).unwrap_or_else(|error| panic!("CACM_INSTANCES: {error}")).instance;
        let by_class = Class::ALL.map(|class| match &folder {
            Some(folder) => files(folder, class).map(load).collect(),
            None => generate_class(class, 1),
        });
        Instances { folder, by_class }
    }

    pub fn source(&self) -> &'static str {
        if self.folder.is_some() { "the benchmark" } else { "generated instances" }
    }

    pub fn get(&self, class: Class, index: usize, agents: usize) -> Instance {
        let instance = &self.by_class[class as usize][index];
        instance.with_agents(agents, Split::Equal).expect("every instance has five items or more")
    }

    /// The file of one of the benchmark's instances.
    pub fn file(&self, class: Class, index: usize) -> Option<PathBuf> {
        files(self.folder.as_ref()?, class).nth(index)
    }

    /// The indices of the [`sample`](Self::sample), with 2 and 5 agents in turn.
    pub fn sample_with_agents(&self, class: Class) -> impl Iterator<Item = (usize, usize)> + use<> {
        self.sample(class).zip([2, 5].into_iter().cycle())
    }

    /// The indices of evenly spread instances. The steps share no factor with the periods in which
    /// the benchmark repeats its structures, so a sample has all kinds.
    pub fn sample(&self, class: Class) -> impl Iterator<Item = usize> + use<> {
        let step = match class {
            Class::Small => 5,
            Class::Medium => 3,
            Class::Large => 7,
        };
        (1..self.by_class[class as usize].len()).step_by(step)
    }
}

fn files(folder: &Path, class: Class) -> impl Iterator<Item = PathBuf> {
    let entries = benchmark().iter().filter(move |entry| entry.class == class);
    entries.map(move |entry| folder.join(format!("Phase{}/{}.req", class as usize + 1, entry.name)))
}

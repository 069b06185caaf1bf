//! Which agent owns which item.

use std::fmt;
use std::str::FromStr;

use cacm_text::quoted;

use crate::{Error, Instance};

/// How items are split among agents.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Split {
    /// Blocks of consecutive items, as equal in size as they can be.
    Equal,
    /// As the instance's file says.
    File,
    /// Whole resources with their items, in blocks that are as equal in number as they can be. An item
    /// without a resource goes with its first parent, or else with its first component.
    Resource,
}

impl fmt::Display for Split {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Split::Equal => "equal",
            Split::File => "file",
            Split::Resource => "resource",
        })
    }
}

impl FromStr for Split {
    type Err = Error;

    fn from_str(word: &str) -> Result<Split, Error> {
        match word.to_lowercase().as_str() {
            "equal" => Ok(Split::Equal),
            "file" => Ok(Split::File),
            "resource" => Ok(Split::Resource),
            _ => Err(Error::new(format!("the split is `equal`, `file` or `resource`, not {}", quoted(word)))),
        }
    }
}

/// An owner for each item.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Ownership {
    pub(crate) agents: usize,
    pub(crate) owners: Vec<usize>,
    /// Empty where the agents only have numbers.
    pub(crate) names: Vec<String>,
}

impl Ownership {
    /// Each agent's items.
    pub(crate) fn parts(&self) -> Vec<Vec<usize>> {
        let mut parts = vec![Vec::new(); self.agents];
        self.owners.iter().enumerate().for_each(|(item, &owner)| parts[owner].push(item));
        parts
    }
}

impl Instance {
    /// The same instance with its items split among so many agents. No split may cut a resource.
    pub fn with_agents(&self, agents: usize, split: Split) -> Result<Instance, Error> {
        let items = self.structure.items();
        if agents == 0 {
            return Err(Error::new("there must be at least one agent"));
        }
        if agents > items {
            return Err(Error::new(format!("{agents} agents are more than the {items} items")));
        }
        let in_file = self.file_splits.iter().find(|other| other.agents == agents);
        let ownership = match (split, in_file) {
            (Split::File, Some(ownership)) => ownership.clone(),
            (Split::File, None) if agents != 1 && agents != items => return Err(self.no_split(agents)),
            (Split::Resource, _) => self.resource_split(agents)?,
            _ => equal_split(items, agents),
        };
        self.check_resources_whole(&ownership).map_err(|(_, error)| error)?;
        let mut instance = self.clone();
        instance.set_owners(ownership);
        Ok(instance)
    }

    pub(crate) fn named_split(&self) -> Option<&Ownership> {
        self.file_splits.iter().find(|split| !split.names.is_empty())
    }

    pub(crate) fn set_owners(&mut self, ownership: Ownership) {
        self.agent_names = ownership.names;
        if self.agent_names.is_empty() {
            self.agent_names = (1..=ownership.agents).map(|agent| agent.to_string()).collect();
        }
        self.structure.agents = ownership.agents;
        self.structure.owners = ownership.owners;
    }

    /// Refuses owners who share a resource. The error is that of an item.
    pub(crate) fn check_resources_whole(&self, ownership: &Ownership) -> Result<(), (usize, Error)> {
        for (resource, items) in self.resources.iter().zip(&self.structure.items_on) {
            let owner = |item: usize| ownership.owners[item];
            let Some(&other) = items.iter().find(|&&item| owner(item) != owner(items[0])) else { continue };
            let [one, another] = [items[0], other].map(|item| {
                let agent = ownership
                    .names
                    .get(owner(item))
                    .map_or((owner(item) + 1).to_string(), |name| quoted(name));
                format!("item {} belongs to agent {agent}", quoted(self.item_name(item)))
            });
            let cause = format!(
                "resource {} must have one owner, but {one} and {another}; the split `resource` keeps resources whole",
                quoted(&resource.name)
            );
            return Err((other, Error::new(cause)));
        }
        Ok(())
    }

    fn resource_split(&self, agents: usize) -> Result<Ownership, Error> {
        let (structure, resources) = (&self.structure, self.resources.len());
        if agents > resources.max(1) {
            return Err(Error::new(format!(
                "the split `resource` needs a resource for each of {agents} agents, but there are {resources}"
            )));
        }
        let of_resource = equal_split(resources, agents).owners;
        let mut owners: Vec<Option<usize>> = structure
            .resource_of
            .iter()
            .map(|resource| resource.map(|resource| of_resource[resource]))
            .collect();
        for item in 0..structure.items() {
            owners[item] =
                owners[item].or_else(|| structure.parents(item).iter().find_map(|link| owners[link.item]));
        }
        for item in (0..structure.items()).rev() {
            owners[item] =
                owners[item].or_else(|| structure.components(item).iter().find_map(|link| owners[link.item]));
        }
        let names =
            self.resources.iter().map(|resource| resource.name.clone()).filter(|_| agents == resources);
        Ok(Ownership {
            agents,
            owners: owners.into_iter().map(Option::unwrap_or_default).collect(),
            names: names.collect(),
        })
    }

    fn no_split(&self, agents: usize) -> Error {
        let sizes: Vec<String> = self.file_splits.iter().map(|split| split.agents.to_string()).collect();
        let others =
            if sizes.is_empty() { String::new() } else { format!(", only among {}", sizes.join(" or ")) };
        Error::new(format!(
            "the file has no split among {agents} agents{others}; the `equal` split needs none"
        ))
    }
}

pub(crate) fn equal_split(items: usize, agents: usize) -> Ownership {
    let size = |agent: usize| (agent + 1) * items / agents - agent * items / agents;
    let owners = (0..agents).flat_map(|agent| std::iter::repeat_n(agent, size(agent))).collect();
    Ownership { agents, owners, names: Vec::new() }
}

//! An instance: the structure with its costs and names.

use std::fmt;
use std::str::FromStr;

use cacm_text::quoted;

use crate::digest::Digest;
use crate::{Cost, Error, ErrorKind, Structure};

/// How items are split among agents.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Split {
    /// Blocks of consecutive items, as equal in size as they can be.
    Equal,
    /// As the instance's file says.
    File,
}

impl fmt::Display for Split {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Split::Equal => "equal",
            Split::File => "file",
        })
    }
}

impl FromStr for Split {
    type Err = Error;

    fn from_str(word: &str) -> Result<Split, Error> {
        match word.to_lowercase().as_str() {
            "equal" => Ok(Split::Equal),
            "file" => Ok(Split::File),
            _ => Err(Error::new(format!("the split is `equal` or `file`, not {}", quoted(word)))),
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

/// A valid instance: acyclic, feasible, and free of overflow under every encoding.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    pub(crate) structure: Structure,
    pub(crate) item_names: Vec<String>,
    pub(crate) agent_names: Vec<String>,
    pub(crate) setup: Vec<Cost>,
    pub(crate) holding: Vec<Cost>,
    pub(crate) decimals: u32,
    pub(crate) file_splits: Vec<Ownership>,
    /// For each item, how many of the model's whole units make one unit of the user's.
    pub(crate) scales: Vec<i64>,
    /// Empty where the periods only have numbers.
    pub(crate) period_labels: Vec<String>,
}

impl Instance {
    /// The part that holds no cost.
    #[inline]
    pub fn structure(&self) -> &Structure {
        &self.structure
    }

    /// What one lot of the item costs.
    #[inline]
    pub fn setup_cost(&self, item: usize) -> Cost {
        self.setup[item]
    }

    /// What it costs to hold one unit of the item for one period. For its unit, see
    /// [`quantity`](Self::quantity).
    #[inline]
    pub fn holding_cost(&self, item: usize) -> Cost {
        self.holding[item]
    }

    /// A cost in the money of the instance's file.
    pub fn amount(&self, cost: Cost) -> f64 {
        cost.units() as f64 / 10i64.pow(self.decimals) as f64
    }

    /// A lot, demand or stock of an item in the units of the instance's file.
    ///
    /// The model counts in whole units. Where a file has fractions, such as 0.25 kg of glue for a
    /// shelf, that item's unit is a quarter of a kilogram, and a lot of 60 is a quantity of 15.
    pub fn quantity(&self, item: usize, units: i64) -> f64 {
        units as f64 / self.scales[item] as f64
    }

    /// What the instance's file calls a period, such as `2027-W01`; or else its number, from 1.
    pub fn period_label(&self, period: usize) -> String {
        self.period_labels.get(period).cloned().unwrap_or_else(|| (period + 1).to_string())
    }

    /// The item's name; in a `.req` file, its number.
    pub fn item_name(&self, item: usize) -> &str {
        &self.item_names[item]
    }

    /// The agents' names, or their numbers where they have none.
    pub fn agent_names(&self) -> &[String] {
        &self.agent_names
    }

    /// The number of agents that the file names, if it does.
    pub fn named_agents(&self) -> Option<usize> {
        self.named_split().map(|split| split.agents)
    }

    /// SHA-256, in hexadecimal, of the structure, lead times and costs: not of owners, names or labels.
    pub fn fingerprint(&self) -> String {
        let mut digest = Digest::new("dmlulsp instance 1");
        digest.bytes(&self.structure.digest).number(u64::from(self.decimals));
        for (setup, holding) in self.setup.iter().zip(&self.holding) {
            digest.number(setup.units() as u64).number(holding.units() as u64);
        }
        hex::encode(digest.finish())
    }

    /// The same instance with its items split among so many agents.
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
            _ => equal_split(items, agents),
        };
        let mut instance = self.clone();
        instance.set_owners(ownership);
        Ok(instance)
    }

    /// The same instance with one lead time for all items.
    pub fn with_lead_time(&self, lead_time: usize) -> Result<Instance, Error> {
        let mut instance = self.clone();
        instance.structure.lead_times.fill(lead_time);
        instance.validate().map_err(|(_, error)| error)?;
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

    /// Checks that demand can be met and that no cost overflows. The error is that of an item.
    pub(crate) fn validate(&mut self) -> Result<(), (usize, Error)> {
        self.structure.schedule().map_err(|item| {
            let (name, lead_time) = (quoted(self.item_name(item)), self.structure.lead_time(item));
            let cause = format!(
                "the demand cannot be met: with its lead time of {lead_time}, item {name} is needed \
                 before period {}; start the demand later or shorten the lead times{}",
                self.period_label(0),
                if self.period_labels.is_empty() { "" } else { ", or add an earlier period with demand 0" }
            );
            (item, Error::new(cause).of_kind(ErrorKind::Infeasible))
        })?;
        self.first_overflow().map_or(Ok(()), |item| {
            let cause = format!(
                "with item {} a plan's cost or quantity could overflow 62 bits; use larger units, \
                 or costs and quantities with fewer decimals",
                quoted(self.item_name(item))
            );
            Err((item, Error::new(cause).of_kind(ErrorKind::Overflow)))
        })
    }

    /// At worst, every unit is held from its item's first demand until lot-for-lot would need it.
    fn first_overflow(&self) -> Option<usize> {
        const MOST: i128 = 1 << 62;
        let structure = &self.structure;
        let periods = structure.periods() as i128;
        // For each item: its total demand, and the sum of the periods in which the units are due.
        let mut totals: Vec<(i128, i128)> = Vec::with_capacity(structure.items());
        let mut worst: i128 = 0;
        (0..structure.items()).find(|&item| {
            let (mut units, mut due) = (0, 0);
            for (period, &demand) in structure.demand(item).iter().enumerate() {
                units += i128::from(demand);
                due += i128::from(demand) * period as i128;
            }
            for parent in structure.parents(item) {
                let (quantity, (made, made_due)) = (i128::from(parent.quantity), totals[parent.item]);
                if units > MOST || quantity * made > MOST {
                    return true;
                }
                units += quantity * made;
                due += quantity * (made_due - made * structure.lead_time(item) as i128);
            }
            if units * periods > MOST {
                return true;
            }
            totals.push((units, due));
            let held = due - units * structure.first_demand(item) as i128;
            worst += held * i128::from(self.holding[item].units());
            worst += periods * i128::from(self.setup[item].units());
            worst > MOST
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

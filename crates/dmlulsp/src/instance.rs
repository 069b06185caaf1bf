//! An instance: the structure with its costs and names.

use cacm_text::quoted;

use crate::digest::Digest;
use crate::plant::Times;
use crate::split::Ownership;
use crate::{Cost, Error, ErrorKind, Resource, Structure};

/// A valid instance: acyclic, feasible, and free of overflow under every encoding.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    pub(crate) structure: Structure,
    pub(crate) item_names: Vec<String>,
    pub(crate) agent_names: Vec<String>,
    pub(crate) setup: Vec<Cost>,
    pub(crate) holding: Vec<Cost>,
    pub(crate) resources: Vec<Resource>,
    pub(crate) times: Vec<Times>,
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

    /// SHA-256, in hexadecimal, of the structure, lead times, costs, times and capacities: not of owners, names or labels.
    pub fn fingerprint(&self) -> String {
        let mut digest = Digest::new("dmlulsp instance 1");
        digest.bytes(&self.structure.digest).number(u64::from(self.decimals));
        for (setup, holding) in self.setup.iter().zip(&self.holding) {
            digest.number(setup.units() as u64).number(holding.units() as u64);
        }
        for (number, resource) in self.resources.iter().enumerate() {
            let times = self.structure.items_on(number).iter().map(|&item| self.times[item]);
            let figures =
                times.flat_map(|times| [times.unit, times.setup]).chain(resource.capacity.iter().copied());
            for figure in figures.chain([resource.overtime_cost.units()]) {
                digest.number(figure as u64);
            }
        }
        hex::encode(digest.finish())
    }

    /// The same instance with one lead time for all items.
    pub fn with_lead_time(&self, lead_time: usize) -> Result<Instance, Error> {
        let mut instance = self.clone();
        instance.structure.lead_times.fill(lead_time);
        instance.validate().map_err(|(_, error)| error)?;
        Ok(instance)
    }

    /// Checks that demand can be met and that no cost overflows. The error is that of an item.
    pub(crate) fn validate(&mut self) -> Result<(), (usize, Error)> {
        // Scheduling a plant adds up its quantities, so they are checked first.
        if self.structure.is_plant() {
            self.check_overflow()?;
        }
        self.structure.schedule().map_err(|(item, shortfall)| (item, self.too_early(item, shortfall)))?;
        self.check_overflow()
    }

    fn too_early(&self, item: usize, shortfall: Option<i64>) -> Error {
        let (name, lead_time) = (quoted(self.item_name(item)), self.structure.lead_time(item));
        let (lacking, or_earlier) = (
            shortfall.map(|units| {
                let [stock, short] =
                    [self.structure.stock(item), units].map(|units| self.quantity_text(item, units.into()));
                format!(", and its stock of {stock} is {short} short of that")
            }),
            if self.period_labels.is_empty() { "" } else { ", or add an earlier period with demand 0" },
        );
        let cause = format!(
            "the demand cannot be met: with its lead time of {lead_time}, item {name} is needed before period {}{}; \
             give its stock on hand, start the demand later or shorten the lead times{or_earlier}",
            self.period_label(0),
            lacking.unwrap_or_default(),
        );
        Error::new(cause).of_kind(ErrorKind::Infeasible)
    }
}

//! The one place that chooses between the paper's model and a plant.

use std::ops::Deref;

use crate::incremental::PaperEvaluator;
use crate::plant::{self, PlantEvaluator};
use crate::{Cost, Decoded, Encoding, Instance, Plan, decode};

/// An instance of the paper's model, which has no stock, receipts or resources.
///
/// Code that relies on that takes this type, so that it cannot be given a plant.
#[derive(Clone, Copy, Debug)]
pub struct PaperModel<'a>(&'a Instance);

impl<'a> PaperModel<'a> {
    /// The instance.
    pub fn instance(self) -> &'a Instance {
        self.0
    }
}

impl Deref for PaperModel<'_> {
    type Target = Instance;

    fn deref(&self) -> &Instance {
        self.0
    }
}

impl Instance {
    /// The instance, unless it is a [plant](crate::Structure::is_plant).
    pub fn paper_model(&self) -> Option<PaperModel<'_>> {
        (!self.structure().is_plant()).then_some(PaperModel(self))
    }

    /// The plan of an encoding, which is always feasible. For the paper's model this is [`decode`].
    /// A plant's decoder also nets stock and receipts, and makes units earlier where a resource is full.
    pub fn decode(&self, encoding: &Encoding) -> Plan {
        match self.paper_model() {
            Some(model) => decode(model.structure(), encoding),
            None => plant::decode(self, encoding),
        }
    }
}

/// Each agent's cost under an encoding: the setup and holding costs of its items, which is the paper's
/// equation (9), and the overtime of its resources. It is written for reading, and not for speed.
pub fn evaluate(instance: &Instance, encoding: &Encoding) -> Vec<Cost> {
    let (structure, plan) = (instance.structure(), instance.decode(encoding));
    let mut costs = vec![Cost::ZERO; structure.agents()];
    for item in 0..structure.items() {
        let (held, setups) = (plan.stock(structure, item), plan.lots(item).iter().filter(|&&lot| lot > 0));
        costs[structure.owner(item)] += instance.holding_cost(item) * held.iter().sum()
            + instance.setup_cost(item) * setups.count() as i64;
    }
    for (number, resource) in instance.resources().iter().enumerate() {
        let overtime = resource.overtime(&plan.load(instance, number));
        costs[structure.resource_owner(number)] += resource.overtime_cost() * overtime;
    }
    costs
}

/// What a change does to one item. It follows from the lots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ItemChange {
    /// The item.
    pub item: usize,
    /// The change in its number of setups.
    pub setups: i64,
    /// The change in its units in stock, summed over the periods.
    pub held: i64,
}

/// Holds one encoding with its lots and costs, and prices changes to it. It follows a change only
/// through the lots that the change alters, and the tests hold it to [`evaluate`].
///
/// ```
/// use dmlulsp::{Encoding, Evaluator, evaluate, generate};
///
/// let instance = generate(20, 12, 1)?;
/// let mut evaluator = Evaluator::new(&instance, &Encoding::ones(instance.structure()));
/// let before = evaluator.costs()[0];
/// let change = evaluator.trial(&[(0, 3), (7, 3)])[0];
/// evaluator.commit();
/// assert_eq!(evaluate(&instance, evaluator.decoded().encoding()), [before + change]);
/// # Ok::<(), dmlulsp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Evaluator<'a>(Model<'a>);

#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "a search has one or two, and reads them in its inner loop")]
enum Model<'a> {
    Paper(PaperEvaluator<'a>),
    Plant(PlantEvaluator<'a>),
}

impl<'a> Evaluator<'a> {
    /// Decodes and prices an encoding of the instance.
    pub fn new(instance: &'a Instance, encoding: &Encoding) -> Evaluator<'a> {
        Evaluator(match instance.paper_model() {
            Some(model) => Model::Paper(PaperEvaluator::new(model, encoding)),
            None => Model::Plant(PlantEvaluator::new(instance, encoding)),
        })
    }

    /// The encoding with its lots and demands. It holds no cost.
    #[inline(always)]
    pub fn decoded(&self) -> &Decoded {
        match &self.0 {
            Model::Paper(paper) => paper.decoded(),
            Model::Plant(plant) => &plant.decoded,
        }
    }

    /// Each agent's cost.
    #[inline(always)]
    pub fn costs(&self) -> &[Cost] {
        match &self.0 {
            Model::Paper(paper) => paper.costs(),
            Model::Plant(plant) => plant.costs(),
        }
    }

    /// What the last [`trial`](Self::trial) returned. It is all zeros after a commit or a load.
    #[inline(always)]
    pub fn changes(&self) -> &[Cost] {
        match &self.0 {
            Model::Paper(paper) => paper.changes(),
            Model::Plant(plant) => &plant.changes,
        }
    }

    /// Moves to another encoding of the instance, and forgets the last trial.
    pub fn load(&mut self, encoding: &Encoding) {
        match &mut self.0 {
            Model::Paper(paper) => paper.load(encoding),
            Model::Plant(plant) => plant.load(encoding),
        }
    }

    /// How each agent's cost would change if these bits, each an item and a period, were inverted.
    ///
    /// The bits may come in any order. One that is named twice stays as it is.
    ///
    /// # Panics
    /// If a bit lies outside the instance.
    #[inline(always)]
    pub fn trial(&mut self, flips: &[(usize, usize)]) -> &[Cost] {
        match &mut self.0 {
            Model::Paper(paper) => paper.trial(flips),
            Model::Plant(plant) => {
                plant.trial(flips);
                &plant.changes
            }
        }
    }

    /// A [`trial`](Self::trial) that also fills `list` with each item whose lots or stock would change.
    ///
    /// In the paper's model this takes time in proportion to the whole plan.
    pub fn trial_by_item(&mut self, flips: &[(usize, usize)], list: &mut Vec<ItemChange>) {
        list.clear();
        self.trial(flips);
        match &self.0 {
            Model::Paper(paper) => paper.list_item_changes(list),
            Model::Plant(plant) => plant.list_item_changes(list),
        }
    }

    /// Shows what [`trial`](Self::trial) would return for each of several changes, in their order.
    /// None of them can be committed.
    ///
    /// # Panics
    /// If a bit lies outside the instance.
    pub fn trials(&mut self, changes: &[Vec<(usize, usize)>], mut show: impl FnMut(&[Cost])) {
        match &mut self.0 {
            Model::Paper(paper) => paper.trials(changes, show),
            Model::Plant(plant) => {
                for flips in changes {
                    plant.trial(flips);
                    show(&plant.changes);
                }
                plant.forget_trial();
            }
        }
    }

    /// Inverts these bits unless that raises an agent's cost, and says whether it did.
    ///
    /// It is a [`trial`](Self::trial) and a [`commit`](Self::commit), but may stop at the first
    /// agent that is certain to lose. So if it refuses, [`changes`](Self::changes) may be unfinished.
    ///
    /// # Panics
    /// If a bit lies outside the instance.
    #[inline(always)]
    pub fn commit_unless_loss(&mut self, flips: &[(usize, usize)]) -> bool {
        match &mut self.0 {
            Model::Paper(paper) => paper.commit_unless_loss(flips),
            Model::Plant(plant) => {
                plant.trial(flips);
                let loss = plant.changes.iter().any(|&change| change > Cost::ZERO);
                if loss {
                    plant.forget_trial()
                } else {
                    plant.commit()
                }
                !loss
            }
        }
    }

    /// Makes the change of the last [`trial`](Self::trial), if it is not made yet.
    #[inline(always)]
    pub fn commit(&mut self) {
        match &mut self.0 {
            Model::Paper(paper) => paper.commit(),
            Model::Plant(plant) => plant.commit(),
        }
    }
}

//! The incremental evaluator for plants: the decoder's two [passes](super::pass), and the choice between them.

use cacm_cpu::with_modern_instructions;

use super::pass::{Pass, State};
use super::shares::Shares;
use crate::{Cost, Decoded, Encoding, Instance, ItemChange};

#[derive(Clone, Debug)]
pub(crate) struct PlantEvaluator<'a> {
    instance: &'a Instance,
    /// The pass without limits and, where stock can run short, the pass that keeps to the shares.
    passes: Vec<Pass<'a>>,
    /// The pass whose plan counts for the encoding that is held, and for the open trial.
    held: usize,
    tried: Option<usize>,
    flips: Vec<(usize, usize)>,
    pub(crate) decoded: Decoded,
    pub(crate) changes: Vec<Cost>,
}

impl<'a> PlantEvaluator<'a> {
    pub(crate) fn new(instance: &'a Instance, encoding: &Encoding) -> PlantEvaluator<'a> {
        let structure = instance.structure();
        let shares = [Shares::unlimited(structure)].into_iter().chain(Shares::new(structure));
        let passes: Vec<Pass> = shares.map(|shares| Pass::new(instance, encoding, shares)).collect();
        let held = usize::from(passes[0].kept.short_items > 0);
        let mut decoded = Decoded::empty(structure);
        (0..structure.items()).for_each(|item| show(&passes[held], item, &mut decoded));
        let changes = vec![Cost::ZERO; structure.agents()];
        PlantEvaluator { instance, passes, held, tried: None, flips: Vec::new(), decoded, changes }
    }

    #[inline]
    pub(crate) fn costs(&self) -> &[Cost] {
        &self.kept().costs
    }

    pub(crate) fn load(&mut self, encoding: &Encoding) {
        self.trial(&self.decoded.encoding().flips_to(encoding));
        self.commit();
    }

    pub(crate) fn trial(&mut self, flips: &[(usize, usize)]) {
        let structure = self.instance.structure();
        let exists =
            |&(item, period): &(usize, usize)| item < structure.items() && period < structure.periods();
        assert!(flips.iter().all(exists), "no such item or period");
        self.flips.clear();
        self.flips.extend_from_slice(flips);
        self.run(0);
        let tried = usize::from(self.passes[0].now.short_items > 0);
        if tried == 1 {
            self.run(1);
        }
        let costs = self.passes[tried].now.costs.iter().zip(&self.passes[self.held].kept.costs);
        self.changes.iter_mut().zip(costs).for_each(|(change, (&now, &kept))| *change = now - kept);
        self.tried = Some(tried);
    }

    /// Lists each item whose lots or stock the open trial changes.
    pub(crate) fn list_item_changes(&self, list: &mut Vec<ItemChange>) {
        let Some(tried) = self.tried else { return };
        let (pass, kept) = (&self.passes[tried], self.kept());
        self.for_each_written(tried, |item| {
            let (new, old, row) = (pass.now.accounts[item], kept.accounts[item], pass.row(item));
            if new.held != old.held || pass.now.lots[row.clone()] != kept.lots[row] {
                list.push(ItemChange { item, setups: new.setups - old.setups, held: new.held - old.held });
            }
        });
    }

    pub(crate) fn commit(&mut self) {
        let Some(tried) = self.tried else { return };
        // A pass that was not needed still has to follow the encoding.
        (tried + 1..self.passes.len()).for_each(|pass| self.run(pass));
        let PlantEvaluator { passes, decoded, held, .. } = self;
        if tried == *held {
            passes[tried].written_items.iter().for_each(|&item| show(&passes[tried], item, decoded));
        } else {
            (0..self.instance.structure().items()).for_each(|item| show(&passes[tried], item, decoded));
        }
        passes.iter_mut().for_each(Pass::commit);
        self.held = tried;
        self.forget_trial();
    }

    pub(crate) fn forget_trial(&mut self) {
        self.tried = None;
        self.changes.fill(Cost::ZERO);
    }

    fn kept(&self) -> &State {
        &self.passes[self.held].kept
    }

    /// Visits the items in which a pass's trial may differ from the plan that is held.
    fn for_each_written(&self, tried: usize, visit: impl FnMut(usize)) {
        if tried == self.held {
            self.passes[tried].written_items.iter().copied().for_each(visit);
        } else {
            (0..self.instance.structure().items()).for_each(visit);
        }
    }

    #[inline(never)]
    fn run(&mut self, pass: usize) {
        with_modern_instructions(
            #[inline(always)]
            || self.passes[pass].trial(&self.flips),
        );
    }
}

/// Copies an item from a pass's last trial to the view that the mediator has.
fn show(pass: &Pass<'_>, item: usize, decoded: &mut Decoded) {
    let State { encoding, demand, lots, .. } = &pass.now;
    decoded.set_item(item, encoding, &demand[pass.row(item)], &lots[pass.row(item)]);
}

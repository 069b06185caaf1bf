//! The graphs of all items, and the ants that walk them one after another.

use dmlulsp::Rng;

use super::graph::Graph;

/// [`Rng::unit`] is a whole number of 53 bits, divided by this.
const UNIT: f64 = (1u64 << 53) as f64;

pub(super) struct Graphs {
    graphs: Vec<Graph>,
    /// By item, the least of those whole numbers at which an ant leaves the agreed path. Most ants
    /// keep to most paths, so their time goes into drawing against this one array.
    loyalties: Vec<u64>,
    /// The items whose pheromone still changes when it is reinforced.
    unsettled: Vec<usize>,
}

impl Graphs {
    pub(super) fn balanced(items: usize, periods: usize, floor: f64) -> Graphs {
        let graphs = vec![Graph::balanced(periods, floor); items];
        Graphs { graphs, loyalties: vec![0; items], unsettled: (0..items).collect() }
    }

    /// Lets an ant walk, and lists the bits in which it differs from the agreed plan.
    pub(super) fn walk(&self, rng: &mut Rng, ant: &mut Vec<(usize, usize)>) {
        ant.clear();
        // A copy of the generator can stay in registers.
        let mut copy = rng.clone();
        for (item, &loyalty) in self.loyalties.iter().enumerate() {
            let draw = copy.bits() >> 11;
            if draw >= loyalty {
                self.graphs[item].stray(draw as f64 / UNIT, &mut copy, |period| ant.push((item, period)));
            }
        }
        *rng = copy;
    }

    /// Makes an ant's paths the agreed ones. [`reinforce`](Self::reinforce) must follow.
    pub(super) fn follow(&mut self, ant: &[(usize, usize)]) {
        for &(item, period) in ant {
            self.graphs[item].flip(period);
            self.unsettled.push(item);
        }
        self.unsettled.sort_unstable();
        self.unsettled.dedup();
    }

    /// Moves a share `rho` of the pheromone to the agreed paths.
    pub(super) fn reinforce(&mut self, rho: f64) {
        self.unsettled.retain(|&item| {
            let settled = self.graphs[item].reinforce(rho);
            self.loyalties[item] = (self.graphs[item].loyalty() * UNIT).ceil() as u64;
            !settled
        });
    }
}

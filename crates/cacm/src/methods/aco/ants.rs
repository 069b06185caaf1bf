//! The graphs of all items, and the ants that walk them one after another.

use dmlulsp::Rng;

use super::graph::Graph;

/// [`Rng::unit`] is the upper 53 of 64 random bits, divided by this.
const UNIT: f64 = (1u64 << 53) as f64;

pub(super) struct Graphs {
    graphs: Vec<Graph>,
    /// By item, the least 64 random bits at which an ant leaves the agreed path. Most ants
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
    #[inline(never)]
    pub(super) fn walk(&self, rng: &mut Rng, ant: &mut Vec<(usize, usize)>) {
        ant.clear();
        // A copy of the generator can stay in registers.
        let (mut copy, mut item) = (rng.clone(), 0);
        while let Some((passed, bits)) = first_to_stray(&self.loyalties[item..], &mut copy) {
            item += passed;
            self.graphs[item].stray((bits >> 11) as f64 / UNIT, &mut copy, |period| ant.push((item, period)));
            item += 1;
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
            // The floor keeps a loyalty below 1, so the shift loses nothing.
            self.loyalties[item] = ((self.graphs[item].loyalty() * UNIT).ceil() as u64) << 11;
            !settled
        });
    }
}

/// Draws for one item after another, until a draw reaches the item's loyalty. Returns how many items
/// came before that one, and its draw.
#[inline(always)]
fn first_to_stray(loyalties: &[u64], rng: &mut Rng) -> Option<(usize, u64)> {
    // In fours, which the compiler unrolls.
    let (fours, rest) = loyalties.as_chunks::<4>();
    for (index, four) in fours.iter().enumerate() {
        for (lane, &loyalty) in four.iter().enumerate() {
            let bits = rng.bits();
            if bits >= loyalty {
                return Some((4 * index + lane, bits));
            }
        }
    }
    let mut draws = (4 * fours.len()..).zip(rest).map(|(item, &loyalty)| (item, rng.bits(), loyalty));
    draws.find(|&(_, bits, loyalty)| bits >= loyalty).map(|(item, bits, _)| (item, bits))
}

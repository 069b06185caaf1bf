//! The steps of CACM as the paper states them, written for reading.
//!
//! Read this beside Section 3 of the paper (arXiv:1204.0479). It works on whole encodings with the
//! plain evaluator, and so is slow. The method that runs gives the same local search and the same
//! votes, and ants with the same probabilities, and the tests hold it to that. docs/method.md links
//! each step to the function that runs, and lists where both depart from the paper's text.
//!
//! The paper's Algorithm 1, from these steps:
//!
//! ```
//! use cacm::Sweep;
//! use cacm::specification::{SearchGraph, borda_maximin, complete_approval, local_search};
//! use dmlulsp::{Cost, Encoding, Rng, Split, evaluate, generate};
//!
//! let instance = generate(5, 12, 1)?.with_agents(2, Split::Equal)?;
//! let (structure, mut rng) = (instance.structure(), Rng::new(1));
//! let (budget, ballot_size, rho, sigma) = (2000, 3, 0.05, 0.05);
//!
//! let mut graph = SearchGraph::new(structure, 1.0, 100.0);
//! let mut agreed = Encoding::ones(structure);
//! let mut solutions = 0;
//! while solutions < budget {
//!     let mut ballot = Vec::new();
//!     for _ in 0..ballot_size {
//!         let ant = graph.construct_ant_solution(&mut rng);
//!         ballot.push(local_search(&instance, &ant, Sweep::ByPeriod));
//!         solutions += Sweep::solutions(structure);
//!     }
//!     let costs: Vec<_> = ballot.iter().map(|candidate| evaluate(&instance, candidate)).collect();
//!     let winner = borda_maximin(&costs);
//!     if complete_approval(&costs[winner], &evaluate(&instance, &agreed)) {
//!         agreed = ballot.swap_remove(winner);
//!     }
//!     graph.update_pheromone(&agreed, rho, sigma);
//! }
//!
//! let total = |encoding| evaluate(&instance, encoding).into_iter().sum::<Cost>();
//! assert!(total(&agreed) < total(&Encoding::ones(structure)));
//! # Ok::<(), dmlulsp::Error>(())
//! ```

use dmlulsp::{Cost, Encoding, Instance, Rng, Structure, evaluate};

use crate::Sweep;

/// Algorithm 2: offers each bit after the first period for inversion, and keeps what no agent vetoes.
pub fn local_search(instance: &Instance, ant: &Encoding, sweep: Sweep) -> Encoding {
    let mut bits = cells(instance.structure());
    bits.retain(|&(_, period)| period > 0);
    if sweep == Sweep::ByPeriod {
        bits.sort_by_key(|&(item, period)| (period, item));
    }
    let (mut encoding, mut costs) = (ant.clone(), evaluate(instance, ant));
    for (item, period) in bits {
        let mut offer = encoding.clone();
        offer.flip(item, period);
        let offered_costs = evaluate(instance, &offer);
        if complete_approval(&offered_costs, &costs) {
            (encoding, costs) = (offer, offered_costs);
        }
    }
    encoding
}

/// Section 3.6.1: a candidate passes if it raises no agent's cost.
pub fn complete_approval(offered: &[Cost], held: &[Cost]) -> bool {
    offered.iter().zip(held).all(|(offered, held)| offered <= held)
}

/// Section 3.6.2, from each candidate's costs. An agent gives a candidate a point for each candidate
/// that is no cheaper to it. The first candidate whose fewest points are most wins.
pub fn borda_maximin(ballot: &[Vec<Cost>]) -> usize {
    let points =
        |costs: &[Cost], agent: usize| ballot.iter().filter(|other| other[agent] >= costs[agent]).count();
    let fewest: Vec<_> =
        ballot.iter().map(|costs| (0..costs.len()).map(|agent| points(costs, agent)).min()).collect();
    let most = fewest.iter().max();
    fewest.iter().position(|points| Some(points) == most).unwrap_or(0)
}

/// Equation (17), from each candidate's costs. The first candidate whose highest cost is lowest wins.
pub fn rawls(ballot: &[Vec<Cost>]) -> usize {
    let highest: Vec<_> = ballot.iter().map(|costs| costs.iter().max()).collect();
    let lowest = highest.iter().min();
    highest.iter().position(|cost| Some(cost) == lowest).unwrap_or(0)
}

/// The search graph of Section 3.3. It has a white node (0) and a black node (1) for each cell, which
/// is an item and a period, and an edge from both nodes of a cell to both nodes of the next.
#[derive(Clone, Debug)]
pub struct SearchGraph<'a> {
    structure: &'a Structure,
    /// By cell, the bit before it and its own bit. The start counts as a 0.
    pheromone: Vec<[[f64; 2]; 2]>,
    tau_min: f64,
    tau_max: f64,
}

impl<'a> SearchGraph<'a> {
    /// The graph with its first pheromone, nearly all of which leads to black nodes.
    pub fn new(structure: &'a Structure, tau_min: f64, tau_max: f64) -> SearchGraph<'a> {
        let pheromone = vec![[[tau_min, tau_max - tau_min]; 2]; structure.items() * structure.periods()];
        SearchGraph { structure, pheromone, tau_min, tau_max }
    }

    /// Equation (16): the probability that an ant sets a cell's bit, given the bit before.
    /// Cells count item by item, each through its periods.
    pub fn probability(&self, cell: usize, before: bool) -> f64 {
        let [white, black] = self.pheromone[cell][usize::from(before)];
        black / (white + black)
    }

    /// Section 3.4: an ant walks the graph, and picks each edge in proportion to its pheromone.
    pub fn construct_ant_solution(&self, rng: &mut Rng) -> Encoding {
        let mut bit = false;
        Encoding::from_fn(self.structure, |item, period| {
            bit = rng.chance(self.probability(item * self.structure.periods() + period, bit));
            bit
        })
    }

    /// Equation (18), at each node on the path of the agreed solution.
    pub fn update_pheromone(&mut self, agreed: &Encoding, rho: f64, sigma: f64) {
        let mut bit = 0;
        for (nodes, (item, period)) in self.pheromone.iter_mut().zip(cells(self.structure)) {
            let edges = &mut nodes[bit];
            bit = usize::from(agreed.get(item, period));
            edges[bit] = self.tau_max.min((1.0 - rho) * edges[bit] + sigma * self.tau_max);
            edges[1 - bit] = self.tau_min.max((1.0 - rho) * edges[1 - bit]);
        }
    }
}

/// Every item and period, in the order of the search graph.
fn cells(structure: &Structure) -> Vec<(usize, usize)> {
    (0..structure.items())
        .flat_map(|item| (0..structure.periods()).map(move |period| (item, period)))
        .collect()
}

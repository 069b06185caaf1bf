//! CACM's parts as the paper states them, on the plain evaluator. The tests hold the tuned code to these.

use dmlulsp::{Cost, Encoding, Instance, Structure, evaluate};

use crate::protocol::Sweep;

/// Every item and period, in the order of the search graph.
pub(crate) fn cells(structure: &Structure) -> Vec<(usize, usize)> {
    (0..structure.items())
        .flat_map(|item| (0..structure.periods()).map(move |period| (item, period)))
        .collect()
}

/// Complete approval.
pub(crate) fn approved(offered: &[Cost], held: &[Cost]) -> bool {
    offered.iter().zip(held).all(|(offered, held)| offered <= held)
}

/// Algorithm 2.
pub(crate) fn local_search(instance: &Instance, ant: &Encoding, sweep: Sweep) -> Encoding {
    let mut bits = cells(instance.structure());
    bits.retain(|&(_, period)| period > 0);
    if sweep == Sweep::ByPeriod {
        bits.sort_by_key(|&(item, period)| (period, item));
    }
    let (mut encoding, mut costs) = (ant.clone(), evaluate(instance, ant));
    for (item, period) in bits {
        encoding.flip(item, period);
        let offered = evaluate(instance, &encoding);
        if approved(&offered, &costs) {
            costs = offered;
        } else {
            encoding.flip(item, period);
        }
    }
    encoding
}

/// Borda maximin, from each candidate's costs. A candidate gets a point for each that is no better.
pub(crate) fn borda(ballot: &[Vec<Cost>]) -> usize {
    let points =
        |costs: &[Cost], agent: usize| ballot.iter().filter(|other| other[agent] >= costs[agent]).count();
    let fewest: Vec<_> =
        ballot.iter().map(|costs| (0..costs.len()).map(|agent| points(costs, agent)).min()).collect();
    fewest.iter().position(|points| Some(points) == fewest.iter().max()).unwrap()
}

/// Rawls, from each candidate's costs.
pub(crate) fn rawls(ballot: &[Vec<Cost>]) -> usize {
    let highest: Vec<_> = ballot.iter().map(|costs| costs.iter().max()).collect();
    highest.iter().position(|cost| Some(cost) == highest.iter().min()).unwrap()
}

/// The search graph, with its pheromone by cell, the bit before it and its own bit.
pub(crate) struct Graph {
    cells: Vec<(usize, usize)>,
    pheromone: Vec<[[f64; 2]; 2]>,
    min: f64,
    max: f64,
}

impl Graph {
    pub(crate) fn new(structure: &Structure, min: f64, max: f64) -> Graph {
        let cells = cells(structure);
        Graph { pheromone: vec![[[min, max - min]; 2]; cells.len()], cells, min, max }
    }

    /// The chance that an ant sets a cell's bit, given the bit before. The start counts as 0.
    pub(crate) fn chance(&self, cell: usize, before: bool) -> f64 {
        let [white, black] = self.pheromone[cell][usize::from(before)];
        black / (white + black)
    }

    /// One update of the nodes on the agreed plan's path.
    pub(crate) fn update(&mut self, agreed: &Encoding, rho: f64, sigma: f64) {
        let mut bit = 0;
        for (nodes, &(item, period)) in self.pheromone.iter_mut().zip(&self.cells) {
            let edges = &mut nodes[bit];
            bit = usize::from(agreed.get(item, period));
            edges[bit] = self.max.min((1.0 - rho) * edges[bit] + sigma * self.max);
            edges[1 - bit] = self.min.max((1.0 - rho) * edges[1 - bit]);
        }
    }
}

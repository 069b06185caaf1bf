//! The bill of materials, unfolded by what each unit is for.
//!
//! A unit of an item serves the outside demand for some item, its source, along one path of the
//! bill of materials. A node stands for a set of such paths with the same item, source and total
//! lead time. Any grouping gives an exact model, and a finer one gives a tighter relaxation.
//!
//! Say that a bike takes 4 tubes directly, and 6 more through its frame, with no lead times. Merged,
//! the tubes are one node with a usage of 10, whose arcs from the bike and the frame have the
//! fractions 0.4 and 0.6. Kept separate, they are two nodes, with usages of 4 and 6.

use crate::problem::Problem;

/// The units of one item that serve one source along some paths.
pub struct Node {
    pub item: usize,
    pub source: usize,
    /// How many periods before the source's demand lot-for-lot makes these units.
    pub offset: usize,
    /// Units for each unit of the source.
    pub usage: f64,
    /// The nodes that these units go into, each with its fraction of `usage`. Empty at the source.
    pub parents: Vec<(usize, f64)>,
    /// The nodes whose units go into these, each with the same fraction as its arc to this parent.
    pub components: Vec<(usize, f64)>,
}

/// Nodes in the order of their items, so parents come first.
pub struct Network {
    pub nodes: Vec<Node>,
    /// Where each item's nodes start.
    starts: Vec<usize>,
}

impl Network {
    /// Gives each item's `separate` heaviest arcs a node of their own, and merges the rest as far as
    /// they can be. Returns `None` if that takes more than `most_arcs` arcs.
    pub fn new(problem: &Problem, separate: usize, most_arcs: usize) -> Option<Network> {
        let structure = problem.structure;
        let mut network = Network { nodes: Vec::new(), starts: vec![0] };
        let mut arcs = 0;
        for item in 0..problem.items() {
            if structure.demand(item).iter().any(|&demand| demand > 0) {
                network.push(item, item, 0, &[]);
            }
            let mut uses: Vec<(usize, f64)> = Vec::new();
            for parent in structure.parents(item) {
                let usage = |node: usize| (node, network.nodes[node].usage * parent.quantity as f64);
                uses.extend(network.of(parent.item).map(usage));
            }
            arcs += uses.len() + 1;
            if arcs > most_arcs {
                return None;
            }
            uses.sort_by(|a, b| b.1.total_cmp(&a.1));
            let mut groups = std::collections::BTreeMap::<_, Vec<_>>::new();
            for (rank, (node, usage)) in uses.into_iter().enumerate() {
                let Node { source, offset, .. } = network.nodes[node];
                groups.entry((source, offset, rank.min(separate))).or_default().push((node, usage));
            }
            for ((source, offset, _), uses) in groups {
                network.push(item, source, offset + structure.lead_time(item), &uses);
            }
            network.starts.push(network.nodes.len());
        }
        Some(network)
    }

    /// An item's nodes. There are none if it is never needed.
    pub fn of(&self, item: usize) -> std::ops::Range<usize> {
        self.starts[item]..self.starts[item + 1]
    }

    fn push(&mut self, item: usize, source: usize, offset: usize, uses: &[(usize, f64)]) {
        let usage = if uses.is_empty() { 1.0 } else { uses.iter().map(|(_, usage)| usage).sum() };
        let parents: Vec<_> = uses.iter().map(|&(parent, part)| (parent, part / usage)).collect();
        let node = self.nodes.len();
        for &(parent, fraction) in &parents {
            self.nodes[parent].components.push((node, fraction));
        }
        self.nodes.push(Node { item, source, offset, usage, parents, components: Vec::new() });
    }
}

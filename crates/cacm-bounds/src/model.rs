//! The mixed-integer model, for HiGHS and for export.
//!
//! A binary column says whether an item is set up in a period. For each node of the
//! [network](crate::network), demand and lag from 1, a column holds the share of the units that are
//! made at least so far ahead of lot-for-lot. At lag 0 that share is 1, and needs no column.

use crate::network::{Network, Node};
use crate::problem::Problem;

/// The largest model that is built.
pub const MOST_SHARES: usize = 5_000_000;

/// Minimise the costs of the columns, each from 0 to its ceiling, with each row at least at its floor.
#[derive(Default)]
pub struct Model {
    /// The item and period of the first columns, which are the binary ones.
    pub setups: Vec<(usize, usize)>,
    /// Each column's cost, in the instance's unit.
    pub costs: Vec<f64>,
    /// Each column's upper bound. Where this is empty, all are 1.
    pub ceilings: Vec<f64>,
    /// So many columns after the binary ones are integer.
    pub whole_lots: usize,
    /// What a plant's columns after the binary ones stand for.
    pub blocks: Vec<Block>,
    /// The first so many rows are exactly at their floors.
    pub equations: usize,
    /// For each row, its floor and where its terms end.
    rows: Vec<(f64, usize)>,
    terms: Vec<(usize, f64)>,
}

/// A column for each of so many items or resources, and each period.
pub struct Block {
    pub letter: char,
    pub rows: usize,
}

impl Model {
    /// Returns `None` if the model would have more than `most` share columns.
    pub fn new(problem: &Problem, most: usize) -> Option<Model> {
        let network = Network::new(problem, 0, most)?;
        let mut size = 0;
        for node in &network.nodes {
            size += longest_lags(problem, node).map(|longest| longest.max(1)).sum::<usize>();
            if size > most {
                return None;
            }
        }
        let mut model = Model::default();
        let first_setups: Vec<usize> =
            (0..problem.items()).map(|item| model.add_setups(problem, item)).collect();
        // This holds the columns of each node and demand.
        let mut shares: Vec<Vec<Shares>> = Vec::new();
        for node in &network.nodes {
            let demands = problem.structure.demand(node.source).iter().filter(|&&units| units > 0);
            let mut own = Vec::new();
            for (demand, (&units, longest)) in demands.zip(longest_lags(problem, node)).enumerate() {
                let holding = units as f64 * node.usage * problem.echelon[node.item];
                own.push(model.add_shares(holding, longest, first_setups[node.item]));
                let parents =
                    node.parents.iter().map(|&(parent, fraction)| (shares[parent][demand], fraction));
                model.add_links(own[demand], &parents.collect::<Vec<_>>());
            }
            shares.push(own);
        }
        Some(model)
    }

    /// Each row's terms, as column and factor, and its floor.
    pub fn rows(&self) -> impl Iterator<Item = (&[(usize, f64)], f64)> {
        self.rows
            .iter()
            .scan(0, |start, &(floor, end)| Some((&self.terms[std::mem::replace(start, end)..end], floor)))
    }

    /// The number of integer columns, which come first.
    pub fn integers(&self) -> usize {
        self.setups.len() + self.whole_lots
    }

    pub fn ceiling(&self, column: usize) -> f64 {
        self.ceilings.get(column).copied().unwrap_or(1.0)
    }

    pub fn add_row(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, floor: f64) {
        self.terms.extend(terms.into_iter().filter(|&(_, factor)| factor != 0.0));
        self.rows.push((floor, self.terms.len()));
    }

    /// Returns the column of the item's earliest period.
    fn add_setups(&mut self, problem: &Problem, item: usize) -> usize {
        let first = self.costs.len();
        self.setups.extend((problem.earliest[item]..problem.periods()).map(|period| (item, period)));
        self.costs.resize(self.setups.len(), problem.setup[item]);
        first
    }

    /// Adds one demand's shares. They never rise with the lag, and they fall only where there is a
    /// setup, which the row `setup(lag) − share(lag) + share(lag + 1) ≥ 0` says.
    fn add_shares(&mut self, holding: f64, longest: usize, first_setup: usize) -> Shares {
        let shares = Shares { first: self.costs.len(), longest };
        self.costs.resize(shares.first + longest, holding);
        for lag in 0..=longest {
            let terms =
                [shares.term(lag, -1.0), shares.term(lag + 1, 1.0), Some((first_setup + longest - lag, 1.0))];
            self.add_row(terms.into_iter().flatten(), f64::from(lag == 0));
            if (1..longest).contains(&lag) {
                self.add_row([shares.term(lag, 1.0), shares.term(lag + 1, -1.0)].into_iter().flatten(), 0.0);
            }
        }
        shares
    }

    /// A node's share covers its parents' shares, weighted by what they need of it.
    fn add_links(&mut self, own: Shares, parents: &[(Shares, f64)]) {
        for lag in 1..=parents.iter().map(|(shares, _)| shares.longest).max().unwrap_or(0) {
            let needs = parents.iter().filter_map(|(shares, fraction)| shares.term(lag, -fraction));
            self.add_row(needs.chain(own.term(lag, 1.0)), 0.0);
        }
    }
}

/// The columns of one node and demand, from lag 1 to the longest.
#[derive(Clone, Copy)]
struct Shares {
    first: usize,
    longest: usize,
}

impl Shares {
    fn term(self, lag: usize, factor: f64) -> Option<(usize, f64)> {
        (1..=self.longest).contains(&lag).then(|| (self.first + lag - 1, factor))
    }
}

/// For each demand of a node's source, how far ahead of lot-for-lot its units can be made.
fn longest_lags(problem: &Problem, node: &Node) -> impl Iterator<Item = usize> {
    let demands = problem.structure.demand(node.source).iter().enumerate().filter(|(_, units)| **units > 0);
    demands.map(|(period, _)| period - node.offset - problem.earliest[node.item])
}

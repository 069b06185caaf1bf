//! The linear relaxation of the model, solved approximately by a primal-dual method.
//!
//! The dual side shares out the setup cost of each item and period, as prices, among the demands
//! that could use that lot. The primal side routes each demand through the [network](crate::network)
//! at the least cost in prices and stock. Any prices give a [lower bound](crate::bound), and the best
//! give the value of the relaxation.
//!
//! Both sides learn by regret matching+, as in Tammelin's CFR+. Each choice keeps a regret: the sum,
//! over all steps, of how much better it would have done than the mix of choices in use, cut off
//! at 0. The next mix is in proportion to the regrets. Suppose that a demand is split evenly between
//! making its units now for 10 and earlier for 6. The mix costs 8, so the regret of "earlier" rises
//! by 2 and that of "now" falls by 2. There is no step size, so cheap and dear items are treated alike.

mod grid;

use wide::f32x8;

use self::grid::{Grid, LANES, MARGIN, TINY};
use crate::network::Network;
use crate::problem::Problem;

/// The most cells of all grids together. Each takes 24 bytes.
const MOST_CELLS: usize = 8_000_000;

/// The windows of the grids are reviewed after this many steps.
const STEPS_BETWEEN_REVIEWS: usize = 10;

/// A window grows when more than this share of its demands is made beyond it.
const TOLERATED_ESCAPE: f32 = 0.005;

/// An item's figures for each period, with a margin at both ends.
#[derive(Clone)]
struct Periods {
    /// The setup cost that is shared out as prices.
    setup: Vec<f32>,
    /// The sum of the price regrets of all cells that make their units in the period.
    price_regrets: Vec<f32>,
    /// This is 1 after the item's earliest period, and 0 up to it.
    can_be_earlier: Vec<f32>,
    /// The running mean of the setup variable.
    open: Vec<f32>,
}

/// The state of the method: the prices, the routes, and their running means.
#[derive(Clone)]
pub struct Relaxation<'a> {
    pub problem: &'a Problem<'a>,
    pub network: &'a Network,
    /// One grid for each node of the network.
    pub grids: Vec<Grid>,
    /// For each node and cell: its cost on the way up the network, and its share on the way down.
    messages: Vec<Vec<f32x8>>,
    items: Vec<Periods>,
    steps: usize,
}

impl<'a> Relaxation<'a> {
    /// Returns `None` if the grids would have more than [`MOST_CELLS`].
    pub fn new(problem: &'a Problem<'a>, network: &'a Network) -> Option<Relaxation<'a>> {
        let length = problem.periods() + 2 * MARGIN;
        if network.nodes.len().max(problem.items()) * length > MOST_CELLS {
            return None;
        }
        let periods = |item: usize| Periods {
            setup: vec![problem.setup[item] as f32; length],
            price_regrets: vec![0.0; length],
            can_be_earlier: (0..length)
                .map(|place| f32::from(place > MARGIN + problem.earliest[item]))
                .collect(),
            open: vec![0.0; length],
        };
        let mut relaxation = Relaxation {
            problem,
            network,
            grids: network.nodes.iter().map(|node| Grid::new(problem, node)).collect(),
            messages: vec![Vec::new(); network.nodes.len()],
            items: (0..problem.items()).map(periods).collect(),
            steps: 0,
        };
        relaxation.widen(|grid, item| grid.first_window(problem.echelon[item])).then_some(relaxation)
    }

    /// How far the relaxation sets up an item in a period, from 0 to 1.
    pub fn open(&self, item: usize, period: usize) -> f32 {
        self.items[item].open[MARGIN + period]
    }

    /// Changes the setup cost that later steps share out.
    pub fn set_setup(&mut self, item: usize, period: usize, cost: f32) {
        self.items[item].setup[MARGIN + period] = cost;
    }

    /// Updates the routes, components first, and then the prices, parents first.
    ///
    /// The step has a weight of at least `least_weight` in the running means.
    pub fn step(&mut self, least_weight: f32) {
        self.steps += 1;
        // This rate makes the means weigh each step by about the square of its number.
        let weight = least_weight.max(3.0 / (self.steps + 2) as f32);
        let mut scratch = vec![0.0; self.problem.periods() + 2 * MARGIN];
        for item in (0..self.problem.items()).rev() {
            self.update_routes(item, weight, &mut scratch);
        }
        for item in 0..self.problem.items() {
            self.update_prices(item, weight, &mut scratch);
        }
        if self.steps.is_multiple_of(STEPS_BETWEEN_REVIEWS) {
            let most = |grid: &Grid| TOLERATED_ESCAPE * (STEPS_BETWEEN_REVIEWS * grid.width() * LANES) as f32;
            self.widen(|grid, _| grid.window + usize::from(grid.escaped > most(grid)));
            self.grids.iter_mut().for_each(|grid| grid.escaped = 0.0);
        }
    }

    fn update_routes(&mut self, item: usize, weight: f32, rate: &mut [f32]) {
        // A cell's price is its regret times its period's rate, so a period's prices add up to its setup cost.
        let periods = &self.items[item];
        for ((rate, &setup), &regrets) in rate.iter_mut().zip(&periods.setup).zip(&periods.price_regrets) {
            *rate = setup / (regrets + TINY);
        }
        for node in self.network.of(item) {
            let mut costs = std::mem::take(&mut self.messages[node]);
            self.grids[node].start_costs(&mut costs);
            self.gather(&mut costs, &self.network.nodes[node].components);
            self.grids[node].update_routes(&mut costs, rate, &self.items[item].can_be_earlier, weight);
            self.messages[node] = costs;
        }
    }

    fn update_prices(&mut self, item: usize, weight: f32, mean_share: &mut [f32]) {
        mean_share.fill(0.0);
        for node in self.network.of(item) {
            let mut shares = std::mem::take(&mut self.messages[node]);
            self.grids[node].start_shares(&mut shares);
            self.gather(&mut shares, &self.network.nodes[node].parents);
            self.grids[node].follow_routes(&mut shares, mean_share);
            self.messages[node] = shares;
        }
        // The mean of a period's shares, weighted by their prices, is the part of the setup cost that is
        // paid. At the optimum only the largest shares have a price, so it equals the setup variable.
        let Periods { price_regrets, open, .. } = &mut self.items[item];
        for ((mean, regrets), open) in mean_share.iter_mut().zip(price_regrets.iter_mut()).zip(open) {
            *mean /= std::mem::take(regrets) + TINY;
            *open += (*mean - *open) * weight;
        }
        for node in self.network.of(item) {
            self.grids[node].update_prices(&self.messages[node], mean_share, price_regrets);
        }
    }

    /// Adds the messages of the nodes at the other ends of these arcs, each times its arc's fraction.
    fn gather(&self, sums: &mut [f32x8], arcs: &[(usize, f64)]) {
        for &(node, fraction) in arcs {
            for (sum, &message) in sums.iter_mut().zip(&self.messages[node]) {
                *sum += message * fraction as f32;
            }
        }
    }

    /// Gives each node the wanted window, and no less than its parents have, unless that takes too
    /// many cells. Says whether it did.
    fn widen(&mut self, wanted: impl Fn(&Grid, usize) -> usize) -> bool {
        let mut windows: Vec<usize> = Vec::with_capacity(self.grids.len());
        for (node, grid) in self.network.nodes.iter().zip(&self.grids) {
            let above = node.parents.iter().map(|&(parent, _)| windows[parent]);
            windows.push(above.fold(wanted(grid, node.item), usize::max));
        }
        let cells = |(grid, window): (&Grid, &usize)| (window + 1) * grid.width() * LANES;
        if self.grids.iter().zip(&windows).map(cells).sum::<usize>() > MOST_CELLS {
            return false;
        }
        for ((grid, messages), window) in self.grids.iter_mut().zip(&mut self.messages).zip(windows) {
            grid.widen(window);
            messages.resize((window + 1) * grid.width(), f32x8::ZERO);
        }
        true
    }
}

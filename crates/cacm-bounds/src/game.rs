//! The linear relaxation, solved as a game.
//!
//! A pricer shares out the setup cost of each item and period among the demands that could use that
//! lot. A planner then routes each demand through the [network](crate::network) at the least cost
//! in prices and stock. Any prices give a [bound](crate::bound), and the best give the value of the
//! relaxation. Both sides play regret matching+ (Tammelin's CFR+), which has no step size and so
//! treats cheap and dear items alike.

use crate::lanes::{LANES, Lanes};
use crate::network::Network;
use crate::problem::Problem;
use crate::table::{MARGIN, TINY, Table};

/// The most cells of a game, each of 24 bytes.
pub const MOST_CELLS: usize = 8_000_000;

/// Windows are reviewed after this many steps.
const REVIEW: usize = 10;

/// A window grows when more than this share of its demands leaves it.
const ESCAPE: f32 = 0.005;

/// An item's figures for each period, with margins.
#[derive(Clone)]
struct Periods {
    /// The setup cost that the pricer shares out.
    setup: Vec<f32>,
    bids: Vec<f32>,
    /// 1 after the item's earliest period.
    free: Vec<f32>,
    /// The running mean of the setup variable.
    open: Vec<f32>,
}

#[derive(Clone)]
pub struct Game<'a> {
    pub problem: &'a Problem<'a>,
    pub network: &'a Network,
    pub tables: Vec<Table>,
    /// For each node and cell: costs on the way up the network, shares on the way down.
    messages: Vec<Vec<Lanes>>,
    items: Vec<Periods>,
    steps: usize,
}

impl<'a> Game<'a> {
    /// `None` if the game would have more than [`MOST_CELLS`].
    pub fn new(problem: &'a Problem<'a>, network: &'a Network) -> Option<Game<'a>> {
        let length = problem.periods() + 2 * MARGIN;
        if network.nodes.len().max(problem.items()) * length > MOST_CELLS {
            return None;
        }
        let periods = |item: usize| Periods {
            setup: vec![problem.setup[item] as f32; length],
            bids: vec![0.0; length],
            free: (0..length).map(|place| f32::from(place > MARGIN + problem.earliest[item])).collect(),
            open: vec![0.0; length],
        };
        let mut game = Game {
            problem,
            network,
            tables: network.nodes.iter().map(|node| Table::new(problem, node)).collect(),
            messages: vec![Vec::new(); network.nodes.len()],
            items: (0..problem.items()).map(periods).collect(),
            steps: 0,
        };
        game.widen(|table, item| table.first_window(problem.echelon[item])).then_some(game)
    }

    /// How far the relaxation sets up an item in a period, from 0 to 1.
    pub fn open(&self, item: usize, period: usize) -> f32 {
        self.items[item].open[MARGIN + period]
    }

    /// Plays on with another setup cost.
    pub fn set_setup(&mut self, item: usize, period: usize, cost: f32) {
        self.items[item].setup[MARGIN + period] = cost;
    }

    /// One move of each side. The means forget the past at least at the given rate.
    pub fn step(&mut self, forget: f32) {
        self.steps += 1;
        // Weighs a step by the square of its number.
        let weight = forget.max(3.0 / (self.steps + 2) as f32);
        let mut scratch = vec![0.0; self.problem.periods() + 2 * MARGIN];
        for item in (0..self.problem.items()).rev() {
            self.plan(item, weight, &mut scratch);
        }
        for item in 0..self.problem.items() {
            self.price(item, weight, &mut scratch);
        }
        if self.steps.is_multiple_of(REVIEW) {
            let most = |table: &Table| ESCAPE * (REVIEW * table.width() * LANES) as f32;
            self.widen(|table, _| table.window + usize::from(table.escaped > most(table)));
            self.tables.iter_mut().for_each(|table| table.escaped = 0.0);
        }
    }

    fn plan(&mut self, item: usize, weight: f32, rate: &mut [f32]) {
        let periods = &self.items[item];
        for ((rate, &setup), &bids) in rate.iter_mut().zip(&periods.setup).zip(&periods.bids) {
            *rate = setup / (bids + TINY);
        }
        for node in self.network.of(item) {
            let mut costs = std::mem::take(&mut self.messages[node]);
            self.tables[node].start_costs(&mut costs);
            self.gather(&mut costs, &self.network.nodes[node].components);
            self.tables[node].plan(&mut costs, rate, &self.items[item].free, weight);
            self.messages[node] = costs;
        }
    }

    fn price(&mut self, item: usize, weight: f32, mean: &mut [f32]) {
        mean.fill(0.0);
        for node in self.network.of(item) {
            let mut shares = std::mem::take(&mut self.messages[node]);
            self.tables[node].start_shares(&mut shares);
            self.gather(&mut shares, &self.network.nodes[node].parents);
            self.tables[node].make(&mut shares, mean);
            self.messages[node] = shares;
        }
        let periods = &mut self.items[item];
        for ((mean, bids), open) in mean.iter_mut().zip(&mut periods.bids).zip(&mut periods.open) {
            *mean /= std::mem::take(bids) + TINY;
            *open += (*mean - *open) * weight;
        }
        for node in self.network.of(item) {
            self.tables[node].bid(&self.messages[node], mean, &mut periods.bids);
        }
    }

    fn gather(&self, sums: &mut [Lanes], arcs: &[(usize, f64)]) {
        for &(node, fraction) in arcs {
            for (sum, &message) in sums.iter_mut().zip(&self.messages[node]) {
                *sum += message * Lanes::all(fraction as f32);
            }
        }
    }

    /// Gives each node the wanted window, and no less than its parents have, unless that takes too
    /// many cells. Says whether it did.
    fn widen(&mut self, wanted: impl Fn(&Table, usize) -> usize) -> bool {
        let mut windows: Vec<usize> = Vec::with_capacity(self.tables.len());
        for (node, table) in self.network.nodes.iter().zip(&self.tables) {
            let above = node.parents.iter().map(|&(parent, _)| windows[parent]);
            windows.push(above.fold(wanted(table, node.item), usize::max));
        }
        let cells = |(table, window): (&Table, &usize)| (window + 1) * table.width() * LANES;
        if self.tables.iter().zip(&windows).map(cells).sum::<usize>() > MOST_CELLS {
            return false;
        }
        for ((table, messages), window) in self.tables.iter_mut().zip(&mut self.messages).zip(windows) {
            table.widen(window);
            messages.resize((window + 1) * table.width(), Lanes::ZERO);
        }
        true
    }
}

//! One node's part of the [game](crate::game).
//!
//! A cell is a demand of the node's source and a lag: the number of periods by which its units are
//! made ahead of lot-for-lot. A row holds one lag, eight demands to a chunk. The first `window` rows
//! have prices. One more row stands for all longer lags, free of charge, which only relaxes.

use std::array::from_fn;
use std::ops::Range;

use crate::lanes::{LANES, Lanes};
use crate::network::Node;
use crate::problem::Problem;

const FIRST_WINDOW: usize = 3;

/// Keeps a division of regrets defined where all are zero.
pub const TINY: f32 = 1e-12;

/// A figure for each period has this many spare places at both ends, for chunks that stick out.
pub const MARGIN: usize = LANES;

#[derive(Clone, Copy, Default)]
struct Chunk {
    /// The planner's regrets for making the units at this lag, and for making them earlier.
    now: Lanes,
    earlier: Lanes,
    /// Of the units that are needed by this lag, the part that the planner makes earlier.
    passed_on: Lanes,
    /// The pricer's regret. The cells of an item and period share its setup cost in this proportion.
    bid: Lanes,
    mean_price: Lanes,
}

#[derive(Clone)]
pub struct Table {
    /// The first period in which the source has demand.
    pub first: usize,
    /// The longest lag of that demand. Each later demand can lag one period more.
    pub slack: usize,
    pub window: usize,
    /// Where lot-for-lot makes the first demand, counted with the margin.
    origin: usize,
    /// What one period of lag costs each demand.
    holding: Vec<Lanes>,
    /// At a source, 1 for each period with demand.
    wanted: Vec<Lanes>,
    chunks: Vec<Chunk>,
    /// The shares that have left the window since this was last reset.
    pub escaped: f32,
}

impl Table {
    /// A table without rows.
    pub fn new(problem: &Problem, node: &Node) -> Table {
        let demand = problem.structure.demand(node.source);
        let first = demand.iter().take_while(|&&demand| demand == 0).count();
        let row = |figure: &dyn Fn(f64) -> f64| {
            let lanes =
                |chunk: &[i64]| from_fn(|lane| chunk.get(lane).map_or(0.0, |&d| figure(d as f64) as f32));
            demand[first..].chunks(LANES).map(lanes).map(Lanes).collect()
        };
        Table {
            first,
            slack: first - node.offset - problem.earliest[node.item],
            window: 0,
            origin: MARGIN + first - node.offset,
            holding: row(&|demand| demand * node.usage * problem.echelon[node.item]),
            wanted: row(&|demand| f64::from(demand > 0.0 && node.parents.is_empty())),
            chunks: Vec::new(),
            escaped: 0.0,
        }
    }

    /// The window to start with. The free row is priced at its shortest lag, so an item that gains
    /// from longer ones needs them all.
    pub fn first_window(&self, echelon: f64) -> usize {
        if echelon < 0.0 { self.slack + self.width() * LANES } else { FIRST_WINDOW }
    }

    /// The chunks in a row.
    pub fn width(&self) -> usize {
        self.holding.len()
    }

    pub fn widen(&mut self, window: usize) {
        self.window = window;
        self.chunks.resize(window * self.width(), Chunk::default());
    }

    /// The mean price of a cell, where demands count from the first.
    pub fn mean_price(&self, lag: usize, demand: usize) -> f32 {
        self.chunks[lag * self.width() + demand / LANES].mean_price.0[demand % LANES]
    }

    /// Starts `costs` with the node's own holding costs.
    pub fn start_costs(&self, costs: &mut [Lanes]) {
        for (lag, row) in costs.chunks_exact_mut(self.width()).enumerate() {
            for (cost, &holding) in row.iter_mut().zip(&self.holding) {
                *cost = holding * Lanes::all(lag as f32);
            }
        }
    }

    /// Starts `shares` with the demand from outside.
    pub fn start_shares(&self, shares: &mut [Lanes]) {
        shares.fill(Lanes::ZERO);
        shares[..self.width()].copy_from_slice(&self.wanted);
    }

    /// The planner's move. Turns the cost of making the units at each lag into that of needing them
    /// there. A bid times `rate` is a price, and `free` is 0 where nothing can be made earlier.
    pub fn plan(&mut self, costs: &mut [Lanes], rate: &[f32], free: &[f32], weight: f32) {
        for lag in (0..self.window).rev() {
            let (cells, periods) = self.row(lag);
            let (costs, next) = costs[cells.start..].split_at_mut(self.width());
            let by_period = Lanes::each(&rate[periods.clone()]).zip(Lanes::each(&free[periods]));
            for (((chunk, cost), &earlier), (rate, free)) in
                self.chunks[cells].iter_mut().zip(costs).zip(&*next).zip(by_period)
            {
                let price = chunk.bid * rate;
                chunk.mean_price += (price - chunk.mean_price) * Lanes::all(weight);
                let now = *cost + price;
                let extra = earlier - now;
                let regret = chunk.passed_on * extra;
                chunk.now = (chunk.now + regret).positive();
                chunk.earlier = (chunk.earlier + regret - extra).positive();
                chunk.passed_on = free * chunk.earlier / (chunk.now + chunk.earlier + Lanes::all(TINY));
                *cost = now + chunk.passed_on * extra;
            }
        }
    }

    /// Turns the share that is needed at each lag into the share that is made there, and adds each
    /// share times its bid to its period in `takings`.
    pub fn make(&mut self, shares: &mut [Lanes], takings: &mut [f32]) {
        let mut escaped = Lanes::ZERO;
        for lag in 0..self.window {
            let (cells, periods) = self.row(lag);
            let (shares, next) = shares[cells.start..].split_at_mut(self.width());
            escaped = Lanes::ZERO;
            for (((chunk, share), next), takings) in
                self.chunks[cells].iter().zip(shares).zip(next).zip(takings[periods].as_chunks_mut().0)
            {
                let passed_on = *share * chunk.passed_on;
                *share = *share - passed_on;
                *next += passed_on;
                escaped += passed_on;
                (*share * chunk.bid).add_to(takings);
            }
        }
        self.escaped += escaped.sum();
    }

    /// The pricer's move: a bid rises where its share is above the period's `mean`. Adds up the `bids`.
    pub fn bid(&mut self, shares: &[Lanes], mean: &[f32], bids: &mut [f32]) {
        for lag in 0..self.window {
            let (cells, periods) = self.row(lag);
            let by_period = Lanes::each(&mean[periods.clone()]).zip(bids[periods].as_chunks_mut().0);
            for ((chunk, &share), (mean, bids)) in
                self.chunks[cells.clone()].iter_mut().zip(&shares[cells]).zip(by_period)
            {
                chunk.bid = (chunk.bid + share - mean).positive();
                chunk.bid.add_to(bids);
            }
        }
    }

    /// The chunks of a row that hold a possible cell, and the periods in which those make their units.
    #[inline]
    fn row(&self, lag: usize) -> (Range<usize>, Range<usize>) {
        let width = self.width();
        let skipped = lag.saturating_sub(self.slack) / LANES;
        if skipped >= width {
            return (0..0, 0..0);
        }
        let periods = self.origin + skipped * LANES - lag..self.origin + width * LANES - lag;
        (lag * width + skipped..(lag + 1) * width, periods)
    }
}

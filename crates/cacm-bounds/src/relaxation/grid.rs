//! The prices and routes of one node of the network.
//!
//! A node's grid has a column for each demand of its source and a row for each lag. The lag is the
//! number of periods by which units are made ahead of lot-for-lot. If lot-for-lot makes the units
//! for three demands in periods 2, 3 and 4, and the item's earliest period is 1, the cells stand
//! for these periods:
//!
//! ```text
//! lag 0:  2  3  4
//! lag 1:  1  2  3
//! lag 2:     1  2
//! ```
//!
//! So the cells that share one setup lie on a diagonal, and a row is a run of periods, which vector
//! instructions work through eight cells at a time.
//!
//! Long lags are seldom used, so only the first rows, called the window, have prices. One more row
//! stands for all longer lags, free of charge. That can only lower the bound, so it stays valid.

use std::array::from_fn;
use std::ops::Range;

use wide::f32x8;

use crate::network::Node;
use crate::problem::Problem;

/// The cells in a chunk.
pub const LANES: usize = 8;

/// A list with a figure for each period has this many spare places at both ends, for chunks that
/// reach past the first or the last period.
pub const MARGIN: usize = LANES;

/// This is added to a sum of regrets before it divides, since all of them may be zero.
pub const TINY: f32 = 1e-12;

const FIRST_WINDOW: usize = 3;

/// Eight neighbouring cells of a row.
#[derive(Clone, Copy, Default)]
struct Chunk {
    /// The regret for making the units at this lag.
    now_regret: f32x8,
    /// The regret for making them earlier.
    earlier_regret: f32x8,
    /// Of the units that are needed by this lag, the part that is made earlier.
    passed_on: f32x8,
    /// The cells of an item and period share its setup cost in proportion to this regret.
    price_regret: f32x8,
    mean_price: f32x8,
}

#[derive(Clone)]
pub struct Grid {
    /// The first period in which the source has demand. It is the first column.
    pub first: usize,
    /// The longest lag of that demand. Each later demand can lag one period more.
    pub slack: usize,
    /// The number of rows that have prices.
    pub window: usize,
    /// The period in which lot-for-lot makes the first demand, plus the margin.
    origin: usize,
    /// What one period of lag costs each demand.
    holding: Vec<f32x8>,
    /// At a source this is 1 for each period with demand, and elsewhere it is 0.
    outside_demand: Vec<f32x8>,
    chunks: Vec<Chunk>,
    /// The sum of the shares that were made beyond the window since this was last reset.
    pub escaped: f32,
}

impl Grid {
    /// A grid without rows.
    pub fn new(problem: &Problem, node: &Node) -> Grid {
        let demand = problem.structure.demand(node.source);
        let first = demand.iter().take_while(|&&demand| demand == 0).count();
        let row = |figure: &dyn Fn(f64) -> f64| {
            let lanes =
                |chunk: &[i64]| from_fn(|lane| chunk.get(lane).map_or(0.0, |&d| figure(d as f64) as f32));
            demand[first..].chunks(LANES).map(lanes).map(f32x8::from_array).collect()
        };
        Grid {
            first,
            slack: first - node.offset - problem.earliest[node.item],
            window: 0,
            origin: MARGIN + first - node.offset,
            holding: row(&|demand| demand * node.usage * problem.echelon[node.item]),
            outside_demand: row(&|demand| f64::from(demand > 0.0 && node.parents.is_empty())),
            chunks: Vec::new(),
            escaped: 0.0,
        }
    }

    /// The window to start with. The row beyond the window is charged the holding cost of its
    /// shortest lag. With a negative echelon cost longer lags are cheaper, so each needs its own row.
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
        self.chunks[lag * self.width() + demand / LANES].mean_price.to_array()[demand % LANES]
    }

    /// Starts `costs` with the node's own holding costs.
    pub fn start_costs(&self, costs: &mut [f32x8]) {
        for (lag, row) in costs.chunks_exact_mut(self.width()).enumerate() {
            for (cost, &holding) in row.iter_mut().zip(&self.holding) {
                *cost = holding * lag as f32;
            }
        }
    }

    /// Starts `shares` with the demand from outside.
    pub fn start_shares(&self, shares: &mut [f32x8]) {
        shares.fill(f32x8::ZERO);
        shares[..self.width()].copy_from_slice(&self.outside_demand);
    }

    /// The primal step, in which each cell weighs making its units now against making them earlier.
    ///
    /// `costs` comes with what it costs to make the units at each lag, without the price. It leaves
    /// with what it costs to have them by that lag, under the new routes.
    pub fn update_routes(&mut self, costs: &mut [f32x8], rate: &[f32], can_be_earlier: &[f32], weight: f32) {
        for lag in (0..self.window).rev() {
            let (cells, periods) = self.row(lag);
            let (costs, next) = costs[cells.start..].split_at_mut(self.width());
            let by_period = vectors(&rate[periods.clone()]).zip(vectors(&can_be_earlier[periods]));
            for (((chunk, cost), &earlier), (rate, can_be_earlier)) in
                self.chunks[cells].iter_mut().zip(costs).zip(&*next).zip(by_period)
            {
                let price = chunk.price_regret * rate;
                chunk.mean_price += (price - chunk.mean_price) * weight;
                let now = *cost + price;
                let extra = earlier - now;
                // The mix in use costs this much more than making all units now.
                let regret = chunk.passed_on * extra;
                chunk.now_regret = positive(chunk.now_regret + regret);
                chunk.earlier_regret = positive(chunk.earlier_regret + regret - extra);
                chunk.passed_on =
                    can_be_earlier * chunk.earlier_regret / (chunk.now_regret + chunk.earlier_regret + TINY);
                *cost = now + chunk.passed_on * extra;
            }
        }
    }

    /// Turns the share that is needed by each lag into the share that is made there. Each share
    /// times its price regret is added to its period in `weighted_shares`.
    pub fn follow_routes(&mut self, shares: &mut [f32x8], weighted_shares: &mut [f32]) {
        let mut escaped = f32x8::ZERO;
        for lag in 0..self.window {
            let (cells, periods) = self.row(lag);
            let (shares, next) = shares[cells.start..].split_at_mut(self.width());
            let sums = weighted_shares[periods].as_chunks_mut().0;
            // Only what the last row passes on leaves the window.
            escaped = f32x8::ZERO;
            for (((chunk, share), next), sums) in self.chunks[cells].iter().zip(shares).zip(next).zip(sums) {
                let passed_on = *share * chunk.passed_on;
                *share -= passed_on;
                *next += passed_on;
                escaped += passed_on;
                add_to(sums, *share * chunk.price_regret);
            }
        }
        // The order of `reduce_add` depends on the CPU, and the result must not.
        self.escaped += escaped.to_array().iter().sum::<f32>();
    }

    /// The dual step, in which a cell's price rises if its share is above its period's mean.
    /// The new regrets are added to their periods in `price_regrets`.
    pub fn update_prices(&mut self, shares: &[f32x8], mean_share: &[f32], price_regrets: &mut [f32]) {
        for lag in 0..self.window {
            let (cells, periods) = self.row(lag);
            let by_period =
                vectors(&mean_share[periods.clone()]).zip(price_regrets[periods].as_chunks_mut().0);
            for ((chunk, &share), (mean, sums)) in
                self.chunks[cells.clone()].iter_mut().zip(&shares[cells]).zip(by_period)
            {
                chunk.price_regret = positive(chunk.price_regret + share - mean);
                add_to(sums, chunk.price_regret);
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

/// The values, eight at a time.
fn vectors(values: &[f32]) -> impl Iterator<Item = f32x8> {
    values.as_chunks().0.iter().map(|&chunk| f32x8::from_array(chunk))
}

fn add_to(sums: &mut [f32; LANES], terms: f32x8) {
    *sums = (terms + f32x8::from_array(*sums)).to_array();
}

/// Each number, or 0 if it is negative.
fn positive(values: f32x8) -> f32x8 {
    values.fast_max(f32x8::ZERO)
}

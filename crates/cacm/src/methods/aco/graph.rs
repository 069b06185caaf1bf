//! One item's search graph: a node for each period and one for the end, and an edge for each lot.
//!
//! The pheromone on the edges that leave a node sums to 1. It is kept as deposits on a few edges,
//! and a rest that is spread over all of them so that every path is equally likely. So the
//! n(n + 1)/2 edges take little memory, and an ant that keeps to the agreed path costs one draw.

use dmlulsp::Rng;

/// A deposit that has evaporated to this share of the floor is removed.
const TRACE: f64 = 0.1;

#[derive(Clone)]
pub(super) struct Graph {
    nodes: Vec<Node>,
    /// The nodes of the agreed path in their order, and then the end.
    stops: Vec<Stop>,
    /// The least pheromone that stays spread at a node.
    floor: f64,
    /// Whether the agreed path has changed since `stops` was listed.
    rerouted: bool,
}

/// A node of the agreed path, with all that an ant needs to know to pass it.
#[derive(Clone, Copy)]
struct Stop {
    period: u32,
    /// Whether reinforcing the node again would change nothing.
    settled: bool,
    /// The node's [`Node::stray`].
    stray: f64,
    /// The probability that an ant takes the favourite edge here and at every stop before.
    loyalty: f64,
}

#[derive(Clone)]
struct Node {
    on_path: bool,
    /// Where the agreed path last went from here. Its deposit is what `stray` leaves of 1.
    favourite: usize,
    /// The other deposits, each with its edge's end.
    deposits: Vec<(usize, f64)>,
    spread: f64,
    /// The sum of `deposits` and `spread`.
    stray: f64,
}

impl Graph {
    /// All paths are equally likely, and the agreed one visits every node.
    pub(super) fn balanced(periods: usize, floor: f64) -> Graph {
        let node = |period| Node {
            on_path: true,
            favourite: period + 1,
            deposits: Vec::new(),
            spread: 1.0,
            stray: 1.0,
        };
        let nodes = (0..periods).map(node).collect();
        let mut graph = Graph { nodes, stops: Vec::new(), floor, rerouted: false };
        graph.list_stops();
        graph
    }

    /// The probability that an ant takes the favourite edge at every node of the agreed path.
    pub(super) fn loyalty(&self) -> f64 {
        self.stops[self.stops.len() - 2].loyalty
    }

    /// Walks an ant whose first draw was not below the [`loyalty`](Self::loyalty), and names each
    /// period that only one of its path and the agreed path visits.
    #[inline(always)]
    pub(super) fn stray(&self, draw: f64, rng: &mut Rng, mut differs: impl FnMut(usize)) {
        // That draw also says where the ant first passes over the favourite deposit.
        let (stops, end) = (&self.stops[..], self.stops.len() - 1);
        let first = stops.iter().take_while(|stop| draw < stop.loyalty).count();
        let (mut at, mut draw) = (stops[first].period as usize, rng.unit() * stops[first].stray);
        // The agreed path's first stop after `at`.
        let mut next = first + 1;
        loop {
            // A settled stop has no other deposit, so its node need not be fetched from memory.
            let last = &stops[next - 1];
            at = if last.period as usize == at && last.settled && draw < last.stray {
                self.follow_spread(at, rng)
            } else {
                self.follow(at, draw, rng)
            };
            while (stops[next].period as usize) < at {
                differs(stops[next].period as usize);
                next += 1;
            }
            if stops[next].period as usize != at {
                differs(at);
                draw = rng.unit();
                continue;
            }
            // The ant is back on the path, and keeps to it until it strays again.
            loop {
                if next == end {
                    return;
                }
                (at, draw) = (stops[next].period as usize, rng.unit());
                next += 1;
                if draw < stops[next - 1].stray {
                    break;
                }
            }
        }
    }

    /// The end of the edge that a draw from 0 to 1 picks at a node.
    #[inline(always)]
    fn follow(&self, at: usize, mut draw: f64, rng: &mut Rng) -> usize {
        let node = &self.nodes[at];
        if draw >= node.stray {
            return node.favourite;
        }
        for &(end, deposit) in &node.deposits {
            draw -= deposit;
            if draw < 0.0 {
                return end;
            }
        }
        self.follow_spread(at, rng)
    }

    /// Half of all paths from a node visit the next one, a quarter skip only that one, and so on.
    #[inline(always)]
    fn follow_spread(&self, at: usize, rng: &mut Rng) -> usize {
        (at + 1 + rng.bits().trailing_zeros() as usize).min(self.nodes.len())
    }

    /// Adds a period to the agreed path, or takes it off. [`reinforce`](Self::reinforce) must follow.
    pub(super) fn flip(&mut self, period: usize) {
        self.nodes[period].on_path ^= true;
        self.rerouted = true;
    }

    /// At each node of the agreed path, moves a share `rho` of the pheromone to the path's edge.
    /// Returns whether doing so again would change nothing.
    #[inline]
    pub(super) fn reinforce(&mut self, rho: f64) -> bool {
        if std::mem::take(&mut self.rerouted) {
            self.list_stops();
        }
        let (mut loyalty, mut settled) = (1.0, true);
        for index in 0..self.stops.len() - 1 {
            let end = self.stops[index + 1].period as usize;
            let stop = &mut self.stops[index];
            if !stop.settled {
                let node = &mut self.nodes[stop.period as usize];
                node.reinforce(end, rho, self.floor);
                (stop.stray, stop.settled) =
                    (node.stray, node.deposits.is_empty() && node.spread == self.floor);
                settled &= stop.settled;
            }
            loyalty *= 1.0 - stop.stray;
            stop.loyalty = loyalty;
        }
        settled
    }

    fn list_stops(&mut self) {
        let periods = 0..=self.nodes.len();
        let on_path = periods.filter(|&period| self.nodes.get(period).is_none_or(|node| node.on_path));
        self.stops.clear();
        self.stops.extend(on_path.map(|at| Stop {
            period: at as u32,
            settled: false,
            stray: 1.0,
            loyalty: 0.0,
        }));
    }
}

impl Node {
    fn reinforce(&mut self, end: usize, rho: f64, floor: f64) {
        if end != self.favourite {
            self.deposits.retain(|deposit| deposit.0 != end);
            self.deposits.push((self.favourite, 1.0 - self.stray));
            self.favourite = end;
        }
        self.spread = (self.spread * (1.0 - rho)).max(floor);
        self.deposits.retain_mut(|(_, deposit)| {
            *deposit *= 1.0 - rho;
            *deposit > TRACE * floor
        });
        self.stray = self.deposits.iter().fold(self.spread, |sum, deposit| sum + deposit.1).min(1.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const WALKS: usize = 80_000;

    /// The share of the ants on each of the 8 paths through 4 periods; bit `t − 1` is a visit to `t`.
    fn shares(graph: &Graph) -> [f64; 8] {
        let agreed = (1..4).map(|period| usize::from(graph.nodes[period].on_path) << (period - 1)).sum();
        let (mut shares, mut rng) = ([0.0; 8], Rng::new(1));
        for _ in 0..WALKS {
            let mut path: usize = agreed;
            let draw = rng.unit();
            if draw >= graph.loyalty() {
                graph.stray(draw, &mut rng, |period| path ^= 1 << (period - 1));
            }
            shares[path] += 1.0 / WALKS as f64;
        }
        shares
    }

    #[test]
    fn at_first_all_paths_are_equally_likely() {
        let shares = shares(&Graph::balanced(4, 0.01));
        assert!(shares.iter().all(|share| (share - 0.125).abs() < 0.005), "{shares:?}");
    }

    #[test]
    fn ants_walk_as_on_a_table_of_all_edges() {
        let edges = |path: usize| {
            let stops: Vec<usize> = (0..=4).filter(|&at| (0b10001 | path << 1) >> at & 1 == 1).collect();
            stops.windows(2).map(|pair| (pair[0], pair[1])).collect::<Vec<_>>()
        };
        let mut table = [
            [0.0, 0.5, 0.25, 0.125, 0.125],
            [0.0, 0.0, 0.5, 0.25, 0.25],
            [0.0, 0.0, 0.0, 0.5, 0.5],
            [0.0, 0.0, 0.0, 0.0, 1.0],
        ];
        let (mut graph, mut agreed) = (Graph::balanced(4, 1e-6), 0b111);
        for winner in [0b010, 0b010, 0b101, 0b000, 0b011, 0b010] {
            (1..4).filter(|period| (agreed ^ winner) >> (period - 1) & 1 == 1).for_each(|t| graph.flip(t));
            graph.reinforce(0.3);
            agreed = winner;
            for (from, to) in edges(winner) {
                table[from] = table[from].map(|pheromone| 0.7 * pheromone);
                table[from][to] += 0.3;
            }
            for (path, share) in shares(&graph).into_iter().enumerate() {
                let expected: f64 = edges(path).iter().map(|&(from, to)| table[from][to]).product();
                assert!((share - expected).abs() < 0.007, "path {path:03b}: {share}, not {expected}");
            }
        }
    }

    #[test]
    fn the_floor_keeps_other_paths_open() {
        let mut graph = Graph::balanced(4, 0.2);
        (1..4).for_each(|period| graph.flip(period));
        assert!((0..50).any(|_| graph.reinforce(0.5)), "it never settles");
        assert!((shares(&graph)[0] - (0.8 + 0.2 / 8.0)).abs() < 0.005);
    }
}

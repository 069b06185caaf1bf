//! Lower bounds that hold however good or bad the search for them was.

use dmlulsp::{Cost, Plan};

use crate::deadline::Deadline;
use crate::game::Game;
use crate::problem::Problem;
use crate::wagner_whitin::cheapest_lots;

/// Rounding errors in doubles stay far below this part of the figures that are added up.
const ROUNDING: f64 = 1e-9;

/// The bound of the game's mean prices, worked out afresh in double precision.
///
/// The prices of an item and period are scaled to add up to its setup cost, so no plan pays more in
/// prices than in setups. The cheapest routes at those prices thus cost no more than the best plan.
pub fn from_prices(game: &Game) -> Cost {
    let Game { problem, network, tables, .. } = game;
    // For each node, lag and demand: the least cost of having the units by then.
    let mut costs: Vec<Vec<f64>> = vec![Vec::new(); tables.len()];
    let (mut bound, mut gains) = (0.0, 0.0);
    for item in (0..problem.items()).rev() {
        let rates = rates(game, item);
        for index in network.of(item) {
            let (node, table) = (&network.nodes[index], &tables[index]);
            let demands = &problem.structure.demand(node.source)[table.first..];
            let mut own = vec![0.0; (table.window + 1) * demands.len()];
            for &(component, fraction) in &node.components {
                own.iter_mut().zip(&costs[component]).for_each(|(cost, below)| *cost += fraction * below);
            }
            for (demand, &units) in demands.iter().enumerate() {
                let holding = units as f64 * node.usage * problem.echelon[item];
                let longest = table.slack + demand;
                let mut least = f64::INFINITY;
                for lag in (0..=longest.min(table.window)).rev() {
                    let cost = &mut own[lag * demands.len() + demand];
                    *cost += holding * lag as f64;
                    if lag < table.window {
                        *cost += f64::from(table.mean_price(lag, demand)) * rates[longest - lag];
                    }
                    least = least.min(*cost);
                    *cost = least;
                }
                gains += (-holding).max(0.0) * longest as f64;
                if node.parents.is_empty() && units > 0 {
                    bound += least;
                }
            }
            costs[index] = own;
        }
    }
    whole(bound - ROUNDING * (bound.abs() + 2.0 * gains))
}

/// From the item's earliest period on: the factor that makes its prices add up to its setup cost.
fn rates(game: &Game, item: usize) -> Vec<f64> {
    let mut sums = vec![0.0; game.problem.periods()];
    for table in &game.tables[game.network.of(item)] {
        for demand in 0..game.problem.periods() - table.first {
            let longest = table.slack + demand;
            for lag in 0..table.window.min(longest + 1) {
                sums[longest - lag] += f64::from(table.mean_price(lag, demand));
            }
        }
    }
    sums.into_iter().map(|sum| if sum > 0.0 { game.problem.setup[item] / sum } else { 0.0 }).collect()
}

/// The bound of planning each item alone, at its echelon cost. If one of those is negative, or the
/// time is up, an item counts only the one setup that it cannot avoid.
pub fn from_single_items(problem: &Problem, lot_for_lot: &Plan, deadline: Deadline) -> Cost {
    let separable = problem.echelon.iter().all(|&cost| cost >= 0.0);
    let free = vec![0.0; problem.periods()];
    let alone = |item: usize| match lot_for_lot.lots(item) {
        demand if demand.iter().all(|&units| units == 0) => 0.0,
        _ if !separable || deadline.has_passed() => problem.setup[item],
        demand => cheapest_lots(demand, problem.setup[item], problem.echelon[item], &free).1,
    };
    whole((0..problem.items()).map(alone).sum::<f64>() * (1.0 - ROUNDING))
}

/// Costs are whole numbers of the instance's unit and never negative, so a bound may rise to the next.
pub fn whole(bound: f64) -> Cost {
    Cost::from_units(bound.max(0.0).ceil() as i64)
}

//! Lower bounds on the cost of every plan.
//!
//! The main one is a dual bound. Share out the setup cost of each item and period, as prices, among
//! the demands that could use that lot. Then let each demand choose, alone, the lots that cost it
//! the least in prices and stock. A real plan pays the whole setup cost of each lot that it makes,
//! which is at least what the lot's users pay in prices. So for any prices,
//!
//! ```text
//! the sum over all demands of their cheapest choice  ≤  the cost of the best plan.
//! ```
//!
//! Take one item with a setup cost of 10, a holding cost of 1, and demands of 4 and 6 in two periods.
//! Only the second demand can use the second lot, so its price there is 10. Both can use the first lot:
//!
//! | prices of the first lot | first demand pays | second demand pays | bound |
//! |---|---|---|---|
//! | 5 and 5 | 5 | min(5 + 6 for stock, 10) = 10 | 15 |
//! | 10 and 0 | 10 | min(0 + 6 for stock, 10) = 6 | 16 |
//!
//! One lot of 10 units costs 16, so the second row proves it optimal. Poor prices give a weak bound,
//! but never a wrong one. That is why the [relaxation](crate::relaxation), which only proposes
//! prices, may work in single precision and stop at any time.

use dmlulsp::{Cost, Plan};

use crate::deadline::Deadline;
use crate::problem::Problem;
use crate::relaxation::Relaxation;
use crate::wagner_whitin::cheapest_lots;

/// Rounding errors in doubles stay far below this part of the figures that are added up.
const ROUNDING: f64 = 1e-9;

/// The dual bound at the relaxation's mean prices, worked out afresh in double precision.
///
/// For one demand, let `have(node, lag)` be the least cost of having the node's units ready `lag`
/// periods ahead of lot-for-lot. They are made either then or earlier:
///
/// ```text
/// have(node, lag) = min(holding · lag + price(lag) + Σ fraction · have(component, lag),
///                       have(node, lag + 1))
/// ```
///
/// The bound is the sum of `have(source, 0)` over all demands.
pub fn from_prices(relaxation: &Relaxation) -> Cost {
    let Relaxation { problem, network, grids, .. } = relaxation;
    // This holds `have` for each node, lag and demand.
    let mut costs: Vec<Vec<f64>> = vec![Vec::new(); grids.len()];
    let (mut bound, mut gains) = (0.0, 0.0);
    for item in (0..problem.items()).rev() {
        let rates = rates(relaxation, item);
        for index in network.of(item) {
            let (node, grid) = (&network.nodes[index], &grids[index]);
            let demands = &problem.structure.demand(node.source)[grid.first..];
            let mut own = vec![0.0; (grid.window + 1) * demands.len()];
            for &(component, fraction) in &node.components {
                own.iter_mut().zip(&costs[component]).for_each(|(cost, below)| *cost += fraction * below);
            }
            for (demand, &units) in demands.iter().enumerate() {
                let holding = units as f64 * node.usage * problem.echelon[item];
                let longest = grid.slack + demand;
                let mut least = f64::INFINITY;
                for lag in (0..=longest.min(grid.window)).rev() {
                    let cost = &mut own[lag * demands.len() + demand];
                    *cost += holding * lag as f64;
                    if lag < grid.window {
                        *cost += f64::from(grid.mean_price(lag, demand)) * rates[longest - lag];
                    }
                    least = least.min(*cost);
                    *cost = least;
                }
                // Negative terms cancel in the bound, but their rounding errors do not.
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

/// For each period from the item's earliest on, the factor that makes its prices add up to its setup cost.
fn rates(relaxation: &Relaxation, item: usize) -> Vec<f64> {
    let mut sums = vec![0.0; relaxation.problem.periods()];
    for grid in &relaxation.grids[relaxation.network.of(item)] {
        for demand in 0..relaxation.problem.periods() - grid.first {
            let longest = grid.slack + demand;
            for lag in 0..grid.window.min(longest + 1) {
                sums[longest - lag] += f64::from(grid.mean_price(lag, demand));
            }
        }
    }
    sums.into_iter().map(|sum| if sum > 0.0 { relaxation.problem.setup[item] / sum } else { 0.0 }).collect()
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

#[cfg(test)]
mod tests {
    use dmlulsp::Builder;

    use super::*;
    use crate::network::Network;

    #[test]
    fn the_prices_of_the_worked_example_lead_to_its_optimum() {
        let mut builder = Builder::new(2);
        let item = builder.item("only", 10.0, 1.0);
        let instance = builder.demand(item, &[4, 6]).build().unwrap();
        let problem = Problem::new(instance.paper_model().unwrap());
        let network = Network::new(&problem, 0, 10).unwrap();
        let mut relaxation = Relaxation::new(&problem, &network).unwrap();
        let mut step = |_| {
            relaxation.step(0.0);
            instance.amount(from_prices(&relaxation))
        };
        let bounds: Vec<f64> = (0..50).map(&mut step).collect();
        assert!(bounds.iter().all(|&bound| bound <= 16.0), "{bounds:?}");
        assert_eq!((bounds[0], bounds[49]), (0.0, 16.0));
    }
}

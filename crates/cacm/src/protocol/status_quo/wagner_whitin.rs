//! The best lots of one item on its own, by the recursion of Wagner and Whitin, in exact arithmetic.
//!
//! Number the periods with demand 0, 1, … and let `best(i)` be the least cost of serving the demands
//! from `i` on. A lot in `i` serves the demands before some later `j`, so
//!
//! ```text
//! best(i) = setup + min over j > i of [ holding · Σ (period(k) − period(i)) · demand(k) + best(j) ]
//! ```
//!
//! with the sum over `i ≤ k < j`. Trying every `j` takes quadratic time. But as `period(i)` gets
//! earlier, a nearer `j` only gains on a farther one, since it holds less for the extra periods. So
//! each `j` is best for one run of periods, and a queue of those runs gives the answer in linear time.

use std::collections::VecDeque;

use dmlulsp::Cost;

/// A period in which the next lot may start.
#[derive(Clone, Copy)]
struct NextLot {
    period: usize,
    /// The units that are due from this period on.
    units: i128,
    /// The least cost from this period on, less that of holding those units from period 0 until due.
    cost: i128,
}

impl NextLot {
    /// The latest period for which a lot does no worse to end at this one than at a later one.
    fn beats_until(self, later: NextLot, holding: i128) -> i128 {
        (later.cost - self.cost).div_euclid(holding * (self.units - later.units))
    }
}

/// The cheapest lots for a demand, one figure a period, and their cost. A tie goes to the smaller lot.
pub(super) fn best_lots(demand: &[i64], setup: Cost, holding: Cost) -> (Vec<i64>, Cost) {
    let (periods, setup, holding) = (demand.len(), i128::from(setup.units()), i128::from(holding.units()));
    let Some(first) = demand.iter().position(|&units| units > 0) else {
        return (vec![0; periods], Cost::ZERO);
    };
    let mut lots = vec![0; periods];
    if holding == 0 && setup > 0 {
        lots[first] = demand.iter().sum();
        return (lots, Cost::from_units(setup as i64));
    } else if holding == 0 {
        return (demand.to_vec(), Cost::ZERO);
    }
    // The candidates for the next lot, from the farthest to the nearest.
    let mut candidates = VecDeque::from([NextLot { period: periods, units: 0, cost: 0 }]);
    let mut next_lot = vec![periods; periods];
    let (mut units, mut held, mut best) = (0, 0, 0);
    for period in (first..periods).rev().filter(|&period| demand[period] > 0) {
        // Periods count from the first demand here, so that the instance's bound on costs covers them.
        let time = (period - first) as i128;
        while candidates.len() > 1 && time <= candidates[1].beats_until(candidates[0], holding) {
            candidates.pop_front();
        }
        let next = candidates[0];
        units += i128::from(demand[period]);
        held += time * i128::from(demand[period]);
        let cost = setup + next.cost - holding * time * (units - next.units);
        (next_lot[period], best) = (next.period, cost + holding * held);

        let nearest = NextLot { period, units, cost };
        while let Some(before) = candidates.len().checked_sub(2).map(|index| candidates[index])
            && let Some(&last) = candidates.back()
            && nearest.beats_until(last, holding) >= last.beats_until(before, holding)
        {
            candidates.pop_back();
        }
        candidates.push_back(nearest);
    }
    let mut start = first;
    while start < periods {
        lots[start] = demand[start..next_lot[start]].iter().sum();
        start = next_lot[start];
    }
    (lots, Cost::from_units(best as i64))
}

#[cfg(test)]
mod tests {
    use dmlulsp::Rng;

    use super::*;

    /// Every way to cut a demand into lots, with its cost.
    fn all_plans(demand: &[i64], setup: i64, holding: i64) -> impl Iterator<Item = (i64, Vec<i64>)> {
        (0..1 << demand.len()).filter_map(move |starts: u32| {
            let (mut lots, mut stock, mut cost) = (vec![0; demand.len()], 0, 0);
            for period in (0..demand.len()).rev() {
                cost += holding * stock;
                stock += demand[period];
                if starts >> period & 1 == 1 && demand[period] > 0 {
                    lots[period] = std::mem::take(&mut stock);
                    cost += setup;
                }
            }
            (stock == 0).then_some((cost, lots))
        })
    }

    #[test]
    fn the_lots_are_the_cheapest_of_all_and_a_tie_goes_to_the_smaller_lot() {
        let mut rng = Rng::new(1);
        for _ in 0..2000 {
            let demand: Vec<i64> =
                (0..1 + rng.below(10)).map(|_| (rng.below(4) * rng.below(6)) as i64).collect();
            let (setup, holding) = ((rng.below(12) * rng.below(12)) as i64, rng.below(4) as i64);
            let (lots, cost) = best_lots(&demand, Cost::from_units(setup), Cost::from_units(holding));
            assert_eq!(Some((cost.units(), lots)), all_plans(&demand, setup, holding).min(), "{demand:?}");
        }
    }
}

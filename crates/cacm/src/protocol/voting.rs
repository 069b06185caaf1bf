//! The voting rules of the paper's Section 3.6 that pick one of several candidates.
//!
//! `costs` has each agent's cost, candidate by candidate. The earlier candidate wins a tie.

use std::hint::select_unpredictable;

use dmlulsp::Cost;

/// One agent's ranking: for each candidate, how many others cost that agent less.
pub(super) fn ranks(costs: &[Cost], agents: usize, agent: usize) -> Vec<usize> {
    let own = || costs.chunks(agents).map(|costs| costs[agent]);
    let mut sorted: Vec<Cost> = own().collect();
    sorted.sort_unstable();
    own().map(|cost| sorted.partition_point(|&other| other < cost)).collect()
}

/// Borda maximin: the candidate whose worst rank with any agent is best.
pub(super) fn borda_maximin(costs: &[Cost], agents: usize) -> usize {
    if agents <= FEW_AGENTS && costs.len() <= FEW_CANDIDATES * agents {
        return borda_without_sorting(costs, agents);
    }
    let mut worst = vec![0; costs.len() / agents];
    for agent in 0..agents {
        worst.iter_mut().zip(ranks(costs, agents, agent)).for_each(|(worst, rank)| *worst = rank.max(*worst));
    }
    (0..worst.len()).min_by_key(|&candidate| worst[candidate]).unwrap_or(0)
}

/// Rawls, equation (17): the candidate whose highest cost to any agent is lowest.
pub(super) fn rawls(costs: &[Cost], agents: usize) -> usize {
    let candidates = costs.chunks(agents).enumerate();
    candidates.min_by_key(|(_, costs)| costs.iter().max()).map_or(0, |(candidate, _)| candidate)
}

const FEW_AGENTS: usize = 8;
const FEW_CANDIDATES: usize = 128;

/// The same winner for a small ballot, of which it ranks only a few candidates.
///
/// Once a candidate is ranked, take the agent that ranks it worst. A later candidate that costs this
/// agent as much or more has a rank at least as bad, and cannot win.
fn borda_without_sorting(costs: &[Cost], agents: usize) -> usize {
    let mut too_dear = [Cost::from_units(i64::MAX); FEW_AGENTS];
    let (mut winner, mut best) = (0, usize::MAX);
    for (candidate, own) in costs.chunks_exact(agents).enumerate() {
        if own.iter().zip(&too_dear).fold(false, |beaten, (cost, limit)| beaten | (cost >= limit)) {
            continue;
        }
        let (mut worst, mut critic) = (0, 0);
        for (agent, &cost) in own.iter().enumerate() {
            let rank = costs.chunks_exact(agents).map(|other| usize::from(other[agent] < cost)).sum();
            (worst, critic) = select_unpredictable(rank > worst, (rank, agent), (worst, critic));
        }
        too_dear[critic] = own[critic];
        (winner, best) = select_unpredictable(worst < best, (candidate, worst), (winner, best));
    }
    winner
}

#[cfg(test)]
mod tests {
    use dmlulsp::Rng;

    use super::*;
    use crate::specification;

    #[test]
    fn the_rules_pick_the_winners_of_their_definitions() {
        let mut rng = Rng::new(1);
        for round in 0..2000 {
            let (agents, spread) = (1 + rng.below(FEW_AGENTS + 2), [2, 5, 1000][round % 3]);
            let candidates = 1 + rng.below(if round % 20 == 0 { 2 * FEW_CANDIDATES } else { 20 });
            let mut cost = |_| Cost::from_units(rng.below(spread) as i64);
            let ballot: Vec<Vec<Cost>> =
                (0..candidates).map(|_| (0..agents).map(&mut cost).collect()).collect();
            assert_eq!(borda_maximin(&ballot.concat(), agents), specification::borda_maximin(&ballot));
            assert_eq!(rawls(&ballot.concat(), agents), specification::rawls(&ballot));
        }
    }
}

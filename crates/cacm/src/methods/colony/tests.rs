//! The ants against the search graph as printed, and whole runs against a straightforward CACM.

use cacm::Sweep;
use cacm::specification::{SearchGraph, borda_maximin, complete_approval, local_search, rawls};
use cacm::{Config, solve};
use cacm_testing::irregular;
use dmlulsp::{Encoding, Instance, Rng, Structure, evaluate};

use super::graph::SearchGraph as Tuned;
use super::pheromone::Pheromone;

const PAPER: Pheromone = Pheromone { min: 1.0, max: 100.0, rho: 0.05, sigma: 0.05 };

fn next_ant(tuned: &mut Tuned, agreed: &Encoding, rng: &mut Rng) -> Encoding {
    let mut ant = agreed.clone();
    tuned.construct_ant_solution(rng).iter().for_each(|&(item, period)| ant.flip(item, period));
    ant
}

/// Within five standard deviations, and a little more where events are rare.
fn assert_near(count: f64, mean: f64, variance: f64, what: impl std::fmt::Debug) {
    assert!((count - mean).abs() <= 5.0 * variance.sqrt() + 3.0, "{what:?}: {count} times, not {mean}");
}

/// Counts how often ants take each edge, and compares that with the graph's chances.
fn assert_distribution(
    structure: &Structure,
    graph: &SearchGraph,
    agreed: &Encoding,
    mut ant: impl FnMut() -> Encoding,
) {
    let cells = cells(structure);
    let (mut visits, mut sets) = (vec![[0.0; 2]; cells.len()], vec![[0.0; 2]; cells.len()]);
    // Surprises: summed towards the path, which finds a small bias, and multiplied across the two
    // cells that share a random word, which finds a dependence.
    let (mut turns, mut shared) = ((0.0, 0.0), (0.0, 0.0));
    let mut surprises = vec![0.0; cells.len()];
    for _ in 0..6000 {
        let (ant, mut before) = (ant(), false);
        for (cell, &(item, period)) in cells.iter().enumerate() {
            let bit = ant.get(item, period);
            visits[cell][usize::from(before)] += 1.0;
            sets[cell][usize::from(before)] += f64::from(bit);
            let chance = graph.probability(cell, before);
            surprises[cell] = (f64::from(bit) - chance) * if agreed.get(item, period) { 1.0 } else { -1.0 };
            turns = (turns.0 + surprises[cell], turns.1 + chance * (1.0 - chance));
            let product = cell.checked_sub(32).map_or(0.0, |other| surprises[cell] * surprises[other]);
            shared = (shared.0 + product, shared.1 + product * product);
            before = bit;
        }
    }
    for (cell, before) in (0..cells.len()).flat_map(|cell| [(cell, false), (cell, true)]) {
        let (visits, chance) = (visits[cell][usize::from(before)], graph.probability(cell, before));
        let variance = visits * chance * (1.0 - chance);
        assert_near(sets[cell][usize::from(before)], visits * chance, variance, (cell, before));
    }
    assert_near(turns.0, 0.0, turns.1, "turns in all");
    assert_near(shared.0, 0.0, shared.1, "cells that share a word");
}

#[test]
fn ants_take_each_edge_in_proportion_to_its_pheromone() {
    let rules = [
        (PAPER, 1),
        (PAPER, 56),
        (Pheromone { min: 2.0, max: 7.0, rho: 1.0, sigma: 1.0 }, 1),
        (Pheromone { min: 0.5, max: 300.0, rho: 0.1, sigma: 0.5 }, 3),
        (Pheromone { min: 1.0, max: 40.0, rho: 0.3, sigma: 0.05 }, 2),
        (Pheromone { min: 1.0, max: 40.0, rho: 0.2, sigma: 0.0 }, 1),
    ];
    for (seed, (rule, updates)) in rules.into_iter().enumerate() {
        let (items, periods) = [(17, 12), (3, 70)][seed % 2];
        let instance = irregular(items, periods, 1);
        let (structure, rng) = (instance.structure(), &mut Rng::new(seed as u64));
        let mut graph = SearchGraph::new(structure, rule.min, rule.max);
        let mut tuned = Tuned::new(structure, rule.times(updates), rng);
        let mut agreed = Encoding::ones(structure);
        // The path moves everywhere, rests until it has settled, moves at the end of one block,
        // and then follows the ants.
        for (phase, ballots) in [0, 12, 450, 1, 30].into_iter().enumerate() {
            for _ in 0..ballots {
                match phase {
                    1 => agreed = Encoding::from_fn(structure, |_, _| rng.chance(0.4)),
                    3 => agreed.flip(63 / periods, 63 % periods),
                    4 => agreed = next_ant(&mut tuned, &agreed, rng),
                    _ => {}
                }
                tuned.move_path_to(&agreed);
                tuned.update_pheromone();
                (0..updates).for_each(|_| graph.update_pheromone(&agreed, rule.rho, rule.sigma));
            }
            assert_distribution(structure, &graph, &agreed, || next_ant(&mut tuned, &agreed, rng));
        }
    }
}

/// Algorithm 1. Its ants are the tuned ones, which the test above holds to the graph.
fn straightforward(
    instance: &Instance,
    (voting, size): (&str, u64),
    sweep: Option<Sweep>,
    update: &str,
    seed: u64,
    budget: u64,
) -> (Encoding, u64) {
    let structure = instance.structure();
    let per_ballot = size * sweep.map_or(1, |_| 1 + (structure.items() * (structure.periods() - 1)) as u64);
    let rng = &mut Rng::for_run(structure, seed, 0);
    let mut tuned =
        Tuned::new(structure, PAPER.times(if update == "per-ballot" { 1 } else { per_ballot }), rng);
    let (mut agreed, mut solutions) = (Encoding::ones(structure), 0);
    while solutions < budget {
        let ballot: Vec<Encoding> = (0..size)
            .map(|_| next_ant(&mut tuned, &agreed, rng))
            .map(|ant| sweep.map_or(ant.clone(), |sweep| local_search(instance, &ant, sweep)))
            .collect();
        let costs: Vec<_> = ballot.iter().map(|candidate| evaluate(instance, candidate)).collect();
        let winner = if voting == "rawls" { rawls(&costs) } else { borda_maximin(&costs) };
        if solutions == 0 || complete_approval(&costs[winner], &evaluate(instance, &agreed)) {
            agreed = ballot[winner].clone();
        }
        solutions += per_ballot;
        tuned.move_path_to(&agreed);
        tuned.update_pheromone();
    }
    (agreed, solutions)
}

#[test]
fn a_run_ends_where_the_straightforward_one_does() {
    let mut seed = 0;
    for rule in [("approval", 1), ("rawls", 1), ("borda", 5), ("rawls", 4)] {
        for sweep in [None, Some(("item", Sweep::ByItem)), Some(("period", Sweep::ByPeriod))] {
            for update in ["per-solution", "per-ballot"].repeat(3) {
                seed += 1;
                let instance = irregular(3 + seed as usize % 8, 10, seed);
                let size = rule.1.to_string();
                let settings = [("voting", rule.0), ("ballot", &size), ("update", update)]
                    .into_iter()
                    .chain(sweep.map(|sweep| ("sweep", sweep.0)))
                    .map(|(key, value)| (key.to_owned(), value.to_owned()));
                let method = if sweep.is_some() { "cacm" } else { "cacm-ex" };
                let config =
                    Config::new(method, &settings.collect::<Vec<_>>(), instance.structure()).unwrap();
                let outcome = solve(&instance, &config, seed, 3001);
                let expected =
                    straightforward(&instance, rule, sweep.map(|sweep| sweep.1), update, seed, 3001);
                assert_eq!((outcome.encoding, outcome.solutions), expected, "{config:?}, seed {seed}");
            }
        }
    }
}

fn cells(structure: &dmlulsp::Structure) -> Vec<(usize, usize)> {
    (0..structure.items())
        .flat_map(|item| (0..structure.periods()).map(move |period| (item, period)))
        .collect()
}

//! Cells: the jobs of one variant on one instance, and how they become one figure.

use std::collections::BTreeSet;
use std::str::FromStr;

use crate::words::{count, ranges};

/// One variant on one case.
#[derive(Default)]
pub struct Cell {
    /// Cheapest first. A published cell has none.
    pub results: Vec<SeedResult>,
    pub cost: f64,
    /// There is no gap from a reference of 0.
    pub gap: Option<f64>,
}

/// What one seed gave. A list is empty where the file lacks its column.
#[derive(Clone)]
pub struct SeedResult {
    pub seed: u64,
    pub cost: f64,
    pub seconds: Option<f64>,
    /// The solutions generated, as a multiple of the budget.
    pub budget_used: Option<f64>,
    /// The seconds by which an outside program went past its time limit, or 0.
    pub overrun: f64,
    /// How many plans were adopted over an agent's no.
    pub overruled: u64,
    /// A plant's time above capacity, and what it costs.
    pub overtime: Option<(f64, f64)>,
    pub agent_costs: Box<[f64]>,
    /// What each agent receives; empty for a method without money.
    pub agent_payments: Box<[f64]>,
    /// Solutions generated and cost, precise enough to draw.
    pub trace: Box<[(f32, f32)]>,
}

impl SeedResult {
    /// The agent's cost less what it receives.
    pub fn net_cost(&self, agent: usize) -> f64 {
        self.agent_costs[agent] - self.agent_payments.get(agent).unwrap_or(&0.0)
    }
}

/// Which of a cell's jobs give its cost.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Pick {
    #[default]
    Mean,
    Median,
    Best,
    Seed(u64),
}

impl Pick {
    /// Whether a job with this seed has a part in any cell.
    pub fn admits(self, seed: u64) -> bool {
        !matches!(self, Pick::Seed(wanted) if wanted != seed)
    }

    /// Of admitted jobs, cheapest first, those whose mean is the cell.
    pub fn among(self, jobs: &[SeedResult]) -> &[SeedResult] {
        match self {
            Pick::Mean | Pick::Seed(_) => jobs,
            Pick::Median => &jobs[(jobs.len() - 1) / 2..=jobs.len() / 2],
            Pick::Best => &jobs[..1],
        }
    }

    /// The sentence that tells a table's reader what these cells are. Published cells need none.
    pub fn describe<'a>(self, cells: impl IntoIterator<Item = &'a Cell>) -> String {
        let (seeds, fewest) = seeds(cells);
        let how = match self {
            _ if seeds.is_empty() => return String::new(),
            _ if seeds.len() == 1 => "that of the job with seed",
            Pick::Mean | Pick::Seed(_) => "the mean over seeds",
            Pick::Median => "the median over seeds",
            Pick::Best => "the best of seeds",
        };
        let uneven = format!(" (in places as few as {})", count(fewest, "seed"));
        let uneven = if fewest < seeds.len() { &uneven } else { "" };
        format!("A measured cost is {how} {}{uneven}.", ranges(&seeds))
    }
}

/// The seeds that these cells have between them, and the fewest that a measured one has.
pub fn seeds<'a>(cells: impl IntoIterator<Item = &'a Cell>) -> (BTreeSet<u64>, usize) {
    let (mut seeds, mut fewest) = (BTreeSet::new(), usize::MAX);
    for cell in cells.into_iter().filter(|cell| !cell.results.is_empty()) {
        seeds.extend(cell.results.iter().map(|job| job.seed));
        fewest = fewest.min(cell.results.len());
    }
    (seeds, fewest)
}

impl FromStr for Pick {
    type Err = &'static str;

    fn from_str(word: &str) -> Result<Pick, Self::Err> {
        match word {
            "mean" => Ok(Pick::Mean),
            "median" => Ok(Pick::Median),
            "best" => Ok(Pick::Best),
            _ => {
                let seed = word.strip_prefix("seed=").and_then(|seed| seed.parse().ok());
                seed.map(Pick::Seed).ok_or("it is mean, median, best, or seed=K with a whole number K")
            }
        }
    }
}

//! How the runs of one method on one instance become a cell.

use std::collections::BTreeSet;
use std::str::FromStr;

use crate::study::{Cell, Run};
use crate::words::{count, ranges};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Pick {
    #[default]
    Mean,
    Median,
    Best,
    Seed(u64),
}

impl Pick {
    /// Whether a run with this seed has a part in any cell.
    pub fn admits(self, seed: u64) -> bool {
        !matches!(self, Pick::Seed(wanted) if wanted != seed)
    }

    /// Of admitted runs, cheapest first, those whose mean is the cell.
    pub fn among(self, runs: &[Run]) -> &[Run] {
        match self {
            Pick::Mean | Pick::Seed(_) => runs,
            Pick::Median => &runs[(runs.len() - 1) / 2..=runs.len() / 2],
            Pick::Best => &runs[..1],
        }
    }

    /// The sentence that tells a table's reader what these cells are. Published cells need none.
    pub fn describe<'a>(self, cells: impl IntoIterator<Item = &'a Cell>) -> String {
        let (seeds, fewest) = seeds(cells);
        let how = match self {
            _ if seeds.is_empty() => return String::new(),
            _ if seeds.len() == 1 => "that of the run with seed",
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
    for cell in cells.into_iter().filter(|cell| !cell.runs.is_empty()) {
        seeds.extend(cell.runs.iter().map(|run| run.seed));
        fewest = fewest.min(cell.runs.len());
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

//! What the project knows of the benchmark of Veral and LaForge, Coleman and McKnew, and Dellaert
//! and Jeunet, and of the plants of Tempelmeier and Derstroff. It carries the files of neither.
//!
//! | in `data/` | holds | source |
//! |---|---|---|
//! | `catalogue.csv` | each instance's name, class, number and fingerprint | the benchmark's files |
//! | `summary_tables.csv`, `appendix_*.csv` | the [`published`] results | Tables 4 to 10 of the paper |
//! | `bounds.csv`, `plans.csv` | the best [`Bound`] and plan of each instance | `cacm-bounds --records` |
//! | `tempelmeier_derstroff.csv` | the [`plants`]: name, class, fingerprint and optimum | their files, and `cacm-bounds --json` |
//!
//! This crate is internal to the CACM harness. Its items may change in any release, except for
//! those of the catalogue, which `dmlulsp` offers.

mod bounds;
mod catalogue;
mod plants;
pub mod published;

pub use bounds::{BOUNDS_CSV, Bound, PLANS_CSV, bound};
pub use catalogue::{BenchmarkEntry, Class, benchmark};
pub use plants::{PlantClass, PlantEntry, plant_entry, plants};

/// The rows of one of the files in `data/`.
fn table<T: serde::de::DeserializeOwned>(text: &str) -> Vec<T> {
    let rows = csv::Reader::from_reader(text.as_bytes()).into_deserialize();
    rows.collect::<Result<_, _>>().expect("the built-in tables are well formed")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_instance_of_the_catalogue_has_a_bound_and_a_reference() {
        for class in Class::ALL {
            let numbers = benchmark().iter().filter(|entry| entry.class == class).map(|entry| entry.number);
            assert!(numbers.eq(1..=class.instances()), "{class}");
        }
        for entry in benchmark() {
            assert!(bound(entry).is_some_and(|bound| bound.lower_bound <= bound.cost), "{}", entry.name);
            assert!(published::reference(entry).is_some(), "{}", entry.name);
        }
    }
}

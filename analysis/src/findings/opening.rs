//! The findings that open the report, in their order.

use super::methods::{self, Leaders};
use super::paper;
use super::phrases::{Finding, headed};
use crate::comparison::Comparison;
use crate::significance::Tests;
use crate::study::Study;

pub fn of(study: &Study, comparisons: &[Comparison], tests: &[Tests]) -> Vec<Finding> {
    let leaders: Vec<Leaders> = comparisons.iter().filter_map(|one| Leaders::of(study, one)).collect();
    headed([
        ("Failures", methods::failures(study)),
        ("Lowest gaps", methods::lowest(&leaders)),
        ("Significance", methods::significance(tests)),
        ("Overtime", methods::overtime(comparisons)),
        ("Against the published figures", paper::against_published(comparisons)),
        ("Replication", paper::replication(study)),
        ("Who pays", methods::who_pays(study, &leaders)),
        ("References", paper::references(study)),
    ])
}

//! How many solutions a job may generate: the paper's numbers, and when a number is far too small.

use dmlulsp::{Class, Structure};

use crate::Config;

/// A search that picks bits at random, `k` times as many as there are, never picks a share `e⁻ᵏ` of
/// them. With fewer than 3 solutions for each bit that is over 5%, and those lots stay as they began.
const LEAST_FOR_A_BIT: u64 = 3;

/// The paper's number of generated solutions for a structure of this size (its Table 3).
pub fn default_budget(structure: &Structure) -> u64 {
    match Class::of_size(structure.items()) {
        Class::Small => 50_000,
        Class::Medium => 200_000,
        Class::Large => 400_000,
    }
}

/// A warning if a job would generate fewer than three solutions for each item and period after the
/// first. Its result then says more about the budget than about the method.
///
/// The [default budget](default_budget) does not grow past 100 items, nor with the periods, so it
/// gets this warning on an instance of about five times the size of the paper's largest.
pub fn budget_warning(config: &Config, structure: &Structure, budget: u64) -> Option<String> {
    let (items, periods) = (structure.items(), structure.periods());
    // No bit of the first period changes a lot.
    let least = LEAST_FOR_A_BIT * (items * (periods - 1)) as u64;
    let searches = !config.description().status_quo;
    (searches && config.least_solutions(structure, budget) < least).then(|| {
        format!(
            "a budget of {budget} is far too small for {} on {items} items and {periods} periods, so its plan \
             may be poor; give it at least {least}, which is {LEAST_FOR_A_BIT} solutions for each item and \
             period after the first",
            config.method()
        )
    })
}

#[cfg(test)]
mod tests {
    use dmlulsp::{generate, generate_class};

    use super::*;
    use crate::methods;

    fn warning(method: &str, structure: &Structure, budget: u64) -> Option<String> {
        budget_warning(&Config::new(method, &[], structure).unwrap(), structure, budget)
    }

    #[test]
    fn the_default_budget_is_too_small_for_a_long_horizon_and_the_advised_one_is_not() {
        let instance = generate(50, 5200, 1).unwrap();
        let structure = instance.structure();
        for method in methods() {
            let text = warning(method, structure, default_budget(structure));
            assert_eq!(text.is_some(), method != "mrp", "{method}");
            assert!(text.is_none_or(|text| text.contains("of 200000 is") && text.contains("least 779850,")));
            assert_eq!(warning(method, structure, 779_850), None);
        }
        assert!(warning("accord", structure, 779_849).is_some());
    }

    #[test]
    fn the_benchmarks_sizes_get_no_warning_and_nor_does_a_single_period() {
        for instance in Class::ALL.into_iter().flat_map(|class| generate_class(class, 1)) {
            let structure = instance.structure();
            assert!(methods().all(|method| warning(method, structure, default_budget(structure)).is_none()));
        }
        assert_eq!(warning("sa", generate(50, 1, 1).unwrap().structure(), 1), None);
    }
}

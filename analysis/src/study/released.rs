//! The defaults of the releases whose rows have no column `settings`.
//!
//! This is a record, and stays as it is when a method's defaults change or a method is added. Otherwise
//! an old row would get a new label. Later rows say themselves what departs from their defaults.

use super::variant::BUDGET;

/// Keys with their values. Three values are for up to 10 items, up to 100, and more.
type Defaults = &'static [(&'static str, &'static [&'static str])];

const BUDGETS: Defaults = &[(BUDGET, &["50000", "200000", "400000"])];

const COLONY: Defaults = &[
    ("ballot", &["1"]),
    ("rho", &["0.05"]),
    ("sigma", &["0.05"]),
    ("sweep", &["item"]),
    ("tau_max", &["100", "1000", "1500"]),
    ("tau_min", &["1"]),
    ("update", &["per-solution"]),
    ("voting", &["approval"]),
];

const METHODS: [(&str, Defaults); 9] = [
    ("cacm", COLONY),
    ("cacm-ex", COLONY),
    ("cls", &[("sweep", &["item"])]),
    ("es", &[("flips", &["1"]), ("offspring", &["50", "20", "10"]), ("start", &["lot-for-lot"])]),
    (
        "sa",
        &[
            ("flips", &["1"]),
            ("quota_end", &["0.001"]),
            ("quota_start", &["0.1"]),
            ("start", &["lot-for-lot"]),
        ],
    ),
    ("aco", &[("ants", &["10"]), ("explore", &["6"]), ("rho", &["0.3"]), ("runoff", &["yes"])]),
    (
        "accord",
        &[
            ("heat", &["0.7"]),
            ("offers", &["5"]),
            ("setup_weight", &["0.6", "0", "0"]),
            ("sharing", &["1.4"]),
        ],
    ),
    (
        "settle",
        &[
            ("disclose", &["price"]),
            ("heat", &["1"]),
            ("offers", &["16"]),
            ("pace", &["3.3"]),
            ("share", &["equal"]),
        ],
    ),
    ("mrp", &[]),
];

/// Whether the releases had this method. A user may have built further ones into them.
pub fn has(method: &str) -> bool {
    METHODS.iter().any(|(name, _)| *name == method)
}

/// A key's default for an instance of so many items.
pub fn default(method: &str, key: &str, items: u32) -> Option<&'static str> {
    let defaults = if key == BUDGET { BUDGETS } else { METHODS.iter().find(|(name, _)| *name == method)?.1 };
    let (_, values) = defaults.iter().find(|(name, _)| *name == key)?;
    let size = usize::from(items > 10) + usize::from(items > 100);
    Some(values.get(size).unwrap_or(&values[0]))
}

//! The names of the built-in policies.

use std::str::FromStr;

use cacm_text::{quoted, suggestion};
use serde::{Deserialize, Serialize};

/// A built-in way of voting.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum BuiltinPolicy {
    /// Refuses any loss.
    #[default]
    NoLoss,
    /// Accepts a loss of up to the term `allowance`.
    Allowance,
    /// The agent of the method `sa`.
    Sa,
    /// The agent of the method `accord`, which goes by the terms `burden` and `temperature`.
    Accord,
}

impl BuiltinPolicy {
    const ALL: [BuiltinPolicy; 4] =
        [BuiltinPolicy::NoLoss, BuiltinPolicy::Allowance, BuiltinPolicy::Sa, BuiltinPolicy::Accord];

    /// The terms that it goes by.
    pub(crate) fn terms(self) -> &'static [&'static str] {
        match self {
            BuiltinPolicy::NoLoss | BuiltinPolicy::Sa => &[],
            BuiltinPolicy::Allowance => &["allowance"],
            BuiltinPolicy::Accord => &["burden", "temperature"],
        }
    }

    /// The name in study files.
    pub fn name(self) -> &'static str {
        match self {
            BuiltinPolicy::NoLoss => "no-loss",
            BuiltinPolicy::Allowance => "allowance",
            BuiltinPolicy::Sa => "sa",
            BuiltinPolicy::Accord => "accord",
        }
    }
}

impl FromStr for BuiltinPolicy {
    type Err = String;

    fn from_str(word: &str) -> Result<BuiltinPolicy, String> {
        let (name, names) =
            (word.trim().replace(['_', ' '], "-"), BuiltinPolicy::ALL.map(BuiltinPolicy::name));
        BuiltinPolicy::ALL.into_iter().find(|policy| policy.name().eq_ignore_ascii_case(&name)).ok_or_else(
            || {
                format!(
                    "the policy {} is none of {}{}",
                    quoted(word),
                    names.join(", "),
                    suggestion(word, names)
                )
            },
        )
    }
}

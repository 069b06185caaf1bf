//! The names of the built-in policies.

use std::str::FromStr;

use cacm_text::{quoted, suggestion};
use serde::{Deserialize, Serialize};

/// A built-in way of voting.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Rule {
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

impl Rule {
    const ALL: [Rule; 4] = [Rule::NoLoss, Rule::Allowance, Rule::Sa, Rule::Accord];

    /// The name in study files.
    pub fn name(self) -> &'static str {
        match self {
            Rule::NoLoss => "no-loss",
            Rule::Allowance => "allowance",
            Rule::Sa => "sa",
            Rule::Accord => "accord",
        }
    }
}

impl FromStr for Rule {
    type Err = String;

    fn from_str(word: &str) -> Result<Rule, String> {
        let (name, names) = (word.trim().replace(['_', ' '], "-"), Rule::ALL.map(Rule::name));
        Rule::ALL.into_iter().find(|rule| rule.name().eq_ignore_ascii_case(&name)).ok_or_else(|| {
            format!("the policy {} is none of {}{}", quoted(word), names.join(", "), suggestion(word, names))
        })
    }
}

//! The lies that one firm can be made to tell, so that a study can measure what they gain and cost.

use cacm::{Cheat, Error, Settings};
use dmlulsp::Structure;

const KEYS: &[&str] = &["cheater", "cheat", "overstate"];

/// What a cheating firm overstates.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lie {
    /// The price that it names at the start.
    Price,
    /// Each loss that a proposal would bring it, in its votes and bids.
    Losses,
    /// Its loss against the status quo at the end. A gain is understated by the same factor.
    Claim,
}

#[derive(Clone, Copy)]
pub(super) struct Cheater {
    pub(super) firm: usize,
    pub(super) lie: Lie,
    pub(super) factor: f64,
}

impl Cheater {
    /// The cheater that the settings ask for. If none of its keys is set, none becomes a parameter.
    pub(super) fn read(settings: &mut Settings<'_>, structure: &Structure) -> Result<Option<Cheater>, Error> {
        if KEYS.iter().filter(|key| settings.is_set(key)).count() == 0 {
            return Ok(None);
        }
        Ok(Some(Cheater {
            firm: settings.count("cheater", 1, 1..=structure.agents())? - 1,
            lie: settings
                .word("cheat", &[("claim", Lie::Claim), ("price", Lie::Price), ("losses", Lie::Losses)])?,
            factor: settings.number("overstate", 2.0, 1.0..=1000.0)?,
        }))
    }

    pub(super) fn describe(self) -> Cheat {
        let what = match self.lie {
            Lie::Price => "price",
            Lie::Losses => "losses",
            Lie::Claim => "final claim",
        };
        Cheat::new(self.firm, format!("overstates its {what} by a factor of {}", self.factor), KEYS)
    }
}

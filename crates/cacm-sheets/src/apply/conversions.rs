//! What units and currencies are worth.

use cacm_text::Error;

use crate::line::Line;
use crate::reading::Reading;
use crate::units::plain;

/// What the reading says that units and currencies are worth, as in `units.dozen = "12 pcs"`.
pub(super) struct Conversions(Vec<(String, f64, String)>);

impl Conversions {
    pub(super) fn new(reading: &Reading) -> Result<Conversions, Error> {
        let conversion = |line: &Line| {
            let (size, unit) = line.value()?.split_once(' ').unwrap_or_default();
            let (above, below) = size.split_once('/').unwrap_or((size, "1"));
            let size =
                above.parse::<f64>().ok().zip(below.parse::<f64>().ok()).map(|(above, below)| above / below);
            let size = size.filter(|size| size.is_normal() && *size > 0.0 && !unit.trim().is_empty());
            let size = size.ok_or_else(|| line.mistake("a number above 0 and a unit, such as \"12 pcs\""))?;
            Ok((plain(line.subject()), size, plain(unit)))
        };
        reading.all(&["units"]).into_iter().rev().map(conversion).collect::<Result<_, _>>().map(Conversions)
    }

    pub(super) fn has(&self, unit: &str) -> bool {
        !self.0.is_empty() && self.0.iter().any(|(from, ..)| *from == plain(unit))
    }

    /// A unit as so many of the one to which the reading's lines lead.
    pub(super) fn resolve(&self, unit: &str) -> (f64, String) {
        let (mut size, mut unit) = (1.0, plain(unit));
        // Lines may lead in a circle, so each is followed only once.
        let mut unused: Vec<_> = self.0.iter().collect();
        while let Some((_, factor, to)) = unused.iter().find(|(from, ..)| *from == unit) {
            size *= factor;
            let from = std::mem::replace(&mut unit, to.clone());
            unused.retain(|(other, ..)| *other != from);
        }
        (size, unit)
    }
}

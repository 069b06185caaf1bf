//! The end of an instance's time.

use std::time::{Duration, Instant};

/// A moment after which no work starts, or none.
#[derive(Clone, Copy, Debug)]
pub struct Deadline(Option<Instant>);

impl Deadline {
    pub const NEVER: Deadline = Deadline(None);

    pub fn after(limit: Duration) -> Deadline {
        Deadline(Instant::now().checked_add(limit))
    }

    pub fn remaining(self) -> Option<Duration> {
        self.0.map(|end| end.saturating_duration_since(Instant::now()))
    }

    /// The moment when this part of the remaining time is gone.
    pub fn share(self, share: f64) -> Deadline {
        self.remaining().map_or(Deadline::NEVER, |remaining| Deadline::after(remaining.mul_f64(share)))
    }

    pub fn has_passed(self) -> bool {
        self.remaining() == Some(Duration::ZERO)
    }
}

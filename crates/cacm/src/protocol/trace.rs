//! The agreed plan's cost over a run, as an observer outside the negotiation sees it.

use dmlulsp::Cost;

const POINTS: usize = 32;

pub(super) struct Trace {
    points: Vec<(u64, Cost)>,
    budget: u64,
    /// How many marks the run has passed, and the count of solutions at the next.
    passed: usize,
    next: u64,
}

impl Trace {
    pub(super) fn new(budget: u64) -> Trace {
        Trace { points: Vec::new(), budget, passed: 0, next: 1 }
    }

    /// Keeps the first point at or after each mark.
    #[inline]
    pub(super) fn observe(&mut self, solutions: u64, costs: &[Cost]) {
        if solutions >= self.next {
            self.record(solutions, costs);
        }
    }

    /// The points, with the run's last state at the end.
    pub(super) fn finish(mut self, solutions: u64, costs: &[Cost]) -> Vec<(u64, Cost)> {
        self.points.retain(|point| point.0 < solutions);
        self.points.truncate(POINTS - 1);
        self.points.push((solutions, costs.iter().copied().sum()));
        self.points
    }

    #[cold]
    fn record(&mut self, solutions: u64, costs: &[Cost]) {
        self.points.push((solutions, costs.iter().copied().sum()));
        while self.next <= solutions && self.passed < POINTS {
            self.passed += 1;
            // Marks at the squares lie close where costs fall fast, and still show an annealer's end.
            let share = self.passed as f64 / (POINTS - 1) as f64;
            self.next =
                if self.passed < POINTS - 1 { (share * share * self.budget as f64) as u64 } else { u64::MAX };
        }
    }
}

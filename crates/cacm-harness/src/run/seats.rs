//! Jobs of which only so many may run at once in the whole study, such as for a solver's licences.

use std::collections::VecDeque;

use super::scheduler::JobId;

/// The waiting jobs that share some seats.
struct Line {
    waiting: VecDeque<JobId>,
    free_seats: usize,
}

/// A seat belongs to a worker from when it is given the job until it answers or stalls.
#[derive(Default)]
pub struct Seating {
    lines: Vec<Line>,
}

impl Seating {
    /// Adds jobs that share so many seats, in the order in which they should start.
    pub fn add_line(&mut self, jobs: Vec<JobId>, seats: usize) {
        self.lines.push(Line { waiting: jobs.into(), free_seats: seats });
    }

    /// Takes a free seat for a waiting job that is not done.
    pub fn take(&mut self, done: &[bool]) -> Option<Seat> {
        self.lines.iter_mut().enumerate().filter(|(_, line)| line.free_seats > 0).find_map(|(index, line)| {
            let job = std::iter::from_fn(|| line.waiting.pop_front()).find(|&job| !done[job as usize])?;
            line.free_seats -= 1;
            Some(Seat { line: index, job })
        })
    }

    /// Frees the seat of a job that has its answer.
    pub fn leave(&mut self, seat: Seat) {
        self.lines[seat.line].free_seats += 1;
    }

    /// Frees the seat of a job that must start again.
    pub fn put_back(&mut self, seat: Seat) {
        self.lines[seat.line].waiting.push_front(seat.job);
        self.leave(seat);
    }

    pub fn waiting(&self) -> impl Iterator<Item = &JobId> {
        self.lines.iter().flat_map(|line| &line.waiting)
    }
}

/// A seat that is taken.
#[derive(Clone, Copy, Debug)]
pub struct Seat {
    line: usize,
    pub job: JobId,
}

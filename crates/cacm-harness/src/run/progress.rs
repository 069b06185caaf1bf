//! Shows how far a study has come: a bar at a terminal, and plain lines elsewhere.

use std::fmt::Display;
use std::io::IsTerminal;
use std::time::{Duration, Instant};

use cacm_cli::Diagnostic;
use indicatif::{ProgressBar, ProgressStyle};

const STEPS: f64 = 1000.0;

pub struct Progress {
    bar: Option<ProgressBar>,
    start: Instant,
    next_update: Duration,
    /// Done so far, and in all.
    jobs: (usize, usize),
    /// The same in estimated seconds, since jobs differ in length by orders of magnitude.
    work: (f64, f64),
}

impl Progress {
    pub fn new(jobs: usize, work: f64) -> Progress {
        let style =
            ProgressStyle::with_template("{wide_bar} {msg}").unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = std::io::stderr().is_terminal().then(|| ProgressBar::new(STEPS as u64).with_style(style));
        let next_update = Duration::from_secs(if bar.is_some() { 0 } else { 2 });
        Progress { bar, start: Instant::now(), next_update, jobs: (0, jobs), work: (0.0, work) }
    }

    /// Counts a job of so many estimated seconds.
    pub fn advance(&mut self, work: f64) {
        self.jobs.0 += 1;
        self.work.0 += work;
    }

    pub fn show(&mut self) {
        let elapsed = self.start.elapsed();
        if elapsed < self.next_update {
            return;
        }
        let share = (self.work.0 / self.work.1).min(1.0);
        let left = if share > 0.0 {
            format!("about {}", clock(elapsed.as_secs_f64() * (1.0 - share) / share))
        } else {
            "unknown time".to_owned()
        };
        let (done, all) = self.jobs;
        let line = format!(
            "{done}/{all} jobs, {:.0}% of the work, {} elapsed, {left} left",
            100.0 * share,
            clock(elapsed.as_secs_f64())
        );
        if let Some(bar) = &self.bar {
            bar.set_message(line);
            bar.set_position((share * STEPS) as u64);
            self.next_update = elapsed + Duration::from_millis(200);
        } else {
            note!("{line}");
            self.next_update =
                elapsed + (elapsed / 5).clamp(Duration::from_secs(5), Duration::from_secs(600));
        }
    }

    /// Lets `write` use stderr without spoiling the bar.
    pub fn aside<T>(&self, write: impl FnOnce() -> T) -> T {
        match &self.bar {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }

    pub fn warn(&self, kind: &str, text: impl Display) {
        self.aside(|| Diagnostic::warning(kind, text).emit());
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}

/// Seconds as `h:mm:ss`.
pub fn clock(seconds: f64) -> String {
    let seconds = seconds.round() as u64;
    format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

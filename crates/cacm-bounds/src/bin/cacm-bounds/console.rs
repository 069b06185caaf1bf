//! Results on stdout; progress and warnings on stderr.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::time::Duration;

use cacm_cli::{note, print};
use cacm_records::{BoundedPlan, JsonLine};
use dmlulsp::{Cost, Loaded};
use indicatif::{ProgressBar, ProgressStyle};

/// Where no bar can be drawn, the running instances are reported at most this often.
const LOG_INTERVAL: Duration = Duration::from_secs(10);

#[derive(Default)]
struct Running {
    /// A few words on each instance at work, by its place on the command line.
    notes: BTreeMap<usize, String>,
    logged: Duration,
}

pub struct Console {
    bar: ProgressBar,
    running: Mutex<Running>,
    json: bool,
    name_width: usize,
}

impl Console {
    /// Prints the table's header, if there is to be a table.
    pub fn new(instances: &[Loaded], json: bool) -> Console {
        let style = ProgressStyle::with_template("{elapsed_precise} {bar:20} {pos}/{len} {wide_msg}");
        let bar = ProgressBar::new(instances.len() as u64).with_style(style.expect("the template is valid"));
        let name_width = instances.iter().map(|loaded| shown(loaded).chars().count()).fold(8, usize::max);
        let console = Console { bar, running: Mutex::default(), json, name_width };
        if !json {
            print(&console.row(["instance", "lower bound", "cost", "gap", "seconds"]));
        }
        console.bar.enable_steady_tick(Duration::from_millis(500));
        console
    }

    pub fn progress(&self, index: usize, loaded: &Loaded, bound: Cost, cost: Cost) {
        let mut running = self.running.lock().expect("no holder panics");
        running.notes.insert(index, format!("{}: {}", shown(loaded), gap(bound, cost)));
        self.bar.set_message(running.notes.values().cloned().collect::<Vec<_>>().join(", "));
        if self.bar.is_hidden() && self.bar.elapsed() > running.logged + LOG_INTERVAL {
            running.logged = self.bar.elapsed();
            self.say(&format!("{} at work on {}", self.count(), self.bar.message()));
        }
    }

    pub fn result(&self, loaded: &Loaded, found: &BoundedPlan, seconds: f64) {
        let instance = &loaded.instance;
        let (lower_bound, cost) = (instance.amount(found.lower_bound), instance.amount(found.cost));
        let text = if self.json {
            let (fingerprint, optimal) = (instance.fingerprint(), found.is_optimal());
            let line =
                JsonLine { instance: loaded.name.clone(), fingerprint, lower_bound, cost, optimal, seconds };
            serde_json::to_string(&line).expect("plain fields serialise") + "\n"
        } else {
            let (gap, seconds) = (gap(found.lower_bound, found.cost), format!("{seconds:.2}"));
            self.row([&shown(loaded), &lower_bound.to_string(), &cost.to_string(), &gap, &seconds])
        };
        self.bar.suspend(|| print(&text));
    }

    pub fn finished(&self, index: usize, loaded: &Loaded) {
        let mut running = self.running.lock().expect("no holder panics");
        running.notes.remove(&index);
        self.bar.inc(1);
        if self.bar.is_hidden() {
            self.say(&format!("{} finished {}", self.count(), shown(loaded)));
        }
    }

    pub fn say(&self, line: &str) {
        self.bar.suspend(|| note!("{line}"));
    }

    fn count(&self) -> String {
        format!("[{}/{}]", self.bar.position(), self.bar.length().unwrap_or(0))
    }

    fn row(&self, [name, bound, cost, gap, seconds]: [&str; 5]) -> String {
        let padding = " ".repeat(self.name_width - name.chars().count());
        format!("{name}{padding}  {bound:>16}  {cost:>16}  {gap:>9}  {seconds:>8}\n")
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

/// The instance's name, without characters that a terminal would obey.
fn shown(loaded: &Loaded) -> String {
    loaded.name.replace(char::is_control, "?")
}

/// How far the cost lies above the bound, rounded up so that only a proof reads as no gap.
fn gap(bound: Cost, cost: Cost) -> String {
    match bound {
        _ if bound == cost => "optimal".to_owned(),
        Cost::ZERO => "unknown".to_owned(),
        _ => format!("{:.3}%", (1e5 * (cost - bound).units() as f64 / bound.units() as f64).ceil() / 1e3),
    }
}

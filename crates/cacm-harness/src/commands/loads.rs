//! What a plan asks of a plant's resources, for `solve` and `check`.

use dmlulsp::{Instance, Plan, Resource};
use serde::Serialize;

use super::{columns, money};

/// So many of a resource's periods with overtime are named. JSON has all.
const MOST_PERIODS: usize = 8;

/// One resource under a plan. Times are in the unit of the instance's file.
#[derive(Serialize)]
pub struct Load<'a> {
    pub resource: &'a str,
    agent: &'a str,
    /// For each period.
    pub capacity: Vec<f64>,
    pub load: Vec<f64>,
    pub overtime: Vec<f64>,
    /// Over all periods.
    pub overtime_cost: f64,
}

/// Each resource's load, in the order of their numbers.
pub fn loads<'a>(instance: &'a Instance, plan: &Plan) -> Vec<Load<'a>> {
    let load = |(number, resource): (usize, &'a Resource)| {
        let times = |ticks: &[i64]| ticks.iter().map(|&ticks| resource.time(ticks)).collect();
        let load = plan.load(instance, number);
        let overtime: Vec<i64> =
            load.iter().zip(resource.capacity()).map(|(load, capacity)| (load - capacity).max(0)).collect();
        Load {
            resource: resource.name(),
            agent: &instance.agent_names()[instance.structure().resource_owner(number)],
            capacity: times(resource.capacity()),
            load: times(&load),
            overtime: times(&overtime),
            overtime_cost: instance.amount(resource.overtime_cost() * resource.overtime(&load)),
        }
    };
    instance.resources().iter().enumerate().map(load).collect()
}

/// A table of the resources over the whole horizon, and then the periods with overtime. It starts with a
/// blank line, and is empty without resources.
pub fn describe(instance: &Instance, loads: &[Load]) -> String {
    if loads.is_empty() {
        return String::new();
    }
    let header = ["resource", "capacity", "load", "used", "peak", "overtime", "overtime cost"];
    let line = |load: &Load| {
        let shares = load.load.iter().zip(&load.capacity).filter(|(_, capacity)| **capacity > 0.0);
        let peak = shares.map(|(load, capacity)| load / capacity).fold(f64::NAN, f64::max);
        let [capacity, all, overtime] = load.totals();
        let (name, cost) = (load.resource.to_owned(), money(load.overtime_cost));
        [name, time(capacity), time(all), percent(all / capacity), percent(peak), time(overtime), cost]
    };
    let table: Vec<_> = [header.map(str::to_owned)].into_iter().chain(loads.iter().map(line)).collect();
    let periods: String = loads.iter().filter_map(|load| periods_with_overtime(instance, load)).collect();
    format!("\n{}{periods}", columns(&table))
}

fn periods_with_overtime(instance: &Instance, load: &Load) -> Option<String> {
    let periods = load.overtime.iter().enumerate().filter(|(_, overtime)| **overtime > 0.0);
    let text =
        |(period, &overtime)| format!("{} in period {}", time(overtime), instance.period_label(period));
    let mut shown: Vec<String> = periods.clone().take(MOST_PERIODS).map(text).collect();
    let more = periods.count() - shown.len();
    shown.extend((more > 0).then(|| format!("and {more} more, which --json lists")));
    let line = format!("overtime on {}: {}", load.resource, shown.join(", "));
    (!shown.is_empty()).then(|| line.replace(char::is_control, " ") + "\n")
}

impl Load<'_> {
    /// The capacity, load and overtime of the whole horizon.
    pub fn totals(&self) -> [f64; 3] {
        [&self.capacity, &self.load, &self.overtime].map(|times| times.iter().sum())
    }
}

/// A time for people, without the noise that a sum of floats has.
pub fn time(time: f64) -> String {
    format!("{time:.11e}").parse().unwrap_or(time).to_string()
}

/// A share of no capacity is a dash.
fn percent(share: f64) -> String {
    if share.is_finite() { format!("{:.1}%", 100.0 * share) } else { "-".to_owned() }
}

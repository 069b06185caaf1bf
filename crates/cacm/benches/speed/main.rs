//! The methods' speed on one thread, against that of the first release: `make bench`.
//!
//! scripts/bench.sh builds this program twice, once with the libraries of that release, so it may
//! use only what they offered. docs/measurements.md has the figures and names the variables.
//! Arguments pick tables, methods and classes: `scripts/bench.sh methods sa es l`.

mod growth;
mod instances;
mod limit;
mod peers;
mod runs;
mod threshold;

use std::fmt::Display;

use dmlulsp::Class;

use self::instances::Instances;
use self::peers::{Peer, yardstick_seconds};
use self::runs::{Case, METHODS, SETTLE, Timing};

const TABLES: [&str; 6] = ["methods", "settle", "yardstick", "limit", "growth", "memory"];

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if arguments == [peers::SERVE] {
        return peers::serve();
    }
    // `cargo test --all-targets` starts this program too, without the flag.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return;
    }
    let instances = Instances::load();
    let (methods, classes) = (picked(&METHODS, &arguments), picked(&Class::ALL, &arguments));
    println!("Processor time on one thread, on {}.", instances.source());
    for table in picked(&TABLES, &arguments) {
        match table {
            "methods" => against_release(&instances, &methods, &classes),
            "settle" => against_accord(&instances, &classes),
            "yardstick" => against_yardstick(&instances, &classes),
            "limit" => limit::print(&instances, &classes),
            "growth" => growth::print(),
            _ => memory(&instances, &methods),
        }
    }
}

/// The choices that the arguments name, or all if they name none.
fn picked<T: Copy + Display>(choices: &[T], arguments: &[String]) -> Vec<T> {
    let named: Vec<T> = choices.iter().copied().filter(|one| arguments.contains(&one.to_string())).collect();
    if named.is_empty() { choices.to_vec() } else { named }
}

/// Both builds take turns on the same cases, and must end with the same results.
fn against_release(instances: &Instances, methods: &[&str], classes: &[Class]) {
    let mut release = std::env::var_os("CACM_RELEASED").map(Peer::start);
    println!("\nNanoseconds per generated solution, at the paper's budget with 2 and 5 agents.");
    match release {
        Some(_) => println!("In brackets: how many times as fast as the first release.\n"),
        None => println!("There is no build of the first release to compare with, so there are no ratios.\n"),
    }
    let mean_heading = release.is_some().then(|| "geometric mean".to_owned());
    print_row("method", classes.iter().map(Class::to_string).chain(mean_heading));
    for &method in methods {
        let (mut cells, mut ratios) = (Vec::new(), Vec::new());
        for &class in classes {
            let (mut time, mut released_time, mut solutions) = (0.0, 0.0, 0);
            for (index, agents) in instances.sample_with_agents(class) {
                let case = Case { method: method.to_owned(), class, index, agents };
                let timing = case.run(instances);
                if let Some(release) = &mut release {
                    let released = release.run(&case);
                    assert_eq!(
                        timing.digest, released.digest,
                        "{case}: the result is not that of the release"
                    );
                    released_time += released.nanoseconds;
                }
                time += timing.nanoseconds;
                solutions += timing.solutions;
            }
            ratios.push(released_time / time);
            let ratio = release.as_ref().map(|_| format!(" ({:.2})", released_time / time));
            cells.push(format!("{:.0}{}", time / solutions as f64, ratio.unwrap_or_default()));
        }
        cells.extend(release.as_ref().map(|_| format!("{:.2}", geometric_mean(&ratios))));
        print_row(method, cells);
    }
}

/// `settle` takes turns with `accord` of this build, on a third of the sample.
fn against_accord(instances: &Instances, classes: &[Class]) {
    println!("\nHow many times as long as accord a run of settle takes.\n");
    print_row("class", SETTLE);
    for &class in classes {
        let mut times = [0.0; 3];
        for (index, agents) in instances.sample_with_agents(class).step_by(3) {
            for (time, method) in times.iter_mut().zip(SETTLE.into_iter().chain(["accord"])) {
                *time += Case { method: method.to_owned(), class, index, agents }.run(instances).nanoseconds;
            }
        }
        print_row(&class.to_string(), times[..2].iter().map(|time| format!("{:.2}", time / times[2])));
    }
}

/// `cacm` takes turns with another program on the sample's files, a few at a time.
fn against_yardstick(instances: &Instances, classes: &[Class]) {
    let Some(program) = std::env::var_os("CACM_YARDSTICK").filter(|name| !name.is_empty()) else { return };
    println!("\nMilliseconds for a run of cacm, and of the program in CACM_YARDSTICK.\n");
    print_row("group", ["cacm", "yardstick", "times as fast"]);
    let mut ratios = Vec::new();
    for &class in classes {
        let sample: Vec<usize> = instances.sample(class).collect();
        let file = |&index| instances.file(class, index).expect("CACM_YARDSTICK needs CACM_INSTANCES");
        for agents in [1, 2, 5] {
            let (mut ours, mut theirs) = (0.0, 0.0);
            for turn in sample.chunks(sample.len().div_ceil(2)) {
                theirs +=
                    1e3 * yardstick_seconds(&program, agents, &turn.iter().map(file).collect::<Vec<_>>());
                for &index in turn {
                    ours +=
                        Case { method: "cacm".to_owned(), class, index, agents }.run(instances).nanoseconds
                            / 1e6;
                }
            }
            ratios.push(theirs / ours);
            let cells = [ours / sample.len() as f64, theirs / sample.len() as f64, theirs / ours];
            print_row(&format!("{class}{agents}"), cells.map(|cell| format!("{cell:.2}")));
        }
    }
    print_row("geometric mean", ["", "", &format!("{:.2}", geometric_mean(&ratios))]);
}

/// A fresh process loads all instances, as a worker does, and runs each method on a large one.
fn memory(instances: &Instances, methods: &[&str]) {
    let mut worker = Peer::start(std::env::current_exe().expect("the program knows its own path"));
    let index = instances.sample(Class::Large).last().expect("a sample is not empty");
    let cases = methods.iter().chain(&SETTLE).map(|&method| Case {
        method: method.to_owned(),
        class: Class::Large,
        index,
        agents: 5,
    });
    let peak = cases.map(|case| worker.run(&case)).map(|Timing { peak_kilobytes, .. }| peak_kilobytes).max();
    match peak {
        Some(1..) => println!(
            "\nA process with all instances that has run these methods on class l peaks at {:.0} MB.",
            peak.unwrap_or(0) as f64 * 1024.0 / 1e6
        ),
        _ => println!("\nThis system does not tell a process its peak memory."),
    }
}

fn geometric_mean(values: &[f64]) -> f64 {
    values.iter().product::<f64>().powf(1.0 / values.len() as f64)
}

fn print_row(name: &str, cells: impl IntoIterator<Item = impl Display>) {
    print!("{name:<16}");
    cells.into_iter().for_each(|cell| print!("{cell:>16}"));
    println!();
}

//! Nanoseconds per generated solution on one thread: `cargo bench -p cacm`.
//!
//! It runs on the benchmark if `CACM_INSTANCES` names it, and else on generated instances.

use std::hint::black_box;
use std::time::Instant;

use cacm::{Config, default_budget, solve};
use dmlulsp::{Class, Encoding, Evaluator, Instance, Rng, Split, decode, evaluate, generate, generate_class};

const COLUMNS: [&str; 5] = ["cacm", "sweep=period", "cacm-ex", "one trial", "plain"];

fn main() {
    // `cargo test --all-targets` starts this program too, without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return;
    }
    let named = std::env::var_os("CACM_INSTANCES").is_some_and(|folder| !folder.is_empty());
    let benchmark = named.then(cacm_testing::benchmark);
    println!(
        "ns per generated solution, on {}\n",
        if named { "the benchmark" } else { "generated instances" }
    );
    print_row("group", COLUMNS);
    for class in Class::ALL {
        let instances = match &benchmark {
            Some(all) => {
                all.iter().filter(|(entry, _)| entry.class == class).map(|pair| pair.1.clone()).collect()
            }
            None => generate_class(class, 1),
        };
        for agents in [1, 2, 5] {
            let times = instances.iter().map(|instance| {
                let instance = instance.with_agents(agents, Split::Equal).unwrap();
                measure(&instance, default_budget(instance.structure()))
            });
            let sums = times.fold([0.0; 5], |sums, times| std::array::from_fn(|k| sums[k] + times[k]));
            print_row(
                &format!("{class}{agents}"),
                sums.map(|sum| format!("{:.0}", sum / instances.len() as f64)),
            );
        }
    }
    if let Some(peak) = peak_memory() {
        println!("\npeak memory so far, with every instance loaded: {peak}");
    }
    println!(
        "\nby size, on generated instances with 2 agents; last, the lots that one inverted bit changes\n"
    );
    print_row("items x periods", COLUMNS.into_iter().chain(["lots"]));
    for (items, periods) in [(50, 52), (500, 52), (5000, 52), (500, 520)] {
        let instance = generate(items, periods, 1).unwrap().with_agents(2, Split::Equal).unwrap();
        let times = measure(&instance, 16 * (items * periods) as u64).map(|time| format!("{time:.0}"));
        let lots = format!("{:.1}", lots_touched(&instance));
        print_row(&format!("{items} x {periods}"), times.into_iter().chain([lots]));
    }
}

fn print_row(name: &str, cells: impl IntoIterator<Item = impl std::fmt::Display>) {
    print!("{name:<16}");
    cells.into_iter().for_each(|cell| print!("{cell:>13}"));
    println!();
}

/// The `COLUMNS` for one instance. Only `cacm` gets the whole budget; the slower ones are sampled.
fn measure(instance: &Instance, budget: u64) -> [f64; 5] {
    let structure = instance.structure();
    let cells = structure.items() * structure.periods();
    let run = |method: &str, settings: &[(String, String)], budget: u64| {
        let config = Config::new(method, settings, structure).unwrap();
        let start = processor_time();
        let outcome = solve(instance, &config, 1, budget);
        ((processor_time() - start) / outcome.solutions as f64, outcome.encoding)
    };
    let (cacm, plan) = run("cacm", &[], budget);
    let by_period = run("cacm", &[("sweep".into(), "period".into())], budget / 8).0;
    let without_search = run("cacm-ex", &[], (1_000_000 / cells as u64).max(2000)).0;
    let mut evaluator = Evaluator::new(instance, &plan);
    let mut trials = || {
        per_bit(instance, 10_000, |bit| {
            black_box(evaluator.trial(&[bit]));
        })
    };
    // The first round pays for fresh memory.
    let [_, trial] = [trials(), trials()];
    let mut encoding = plan;
    let plain = per_bit(instance, (200_000 / cells).max(5), |(item, period)| {
        encoding.flip(item, period);
        black_box(evaluate(instance, &encoding));
    });
    [cacm, by_period, without_search, trial, plain]
}

/// The mean time to price a random bit.
fn per_bit(instance: &Instance, count: usize, price: impl FnMut((usize, usize))) -> f64 {
    let bits = random_bits(instance, count);
    let start = processor_time();
    bits.into_iter().for_each(price);
    (processor_time() - start) / count as f64
}

fn random_bits(instance: &Instance, count: usize) -> Vec<(usize, usize)> {
    let (structure, mut rng) = (instance.structure(), Rng::new(1));
    (0..count).map(|_| (rng.below(structure.items()), rng.below(structure.periods()))).collect()
}

/// How many lots a random bit changes in CACM's plan, on average.
fn lots_touched(instance: &Instance) -> f64 {
    const SAMPLE: usize = 500;
    let structure = instance.structure();
    let config = Config::new("cacm", &[], structure).unwrap();
    let encoding: Encoding =
        solve(instance, &config, 1, 16 * (structure.items() * structure.periods()) as u64).encoding;
    let before = decode(structure, &encoding);
    let mut evaluator = Evaluator::new(instance, &encoding);
    let mut touched = 0;
    for bit in random_bits(instance, SAMPLE) {
        evaluator.trial(&[bit]);
        evaluator.commit();
        for item in bit.0..structure.items() {
            let lots = before.lots(item).iter().enumerate();
            touched += lots.filter(|&(period, &lot)| evaluator.decoded().lot(item, period) != lot).count();
        }
        evaluator.trial(&[bit]);
        evaluator.commit();
    }
    touched as f64 / SAMPLE as f64
}

/// This thread's nanoseconds on a processor where Linux tells them, and else those of the clock.
fn processor_time() -> f64 {
    static START: std::sync::LazyLock<Instant> = std::sync::LazyLock::new(Instant::now);
    // Yielding makes the scheduler bring its count up to date.
    std::thread::yield_now();
    let statistics = std::fs::read_to_string("/proc/thread-self/schedstat").unwrap_or_default();
    let counted = statistics.split(' ').next().and_then(|text| text.parse().ok()).filter(|&time| time > 0.0);
    counted.unwrap_or_else(|| START.elapsed().as_nanos() as f64)
}

fn peak_memory() -> Option<String> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    Some(status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim().to_owned())
}

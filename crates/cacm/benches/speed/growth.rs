//! How a run's time grows with the instance.

use cacm::{Config, default_budget, solve};
use dmlulsp::{Builder, Instance, Rng, Split, generate};

use crate::print_row;
use crate::runs::processor_time;

/// Each row runs a method at one size, and at ten times that size.
pub fn print() {
    println!("\nSeconds for a run at the default budget, at the given size and at ten times it.\n");
    print_row("method", ["size", "usual", "ten times", "ratio"]);
    row("cacm", 1000, "periods", |periods| split(&generate(500, periods, 1).expect("a valid size"), 5));
    row("cacm", 3000, "agents", |agents| split(&tree(agents, 12), agents));
    for method in ["accord", "settle"] {
        row(method, 500, "items", |items| split(&tree(items, 52), 5));
    }
}

fn row(method: &str, size: usize, unit: &str, instance: impl Fn(usize) -> Instance) {
    let [usual, large] = [size, 10 * size].map(instance).map(|instance| {
        let config = Config::new(method, &[], instance.structure()).expect("the defaults are valid");
        let start = processor_time();
        solve(&instance, &config, 1, default_budget(instance.structure()));
        (processor_time() - start) / 1e9
    });
    let figures = [usual, large, large / usual].map(|figure| format!("{figure:.2}"));
    print_row(method, [format!("{size} {unit}")].into_iter().chain(figures));
}

fn split(instance: &Instance, agents: usize) -> Instance {
    instance.with_agents(agents, Split::Equal).expect("there are enough items")
}

/// One end item, and three components to each item. Holding costs do not rise toward the end item, so
/// good plans have very few lots, and a change of one reaches most of the tree.
fn tree(items: usize, periods: usize) -> Instance {
    let (mut builder, mut rng) = (Builder::new(periods), Rng::new(1));
    for item in 0..items {
        builder.item(&item.to_string(), (20 + rng.below(181)) as f64, (1 + rng.below(9)) as f64 / 10.0);
        if item > 0 {
            builder.component((item - 1) / 3, item, 1);
        }
    }
    builder.demand(0, &(0..periods).map(|_| 1 + rng.below(9) as i64).collect::<Vec<_>>());
    builder.build().expect("a tree without lead times is feasible")
}

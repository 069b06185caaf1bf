//! Seeded instances, shaped like the benchmark's classes.

mod firms;
mod plants;

pub use self::firms::{Owners, Recipe, unlike_firms};
pub use self::plants::generate_plant;
use crate::error::Place;
use crate::{Builder, Class, Error, Instance, Rng};
use cacm_sheets::check_size;

/// The outline of an instance; the rest is drawn.
struct Shape {
    items: usize,
    periods: usize,
    end_items: usize,
    /// Levels below the end items.
    depth: usize,
    /// Arcs beyond those of a forest, at most.
    extra_arcs: usize,
    lead_time: usize,
}

/// An instance of any size within the limits, with shared components and no lead times.
pub fn generate(items: usize, periods: usize, seed: u64) -> Result<Instance, Error> {
    check_size(items, periods, &Place::default())?;
    let end_items = (items / 20).clamp(1, 5);
    let depth = (items.ilog2() as usize).min(items - end_items);
    draw(
        &Shape { items, periods, end_items, depth, extra_arcs: items / 3, lead_time: 0 },
        &mut Rng::new(seed),
    )
}

/// The instances of a class: as many as the benchmark has, with its sizes, depths and lead times.
pub fn generate_class(class: Class, seed: u64) -> Vec<Instance> {
    let mut rng = Rng::new(Rng::new(seed).bits() ^ class as u64);
    let instance = |index: usize| {
        let shape = shape(class, index, &mut rng);
        draw(&shape, &mut rng).expect("the classes' shapes are feasible and far from overflow")
    };
    (0..class.instances() as usize).map(instance).collect()
}

fn shape(class: Class, index: usize, rng: &mut Rng) -> Shape {
    match class {
        Class::Small => {
            Shape { items: 5, periods: 12, end_items: 1, depth: 4 - index % 4, extra_arcs: 0, lead_time: 0 }
        }
        Class::Medium => {
            let (items, end_items, extra_arcs) =
                if index < 20 { (50, 1, 0) } else { (40, 3, 9 + rng.below(9)) };
            let periods = if index % 10 < 5 { 12 } else { 24 };
            Shape { items, periods, end_items, depth: 4 + rng.below(5), extra_arcs, lead_time: 0 }
        }
        Class::Large => {
            let (end_items, extra_arcs) = if index % 20 < 5 { (1, 0) } else { (5, 240 * (index % 20 / 5)) };
            let periods = if index < 20 { 36 } else { 52 };
            Shape { items: 500, periods, end_items, depth: 4 + rng.below(10), extra_arcs, lead_time: 1 }
        }
    }
}

fn draw(shape: &Shape, rng: &mut Rng) -> Result<Instance, Error> {
    let arcs = draw_arcs(shape, rng);
    // How many units of an item one unit of every end item needs.
    let mut usage: Vec<f64> = (0..shape.items).map(|item| f64::from(item < shape.end_items)).collect();
    for &(parent, component) in &arcs {
        usage[component] += usage[parent];
    }
    // An item holds its components' value and adds its own. Its setup cost is the one at which the
    // economic order quantity would cover one to six periods.
    let added: Vec<f64> = (0..shape.items).map(|_| (1 + rng.below(20)) as f64 / 100.0).collect();
    let mut holding = added.clone();
    for &(parent, component) in arcs.iter().rev() {
        holding[parent] += holding[component];
    }
    let mut builder = Builder::new(shape.periods);
    for item in 0..shape.items {
        let cover = 1.0 + 5.0 * rng.unit();
        let setup = (50.0 * usage[item] * added[item] * cover * cover).ceil();
        builder.item(&(item + 1).to_string(), setup, holding[item]);
        builder.lead_time(item, shape.lead_time);
    }
    let start = shape.depth * shape.lead_time;
    for item in 0..shape.end_items {
        let demand = |period: usize| match period {
            _ if period < start || (period > start && rng.chance(0.1)) => 0,
            _ => 20 + rng.below(161) as i64,
        };
        builder.demand(item, &(0..shape.periods).map(demand).collect::<Vec<_>>());
    }
    for (parent, component) in arcs {
        builder.component(parent, component, 1);
    }
    for agents in [2, 5].into_iter().filter(|&agents| agents < shape.items) {
        // Uneven, like the benchmark's: each agent gets one item, and the rest fall at random.
        let mut owners: Vec<usize> =
            (0..shape.items).map(|k| if k < agents { k } else { rng.below(agents) }).collect();
        owners.sort_unstable();
        builder.data.splits.push(owners);
    }
    builder.build()
}

/// Arcs as (parent, component), in rising order. Each leads to a deeper level.
fn draw_arcs(shape: &Shape, rng: &mut Rng) -> Vec<(usize, usize)> {
    let below = shape.items - shape.end_items;
    let level_start =
        |level: usize| if level == 0 { 0 } else { shape.end_items + (level - 1) * below / shape.depth };
    let mut arcs = Vec::new();
    for level in 1..=shape.depth {
        let (above, start) = (level_start(level - 1), level_start(level));
        for item in start..level_start(level + 1) {
            arcs.push((above + rng.below(start - above), item));
            for _ in 0..3 {
                if rng.below(3 * below) < shape.extra_arcs {
                    arcs.push((rng.below(start), item));
                }
            }
        }
    }
    arcs.sort_unstable();
    arcs.dedup();
    arcs
}

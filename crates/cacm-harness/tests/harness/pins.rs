//! The key, plan, trace and payments of every built-in method, as release 8a1739d gave them.
//!
//! Stored studies rest on these values. A new method or setting adds a row, and no row ever changes.

use cacm_results::Row;
use cacm_testing::{irregular, irregular_plant};
use dmlulsp::{Builder, Class, Digest, Instance, generate, generate_class, generate_plant};

use crate::support::*;

/// A method, its settings, and the hashes of its jobs' keys, plans, traces and payments.
/// A method that pays nothing has a dash for the last.
#[rustfmt::skip]
const PINS: &[(&str, &str, &str)] = &[
    ("cacm", "", "1d766cedaf 420421c8e4 87ae90a394 -"),
    ("cacm", "sweep = 'period', update = 'per-ballot'", "73ede5667c 4271587a45 ed70e75d96 -"),
    ("cacm", "voting = 'borda', ballot = 3", "d31440b3e4 ec1fdf0d3c 066938803f -"),
    ("cacm", "voting = 'rawls', ballot = 3, rho = 0.001, sigma = 0.002", "7f32da62ab 945b31e717 b86dda1204 -"),
    ("cacm-ex", "", "2d7560af33 dae52780d9 7fea05f015 -"),
    ("cacm-ex", "voting = 'borda', ballot = 3", "75b51b21cd bd49e954a7 e2bd9781ee -"),
    ("cacm-ex", "voting = 'rawls', ballot = 3, update = 'per-ballot'", "d846205d67 a70bd1d994 a6185e3149 -"),
    ("cls", "", "a03254330a 6245a53787 0567a31791 -"),
    ("cls", "sweep = 'period'", "952cf6f35b a35412d09d adaa908332 -"),
    ("es", "", "8cf667795b f054bbf44d 1589b5e34c -"),
    ("es", "flips = 3, start = 'random', offspring = 150", "7afc73a2aa dba3a125f3 4024600a80 -"),
    ("sa", "", "134936dd99 3272874e67 7955f33481 -"),
    ("sa", "flips = 2, start = 'random', quota_start = 0.3", "34b0469601 d2547d25f7 75c82967e5 -"),
    ("aco", "", "a082d0c190 49480afb8c 72cfb159c5 -"),
    ("aco", "runoff = 'no', ants = 7, explore = 2", "63ecfbfc13 0ca281af9f b423beea9a -"),
    ("accord", "", "323e80bc9d ad3ab55ee1 7ecbd679ce -"),
    ("accord", "offers = 1, sharing = 0, setup_weight = 0.3", "f498e382fd a393c61b2e 04e0b09bab -"),
    ("accord", "refuser = 1", "24da7656f6 ff2c3d853a dcdb8b8093 -"),
    ("settle", "", "6fcf8b7987 8a387595cc c7d8df2e1b d5fac20884"),
    ("settle", "disclose = 'bids', share = 'proportional'", "3fd3a5b553 f9a38a91c2 0bbd89647b 06b9452452"),
    ("settle", "cheater = 1, cheat = 'price'", "90b1351328 ad11a5bb9f c8bc0e484c 1c517974b2"),
    ("settle", "cheater = 1, cheat = 'losses'", "f4c6894576 886d891832 9eeca6bf36 0ef9236c69"),
    ("settle", "cheater = 1, cheat = 'claim', overstate = 1.2", "af726aa3c2 62031f0dcc a1d2d230ca 065bfc3f2c"),
    ("mrp", "", "d62644b09b bfc6957d45 ef6440fad1 -"),
];

/// The same for plants, which that release did not have.
#[rustfmt::skip]
const PLANT_PINS: &[(&str, &str, &str)] = &[
    ("cacm", "", "8a37e5f72e efb875f9da 2e4479ceeb -"),
    ("cacm", "voting = 'borda', ballot = 3", "ee32dc97f1 57e62fa01f a3c3dcd899 -"),
    ("cacm-ex", "", "e33847162a 4d046044a3 f3ae230c15 -"),
    ("cls", "", "d8253f516a 1a7520c1f1 c773e9a893 -"),
    ("es", "", "e709dd0511 31ec7c985a be589e361a -"),
    ("sa", "", "a12b362bf0 0876730d6f 009503cd6e -"),
    ("aco", "", "4e9621af9d 53b86d56f0 2ba74b4774 -"),
    ("accord", "", "ae32436d15 15f1fad28e 06530108fe -"),
    ("settle", "", "5f8ab976e3 3481686ebb 5984f7fe74 d9cb604ad6"),
    ("settle", "disclose = 'bids'", "7b289196ad f95c4ff4b7 5031fe177c 9738da5fd0"),
    ("mrp", "", "c0d229b6c4 d1e6f5de14 839cc4ac8f -"),
];

/// Instances that take each way through the evaluators and searches, each with its agents and budget.
/// The irregular ones have lead times, quantities and demand on components.
fn instances() -> [(Instance, usize, u64); 9] {
    [
        (generate_class(Class::Small, 1).swap_remove(7), 2, 6000),
        (generate_class(Class::Medium, 1).swap_remove(27), 5, 6000),
        // Its bill of materials has too many paths to list.
        (generate_class(Class::Large, 1).swap_remove(17), 5, 1000),
        (generate(110, 10, 2).unwrap(), 55, 6000),
        (irregular(14, 20, 1), 3, 6000),
        (irregular(12, 70, 4), 4, 6000),
        (irregular(5, 300, 5), 2, 6000),
        (irregular(7, 1100, 6), 3, 3000),
        // The sweep's table of prices would be too large.
        (chain(450, 6), 450, 1000),
    ]
}

/// Each item goes into the one before.
fn chain(items: usize, periods: usize) -> Instance {
    let mut builder = Builder::new(periods);
    for item in 0..items {
        builder.item(&format!("item {item}"), (20 + item * 37 % 90) as f64, (1 + item * 5 % 7) as f64);
        if item > 0 {
            builder.component(item - 1, item, 1);
        }
    }
    builder.demand(0, &vec![10; periods]).build().unwrap()
}

/// Hashes one part of all rows, or gives a dash if no row has anything there.
fn hash(rows: &[&Row], part: impl Fn(&Row) -> Vec<u8>) -> String {
    let parts: Vec<Vec<u8>> = rows.iter().map(|row| part(row)).collect();
    if parts.iter().all(Vec::is_empty) {
        return "-".to_owned();
    }
    let mut digest = Digest::new("pins");
    for part in &parts {
        digest.bytes(part);
    }
    hex::encode(&digest.finish()[..5])
}

fn bytes(amounts: &[f64]) -> Vec<u8> {
    amounts.iter().flat_map(|amount| amount.to_le_bytes()).collect()
}

#[test]
fn every_method_keeps_its_keys_plans_traces_and_payments() {
    assert_pinned(PINS, &instances(), "equal");
}

#[test]
fn every_method_keeps_them_on_plants() {
    let tight = [(10, 4, 3), (40, 16, 6)]
        .map(|(items, periods, resources)| generate_plant(items, periods, resources, 0.9, 1).unwrap());
    let plants = tight.into_iter().chain([
        irregular_plant(9, 12, 1),
        irregular_plant(14, 20, 2),
        irregular_plant(6, 70, 3),
    ]);
    let with_firms = |plant: Instance| {
        let firms = plant.resources().len().max(1);
        (plant, firms, 20_000)
    };
    assert_pinned(PLANT_PINS, &Vec::from_iter(plants.map(with_firms)), "resource");
}

fn assert_pinned(pins: &[(&str, &str, &str)], instances: &[(Instance, usize, u64)], split: &str) {
    let (lab, mut study) = (Lab::new(), "seeds = [3]\n".to_owned());
    for (number, (instance, agents, budget)) in instances.iter().enumerate() {
        lab.write(&format!("{number}.json"), instance.to_json());
        for (pin, (method, settings, _)) in pins.iter().enumerate() {
            study += &format!(
                "[[run]]\nname = 'pin-{pin}'\nmethod = '{method}'\nset = {{ {settings} }}\nbudget = {budget}\n\
                 instances = ['{number}.json']\nagents = {agents}\nsplit = '{split}'\n"
            );
        }
    }
    lab.write("study.toml", study);
    let mut rows = lab.undisturbed();
    rows.sort_by_key(|row| (row.items, row.periods));

    let mut changed = String::new();
    for (pin, &(method, settings, pinned)) in pins.iter().enumerate() {
        let name = format!("pin-{pin}");
        let rows: Vec<&Row> = rows.iter().filter(|row| row.config == name).collect();
        assert!(rows.len() == instances.len() && rows.iter().all(|row| row.is_ok()), "{method} {settings}");
        let found = [
            hash(&rows, |row| row.key.clone().into_bytes()),
            hash(&rows, |row| [row.plan.clone().unwrap(), bytes(&row.agent_costs)].concat()),
            hash(&rows, |row| {
                let counts = row.trace_solutions.iter().chain(&row.overruled);
                counts.flat_map(|count| count.to_le_bytes()).chain(bytes(&row.trace_cost)).collect()
            }),
            hash(&rows, |row| bytes(&row.agent_payments)),
        ]
        .join(" ");
        if found != pinned {
            changed += &format!("    ({method:?}, {settings:?}, {found:?}),\n");
        }
    }
    assert!(changed.is_empty(), "these rows of the table now give other results:\n{changed}");
}

#[test]
fn every_method_is_pinned() {
    for method in cacm::methods() {
        let is_in = |pins: &[(&str, &str, &str)]| pins.iter().any(|pin| pin.0 == method);
        assert!(is_in(PINS) && is_in(PLANT_PINS), "`{method}` needs a row in both tables");
    }
}

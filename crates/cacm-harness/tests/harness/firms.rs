//! Unlike firms, the status quo and payments.

use dmlulsp::{Class, Owners, Recipe, generate, generate_class, unlike_firms};

use crate::support::*;

#[test]
fn generate_writes_unlike_firms_that_read_back_whole() {
    let lab = Lab::new();
    let read = |name: &str| dmlulsp::read(lab.path(name.trim())).unwrap().instance;
    for (items, firms) in [(1, 1), (23, 7), (23, 23)] {
        for (recipe, owners) in [(Recipe::Scaled, Owners::Blocks), (Recipe::Priced, Owners::Interleaved)] {
            let flags =
                format!("--items {items} --periods 9 --recipe {recipe} --firms {firms} --owners {owners}");
            let name = lab.run(&format!("generate out {flags} --seed 4")).ends(0).stdout;
            assert_eq!(name.trim(), format!("out/{items}x9-{recipe}-{firms}-{owners}-seed4.json"));
            assert_eq!(
                read(&name),
                unlike_firms(&generate(items, 9, 4).unwrap(), firms, recipe, owners, 4).unwrap()
            );
        }
    }
    // Class l has lead times, which JSON keeps, so there is nothing to warn of.
    let large = lab.run("generate large --class l --recipe priced").ends(0);
    assert_eq!((large.stdout.lines().count(), &large.stderr[..]), (40, ""));
    let last = unlike_firms(&generate_class(Class::Large, 1)[39], 5, Recipe::Priced, Owners::Blocks, 1);
    assert_eq!(read(large.stdout.lines().last().unwrap()), last.unwrap());
}

#[test]
fn generate_refuses_firms_that_cannot_be_and_writes_nothing() {
    let lab = Lab::new();
    lab.run("generate out --recipe scaled --firms 6").ends(2).says("class s: 6 agents are more than");
    lab.run("generate out --recipe mixed").ends(2).says("`scaled` or `priced`");
    lab.run("generate out --recipe priced --firms 0").ends(2);
    assert!(lab.run("generate out --firms 3").ends(2).stderr.contains("--recipe"));
    assert!(!lab.path("out").exists());
}

#[test]
fn every_row_has_the_status_quo_and_only_settle_pays() {
    let instances = "instances = [{ items = 15, periods = 12, recipe = 'priced', firms = 3, seed = [1, 2] }]";
    let run = |method| format!("[[run]]\nmethod = '{method}'\n{instances}\nbudget = 5000\nseeds = 1\n");
    let rows = Lab::with_study(&["mrp", "accord", "settle"].map(run).concat()).undisturbed();
    assert_eq!(rows.len(), 6);
    for row in &rows {
        let alone =
            rows.iter().find(|other| other.method == "mrp" && other.instance == row.instance).unwrap();
        assert_eq!(row.agent_status_quo, alone.agent_costs);
        assert_eq!(row.agent_payments.len(), if row.method == "settle" { 3 } else { 0 });
        let saving = alone.cost.unwrap() - row.cost.unwrap();
        for (firm, payment) in row.agent_payments.iter().enumerate() {
            let gain = alone.agent_costs[firm] - row.agent_costs[firm] + payment;
            assert!(saving > 1.0 && (gain - saving / 3.0).abs() < 0.001, "{gain} of {saving}");
        }
    }
}

#[test]
fn the_study_of_firms_needs_no_benchmark() {
    let lab = Lab::with_study(include_str!("../../../../jobs/firms.toml"));
    let mut command = lab.command(HARNESS);
    command.env_remove("CACM_INSTANCES").args(["study.toml", "--dry-run", "--json"]);
    let output = lab.spawn(&mut command).finish().ends(0);
    assert_eq!((output.json()["builtin"].as_bool(), &output.stderr[..]), (Some(false), ""));
}

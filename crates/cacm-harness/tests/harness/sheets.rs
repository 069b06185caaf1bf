//! Planners' sheets and solvers' plans, through the commands.

use std::os::unix::fs::symlink;

use serde_json::Value;

use crate::support::{Lab, checkout};

/// A folder with `plant.ods`: weekly dates, 1.125 of glue a shelf, a capacity, and the optimum 390.
fn with_workbook() -> Lab {
    let lab = Lab::new();
    let workbook = checkout().join("crates/dmlulsp/tests/data/workbooks/libreoffice.ods");
    lab.write("plant.ods", std::fs::read(workbook).unwrap());
    lab
}

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn labels_and_fractions_survive_convert_and_reach_the_plan() {
    let lab = with_workbook();
    lab.run("convert plant.ods plant.json").ends(0).says("the model has no capacities");
    lab.run("convert plant.json folder").ends(0);
    lab.run("convert plant.ods plant.req").ends(2).says("period labels");
    lab.run("convert plant.json again.xlsx").ends(2).says("not written");
    for instance in ["plant.ods", "plant.json", "folder"] {
        lab.run(&format!("solve {instance} --method accord --plan plan.csv")).ends(0);
        assert!(lab.read("plan.csv").ends_with("\nGlue,2027-01-04,67.5\n"), "{}", lab.read("plan.csv"));
        let verdict = json(&lab.run(&format!("check {instance} plan.csv --json")).ends(0).stdout);
        assert_eq!((&verdict["cost"], &verdict["notes"]), (&390.0.into(), &Value::Null));
    }
}

#[test]
fn a_workbook_reaches_workers_and_solvers_and_its_caveats_reach_the_rows() {
    let lab = with_workbook();
    lab.write("keep.sh", "cp \"$1\" sent.json; exec python3 solver.py \"$1\" 1\n");
    lab.write(
        "study.toml",
        "seeds = 1\n[[run]]\nmethod = 'accord'\ninstances = ['plant.ods']\nbudget = 2000\n\
         [[run]]\nname = 'own'\nmethod = 'command'\ncommand = ['sh', 'keep.sh', '{instance}']\n\
         time_limit = '60s'\ninstances = ['plant.ods']\n",
    );
    lab.run("study.toml --out out").ends(0);
    let rows = lab.rows("out");
    assert_eq!(rows.iter().map(|row| row.cost).collect::<Vec<_>>(), [Some(390.0); 2]);
    assert!(rows.iter().all(|row| format!("{:?}", row.instance_warnings).contains("no capacities")));
    let sent = json(&lab.read("sent.json"));
    assert_eq!(sent["period_labels"][3], "2027-01-25");
    assert_eq!(sent["items"][0]["components"]["Glue"], 1.125);
}

#[test]
fn check_takes_a_log_with_fractional_lots_and_says_so() {
    let lab = with_workbook();
    let plan = "item,period,quantity\nShelf,1,23.84\nShelf,3,36.16\nBoard,1,180\n4711,1,480\nGlue,1,67.5\n";
    lab.write("solver.log", format!("{}{plan}Optimal, 12 nodes\n", "node, gap 1%\n".repeat(500)));
    let verdict = json(&lab.run("check plant.ods solver.log --json").ends(0).says("derived").stdout);
    // 310 for setups, and 20, 120, 6.40 and 36 for holding shelves, boards, screws and glue.
    assert_eq!(verdict["cost"], 492.4);
    assert!(verdict["notes"][0].as_str().unwrap().contains("fractional lots"));

    lab.write("short.csv", plan.replace("67.5", "67.25"));
    assert!(
        lab.run("check plant.ods short.csv")
            .ends(1)
            .stdout
            .contains("period 2027-01-18: 0.25 units are short")
    );
}

#[test]
fn convert_never_replaces_its_input() {
    let lab = Lab::new();
    symlink("bicycle", lab.path("cycle")).unwrap();
    symlink("bicycle/demand.csv", lab.path("soft.json")).unwrap();
    std::fs::hard_link(lab.path("bicycle.json"), lab.path("hard.json")).unwrap();
    let inputs = || ["bicycle/items.csv", "bicycle/demand.csv", "bicycle.json"].map(|name| lab.read(name));
    let before = inputs();
    for paths in [
        "bicycle bicycle",
        "bicycle cycle",
        "cycle soft.json",
        "bicycle.json hard.json",
        "bicycle.json ./bicycle.json",
    ] {
        lab.run(&format!("convert {paths} --lead-time 0 --force")).ends(2).says("would replace the input");
    }
    assert_eq!(inputs(), before);
}

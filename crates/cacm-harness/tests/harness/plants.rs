//! Plants in studies and commands.

use cacm_results::{ResultsFile, Row};
use cacm_testing::irregular_plant;
use dmlulsp::generate_plant;
use serde_json::json;

use crate::support::*;

/// The press must make 38 shelves in two periods, and has time for 17 in each. The saw has time to spare.
const SHOP: &str = include_str!("../formats/2-plant/shop.json");

fn shop() -> Lab {
    let lab = Lab::new();
    lab.write("shop.json", SHOP);
    lab
}

#[test]
fn every_method_runs_on_plants_with_the_same_rows_under_mpirun_and_after_a_resume() {
    let (lab, mut study) = (shop(), "seeds = 1\n".to_owned());
    lab.write("made.json", generate_plant(12, 8, 3, 0.9, 1).unwrap().to_json());
    (1..=4).for_each(|seed| lab.write(&format!("odd{seed}.json"), irregular_plant(8, 7, seed).to_json()));
    for method in cacm::methods() {
        let instances = "['shop.json', 'made.json', 'odd*.json', 'bicycle']";
        study += &format!("[[run]]\nmethod = '{method}'\ninstances = {instances}\nbudget = 600\n");
    }
    lab.write("study.toml", study);
    let rows = lab.undisturbed();
    for row in &rows {
        let of_plants = [row.resources.is_some(), row.overtime.is_some(), row.overtime_cost.is_some()];
        assert_eq!(of_plants, [row.instance != "bicycle"; 3], "{row:?}");
        assert!(row.instance != "shop" || row.overtime >= Some(2.0), "{row:?}");
    }
    #[cfg(feature = "mpi")]
    {
        lab.mpirun(3, "study.toml --out ranks").finish().ends(0);
        assert_eq!(lab.rows("ranks"), rows);
    }

    // A wrong figure makes its job run again, and a missing one is filled in.
    let path = lab.path("undisturbed/results.parquet");
    let (metadata, mut edited) = (ResultsFile::open(&path).unwrap().metadata.clone(), rows.clone());
    edited[0].overtime = Some(0.125);
    edited[1] = Row { overtime: None, overtime_cost: None, ..edited[1].clone() };
    std::fs::create_dir(lab.path("copy")).unwrap();
    cacm_results::write(&lab.path("copy/results.parquet"), &metadata, edited.into_iter().map(Ok)).unwrap();
    lab.run("study.toml --out copy").ends(0).says("its `overtime` is 0.125").says(", 1 to run");
    assert_eq!(lab.rows("copy"), rows);
}

#[test]
fn each_resource_has_a_firm_by_default_and_no_split_may_cut_one() {
    let lab = shop();
    let named = SHOP.replace(r#""setup_cost""#, r#""agent": "works", "setup_cost""#);
    lab.write("named.json", named);
    for (arguments, split, agents) in [
        ("shop.json", "resource", json!(["press", "saw"])),
        ("shop.json --agents 1", "resource", json!(["1"])),
        ("named.json", "file", json!(["works"])),
        ("named.json --split resource", "resource", json!(["press", "saw"])),
    ] {
        let row = lab.run(&format!("solve {arguments} --method mrp --json")).ends(0).json();
        assert_eq!((&row["split"], &row["agent_names"]), (&json!(split), &agents), "{arguments}");
    }
    lab.run("solve shop.json --split equal --agents 3").ends(2).says("resource `press` must have one owner");
    lab.run("solve shop.json --agents 3").ends(2).says("a resource for each of 3 agents, but there are 2");

    let run = "seeds = 1\n[[run]]\nmethod = 'mrp'\ninstances = ['shop.json']\nagents = 1\n";
    lab.write("study.toml", format!("{run}split = ['resource', 'equal']"));
    assert_eq!(lab.undisturbed()[0].splits, ["equal", "resource"]);
}

#[test]
fn check_and_solve_show_loads_and_overtime() {
    let lab = shop();
    let plan = "item,period,quantity\nshelf,1,17\nshelf,2,21\nboard,1,34\nboard,2,36\nscrew,1,17\nscrew,2,21";
    lab.write("plan.csv", plan);
    let verdict = lab.run("check shop.json plan.csv --json").ends(0).json();
    let press = json!({
        "resource": "press", "agent": "press", "capacity": [10.0, 10.0], "load": [10.0, 12.0],
        "overtime": [0.0, 2.0], "overtime_cost": 200.0,
    });
    assert_eq!((&verdict["loads"][0], &verdict["loads"][1]["load"]), (&press, &json!([34.0, 36.0])));
    assert_eq!(["cost", "overtime", "overtime_cost"].map(|key| &verdict[key]), [233.0, 2.0, 200.0]);
    let text = lab.run("check shop.json plan.csv").ends(0).stdout;
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words.contains("press 20 22 110.0% 120.0% 2 200.00 saw 90 70 77.8% 85.0% 0 0.00"), "{text}");
    assert!(text.ends_with("overtime on press: 2 in period 2\n"), "{text}");

    let solve = "solve shop.json --method settle --budget 500 --plan own.csv";
    let row = lab.run(&format!("{solve} --json")).ends(0).json();
    let verdict = lab.run("check shop.json own.csv --json").ends(0).json();
    for key in ["cost", "overtime", "overtime_cost", "loads"] {
        assert!(row[key] == verdict[key] && !row[key].is_null(), "{key}");
    }
    assert!(lab.run(&format!("{solve} --picture own.svg")).ends(0).stdout.contains("overtime on press"));
    for text in ["Load of saw", "press, period 2: ", "shelf, on hand: 4", "board, open order in period 2: 6"]
    {
        assert!(lab.read("own.svg").contains(text), "{text}");
    }
}

#[test]
fn a_solver_gets_the_plant_and_its_row_has_the_overtime() {
    let lab = shop();
    lab.write("own.sh", r"grep -q overtime_cost $1 && printf 'item,period\nshelf,1\nshelf,2\nboard,2\n'");
    let run = "method = 'command'\ncommand = ['sh', 'own.sh', '{instance}']\ntime_limit = '5m'";
    lab.write("study.toml", format!("seeds = 1\n[[run]]\n{run}\ninstances = ['shop.json']"));
    let row = &lab.undisturbed()[0];
    assert_eq!((row.overtime, row.overtime_cost), (Some(2.0), Some(200.0)));
}

#[test]
fn convert_loses_no_plant_data_unasked_and_inspect_nets_the_stock() {
    let lab = shop();
    lab.run("convert shop.json shop.req").ends(2).says("stock, receipts, resources");
    assert!(!lab.path("shop.req").exists());
    let read = |name| dmlulsp::read(lab.path(name)).unwrap().instance;
    for copy in ["copy.json", "sheets"] {
        lab.run(&format!("convert shop.json {copy}")).ends(0);
        assert_eq!(read(copy), read("shop.json"));
    }
    lab.run("convert bicycle sheets --force")
        .ends(2)
        .says("stock.csv: it would be read as part of the instance");
    assert!(lab.run("inspect sheets").ends(0).stdout.contains("total capacity"));
    assert_eq!(lab.run("inspect shop.json --json").ends(0).json()["items"][1]["total_need"], 76.0);
}

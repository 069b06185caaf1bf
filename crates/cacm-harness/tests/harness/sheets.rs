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
    lab.run("convert plant.ods plant.json").ends(0).says("`Capacity` has numbers, but is not used");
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
    for texts in rows.iter().flat_map(|row| [&row.instance_warnings, &row.instance_doubts]) {
        assert!(texts[0].starts_with("plant.ods, sheet `Items`, row 3: the column `Capacity`"), "{texts:?}");
    }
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

#[test]
fn inspect_shows_what_was_understood() {
    let lab = Lab::new();
    let text = lab.run("inspect bicycle --strict").ends(0).stdout;
    for part in
        ["lead_time     lead_time", "periods: 12, from 1 to 12", "│  └─ 6 × Tube", "60992", "doubts: 0"]
    {
        assert!(text.contains(part), "{part} in {text}");
    }
    for instance in ["bicycle", "bicycle.json"] {
        let found = json(&lab.run(&format!("inspect {instance} --json")).ends(0).stdout);
        assert_eq!((&found["doubts"], &found["items"][6]["total_need"]), (&json("[]"), &60992.0.into()));
    }
    lab.run("inspect bicycle.json --write").ends(2).says("only a workbook or a folder has a reading");
}

#[test]
fn a_doubt_reaches_every_output_until_its_line_settles_it() {
    let lab = with_workbook();
    let study = "[[run]]\nmethod = 'mrp'\ninstances = ['plant.*']\n";
    lab.write("study.toml", study);
    lab.write("strict.toml", format!("strict = true\n{study}"));
    let solved =
        json(&lab.run("solve plant.ods --method mrp --json --plan p.csv --picture p.svg").ends(0).stdout);
    assert_eq!(solved["doubts"][0]["kind"], "unused_column");
    assert!(lab.read("p.svg").contains("`Capacity` has numbers"));
    let strict = [
        "inspect plant.ods --strict",
        "solve plant.ods --method mrp --strict",
        "check plant.ods p.csv --strict",
        "convert plant.ods p.json --strict",
        "irace 1 1 1 plant.ods --strict --method mrp",
        "study.toml --dry-run --strict",
        "strict.toml --dry-run",
    ];
    strict.iter().for_each(|command| _ = lab.run(command).ends(2).says("1 doubt, which `strict` refuses"));

    let found = json(&lab.run("inspect plant.ods --json --write").ends(0).stdout);
    let edited =
        format!("{}{}\n", lab.read("plant.reading.toml"), found["doubts"][0]["lines"][0].as_str().unwrap());
    lab.write("plant.reading.toml", &edited);
    strict.iter().for_each(|command| _ = lab.run(command).ends(0));
    lab.run("inspect plant.ods --write").ends(2).says("may have your edits");
    lab.run("solve plant.ods --plan plant.reading.toml").ends(2).says("would replace the input");
    assert_eq!(lab.read("plant.reading.toml"), edited);
    lab.run("inspect plant.ods --write --force --strict").ends(0);
}

#[test]
fn sheets_that_are_refused_are_still_shown_and_get_a_reading_to_edit() {
    let lab = Lab::new();
    lab.write("bicycle/items.csv", lab.read("bicycle/items.csv").replace("setup_cost", "LOSFX"));
    let found = json(&lab.run("inspect bicycle --json --write").ends(2).stdout);
    assert_eq!(
        (&found["tables"][0]["columns"][1]["role"], &found["errors"][0]["kind"]),
        (&"unused".into(), &"invalid".into())
    );
    let reading = lab.read("bicycle/reading.toml");
    lab.write(
        "bicycle/reading.toml",
        reading.replace("# items.columns.LOSFX = \"ignore", "items.columns.LOSFX = \"setup_cost"),
    );
    lab.run("solve bicycle --method mrp --strict").ends(0);
    // A reading that cannot be parsed would lose its lines.
    lab.write("bicycle/reading.toml", "items.header = ");
    lab.run("inspect bicycle --write --force").ends(2).says("reading.toml, line 1: this is not TOML");
}

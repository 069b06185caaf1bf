//! `solve`: its row, its tables, its picture, and the files that it must leave alone.

use std::collections::BTreeMap;
use std::os::unix::fs::symlink;

use serde_json::{Value, json};

use crate::support::*;

#[test]
fn solve_repeats_a_row_of_a_study() {
    let lab = Lab::with_study(
        "seeds = [7]\n[[run]]\nmethod = 'cacm'\ninstances = ['bicycle']\nagents = 2\nbudget = 3000\n\
         set = { voting = 'rawls', ballot = 4 }\n",
    );
    let mut row = serde_json::to_value(&lab.undisturbed()[0]).unwrap();
    let solved =
        lab.run("solve bicycle --agents 2 --seed 7 --budget 3000 --set voting=rawls --set ballot=4 --json");
    let solved = solved.ends(0).json();
    (row["seconds"], row["host"]) = (solved["seconds"].clone(), solved["host"].clone());
    assert_eq!(solved, row);
    assert!(solved.get("plan").is_none() && solved.get("trace_cost").is_none());
}

#[test]
fn the_summary_has_each_agent() {
    let summary = Lab::new().run("solve bicycle").ends(0).stdout;
    let line = |name: &str| summary.lines().find(|line| line.starts_with(name)).unwrap();
    assert!(line("Assembly").contains("18600.00") && line("Wheel shop").contains("6820.00"), "{summary}");
}

/// A maker whose own best plan, of two lots, makes its supplier set up twice.
fn two_firms() -> Lab {
    let lab = Lab::new();
    let items = json!([
        {"name": "Chair", "agent": "Maker", "setup_cost": 10, "holding_cost": 3.1, "demand": [4, 4],
         "components": {"Leg": 1}},
        {"name": "Leg", "agent": "Supplier", "setup_cost": 50, "holding_cost": 20}
    ]);
    lab.write("chair.json", json!({"version": 1, "periods": 2, "items": items}).to_string());
    lab
}

#[test]
fn each_firm_is_shown_alone_and_together_with_its_payment() {
    let lab = two_firms();
    let accounts = |method: &str| {
        let summary = lab.run(&format!("solve chair.json --budget 500 --method {method}")).ends(0).stdout;
        let lines =
            summary.lines().skip_while(|line| !line.starts_with("firm")).filter(|line| !line.is_empty());
        lines.map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect::<Vec<_>>()
    };
    // One lot costs the maker 2.40 more, and saves the supplier 50. Each firm gets half of the 47.60.
    let expected = [
        "firm alone together payment net",
        "Maker 20.00 22.40 26.20 -3.80",
        "Supplier 100.00 50.00 -26.20 76.20",
        "all firms 120.00 72.40 0.00 72.40",
        "The plan costs 47.60 (39.7%) less than planning alone. No firm is worse off.",
    ];
    assert_eq!(accounts("settle --set share=equal"), expected);
    assert_eq!(accounts("mrp")[1], "Maker 20.00 20.00 0.00 20.00");
    assert_eq!(accounts("mrp")[4], "The plan costs as much as planning alone. No firm is worse off.");
    assert!(accounts("accord")[4].ends_with("Of the 2 firms, 1 is worse off."));

    let row = lab.run("solve chair.json --budget 500 --method settle --set share=equal --json --lots");
    let row = row.ends(0).json();
    assert_eq!(row["agent_status_quo"], json!([20.0, 100.0]));
    assert_eq!(row["agent_payments"], json!([26.2, -26.2]));
    let lot = |item: &str| json!({"item": item, "period": 1, "quantity": 8.0});
    assert_eq!(row["lots"], json!([lot("Chair"), lot("Leg")]));
}

#[test]
fn a_budget_that_will_be_far_exceeded_draws_a_warning() {
    let lab = Lab::new();
    let output = lab.run("solve bicycle --budget 1000 --set voting=borda --set ballot=100 --json").ends(0);
    let solutions = output.json()["solutions"].as_u64().unwrap();
    assert!(solutions > 2000);
    output.says("warning: ").says(&format!(" {solutions} solutions"));
    assert_eq!(lab.run("solve bicycle").ends(0).stderr, "");
}

#[test]
fn no_output_replaces_an_input() {
    let lab = Lab::new();
    let inputs = || ["bicycle/demand.csv", "bicycle/bom.csv", "bicycle.json"].map(|name| lab.read(name));
    let before = inputs();
    symlink("bicycle/demand.csv", lab.path("soft.svg")).unwrap();
    symlink("bicycle", lab.path("bike")).unwrap();
    std::fs::hard_link(lab.path("bicycle.json"), lab.path("hard.csv")).unwrap();
    for arguments in [
        "bicycle --plan bicycle/demand.csv",
        "bicycle --plan bike/bom.csv",
        "bike --plan new/../bicycle/bom.csv",
        "bicycle --picture soft.svg",
        "bicycle.json --plan bicycle.json",
        "bicycle.json --plan hard.csv",
    ] {
        let output = lab.run(&format!("solve {arguments}")).ends(2).says("would replace the input");
        assert_eq!(output.stdout, "");
    }
    lab.run("solve bicycle --plan out.svg --picture out.svg").ends(2).says("two outputs");
    lab.run("solve bicycle --picture out.png").ends(2).says("ends in .svg");
    lab.run("solve bicycle --budget 500 --plan out.xlsx").ends(0).says("the plan is CSV");
    assert_eq!(inputs(), before);
    // A plan beside the instance's files is no input, so it can be written again.
    for _ in 0..2 {
        lab.run("solve bicycle --budget 500 --plan bicycle/plan.csv").ends(0);
    }
}

/// The text of each element of a picture, by the element's name, as Python's XML parser reads it.
fn picture(lab: &Lab, arguments: &str) -> BTreeMap<String, Vec<String>> {
    lab.run(&format!("solve {arguments} --picture plan.svg")).ends(0);
    let script = "import json, xml.etree.ElementTree as tree\n\
                  print(json.dumps([(e.tag.split('}')[1], e.text or '') for e in tree.parse('plan.svg').iter()]))";
    let elements = lab.spawn(lab.command("python3").args(["-c", script])).finish().ends(0).json();
    let mut texts = BTreeMap::<_, Vec<_>>::new();
    for (name, text) in serde_json::from_value::<Vec<(String, String)>>(elements).unwrap() {
        texts.entry(name).or_default().push(text);
    }
    texts
}

#[test]
fn the_picture_has_every_firm_and_lot_and_names_stay_text() {
    let lab = Lab::new();
    let (item, firm) = ("<b>&amp;'\"", "]]></text><script>");
    let named =
        lab.read("bicycle.json").replace("\"Rim\"", &json!(item).to_string()).replace("Assembly", firm);
    lab.write("odd.json", named.replace("Spoke", r"\uffff"));
    let texts = picture(&lab, "odd.json --budget 500");
    assert_eq!(texts.keys().collect::<Vec<_>>(), ["path", "rect", "svg", "text", "title"]);
    for name in [item, firm, "Frame works", "Wheel shop", "City bike"] {
        assert!(texts["text"].iter().any(|text| text == name), "{name}");
    }
    // The bill of materials has eight links.
    assert_eq!(texts["path"].len(), 8);

    let row = lab.run("solve odd.json --budget 500 --json --lots").ends(0).json();
    let hint = |lot: &Value| {
        let item = lot["item"].as_str().unwrap().replace('\u{ffff}', "\u{fffd}");
        format!("{item}, period {}: {}", lot["period"], lot["quantity"].as_f64().unwrap())
    };
    let mut lots: Vec<String> = row["lots"].as_array().unwrap().iter().map(hint).collect();
    let mut drawn: Vec<String> =
        texts["title"].iter().filter(|hint| hint.contains(", period ")).cloned().collect();
    lots.sort();
    drawn.sort();
    assert_eq!(drawn, lots);
}

#[test]
fn the_picture_of_a_large_instance_has_a_row_for_each_item_and_stays_small() {
    let lab = Lab::new();
    let file = lab.run("generate . --items 500 --periods 52").ends(0).stdout;
    let texts = picture(&lab, &format!("{file} --agents 5 --method mrp"));
    assert_eq!(texts["title"].iter().filter(|hint| hint.parse::<usize>().is_ok()).count(), 500);
    assert!(lab.read("plan.svg").len() < 1 << 20);
}

/// If this fails, a method's results have changed: raise its revision, and make the reference run again.
#[test]
#[ignore = "needs the benchmark"]
fn solve_repeats_the_reference_run() {
    let benchmark = benchmark();
    let lab = Lab::new();
    let rows = lab.rows(checkout().join("results/reference").to_str().unwrap());
    // One row of each run and class.
    let sample: BTreeMap<_, _> = rows
        .iter()
        .rev()
        .filter(|row| row.number == Some(2))
        .map(|row| ((&row.config, &row.class), row))
        .collect();
    assert!(sample.len() > cacm::methods().count());
    for row in sample.values() {
        let phase = 1 + "sml".find(row.class.as_ref().unwrap()).unwrap();
        let parameters: serde_json::Map<_, _> = serde_json::from_str(&row.parameters).unwrap();
        let mut command = lab.command(HARNESS);
        command.arg("solve").arg(benchmark.join(format!("Phase{phase}/{}.req", row.instance)));
        command.args(["--json", "--method", &row.method, "--split", &row.split]);
        command.args([format!("--agents={}", row.agents), format!("--seed={}", row.seed)]);
        command.args(parameters.iter().map(|(key, value)| format!("--set={key}={value}").replace('"', "")));
        let solved = lab.spawn(&mut command).finish().ends(0).json();
        assert_eq!((solved["key"].as_str(), solved["cost"].as_f64()), (Some(row.key.as_str()), row.cost));
    }
}

//! `solve`, `check`, `convert`, `generate` and `irace`.

use std::collections::BTreeMap;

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
fn a_plan_reads_back_whatever_its_items_are_called() {
    let lab = Lab::new();
    lab.write(
        "odd.json",
        lab.read("bicycle.json").replace("\"Rim\"", "\"=1+1\"").replace("\"Tube\"", r#""a, \"b\"; é""#),
    );
    let solved = lab.run("solve odd.json --plan plans/plan.csv --json").ends(0).json();
    assert!(lab.read("plans/plan.csv").contains("\n'=1+1,"));
    let verdict = lab.run("check odd.json plans/plan.csv --json").ends(0).json();
    assert_eq!((&verdict["feasible"], &verdict["cost"]), (&true.into(), &solved["cost"]));
    assert_eq!(verdict["agent_costs"], solved["agent_costs"]);
}

#[test]
fn check_tells_an_infeasible_plan_from_an_unreadable_one() {
    let lab = Lab::new();
    lab.write("short.csv", "item,period,quantity\nCity bike,3,39\n");
    let verdict = lab.run("check bicycle short.csv --json").ends(1).json();
    assert_eq!(verdict["violations"][0], "item City bike, period 3: 1 units are short");
    lab.write("typo.csv", "item,period,quantity\n\nCity bkie,3,39\n");
    lab.run("check bicycle typo.csv")
        .ends(2)
        .says("typo.csv, line 3: item `City bkie` is unknown; did you mean `City bike`?");
}

#[test]
fn the_summary_has_each_agent() {
    let summary = Lab::new().run("solve bicycle").ends(0).stdout;
    let line = |name: &str| summary.lines().find(|line| line.starts_with(name)).unwrap();
    assert!(line("Assembly").contains("18600.00") && line("Wheel shop").contains("6820.00"), "{summary}");
}

#[test]
fn convert_loses_nothing_silently() {
    let lab = Lab::new();
    lab.run("convert bicycle again.json").ends(0);
    assert_eq!(lab.read("again.json"), lab.read("bicycle.json"));
    lab.run("convert bicycle out.req").ends(2).says("quantities, lead times, item names, agent names");
    assert!(!lab.path("out.req").exists());
    lab.run("convert bicycle out.req --lossy").ends(0).says("warning");
    lab.run("convert out.req again.json").ends(2).says("--force");

    let req = lab.run("generate . --items 30 --periods 9 --seed 4").ends(0).stdout;
    for step in [format!("{req} one.json"), "one.json folder".to_owned(), "folder back.req".to_owned()] {
        assert_eq!(lab.run(&format!("convert {step}")).ends(0).stderr, "");
    }
    assert_eq!(lab.read("back.req"), lab.read(req.trim()));
}

#[test]
fn generate_is_seeded_and_has_limits() {
    let lab = Lab::new();
    let files = |arguments: &str| {
        lab.run(arguments).ends(0).stdout.lines().map(|name| lab.read(name)).collect::<Vec<_>>()
    };
    assert_eq!(files("generate a --class m --seed 2").len(), 40);
    assert_eq!(files("generate a --class m --seed 2"), files("generate b --class m --seed 2"));
    assert_ne!(files("generate a --class m --seed 2"), files("generate b --class m --seed 3"));
    lab.run("generate c --items 99999999999 --periods 5").ends(2).says("past the limit");
}

#[test]
fn irace_gets_the_cost_alone() {
    let lab = Lab::new();
    let cost = lab.run("solve bicycle --seed 9 --agents 2 --budget 500 --set rho=0.2 --json").ends(0).json()
        ["cost"]
        .as_f64();
    for options in ["--agents 2 --budget 500 --rho 0.2", "60.5 --rho=0.2 --budget=500 --agents 2"] {
        let output = lab.run(&format!("irace 12 3 9 bicycle {options}")).ends(0);
        assert_eq!(output.stdout.trim().parse().ok(), cost);
    }
    lab.run("irace 1 1 1 bicycle --rh 0.2").ends(2).says("did you mean `rho`?");
    lab.run("irace 1 1 1 bicycle --rho").ends(2).says("`--rho` has no value");
}

#[test]
fn completions_know_the_commands() {
    let script = Lab::new().run("--completions bash").ends(0).stdout;
    assert!(script.contains("--stop-after") && script.contains("cacm-ex"));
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

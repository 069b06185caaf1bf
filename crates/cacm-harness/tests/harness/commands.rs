//! `check`, `convert`, `generate` and `irace`.

use crate::support::*;

#[test]
fn a_plan_reads_back_whatever_its_items_are_called() {
    let lab = Lab::new();
    lab.write(
        "odd.json",
        lab.read("bicycle.json").replace("\"Rim\"", "\"=1+1\"").replace("\"Tube\"", r#""a, \"b\"; é""#),
    );
    let solved = lab.run("solve odd.json --plan plans/plan.csv --json").ends(0).json();
    assert!(lab.read("plans/plan.csv").contains("\n\"'=1+1\","));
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
fn irace_gets_no_warning_and_may_name_any_file_of_a_folder() {
    let lab = Lab::new();
    let items = lab.read("bicycle/items.csv").replace('\n', ",colour\n");
    lab.write("bicycle/items.csv", items);
    lab.write("bicycle/notes.txt", "From the spring plan.");
    let cost = lab.run("solve bicycle --budget 500 --json").ends(0).says("warning:").json()["cost"].as_f64();
    std::os::unix::fs::symlink("bicycle", lab.path("my 2 bikes")).unwrap();
    for instance in ["bicycle", "bicycle/demand.csv", "bicycle/notes.txt", "my 2 bikes/bom.csv 60"] {
        let output = lab.run(&format!("irace 1 1 1 {instance} --budget 500")).ends(0);
        assert_eq!((output.stdout.trim().parse().ok(), output.stderr.as_str()), (cost, ""));
    }
    lab.write("bicycle/broken.json", "{");
    for instance in ["bicycle/broken.json", "bicycle/lost.csv"] {
        lab.run(&format!("irace 1 1 1 {instance}")).ends(2).says(instance);
    }
}

#[test]
fn completions_know_the_commands() {
    let script = Lab::new().run("--completions bash").ends(0).stdout;
    assert!(script.contains("--stop-after") && script.contains("cacm-ex"));
}

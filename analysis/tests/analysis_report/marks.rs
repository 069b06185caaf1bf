//! What the report says of jobs that overspent, overran or overruled, and of users' programs and data.

use cacm_results::Row;
use dmlulsp::Class;

use crate::fixture::{CACM, Method, Study, changed, class, failed, mediator, own, solver};

#[test]
fn a_cell_that_overspent_its_budget_counts_and_is_marked() {
    let spending = |solutions, row| Row { solutions, ..row };
    let wide = Method("cacm", &[("ballot", "100"), ("voting", "borda")]);
    let rows = vec![
        spending(55_000, own("a", CACM, 110.0)),
        spending(55_000, own("b", CACM, 110.0)),
        spending(318_750, own("a", wide, 100.0)),
        spending(50_000, own("b", wide, 101.0)),
    ];
    let study = Study::of(rows).reported();
    let costs = "costs-own-instances-2-agents.md";
    study.assert_says(costs, "| a | 100.00 | 110.00 | **100.00**§ |\n| b | 101.00 | 110.00 | **101.00** |");
    study.assert_says(costs, "| mean | 100.50 | 110.00 | **100.50**§ |");
    for file in [costs, "methods.md", "wilcoxon.md", "who_pays.md"] {
        study.assert_says(file, "§ Includes jobs that overspent");
    }
    study.assert_says("figures/gaps-own-instances-2-agents.svg", "CACM (ballot=100, voting=borda)§");
    study.assert_number(
        "methods",
        &[("label", "CACM (ballot=100, voting=borda)")],
        "most_budget_used",
        6.375,
    );
    study.assert_number("instances", &[("instance", "a"), ("cost", "100")], "overspent_runs", 1.0);
    assert_eq!(study.field("methods", &[("label", "CACM")], "overspent_runs"), "");
    study.assert_says(
        "findings.md",
        "Jobs of CACM (ballot=100, voting=borda) overspent their budget, and generated up to 6.38 times",
    );
    study.assert_says("findings.md", "CACM (ballot=100, voting=borda), past its budget, has the lowest");
}

#[test]
fn the_mark_reaches_the_papers_tables() {
    let rows =
        changed(class(Class::Medium, 2, CACM, |_| 2.0), |row| Row { solutions: 2 * row.budget, ..row });
    let study = Study::of(rows).reported();
    for table in ["overview.md", "table6.md", "table7.md", "replication.md"] {
        assert!(study.text(table).replace("**", "").contains("2.00§"), "{table}");
    }
    study.compile("table7.tex");
}

#[test]
fn the_time_memory_measures_and_notes_of_a_solver_are_shown() {
    let job = |seed, cpu, mib: u64, overrun, measures: &str| Row {
        seed,
        cpu_seconds: Some(cpu),
        peak_memory: Some(mib << 20),
        overrun_seconds: Some(overrun),
        measures: Some(measures.into()),
        ..solver("mine", own("plant", CACM, 100.0))
    };
    let rows = vec![
        own("plant", CACM, 110.0),
        Row {
            notes: vec!["whole lots were derived".into()],
            ..job(1, 1.0, 100, 0.0, r#"{"gap":2e-13,"status":"optimal"}"#)
        },
        job(2, 2.0, 200, 1.5, r#"{"gap":0.5,"status":"optimal","nodes":null}"#),
        failed("out of memory", job(3, 6.0, 900, 0.0, r#"{"gap":"inf"}"#)),
    ];
    let study = Study::of(rows).reported();
    let used = [
        ("runs", 3.0),
        ("cpu_seconds", 3.0),
        ("most_peak_mib", 900.0),
        ("overruns", 1.0),
        ("longest_overrun", 1.5),
    ];
    used.into_iter().for_each(|(column, value)| study.assert_number("resources", &[], column, value));
    study.assert_says("measures.md", "| gap | 3 | 0.2500 | 0.2500 | 2.000e−13 | 0.5000 | inf (1) |");
    assert_eq!(study.field("measures", &[("measure", "gap")], "lowest"), "2e-13");
    assert_eq!(study.field("measures", &[("measure", "status")], "other_values"), "optimal (2)");
    assert_eq!(study.field("run_notes", &[("config", "mine")], "note"), "whole lots were derived");
    study.assert_says("overview.md", "| 0.00†¶ |");
    study.assert_says("findings.md", "went past their time limit, by up to 1.50 seconds");
}

#[test]
fn a_method_that_adopts_a_plan_over_a_no_is_marked_wherever_it_is_named() {
    let job = |instance, follow, plans| Row {
        overruled: Some(plans),
        ..mediator("chains", follow, own(instance, CACM, 100.0))
    };
    let study =
        Study::of(vec![job("a", 0.5, 0), job("b", 0.5, 0), job("a", 0.9, 0), job("b", 0.9, 6)]).reported();
    let (fair, forcing) =
        ("chains (own mediator, follow=0.5)", "chains (own mediator, overrules, follow=0.9)");
    assert_eq!(study.field("methods", &[("label", fair)], "overruled"), "");
    study.assert_number("methods", &[("label", forcing)], "overruled", 3.0);
    for file in ["overview.md", "wilcoxon.md", "figures/overview.svg", "findings.md"] {
        study.assert_says(file, forcing);
    }
    study.assert_says("overview.md", "Overrules: it adopted plans although an agent had said no.");
}

#[test]
fn what_the_model_ignores_is_said_at_the_top_and_listed_once() {
    let warnings = ["items.csv: `capacity` is ignored", "items.csv: `stock` is ignored"];
    let job =
        |seed| Row { seed, instance_warnings: warnings.map(Into::into).into(), ..own("plant", CACM, 1.0) };
    let study = Study::of(vec![job(1), job(2), own("clean", CACM, 1.0)]).reported();
    study.assert_says("index.html", "<p class=\"warning\">plant: items.csv: `capacity`");
    let listed: Vec<String> =
        study.records("instance_warnings").iter().map(|row| row["warning"].clone()).collect();
    assert_eq!(listed, warnings);
}

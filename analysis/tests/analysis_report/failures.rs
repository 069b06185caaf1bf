//! No method gains by failing.

use cacm_results::Row;

use crate::fixture::{CACM, Study, failed, own, solver};

const FLAKY: &str = "flaky (sees all costs)";
const STEADY: &str = "steady (sees all costs)";
const GROUP: &str = "own-instances-2-agents";

/// Nine instances with five seeds. `flaky` is the cheaper wherever it does not fail.
fn study(fails: fn(u32, u64) -> bool) -> Study {
    let jobs = (1..=9).flat_map(|instance| (1..=5).map(move |seed| (instance, seed)));
    let rows = jobs.flat_map(|(instance, seed)| {
        let row = |name, cost| Row {
            seed,
            agent_status_quo: vec![100.0, 100.0],
            ..solver(name, own(&format!("p{instance}"), CACM, cost))
        };
        let flaky = row("flaky", 100.0);
        [
            row("steady", f64::from(100 + instance)),
            if fails(instance, seed) { failed("crashed", flaky) } else { flaky },
        ]
    });
    Study::of(rows.collect()).reported()
}

#[test]
fn a_method_that_fails_is_marked_named_and_never_wins_by_it() {
    type Fails = fn(u32, u64) -> bool;
    let cases: [(Fails, &str, &str, f64); 5] = [
        (|_, seed| seed > 1, "36 of its 45 jobs failed", "0.00†", 2.0),
        (|instance, _| instance > 6, "15 of its 45 jobs failed", "0.00†", 12.0 / 9.0),
        (|instance, _| instance > 2, "35 of its 45 jobs failed", "–†", 16.0 / 9.0),
        (|instance, seed| instance > 5 && seed > 2, "12 of its 45 jobs failed", "0.00†", 13.0 / 9.0),
        (|_, _| true, "all of its 45 jobs failed", "–†", 2.0),
    ];
    for (fails, finding, mean, rank) in cases {
        let study = study(fails);
        study.assert_says("findings.md", &format!("- {FLAKY}: {finding}."));
        study.assert_says("findings.md", &format!("of 45 for {FLAKY}. Means leave them out"));
        study.assert_says(
            "findings.md",
            &format!("{STEADY} has the lowest mean gap of the methods that failed least"),
        );
        study.assert_says("findings.md", &format!("Against planning alone, {STEADY} saves"));
        assert!(!study.text("findings.md").contains(&format!("{FLAKY} beats")), "{finding}");
        study.assert_says("overview.md", &format!("| {FLAKY} | {mean} |"));
        study.assert_says("overview.md", &format!("| {STEADY} | **"));
        study.assert_says("methods.md", &format!("| {FLAKY}† | {mean} |"));
        study.assert_says(&format!("costs-{GROUP}.md"), &format!("| mean gap, % |  | {mean} | **"));
        study.assert_number("friedman", &[("label", FLAKY), ("instances", "9")], "mean_rank", rank);
        study.assert_says(&format!("figures/profile-{GROUP}.svg"), "9 instances");
        study.assert_says(&format!("figures/profile-{GROUP}.svg"), &format!("{FLAKY}†"));
        assert!(study.files("").iter().all(|file| !file.contains("subset")), "{finding}");
        for file in study.files("") {
            assert!(
                !study.text(&file).contains("NaN") && !study.text(&file).contains("††"),
                "{finding}: {file}"
            );
        }
    }
}

#[test]
fn a_failure_is_a_greater_loss_than_any_gap() {
    let study_of_seeds = study(|_, seed| seed > 1);
    assert_eq!(study_of_seeds.field("wilcoxon", &[], "better"), STEADY);
    study_of_seeds.assert_says("findings.md", "with failed jobs counted as losses");
    study_of_seeds.compile_all("booktabs,graphicx");

    // The three failures take the ranks 7 to 9, and the six wins the ranks 1 to 6.
    let study = study(|instance, _| instance <= 3);
    for (column, value) in [("statistic", 21.0), ("lower", 3.0), ("higher", 6.0), ("mean_difference", 6.5)] {
        study.assert_number("wilcoxon", &[("first", STEADY)], column, value);
    }
}

#[test]
fn an_instance_on_which_all_fail_is_listed_and_favours_none() {
    let rows = ["a", "b"].map(|name| {
        let cost = if name == "a" { 100.0 } else { 110.0 };
        [solver(name, own("easy", CACM, cost)), failed("out of time", solver(name, own("hard", CACM, 0.0)))]
    });
    let study = Study::of(rows.concat()).reported();
    study.assert_says(&format!("costs-{GROUP}.md"), "| hard | – | –† | –† |");
    study.assert_says("overview.md", "| a (sees all costs) | **0.00**† |");
    study.assert_says("findings.md", "a (sees all costs), without its failed jobs, has the lowest mean gap");
    study.assert_number("wilcoxon", &[], "equal", 1.0);
}

#[test]
fn a_study_in_which_every_job_fails_names_its_methods() {
    let study = Study::of(vec![failed("no licence", solver("mip", own("plant", CACM, 0.0)))]).reported();
    study.assert_says("findings.md", "mip (sees all costs): its only job failed.");
    study.assert_number("methods", &[], "failed", 1.0);
}

#[test]
fn a_method_that_always_fails_takes_no_instance_from_the_others_and_every_method_is_listed() {
    let job = |name, instance| solver(name, own(instance, CACM, 100.0));
    let crash = |name, instance| failed("crashed", job(name, instance));
    let study = Study::of(vec![job("a", "1"), job("a", "2"), crash("b", "1")]).reported();
    study.assert_number("methods", &[("config", "a")], "instances", 2.0);

    let rows =
        [("a", "1"), ("b", "2")].map(|(name, own)| [job(name, own), crash(name, "3"), crash(name, "4")]);
    let study = Study::of(rows.concat()).reported();
    for name in ["a", "b"] {
        study.assert_number("methods", &[("config", name), ("instances", "1")], "failed", 2.0);
    }
}

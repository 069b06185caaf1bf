//! Study files: what they expand to, and what is refused.

use cacm_results::ResultsFile;
use dmlulsp::{Owners, Recipe, generate, unlike_firms};

use crate::support::*;

fn run_of(keys: &str) -> String {
    format!("[[run]]\nmethod = 'cacm'\ninstances = ['bicycle']\n{keys}\n")
}

fn generating(tables: &str) -> String {
    run_of("budget = 100").replace("'bicycle'", tables)
}

#[test]
fn a_malformed_study_is_refused_with_its_line_before_anything_is_written() {
    let cases = [
        (run_of("agent = 2"), "line 4: the key `agent` is unknown; did you mean `agents`?"),
        (run_of("agents = 8"), "line 4: bicycle: 8 agents are more than the 7 items"),
        (run_of("agents = 0"), "line 4: `agents` must be a whole number from 1"),
        (run_of("agents = 2\nsplit = 'file'"), "line 4: bicycle: the file has no split among 2 agents"),
        (run_of("lead_time = 2"), "line 3: bicycle: the demand cannot be met"),
        (run_of("seeds = []"), "line 4: `seeds` must be a value"),
        (run_of("budget = -5"), "line 4: `budget` must be a whole number from 1"),
        (run_of("set = { balot = 3 }"), "did you mean `ballot`?"),
        (run_of("set = { rho = 0 }"), "line 4"),
        (run_of("time_limit = '1s'"), "line 4: `time_limit` goes only with method = \"command\""),
        (run_of("seeds = 3_000_000\nagents = [1, 2]"), "past the limit of 5000000 jobs"),
        (run_of("seeds = 9_000_000_000_000_000_000"), "past the limit of 5000000 jobs"),
        (run_of("budget = 1,5"), "line 4: this is not TOML"),
        (run_of("name\u{a0}= 'pasted'"), "the line has a no-break space"),
        (run_of("name = “typed”"), "the line has curly quotes"),
        (run_of("").replace("'cacm'", "'cacm-x'"), "did you mean `cacm-ex`?"),
        (run_of("").replace("bicycle", "plants/*.req"), "line 3: no file matches `plants/*.req`"),
        (run_of("").replace("bicycle", "solver.py"), "line 3: solver.py, line"),
        (format!("name = '../up'\n{}", run_of("")), "line 1: the study's name is its folder"),
        (generating("{ items = 9 }"), "line 3: a generated instance without a `class` has no `periods`"),
        (generating("{ class = 's', items = 9 }"), "line 3: a `class` has its own sizes"),
        (generating("{ class = 's', firms = 2 }"), "line 3: `firms` goes only with a `recipe`"),
        (generating("{ class = 's', recipe = 'mixed' }"), "line 3: the recipe is `scaled` or `priced`"),
        (generating("{ class = 's', recipe = 'priced', firms = 6 }"), "line 3: 6 agents are more than"),
        (generating("{ items = 1_000_000_000, periods = 1_000_000_000_000 }"), "limit"),
        (
            generating(&format!("{{ class = 's', seed = [{}] }}", "1, ".repeat(200))),
            "limit of 10000 instances",
        ),
        (
            generating(&format!("{{ items = 100_000, periods = 100, seed = {:?} }}", Vec::from_iter(0..200))),
            "line 3: the study's generated instances are past the limit",
        ),
        (
            generating("{ items = 100_000, periods = 100 }")
                + &format!("lead_time = {:?}", Vec::from_iter(0..30)),
            "line 3: the study's generated instances are past the limit",
        ),
        (String::new(), "the study has no [[run]]"),
    ];
    let lab = Lab::new();
    for (study, message) in cases {
        lab.write("study.toml", study);
        lab.run("study.toml").ends(2).says("error: study.toml, line").says(message);
        assert!(!lab.path("results").exists());
    }
    lab.run("stauts").ends(2).says("did you mean `status`?");
}

#[test]
fn lists_make_a_grid_and_a_job_named_twice_runs_once() {
    let grid =
        run_of("name = 'grid'\nagents = [1, 2]\nbudget = 100\nset = { voting = 'borda', ballot = [2, 3] }");
    let again = run_of(
        "agents = 1\nsplit = 'file'\nbudget = 100\nset = { voting = 'Borda', ballot = 3.0, rho = 0.050 }",
    );
    let lab = Lab::with_study(&format!("seeds = [17, 3]\n{grid}{again}"));
    assert!(lab.run("study.toml --dry-run").ends(0).stdout.contains("8 jobs"));
    assert!(!lab.path("results").exists());
    lab.run("study.toml").ends(0);
    let rows = lab.rows("results/study");
    let seen: Vec<_> = rows.iter().map(|row| (row.agents, row.seed, row.splits.len())).collect();
    assert_eq!(
        seen,
        [(1, 17, 1), (1, 3, 1), (1, 17, 2), (1, 3, 2), (2, 17, 1), (2, 3, 1), (2, 17, 1), (2, 3, 1)]
    );
    assert!(rows.iter().all(|row| row.config == "grid" && row.source == "user" && row.gap.is_none()));
    let metadata = ResultsFile::open(&lab.path("results/study/results.parquet")).unwrap().metadata;
    assert_eq!(metadata.instance_files, [lab.path("bicycle").canonicalize().unwrap().to_str().unwrap()]);
}

#[test]
fn instances_of_one_name_are_told_apart_by_their_folders_and_keep_their_keys() {
    let lab = Lab::with_study(&generating("'sites/*/plant.json'"));
    lab.write("sites/north/plant.json", lab.read("bicycle.json"));
    lab.run("study.toml --out out").ends(0);
    assert_eq!(lab.rows("out")[0].instance, "plant");
    lab.write("sites/south/plant.json", lab.read("bicycle.json").replacen("900", "901", 1));
    lab.run("study.toml --out out").ends(0).says("1 already done, 1 to run");
    let names: Vec<_> = lab.rows("out").into_iter().map(|row| row.instance).collect();
    assert_eq!(names, ["north/plant", "south/plant"]);
}

#[test]
fn a_study_as_windows_saves_it_is_the_same_study() {
    let lab = Lab::with_study(&run_of("budget = 100"));
    let saved = "\u{feff}[[Run]]\r\nMethod = 'CACM'\r\n\r\nINSTANCES = 'bicycle'\r\nBudget = '100'\r\n";
    lab.write("saved.toml", saved.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    lab.run("saved.toml --out saved").ends(0);
    assert_eq!(lab.rows("saved"), lab.undisturbed());
}

#[test]
fn without_the_benchmark_the_built_in_instances_stand_in_loudly() {
    let lab = Lab::with_study(QUICK);
    lab.run("study.toml").ends(0).says("BUILT-IN");
    let rows = lab.rows("results/study-builtin");
    assert_eq!(rows.len(), 192);
    assert!(rows.iter().all(|row| row.source == "builtin" && row.class.is_some() && row.reference.is_none()));
    lab.run("study.toml --instances bicycle")
        .ends(2)
        .says("bicycle lacks 96 of the benchmark's 96 instances");
    lab.run("study.toml --instances nowhere").ends(2).says("nowhere: there is no such folder");
    assert!(lab.run("--dry-run").ends(0).stdout.ends_with("results folder: results/paper-builtin\n"));
}

#[test]
fn a_study_generates_unlike_firms_without_the_benchmark() {
    let lab = Lab::with_study(&generating(
        "{ class = 'm', count = 3, recipe = 'scaled' }, { items = 8, periods = 6, seed = 4 },\n\
         { items = 8, periods = 6, recipe = 'priced', firms = 3, owners = ['blocks', 'interleaved'], seed = 4 }",
    ));
    lab.run("study.toml").ends(0);
    let rows = lab.rows("results/study");
    let expected = [
        ("m01-scaled-5-blocks-seed1", 5),
        ("m20-scaled-5-blocks-seed1", 5),
        ("m40-scaled-5-blocks-seed1", 5),
        ("8x6-seed4", 1),
        ("8x6-priced-3-blocks-seed4", 3),
        ("8x6-priced-3-interleaved-seed4", 3),
    ];
    assert_eq!(rows.iter().map(|row| (row.instance.as_str(), row.agents)).collect::<Vec<_>>(), expected);
    let last = unlike_firms(&generate(8, 6, 4).unwrap(), 3, Recipe::Priced, Owners::Interleaved, 4).unwrap();
    assert_eq!((&rows[5].fingerprint, &rows[5].agent_names[..]), (&last.fingerprint(), last.agent_names()));
    assert_ne!(rows[4].ownership, rows[5].ownership);
}

#[test]
fn workbooks_are_instances_and_their_rows_keep_what_the_model_ignores() {
    let lab = Lab::with_study(&run_of("lead_time = 0").replace("bicycle", "plants/*"));
    for name in ["libreoffice.xlsx", "libreoffice.ods"] {
        let workbook = checkout().join("crates/dmlulsp/tests/data/workbooks").join(name);
        lab.write(&format!("plants/{name}"), std::fs::read(workbook).unwrap());
    }
    lab.write("plants/~$libreoffice.xlsx", "Excel has this workbook open.");
    lab.run("study.toml --out out").ends(0).says("1 to run");
    let [row] = lab.rows("out").try_into().unwrap();
    assert_eq!(row.cost, Some(390.0));
    assert!(
        row.instance_warnings.iter().any(|warning| warning.to_lowercase().contains("capacity")),
        "{row:?}"
    );
}

#[test]
fn a_run_that_will_overspend_its_budget_is_warned_of_once() {
    let run = |ballot| {
        run_of(&format!("agents = [1, 2]\nbudget = 2000\nset = {{ voting = 'borda', ballot = {ballot} }}"))
    };
    let lab = Lab::with_study(&run(100));
    let output = lab.run("study.toml --out out").ends(0);
    output.says(&format!("warning: cacm will generate {} solutions", lab.rows("out")[0].solutions));
    lab.write("study.toml", run(2));
    assert!(!lab.run("study.toml --dry-run").ends(0).stderr.contains("warning"));
}

#[test]
fn the_shipped_studies_expand() {
    for name in ["smoke", "paper", "full_study"] {
        let study = checkout().join(format!("jobs/{name}.toml"));
        let lab = Lab::new();
        let output = lab.spawn(lab.command(HARNESS).arg(study).arg("--dry-run")).finish().ends(0);
        assert!(output.stdout.contains(&format!("results/{name}-builtin")));
    }
}

#[test]
fn a_references_file_gives_gaps_to_own_instances() {
    let lab = Lab::with_study(&format!(
        "references = 'bounds.jsonl'\n{}",
        run_of("lead_time = [0, 1]\nagents = 1")
    ));
    lab.write("bicycle/demand.csv", "item,period,quantity\nCity bike,6,10\nCity bike,7,10\n");
    let solved = lab.run("solve bicycle --lead-time 0 --agents 1 --json").ends(0).json();
    let (fingerprint, half) = (&solved["fingerprint"], solved["cost"].as_f64().unwrap() / 2.0);
    lab.write(
        "bounds.jsonl",
        format!(r#"{{"fingerprint":{fingerprint},"lower_bound":1,"cost":{half},"optimal":false}}"#),
    );
    lab.run("study.toml --out out").ends(0).says("the references have no line for bicycle");
    let gaps: Vec<_> = lab.rows("out").iter().map(|row| (row.gap, row.lower_bound)).collect();
    assert_eq!(gaps, [(Some(100.0), Some(1.0)), (None, None)]);
}

#[test]
#[ignore = "needs the benchmark"]
fn a_benchmark_file_is_known_by_its_content() {
    let benchmark = benchmark();
    let lab = Lab::with_study(QUICK);
    lab.write(
        "renamed.req",
        std::fs::read_to_string(benchmark.join("Phase3/ph3in7.req")).unwrap().replace('\n', "\r\n"),
    );
    let row = lab.run("solve renamed.req --budget 1 --json").ends(0).json();
    assert_eq!((&row["class"], &row["number"], &row["lead_time"]), (&"l".into(), &7.into(), &1.into()));
    assert!(row["gap"].is_f64());
    let row = lab.run("solve renamed.req --budget 1 --lead-time 0 --json").ends(0).json();
    assert!(row["source"] == "user" && row["class"].is_null() && row["reference"].is_null());

    lab.spawn(lab.command(HARNESS).arg("study.toml").env("CACM_INSTANCES", benchmark)).finish().ends(0);
    let file = ResultsFile::open(&lab.path("results/study/results.parquet")).unwrap();
    assert_eq!((file.metadata.jobs, file.metadata.study.as_str()), (192, QUICK));
    assert!(file.rows().unwrap().iter().all(|row| row.source == "benchmark" && row.gap.unwrap() > -1e-9));
}

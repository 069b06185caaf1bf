//! Plants that a study names without files: generated ones, and the classes of Tempelmeier and Derstroff.

use std::path::PathBuf;

use crate::support::*;

fn study(instances: &str) -> Lab {
    Lab::with_study(&format!("[[run]]\nmethod = \"mrp\"\ninstances = [{instances}]\n"))
}

fn set_folder() -> PathBuf {
    std::env::var_os("CACM_PLANTS").expect("CACM_PLANTS must name the set's folder").into()
}

#[test]
fn a_study_generates_the_plants_that_generate_writes() {
    let lab = study("{ items = 8, periods = 6, resources = 2, utilisation = [0.7, 1] }");
    lab.run("study.toml --out out").ends(0);
    let rows = lab.raw_rows("out");
    assert_eq!(rows.len(), 2);
    for (row, utilisation) in rows.iter().zip([0.7, 1.0]) {
        lab.run(&format!("generate made --items 8 --periods 6 --resources 2 --utilisation {utilisation}"))
            .ends(0);
        assert_eq!(row.instance, format!("8x6-r2-u{utilisation}-seed1"));
        let written = dmlulsp::read(lab.path(&format!("made/{}.json", row.instance))).unwrap().instance;
        assert_eq!(written, dmlulsp::generate_plant(8, 6, 2, utilisation, 1).unwrap());
        assert_eq!(written.fingerprint(), row.fingerprint);
    }
    lab.run("plans out").ends(0);
}

#[test]
fn a_mistake_in_naming_plants_is_refused() {
    let cases = [
        ("{ items = 8, periods = 6, utilisation = 90 }", "a share from 0.01 to 2"),
        ("{ items = 8, periods = 6, utilisation = \"high\" }", "`utilisation` is a number"),
        ("{ items = 8, periods = 6, resources = 9 }", "1 to 8 resources"),
        ("{ items = 8, periods = 6, resources = 2, recipe = \"priced\" }", "a firm for each resource"),
        ("{ class = \"s\", utilisation = 0.9 }", "goes only with `items` and `periods`"),
        ("{ benchmark = \"td-f\" }", "`td-a` to `td-e`"),
        ("{ benchmark = \"td-a\", seed = 2 }", "`seed` is unknown"),
        ("{ benchmark = \"td-a\" }", "fetch --plants"),
        ("\"TD-E\"", "class td-e were not found"),
    ];
    for (instances, message) in cases {
        study(instances).run("study.toml --dry-run").ends(2).says(message);
    }
}

#[test]
fn a_source_without_the_plants_writes_nothing() {
    let lab = Lab::new();
    lab.write("source/G0041111.TMP", " Problem instance: G0041111\n");
    lab.run("fetch --plants --from source").ends(2).says("lacks 1500 of the 1500").says("ends too soon");
    assert!(!lab.path("data").exists());
}

#[test]
#[ignore = "needs the set of Tempelmeier and Derstroff"]
fn the_derstroff_set_is_fetched_from_an_archive_and_then_named_by_class() {
    let lab = study("{ benchmark = [\"td-b\", \"td-e\"] }");
    lab.spawn(lab.command("tar").args(["czf", "set.tar.gz", "-C"]).arg(set_folder()).arg("."))
        .finish()
        .ends(0);
    lab.run("fetch --from set.tar.gz").ends(0).says("all 3450 instances");
    lab.run("fetch again --plants --from data/cacm/tempelmeier-derstroff").ends(0);
    assert!(!lab.path("data/cacm/benchmark").exists());

    lab.run("study.toml --out out").ends(0);
    let rows = lab.raw_rows("out");
    assert_eq!(rows.iter().map(|row| &row.instance).collect::<std::collections::HashSet<_>>().len(), 750);
    for (index, row) in rows.iter().enumerate() {
        assert_eq!(row.class.as_deref(), Some(if index < 600 { "td-b" } else { "td-e" }));
        assert_eq!(row.gap.map(|gap| gap >= 0.0), (index < 600).then_some(true), "{}", row.instance);
    }
    lab.run(&format!("plans out --key {}", rows[749].key)).ends(0);
}

#[test]
fn the_examples_in_highs_plan_a_plant_with_whole_lots() {
    let lab = Lab::new();
    // The script installs highspy if it is missing, and then names the interpreter that has it.
    let mut find = lab.command("bash");
    find.current_dir(checkout()).args(["scripts/python.sh", "--with", "highspy", "-c"]);
    let python = lab.spawn(find.arg("import sys; print(sys.executable)")).finish().ends(0).stdout;
    let example = |name: &str| std::fs::read_to_string(checkout().join("examples").join(name)).unwrap();
    for script in ["mip.py", "fix_and_optimize.py"] {
        lab.write(script, example(script));
    }
    let study = example("fix_and_optimize.toml").replace("python3", python.trim()).replace("10s", "5m");
    lab.write("study.toml", study.replace("items = 20, periods = 12", "items = 4, periods = 4"));
    lab.run("study.toml --out out").ends(0);

    let rows = lab.raw_rows("out");
    for exact in rows.iter().filter(|row| row.config == "mip") {
        let measures: serde_json::Value = serde_json::from_str(exact.measures.as_ref().unwrap()).unwrap();
        let optimum = exact.cost.unwrap();
        assert!((measures["bound"].as_f64().unwrap() / optimum - 1.0).abs() < 1e-6, "{exact:?}");
        for row in rows.iter().filter(|row| row.instance == exact.instance) {
            assert!((optimum..1.2 * optimum).contains(&row.cost.unwrap()), "{row:?}");
        }
    }
    assert_eq!(rows.len(), 6);
}

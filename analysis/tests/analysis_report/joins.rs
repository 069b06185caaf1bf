//! Several results files, rows of both formats, and files that have lost columns.

use cacm_results::{FORMAT_VERSION, Metadata, Missing, Row};
use dmlulsp::Class;

use crate::fixture::{CACM, Method, Study, changed, class, failed, file_split, own, rich, solver};

const CLS: Method = Method("cls", &[]);

/// A job on an instance that always has the same data and lot-for-lot costs, with these owners.
fn owned(name: &str, owners: &str, method: Method, cost: f64) -> Row {
    let row = file_split(own("one set of data", method, cost));
    let key = format!("{owners} {} {}", row.method, row.seed);
    Row { instance: name.into(), ownership: Some(owners.into()), key, ..row }
}

fn format_1(row: Row) -> Row {
    Row { ownership: None, agent_status_quo: vec![], ..row }
}

/// Each cell as its instance, method, runs and cost.
fn cells(study: &Study) -> Vec<String> {
    let columns = ["instance", "method", "runs", "cost"];
    let cell = |record: crate::fixture::Record| columns.map(|column| record[column].clone()).join(" ");
    let mut cells: Vec<String> = study.records("instances").into_iter().map(cell).collect();
    cells.sort();
    cells
}

#[test]
fn two_studies_make_one_report() {
    let named =
        |name: &str| Metadata { name: name.into(), study: format!("# {name}"), ..Metadata::default() };
    let study = Study::described(&named("a"), vec![solver("mine", own("plant", CACM, 366.4))])
        .with_file("b/results.parquet", &named("b"), vec![own("plant", CACM, 360.0)])
        .reported_with(&[".", "b", "--out", "report"]);
    assert_eq!(cells(&study), ["plant cacm 1 360", "plant command 1 366.4"]);
    study.assert_number("methods", &[("config", "mine")], "mean_gap", 640.0 / 360.0);
    for words in ["Studies: a and b", "<pre># a</pre>", "<pre># b</pre>"] {
        study.assert_says("index.html", words);
    }
}

#[test]
fn however_the_rows_are_dealt_or_repeated_the_tables_are_the_same() {
    let whole = Study::of(rich()).reported();
    let part = |keeps: fn(usize) -> bool| {
        rich().into_iter().zip(0..).filter(move |(_, n)| keeps(*n)).map(|(row, _)| row)
    };
    let twice = part(|n| n % 3 != 0).chain(part(|n| n % 6 == 1)).collect();
    let joined = Study::joined(twice, part(|n| n % 3 != 1).collect());
    assert_eq!(joined.files(""), whole.files(""));
    for file in [whole.files(".csv"), whole.files(".svg")].concat() {
        assert!(whole.text(&file) == joined.text(&file), "{file}");
    }
    joined.assert_says("index.html", "rows of a job that is counted already");
}

#[test]
fn of_two_results_for_one_job_the_first_plan_counts_and_both_are_shown() {
    let plant = |name, cost| own(name, CACM, cost);
    let first =
        vec![plant("dearer", 120.0), failed("no licence", plant("retried", 0.0)), plant("shifted", 10.0)];
    let second = vec![
        plant("dearer", 100.0),
        plant("retried", 50.0),
        Row { agent_costs: vec![4.0, 6.0], ..plant("shifted", 10.0) },
    ];
    let study = Study::joined(first, second);
    assert_eq!(cells(&study), ["dearer cacm 1 120", "retried cacm 1 50", "shifted cacm 1 10"]);
    study.assert_number("methods", &[], "mean_gap", 0.0);
    study.assert_number("runs", &[], "failed", 0.0);
    let conflict = |record: crate::fixture::Record| {
        ["instance", "column", "counted_cost", "left_out_cost", "left_out_file"]
            .map(|key| record[key].clone())
            .join(" ")
    };
    let expected = [
        "retried status 50  ./results.parquet",
        "dearer cost 120 100 other.parquet",
        "shifted agent_costs 10 10 other.parquet",
    ];
    assert_eq!(study.records("conflicts").into_iter().map(conflict).collect::<Vec<_>>(), expected);
    let stderr = study.run(&[".", "other.parquet", "--out", "report"]).stderr;
    assert!(String::from_utf8_lossy(&stderr).contains("warning: Different results for one job: 3 rows"));
}

#[test]
fn one_job_under_two_splits_is_in_both_groups_and_counts_once() {
    let equal = Row { key: "the same owners".into(), ..own("plant", CACM, 100.0) };
    let study = Study::joined(vec![equal.clone()], vec![file_split(equal)]);
    assert_eq!(cells(&study), ["plant cacm 1 100"; 2]);
    study.assert_number("runs", &[], "done", 1.0);
}

#[test]
fn instances_that_differ_only_in_their_owners_stay_apart() {
    let without_keys = |row| Row { key: String::new(), ..format_1(row) };
    let forms: [&dyn Fn(Row) -> Row; 3] = [&|row| row, &format_1, &without_keys];
    for form in forms {
        let rows = vec![owned("north", "xxy", CACM, 100.0), owned("south", "xyx", CACM, 120.0)];
        let study = Study::of(changed(rows, form)).reported();
        assert_eq!(cells(&study), ["north cacm 1 100", "south cacm 1 120"]);
        study.assert_says("index.html", "on 2 instances");
    }
    for form in &forms[..2] {
        let namesakes = vec![owned("plant", "xxy", CACM, 100.0), owned("plant", "xyx", CACM, 120.0)];
        let study = Study::of(changed(namesakes, form)).reported();
        assert_eq!(cells(&study), ["plant (1) cacm 1 100", "plant (2) cacm 1 120"]);
    }
    let no_common_job = vec![owned("north", "xxy", CACM, 100.0), owned("south", "xyx", CLS, 120.0)];
    assert_eq!(cells(&Study::of(no_common_job).reported()), ["north cacm 1 100", "south cls 1 120"]);
}

/// Three sites that each have a folder `plant`, as a release without distinct names stored them.
fn sites(instances: &str) -> (Metadata, Vec<Row>) {
    let metadata = Metadata {
        study: format!("[[run]]\ninstances = {instances}"),
        instance_files: ["north", "south", "west"].map(|site| format!("/sites/{site}/plant")).into(),
        ..Metadata::default()
    };
    let row = |(data, cost): (&str, f64)| Row { fingerprint: data.into(), ..own("plant", CACM, cost) };
    (metadata, [("c", 1.0), ("a", 2.0), ("b", 3.0)].map(row).into())
}

#[test]
fn namesakes_are_numbered_in_the_studys_order_and_a_key_has_their_paths_where_they_are_certain() {
    let cases = [
        (r#"["*/plant"]"#, ["north", "south", "west"]),
        (r#"["./west/plant", "../sites/north/plant/", "s*/plant"]"#, ["west", "north", "south"]),
        (r#"["west/plant", "*/plant"]"#, ["west", "north", "south"]),
        (r#"["plant", "../plant", "../../plant"]"#, [""; 3]),
        ("not TOML", [""; 3]),
    ];
    for (instances, expected) in cases {
        let (metadata, rows) = sites(instances);
        let study = Study::described(&metadata, rows).reported();
        assert_eq!(cells(&study), ["plant (1) cacm 1 1", "plant (2) cacm 1 2", "plant (3) cacm 1 3"]);
        let site =
            |record: &crate::fixture::Record| record["path"].split('/').nth(2).unwrap_or("").to_owned();
        assert_eq!(Vec::from_iter(study.records("namesakes").iter().map(site)), expected, "{instances}");
        study.assert_says("findings.md", "Several instances are called plant.");
    }
}

#[test]
fn namesakes_of_joined_files_have_one_number_in_all_groups() {
    let site =
        |name: &str| Metadata { instance_files: vec![format!("/{name}/plant.xlsx")], ..Metadata::default() };
    let row = |data: &str, agents| Row {
        fingerprint: data.into(),
        agents,
        agent_costs: vec![],
        ..own("plant", CACM, 1.0)
    };
    let study = Study::described(&site("north"), vec![row("n", 2)])
        .with_file("south.parquet", &site("south"), vec![row("s", 1), row("s", 2)])
        .reported_with(&[".", "south.parquet", "--out", "report"]);
    assert_eq!(study.field("instances", &[("group", "own instances, 1 agent")], "instance"), "plant (2)");
    let key = [("label", "plant (2)"), ("file", "south.parquet"), ("fingerprint", "s")];
    assert_eq!(study.field("namesakes", &key, "path"), "/south/plant.xlsx");
}

#[test]
fn rows_of_format_1_join_the_later_rows_of_their_instance() {
    let old = changed(vec![owned("north", "xxy", CACM, 100.0), owned("south", "xyx", CACM, 120.0)], format_1);
    let new = vec![owned("south", "xyx", CLS, 130.0), owned("north", "xxy", CLS, 110.0)];
    let study = Study::joined(old, changed(new, |row| Row { agent_status_quo: vec![100.0, 100.0], ..row }));
    assert_eq!(cells(&study), ["north cacm 1 100", "north cls 1 110", "south cacm 1 120", "south cls 1 130"]);
    study.assert_number("coordination", &[("label", "CACM")], "saving", 45.0);
    assert!(!study.text("findings.md").contains("taken for one"));
}

#[test]
fn a_renamed_instance_is_known_by_a_common_key_or_else_presumed_with_a_warning() {
    let old = || vec![format_1(owned("old", "xxy", CACM, 100.0))];
    let proven =
        Study::joined(old(), vec![owned("new", "xxy", CACM, 100.0), owned("new", "xxy", CLS, 110.0)]);
    assert_eq!(cells(&proven), ["new cacm 1 100", "new cls 1 110"]);
    assert!(!proven.text("findings.md").contains("taken for one"));

    let presumed = Study::joined(old(), vec![owned("new", "xxy", CLS, 110.0)]);
    assert_eq!(cells(&presumed), ["old cacm 1 100", "old cls 1 110"]);
    presumed.assert_says("findings.md", "new and old are taken for one instance");

    let either = Study::joined(old(), vec![owned("a", "xxy", CLS, 110.0), owned("b", "xyx", CLS, 120.0)]);
    assert_eq!(cells(&either), ["a cls 1 110", "b cls 1 120", "old cacm 1 100"]);
}

#[test]
fn a_reference_in_one_input_holds_for_all() {
    let referenced = |reference, row| Row { reference: Some(reference), ..row };
    let study =
        Study::joined(vec![own("plant", CACM, 110.0)], vec![referenced(100.0, own("plant", CACM, 110.0))]);
    study.assert_number("methods", &[], "mean_gap", 10.0);
    let study = Study::joined(
        vec![referenced(100.0, own("plant", CACM, 110.0))],
        vec![referenced(55.0, own("plant", CLS, 55.0))],
    );
    study.assert_number("methods", &[("label", "CACM")], "mean_gap", 100.0);
    study.assert_says("findings.md", "several references for plant");
}

#[test]
fn parts_of_one_study_lack_nothing_if_they_have_all_its_jobs_between_them() {
    let report = |seeds: [&[u64]; 2]| {
        let [first, second] = seeds.map(|seeds| {
            let jobs = 4 - seeds.len() as u64;
            let missing =
                vec![Missing { config: "cacm".into(), method: "cacm".into(), class: None, agents: 2, jobs }];
            let rows = seeds.iter().map(|&seed| Row { seed, ..own("plant", CACM, 1.0) }).collect();
            (Metadata { format_version: FORMAT_VERSION, jobs: 4, missing, ..Metadata::default() }, rows)
        });
        let study = Study::described(&first.0, first.1).with_file("b.parquet", &second.0, second.1);
        study.reported_with(&[".", "b.parquet", "--out", "report"])
    };
    assert!(!report([&[1, 2], &[2, 3, 4]]).has("missing.csv"));
    report([&[1, 2], &[1, 2, 3]]).assert_says("findings.md", "together they lack up to 1 job.");
}

/// What the reader makes of a row that has only the columns that it insists on.
fn bare(row: Row) -> Row {
    let Row { instance, fingerprint, source, class, items, periods, agents, config, method, split, .. } = row;
    let Row { revision, parameters, seed, budget, status, cost, .. } = row;
    Row {
        instance,
        fingerprint,
        source,
        class,
        items,
        periods,
        agents,
        config,
        method,
        split,
        revision,
        parameters,
        seed,
        budget,
        status,
        cost,
        ..Row::default()
    }
}

#[test]
fn a_file_with_few_columns_gives_the_same_gaps_and_invents_nothing() {
    let rows = || {
        let builtin = |row: Row| Row {
            source: "builtin".into(),
            instance: format!("builtin-l{:02}", row.number.unwrap()),
            reference: None,
            ..row
        };
        [rich(), changed(class(Class::Large, 2, CACM, |_| 0.0), builtin), vec![own("plant", CACM, 1.0)]]
            .concat()
    };
    let whole = Study::of(rows()).reported();
    let few = Study::of(vec![]).with_file("kept.parquet", &Metadata::default(), changed(rows(), bare));
    let few = few.reported_with(&["kept.parquet"]);
    for table in ["overview", "overview-other", "table6", "table7", "replication", "wilcoxon", "bounds"] {
        assert_eq!(few.records(table), whole.records(table), "{table}");
    }
    assert!(few.records("methods").iter().all(|record| record["seconds"].is_empty()));
    assert!(!few.has("who_pays.csv") && !few.has("coordination.csv") && !few.has("figure3.svg"));
    few.assert_says("index.html", "<h1>Study: kept</h1>");

    let both = Study::joined(changed(rows(), bare), rows());
    for file in whole.files(".csv") {
        assert!(both.text(&file) == whole.text(&file), "{file}");
    }
}

//! Tables 4 to 10 and the replication.

use std::path::Path;

use cacm_results::{Metadata, Missing, Row, published};
use dmlulsp::Class::{Large, Medium, Small};

use crate::fixture::{CACM, Method, Study, changed, class, file_split, records, rich};

const MEAN_GAP: &[(&str, &str)] = &[("row", "mean_gap")];

fn published() -> Study {
    Study::of(vec![]).reported_with(&["--published", "--out", "report"])
}

#[test]
fn the_printed_summaries_follow_from_the_rows_but_for_one_erratum() {
    let study = published();
    let printed =
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates/cacm-benchmark/data/appendix_summaries.csv");
    let (mut compared, mut differences) = (0, Vec::new());
    for record in records(&printed) {
        let table = 7 + ["m2", "m5", "l2", "l5"].iter().position(|group| *group == record["group"]).unwrap();
        for column in ["best_known", "ES", "SA", "ACO", "CACM"] {
            let ours = study.field(&format!("table{table}"), &[("row", &record["row"])], column);
            match (ours.parse::<f64>(), record[column].parse::<f64>()) {
                (Ok(ours), Ok(printed)) if (ours - printed).abs() <= 0.01 => compared += 1,
                _ if ours == record[column] => {}
                _ => differences.push(format!("table{table} {} {column} {ours}", record["row"])),
            }
        }
    }
    assert_eq!(differences, ["table7 best_count ACO 12", "table7 best_count CACM 29"]);
    assert_eq!(compared, 4 * 31 - 2);
    study.assert_says("table7.md", "print the counts 11 for ACO and 30 for CACM");
    study.assert_says("table7.md", "| 226,310.55 | 199,961.45 | 202,824.35 | **198,913.65** |");
    study.assert_says("table7.csv", "row,best_known,ES,SA,ACO,CACM\n1,194571,226310.55,");
    study.assert_number("table4", &[("agents", "5"), ("ballot", "20")], "rawls", 9.21);
    study.assert_number("table6", &[("agents", "5")], "l_CACM_published", 5.17);
}

#[test]
fn references_below_a_bound_are_marked_beyond_their_rounding_only() {
    let study = published();
    let table = study.text("table7.md");
    let marked = table.lines().filter(|line| line.contains("‡ |")).filter_map(|line| line.split(' ').nth(1));
    assert_eq!(marked.collect::<Vec<_>>(), ["1", "2", "4", "5", "16", "29", "33", "37"]);
    assert_eq!(study.field("references", &[("class", "m"), ("number", "1")], "below_bound"), "true");
}

#[test]
fn gaps_from_bounds_stand_beside_those_from_the_references() {
    let mut rows = class(Medium, 2, CACM, |_| 10.0);
    rows.truncate(1);
    let (study, cacm) = (Study::of(rows).reported(), &[("label", "CACM")]);
    study.assert_number("bounds", cacm, "gap_from_reference", 10.0);
    study.assert_number("bounds", cacm, "gap_from_lower_bound", 100.0 * (1.1 * 194_571.0 / 196_084.45 - 1.0));
}

#[test]
fn the_tables_compile_alone_and_in_a_document_whose_page_they_fit() {
    let study = Study::of(rich()).reported();
    study.compile("table7.tex");
    study.compile_all("booktabs");
    for study in [study, published()] {
        let log = study.compile_all("booktabs,graphicx");
        assert!(!log.contains("Overfull") && !log.contains("too large"), "{log}");
    }
}

#[test]
fn only_the_papers_settings_enter_its_tables() {
    let printed = Method("cacm", &[("sweep", "period"), ("update", "per-ballot")]);
    let named_twice = |row| Row { splits: vec!["file".into(), "equal".into()], ..file_split(row) };
    let rows = [
        class(Medium, 2, CACM, |_| 2.0),
        changed(class(Medium, 2, CACM, |_| 30.0), |row| Row { budget: 1000, ..row }),
        class(Medium, 2, Method("cacm", &[("rho", "0.1")]), |_| 40.0),
        changed(class(Medium, 2, CACM, |_| 4.0), file_split),
        changed(class(Medium, 2, printed, |_| 5.0), file_split),
        class(Medium, 2, Method("sa", &[]), |_| 1.0),
        changed(class(Small, 5, CACM, |_| 9.0), named_twice),
        class(Small, 5, Method("cacm", &[("voting", "rawls"), ("ballot", "20")]), |_| 7.0),
        class(Small, 5, Method("cacm", &[("voting", "borda"), ("ballot", "1")]), |_| 6.0),
    ];
    let study = Study::of(rows.concat()).reported();
    study.assert_number("table7", MEAN_GAP, "CACM", 2.0);
    study.assert_number("table7", &[("row", "1")], "SA", 199_961.45);
    study.assert_number("table6", &[("agents", "2")], "m_CACM_measured", 2.0);
    study.assert_number("table6", &[("agents", "2")], "m_SA_published", 7.95);
    study.assert_number("table5", &[("method", "CACM")], "s5", 9.0);
    study.assert_number("table4", &[("agents", "5"), ("ballot", "20")], "rawls", 7.0);
    study.assert_number("table4", &[("agents", "5"), ("ballot", "1")], "borda", 6.0);
    assert_eq!(study.field("table4", &[("agents", "5"), ("ballot", "20")], "borda"), "");
    for (reading, gap) in [("default", 2.0), ("file_split", 4.0), ("as_printed", 5.0)] {
        let row = [("reading", reading), ("table", "6"), ("group", "m2"), ("method", "CACM")];
        study.assert_number("replication", &row, "difference", gap - 1.84);
    }
    study.assert_number("replication", &[("method", "SA (reconstruction)")], "measured", 1.0);
    study.assert_number("methods", &[("group", "m2"), ("label", "CACM (budget=1000)")], "mean_gap", 30.0);
    study.assert_number("overview", &[("split", "file"), ("label", "CACM")], "s5", 9.0);
}

#[test]
fn a_row_from_before_a_parameter_existed_still_counts() {
    let older = |row| Row { parameters: r#"{"ballot":1,"rho":0.05}"#.into(), ..row };
    Study::of(changed(class(Large, 5, CACM, |_| 3.0), older))
        .reported()
        .assert_number("table10", MEAN_GAP, "CACM", 3.0);
}

#[test]
fn a_partial_study_compares_like_with_like_and_says_what_it_lacks() {
    let mut rows = [class(Medium, 2, CACM, |_| 2.0), class(Small, 2, CACM, |_| 1.0)].concat();
    rows.retain(|row| row.number == Some(1));
    let missing = Missing { config: "main".into(), method: "cacm".into(), class: None, agents: 2, jobs: 134 };
    let study =
        Study::described(&Metadata { missing: vec![missing], ..Metadata::default() }, rows).reported();
    let first = &published::appendix()[0];
    let gap = |cost: f64| 100.0 * (cost / first.best_known - 1.0);
    study.assert_number("table7", MEAN_GAP, "ES", gap(first.es));
    assert_eq!(study.records("table7").len(), 47);
    assert_eq!(study.field("table7", &[("row", "2")], "CACM"), "");
    study.assert_number("table7", &[("row", "2")], "ES", 189_359.1);
    study.assert_number("replication", &[("table", "6"), ("group", "m2")], "published", gap(first.cacm));
    assert_eq!(study.field("replication", &[("table", "6"), ("group", "s2")], "difference"), "");
    study.assert_says("table6.md", "| 5.92 | 1.78 | 2.66 | 1.00† |");
    study.assert_says("table6.md", "1 of 96 in s2 and 1 of 40 in m2");
    study.assert_says("findings.md", "it lacks 134 of 136 jobs");
    study.assert_says("findings.md", "Table 4, Table 8, Table 9, Table 10 and Figure 3");
    assert!(!study.has("table8.tex"));
}

#[test]
fn built_in_instances_are_never_compared_with_the_paper() {
    let rows = [class(Medium, 2, CACM, |_| 25.0), class(Medium, 2, Method("sa", &[]), |_| 0.0)].concat();
    let study =
        Study::of(changed(rows, |row| Row { source: "builtin".into(), reference: None, ..row })).reported();
    study.assert_number("table7", MEAN_GAP, "CACM", 25.0);
    study.assert_number("table7", MEAN_GAP, "SA_reconstruction", 0.0);
    assert_eq!(study.field("table7", MEAN_GAP, "SA"), "");
    study.assert_says("table6.md", "from the best cost seen");
    for file in [study.files(".md"), study.files(".html"), study.files(".svg")].concat() {
        assert!(!study.text(&file).to_lowercase().contains("publ"), "{file}");
    }
}

#[test]
fn accord_is_reported_on_each_half() {
    let study =
        Study::of(class(Medium, 5, Method("accord", &[]), |number| f64::from(2 - number % 2))).reported();
    study.assert_number("holdout", &[("label", "accord")], "odd_mean_gap", 1.0);
    study.assert_number("holdout", &[("label", "accord")], "even_mean_gap", 2.0);
}

#[test]
fn a_claim_against_the_paper_says_where_it_stops() {
    let study = Study::of(class(Medium, 2, CACM, |_| 1.0)).reported();
    study.assert_says("findings.md", "CACM is 0.84 points below the best method of the 2012 preprint on m2");
    for doi in ["10.1080/00207543.2013.802822", "10.1007/978-3-642-40776-5_16", "10.1016/j.ejor.2013.10.025"]
    {
        study.assert_says("index.html", doi);
    }
}

#[test]
fn a_finding_is_one_short_sentence_however_many_groups_there_are() {
    let groups = [Small, Medium, Large].into_iter().flat_map(|size| [2, 5].map(|agents| (size, agents)));
    let both = |(size, agents)| {
        [
            class(size, agents, CACM, |_| 9.0),
            class(size, agents, Method("accord", &[]), |_| f64::from(agents) / 10.0),
        ]
    };
    let study = Study::of(groups.flat_map(both).flatten().collect()).reported();
    study.assert_says("findings.md", "accord has the lowest mean gap: 0.20% to 0.50% in all 6 groups.");
    for finding in study.text("findings.md").lines().filter(|line| line.starts_with("- ")) {
        assert!(!finding.contains(". ") && finding.matches('%').count() <= 2, "{finding}");
    }
}

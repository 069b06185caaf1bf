//! Whatever a user calls things stays text.

use cacm_results::{Metadata, Row};

use crate::fixture::{CACM, Study, failed, mediator, own, solver};

pub const MARKUP: &str = "a_b & <script>%#";
const NAMES: [&str; 5] = [MARKUP, "=1+1", "Müller Łódź 工場 ð", "[x] | \\y{$~^\"}\n*z*\u{1}", " @SUM(A1)"];

/// A study with each name as an instance, a config, an agent, a measure, a note, a warning, a doubt, a
/// cause of failure and a namesake, and in a conflict.
pub fn study() -> (Metadata, Vec<Row>) {
    let mut rows = Vec::new();
    for name in NAMES {
        let row =
            |instance, cost| Row { agent_names: vec![name.into(), "b".into()], ..own(instance, CACM, cost) };
        rows.push(row(name, 120.0));
        let reporting = |config: &str| Row {
            measures: Some(serde_json::json!({name: name, "bound": 1e300}).to_string()),
            notes: vec![name.into()],
            instance_warnings: vec![format!("{name} ").repeat(40), name.repeat(40)],
            instance_doubts: vec![format!("{name} may be misread")],
            agent_status_quo: vec![70.0, 50.0],
            cpu_seconds: Some(1.0),
            overrun_seconds: Some(0.5),
            ..solver(config, row(name, 100.0 + config.len() as f64))
        };
        rows.extend(NAMES.map(reporting));
        rows.push(Row { overruled: Some(1), ..mediator(MARKUP, 0.5, row(name, 110.0)) });
        rows.push(row(name, 130.0));
        rows.push(Row {
            fingerprint: format!("another {name}"),
            agents: 1,
            agent_costs: vec![],
            ..row(name, 1.0)
        });
        rows.push(Row { seed: 2, host: name.into(), ..failed(&name.repeat(40), row(name, 0.0)) });
    }
    (Metadata { name: MARKUP.into(), study: MARKUP.into(), ..Metadata::default() }, rows)
}

#[test]
fn names_stay_text_in_every_format() {
    let (metadata, rows) = study();
    let study = Study::described(&metadata, rows).reported();
    let costs = "costs-own-instances-2-agents";
    for file in [
        "index.html",
        "figures/gaps-own-instances-2-agents.svg",
        "figures/overview.svg",
        "figures/privacy.svg",
    ] {
        study.assert_says(file, "a_b &amp; &lt;script&gt;%#");
        study.assert_says(file, NAMES[2]);
    }
    for file in [study.files(".html"), study.files(".svg"), study.files(".md")].concat() {
        assert!(!study.text(&file).contains("<script") && !study.text(&file).contains('\u{1}'), "{file}");
    }
    study.assert_says(&format!("{costs}.md"), r"| a\_b &amp; &lt;script&gt;%\# (1) |");
    study.assert_says(&format!("{costs}.md"), r#"| \[x\] \| \\y{\$\~^"} \*z\*  (1) |"#);

    for name in [MARKUP, "'=1+1", NAMES[2], NAMES[3], "' @SUM(A1)"] {
        study.assert_number(costs, &[("row", &format!("{name} (1)"))], "CACM", 120.0);
    }
    for table in study.files(".csv") {
        for record in study.records(table.trim_end_matches(".csv")) {
            assert!(
                record.keys().chain(record.values()).all(|text| !text.trim_start().starts_with(['=', '@'])),
                "{table}"
            );
        }
    }

    study.assert_says(&format!("{costs}.tex"), r"a\texttt{\char95}b \& $<$script$>$\%\#");
    let log = study.compile_all("booktabs,graphicx");
    assert!(!log.contains("Overfull"), "{log}");
}

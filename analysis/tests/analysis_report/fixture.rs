//! Rows with known gaps, and the report that the command makes of them.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use cacm_results::{Metadata, Row, published};
use dmlulsp::{Class, Split, benchmark};
use tempfile::TempDir;

pub type Record = HashMap<String, String>;

/// A method with settings, as a study file names it.
#[derive(Clone, Copy)]
pub struct Method<'a>(pub &'a str, pub &'a [(&'a str, &'a str)]);

pub const CACM: Method = Method("cacm", &[]);

/// A job with seed 1 and two agents on a user's instance of five items.
pub fn own(instance: &str, method: Method, cost: f64) -> Row {
    let fingerprint = format!("fingerprint of {instance}");
    Row { instance: instance.into(), fingerprint, source: "user".into(), ..job(5, 2, method, cost) }
}

/// A job with seed 1 on each instance of a benchmark class. `gap` is told the instance's number.
pub fn class(class: Class, agents: u32, method: Method, gap: impl Fn(u32) -> f64) -> Vec<Row> {
    let template = job([5, 40, 500][class as usize], agents, method, 0.0);
    let entries = benchmark().iter().filter(|entry| entry.class == class);
    let rows = entries.map(|entry| {
        let reference = published::reference(entry).unwrap().0;
        let row = Row {
            instance: entry.name.into(),
            fingerprint: entry.fingerprint.into(),
            source: "benchmark".into(),
            class: Some(class.to_string()),
            number: Some(entry.number),
            lead_time: Some((class == Class::Large).into()),
            reference: Some(reference),
            agent_lot_for_lot: vec![reference; agents as usize],
            agent_status_quo: vec![1.1 * reference / f64::from(agents); agents as usize],
            ..template.clone()
        };
        priced(row, reference * (1.0 + gap(entry.number) / 100.0))
    });
    rows.collect()
}

fn job(items: u32, agents: u32, Method(method, settings): Method, cost: f64) -> Row {
    let instance = dmlulsp::generate(items as usize, 12, 1).unwrap();
    let instance = instance.with_agents(agents as usize, Split::Equal).unwrap();
    let settings: Vec<_> = settings.iter().map(|&(key, value)| (key.into(), value.into())).collect();
    let config = cacm::Config::new(method, &settings, instance.structure());
    let row = Row {
        items,
        periods: 12,
        agents,
        lead_time: Some(0),
        config: method.into(),
        method: method.into(),
        split: "equal".into(),
        splits: vec!["equal".into()],
        parameters: config.unwrap().parameters(),
        seed: 1,
        budget: cacm::default_budget(instance.structure()),
        status: "ok".into(),
        agent_names: (1..=agents).map(|agent| agent.to_string()).collect(),
        agent_lot_for_lot: vec![100.0; agents as usize],
        seconds: 0.5,
        host: "node7".into(),
        trace_solutions: vec![1, 100, 50_000],
        ..Row::default()
    };
    priced(row, cost)
}

fn priced(row: Row, cost: f64) -> Row {
    let agent_costs = vec![cost / f64::from(row.agents); row.agents as usize];
    Row { cost: Some(cost), agent_costs, trace_cost: vec![2.0 * cost, 1.2 * cost, cost], ..row }
}

/// The same job by a user's own solver.
pub fn solver(config: &str, row: Row) -> Row {
    let parameters = serde_json::json!({"command": [config], "files": "0a1b", "time_limit": 20}).to_string();
    let (config, method) = (config.into(), "command".into());
    Row { config, method, parameters, budget: 0, trace_solutions: vec![], trace_cost: vec![], ..row }
}

/// The same job by a user's own mediator, with one value of its own.
pub fn mediator(config: &str, follow: f64, row: Row) -> Row {
    let parameters = serde_json::json!({"command": [config], "set": {"follow": follow}}).to_string();
    Row { config: config.into(), method: "mediator".into(), parameters, ..row }
}

pub fn failed(error: &str, row: Row) -> Row {
    Row { status: "failed".into(), error: Some(error.into()), cost: None, agent_costs: vec![], ..row }
}

pub fn changed(rows: Vec<Row>, change: impl Fn(Row) -> Row) -> Vec<Row> {
    rows.into_iter().map(change).collect()
}

pub fn file_split(row: Row) -> Row {
    Row { split: "file".into(), splits: vec!["file".into()], ..row }
}

/// A study with something for every table and figure.
pub fn rich() -> Vec<Row> {
    let mut rows = Vec::new();
    let borda = Method("cacm", &[("voting", "borda"), ("ballot", "10")]);
    let methods = [Method("accord", &[]), CACM, borda, Method("cacm-ex", &[]), Method("sa", &[])];
    for (size, seed) in [(Class::Small, 1), (Class::Small, 2), (Class::Medium, 1)] {
        for (method, level) in methods.into_iter().zip(1..) {
            let gap = |number: u32| f64::from(level * (1 + number * level % 5)) / seed as f64;
            rows.extend(changed(class(size, 2, method, gap), |row| Row { seed, ..row }));
        }
    }
    rows
}

/// A folder with a results file, in which the command runs.
pub struct Study(TempDir);

impl Study {
    pub fn of(rows: Vec<Row>) -> Study {
        Study::described(&Metadata::default(), rows)
    }

    pub fn described(metadata: &Metadata, rows: Vec<Row>) -> Study {
        let study = Study(TempDir::new().unwrap());
        study.with_file("results.parquet", metadata, rows)
    }

    /// Adds a results file to the folder.
    pub fn with_file(self, name: &str, metadata: &Metadata, rows: Vec<Row>) -> Study {
        cacm_results::write(&self.path(name), metadata, rows.into_iter().map(Ok)).unwrap();
        self
    }

    /// The report of two files, `results.parquet` and `other.parquet`.
    #[track_caller]
    pub fn joined(first: Vec<Row>, second: Vec<Row>) -> Study {
        let study = Study::of(first).with_file("other.parquet", &Metadata::default(), second);
        study.reported_with(&[".", "other.parquet", "--out", "report"])
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn run(&self, arguments: &[&str]) -> Output {
        Command::new(env!("CARGO_BIN_EXE_cacm-analysis"))
            .args(arguments)
            .current_dir(&self.0)
            .output()
            .unwrap()
    }

    /// Runs the command with arguments under which it writes to `report`.
    #[track_caller]
    pub fn reported_with(self, arguments: &[&str]) -> Study {
        let output = self.run(arguments);
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        self
    }

    #[track_caller]
    pub fn reported(self) -> Study {
        self.reported_with(&["."])
    }

    pub fn has(&self, file: &str) -> bool {
        self.path("report").join(file).exists()
    }

    #[track_caller]
    pub fn text(&self, file: &str) -> String {
        fs::read_to_string(self.path("report").join(file)).expect(file)
    }

    /// The report's files whose names end so.
    pub fn files(&self, ending: &str) -> Vec<String> {
        self.text("report-files.txt").lines().filter(|name| name.ends_with(ending)).map(Into::into).collect()
    }

    pub fn records(&self, table: &str) -> Vec<Record> {
        records(&self.path(&format!("report/{table}.csv")))
    }

    /// The field of the one record that has all these values.
    #[track_caller]
    pub fn field(&self, table: &str, wanted: &[(&str, &str)], column: &str) -> String {
        let mut records = self.records(table);
        records.retain(|record| wanted.iter().all(|(key, value)| record[*key] == *value));
        assert_eq!(records.len(), 1, "{wanted:?} in\n{}", self.text(&format!("{table}.csv")));
        records[0][column].clone()
    }

    #[track_caller]
    pub fn assert_number(&self, table: &str, wanted: &[(&str, &str)], column: &str, expected: f64) {
        let field = self.field(table, wanted, column);
        let near = field.parse().is_ok_and(|number: f64| (number - expected).abs() < 1e-5);
        assert!(near, "{table}, {wanted:?}: {column} is {field:?}, not {expected}");
    }

    #[track_caller]
    pub fn assert_says(&self, file: &str, words: &str) {
        let text = self.text(file);
        assert!(text.contains(words), "{file} lacks {words:?}:\n{text}");
    }

    /// Compiles a file of the report's folder, and gives pdflatex's log.
    #[track_caller]
    pub fn compile(&self, file: &str) -> String {
        let mut pdflatex = Command::new("pdflatex");
        pdflatex.args(["-interaction=nonstopmode", "-halt-on-error", file]).current_dir(self.path("report"));
        let output = pdflatex.output().expect("this test needs pdflatex");
        let log = String::from_utf8_lossy(&output.stdout).into_owned();
        assert!(output.status.success() && self.has(&file.replace(".tex", ".pdf")), "{log}");
        log
    }

    /// Compiles all tables as part of one document, with these packages.
    #[track_caller]
    pub fn compile_all(&self, packages: &str) -> String {
        let inputs = self.files(".tex").into_iter().map(|file| format!("\\input{{{file}}}\\clearpage"));
        let body = inputs.collect::<Vec<_>>().join("\n");
        let document = format!(
            "\\documentclass{{article}}\\usepackage{{{packages}}}\\begin{{document}}\n{body}\n\
             \\typeout{{the document goes on}}\\end{{document}}\n"
        );
        fs::write(self.path("report/all.tex"), document).unwrap();
        let log = self.compile("all.tex");
        assert!(log.contains("the document goes on"), "{log}");
        log
    }
}

pub fn records(file: &Path) -> Vec<Record> {
    csv::Reader::from_path(file).unwrap().deserialize().collect::<Result<_, _>>().unwrap()
}

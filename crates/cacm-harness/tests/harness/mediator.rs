//! Mediators and agents that are outside programs. The crate `cacm-mediator` tests the protocol itself.

use cacm::{Agent, Config, Method, Negotiation, NoLoss, Settings};
use cacm_results::Row;
use dmlulsp::{Rng, Structure, decode};

use crate::support::{Lab, checkout, is_gone};

const HELLO: &str = r#"echo '{"type": "hello", "protocol": 1}'; read -r start"#;
const PROPOSE: &str = r#"echo '{"type": "propose", "change": [[0, 3]]}'; read -r votes"#;
const FINISH: &str = r#"echo '{"type": "finish"}'"#;
const SAY_YES: &str = r#"while read -r offer; do echo '{"type": "vote", "accept": true}'; done"#;

/// A lab with the examples, and with the Python package beside them.
fn python_lab() -> Lab {
    let lab = Lab::new();
    for name in ["mediator.py", "mediator.toml", "agent.py", "agent.toml"] {
        lab.write(name, std::fs::read(checkout().join("examples").join(name)).unwrap());
    }
    std::os::unix::fs::symlink(checkout().join("python/cacm"), lab.path("cacm")).unwrap();
    lab
}

/// A run whose mediator is a shell script with these lines.
fn run_of(lab: &Lab, name: &str, lines: &[&str], keys: &str) -> String {
    lab.write(&format!("{name}.sh"), lines.join("\n") + "\n");
    format!(
        "[[run]]\nname = '{name}'\nmethod = 'mediator'\ninstances = ['bicycle']\ncommand = ['sh', '{name}.sh', '{{measures}}']\n{keys}\n"
    )
}

/// The key that makes a shell script with these lines the second of the bicycle's three agents.
fn second_agent(lab: &Lab, name: &str, lines: &[&str]) -> String {
    lab.write(&format!("{name}.agent"), lines.join("\n") + "\n");
    format!("policy = ['no-loss', {{ command = ['sh', '{name}.agent'] }}, 'no-loss']\n")
}

fn rows_of(lab: &Lab, study: &str, status: i32) -> Vec<Row> {
    lab.write("study.toml", study);
    lab.run("study.toml --threads 4 --out out").ends(status);
    lab.raw_rows("out")
}

/// Proposes pairs of bits in a fixed order, as `STRIDE` does in Python.
struct Stride;

const STRIDE: &str = "
import cacm

class Stride(cacm.Mediator):
    def mediate(self, negotiation):
        items, periods = len(negotiation.structure.items), negotiation.structure.periods
        changes = [[(k * k % items, k * 5 % periods), (k % items, k // 3 % periods)] for k in range(negotiation.budget)]
        for change in changes[:300]:
            if negotiation.propose(change):
                negotiation.commit()
        negotiation.batch(changes[300:])

Stride().run()
";

impl Method for Stride {
    const NAME: &'static str = "stride";
    const REVISION: u32 = 1;
    type Policy = NoLoss;

    fn new(_: &mut Settings<'_>, _: &Structure) -> Result<Stride, cacm::Error> {
        Ok(Stride)
    }

    fn effort(&self, _: &Structure, _: u64) -> f64 {
        1.0
    }

    fn policy(&self, _: Agent<'_>, _: Rng) -> NoLoss {
        NoLoss
    }

    fn mediate(&self, negotiation: &mut Negotiation<'_, NoLoss>, _: &mut Rng) {
        let (items, periods) = (negotiation.structure().items(), negotiation.structure().periods());
        for k in 0..negotiation.budget() as usize {
            if negotiation.propose(&[(k * k % items, k * 5 % periods), (k % items, k / 3 % periods)]) {
                negotiation.commit();
            }
        }
    }
}

#[test]
fn a_python_mediator_with_the_proposals_of_a_rust_one_gets_its_plan() {
    let lab = python_lab();
    lab.write("stride.py", STRIDE);
    lab.write("m.req", dmlulsp::generate(41, 12, 5).unwrap().to_req());
    let study = "[[run]]\nmethod = 'mediator'\ncommand = ['python3', 'stride.py']\ninstances = ['m.req']\nagents = 3\nbudget = 1500";
    let row = rows_of(&lab, study, 0).remove(0);

    let instance =
        dmlulsp::read(lab.path("m.req")).unwrap().instance.with_agents(3, dmlulsp::Split::Equal).unwrap();
    let structure = instance.structure();
    let expected = cacm::solve(&instance, &Config::of::<Stride>(&[], structure).unwrap(), 1, 1500);
    assert_eq!(row.plan, Some(decode(structure, &expected.encoding).to_bytes(structure)));
    let trace: Vec<_> =
        expected.trace.iter().map(|&(solutions, cost)| (solutions, instance.amount(cost))).collect();
    assert_eq!(row.trace_solutions.into_iter().zip(row.trace_cost).collect::<Vec<_>>(), trace);
    assert!(trace[trace.len() - 1].1 < trace[trace.len() / 2].1 && trace[trace.len() / 2].1 < trace[0].1);
}

#[test]
fn nothing_that_reaches_the_mediators_process_changes_when_all_costs_are_doubled() {
    let lab = python_lab();
    let mut doubled: serde_json::Value = serde_json::from_str(&lab.read("bicycle.json")).unwrap();
    for item in doubled["items"].as_array_mut().unwrap() {
        for cost in ["setup_cost", "holding_cost"] {
            item[cost] = (2.0 * item[cost].as_f64().unwrap()).into();
        }
    }
    lab.write("doubled.json", doubled.to_string());
    lab.write(
        "spy.sh",
        "{ env | grep -v ^TMPDIR= | sort; ls -A \"$TMPDIR/..\"; } >context; tee sent | python3 mediator.py\n",
    );
    let seen = |instance: &str| {
        let row = lab
            .run(&format!("solve {instance} --json --method mediator --budget 400 -- sh spy.sh"))
            .ends(0)
            .json();
        (lab.read("context") + &lab.read("sent"), row["cost"].as_f64().unwrap())
    };
    let ((once, cost), (twice, doubled_cost)) = (seen("bicycle.json"), seen("doubled.json"));
    assert!(once.contains("[true,true,true]") && once.contains("false") && once.contains("\"left\":0"));
    assert_eq!((once, 2.0 * cost), (twice, doubled_cost));
}

#[test]
fn a_faulty_program_fails_its_own_job_and_the_error_names_the_message() {
    let lab = Lab::new();
    let (hang, short) = ("sleep 600 & echo $! >>pids; wait", "time_limit = '3s'\ngrace = '0s'\n");
    let plain = [HELLO, PROPOSE, FINISH];
    let hog = "python3 -c \"import time; held = b'x' * 300_000_000; time.sleep(600)\"";
    let agent = |name, lines: &[&str], keys: &str| second_agent(&lab, name, lines) + keys;
    let cases: [(&[&str], String, &[&str]); 13] = [
        (&[hang], short.into(), &["the mediator timed out", "`hello` had not arrived"]),
        (
            &[HELLO, PROPOSE, hang],
            short.into(),
            &["the mediator timed out", "number 2, was `{\"type\": \"propose\""],
        ),
        (
            &[HELLO, "yes '{\"type\": \"plan\"}'"],
            short.into(),
            &["the mediator timed out", "was `{\"type\": \"plan\"}`"],
        ),
        (
            &[HELLO, PROPOSE, "echo oops >&2; exit 3"],
            "".into(),
            &["exit status: 3", "number 2", "stderr ends: oops"],
        ),
        (&[HELLO, PROPOSE], "".into(), &["the mediator ended without `finish`", "number 2"]),
        (&[HELLO, FINISH, "exit 3"], "".into(), &["exit status: 3, so the agreed plan does not count"]),
        (&[HELLO, "echo Guten Tag", hang], "".into(), &["its message 2, `Guten Tag`"]),
        (&[HELLO, "cat /dev/zero"], "".into(), &["its message 2", "past the limit of 16 MiB"]),
        (&["yes"], "".into(), &["its message 1, `y`"]),
        (&[HELLO, hog], "memory_limit = '100MB'".into(), &["the mediator used", "past its memory limit"]),
        (
            &plain,
            agent("hangs", &[HELLO, hang], short),
            &["agent 2 timed out", "had not answered `{\"type\":\"offer\""],
        ),
        (&plain, agent("dies", &[HELLO, "kill -SEGV $$"], ""), &["agent 2 ended with signal: 11"]),
        (
            &plain,
            agent("floods", &[HELLO, "yes '{\"type\": \"vote\", \"accept\": true}'"], ""),
            &["agent 2 broke", "more answers"],
        ),
    ];
    let runs =
        cases.iter().enumerate().map(|(k, (lines, keys, _))| run_of(&lab, &format!("case{k}"), lines, keys));
    let study = runs.collect::<String>() + &run_of(&lab, "sound", &plain, "");
    let rows = rows_of(&lab, &study, 1);
    for (row, (_, _, parts)) in rows.iter().zip(&cases) {
        let error = row.error.as_deref().unwrap_or_default();
        assert!(
            parts.iter().all(|part| error.contains(part)) && error.len() < 3000,
            "{}: {error}",
            row.config
        );
        assert!(row.cost.is_none() && row.cpu_seconds.is_some());
    }
    assert!(rows[cases.len()].is_ok());
    assert!(lab.read("pids").lines().all(|pid| is_gone(pid.parse().unwrap())));
}

#[test]
fn a_row_has_the_measures_the_overruled_votes_and_the_logs() {
    let lab = Lab::new();
    let loss =
        r#"echo '{"type": "propose", "change": [[0, 3], [0, 4], [0, 5], [0, 6], [0, 7]]}'; read -r votes"#;
    let commit = r#"echo '{"type": "commit"}'; echo "$votes" >&2"#;
    let measure = r#"echo '{"rounds": 1}' >"$1""#;
    let keys =
        second_agent(&lab, "yes", &[HELLO, SAY_YES, "echo \"$start\" >&2; exit 1"]) + "keep_logs = true";
    let row =
        rows_of(&lab, &run_of(&lab, "own", &[HELLO, loss, commit, FINISH, measure], &keys), 0).remove(0);
    assert_eq!(
        (row.method.as_str(), row.budget, row.solutions, row.overruled),
        ("mediator", 50_000, 1, Some(1))
    );
    assert_eq!(row.measures.as_deref(), Some(r#"{"rounds":1}"#));
    assert!(row.peak_memory > Some(0) && row.notes[0].starts_with("agent 2 ended with exit status: 1"));

    let log = |ending: &str| lab.read(&format!("out/logs/own/bicycle-seed1-{}.{ending}", &row.key[..8]));
    assert!(log("stdout").contains("commit") && log("stderr").contains("[false,true,true]"));
    let start: serde_json::Value = serde_json::from_str(&log("agent2.stderr")).unwrap();
    let setup_costs: Vec<_> =
        start["costs"].as_array().unwrap().iter().map(|own| &own["setup_cost"]).collect();
    assert_eq!(setup_costs, [650.0, 240.0]);
}

#[test]
fn a_finish_past_the_time_limit_counts_with_its_overrun() {
    let lab = Lab::new();
    let study =
        run_of(&lab, "late", &[HELLO, "sleep 0.3", PROPOSE, FINISH], "time_limit = '0.1s'\ngrace = '5m'");
    assert!(rows_of(&lab, &study, 0)[0].overrun_seconds >= Some(0.2));
}

#[test]
fn the_agreed_plan_counts_when_the_time_limit_ends_the_mediator_or_an_agent() {
    let lab = Lab::new();
    let (commit, limit) = (r#"echo '{"type": "commit"}'"#, "time_limit = '3s'\ngrace = '0s'\n");
    let vote_once = r#"read -r offer; echo '{"type": "vote", "accept": true}'; sleep 600"#;
    let slow_agent = second_agent(&lab, "slow", &[HELLO, vote_once]) + limit;
    let study = run_of(&lab, "in-time", &[HELLO, PROPOSE, commit, FINISH], "")
        + &run_of(&lab, "slow", &[HELLO, PROPOSE, commit, PROPOSE, "sleep 600"], limit)
        + &run_of(&lab, "waits", &[HELLO, PROPOSE, commit, PROPOSE, PROPOSE], &slow_agent)
        + &run_of(&lab, "crashes", &[HELLO, PROPOSE, commit, "exit 3"], "");
    let rows = rows_of(&lab, &study, 1);
    for row in &rows[1..3] {
        assert_eq!((&row.error, &row.plan), (&None, &rows[0].plan));
        assert!(
            row.overrun_seconds > Some(0.0) && row.notes[0].contains("agreed by then"),
            "{:?}",
            row.notes
        );
    }
    assert!(!rows[3].is_ok());
}

#[test]
fn results_are_reused_until_a_programs_content_a_policy_or_a_setting_changes() {
    let lab = Lab::new();
    let counted = ["echo >>runs", HELLO, PROPOSE, FINISH];
    let runs_after = |lines: &[&str], keys: &str| {
        rows_of(&lab, &run_of(&lab, "own", lines, keys), 0);
        lab.read("runs").len()
    };
    assert_eq!(runs_after(&counted, ""), 1);
    assert_eq!(runs_after(&counted, "policy = ['no-loss', 'No_Loss', 'no-loss']\nkeep_logs = true"), 1);
    assert_eq!(runs_after(&counted, "policy = 'sa'"), 2);
    assert_eq!(runs_after(&counted, "set = { a = [1, 2], b = 3 }"), 4);
    assert_eq!(runs_after(&counted, "set = { b = 3, a = 2 }"), 4);
    assert_eq!(runs_after(&counted, &second_agent(&lab, "yes", &[HELLO, SAY_YES])), 5);
    assert_eq!(runs_after(&counted, &second_agent(&lab, "yes", &[HELLO, SAY_YES])), 5);
    assert_eq!(runs_after(&counted, &second_agent(&lab, "yes", &[HELLO, SAY_YES, "# edited"])), 6);
    assert_eq!(runs_after(&["echo >>runs", HELLO, FINISH], ""), 7);
}

#[test]
fn faulty_keys_and_flags_are_refused_before_any_job_runs() {
    let lab = Lab::new();
    for (keys, cause) in [
        ("policy = 'noloss'", "did you mean `no-loss`?"),
        ("policy = ['python3', 'agent.py']", "{ command = [...] }"),
        ("policy = ['sa', 'sa']", "2 policies, but the number of agents is 3"),
        ("policy = { comand = ['sh'] }", "did you mean `command`?"),
        ("policy = { command = ['./nowhere'] }", "line 6: `./nowhere` is no executable file"),
        ("policy = { command = ['cat', '{instance}'] }", "have no `{instance}`"),
        ("policy = { command = ['cat', '{measures}'] }", "only the mediator has"),
        (
            "[[run]]\nmethod = 'mediator'\ninstances = ['s']\ncommand = ['cat', '{instance}']",
            "have no `{instance}`",
        ),
        ("[[run]]\nmethod = 'mediator'\ninstances = ['s']", "has no `command`"),
        ("[[run]]\nmethod = 'sa'\ninstances = ['s']\npolicy = 'sa'", "goes only with method = \"mediator\""),
    ] {
        lab.write("study.toml", run_of(&lab, "own", &["touch ran"], keys));
        lab.run("study.toml").ends(2).says("study.toml, line").says(cause);
    }
    for (flags, cause) in [
        ("--method mediator", "follows `--`"),
        ("--policy sa", "only with --method mediator"),
        ("--method mediator --policy [] -- sh own.sh", "is no list like"),
        ("--method mediator --set a=1 --set a=2 -- sh own.sh", "twice"),
        ("--method mediator --plan own.sh -- sh own.sh", "own.sh: "),
    ] {
        lab.run(&format!("solve bicycle {flags}")).ends(2).says(cause);
    }
    assert!(!lab.path("ran").exists());
}

#[cfg(feature = "mpi")]
#[test]
fn the_example_study_runs_under_mpirun_and_resumes_after_a_kill() {
    use rustix::process::Signal;

    use crate::support::{send, until};

    let lab = python_lab();
    let example = lab.read("mediator.toml");
    assert!(example.contains("budget = 10_000"));
    lab.write("study.toml", example.replace("budget = 10_000", "budget = 500"));
    // The example itself waits here once some jobs have started, so the kill is sure to meet running programs.
    let gate = "import os, time\nopen('pids', 'a').write(f'{os.getpid()}\\n')\n\
                while os.path.exists('gate') and len(open('pids').readlines()) > 8: time.sleep(0.05)\n";
    lab.write("mediator.py", gate.to_owned() + &lab.read("mediator.py"));
    ["gate", "pids"].iter().for_each(|name| lab.write(name, ""));

    let first = lab.mpirun(3, "study.toml --seeds 1 --out out");
    until("jobs are done and both workers wait", || {
        lab.read("pids").lines().count() >= 10 && lab.count("out", "done") > 0
    });
    (0..3).filter_map(|rank| first.rank(rank)).for_each(|pid| _ = send(pid, Signal::KILL));
    first.finish();
    until("no mediator is left", || lab.read("pids").lines().all(|pid| is_gone(pid.parse().unwrap())));
    std::fs::remove_file(lab.path("gate")).unwrap();
    assert!(lab.count("out", "remaining") > 0);

    lab.mpirun(3, "study.toml --seeds 1 --out out").finish().ends(0);
    lab.run("study.toml --seeds 1 --out undisturbed").ends(0);
    let results = |folder| -> Vec<_> {
        lab.rows(folder).into_iter().map(|row| (row.key, row.plan, row.trace_cost)).collect()
    };
    assert_eq!(results("out"), results("undisturbed"));
    assert_eq!((lab.count("out", "done"), lab.records("out")), (80, 80));
}

//! The script's decisions, on text that Slurm 22.05 and 24.11 wrote.
//!
//! Each folder of recorded/ has what `scontrol show` told an ordinary user about the cluster of
//! tests/slurm-cluster.sh, while a job of each kind ran on it. A test picks its job by name. The lines of
//! probes.txt are from `sbatch --test-only`: a start at once, a start in an hour, and a refusal.

use std::cell::RefCell;

use anyhow::{Result, bail};
use cacm_slurm::{Environment, Slurm, begin, end};

const VERSIONS: [&str; 2] = ["22.05", "24.11"];

/// Texts to replace in the recording, and their replacements.
type Edits = &'static [(&'static str, &'static str)];
type Variables = &'static [(&'static str, &'static str)];

#[derive(Clone, Copy)]
enum Answer {
    Now,
    InAnHour,
    Refusal,
}

struct Recording {
    version: &'static str,
    job: &'static str,
    edits: Edits,
    /// sbatch's answer for a number of CPUs.
    answer: fn(u64) -> Answer,
    tests: RefCell<Vec<String>>,
}

impl Recording {
    fn of(job: &'static str, edits: Edits) -> [Recording; 2] {
        VERSIONS.map(|version| Recording {
            version,
            job,
            edits,
            answer: |_| Answer::Now,
            tests: RefCell::default(),
        })
    }

    fn file(&self, name: &str) -> String {
        let path = format!("{}/tests/recorded/{}/{name}.txt", env!("CARGO_MANIFEST_DIR"), self.version);
        self.edits
            .iter()
            .fold(std::fs::read_to_string(path).unwrap(), |text, (old, new)| text.replace(old, new))
    }

    fn environment(&self, variables: Variables) -> Environment {
        let jobs = self.file("jobs");
        let head = jobs.lines().find(|line| line.ends_with(&format!("JobName={}", self.job))).unwrap();
        let number = head.split([' ', '=']).nth(1).unwrap();
        let usual = [("SLURM_JOB_ID", number), ("SLURMD_NODENAME", "node1")];
        variables.iter().copied().chain(usual).collect()
    }

    /// The code for a submitted study of 1,000 jobs that take so many seconds in all.
    fn begin(&self, seconds: u64, variables: Variables) -> String {
        let summary = format!(
            r#"{{"folder":"a b","mpi":true,"seconds":{seconds},"total":1000,"done":0,"failed":0,"remaining":1000}}"#
        );
        begin(self, &self.environment(variables), &summary, true).unwrap()
    }

    /// The code after a run that left so many jobs done and failed.
    fn end(&self, before: &str, done: u64, failed: u64, status: u8) -> String {
        let state = before.lines().find_map(|line| line.strip_prefix("state=")).unwrap().trim_matches('\'');
        let counts = format!(
            r#"{{"total":1000,"done":{done},"failed":{failed},"remaining":{}}}"#,
            1000 - done - failed
        );
        end(self, &self.environment(&[]), state, &counts, status).unwrap()
    }

    /// Checks that the code has each of the parts, but none of those that start with `!`.
    #[track_caller]
    fn check(&self, code: &str, parts: &[&str]) {
        let code = code.replace('\'', "");
        for part in parts {
            let holds = part.strip_prefix('!').map_or(code.contains(part), |absent| !code.contains(absent));
            assert!(holds, "{} on {} with {:?}: {part}\n{code}", self.job, self.version, self.edits);
        }
    }
}

impl Slurm for Recording {
    fn show(&self, arguments: &[&str]) -> Result<String> {
        Ok(self.file(match arguments[0] {
            "job" => "jobs",
            "node" => "nodes",
            "partition" => "partitions",
            "assoc_mgr" => "limits",
            other => other,
        }))
    }

    fn test(&self, flags: &[String]) -> Result<String> {
        self.tests.borrow_mut().push(flags.join(" "));
        let count = |flag: &String| {
            flag.strip_prefix("--ntasks=").or(flag.strip_prefix("--cpus-per-task="))?.parse().ok()
        };
        let cpus = flags.iter().find_map(count).unwrap_or(1);
        let answer = (self.answer)(cpus);
        let line = self.file("probes").lines().nth(answer as usize).unwrap().to_owned();
        match answer {
            Answer::Refusal => bail!(line),
            _ => Ok(line
                .replace("using 4 ", &format!("using {cpus} "))
                .replace("using 64 ", &format!("using {cpus} "))),
        }
    }
}

/// The seconds of a study that is worth a requeue.
const LONG: u64 = 10_000;
const FIRST_LIMIT: (&str, &str) = ("TimeLimit=01:00:00", "TimeLimit=00:09:00");
const REQUEUE: &str = "\nrequeue\n";
const NO_REQUEUE: &str = "!\nrequeue\n";

#[test]
fn a_job_without_a_size_asks_for_what_it_can_get() {
    let cases: &[(&str, Edits, &[&str])] = &[
        (
            "1x4",
            &[],
            &[
                "spread=()",
                "compact=(NumNodes=1-1 NumCPUs=4 NumTasks=1 CPUsPerTask=4 MinCPUsNode=4)",
                "!fewer",
            ],
        ),
        ("2x64", &[], &["spread=(NumNodes=1-2 NumCPUs=128 NumTasks=128)", "CPUsPerTask=64", "!fewer"]),
        ("4x2", &[], &["for 7 ranks on 4 nodes", "NumNodes=1-4", "other jobs leave it only 7"]),
        ("threads", &[], &["for 16 ranks on 2 nodes"]),
        ("threads", &[("0:0:*:*\n", "0:0:*:1\n")], &["for 8 ranks on 2 nodes", "CPUsPerTask=4"]),
        (
            "threads",
            &[("CR_CORE_MEMORY", "CR_CORE_MEMORY,CR_ONE_TASK_PER_CORE")],
            &["for 8 threads on 1 node"],
        ),
        ("two-nodes", &[], &["spread=()", "compact=(NumNodes=2-2 NumCPUs=6 NumTasks=6)"]),
        ("memory", &[], &["for 8 threads on 1 node", "other jobs leave it only 8"]),
        ("exclusive", &[], &["spread=(NumNodes=2-2 NumCPUs=4 NumTasks=4)"]),
        // The script's own time limit grows as far as it may, and the user's is kept.
        ("2x64", &[FIRST_LIMIT], &["minutes=60"]),
        ("2x64", &[FIRST_LIMIT, ("MaxTime=UNLIMITED", "MaxTime=00:30:00")], &["minutes=30"]),
        ("2x64", &[FIRST_LIMIT, ("MaxWallPJ=\n", "MaxWallPJ=20\n")], &["minutes=20"]),
        ("2x64", &[], &["minutes=\n"]),
        // Slurm 26.05 has not been run. This is how its source writes an ordinary job.
        ("2x64", &[("OverSubscribe=OK", "OverSubscribe=NO Exclusive=NO")], &["for 128 ranks"]),
        ("2x64", &[("OverSubscribe=OK", "OverSubscribe=NO Exclusive=NODE")], &["spread=(NumNodes=2-2"]),
        ("2x64", &[("ExcNodeList=(null)", "ExcNodeList=node[9-11]")], &["for 64 threads"]),
        ("2x64", &[("State=IDLE ", "State=IDLE+DRAIN ")], &["for 64 threads"]),
        ("2x64", &[("State=IDLE ", "State=IDLE+PLANNED ")], &["for 64 threads"]),
        ("2x64", &[("State=IDLE ", "State=IDLE+RESERVED ")], &["for 64 threads"]),
        (
            "2x64",
            &[("MaxNodes=UNLIMITED", "MaxNodes=1")],
            &["for 64 threads", "the partition has MaxNodes=1"],
        ),
        ("2x64", &[("MaxCPUsPerNode=UNLIMITED", "MaxCPUsPerNode=10")], &["for 20 ranks"]),
        ("2x64", &[("MaxMemPerNode=UNLIMITED", "MaxMemPerNode=8000")], &["for 10 ranks"]),
        ("2x64", &[("   Features", "   TresPerNode=gres/gpu:1\n   Features")], &["for 64 threads", "GPUs"]),
        ("2x64", &[("Command=(null)", "Command=/a.sh --out Reservation=x")], &["for 128 ranks"]),
    ];
    for &(job, edits, parts) in cases {
        for slurm in Recording::of(job, edits) {
            slurm.check(&slurm.begin(LONG, &[]), &[parts, &[REQUEUE]].concat());
        }
    }
}

#[test]
fn limits_are_kept_and_named() {
    let cases: &[(&str, Edits, &[&str])] = &[
        ("qos-cpus", &[], &["for 6 threads", "the QOS cpus has MaxTRESPerJob=cpu=6"]),
        ("qos-nodes", &[], &["spread=(NumNodes=1-2 NumCPUs=4 NumTasks=4)", "MaxTRESPerUser=node=2"]),
        // Another job holds 4 of the 20.
        ("qos-shared", &[], &["for 16 threads", "GrpTRES=cpu=20"]),
        ("qos-memory", &[], &["for 10 threads", "MaxTRESPerAccount=mem=16384"]),
        ("qos-per-node", &[], &["spread=(NumNodes=2-2 NumCPUs=10 NumTasks=10)", "MaxTRESPerNode=cpu=5"]),
        ("qos-minutes", &[], &["for 10 threads", "a shorter --time allows more"]),
        ("qos-billing", &[], &["for 9 threads", "billing=9"]),
        ("qos-billing", &[("MaxNodes", "TRESBillingWeights=CPU=1.5 MaxNodes")], &["for 4 threads"]),
        ("pairs", &[], &["for 2 threads", "the QOS partition has MaxTRESPerUser=cpu=3"]),
        ("parent", &[], &["for 12 threads", "the account faculty has GrpTRES=cpu=12"]),
        ("account", &[], &["for 5 threads", "account small has MaxTRESPerJob=cpu=5"]),
        // The QOS overrides the account's 5.
        ("qos-wide", &[], &["for 40 ranks"]),
        ("qos-cpus", &[("associations,limits,qos", "associations")], &["ranks on 2 nodes", "!QOS"]),
        (
            "2x64",
            &[("Account=root UserName= ", "Account=hidden UserName= ")],
            &["for 64 threads", "are hidden"],
        ),
        (
            "2x64",
            &[("ClusterName=", "Hidden=")],
            &[NO_REQUEUE, "warning: the job keeps its size", "account lab2"],
        ),
        ("2x64", &[("Requeue=1", "Requeue=0")], &[NO_REQUEUE, "it cannot be requeued; give one with -n"]),
    ];
    for &(job, edits, parts) in cases {
        for slurm in Recording::of(job, edits) {
            slurm.check(&slurm.begin(LONG, &[]), parts);
        }
    }
}

#[test]
fn a_size_must_be_accepted_and_start_soon() {
    use Answer::*;
    let full: Edits = &[
        ("CPUAlloc=0 CPUEfctv=64", "CPUAlloc=64 CPUEfctv=64"),
        ("CPUAlloc=1 CPUEfctv=64", "CPUAlloc=64 CPUEfctv=64"),
    ];
    type Case = (Edits, u64, fn(u64) -> Answer, &'static [&'static str]);
    let cases: [Case; 8] = [
        // A pending job delays every forecast, although the CPUs are free.
        (&[], LONG, |_| InAnHour, &["for 128 ranks"]),
        // The job's own CPU is the only one that is not free at once.
        (&[], LONG, |cpus| if cpus == 128 { InAnHour } else { Now }, &["for 128 ranks"]),
        (
            &[],
            LONG,
            |cpus| if cpus > 20 { InAnHour } else { Now },
            &["for 16 threads", "expects a wait of 60 minutes"],
        ),
        (&[], LONG, |cpus| if cpus > 40 { Refusal } else { Now }, &["for 32 threads", "is not available"]),
        (&[], LONG, |_| Refusal, &["for 64 threads", "no size can be tested"]),
        (full, LONG, |_| Now, &["for 32 ranks"]),
        (full, LONG, |_| InAnHour, &[NO_REQUEUE, "expects a wait"]),
        (full, 100 * LONG, |_| InAnHour, &["for 32 ranks"]),
    ];
    for (edits, seconds, answer, parts) in cases {
        for slurm in Recording::of("2x64", edits).map(|slurm| Recording { answer, ..slurm }) {
            slurm.check(&slurm.begin(seconds, &[]), parts);
            let terms = "--partition=2x64 --account=lab2 --qos=normal --time=60 --mem-per-cpu=1536M ";
            assert!(
                slurm
                    .tests
                    .borrow()
                    .iter()
                    .all(|flags| flags.starts_with(terms) || flags.ends_with("--mem=1M")),
                "{:?}",
                slurm.tests
            );
        }
    }
}

#[test]
fn variables_decide_whether_it_grows_and_how_it_starts() {
    let cases: &[(&str, Variables, &[&str])] = &[
        ("2x64", &[("CACM_MAX_CPUS", "70")], &["for 70 ranks"]),
        (
            "2x64",
            &[("CACM_MAX_CPUS", "1")],
            &[NO_REQUEUE, "launcher=()", "flags=(--threads=1 --stop-after=34"],
        ),
        ("1x4", &[("CACM_LAUNCHER", "mpirun")], &["for 4 ranks on 1 node"]),
        // The first is `-n 1`, and the others have inherited the variable.
        ("1x4", &[("SLURM_PRIO_PROCESS", "0"), ("SLURM_NTASKS", "1")], &[NO_REQUEUE]),
        ("1x4", &[("SLURM_NTASKS", "1"), ("SLURM_PRIO_PROCESS", "0")], &[REQUEUE]),
        ("1x4", &[("SLURM_PRIO_PROCESS", "0"), ("SLURM_NTASKS", "3")], &[REQUEUE]),
        ("1x4", &[("SLURM_NTASKS", "1"), ("SLURM_STEP_ID", "0")], &[REQUEUE, "unset SLURM_STEP_ID"]),
        (
            "array",
            &[("SLURM_TASKS_PER_NODE", "2"), ("SLURM_CPUS_PER_TASK", "2"), ("CACM_LAUNCHER", "mpirun -v")],
            &[
                NO_REQUEUE,
                "_7\n",
                "launcher=(mpirun -v)",
                "unset SLURM_CPUS_PER_TASK",
                "!CPUS_PER_TASK=",
                "each task is one worker",
            ],
        ),
        (
            "array",
            &[("SLURM_TASKS_PER_NODE", "2"), ("SLURM_MPI_TYPE", "pmix"), ("SLURM_EXPORT_ENV", "NONE")],
            &["launcher=(srun)", "SRUN_CPUS_PER_TASK=2", "SLURM_EXPORT_ENV=ALL", "!unset SLURM_MPI_TYPE"],
        ),
        (
            "1x4",
            &[
                ("SLURM_JOB_ID", "999"),
                ("SLURM_JOB_NUM_NODES", "2"),
                ("SLURM_TASKS_PER_NODE", "2(x2)"),
                ("SLURM_JOB_CPUS_PER_NODE", "2(x2)"),
            ],
            &["warning: job 999 cannot read its own record", "nodes 2, tasks 4, CPUs 4", "flags=()"],
        ),
        ("1x4", &[("SLURM_JOB_ID", "")], &["launcher=(mpirun)", "folder=a b", "!echo", "!export"]),
    ];
    for &(job, variables, parts) in cases {
        for slurm in Recording::of(job, &[]) {
            slurm.check(&slurm.begin(LONG, variables), parts);
        }
    }
}

#[test]
fn a_short_study_stays_small_until_it_proves_long() {
    for slurm in Recording::of("2x64", &[(",cred_expire=10", "")]) {
        slurm.check(&slurm.begin(130, &[]), &[REQUEUE]);
        let code = slurm.begin(100, &[]);
        slurm.check(&code, &[NO_REQUEUE, "wait of 120 s", "--stop-after=240s"]);
        slurm.check(&slurm.end(&code, 1000, 0, 0), &[NO_REQUEUE]);
        slurm.check(&slurm.end(&code, 0, 0, 75), &[REQUEUE, "for 128 ranks"]);
    }
    for slurm in Recording::of("2x64", &[("Restarts=0", "Restarts=1")]) {
        let code = slurm.begin(LONG, &[]);
        slurm.check(&code, &[NO_REQUEUE]);
        slurm.check(&slurm.end(&code, 990, 0, 75), &["for 10 threads"]);
    }
}

#[test]
fn a_job_is_requeued_while_it_makes_progress() {
    let cases: &[(Edits, u64, u64, u8, &[&str])] = &[
        (&[], 1000, 0, 0, &["status=0", NO_REQUEUE]),
        (&[], 999, 1, 1, &["status=1\n", NO_REQUEUE]),
        (&[], 0, 0, 2, &["status=2", NO_REQUEUE]),
        (&[], 10, 0, 1, &["status=75", "990 jobs remain", "spread=()\ncompact=()", REQUEUE]),
        (&[], 10, 0, 137, &["status=137", REQUEUE]),
        (&[], 0, 0, 75, &["no job was finished", NO_REQUEUE]),
        (&[FIRST_LIMIT], 0, 0, 75, &["minutes=60", REQUEUE]),
        (&[FIRST_LIMIT, ("MaxTRESMinsPJ=\n", "MaxTRESMinsPJ=cpu=100\n")], 5, 0, 75, &["minutes=\n", REQUEUE]),
        (&[("BatchFlag=1", "BatchFlag=0")], 10, 0, 75, &["status=75", NO_REQUEUE]),
        (&[("NumCPUs", "Other")], 10, 0, 75, &["cannot read its own record", NO_REQUEUE]),
    ];
    for &(edits, done, failed, status, parts) in cases {
        for slurm in Recording::of("array", edits) {
            slurm.check(&slurm.end(&slurm.begin(LONG, &[]), done, failed, status), parts);
        }
    }
}

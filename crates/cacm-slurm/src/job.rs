//! A running job, as `scontrol show job` describes it.

use anyhow::{Context, Result};

use crate::launch::Environment;
use crate::slurm::Slurm;
use crate::text::{Fields, megabytes, node_names, seconds};

/// The memory that a job asks for, in megabytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Memory {
    PerCpu(u64),
    PerNode(u64),
}

#[derive(Clone)]
pub struct Job {
    pub record: Fields,
    /// What scontrol knows it by.
    pub id: String,
    pub nodes: u64,
    pub cpus: u64,
    pub cpus_per_task: u64,
    pub node_names: Vec<String>,
    /// The time limit in minutes that it will ask for when it is requeued, if that changes.
    pub next_limit: Option<u64>,
}

/// In minutes.
const YEAR: u64 = 365 * 24 * 60;

/// The lines that hold the user's own text, which may look like fields.
const FREE_TEXT: [&str; 9] = [
    "Command=",
    "SubmitLine=",
    "WorkDir=",
    "StdIn=",
    "StdOut=",
    "StdErr=",
    "Comment=",
    "AdminComment=",
    "Extra=",
];

/// The fields that decide where a job may run, and the flags of sbatch that set them.
const TERMS: [(&str, &str); 9] = [
    ("Partition", "partition"),
    ("Account", "account"),
    ("QOS", "qos"),
    ("Reservation", "reservation"),
    ("Features", "constraint"),
    ("ReqNodeList", "nodelist"),
    ("ExcNodeList", "exclude"),
    ("Licenses", "licenses"),
    ("WCKey", "wckey"),
];

impl Job {
    pub fn read(slurm: &dyn Slurm, number: &str) -> Result<Job> {
        let text = slurm.show(&["job", number])?;
        // The number of an array's last task is also that of the whole array, so other tasks may show too.
        let start = format!("JobId={number} ");
        let mut lines = text.lines().skip_while(|line| !line.starts_with(&start));
        let head = lines.next().context("scontrol does not show it")?;
        let head = head.split_once(" JobName=").map_or(head, |(numbers, _)| numbers);
        let body = lines.take_while(|line| line.starts_with(' ')).map(str::trim);
        let body = body.filter(|line| !FREE_TEXT.iter().any(|key| line.starts_with(key)));
        let record = Fields::new(&body.chain([head]).collect::<Vec<_>>().join(" "));
        Ok(Job {
            id: match (record.get("ArrayJobId"), record.get("ArrayTaskId")) {
                (Some(array), Some(task)) => format!("{array}_{task}"),
                _ => number.to_owned(),
            },
            nodes: record.required("NumNodes")?.max(1),
            cpus: record.required("NumCPUs")?.max(1),
            cpus_per_task: record.required("CPUs/Task")?,
            node_names: node_names(record.get("NodeList").unwrap_or_default()),
            next_limit: None,
            record,
        })
    }

    /// A field's value, or the empty text.
    pub fn text(&self, key: &str) -> &str {
        self.record.get(key).unwrap_or_default()
    }

    /// The user's name and number.
    pub fn user(&self) -> (&str, &str) {
        self.text("UserId").trim_end_matches(')').split_once('(').unwrap_or_default()
    }

    pub fn time_limit(&self) -> Option<u64> {
        seconds(self.text("TimeLimit"))
    }

    /// The time limit in minutes. Slurm takes a job without one to last a year.
    pub fn minutes(&self) -> u64 {
        self.time_limit().map_or(YEAR, |limit| limit.div_ceil(60).max(1))
    }

    fn run_time(&self) -> u64 {
        seconds(self.text("RunTime")).unwrap_or(0)
    }

    pub fn seconds_left(&self) -> Option<u64> {
        Some(self.time_limit()?.saturating_sub(self.run_time()))
    }

    /// The time at which the record was written, by the controller's clock.
    pub fn now(&self) -> Option<u64> {
        Some(self.record.number("StartTime")? + self.run_time())
    }

    /// How much the job holds of `cpu`, `mem`, `node` or `billing`, in the unit of Slurm's limits.
    pub fn held(&self, resource: &str) -> u64 {
        // Slurm 22.05 has only `TRES`.
        let list = self.record.get("AllocTRES").unwrap_or(self.text("TRES"));
        // A count has no unit, so it is read as it stands.
        Fields::of_list(list).get(resource).and_then(megabytes).unwrap_or(0)
    }

    pub fn memory(&self) -> Memory {
        // A job that names no amount may hold all the memory of its nodes.
        let asked = |key| megabytes(self.text(key)).filter(|&amount| amount > 0);
        let per_node = || asked("MinMemoryNode").unwrap_or(self.held("mem") / self.nodes);
        asked("MinMemoryCPU").map_or_else(|| Memory::PerNode(per_node()), Memory::PerCpu)
    }

    pub fn holds_whole_nodes(&self) -> bool {
        // Versions that have the field `Exclusive` write `OverSubscribe=NO` for ordinary jobs too.
        self.record.get("Exclusive").map_or(self.text("OverSubscribe") == "NO", |kind| kind == "NODE")
    }

    pub fn tasks_per_node(&self) -> Option<u64> {
        self.text("NtasksPerN:B:S:C").split(':').next()?.parse().ok().filter(|&tasks| tasks > 0)
    }

    /// Whether it was given `--hint=nomultithread` or the like, so that each CPU it asks for costs a core.
    pub fn has_one_thread_a_core(&self) -> bool {
        self.text("ReqB:S:C:T").ends_with(":1")
    }

    pub fn has_one_task_a_core(&self) -> bool {
        self.text("NtasksPerN:B:S:C").ends_with(":1")
    }

    /// Whether the user gave a number of tasks or CPUs, or the job has already chosen one.
    pub fn has_size(&self, environment: &Environment) -> bool {
        let tasks = self.record.number("NumTasks").unwrap_or(1);
        if self.cpus_per_task > 1 || self.tasks_per_node().is_some() || tasks > self.nodes {
            return true;
        }
        // Only SLURM_NTASKS tells `-n 1` from no size, and a job inherits it from a surrounding allocation.
        environment.number("SLURM_NTASKS") == Some(tasks) && (tasks > 1 || !environment.inherits_tasks())
    }

    /// The flags that ask sbatch for the least that it gives, in this job's queue.
    pub fn smallest_terms(&self) -> Vec<String> {
        let of_queue = ["--partition=", "--account=", "--qos=", "--reservation=", "--wckey="];
        let terms =
            self.terms().into_iter().filter(|flag| of_queue.iter().any(|start| flag.starts_with(start)));
        terms.chain(["--time=1", "--mem=1M"].map(str::to_owned)).collect()
    }

    /// The flags that ask sbatch for a job like this one, but for its size.
    pub fn terms(&self) -> Vec<String> {
        // A star marks the default wckey.
        let value = |key| self.record.get(key).filter(|value| !value.starts_with('*'));
        let mut flags: Vec<String> =
            TERMS.iter().filter_map(|(key, flag)| Some(format!("--{flag}={}", value(key)?))).collect();
        flags.push(format!("--time={}", self.next_limit.unwrap_or(self.minutes())));
        // scontrol writes 1536 MB as 1.50G, which sbatch does not read.
        for (key, flag) in
            [("MinMemoryCPU", "mem-per-cpu"), ("MinMemoryNode", "mem"), ("MinTmpDiskNode", "tmp")]
        {
            let amount = megabytes(self.text(key)).filter(|&amount| amount > 0);
            flags.extend(amount.map(|amount| format!("--{flag}={amount}M")));
        }
        flags.extend(
            value("TresPerNode")
                .map(|list| format!("--gres={}", list.replace("gres:", "").replace("gres/", ""))),
        );
        let switches = [
            (self.holds_whole_nodes(), "--exclusive"),
            (self.has_one_thread_a_core(), "--threads-per-core=1"),
            (self.has_one_task_a_core(), "--ntasks-per-core=1"),
        ];
        flags.extend(switches.iter().filter(|(is_on, _)| *is_on).map(|(_, flag)| flag.to_string()));
        flags
    }
}

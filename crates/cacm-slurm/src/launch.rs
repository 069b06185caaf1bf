//! How the harness is started in an allocation: by which launcher, with which variables, and for how long.

use std::path::Path;

use crate::job::Job;
use crate::text::sum_over_nodes;

/// The variables of the job script, in the order in which it got them.
pub struct Environment {
    variables: Vec<(String, String)>,
}

impl<T: Into<String>> FromIterator<(T, T)> for Environment {
    fn from_iter<I: IntoIterator<Item = (T, T)>>(pairs: I) -> Environment {
        Environment {
            variables: pairs.into_iter().map(|(name, value)| (name.into(), value.into())).collect(),
        }
    }
}

impl Environment {
    /// The variables of this process. A shell passes them on in an order of its own, so the order is
    /// taken from the process of the script.
    pub fn of_script(process: u32) -> Environment {
        let original = std::fs::read(format!("/proc/{process}/environ")).unwrap_or_default();
        let original = format!("\0{}", String::from_utf8_lossy(&original));
        let text = |word: std::ffi::OsString| word.to_string_lossy().into_owned();
        let mut environment: Environment =
            std::env::vars_os().map(|(name, value)| (text(name), text(value))).collect();
        environment.variables.sort_by_cached_key(|(name, _)| original.find(&format!("\0{name}=")));
        environment
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.variables.iter().position(|(key, _)| key == name)
    }

    pub(crate) fn get(&self, name: &str) -> Option<&str> {
        Some(self.variables[self.position(name)?].1.as_str()).filter(|value| !value.is_empty())
    }

    pub(crate) fn number(&self, name: &str) -> Option<u64> {
        self.get(name)?.parse().ok()
    }

    /// Whether the script was called or submitted from a step, such as an interactive shell.
    fn is_from_step(&self) -> bool {
        self.get("SLURM_STEP_ID").is_some()
    }

    /// Whether SLURM_NTASKS may come from a surrounding allocation. An inherited variable stands before
    /// those that sbatch adds, of which SLURM_PRIO_PROCESS is the first.
    pub(crate) fn inherits_tasks(&self) -> bool {
        self.is_from_step() || self.position("SLURM_NTASKS") < self.position("SLURM_PRIO_PROCESS")
    }

    fn has_mpirun(&self) -> bool {
        std::env::split_paths(self.get("PATH").unwrap_or_default())
            .any(|folder| folder.join("mpirun").is_file())
    }
}

/// What a job holds.
pub struct Allocation {
    pub nodes: u64,
    pub tasks: u64,
    pub cpus: u64,
    pub cpus_per_task: u64,
}

impl Allocation {
    /// By the job's record, or else by the variables alone, of which some may be inherited.
    pub fn new(job: Option<&Job>, environment: &Environment) -> Option<Allocation> {
        let sum = |name| sum_over_nodes(environment.get(name)?);
        let tasks = sum("SLURM_TASKS_PER_NODE");
        Some(match job {
            Some(job) => Allocation {
                nodes: job.nodes,
                tasks: tasks.unwrap_or(1),
                cpus: job.cpus,
                cpus_per_task: job.cpus_per_task,
            },
            None => Allocation {
                nodes: environment.number("SLURM_JOB_NUM_NODES")?,
                tasks: tasks?,
                cpus: sum("SLURM_JOB_CPUS_PER_NODE")?,
                cpus_per_task: environment.number("SLURM_CPUS_PER_TASK").unwrap_or(1),
            },
        })
    }
}

/// How to start the harness.
#[derive(Default)]
pub struct Launch {
    pub unset: Vec<String>,
    pub export: Vec<(&'static str, String)>,
    /// The words before the harness's name, and the flags after it.
    pub launcher: Vec<String>,
    pub flags: Vec<String>,
}

/// The starts of the names of variables that describe another job or step, if they are inherited from one.
const INHERITED: [&str; 14] = [
    "SLURM_STEP",
    "SLURM_PTY_",
    "SLURM_CPU_BIND",
    "SLURM_DISTRIBUTION",
    "SLURM_TRES_PER_TASK",
    "SLURM_NTASKS_PER_NODE",
    "SLURM_CPUS_PER_TASK",
    "SRUN_CPUS_PER_TASK",
    "PMI_FD",
    "PMI_JOBID",
    "PMI_RANK",
    "PMI_SIZE",
    "PMIX_RANK",
    "PMIX_NAMESPACE",
];

impl Launch {
    pub fn without_slurm(environment: &Environment) -> Launch {
        Launch { launcher: launcher(environment, "mpirun"), ..Launch::default() }
    }

    pub fn new(allocation: &Allocation, job: Option<&Job>, environment: &Environment) -> Launch {
        let names = environment.variables.iter().map(|(name, _)| name);
        let inherited = names.filter(|name| INHERITED.iter().any(|start| name.starts_with(start)));
        let mut launch = Launch { unset: inherited.cloned().collect(), ..Launch::default() };

        // An interactive shell has the cluster's default, which is not the user's choice and may not suit the MPI library.
        let plugin = environment
            .get("SLURM_MPI_TYPE")
            .filter(|name| !environment.is_from_step() || name.starts_with("pmix"));
        let has = |key| job.is_some_and(|job| job.record.get(key).is_some());
        let wrong = [
            ("SLURM_MPI_TYPE", plugin.is_none()),
            ("SLURM_MEM_PER_NODE", has("MinMemoryCPU")),
            ("SLURM_MEM_PER_CPU", has("MinMemoryNode")),
            ("SRUN_EXPORT_ENV", true),
        ];
        launch.unset.extend(wrong.iter().filter(|(_, is_wrong)| *is_wrong).map(|(name, _)| name.to_string()));

        let Allocation { tasks, cpus, cpus_per_task, .. } = allocation;
        launch.export = vec![
            ("SLURM_NTASKS", tasks.to_string()),
            ("SLURM_NPROCS", tasks.to_string()),
            // The shell of `srun --pty` holds the CPUs that the ranks need.
            ("SLURM_OVERLAP", "1".to_owned()),
            // srun would inherit the `--export` of sbatch, and mpirun's daemons and a solver would lose their PATH.
            ("SLURM_EXPORT_ENV", "ALL".to_owned()),
        ];
        launch.export.extend(
            job.and_then(Job::tasks_per_node).map(|tasks| ("SLURM_NTASKS_PER_NODE", tasks.to_string())),
        );
        // By default Open MPI binds a rank to one core, whatever its task was given.
        for name in ["OMPI_MCA_hwloc_base_binding_policy", "PRTE_MCA_hwloc_default_binding_policy"] {
            launch.export.push((name, environment.get(name).unwrap_or("none").to_owned()));
        }

        if *tasks == 1 {
            launch.flags.push(format!("--threads={cpus}"));
            // The shell of salloc may be on the login node.
            if environment.get("SLURMD_NODENAME").is_none() {
                launch.launcher = vec!["srun".to_owned(), format!("--cpus-per-task={cpus}")];
            }
            return launch;
        }
        let prefers_srun = plugin.is_some_and(|name| name != "none") || !environment.has_mpirun();
        launch.launcher = launcher(environment, if prefers_srun { "srun" } else { "mpirun" });
        // mpirun starts one daemon on each node with srun. If srun saw these variables, task/affinity would
        // confine the daemon, and with it all ranks of the node, to the CPUs of one task.
        if launch.launcher.iter().any(|word| Path::new(word).ends_with("srun")) {
            launch.export.extend(
                ["SLURM_CPUS_PER_TASK", "SRUN_CPUS_PER_TASK"].map(|name| (name, cpus_per_task.to_string())),
            );
        }
        launch
    }
}

fn launcher(environment: &Environment, usual: &str) -> Vec<String> {
    environment.get("CACM_LAUNCHER").unwrap_or(usual).split_whitespace().map(str::to_owned).collect()
}

/// How long to work: until two minutes before the time limit, or for two thirds of a short one.
pub fn working_seconds(seconds_left: u64) -> u64 {
    if seconds_left > 360 { seconds_left - 120 } else { seconds_left * 2 / 3 }
}

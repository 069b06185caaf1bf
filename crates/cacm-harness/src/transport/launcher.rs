//! What the environment says about how this process was started.

use rustix::process::getppid;
use rustix::thread::sched_getaffinity;

/// A launcher, known by the variables that it sets.
#[derive(Clone, Copy, Debug)]
pub struct Launcher {
    pub name: &'static str,
    pub rank: usize,
    /// How many processes it started, if it says.
    pub size: Option<usize>,
}

const SRUN: &str = "srun";
/// The Python package sets this: a launcher's variables that its harness inherits are meant for the script.
pub const NO_LAUNCHER_VARIABLE: &str = "CACM_NO_LAUNCHER";

impl Launcher {
    /// The launcher, if it may have started more than this one process.
    pub fn detect() -> Option<Launcher> {
        Launcher::of_any_size().filter(|launcher| launcher.size != Some(1) && !is_set(NO_LAUNCHER_VARIABLE))
    }

    /// Variables are inherited, so several launchers may show at once. An mpirun may run inside a
    /// step of Slurm, and starts its daemons with srun, so its variables count first. PMI and PMIx
    /// variables that Slurm set may be those of an outer step, so for srun only Slurm's own count.
    fn of_any_size() -> Option<Launcher> {
        let sized =
            |name, rank, size| Some(Launcher { name, rank: number(rank)?, size: Some(number(size)?) });
        let srun = sized(SRUN, "SLURM_PROCID", "SLURM_STEP_NUM_TASKS");
        let slurms_pmi = srun.is_some() && is_set("PMI_JOBID") && !is_set("MPI_LOCALNRANKS");
        let slurms_pmix = srun.is_some()
            && std::env::var("PMIX_NAMESPACE").ok().is_none_or(|name| name.starts_with("slurm"));

        let open_mpi = sized("Open MPI's mpirun", "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE");
        let pmi = sized("a PMI launcher, such as MPICH's mpiexec,", "PMI_RANK", "PMI_SIZE");
        let pmix = number("PMIX_RANK").map(|rank| Launcher { name: "a PMIx launcher", rank, size: None });
        open_mpi
            .or(pmi.filter(|_| !slurms_pmi))
            .or(pmix.filter(|_| !slurms_pmix))
            .or_else(|| srun.filter(|_| !is_typed() && !is_in_batch_script()))
    }

    /// Whether it is an `srun` that does not offer PMIx.
    #[cfg(feature = "mpi")]
    pub fn is_srun_without_pmix(&self) -> bool {
        let plugin = std::env::var("SLURM_MPI_TYPE").ok();
        self.name == SRUN && !(is_set("PMIX_RANK") && plugin.is_none_or(|name| name.starts_with("pmix")))
    }

    /// How a message starts that refuses the launcher.
    pub fn started(&self) -> String {
        format!(
            "{} started {} processes",
            self.name,
            self.size.map_or("several".to_owned(), |size| size.to_string())
        )
    }
}

/// Whether this command was typed in the shell of `srun --pty` or `salloc`. It then runs once,
/// however many tasks the shell's step has.
///
/// A step that is started from that shell inherits `SLURM_PTY_PORT`, but its tasks have no terminal.
fn is_typed() -> bool {
    let reads_terminal = |task: usize| {
        std::fs::read_link(format!("/proc/{task}/fd/0")).is_ok_and(|input| input.starts_with("/dev/pts"))
    };
    let is_shell = |task| task != std::process::id() as usize && reads_terminal(task);
    is_set("SLURM_PTY_PORT") && number("SLURM_TASK_PID").is_none_or(is_shell)
}

/// Whether a batch script runs this command by itself. A job that was submitted from a step, such
/// as an interactive shell, inherits all the variables of that step.
fn is_in_batch_script() -> bool {
    let has_in_command = |process: usize, mark: &str| {
        std::fs::read(format!("/proc/{process}/cmdline"))
            .is_ok_and(|command| String::from_utf8_lossy(&command).contains(mark))
    };
    // After `exec` the script is gone, and the parent is the daemon, named `slurmstepd: [17.batch]`.
    number("SLURM_TASK_PID").is_some_and(|task| has_in_command(task, "/slurm_script\0"))
        || has_in_command(std::os::unix::process::parent_id() as usize, ".batch]")
}

/// How many CPUs this process may use. Not every cluster confines a job to those that it was given.
pub fn cpus() -> usize {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    number("SLURM_CPUS_ON_NODE").map_or(cores, |given| given.clamp(1, cores))
}

/// If an mpirun has bound this process to fewer CPUs than it has itself, both numbers.
pub fn narrowed_cpus() -> Option<(u32, u32)> {
    Launcher::of_any_size().filter(|launcher| launcher.name != SRUN)?;
    let (bound, allowed) =
        (sched_getaffinity(None).ok()?.count(), sched_getaffinity(getppid()).ok()?.count());
    (bound < allowed).then_some((bound, allowed))
}

fn is_set(variable: &str) -> bool {
    std::env::var_os(variable).is_some()
}

fn number(variable: &str) -> Option<usize> {
    std::env::var(variable).ok()?.trim().parse().ok()
}

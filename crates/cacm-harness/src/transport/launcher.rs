//! What the environment says about how this process was started.

/// A launcher, known by the variables that it sets.
#[derive(Clone, Copy, Debug)]
pub struct Launcher {
    pub name: &'static str,
    pub rank: usize,
    /// How many processes it started, if it says.
    pub size: Option<usize>,
}

const SRUN: &str = "srun";

impl Launcher {
    /// The launcher, if it may have started more than this one process.
    pub fn detect() -> Option<Launcher> {
        let number = |variable: &str| std::env::var(variable).ok()?.trim().parse().ok();
        // mpirun starts its daemons with srun, so Slurm's variables come after those of mpirun.
        let known = [
            ("Open MPI's mpirun", "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
            ("a PMI launcher, such as MPICH's mpiexec,", "PMI_RANK", "PMI_SIZE"),
            (SRUN, "SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
        ];
        let sized =
            |(name, rank, size)| Some(Launcher { name, rank: number(rank)?, size: Some(number(size)?) });
        let pmix = || Some(Launcher { name: "a PMIx launcher", rank: number("PMIX_RANK")?, size: None });
        let launcher = known.into_iter().find_map(sized).or_else(pmix)?;
        // In the shell of `srun --pty`, a command is typed once, however many tasks the step has.
        let typed = launcher.name == SRUN && std::env::var_os("SLURM_PTY_PORT").is_some();
        (launcher.size != Some(1) && !typed).then_some(launcher)
    }

    /// Whether it is an `srun` that does not offer PMIx.
    #[cfg(feature = "mpi")]
    pub fn is_srun_without_pmix(&self) -> bool {
        let by_srun = self.name == SRUN
            || (std::env::var_os("PMI_JOBID").is_some() && std::env::var_os("SLURM_STEP_ID").is_some());
        by_srun && std::env::var_os("PMIX_RANK").is_none()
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

//! Questions to Slurm.

use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};

/// What answers them. None of them changes anything.
pub trait Slurm {
    /// The output of `scontrol show` with these arguments.
    fn show(&self, arguments: &[&str]) -> Result<String>;

    /// What `sbatch --test-only` says of a job with these flags. A refusal is an error.
    fn test(&self, flags: &[String]) -> Result<String>;
}

/// Slurm's own commands.
pub struct Commands;

impl Slurm for Commands {
    fn show(&self, arguments: &[&str]) -> Result<String> {
        // With `--all`, the nodes of a hidden partition show too.
        let ask = || output(command("scontrol").args(["--all", "show"]).args(arguments));
        // A busy controller drops a question now and then.
        let ask_again = |_| {
            std::thread::sleep(Duration::from_secs(2));
            ask()
        };
        Ok(ask().or_else(ask_again)?.0)
    }

    fn test(&self, flags: &[String]) -> Result<String> {
        Ok(output(command("sbatch").args(["--test-only", "--wrap=true"]).args(flags))?.1)
    }
}

/// One of Slurm's commands, without the variables by which a user filters or formats its output, or gives it flags.
fn command(name: &str) -> Command {
    let mut command = Command::new(name);
    for (variable, _) in std::env::vars_os() {
        let text = variable.to_string_lossy();
        let starts_with_any = |starts: &[&str]| starts.iter().any(|start| text.starts_with(start));
        let leads_to_cluster = starts_with_any(&["SLURM_CONF", "SLURM_JWT", "SLURM_SACK"]);
        if starts_with_any(&["SBATCH_", "SCONTROL_", "SLURM_"]) && !leads_to_cluster {
            command.env_remove(variable);
        }
    }
    command.env("SLURM_TIME_FORMAT", "%s").stdin(Stdio::null());
    command
}

/// The stdout and stderr of a command that succeeds.
fn output(command: &mut Command) -> Result<(String, String)> {
    let name = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("{name} cannot be started"))?;
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    let last_words = stderr.lines().chain(stdout.lines()).rfind(|line| !line.trim().is_empty());
    ensure!(output.status.success(), "{name} says \"{}\"", last_words.unwrap_or("nothing").trim());
    Ok((stdout, stderr))
}

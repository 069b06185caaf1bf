//! `slurm-job`: the hidden command that slurm/full_study.sh asks what to do.

use anyhow::Result;
use cacm_cli::{Exit, print};
use cacm_slurm::{Commands, Environment};

/// Answer slurm/full_study.sh with shell code. This may change in any release
#[derive(clap::Args)]
pub struct Args {
    /// The script's process id
    #[arg(long)]
    script: u32,
    #[command(subcommand)]
    moment: Moment,
}

#[derive(clap::Subcommand)]
enum Moment {
    /// Before the study, with the dry run's JSON on stdin
    Begin {
        /// sbatch runs the script itself
        #[arg(long)]
        submitted: bool,
    },
    /// After the study, with the JSON of `status` on stdin
    End { state: String, status: u8 },
}

pub fn run(args: &Args) -> Result<Exit> {
    let (environment, json) =
        (Environment::of_script(args.script), std::io::read_to_string(std::io::stdin())?);
    print(&match &args.moment {
        Moment::Begin { submitted } => cacm_slurm::begin(&Commands, &environment, &json, *submitted)?,
        Moment::End { state, status } => cacm_slurm::end(&Commands, &environment, state, &json, *status)?,
    });
    Ok(Exit::Done)
}

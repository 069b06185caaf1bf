//! `generate`: seeded instances as `.req` files.

use std::path::PathBuf;

use anyhow::{Result, bail};
use cacm_cli::print;
use dmlulsp::{Class, generate, generate_class};

use super::{would_replace, write_file};
use cacm_cli::Exit;

const EXAMPLES: &str = "\
Examples:
  cacm-harness generate instances --class m --seed 7
  cacm-harness generate instances --items 2000 --periods 104";

/// Write generated instances: all three classes, one class, or one instance of any size
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The folder to write to
    dir: PathBuf,
    /// Instances shaped like this class of the benchmark
    #[arg(long, value_name = "s|m|l", conflicts_with = "items")]
    class: Option<Class>,
    /// One instance with so many items
    #[arg(long, value_name = "M", requires = "periods")]
    items: Option<usize>,
    /// and so many periods
    #[arg(long, value_name = "N", requires = "items")]
    periods: Option<usize>,
    /// The seed; 1 gives the built-in instances
    #[arg(long, value_name = "K", default_value_t = 1)]
    seed: u64,
}

pub fn run(args: &Args) -> Result<Exit> {
    let seed = args.seed;
    let instances = match args.items.zip(args.periods) {
        Some((items, periods)) => vec![(format!("{items}x{periods}"), generate(items, periods, seed)?)],
        None => {
            let classes =
                Class::ALL.into_iter().filter(|&class| args.class.is_none_or(|wanted| wanted == class));
            let named = |class| {
                generate_class(class, seed)
                    .into_iter()
                    .zip(1..)
                    .map(move |(instance, k)| (format!("{class}{k:02}"), instance))
            };
            classes.flat_map(named).collect()
        }
    };
    let file = |(name, instance): &(String, dmlulsp::Instance)| {
        (args.dir.join(format!("{name}-seed{seed}.req")), instance.to_req())
    };
    let files: Vec<(PathBuf, String)> = instances.iter().map(file).collect();
    if let Some((path, _)) = files.iter().find(|(path, text)| would_replace(path, text)) {
        bail!("{}: it exists with other content; choose another folder", path.display());
    }
    for (path, text) in files {
        write_file(&path, text)?;
        print(&format!("{}\n", path.display()));
    }
    if instances.iter().any(|(_, instance)| instance.structure().lead_time(0) > 0) {
        note!(
            ".req has no field for lead times: run class l with `--lead-time 1`, or `lead_time = 1` in a study"
        );
    }
    Ok(Exit::Done)
}

//! One module a command, with its flags.

pub mod check;
pub mod convert;
pub mod fetch;
pub mod generate;
pub mod inspect;
pub mod irace;
mod loads;
pub mod lots;
pub mod plans;
pub mod slurm_job;
pub mod solve;
pub mod status;
pub mod study;

use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use cacm_cli::write_whole;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use dmlulsp::Split;

use crate::study::instance::{NamedInstance, SplitInstance};

/// The flags that say how to take an instance.
#[derive(clap::Args)]
pub struct InstanceArgs {
    /// The number of agents [default: those that the file names, or else one for each resource, or else 1]
    #[arg(long, value_name = "A")]
    agents: Option<usize>,
    /// How items are assigned to agents [default: `file` for named agents, or else `resource` if there are any, or else `equal`]
    #[arg(long, ignore_case = true, value_parser = PossibleValuesParser::new(["equal", "file", "resource"]).try_map(|word| word.parse::<Split>()))]
    split: Option<Split>,
    /// One lead time for all items, in place of the file's
    #[arg(long, value_name = "L")]
    lead_time: Option<usize>,
    /// Refuse sheets that are read with a doubt
    #[arg(long)]
    strict: bool,
}

impl InstanceArgs {
    fn read(&self, path: &Path) -> Result<Arc<SplitInstance>> {
        let named = NamedInstance::read(path, self.strict)?;
        let named = named.with_lead_time(self.lead_time)?.unwrap_or(named);
        Ok(Arc::new(SplitInstance::new(Arc::new(named), self.agents, self.split)?))
    }
}

/// Writes a file in one step, and makes its folder first.
fn write_file(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    write_whole(path, |out| Ok(out.write_all(content.as_ref())?))
}

/// Whether writing this text would replace a file that has other content.
fn would_replace(path: &Path, text: &str) -> bool {
    path.exists() && std::fs::read(path).map_or(true, |old| old != text.as_bytes())
}

/// A cost for people: up to six decimals, and at least two.
fn money(amount: f64) -> String {
    let text = amount.to_string();
    match text.split_once('.') {
        Some((_, decimals)) if decimals.len() > 6 => format!("{amount:.6}"),
        Some((_, decimals)) if decimals.len() >= 2 => text,
        _ => format!("{amount:.2}"),
    }
}

/// Rows as aligned columns: the first to the left, the others to the right.
fn columns<const N: usize>(rows: &[[String; N]]) -> String {
    let widths: [usize; N] =
        std::array::from_fn(|k| rows.iter().map(|row| row[k].chars().count()).max().unwrap_or(0));
    let line = |row: &[String; N]| {
        let rest = row.iter().zip(widths).skip(1).map(|(cell, width)| format!("  {cell:>width$}"));
        // A name must not break its line, or give orders to the terminal.
        let name = row[0].replace(char::is_control, " ");
        format!("{name:<1$}{}\n", rest.collect::<String>(), widths[0].min(200))
    };
    rows.iter().map(line).collect()
}

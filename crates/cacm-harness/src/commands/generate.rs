//! `generate`: seeded instances as `.req` files, or as JSON if they are plants or have unlike firms.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use cacm_cli::{Exit, print};
use dmlulsp::{Class, Owners, Recipe};

use super::{would_replace, write_file};
use crate::study::generated::{FIRMS, Generated, Shape};
use crate::study::instance::NamedInstance;

const EXAMPLES: &str = "\
Examples:
  cacm-harness generate instances --class m --seed 7
  cacm-harness generate instances --items 2000 --periods 104
  cacm-harness generate instances --items 40 --periods 16 --resources 6 --utilisation 0.9
  cacm-harness generate instances --items 60 --periods 24 --recipe priced --firms 3 --owners interleaved";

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
    /// Make it a plant, with stock, open orders and so many resources [default for a plant: 3]
    #[arg(long, value_name = "R", requires = "items", conflicts_with_all = ["class", "recipe"])]
    resources: Option<usize>,
    /// Make it a plant in which lot-for-lot takes this share of each capacity [default for a plant: 0.8]
    #[arg(long, alias = "utilization", value_name = "SHARE", requires = "items", conflicts_with_all = ["class", "recipe"])]
    utilisation: Option<f64>,
    /// Redraw the costs so that the firms differ: by one factor each, or item by item
    #[arg(long, value_name = "scaled|priced")]
    recipe: Option<Recipe>,
    /// The number of unlike firms
    #[arg(long, visible_alias = "agents", value_name = "A", requires = "recipe", default_value_t = FIRMS)]
    firms: usize,
    /// Whether a firm owns a block of consecutive items, or the firms take the items in turn
    #[arg(long, value_name = "blocks|interleaved", requires = "recipe", default_value_t = Owners::Blocks)]
    owners: Owners,
    /// The seed; 1 gives the built-in instances
    #[arg(long, value_name = "K", default_value_t = 1)]
    seed: u64,
}

impl Args {
    fn instances(&self) -> Result<Vec<NamedInstance>> {
        let firms = self.recipe.map(|recipe| (recipe, self.firms, self.owners));
        let generate = |shape| Generated { shape, firms, seed: self.seed }.instances();
        if let Some((items, periods)) = self.items.zip(self.periods) {
            return generate(Shape::sized(items, periods, self.resources, self.utilisation));
        }
        let mut instances = Vec::new();
        for class in self.class.map_or(Class::ALL.to_vec(), |class| vec![class]) {
            let shape = Shape::Class { class, count: class.instances() as usize };
            instances.extend(generate(shape).with_context(|| format!("class {class}"))?);
        }
        Ok(instances)
    }
}

pub fn run(args: &Args) -> Result<Exit> {
    let instances = args.instances()?;
    // Only JSON can say which firm owns an item, or what a plant has.
    let is_json =
        args.recipe.is_some() || instances.iter().any(|named| named.instance.structure().is_plant());
    let file = |NamedInstance { name, instance, .. }: &NamedInstance| match is_json {
        true => (args.dir.join(format!("{name}.json")), instance.to_json()),
        false => (args.dir.join(format!("{name}.req")), instance.to_req()),
    };
    let files: Vec<(PathBuf, String)> = instances.iter().map(file).collect();
    if let Some((path, _)) = files.iter().find(|(path, text)| would_replace(path, text)) {
        bail!("{}: it exists with other content; choose another folder", path.display());
    }
    for (path, text) in files {
        write_file(&path, text)?;
        print(&format!("{}\n", path.display()));
    }
    if !is_json && instances.iter().any(|named| named.instance.structure().lead_time(0) > 0) {
        note!(
            ".req has no field for lead times: run class l with `--lead-time 1`, or `lead_time = 1` in a study"
        );
    }
    Ok(Exit::Done)
}

//! Instances that a study generates, such as `{ class = "m", recipe = "priced", firms = 5 }`.

use anyhow::{Result, ensure};
use dmlulsp::{Class, Instance, Owners, Recipe, generate, generate_class, generate_plant, unlike_firms};

use super::field::{Field, Fields};
use super::instance::NamedInstance;

const KEYS: [&str; 10] =
    ["class", "count", "items", "periods", "resources", "utilisation", "recipe", "firms", "owners", "seed"];
/// A study holds all its instances in memory.
const MAX_INSTANCES: usize = 10_000;
/// The most items, and items times periods, that a study generates in all. That is a few GB.
const MAX_ITEMS: u64 = 5_000_000;
const MAX_CELLS: u64 = 300_000_000;
/// How many unlike firms there are, unless the user says.
pub const FIRMS: usize = 5;
/// What a plant has, unless the user says.
const RESOURCES: usize = 3;
const UTILISATION: f64 = 0.8;

/// One point in the grid of such a table. It gives the instances that `cacm-harness generate` writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Generated {
    pub shape: Shape,
    /// How the costs are redrawn, for how many firms, and who owns what.
    pub firms: Option<(Recipe, usize, Owners)>,
    pub seed: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Class {
        class: Class,
        count: usize,
    },
    Size {
        items: usize,
        periods: usize,
    },
    /// The utilisation is the bits of a float, which can be hashed.
    Plant {
        items: usize,
        periods: usize,
        resources: usize,
        utilisation: u64,
    },
}

impl Shape {
    /// One instance of a size. It is a plant if either of the two is given.
    pub fn sized(items: usize, periods: usize, resources: Option<usize>, utilisation: Option<f64>) -> Shape {
        if (resources, utilisation) == (None, None) {
            return Shape::Size { items, periods };
        }
        let resources = resources.unwrap_or(RESOURCES.min(items));
        Shape::Plant { items, periods, resources, utilisation: utilisation.unwrap_or(UTILISATION).to_bits() }
    }
}

/// The size of the instances that a study generates.
#[derive(Default)]
pub struct GeneratedSize {
    items: u64,
    cells: u64,
}

impl GeneratedSize {
    /// Counts further instances, and fails if they are too many to hold.
    pub fn add(&mut self, generated: &Generated) -> Result<()> {
        // A class counts by its largest instance.
        let (items, periods) = match generated.shape {
            Shape::Size { items, periods } | Shape::Plant { items, periods, .. } => {
                (items as u64, periods as u64)
            }
            Shape::Class { class: Class::Small, .. } => (5, 12),
            Shape::Class { class: Class::Medium, .. } => (50, 24),
            Shape::Class { class: Class::Large, .. } => (500, 52),
        };
        let items = items.saturating_mul(generated.count() as u64);
        self.items = self.items.saturating_add(items);
        self.cells = self.cells.saturating_add(items.saturating_mul(periods));
        ensure!(
            self.items <= MAX_ITEMS && self.cells <= MAX_CELLS,
            "the study's generated instances are past the limit of {MAX_ITEMS} items, or {MAX_CELLS} items \
             times periods, in all; split the study"
        );
        Ok(())
    }
}

impl Generated {
    /// Reads a table in `instances`, in which each list is an axis of a grid.
    pub fn read(table: Field) -> Result<Vec<Generated>> {
        let fields = table.fields("a generated instance without a `class`", &KEYS)?;
        let (shapes, firms) = (read_shapes(&fields)?, read_firms(&fields)?);
        let seeds = fields.axis("seed", 1, |seed| seed.whole(0))?;
        let points = grid(&fields, &grid(&fields, &shapes, &firms)?, &seeds)?;
        let points: Vec<Generated> =
            points.into_iter().map(|((shape, firms), seed)| Generated { shape, firms, seed }).collect();
        check_count(&fields, points.iter().map(Generated::count).sum())?;
        Ok(points)
    }

    pub fn count(&self) -> usize {
        if let Shape::Class { count, .. } = self.shape { count } else { 1 }
    }

    /// The instances, with names such as `m07-priced-5-blocks-seed1`, `60x24-seed3` and `20x12-r3-u0.9-seed1`.
    pub fn instances(&self) -> Result<Vec<NamedInstance>> {
        let finish = |(mut name, mut instance): (String, Instance)| {
            if let Some((recipe, firms, owners)) = self.firms {
                instance = unlike_firms(&instance, firms, recipe, owners, self.seed)?;
                name += &format!("-{recipe}-{firms}-{owners}");
            }
            name += &format!("-seed{}", self.seed);
            Ok(NamedInstance::new(name.clone(), name, instance))
        };
        self.with_alike_firms()?.into_iter().map(finish).collect()
    }

    fn with_alike_firms(&self) -> Result<Vec<(String, Instance)>> {
        Ok(match self.shape {
            Shape::Size { items, periods } => {
                vec![(format!("{items}x{periods}"), generate(items, periods, self.seed)?)]
            }
            Shape::Plant { items, periods, resources, utilisation } => {
                ensure!(
                    self.firms.is_none(),
                    "a plant has a firm for each resource, so it takes no `recipe`"
                );
                let utilisation = f64::from_bits(utilisation);
                let plant = generate_plant(items, periods, resources, utilisation, self.seed)?;
                vec![(format!("{items}x{periods}-r{resources}-u{utilisation}"), plant)]
            }
            Shape::Class { class, count } => {
                // A class is sorted by shape, so a sample runs in even steps from its first to its last.
                let all = generate_class(class, self.seed);
                let indices = (0..count).map(|step| step * (all.len() - 1) / (count - 1).max(1));
                indices.map(|index| (format!("{class}{:02}", index + 1), all[index].clone())).collect()
            }
        })
    }
}

fn read_shapes(fields: &Fields) -> Result<Vec<Shape>> {
    let Some(classes) = fields.get("class") else {
        fields.refuse(&["count"], "a `class`")?;
        let sizes = |key| fields.required(key)?.each(|size| Ok(size.whole(1)? as usize));
        let sizes = grid(fields, &sizes("items")?, &sizes("periods")?)?;
        let resources = fields.axis("resources", None, |count| Ok(Some(count.whole(1)? as usize)))?;
        let share = |word: &str| word.parse().map(Some).map_err(|_| "`utilisation` is a number, such as 0.9");
        let utilisations = fields.axis("utilisation", None, |field| field.parsed(share))?;
        let points = grid(fields, &sizes, &grid(fields, &resources, &utilisations)?)?;
        let shape = |((items, periods), (resources, share))| Shape::sized(items, periods, resources, share);
        return Ok(points.into_iter().map(shape).collect());
    };
    fields.refuse(&["resources", "utilisation"], "`items` and `periods`")?;
    if let Some(size) = fields.get("items").or(fields.get("periods")) {
        return Err(size.place().error(format!("a `class` has its own sizes, so leave out `{}`", size.key)));
    }
    let count = fields.optional("count", |count| count.whole(1))?.unwrap_or(u64::MAX);
    classes.each(|class| {
        let class: Class = class.parsed(str::parse)?;
        Ok(Shape::Class { class, count: count.min(class.instances().into()) as usize })
    })
}

fn read_firms(fields: &Fields) -> Result<Vec<Option<(Recipe, usize, Owners)>>> {
    let Some(recipes) = fields.get("recipe") else {
        return fields.refuse(&["firms", "owners"], "a `recipe`").map(|()| vec![None]);
    };
    let recipes: Vec<Recipe> = recipes.each(|recipe| recipe.parsed(str::parse))?;
    let firms = fields.axis("firms", FIRMS, |firms| Ok(firms.whole(1)? as usize))?;
    let owners = fields.axis("owners", Owners::Blocks, |owners| owners.parsed(str::parse))?;
    let points = grid(fields, &grid(fields, &recipes, &firms)?, &owners)?;
    Ok(points.into_iter().map(|((recipe, firms), owners)| Some((recipe, firms, owners))).collect())
}

/// All pairs of values from two axes.
fn grid<A: Copy, B: Copy>(fields: &Fields, first: &[A], second: &[B]) -> Result<Vec<(A, B)>> {
    check_count(fields, first.len() * second.len())?;
    Ok(first.iter().flat_map(|&a| second.iter().map(move |&b| (a, b))).collect())
}

fn check_count(fields: &Fields, instances: usize) -> Result<()> {
    if instances > MAX_INSTANCES {
        return Err(fields.place.error(format!("the table is past the limit of {MAX_INSTANCES} instances")));
    }
    Ok(())
}

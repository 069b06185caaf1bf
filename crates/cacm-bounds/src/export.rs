//! The model as an LP or MPS file.
//!
//! Columns and rows are named by numbers alone. The items' names and the periods' labels stand in comments.

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result, bail};
use cacm_cli::write_whole;
use cacm_text::has_extension;
use dmlulsp::{Cost, Instance};

use crate::model::{MOST_SHARES, Model};
use crate::plant::model::{Lots, PlantModel};
use crate::problem::Problem;

/// Some solvers read no line of more than 255 characters.
const TERMS_A_LINE: usize = 4;
const LONGEST_NAME: usize = 200;

/// Writes the instance's model in the format of the path's extension. Its objective is the cost.
pub fn export(instance: &Instance, path: &Path) -> Result<()> {
    let format = match () {
        () if has_extension(path, "lp") => Export::lp,
        () if has_extension(path, "mps") => Export::mps,
        () => bail!("{}: a model's file name ends in .lp or .mps", path.display()),
    };
    let model = match instance.paper_model() {
        Some(model) => Model::new(&Problem::new(model), MOST_SHARES),
        None => PlantModel::new(instance, Lots::Whole, MOST_SHARES).map(|plant| plant.model),
    };
    let model = model.with_context(|| {
        format!("{}: the model is past the limit of {MOST_SHARES} columns", path.display())
    })?;
    if model.costs.is_empty() {
        bail!("{}: the instance has no demand, so its model is empty", path.display());
    }
    let export = Export { instance, model };
    write_whole(path, |out| Ok(format(&export, out)?))
}

struct Export<'a> {
    instance: &'a Instance,
    model: Model,
}

impl Export<'_> {
    fn lp(&self, out: &mut dyn Write) -> io::Result<()> {
        self.legend(out, '\\')?;
        write!(out, "Minimize\n cost:")?;
        self.sum(out, self.costs().enumerate())?;
        writeln!(out, "\nSubject To")?;
        for (row, (terms, floor)) in self.model.rows().enumerate() {
            write!(out, " r{row}:")?;
            self.sum(out, terms.iter().copied())?;
            writeln!(out, " {} {floor}", if row < self.model.equations { "=" } else { ">=" })?;
        }
        writeln!(out, "Bounds")?;
        for (column, ceiling) in self.ceilings().skip(self.model.setups.len()) {
            writeln!(out, " 0 <= {} <= {ceiling}", self.name(column))?;
        }
        if self.model.whole_lots > 0 {
            writeln!(out, "General")?;
        }
        for column in self.model.setups.len()..self.model.integers() {
            writeln!(out, " {}", self.name(column))?;
        }
        writeln!(out, "Binary")?;
        for column in 0..self.model.setups.len() {
            writeln!(out, " {}", self.name(column))?;
        }
        writeln!(out, "End")
    }

    fn mps(&self, out: &mut dyn Write) -> io::Result<()> {
        self.legend(out, '*')?;
        writeln!(out, "NAME lot_sizing FREE\nROWS\n N cost")?;
        let mut columns = vec![Vec::new(); self.model.costs.len()];
        for (row, (terms, _)) in self.model.rows().enumerate() {
            writeln!(out, " {} r{row}", if row < self.model.equations { 'E' } else { 'G' })?;
            terms.iter().for_each(|&(column, factor)| columns[column].push((row, factor)));
        }
        writeln!(out, "COLUMNS\n start 'MARKER' 'INTORG'")?;
        for (column, (terms, cost)) in columns.iter().zip(self.costs()).enumerate() {
            let name = self.name(column);
            writeln!(out, " {name} cost {cost:?}")?;
            for (row, factor) in terms {
                writeln!(out, " {name} r{row} {factor:?}")?;
            }
            if column + 1 == self.model.integers() {
                writeln!(out, " end 'MARKER' 'INTEND'")?;
            }
        }
        writeln!(out, "RHS")?;
        for (row, (_, floor)) in self.model.rows().enumerate().filter(|(_, (_, floor))| *floor != 0.0) {
            writeln!(out, " floor r{row} {floor}")?;
        }
        writeln!(out, "BOUNDS")?;
        for (column, ceiling) in self.ceilings() {
            writeln!(out, " UP limit {} {ceiling}", self.name(column))?;
        }
        writeln!(out, "ENDATA")
    }

    fn legend(&self, out: &mut dyn Write, comment: char) -> io::Result<()> {
        writeln!(out, "{comment} Multi-level lot-sizing, instance {}", self.instance.fingerprint())?;
        write!(out, "{comment} y_I_T is 1 if item I is set up in period T.")?;
        if self.model.blocks.is_empty() {
            writeln!(out, " Each z is a share made early.")?;
        } else {
            writeln!(out, " x is its lot, s its stock, and a what is made ahead of lot-for-lot.")?;
            writeln!(out, "{comment} o_R_T is the overtime of resource R.")?;
        }
        for item in 0..self.instance.structure().items() {
            let name = escaped(self.instance.item_name(item));
            writeln!(out, "{comment} item {}: \"{name}\"", item + 1)?;
            let unit = self.instance.quantity(item, 1);
            if unit != 1.0 && !self.model.blocks.is_empty() {
                writeln!(out, "{comment} item {} counts in units of {unit}", item + 1)?;
            }
        }
        for (number, resource) in self.instance.resources().iter().enumerate() {
            writeln!(out, "{comment} resource {}: \"{}\"", number + 1, escaped(resource.name()))?;
        }
        for period in 0..self.instance.structure().periods() {
            let (number, label) = (period + 1, self.instance.period_label(period));
            if label != number.to_string() {
                writeln!(out, "{comment} period {number}: \"{}\"", escaped(&label))?;
            }
        }
        Ok(())
    }

    fn sum(&self, out: &mut dyn Write, terms: impl Iterator<Item = (usize, f64)>) -> io::Result<()> {
        for (count, (column, factor)) in terms.enumerate() {
            if count > 0 && count.is_multiple_of(TERMS_A_LINE) {
                write!(out, "\n ")?;
            }
            write!(
                out,
                " {} {:?} {}",
                if factor < 0.0 { '-' } else { '+' },
                factor.abs(),
                self.name(column)
            )?;
        }
        Ok(())
    }

    /// In the money of the instance's file.
    fn costs(&self) -> impl Iterator<Item = f64> {
        let units = self.instance.amount(Cost::from_units(1)).recip().round();
        self.model.costs.iter().map(move |cost| cost / units)
    }

    fn name(&self, column: usize) -> String {
        if let Some((item, period)) = self.model.setups.get(column) {
            return format!("y_{}_{}", item + 1, period + 1);
        }
        let (mut index, periods) = (column - self.model.setups.len(), self.instance.structure().periods());
        for block in &self.model.blocks {
            if index < block.rows * periods {
                return format!("{}_{}_{}", block.letter, index / periods + 1, index % periods + 1);
            }
            index -= block.rows * periods;
        }
        format!("z{index}")
    }

    /// The columns that have an upper bound, with it.
    fn ceilings(&self) -> impl Iterator<Item = (usize, f64)> {
        let all = (0..self.model.costs.len()).map(|column| (column, self.model.ceiling(column)));
        all.filter(|(_, ceiling)| ceiling.is_finite())
    }
}

/// A name in plain ASCII, on one line that every solver reads.
fn escaped(name: &str) -> String {
    name.escape_default().take(LONGEST_NAME).collect()
}

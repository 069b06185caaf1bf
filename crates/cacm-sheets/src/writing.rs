//! Writes a reading down: the guesses, and after them the lines that the user has stated.

use cacm_text::Error;

use crate::inspection::Inspection;
use crate::layout::Layout;
use crate::line::Line;
use crate::periods::line;
use crate::reading::Reading;
use crate::roles::{CAPACITY, ITEMS, PLANT_TABLES, QUANTITY, Schema, TABLES};

const INTRODUCTION: &str = "\
# How these sheets are read. Each line overrules a guess, and any earlier line with the same key.
# What has no line is guessed. A line after `#` is a guess in doubt, or a choice that is open:
# take away the `#` to make it count.
";

/// A line, and whether it is sure enough to count.
type Guess = (Line, bool);

impl Inspection {
    /// The text of a reading file that gives the same instance and the same doubts.
    ///
    /// It fails if the sheets or their present reading cannot be opened, whose lines would be lost.
    pub fn reading_text(&self) -> Result<String, Error> {
        let reading =
            self.reading.as_ref().ok_or_else(|| self.data.as_ref().expect_err("nothing was read").clone())?;
        let mut text = INTRODUCTION.to_owned();
        let is_used = |schema: &&Schema| {
            !reading.all(&[schema.name]).is_empty()
                || self.draft.layouts.iter().any(|layout| layout.schema.name == schema.name)
        };
        for schema in TABLES.into_iter().chain(PLANT_TABLES.into_iter().filter(is_used)) {
            let layout = self.draft.layouts.iter().find(|layout| layout.schema.name == schema.name);
            let roles: Vec<&str> = schema.roles.iter().map(|role| role.name).chain(["ignore"]).collect();
            let options = self
                .draft
                .unused_sheets
                .iter()
                .map(|sheet| (Line::new(&[schema.name, "sheet"], sheet), false));
            let guesses = layout.map_or_else(|| options.collect(), |layout| self.guesses(layout));
            text += &self.section(
                reading,
                &format!("The roles in `{}`: {}", schema.name, roles.join(", ")),
                guesses,
                &[schema.name],
            );
        }
        text += &self.section(reading, "The calendar", self.calendar(), &["calendar"]);
        let unused =
            self.draft.unused_sheets.iter().map(|sheet| (Line::new(&["sheets", sheet], "ignore"), false));
        text += &self.section(reading, "Other sheets, and units", unused.collect(), &["sheets", "units"]);
        for doubt in &self.notes.doubts {
            let cause = doubt.without_folder().cause().replace(char::is_control, " ");
            text += &format!("\n# In doubt: {cause}\n");
            text.extend(doubt.lines.iter().map(|line| format!("# {line}\n")));
        }
        Ok(text)
    }

    fn section(&self, reading: &Reading, title: &str, guesses: Vec<Guess>, keys: &[&str]) -> String {
        let stated: Vec<&Line> = keys.iter().flat_map(|key| reading.all(&[key])).collect();
        let guesses =
            guesses.into_iter().filter(|(line, _)| stated.iter().all(|other| other.key != line.key));
        let guesses = guesses.map(|(line, is_sure)| {
            format!("{}{line}\n", if is_sure && !self.is_doubted(&line) { "" } else { "# " })
        });
        let lines: String = guesses.chain(stated.iter().map(|line| format!("{line}\n"))).collect();
        if lines.is_empty() { lines } else { format!("\n# {title}\n{lines}") }
    }

    /// Whether a line would settle a doubt, or stand in the way of a line that does.
    fn is_doubted(&self, line: &Line) -> bool {
        let is_same_role = |other: &Line| {
            line.key[1] == "columns" && other.key[..2] == line.key[..2] && other.values == line.values
        };
        self.notes
            .doubts
            .iter()
            .flat_map(|doubt| &doubt.lines)
            .any(|other| other.key == line.key || is_same_role(other))
    }

    fn guesses(&self, layout: &Layout) -> Vec<Guess> {
        // How a file was saved is left open, since the next one may be saved otherwise.
        let mut guesses = vec![
            (layout.line("sheet", &layout.sheet), true),
            (layout.line("header", layout.grid.header.number()), false),
        ];
        guesses.extend(
            layout.grid.delimiter.map(|delimiter| (layout.line("delimiter", char::from(delimiter)), false)),
        );
        guesses.push((layout.line("decimal", layout.numbers.mark), false));
        if layout.schema.forms.len() > 1 {
            // If the sheets are refused, the form may be the very cause.
            guesses.push((layout.line("form", layout.form.name()), self.data.is_ok()));
        }
        // Periods and items that head columns follow from the form, so next week's export fits too.
        let follows = |column: usize| {
            layout.is_across() && [Some(&QUANTITY), Some(&CAPACITY)].contains(&layout.roles[column])
        };
        for column in
            (0..layout.roles.len()).filter(|&column| !layout.header.is_stated(column) && !follows(column))
        {
            let role = layout.roles[column];
            guesses.push((
                layout.column_line("columns", column, role.map_or("ignore", |role| role.name)),
                role.is_some(),
            ));
        }
        let is_items = layout.schema.name == ITEMS.name;
        guesses.push((layout.line("repeats", if is_items { "refuse" } else { "add" }), false));
        guesses
    }

    /// The first and last period are left open, since they move with each export.
    fn calendar(&self) -> Vec<Guess> {
        let Some(horizon) = self.draft.periods.as_ref().map(|periods| &periods.horizon) else {
            return Vec::new();
        };
        let label =
            |period: usize| horizon.labels.get(period).cloned().unwrap_or_else(|| (period + 1).to_string());
        let length = horizon.length.map_or_else(|| "week".to_owned(), |length| length.to_string());
        [line("period", length), line("first", label(0)), line("last", label(horizon.periods - 1))]
            .map(|line| (line, false))
            .into()
    }
}

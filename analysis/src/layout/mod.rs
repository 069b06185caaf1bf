//! The layout of a table, and the four formats that it is written in. `tables` says what each one holds.

pub mod csv;
pub mod html;
pub mod latex;
pub mod markdown;

use crate::words::{count, fixed, round, significant};

/// Marks a figure that lacks some instances or jobs.
pub const PARTIAL: char = '†';

/// Formats for reading show this many rows, and this many columns. CSV has them all.
const MOST_SHOWN: usize = 1000;

#[derive(Default)]
pub struct Table {
    /// The stem of its files.
    pub name: String,
    pub title: String,
    pub caption: String,
    pub columns: Vec<Column>,
    pub sections: Vec<Section>,
    pub notes: Vec<String>,
    /// Whether its columns grow with the study. Each can then be read with the first alone.
    is_grid: bool,
}

#[derive(Default)]
pub struct Column {
    /// Its header in CSV.
    key: String,
    /// Its heading for readers, from top to bottom: shared with neighbours, its own, and a remark.
    span: String,
    title: String,
    remark: String,
    /// Whether it holds sentences, which are wrapped.
    is_prose: bool,
}

/// Rows that belong together, under a title that may be empty.
pub struct Section {
    pub title: String,
    pub rows: Vec<Vec<Entry>>,
}

#[derive(Clone, Default)]
pub struct Entry {
    content: Content,
    bold: bool,
    /// Each character points to a note.
    marks: String,
    /// The share of the jobs behind it that failed.
    failed: f64,
}

#[derive(Clone, Default)]
enum Content {
    /// Does not apply. Readers are spared a column that has nothing else.
    #[default]
    Blank,
    /// Should be there, and is not.
    Missing,
    Text(String),
    /// A word for programs and one for readers.
    Keyword(&'static str, &'static str),
    /// With the decimals that readers see.
    Number(f64, u8),
    /// A number of any size, of which readers see four digits or all the whole ones.
    AnySize(f64),
    Probability(f64),
}

impl Table {
    pub fn new(name: impl Into<String>, title: impl Into<String>, columns: Vec<Column>) -> Table {
        Table { name: name.into(), title: title.into(), columns, ..Table::default() }
    }

    /// A table with a column for each group or method. LaTeX may set it in several parts.
    pub fn grid(name: impl Into<String>, title: impl Into<String>, columns: Vec<Column>) -> Table {
        Table { is_grid: true, ..Table::new(name, title, columns) }
    }

    pub fn section(&mut self, title: impl Into<String>, rows: Vec<Vec<Entry>>) {
        assert!(rows.iter().all(|row| row.len() == self.columns.len()), "a row of {} is ragged", self.name);
        if !rows.is_empty() {
            self.sections.push(Section { title: title.into(), rows });
        }
    }

    /// Adds a note, if it applies.
    pub fn note(&mut self, applies: bool, note: impl Into<String>) {
        if applies {
            self.notes.push(note.into());
        }
    }

    /// Explains a mark, if an entry has it.
    pub fn explain(&mut self, mark: char, meaning: &str) {
        let used = self.rows().flatten().any(|entry| entry.marks.contains(mark));
        self.note(used, format!("{mark} {meaning}"));
    }

    /// The table with a caption of these sentences, unless it has no rows.
    pub fn captioned(self, sentences: &[&str]) -> Option<Table> {
        let sentences: Vec<&str> = sentences.iter().copied().filter(|s| !s.is_empty()).collect();
        (!self.sections.is_empty()).then(|| Table { caption: sentences.join(" "), ..self })
    }

    fn rows(&self) -> impl Iterator<Item = &Vec<Entry>> {
        self.sections.iter().flat_map(|section| &section.rows)
    }

    fn view(&self) -> View<'_> {
        let filled = |&place: &usize| self.rows().any(|row| !matches!(row[place].content, Content::Blank));
        let mut shown: Vec<usize> = (0..self.columns.len())
            .filter(|&place| !self.columns[place].title.is_empty())
            .filter(filled)
            .collect();
        let hidden_columns = shown.split_off(shown.len().min(MOST_SHOWN)).len();
        let is_text = |&place: &usize| {
            self.rows().any(|row| matches!(row[place].content, Content::Text(_) | Content::Keyword(..)))
        };
        let mut view = View {
            columns: shown.iter().map(|&place| &self.columns[place]).collect(),
            is_text: shown.iter().map(is_text).collect(),
            sections: Vec::new(),
            notes: self.notes.clone(),
        };
        let mut room = MOST_SHOWN;
        for section in &self.sections {
            let rows = section.rows.iter().take(room);
            let rows: Vec<_> = rows.map(|row| shown.iter().map(|&place| &row[place]).collect()).collect();
            room -= rows.len();
            view.sections.extend((!rows.is_empty()).then_some((section.title.as_str(), rows)));
        }
        let hidden = self.rows().count().saturating_sub(MOST_SHOWN);
        for (hidden, what) in [(hidden, "more row"), (hidden_columns, "more column")] {
            view.notes
                .extend((hidden > 0).then(|| format!("{}.csv has {}.", self.name, count(hidden, what))));
        }
        view
    }
}

/// What readers see of a table.
#[derive(Clone)]
struct View<'a> {
    columns: Vec<&'a Column>,
    is_text: Vec<bool>,
    sections: Vec<(&'a str, Vec<Vec<&'a Entry>>)>,
    notes: Vec<String>,
}

impl<'a> View<'a> {
    /// These columns, with the rows that have something in any but the first of them.
    fn part(&self, places: &[usize]) -> View<'a> {
        let is_filled = |row: &&Vec<&Entry>| {
            places[1..].iter().any(|&place| !matches!(row[place].content, Content::Blank))
        };
        let cut = |row: &Vec<&'a Entry>| places.iter().map(|&place| row[place]).collect();
        let sections = self
            .sections
            .iter()
            .map(|(title, rows)| (*title, Vec::from_iter(rows.iter().filter(is_filled).map(cut))));
        View {
            columns: places.iter().map(|&place| self.columns[place]).collect(),
            is_text: places.iter().map(|&place| self.is_text[place]).collect(),
            sections: sections.filter(|(_, rows)| !rows.is_empty()).collect(),
            notes: Vec::new(),
        }
    }

    /// The shared headings with their widths, or nothing if there is none.
    fn spans(&self) -> Vec<(&str, usize)> {
        let spans = self
            .columns
            .chunk_by(|a, b| a.span == b.span)
            .map(|shared| (shared[0].span.as_str(), shared.len()));
        if self.columns.iter().all(|column| column.span.is_empty()) { Vec::new() } else { spans.collect() }
    }
}

impl Column {
    pub fn new(key: impl Into<String>, title: impl Into<String>) -> Column {
        Column { key: key.into(), title: title.into(), ..Column::default() }
    }

    /// A column of the CSV file alone.
    pub fn data(key: impl Into<String>) -> Column {
        Column::new(key, "")
    }

    pub fn under(self, span: impl Into<String>) -> Column {
        Column { span: span.into(), ..self }
    }

    pub fn remark(self, remark: impl Into<String>) -> Column {
        Column { remark: remark.into(), ..self }
    }

    pub fn prose(self) -> Column {
        Column { is_prose: true, ..self }
    }

    /// A list of settings is stacked, to keep the column narrow.
    fn remark_lines(&self) -> Vec<&str> {
        if self.remark.contains('=') { self.remark.split(", ").collect() } else { vec![&self.remark] }
    }
}

impl Entry {
    pub const BLANK: Entry = Entry::of(Content::Blank);
    pub const MISSING: Entry = Entry::of(Content::Missing);

    const fn of(content: Content) -> Entry {
        Entry { content, bold: false, marks: String::new(), failed: 0.0 }
    }

    pub fn text(text: impl Into<String>) -> Entry {
        Entry::of(Content::Text(text.into()))
    }

    pub fn keyword(key: &'static str, words: &'static str) -> Entry {
        Entry::of(Content::Keyword(key, words))
    }

    pub fn number(value: f64, decimals: u8) -> Entry {
        Entry::of(Content::Number(value, decimals))
    }

    /// A cost or a gap.
    pub fn figure(value: f64) -> Entry {
        Entry::number(value, 2)
    }

    /// A cost or a gap that may not apply.
    pub fn maybe(value: Option<f64>) -> Entry {
        value.map_or(Entry::BLANK, Entry::figure)
    }

    pub fn count(count: usize) -> Entry {
        Entry::number(count as f64, 0)
    }

    pub fn any_size(value: f64) -> Entry {
        if value.is_finite() { Entry::of(Content::AnySize(value)) } else { Entry::MISSING }
    }

    pub fn probability(p: f64) -> Entry {
        Entry::of(Content::Probability(p))
    }

    /// The two ends of an interval or range.
    pub fn ends(ends: Option<(f64, f64)>) -> [Entry; 2] {
        [ends.map(|ends| ends.0), ends.map(|ends| ends.1)].map(Entry::maybe)
    }

    pub fn bold(self, bold: bool) -> Entry {
        Entry { bold, ..self }
    }

    pub fn marked(mut self, mark: char, applies: bool) -> Entry {
        self.marks.extend(applies.then_some(mark));
        self
    }

    /// The same figure, of jobs of which this share failed.
    pub fn failing(self, failed: f64) -> Entry {
        Entry { failed, ..self }
    }

    /// The signs that follow it.
    fn signs(&self) -> String {
        let failed = (self.failed > 0.0 && !self.marks.contains(PARTIAL)).then_some(PARTIAL);
        failed.into_iter().chain(self.marks.chars()).collect()
    }

    pub fn shown(&self) -> String {
        match &self.content {
            Content::Blank => String::new(),
            Content::Missing => "–".into(),
            Content::Text(text) => text.clone(),
            Content::Keyword(_, words) => words.to_string(),
            Content::Number(value, decimals) => fixed(*value, *decimals),
            Content::AnySize(value) => significant(*value),
            Content::Probability(p) if *p < 0.0001 => "<0.0001".into(),
            Content::Probability(p) => fixed(*p, 4),
        }
    }
}

/// Sets the lowest of two or more numbers in bold, with all that print the same.
///
/// Only those with the least share of failed jobs take part, so that failing never wins.
pub fn bold_lowest<'a>(entries: impl IntoIterator<Item = &'a mut Entry>) {
    bold_best(entries, 1.0);
}

/// Like [`bold_lowest`], where more is better.
pub fn bold_highest<'a>(entries: impl IntoIterator<Item = &'a mut Entry>) {
    bold_best(entries, -1.0);
}

fn bold_best<'a>(entries: impl IntoIterator<Item = &'a mut Entry>, sign: f64) {
    let standing = |entry: &'a mut Entry| match entry.content {
        Content::Number(value, decimals) => Some(((entry.failed, sign * round(value, decimals)), entry)),
        Content::Missing if entry.failed > 0.0 => Some(((entry.failed, f64::INFINITY), entry)),
        _ => None,
    };
    let entrants: Vec<_> = entries.into_iter().filter_map(standing).collect();
    let best = entrants.iter().map(|(standing, _)| *standing).reduce(|a, b| if b < a { b } else { a });
    if entrants.len() > 1 {
        entrants.into_iter().for_each(|(own, entry)| entry.bold = Some(own) == best && own.1.is_finite());
    }
}

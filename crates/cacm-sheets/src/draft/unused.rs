//! Accounts for each column that has no role. It is in doubt if its cells could say something about
//! the rows, or if its header could name a role.

use std::collections::HashSet;

use cacm_text::{quoted, suggestion};

use super::totals::says_total;
use crate::layout::Layout;
use crate::line::Line;
use crate::names::{lists, words};
use crate::notes::{Notes, Refusal};
use crate::periods::{Span, is_label};
use crate::reading::Reading;
use crate::roles::{AGENT, BASE, ITEM, LEAD_TIME, PERIOD, QUANTITY, Role, STOCK, STOCKS, TIMES, USAGE, YEAR};
use crate::units::{seconds_in, split_sign};

/// How many unused columns of a table get a message of their own.
const NAMED: usize = 10;
/// Words in the headers of free text. In a small table, its cells alone may look like codes.
const PROSE: &str = "description desc text name note notes comment comments remark remarks bezeichnung";

/// What the cells of a column have in common.
#[derive(Default)]
pub(super) struct Profile {
    /// How many are not empty.
    cells: usize,
    first: String,
    /// The first hundred different texts.
    texts: HashSet<String>,
    differs: bool,
    has_repeats: bool,
    has_text: bool,
    has_spaces: bool,
    /// Whether there is a number other than 0.
    has_amounts: bool,
    /// Whether the cells count up by one, as the row numbers that scripts write do.
    is_counter: bool,
    /// Whether all are dates or other labels of periods.
    pub(super) is_dated: bool,
}

impl Profile {
    fn add(&mut self, cell: &str) {
        let number =
            split_sign(cell.trim_end_matches('%')).0.replace([',', '.', ' ', '\''], "").parse::<f64>().ok();
        let number = number.filter(|_| !cell.starts_with(char::is_alphabetic));
        if self.cells == 0 {
            (self.first, self.is_counter, self.is_dated) = (cell.to_owned(), true, true);
        }
        self.is_counter &= self
            .first
            .parse::<u8>()
            .is_ok_and(|first| first <= 1 && cell.parse() == Ok(usize::from(first) + self.cells));
        self.is_dated = self.is_dated && cell.parse::<f64>().is_err() && is_label(cell);
        self.has_repeats |= self.texts.len() < 100 && !self.texts.insert(cell.to_owned());
        self.differs |= cell != self.first;
        self.has_text |= number.is_none();
        self.has_spaces |= cell.contains(' ');
        self.has_amounts |= number.is_some_and(|number| number != 0.0);
        self.cells += 1;
    }

    fn is_numeric(&self) -> bool {
        self.cells > 0 && !self.has_text && !self.is_dated
    }

    /// Whether the cells alone make it worth offering a role that may be missing.
    fn suggests(&self, role: &Role) -> bool {
        let is_short = |text: &String| text.parse::<u8>().is_ok_and(|time| time <= 30);
        match role.amount {
            Some(_) if *role == LEAD_TIME => self.texts.iter().all(is_short),
            Some(_) if *role == BASE => self.is_numeric() && !self.texts.contains("0"),
            Some(_) => self.is_numeric(),
            None if *role == PERIOD => self.is_dated,
            None => *role == AGENT && self.has_text,
        }
    }

    /// Whether these could be the cells of a role.
    pub(super) fn suits(&self, role: &Role) -> bool {
        match role.amount {
            Some(_) => self.is_numeric(),
            None if *role == PERIOD => self.cells > 0,
            None => self.cells > 0 && !self.is_dated,
        }
    }
}

/// The columns that neither the reading nor a role accounts for. Each cell is looked at once.
pub(super) fn profiles(layout: &Layout) -> Vec<(usize, Profile)> {
    let is_open = |&column: &usize| {
        layout.roles[column].is_none()
            && !layout.header.is_stated(column)
            && layout.side_use(column).is_none()
    };
    let mut columns: Vec<_> =
        (0..layout.roles.len()).filter(is_open).map(|column| (column, Profile::default())).collect();
    let mut rows = 0;
    for row in layout.rows().take(if columns.is_empty() { 0 } else { usize::MAX }).flatten() {
        let within = columns.iter_mut().take_while(|(column, _)| *column < row.cells.len());
        within
            .filter(|(column, _)| !row.cell(*column).is_empty())
            .for_each(|(column, profile)| profile.add(row.cell(*column)));
        rows += 1;
    }
    // A mark that only some rows have tells them apart too.
    columns.iter_mut().for_each(|(_, profile)| profile.differs |= profile.cells < rows);
    columns
}

/// Doubts each unused column that could matter, and warns of the others.
pub(super) fn review(layout: &Layout, reading: &Reading, notes: &mut Notes) -> Result<(), Refusal> {
    if reading
        .get(layout.schema.name, "other_columns")
        .map(|line| line.choice(&["ignore"]))
        .transpose()?
        .is_some()
    {
        return Ok(());
    }
    let place = &layout.header.place;
    let free: Vec<&Role> = layout
        .schema
        .roles
        .iter()
        .copied()
        .filter(|&role| layout.column(role).is_none() && *role != ITEM)
        .collect();
    let mut columns: Vec<Unused> = profiles(layout)
        .into_iter()
        .filter_map(|(column, profile)| Unused::new(layout, column, profile, &free))
        .collect();
    // Without its quantities, a bill of materials has 1 throughout, which a column like that contradicts.
    let is_lost_usage = |unused: &&Unused| {
        free.contains(&&USAGE) && unused.named.contains(&&USAGE) && unused.profile.has_amounts
    };
    if let Some(unused) = columns.iter().find(is_lost_usage).filter(|_| layout.schema.name == "bom") {
        let cause = format!(
            "the column {} is unknown, and there is no column `quantity`",
            layout.header.title(unused.column)
        );
        return Err(Refusal::new(
            place,
            cause,
            [USAGE.name, "ignore"].map(|role| layout.column_line("columns", unused.column, role)).into(),
        ));
    }
    columns.sort_by_key(|unused| (unused.kind.is_none(), unused.named.is_empty()));
    for unused in columns.iter().take(NAMED) {
        match unused.kind {
            Some(kind) => notes.doubt(kind, place, unused.cause(layout), unused.lines(layout)),
            None => {
                notes.warn(place, format!("the column {} is not used", layout.header.title(unused.column)))
            }
        }
    }
    if let Some(next) = columns.get(NAMED) {
        let cause = format!("{} more columns are not used", columns.len() - NAMED);
        match next.kind {
            Some(_) => {
                notes.doubt("unused_column", place, cause, vec![layout.line("other_columns", "ignore")])
            }
            None => notes.warn(place, cause),
        }
    }
    Ok(())
}

struct Unused {
    column: usize,
    profile: Profile,
    /// The roles that its header may name.
    named: Vec<&'static Role>,
    /// The column that has its very role, if that is only a guess.
    rival: Option<usize>,
    /// The kind of its doubt, if it has one.
    kind: Option<&'static str>,
}

impl Unused {
    /// None for a margin, or for row numbers. `free` are the roles that no column has.
    fn new(layout: &Layout, column: usize, profile: Profile, free: &[&Role]) -> Option<Unused> {
        let (header, name) = (&layout.header, &layout.header.cells[column]);
        if (name.is_empty() || name.starts_with("Unnamed: ")) && (profile.cells == 0 || profile.is_counter) {
            return None;
        }
        let words = words(name);
        let is_prose = profile.has_text && words.iter().any(|word| lists(PROSE, word));
        let own = header.named[column].map(|(role, _)| role);
        let holder = own
            .and_then(|role| layout.column(role))
            .filter(|_| !layout.is_across() || own != Some(&QUANTITY));
        let is_named = |role: &&Role| {
            let is_free = free.contains(role);
            let is_mistyped = || is_free && !suggestion(&words.join("_"), [role.name]).is_empty();
            own == Some(*role) && holder.is_some()
                || (is_free || role.amount.is_some()) && role.is_mentioned(name)
                || is_mistyped()
        };
        let is_sum = layout.is_across() && says_total(name);
        let is_overruled = holder.is_some_and(|holder| header.is_stated(holder));
        let is_harmless = profile.cells == 0 || is_prose || is_sum || is_overruled;
        let named: Vec<&Role> =
            layout.schema.roles.iter().copied().filter(|_| !is_harmless).filter(is_named).collect();
        // Free text is different in each row, and has several words somewhere.
        let has_codes = profile.has_text && profile.differs && (profile.has_repeats || !profile.has_spaces);
        // A `week` or a `year` in every row may be what an amount counts in.
        let is_span = profile.first.len() > 2 && Span::of_word(&profile.first.to_lowercase()).is_some();
        let is_short_time = seconds_in(&profile.first.to_lowercase()).is_some_and(|seconds| seconds < 3600)
            && TIMES.iter().any(|role| layout.column(role).is_some());
        // Without its date, an open order would be stock on hand.
        let is_due_date = profile.is_dated && layout.schema.name == STOCKS.name && free.contains(&&PERIOD);
        let is_telling = is_span || is_short_time || is_due_date;
        let kind = match holder {
            _ if is_harmless => None,
            Some(_) => Some("two_columns"),
            None => (profile.has_amounts || has_codes || is_telling || !named.is_empty())
                .then_some("unused_column"),
        };
        Some(Unused { column, profile, named, rival: holder, kind })
    }

    fn cause(&self, layout: &Layout) -> String {
        let title = layout.header.title(self.column);
        if let Some(rival) = self.rival {
            let (rival, role) =
                (layout.header.title(rival), layout.roles[rival].map_or("", |role| role.name));
            return format!("both {rival} and {title} could be meant as `{role}`, and {rival} is taken");
        }
        let content = match self.profile.is_numeric() {
            true => "numbers".to_owned(),
            false if self.profile.differs => "codes that differ between rows".to_owned(),
            false => format!("{} in every row", quoted(&self.profile.first)),
        };
        format!("the column {title} has {content}, but is not used, so the plans take no account of it")
    }

    /// To ignore it, to give it a role that its header or else its cells suit, or to choose rows by it.
    fn lines(&self, layout: &Layout) -> Vec<Line> {
        let is_offered = |role: &&Role| match self.named.contains(role) {
            true => {
                self.profile.suits(role)
                    && (role.amount.is_some()
                        || !self.profile.is_numeric()
                        || self.rival.is_some()
                        || **role == YEAR)
            }
            false => {
                // Any number may be a stock, but only its header can show a time or a resource.
                let is_far_fetched = layout.schema.needs_stating(role)
                    && (**role != STOCK || !self.named.is_empty())
                    || (**role == PERIOD && layout.is_across());
                self.rival.is_none()
                    && !is_far_fetched
                    && (layout.column(role).is_none() || layout.is_across())
                    && self.profile.suggests(role)
            }
        };
        let roles: Vec<&Role> = layout.schema.roles.iter().copied().filter(is_offered).collect();
        let roles = ["ignore"].into_iter().chain(roles.iter().map(|role| role.name));
        let mut lines: Vec<Line> =
            roles.map(|role| layout.column_line("columns", self.column, role)).collect();
        let is_flag = self.profile.texts.iter().all(|text| text == "0" || text == "1");
        if self.profile.differs && self.rival.is_none() && (self.profile.has_text || is_flag) {
            lines.push(layout.column_line("keep", self.column, &self.profile.first));
        }
        lines
    }
}

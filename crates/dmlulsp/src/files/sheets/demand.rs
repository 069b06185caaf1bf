//! The demand: a row for each item and period, or a row for each item with a column for each period.

use std::collections::{HashMap, HashSet};

use cacm_text::quoted;

use super::draft::{Draft, Repeats, Units, says_total};
use super::{subtotals, unused};
use crate::Error;
use crate::builder::{DraftItem, check_size};
use crate::files::number::{Numbers, Word, proven_mark};
use crate::files::periods::{Horizon, Mention, Mentions, Span, count_of, is_label};
use crate::files::table::fields::{ITEM, PERIOD, QUANTITY, UNIT, YEAR, words};
use crate::files::table::{Header, InputTable, Layout, PERFECT, Row, unguarded};
use crate::files::warnings::Warnings;

pub(super) const LAYOUT: Layout = Layout {
    fields: &[&ITEM, &PERIOD, &QUANTITY, &YEAR, &UNIT],
    required: &[&ITEM, &PERIOD, &QUANTITY],
    otherwise: ", or item and a column for each period, such as 1,2,3 or 2027-W01,2027-W02",
    merit: |header| match (header.has(&ITEM), header.has(&PERIOD) && header.has(&QUANTITY)) {
        (false, _) => None,
        (true, true) => Some(PERFECT),
        (true, false) => Some(period_columns(header).len()).filter(|&count| count > 0),
    },
};

pub(super) struct Columns {
    item: Option<usize>,
    units: Units,
    form: Form,
}

enum Form {
    Long {
        period: Option<usize>,
        year: Option<usize>,
        quantity: Option<usize>,
    },
    /// Each period's column and label.
    Wide(Vec<(usize, String)>),
}

impl Columns {
    pub(super) fn find(table: &InputTable, warnings: &mut Warnings) -> Result<Columns, Error> {
        let header = &table.header;
        let (item, units) =
            (header.column(&ITEM)?, Units::find(header, header.column(&QUANTITY).unwrap_or(None)));
        let (form, used) = if header.has(&PERIOD) && header.has(&QUANTITY) {
            let (period, year, quantity) =
                (header.column(&PERIOD)?, header.column(&YEAR)?, header.column(&QUANTITY)?);
            (Form::Long { period, year, quantity }, [period, year, quantity].into_iter().flatten().collect())
        } else {
            let periods = period_columns(header);
            check_size(1, periods.len(), &header.place)?;
            let used: Vec<usize> = periods.iter().map(|&(column, _)| column).collect();
            (Form::Wide(periods), used)
        };
        unused::review(table, used.into_iter().chain(item).chain(units.column), &[], warnings)?;
        Ok(Columns { item, units, form })
    }

    pub(super) fn numeric(&self) -> Vec<usize> {
        match &self.form {
            Form::Long { quantity, .. } => quantity.iter().copied().collect(),
            Form::Wide(periods) => periods.iter().map(|&(column, _)| column).collect(),
        }
    }

    /// Enters the demand and the horizon, and returns the length of a period if the labels tell it.
    pub(super) fn read(
        &self,
        table: &InputTable,
        mut numbers: Numbers,
        draft: &mut Draft,
        warnings: &mut Warnings,
    ) -> Result<Option<Span>, Error> {
        let subject = match self.form {
            Form::Long { period, year, .. } => [self.item, period, year],
            Form::Wide(_) => [self.item, None, None],
        };
        let table =
            &table.without_lines(subtotals::find(table, subject, &self.numeric(), &numbers, warnings));
        let mut repeats = Repeats::new(&table.header);
        let horizon = match &self.form {
            Form::Wide(periods) => {
                self.read_wide(table, periods, &mut numbers, draft, &mut repeats, warnings)?
            }
            &Form::Long { period, year, quantity } => {
                let (mentions, orders) =
                    self.read_long(table, [period, year, quantity], &mut numbers, draft, &mut repeats)?;
                let horizon = mentions.horizon(warnings)?;
                check_size(draft.builder.items.len(), horizon.periods, &table.header.place)?;
                for ((item, mention), quantity) in orders {
                    add(&mut draft.builder.items[item].demand, &horizon, mention, quantity);
                }
                horizon
            }
        };
        numbers.finish(warnings);
        repeats.finish(warnings);
        (draft.builder.periods, draft.builder.period_labels) = (horizon.periods, horizon.labels);
        Ok(horizon.span)
    }

    fn read_wide(
        &self,
        table: &InputTable,
        periods: &[(usize, String)],
        numbers: &mut Numbers,
        draft: &mut Draft,
        repeats: &mut Repeats,
        warnings: &mut Warnings,
    ) -> Result<Horizon, Error> {
        let horizon = wide_horizon(&table.header, periods, warnings)?;
        check_size(draft.builder.items.len(), horizon.periods, &table.header.place)?;
        for row in table.rows() {
            let row = row?;
            if draft.is_total(&row, self.item) {
                continue;
            }
            let item = draft.item(&row, self.item)?;
            let DraftItem { name, demand, .. } = &mut draft.builder.items[item];
            if !demand.is_empty() {
                repeats.note(&row.place, || format!("item {}", quoted(name)));
            }
            demand.resize(horizon.periods, 0);
            let columns =
                periods.iter().map(|&(column, _)| column).take_while(|&column| column < row.cells.len());
            for (mention, column) in columns.enumerate().filter(|&(_, column)| !row.cells[column].is_empty())
            {
                let quantity = draft.quantity(item, &row, (Some(column), &self.units), "demand", numbers)?;
                add(&mut draft.builder.items[item].demand, &horizon, mention, quantity);
            }
        }
        if draft.builder.items.iter().all(|item| item.demand.is_empty()) {
            return Err(no_demand(table));
        }
        Ok(horizon)
    }

    /// The periods that the rows name, and the demand by item and mention.
    fn read_long(
        &self,
        table: &InputTable,
        [period, year, quantity]: [Option<usize>; 3],
        numbers: &mut Numbers,
        draft: &mut Draft,
        repeats: &mut Repeats,
    ) -> Result<(Mentions, Orders), Error> {
        let header = words(period.map_or("", |column| &table.header.cells[column]));
        let span = header.iter().find_map(|word| Span::of_word(word)).filter(|&span| span != Span::Year);
        let span = span.or(Span::of_word(&header.concat()));
        let mut mentions = Mentions { list: Vec::new(), steps: Vec::new(), are_columns: false, span };
        let (mut known, mut orders, mut steps) = (HashMap::new(), Orders::new(), HashSet::new());
        let (mut years, mut latest) = (Vec::new(), HashMap::new());
        for row in table.rows() {
            let row = row?;
            if draft.is_total(&row, self.item) || says_total(row.cell(period)) {
                continue;
            }
            let item = draft.item(&row, self.item)?;
            let key = (plain(row.word(year), numbers), period_of(&row, period, numbers)?);
            let mention = *known.entry(key).or_insert_with_key(|(year, text)| {
                years.push(year.clone());
                mentions.list.push(Mention {
                    text: text.clone(),
                    place: row.place.clone(),
                    has_demand: false,
                });
                years.len() - 1
            });
            check_size(1, mentions.list.len(), &row.place)?;
            let amount = draft.quantity(item, &row, (quantity, &self.units), "demand", numbers)?;
            // A row without demand may only mark the horizon, and stand anywhere.
            if amount > 0 {
                mentions.list[mention].has_demand = true;
                steps.extend(latest.insert(item, mention).map(|before| (before, mention)));
            }
            if let Some(before) = orders.insert((item, mention), amount) {
                orders.insert((item, mention), before.saturating_add(amount));
                let (name, label) = (&draft.builder.items[item].name, &mentions.list[mention].text);
                repeats.note(&row.place, || format!("item {} in period {label}", quoted(name)));
            }
        }
        if orders.is_empty() {
            return Err(no_demand(table));
        }
        mentions.steps = steps.into_iter().collect();
        add_years(&mut mentions, &years);
        Ok((mentions, orders))
    }
}

/// The demand by item and mention.
type Orders = HashMap<(usize, usize), i128>;

fn add(demand: &mut Vec<i128>, horizon: &Horizon, mention: usize, quantity: i128) {
    demand.resize(horizon.periods, 0);
    let sum = &mut demand[horizon.mentioned[mention]];
    *sum = sum.saturating_add(quantity);
}

fn no_demand(table: &InputTable) -> Error {
    table.header.place.error("there is no demand below the header")
}

/// The columns that are headed by periods. Beside a column `1`, only plain numbers are.
fn period_columns(header: &Header) -> Vec<(usize, String)> {
    let starts_with_digit = |cell: &str| cell.starts_with(|c: char| c.is_ascii_digit());
    // R puts an `X` before every name that starts with a digit.
    let is_from_r = !header.cells.iter().any(|cell| starts_with_digit(cell));
    let texts = header.cells.iter().map(|cell| {
        let cell = cell.strip_prefix('X').filter(|rest| is_from_r && starts_with_digit(rest)).unwrap_or(cell);
        plain(unguarded(cell).into(), &Numbers::new(proven_mark(cell), None))
    });
    let is_number = |text: &str| text.parse::<u64>().is_ok();
    let mut periods: Vec<_> =
        texts.enumerate().filter(|(_, text)| is_number(text) || is_label(text)).collect();
    if periods.iter().any(|(_, text)| text == "1") {
        periods.retain(|(_, text)| is_number(text));
    }
    periods
}

/// Refuses a period that heads two columns, and a column that may be a mistyped period.
fn wide_horizon(
    header: &Header,
    periods: &[(usize, String)],
    warnings: &mut Warnings,
) -> Result<Horizon, Error> {
    let horizon =
        Mentions::columns(periods.iter().map(|(_, text)| text.clone()), &header.place).horizon(warnings)?;
    let mut seen = HashSet::new();
    if let Some(twice) = horizon.mentioned.iter().position(|period| !seen.insert(period)) {
        let cause = format!(
            "the column {} is there twice; over several years, write periods like 2027-W01",
            quoted(&periods[twice].1)
        );
        return Err(header.place.error(cause));
    }
    for (pair, places) in periods.windows(2).zip(horizon.mentioned.windows(2)) {
        if pair[0].0 + 1 < pair[1].0 && places[0] + 1 < places[1] {
            let (between, before) = (quoted(&header.cells[pair[0].0 + 1]), quoted(&pair[0].1));
            return Err(header.place.error(format!("the column {between} stands where the period after {before} is missing, but is not understood")));
        }
    }
    Ok(horizon)
}

fn period_of(row: &Row, column: Option<usize>, numbers: &Numbers) -> Result<String, Error> {
    match row.name(column)? {
        "" => Err(row.place.error("the period is missing")),
        text => Ok(plain(Word { text, ..row.word(column) }, numbers)),
    }
}

/// A cell with a whole number in one spelling: `2.0` and `2,00` are `2`. Other text stays.
fn plain(word: Word, numbers: &Numbers) -> String {
    let alone = || Numbers::new(proven_mark(word.text), None).whole(word);
    let number = numbers.whole(word).or_else(|_| alone()).ok();
    number.map_or_else(|| word.text.to_owned(), |number| number.to_string())
}

/// Joins a column of years to periods that start again with each year, such as weeks.
fn add_years(mentions: &mut Mentions, years: &[String]) {
    let dated = |(mention, year): (&Mention, &String)| Some((year.clone(), count_of(&mention.text)?));
    let Some(mut dates) = mentions.list.iter().zip(years).map(dated).collect::<Option<Vec<_>>>() else {
        return;
    };
    dates.sort_unstable();
    let mut new_years = dates.windows(2).filter(|pair| pair[0].0 != pair[1].0);
    let are_numbers = mentions.list.iter().all(|mention| mention.text.parse::<u32>().is_ok());
    // Periods that are numbered right through need no year.
    if !new_years.any(|pair| pair[0].1 >= pair[1].1 || mentions.span.is_some() || !are_numbers) {
        return;
    }
    let mark = match mentions.span {
        Some(Span::Week) => "W",
        Some(Span::Quarter) => "Q",
        _ => "",
    };
    for (Mention { text, .. }, year) in mentions.list.iter_mut().zip(years) {
        *text = if are_numbers { format!("{year}-{mark}{text:0>2}") } else { format!("{year}-{text}") };
    }
}

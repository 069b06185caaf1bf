//! The table of items: their costs, lead times and owners.

use cacm_text::quoted;

use super::draft::{Units, caption, says_total};
use super::unused;
use crate::builder::{DraftItem, check_size};
use crate::files::number::{Kind, Numbers};
use crate::files::periods::Span;
use crate::files::signs::{CURRENCY_WORDS, lists};
use crate::files::table::fields::{AGENT, HOLDING_COST, ITEM, LEAD_TIME, SETUP_COST, UNIT, words};
use crate::files::table::{Header, InputTable, Layout, PERFECT, Row};
use crate::files::warnings::Warnings;
use crate::{Builder, Error};

pub(super) const LAYOUT: Layout = Layout {
    fields: &[&ITEM, &SETUP_COST, &HOLDING_COST, &LEAD_TIME, &AGENT, &UNIT],
    required: &[&ITEM, &SETUP_COST, &HOLDING_COST],
    otherwise: "",
    merit: |header| LAYOUT.required.iter().all(|field| header.has(field)).then_some(PERFECT),
};

pub(super) struct Columns {
    pub(super) name: Option<usize>,
    pub(super) units: Units,
    setup: Option<usize>,
    holding: Option<usize>,
    lead_time: Option<usize>,
    agent: Option<usize>,
    splits: Vec<usize>,
}

impl Columns {
    pub(super) fn find(table: &InputTable, warnings: &mut Warnings) -> Result<Columns, Error> {
        let header = &table.header;
        let is_split = |cell: &str| matches!(&words(cell)[..], [word, agents] if word == "split" && agents.parse::<usize>().is_ok());
        let columns = Columns {
            name: header.column(&ITEM)?,
            units: Units::find(header, header.column(&HOLDING_COST)?),
            setup: header.column(&SETUP_COST)?,
            holding: header.column(&HOLDING_COST)?,
            lead_time: header.column(&LEAD_TIME)?,
            agent: header.column(&AGENT)?,
            splits: (0..header.cells.len()).filter(|&column| is_split(&header.cells[column])).collect(),
        };
        let Columns { name, setup, holding, lead_time, agent, .. } = columns;
        let used = [name, columns.units.column, setup, holding, lead_time, agent].into_iter().flatten();
        unused::review(table, used.chain(columns.splits.iter().copied()), &[&LEAD_TIME, &AGENT], warnings)?;
        let costs = [setup, holding].map(|column| column.map_or("", |column| &header.cells[column]));
        if let [Some(one), Some(other)] = costs.map(currency_of_header)
            && one != other
        {
            let [setup, holding] = costs.map(quoted);
            return Err(header.place.error(format!("{setup} and {holding} differ in currency; use one")));
        }
        Ok(columns)
    }

    pub(super) fn numeric(&self) -> Vec<usize> {
        let mut columns: Vec<usize> =
            [self.setup, self.holding, self.lead_time].into_iter().flatten().collect();
        columns.sort_unstable();
        columns
    }

    pub(super) fn read(
        &self,
        table: &InputTable,
        mut numbers: Numbers,
        warnings: &mut Warnings,
    ) -> Result<Builder, Error> {
        let mut builder = Builder::new(1);
        builder.place = table.header.place.clone();
        for _ in &self.splits {
            builder.push_split(Vec::new(), &table.header.place)?;
        }
        for row in table.rows() {
            let row = row?;
            if self.is_total(&row, &builder.items, &mut numbers, warnings) {
                continue;
            }
            check_size(builder.items.len() + 1, 1, &row.place)?;
            for (owners, &column) in builder.splits.iter_mut().zip(&self.splits) {
                owners.push(numbers.index(row.cell(Some(column)), "agent", usize::MAX >> 1, &row.place)?);
            }
            let lead_time = Some(row.word(self.lead_time)).filter(|word| !["", "-"].contains(&word.text));
            builder.items.push(DraftItem {
                name: row.name(self.name)?.to_owned(),
                setup: numbers.cost(row.word(self.setup), "setup cost", &row.place)?,
                holding: numbers.cost(row.word(self.holding), "holding cost", &row.place)?,
                lead_time: lead_time.map_or(Ok(0), |word| numbers.count(word, "lead time", &row.place))?,
                demand: Vec::new(),
                agent: Some(row.name(self.agent)?.to_owned()).filter(|name| !name.is_empty()),
                place: row.place,
            });
        }
        numbers.finish(warnings);
        Ok(builder)
    }

    /// An item may be called `Total`. So such a row is a total only if it lacks a cost, or if its
    /// setup cost is the sum of those above it.
    fn is_total(
        &self,
        row: &Row,
        above: &[DraftItem],
        numbers: &mut Numbers,
        warnings: &mut Warnings,
    ) -> bool {
        let name = caption(row, self.name);
        if !says_total(name) {
            return false;
        }
        let costs = [self.setup, self.holding].map(|column| row.word(column));
        // A subtotal sums only the last of them.
        let mut sums = above
            .iter()
            .rev()
            .scan(0i128, |sum, item| {
                *sum = sum.saturating_add(item.setup);
                Some(*sum)
            })
            .skip(usize::from(above.len() > 1));
        let is_total = costs.iter().any(|cost| cost.text.is_empty() || cost.kind == Kind::Formula)
            || numbers.cost(costs[0], "", &row.place).is_ok_and(|setup| sums.any(|sum| sum == setup));
        if !is_total {
            warnings.caveat(
                &row.place,
                format!("{} is read as an item, since it is not the sum of the rows above", quoted(name)),
            );
        }
        is_total
    }

    /// Holding costs and lead times count in periods. A header such as `Lead time (days)` must
    /// agree with the length of a period, if the demand's labels tell that.
    pub(super) fn check_spans(
        &self,
        header: &Header,
        mut period: Option<Span>,
        warnings: &mut Warnings,
    ) -> Result<(), Error> {
        for cell in [self.holding, self.lead_time].into_iter().flatten().map(|column| &header.cells[column]) {
            let Some(span) = words(cell).iter().find_map(|word| Span::of_word(word)) else { continue };
            let (column, name) = (quoted(cell), span.name());
            let fault = match period {
                Some(period) if period == span => continue,
                None if matches!(span, Span::Week | Span::Month) => {
                    warnings.caveat(
                        &header.place,
                        format!("a period is taken to be a {name}, as the column {column} has it"),
                    );
                    period = Some(span);
                    continue;
                }
                Some(period) => format!("a period is a {}", period.name()),
                None => "a period may be of another length".to_owned(),
            };
            return Err(header.place.error(format!(
                "the column {column} counts in {name}s, but {fault}; give it in periods, and leave the unit out of its name"
            )));
        }
        Ok(())
    }
}

/// The currency in a header such as `Setup cost (EUR)`. All dollars count as one, since `$` can be any.
fn currency_of_header(cell: &str) -> Option<&'static str> {
    let words = words(&cell.replace('€', " eur ").replace('£', " gbp ").replace('$', " usd "));
    match CURRENCY_WORDS.split(' ').find(|&currency| words.iter().any(|word| word == currency))? {
        "euro" => Some("eur"),
        dollar if lists("cad aud nzd sgd hkd mxn brl", dollar) => Some("usd"),
        other => Some(other),
    }
}

//! The table of items: their costs, lead times, owners and stock.

use std::collections::{BTreeMap, HashMap};

use cacm_text::{Place, quoted};

use super::amounts::Amounts;
use super::catalogue::Catalogue;
use super::conversions::Conversions;
use super::repeats::telling_column;
use crate::cells::Row;
use crate::data::{Data, Item, check_size};
use crate::layout::{Layout, Repeats};
use crate::line::Line;
use crate::names::Names;
use crate::notes::{Notes, Refusal};
use crate::number::Word;
use crate::periods::{Length, Span, line};
use crate::roles::{
    AGENT, CURRENCY, HOLDING_COST, ITEM, LEAD_TIME, LEAD_TIME_UNIT, Role, SETUP_COST, SPLIT, STOCK,
};
use crate::units::{conversion, is_currency, split_sign};

struct Reader<'a> {
    layout: &'a Layout,
    /// Those of the table's roles that a column has, since a search of a wide header for each row is slow.
    columns: Vec<(&'static Role, usize)>,
    amounts: Amounts<'a>,
    conversions: &'a Conversions,
    period: Option<Length>,
    /// The first currency in a cost's text, in the column of currencies, and in a cost's format.
    currencies: [Option<String>; 3],
    /// The first doubt of each kind.
    doubts: BTreeMap<&'static str, (Place, String, Vec<Line>)>,
}

pub(super) fn read<'a>(
    layout: &Layout,
    period: Option<Length>,
    conversions: &'a Conversions,
    notes: &mut Notes,
) -> Result<(Data, Catalogue<'a>), Refusal> {
    let amounts = Amounts::new(layout, &HOLDING_COST);
    let columns = layout.schema.roles.iter().filter_map(|&role| Some((role, layout.column(role)?))).collect();
    let mut reader = Reader {
        layout,
        columns,
        amounts,
        conversions,
        period,
        currencies: Default::default(),
        doubts: BTreeMap::new(),
    };
    let mut data = Data { place: layout.header.place.clone(), ..Data::default() };
    let (name, splits) = (layout.column(&ITEM), layout.columns(&SPLIT));
    splits.iter().try_for_each(|_| data.push_split(Vec::new(), &layout.header.place))?;
    let (mut first_rows, mut units) = (HashMap::new(), Vec::new());
    for row in layout.rows() {
        layout.with_advice(row, |row| {
            let name = row.name(name)?;
            let first = *first_rows.entry(name.to_owned()).or_insert(row.number());
            if name.is_empty() {
                return Err(row.place.error("an item's name is missing; every row needs it").into());
            } else if first != row.number() {
                return if layout.repeats == Some(Repeats::First) {
                    Ok(())
                } else {
                    Err(listed_twice(layout, name, first, row))
                };
            }
            check_size(data.items.len() + 1, 1, &row.place)?;
            for (owners, &column) in data.splits.iter_mut().zip(&splits) {
                owners.push(layout.numbers.index(row.cell(column), "agent", usize::MAX >> 1, &row.place)?);
            }
            units.extend(reader.amounts.unit(row)?.map(|unit| (data.items.len(), unit)));
            data.items.push(reader.item(name, row)?);
            Ok(())
        })?;
    }
    check_size(data.items.len(), 1, &data.place)?;
    reader.finish(&data, notes)?;
    let names = Names::new(data.items.iter().map(|item| &item.name));
    Ok((data, Catalogue::new(names, units, conversions)))
}

fn listed_twice(layout: &Layout, name: &str, first: usize, row: &Row) -> Refusal {
    let telling = telling_column(layout, &[(first, row.number())]).into_iter();
    let keep =
        telling.flat_map(|(column, values)| values.map(|value| layout.column_line("keep", column, value)));
    Refusal::new(
        &row.place,
        format!("item {} is listed twice", quoted(name)),
        keep.chain([layout.line("repeats", "first")]).collect(),
    )
}

impl Reader<'_> {
    fn column(&self, role: &Role) -> Option<usize> {
        self.columns.iter().find(|(own, _)| *own == role).map(|&(_, column)| column)
    }

    fn item(&mut self, name: &str, row: &Row) -> Result<Item, Refusal> {
        let agent = self.column(&AGENT);
        let agent = row.name(agent).map_err(|error| Refusal::from(error).or_say(|| self.agent_lines()))?;
        Ok(Item {
            name: name.to_owned(),
            setup: self.cost(row, &SETUP_COST, "setup cost")?,
            holding: self.cost(row, &HOLDING_COST, "holding cost")?,
            lead_time: self.lead_time(row)?,
            demand: Vec::new(),
            agent: Some(agent.to_owned()).filter(|name| !name.is_empty()),
            stock: self.stock(row)?,
            place: row.place.clone(),
            ..Item::default()
        })
    }

    fn stock(&mut self, row: &Row) -> Result<i128, Refusal> {
        let column = self.column(&STOCK).filter(|&column| !["", "-"].contains(&row.cell(column)));
        column.map_or(Ok(0), |column| {
            self.amounts.read(row.word(column), (row, column), 1.0, "stock", |numbers, word| {
                numbers.quantity(word, "stock", &row.place)
            })
        })
    }

    fn agent_lines(&self) -> Vec<Line> {
        let lines = |column| {
            [
                self.layout.column_line("fill", column, "Other"),
                self.layout.column_line("columns", column, "ignore"),
            ]
        };
        self.column(&AGENT).into_iter().flat_map(lines).collect()
    }

    fn cost(&mut self, row: &Row, role: &Role, what: &str) -> Result<i128, Refusal> {
        let column = self.column(role).expect("the draft requires it");
        let (mut word, mut rate) = (row.word(column), 1.0);
        let (number, sign) = split_sign(word.text);
        let is_signed = is_currency(sign) || self.conversions.has(sign);
        let shown = word.kind;
        let sources =
            [if is_signed { sign } else { "" }, row.name(self.column(&CURRENCY))?, shown.currency()];
        let source = sources.iter().position(|currency| !currency.is_empty()).unwrap_or(0);
        let currency = sources[source];
        if is_signed {
            word.text = number;
        }
        if !currency.is_empty() {
            let (size, own) = self.conversions.resolve(currency);
            let first = self.currencies[source].get_or_insert_with(|| currency.to_owned());
            if self.conversions.resolve(first).1 != own {
                let ((line, hint), cell) = (conversion(currency, first), quoted(row.cell(column)));
                let cause = format!(
                    "the {what} {cell} is not in {} like the costs before it, but in {}{hint}",
                    quoted(first),
                    quoted(currency)
                );
                // The column may be about something else, such as a price, and a format may be careless.
                if is_signed {
                    return Err(Refusal::new(&row.place, cause, vec![line]));
                }
                self.doubts.entry("currency").or_insert((
                    row.place.clone(),
                    cause + "; the currency is disregarded",
                    vec![line],
                ));
            }
            rate = size;
        }
        self.amounts
            .read(word, (row, column), rate, what, |numbers, word| numbers.cost(word, what, &row.place))
    }

    /// In whole periods. One that is scaled or converted is rounded up, so that no lot comes too late.
    fn lead_time(&mut self, row: &Row) -> Result<usize, Refusal> {
        let column = self.column(&LEAD_TIME).filter(|&column| !["", "-"].contains(&row.cell(column)));
        let Some(column) = column else { return Ok(0) };
        let (mut word, is_scaled) = (row.word(column), self.layout.scales.contains_key(&column));
        // The unit may follow the number, as in `2W` or `10 days`.
        let unit = match split_sign(word.text) {
            (number, sign) if span(sign).is_some() => {
                word.text = number;
                sign
            }
            _ => row.name(self.column(&LEAD_TIME_UNIT))?,
        };
        let factor = if is_scaled { 1.0 } else { self.periods_in(unit, &row.place) };
        self.amounts.read(word, (row, column), factor, "lead time", |numbers, word| {
            let time =
                word.text.parse::<f64>().ok().filter(|time| (is_scaled || factor != 1.0) && *time >= 0.0);
            let whole = time.map(|time| time.ceil().to_string());
            numbers.count(
                Word { text: whole.as_deref().unwrap_or(word.text), ..word },
                "lead time",
                &row.place,
            )
        })
    }

    /// How many periods a unit of time has.
    fn periods_in(&mut self, unit: &str, place: &Place) -> f64 {
        let line = match (span(unit), self.period) {
            _ if unit.is_empty() || unit.to_lowercase().starts_with("period") => return 1.0,
            (Some(span), Some(period)) => {
                let (spans, periods) = period.in_terms_of(span);
                return f64::from(periods) / f64::from(spans);
            }
            (Some(span), None) if span != Span::Year => line("period", span.name()),
            _ => Line::new(&["items", "scale", LEAD_TIME.name], 1),
        };
        let cause = format!("a lead time in {} is read as so many periods", quoted(unit));
        self.doubts.entry("units").or_insert((place.clone(), cause, vec![line]));
        1.0
    }

    fn finish(self, data: &Data, notes: &mut Notes) -> Result<(), Refusal> {
        let has_agents = data.items.iter().any(|item| item.agent.is_some());
        if let Some(item) = data.items.iter().find(|item| has_agents && item.agent.is_none()) {
            let cause = format!("item {} has no agent, though other items have", quoted(&item.name));
            return Err(Refusal::new(&item.place, cause, self.agent_lines()));
        }
        self.doubts
            .into_iter()
            .for_each(|(kind, (place, cause, lines))| notes.doubt(kind, &place, cause, lines));
        self.amounts.finish(notes);
        Ok(())
    }
}

fn span(unit: &str) -> Option<Span> {
    Span::of_word(&unit.to_lowercase()).or(unit.eq_ignore_ascii_case("d").then_some(Span::Day))
}

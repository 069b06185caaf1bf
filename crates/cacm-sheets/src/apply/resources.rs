//! The table of resources: their capacities, and what overtime costs.

use std::collections::HashMap;

use cacm_text::{Place, quoted};

use super::amounts::Amounts;
use super::dates::Dates;
use super::repeats::Subjects;
use crate::cells::Row;
use crate::data::{Resource, check_size};
use crate::draft::period_texts;
use crate::layout::Layout;
use crate::line::Line;
use crate::names::fold;
use crate::notes::{Notes, Refusal};
use crate::number::Numbers;
use crate::periods::{Horizon, When};
use crate::reading::Reading;
use crate::roles::{CAPACITY, OVERTIME_COST, PERIOD, RESOURCE};

/// A resource as far as its rows have told it.
struct Listed {
    name: String,
    place: Place,
    /// The capacity of a row without a period, which holds wherever no other does.
    usual: Option<i128>,
    by_period: HashMap<usize, i128>,
    overtime_cost: Option<i128>,
}

pub(super) fn read(
    layout: &Layout,
    (horizon, dates): (&Horizon, &mut Dates),
    reading: &Reading,
    notes: &mut Notes,
) -> Result<Vec<Resource>, Refusal> {
    let (header, texts) = (&layout.header, period_texts(&layout.header));
    let across =
        |column: usize| layout.is_across().then(|| dates.find(&texts[column], &header.place)).transpose();
    let columns = layout.columns(&CAPACITY);
    let periods_across: Vec<Option<When>> = columns.iter().copied().map(across).collect::<Result<_, _>>()?;
    let (mut amounts, mut subjects) = (Amounts::new(layout, &CAPACITY), Subjects::new(layout));
    let (mut listed, mut numbers) = (Vec::<Listed>::new(), HashMap::new());
    // The rows that name a day or a month in place of a period, and their resources.
    let mut inexact = Vec::new();
    for row in layout.rows() {
        layout.with_advice(row, |row| {
            let name = row.name(layout.column(&RESOURCE))?;
            if name.is_empty() {
                return Err(row.place.error("a resource's name is missing; every row needs it").into());
            }
            let number = *numbers.entry(fold(name)).or_insert(listed.len());
            if number == listed.len() {
                check_size(number + 1, horizon.periods, &row.place)?;
                let (name, place) = (name.to_owned(), row.place.clone());
                listed.push(Listed {
                    name,
                    place,
                    usual: None,
                    by_period: HashMap::new(),
                    overtime_cost: None,
                });
            }
            let period = layout.column(&PERIOD);
            let when = dates.of_row(layout, row, period)?;
            if !subjects
                .admit((number, row.cell(period).to_owned()), row, || format!("resource {}", quoted(name)))?
            {
                return Ok(());
            }
            let is_dated = matches!(when, Some(When::In(_))) && !horizon.labels.is_empty();
            if is_dated
                && !dates.is_whole_period(row.cell(period))
                && !layout.confirmed.contains(&row.number())
            {
                inexact.push((number, row.place.clone()));
            }
            let resource = &mut listed[number];
            for (&column, across) in columns.iter().zip(&periods_across) {
                let time = amounts.time((row, column), "capacity")?;
                let sum = match across.or(when) {
                    None => resource.usual.get_or_insert(0),
                    Some(When::In(period)) => resource.by_period.entry(period).or_default(),
                    Some(_) => continue,
                };
                *sum = sum.saturating_add(time);
            }
            resource.note_overtime_cost(layout, row, &mut amounts)
        })?;
    }
    // Beside a usual capacity, such a row may be about a holiday or a whole month.
    inexact.retain(|&(number, _)| listed[number].usual.is_some());
    if let Some((_, place)) = inexact.first() {
        let rows: Vec<String> =
            inexact.iter().take(100).map(|(_, place)| place.line_number().to_string()).collect();
        let lines = ["read", "skip"].map(|key| Line { values: rows.clone(), ..layout.line(key, "") });
        let cause = "the row is not labelled like a period, but gives the capacity of the whole period in which it begins";
        notes.doubt("calendar", place, cause, lines.into());
    }
    amounts.finish(notes);
    subjects.finish(notes);
    let cost = |line: &Line| Numbers::plain().cost(line.value()?, "overtime cost", &line.place);
    let stated_cost = reading.get(layout.schema.name, OVERTIME_COST.name).map(cost).transpose()?;
    listed.into_iter().map(|resource| resource.complete(layout, horizon, stated_cost)).collect()
}

impl Listed {
    /// Of a resource's rows one must give the cost, and the others may repeat it.
    fn note_overtime_cost(
        &mut self,
        layout: &Layout,
        row: &Row,
        amounts: &mut Amounts,
    ) -> Result<(), Refusal> {
        let Some(column) = layout.column(&OVERTIME_COST).filter(|&column| !row.cell(column).is_empty())
        else {
            return Ok(());
        };
        let what = "overtime cost";
        let cost = amounts.read(row.word(column), (row, column), 1.0, what, |numbers, word| {
            numbers.cost(word, what, &row.place)
        })?;
        if *self.overtime_cost.get_or_insert(cost) == cost {
            return Ok(());
        }
        let cause = format!(
            "resource {} has another overtime cost here than above, but can have only one",
            quoted(&self.name)
        );
        Err(Refusal::new(&row.place, cause, vec![layout.column_line("columns", column, "ignore")]))
    }

    fn complete(
        self,
        layout: &Layout,
        horizon: &Horizon,
        stated_cost: Option<i128>,
    ) -> Result<Resource, Refusal> {
        let Listed { name, place, usual, by_period, overtime_cost } = self;
        let capacity = |period: usize| {
            by_period.get(&period).copied().or(usual).ok_or_else(|| {
                let label = horizon.labels.get(period).cloned().unwrap_or_else(|| (period + 1).to_string());
                place.error(format!(
                    "resource {} has no capacity in period {label}; a row without a period would hold for all such periods",
                    quoted(&name)
                ))
            })
        };
        let capacity = (0..horizon.periods).map(capacity).collect::<Result<_, _>>()?;
        let overtime_cost = overtime_cost.or(stated_cost).ok_or_else(|| {
            let cause =
                format!("resource {} has no overtime cost (put yours in place of 1000)", quoted(&name));
            Refusal::new(&place, cause, vec![layout.line(OVERTIME_COST.name, 1000)])
        })?;
        Ok(Resource { name, capacity, overtime_cost, place })
    }
}

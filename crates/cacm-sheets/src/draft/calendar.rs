//! Gathers the periods that the demand names, and places them in a horizon.

use std::collections::{BTreeSet, HashMap, HashSet};

use cacm_text::{Error, quoted};

use super::across::{period_texts, plain};
use crate::cells::Row;
use crate::data::check_size;
use crate::layout::Layout;
use crate::names::{fold, words};
use crate::notes::{Notes, Refusal};
use crate::number::{Numbers, Word};
use crate::periods::{Calendar, Horizon, Mention, Mentions, Span, count_of, horizon, line};
use crate::reading::Reading;
use crate::roles::{Form, ITEM, Match, PERIOD, QUANTITY, YEAR};

/// A row's year and period as it names them. Either may be empty.
type Time = (String, String);

/// The horizon, and where in it each row of the demand lies.
pub(crate) struct Periods {
    pub(crate) horizon: Horizon,
    times: Times,
}

struct Times {
    year: Option<usize>,
    period: Option<usize>,
    /// The mention of each time. Where the periods head columns, that of the first column.
    mentions: HashMap<Time, usize>,
}

impl Times {
    fn of(&self, row: &Row, numbers: &Numbers) -> Result<Time, Error> {
        let text = |column: Option<usize>| {
            Ok::<_, Error>(plain(Word { text: row.name(column)?, ..row.word(column) }, numbers))
        };
        match (text(self.year)?, text(self.period)?) {
            (_, period) if period.is_empty() && self.period.is_some() => {
                Err(row.place.error("the period is missing"))
            }
            time => Ok(time),
        }
    }
}

impl Periods {
    pub(super) fn draft(layout: &Layout, reading: &Reading, notes: &mut Notes) -> Result<Periods, Refusal> {
        let calendar = Calendar::new(reading)?;
        let mut times =
            Times { year: layout.column(&YEAR), period: layout.column(&PERIOD), mentions: HashMap::new() };
        let (mut mentions, years) = gather(layout, &mut times, &calendar)?;
        let has_years = add_years(&mut mentions, &years);
        let (texts, doubts) = (
            mentions.list.iter().map(|mention| mention.text.clone()).collect::<Vec<_>>(),
            notes.doubts.len(),
        );
        let horizon = horizon(mentions, notes)?;
        if layout.form == Form::PeriodsAcross {
            check_columns(layout, &texts, &horizon, &calendar)?;
        }
        let is_fiscal = |&column: &usize| matches!(layout.header.named[column], Some((_, Match::Vague)));
        let is_settled =
            calendar.year_starts.is_some() || calendar.order.is_some() || notes.doubts.len() > doubts;
        if let Some(column) = times.year.filter(is_fiscal).filter(|_| has_years && !is_settled) {
            let cause =
                format!("the column {} is read as years that start in January", layout.header.title(column));
            notes.doubt(
                "calendar",
                &layout.header.place,
                cause,
                vec![line("year_starts", "Jan"), line("year_starts", "Oct")],
            );
        }
        Ok(Periods { horizon, times })
    }

    /// The mention of a row's period, or of the period of its first amount.
    pub(crate) fn mention(&self, row: &Row, numbers: &Numbers) -> Result<usize, Error> {
        Ok(self.times.mentions[&self.times.of(row, numbers)?])
    }
}

/// The periods that the rows or columns name, and the year beside each.
fn gather<'a>(
    layout: &Layout,
    times: &mut Times,
    calendar: &'a Calendar,
) -> Result<(Mentions<'a>, Vec<String>), Refusal> {
    let (header, item, amounts) = (&layout.header, layout.column(&ITEM), layout.columns(&QUANTITY));
    let name = words(times.period.map_or("", |column| &header.cells[column]));
    let span = name.iter().find_map(|word| Span::of_word(word)).filter(|&span| span != Span::Year);
    let mut mentions = Mentions::new(calendar, span.or(Span::of_word(&name.concat())));
    mentions.are_columns = layout.form == Form::PeriodsAcross;
    let headers = period_texts(header);
    let (mut years, mut steps, mut latest, numbers) =
        (Vec::new(), BTreeSet::new(), HashMap::new(), layout.numbers.clone());
    for row in layout.rows() {
        let (row, time) = layout.with_advice(row, |row| Ok((row.clone(), times.of(row, &numbers)?)))?;
        let mention = *times.mentions.entry(time).or_insert_with_key(|(year, period)| {
            let first = mentions.list.len();
            if mentions.are_columns {
                let mention = |&column: &usize| Mention {
                    text: headers[column].clone(),
                    place: header.place.clone(),
                    has_demand: true,
                };
                mentions.list.extend(amounts.iter().map(mention));
                steps.extend((first + 1..mentions.list.len()).map(|next| (next - 1, next)));
            } else {
                mentions.list.push(Mention {
                    text: period.clone(),
                    place: row.place.clone(),
                    has_demand: false,
                });
            }
            years.resize(mentions.list.len(), year.clone());
            first
        });
        check_size(1, mentions.list.len(), &mentions.list[mention].place)?;
        // A row without demand may only mark the horizon, and stand anywhere.
        let is_mark = layout.form == Form::Rows && numbers.is_zero(row.word(amounts[0]));
        if !is_mark && !mentions.are_columns {
            mentions.list[mention].has_demand = true;
            steps.extend(latest.insert(fold(row.cell(item)), mention).map(|before| (before, mention)));
        }
    }
    if mentions.list.is_empty() {
        return Err(header.place.error("there is no demand below the header").into());
    }
    mentions.steps = steps.into_iter().collect();
    Ok((mentions, years))
}

/// Refuses a period that heads two columns, and a column that may be a mistyped period.
fn check_columns(
    layout: &Layout,
    texts: &[String],
    horizon: &Horizon,
    calendar: &Calendar,
) -> Result<(), Refusal> {
    let (header, columns, mut seen) = (&layout.header, layout.columns(&QUANTITY), HashSet::new());
    // Several columns fall into one period where the reading makes weeks of days.
    let twice = (0..texts.len()).find(|&k| match calendar.period {
        Some(_) => !seen.insert((0, texts[k].as_str())) && calendar.order.is_none(),
        None => !seen.insert((horizon.mentioned[k], "")),
    });
    if let Some(twice) = twice {
        let lines = vec![
            line("order", "listed"),
            layout.column_line("columns", columns[twice % columns.len()], "ignore"),
        ];
        return Err(Refusal::new(
            &header.place,
            format!("the column {} is there twice", quoted(&texts[twice])),
            lines,
        ));
    }
    for (pair, periods) in columns.windows(2).zip(horizon.mentioned.windows(2)) {
        let between = pair[0] + 1;
        if between < pair[1] && periods[1].saturating_sub(periods[0]) > 1 && !header.is_stated(between) {
            let (title, before) = (header.title(between), header.title(pair[0]));
            let cause = format!(
                "the column {title} stands where the period after {before} is missing, but is not understood"
            );
            return Err(Refusal::new(
                &header.place,
                cause,
                ["quantity", "ignore"].map(|role| layout.column_line("columns", between, role)).into(),
            ));
        }
    }
    Ok(())
}

/// Joins a column of years to periods that start again with each year, and says whether it did.
fn add_years(mentions: &mut Mentions, years: &[String]) -> bool {
    let dated = |(mention, year): (&Mention, &String)| {
        let count = count_of(&mention.text)?;
        // The months before January belong to the calendar year before the fiscal year's own.
        let is_early = mentions.calendar.year_starts.is_some_and(|start| start > 1 && count >= start);
        let number = year.trim_start_matches(char::is_alphabetic).trim().parse::<i32>().ok();
        let number = number
            .filter(|_| mentions.calendar.year_starts.is_some() || year.starts_with(char::is_alphabetic));
        let number = number.map(|year| if year < 100 { year + 2000 } else { year });
        Some((number.map_or(year.clone(), |year| (year - i32::from(is_early)).to_string()), count))
    };
    let Some(dates) = mentions.list.iter().zip(years).map(dated).collect::<Option<Vec<_>>>() else {
        // Labels of the user's own, such as seasons, are told apart by their years.
        if mentions.calendar.is_listed() && years.iter().any(|year| *year != years[0]) {
            mentions
                .list
                .iter_mut()
                .zip(years)
                .for_each(|(mention, year)| mention.text = format!("{year} {}", mention.text));
        }
        return false;
    };
    let mut sorted: Vec<_> = dates.iter().collect();
    sorted.sort_unstable();
    let mut new_years = sorted.windows(2).filter(|pair| pair[0].0 != pair[1].0);
    let are_numbers = mentions.list.iter().all(|mention| mention.text.parse::<u32>().is_ok());
    // Periods that are numbered right through need no year.
    if !new_years.any(|pair| pair[0].1 >= pair[1].1 || mentions.span.is_some() || !are_numbers) {
        return false;
    }
    let mark = match mentions.span {
        Some(Span::Week) => "W",
        Some(Span::Quarter) => "Q",
        _ => "",
    };
    for (Mention { text, .. }, (year, _)) in mentions.list.iter_mut().zip(dates) {
        *text = if are_numbers { format!("{year}-{mark}{text:0>2}") } else { format!("{year}-{text}") };
    }
    true
}

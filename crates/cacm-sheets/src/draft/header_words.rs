//! Accounts for what a header says beside its role's name, as in `Lead time (days)` or `Setup cost (T€)`.

use cacm_text::quoted;

use crate::layout::Layout;
use crate::line::Line;
use crate::names::{lists, words};
use crate::notes::{Notes, Refusal};
use crate::periods::{Length, Span, line};
use crate::roles::{
    CAPACITY, HOLDING_COST, JOINTS, LEAD_TIME, OVERTIME_COST, Role, SETUP_COST, TIMES, UNIT_TIME,
};
use crate::units::{is_currency, is_unit, seconds_in, with_per};

const COSTS: [&Role; 3] = [&SETUP_COST, &HOLDING_COST, &OVERTIME_COST];

/// Reviews the header of each amount. A stated scale settles all that the header says.
/// `first_currency` is the first that a header has named in any table, and that header.
pub(super) fn review(
    layout: &Layout,
    mut period: Option<Length>,
    first_currency: &mut Option<(String, String)>,
    notes: &mut Notes,
) -> Result<(), Refusal> {
    let is_open = |column: &usize| {
        !layout.scales.contains_key(column)
            && (!layout.is_across() || layout.roles[*column] == Some(&OVERTIME_COST))
    };
    for column in (0..layout.roles.len()).filter(is_open) {
        let Some(role) = layout.roles[column].filter(|role| role.amount.is_some()) else { continue };
        let (header, title, words) =
            (&layout.header, layout.header.title(column), words(&layout.header.cells[column]));
        let scale = |factor: u32| layout.column_line("scale", column, factor);
        let is_timed = [&HOLDING_COST, &LEAD_TIME, &CAPACITY].contains(&role);
        let span = |word: &String| Span::of_word(word).or((word == "annual").then_some(Span::Year));
        if let Some(span) = words.iter().find_map(span).filter(|_| is_timed) {
            period = Some(agreed_period(layout, column, span, period, notes)?);
        }
        let name = role.matches(&words).map_or(words.len(), |(_, length)| length);
        // A sign is no word, but `Forecast (€)` is no more a quantity than `Forecast (EUR)` is.
        let money = currency(&header.cells[column]);
        let mut further = words[name..].iter().chain(&money);
        if let Some(word) = further.find(|word| !is_explained(word, role, is_timed, period)) {
            let cause = format!(
                "the header {title} is read as `{}`, without regard to its {}",
                role.name,
                quoted(word)
            );
            notes.doubt("header", &header.place, cause, vec![scale(1), scale(1000)]);
        }
        if *role == OVERTIME_COST
            && name == 1
            && words[0] == "overtime"
            && money.is_none()
            && !header.is_stated(column)
        {
            let cause = format!("the column {title} is read as the cost of overtime, and not as its length");
            let lines = [role.name, "ignore"].map(|role| layout.column_line("columns", column, role));
            notes.doubt("role", &header.place, cause, lines.into());
        }
        if *role == UNIT_TIME && is_speed(&header.cells[column]) {
            let cause = format!("the column {title} is read as the time of a unit, and not as a speed");
            // A number that is twice divided by itself is its reciprocal.
            let reciprocal = Line { values: vec![format!("1/{}", header.key(column)); 2], ..scale(1) };
            notes.doubt("header", &header.place, cause, vec![scale(1), reciprocal]);
        }
        if let Some(own) = money.filter(|_| COSTS.contains(&role)) {
            let (first, other) = first_currency.get_or_insert((own.clone(), title.clone()));
            if *first != own {
                let cause = format!("{other} and {title} differ in currency (put their rate in place of 1)");
                return Err(Refusal::new(&header.place, cause, vec![scale(1)]));
            }
        }
    }
    Ok(())
}

/// Whether a header says `pcs/h` or `per minute`.
fn is_speed(header: &str) -> bool {
    words(&with_per(header))
        .windows(2)
        .any(|pair| lists("per pro je", &pair[0]) && seconds_in(&pair[1]).is_some())
}

/// Whether a word after a role's name changes nothing, or is taken into account.
fn is_explained(word: &str, role: &Role, is_timed: bool, period: Option<Length>) -> bool {
    // A single letter may be a multiplier: `T€` are not tonnes, and `$M` are not metres.
    let is_items_unit = is_unit(word) && word.len() > 1 && ![&SETUP_COST, &LEAD_TIME].contains(&role);
    let is_period = Span::of_word(word).is_some_and(|span| is_timed || period == Some(Length::of(span)));
    lists(JOINTS, word)
        || lists(role.amount.unwrap_or_default(), word)
        || (is_currency(word) && COSTS.contains(&role))
        || is_items_unit
        || is_period
        || (TIMES.contains(&role) && seconds_in(word).is_some())
}

/// Holding costs, lead times and capacities count in periods, so the span in their header must be a period's length.
fn agreed_period(
    layout: &Layout,
    column: usize,
    span: Span,
    period: Option<Length>,
    notes: &mut Notes,
) -> Result<Length, Refusal> {
    let (title, name, place) = (layout.header.title(column), span.name(), &layout.header.place);
    let (fault, lines): (_, Vec<Line>) = match period {
        Some(period) if period == Length::of(span) => return Ok(period),
        None if matches!(span, Span::Week | Span::Month) => {
            let cause = format!("a period is taken to be a {name}, as the column {title} has it");
            notes.doubt("header", place, cause, vec![line("period", name)]);
            return Ok(Length::of(span));
        }
        Some(period) => {
            let (spans, periods) = period.in_terms_of(span);
            let (above, below) =
                if layout.roles[column] == Some(&LEAD_TIME) { (periods, spans) } else { (spans, periods) };
            let factor = if below == 1 { above.to_string() } else { format!("{above}/{below}") };
            (format!("a period is {}", period.in_words()), vec![layout.column_line("scale", column, factor)])
        }
        None => (
            "a period may be of another length".to_owned(),
            ["day", "week", "month"].map(|span| line("period", span)).into(),
        ),
    };
    Err(Refusal::new(place, format!("the column {title} counts in {name}s, but {fault}"), lines))
}

/// The currency in a header such as `Setup cost (EUR)`. All dollars count as one, since `$` can be any.
fn currency(cell: &str) -> Option<String> {
    let words = words(&cell.replace('€', " eur ").replace('£', " gbp ").replace('$', " usd "));
    let word = words.into_iter().find(|word| is_currency(word))?;
    Some(match word.as_str() {
        "euro" => "eur".to_owned(),
        dollar if lists("cad aud nzd sgd hkd mxn brl", dollar) => "usd".to_owned(),
        _ => word,
    })
}

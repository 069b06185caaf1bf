//! One period's label, such as `2027-W01`, `Jan-27` or `4.1.2027`.
//!
//! A label is cut into its *parts*, the numbers and month names. A *pattern* gives each part a
//! role, in the letters of `strftime`: `4.1.2027` has the pattern `dmY`, while `4/1/2027` has both
//! `dmY` and `mdY`. Under a pattern, a label has a *position*: the number of days, weeks, months or
//! quarters since a fixed start. Putting other values into its parts spells any other position in
//! the same style, which is how a period without a row gets its label.

use std::ops::Range;

use chrono::{Datelike, NaiveDate, Weekday};

use crate::names::lists;

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

/// The length of a period.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Span {
    Day,
    Week,
    Month,
    Quarter,
    Year,
}

impl Span {
    /// The span that a word in lower case stands for.
    pub(crate) fn of_word(word: &str) -> Option<Span> {
        let names = [
            (Span::Day, "day days daily tag tage"),
            (
                Span::Week,
                "w wk wks week weeks weekly cw kw woche wochen kalenderwoche semaine semana calendarweek isoweek yearweek",
            ),
            (Span::Month, "month months monthly monat monate mois yearmonth"),
            (Span::Quarter, "q quarter"),
            (Span::Year, "year years yearly jahr"),
        ];
        names.into_iter().find(|(_, words)| lists(words, word)).map(|(span, _)| span)
    }

    pub(crate) fn name(self) -> &'static str {
        ["day", "week", "month", "quarter", "year"][self as usize]
    }

    /// How many of it a year has, as planners count.
    pub(crate) fn in_year(self) -> i32 {
        [365, 52, 12, 4, 1][self as usize]
    }
}

/// The roles of a label's parts: `Y` or `y` a year of four or two digits, `m` a month, `d` a day,
/// `V` an ISO week, `u` a day of that week, `q` a quarter, and `n` a count without a year.
pub(super) type Pattern = &'static str;

#[derive(Clone)]
pub(super) struct Label<'a> {
    text: &'a str,
    parts: Vec<(Range<usize>, u32)>,
    /// A letter for each part: `Y` for four digits, `n` for fewer, and `b` for a month's name.
    /// Four digits that stand alone, as in `2701`, are cut into `yn`. `2027-W01-1` is `YVu`.
    shape: String,
    /// The span that a word of the label names, or else the column's header.
    pub(super) span: Option<Span>,
}

impl<'a> Label<'a> {
    pub(super) fn parse(text: &'a str, header: Option<Span>) -> Option<Label<'a>> {
        // A time of day follows the date, and says nothing more.
        let date = match text.get(..60).unwrap_or(text).find(':') {
            Some(colon) => {
                text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).strip_suffix([' ', 'T'])?
            }
            None => Some(text).filter(|text| text.len() <= 40)?,
        };
        let mut label = Label { text, parts: Vec::new(), shape: String::new(), span: None };
        let (mut is_counted, mut is_date, mut before_week) = (false, false, 0);
        for range in runs(date) {
            let run = date[range.clone()].to_lowercase();
            if let Ok(number) = run.parse() {
                label.shape.push(if run.len() >= 4 { 'Y' } else { 'n' });
                label.parts.push((range, number));
            } else if let Some(month) = month_number(&run) {
                label.shape.push('b');
                label.parts.push((range, month));
            } else if lists("p t per period periode demand qty", &run) {
                is_counted = true;
            } else if lists("of c e commencing beginning starting ending", &run) {
                // As in `Week of 4 Jan 2027` and `w/c 4 Jan 2027`.
                is_date = true;
            } else {
                label.span = Some(if run == "m" { Span::Month } else { Span::of_word(&run)? });
                before_week = if label.span == Some(Span::Week) { label.parts.len() } else { before_week };
            }
        }
        match (label.parts.len(), before_week) {
            (3, 1) if label.shape == "Ynn" => label.shape = "YVu".to_owned(),
            // `2027-01 W2` is not the second of January.
            (3, 1 | 2) => return None,
            (parts, _) if is_date && parts != 3 => return None,
            _ => {}
        }
        if label.shape == "Y" {
            label.cut_digits(is_counted);
        }
        if label.shape.contains('b') {
            label.span = Some(Span::Month);
        }
        // `2027-P01` is one of an unknown number of periods a year.
        let is_fiscal = is_counted && label.span.is_none() && label.parts.len() > 1;
        label.span = label.span.or(header);
        Some(label).filter(|label| !is_fiscal && !label.patterns().is_empty())
    }

    /// Cuts a lone run of digits, such as `2701`, `202701` or `20270104`, into its parts.
    fn cut_digits(&mut self, is_counted: bool) {
        let whole = self.parts[0].0.clone();
        let (shape, widths): (_, &[usize]) = match whole.len() {
            4 if !is_counted && self.parts[0].1 > 1000 => ("yn", &[2, 2]),
            6 => ("Yn", &[4, 2]),
            8 => ("Ynn", &[4, 2, 2]),
            length => ("n", &[length]),
        };
        let ranges =
            widths.iter().scan(whole.start, |end, width| Some(std::mem::replace(end, *end + width)..*end));
        self.parts = ranges.map(|range| (range.clone(), self.text[range].parse().unwrap_or(0))).collect();
        self.shape = shape.to_owned();
    }

    /// The patterns that its shape allows, the likeliest first.
    pub(super) fn patterns(&self) -> &'static [Pattern] {
        use Span::{Month, Quarter, Week};
        let has_dots = self.text.split(':').next().is_some_and(|date| date.contains('.'));
        match (self.shape.as_str(), self.span) {
            ("n" | "b", _) => &["n"],
            ("YVu", _) => &["YVu"],
            ("Ynn" | "Ybn", _) => &["Ymd"],
            ("nnY", _) if has_dots => &["dmY"],
            ("nnn", _) if has_dots => &["dmy"],
            ("nnY", _) => &["mdY", "dmY"],
            ("nnn", _) => &["mdy", "dmy", "ymd"],
            ("nbY", _) => &["dmY"],
            ("nbn", _) => &["dmy"],
            ("bnY", _) => &["mdY"],
            ("bnn", _) => &["mdy"],
            // A spreadsheet has taken it for a number: `2027.1` may have been `2027.10`.
            ("Yn", _) if has_dots && self.parts[1].0.len() == 1 => &[],
            ("Yn", Some(Week)) => &["YV"],
            ("Yn" | "Yb", Some(Month)) => &["Ym"],
            ("Yn", Some(Quarter)) => &["Yq"],
            ("Yn", _) => &["Ym", "YV"],
            ("nY", Some(Week)) => &["VY"],
            ("nY" | "bY", Some(Month)) => &["mY"],
            ("nY", Some(Quarter)) => &["qY"],
            ("nY", _) => &["mY", "VY"],
            ("yn", Some(Week)) => &["yV"],
            ("yn", Some(Month)) => &["ym"],
            ("yn", _) => &["ym", "yV"],
            ("bn", _) => &["my"],
            ("nn", Some(Week)) => &["Vy", "yV"],
            ("nn", Some(Month)) => &["my", "ym"],
            ("nn", Some(Quarter)) => &["qy", "yq"],
            _ => &[],
        }
    }

    /// Where the label lies under a pattern, if that is one of its own and the date exists.
    pub(super) fn position(&self, pattern: Pattern) -> Option<i32> {
        self.patterns().contains(&pattern).then_some(())?;
        let part = |role: char| pattern.find(role).map(|index| &self.parts[index]);
        let value = |role: char| part(role).map(|&(_, value)| value);
        if let Some(count) = value('n') {
            return count.try_into().ok();
        }
        let short_year = part('y').filter(|(digits, _)| digits.len() == 2).map(|(_, year)| 2000 + year);
        let year = value('Y').or(short_year).filter(|year| (1900..2200).contains(year))? as i32;
        let within_year = |count: u32, number: u32| {
            (1..=count).contains(&number).then(|| year * count as i32 + number as i32 - 1)
        };
        match span_of(pattern)? {
            Span::Day if pattern == "YVu" => {
                let day = Weekday::try_from(u8::try_from(value('u')?.checked_sub(1)?).ok()?).ok()?;
                Some(NaiveDate::from_isoywd_opt(year, value('V')?, day)?.num_days_from_ce())
            }
            Span::Day => Some(NaiveDate::from_ymd_opt(year, value('m')?, value('d')?)?.num_days_from_ce()),
            Span::Week => {
                Some(NaiveDate::from_isoywd_opt(year, value('V')?, Weekday::Mon)?.num_days_from_ce() / 7)
            }
            Span::Month => within_year(12, value('m')?),
            _ => within_year(4, value('q')?),
        }
    }

    /// Another position, spelled like this label.
    pub(super) fn respell(&self, pattern: Pattern, position: i32) -> String {
        let (year, month_or_week, day) = match span_of(pattern) {
            Some(Span::Day) if pattern == "YVu" => {
                let (week, day) = (date(position).iso_week(), date(position).weekday());
                (week.year(), week.week(), day.number_from_monday())
            }
            Some(Span::Day) => (date(position).year(), date(position).month(), date(position).day()),
            // Day 1 of the count is a Monday.
            Some(Span::Week) => {
                (date(7 * position + 1).iso_week().year(), date(7 * position + 1).iso_week().week(), 0)
            }
            Some(Span::Month) => (position / 12, position as u32 % 12 + 1, 0),
            Some(_) => (position / 4, position as u32 % 4 + 1, 0),
            None => (0, position as u32, 0),
        };
        let mut text = self.text.to_owned();
        for ((range, _), role) in self.parts.iter().zip(pattern.bytes()).rev() {
            let value = match role {
                b'Y' => year as u32,
                b'y' => year as u32 % 100,
                b'd' | b'u' => day,
                _ => month_or_week,
            };
            let (old, width) = (&self.text[range.clone()], range.len());
            let new =
                match MONTHS.get((value as usize).wrapping_sub(1)).filter(|_| old.parse::<u32>().is_err()) {
                    Some(name) => name[..if width > 4 { name.len() } else { 3 }].to_owned(),
                    None if role == b'n' && !old.starts_with('0') => value.to_string(),
                    None => format!("{value:0width$}"),
                };
            text.replace_range(range.clone(), &new);
        }
        text
    }
}

/// What a pattern's positions count; none for a count without a year.
pub(super) fn span_of(pattern: Pattern) -> Option<Span> {
    let roles =
        [('d', Span::Day), ('u', Span::Day), ('V', Span::Week), ('m', Span::Month), ('q', Span::Quarter)];
    roles.into_iter().find(|&(role, _)| pattern.contains(role)).map(|(_, span)| span)
}

/// The date at a position that counts days.
pub(super) fn date(position: i32) -> NaiveDate {
    NaiveDate::from_num_days_from_ce_opt(position).unwrap_or_default()
}

/// The runs of digits and the runs of letters in a text.
fn runs(text: &str) -> Vec<Range<usize>> {
    let mut runs: Vec<(Range<usize>, bool)> = Vec::new();
    for (at, c) in text.char_indices().filter(|(_, c)| c.is_alphanumeric()) {
        match runs.last_mut() {
            Some((run, digits)) if run.end == at && *digits == c.is_ascii_digit() => run.end += c.len_utf8(),
            _ => runs.push((at..at + c.len_utf8(), c.is_ascii_digit())),
        }
    }
    runs.into_iter().map(|(run, _)| run).collect()
}

/// The month that a word in lower case names, in English or another language of western Europe.
pub(super) fn month_number(word: &str) -> Option<u32> {
    const OTHERS: [&str; 12] = [
        "januar jän jänner janv janvier ene enero gen gennaio janeiro januari",
        "februar fév févr février febrero febbraio fev fevereiro februari",
        "mär märz mrz mars marzo março mrt maart marts",
        "avr avril abr abril aprile",
        "mai mayo mag maggio maio mei maj",
        "juni juin junio giu giugno junho",
        "juli juil juillet julio lug luglio julho",
        "aoû août ago agosto augustus augusti",
        "septembre septiembre set settembre setembro",
        "okt oktober octobre octubre ott ottobre out outubro",
        "novembre noviembre novembro",
        "dez dezember déc décembre dic diciembre dicembre dezembro des desember",
    ];
    let names = |(english, others): (&&str, &str)| {
        word.len() >= 3 && (english.to_lowercase().starts_with(word) || lists(others, word))
    };
    MONTHS.iter().zip(OTHERS).position(names).map(|index| index as u32 + 1)
}

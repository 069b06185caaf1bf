//! The forms in which scontrol writes records, times, amounts and lists of nodes.

use anyhow::{Context, Result};

/// Words of the form `Key=Value`.
#[derive(Clone, Debug, Default)]
pub struct Fields(Vec<(String, String)>);

impl Fields {
    /// Reads a record, whose fields are parted by white space.
    pub fn new(text: &str) -> Fields {
        Fields::of_words(text.split_whitespace())
    }

    /// Reads a value such as `cpu=4,mem=6G`.
    pub fn of_list(text: &str) -> Fields {
        Fields::of_words(text.split(','))
    }

    fn of_words<'a>(words: impl Iterator<Item = &'a str>) -> Fields {
        let pairs = words.filter_map(|word| word.split_once('='));
        Fields(pairs.map(|(key, value)| (key.to_owned(), value.to_owned())).collect())
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(key, value)| (key.as_str(), value.as_str()))
    }

    /// The first value of this key, unless it is one of Slurm's words for nothing.
    pub fn get(&self, key: &str) -> Option<&str> {
        let (_, value) = self.iter().find(|&(name, _)| name == key)?;
        (!matches!(value, "" | "(null)" | "N/A" | "NONE" | "UNLIMITED")).then_some(value)
    }

    pub fn number(&self, key: &str) -> Option<u64> {
        self.get(key)?.parse().ok()
    }

    /// A number that every such record has.
    pub fn required(&self, key: &str) -> Result<u64> {
        self.number(key).with_context(|| format!("scontrol shows no number for {key}"))
    }
}

/// Reads `01:30:00` or `2-00:00:00`.
pub fn seconds(text: &str) -> Option<u64> {
    let (days, clock) = text.split_once('-').unwrap_or(("0", text));
    let clock = clock.split(':').try_fold(0, |sum, part| Some(60 * sum + part.parse::<u64>().ok()?))?;
    Some(86_400 * days.parse::<u64>().ok()? + clock)
}

/// Reads `1536`, `1536M` or `1.50G`.
pub fn megabytes(text: &str) -> Option<u64> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let power = ["M", "G", "T", "P"].iter().position(|unit| unit.starts_with(&text[digits.len()..]))?;
    Some((digits.parse::<f64>().ok()? * f64::from(1 << (10 * power))).ceil() as u64)
}

/// The names in a list such as `login,rack[1-2]n[08-10,12]`.
pub fn node_names(list: &str) -> Vec<String> {
    let mut in_brackets = false;
    let patterns = list.split(|letter| {
        in_brackets = letter == '[' || (in_brackets && letter != ']');
        letter == ',' && !in_brackets
    });
    patterns.filter(|pattern| !pattern.is_empty()).flat_map(expand).collect()
}

fn expand(pattern: &str) -> Vec<String> {
    let Some((start, (ranges, rest))) =
        pattern.split_once('[').and_then(|(start, rest)| Some((start, rest.split_once(']')?)))
    else {
        return vec![pattern.to_owned()];
    };
    let (mut names, ends) = (Vec::new(), expand(rest));
    for range in ranges.split(',') {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        for number in first.parse().unwrap_or(1u64)..=last.parse().unwrap_or(0) {
            names.extend(ends.iter().map(|end| format!("{start}{number:0width$}{end}", width = first.len())));
        }
    }
    names
}

/// The sum of a list such as `4(x2),3`, which is 4 on each of two nodes and 3 on a third.
pub fn sum_over_nodes(list: &str) -> Option<u64> {
    let term = |term: &str| {
        let (count, nodes) = term.trim_end_matches(')').split_once("(x").unwrap_or((term, "1"));
        Some(count.parse::<u64>().ok()? * nodes.parse::<u64>().ok()?)
    };
    list.split(',').map(term).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slurms_forms_are_read() {
        assert_eq!(["00:01:05", "2-03:00:00", "INVALID"].map(seconds), [Some(65), Some(183_600), None]);
        assert_eq!(
            ["1.50G", "500M", "1536", "2T", "0", "lots"].map(megabytes),
            [Some(1536), Some(500), Some(1536), Some(2 << 20), Some(0), None]
        );
        assert_eq!(["4(x2),3", "1", ""].map(sum_over_nodes), [Some(11), Some(1), None]);
        assert_eq!(node_names("a,r[1-2]n[09-10,12]").join(" "), "a r1n09 r1n10 r1n12 r2n09 r2n10 r2n12");
    }
}

//! The benchmark's `.req` format.
//!
//! The header says how many rows each block has, so the empty lines between blocks carry no meaning.

use std::iter::Peekable;

use super::number::{Numbers, cost_text};
use crate::builder::{DraftArc, DraftItem, MAX_ARCS, check_size};
use crate::error::Place;
use crate::{Builder, Cost, Error, Instance};

struct Row<'a> {
    words: Vec<&'a str>,
    place: Place,
}

struct Reader<'a, Rows: Iterator<Item = Row<'a>>> {
    rows: Peekable<Rows>,
    numbers: Numbers,
    /// The last line of the file, for the message that it ends too soon.
    end: Place,
}

/// The file's content, and a warning if a cost was rounded.
pub(super) fn parse(text: &str, file: &Place) -> Result<(Builder, Vec<String>), Error> {
    let is_title =
        |line: &str| line.chars().any(char::is_alphabetic) || !line.chars().any(|c| c.is_ascii_digit());
    let lines = text.lines().zip(1..).skip_while(|(line, _)| is_title(line));
    let header = lines.clone().next().map_or("", |(line, _)| line);
    let commas = header.contains(',');
    let is_separator = move |c: char| c.is_whitespace() || c == ';' || c == '"' || (commas && c == ',');
    let words = move |line| str::split(line, is_separator).filter(|word| !word.is_empty());
    let numbers = Numbers::detect(lines.clone().flat_map(|(line, _)| words(line)));
    let numbers = if header.contains(';') { numbers.with_semicolons() } else { numbers };
    // No row can be longer than this, so a longer one is refused without being held whole.
    let rows = lines
        .map(|(line, number)| Row { words: words(line).take(MAX_ARCS).collect(), place: file.line(number) });
    let rows = rows.filter(|row| !row.words.is_empty()).peekable();
    let mut reader = Reader { rows, numbers, end: file.line(text.lines().count().max(1)) };
    let mut builder = reader.instance()?;
    builder.place = file.clone();
    Ok((builder, reader.numbers.warning.into_iter().collect()))
}

impl<'a, Rows: Iterator<Item = Row<'a>>> Reader<'a, Rows> {
    fn instance(&mut self) -> Result<Builder, Error> {
        let (items, periods, end_items) = self.header()?;
        let mut builder = Builder::new(periods);
        builder.items =
            (1..=items).map(|k| DraftItem { name: k.to_string(), ..DraftItem::default() }).collect();
        self.block("holding costs", "item", items, |numbers, item, row| {
            builder.items[item].holding =
                numbers.cost(row.value("holding cost")?, "holding cost", &row.place)?;
            Ok(())
        })?;
        self.block("setup costs", "item", items, |numbers, item, row| {
            builder.items[item].setup = numbers.cost(row.value("setup cost")?, "setup cost", &row.place)?;
            builder.items[item].place = row.place.clone();
            Ok(())
        })?;
        for item in &mut builder.items[..end_items] {
            item.demand = vec![0; periods];
            self.block(
                &format!("demands of item {}", item.name),
                "period",
                periods,
                |numbers, period, row| {
                    item.demand[period] = numbers.whole(row.value("demand")?, "demand", &row.place)?;
                    Ok(())
                },
            )?;
        }
        self.block("rows of the bill of materials", "item", items, |numbers, parent, row| {
            for word in &row.words[1..] {
                let component = numbers.index(word, "item", items, &row.place)?;
                builder.push_arc(DraftArc { parent, component, quantity: 1, place: row.place.clone() })?;
            }
            Ok(())
        })?;
        while self.rows.peek().is_some() {
            let split = self.split(items)?;
            builder.push_split(split, &self.end)?;
        }
        Ok(builder)
    }

    fn header(&mut self) -> Result<(usize, usize, usize), Error> {
        const FORM: &str = "a .req file starts with three numbers: items, periods and end items";
        let row = self.rows.next().ok_or_else(|| self.end.error(format!("no header was found; {FORM}")))?;
        let [items, periods, end_items] = row.words[..] else {
            return Err(row.place.error(FORM));
        };
        let items = self.numbers.count(items, "number of items", &row.place)?;
        let periods = self.numbers.count(periods, "number of periods", &row.place)?;
        let end_items = self.numbers.count(end_items, "number of end items", &row.place)?;
        check_size(items, periods, &row.place)?;
        if end_items > items {
            return Err(row.place.error(format!("{end_items} end items are more than the {items} items")));
        }
        Ok((items, periods, end_items))
    }

    /// Reads one row for each of `count` items or periods, in any order.
    fn block(
        &mut self,
        name: &str,
        key: &str,
        count: usize,
        mut take: impl FnMut(&mut Numbers, usize, &Row) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut seen = vec![false; count];
        for read in 0..count {
            let truncated =
                || self.end.error(format!("the file ends too soon, after {read} of the {count} {name}"));
            let row = self.rows.next().ok_or_else(truncated)?;
            let index = self.numbers.index(row.words[0], key, count, &row.place)?;
            if std::mem::replace(&mut seen[index], true) {
                let (twice, missing) = (index + 1, 1 + seen.iter().take_while(|&&seen| seen).count());
                return Err(row
                    .place
                    .error(format!("the {name} list {key} {twice} twice and lack {key} {missing}")));
            }
            take(&mut self.numbers, index, &row)?;
        }
        Ok(())
    }

    /// Reads one row an agent, until every item has an owner.
    fn split(&mut self, items: usize) -> Result<Vec<usize>, Error> {
        let mut owners = vec![None; items];
        let (mut agent, mut owned) = (0, 0);
        while owned < items {
            let missing =
                |owners: &[Option<usize>]| 1 + owners.iter().take_while(|owner| owner.is_some()).count();
            let row = self.rows.next().ok_or_else(|| {
                self.end
                    .error(format!("the file ends too soon: its last split lacks item {}", missing(&owners)))
            })?;
            for word in &row.words {
                let item = self.numbers.index(word, "item", items, &row.place)?;
                if owners[item].replace(agent).is_some() {
                    return Err(row.place.error(format!("a split gives item {} to two agents", item + 1)));
                }
            }
            agent += 1;
            owned += row.words.len();
        }
        Ok(owners.into_iter().flatten().collect())
    }
}

impl Row<'_> {
    /// The second of the row's two words.
    fn value(&self, what: &str) -> Result<&str, Error> {
        match self.words[..] {
            [_, value] => Ok(value),
            _ => {
                Err(self.place.error(format!("a row with a {what} has 2 numbers, not {}", self.words.len())))
            }
        }
    }
}

/// What an instance has that `.req` cannot write.
pub(super) fn lost_in_req(instance: &Instance) -> Vec<&'static str> {
    let structure = instance.structure();
    let items = || 0..structure.items();
    let lead_times_return = instance
        .with_lead_time(0)
        .is_ok_and(|bare| bare.with_benchmark_lead_time().structure.lead_times == structure.lead_times);
    let losses = [
        ("quantities", items().flat_map(|item| structure.components(item)).any(|link| link.quantity != 1)),
        ("lead times", !lead_times_return),
        ("item names", items().any(|item| instance.item_name(item) != (item + 1).to_string())),
        ("agent names", instance.named_agents().is_some()),
    ];
    losses.into_iter().filter_map(|(what, lost)| lost.then_some(what)).collect()
}

/// The instance as `.req` text. Every item up to the last with demand is written as an end item.
pub(super) fn to_req(instance: &Instance) -> String {
    let structure = instance.structure();
    let items = || 0..structure.items();
    let end_items =
        items().rfind(|&item| structure.demand(item).iter().any(|&d| d > 0)).map_or(0, |last| last + 1);
    let costs = |costs: &[Cost]| {
        let rows = costs
            .iter()
            .zip(1..)
            .map(|(&cost, item): (_, usize)| format!("{item}\t{}\n", cost_text(cost, instance.decimals)));
        rows.collect::<String>()
    };
    let row = |items: Vec<usize>| {
        items.iter().map(|item| (item + 1).to_string()).collect::<Vec<_>>().join("\t") + "\n"
    };
    let demands = |item: usize| {
        structure.demand(item).iter().zip(1..).map(|(d, t): (_, usize)| format!("{t}\t{d}\n")).collect()
    };
    let components = |item: usize| {
        row([item].into_iter().chain(structure.components(item).iter().map(|link| link.item)).collect())
    };

    let mut blocks = vec![format!("{}\t{}\t{end_items}\n", structure.items(), structure.periods())];
    blocks.extend([costs(&instance.holding), costs(&instance.setup)]);
    blocks.extend((0..end_items).map(demands));
    blocks.push(items().map(components).collect());
    blocks.extend(instance.file_splits.iter().map(|split| split.parts().into_iter().map(row).collect()));
    blocks.join("\n")
}

//! The benchmark's `.req` format.
//!
//! It is rows of numbers, with everything counted from 1:
//!
//! 1. `items periods end_items`
//! 2. `item holding_cost` for each item
//! 3. `item setup_cost` for each item
//! 4. `period demand` for each period, for each of the items 1 to `end_items`
//! 5. `item component…` for each item; one unit goes into each
//! 6. any number of splits, each with one row of items an agent
//!
//! The header says how many rows each block has, so the empty lines between blocks carry no meaning.

use std::iter::Peekable;

use cacm_sheets::{
    Arc, Data, FORMATS, Item, MAX_ARCS, Notes, Numbers, ONE, beyond_doubt, check_size, proven_mark,
};

use crate::error::Place;
use crate::{Error, Instance};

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

pub(super) fn parse(text: &str, file: &Place, notes: &mut Notes) -> Result<Data, Error> {
    let is_title =
        |line: &str| line.chars().any(char::is_alphabetic) || !line.chars().any(|c| c.is_ascii_digit());
    let lines = text.lines().zip(1..).skip_while(|(line, _)| is_title(line));
    let header = lines.clone().next().map_or("", |(line, _)| line);
    let commas = header.contains(',');
    let is_separator = move |c: char| c.is_whitespace() || c == ';' || c == '"' || (commas && c == ',');
    let words = move |line| str::split(line, is_separator).filter(|word| !word.is_empty());
    let proof = lines.clone().flat_map(|(line, _)| words(line)).find_map(proven_mark);
    let numbers = Numbers::new(proof, header.contains(';').then_some(b';'));
    // No row can be longer than this, so a longer one is refused without being held whole.
    let rows = lines
        .map(|(line, number)| Row { words: words(line).take(MAX_ARCS).collect(), place: file.line(number) });
    let rows = rows.filter(|row| !row.words.is_empty()).peekable();
    let mut reader = Reader { rows, numbers, end: file.line(text.lines().count().max(1)) };
    let mut data = reader.instance()?;
    data.place = file.clone();
    reader.numbers.finish(notes);
    Ok(data)
}

impl<'a, Rows: Iterator<Item = Row<'a>>> Reader<'a, Rows> {
    fn instance(&mut self) -> Result<Data, Error> {
        let (items, periods, end_items) = self.header()?;
        let mut data = Data { periods, ..Data::default() };
        data.items = (1..=items).map(|k| Item { name: k.to_string(), ..Item::default() }).collect();
        self.block("holding costs", "item", items, |numbers, item, row| {
            data.items[item].holding =
                numbers.cost(row.value("holding cost")?, "holding cost", &row.place)?;
            Ok(())
        })?;
        self.block("setup costs", "item", items, |numbers, item, row| {
            data.items[item].setup = numbers.cost(row.value("setup cost")?, "setup cost", &row.place)?;
            data.items[item].place = row.place.clone();
            Ok(())
        })?;
        for item in &mut data.items[..end_items] {
            item.demand = vec![0; periods];
            self.block(
                &format!("demands of item {}", item.name),
                "period",
                periods,
                |numbers, period, row| {
                    item.demand[period] = numbers.quantity(row.value("demand")?, "demand", &row.place)?;
                    Ok(())
                },
            )?;
        }
        self.block("rows of the bill of materials", "item", items, |numbers, parent, row| {
            for word in &row.words[1..] {
                let component = numbers.index(word, "item", items, &row.place)?;
                data.push_arc(Arc { parent, component, quantity: ONE, place: row.place.clone() })?;
            }
            Ok(())
        })?;
        while self.rows.peek().is_some() {
            let split = self.split(items)?;
            data.push_split(split, &self.end)?;
        }
        Ok(data)
    }

    fn header(&mut self) -> Result<(usize, usize, usize), Error> {
        const FORM: &str = "a .req file starts with three numbers: items, periods and end items";
        let row = self.rows.next();
        let row = row.ok_or_else(|| self.end.error(format!("no header was found; {FORM}; {FORMATS}")))?;
        let [items, periods, end_items] = row.words[..] else {
            return Err(row.place.error(format!("{FORM}; {FORMATS}")));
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

impl Instance {
    /// What the instance has that [`to_req`](Self::to_req) cannot write.
    pub fn lost_in_req(&self) -> Vec<&'static str> {
        let structure = self.structure();
        let items = || 0..structure.items();
        let has_quantities =
            |item| structure.components(item).iter().any(|link| self.link_text(item, link) != "1");
        let lead_times_return = self
            .with_lead_time(0)
            .is_ok_and(|bare| bare.with_benchmark_lead_time().structure.lead_times == structure.lead_times);
        let losses = [
            ("quantities", items().any(has_quantities)),
            ("lead times", !lead_times_return),
            ("item names", items().any(|item| self.item_name(item) != (item + 1).to_string())),
            ("agent names", self.named_agents().is_some()),
            ("period labels", !self.period_labels.is_empty()),
        ];
        losses.into_iter().filter_map(|(what, lost)| lost.then_some(what)).chain(self.plant_data()).collect()
    }

    /// The instance as `.req` text. Every item up to the last with demand is written as an end item.
    pub fn to_req(&self) -> String {
        let structure = self.structure();
        let items = || 0..structure.items();
        let end_items =
            items().rfind(|&item| structure.demand(item).iter().any(|&d| d > 0)).map_or(0, |last| last + 1);
        let row = |items: Vec<usize>| {
            items.iter().map(|item| (item + 1).to_string()).collect::<Vec<_>>().join("\t") + "\n"
        };
        let demands = |item: usize| {
            numbered(structure.demand(item).iter().map(|&d| beyond_doubt(self.quantity_text(item, d.into()))))
        };
        let components = |item: usize| {
            row([item].into_iter().chain(structure.components(item).iter().map(|link| link.item)).collect())
        };

        let mut blocks = vec![format!("{}\t{}\t{end_items}\n", structure.items(), structure.periods())];
        blocks.push(numbered(items().map(|item| self.holding_cost_text(item))));
        blocks.push(numbered(items().map(|item| self.setup_cost_text(item))));
        blocks.extend((0..end_items).map(demands));
        blocks.push(items().map(components).collect());
        blocks.extend(self.file_splits.iter().map(|split| split.parts().into_iter().map(row).collect()));
        blocks.join("\n")
    }
}

/// One row a value, after its number.
fn numbered(values: impl Iterator<Item = String>) -> String {
    values.enumerate().map(|(index, value)| format!("{}\t{value}\n", index + 1)).collect()
}

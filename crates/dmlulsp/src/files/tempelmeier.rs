//! The format of Tempelmeier and Derstroff, in which the instance `abcdefgh` is three files of one folder.
//!
//! | file | rows |
//! |---|---|
//! | `abcdefgh.TMP` | The name. The sizes. Then, each under a heading: an item's setup cost on each resource; an item's holding cost; a resource's capacity in each period |
//! | `ab______.DAT` | The number of items. An item's times and resource. An arc with its quantity and lead time. A lone `0` |
//! | `a_cde___.DTh` | The mean demands. A period, and the demands of items 1, 2 and so on |

use std::path::{Path, PathBuf};

use cacm_sheets::{Arc, Data, Item, MAX_ITEMS, Numbers, ONE_COST, Resource, Routing, check_size};
use cacm_text::{decode_log, decode_text, has_extension, read_bytes};

use crate::Error;
use crate::error::Place;

/// The files give no cost for a unit of overtime. This is the one that later copies of the set have.
const OVERTIME_COST: i128 = 10_000 * ONE_COST;

/// Whether this is a `.TMP` file of the set. Scripts give that extension to files of other formats too,
/// so it must have some of the first two lines' words.
pub(super) fn is_main_file(path: &Path, bytes: &[u8]) -> bool {
    let start = decode_log(&bytes[..bytes.len().min(256)]);
    let has_words = start.contains("Problem instance") || start.contains(" Resources ");
    has_extension(path, "tmp") && has_words && !start.trim_start().starts_with('{')
}

/// The data of a `.TMP` file with these bytes, and the three files that it was read from.
pub(super) fn read(path: &Path, bytes: &[u8]) -> Result<(Data, Vec<PathBuf>), Error> {
    let mut main = Rows::new(path, bytes)?;
    let [structure, demand] = main.sibling_names()?;
    let (mut data, setup_costs) = main.costs_and_capacities()?;
    let structure = sibling(path, &structure, "bill of materials")?;
    Rows::new(&structure, &read_bytes(&structure)?)?.structure(&mut data, &setup_costs)?;
    let demand = sibling(path, &demand, "demand")?;
    Rows::new(&demand, &read_bytes(&demand)?)?.demand(&mut data)?;
    Ok((data, vec![path.to_owned(), structure, demand]))
}

/// The file of this name beside `path`. The set comes from DOS, where letter case means nothing.
fn sibling(path: &Path, name: &str, content: &str) -> Result<PathBuf, Error> {
    let exact = path.with_file_name(name);
    if exact.is_file() {
        return Ok(exact);
    }
    let entries = path.with_file_name(".").read_dir().into_iter().flatten().flatten();
    let other = entries.map(|entry| entry.file_name()).filter(|other| other.eq_ignore_ascii_case(name)).min();
    other.map(|other| path.with_file_name(other)).ok_or_else(|| {
        Place::file(path)
            .error(format!("its {content} is in the file {name}, which is not in the same folder"))
    })
}

/// The lines of a file that are not blank, from the first on.
struct Rows {
    text: String,
    /// How many bytes and lines have been read.
    offset: usize,
    line: usize,
    file: Place,
    numbers: Numbers,
}

struct Row {
    words: Vec<String>,
    place: Place,
}

impl Rows {
    fn new(path: &Path, bytes: &[u8]) -> Result<Rows, Error> {
        // DOS marks the end of a file with this byte.
        let text = decode_text(bytes, path)?.split('\x1a').next().unwrap_or_default().to_owned();
        Ok(Rows { text, offset: 0, line: 0, file: Place::file(path), numbers: Numbers::plain() })
    }

    /// The `.DAT` and `.DT?` files. They follow from the name in the first row, so the file may be renamed.
    fn sibling_names(&mut self) -> Result<[String; 2], Error> {
        let row = self.row("the instance's name")?;
        match &row.words[..] {
            [.., label, name]
                if label.ends_with(':') && name.len() == 8 && name.chars().all(|c| c.is_ascii_alphanumeric()) =>
            {
                let name = name.to_ascii_uppercase();
                Ok([
                    format!("{}______.DAT", &name[..2]),
                    format!("{}_{}___.DT{}", &name[..1], &name[2..5], &name[7..]),
                ])
            }
            _ => Err(row.place.error(
                "a .TMP file of Tempelmeier and Derstroff starts with a line such as `Problem instance: G0041111`",
            )),
        }
    }

    /// The rest of the `.TMP` file. Also returns each item's setup cost on each resource.
    fn costs_and_capacities(&mut self) -> Result<(Data, Vec<Vec<i128>>), Error> {
        let Row { words, place } = self.row_of(6, "the line `Periods T Products K Resources M`")?;
        let periods = self.numbers.count(words[1].as_str(), "number of periods", &place)?;
        let items = self.numbers.count(words[3].as_str(), "number of items", &place)?;
        let resources = self.numbers.count(words[5].as_str(), "number of resources", &place)?;
        check_size(items, periods, &place)?;
        if !(1..=MAX_ITEMS).contains(&resources) {
            return Err(place.error(format!("an instance has 1 to {MAX_ITEMS} resources, not {resources}")));
        }
        let mut data = Data { periods, place: self.file.clone(), ..Data::default() };

        self.heading("Setup")?;
        let mut setup_costs = Vec::new();
        for item in 1..=items {
            let Row { words, place } = self.row_of(resources, &format!("the setup costs of item {item}"))?;
            let costs = words.iter().map(|word| self.numbers.cost(word.as_str(), "setup cost", &place));
            setup_costs.push(costs.collect::<Result<_, _>>()?);
        }
        self.heading("Holding")?;
        for item in 1..=items {
            let Row { words, place } = self.row_of(1, &format!("the holding cost of item {item}"))?;
            let holding = self.numbers.cost(words[0].as_str(), "holding cost", &place)?;
            data.items.push(Item { name: item.to_string(), holding, place, ..Item::default() });
        }
        self.heading("Capacities")?;
        for resource in 1..=resources {
            let Row { words, place } =
                self.row_of(periods, &format!("the capacities of resource {resource}"))?;
            let capacity = self.quantities(&words, "capacity", &place)?;
            let name = resource.to_string();
            data.resources.push(Resource { name, capacity, overtime_cost: OVERTIME_COST, place });
        }
        self.end("the last resource")?;
        Ok((data, setup_costs))
    }

    /// The `.DAT` file.
    fn structure(&mut self, data: &mut Data, setup_costs: &[Vec<i128>]) -> Result<(), Error> {
        let items = data.items.len();
        let Row { words, place } = self.row_of(1, "the number of items")?;
        let given = self.numbers.count(words[0].as_str(), "number of items", &place)?;
        if given != items {
            return Err(place.error(format!("this file has {given} items, but the .TMP file has {items}")));
        }
        for (index, item) in data.items.iter_mut().enumerate() {
            let what = format!("the times and resource of item {}", item.name);
            let row = self.numbered_row(index, &what)?;
            // Some files have a ninth field, which means nothing here.
            row.check_length(row.words.len().clamp(8, 9), &what)?;
            let Row { words, place } = row;
            let setup_time = self.numbers.quantity(words[1].as_str(), "setup time", &place)?;
            let resource = self.numbers.index(words[5].as_str(), "resource", data.resources.len(), &place)?;
            let unit_time = self.numbers.quantity(words[7].as_str(), "unit time", &place)?;
            item.setup = setup_costs[index][resource];
            item.routing = Some(Routing { resource, unit_time, setup_time, place });
        }
        let mut lead_times = vec![None; items];
        loop {
            let row = self.row("the `0` that ends the bill of materials")?;
            if row.words == ["0"] {
                return self.end("the `0` that ends the bill of materials");
            }
            row.check_length(4, "an arc's parent, component, quantity and lead time")?;
            let Row { words, place } = row;
            let parent = self.numbers.index(words[0].as_str(), "item", items, &place)?;
            let component = self.numbers.index(words[1].as_str(), "item", items, &place)?;
            let quantity = self.numbers.quantity(words[2].as_str(), "quantity", &place)?;
            let lead_time = self.numbers.count(words[3].as_str(), "lead time", &place)?;
            if let Some(other) = lead_times[component].replace(lead_time).filter(|&other| other != lead_time)
            {
                let item = component + 1;
                return Err(place.error(format!(
                    "item {item} has the lead times {other} and {lead_time}, but needs one for all its parents"
                )));
            }
            data.items[component].lead_time = lead_time;
            data.push_arc(Arc { parent, component, quantity, place })?;
        }
    }

    /// The `.DT?` file.
    fn demand(&mut self, data: &mut Data) -> Result<(), Error> {
        let means = self.row("the mean demands")?;
        let (end_items, items) = (means.words.len(), data.items.len());
        if end_items > items {
            return Err(means
                .place
                .error(format!("{end_items} mean demands are more than the {items} items")));
        }
        for period in 0..data.periods {
            let what = format!("the number and the demands of period {}", period + 1);
            let row = self.numbered_row(period, &what)?;
            row.check_length(1 + end_items, &what)?;
            let demands = self.quantities(&row.words[1..], "demand", &row.place)?;
            data.items.iter_mut().zip(demands).for_each(|(item, units)| item.demand.push(units));
        }
        self.end("the last period of the .TMP file")
    }

    fn next(&mut self) -> Option<Row> {
        for line in self.text[self.offset..].split_inclusive('\n') {
            (self.offset, self.line) = (self.offset + line.len(), self.line + 1);
            // No row can be longer than this, so a longer one is refused without being held whole.
            let words: Vec<String> = line.split_whitespace().take(MAX_ITEMS + 2).map(str::to_owned).collect();
            if !words.is_empty() {
                return Some(Row { words, place: self.file.line(self.line) });
            }
        }
        None
    }

    fn row(&mut self, what: &str) -> Result<Row, Error> {
        let row = self.next();
        row.ok_or_else(|| {
            self.file.line(self.line.max(1)).error(format!("the file ends too soon, before {what}"))
        })
    }

    fn row_of(&mut self, length: usize, what: &str) -> Result<Row, Error> {
        let row = self.row(what)?;
        row.check_length(length, what).map(|()| row)
    }

    /// A row that starts with the number of its item or period.
    fn numbered_row(&mut self, index: usize, what: &str) -> Result<Row, Error> {
        let row = self.row(what)?;
        if row.words[0].parse() != Ok(index + 1) {
            return Err(row.place.error(format!("the row with {what} is expected here")));
        }
        Ok(row)
    }

    fn heading(&mut self, first_word: &str) -> Result<(), Error> {
        let what = format!("the heading that starts with `{first_word}`");
        let row = self.row(&what)?;
        if !row.words[0].eq_ignore_ascii_case(first_word) {
            return Err(row.place.error(format!("{what} is expected here")));
        }
        Ok(())
    }

    fn end(&mut self, last: &str) -> Result<(), Error> {
        self.next().map_or(Ok(()), |row| Err(row.place.error(format!("the file goes on after {last}"))))
    }

    fn quantities(&mut self, words: &[String], what: &str, place: &Place) -> Result<Vec<i128>, Error> {
        words.iter().map(|word| self.numbers.quantity(word.as_str(), what, place)).collect()
    }
}

impl Row {
    fn check_length(&self, length: usize, what: &str) -> Result<(), Error> {
        match self.words.len() {
            given if given == length => Ok(()),
            given => {
                Err(self.place.error(format!("the row with {what} has {given} fields, but needs {length}")))
            }
        }
    }
}

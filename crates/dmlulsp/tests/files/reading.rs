//! The reading file's mistakes, and what holds for any sheets.

use dmlulsp::{Instance, Loaded, Rng};

use crate::{BOM, DEMAND, ITEMS, assert_refused, plant, read_sheets};

fn read_with(reading: &str, files: &[(&str, &str)]) -> Result<Loaded, String> {
    let folder = tempfile::tempdir().unwrap();
    let usual = [("items.csv", ITEMS), ("bom.csv", BOM), ("demand.csv", DEMAND), ("reading.toml", reading)];
    for (name, text) in usual.iter().chain(files) {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    dmlulsp::read(folder.path()).map_err(|error| error.to_string())
}

#[test]
fn a_mistake_in_a_reading_is_refused_with_its_line() {
    for (line, cause) in [
        ("items.columns.Setup cost = 'ignore'", "this is not TOML"),
        ("items.columns.item = “item”", "straight quotes"),
        ("item.header = 1", "the key `item` is unknown; did you mean `items`?"),
        ("items.colums.item = 'item'", "did you mean `columns`?"),
        ("items.columns = 'item'", "must have the form items.columns.\"HEADER\""),
        ("items.columns.setup_cots = 'setup_cost'", "has no column `setup_cots`; did you mean `setup_cost`?"),
        ("items.columns.item = 'parent'", "`parent` is unknown"),
        (
            "items.columns = { item = 'item', setup_cost = 'item' }",
            "both `item` and `setup_cost` have the role",
        ),
        ("items.sheet = 'parts.csv'", "there is no sheet or file `parts.csv`"),
        ("items.sheet = '../items.csv'", "there is no sheet or file"),
        ("items.header = 9", "a row that is not empty"),
        ("items.header = [1, 2]", "takes one value, not a list"),
        ("items.scale.item = 2", "so it has no scale"),
        ("items.scale.setup_cost = '1/0'", "a number other than 0"),
        ("items.scale.setup_cost = 'price'", "has no column `price`"),
        ("bom.keep.parent = 'Shelv'", "no row has `Shelv` in the column `parent`; did you mean `Shelf`?"),
        ("bom.repeats = 'sum'", "there are `add`, `first`, `refuse`"),
        ("bom.end_item = 'Shelf'", "unless the levels give the parents"),
        ("demand.skip = 'last'", "must be the number of a row"),
        ("calendar.period = 'fortnight'", "such as \"2 weeks\""),
        ("calendar.last = 'spring'", "the period `spring` is not understood"),
        ("units.box = 12", "a number above 0 and a unit"),
        ("sheets.'bom.csv' = 'bom'", "`bom` is unknown"),
    ] {
        let refused = read_with(&format!("# Ours\n\n{line}\n"), &[]);
        assert_refused(refused.clone(), "reading.toml, line 3: ");
        assert_refused(refused, cause);
    }
}

#[test]
fn a_line_that_is_added_overrules_an_earlier_one_wherever_it_stands() {
    let reading = "\u{feff}items.scale.setup_cost = 7\r\nitems.scale.setup_cost = 2\r\n[calendar]\r\nlast = 4\r\nitems.scale.setup_cost = 1";
    assert_eq!(read_with(reading, &[]).unwrap().instance, plant());
}

#[test]
fn the_first_period_may_be_0_but_no_period_falls_on_another() {
    let files = [("demand.csv", "item,0,2,3\nShelf,20,30,10\n")];
    assert_refused(read_with("", &files), "say `calendar.first = 0`");
    assert_refused(read_with("calendar.first = 1", &files), "period 0 is unknown");
    assert_eq!(
        read_with("calendar.first = 0", &files).unwrap().instance.fingerprint(),
        plant().fingerprint()
    );
    let weeks = read_with("calendar.first = 'W52'", &[("demand.csv", "item,W52,W0,W1\nShelf,20,30,10\n")]);
    assert_eq!(weeks.unwrap().instance.structure().demand(0), [20, 30, 10]);
}

#[test]
fn a_stray_file_is_a_doubt_but_a_plan_is_none() {
    let files = [("demand 2028.csv", DEMAND), ("plan.csv", DEMAND), ("notes.txt", "x")];
    let doubts = read_with("", &files).unwrap().doubts;
    assert_eq!(
        doubts.iter().flat_map(dmlulsp::Doubt::lines).collect::<Vec<_>>(),
        ["sheets.\"demand 2028.csv\" = \"ignore\""]
    );
    assert!(read_with(&doubts[0].lines()[0], &files).unwrap().warnings.is_empty());
}

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.below(choices.len())]
}

/// Sheets of a small plant in one of the usual forms, as rows of cells.
fn random_sheets(rng: &mut Rng) -> [Vec<Vec<String>>; 3] {
    let names = ["Shelf", "'-A1", "' =x", "two\nlines", "a \"b\"", "007", "Café", "#1", "null", "a;b"];
    let first = rng.below(names.len() - 3);
    let [a, b, c, d] = [0, 1, 2, 3].map(|k| names[first + k]);
    let mut number = || pick(rng, &["1", "3", "0.5", "0.142857", "0.583333", "12.3456789012", "2.000000001"]);
    let mut items = vec![vec!["item", "setup_cost", "holding_cost", "agent"]];
    items.extend(
        [a, b, c, d].map(|name| vec![name, "99999.99", number(), if name < b { "Ann" } else { "Bo\nb" }]),
    );
    let [x, y, z, u, v, w] = [(); 6].map(|()| number());
    let bom = match rng.below(3) {
        0 => vec![vec!["parent", "component", "qty"], vec![a, b, x], vec![b, c, y], vec![a, d, z]],
        1 => vec![
            vec!["level", "item", "qty"],
            vec!["0", a, "1"],
            vec!["1", b, x],
            vec!["2", c, y],
            vec!["1", d, z],
        ],
        _ => vec![
            vec!["level", "item", "qty"],
            vec!["1", a, "1"],
            vec!["1.1", b, x],
            vec!["1.1.1", c, y],
            vec!["1.2", d, z],
        ],
    };
    let calendars =
        ["1|2|4", "Week\n1|Week\n2|Week\t4", "2027-01-04|2027-01-11|2027-01-25", "Jan 27|Feb  27|Apr 27"];
    let [p, q, r] = pick(rng, &calendars).split('|').collect::<Vec<_>>()[..] else { unreachable!() };
    let demand = match rng.below(3) {
        0 => vec![vec!["item", "period", "qty"], vec![a, p, u], vec![a, q, v], vec![a, r, w]],
        1 => vec![vec!["item", p, q, r], vec![a, u, v, w], vec![d, "", v, ""]],
        _ => vec![vec!["period", a, d], vec![p, u, ""], vec![q, v, v], vec![r, w, ""]],
    };
    [items, bom, demand]
        .map(|rows| rows.into_iter().map(|row| row.into_iter().map(str::to_owned).collect()).collect())
}

fn read_rows(sheets: &[Vec<Vec<String>>; 3]) -> Result<Loaded, String> {
    read_sheets(sheets.each_ref().map(|rows| cacm_sheets::to_text(rows)))
}

#[test]
fn whatever_is_read_comes_back_from_json_as_it_was() {
    for seed in 0..300 {
        let sheets = random_sheets(&mut Rng::new(seed));
        let instance = read_rows(&sheets).unwrap_or_else(|error| panic!("{error}\n{sheets:?}")).instance;
        let through =
            |json: String| -> Instance { dmlulsp::parse(&json, "a.json".as_ref()).expect(&json).instance };
        assert_eq!(through(instance.to_json()), instance);
        assert_eq!(through(instance.to_json_with_owners()), instance);
    }
}

#[test]
fn an_added_column_or_a_repeated_row_gives_the_same_instance_or_a_doubt_or_a_refusal() {
    let headers = [
        "",
        "x",
        "Name",
        "Notes",
        "Qty",
        "Quantity",
        "Setup cost",
        "Item",
        "Part",
        "Parent",
        "Product",
        "Week",
        "Total",
        "UoM",
        "Base qty",
        "Currency",
    ];
    let mut outcomes = [0; 3];
    for seed in 0..1500 {
        let mut rng = Rng::new(seed);
        let mut sheets = random_sheets(&mut rng);
        let Some(clean) = read_rows(&sheets).ok().filter(|loaded| loaded.doubts.is_empty()) else { continue };
        let rows = &mut sheets[rng.below(3)];
        if rng.chance(0.5) {
            let (column, header) = (rng.below(rows[0].len() + 1), pick(&mut rng, &headers));
            let own = rows[1..].iter().map(|row| row[rng.below(row.len())].clone()).collect::<Vec<_>>();
            let pool = [
                own,
                ["1", "2", "10"].map(String::from).into(),
                ["kg", "g", "", "in use"].map(String::from).into(),
            ];
            let pool = &pool[rng.below(3)];
            rows[0].insert(column, header.to_owned());
            rows[1..].iter_mut().for_each(|row| row.insert(column, pool[rng.below(pool.len())].clone()));
        } else {
            // In a list by levels, the same row in another place is the component of another parent.
            let row = rng.below(rows.len());
            let place = if rows[0][0] == "level" { row + 1 } else { 1 + rng.below(rows.len()) };
            rows.insert(place, rows[row].clone());
        }
        match read_rows(&sheets) {
            Ok(loaded) if loaded.doubts.is_empty() => {
                assert_eq!(loaded.instance.to_json(), clean.instance.to_json(), "{sheets:?}");
                outcomes[0] += 1;
            }
            Ok(_) => outcomes[1] += 1,
            Err(_) => outcomes[2] += 1,
        }
    }
    assert!(outcomes.iter().all(|&count| count > 50), "{outcomes:?}");
}

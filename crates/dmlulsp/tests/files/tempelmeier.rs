//! The three files of an instance of Tempelmeier and Derstroff.

use dmlulsp::{Builder, Loaded};

use crate::assert_refused;

const MAIN: &str = " Problem instance: X1234567
 Periods 2 Products 3 Resources 2
 Setup costs (rows = products, col = resources)
   30.0000     .0000
     .0000     .0000
     .0000   12.5000
 Holding costs (rows = products)
    3.0000
    2.0000
     .5000
 Capacities (rows = resources, col = periods)
   33.3333   40.0000
   90.0000   90.0000
";
const STRUCTURE: &str = "3\n1 5.00 1.00 0 0 1 1 1.00\n2 0.00 1.00 0 0 2 1 2.00 0.00\n3 .50 1.00 1 1 2 1 1.00\n1 3 2.00 0\n2 3 1.00 0\n0\n";
const DEMAND: &str = "10 5\n1 9 4\n2 11 6\n";
const NAMES: [&str; 3] = ["X1234567.TMP", "X1______.DAT", "X_234___.DT7"];

fn read(names: [&str; 3], edit: impl Fn(&str) -> String) -> Result<Loaded, String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in names.iter().zip([MAIN, STRUCTURE, DEMAND]) {
        std::fs::write(folder.path().join(name), edit(text)).unwrap();
    }
    dmlulsp::read(folder.path().join(names[0])).map_err(|error| error.to_string())
}

#[test]
fn three_files_give_the_plant_whatever_their_case_and_line_ends() {
    let mut builder = Builder::new(2);
    let items = [("1", 30.0, 3.0), ("2", 0.0, 2.0), ("3", 12.5, 0.5)];
    let [first, second, part] = items.map(|(name, setup, holding)| builder.item(name, setup, holding));
    let lines = [builder.resource("1", &[33.3333, 40.0], 1e4), builder.resource("2", &[90.0], 1e4)];
    builder
        .demand(first, &[9, 11])
        .demand(second, &[4, 6])
        .component(first, part, 2)
        .component(second, part, 1);
    builder.routing(first, lines[0], 1.0, 5.0).routing(second, lines[1], 2.0, 0.0);
    let plant = builder.routing(part, lines[1], 1.0, 0.5).build().unwrap();

    assert_eq!(read(NAMES, str::to_owned).unwrap().instance, plant);
    let names = ["renamed.tmp", "x1______.Dat", "X_234___.dt7"];
    let loaded = read(names, |text| text.replace('\n', "\r\n\r\n") + "\x1a").unwrap();
    assert_eq!((loaded.name.as_str(), loaded.instance, loaded.warnings), ("renamed", plant, vec![]));
    assert!(loaded.files.iter().map(|file| file.file_name().unwrap()).eq(names));
}

#[test]
fn a_fault_is_named_with_its_file() {
    let cases = [
        ("X1234567", "X123", "TMP", "starts with a line such as"),
        ("X1234567", "X2234567", "TMP", "its bill of materials is in the file X2______.DAT"),
        ("X1234567", "X1234568", "TMP", "its demand is in the file X_234___.DT8"),
        ("Products 3", "Products 2", "TMP", "the heading that starts with `Holding` is expected"),
        ("Products 3", "Products 900000", "TMP", "past the limit"),
        ("   90.0000   90.0000\n", "", "TMP", "ends too soon, before the capacities of resource 2"),
        ("33.3333 ", "", "TMP", "has 1 fields, but needs 2"),
        ("12.5000", "-12.5", "TMP", "setup cost"),
        ("3\n1 5.00", "4\n1 5.00", "DAT", "has 4 items, but the .TMP file has 3"),
        ("0 0 1 1", "0 0 3 1", "DAT", "resource"),
        ("2 3 1.00 0", "2 3 1.00 1", "DAT", "item 3 has the lead times 0 and 1"),
        ("1.00 0\n0\n", "1.00 0\n", "DAT", "ends too soon"),
        ("2 11 6", "3 11 6", "DT7", "demands of period 2 is expected here"),
        ("2 11 6", "2 11 6\n3 1 1", "DT7", "goes on after the last period"),
    ];
    for (old, new, extension, message) in cases {
        let result = read(NAMES, |text| text.replace(old, new));
        assert_refused(result.clone(), &format!(".{extension}"));
        assert_refused(result, message);
    }
}

#[test]
fn another_format_in_a_temporary_file_is_still_read() {
    let (folder, instance) = (tempfile::tempdir().unwrap(), dmlulsp::generate(3, 4, 1).unwrap());
    for text in [instance.to_json(), instance.to_req()] {
        std::fs::write(folder.path().join("a.tmp"), text).unwrap();
        assert_eq!(dmlulsp::read(folder.path().join("a.tmp")).unwrap().instance, instance);
    }
}

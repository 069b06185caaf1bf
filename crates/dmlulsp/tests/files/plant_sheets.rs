//! The sheets of a plant: stock, resources and routing.

use cacm_testing::irregular_plant;
use dmlulsp::{Builder, Loaded};

use self::Outcome::{Doubt, Ignored, Refused, Right};

const ITEMS: (&str, &str) =
    ("items.csv", "item,setup_cost,holding_cost,lead_time\nTable,100,2,0\nLeg,60,0.25,0\n");
const BOM: (&str, &str) = ("bom.csv", "parent,component,quantity\nTable,Leg,4\n");
const DEMAND: (&str, &str) = ("demand.csv", "item,2027-W01,2027-W02,2027-W03\nTable,10,20,30\n");
const STOCK: (&str, &str) = ("stock.csv", "item,quantity,period\nLeg,60,\nLeg,40,2027-W02\n");
const RESOURCES: (&str, &str) =
    ("resources.csv", "resource,capacity,overtime_cost,period\nSaw,48,90,\nSaw,40,,2027-W03\n");
const ROUTING: (&str, &str) = ("routing.csv", "item,resource,unit_time,setup_time\nLeg,Saw,0.25,1.5\n");

/// The fingerprint of those sheets, or of the first three alone.
fn right(is_plant: bool) -> String {
    let mut builder = Builder::new(3);
    let (table, leg) = (builder.item("Table", 100.0, 2.0), builder.item("Leg", 60.0, 0.25));
    builder.demand(table, &[10, 20, 30]).component(table, leg, 4);
    if is_plant {
        let saw = builder.resource("Saw", &[48.0, 48.0, 40.0], 90.0);
        builder.stock(leg, 60).receipts(leg, &[0, 40, 0]).routing(leg, saw, 0.25, 1.5);
    }
    builder.build().unwrap().fingerprint()
}

/// Reads a folder. A later file takes the place of an earlier one, and an empty one removes it.
fn read<'a>(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Result<Loaded, String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::write(&path, text).unwrap();
        if text.is_empty() {
            std::fs::remove_file(path).unwrap();
        }
    }
    dmlulsp::read(folder.path()).map_err(|error| error.to_string())
}

/// What becomes of the sheets without a reading.
enum Outcome {
    Right,
    /// A doubt offers the reading's first line.
    Doubt,
    /// The same, and the instance is that of the first three sheets.
    Ignored,
    /// The message says this, and offers the reading's first line.
    Refused(&'static str),
}

type Case = (&'static [(&'static str, &'static str)], Outcome, &'static str);

#[rustfmt::skip]
const CASES: &[Case] = &[
    (&[], Right, ""),
    (&[("stock.csv", "Open orders\n\nPart;Qty;Due date\nleg;60,0;\nLeg;40;13.01.2027\nLeg;7;01.03.2027\nTotal;107;\n")], Right, ""),
    (&[("resources.csv", "Machine,Overtime cost (EUR/h),2027-W01,2027-W02,2027-W03,2027-W04\nSaw,90,48,48,40,8\n")], Right, ""),
    (&[("resources.csv", "resource,week,Capacity (hours per week),overtime cost\nSaw,2027-W01,48,90\nSaw,2027-W02,48,90\nSaw,2027-W03,40,90\n")], Right, ""),
    (&[("routing.csv", "Material,Work center,Run time (h),Changeover time (h)\nTable,,,\nLeg,saw,0.25,1.5\n")], Right, ""),
    (&[("demand.csv", "item,1,2,3\nTable,10,20,30\n"), ("stock.csv", "item,period,quantity\nLeg,0,60\nLeg,2,40\n"), ("resources.csv", "resource,1,2,3,overtime_cost\nSaw,48,48,40,90\n")], Right, ""),
    (&[("stock.csv", "item,quantity,period,unit\nLeg,60,,pcs\nLeg,10,2027-W02,sets\n")], Doubt, "units.sets = \"1 pcs\"\nunits.sets = '4 pcs'"),
    (&[("stock.csv", "item,quantity,period,bin\nLeg,50,,A1\nLeg,10,,B2\nLeg,40,2027-W02,\n")], Doubt, "stock.repeats = \"add\"\nstock.columns.bin = 'ignore'"),
    (&[("stock.csv", "item,quantity,period\nLeg,60,\nLeg,40,2027-W02\nLeg,5,2026-12-20\n")], Doubt, "stock.read = 4\nstock.skip = 4"),
    (&[("stock.csv", ""), ("Inventory.csv", STOCK.1)], Doubt, "stock.sheet = \"Inventory.csv\""),
    (&[("routing.csv", "item,resource,unit_time,setup_time\nLeg,Saw,0.2,1\nLeg,Saw,0.05,0.5\n")], Doubt, "routing.repeats = \"add\""),
    (&[("routing.csv", "item,resource,unit_time,setup_time\nLeg,Saw,,1.5\n")], Doubt, "routing.fill.unit_time = 1\nrouting.fill.unit_time = 0.25"),
    (&[("demand.csv", "item,2027-01-04,2027-01-11,2027-01-18\nTable,10,20,30\n"), ("stock.csv", "item,quantity,date\nLeg,60,\nLeg,40,2027-01-13\n")], Doubt, "calendar.first = \"2027-01-04\""),
    (&[("stock.csv", "item,quantity,ETA\nLeg,60,\nLeg,40,2027-01-13\n")], Doubt, "stock.columns.ETA = \"period\""),
    (&[("resources.csv", "resource,capacity,overtime_cost,date\nSaw,48,90,\nSaw,40,,2027-01-20\n")], Doubt, "resources.read = 3"),
    (&[("resources.csv", "resource,capacity,Overtime (h),period\nSaw,48,8,\nSaw,40,,2027-W03\n")], Doubt, "resources.columns.\"Overtime (h)\" = \"ignore\"\nresources.overtime_cost = 90"),
    (&[("resources.csv", "resource,Capacity (pcs),overtime_cost,period\nSaw,192,90,\nSaw,160,,2027-W03\n"), ("routing.csv", "item,resource,unit time (h),setup_time\nLeg,Saw,0.25,1.5\n")], Doubt,
        "resources.scale.\"Capacity (pcs)\" = 1\nresources.scale.capacity = 0.25"),
    (&[("routing.csv", "item,resource,Run time (pcs/h),setup_time\nLeg,Saw,4,1.5\n")], Doubt, "routing.scale.\"Run time (pcs/h)\" = [\"1/Run time (pcs/h)\", \"1/Run time (pcs/h)\"]"),
    (&[("routing.csv", "item,resource,unit_time,setup_time,Unit\nLeg,Saw,15,90,MIN\n")], Doubt, "routing.columns.Unit = \"ignore\"\nrouting.scale = { unit_time = '1/60', setup_time = '1/60' }"),
    (&[("routing.csv", "item,resource,unit_time,setup_time\nLeg,Saw,15 min,1:30\n")], Refused("the unit time `15 min` needs a scale"), "routing.scale.unit_time = 1\nrouting.scale.setup_time = 1"),
    // A workbook's cell with a time has this text.
    (&[("routing.csv", "item,resource,unit_time,setup_time\nLeg,Saw,0.25,a time of 0.0625 days\n")], Refused("needs a scale"), "routing.scale.setup_time = 1"),
    (&[("resources.csv", "Capacity in hours\nresource,2027-W01,2027-W02,2027-W03,overtime_cost\nSaw,48,48,40,90\n"), ("routing.csv", "All times in minutes\nitem,resource,unit_time,setup_time\nLeg,Saw,15,90\n")],
        Refused("`unit_time` counts in minutes"), "routing.scale.unit_time = \"1/60\"\nrouting.scale.setup_time = '1/60'"),
    (&[("items.csv", "item,setup cost (EUR),holding_cost\nTable,100,2\nLeg,60,0.25\n"), ("resources.csv", "resource,capacity,overtime cost (JPY),period\nSaw,48,13500,\nSaw,40,,2027-W03\n")],
        Refused("differ in currency"), "resources.scale.\"overtime cost (JPY)\" = 1\nresources.scale.overtime_cost = '1/150'"),
    // What the releases without plants left unread stays so, until a reading asks for it.
    (&[("stock.csv", ""), ("resources.csv", ""), ("routing.csv", ""), ("items.csv", "item,setup_cost,holding_cost,on hand\nTable,100,2,\nLeg,60,0.25,60\n")], Ignored, "items.columns.\"on hand\" = \"stock\""),
    (&[("stock.csv", ""), ("resources.csv", ""), ("routing.csv", ""), ("items.csv", "item,setup_cost,holding_cost,stock\nTable,100,2,\nLeg,60,0.25,60\n")], Ignored, "items.columns.stock = \"stock\""),
    (&[("stock.csv", "item,on hand\nLeg,60\n"), ("resources.csv", ""), ("routing.csv", "")], Ignored, "stock.sheet = \"stock.csv\""),
    (&[("stock.csv", ""), ("resources.csv", "resource,capacity\nSaw,48\n")], Ignored, "resources.sheet = \"resources.csv\"\nresources.overtime_cost = 90"),
    (&[("routing.csv", ""), ("items.csv", "item,setup_cost,holding_cost,machine,run time,setup time\nTable,100,2,,,\nLeg,60,0.25,Saw,0.25,1.5\n")], Doubt,
        "items.columns.machine = \"resource\"\nitems.columns.'run time' = 'unit_time'\nitems.columns.'setup time' = 'setup_time'"),
    (&[("resources.csv", "resource,capacity (h),overtime_cost,period\nSaw,48,90,\nSaw,40,,2027-W03\n"), ("routing.csv", "item,resource,unit time (min),setup time (h)\nLeg,Saw,15,1.5\n")],
        Refused("`unit time (min)` counts in minutes, but `capacity (h)` counts in hours"), "routing.scale.\"unit time (min)\" = \"1/60\""),
    (&[("routing.csv", "item,resource,unit_time,setup_time\nLeg,Saw,0.25,1.5\nLeg,Drill,1,1\n")], Refused("routing.csv, line 3: resource `Drill` is not in the sheet of resources"), "routing.drop.resource = \"Drill\""),
    (&[("resources.csv", "resource,capacity,overtime_cost,period\nSaw,48,90,\nSaw,40,,2027-W03\nDrill,9,9,\n"), ("routing.csv", "item,resource,unit_time,setup_time\nLeg,Saw,0.25,1.5\nLeg,Drill,1,1\n")],
        Refused("item `Leg` is made on `Saw` and on `Drill`, but can use only one"), "routing.repeats = \"first\""),
    (&[("resources.csv", "resource,capacity,overtime_cost,period\nSaw,48,,\nSaw,40,,2027-W03\n")], Refused("resource `Saw` has no overtime cost"), "resources.overtime_cost = 1000\nresources.overtime_cost = 90"),
    (&[("stock.csv", "item,quantity,period\nLeg,60,\nLeg,40,02/01/2027\n")], Refused("can be read in two ways"), "calendar.dates = \"dmy\"\nstock.skip = 3"),
    (&[("stock.csv", "item,quantity,period\nLeg,60,\nLeg,40,2027-W02\nLeg,-5,\n")], Refused("stock.csv, line 4"), "stock.skip = 4"),
    (&[("stock.csv", "item,quantity,period\nLeg,60,\nLeg,40,2027-W02\nLeg,1,soon\n")], Refused("the period `soon` is none of the demand's, `2027-W01` to `2027-W03`"), "stock.skip = 4"),
];

#[test]
fn each_case_is_right_doubted_or_refused_and_a_reading_settles_it() {
    for (changed, outcome, reading) in CASES {
        let files =
            || [ITEMS, BOM, DEMAND, STOCK, RESOURCES, ROUTING].into_iter().chain(changed.iter().copied());
        let (guessed, line) = (read(files()), reading.lines().next().unwrap_or_default());
        let offers =
            |loaded: &Loaded| loaded.doubts.iter().any(|doubt| doubt.lines().iter().any(|own| own == line));
        let holds = match (outcome, &guessed) {
            (Right, Ok(loaded)) => loaded.doubts.is_empty() && loaded.instance.fingerprint() == right(true),
            (Doubt, Ok(loaded)) => offers(loaded),
            (Ignored, Ok(loaded)) => offers(loaded) && loaded.instance.fingerprint() == right(false),
            (Refused(cause), Err(error)) => error.contains(cause) && error.contains(line),
            _ => false,
        };
        assert!(holds, "{changed:?}: {:?}", guessed.map(|loaded| loaded.warnings));
        let settled = read(files().chain([("reading.toml", *reading)]))
            .unwrap_or_else(|error| panic!("{changed:?}: {error}"));
        assert!(
            settled.doubts.is_empty() && settled.instance.structure().is_plant(),
            "{changed:?}: {:?}",
            settled.warnings
        );
        // The other cases lack a part of the plant.
        let is_whole = !matches!(outcome, Ignored) && !line.starts_with("calendar.dates");
        assert_eq!(settled.instance.fingerprint() == right(true), is_whole, "{changed:?}");
    }
}

#[test]
fn a_period_without_a_capacity_is_refused() {
    let resources = ("resources.csv", "resource,capacity,overtime_cost,period\nSaw,48,90,2027-W01\n");
    crate::assert_refused(
        read([ITEMS, BOM, DEMAND, resources, ROUTING]),
        "`Saw` has no capacity in period 2027-W02",
    );
}

#[test]
fn a_need_before_the_first_period_points_to_the_stock_that_was_not_read() {
    let items = (
        "items.csv",
        "item,setup_cost,holding_cost,lead_time,price,on hand\nTable,100,2,0,80,\nLeg,60,0.25,1,3,60\n",
    );
    let line = "items.columns.\"on hand\" = \"stock\"";
    crate::assert_refused(read([items, BOM, DEMAND]), line);
    assert_eq!(read([items, BOM, DEMAND, ("reading.toml", line)]).unwrap().instance.structure().stock(1), 60);
}

#[test]
fn any_plant_comes_back_from_its_csv_files() {
    let labelled = read([ITEMS, BOM, DEMAND, STOCK, RESOURCES, ROUTING]).unwrap().instance;
    for plant in
        (0..40).map(|seed| irregular_plant(1 + seed % 9, 1 + seed % 7, seed as u64)).chain([labelled])
    {
        let further = plant.plant_csv_files().into_iter().filter_map(|(name, text)| Some((name, text?)));
        let files: Vec<_> = plant.to_csv_files().into_iter().chain(further).collect();
        let loaded = read(files.iter().map(|(name, text)| (*name, text.as_str()))).unwrap();
        assert_eq!((loaded.instance.to_json(), loaded.doubts.len()), (plant.to_json(), 0));
    }
}

#[test]
fn the_example_workbook_is_read_without_a_doubt() {
    let loaded = dmlulsp::read(concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/plant.xlsx")).unwrap();
    assert_eq!(loaded.warnings, Vec::<String>::new());
    assert_eq!(loaded.instance.lost_in_csv(), ["stock", "receipts", "resources"]);
}

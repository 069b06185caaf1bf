//! Instances and plans in files, as people and programs write them.

mod cases;
mod formats;
mod periods;
mod plans;
mod plant_plans;
mod plant_sheets;
mod reading;
mod sheets;
mod tempelmeier;
mod workbooks;

use dmlulsp::{Encoding, Instance, Loaded, evaluate};

/// A small plant whose optimum is 360: one lot of each item.
const ITEMS: &str = "item,setup_cost,holding_cost\nShelf,100,2\nBoard,60,0.5\nScrew,20,0.01\n";
const BOM: &str = "parent,component,quantity\nShelf,Board,3\nShelf,Screw,8\n";
const DEMAND: &str = "item,period,quantity\nShelf,1,20\nShelf,3,30\nShelf,4,10\n";

fn read_sheets(files: [impl AsRef<[u8]>; 3]) -> Result<Loaded, String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in ["Items.CSV", "bom.csv", "demand.csv"].iter().zip(files) {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    dmlulsp::read(folder.path()).map_err(|error| error.to_string())
}

fn plant() -> Instance {
    read_sheets([ITEMS, BOM, DEMAND]).unwrap().instance
}

/// The cost of making each item once.
fn cost_of_single_lots(instance: &Instance) -> f64 {
    instance.amount(evaluate(instance, &Encoding::zeros(instance.structure())).into_iter().sum())
}

fn labels(instance: &Instance) -> String {
    let labels = (0..instance.structure().periods()).map(|period| instance.period_label(period));
    labels.collect::<Vec<_>>().join("|")
}

/// Holds that JSON and CSV give an instance back whole, with its labels and units.
#[track_caller]
fn assert_round_trips(instance: &Instance) {
    assert_eq!(&dmlulsp::parse(&instance.to_json(), "a.json".as_ref()).unwrap().instance, instance);
    assert_eq!(&read_sheets(instance.to_csv_files().map(|(_, text)| text)).unwrap().instance, instance);
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, String>, message: &str) {
    let error = result.expect_err(message);
    assert!(error.contains(message), "{error}\ndoes not say\n{message}");
}

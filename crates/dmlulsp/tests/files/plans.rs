//! Plans as solvers print them.

use cacm_testing::irregular;
use dmlulsp::{Encoding, Instance, LoadedPlan, Plan, Rng, check, decode};

use crate::{BOM, ITEMS, assert_refused, plant, read_sheets};

/// A plan of the plant that costs 366.40, and a dearer one.
const PLAN: &str = "item,period,quantity\nShelf,1,20\nShelf,3,40\nBoard,1,60\nBoard,3,120\nScrew,1,480\n";
const DEARER: &str = "item,period,quantity\nShelf,1,20\nShelf,3,40\nBoard,1,180\nScrew,1,480\n";

fn read(instance: &Instance, output: impl AsRef<[u8]>) -> Result<LoadedPlan, String> {
    dmlulsp::read_solver_output(output.as_ref(), "out".as_ref(), instance).map_err(|error| error.to_string())
}

/// The cost of a feasible plan, or else its first violation.
fn price(instance: &Instance, output: impl AsRef<[u8]>) -> Result<f64, String> {
    let verdict = read(instance, output)?.verdict;
    verdict
        .violations
        .first()
        .map_or(Ok(instance.amount(verdict.total())), |first| Err(first.message.clone()))
}

#[test]
fn a_plan_is_found_amid_any_log() {
    let log = "node 12: fixing item 3 in period 4, gap 1.5%\n  0  0  366.4  \"inf\n1,2,3,4,5\n".repeat(2000);
    let outputs = [
        format!("{log}{PLAN}{log}"),
        format!("{PLAN}Optimal, cost 366.4, 12 nodes\nobjective,366.4\nShelf done\n"),
        format!("10%\r20%\r\x1b[32mSolving...\x1b[0m{PLAN}\0"),
        format!("{}\n{PLAN}", "x".repeat(2 << 20)),
        format!("{DEARER}improved\n{PLAN}"),
        format!("{PLAN}{}", &DEARER[..DEARER.len() - 2]),
        format!("{PLAN}item,period,quantity\n"),
        PLAN.replace("Board,1,60\n", "Board,1,60\nwarning: slow\n"),
        format!("{PLAN}nodes,1,17\n0.5,3,366.4\n"),
        PLAN.lines()
            .zip(["", "0", "1", "2", "3", "4"])
            .map(|(line, row)| format!("{row},{line}\n").replace(',', "  "))
            .collect(),
        PLAN.replace(',', "  ") + "Shelf is done in 3 s\n",
        PLAN.replace(',', "\t").replace("quantity", "Qty"),
        PLAN.replace(',', ";").replace("480", "480,00") + "Total;;720\n",
        PLAN.lines().map(|line| format!("| {} |\n", line.replace(',', " | "))).collect(),
        PLAN.lines().map(|line| format!("\"{}\"\r\n", line.replace(',', "\",\""))).collect(),
    ];
    let plant = plant();
    for output in outputs {
        assert_eq!(price(&plant, &output), Ok(366.4), "{}", &output[..output.len().min(300)]);
    }
    let utf16: Vec<u8> = format!("\u{feff}log\n{PLAN}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(price(&plant, utf16), Ok(366.4));
}

#[test]
fn the_demand_that_a_solver_shows_is_not_its_plan() {
    // As lots, these demands would be feasible too, and cost 522.20.
    let table = "Shelf,1,20,60\nShelf,3,30,0\nShelf,4,10,0\nBoard,1,180,180\nScrew,1,480,480\n";
    for lots in ["production", "lot", "Lot size", "qty"] {
        assert_eq!(price(&plant(), format!("item,period,demand,{lots}\n{table}")), Ok(360.0), "{lots}");
    }
    let setups = table.replace(",60\n", ",1\n").replace("0,180", "0,1").replace("0,480", "0,1");
    assert_eq!(price(&plant(), format!("item,period,demand,setup\n{setups}")), Ok(360.0));
    assert_refused(read(&plant(), format!("item,period,demand,x\n{table}")), "lacks the column `quantity`");

    let both = read(&plant(), format!("{PLAN}{}", DEARER.replace("quantity", "requirement"))).unwrap();
    assert_eq!((both.plan.to_csv(&plant()).as_str(), both.notes.len()), (PLAN, 0));
}

#[test]
fn bytes_in_the_log_do_not_spoil_a_name() {
    let instance = read_sheets([ITEMS, BOM, crate::DEMAND].map(|text| text.replace("Shelf", "Étagère")))
        .unwrap()
        .instance;
    assert_eq!(
        price(&instance, [b"\xff\x80 licence\n", PLAN.replace("Shelf", "Étagère").as_bytes()].concat()),
        Ok(366.4)
    );
}

#[test]
fn a_name_that_starts_with_an_apostrophe_is_taken_as_typed() {
    let mut builder = dmlulsp::Builder::new(2);
    let item = builder.item("'-A1", 10.0, 1.0);
    let instance = builder.demand(item, &[5, 5]).build().unwrap();
    for name in ["'-A1", "''-A1"] {
        assert_eq!(price(&instance, format!("item,period,quantity\n{name},1,10\n")), Ok(15.0));
    }
}

#[test]
fn a_plans_file_may_be_as_large_as_its_instance_needs() {
    let mut builder = dmlulsp::Builder::new(10_000);
    builder.item(&"x".repeat(10_000), 1.0, 1.0);
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(1 << 40).unwrap();
    let limit = |instance: &Instance| dmlulsp::read_plan(file.path(), instance).unwrap_err().to_string();
    assert!(limit(&plant()).ends_with("limit of 64 MiB"));
    assert!(limit(&builder.build().unwrap()).ends_with("limit of 191 MiB"));
}

#[test]
fn a_row_in_the_log_after_a_whole_plan_is_left_out_with_a_note() {
    let loaded = read(&plant(), format!("{PLAN}statistics\nScrew,2,17\n")).unwrap();
    assert_eq!(loaded.plan.lots(2), [480, 0, 0, 0]);
    assert!(loaded.notes[0].contains("ends before line 7"));
}

#[test]
fn a_mistake_in_a_plan_is_not_taken_for_log() {
    let cases = [
        (format!("{PLAN}Scerw,2,5\n"), "line 7: item `Scerw` is unknown; did you mean `Screw`?"),
        (PLAN.replace("Screw", "Nail"), "line 6: item `Nail` is unknown"),
        (format!("{PLAN}Screw,5,5\n"), "line 7: period `5` is unknown: they run from 1 to 4"),
        (PLAN.replace("Shelf,1,", "Shelf,,"), "line 2: the period is missing"),
        (format!("{PLAN}Screw,0,5\n"), "period `0` is unknown"),
        (format!("{PLAN}Screw,2,-5\n"), "line 7: the quantity `-5` is negative"),
        (format!("{PLAN}Screw,2,nan\n"), "`nan` is not a number"),
        (format!("{PLAN}Screw,2,1e30\n"), "too large"),
        (format!("{PLAN}Screw,2,5,5\n"), "more cells than the header"),
        (format!("{PLAN}Screw,1,5\n"), "second lot in period 1"),
        (PLAN.replace("Board,3", "log\nBaord,3"), "line 6: item `Baord` is unknown"),
        (PLAN.replace("quantity", "x"), "lacks the column `quantity`"),
        (PLAN.replace("period", "when"), "lacks the column `period`"),
        (PLAN.replace(',', ";").replace("480", "4.800"), "thousands mark"),
        ("no licence\n".to_owned(), "no header was found"),
    ];
    for (output, message) in cases {
        assert_refused(read(&plant(), output), message);
    }
}

#[test]
fn nearly_whole_lots_are_rounded_and_keep_their_surplus() {
    let noisy = PLAN
        .replace(",20\n", ",19.9999999999\nShelf,2,1e-10\nShelf,4,-2e-13\n")
        .replace(",60\n", ",60.000\nBoard,2,-0.0\n");
    assert_eq!(price(&plant(), &noisy), Ok(366.4));
    assert_eq!(price(&plant(), noisy.replace("480", "4.8100000001e+02")), Ok(366.44));
}

#[test]
fn fractional_lots_that_balance_give_their_setups() {
    // Rounded, 23.84 shelves would need 72 boards where only 71.52 are made.
    let output = "item,period,quantity\nShelf,1,23.84\nShelf,3,36.16\nBoard,1,71.52\nBoard,3,108.48\nScrew,1,480\nScrew,2,0.0004\n";
    let (plant, loaded) = (plant(), read(&plant(), output).unwrap());
    assert_eq!((loaded.plan.to_csv(&plant), plant.amount(loaded.verdict.total())), (PLAN.to_owned(), 366.4));
    assert!(loaded.notes[0].contains("fractional lots") && loaded.notes[0].contains("derived"));

    assert_refused(
        price(&plant, output.replace("71.52", "71.5")),
        "item Board, period 1: 0.02 units are short",
    );
    assert_refused(
        price(&plant, PLAN.replace(",20\n", ",19.6\n")),
        "item Shelf, period 1: 0.4 units are short",
    );
    assert_refused(price(&plant, PLAN.replace("480", "479")), "item Screw, period 3: 1 units are short");

    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), PLAN.replace(",20\n", ",19.6\n")).unwrap();
    assert_refused(
        Plan::read_csv(file.path(), &plant).map_err(|error| error.to_string()),
        "0.4 units are short",
    );
}

#[test]
fn setups_alone_get_their_lots_and_no_setup_is_added() {
    let setups = "item,period\nShelf,1\nShelf,3\nBoard,1\nBoard,3\nScrew,1\n";
    let binaries = "item,period,setup\nShelf,1,1\nShelf,2,-0.0\nShelf,3,0.9999999\nBoard,1,True\nBoard,3,1\nBoard,4,1\nScrew,1,1\nScrew,3,1e-9\n";
    for output in [setups, binaries, &setups.replace('\n', ",\n").replacen(",\n", ",quantity\n", 1)] {
        let loaded = read(&plant(), output).unwrap();
        assert_eq!(loaded.plan.to_csv(&plant()), PLAN);
        assert!(loaded.notes[0].contains("setups alone"));
    }
    assert_refused(
        price(&plant(), setups.replace("Board,1\n", "")),
        "item Board, period 1: 60 units are short",
    );
    assert_refused(price(&plant(), binaries.replace("True", "0.4")), "neither 0 nor 1");
}

#[test]
fn a_blend_of_two_plans_gives_a_feasible_plan_within_their_setups() {
    for seed in 0..200 {
        let (instance, mut rng) =
            (irregular(1 + seed as usize % 9, 2 + seed as usize % 11, seed), Rng::new(seed));
        let structure = instance.structure();
        let plans =
            [(); 2].map(|()| decode(structure, &Encoding::from_fn(structure, |_, _| rng.chance(0.4))));
        let share = 0.1 + 0.8 * rng.unit();
        let cells = || {
            (0..structure.items()).flat_map(|item| (0..structure.periods()).map(move |period| (item, period)))
        };
        let (mut blend, mut setups) = ("item,period,quantity\n".to_owned(), "item,period\n".to_owned());
        for (item, period) in cells() {
            let [one, other] = plans.each_ref().map(|plan| plan.lots(item)[period] as f64);
            let (name, lot) = (instance.item_name(item), share * one + (1.0 - share) * other);
            blend += &format!("{name},{},{:e}\n", period + 1, lot + 2e-7 * (rng.unit() - 0.5));
            if one > 0.0 {
                setups += &format!("{name},{}\n", period + 1);
            }
        }
        let loaded = read(&instance, &blend).unwrap();
        assert!(
            loaded.verdict.is_feasible() && loaded.verdict == check(&instance, &loaded.plan),
            "seed {seed}"
        );
        let has_lot = |plan: &Plan, (item, period): (usize, usize)| plan.lots(item)[period] > 0;
        assert!(
            cells().all(|cell| !has_lot(&loaded.plan, cell) || plans.iter().any(|plan| has_lot(plan, cell)))
        );
        assert_eq!(read(&instance, &setups).unwrap().plan, plans[0], "seed {seed}");
    }
}

#[test]
fn periods_are_labels_or_numbers_and_may_be_spelled_anew() {
    let with = |periods: &str| {
        read_sheets([ITEMS, BOM, &format!("item,{periods}\nShelf,20,0,30,10\n")]).unwrap().instance
    };
    let plan = |first: &str, third: &str| {
        PLAN.replace(",1,", ",@,").replace(",3,", &format!(",{third},")).replace('@', first)
    };
    let (dates, months) =
        (with("2027-01-04,2027-01-11,2027-01-18,2027-01-25"), with("2027-01,2027-02,2027-03,2027-04"));
    assert_eq!(price(&dates, PLAN), Ok(366.4));
    assert_eq!(price(&dates, plan("1/4/2027", "1/18/2027")), Ok(366.4));
    assert_eq!(price(&months, plan("Jan-27", "Mar-27")), Ok(366.4));
    assert_eq!(price(&months, plan("01.01.2027", "01.03.2027")), Ok(366.4));
    assert_refused(price(&dates, PLAN.replace("480", "479")), "period 2027-01-18: 1 units");

    // Here `1` is the label of the second period, and the number of the first.
    let weeks = with("52,1,2,3");
    assert_eq!(price(&weeks, plan("52", "2")), Ok(366.4));
    assert_eq!(price(&weeks, PLAN), Ok(366.4));
    assert!(read(&weeks, PLAN).unwrap().notes[0].contains("read as numbers from 1"));
}

#[test]
fn mangled_output_gives_a_plan_or_an_error_but_no_panic() {
    let words =
        ["", "\n", ",", "\"", "-", "e400", "9223372036854775807", ".5", "é", "item,period\n", "\x1b[", " "];
    let (plant, mut rng, mut feasible) = (plant(), Rng::new(1), 0);
    for _ in 0..5000 {
        let mut bytes = PLAN.as_bytes().to_vec();
        for _ in 0..=rng.below(3) {
            let start = rng.below(bytes.len());
            bytes.splice(
                start..(start + rng.below(3)).min(bytes.len()),
                words[rng.below(words.len())].bytes(),
            );
        }
        if let Some(loaded) = read(&plant, bytes).ok().filter(|loaded| loaded.verdict.is_feasible()) {
            assert_eq!(loaded.verdict, check(&plant, &loaded.plan));
            feasible += 1;
        }
    }
    assert!((50..4000).contains(&feasible), "{feasible}");
}

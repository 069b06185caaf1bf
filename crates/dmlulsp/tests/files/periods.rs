//! Dates, weeks and months as periods.

use dmlulsp::{Encoding, Loaded, Rng, decode};

use crate::{BOM, ITEMS, assert_refused, assert_round_trips, labels, plant, read_sheets};

/// The plant with one row for each of these periods, under this header.
fn in_rows(header: &str, periods: &[&str]) -> Result<Loaded, String> {
    let rows = periods
        .iter()
        .zip([20, 30, 10].iter().cycle())
        .map(|(period, demand)| format!("Shelf;{period};{demand}\n"));
    read_sheets([ITEMS, BOM, &format!("item;{header};quantity\n{}", rows.collect::<String>())])
}

fn in_columns(periods: &[&str]) -> Result<Loaded, String> {
    let demand = if periods.len() == 4 { ";20;0;30;10" } else { ";20;30;10" };
    read_sheets([ITEMS, BOM, &format!("item;{}\nShelf{demand}\n", periods.join(";"))])
}

#[test]
fn a_period_without_a_row_gets_its_place_and_a_label_in_the_same_style() {
    for calendar in [
        "2027-01-04|2027-01-11|2027-01-18|2027-01-25",
        "2027-02-27|2027-02-28|2027-03-01|2027-03-02",
        "2027-11-01|2027-12-01|2028-01-01|2028-02-01",
        "2028-01-31|2028-02-29|2028-03-31|2028-04-30",
        "2027-01-04 00:00:00|2027-01-11 00:00:00|2027-01-18 00:00:00|2027-01-25 00:00:00",
        "04.01.2027|11.01.2027|18.01.2027|25.01.2027",
        "1/4/2027|1/11/2027|1/18/2027|1/25/2027",
        "04/01/27|11/01/27|18/01/27|25/01/27",
        "4-Jan-27|11-Jan-27|18-Jan-27|25-Jan-27",
        "Jan 4, 2027|Jan 11, 2027|Jan 18, 2027|Jan 25, 2027",
        "20270104|20270111|20270118|20270125",
        "Week of 2027-01-04|Week of 2027-01-11|Week of 2027-01-18|Week of 2027-01-25",
        "w/c 4 Jan 2027|w/c 11 Jan 2027|w/c 18 Jan 2027|w/c 25 Jan 2027",
        "2026-W52-1|2026-W53-1|2027-W01-1|2027-W02-1",
        "2027-W01-6|2027-W01-7|2027-W02-1|2027-W02-2",
        "2027-W51|2027-W52|2028-W01|2028-W02",
        "2026-W52|2026-W53|2027-W01|2027-W02",
        "KW 51/2027|KW 52/2027|KW 01/2028|KW 02/2028",
        "202751|202752|202801|202802",
        "2751|2752|2801|2802",
        "2701|2702|2703|2704",
        "51.2027|52.2027|01.2028|02.2028",
        "2027-11|2027-12|2028-01|2028-02",
        "202711|202712|202801|202802",
        "Nov-27|Dec-27|Jan-28|Feb-28",
        "November 2027|December 2027|January 2028|February 2028",
        "2027-Q3|2027-Q4|2028-Q1|2028-Q2",
        "2027|2028|2029|2030",
        "W01|W02|W03|W04",
        "Week 51|Week 52|Week 1|Week 2",
        "51|52|1|2",
        "Nov|Dec|Jan|Feb",
        "P5|P6|P7|P8",
    ] {
        let all: Vec<&str> = calendar.split('|').collect();
        let some = [all[0], all[2], all[3]];
        for loaded in [in_columns(&all), in_columns(&some), in_rows("period", &some)] {
            let instance = loaded.unwrap_or_else(|error| panic!("{calendar}: {error}")).instance;
            assert_eq!(
                (labels(&instance).as_str(), instance.fingerprint()),
                (calendar, plant().fingerprint())
            );
            assert_round_trips(&instance);
            let plan = decode(instance.structure(), &Encoding::ones(instance.structure()));
            let text = plan.to_csv(&instance);
            assert!(text.lines().nth(2).unwrap().contains(all[2]), "{text}");
            assert_eq!(
                dmlulsp::read_solver_output(text.as_bytes(), "plan".as_ref(), &instance).unwrap().plan,
                plan
            );
        }
    }
}

#[test]
fn no_column_is_lost_to_another_language_or_to_r() {
    for calendar in [
        "ene-27|feb-27|mar-27|abr-27",
        "janv.-27|févr.-27|mars-27|avr.-27",
        "set|ott|nov|dic",
        "Feb|Mrt|Apr|Mei",
        "Semana 1|Semana 2|Semana 3|Semana 4",
        "X1|X2|X3|X4",
        "X51|X52|X1|X2",
        "X2027.01.04|X2027.01.11|X2027.01.18|X2027.01.25",
    ] {
        let instance = in_columns(&calendar.split('|').collect::<Vec<_>>()).unwrap().instance;
        assert_eq!(instance.fingerprint(), plant().fingerprint(), "{calendar}");
    }
}

#[test]
fn the_header_tells_a_dates_month_from_its_day() {
    let months = in_rows("month", &["01/11/2027", "01/01/2028", "01/02/2028"]).unwrap();
    assert_eq!(labels(&months.instance), "01/11/2027|01/12/2027|01/01/2028|01/02/2028");
    let weeks = in_rows("week", &["1/4/2027", "1/11/2027", "2/1/2027"]).unwrap();
    assert_eq!(weeks.instance.structure().demand(0), [20, 30, 0, 0, 10]);
}

#[test]
fn rows_with_a_year_may_come_in_any_order() {
    let weeks: Vec<String> = (0..70).map(|k| format!("{}-W{:02}", 2027 + k / 52, 1 + k % 52)).collect();
    for seed in 0..20 {
        let mut rng = Rng::new(seed);
        let demand: Vec<i64> = (0..70).map(|k| i64::from(k % 69 == 0 || rng.chance(0.4)) * (k + 1)).collect();
        let rows = weeks.iter().zip(&demand).filter(|(_, demand)| **demand > 0);
        let mut rows: Vec<_> =
            rows.map(|(week, demand)| (rng.bits(), format!("Shelf,{week},{demand}\n"))).collect();
        rows.sort();
        let rows: String = rows.into_iter().map(|(_, row)| row).collect();
        let instance = read_sheets([ITEMS, BOM, &format!("item,week,qty\n{rows}")]).unwrap().instance;
        assert_eq!((instance.structure().demand(0), labels(&instance)), (&demand[..], weeks.join("|")));
    }
}

#[test]
fn a_column_of_years_joins_the_weeks() {
    let loaded = in_rows("year;week", &["2027;51", "2028;1", "2028;2"]).unwrap();
    assert_eq!(labels(&loaded.instance), "2027-W51|2027-W52|2028-W01|2028-W02");
    let loaded = in_rows("year;period", &["2027;12", "2028;1", "2028;12"]).unwrap();
    assert_eq!(loaded.instance.structure().periods(), 13);
}

#[test]
fn plain_numbers_keep_their_meaning() {
    for (periods, horizon) in [(&["4", "1", "3"][..], 4), (&["12", "1", "3"], 12), (&["40", "41", "43"], 43)]
    {
        let loaded = in_rows("period", periods).unwrap();
        assert_eq!((loaded.instance.structure().periods(), loaded.warnings), (horizon, Vec::new()));
    }
    let horizon_first = "item,period,quantity\nShelf,52,0\nShelf,1,20\nShelf,3,30\n";
    let loaded = read_sheets([ITEMS, BOM, horizon_first]).unwrap();
    assert_eq!((loaded.instance.structure().periods(), loaded.warnings), (52, Vec::new()));
}

#[test]
fn a_fiscal_year_stays_in_the_order_of_its_columns() {
    let demand = "item,7,8,9,10,11,12,1,2,3,4,5,6\nShelf,9\n";
    let instance = read_sheets([ITEMS, BOM, demand]).unwrap().instance;
    assert_eq!((instance.structure().demand(0)[0], instance.period_label(11)), (9, "6".to_owned()));
}

#[test]
fn a_guess_about_the_periods_is_a_doubt() {
    let cases = [
        (in_columns(&["51", "52", "1", "2"]), "read as 4 weeks over the turn of a year"),
        (in_rows("period", &["1", "2", "51", "52"]), "may be calendar weeks"),
        (in_rows("period", &["1", "2", "2027"]), "the periods 1 to 2027"),
        (in_rows("period", &["2027-01-04 06:00", "2027-01-04 14:00"]), "the times of one day add up"),
        (in_columns(&["3", "4", "1", "2"]), "do not ascend"),
        (in_rows("period", &["652", "701"]), "may be calendar weeks"),
        (in_rows("date", &["2027-01-04", "2027-01-13", "2027-01-21"]), "18 periods of a day"),
        (in_rows("date", &["2027-01-04", "2027-01-18", "2027-02-01"]), "5 periods of a week"),
        (in_rows("date", &["2027-01-01", "2027-04-01", "2027-07-01", "2027-10-01"]), "4 periods of 3 months"),
        (in_rows("period", &["2026-W52", "2027-W01"]), "week 53"),
        (in_rows("period", &["2027-01", "2027-02", "2072-03"]), "so a year may be mistyped"),
    ];
    for (loaded, message) in cases {
        let Loaded { doubts, caveats, .. } = loaded.unwrap();
        assert!(doubts.len() == 1 && doubts[0].text().contains(message), "{caveats:?} for {message}");
    }
}

#[test]
fn periods_that_cannot_be_placed_are_refused() {
    let cases = [
        (in_rows("date", &["1/4/2027", "1/11/2027", "2/1/2027"]), "can be read in two ways"),
        (
            in_rows("date", &["2027-02-23", "2027-02-30"]),
            "line 3: the period `2027-02-30` is not in the calendar",
        ),
        (in_rows("week", &["2027-W52", "2027-W53"]), "`2027-W53` is not in the calendar"),
        (in_rows("period", &["2027-W01", "2027-02"]), "is not written like the first one"),
        (in_rows("period", &["1", "spring"]), "line 3: the period `spring` is not understood"),
        (in_rows("period", &["2027.09", "2027.1"]), "`2027.1` is not understood"),
        (in_rows("period", &["Jan 11", "Jan 18", "Jan 25"]), "fit no calendar"),
        (in_rows("period", &["46391", "46398"]), "this may be a date"),
        (in_rows("week", &["1", "2", "51", "52"]), "may or may not run over the turn of a year"),
        (in_rows("date", &["1927-01-01", "1927-01-02", "2027-01-01"]), "past the limit of 10000"),
        (in_columns(&["2651", "2652", "2701", "2702"]), "has a week 53 where the sheet has none"),
        (in_columns(&["12", "13", "1", "2"]), "do not ascend"),
        (in_columns(&["P11", "P12", "P1", "P2"]), "do not ascend"),
        (in_rows("period", &["P12", "P13", "P1"]), "do not ascend"),
        (in_columns(&["1", "2", "3", "2027"]), "`2027` lies far from the other periods"),
        (in_rows("period", &["2027-01 W1", "2027-01 W2"]), "is not understood"),
        (in_columns(&["W01", "W02", "W2"]), "is there twice"),
    ];
    for (loaded, message) in cases {
        assert_refused(loaded, message);
    }
}

#[test]
fn a_unit_of_time_in_a_header_must_be_the_periods() {
    let items = ITEMS.replace("holding_cost", "Holding cost / week");
    let read = |periods: &str| read_sheets([&items, BOM, &format!("item,{periods}\nShelf,20,30\n")]);
    assert_eq!(read("2027-01-04,2027-01-11").unwrap().warnings, [""; 0]);
    assert_refused(read("2027-01,2027-02"), "counts in weeks, but a period is a month");
    assert!(read("1,2").unwrap().caveats[0].contains("a period is taken to be a week"));
}

#[test]
fn json_takes_any_labels_and_csv_says_that_it_cannot() {
    let read = |labels: &str| {
        let json = plant().to_json().replace("\"items\"", &format!("\"period_labels\": {labels}, \"items\""));
        dmlulsp::parse(&json, "a.json".as_ref())
            .map(|loaded| loaded.instance)
            .map_err(|error| error.to_string())
    };
    let seasons = read(r#"["spring", "summer", "=autumn", "winter, early"]"#).unwrap();
    assert_eq!(
        (seasons.lost_in_csv(), seasons.fingerprint()),
        (vec!["period labels"], plant().fingerprint())
    );
    let plan = decode(seasons.structure(), &Encoding::ones(seasons.structure()));
    let text = plan.to_csv(&seasons);
    assert!(text.contains("Shelf,'=autumn,30\n"));
    assert_eq!(dmlulsp::read_solver_output(text.as_bytes(), "plan".as_ref(), &seasons).unwrap().plan, plan);
    assert_refused(read(r#"["a", "b", "c", "A"]"#), "needs 4 different labels");
}

#[test]
fn mangled_labels_give_an_instance_or_an_error_but_no_panic() {
    let pieces = [
        "2027",
        "0",
        "01",
        "12",
        "53",
        "99999999",
        "4294967295",
        "-",
        "/",
        ".",
        " ",
        ":",
        "W",
        "Q",
        "Mär",
        "jan",
        "é",
        "P",
        "T",
    ];
    let (mut rng, mut accepted) = (Rng::new(1), 0);
    for round in 0..1500 {
        let sample: Vec<&str> = (0..=rng.below(5)).map(|_| pieces[rng.below(pieces.len())]).collect();
        let vary = |_| {
            let (mut label, place) = (sample.clone(), rng.below(sample.len()));
            label[place] = pieces[rng.below(7)];
            label.concat()
        };
        let periods: Vec<String> = (0..3).map(vary).collect();
        let periods: Vec<&str> = periods.iter().map(String::as_str).collect();
        if let Ok(loaded) = if round % 2 == 0 { in_rows("period", &periods) } else { in_columns(&periods) } {
            let json = loaded.instance.to_json();
            assert_eq!(dmlulsp::parse(&json, "a.json".as_ref()).expect(&json).instance, loaded.instance);
            accepted += 1;
        }
    }
    assert!(accepted > 50, "{accepted}");
}

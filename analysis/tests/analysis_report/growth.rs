//! Studies with many methods, settings, groups or subsets.

use cacm_results::Row;
use dmlulsp::Class;

use crate::fixture::{CACM, Study, changed, class, own, solver};

fn with_agents(agents: u32, row: &Row) -> Row {
    Row { agents, agent_costs: vec![], ..row.clone() }
}

#[test]
fn a_report_grows_in_proportion_to_its_study() {
    type Shape = fn(u32, &Row) -> Vec<Row>;
    fn on(instance: u32, row: Row) -> Row {
        Row { instance: format!("p{instance}"), fingerprint: instance.to_string(), ..row }
    }
    let shapes: [(&str, u32, Shape); 3] = [
        ("subsets", 20, |n, row| vec![on(n, Row { budget: (100 + n).into(), ..row.clone() })]),
        ("subsets beside a baseline", 20, |n, row| {
            vec![on(n, row.clone()), on(n, solver(&format!("s{n}"), row.clone()))]
        }),
        ("a method for each group", 101, |n, row| vec![solver(&format!("s{n}"), with_agents(n, row))]),
    ];
    let row = own("plant", CACM, 100.0);
    for (name, size, shape) in shapes {
        let bytes = |size: u32| {
            let study = Study::of((1..=size).flat_map(|n| shape(n, &row)).collect()).reported();
            [".csv", ".html"]
                .map(|kind| study.files(kind).iter().map(|file| study.text(file).len()).sum::<usize>())
        };
        let (small, large) = (bytes(size), bytes(3 * size));
        assert!((0..2).all(|kind| 10 * large[kind] < 33 * small[kind]), "{name}: {small:?} and {large:?}");
    }
}

#[test]
fn a_table_with_hundreds_of_groups_compiles_in_parts() {
    let row = own("plant", CACM, 100.0);
    let study = Study::of((1..=260).map(|agents| with_agents(agents, &row)).collect()).reported();
    let log = study.compile("overview.tex");
    assert!(!log.contains("Overfull") && !log.contains("too large"), "{log}");
    assert_eq!(study.text("overview.tex").matches("own instances, ").count(), 260);
    study.assert_says("index.html", "href=\"figures/gaps-own-instances-260-agents.svg\"");
}

#[test]
fn every_setting_gets_its_line_and_what_has_none_takes_no_room() {
    let template = class(Class::Medium, 2, CACM, |_| 1.0);
    for (settings, expected) in [(11, &[11][..]), (18, &[6, 6, 6]), (50, &[6, 11, 11, 11])] {
        let setting = |n: u64| changed(template.clone(), |row| Row { budget: 1000 + n, ..row });
        let rows = (0..settings).flat_map(setting).chain(changed(template.clone(), |row| solver("mip", row)));
        let study = Study::of(rows.collect()).reported();
        let figures = study.files(".svg").into_iter().filter(|file| file.contains("convergence"));
        let mut lines: Vec<usize> =
            figures.map(|file| study.text(&file).matches("CACM (budget").count()).collect();
        lines.sort();
        assert_eq!(lines, expected);
        assert_eq!(study.text("figures/profile-m2.svg").matches("CACM (budget").count(), 5);
    }
}

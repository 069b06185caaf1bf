//! The default build on an emulated Core 2, which traps POPCNT, SSE4 and AVX.

use std::path::Path;

use crate::support::*;

#[test]
#[cfg(target_arch = "x86_64")]
fn a_core_2_gives_the_same_rows_and_the_same_report() {
    let run = |method| {
        format!(
            "[[run]]\nmethod = '{method}'\ninstances = ['bicycle', 'sizes/*']\nagents = [1, 3]\nbudget = 6000\n"
        )
    };
    let lab = Lab::with_study(&cacm::methods().map(run).collect::<String>());
    for (items, periods) in [(5, 12), (40, 24), (120, 52), (12, 70)] {
        lab.run(&format!("generate sizes --items {items} --periods {periods}")).ends(0);
    }
    let on_core_2 = |program: &Path, arguments: &[&str]| {
        lab.spawn(lab.command("qemu-x86_64").args(["-cpu", "core2duo"]).arg(program).args(arguments))
            .finish()
            .ends(0)
    };
    on_core_2(Path::new(HARNESS), &["study.toml", "--out", "old"]);
    assert_eq!(lab.rows("old"), lab.undisturbed());

    let analysis = Path::new(HARNESS).with_file_name("cacm-analysis");
    assert!(analysis.exists(), "this test needs cacm-analysis too; `make test` builds both");
    on_core_2(&analysis, &["old", "--out", "old-report"]);
    lab.spawn(lab.command(analysis.to_str().unwrap()).args(["old", "--out", "new-report"])).finish().ends(0);
    assert_eq!(lab.read("old-report/index.html"), lab.read("new-report/index.html"));
}

//! Kills rank 0, a worker or the launcher at seeded moments. `CACM_KILLS` sets how often.

use dmlulsp::Rng;
use rustix::process::Signal;

use crate::support::*;

#[test]
fn a_killed_study_resumes_to_the_same_rows_and_repeats_no_job() {
    let lab = Lab::with_study(&QUICK.replace("seeds = 2", "seeds = 6").replace("2000", "30_000"));
    let expected = lab.undisturbed();
    let (trials, mut cut_short) = (std::env::var("CACM_KILLS").map_or(6, |count| count.parse().unwrap()), 0);
    for seed in 0..trials {
        let (mut rng, out) = (Rng::new(seed), format!("out-{seed}"));
        let arguments = format!("study.toml --out {out}");
        let mut running = lab.mpirun(3, &arguments);
        // Moments count in records, so that they spread over the run on a machine of any speed.
        // The first is before any work, and the last is while the results file is written.
        let moment =
            (rng.below(expected.len() * 6 / 5).saturating_sub(expected.len() / 10)).min(expected.len());
        until("the moment has come", || lab.path(&out).exists() && lab.records(&out) >= moment);
        let ranks: Vec<u32> = (0..3).filter_map(|rank| running.rank(rank)).collect();
        let victim =
            [running.rank(0), running.rank(1 + rng.below(2)), Some(running.pid())][seed as usize % 3];
        if let Some(victim) = victim.filter(|_| !running.has_ended()) {
            send(victim, Signal::KILL);
        }
        running.finish();
        until("the ranks are gone", || ranks.iter().all(|&rank| is_gone(rank)));

        let kept = lab.records(&out);
        assert!(kept >= moment, "seed {seed}");
        cut_short += usize::from(kept < expected.len());
        lab.mpirun(1 + rng.below(4), &arguments).finish().ends(0).says(&format!(" {kept} already done"));
        assert_eq!((lab.rows(&out), lab.records(&out)), (expected.clone(), expected.len()), "seed {seed}");
    }
    println!("{trials} kills, of which {cut_short} left work undone");
    assert!(cut_short > 0);
}

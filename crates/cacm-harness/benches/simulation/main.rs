//! How many workers one rank 0 can feed.
//!
//! Clusters that are not at hand are simulated, and the simulation is held to a real run of 64 ranks.
//! Job times are those of `results/reference`.

mod costs;
mod model;
mod ranks;
mod workload;

use anyhow::Result;

use self::costs::Costs;
use self::workload::Workload;

fn main() -> Result<()> {
    if let Some(part) = std::env::args().skip_while(|argument| argument != ranks::FLAG).nth(1) {
        return ranks::play(&part);
    }
    let round_trip = ranks::launch(2, ranks::ROUND_TRIPS)?;
    println!("a bare MPI round trip takes {:.2} µs: {:.0} a second", round_trip * 1e6, 1.0 / round_trip);
    if cacm_testing::benchmark_folder().is_none() {
        println!("skipped: the simulation needs the benchmark; set CACM_INSTANCES");
        return Ok(());
    }

    let cacm = Workload::class_l("cacm", 1000)?;
    let costs = Costs::measure(&cacm.study)?;
    let (message, byte, result) = (costs.message * 1e6, costs.byte * 1e9, costs.result * 1e6);
    println!("rank 0 pays {message:.1} µs a message, {byte:.2} ns a byte and {result:.1} µs a result");
    print_table("jobs/full_study.toml", &Workload::full_study()?, &costs);
    print_table("cacm on class l with 1,000 seeds", &cacm, &costs);
    print_table("accord on class l with 1,000 seeds", &Workload::class_l("accord", 1000)?, &costs);

    let simulated = model::simulate(&ranks::sleeping_workload()?, &costs, ranks::SLEEPERS).wall;
    let real = ranks::launch(ranks::SLEEPERS + 1, ranks::SLEEPING)?;
    println!(
        "\n{} ranks on sleeping jobs: {real:.2} s for real, {simulated:.2} s simulated, ratio {:.3}",
        ranks::SLEEPERS + 1,
        real / simulated
    );
    Ok(())
}

fn print_table(title: &str, workload: &Workload, costs: &Costs) {
    let seconds = &workload.seconds;
    let (total, longest) = (seconds.iter().sum::<f64>(), seconds.iter().copied().fold(0.0, f64::max));
    println!("\n{title}: {} jobs, {total:.0} s of search, the longest {longest:.2} s", seconds.len());
    println!("  workers   wall time   workers busy   rank 0 busy");
    for workers in [64, 1024, 10_000] {
        let model::Figures { wall, workers_busy, rank_0_busy } = model::simulate(workload, costs, workers);
        println!("  {workers:7} {wall:9.2} s {:13.1}% {:12.1}%", 100.0 * workers_busy, 100.0 * rank_0_busy);
    }
}

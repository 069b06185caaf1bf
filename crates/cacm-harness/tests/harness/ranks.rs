//! Real MPI ranks.

use rustix::process::Signal;

use crate::support::*;

#[test]
fn any_number_of_ranks_gives_the_rows_of_threads() {
    let large =
        "[[run]]\nmethod = 'cacm-ex'\ninstances = ['l']\nagents = 5\nsplit = 'file'\nbudget = 3\nseeds = 1\n";
    let lab = Lab::with_study(&format!("{QUICK}{large}"));
    let expected = lab.undisturbed();
    for ranks in [1, 2, 6] {
        lab.mpirun(ranks, &format!("study.toml --out {ranks}")).finish().ends(0).says("BUILT-IN");
        assert_eq!(lab.rows(&ranks.to_string()), expected);
        assert!(lab.raw_rows(&ranks.to_string()).iter().all(|row| (row.rank == 0) == (ranks == 1)));
    }
}

#[test]
fn bad_input_is_reported_once_and_not_once_a_rank() {
    let lab = Lab::with_study(&QUICK.replace("agents = 2", "agents = 6"));
    lab.mpirun(4, "study.toml").finish().ends(2).says("6 agents are more than the 5 items");
    lab.mpirun(4, "--seeds many").finish().ends(2).says("invalid value");
}

#[test]
fn a_journal_that_cannot_grow_ends_all_ranks() {
    let lab = Lab::with_study("seeds = 50\n[[run]]\nmethod = 'cacm-ex'\ninstances = ['l']\nbudget = 1\n");
    let limited = "ulimit -f 400; exec \"$0\" study.toml --out out";
    let ranks =
        ["--mca", "btl", "self,tcp", "-n", "1", "sh", "-c", limited, HARNESS, ":", "-n", "2", HARNESS];
    let output =
        lab.spawn(lab.command("mpirun").args(ranks).env("OMPI_MCA_btl_tcp_if_include", "lo")).finish();
    output.ends(2).says("the journal cannot be written");
    assert!(lab.count("out", "done") > 0);
}

#[test]
fn the_wrong_launcher_is_refused() {
    let lab = Lab::with_study(QUICK);
    let as_rank = |rank| {
        lab.spawn(lab.command(HARNESS).arg("study.toml").envs([("PMI_SIZE", "4"), ("PMI_RANK", rank)]))
            .finish()
    };
    as_rank("0").ends(2).says("wrong launcher").says("srun --mpi=pmix");
    assert_eq!(as_rank("3").ends(0).stderr, "");
    assert!(!lab.path("results").exists());
}

#[test]
fn plain_srun_ends_with_the_status_of_bad_usage() {
    let lab = Lab::with_study(QUICK);
    let step = [
        ("SLURM_JOB_ID", "7"),
        ("SLURM_JOBID", "7"),
        ("SLURM_STEP_ID", "0"),
        ("SLURM_NODELIST", "localhost"),
        ("SLURM_STEP_NUM_TASKS", "2"),
        ("SLURM_PROCID", "0"),
    ];
    lab.spawn(lab.command(HARNESS).arg("study.toml").envs(step)).finish().ends(2).says("srun --mpi=pmix");
    assert!(!lab.path("results").exists());
}

#[test]
fn a_lone_rank_says_when_it_is_bound_to_some_of_the_cpus() {
    let lab = Lab::with_study(QUICK);
    let warns = |binding: &str| {
        let arguments = ["-n", "1", "--bind-to", binding, HARNESS, "study.toml", "--out", binding];
        let output = lab.spawn(lab.command("mpirun").args(arguments)).finish().ends(0);
        output.stderr.contains("binds its one rank to 1 of")
    };
    assert_eq!(warns("hwthread"), rustix::thread::sched_getaffinity(None).unwrap().count() > 1);
    assert!(!warns("none"));
}

#[test]
fn ranks_say_when_they_share_a_cpu() {
    let lab = Lab::with_study(QUICK);
    let allowed = rustix::thread::sched_getaffinity(None).unwrap();
    let cpu = (0..).find(|&cpu| allowed.is_set(cpu)).unwrap().to_string();
    let confined = ["-n", "3", "taskset", "-c", &cpu, HARNESS, "study.toml", "--out", "confined"];
    lab.spawn(lab.command("mpirun").args(confined)).finish().ends(0).says("are confined to 1 CPU");
    let output = lab.mpirun(2, "study.toml --out free").finish().ends(0);
    assert!(allowed.count() == 1 || !output.stderr.contains("confined"), "{}", output.stderr);
}

#[test]
fn a_worker_waits_for_a_quiet_rank_0_but_not_for_a_lost_one() {
    let lab = Lab::with_study(
        "seeds = 1\n[[run]]\nmethod = 'command'\ncommand = ['sh', 'slow.sh', '{instance}']\n\
         time_limit = '20m'\ninstances = ['bicycle']\n",
    );
    lab.write("slow.sh", "sleep 1000");
    let mut running = lab.mpirun(2, "study.toml --out out");
    until("the study has begun", || lab.count("out", "remaining") == 1);
    // Rank 0 has nothing to send for longer than a worker's patience.
    std::thread::sleep(std::time::Duration::from_secs(35));
    assert!(!running.has_ended(), "{}", running.stderr());
    // mpirun does not notice a frozen rank, just as `srun --mpi=pmi2` does not notice a dead one.
    send(running.rank(0).unwrap(), Signal::STOP);
    running.finish().ends(75).says("rank 0 has been silent");
}

#[test]
fn ranks_of_different_builds_are_refused() {
    let lab = Lab::with_study(QUICK);
    lab.spawn(lab.command("sh").args(["-c", "cp \"$0\" other && echo >>other", HARNESS])).finish().ends(0);
    let ranks = ["-n", "2", HARNESS, "study.toml", "--out", "out", ":", "-n", "1", "./other", "study.toml"];
    lab.spawn(lab.command("mpirun").args(ranks)).finish().ends(2).says("different builds: rank 2");
    assert!(!lab.path("out/results.parquet").exists());
}

#[test]
fn signals_to_the_launcher_stop_the_study_in_order() {
    for signal in [Signal::USR1, Signal::TERM] {
        let lab = Lab::with_study(&format!("{QUICK}{ENDLESS}"));
        let running = lab.mpirun(3, "study.toml --out out");
        until("the quick jobs are done", || lab.count("out", "done") == 192);
        send(running.pid(), signal);
        let output = running.finish();
        if signal == Signal::USR1 {
            output.ends(75);
            assert_eq!(lab.rows("out").len(), 192);
        }
        assert_eq!(lab.records("out"), 192);
    }
}

/// With three ranks the other worker takes over; with two, rank 0 itself does.
fn a_stopped_worker_holds_nothing_up(ranks: usize) {
    let lab = Lab::with_study(&QUICK.replace("2000", "200_000"));
    let running = lab.mpirun(ranks, "study.toml --out out");
    until("a job is done", || lab.records("out") > 0);
    let worker = running.rank(1).unwrap();
    send(worker, Signal::STOP);
    running.finish().ends(0).says("MPI_Abort ends them");
    until("the stopped worker is gone", || is_gone(worker));
    assert_eq!((lab.rows("out"), lab.records("out")), (lab.undisturbed(), 192));
}

#[test]
fn a_stopped_workers_jobs_go_to_another() {
    a_stopped_worker_holds_nothing_up(3);
}

#[test]
fn rank_0_works_when_its_only_worker_has_stopped() {
    a_stopped_worker_holds_nothing_up(2);
}

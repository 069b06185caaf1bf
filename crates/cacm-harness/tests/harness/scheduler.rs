//! The scheduler, driven by scripted events.

use std::collections::VecDeque;

use cacm_harness::run::scheduler::Action::{Assign, Stalled, Withdraw};
use cacm_harness::run::scheduler::{JobId, STALL, Scheduler};
use dmlulsp::Rng;

#[test]
fn the_longest_jobs_go_first_and_a_successor_follows_just_before_the_end() {
    let mut scheduler = Scheduler::new(vec![1.0, 8.0, 2.0, 4.0], 2);
    assert_eq!(scheduler.heard(0, 0.0), [Assign(0, vec![1])]);
    assert_eq!(scheduler.heard(1, 0.0), [Assign(1, vec![3])]);
    assert_eq!(scheduler.tick(3.0), []);
    assert_eq!(scheduler.tick(3.9), [Assign(1, vec![2])]);
}

#[test]
fn batches_shrink_toward_the_end() {
    let mut scheduler = Scheduler::new(vec![0.001; 20_000], 1);
    let (mut sizes, mut held, mut now) = (Vec::new(), VecDeque::new(), 0.0);
    while scheduler.remaining() > 0 {
        for action in scheduler.heard(0, now) {
            let Assign(_, jobs) = action else { panic!("{action:?}") };
            sizes.push(jobs.len());
            held.extend(jobs);
        }
        now += 0.001;
        assert!(scheduler.finish(0, held.pop_front().unwrap(), 0.001, now));
        assert!(!held.is_empty() || scheduler.remaining() == 0, "the worker ran dry");
    }
    assert!(
        sizes[0] <= 151 && sizes[1] >= 499 && sizes[sizes.len() - 1] <= 3 && sizes.len() < 100,
        "{sizes:?}"
    );
}

#[test]
fn a_silent_workers_jobs_go_to_another_and_the_first_answer_counts() {
    let mut scheduler = Scheduler::new(vec![100.0], 2);
    assert_eq!(scheduler.heard(0, 0.0), [Assign(0, vec![0])]);
    assert_eq!(scheduler.heard(1, STALL), []);
    assert_eq!(scheduler.tick(STALL + 1.0), [Stalled(0), Withdraw(0, vec![0]), Assign(1, vec![0])]);
    assert!(scheduler.finish(0, 0, 1.0, STALL + 2.0));
    assert!(!scheduler.finish(1, 0, 1.0, STALL + 3.0));
    assert_eq!(scheduler.remaining(), 0);
}

#[test]
fn an_idle_worker_takes_waiting_jobs_and_then_a_copy_of_an_overdue_one() {
    let mut scheduler = Scheduler::new(vec![0.1, 0.1], 2);
    assert_eq!(scheduler.heard(0, 0.0), [Assign(0, vec![0]), Assign(0, vec![1])]);
    assert_eq!(scheduler.heard(1, 0.0), []);
    assert_eq!(scheduler.tick(0.02), [Withdraw(0, vec![1]), Assign(1, vec![1])]);
    assert!(scheduler.finish(1, 1, 0.1, 0.12));
    assert_eq!(scheduler.tick(5.0), []);
    assert_eq!([scheduler.heard(0, 9.0), scheduler.heard(1, 9.0)].concat(), []);
    assert_eq!(scheduler.tick(12.0), [Assign(1, vec![0])]);
}

#[test]
fn every_job_counts_once_whatever_the_workers_do() {
    for seed in 0..300 {
        let mut rng = Rng::new(seed);
        let (jobs, workers) = (1 + rng.below(200), 1 + rng.below(6));
        let estimates = (0..jobs).map(|_| [1e-4, 0.01, 3.0][rng.below(3)]).collect();
        let mut scheduler = Scheduler::new(estimates, workers);
        let mut queues: Vec<VecDeque<JobId>> = vec![VecDeque::new(); workers];
        // Worker 0 is sound. The others fall silent for a while, or for good.
        let (mut silent_until, mut counted, mut now) = (vec![0.0; workers], vec![0; jobs], 0.0);
        while scheduler.remaining() > 0 {
            now += 0.3 * rng.unit();
            assert!(now < 10_000.0, "seed {seed} never ends");
            let (worker, mut actions) = (rng.below(workers), scheduler.tick(now));
            if worker > 0 && rng.chance(0.02) {
                silent_until[worker] = now + [5.0, 15.0, f64::INFINITY][rng.below(3)];
            }
            if now >= silent_until[worker] {
                let answers = rng.below(4).min(queues[worker].len());
                for job in queues[worker].drain(..answers) {
                    counted[job as usize] += usize::from(scheduler.finish(worker, job, rng.unit(), now));
                }
                actions.extend(scheduler.heard(worker, now));
            }
            for action in actions {
                match action {
                    Assign(worker, jobs) => queues[worker].extend(jobs),
                    // The job may have started already.
                    Withdraw(worker, jobs) => {
                        queues[worker].retain(|job| !jobs.contains(job) || rng.chance(0.2))
                    }
                    Stalled(_) => {}
                }
            }
            scheduler.assert_sound();
        }
        assert_eq!(counted, vec![1; jobs], "seed {seed}");
    }
}

#[test]
fn no_more_jobs_run_than_there_are_seats_and_no_seat_waits_for_other_work() {
    for seed in 0..100 {
        let mut rng = Rng::new(seed);
        let (seats, limited): (usize, Vec<JobId>) = (1 + rng.below(3), (0..60).step_by(3).collect());
        let mut scheduler = Scheduler::new((0..60).map(|_| [0.01, 3.0][rng.below(2)]).collect(), 5);
        scheduler.limit(&limited, seats);
        let (mut queues, mut now, mut most) = (vec![VecDeque::new(); 5], 0.0, 0);
        let mut actions: Vec<_> = (0..5).flat_map(|worker| scheduler.heard(worker, now)).collect();
        while scheduler.remaining() > 0 {
            for action in actions {
                match action {
                    Assign(worker, jobs) => queues[worker].extend(jobs),
                    Withdraw(worker, jobs) => queues[worker].retain(|job| !jobs.contains(job)),
                    Stalled(_) => {}
                }
            }
            most = most.max(queues.iter().flatten().filter(|job| limited.contains(job)).count());
            assert_eq!(most, seats, "seed {seed}");
            now += rng.unit();
            assert!(now < 10_000.0, "seed {seed} never ends");
            // Worker 0 starts with a seat, and is never heard again.
            let worker = 1 + rng.below(4);
            if let Some(job) = queues[worker].pop_front() {
                scheduler.finish(worker, job, 1.0, now);
            }
            actions = [scheduler.heard(worker, now), scheduler.tick(now)].concat();
            scheduler.assert_sound();
        }
    }
}

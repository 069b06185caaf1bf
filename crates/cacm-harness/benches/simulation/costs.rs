//! What messages, results and instances cost on this machine.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::time::Instant;

use anyhow::Result;
use cacm_harness::job::{JobResult, execute};
use cacm_harness::run::message::{self, Finished, FromWorker, PackedInstance};
use cacm_harness::store::{Journal, Status};
use cacm_harness::study::Study;

/// Seconds, measured on a study's first job.
pub struct Costs {
    /// Both ends' time for a message over loopback TCP, whatever its size. Rank 0 is charged all of it.
    pub message: f64,
    pub byte: f64,
    /// Receiving, decoding and journalling one result.
    pub result: f64,
    /// A worker's check of one plan, for each item and period.
    check_cell: f64,
    /// A worker's unpacking of an instance, for each item.
    unpack_item: f64,
}

impl Costs {
    pub fn measure(study: &Study) -> Result<Costs> {
        let listener = TcpListener::bind("127.0.0.1:0")?;
        let (mut near, mut far) = (TcpStream::connect(listener.local_addr()?)?, listener.accept()?.0);
        near.set_nodelay(true)?;
        let mut pass = |size: usize| {
            let mut bytes = vec![0; size];
            time(200, || {
                near.write_all(&bytes).and_then(|()| far.read_exact(&mut bytes)).expect("loopback works")
            })
        };
        let (message, byte) = (pass(100), pass(32_000) / 32_000.0);

        let report = FromWorker {
            finished: vec![Finished::new(0, 0.0, first_result(study)?)],
            ..FromWorker::default()
        };
        let (bytes, folder) = (message::encode(&report), tempfile::tempdir()?);
        let mut journal = Journal::open(folder.path())?;
        let mut keys = study.jobs.iter().map(|job| job.key).cycle();
        // A busy rank 0 flushes once a tick, which is hundreds of results.
        let mut record = || -> Result<()> {
            for key in keys.by_ref().take(100) {
                journal.append(
                    &key,
                    &message::decode::<FromWorker>(&bytes)?.finished[0].result,
                    Status::Succeeded,
                )?;
            }
            journal.flush()
        };
        let result =
            time(5, || record().expect("the journal can be written")) / 100.0 + byte * bytes.len() as f64;

        let instance = study.specs[0].ownership.instance()?;
        let (structure, packed) = (instance.structure(), PackedInstance::new(0, &instance));
        let check = time(5, || {
            let plan = dmlulsp::decode(structure, &dmlulsp::Encoding::ones(structure));
            drop((dmlulsp::check(&instance, &plan), plan.to_bytes(structure)));
        });
        let unpack =
            time(1, || drop(packed.json().map(|json| dmlulsp::parse(&json, Path::new("instance.json")))));
        let (items, periods) = (structure.items() as f64, structure.periods() as f64);
        Ok(Costs { message, byte, result, check_cell: check / items / periods, unpack_item: unpack / items })
    }

    /// A worker's seconds to check a plan of a job, and to unpack its instance.
    pub fn check_and_unpack(&self, study: &Study, job: usize) -> (f64, f64) {
        let structure = study.spec(&study.jobs[job]).ownership.named.instance.structure();
        let (items, periods) = (structure.items() as f64, structure.periods() as f64);
        (self.check_cell * items * periods, self.unpack_item * items)
    }
}

pub fn first_result(study: &Study) -> Result<JobResult> {
    let spec = &study.specs[0];
    Ok(execute(&spec.ownership.instance()?, &spec.method, 1, spec.budget))
}

/// The least time of twenty rounds, for each call.
fn time(calls: usize, mut call: impl FnMut()) -> f64 {
    let mut round = || {
        let start = Instant::now();
        (0..calls).for_each(|_| call());
        start.elapsed().as_secs_f64() / calls as f64
    };
    (0..20).map(|_| round()).fold(f64::INFINITY, f64::min)
}

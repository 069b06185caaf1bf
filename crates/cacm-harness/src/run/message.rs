//! What rank 0 and the workers say to each other.

use std::sync::LazyLock;

use anyhow::{Context, Result};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::scheduler::JobId;
use crate::job::{JobResult, Method};

#[derive(Debug, Serialize, Deserialize)]
pub enum ToWorker {
    /// Jobs, with those of their instances that the worker does not have yet, as JSON by number.
    Work {
        instances: Vec<(u32, String)>,
        groups: Vec<JobGroup>,
    },
    Withdraw(Vec<JobId>),
    /// Hand in what is finished, and start nothing more.
    Halt,
}

/// Jobs that differ only in their seeds.
#[derive(Debug, Serialize, Deserialize)]
pub struct JobGroup {
    pub instance: u32,
    pub agents: usize,
    pub split: String,
    pub method: Method,
    pub budget: u64,
    pub seeds: Vec<(JobId, u64)>,
}

/// A worker's message. An empty one says that it is alive.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct FromWorker {
    pub finished: Vec<Finished>,
    /// The worker got SIGTERM or SIGINT.
    pub terminated: bool,
    /// The answer to [`ToWorker::Halt`].
    pub halted: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Finished {
    pub job: JobId,
    /// The job's whole time, with its check.
    pub seconds: f64,
    /// Why the job failed, if it did.
    pub error: Option<String>,
    /// The result as the journal stores it, so that rank 0 need not decode it.
    #[serde(with = "serde_bytes")]
    pub result: Vec<u8>,
}

impl Finished {
    pub fn new(job: JobId, seconds: f64, result: JobResult) -> Finished {
        Finished { job, seconds, result: result.to_bytes(), error: result.error }
    }
}

pub fn encode(message: &impl Serialize) -> Vec<u8> {
    bincode::serde::encode_to_vec(message, bincode::config::standard())
        .expect("messages have only plain types")
}

pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    Ok(bincode::serde::decode_from_slice(bytes, bincode::config::standard())
        .context("a message is garbled")?
        .0)
}

// Two messages keep their form in every release, so that ranks of different builds can part cleanly.

/// Tells a worker to end.
pub const LEAVE: &[u8] = b"";

/// A worker's first message: this build's name, a line end, and the host.
pub fn hello() -> Vec<u8> {
    format!("{}\n{}", *BUILD, crate::host()).into_bytes()
}

/// Names the build by a checksum of the running program.
pub static BUILD: LazyLock<String> = LazyLock::new(|| {
    let checksum = || -> std::io::Result<u32> {
        use std::io::BufRead;
        let mut program = std::io::BufReader::with_capacity(1 << 18, std::fs::File::open("/proc/self/exe")?);
        let mut checksum = crc32fast::Hasher::new();
        while let bytes @ [_, ..] = program.fill_buf()? {
            let length = bytes.len();
            checksum.update(bytes);
            program.consume(length);
        }
        Ok(checksum.finalize())
    };
    format!("{} ({:08x})", env!("CARGO_PKG_VERSION"), checksum().unwrap_or_default())
});

//! What rank 0 and the workers say to each other.

use std::ffi::OsString;
use std::sync::{Arc, LazyLock};

use anyhow::{Context, Result};
use dmlulsp::Instance;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::scheduler::JobId;
use crate::job::{JobResult, Method};
use crate::process::WrittenFile;

#[derive(Debug, Serialize, Deserialize)]
pub enum ToWorker {
    /// Jobs, with those of their instances that the worker does not have yet.
    Work {
        instances: Vec<Arc<PackedInstance>>,
        groups: Vec<(JobGroup, Vec<GroupMember>)>,
    },
    Withdraw(Vec<JobId>),
    /// Hand in what is finished, and start nothing more.
    Halt,
}

/// An instance as compressed JSON, which takes a small part of the memory of the parsed one.
#[derive(Debug, Serialize, Deserialize)]
pub struct PackedInstance {
    pub number: u32,
    #[serde(with = "serde_bytes")]
    bytes: Vec<u8>,
}

impl PackedInstance {
    pub fn new(number: u32, instance: &Instance) -> PackedInstance {
        let bytes =
            zstd::bulk::compress(instance.to_json().as_bytes(), 1).expect("any bytes can be compressed");
        PackedInstance { number, bytes }
    }

    pub fn json(&self) -> Result<String> {
        Ok(String::from_utf8(zstd::decode_all(&self.bytes[..])?)?)
    }
}

/// What jobs share that differ only in their seeds.
#[derive(Debug, Serialize, Deserialize)]
pub struct JobGroup {
    pub instance: u32,
    pub agents: usize,
    pub split: String,
    pub method: Method,
    pub budget: u64,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct GroupMember {
    pub job: JobId,
    pub seed: u64,
    /// Where the logs of a user's program go, if the run keeps them.
    pub logs: Option<OsString>,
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
    /// A file of the job's program that is not the one in its key. The job then has no result.
    pub changed: Option<String>,
    pub written: Vec<WrittenFile>,
}

impl Finished {
    pub fn new(job: JobId, seconds: f64, result: JobResult) -> Finished {
        Finished {
            job,
            seconds,
            result: result.to_bytes(),
            error: result.error,
            changed: None,
            written: Vec::new(),
        }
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

//! Turns a batch of jobs into a message, and sends each instance to a worker once.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::message::{GroupMember, JobGroup, PackedInstance, ToWorker};
use super::scheduler::JobId;
use crate::study::instance::NamedInstance;
use crate::study::{Job, Study};

pub struct BatchEncoder<'a> {
    study: &'a Study,
    /// The job of each [`JobId`].
    jobs: &'a [&'a Job],
    /// The results folder, where solvers' logs go.
    folder: PathBuf,
    /// Each instance that has been sent to any worker.
    instances: FxHashMap<*const NamedInstance, Arc<PackedInstance>>,
    /// The pairs of a worker and the number of an instance that it has.
    sent: FxHashSet<(usize, u32)>,
}

impl<'a> BatchEncoder<'a> {
    pub fn new(study: &'a Study, jobs: &'a [&'a Job], folder: &Path) -> BatchEncoder<'a> {
        BatchEncoder {
            study,
            jobs,
            folder: folder.to_owned(),
            instances: FxHashMap::default(),
            sent: FxHashSet::default(),
        }
    }

    pub fn encode(&mut self, worker: usize, batch: &[JobId]) -> ToWorker {
        let (mut instances, mut groups) = (Vec::new(), Vec::new());
        let job = |id: JobId| self.jobs[id as usize];
        for ids in batch.chunk_by(|&a, &b| job(a).spec == job(b).spec) {
            let spec = self.study.spec(job(ids[0]));
            let (named, next) = (&spec.ownership.named, self.instances.len() as u32);
            let pack = || Arc::new(PackedInstance::new(next, &named.instance));
            let instance = self.instances.entry(Arc::as_ptr(named)).or_insert_with(pack);
            if self.sent.insert((worker, instance.number)) {
                instances.push(instance.clone());
            }
            let member = |&id: &JobId| {
                let seed = job(id).seed;
                GroupMember {
                    job: id,
                    seed,
                    logs: spec.log_stem(&self.folder, seed).map(PathBuf::into_os_string),
                }
            };
            let group = JobGroup {
                instance: instance.number,
                agents: spec.ownership.agents,
                split: spec.ownership.split.to_string(),
                method: (*spec.method).clone(),
                budget: spec.budget,
            };
            groups.push((group, ids.iter().map(member).collect()));
        }
        ToWorker::Work { instances, groups }
    }
}

//! Packs jobs into orders, and sends each instance to a worker once.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::message::{JobGroup, ToWorker};
use super::scheduler::JobId;
use crate::study::instance::NamedInstance;
use crate::study::{Job, Study};

pub struct BatchEncoder<'a> {
    study: &'a Study,
    /// The job of each [`JobId`].
    jobs: &'a [&'a Job],
    /// The number and JSON text of each instance that has been sent.
    instances: HashMap<*const NamedInstance, (u32, String)>,
    sent: HashSet<(usize, u32)>,
}

impl<'a> BatchEncoder<'a> {
    pub fn new(study: &'a Study, jobs: &'a [&'a Job]) -> BatchEncoder<'a> {
        BatchEncoder { study, jobs, instances: HashMap::new(), sent: HashSet::new() }
    }

    pub fn pack(&mut self, worker: usize, batch: &[JobId]) -> ToWorker {
        let (mut instances, mut groups) = (Vec::new(), Vec::new());
        let job = |id: JobId| self.jobs[id as usize];
        for ids in batch.chunk_by(|&a, &b| job(a).spec == job(b).spec) {
            let spec = self.study.spec(job(ids[0]));
            let (named, next) = (&spec.ownership.named, self.instances.len() as u32);
            let (number, text) =
                self.instances.entry(Arc::as_ptr(named)).or_insert_with(|| (next, named.instance.to_json()));
            if self.sent.insert((worker, *number)) {
                instances.push((*number, text.clone()));
            }
            groups.push(JobGroup {
                instance: *number,
                agents: spec.ownership.agents,
                split: spec.ownership.split.to_string(),
                method: (*spec.method).clone(),
                budget: spec.budget,
                seeds: ids.iter().map(|&id| (id, job(id).seed)).collect(),
            });
        }
        ToWorker::Work { instances, groups }
    }
}

//! Packs jobs into orders, and sends each instance to a worker once.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use dmlulsp::internal::to_json;

use super::message::{Order, Parcel};
use super::scheduler::JobId;
use crate::study::subject::Subject;
use crate::study::{Job, Study};

pub struct Packer<'a> {
    study: &'a Study,
    /// The job of each [`JobId`].
    jobs: &'a [&'a Job],
    /// The number and JSON text of each instance that has been sent.
    instances: HashMap<*const Subject, (u32, String)>,
    sent: HashSet<(usize, u32)>,
}

impl<'a> Packer<'a> {
    pub fn new(study: &'a Study, jobs: &'a [&'a Job]) -> Packer<'a> {
        Packer { study, jobs, instances: HashMap::new(), sent: HashSet::new() }
    }

    pub fn pack(&mut self, worker: usize, batch: &[JobId]) -> Order {
        let (mut instances, mut parcels) = (Vec::new(), Vec::new());
        let job = |id: JobId| self.jobs[id as usize];
        for ids in batch.chunk_by(|&a, &b| job(a).setup == job(b).setup) {
            let setup = self.study.setup(job(ids[0]));
            let (subject, next) = (&setup.deal.subject, self.instances.len() as u32);
            let (number, text) = self
                .instances
                .entry(Arc::as_ptr(subject))
                .or_insert_with(|| (next, to_json(&subject.instance)));
            if self.sent.insert((worker, *number)) {
                instances.push((*number, text.clone()));
            }
            parcels.push(Parcel {
                instance: *number,
                agents: setup.deal.agents,
                split: setup.deal.split.to_string(),
                method: (*setup.method).clone(),
                budget: setup.budget,
                seeds: ids.iter().map(|&id| (id, job(id).seed)).collect(),
            });
        }
        Order::Work { instances, parcels }
    }
}

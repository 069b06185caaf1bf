//! A job as a worker holds it, and how the worker runs it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;
use dmlulsp::Instance;

use super::message::{JobGroup, PackedInstance};
use super::scheduler::JobId;
use crate::job::{Execution, FileGuard, JobResult, Runner, execute};

pub struct Task {
    pub job: JobId,
    pub seed: u64,
    pub logs: Option<PathBuf>,
    pub group: Arc<JobGroup>,
    pub instance: Arc<PackedInstance>,
    pub ends_batch: bool,
}

/// Runs tasks. It keeps the last instance and the last group's runner, as the next task often has the same.
#[derive(Default)]
pub struct Executor {
    instance: Option<(u32, Instance)>,
    runner: Option<(Arc<JobGroup>, Runner)>,
    guard: FileGuard,
}

impl Executor {
    pub fn run(&mut self, task: &Task) -> Execution {
        if let Err(error) = self.prepare(task) {
            return JobResult::failed(error).into();
        }
        let (group, runner) = self.runner.as_mut().expect("it was prepared");
        self.guard.run(&group.method, |trial| match trial {
            None => runner.run(task.seed, task.logs.clone()),
            Some(method) => execute(runner.instance(), method, task.seed, group.budget),
        })
    }

    fn prepare(&mut self, task: &Task) -> Result<()> {
        let group = &task.group;
        if !self.runner.as_ref().is_some_and(|(last, _)| Arc::ptr_eq(last, group)) {
            let instance = match self.instance.take() {
                Some((number, instance)) if number == group.instance => instance,
                _ => dmlulsp::parse(&task.instance.json()?, Path::new("instance.json"))?.instance,
            };
            let (_, instance) = self.instance.insert((group.instance, instance));
            let owned = instance.with_agents(group.agents, group.split.parse()?)?;
            self.runner = Some((group.clone(), Runner::new(owned, group.method.clone(), group.budget)));
        }
        Ok(())
    }
}

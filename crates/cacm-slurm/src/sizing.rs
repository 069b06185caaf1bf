//! Chooses a size for a job that was given none.
//!
//! No `#SBATCH` line fits every cluster, and any would clash with some of the user's flags. So such a job starts on
//! one CPU, works out what it could have, checks that with `sbatch --test-only`, and requeues itself.

use anyhow::{Context, Result, bail, ensure};

use crate::cluster::{self, Node, Settings};
use crate::job::Job;
use crate::limits::{self, Limit, Unit};
use crate::placement::{Size, Style};
use crate::slurm::Slurm;

/// What the study could use.
pub struct Demand {
    /// The jobs that are left, and a rough estimate of their time on one core.
    pub jobs: u64,
    pub seconds: f64,
    pub most_cpus: u64,
    pub has_mpi: bool,
    /// How it would run on one node.
    pub on_one_node: Style,
}

pub struct Choice {
    pub current: Size,
    /// The best size on any number of nodes, if it beats `compact`.
    pub spread: Option<Size>,
    /// The best size on as many nodes as the job has. It stands in if Slurm refuses `spread`.
    pub compact: Size,
    /// The seconds that a requeue costs.
    pub wait: u64,
    /// Why the choice is smaller than the study could use.
    pub reasons: Vec<String>,
}

impl Choice {
    /// The size to ask for, if it is a gain.
    pub fn best(&self) -> Option<Size> {
        Some(self.spread.unwrap_or(self.compact)).filter(|size| size.workers() > self.current.workers())
    }
}

pub fn choose(slurm: &dyn Slurm, job: &Job, demand: &Demand) -> Result<Choice> {
    let style = if job.nodes == 1 { demand.on_one_node } else { Style::Ranks };
    let current = Size::of(job, style);
    let mut choice = Choice { current, spread: None, compact: current, wait: 0, reasons: Vec::new() };
    let useful_cpus = demand.most_cpus.min(demand.jobs + 1);
    // A job that holds whole nodes of some size has enough.
    let has_enough = job.holds_whole_nodes() && 4 * job.cpus >= useful_cpus;
    if has_enough || current.workers() >= demand.jobs || job.cpus >= demand.most_cpus {
        return Ok(choice);
    }
    ensure!(job.text("Requeue") == "1", "it cannot be requeued");

    let settings = Settings::read(slurm)?;
    let partition = cluster::read_partition(slurm, job)?;
    let nodes = cluster::read_nodes(slurm, job, &partition, &settings)?;
    let mut limits = limits::read(slurm, job, &partition, &settings)?;
    let own_nodes = |reason: String| Limit::new(Unit::Nodes, job.nodes, reason);
    if job.record.iter().any(|(key, value)| key.starts_with("TresPer") && value.contains("gres")) {
        limits.push(own_nodes("more nodes might need more GPUs or other generic resources".to_owned()));
    }
    // Slurm may refuse any second job, as under MaxSubmitJobs=1. Its answers then say nothing about a size.
    let refusal = slurm.test(&[job.terms(), vec![format!("--nodes={}", job.nodes)]].concat()).err();
    limits.extend(refusal.as_ref().map(|error| own_nodes(format!("no size can be tested, since {error}"))));

    choice.wait = settings.requeue_wait();
    let search = Search {
        slurm,
        can_test: refusal.is_none(),
        job,
        nodes: &nodes,
        demand,
        current,
        // To wait for a twentieth of the time that the study would take here is a small loss at worst.
        patience: choice.wait.max(60) + (demand.seconds / current.workers() as f64 / 20.0) as u64,
    };
    let mut reasons = Vec::new();
    let same_nodes = [limits.clone(), vec![own_nodes(String::new())]].concat();
    choice.compact = search.best(style, &same_nodes, &mut reasons).unwrap_or(current);
    // A job on several nodes was given their number.
    let may_spread = job.nodes == 1 && demand.has_mpi;
    if may_spread {
        let spread = search.best(Style::Ranks, &limits, &mut reasons);
        choice.spread = spread.filter(|size| size.workers() > choice.compact.workers());
    }

    // Of all that held the job back, the log names what made a difference.
    let count = |offer, limits: &[Limit]| match may_spread {
        true => search.largest(offer, limits, Style::Ranks).count,
        false => search.largest(offer, &[limits, &[own_nodes(String::new())]].concat(), style).count,
    };
    let binds = |limit: &&Limit| count(FREE, std::slice::from_ref(limit)) < count(FREE, &[]);
    choice.reasons.extend(limits.iter().filter(binds).map(|limit| limit.reason.clone()));
    let free = count(FREE, &limits);
    if free < count(CAPACITY, &limits) {
        choice.reasons.push(format!("other jobs leave it only {free} of them, or the memory for no more"));
    }
    if choice.best().unwrap_or(current).workers() + 1 < free || choice.best().is_none() {
        choice.reasons.extend(reasons.pop());
    }
    Ok(choice)
}

const FREE: fn(&Node) -> u64 = |node| node.free;
const CAPACITY: fn(&Node) -> u64 = |node| node.capacity;

struct Search<'a> {
    slurm: &'a dyn Slurm,
    can_test: bool,
    job: &'a Job,
    nodes: &'a [Node],
    demand: &'a Demand,
    current: Size,
    /// The seconds that the job would wait for a size.
    patience: u64,
}

impl Search<'_> {
    fn largest(&self, offer: fn(&Node) -> u64, limits: &[Limit], style: Style) -> Size {
        let limits = [limits, &[Limit::new(Unit::Cpus, self.demand.most_cpus, "")]].concat();
        Size::largest(self.job, self.nodes, offer, &limits, style, self.demand.jobs)
    }

    /// The largest size that is a gain and would start soon. Why a larger one was turned down is added to `reasons`.
    fn best(&self, style: Style, limits: &[Limit], reasons: &mut Vec<String>) -> Option<Size> {
        let up_to =
            |cpus, offer| self.largest(offer, &[limits, &[Limit::new(Unit::Cpus, cpus, "")]].concat(), style);
        let free = up_to(u64::MAX, FREE);
        // On a busy cluster, a quarter of the usual size may be worth a short wait.
        let quarter = up_to(up_to(u64::MAX, CAPACITY).cpus / 4, CAPACITY);
        let quarter = Some(quarter).filter(|size| size.count > free.count && self.can_test);
        let halves = std::iter::successors(Some(free), |size| Some(up_to(size.cpus / 2, FREE)));
        let most_cpus = limits::tightest(limits, Unit::Cpus).min(self.demand.most_cpus);
        let sizes = quarter.into_iter().chain(halves);
        sizes.take_while(|size| size.workers() > self.current.workers()).find(|size| {
            let verdict = self.check(size, size.count <= free.count, most_cpus);
            verdict.map_err(|error| reasons.push(format!("for {size}, {error:#}"))).is_ok()
        })
    }

    /// Asks Slurm about a size. It knows what the nodes do not show: features, reservations and the site's rules.
    fn check(&self, size: &Size, looks_free: bool, most_cpus: u64) -> Result<()> {
        if !self.can_test {
            return Ok(());
        }
        let Forecast { mut delay, cpus } = self.forecast([self.job.terms(), size.flags()].concat())?;
        ensure!(cpus <= most_cpus, "Slurm would charge {cpus} CPUs");
        if delay > self.patience && looks_free {
            delay = self.delay_of_free(size)?;
        }
        match delay {
            _ if delay <= self.patience => Ok(()),
            ..86_400 => bail!("Slurm expects a wait of {} minutes", delay.div_ceil(60)),
            _ => bail!("Slurm expects a wait of more than a day"),
        }
    }

    /// The wait for CPUs that look free. Slurm's own forecast is too long, for two reasons.
    fn delay_of_free(&self, size: &Size) -> Result<u64> {
        // Slurm does not know that this job would make way, so only the rest of the size counts.
        if size.new == 0 {
            return Ok(0);
        }
        let most_nodes = size.node_range.1.min(size.new);
        let rest =
            Size { count: size.new, node_range: (self.job.nodes.min(most_nodes), most_nodes), ..*size };
        // It also adds the time of all pending jobs, even of those that a limit holds back, to that of any job.
        // The smallest job shows how much that is. If the queue has changed meanwhile, both are asked again.
        let queue = || self.forecast(self.job.smallest_terms()).map_or(0, |forecast| forecast.delay);
        let (mut before, mut delay) = (queue(), 0);
        for _ in 0..3 {
            let forecast = self.forecast([self.job.terms(), rest.flags()].concat())?;
            let after = queue();
            delay = forecast.delay.saturating_sub(before.min(after));
            if before.abs_diff(after) <= self.patience || delay <= self.patience {
                break;
            }
            before = after;
        }
        Ok(delay)
    }

    fn forecast(&self, flags: Vec<String>) -> Result<Forecast> {
        // The answer is like `Job 7 to start at 1798167742 using 5 processors on nodes ...`.
        let answer = self.slurm.test(&flags)?;
        let number_after = |words| answer.split_once(words)?.1.split_whitespace().next()?.parse::<u64>().ok();
        let read = || {
            let delay = number_after("to start at ")?.saturating_sub(self.job.now()?);
            Some(Forecast { delay, cpus: number_after(" using ")? })
        };
        read().with_context(|| format!("sbatch gives no time of start: \"{}\"", answer.trim()))
    }
}

/// What Slurm expects for a job: the seconds until it starts, and the CPUs that it gets.
struct Forecast {
    delay: u64,
    cpus: u64,
}

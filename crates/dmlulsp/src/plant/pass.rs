//! One pass of the [decoder](super::plain), which follows a change only through the stages that it alters.
//!
//! The pass holds all that it has worked out twice: as it is `kept`, and as it is `now` after a trial.
//! A trial marks the items whose bits change. Stages are then visited in their order. A stage fills its
//! marked items afresh, and repeats its pulls. Each item whose lots come out otherwise marks its
//! components, and other time left marks the resource's next stage. Afterwards only the rows that were
//! written are copied, one way for a commit and the other way before the next trial.

use std::mem::{replace, take};
use std::ops::Range;

use super::Times;
use super::plain::is_worth_a_try;
use super::shares::Shares;
use super::stages::{Stage, stages};
use crate::{Cost, Encoding, Instance};

#[derive(Clone, Debug)]
pub(super) struct Pass<'a> {
    instance: &'a Instance,
    periods: usize,
    shares: Shares,
    items: Vec<Item>,
    stages: Vec<Linked>,
    pub(super) kept: State,
    pub(super) now: State,
    /// The items and stages in which the two states may differ.
    pub(super) written_items: Vec<usize>,
    written_stages: Vec<usize>,
    /// By item, whether it is among the written ones, and whether its bits or its demand have changed.
    is_written: Vec<bool>,
    is_stale: Vec<bool>,
    /// A bit for each stage that has to be visited.
    waiting: Vec<u64>,
    /// For the stage at hand, by period, the ticks that are free then or earlier.
    free: Vec<i64>,
    needs: Vec<i64>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Item {
    stage: usize,
    times: Times,
    /// What it costs to hold a tick's output for a period. It is infinite if units take no time.
    price: f64,
}

/// A stage, with its resource's stages before and after it.
#[derive(Clone, Debug)]
struct Linked {
    stage: Stage,
    before: Option<usize>,
    after: Option<usize>,
}

/// Tables have a row of periods for each item, or for each stage.
#[derive(Clone, Debug)]
pub(super) struct State {
    pub(super) encoding: Encoding,
    starts: Encoding,
    pub(super) demand: Vec<i64>,
    /// The lots before any pull.
    filled: Vec<i64>,
    pub(super) lots: Vec<i64>,
    pub(super) accounts: Vec<Account>,
    /// By stage, the ticks of its lots before any pull, and the ticks that it leaves after them.
    filled_load: Vec<i64>,
    left: Vec<i64>,
    pub(super) costs: Vec<Cost>,
    /// How many items lack stock for their demand before the first period.
    pub(super) short_items: usize,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Account {
    pub(super) setups: i64,
    /// The units in stock, summed over the periods.
    pub(super) held: i64,
    /// The part of `held` that is there before any pull.
    held_as_filled: i64,
    setups_as_filled: i64,
    is_pulled: bool,
    is_short: bool,
}

impl<'a> Pass<'a> {
    pub(super) fn new(instance: &'a Instance, encoding: &Encoding, shares: Shares) -> Pass<'a> {
        let structure = instance.structure();
        let (count, periods) = (structure.items(), structure.periods());
        let (mut items, mut linked) = (vec![Item::default(); count], Vec::<Linked>::new());
        let (mut last_stage, mut left) = (vec![None; structure.resources()], Vec::new());
        for (number, stage) in stages(structure).into_iter().enumerate() {
            for &item in &stage.items {
                let (times, holding) = (instance.times[item], instance.holding_cost(item).units() as f64);
                let price = if times.unit == 0 { f64::INFINITY } else { holding / times.unit as f64 };
                items[item] = Item { stage: number, times, price };
            }
            let before = stage.resource.and_then(|resource| last_stage[resource].replace(number));
            if let Some(before) = before {
                linked[before].after = Some(number);
            }
            match stage.resource {
                Some(resource) => left.extend(instance.resources()[resource].capacity()),
                None => left.resize(left.len() + periods, 0),
            }
            linked.push(Linked { stage, before, after: None });
        }
        // The state in which nothing is made and nothing is held. The first trial fills every item.
        let cells = vec![0; count * periods];
        let state = State {
            encoding: encoding.clone(),
            starts: encoding.clone(),
            demand: cells.clone(),
            filled: cells.clone(),
            lots: cells,
            accounts: vec![Account::default(); count],
            filled_load: vec![0; left.len()],
            left,
            costs: vec![Cost::ZERO; structure.agents()],
            short_items: 0,
        };
        let mut pass = Pass {
            instance,
            periods,
            shares,
            items,
            waiting: vec![0; linked.len().div_ceil(64)],
            stages: linked,
            kept: state.clone(),
            now: state,
            written_items: Vec::new(),
            written_stages: Vec::new(),
            is_written: vec![false; count],
            is_stale: vec![false; count],
            free: vec![0; periods],
            needs: vec![0; periods],
        };
        (0..count).for_each(|item| pass.mark(item));
        pass.trial(&[]);
        pass.commit();
        pass
    }

    /// Makes `now` the state with these bits of the kept one inverted.
    #[inline(always)]
    pub(super) fn trial(&mut self, flips: &[(usize, usize)]) {
        self.level::<false>();
        for &(item, period) in flips {
            self.now.encoding.flip(item, period);
            self.mark(item);
        }
        for word in 0..self.waiting.len() {
            while self.waiting[word] != 0 {
                let stage = 64 * word + self.waiting[word].trailing_zeros() as usize;
                self.waiting[word] &= self.waiting[word] - 1;
                self.visit(stage);
            }
        }
    }

    #[inline(always)]
    pub(super) fn commit(&mut self) {
        self.level::<true>();
    }

    /// Makes the two states equal, by keeping the last trial or by taking it back.
    #[inline(always)]
    fn level<const KEEP: bool>(&mut self) {
        let (to, from) = if KEEP { (&mut self.kept, &self.now) } else { (&mut self.now, &self.kept) };
        let copy = |to: &mut [i64], from: &[i64], row: usize| {
            to[row * self.periods..][..self.periods]
                .copy_from_slice(&from[row * self.periods..][..self.periods]);
        };
        for item in self.written_items.drain(..) {
            self.is_written[item] = false;
            to.encoding.copy_row(&from.encoding, item);
            to.starts.copy_row(&from.starts, item);
            copy(&mut to.demand, &from.demand, item);
            copy(&mut to.filled, &from.filled, item);
            copy(&mut to.lots, &from.lots, item);
            to.accounts[item] = from.accounts[item];
        }
        for stage in self.written_stages.drain(..) {
            copy(&mut to.filled_load, &from.filled_load, stage);
            copy(&mut to.left, &from.left, stage);
        }
        to.costs.copy_from_slice(&from.costs);
        to.short_items = from.short_items;
    }

    #[inline(always)]
    pub(super) fn row(&self, number: usize) -> Range<usize> {
        number * self.periods..(number + 1) * self.periods
    }

    #[inline(always)]
    fn mark(&mut self, item: usize) {
        self.is_stale[item] = true;
        self.wake(self.items[item].stage);
    }

    #[inline(always)]
    fn wake(&mut self, stage: usize) {
        self.waiting[stage / 64] |= 1 << (stage % 64);
    }

    #[inline(always)]
    fn write(&mut self, item: usize) {
        if !replace(&mut self.is_written[item], true) {
            self.written_items.push(item);
        }
    }

    #[inline(always)]
    fn visit(&mut self, stage: usize) {
        let (structure, first_written) = (self.instance.structure(), self.written_items.len());
        self.written_stages.push(stage);
        for index in 0..self.stages[stage].stage.items.len() {
            let item = self.stages[stage].stage.items[index];
            if take(&mut self.is_stale[item]) {
                self.fill(item, stage);
            } else if !self.now.accounts[item].is_pulled {
                continue;
            }
            self.write(item);
            let (row, account) = (self.row(item), &mut self.now.accounts[item]);
            self.now.lots[row.clone()].copy_from_slice(&self.now.filled[row]);
            (account.held, account.setups) = (account.held_as_filled, account.setups_as_filled);
            account.is_pulled = false;
        }
        if let Some(resource) = self.stages[stage].stage.resource {
            self.load(stage, resource);
        }
        for index in first_written..self.written_items.len() {
            let item = self.written_items[index];
            let (row, now, kept) = (self.row(item), self.now.accounts[item], self.kept.accounts[item]);
            let cost = |account: Account| {
                self.instance.holding_cost(item) * account.held
                    + self.instance.setup_cost(item) * account.setups
            };
            self.now.costs[structure.owner(item)] += cost(now) - cost(kept);
            if differ(&self.now.lots[row.clone()], &self.kept.lots[row]) {
                structure.components(item).iter().for_each(|link| self.mark(link.item));
            }
        }
    }

    /// Steps 1 and 2 for an item, and what they do to its stage's load.
    #[inline(always)]
    fn fill(&mut self, item: usize, stage: usize) {
        let (structure, periods, row) = (self.instance.structure(), self.periods, self.row(item));
        let (load_row, now, needs) = (self.row(stage), &mut self.now, &mut self.needs[..periods]);
        let (demand, lots) =
            (&mut now.demand[row.clone()], |parent| &now.lots[parent * periods..][..periods]);
        demand.copy_from_slice(structure.demand(item));
        structure.add_parents_demand(item, demand, lots);
        let early_demand = structure.early_demand(item, lots);
        needs.copy_from_slice(demand);
        let is_short = structure.net(item, early_demand, needs) > 0;

        now.starts.copy_row(&now.encoding, item);
        add_forced_starts(&mut now.starts, item, needs, &self.shares);
        // From the last period back, `open` is what an earlier start has to make.
        let (filled, mut open, mut held, mut setups) = (&mut now.filled[row.clone()], 0, 0, 0);
        let words = filled.chunks_mut(64).zip(needs.chunks(64)).zip(now.starts.row(item));
        for ((lots, needs), &word) in words.rev() {
            let mut starts = (word << (64 - lots.len())) as i64;
            for (lot, need) in lots.iter_mut().zip(needs).rev() {
                open += need;
                *lot = open & starts >> 63;
                open -= *lot;
                (held, setups, starts) = (held + open, setups + i64::from(*lot > 0), starts << 1);
            }
        }
        if !structure.supplies[item].is_none() {
            let mut on_hand = (structure.stock(item) - early_demand).max(0);
            for (period, (demand, need)) in demand.iter().zip(&*needs).enumerate() {
                on_hand += structure.receipt(item, period) + need - demand;
                held += on_hand;
            }
        }
        let account = &mut now.accounts[item];
        now.short_items = now.short_items + usize::from(is_short) - usize::from(account.is_short);
        *account = Account { held_as_filled: held, setups_as_filled: setups, is_short, ..*account };

        let times = self.items[item].times;
        for ((load, &new), &old) in
            now.filled_load[load_row].iter_mut().zip(&*filled).zip(&self.kept.filled[row])
        {
            *load += times.of_lot(new) - times.of_lot(old);
        }
    }

    /// Step 3 for a stage, and what follows from the time that it leaves.
    #[inline(always)]
    fn load(&mut self, stage: usize, number: usize) {
        let (resource, row) = (&self.instance.resources()[number], self.row(stage));
        let (earlier, left) = self.now.left[..row.end].split_at_mut(row.start);
        let before = self.stages[stage].before;
        let available = before.map_or(resource.capacity(), |before| &earlier[before * self.periods..]);
        let mut signs = 0;
        for ((left, available), load) in
            left.iter_mut().zip(available).zip(&self.now.filled_load[row.clone()])
        {
            *left = available - load;
            signs |= *left;
        }
        if signs < 0 {
            self.pull_forward(stage, resource.overtime_cost().units() as f64);
        }
        let (now, kept) = (&self.now.left[row.clone()], &self.kept.left[row]);
        match self.stages[stage].after {
            Some(after) if differ(now, kept) => self.wake(after),
            Some(_) => {}
            None => {
                let overtime = |left: &[i64]| left.iter().map(|&left| (-left).max(0)).sum::<i64>();
                let owner = self.instance.structure().resource_owner(number);
                self.now.costs[owner] += resource.overtime_cost() * (overtime(now) - overtime(kept));
            }
        }
    }

    #[inline(always)]
    fn pull_forward(&mut self, stage: usize, overtime_cost: f64) {
        let (periods, first) = (self.periods, stage * self.periods);
        // How many entries of `free` are up to date.
        let mut known = 0;
        for period in (1..periods).rev() {
            while self.now.left[first + period] < 0 {
                let mut free = if known == 0 { 0 } else { self.free[known - 1] };
                for earlier in known..period {
                    free = (free + self.now.left[first + earlier]).max(0);
                    self.free[earlier] = free;
                }
                known = period;
                let Some((item, to, most)) = self.cheapest_pull(stage, period, overtime_cost) else { break };
                self.write(item);
                let (times, now) = (self.items[item].times, &mut self.now);
                let (lots, left) =
                    (&mut now.lots[item * periods..][..periods], &mut now.left[first..][..periods]);
                let wanted = (times.unit - 1 - left[period]).min(most);
                let (units, account) = (wanted / times.unit, &mut now.accounts[item]);
                for (period, more) in [(to, units), (period, -units)] {
                    left[period] -= times.of_lot(lots[period] + more) - times.of_lot(lots[period]);
                    account.setups += i64::from(lots[period] + more > 0) - i64::from(lots[period] > 0);
                    lots[period] += more;
                }
                account.held += units * (period - to) as i64;
                (account.is_pulled, known) = (true, to);
            }
        }
    }

    /// The item to pull from a period, the start that it goes to, and the most ticks that can go.
    #[inline(always)]
    fn cheapest_pull(&self, stage: usize, period: usize, overtime_cost: f64) -> Option<(usize, usize, i64)> {
        let (mut best, mut least) = (None, overtime_cost);
        for &item in &self.stages[stage].stage.items {
            let (Item { times, price, .. }, lots) = (self.items[item], &self.now.lots[self.row(item)]);
            // No pull is cheaper than one by a single period.
            if price >= least || lots[period] == 0 {
                continue;
            }
            let Some(to) = self.now.starts.last_before(item, period) else { continue };
            let price = price * (period - to) as f64;
            if price >= least {
                continue;
            }
            let share =
                self.shares.most(item, to).map_or(i64::MAX, |most| most - lots[..=to].iter().sum::<i64>());
            let mut ticks = times.unit * share.min(lots[period]);
            if !is_worth_a_try(price, overtime_cost) {
                ticks = ticks.min(self.free[to] - times.setup * i64::from(lots[to] == 0));
            }
            if ticks >= times.unit {
                (best, least) = (Some((item, to, ticks)), price);
            }
        }
        best
    }
}

/// Makes a start of each need that no earlier start can take.
#[inline(always)]
fn add_forced_starts(starts: &mut Encoding, item: usize, needs: &[i64], shares: &Shares) {
    let (mut most, mut made) = (0, 0);
    for (period, need) in needs.iter().enumerate() {
        made += need;
        if made > most || starts.get(item, period) {
            starts.set(item, period, true);
            // Once a start has no limit, neither has a later one.
            let Some(limit) = shares.most(item, period) else { return };
            most = limit;
        }
    }
}

/// The same as `!=`, without a call or a branch for each short row.
#[inline(always)]
fn differ(row: &[i64], other: &[i64]) -> bool {
    row.iter().zip(other).fold(0, |bits, (one, other)| bits | one ^ other) != 0
}

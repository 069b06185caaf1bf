//! Ballots of several candidates. `voting` has the rules that pick a winner.

use dmlulsp::{Cost, Encoding, Evaluator};

use super::{Negotiation, Policy, Tried, voting};

/// The candidates of the open ballot. Its buffers are kept from one ballot to the next.
#[derive(Default)]
pub(super) struct Ballot {
    candidates: Vec<Candidate>,
    flips: Vec<(usize, usize)>,
    encodings: Vec<Encoding>,
    /// How many of `encodings` belong to this ballot.
    encodings_used: usize,
    /// Candidate by candidate, each agent's cost.
    costs: Vec<Cost>,
    /// Each agent's change of cost in the vote at hand.
    pub(super) changes: Vec<Cost>,
    /// The candidates that an agent refused when they were last put to the vote.
    refused: Vec<usize>,
}

#[derive(Clone, Copy)]
enum Candidate {
    /// A range of the ballot's flips.
    Change(usize, usize),
    /// One of the ballot's encodings.
    Whole(usize),
}

impl Ballot {
    #[inline]
    pub(super) fn clear(&mut self) {
        self.candidates.clear();
        self.flips.clear();
        self.encodings_used = 0;
        self.costs.clear();
        self.refused.clear();
    }

    pub(super) fn push_whole(&mut self, encoding: &Encoding, costs: &[Cost]) -> usize {
        match self.encodings.get_mut(self.encodings_used) {
            Some(spare) => spare.clone_from(encoding),
            None => self.encodings.push(encoding.clone()),
        }
        self.candidates.push(Candidate::Whole(self.encodings_used));
        self.encodings_used += 1;
        self.costs.extend_from_slice(costs);
        self.candidates.len() - 1
    }
}

/// Ballots. Candidates are numbered from 0 in the order of their nomination, and a number that
/// is not on the open ballot is a panic.
impl<P: Policy> Negotiation<'_, P> {
    /// Adds a change of the agreed plan to the ballot, and returns its number.
    #[inline(always)]
    pub fn nominate(&mut self, change: &[(usize, usize)]) -> usize {
        self.solutions += 1;
        self.tried = Tried::Candidate(self.ballot.candidates.len());
        let ballot = &mut self.ballot;
        ballot.candidates.push(Candidate::Change(ballot.flips.len(), ballot.flips.len() + change.len()));
        ballot.flips.extend_from_slice(change);
        self.agreed.trial(change);
        for (&cost, &change) in self.agreed.costs().iter().zip(self.agreed.changes()) {
            ballot.costs.push(cost + change);
        }
        ballot.candidates.len() - 1
    }

    /// [Nominates](Self::nominate) several changes in their order, which can be faster than one by one.
    pub fn nominate_all(&mut self, changes: &[Vec<(usize, usize)>]) {
        self.solutions += changes.len() as u64;
        self.tried = Tried::Nothing;
        let Ballot { candidates, flips, costs, .. } = &mut self.ballot;
        for change in changes {
            candidates.push(Candidate::Change(flips.len(), flips.len() + change.len()));
            flips.extend_from_slice(change);
        }
        let start = costs.len();
        self.agreed.trials(changes, |changes| costs.extend(changes.iter().copied()));
        for changes in costs[start..].chunks_exact_mut(self.policies.len()) {
            changes.iter_mut().zip(self.agreed.costs()).for_each(|(change, &cost)| *change += cost);
        }
    }

    /// Adds a whole encoding to the ballot, and returns its number.
    pub fn nominate_encoding(&mut self, encoding: &Encoding) -> usize {
        self.solutions += 1;
        self.tried = Tried::Nothing;
        let draft = self.draft.get_or_insert_with(|| Evaluator::new(self.instance, encoding));
        draft.load(encoding);
        self.ballot.push_whole(encoding, draft.costs())
    }

    /// One agent's ranking: for each candidate, how many others cost that agent less.
    pub fn ranks(&self, agent: usize) -> Vec<usize> {
        voting::ranks(&self.ballot.costs, self.policies.len(), agent)
    }

    /// Borda maximin: the candidate whose worst rank is best. The earlier one wins a tie.
    pub fn borda_maximin(&self) -> usize {
        voting::borda_maximin(&self.ballot.costs, self.policies.len())
    }

    /// Rawls: the candidate whose highest cost to any agent is lowest. The earlier one wins a tie.
    ///
    /// This is the one call for which agents reveal their costs, since it compares them across agents.
    pub fn rawls_by_revealed_costs(&self) -> usize {
        voting::rawls(&self.ballot.costs, self.policies.len())
    }

    /// Asks every agent whether a candidate may replace the agreed plan. True if all accept it.
    ///
    /// As in the paper, the candidate was counted when it was nominated, and the vote costs no budget.
    /// [`Outcome::free_questions`](super::Outcome::free_questions) counts it.
    #[inline]
    pub fn approve(&mut self, candidate: usize) -> bool {
        let Ballot { costs, changes, .. } = &mut self.ballot;
        let costs = &costs[candidate * self.policies.len()..][..self.policies.len()];
        changes.clear();
        costs.iter().zip(self.agreed.costs()).for_each(|(&cost, &agreed)| changes.push(cost - agreed));
        self.free_questions += 1;
        let accepted = self.poll();
        self.ballot.refused.retain(|&other| other != candidate);
        if !accepted {
            self.ballot.refused.push(candidate);
        }
        accepted
    }

    /// Makes a candidate the agreed plan, and closes the ballot. If an agent refused to
    /// [`approve`](Self::approve) it, [`Outcome::overruled`](super::Outcome::overruled) counts that.
    #[inline]
    pub fn adopt(&mut self, candidate: usize) {
        self.overruled += u64::from(self.ballot.refused.contains(&candidate));
        match self.ballot.candidates[candidate] {
            Candidate::Change(..) if self.tried == Tried::Candidate(candidate) => self.agreed.commit(),
            Candidate::Change(start, end) => {
                self.agreed.trial(&self.ballot.flips[start..end]);
                self.agreed.commit();
            }
            Candidate::Whole(index) => self.agreed.load(&self.ballot.encodings[index]),
        }
        self.tried = Tried::Nothing;
        self.dismiss();
    }

    /// Closes the ballot, and leaves the agreed plan as it is.
    #[inline]
    pub fn dismiss(&mut self) {
        self.ballot.clear();
        self.trace.observe(self.solutions, self.agreed.costs());
    }
}

//! What each message does and how it is answered.

use super::*;

#[test]
fn every_message_gets_the_answer_that_the_manual_gives() {
    let instance = bike(1.0);
    let requests = [
        json!({"type": "propose", "change": supplier_loses_8()}),
        json!({"type": "batch", "changes": [supplier_loses_8(), both_gain(), []], "on_accept": "stop"}),
        json!({"type": "commit"}),
        json!({"type": "plan"}),
        json!({"type": "ballot", "changes": [both_gain(), [], []]}),
        json!({"type": "adopt", "candidate": 0}),
        json!({"type": "batch", "changes": [both_gain(), both_gain()], "on_accept": "continue"}),
        json!({"type": "batch", "changes": [both_gain(), both_gain(), []]}),
    ];
    let settings = [("T0", "0.5"), ("rounds", "3"), ("fast", "true"), ("tag", "007"), ("list", "[1]")];
    let settings = settings.map(|(key, word)| (key.to_owned(), word.to_owned()));
    let (mut mediator, transcript) = program(Role::Mediator, script(&requests));
    let briefing = Briefing { settings: &settings, ..briefing(10) };
    let agreement =
        negotiate(&instance, briefing, &mut mediator, all(&instance, BuiltinPolicy::NoLoss)).unwrap();
    let items = json!([
        {"owner": 0, "lead_time": 0, "demand": [10, 20, 40], "components": [[1, 2]]},
        {"owner": 1, "lead_time": 0, "demand": [0, 0, 0], "components": []},
    ]);
    let expected = [
        json!({"type": "start", "protocol": 1, "seed": SEED, "budget": 10,
               "set": {"T0": 0.5, "rounds": 3, "fast": true, "tag": "007", "list": "[1]"},
               "structure": {"periods": 3, "agents": 2, "items": items}}),
        json!({"type": "votes", "votes": [true, false], "left": 9}),
        json!({"type": "batch_votes", "votes": [[true, false], [true, true]], "left": 7}),
        json!({"type": "plan", "bits": [[1, 0, 1], [1, 1, 1]], "lots": [[30, 0, 40], [60, 0, 80]],
               "demand": [[10, 20, 40], [60, 0, 80]]}),
        json!({"type": "ranks", "ranks": [[2, 0, 0], [2, 0, 0]], "left": 4}),
        json!({"type": "batch_votes", "votes": [[true, true], [true, true]], "left": 2}),
        json!({"type": "batch_votes", "votes": [[true, true], [false, false]], "left": 0}),
    ];
    assert_eq!(transcript.messages(), expected);
    assert_eq!(amounts(&instance, &agreement), [130.0, 24.0]);
    assert_eq!((agreement.outcome.solutions, agreement.outcome.overruled), (10, 0));
    assert_eq!(agreement.notes, ["the mediator adopted candidates of ballots, which no agent could refuse"]);
}

#[test]
fn a_whole_number_may_be_written_with_a_point() {
    let instance = bike(1.0);
    let requests = [
        json!({"type": "ballot", "changes": [[], [[0.0, 1.0]]]}),
        json!({"type": "adopt", "candidate": 1.0}),
    ];
    let (mut mediator, transcript) = program(Role::Mediator, script(&requests).replace(": 1}", ": 1e0}"));
    let mut agent = program(Role::Agent(1), format!(r#"{HELLO}{{"type": "ranks", "ranks": [1.0, -0.0]}}"#)).0;
    let parties = vec![Party::Builtin(BuiltinPolicy::NoLoss), Party::Program(&mut agent)];
    let agreement = negotiate(&instance, briefing(2), &mut mediator, parties).unwrap();
    assert_eq!(transcript.messages()[1]["ranks"], json!([[1, 0], [1, 0]]));
    assert_eq!(amounts(&instance, &agreement), [130.0, 24.0]);
}

#[test]
fn a_negotiation_that_breaks_off_tells_what_was_agreed() {
    let instance = bike(1.0);
    let (propose, commit) = (json!({"type": "propose", "change": both_gain()}), json!({"type": "commit"}));
    let ballot = json!({"type": "ballot", "changes": [both_gain()]});
    for (requests, has_agreed) in [
        (vec![propose.clone()], false),
        (vec![propose.clone(), commit.clone(), propose], true),
        (vec![json!({"type": "batch", "changes": [both_gain()]}), ballot.clone()], true),
        (vec![ballot, json!({"type": "adopt", "candidate": 0})], true),
        (vec![json!({"type": "start_from", "change": both_gain()})], true),
    ] {
        let mut mediator = program(Role::Mediator, script(&requests).replace(FINISH, "{\"ty")).0;
        let ending = negotiate(&instance, briefing(9), &mut mediator, all(&instance, BuiltinPolicy::NoLoss));
        let Err(Fault::Closed { agreed, .. }) = ending else { panic!("{ending:?}") };
        assert_eq!(agreed.map(|agreed| amounts(&instance, &agreed)), has_agreed.then(|| vec![130.0, 24.0]));
    }
}

#[test]
fn a_term_that_no_agent_goes_by_gets_a_note() {
    for (term, policy, notes) in [
        ("allowance", BuiltinPolicy::Allowance, 0),
        ("alowance", BuiltinPolicy::Allowance, 1),
        ("allowance", BuiltinPolicy::NoLoss, 1),
    ] {
        let propose = json!({"type": "propose", "change": [], "terms": [{term: 1}, {term: 1}]});
        let parties = vec![Party::Builtin(BuiltinPolicy::NoLoss), Party::Builtin(policy)];
        let (agreement, _) = run(&bike(1.0), 2, &[propose.clone(), propose], parties);
        assert_eq!(agreement.notes.iter().filter(|note| note.contains(term)).count(), notes);
    }
}

#[test]
fn a_commit_over_a_no_is_counted() {
    let instance = bike(1.0);
    let requests = [json!({"type": "propose", "change": supplier_loses_8()}), json!({"type": "commit"})];
    let (agreement, _) = run(&instance, 5, &requests, all(&instance, BuiltinPolicy::NoLoss));
    assert_eq!((agreement.outcome.overruled, amounts(&instance, &agreement)), (1, vec![150.0, 44.0]));
}

#[test]
fn each_built_in_agent_goes_by_its_own_terms_which_hold_for_one_proposal() {
    let instance = bike(1.0);
    let suppliers_votes = |policy: BuiltinPolicy, terms: &[Value]| -> Vec<Value> {
        let propose = |terms| json!({"type": "propose", "change": supplier_loses_8(), "terms": terms});
        let requests: Vec<Value> = terms.iter().map(propose).collect();
        let (_, transcript) =
            run(&instance, 9, &requests, vec![Party::Builtin(BuiltinPolicy::NoLoss), Party::Builtin(policy)]);
        transcript.messages()[1..].iter().map(|answer| answer["votes"][1].clone()).collect()
    };
    let terms = [json!([{"allowance": 99}, {"allowance": 7.99}]), json!([{}, {"allowance": 8}]), Value::Null];
    assert_eq!(suppliers_votes(BuiltinPolicy::Allowance, &terms), [false, true, false]);
    assert_eq!(suppliers_votes(BuiltinPolicy::NoLoss, &terms), [false; 3]);
    let terms =
        [json!([{}, {}]), json!([{}, {"burden": -1e6}]), json!([{}, {"temperature": 1e12}]), Value::Null];
    assert_eq!(suppliers_votes(BuiltinPolicy::Accord, &terms), [false, true, true, false]);
}

#[test]
fn annealing_agents_accept_some_losses_and_repeat_them_by_the_seed() {
    let instance = bike(1.0);
    let requests =
        [json!({"type": "batch", "changes": vec![supplier_loses_8(); 2000], "on_accept": "continue"})];
    let votes = || run(&instance, 2000, &requests, all(&instance, BuiltinPolicy::Sa)).1.text();
    let accepted = votes().matches("[true,true]").count();
    assert!((10..200).contains(&accepted), "{accepted}");
    assert_eq!(votes(), votes());
}

/// Starts from a random plan, and then takes turns at proposals and ballots.
pub struct Mixed;

impl Method for Mixed {
    const NAME: &'static str = "mixed";
    const REVISION: u32 = 1;
    type Policy = NoLoss;

    fn new(_: &mut Settings<'_>, _: &Structure) -> Result<Mixed, cacm::Error> {
        Ok(Mixed)
    }

    fn effort(&self, _: &Structure, _: u64) -> f64 {
        1.0
    }

    fn policy(&self, _: Agent<'_>, _: Rng) -> NoLoss {
        NoLoss
    }

    fn mediate(&self, negotiation: &mut Negotiation<'_, NoLoss>, rng: &mut Rng) {
        let mut change = || random_change(negotiation.structure(), rng);
        let (start, changes): (_, Vec<_>) = (change(), (0..Mixed::BUDGET).map(|_| change()).collect());
        let mut encoding = negotiation.agreed().encoding().clone();
        start.into_iter().for_each(|(item, period)| encoding.flip(item, period));
        negotiation.start_from(&encoding);
        for (round, changes) in changes.chunks(10).enumerate() {
            for change in &changes[..7] {
                if negotiation.propose(change) {
                    negotiation.commit();
                }
            }
            changes[7..].iter().for_each(|change| _ = negotiation.nominate(change));
            if round % 4 < 3 { negotiation.adopt(round % 4) } else { negotiation.dismiss() }
        }
    }
}

impl Mixed {
    const BUDGET: u64 = 200;

    /// The same steps as messages.
    pub fn requests(structure: &Structure) -> Vec<Value> {
        let mut rng = Rng::for_run(structure, SEED, 0);
        let mut requests = vec![json!({"type": "start_from", "change": random_change(structure, &mut rng)})];
        for round in 0..Mixed::BUDGET / 10 {
            let changes: Vec<_> = (0..10).map(|_| random_change(structure, &mut rng)).collect();
            requests.push(json!({"type": "batch", "changes": changes[..7]}));
            requests.push(json!({"type": "ballot", "changes": changes[7..]}));
            requests.extend((round % 4 < 3).then(|| json!({"type": "adopt", "candidate": round % 4})));
        }
        requests
    }
}

#[test]
fn the_same_proposals_give_the_same_plan_and_trace_as_in_rust() {
    for seed in 0..40 {
        let instance = irregular(1 + seed as usize % 9, 2 + seed as usize * 2, seed);
        let config = Config::of::<Mixed>(&[], instance.structure()).unwrap();
        let expected = cacm::solve(&instance, &config, SEED, Mixed::BUDGET);
        let requests = Mixed::requests(instance.structure());
        let found = run(&instance, Mixed::BUDGET, &requests, all(&instance, BuiltinPolicy::NoLoss)).0.outcome;
        assert_eq!(found.agent_costs, evaluate(&instance, &found.encoding));
        assert_eq!((found.encoding, found.trace), (expected.encoding, expected.trace), "seed {seed}");
    }
}

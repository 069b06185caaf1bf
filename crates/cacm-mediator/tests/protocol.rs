//! The protocol, spoken by scripts in place of programs.

use std::io::{self, Cursor, Read, Write};
use std::sync::{Arc, Mutex};

use cacm::{Agent, Config, Method, Negotiation, NoLoss, Settings};
use cacm_mediator::{Agreement, Briefing, BuiltinPolicy, Connection, Fault, Party, Role, negotiate};
use cacm_testing::irregular;
use dmlulsp::{Builder, Instance, Rng, Split, Structure, evaluate};
use serde_json::{Value, json};

const HELLO: &str = "{\"type\": \"hello\", \"protocol\": 1}\n";
const FINISH: &str = "{\"type\": \"finish\"}\n";
const YES: &str = "{\"type\": \"vote\", \"accept\": true}\n";
const SEED: u64 = 7;

/// All that a program was sent.
#[derive(Clone, Default)]
struct Transcript(Arc<Mutex<Vec<u8>>>);

impl Write for Transcript {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Transcript {
    fn text(&self) -> String {
        String::from_utf8(self.0.lock().unwrap().clone()).unwrap()
    }

    fn messages(&self) -> Vec<Value> {
        self.text().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

fn program(role: Role, output: impl Into<Vec<u8>>) -> (Connection, Transcript) {
    let transcript = Transcript::default();
    (Connection::new(role, transcript.clone(), Cursor::new(output.into())), transcript)
}

fn script(requests: &[Value]) -> String {
    let lines: Vec<String> = requests.iter().map(|request| format!("{request}\n")).collect();
    [HELLO, &lines.concat(), FINISH].concat()
}

fn briefing(budget: u64) -> Briefing<'static> {
    Briefing { seed: SEED, budget, settings: &[] }
}

fn all(instance: &Instance, policy: BuiltinPolicy) -> Vec<Party<'static>> {
    (0..instance.structure().agents()).map(|_| Party::Builtin(policy)).collect()
}

fn run(instance: &Instance, budget: u64, requests: &[Value], parties: Vec<Party>) -> (Agreement, Transcript) {
    let (mut mediator, transcript) = program(Role::Mediator, script(requests));
    (negotiate(instance, briefing(budget), &mut mediator, parties).unwrap(), transcript)
}

/// A bike of two wheels, from two firms. With `scale` 1, lot-for-lot costs them 3 × 50 and 3 × 12.
fn bike(scale: f64) -> Instance {
    let mut builder = Builder::new(3);
    builder.item("bike", 50.0 * scale, 1.5 * scale);
    builder.item("wheel", 12.0 * scale, 0.25 * scale);
    builder.component(0, 1, 2);
    builder.demand(0, &[10, 20, 40]);
    builder.agent(0, "maker");
    builder.agent(1, "supplier");
    builder.build().unwrap()
}

/// The wheels of period 2 are made a period earlier: that saves 12, and holds 80 wheels for 20.
fn supplier_loses_8() -> Value {
    json!([[1, 2]])
}

/// The bikes of period 1 are made a period earlier: the maker gains 50 − 30, and the supplier 12.
fn both_gain() -> Value {
    json!([[0, 1]])
}

fn amounts(instance: &Instance, agreement: &Agreement) -> Vec<f64> {
    agreement.outcome.agent_costs.iter().map(|&cost| instance.amount(cost)).collect()
}

fn random_change(structure: &Structure, rng: &mut Rng) -> Vec<(usize, usize)> {
    (0..rng.below(4)).map(|_| (rng.below(structure.items()), rng.below(structure.periods()))).collect()
}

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
struct Mixed;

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
    fn requests(structure: &Structure) -> Vec<Value> {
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

/// The instance with each item's costs multiplied by a factor that goes by its owner.
fn scaled(instance: &Instance, factor: impl Fn(usize) -> f64) -> Instance {
    let structure = instance.structure();
    let mut builder = Builder::new(structure.periods());
    for item in 0..structure.items() {
        let cost = |cost| instance.amount(cost) * factor(structure.owner(item));
        builder.item(
            instance.item_name(item),
            cost(instance.setup_cost(item)),
            cost(instance.holding_cost(item)),
        );
        builder.agent(item, &instance.agent_names()[structure.owner(item)]);
        builder.lead_time(item, structure.lead_time(item));
        builder.demand(item, structure.demand(item));
        structure.parents(item).iter().for_each(|link| _ = builder.component(link.item, item, link.quantity));
    }
    builder.build().unwrap().with_agents(structure.agents(), Split::File).unwrap()
}

#[test]
fn no_byte_to_the_mediator_changes_when_all_costs_are_doubled() {
    for seed in 0..20 {
        let instance = irregular(8, 12, seed);
        let sent = |factor: f64| {
            let instance = scaled(&instance, |_| factor);
            let mut requests = Mixed::requests(instance.structure());
            requests.push(json!({"type": "propose", "change": [[0, 7]]}));
            requests.push(json!({"type": "plan"}));
            let (agreement, transcript) =
                run(&instance, 201, &requests, all(&instance, BuiltinPolicy::NoLoss));
            (transcript.text(), amounts(&instance, &agreement).iter().sum::<f64>())
        };
        let ((once, cost), (twice, doubled_cost)) = (sent(1.0), sent(2.0));
        assert_eq!((once, 2.0 * cost), (twice, doubled_cost));
    }
}

#[test]
fn an_agents_program_is_sent_its_own_costs_and_offers_and_nothing_of_the_others() {
    let sent = |instance: &Instance| {
        let requests = [
            json!({"type": "propose", "change": supplier_loses_8(), "terms": [{"secret": 1}, {"why": "please"}]}),
            json!({"type": "commit"}),
            json!({"type": "ballot", "changes": [supplier_loses_8(), []]}),
            json!({"type": "adopt", "candidate": 1}),
        ];
        let ranks = "{\"type\": \"ranks\", \"ranks\": [1, 0]}\n";
        let (mut agent, to_agent) = program(Role::Agent(1), [HELLO, YES, ranks].concat());
        let parties = vec![Party::Builtin(BuiltinPolicy::NoLoss), Party::Program(&mut agent)];
        let (agreement, to_mediator) = run(instance, 4, &requests, parties);
        agent.close().unwrap();
        assert_eq!(agreement.outcome.overruled, 0);
        assert_eq!(to_mediator.messages()[2]["ranks"], json!([[0, 0], [1, 0]]));
        to_agent.messages()
    };
    let messages = sent(&bike(1.0));
    assert_eq!(messages[0]["agent"], 1);
    assert_eq!(messages[0]["costs"], json!([{"item": 1, "setup_cost": 12.0, "holding_cost": 0.25}]));
    let expected = [
        json!({"type": "offer", "cost": 36.0, "cost_change": 8.0, "progress": 0.25, "terms": {"why": "please"}}),
        json!({"type": "ballot", "cost": 44.0, "cost_changes": [-8.0, 0.0]}),
    ];
    assert_eq!(messages[1..], expected);
    assert_eq!(messages, sent(&scaled(&bike(1.0), |owner| if owner == 0 { 1.0625 } else { 1.0 })));
}

fn mediators_fault(output: impl Read + Send + 'static) -> Option<String> {
    let instance = bike(1.0);
    let mut mediator = Connection::new(Role::Mediator, io::sink(), output);
    let agreement = negotiate(&instance, briefing(2), &mut mediator, all(&instance, BuiltinPolicy::NoLoss));
    agreement.and_then(|_| mediator.close()).err().as_ref().map(Fault::to_string)
}

#[test]
fn a_mediators_fault_names_the_message_and_the_cause() {
    let (propose, ballot) = (r#"{"type":"propose","change":[]}"#, r#"{"type":"ballot","changes":[[]]}"#);
    let (commit, adopt) = (r#"{"type":"commit"}"#, r#"{"type":"adopt","candidate":0}"#);
    let cases: &[(&[&str], &str)] = &[
        (&["iteration 1"], "it is no JSON object"),
        (&[""], "it is no JSON object"),
        (&[r#"["plan"]"#], "it is no JSON object"),
        (&["{'type': 'plan'}"], "key must be a string at column 2"),
        (&[r#"{"type":"plan"}{"type":"plan"}"#], "trailing characters"),
        (&[r#"{"type":"costs"}"#], "`type` is one of plan, start_from, propose,"),
        (&[r#"{"type":"comit"}"#], "did you mean `commit`?"),
        (&[r#"{"change":[]}"#], "the field `type` is missing"),
        (&["{"], "a message is one line"),
        (&[r#"{"type":"propose","changes":[]}"#], "`change` is missing; it is not called `changes`"),
        (&[r#"{"type":"propose","change":[0,1]}"#], "a change is a list of [item, period], such as"),
        (&[r#"{"type":"propose","change":[[0,1,1]]}"#], "a change is a list of [item, period]"),
        (&[r#"{"type":"batch","changes":[[0,1]]}"#], "in the list `changes`, a change is a list of"),
        (&[r#"{"type":"propose","change":[["bike",1]]}"#], "an item is a whole number from 0, not `\"bike"),
        (&[r#"{"type":"propose","change":[[0,1.5]]}"#], "a period is a whole number from 0, not `1.5`"),
        (&[r#"{"type":"propose","change":[],"terms":{}}"#], "a list with one object for each agent"),
        (&[r#"{"type":"propose","change":[],"terms":[5,5]}"#], "an agent's terms are an object"),
        (&[r#"{"type":"batch","changes":[[]],"terms":[{}]}"#], "one list for each change"),
        (&[r#"{"type":"batch","changes":[],"on_accept":true}"#], "one of commit, stop, continue"),
        (&[ballot, r#"{"type":"adopt","candidate":[0]}"#], "`candidate` is a whole number"),
        (&[r#"{"type":"propose"}"#], "the field `change` is missing"),
        (&[propose, r#"{"type":"commit","change":[]}"#], "`commit` has no field `change`"),
        (&[r#"{"type":"propose","change":[[2,0]]}"#], "there is no item 2: they count from 0 to 1"),
        (&[r#"{"type":"start_from","change":[[0,3]]}"#], "there is no period 3"),
        (&[r#"{"type":"ballot","changes":[[],[],[[9,0]]]}"#], "there is no item 9"),
        (&[r#"{"type":"propose","change":[[-1,0]]}"#], "an item is a whole number from 0, not `-1`"),
        (&[r#"{"type":"propose","change":[],"terms":[{}]}"#], "one object for each of 2 agents"),
        (&[r#"{"type":"propose","change":[],"terms":[{},{"burden":"1"}]}"#], "`burden` must be a number"),
        (&[r#"{"type":"batch","changes":[[]],"terms":[]}"#], "one list for each change"),
        (&[r#"{"type":"ballot","changes":[]}"#], "needs a candidate"),
        (&[commit], "no open proposal"),
        (&[propose, commit, commit], "no open proposal"),
        (&[propose, ballot, commit], "no open proposal"),
        (&[ballot, propose, adopt], "no open ballot"),
        (&[ballot, adopt, adopt], "no open ballot"),
        (&[ballot, r#"{"type":"adopt","candidate":1}"#], "there is no candidate 1"),
        (&[propose, r#"{"type":"start_from","change":[]}"#], "only before the first question"),
        (&[propose, ballot, propose], "the budget is spent"),
        (&[FINISH.trim(), commit], "after `finish`"),
    ];
    for (lines, cause) in cases {
        let fault = mediators_fault(Cursor::new(format!("{HELLO}{}\n{FINISH}", lines.join("\n")))).unwrap();
        let (number, last) = (lines.len() + 1, lines[lines.len() - 1]);
        let start = format!("the mediator broke the protocol in its message {number}, `{last}`: ");
        assert!(fault.starts_with(&start) && fault.contains(cause), "{fault}");
    }
}

#[test]
fn a_mediator_must_start_and_end_as_agreed() {
    for (output, cause) in [
        (String::new(), "its `hello` had not arrived"),
        ("{'type': 'hello', 'protocol': 1}\n".to_owned(), "it is not JSON"),
        ("{\n  \"type\": \"hello\",\n".to_owned(), "it is no JSON object"),
        (HELLO.replace("hello", "helo"), "the first message must be"),
        (FINISH.to_owned(), "the first message must be"),
        (r#"{"type": "hello", "protocol": 2, "wishes": []}"#.to_owned(), "speaks protocol 1 only"),
        (
            format!("{HELLO}{{\"type\":\"plan\"}}\n"),
            "without `finish`; its last message, number 2, was `{\"type\":\"plan\"}`",
        ),
        (format!("{HELLO}{{\"type\":\"pl"), "without `finish`; its last message, number 2"),
    ] {
        let fault = mediators_fault(Cursor::new(output)).unwrap();
        assert!(fault.contains(cause), "{fault}");
    }
}

#[test]
fn banners_and_the_line_ends_of_other_systems_do_no_harm() {
    let plain = script(&[json!({"type": "plan"})]);
    for output in [
        format!("Academic licence\n\n{plain}done\n"),
        format!("\u{feff}{}", plain.replace('\n', "\r\n")),
        format!("{{'tenure': 7}}\n{{\"type\": \"tabu\"}}\n{{\n  \"greeting\": \"hello\"\n}}\n{plain}"),
        plain.trim_end().to_owned(),
    ] {
        assert_eq!(mediators_fault(Cursor::new(output)), None);
    }
}

#[test]
fn an_endless_flood_is_cut_short_with_a_short_error() {
    let long_word = format!("{HELLO}{{\"type\": \"{}\"}}\n", "x".repeat(100_000));
    for (fault, cause) in [
        (mediators_fault(io::repeat(b'\n')), "no JSON object"),
        (mediators_fault(io::repeat(0)), "past the limit of 16 MiB"),
        (mediators_fault(HELLO.as_bytes().chain(io::repeat(b'{'))), "past the limit of 16 MiB"),
        (mediators_fault(Cursor::new(long_word)), "`type` is one of"),
    ] {
        let fault = fault.unwrap();
        assert!(fault.contains(cause) && fault.len() < 500 && !fault.contains('\0'), "{fault}");
    }
}

#[test]
fn an_agents_fault_is_put_down_to_that_agent() {
    let instance = bike(1.0);
    let requests = [json!({"type": "propose", "change": []}), json!({"type": "ballot", "changes": [[], []]})];
    let ranks = |ranks: &str| format!("{{\"type\": \"ranks\", \"ranks\": {ranks}}}\n");
    for (output, cause) in [
        (String::new(), "its `hello` had not arrived"),
        (HELLO.to_owned(), "after its message 1 it had not answered `{\"type\":\"offer\""),
        (
            [HELLO, "{\"type\": \"vote\", \"accept\": null}\n"].concat(),
            "`accept` is true or false, not `null`",
        ),
        ([HELLO, &ranks("[0]")].concat(), "the answer to an offer is a `vote`"),
        ([HELLO, YES, YES].concat(), "with 2 numbers from 0 to 1"),
        ([HELLO, YES, &ranks("[0]")].concat(), "with 2 numbers from 0 to 1"),
        ([HELLO, YES, &ranks("[1, 2]")].concat(), "with 2 numbers from 0 to 1"),
        ([HELLO, YES, &ranks("[1, 0]"), YES].concat(), "more answers than it was asked for"),
    ] {
        let (mut mediator, mut agent) =
            (program(Role::Mediator, script(&requests)).0, program(Role::Agent(1), output).0);
        let parties = vec![Party::Builtin(BuiltinPolicy::NoLoss), Party::Program(&mut agent)];
        let fault = negotiate(&instance, briefing(9), &mut mediator, parties)
            .and_then(|_| agent.close())
            .unwrap_err();
        assert_eq!(fault.role(), Role::Agent(1));
        assert!(fault.to_string().starts_with("agent 2 ") && fault.to_string().contains(cause), "{fault}");
    }
}

#[test]
fn no_order_of_requests_panics_or_overspends() {
    let (mut rng, mut finished) = (Rng::new(1), 0);
    for seed in 0..3000 {
        let instance = irregular(4, 6, seed % 20);
        let mut request = || {
            let changes: Vec<_> =
                (0..rng.below(4)).map(|_| random_change(instance.structure(), &mut rng)).collect();
            let on_accept = ["commit", "stop", "continue"][rng.below(3)];
            match rng.below(8) {
                0 => json!({"type": "start_from", "change": changes.concat()}),
                1 => json!({"type": "commit"}),
                2 => json!({"type": "adopt", "candidate": rng.below(3)}),
                3 | 4 => json!({"type": "ballot", "changes": changes}),
                5 | 6 => json!({"type": "batch", "changes": changes, "on_accept": on_accept}),
                _ => json!({"type": "propose", "change": changes.concat()}),
            }
        };
        let mut mediator = program(Role::Mediator, script(&[request(), request(), request(), request()])).0;
        if let Ok(Agreement { outcome, .. }) =
            negotiate(&instance, briefing(6), &mut mediator, all(&instance, BuiltinPolicy::NoLoss))
        {
            assert!(outcome.solutions <= 6 && outcome.agent_costs == evaluate(&instance, &outcome.encoding));
            finished += 1;
        }
    }
    assert!(finished > 100, "{finished}");
}

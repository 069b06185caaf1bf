//! Programs that break the protocol, or print more than it asks for.

use super::*;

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

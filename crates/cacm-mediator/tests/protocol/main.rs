//! The protocol, spoken by scripts in place of programs.

mod faults;
mod messages;
mod privacy;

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

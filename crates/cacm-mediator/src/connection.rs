//! Lines of JSON to and from one program.

use std::fmt::Display;
use std::io::{self, BufRead, BufReader, Read, Write};

use cacm_text::quoted;
use serde::Serialize;

use crate::message::{Message, whole_number};
use crate::request::Request;
use crate::{Fault, PROTOCOL, Role};

const MAX_LINE_BYTES: usize = 16 << 20;
/// How much a program may print before `hello`, as libraries do when they are loaded.
const MAX_BANNER_BYTES: usize = 1 << 20;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// The referee's end of a program's stdin and stdout. It blocks, so time limits are up to whoever
/// started the program: killing it closes both streams.
pub struct Connection {
    role: Role,
    stdin: Box<dyn Write + Send>,
    stdout: BufReader<Box<dyn Read + Send>>,
    /// The last line from the program, and the last one to it.
    received: Vec<u8>,
    sent: Vec<u8>,
    messages: u64,
}

impl Connection {
    /// A connection to a program that has not spoken yet.
    pub fn new(
        role: Role,
        stdin: impl Write + Send + 'static,
        stdout: impl Read + Send + 'static,
    ) -> Connection {
        Connection {
            role,
            stdin: Box::new(stdin),
            stdout: BufReader::new(Box::new(stdout)),
            received: Vec::new(),
            sent: Vec::new(),
            messages: 0,
        }
    }

    /// Closes the program's stdin, and reads its stdout to the end. A further message is a fault: an
    /// agent that answered one offer twice, say, has had all its later votes put to the wrong offers.
    pub fn close(mut self) -> Result<(), Fault> {
        self.stdin = Box::new(io::sink());
        while self.read_line() {
            if self.line().starts_with(b"{") {
                self.messages += 1;
                return Err(self.violation(match self.role {
                    Role::Mediator => "it comes after `finish`",
                    Role::Agent(_) => "the agent has sent more answers than it was asked for",
                }));
            }
        }
        Ok(())
    }

    /// Waits for `hello`, and answers with `start`.
    pub(crate) fn greet(&mut self, start: &impl Serialize) -> Result<(), Fault> {
        let mut banner_bytes = 0;
        while !is_meant_as_message(self.line()) && banner_bytes <= MAX_BANNER_BYTES {
            if !self.read_line() {
                return Err(self.closed());
            }
            banner_bytes += self.received.len();
        }
        self.parse(read_hello)?;
        self.send(start);
        Ok(())
    }

    /// A program that is gone cannot be written to. That is found out by the next [`receive`](Self::receive),
    /// so that the error does not depend on how soon the program went.
    pub(crate) fn send(&mut self, message: &impl Serialize) {
        self.sent.clear();
        serde_json::to_writer(&mut self.sent, message).expect("messages have only plain types");
        self.sent.push(b'\n');
        let _ = self.stdin.write_all(&self.sent);
    }

    /// Waits for the next message. An error from `read` is the cause of a violation.
    pub(crate) fn receive<T>(&mut self, read: impl FnOnce(Message) -> Result<T, String>) -> Result<T, Fault> {
        if self.read_line() { self.parse(read) } else { Err(self.closed()) }
    }

    /// The fault of the last message.
    pub(crate) fn violation(&self, cause: impl Display) -> Fault {
        // The cause may repeat a word of the program's, which can be of any length.
        let cause =
            cause.to_string().chars().take(300).map(|c| if c.is_control() { '?' } else { c }).collect();
        Fault::Violation { role: self.role, number: self.messages, message: shown(self.line()), cause }
    }

    /// Reads the next line into `received`. At the end of the output it keeps the last, and returns false.
    fn read_line(&mut self) -> bool {
        loop {
            match self.stdout.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Ok([]) | Err(_) => return false,
                Ok(_) => break,
            }
        }
        self.received.clear();
        (&mut self.stdout).take(MAX_LINE_BYTES as u64 + 1).read_until(b'\n', &mut self.received).is_ok()
    }

    fn line(&self) -> &[u8] {
        self.received.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&self.received).trim_ascii()
    }

    fn parse<T>(&mut self, read: impl FnOnce(Message) -> Result<T, String>) -> Result<T, Fault> {
        self.messages += 1;
        let is_whole = self.received.ends_with(b"\n");
        if !is_whole && self.received.len() > MAX_LINE_BYTES {
            return Err(self.violation(format!("the line is past the limit of {} MiB", MAX_LINE_BYTES >> 20)));
        }
        match Message::parse(self.line()) {
            // A line that breaks off is the last of a program that was killed as it wrote.
            Err(_) if !is_whole => Err(self.closed()),
            message => message.and_then(read).map_err(|cause| self.violation(cause)),
        }
    }

    fn closed(&self) -> Fault {
        let (number, received) = (self.messages, shown(self.line()));
        let state = match self.role {
            _ if self.sent.is_empty() => "its `hello` had not arrived".to_owned(),
            Role::Mediator => format!("its last message, number {number}, was {received}"),
            Role::Agent(_) => format!("after its message {number} it had not answered {}", shown(&self.sent)),
        };
        Fault::Closed { role: self.role, state, is_greeted: !self.sent.is_empty(), agreed: None }
    }
}

/// Whether a line that comes before `hello` is for the harness. Any other is passed over, even settings that
/// are printed as JSON. A faulty `hello` must not be, since its program would wait until the time limit.
fn is_meant_as_message(line: &[u8]) -> bool {
    let text = String::from_utf8_lossy(line).to_lowercase();
    // A `hello` that is spread over several lines has one that starts with a key.
    let names_hello = text.starts_with(['{', '"'])
        && text.contains("hello")
        && (text.contains("type") || text.contains("protocol"));
    names_hello
        || Message::parse(line).is_ok_and(|mut message| {
            message.optional("protocol").is_some_and(|version| version.is_number())
                || message.kind(&Request::KINDS).is_ok()
        })
}

/// Other fields are let through, since any later version of the protocol may add some to this message.
fn read_hello(mut message: Message) -> Result<(), String> {
    let (Ok(_), Some(version)) = (message.kind(&["hello"]), message.optional("protocol")) else {
        return Err(format!(r#"the first message must be {{"type": "hello", "protocol": {PROTOCOL}}}"#));
    };
    if whole_number("`protocol`", &version)? != PROTOCOL as usize {
        return Err(format!("this release speaks protocol {PROTOCOL} only"));
    }
    Ok(())
}

fn shown(line: &[u8]) -> String {
    quoted(String::from_utf8_lossy(&line[..line.len().min(1000)]).trim_end())
}

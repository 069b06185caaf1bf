//! Lines of JSON to and from one program.

use std::fmt::Display;
use std::io::{self, BufRead, BufReader, Read, Write};

use cacm_text::quoted;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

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

/// Any later version of the protocol may add fields to this message.
#[derive(Deserialize)]
struct Hello {
    r#type: String,
    protocol: Option<u32>,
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
        while !self.line().starts_with(b"{") && banner_bytes <= MAX_BANNER_BYTES {
            if !self.read_line() {
                return Err(self.closed());
            }
            banner_bytes += self.received.len();
        }
        let hello: Hello = self.parse()?;
        if hello.r#type != "hello" || hello.protocol.is_none() {
            return Err(self.violation(format!(
                r#"the first message must be {{"type": "hello", "protocol": {PROTOCOL}}}"#
            )));
        }
        if hello.protocol != Some(PROTOCOL) {
            return Err(self.violation(format!("this release speaks protocol {PROTOCOL} only")));
        }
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

    pub(crate) fn receive<T: DeserializeOwned>(&mut self) -> Result<T, Fault> {
        if self.read_line() { self.parse() } else { Err(self.closed()) }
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

    fn parse<T: DeserializeOwned>(&mut self) -> Result<T, Fault> {
        self.messages += 1;
        let is_whole = self.received.ends_with(b"\n");
        if !is_whole && self.received.len() > MAX_LINE_BYTES {
            return Err(self.violation(format!("the line is past the limit of {} MiB", MAX_LINE_BYTES >> 20)));
        }
        let parsed = if self.line().starts_with(b"{") {
            serde_json::from_slice(self.line())
                .map_err(|error| error.to_string().replace(" line 1 column", " column"))
        } else {
            Err("it is no JSON object; a program's log goes to stderr".to_owned())
        };
        // A line that breaks off is the last of a program that was killed as it wrote.
        parsed.map_err(|cause| if is_whole { self.violation(cause) } else { self.closed() })
    }

    fn closed(&self) -> Fault {
        let (number, received) = (self.messages, shown(self.line()));
        let state = match self.role {
            _ if self.sent.is_empty() => {
                "its `hello` had not arrived (a program must flush stdout)".to_owned()
            }
            Role::Mediator => format!("its last message, number {number}, was {received}"),
            Role::Agent(_) => format!("after its message {number} it had not answered {}", shown(&self.sent)),
        };
        Fault::Closed { role: self.role, state }
    }
}

fn shown(line: &[u8]) -> String {
    quoted(String::from_utf8_lossy(&line[..line.len().min(1000)]).trim_end())
}

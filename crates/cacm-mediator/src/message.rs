//! Takes a program's message apart. The errors are for the program's author, so they use the words of
//! the manual, where those of a derived parser would name Rust's types.

use cacm_text::{quoted, suggestion};
use serde_json::{Map, Value};

/// The fields of a message that have not been taken yet.
pub(crate) struct Message(Map<String, Value>);

impl Message {
    pub fn parse(line: &[u8]) -> Result<Message, String> {
        if !line.starts_with(b"{") {
            return Err("it is no JSON object; a program's log goes to stderr".to_owned());
        }
        serde_json::from_slice(line).map(Message).map_err(|error| {
            if error.is_eof() {
                return "the line ends before the JSON object does; a message is one line".to_owned();
            }
            format!("it is not JSON: {}", error.to_string().replace(" line 1 column", " column"))
        })
    }

    /// Takes the field `type`, which must be one of these.
    pub fn kind(&mut self, kinds: &[&'static str]) -> Result<&'static str, String> {
        one_of("`type`", &self.required("type")?, kinds)
    }

    pub fn required(&mut self, name: &str) -> Result<Value, String> {
        self.0.remove(name).ok_or_else(|| {
            let is_misspelt = |key: &&String| !suggestion(key, [name]).is_empty();
            let hint =
                self.0.keys().find(is_misspelt).map(|key| format!("; it is not called {}", quoted(key)));
            format!("the field `{name}` is missing{}", hint.unwrap_or_default())
        })
    }

    /// A null counts as left out.
    pub fn optional(&mut self, name: &str) -> Option<Value> {
        self.0.remove(name).filter(|value| !value.is_null())
    }

    /// Refuses a field that was not taken, since a mistyped one would go unnoticed.
    pub fn end(self, kind: &str) -> Result<(), String> {
        self.0.keys().next().map_or(Ok(()), |key| Err(format!("`{kind}` has no field {}", quoted(key))))
    }
}

/// The error for a value that breaks this rule.
pub(crate) fn not(rule: &str, value: &Value) -> String {
    format!("{rule}, not {}", quoted(&value.to_string()))
}

pub(crate) fn one_of(what: &str, value: &Value, words: &[&'static str]) -> Result<&'static str, String> {
    words.iter().copied().find(|word| value == word).ok_or_else(|| {
        let hint = value.as_str().map(|word| suggestion(word, words.iter().copied()));
        not(&format!("{what} is one of {}", words.join(", ")), value) + &hint.unwrap_or_default()
    })
}

/// Many languages have only one type of number, and write 1 as 1.0.
pub(crate) fn whole_number(what: &str, value: &Value) -> Result<usize, String> {
    let number = value.as_f64().filter(|number| *number >= 0.0 && number.fract() == 0.0);
    number
        .map(|number| number as usize)
        .ok_or_else(|| not(&format!("{what} is a whole number from 0"), value))
}

/// Reads each element of a list. `rule` says what the list should be.
pub(crate) fn list<T>(
    rule: &str,
    value: Value,
    element: impl FnMut(Value) -> Result<T, String>,
) -> Result<Vec<T>, String> {
    match value {
        Value::Array(elements) => elements.into_iter().map(element).collect(),
        other => Err(not(rule, &other)),
    }
}

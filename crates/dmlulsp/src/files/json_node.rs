//! JSON values that know their line and keep their numbers as text.

use std::fmt;

use cacm_text::{quoted, suggestion};
use serde::de::{DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use crate::Error;
use crate::error::Place;

/// A JSON text with the offsets of its line ends.
pub(super) struct Document<'a> {
    text: &'a str,
    line_ends: Vec<u32>,
    file: Place,
}

/// One value in a document.
#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    raw: &'a str,
    document: &'a Document<'a>,
}

impl<'a> Document<'a> {
    pub(super) fn new(text: &'a str, file: &Place) -> Document<'a> {
        let line_ends = text.match_indices('\n').map(|(offset, _)| offset as u32).collect();
        Document { text, line_ends, file: file.clone() }
    }

    /// The outermost value, if the whole text is well formed.
    pub(super) fn root(&'a self) -> Result<Node<'a>, Error> {
        let raw: &RawValue = serde_json::from_str(self.text)
            .map_err(|error| self.file.line(error.line()).error(format!("this is not JSON: {error}")))?;
        Ok(Node { raw: raw.get(), document: self })
    }
}

impl<'a> Node<'a> {
    pub(super) fn place(self) -> Place {
        let offset = self.raw.as_ptr().addr() - self.document.text.as_ptr().addr();
        self.document.file.line(1 + self.document.line_ends.partition_point(|&end| (end as usize) < offset))
    }

    /// A number's digits, in quotes or not.
    pub(super) fn word(self) -> &'a str {
        self.raw.trim_matches('"').trim()
    }

    /// A string, or a number that serves as a name.
    pub(super) fn name(self) -> Result<String, Error> {
        if self.raw.starts_with(|c: char| c.is_ascii_digit()) {
            return Ok(self.raw.to_owned());
        }
        let name = serde_json::from_str::<String>(self.raw).map(|name| name.trim().to_owned());
        name.map_err(|_| self.place().error(format!("a name is text in quotes, not {}", quoted(self.raw))))
    }

    /// The elements of an array of at most `most`.
    pub(super) fn array(self, what: &str, most: usize) -> Result<Vec<Node<'a>>, Error> {
        Ok(self.children(what, '[', most)?.into_iter().map(|(_, node)| node).collect())
    }

    /// The entries of an object of at most `most`, in their order.
    pub(super) fn entries(self, what: &str, most: usize) -> Result<Vec<(String, Node<'a>)>, Error> {
        self.children(what, '{', most)
    }

    /// The values of an object's fields, in the order of `names`. A null counts as absent.
    pub(super) fn fields<const N: usize>(
        self,
        what: &str,
        names: [&str; N],
    ) -> Result<[Option<Node<'a>>; N], Error> {
        let mut fields = [None; N];
        for (name, node) in self.entries(what, 1000)? {
            let Some(index) = names.iter().position(|known| letters(known).eq(letters(&name))) else {
                let hint = suggestion(&name, names);
                return Err(node.place().error(format!("{what} has no key {}{hint}", quoted(&name))));
            };
            if node.raw != "null" && fields[index].replace(node).is_some() {
                return Err(node.place().error(format!("the key {} is there twice", quoted(&name))));
            }
        }
        Ok(fields)
    }

    fn children(self, what: &str, opening: char, most: usize) -> Result<Vec<(String, Node<'a>)>, Error> {
        if !self.raw.starts_with(opening) {
            let form = if opening == '[' { "a list in [ ]" } else { "an object in { }" };
            return Err(self.place().error(format!("{what} must be {form}")));
        }
        // The syntax is sound, so only the length, or a broken escape in a key, can fail.
        let children = Children { most }.deserialize(&mut serde_json::Deserializer::from_str(self.raw));
        let children = children.map_err(|error| match error.is_data() {
            true => self.place().error(format!("{what} has more entries than the limit of {most}")),
            false => self.place().error(format!("{what} has a key that is not valid text")),
        })?;
        Ok(children.into_iter().map(|(name, raw)| (name, Node { raw: raw.get(), ..self })).collect())
    }
}

/// A key in one spelling: `Setup Cost`, `setupCost` and `setup_cost` are the same.
fn letters(key: &str) -> impl Iterator<Item = char> {
    key.chars().filter(|&c| !c.is_whitespace() && !"-_\"".contains(c)).map(|c| c.to_ascii_lowercase())
}

/// Collects an array's or object's values, and stops at a limit.
struct Children {
    most: usize,
}

impl Children {
    fn collect<T, E: serde::de::Error>(
        &self,
        mut next: impl FnMut() -> Result<Option<T>, E>,
    ) -> Result<Vec<T>, E> {
        let children: Vec<T> =
            std::iter::from_fn(|| next().transpose()).take(self.most + 1).collect::<Result<_, _>>()?;
        if children.len() > self.most { Err(E::custom("too long")) } else { Ok(children) }
    }
}

impl<'de> DeserializeSeed<'de> for Children {
    type Value = Vec<(String, &'de RawValue)>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Children {
    type Value = Vec<(String, &'de RawValue)>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an array or object")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> Result<Self::Value, A::Error> {
        self.collect(|| Ok(array.next_element()?.map(|raw| (String::new(), raw))))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Self::Value, A::Error> {
        self.collect(|| object.next_entry())
    }
}

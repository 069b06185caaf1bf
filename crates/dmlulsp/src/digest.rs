//! SHA-256 of a canonical form: a label, then numbers and texts in a fixed order.

use sha2::{Digest as _, Sha256};

/// A hash in the making. A number is 8 bytes, little-endian; a text is its length, then its bytes.
#[derive(Clone, Debug)]
pub struct Digest(Sha256);

impl Digest {
    /// Starts with a label that says what is hashed.
    pub fn new(label: &str) -> Digest {
        let mut digest = Digest(Sha256::new());
        digest.bytes(label.as_bytes());
        digest
    }

    /// Adds a number.
    pub fn number(&mut self, number: u64) -> &mut Digest {
        self.0.update(number.to_le_bytes());
        self
    }

    /// Adds a text or other bytes.
    pub fn bytes(&mut self, bytes: &[u8]) -> &mut Digest {
        self.number(bytes.len() as u64);
        self.0.update(bytes);
        self
    }

    /// The hash of what was added.
    pub fn finish(&self) -> [u8; 32] {
        self.0.clone().finalize().into()
    }
}

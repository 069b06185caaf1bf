//! Random numbers that are the same on every machine.

use std::convert::Infallible;

use rand::{Rng as _, TryRng};
use rand_pcg::Pcg64Mcg;

use crate::Structure;
use crate::digest::Digest;

/// A seeded stream of random numbers. Its draws are defined here, so no library update moves them.
///
/// It is also a generator in the sense of the `rand` crate, version 0.10, so that crate's shuffles
/// and distributions accept it. Their draws may change with its version, so a method that uses them
/// must raise its revision when it updates `rand`.
///
/// ```
/// use rand::seq::SliceRandom;
///
/// let shuffled = |seed| {
///     let mut items: Vec<usize> = (0..20).collect();
///     items.shuffle(&mut dmlulsp::Rng::new(seed));
///     items
/// };
/// assert_eq!(shuffled(1), shuffled(1));
/// assert_ne!(shuffled(1), shuffled(2));
/// ```
#[derive(Clone, Debug)]
pub struct Rng(Pcg64Mcg);

impl Rng {
    /// The stream of a seed.
    pub fn new(seed: u64) -> Rng {
        Rng::from_digest(Digest::new("dmlulsp stream 1").number(seed))
    }

    /// One of the streams of a run. It depends on no cost, owner or name.
    pub fn for_run(structure: &Structure, seed: u64, stream: u64) -> Rng {
        Rng::from_digest(Digest::new("dmlulsp run 1").bytes(&structure.digest).number(seed).number(stream))
    }

    fn from_digest(digest: &Digest) -> Rng {
        let hash = digest.finish();
        Rng(Pcg64Mcg::new(u128::from_le_bytes(std::array::from_fn(|k| hash[k]))))
    }

    /// 64 random bits.
    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// A whole number from 0 up to, but without, `end`.
    #[inline]
    pub fn below(&mut self, end: usize) -> usize {
        ((u128::from(self.bits()) * end as u128) >> 64) as usize
    }

    /// A number from 0 up to, but without, 1.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// True with the given probability.
    #[inline]
    pub fn chance(&mut self, probability: f64) -> bool {
        self.unit() < probability
    }
}

impl TryRng for Rng {
    type Error = Infallible;

    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.0.try_next_u32()
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        self.0.try_next_u64()
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.0.try_fill_bytes(bytes)
    }
}

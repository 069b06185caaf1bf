//! Carries bytes between rank 0 and its workers.

#[cfg(feature = "mpi")]
mod crowding;
pub mod launcher;
#[cfg(feature = "mpi")]
pub mod mpi;
#[cfg(feature = "mpi")]
mod pulse;
pub(crate) mod threads;
#[cfg(feature = "mpi")]
pub mod trial;

/// One end of the connections. No call waits, so a peer that has stopped holds up nobody.
pub trait Port {
    fn send(&mut self, to: usize, bytes: Vec<u8>);

    /// A message and its sender. One sender's messages keep their order.
    fn poll(&mut self) -> Option<(usize, Vec<u8>)>;

    /// Whether a message is under way that needs more polls to get through.
    fn is_busy(&self) -> bool {
        false
    }
}

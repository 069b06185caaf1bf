//! Channels between the threads of one process.

use std::sync::mpsc::{Receiver, Sender, channel};

use super::Port;

/// Rank 0's end. The threads count from 1.
pub struct Hub {
    to_hub: Sender<(usize, Vec<u8>)>,
    inbox: Receiver<(usize, Vec<u8>)>,
    spokes: Vec<Sender<Vec<u8>>>,
}

/// A thread's end.
pub struct Spoke {
    number: usize,
    to_hub: Sender<(usize, Vec<u8>)>,
    inbox: Receiver<Vec<u8>>,
}

impl Hub {
    pub fn new() -> Hub {
        let (to_hub, inbox) = channel();
        Hub { to_hub, inbox, spokes: Vec::new() }
    }

    pub fn connect(&mut self) -> Spoke {
        let (sender, inbox) = channel();
        self.spokes.push(sender);
        Spoke { number: self.spokes.len(), to_hub: self.to_hub.clone(), inbox }
    }
}

// A send fails only when the other end has left, and then nothing waits for it.

impl Port for Hub {
    fn send(&mut self, to: usize, bytes: Vec<u8>) {
        let _ = self.spokes[to - 1].send(bytes);
    }

    fn poll(&mut self) -> Option<(usize, Vec<u8>)> {
        self.inbox.try_recv().ok()
    }
}

impl Port for Spoke {
    fn send(&mut self, _: usize, bytes: Vec<u8>) {
        let _ = self.to_hub.send((self.number, bytes));
    }

    fn poll(&mut self) -> Option<(usize, Vec<u8>)> {
        Some((0, self.inbox.try_recv().ok()?))
    }
}

//! Messages between MPI ranks. Every call is non-blocking: a blocking one spins, and hangs on a
//! rank that has stopped.

use std::collections::VecDeque;
use std::mem::ManuallyDrop;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use cacm_cli::{Diagnostic, Exit};
use mpi::Threading;
use mpi::environment::Universe;
use mpi::request::{Request, StaticScope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Equivalence, Source};

use super::Port;
use super::crowding::{self, Binding};
use super::launcher::Launcher;
use super::pulse::{self, Pulse, SILENCE, Silence};

/// How long rank 0 waits for the others to leave.
const PARTING: Duration = Duration::from_secs(15);

/// The tag of the one message in which a worker says where it may run. The pulse has tag 1, and all else 0.
const BINDING_TAG: mpi::Tag = 2;

/// A message on its way in or out.
struct Transfer {
    peer: usize,
    tag: mpi::Tag,
    /// None once MPI is done with the bytes.
    request: Option<Request<'static, [u8]>>,
    bytes: *mut [u8],
}

// A request must own its buffer to outlive a call, and rsmpi's can only borrow one.
#[allow(unsafe_code)]
impl Transfer {
    fn start(
        peer: usize,
        tag: mpi::Tag,
        bytes: Vec<u8>,
        begin: impl FnOnce(&'static mut [u8]) -> Request<'static, [u8]>,
    ) -> Transfer {
        let bytes = Box::into_raw(bytes.into_boxed_slice());
        // SAFETY: the bytes are this transfer's alone, and are freed only when the request is gone.
        Transfer { peer, tag, request: Some(begin(unsafe { &mut *bytes })), bytes }
    }

    fn is_done(&mut self) -> bool {
        self.request = self.request.take().and_then(|request| request.test().err());
        self.request.is_none()
    }

    fn into_bytes(self) -> Vec<u8> {
        assert!(self.request.is_none());
        // SAFETY: the pointer came from a box, and the one reference to it ended with the request.
        unsafe { Box::from_raw(self.bytes) }.into_vec()
    }
}

pub struct World {
    /// Never dropped by an error's way out: that would wait for every other rank.
    universe: ManuallyDrop<Universe>,
    ranks: SimpleCommunicator,
    outgoing: ManuallyDrop<VecDeque<Transfer>>,
    incoming: ManuallyDrop<VecDeque<Transfer>>,
    /// Whether a second thread may call MPI, as the pulse does.
    has_pulse: bool,
    /// On a worker, how long rank 0 has not been heard.
    silence: Option<Silence>,
    /// The bindings that this rank knows of: its own, until a worker sends it, and on rank 0 those that have come.
    bindings: Vec<Binding>,
}

/// The MPI library's name and version, such as `Open MPI v4.1.4`.
pub fn library() -> String {
    let version = mpi::environment::library_version().unwrap_or_default();
    let name = version.split([',', '\n', '\0']).next().unwrap_or_default();
    name.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// What to do about a launcher that does not fit.
pub fn remedy() -> String {
    format!("this build uses {}: start it with that library's mpirun, or with `srun --mpi=pmix`", library())
}

impl World {
    /// Joins the other ranks, or says why the launcher does not fit.
    pub fn join(launcher: &Launcher) -> Result<World> {
        let (universe, threading) =
            mpi::initialize_with_threading(Threading::Serialized).context("MPI cannot be started")?;
        let ranks = universe.world();
        let joined = launcher.size.is_none_or(|size| size == ranks.size() as usize);
        ensure!(
            joined,
            "{}, but each is alone in its MPI world: it is the wrong launcher; {}",
            launcher.started(),
            remedy()
        );
        let has_pulse = threading >= Threading::Serialized;
        Ok(World {
            universe: ManuallyDrop::new(universe),
            has_pulse,
            silence: (has_pulse && ranks.rank() > 0).then(Silence::new),
            ranks,
            outgoing: ManuallyDrop::default(),
            incoming: ManuallyDrop::default(),
            bindings: vec![Binding::of_this_process()],
        })
    }

    pub fn rank(&self) -> usize {
        self.ranks.rank() as usize
    }

    pub fn size(&self) -> usize {
        self.ranks.size() as usize
    }

    /// Shows the workers that rank 0 is alive. Until the pulse is dropped, which must be before the
    /// workers are told to leave, the world may only be used as a [`Port`].
    pub fn start_pulse(&self) -> std::io::Result<Option<Pulse>> {
        self.has_pulse.then(|| Pulse::start(self.size())).transpose()
    }

    /// Ends MPI together with the other ranks.
    pub fn leave(mut self, exit: Exit) {
        let start = Instant::now();
        // A worker's last messages may never be read, but rank 0's must arrive.
        while self.rank() == 0 && self.is_busy() {
            if start.elapsed() > PARTING {
                self.abort(exit);
            }
            self.poll();
            std::thread::sleep(Duration::from_millis(1));
        }
        // A rank that stops or dies just now would keep MPI_Finalize waiting for ever.
        let is_first = self.rank() == 0;
        let _ = crate::thread::start_thread(move || {
            std::thread::sleep(PARTING * if is_first { 4 } else { 6 });
            if is_first {
                Diagnostic::warning("ranks", "a rank does not end; the results are complete").emit();
            }
            signal_hook::low_level::exit(exit as i32);
        });
        drop(ManuallyDrop::into_inner(self.universe));
    }

    /// Ends all ranks without waiting for them.
    pub fn abort(&self, exit: Exit) -> ! {
        self.ranks.abort(exit as i32)
    }

    fn accept(&mut self) -> bool {
        let Some((message, status)) = self.ranks.any_process().immediate_matched_probe() else {
            return false;
        };
        if let Some(silence) = &mut self.silence {
            *silence = Silence::new();
            if status.tag() == pulse::TAG {
                message.matched_receive::<u8>();
                return true;
            }
        }
        let bytes = vec![0; status.count(u8::equivalent_datatype()) as usize];
        let receive = |bytes| message.immediate_matched_receive_into(StaticScope, bytes);
        self.incoming.push_back(Transfer::start(status.source_rank() as usize, status.tag(), bytes, receive));
        true
    }

    /// The earliest message that is whole and has none from the same sender before it.
    fn deliver(&mut self) -> Option<Transfer> {
        let mut unfinished = Vec::new();
        let position = self.incoming.iter_mut().position(|transfer| {
            let ready = !unfinished.contains(&transfer.peer) && transfer.is_done();
            unfinished.push(transfer.peer);
            ready
        })?;
        self.incoming.remove(position)
    }

    /// The next message for the caller, and its sender. Bindings are taken out on the way.
    fn receive(&mut self) -> Option<(usize, Vec<u8>)> {
        loop {
            // Open MPI notices a new message only at the second probe.
            let _ = self.accept() || self.accept();
            let transfer = self.deliver()?;
            if transfer.tag != BINDING_TAG {
                return Some((transfer.peer, transfer.into_bytes()));
            }
            self.note_binding(&transfer.into_bytes());
        }
    }

    /// Keeps a worker's binding. With the last one, it warns if ranks are crowded.
    fn note_binding(&mut self, bytes: &[u8]) {
        self.bindings.extend(serde_json::from_slice::<Binding>(bytes));
        if self.bindings.len() == self.size()
            && let Some(text) = crowding::warning(&std::mem::take(&mut self.bindings))
        {
            Diagnostic::warning("binding", text).emit();
        }
    }

    fn start_sending(&mut self, to: usize, tag: mpi::Tag, bytes: Vec<u8>) {
        let peer = self.ranks.process_at_rank(to as i32);
        let send = |bytes: &'static mut [u8]| peer.immediate_send_with_tag(StaticScope, &*bytes, tag);
        self.outgoing.push_back(Transfer::start(to, tag, bytes, send));
    }

    /// Frees the bytes of sent messages, looking at `most` of them in turn.
    fn sweep(&mut self, most: usize) {
        for _ in 0..most.min(self.outgoing.len()) {
            let Some(mut transfer) = self.outgoing.pop_front() else { return };
            if transfer.is_done() { drop(transfer.into_bytes()) } else { self.outgoing.push_back(transfer) }
        }
    }
}

impl Port for World {
    fn send(&mut self, to: usize, bytes: Vec<u8>) {
        let _turn = pulse::turn();
        self.start_sending(to, 0, bytes);
        // A worker's binding follows its first message, by which rank 0 knows a different build.
        if let Some(binding) = self.bindings.pop_if(|_| to == 0) {
            self.start_sending(
                to,
                BINDING_TAG,
                serde_json::to_vec(&binding).expect("a binding has plain types"),
            );
        }
        self.sweep(2);
    }

    fn poll(&mut self) -> Option<(usize, Vec<u8>)> {
        let _turn = pulse::turn();
        let message = self.receive();
        if message.is_none() {
            self.sweep(64);
            if self.silence.as_mut().is_some_and(Silence::is_too_long) {
                note!(
                    "error: rank 0 has been silent for {SILENCE:?}, so rank {} ends the run; \
                     the same command resumes",
                    self.rank()
                );
                self.abort(Exit::Stopped);
            }
        }
        message
    }

    fn is_busy(&self) -> bool {
        !self.outgoing.is_empty() || !self.incoming.is_empty()
    }
}

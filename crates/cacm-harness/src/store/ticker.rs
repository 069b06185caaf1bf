//! A chore that repeats in the background.

use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;
use std::time::Duration;

use anyhow::{Result, bail};

use crate::thread::start_thread;

/// Repeats a chore until it fails or the ticker is dropped.
pub struct Ticker {
    stop: Sender<()>,
    thread: Option<JoinHandle<()>>,
    failure: Arc<OnceLock<String>>,
}

impl Ticker {
    pub fn start(every: Duration, mut chore: impl FnMut() -> Result<()> + Send + 'static) -> Result<Ticker> {
        let (stop, stopped) = channel();
        let failure = Arc::new(OnceLock::new());
        let failed = failure.clone();
        let thread = start_thread(move || {
            while failed.get().is_none() && stopped.recv_timeout(every) == Err(RecvTimeoutError::Timeout) {
                if let Err(error) = chore() {
                    failed.get_or_init(|| format!("{error:#}"));
                }
            }
        })?;
        Ok(Ticker { stop, thread: Some(thread), failure })
    }

    /// The chore's failure, if it had one.
    pub fn check(&self) -> Result<()> {
        if let Some(failure) = self.failure.get() {
            bail!("{failure}");
        }
        Ok(())
    }
}

impl Drop for Ticker {
    fn drop(&mut self) {
        let _ = self.stop.send(());
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

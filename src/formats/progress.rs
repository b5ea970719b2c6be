//! How far a long piece of work has got, and the means to call it off.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

/// Clones share one state.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<State>);

#[derive(Debug, Default)]
struct State {
    thousandths: AtomicU32,
    is_cancelled: AtomicBool,
}

impl Progress {
    /// Notes the share of the work that is done. It fails once the work has been called off.
    pub fn reach(&self, share: f64) -> io::Result<()> {
        self.0
            .thousandths
            .fetch_max((1000.0 * share) as u32, Relaxed);
        match self.0.is_cancelled.load(Relaxed) {
            true => Err(io::Error::other("it was cancelled")),
            false => Ok(()),
        }
    }

    /// `None` for work that does not tell.
    #[cfg(any(test, feature = "gui"))]
    pub fn share(&self) -> Option<f32> {
        Some(self.0.thousandths.load(Relaxed) as f32 / 1000.0).filter(|&share| share > 0.0)
    }

    #[cfg(any(test, feature = "gui"))]
    pub fn cancel(&self) {
        self.0.is_cancelled.store(true, Relaxed);
    }

    /// A reader of `bytes`, which takes the work from one share to another.
    pub fn metered<R: Read>(
        &self,
        reader: R,
        bytes: u64,
        [from, to]: [f64; 2],
    ) -> impl Read + use<R> {
        Metered {
            reader,
            progress: self.clone(),
            share: from,
            per_byte: (to - from) / bytes.max(1) as f64,
        }
    }
}

struct Metered<R> {
    reader: R,
    progress: Progress,
    share: f64,
    per_byte: f64,
}

impl<R: Read> Read for Metered<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        self.share += self.per_byte * count as f64;
        self.progress.reach(self.share).map(|()| count)
    }
}

//! Work that is asked for some steps before it is needed, so that a spare thread can do it
//! meanwhile.
//!
//! Its result depends only on what it was given, and is taken at a fixed step, so threads change
//! nothing but the speed.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, TryLockError};

/// How far ahead it is asked for.
pub const LEAD_S: f64 = 2.0;

struct Errand<T> {
    work: Option<Box<dyn FnOnce() -> T + Send>>,
    result: Option<T>,
}

impl<T> Errand<T> {
    fn run(&mut self) {
        if let Some(work) = self.work.take() {
            self.result = Some(work());
        }
    }
}

type Shared<T> = Arc<Mutex<Errand<T>>>;

/// Errands in the order of the steps at which they are due, each with a note of what it is for.
pub struct Errands<N, T> {
    queue: VecDeque<(u64, N, Shared<T>)>,
    /// So many of the last have not been offered to other threads.
    held: usize,
}

impl<N, T> Default for Errands<N, T> {
    fn default() -> Self {
        Self {
            queue: VecDeque::new(),
            held: 0,
        }
    }
}

impl<N, T: Send + 'static> Errands<N, T> {
    pub fn send(&mut self, due: u64, note: N, work: impl FnOnce() -> T + Send + 'static) {
        let errand = Arc::new(Mutex::new(Errand {
            work: Some(Box::new(work)),
            result: None,
        }));
        self.queue.push_back((due, note, errand));
        self.held += 1;
    }

    /// Offers those that were sent since the last time to spare threads.
    pub fn hand_out(&mut self) {
        let first = self
            .queue
            .len()
            .saturating_sub(std::mem::take(&mut self.held));
        if rayon::current_num_threads() == 1 {
            return;
        }
        for (_, _, errand) in self.queue.range(first..) {
            let errand = Arc::downgrade(errand);
            // A fault poisons the lock, and so comes to light on the simulation's own thread.
            rayon::spawn(move || {
                _ = catch_unwind(AssertUnwindSafe(|| {
                    errand.upgrade()?.try_lock().ok().map(|mut it| it.run())
                }))
            });
        }
    }

    /// The first that is due by the step `now`. While another thread is still at it, this one does
    /// later ones.
    pub fn collect(&mut self, now: u64) -> Option<(N, T)> {
        let (_, note, first) = self.queue.pop_front_if(|it| it.0 <= now)?;
        for (_, _, later) in self
            .queue
            .iter()
            .take_while(|_| matches!(first.try_lock(), Err(TryLockError::WouldBlock)))
        {
            later.try_lock().into_iter().for_each(|mut it| it.run());
        }
        let mut first = first.lock().expect("no errand has failed");
        first.run();
        Some((note, first.result.take()?))
    }

    /// Gives up all of them.
    pub fn recall(&mut self) -> Vec<(u64, N)> {
        self.queue
            .drain(..)
            .map(|(due, note, _)| (due, note))
            .collect()
    }
}

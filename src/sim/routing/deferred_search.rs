//! Searches that are asked for some steps before they are needed, so that a spare thread can make
//! them meanwhile.
//!
//! A result depends only on what the search was given, and is taken at a fixed step, so threads
//! change nothing but the speed.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, TryLockError};

/// How long before it is needed a search is asked for.
const LEAD_S: f64 = 2.0;

/// How many steps before it is needed a search is asked for.
pub fn lead_steps(step_s: f64) -> u64 {
    (LEAD_S / step_s) as u64
}

struct Search<T> {
    work: Option<Box<dyn FnOnce() -> T + Send>>,
    result: Option<T>,
}

impl<T> Search<T> {
    fn run(&mut self) {
        if let Some(work) = self.work.take() {
            self.result = Some(work());
        }
    }
}

struct Entry<P, T> {
    due_tick: u64,
    purpose: P,
    search: Arc<Mutex<Search<T>>>,
}

/// Searches for a `T`, in the order in which they are due. Each has a `P` that says what it is for.
pub struct DeferredSearches<P, T> {
    queue: VecDeque<Entry<P, T>>,
    /// So many of the last have not been offered to other threads.
    unoffered: usize,
}

impl<P, T> Default for DeferredSearches<P, T> {
    fn default() -> Self {
        Self {
            queue: VecDeque::new(),
            unoffered: 0,
        }
    }
}

impl<P, T: Send + 'static> DeferredSearches<P, T> {
    pub fn push(&mut self, due_tick: u64, purpose: P, work: impl FnOnce() -> T + Send + 'static) {
        let search = Search {
            work: Some(Box::new(work)),
            result: None,
        };
        self.queue.push_back(Entry {
            due_tick,
            purpose,
            search: Arc::new(Mutex::new(search)),
        });
        self.unoffered += 1;
    }

    /// Offers those that were added since the last call to spare threads.
    pub fn offer(&mut self) {
        let unoffered = std::mem::take(&mut self.unoffered);
        if rayon::current_num_threads() == 1 {
            return;
        }
        let first = self.queue.len().saturating_sub(unoffered);
        for entry in self.queue.range(first..) {
            let search = Arc::downgrade(&entry.search);
            let run = move || {
                if let Some(search) = search.upgrade()
                    && let Ok(mut search) = search.try_lock()
                {
                    search.run();
                }
            };
            // A panic poisons the lock, and so comes to light on the simulation's own thread.
            rayon::spawn(move || _ = catch_unwind(AssertUnwindSafe(run)));
        }
    }

    /// The first that is due by the step `tick`. While another thread is still at it, this one
    /// makes later ones.
    pub fn pop_due(&mut self, tick: u64) -> Option<(P, T)> {
        let first = self.queue.pop_front_if(|entry| entry.due_tick <= tick)?;
        let is_busy = || matches!(first.search.try_lock(), Err(TryLockError::WouldBlock));
        for later in self.queue.iter().take_while(|_| is_busy()) {
            if let Ok(mut search) = later.search.try_lock() {
                search.run();
            }
        }
        let mut search = first.search.lock().expect("no search has panicked");
        search.run();
        Some((first.purpose, search.result.take()?))
    }

    /// Gives up all of them, and tells what each was for.
    pub fn cancel_all(&mut self) -> Vec<P> {
        self.queue.drain(..).map(|entry| entry.purpose).collect()
    }
}

//! Work on a thread of its own.

use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::thread;

use eframe::egui;

use crate::formats::Progress;

/// Dropping it abandons the result, and stops work that can be stopped.
pub struct Job<T> {
    progress: Progress,
    outcome: Receiver<T>,
}

impl<T: Send + 'static> Job<T> {
    pub fn spawn(
        context: &egui::Context,
        work: impl FnOnce(&Progress) -> T + Send + 'static,
    ) -> Self {
        let progress = Progress::default();
        let (sender, outcome) = mpsc::channel();
        let told = progress.clone();
        let context = context.clone();
        thread::spawn(move || {
            sender.send(work(&told)).ok();
            context.request_repaint();
        });
        Self { progress, outcome }
    }

    /// It is disconnected if the work has failed through a fault.
    pub fn poll(&self) -> Result<T, TryRecvError> {
        self.outcome.try_recv()
    }

    pub fn share(&self) -> Option<f32> {
        self.progress.share()
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}

/// A value that is made again in the background whenever its key changes. The last one stands
/// meanwhile.
pub struct Derived<K, T> {
    key: Option<K>,
    job: Option<Job<T>>,
    pub value: Option<T>,
}

impl<K, T> Default for Derived<K, T> {
    fn default() -> Self {
        Self {
            key: None,
            job: None,
            value: None,
        }
    }
}

impl<K: PartialEq, T: Send + 'static> Derived<K, T> {
    pub fn follow(&mut self, key: K, begin: impl FnOnce() -> Job<T>) {
        match self.job.as_ref().map(Job::poll) {
            Some(Err(TryRecvError::Empty)) => return,
            Some(outcome) => {
                self.value = outcome.ok();
                self.job = None;
            }
            None => {}
        }
        if self.key.as_ref() != Some(&key) {
            self.key = Some(key);
            self.job = Some(begin());
        }
    }
}

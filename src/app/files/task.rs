//! Reading or writing one file on a thread of its own.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::thread;

use eframe::egui;

use crate::formats::{FileError, Progress};

/// Dropping it abandons the result, and stops work that can be stopped.
pub struct Task<T> {
    path: PathBuf,
    progress: Progress,
    outcome: Receiver<Result<T, FileError>>,
}

impl<T: Send + 'static> Task<T> {
    pub fn spawn(
        context: &egui::Context,
        path: PathBuf,
        work: impl FnOnce(PathBuf) -> Result<T, FileError> + Send + 'static,
    ) -> Self {
        Self::watched(context, path, |path, _| work(path))
    }

    /// For work that tells how far it has got.
    pub fn watched(
        context: &egui::Context,
        path: PathBuf,
        work: impl FnOnce(PathBuf, &Progress) -> Result<T, FileError> + Send + 'static,
    ) -> Self {
        let progress = Progress::default();
        let told = progress.clone();
        let ((sender, outcome), context, file) = (mpsc::channel(), context.clone(), path.clone());
        thread::spawn(move || {
            sender.send(work(file, &told)).ok();
            context.request_repaint();
        });
        Self {
            path,
            progress,
            outcome,
        }
    }

    /// `None` while the work goes on.
    pub fn poll(&self) -> Result<Option<T>, FileError> {
        match self.outcome.try_recv() {
            Ok(outcome) => outcome.map(Some),
            Err(TryRecvError::Empty) => Ok(None),
            Err(TryRecvError::Disconnected) => Err(FileError::unfinished(&self.path)),
        }
    }

    pub fn share(&self) -> Option<f32> {
        self.progress.share()
    }

    pub fn path(&self) -> &std::path::Path {
        &self.path
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}

//! Reading or writing one file on a thread of its own.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::thread;

use eframe::egui;

use crate::formats::FileError;

/// Dropping it abandons the result.
pub struct Task<T> {
    path: PathBuf,
    outcome: Receiver<Result<T, FileError>>,
}

impl<T: Send + 'static> Task<T> {
    pub fn spawn(
        context: &egui::Context,
        path: PathBuf,
        work: impl FnOnce(PathBuf) -> Result<T, FileError> + Send + 'static,
    ) -> Self {
        let ((sender, outcome), context, file) = (mpsc::channel(), context.clone(), path.clone());
        thread::spawn(move || {
            sender.send(work(file)).ok();
            context.request_repaint();
        });
        Self { path, outcome }
    }

    /// `None` while the work goes on.
    pub fn poll(&self) -> Result<Option<T>, FileError> {
        match self.outcome.try_recv() {
            Ok(outcome) => outcome.map(Some),
            Err(TryRecvError::Empty) => Ok(None),
            Err(TryRecvError::Disconnected) => Err(FileError::unfinished(&self.path)),
        }
    }

    pub fn path(&self) -> &std::path::Path {
        &self.path
    }
}

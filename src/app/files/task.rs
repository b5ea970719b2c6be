//! Reading or writing one file on a thread of its own.

use std::path::PathBuf;
use std::sync::mpsc::TryRecvError;

use eframe::egui;

use crate::app::job::Job;
use crate::formats::{FileError, Progress};

pub struct Task<T> {
    path: PathBuf,
    job: Job<Result<T, FileError>>,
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
        Self {
            path: path.clone(),
            job: Job::spawn(context, |progress| work(path, progress)),
        }
    }

    /// `None` while the work goes on.
    pub fn poll(&self) -> Result<Option<T>, FileError> {
        match self.job.poll() {
            Ok(outcome) => outcome.map(Some),
            Err(TryRecvError::Empty) => Ok(None),
            Err(TryRecvError::Disconnected) => Err(FileError::unfinished(&self.path)),
        }
    }

    pub fn share(&self) -> Option<f32> {
        self.job.share()
    }

    pub fn path(&self) -> &std::path::Path {
        &self.path
    }
}

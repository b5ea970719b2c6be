//! Keeps a copy of unsaved work, on a thread of its own, so that it goes on while the window is
//! idle, hidden or stuck.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::notices::Notices;
use super::project::Project;
use crate::document::{Document, Revision};
use crate::formats::FileError;
use crate::formats::recovery::{Label, RecoveryFolder};

/// An edit is copied at once, unless the last copy is younger than this. A city takes seconds to
/// write.
const PERIOD: Duration = Duration::from_secs(15);

enum Order {
    Keep(Box<Document>, Label),
    /// There is nothing left to lose.
    Discard,
    /// The work in it is now that of this editor.
    Adopt(RecoveryFolder),
}

pub struct Autosave {
    /// It is `None` only while this is dropped.
    worker: Option<(Sender<Order>, JoinHandle<()>)>,
    failures: Receiver<FileError>,
    has_warned: bool,
    kept: Option<Revision>,
}

fn work(folder: &std::path::Path, inbox: &Receiver<Order>, failures: &Sender<FileError>) {
    let mut recovery = None::<RecoveryFolder>;
    let mut pending = None;
    let mut due = Instant::now();
    loop {
        let order = match pending {
            Some(_) => inbox.recv_timeout(due.saturating_duration_since(Instant::now())),
            None => inbox.recv().map_err(RecvTimeoutError::from),
        };
        let is_last = matches!(order, Err(RecvTimeoutError::Disconnected));
        match order {
            Ok(Order::Keep(document, label)) => pending = Some((document, label)),
            Ok(Order::Discard) => {
                pending = None;
                due = Instant::now();
                if let Some(folder) = recovery.take() {
                    folder.discard();
                }
            }
            Ok(Order::Adopt(other)) => {
                if let Some(folder) = recovery.replace(other) {
                    folder.discard();
                }
            }
            Err(_) => {
                if let Some((document, label)) = pending.take() {
                    let kept = recovery
                        .take()
                        .map_or_else(|| RecoveryFolder::new(folder), Ok)
                        .and_then(|it| recovery.insert(it).keep(&document, &label));
                    if let Err(error) = kept {
                        failures.send(error).ok();
                    }
                    due = Instant::now() + PERIOD;
                }
            }
        }
        if is_last {
            return;
        }
    }
}

impl Autosave {
    pub fn new(folder: PathBuf) -> Self {
        let (orders, inbox) = mpsc::channel();
        let (failed, failures) = mpsc::channel();
        Self {
            worker: Some((
                orders,
                thread::spawn(move || work(&folder, &inbox, &failed)),
            )),
            failures,
            has_warned: false,
            kept: None,
        }
    }

    fn send(&self, order: Order) {
        if let Some((orders, _)) = &self.worker {
            orders.send(order).ok();
        }
    }

    pub fn adopt(&mut self, recovery: RecoveryFolder, project: &Project) {
        self.kept = Some(project.history().revision());
        self.send(Order::Adopt(recovery));
    }

    /// `is_let_go` says that the user has chosen to quit, saved or not.
    pub fn follow(&mut self, project: &Project, is_let_go: bool, notices: &mut Notices) {
        let unsaved =
            Some(project.history().revision()).filter(|_| !project.is_saved() && !is_let_go);
        if std::mem::replace(&mut self.kept, unsaved) != unsaved {
            let label = || Label {
                name: project.name().to_owned(),
                path: project.path().and_then(|it| std::path::absolute(it).ok()),
            };
            self.send(unsaved.map_or(Order::Discard, |_| {
                Order::Keep(project.history().current().clone().into(), label())
            }));
        }
        if let Some(error) = self
            .failures
            .try_iter()
            .last()
            .filter(|_| !std::mem::replace(&mut self.has_warned, true))
        {
            notices.warning(&format!(
                "your work is not being autosaved, so save it often\n{error}"
            ));
        }
    }
}

/// What is pending is written first, even after a panic.
impl Drop for Autosave {
    fn drop(&mut self) {
        if let Some((orders, thread)) = self.worker.take() {
            drop(orders);
            thread.join().ok();
        }
    }
}

//! Saves what the canvas shows as numbered pictures.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, TryRecvError};

use eframe::egui::{self, Rect};

use super::command::Command;
use super::files::SaveRequest;
use super::job::Job;
use super::notices::Notices;
use crate::formats::{FileError, picture};

/// In the traffic's time.
const FRAME_S: f64 = 0.2;

#[derive(Default)]
pub struct FrameRecorder {
    asked: Option<Receiver<PathBuf>>,
    /// The name that the frames' numbers are added to.
    path: Option<PathBuf>,
    frames: u32,
    taken_s: f64,
    writing: Option<Job<Result<(), FileError>>>,
}

fn numbered(path: &Path, frame: u32) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{frame:05}.png"));
    path.with_file_name(name)
}

impl FrameRecorder {
    pub fn is_running(&self) -> bool {
        self.path.is_some()
    }

    /// Stops, or gives the command that asks where to begin.
    pub fn toggle(&mut self) -> Option<Command> {
        let was_running = self.is_running();
        let (sender, asked) = mpsc::channel();
        *self = Self {
            asked: Some(asked),
            taken_s: f64::MIN,
            ..Self::default()
        };
        let write = move |path: &Path| {
            sender.send(path.to_owned()).ok();
            Ok(Vec::new())
        };
        (!was_running).then(|| {
            Command::File(super::files::Request::SaveOther(SaveRequest {
                title: "Save the frames, numbered after this name",
                endings: vec!["png"],
                write: std::sync::Arc::new(write),
            }))
        })
    }

    /// A frame is left out while the last is still being written.
    pub fn follow(
        &mut self,
        context: &egui::Context,
        canvas: Rect,
        time_s: f64,
        notices: &mut Notices,
    ) {
        self.path = self
            .asked
            .as_ref()
            .and_then(|it| it.try_recv().ok())
            .or(self.path.take());
        match self.writing.as_ref().map(Job::poll) {
            Some(Err(TryRecvError::Empty)) => return,
            Some(Ok(Err(error))) => {
                notices.error(&error.to_string());
                *self = Self::default();
            }
            _ => self.writing = None,
        }
        if let Some(path) = self
            .path
            .as_ref()
            .filter(|_| (time_s - self.taken_s).abs() >= FRAME_S)
        {
            self.frames += 1;
            self.taken_s = time_s;
            let path = numbered(path, self.frames);
            let area = canvas * context.pixels_per_point();
            let (sender, shots) = mpsc::channel();
            context.request_screenshot(move |shot| drop(sender.send(shot)));
            self.writing = Some(Job::spawn(context, move |_| {
                let Ok(shot) = shots.recv() else {
                    return Ok(());
                };
                let whole = Rect::from_min_size(
                    egui::Pos2::ZERO,
                    egui::vec2(shot.width() as f32, shot.height() as f32),
                );
                let frame = shot.region(&area.intersect(whole), None);
                picture::save(&path, frame.size, frame.as_raw())
            }));
        }
    }
}

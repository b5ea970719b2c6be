//! Keeps the network, the scene and the traffic in step with the project, off the interface's
//! thread.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::thread;

use eframe::egui;

use super::notices::Notices;
use super::project::Project;
use super::viewport::Viewport;
use crate::design::{Overpass, Quantities, check, overpasses_of};
use crate::document::{Demand, Document, Problem};
use crate::formats::picture;
use crate::network::Network;
use crate::scene::{Scene, Schedule, Theme};
use crate::sim::{Attention, Order, Runner, Snapshot};

const MAX_PICTURE_PX: usize = 8192;

/// Which version of which project something is for. Projects are counted as they are opened.
#[derive(Clone, Copy, PartialEq)]
struct BuildKey {
    project: u64,
    stamp: u64,
    /// Traffic is not moved on to a draft, which may be dropped.
    is_draft: bool,
    theme: Theme,
}

struct Job {
    key: BuildKey,
    document: Document,
    /// What it shows is tessellated before the scene is handed over.
    viewport: Viewport,
}

/// All that is derived from one version of the project.
#[derive(Clone, Default)]
pub struct Built {
    key: Option<BuildKey>,
    pub document: Document,
    pub network: Arc<Network>,
    pub scene: Arc<Scene>,
    pub problems: Vec<Problem>,
    pub length_m: f64,
    pub new_work: Quantities,
    /// Those of the sketched roads.
    pub overpasses: Vec<Overpass>,
    pub underlay: Option<egui::TextureHandle>,
}

impl Built {
    fn next(
        &self,
        Job {
            key,
            document,
            viewport,
        }: Job,
        context: &egui::Context,
    ) -> Self {
        let network = self.network.recompile(&document);
        // An edit of the demand alone leaves everyone's reservations and routes as they are.
        let network = if network.is_same_as(&self.network) {
            self.network.clone()
        } else {
            Arc::new(network)
        };
        let scene = self.scene.rebuilt(&document, &network, key.theme);
        match &viewport.camera {
            Some(camera) => {
                scene.ground.in_3d(camera, Schedule::Blocking);
                scene.raised(camera, Schedule::Blocking);
            }
            None => {
                scene.ground.in_plan(viewport.view, Schedule::Blocking);
                scene.flat(viewport.view, Schedule::Blocking);
            }
        }
        Self {
            key: Some(key),
            problems: check(&document, &scene.works)
                .into_iter()
                .chain(network.problems().cloned())
                .collect(),
            length_m: document.length_m(),
            new_work: scene.works.new_work(),
            overpasses: overpasses_of(&document, document.edited_roads().map(|(id, _)| id)),
            underlay: self.underlay_of(&document, context),
            document,
            network,
            scene: Arc::new(scene),
        }
    }

    fn underlay_of(
        &self,
        document: &Document,
        context: &egui::Context,
    ) -> Option<egui::TextureHandle> {
        let file = &document.underlay.as_ref()?.file;
        if self
            .document
            .underlay
            .as_ref()
            .is_some_and(|old| Arc::ptr_eq(&old.file, file))
        {
            return self.underlay.clone();
        }
        let pixels = picture::pixels(
            file,
            context
                .input(|input| input.max_texture_side)
                .min(MAX_PICTURE_PX) as u32,
        )?;
        let image = egui::ColorImage::from_rgba_unmultiplied(
            [pixels.width(), pixels.height()].map(|side| side as usize),
            &pixels,
        );
        Some(context.load_texture("underlay", image, egui::TextureOptions::LINEAR))
    }

    /// Of the project, when this was made from it.
    pub fn stamp(&self) -> u64 {
        self.key.map_or(u64::MAX, |key| key.stamp)
    }

    fn project(&self) -> Option<u64> {
        self.key.map(|key| key.project)
    }
}

pub struct BuildWorker {
    jobs: Sender<Job>,
    results: Receiver<Built>,
    project: u64,
    requested: Option<BuildKey>,
    built: Built,
    runner: Runner,
    attention: Attention,
    playing: bool,
    speed: f64,
    builder_has_failed: bool,
    context: egui::Context,
}

fn runner(context: &egui::Context) -> Runner {
    let context = context.clone();
    Runner::spawn(move || context.request_repaint())
}

impl BuildWorker {
    pub fn new(context: &egui::Context) -> Self {
        let (jobs, inbox) = mpsc::channel::<Job>();
        let (outbox, results) = mpsc::channel();
        let for_builder = context.clone();
        thread::spawn(move || {
            let mut built = Built::default();
            while let Ok(job) = inbox.recv() {
                let job = inbox.try_iter().last().unwrap_or(job);
                if built.project() != Some(job.key.project) {
                    built = Built::default();
                }
                built = built.next(job, &for_builder);
                outbox.send(built.clone()).ok();
                for_builder.request_repaint();
            }
        });
        Self {
            jobs,
            results,
            project: 0,
            requested: None,
            built: Built::default(),
            runner: runner(context),
            attention: Attention::default(),
            playing: true,
            speed: 1.0,
            builder_has_failed: false,
            context: context.clone(),
        }
    }

    pub fn built(&self) -> &Built {
        &self.built
    }

    pub fn traffic(&self) -> Snapshot {
        self.runner.snapshot()
    }

    /// Another project has been opened: nothing of the last one is shown any more.
    pub fn begin_again(&mut self) {
        self.project += 1;
        self.built = Built::default();
        self.runner
            .send(Order::Open(Arc::default(), Document::default()));
    }

    /// Whether what is shown is the project's present version.
    pub fn is_up_to_date(&self, project: &Project) -> bool {
        self.built
            .key
            .is_some_and(|key| key.stamp == project.stamp())
    }

    /// Asks for whatever has changed to be rebuilt, and takes over what is ready.
    pub fn follow(
        &mut self,
        project: &Project,
        theme: Theme,
        viewport: Viewport,
        notices: &mut Notices,
    ) {
        let key = BuildKey {
            project: self.project,
            stamp: project.stamp(),
            is_draft: project.has_draft(),
            theme,
        };
        if self.requested.replace(key) != Some(key) {
            self.jobs
                .send(Job {
                    key,
                    document: project.document().clone(),
                    viewport,
                })
                .ok();
        }
        let result = self.results.try_recv();
        if matches!(result, Err(TryRecvError::Disconnected))
            && !std::mem::replace(&mut self.builder_has_failed, true)
        {
            notices.error(
                "The map has stopped updating, through a fault in roadsketch. Save your work \
                 and start it again.",
            );
        }
        if self.runner.has_failed() && std::mem::take(&mut self.playing) {
            notices.error(
                "The traffic has stopped, through a fault in roadsketch. Your work is \
                 untouched. Press Play to begin it anew.",
            );
        }
        let newest = self.results.try_iter().last().or(result.ok());
        if let Some(built) = newest.filter(|built| built.project() == Some(self.project)) {
            let order = if self.built.project() == built.project() {
                Order::Edit
            } else {
                Order::Open
            };
            if self.built.project().is_none() || built.key.is_some_and(|key| !key.is_draft) {
                self.runner
                    .send(order(built.network.clone(), built.document.clone()));
            }
            self.built = built;
        }
    }

    /// Changes the demand at once, ahead of the edit that will record it.
    pub fn try_demand(&self, demand: Demand) {
        self.runner.send(Order::SetDemand(demand));
    }

    pub fn order(&self, order: Order) {
        self.runner.send(order);
    }

    pub fn attend(&mut self, attention: Attention) {
        if std::mem::replace(&mut self.attention, attention) != attention {
            self.runner.send(Order::Attend(attention));
        }
    }

    #[cfg(test)]
    pub fn has_failed(&self) -> bool {
        self.builder_has_failed || self.runner.has_failed()
    }

    pub fn is_playing(&self) -> bool {
        self.playing
    }

    pub fn speed(&self) -> f64 {
        self.speed
    }

    pub fn set_playing(&mut self, playing: bool) {
        if playing && self.runner.has_failed() {
            self.runner = runner(&self.context);
            self.attention = Attention::default();
            self.runner.send(Order::Open(
                self.built.network.clone(),
                self.built.document.clone(),
            ));
        }
        self.playing = playing;
        self.runner
            .send(Order::SetSpeed(if playing { self.speed } else { 0.0 }));
    }

    pub fn play_at(&mut self, speed: f64) {
        self.speed = speed;
        self.set_playing(true);
    }
}

//! The layer that is laid over the map, and the comparison with the baseline.

use std::sync::Arc;
use std::sync::mpsc::TryRecvError;

use eframe::egui;

use super::build_worker::Built;
use super::job::{Derived, Job};
use super::notices::Notices;
use super::project::{Project, Selection};
use super::style;
use crate::document::{Document, History, Mode, Revision};
use crate::geometry::Point;
use crate::scene::Units;
use crate::sim::{Period, Settings, Snapshot};
use crate::study::{
    Comparison, Design, Findings, Layer, Overlay, Plotted, Reach, Study, StudyError,
};

const DRAIN_S: f64 = 3600.0;

/// Coarser than the window's own, since the designer is waiting.
const STEP_S: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shown {
    Layer(Layer),
    Reach(Point),
    /// Where the last comparison found that traffic moved.
    Moved,
}

/// A finished comparison, with the version of the project that it is of.
pub struct Compared {
    pub comparison: Arc<Comparison>,
    pub findings: Findings,
    pub revision: Revision,
}

type Studying = Job<Result<Compared, StudyError>>;

pub struct Analysis {
    pub shown: Option<Shown>,
    /// Of the layers that are by mode.
    pub mode: Mode,
    pub plotted: Plotted,
    /// By what is shown, the stamp of the project, and the time of the readings.
    layer: Derived<(Shown, Mode, Units, u64, f64), Arc<Overlay>>,
    reach: Derived<(Point, u64), Reach>,
    pub shows_comparison: bool,
    pub baseline: (Revision, Document),
    /// Whether the project was the baseline in the last frame.
    was_at_the_baseline: bool,
    pub runs: f64,
    pub minutes: f64,
    pub studying: Option<Studying>,
    pub compared: Option<Arc<Compared>>,
}

impl Analysis {
    /// The baseline is the project as it is now.
    pub fn new(project: &Project) -> Self {
        Self {
            shown: None,
            mode: Mode::Car,
            plotted: Plotted::default(),
            layer: Derived::default(),
            reach: Derived::default(),
            shows_comparison: false,
            baseline: (
                project.history().revision(),
                project.history().current().clone(),
            ),
            was_at_the_baseline: true,
            runs: 5.0,
            minutes: 30.0,
            studying: None,
            compared: None,
        }
    }

    pub fn mark_the_baseline(&mut self, history: &History) {
        self.baseline = (history.revision(), history.current().clone());
        self.compared = None;
        self.shown.take_if(|it| *it == Shown::Moved);
    }

    /// Laying terrain under a flat baseline is no change of design.
    fn take_up_first_terrain(&mut self, history: &History) {
        if self.was_at_the_baseline
            && self.baseline.1.terrain.is_none()
            && history.current().terrain.is_some()
        {
            self.mark_the_baseline(history);
        }
        self.was_at_the_baseline = self.baseline.0 == history.revision();
    }

    pub fn show(&mut self, shown: Option<Shown>) {
        self.shown = shown;
        self.layer = Derived::default();
    }

    pub fn reach(&self) -> Option<&Reach> {
        self.reach
            .value
            .as_ref()
            .filter(|_| matches!(self.shown, Some(Shown::Reach(_))))
    }

    pub fn overlay(&self) -> Option<&Overlay> {
        match self.shown? {
            Shown::Reach(_) => Some(&self.reach()?.overlays[self.mode]),
            _ => self.layer.value.as_deref(),
        }
    }

    /// Both designs take the demand as it is now.
    pub fn compare(&mut self, context: &egui::Context, project: &Project) {
        let after = project.history().current().clone();
        let revision = project.history().revision();
        let mut before = self.baseline.1.clone();
        before.demand = after.demand.clone();
        let study = Study {
            designs: [
                Design {
                    name: "its baseline".to_owned(),
                    document: before,
                },
                Design {
                    name: project.name().to_owned(),
                    document: after,
                },
            ],
            settings: Settings {
                step_s: STEP_S,
                ..Settings::default()
            },
            period: Period {
                duration_s: 60.0 * self.minutes,
                drain_s: DRAIN_S,
            },
            runs: self.runs as u64,
            threads: std::thread::available_parallelism().map_or(1, usize::from),
        };
        self.studying = Some(Job::spawn(context, move |progress| {
            let comparison = study.run(&|share| progress.reach(share).is_ok())?;
            Ok(Compared {
                findings: comparison.findings(),
                comparison: Arc::new(comparison),
                revision,
            })
        }));
    }

    fn take_in_the_study(&mut self, notices: &mut Notices) {
        match self.studying.as_ref().map(Job::poll) {
            None | Some(Err(TryRecvError::Empty)) => return,
            Some(Ok(Ok(compared))) => {
                self.compared = Some(Arc::new(compared));
                self.shows_comparison = true;
                self.show(Some(Shown::Moved));
            }
            Some(Ok(Err(error))) => notices.error(&format!("cannot compare: {error}")),
            Some(Err(_)) => {
                notices.error("the comparison has stopped, through a fault in roadsketch")
            }
        }
        self.studying = None;
    }

    pub fn follow(
        &mut self,
        context: &egui::Context,
        project: &mut Project,
        built: &Built,
        traffic: &Snapshot,
        notices: &mut Notices,
    ) {
        self.take_in_the_study(notices);
        self.take_up_first_terrain(project.history());
        if let Selection::Place(place) = project.selection {
            project.selection = Selection::Nothing;
            self.show(Some(Shown::Reach(place)));
        }
        let mode = self.mode;
        let units = style::units();
        let network = built.network.clone();
        match (self.shown, self.compared.clone()) {
            (Some(Shown::Reach(from)), _) => self.reach.follow((from, built.stamp()), || {
                Job::spawn(context, move |_| Reach::new(&network, from))
            }),
            (Some(shown @ Shown::Layer(layer)), _) => self.layer.follow(
                (shown, mode, units, built.stamp(), traffic.readings.time_s),
                || {
                    let document = built.document.clone();
                    let readings = traffic.readings.clone();
                    Job::spawn(context, move |_| {
                        Arc::new(layer.overlay(&document, &network, &readings, mode, units))
                    })
                },
            ),
            (Some(Shown::Moved), Some(compared)) => {
                self.layer.follow((Shown::Moved, mode, units, 0, 0.0), || {
                    let document = built.document.clone();
                    Job::spawn(context, move |_| {
                        Arc::new(
                            compared
                                .comparison
                                .overlay(&compared.findings, mode, |at| document.ground_m(at)),
                        )
                    })
                })
            }
            _ => {}
        }
    }
}

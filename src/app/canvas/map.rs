//! Puts one frame of the map together, in plan or in 3D.

use eframe::egui::{self, Pos2, Rect};
use eframe::egui_wgpu::Callback;

use super::perspective::Perspective;
use super::{OverlayPainter, agents, plan};
use crate::app::build_worker::Built;
use crate::app::project::Project;
use crate::app::style::is_night;
use crate::document::{NodeId, Weather};
use crate::scene::{Camera, Schedule};
use crate::sim::Snapshot;
use crate::study::Overlay;

/// In fog the 3D view reaches this share as far.
const FOG_SHARE: f64 = 0.13;

impl OverlayPainter {
    /// The land, the roads with their traffic, and what is written over them. Says whether all of
    /// it is as detailed as it will get.
    pub fn paint_map(
        &self,
        project: &Project,
        built: &Built,
        traffic: &Snapshot,
        ghosts: bool,
        overlay: Option<&Overlay>,
        edited_signals: Option<NodeId>,
    ) -> bool {
        let is_final = match self.viewport.camera {
            Some(camera) => self.perspective(camera, built, traffic),
            None => self.plan(project, built, traffic),
        };

        self.weather(project.document().demand.conditions, traffic.time_s());
        self.signals(&built.network, traffic, edited_signals);
        if let Some(overlay) = overlay {
            self.layer(overlay);
        }
        self.trips(traffic);
        self.names(&built.scene);
        self.marks(project, &built.network, ghosts);
        self.problems(&built.problems, &built.network);
        self.margin_notes(project.document().credit.as_deref());
        is_final
    }

    /// The picture that is being traced lies between the land and the roads.
    fn plan(&self, project: &Project, built: &Built, traffic: &Snapshot) -> bool {
        self.painter
            .rect_filled(self.area, 0.0, self.palette.ground);
        let (tiles, is_final) = built.scene.flat(self.view, Schedule::Background);
        let ground = built.scene.ground.in_plan(self.view, Schedule::Background);
        let meshes = ground.patches.into_iter().chain(tiles).collect();
        let time_s = self.painter.ctx().input(|input| input.time);
        let [land, roads] = plan::Picture::new(
            self.view,
            meshes,
            agents::visible(traffic, &self.viewport, is_night(self.painter.ctx())),
            time_s,
        )
        .into_passes();
        self.painter
            .add(Callback::new_paint_callback(self.area, land));
        if let Some((picture, texture)) = project
            .document()
            .underlay
            .as_ref()
            .zip(built.underlay.as_ref())
        {
            let place =
                Rect::from_two_pos(self.at(picture.bounds().min), self.at(picture.bounds().max));
            let whole = Rect::from_min_max(Pos2::ZERO, egui::pos2(1.0, 1.0));
            self.painter.image(
                texture.id(),
                place,
                whole,
                egui::Color32::WHITE.gamma_multiply(picture.opacity),
            );
        }
        self.painter
            .add(Callback::new_paint_callback(self.area, roads));
        ground.is_final && is_final
    }

    fn perspective(&self, camera: Camera, built: &Built, traffic: &Snapshot) -> bool {
        let ground = built.scene.ground.in_3d(&camera, Schedule::Background);
        let (tiles, is_final) = built.scene.raised(&camera, Schedule::Background);
        let agents = agents::visible(traffic, &self.viewport, is_night(self.painter.ctx()))
            .into_iter()
            .map(|(_, instance)| instance)
            .collect();
        let frame = Perspective {
            view: self.view,
            camera,
            palette: self.palette,
            haze_m: camera.far_m()
                * if built.document.demand.conditions.weather == Weather::Fog {
                    FOG_SHARE
                } else {
                    1.0
                },
            contour_m: built.scene.ground.contour_interval_m(self.view),
            ground: ground.patches,
            tiles,
            agents,
        };
        self.painter
            .add(Callback::new_paint_callback(self.area, frame));
        ground.is_final && is_final
    }
}

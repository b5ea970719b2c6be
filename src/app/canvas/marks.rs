//! The designer's own marks over the map: regions, pins, ghosts of strokes and the selection.

use eframe::egui::{Color32, Stroke, Vec2};

use super::overlay_painter::OverlayPainter;
use crate::app::project::{Project, Selection};
use crate::app::selected_junction::SelectedJunction;
use crate::app::style::{ACCENT, weight_text};
use crate::document::{Document, End, NodeId, Outline, Region, Road};
use crate::geometry::{Bounds, Point};
use crate::network::Network;
use crate::scene::region_colour;

/// A lasso has too many corners to show a handle on each.
const MAX_CORNER_HANDLES: usize = 24;

/// A region that is smaller than this on the screen would be hidden by its badge.
const BADGED_PX: f64 = 48.0;

const PIN_HEIGHT: f32 = 13.0;

/// The letter of a junction's arm stands this far from its mouth, beyond the buttons of a stage.
const LETTER_PX: f64 = 78.0;

impl OverlayPainter {
    pub(super) fn marks(&self, project: &Project, network: &Network, ghosts: bool) {
        let document = project.document();
        for (&id, region) in document
            .regions
            .iter()
            .filter(|(_, region)| self.shows(region.bounds()))
        {
            self.region(region, project.selection == Selection::Region(id));
        }
        if let Selection::Feature(index) = project.selection {
            for ring in document
                .scenery
                .get(index)
                .into_iter()
                .flat_map(|it| it.rings())
            {
                self.line(ring.iter().chain(ring.first()).copied(), 2.5, ACCENT);
            }
        }
        for road in project.selected_roads() {
            self.selected_road(road);
        }
        for sketch in document
            .edited_roads()
            .filter_map(|(_, road)| road.sketch.as_ref())
        {
            if ghosts && self.shows(Bounds::of(sketch.guide.iter().copied())) {
                self.line(sketch.guide.iter().copied(), 3.5, self.palette.halo.into());
                self.dashed(sketch.guide.iter().copied(), 1.5, self.palette.text.into());
            }
            for foot in sketch.pins.iter().map(|&pin| self.at(pin)) {
                self.painter.vline(
                    foot.x,
                    foot.y - PIN_HEIGHT..=foot.y,
                    Stroke::new(2.0, self.palette.text),
                );
                self.painter.circle(
                    foot - Vec2::Y * PIN_HEIGHT,
                    5.0,
                    ACCENT,
                    Stroke::new(1.5, Color32::WHITE),
                );
            }
        }
        self.arm_letters(document, network, &SelectedJunction::of(project, network));
        match (&project.selection, &document.underlay) {
            (Selection::Node(node), _) => self.selected_node(document, *node),
            (Selection::Picture, Some(picture)) => {
                self.line(picture.bounds().ring().into_iter(), 2.0, ACCENT);
                for corner in picture.corners() {
                    self.handle(corner);
                }
            }
            _ => {}
        }
    }

    pub fn spotlight(&self, place: Point) {
        self.painter.circle(
            self.at(place),
            22.0,
            ACCENT.gamma_multiply(0.15),
            Stroke::new(3.0, ACCENT),
        );
    }

    /// Its wash is part of the scene.
    fn region(&self, region: &Region, is_selected: bool) {
        if is_selected {
            self.line(region.ring().into_iter(), 2.5, ACCENT);
            match &region.outline {
                Outline::Circle { .. } => self.handle(region.ring()[0]),
                Outline::Polygon(polygon) if polygon.corners().len() > MAX_CORNER_HANDLES => {}
                Outline::Polygon(polygon) => {
                    for &corner in polygon.corners() {
                        self.handle(corner);
                    }
                }
            }
        }
        if !is_selected
            && region.bounds().size().max_element() < BADGED_PX * self.view.metres_per_pixel
        {
            return;
        }
        self.badge(
            self.at(region.peak().0),
            &weight_text(region.weight),
            region_colour(region.weight).into(),
        );
    }

    fn selected_road(&self, road: &Road) {
        let centre = road.centre_line();
        let reach_m = road
            .traits
            .lanes
            .reach_m()
            .max(3.0 * self.view.metres_per_pixel);
        if self.shows(centre.bounds().grown(reach_m)) {
            self.ribbon(
                centre.vertices().iter().map(|at| at.point()),
                2.0 * reach_m,
                ACCENT.gamma_multiply(0.16),
            );
            for left_m in [reach_m, -reach_m] {
                self.line(
                    centre.offset(left_m).vertices().iter().map(|at| at.point()),
                    2.0,
                    ACCENT,
                );
            }
        }
    }

    fn arm_letters(&self, document: &Document, network: &Network, junction: &SelectedJunction) {
        for arm @ (id, end) in junction.lettered_arms() {
            let road = &document.roads()[id];
            let stretch = network.piece((*id).into()).and_then(|it| it.stretch());
            let mouth_m = stretch.map_or(0.0, |it| it.mouths[*end as usize].trim_m);
            let along_m =
                (mouth_m + LETTER_PX * self.view.metres_per_pixel).min(0.45 * road.length_m());
            let place = road.plan.pose_at(if *end == End::Start {
                along_m
            } else {
                road.length_m() - along_m
            });
            self.badge(self.at(place.position), &junction.letter(*arm), ACCENT);
        }
    }

    fn selected_node(&self, document: &Document, node: NodeId) {
        if let Some(node) = document.nodes().get(&node) {
            self.handle(node.position.extend(node.height_m));
        }
    }
}

//! Finds what is under the pointer.

use crate::app::project::{Project, Selection};
use crate::design::{node_at, places_near};
use crate::document::{Cover, Document, NodeId, Outline, Region, RegionId, RoadId};
use crate::geometry::{Path, Point, polyline};

/// How close the pointer must be to a handle.
const HANDLE_PX: f64 = 14.0;

/// How close the pointer must be to a line.
const LINE_PX: f64 = 8.0;

/// How close the pointer must be to a traveller.
const TRAVELLER_PX: f64 = 4.0;

/// Further out than this, a tap means the road, and whoever is passing would be in the way.
const TRAVELLER_PIXEL_M: f64 = 0.4;

/// The badge in the middle of a region is a handle of this radius.
const BADGE_PX: f64 = 22.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Body,
    Edge,
    Corner(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hit {
    Pin(RoadId, usize),
    Node(NodeId),
    Road(RoadId, f64),
    Region(RegionId, Part),
    Picture(Part),
    /// An area or an obstacle, by its place in the scenery.
    Feature(usize),
}

impl Hit {
    pub fn selection(self) -> Selection {
        match self {
            Self::Pin(id, _) | Self::Road(id, _) => Selection::of_roads([id]),
            Self::Node(id) => Selection::Node(id),
            Self::Region(id, _) => Selection::Region(id),
            Self::Picture(_) => Selection::Picture,
            Self::Feature(index) => Selection::Feature(index),
        }
    }
}

/// A pointer on the map.
pub struct Picker<'a> {
    pub project: &'a Project,
    pub at: Point,
    pub pixel_m: f64,
}

impl Picker<'_> {
    fn document(&self) -> &Document {
        self.project.document()
    }

    fn is_within(&self, point: Point, reach_px: f64) -> bool {
        point.distance(self.at) <= reach_px * self.pixel_m
    }

    /// Small things win over the large ones that they lie on.
    pub fn anything(&self) -> Option<Hit> {
        (self
            .pin()
            .or_else(|| self.region_handle())
            .or_else(|| self.picture_corner()))
        .or_else(|| self.feature(Cover::is_obstacle).map(Hit::Feature))
        .or_else(|| node_at(self.document(), self.at, LINE_PX * self.pixel_m).map(Hit::Node))
        .or_else(|| self.road().map(|(id, at_m)| Hit::Road(id, at_m)))
        .or_else(|| self.surface())
    }

    /// What runs under the ground is picked only where nothing above it is.
    pub fn road(&self) -> Option<(RoadId, f64)> {
        let places = places_near(self.document(), self.at, LINE_PX * self.pixel_m);
        places
            .into_iter()
            .min_by_key(|(id, _)| self.document().roads()[id].traits.layer < 0)
    }

    /// The latest of some covers that is under the pointer.
    pub fn feature(&self, is_wanted: fn(Cover) -> bool) -> Option<usize> {
        let reach_m = TRAVELLER_PX * self.pixel_m;
        self.document().scenery.iter().rposition(|it| {
            is_wanted(it.cover)
                && it.bounds().grown(reach_m).contains(self.at)
                && polyline::distance_to_area_m(&[self.at; 2], &it.outline) <= reach_m
        })
    }

    pub fn pin(&self) -> Option<Hit> {
        self.document().edited_roads().find_map(|(id, road)| {
            Some(Hit::Pin(
                id,
                road.sketch
                    .as_ref()?
                    .pins
                    .iter()
                    .position(|&pin| self.is_within(pin, HANDLE_PX))?,
            ))
        })
    }

    /// The badge of any region, or the edge or a corner of the selected one.
    pub fn region_handle(&self) -> Option<Hit> {
        let regions = &self.document().regions;
        let of_selected = || {
            let Selection::Region(id) = self.project.selection else {
                return None;
            };
            Some(Hit::Region(id, self.rim(regions.get(&id)?)?))
        };
        let badge = regions
            .iter()
            .rfind(|(_, region)| self.is_within(region.peak().0, BADGE_PX));
        of_selected().or(badge.map(|(&id, _)| Hit::Region(id, Part::Body)))
    }

    fn rim(&self, region: &Region) -> Option<Part> {
        let corner = match &region.outline {
            Outline::Polygon(polygon) => polygon
                .corners()
                .iter()
                .position(|&corner| self.is_within(corner, LINE_PX)),
            Outline::Circle { .. } => None,
        };
        let on_edge = Path::through(&region.ring()).distance_m(self.at) <= LINE_PX * self.pixel_m;
        corner.map(Part::Corner).or(on_edge.then_some(Part::Edge))
    }

    fn picture_corner(&self) -> Option<Hit> {
        let picture = self
            .document()
            .underlay
            .as_ref()
            .filter(|_| self.project.selection == Selection::Picture)?;
        Some(Hit::Picture(Part::Corner(
            picture
                .corners()
                .iter()
                .position(|&corner| self.is_within(corner, HANDLE_PX))?,
        )))
    }

    fn surface(&self) -> Option<Hit> {
        let under = self
            .document()
            .regions
            .iter()
            .filter(|(_, region)| region.roof(self.at) > 0.0);
        let smallest = under
            .min_by(|a, b| a.1.peak().1.total_cmp(&b.1.peak().1))
            .map(|(&id, _)| Hit::Region(id, Part::Body));
        let on_picture = self
            .document()
            .underlay
            .as_ref()
            .is_some_and(|picture| picture.bounds().contains(self.at));
        smallest
            .or_else(|| {
                self.feature(|cover| cover == Cover::Square)
                    .map(Hit::Feature)
            })
            .or(on_picture.then_some(Hit::Picture(Part::Body)))
    }
}

impl super::ToolContext<'_> {
    pub(super) fn picker(&self, at: Point) -> Picker<'_> {
        Picker {
            project: self.project,
            at,
            pixel_m: self.pixel_m(),
        }
    }

    /// Whoever is under the pointer.
    pub(super) fn traveller(&self, at: Point) -> Option<u64> {
        let gaps_m = self.traffic.agents().map(|it| {
            (
                it.pose.position.distance(at) - it.body.length_m / 2.0,
                it.id,
            )
        });
        gaps_m
            .filter(|it| self.pixel_m() < TRAVELLER_PIXEL_M && it.0 < TRAVELLER_PX * self.pixel_m())
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|it| it.1)
    }

    /// Selects what was tapped. With `extend`, a road joins the selected ones, or leaves them.
    pub(super) fn select(&mut self, hit: Option<Hit>, extend: bool) {
        let mut roads = self.project.selection.roads();
        self.project.selection = match hit {
            Some(Hit::Road(id, _)) if extend => {
                match roads.iter().position(|&selected| selected == id) {
                    Some(index) => drop(roads.remove(index)),
                    None => roads.push(id),
                }
                Selection::of_roads(roads)
            }
            None if extend => return,
            hit => hit.map(Hit::selection).unwrap_or_default(),
        };
    }
}

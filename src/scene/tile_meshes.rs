//! The meshes of a tile, each tessellated on first use.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use super::shape::Sheet;
use super::solids::Builder;
use super::tiles::Subject;
use super::{Camera, Mesh, Scene, Tile};
use crate::document::Cover;
use crate::network::Shape as PieceShape;

/// In 3D, roads are surfaces wherever a pixel is smaller than this, and lines beyond.
pub const SURFACE_PIXEL_M: f64 = 2.5;

/// Houses stand up where a pixel is smaller than this.
const HOUSE_PIXEL_M: f64 = 4.0;

/// Nothing stands higher than this above a road or the ground.
const TALLEST_M: f64 = 20.0;

#[derive(Default)]
pub struct Meshes {
    flat: OnceLock<Arc<Mesh>>,
    solid: OnceLock<Arc<Mesh>>,
    heights_m: OnceLock<[f64; 2]>,
    is_begun: AtomicBool,
}

/// A tile in the 3D view.
pub struct Raised {
    pub subject: Subject,
    /// What is painted on its roads.
    pub flat: Option<Arc<Mesh>>,
    pub solid: Arc<Mesh>,
    /// At its nearest.
    pub pixel_m: f64,
}

impl Tile {
    pub fn is_meshed(&self) -> bool {
        self.meshes.flat.get().is_some()
    }

    pub fn mesh(&self) -> &Arc<Mesh> {
        let typical_pixel_m = if self.subject == Subject::Overview {
            2.0
        } else {
            0.1
        };
        self.meshes.flat.get_or_init(|| {
            Arc::new(Mesh::new(
                self.shapes(),
                self.bounds.centre(),
                typical_pixel_m,
            ))
        })
    }

    fn ground_m(&self, at: crate::geometry::Point) -> f64 {
        self.terrain
            .as_ref()
            .map_or(0.0, |terrain| terrain.height_m(at))
    }

    fn solid(&self) -> Mesh {
        let mut shapes = Vec::new();
        let mut builder = Builder {
            sheet: &mut Sheet {
                shapes: &mut shapes,
                level: None,
            },
            palette: self.theme.palette(),
            ground_m: &|at| self.ground_m(at),
        };
        for piece in self
            .content
            .pieces
            .iter()
            .filter(|_| self.subject == Subject::Surfaces)
        {
            match &piece.shape {
                PieceShape::Road(stretch) => builder.road(stretch, &self.content.neighbours),
                PieceShape::Junction(junction) => builder.junction(junction),
            }
        }
        let features = self
            .content
            .features
            .iter()
            .map(|&index| &self.scenery[index]);
        features
            .filter(|it| it.cover == Cover::Building)
            .for_each(|house| builder.house(house));
        Mesh::new(shapes, self.bounds.centre(), 0.1)
    }

    /// The lowest and the highest that it may reach.
    fn heights_m(&self) -> [f64; 2] {
        *self.meshes.heights_m.get_or_init(|| {
            let roads = self
                .content
                .pieces
                .iter()
                .filter_map(|piece| piece.stretch())
                .flat_map(|stretch| stretch.centre.vertices());
            let roads_m = roads.flat_map(|at| [at.z_m, self.ground_m(at.pose.position)]);
            let houses_m = self
                .content
                .features
                .iter()
                .map(|&index| self.ground_m(self.scenery[index].outline[0]));
            let all_m = roads_m
                .chain(houses_m)
                .chain([self.ground_m(self.bounds.centre())]);
            all_m.fold([f64::MAX, f64::MIN], |[low, high], z| {
                [low.min(z), high.max(z + TALLEST_M)]
            })
        })
    }

    fn raise(&self) {
        if self.subject != Subject::Scenery {
            self.mesh();
        }
        self.meshes.solid.get_or_init(|| Arc::new(self.solid()));
    }
}

impl Scene {
    /// The tiles that `camera` sees, and whether all of them are ready.
    pub fn raised(&self, camera: &Camera, pace: super::Pace) -> (Vec<Raised>, bool) {
        use rayon::prelude::*;
        let seen = self.tiles.values().filter_map(|tile| {
            let coarsest_m = match tile.subject {
                Subject::Regions => return None,
                Subject::Overview => f64::INFINITY,
                Subject::Scenery => HOUSE_PIXEL_M,
                Subject::Surfaces => SURFACE_PIXEL_M,
            };
            let pixel_m = camera.pixel_m_within(tile.bounds, tile.heights_m())?;
            (pixel_m < coarsest_m).then_some((tile, pixel_m))
        });
        let seen: Vec<(&Arc<Tile>, f64)> = seen.collect();
        match pace {
            super::Pace::Thorough => seen.par_iter().for_each(|(tile, _)| tile.raise()),
            super::Pace::AtOnce => {
                for tile in seen
                    .iter()
                    .map(|it| Arc::clone(it.0))
                    .filter(|it| !it.meshes.is_begun.swap(true, Ordering::Relaxed))
                {
                    rayon::spawn(move || tile.raise());
                }
            }
        }
        let ready = seen.iter().filter_map(|&(tile, pixel_m)| {
            let solid = tile.meshes.solid.get()?.clone();
            Some(Raised {
                subject: tile.subject,
                flat: (tile.subject != Subject::Scenery).then(|| tile.mesh().clone()),
                solid,
                pixel_m,
            })
        });
        let ready: Vec<Raised> = ready.collect();
        let is_final = ready.len() == seen.len();
        (ready, is_final)
    }
}

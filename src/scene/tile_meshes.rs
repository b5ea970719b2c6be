//! The meshes of a tile, each tessellated on first use.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use rayon::prelude::*;

use super::tiles::Subject;
use super::{Camera, Mesh, Scene, Schedule, Tile, View};

/// In 3D, roads are surfaces wherever a pixel is smaller than this, and lines beyond.
pub const SURFACE_PIXEL_M: f64 = 2.5;

/// Houses stand up where a pixel is smaller than this.
const HOUSE_PIXEL_M: f64 = 4.0;

/// The plan is made ready for a view this many times as wide, and for as much zoom.
const AHEAD: f64 = 1.5;

/// Nothing stands higher than this above a road or the ground.
const TALLEST_M: f64 = 20.0;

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
        self.meshes
            .solid
            .get_or_init(|| Arc::new(Mesh::new(self.solids(), self.bounds.centre(), 0.1)));
    }
}

/// Sees to it that tiles have their meshes for the plan, or for 3D too: now, or in the background.
fn prepare<'a>(tiles: impl Iterator<Item = &'a Arc<Tile>>, is_raised: bool, schedule: Schedule) {
    let make = move |tile: &Arc<Tile>| {
        if is_raised {
            tile.raise()
        } else {
            _ = tile.mesh()
        }
    };
    match schedule {
        Schedule::Blocking => tiles.collect::<Vec<_>>().into_par_iter().for_each(make),
        Schedule::Background => {
            for tile in tiles.filter(|it| {
                !it.meshes.is_begun[usize::from(is_raised)].swap(true, Ordering::Relaxed)
            }) {
                let tile = Arc::clone(tile);
                rayon::spawn_fifo(move || make(&tile));
            }
        }
    }
}

impl Scene {
    /// The meshes of the plan, and whether all of them are ready. Until the roads' surfaces are,
    /// their lines stand in.
    pub fn flat(&self, view: View, schedule: Schedule) -> (Vec<Arc<Mesh>>, bool) {
        let ready = |view: View| {
            let meshes: Vec<_> = self
                .tiles_in(view)
                .map(|tile| tile.meshes.flat.get())
                .collect();
            (
                meshes.iter().flatten().copied().cloned().collect(),
                meshes.iter().all(Option::is_some),
            )
        };
        prepare(self.tiles_in(view), false, schedule);
        for factor in [AHEAD, 1.0 / AHEAD] {
            let ahead = View {
                metres_per_pixel: factor * view.metres_per_pixel,
                size_px: AHEAD * view.size_px,
                ..view
            };
            prepare(self.tiles_in(ahead), false, Schedule::Background);
        }
        match ready(view) {
            (mut meshes, false) if view.shows_surfaces() => {
                let lines = self.tiles.values().filter(|tile| {
                    tile.subject == Subject::Overview && tile.bounds.intersects(view.bounds())
                });
                Vec::extend(
                    &mut meshes,
                    lines.filter_map(|tile| tile.meshes.flat.get().cloned()),
                );
                (meshes, false)
            }
            whole => whole,
        }
    }

    /// The tiles that `camera` sees, and whether all of them are ready.
    pub fn raised(&self, camera: &Camera, schedule: Schedule) -> (Vec<Raised>, bool) {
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
        prepare(seen.iter().map(|it| it.0), true, schedule);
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

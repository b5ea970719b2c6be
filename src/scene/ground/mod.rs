//! The ground with its earthworks, as square patches at every scale.
//!
//! A patch has the same number of cells whatever its size, and four children of half the size.
//! Those that a view needs are made as it needs them, so the cost follows the window and not the
//! terrain.

#[cfg(feature = "gui")]
mod block;
#[cfg(feature = "gui")]
mod cache;
mod patch;
mod style;
#[cfg(all(test, feature = "gui"))]
mod tests;

use std::sync::Arc;

#[cfg(feature = "gui")]
pub use {block::Block, cache::Schedule};

use self::patch::Patch;
use self::style::Style;
#[cfg(feature = "gui")]
use super::Tile;
use super::{Shape, Theme, View};
use crate::design::Works;
use crate::document::Document;
use crate::geometry::{Bounds, Point};
use crate::terrain::{Heightmap, Lattice};

/// Cells along each side of a patch.
const CELLS: usize = 64;

/// A patch is replaced by its children when its cells are larger than this on the screen.
const CELL_PX: f64 = 6.0;

const FINEST_CELL_M: f64 = 0.5;

/// Flat ground reaches at least this far beyond the roads, and grows in steps of as much.
const FLAT_MARGIN_M: f64 = 4096.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Key {
    /// Each level has cells of twice the size.
    level: i32,
    place: [i64; 2],
}

impl Key {
    fn cell_m(self) -> f64 {
        FINEST_CELL_M * 2_f64.powi(self.level)
    }

    fn lattice(self) -> Lattice {
        let origin = glam::I64Vec2::from(self.place).as_dvec2() * CELLS as f64 * self.cell_m();
        Lattice {
            origin,
            cell_m: self.cell_m(),
            columns: CELLS + 1,
            rows: CELLS + 1,
        }
    }

    /// What its look depends on: a little more than it covers.
    fn reach(self) -> Bounds {
        self.lattice().bounds().grown(3.0 * self.cell_m())
    }

    /// Those of one level that cover `area`.
    fn over(area: Bounds, level: i32) -> impl Iterator<Item = Self> {
        let side_m = CELLS as f64
            * Self {
                level,
                place: [0; 2],
            }
            .cell_m();
        let from = (area.min / side_m).floor().as_i64vec2();
        let to = (area.max / side_m).ceil().as_i64vec2();
        (from.y..to.y).flat_map(move |y| {
            (from.x..to.x).map(move |x| Self {
                level,
                place: [x, y],
            })
        })
    }

    /// The coarsest level whose cells are no larger than `cell_m`.
    fn level_for(cell_m: f64) -> i32 {
        (cell_m / FINEST_CELL_M).log2().floor().max(0.0) as i32
    }
}

/// All that patches are made from.
struct Site {
    terrain: Option<Arc<Heightmap>>,
    works: Arc<Works>,
    /// The tiles whose shapes lie flat on the ground.
    #[cfg(feature = "gui")]
    covers: Vec<Arc<Tile>>,
    area: Bounds,
    style: Style,
    theme: Theme,
}

#[derive(Default)]
pub struct Ground {
    site: Option<Arc<Site>>,
    #[cfg(feature = "gui")]
    caches: cache::Caches,
}

impl Ground {
    /// The ground of another version of the project. `covers` are that version's scenery and
    /// regions.
    pub(super) fn rebuilt(
        &self,
        document: &Document,
        works: &Arc<Works>,
        #[cfg(feature = "gui")] covers: Vec<Arc<Tile>>,
        theme: Theme,
    ) -> Self {
        let roads = works.bounds();
        let area = match &document.terrain {
            Some(terrain) => terrain.bounds(),
            None => {
                let Bounds { min, max } = roads.union(if roads.is_empty() {
                    Bounds::around(Point::ZERO, 1.0)
                } else {
                    roads
                });
                Bounds {
                    min: (min / FLAT_MARGIN_M).floor() * FLAT_MARGIN_M,
                    max: (max / FLAT_MARGIN_M).ceil() * FLAT_MARGIN_M,
                }
                .grown(FLAT_MARGIN_M)
            }
        };
        let old = self.site.as_deref();
        let style = old.filter(|old| {
            Heightmap::agree_within([old.terrain.as_deref(), document.terrain.as_deref()], area)
        });
        let style = style.map_or_else(|| Style::of(document.terrain.as_deref()), |old| old.style);
        let site = Site {
            terrain: document.terrain.clone(),
            works: works.clone(),
            #[cfg(feature = "gui")]
            covers,
            area,
            style,
            theme,
        };
        Self {
            #[cfg(feature = "gui")]
            caches: old
                .map(|old| self.caches.kept(old, &site))
                .unwrap_or_default(),
            site: Some(Arc::new(site)),
        }
    }

    /// The shading and the contours that a picture of `view` needs.
    pub fn shapes_in(&self, view: View) -> Vec<Shape> {
        use rayon::prelude::*;
        let Some(site) = self
            .site
            .as_ref()
            .filter(|site| site.area.intersects(view.bounds()))
        else {
            return Vec::new();
        };
        let level = Key::level_for(CELL_PX * view.metres_per_pixel);
        let keys: Vec<Key> = Key::over(view.bounds().within(site.area), level).collect();
        keys.into_par_iter()
            .flat_map_iter(|key| Patch::in_plan(site, key))
            .collect()
    }
}

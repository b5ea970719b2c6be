//! The whole project as a few meshes, for another program to show.

use rayon::prelude::*;

use super::mesh::{Mesh, MeshVertex};
use super::shape::{Coat, Figure};
use super::tiles::Subject;
use super::{Colour, Raster, Scene, Shape, View};
use crate::design::Finished;
use crate::geometry::{Bounds, Point};
use crate::terrain::Lattice;

/// The ground has about this many corners along its longer side.
const CORNERS: f64 = 600.0;

/// However small the project, the ground's cells are no finer than this.
const FINEST_CELL_M: f64 = 2.0;

/// The ground reaches this far beyond the roads.
const MARGIN_M: f64 = 100.0;

/// The ground lies this far under the roads, so that it does not show through.
const SUNK_M: f64 = 0.05;

/// Each coat of paint on a road lies this much above the last, because a model has no order of
/// drawing.
const COAT_M: f64 = 0.004;
const COATS: [Coat; 7] = [
    Coat::Footway,
    Coat::Pavement,
    Coat::Kerb,
    Coat::CycleTrack,
    Coat::Carriageway,
    Coat::CycleLane,
    Coat::Paint,
];

impl Scene {
    /// Each part with its name. Places are from `origin`.
    pub fn model(&self, origin: Point) -> [(&'static str, Mesh); 5] {
        let of = |subject: Subject, shapes: fn(&super::Tile) -> Vec<Shape>| -> Vec<Shape> {
            self.tiles
                .par_iter()
                .filter(|it| it.1.subject == subject)
                .flat_map_iter(|it| shapes(it.1))
                .collect()
        };
        let (markings, roads) = of(Subject::Surfaces, super::Tile::shapes)
            .into_iter()
            .filter_map(lifted)
            .partition(|it| it.layer.coat == Coat::Paint);
        let mesh = |shapes| Mesh::new(shapes, origin, 0.1);
        [
            (
                "terrain",
                self.terrain_mesh(origin, of(Subject::Scenery, super::Tile::shapes)),
            ),
            ("roads", mesh(roads)),
            ("markings", mesh(markings)),
            (
                "structures",
                mesh(of(Subject::Surfaces, super::Tile::solids)),
            ),
            ("buildings", mesh(of(Subject::Scenery, super::Tile::solids))),
        ]
    }

    /// With its earthworks, and coloured by what covers it.
    fn terrain_mesh(&self, origin: Point, mut covers: Vec<Shape>) -> Mesh {
        let area: Bounds = self.document.extent().grown(MARGIN_M);
        let lattice = Lattice::over(
            area,
            (area.size().max_element() / CORNERS).max(FINEST_CELL_M),
        );
        let ground_m: Vec<f64> = (0..lattice.len())
            .map(|index| self.document.ground_m(lattice.position_of(index)))
            .collect();
        let Finished { heights_m, beds_m } =
            Finished::new(lattice, &ground_m, self.works.within(lattice.bounds()));
        covers.retain(|it| it.layer.level.is_none() && it.layer.coat <= Coat::Square);
        let view = View {
            centre: lattice.bounds().centre(),
            metres_per_pixel: lattice.cell_m,
            size_px: Point::new(lattice.columns as f64, lattice.rows as f64),
        };
        let turf = self.theme.palette().solid.turf;
        let mut mesh = Mesh::empty(origin);
        let picture = Raster::of(view, turf, covers);
        let corner = |index: usize| {
            let pixel = picture.as_ref().and_then(|it| {
                it.pixmap.pixel(
                    (index % lattice.columns) as u32,
                    (lattice.rows - 1 - index / lattice.columns) as u32,
                )
            });
            let Colour(colour) =
                pixel.map_or(turf, |it| Colour([it.red(), it.green(), it.blue(), 255]));
            MeshVertex {
                position: (lattice.position_of(index) - origin)
                    .extend(heights_m[index].min(beds_m[index]) - SUNK_M)
                    .as_vec3()
                    .into(),
                offset_px: [0.0; 2],
                colour,
            }
        };
        mesh.add_grid(lattice.columns, (0..lattice.len()).map(corner));
        mesh
    }
}

/// `None` for what is no part of a road's surface, or has a width in pixels alone.
fn lifted(mut shape: Shape) -> Option<Shape> {
    let coat = COATS
        .iter()
        .position(|&it| it == shape.layer.coat)
        .filter(|_| shape.layer.is_on_a_road())?;
    let points = match &mut shape.figure {
        Figure::Fill(points, _) | Figure::Strip(points, ..) => points,
        Figure::Line(points, _, pen) => (pen.width_m > 0.0).then_some(points)?,
        Figure::Relief(_) => return None,
    };
    for point in points.iter_mut() {
        point.z += COAT_M * coat as f64;
    }
    Some(shape)
}

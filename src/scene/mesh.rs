//! Tessellates shapes into triangles, with lyon.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use glam::DVec3;
use lyon::math::point;
use lyon::path::Path;
use lyon::tessellation::{
    BuffersBuilder, FillOptions, FillTessellator, FillVertex, LineCap, LineJoin, StrokeOptions,
    StrokeTessellator, StrokeVertex, VertexBuffers,
};

use super::shape::{Figure, Pen, Relief};
use super::{Colour, Layer, Shape};
use crate::geometry::Point;

/// Round ends and joins are true to this share of a typical pixel.
const TOLERANCE_PX: f64 = 0.15;

/// Points closer than this are one point to the tessellator.
const SAME_POINT_M: f32 = 1e-3;

#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "gui", derive(bytemuck::Pod, bytemuck::Zeroable))]
#[repr(C)]
pub struct MeshVertex {
    /// Metres from the mesh's origin, and the height.
    pub position: [f32; 3],
    /// A further move east and north, in pixels.
    pub offset_px: [f32; 2],
    pub colour: [u8; 4],
}

pub struct Mesh {
    /// Different for every mesh that has been made.
    pub id: u64,
    pub origin: Point,
    pub vertices: Vec<MeshVertex>,
    pub indices: Vec<u32>,
    /// The indices of each layer, in drawing order.
    pub layers: Vec<(Layer, Range<u32>)>,
}

impl Mesh {
    pub(super) fn empty(origin: Point) -> Self {
        static MADE: AtomicU64 = AtomicU64::new(0);
        Self {
            id: MADE.fetch_add(1, Ordering::Relaxed),
            origin,
            vertices: Vec::new(),
            indices: Vec::new(),
            layers: Vec::new(),
        }
    }

    pub(super) fn add_grid(
        &mut self,
        columns: usize,
        corners: impl IntoIterator<Item = MeshVertex>,
    ) {
        grid(&mut self.vertices, &mut self.indices, columns, corners);
    }

    pub(super) fn new(mut shapes: Vec<Shape>, origin: Point, typical_pixel_m: f64) -> Self {
        let mut builder = Builder {
            origin,
            typical_pixel_m,
            buffers: VertexBuffers::new(),
            fill: FillTessellator::new(),
            stroke: StrokeTessellator::new(),
        };
        shapes.sort_by_key(|shape| shape.layer);
        let layer = |run: &[Shape]| {
            let first = builder.buffers.indices.len() as u32;
            for shape in run {
                builder.add(&shape.figure);
            }
            (run[0].layer, first..builder.buffers.indices.len() as u32)
        };
        let layers = shapes
            .chunk_by(|a, b| a.layer == b.layer)
            .map(layer)
            .collect();
        let VertexBuffers { vertices, indices } = builder.buffers;
        Self {
            vertices,
            indices,
            layers,
            ..Self::empty(origin)
        }
    }
}

/// Adds corners row by row, and two triangles for each cell between them.
fn grid(
    vertices: &mut Vec<MeshVertex>,
    indices: &mut Vec<u32>,
    columns: usize,
    corners: impl IntoIterator<Item = MeshVertex>,
) {
    for (index, corner) in corners.into_iter().enumerate() {
        if index % columns > 0 && index >= columns {
            indices.extend(
                [0, 1, columns + 1, 0, columns + 1, columns]
                    .map(|back| (vertices.len() - back) as u32),
            );
        }
        vertices.push(corner);
    }
}

struct Builder {
    origin: Point,
    typical_pixel_m: f64,
    buffers: VertexBuffers<MeshVertex, u32>,
    fill: FillTessellator,
    stroke: StrokeTessellator,
}

impl Builder {
    /// A figure that cannot be tessellated is left out: lyon takes back what it had added of it.
    fn add(&mut self, figure: &Figure) {
        match figure {
            Figure::Fill(outline, colour) => self.fill(outline, *colour),
            Figure::Line(points, colour, pen) => self.line(points, *colour, *pen),
            Figure::Strip(points, across, colour) => {
                self.grid(*across, points.iter().map(|&point| (point, *colour)))
            }
            Figure::Relief(Relief {
                origin,
                cell_m,
                columns,
                corners,
            }) => {
                let place = |index: usize| {
                    origin
                        + Point::new((index % columns) as f64, (index / columns) as f64) * *cell_m
                };
                self.grid(
                    *columns,
                    corners
                        .iter()
                        .enumerate()
                        .map(|(index, &colour)| (place(index).extend(0.0), colour)),
                );
            }
        }
    }

    /// `None` if there is nothing to draw. A line that returns to its start is closed.
    fn path(&self, points: &[DVec3]) -> Option<Path> {
        let local = points
            .iter()
            .map(|&point| (point - self.origin.extend(0.0)).as_vec3());
        let mut local: Vec<glam::Vec3> = local.filter(|point| point.is_finite()).collect();
        local.dedup_by(|a, b| a.truncate().distance(b.truncate()) < SAME_POINT_M);
        let closed = local.len() > 3 && local.first() == local.last();
        let (first, rest) = local[..local.len() - usize::from(closed)]
            .split_first()
            .filter(|(_, rest)| !rest.is_empty())?;
        let mut path = Path::builder_with_attributes(1);
        path.begin(point(first.x, first.y), &[first.z]);
        for next in rest {
            path.line_to(point(next.x, next.y), &[next.z]);
        }
        path.end(closed);
        Some(path.build())
    }

    fn fill(&mut self, outline: &[DVec3], Colour(colour): Colour) {
        let Some(path) = self.path(outline) else {
            return;
        };
        let vertex = |mut vertex: FillVertex| {
            let at = vertex.position();
            MeshVertex {
                position: [at.x, at.y, vertex.interpolated_attributes()[0]],
                offset_px: [0.0; 2],
                colour,
            }
        };
        let options = FillOptions::non_zero().with_tolerance(SAME_POINT_M);
        self.fill
            .tessellate_path(
                &path,
                &options,
                &mut BuffersBuilder::new(&mut self.buffers, vertex),
            )
            .ok();
    }

    fn line(&mut self, points: &[DVec3], Colour(colour): Colour, pen: Pen) {
        let Some(path) = self.path(points) else {
            return;
        };
        let vertex = |mut vertex: StrokeVertex| {
            let outward = vertex.normal() / 2.0;
            let at = vertex.position_on_path() + outward * pen.width_m as f32;
            let offset_px = (outward * pen.width_px as f32).to_array();
            MeshVertex {
                position: [at.x, at.y, vertex.interpolated_attributes()[0]],
                offset_px,
                colour,
            }
        };
        let options = StrokeOptions::tolerance((TOLERANCE_PX * self.typical_pixel_m) as f32)
            .with_line_width(pen.width_at_m(self.typical_pixel_m) as f32)
            .with_line_cap(if pen.round_ends {
                LineCap::Round
            } else {
                LineCap::Butt
            })
            .with_line_join(LineJoin::Miter)
            .with_miter_limit(1.5);
        self.stroke
            .tessellate_path(
                &path,
                &options,
                &mut BuffersBuilder::new(&mut self.buffers, vertex),
            )
            .ok();
    }

    fn grid(&mut self, columns: usize, corners: impl Iterator<Item = (DVec3, Colour)>) {
        let vertex = |(point, Colour(colour)): (DVec3, Colour)| MeshVertex {
            position: (point - self.origin.extend(0.0)).as_vec3().into(),
            offset_px: [0.0; 2],
            colour,
        };
        grid(
            &mut self.buffers.vertices,
            &mut self.buffers.indices,
            columns,
            corners.map(vertex),
        );
    }
}

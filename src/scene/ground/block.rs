//! A patch of ground for the 3D view: a lit mesh, and a picture of what lies flat on it.

use glam::DVec3;

use super::patch::Patch;
use super::{CELLS, Key, Site};
use crate::geometry::{Bounds, Point, smoothstep};
use crate::scene::shape::{Coat, Sheet};
use crate::scene::{Colour, Mesh, MeshVertex, Raster, View};

const PICTURE_PX: usize = 4 * CELLS;
const PICTURE_LEVELS: usize = 4;

/// Towards a sun in the south-west, behind the shoulder of one who looks north. `stage.wgsl` has
/// the same.
const LIGHT: DVec3 = DVec3::new(-0.66, -0.33, 0.675);

/// How bright ground is in shadow. Level ground has 1, and keeps its own colour.
const SHADOW_BRIGHTNESS: f64 = 0.4;

/// How bright ground is that faces the light.
const MOST_BRIGHTNESS: f64 = 1.14;

/// Ground is all grass where its unit normal is higher than this: on slopes of up to 31°.
const ALL_GRASS_NORMAL_Z: f64 = 0.86;

/// Ground is all rock where its unit normal is lower than this: on slopes of over 47°.
const ALL_ROCK_NORMAL_Z: f64 = 0.68;

/// A skirt of this many cells hides the crack beside a coarser neighbour.
const SKIRT_CELLS: f64 = 4.0;

/// The terrain stands on a base of this share of its relief.
const BASE_SHARE: f64 = 0.15;

/// A vertex's `offset_px` is its place in the picture. Its colour is half its brightness, or with
/// no opacity is a colour in place of the picture.
pub struct Block {
    pub mesh: Mesh,
    /// Each is a square of RGBA, of half the side of the one before.
    pub pictures: Vec<Vec<u8>>,
    pub bounds: Bounds,
    pub heights_m: [f64; 2],
}

impl Block {
    pub const PICTURE_PX: u32 = PICTURE_PX as u32;

    pub(super) fn new(site: &Site, key: Key) -> Self {
        let patch = Patch::new(site, key, |_| true);
        let whole = key.lattice().bounds();
        let corner = |index: usize| {
            let position = patch
                .lattice
                .position_of(index)
                .clamp(site.area.min, site.area.max);
            let lit = patch.normal(index).dot(LIGHT).max(0.0) / LIGHT.z;
            let half = (127.5
                * (SHADOW_BRIGHTNESS + (1.0 - SHADOW_BRIGHTNESS) * lit).min(MOST_BRIGHTNESS))
                as u8;
            let within = (position - whole.min) / whole.size();
            MeshVertex {
                position: (position - whole.centre())
                    .extend(patch.mesh_m(index))
                    .as_vec3()
                    .into(),
                offset_px: Point::new(within.x, 1.0 - within.y).as_vec2().into(),
                colour: [half, half, half, 255],
            }
        };
        let mut mesh = Mesh::empty(whole.centre());
        mesh.add_grid(CELLS + 1, (0..patch.lattice.len()).map(corner));
        let heights_m = mesh
            .vertices
            .iter()
            .map(|vertex| f64::from(vertex.position[2]));
        let heights_m = heights_m.fold([f64::MAX, f64::MIN], |[low, high], z| {
            [low.min(z), high.max(z)]
        });
        skirts(&mut mesh, site, key);
        Self {
            mesh,
            pictures: pictures(&patch, key),
            bounds: whole.within(site.area),
            heights_m,
        }
    }
}

fn skirts(mesh: &mut Mesh, site: &Site, key: Key) {
    let whole = key.lattice().bounds();
    let area = site.area;
    let side = CELLS + 1;
    let edges = [
        (0, 1, whole.min.y <= area.min.y),
        (CELLS * side, 1, whole.max.y >= area.max.y),
        (0, side, whole.min.x <= area.min.x),
        (CELLS, side, whole.max.x >= area.max.x),
    ];
    let base_m = (site.style.low_m - BASE_SHARE * site.style.relief_m) as f32;
    let earth = site
        .theme
        .palette()
        .solid
        .rock
        .mixed(Colour::rgb(0), 0.3)
        .faded(0.0)
        .0;
    for (first, step, is_rim) in edges {
        let hung = |corner: usize| {
            let mut top = mesh.vertices[first + corner * step];
            top.colour = if is_rim { earth } else { top.colour };
            let [x, y, z] = top.position;
            [
                top,
                MeshVertex {
                    position: [
                        x,
                        y,
                        if is_rim {
                            base_m.min(z)
                        } else {
                            z - (SKIRT_CELLS * key.cell_m()) as f32
                        },
                    ],
                    ..top
                },
            ]
        };
        let skirt: Vec<MeshVertex> = (0..side).flat_map(hung).collect();
        mesh.add_grid(2, skirt);
    }
}

fn pictures(patch: &Patch, key: Key) -> Vec<Vec<u8>> {
    let whole = key.lattice().bounds();
    let palette = patch.site.theme.palette();
    let view = View {
        centre: whole.centre(),
        metres_per_pixel: whole.size().x / PICTURE_PX as f64,
        size_px: Point::splat(PICTURE_PX as f64),
    };
    let mut shapes: Vec<_> = patch
        .site
        .covers
        .iter()
        .flat_map(|tile| tile.shapes_within(key.reach()))
        .collect();
    let rock = |index: usize| {
        palette.solid.rock.faded(smoothstep(
            (ALL_GRASS_NORMAL_Z - patch.normal(index).z) / (ALL_GRASS_NORMAL_Z - ALL_ROCK_NORMAL_Z),
        ))
    };
    Sheet {
        shapes: &mut shapes,
        level: None,
    }
    .add(
        Coat::Relief,
        patch.relief(|index| patch.tint(index, rock(index))),
    );
    let first = Raster::of(view, palette.solid.turf, shapes).map(|raster| raster.pixmap.take());
    std::iter::successors(first, |finer| Some(halved(finer)))
        .take(PICTURE_LEVELS)
        .collect()
}

fn halved(pixels: &[u8]) -> Vec<u8> {
    let row_bytes = 4 * (pixels.len() / 4).isqrt();
    let mean = |rows: &[u8], at: usize| {
        let sum: u16 = [at, at + 4, at + row_bytes, at + row_bytes + 4]
            .iter()
            .map(|&at| u16::from(rows[at]))
            .sum();
        ((sum + 2) / 4) as u8
    };
    let rows = pixels.chunks(2 * row_bytes);
    rows.flat_map(|rows| (0..row_bytes / 2).map(move |byte| mean(rows, byte / 4 * 8 + byte % 4)))
        .collect()
}

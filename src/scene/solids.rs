//! What is seen only in 3D: decks, parapets, piers, tunnels, retaining walls and houses.

use std::sync::Arc;

use glam::DVec3;

use super::shape::{Coat, Figure, Sheet};
use super::theme::Palette;
use super::tiles::{Subject, Tile};
use super::{Colour, Shape};
use crate::design::{DECK_M, headroom_m};
use crate::document::{Cover, Feature, Span, Standard, Structure};
use crate::geometry::{Path, Point, Vertex};
use crate::network::{Junction, Piece, Shape as PieceShape, Stretch};

/// Under the edge of a road, for where the ground has had to give way to a road below it.
const WALL_M: f64 = 6.0;

const PARAPET_M: Point = Point::new(0.4, 1.0);

/// The deck's top is this far under the road that is painted on it.
const SURFACING_M: f64 = 0.12;

/// Piers are at most this far apart.
const PIER_SPACING_M: f64 = 32.0;

/// Piers go this far into the ground.
const FOOTING_M: f64 = 6.0;

/// The thickness of a tunnel's lining.
const LINING_M: f64 = 0.8;

/// How far a tunnel's headwall reaches back from its portal.
const HEADWALL_M: f64 = 5.0;

/// No headwall is higher than this above the road.
const HIGHEST_HEADWALL_M: f64 = 11.0;

/// The height of a house is guessed from its size, starting at this.
const LOWEST_HOUSE_M: f64 = 3.5;

/// A house is this much higher for each metre of its diagonal.
const HOUSE_HEIGHT_PER_SIZE: f64 = 0.2;

/// However large a house is, it is no higher than this.
const HIGHEST_HOUSE_M: f64 = 14.0;

pub struct Builder<'a, 'b> {
    pub sheet: &'a mut Sheet<'b>,
    pub palette: &'a Palette,
    pub ground_m: &'a dyn Fn(Point) -> f64,
}

impl Builder<'_, '_> {
    fn strip(&mut self, colour: Colour, rungs: impl IntoIterator<Item = [DVec3; 2]>) {
        self.sheet.add(
            Coat::Solid,
            Figure::Strip(rungs.into_iter().flatten().collect(), 2, colour),
        );
    }

    /// Sweeps a line of metres to the left and up from the surface along a path.
    fn sweep(&mut self, path: &Path, section: &[[f64; 2]]) {
        let place =
            |at: &Vertex, [left_m, up_m]: [f64; 2]| at.shifted(left_m).point() + DVec3::Z * up_m;
        for side in section.windows(2) {
            self.strip(
                self.palette.solid.concrete,
                path.vertices()
                    .iter()
                    .map(|at| [place(at, side[0]), place(at, side[1])]),
            );
        }
    }

    /// Walls from an outline down to one height, and a lid.
    fn prism(&mut self, [wall, lid]: [Colour; 2], outline: &[DVec3], foot_m: f64) {
        self.strip(
            wall,
            outline
                .iter()
                .chain(outline.first())
                .map(|&corner| [corner, corner.with_z(foot_m)]),
        );
        self.sheet.fill(Coat::Solid, lid, outline.iter().copied());
    }

    /// A box across the road, between two distances ahead, two to the left and two heights.
    fn block(
        &mut self,
        at: Vertex,
        [back_m, ahead_m]: [f64; 2],
        [left_m, right_m]: [f64; 2],
        [foot_m, top_m]: [f64; 2],
    ) {
        let corners = [
            (back_m, left_m),
            (back_m, right_m),
            (ahead_m, right_m),
            (ahead_m, left_m),
        ];
        self.prism(
            [self.palette.solid.concrete; 2],
            &corners.map(|(x, y)| at.pose.local(x, y).extend(top_m)),
            foot_m,
        );
    }

    /// `others` are the pieces near it, on which no pier may stand.
    pub fn road(&mut self, stretch: &Stretch, others: &[Arc<Piece>]) {
        let lanes = &stretch.road.traits.lanes;
        let [from_m, to_m] = stretch.between_mouths_m();
        let left_m = lanes.kerb_m() + lanes.pavements_m()[0];
        let right_m = -lanes.kerb_m() - lanes.pavements_m()[1];
        for run in stretch.road.runs() {
            let Some(path) = run
                .within(from_m, to_m)
                .map(|part| stretch.centre.slice(part.from_m, part.to_m))
            else {
                continue;
            };
            match run.structure {
                Structure::Ground => {
                    for edge_m in [left_m, right_m] {
                        self.sweep(&path, &[[edge_m, -SURFACING_M], [edge_m, -WALL_M]]);
                    }
                }
                Structure::Bridge => {
                    self.deck(&path, [left_m, right_m]);
                    self.piers(stretch, run, [left_m, right_m], others);
                }
                Structure::Tunnel => self.tunnel(
                    &path,
                    [left_m, right_m],
                    headroom_m(Standard::Aashto, &stretch.road.traits),
                ),
            }
        }
    }

    fn deck(&mut self, path: &Path, edges_m: [f64; 2]) {
        for (edge_m, out_m) in edges_m.into_iter().zip([PARAPET_M.x, -PARAPET_M.x]) {
            let half = [
                [0.0, -SURFACING_M],
                [edge_m, -SURFACING_M],
                [edge_m, PARAPET_M.y],
                [edge_m + out_m, PARAPET_M.y],
                [edge_m + out_m, -0.5 * DECK_M],
                [0.6 * edge_m, -DECK_M],
                [0.0, -DECK_M],
            ];
            self.sweep(path, &half);
        }
    }

    fn piers(&mut self, stretch: &Stretch, run: Span, edges_m: [f64; 2], others: &[Arc<Piece>]) {
        let bays = (run.length_m() / PIER_SPACING_M).ceil();
        for bay in 0..=bays as usize {
            let at = stretch
                .centre
                .at(run.from_m + run.length_m() * bay as f64 / bays);
            let stands_on = |other: &Stretch| {
                let near = other.centre.nearest(at.pose.position);
                near.z_m < at.z_m - 2.0 * DECK_M
                    && near.pose.position.distance(at.pose.position)
                        < other.road.traits.lanes.reach_m() + edges_m[0]
            };
            if others
                .iter()
                .filter_map(|other| other.stretch())
                .any(stands_on)
            {
                continue;
            }
            let foot_m = ((self.ground_m)(at.pose.position) - FOOTING_M).min(at.z_m - 2.0 * DECK_M);
            let (half_m, share) = match bay == 0 || bay == bays as usize {
                true => (0.8, 1.0),
                false => (0.7 + 0.012 * (at.z_m - foot_m), 0.55),
            };
            self.block(
                at,
                [-half_m, half_m],
                edges_m.map(|edge_m| share * edge_m),
                [foot_m, at.z_m - 0.6 * DECK_M],
            );
        }
    }

    fn tunnel(&mut self, path: &Path, [left_m, right_m]: [f64; 2], headroom_m: f64) {
        let arch = |grown_m: f64| {
            let left_m = left_m + grown_m;
            let right_m = right_m - grown_m;
            let top_m = headroom_m + grown_m;
            let vault =
                (0..=8).map(|step| Point::from_angle(std::f64::consts::PI * f64::from(step) / 8.0));
            let vault = vault.map(|on| {
                [
                    left_m.midpoint(right_m) + on.x * (left_m - right_m) / 2.0,
                    top_m * (0.55 + 0.45 * on.y),
                ]
            });
            [[left_m, -grown_m]]
                .into_iter()
                .chain(vault)
                .chain([[right_m, -grown_m]])
                .collect::<Vec<_>>()
        };
        self.sweep(path, &arch(LINING_M));
        for (at, inward) in [(path.first(), 1.0), (path.last(), -1.0)] {
            let cover_m = ((self.ground_m)(at.pose.position) - at.z_m).clamp(
                headroom_m + LINING_M,
                HIGHEST_HEADWALL_M.min(2.2 * headroom_m),
            );
            let wings_m = [left_m + 0.4 * cover_m, right_m - 0.4 * cover_m];
            self.block(
                at,
                [0.0, inward * HEADWALL_M.min(path.length_m() / 2.0)],
                wings_m,
                [at.z_m - 1.0, at.z_m + cover_m],
            );
            let face = |left_m: f64, up_m: f64| {
                at.pose.local(-0.05 * inward, left_m).extend(at.z_m + up_m)
            };
            self.strip(
                self.palette.solid.bore,
                arch(0.0)
                    .into_iter()
                    .map(|[left_m, up_m]| [face(left_m, up_m), face(left_m, -1.0)]),
            );
        }
    }

    pub fn junction(&mut self, junction: &Junction) {
        let depth_m = match junction.level().1 {
            Structure::Tunnel => return,
            Structure::Ground => WALL_M,
            Structure::Bridge => DECK_M,
        };
        let surface = junction.surface();
        let rim: Vec<DVec3> = surface
            .apron
            .iter()
            .map(|&at| at.extend(surface.height_m(at) - SURFACING_M))
            .collect();
        let under = |corner: &DVec3| corner - DVec3::Z * depth_m;
        self.strip(
            self.palette.solid.concrete,
            rim.iter()
                .chain(rim.first())
                .map(|corner| [*corner, under(corner)]),
        );
        self.sheet.fill(
            Coat::Solid,
            self.palette.solid.concrete,
            rim.iter().map(under),
        );
    }

    pub fn house(&mut self, house: &Feature) {
        let outline = &house.outline;
        let grounds_m = outline.iter().map(|&corner| (self.ground_m)(corner));
        let (low_m, high_m) = grounds_m.fold((f64::MAX, f64::MIN), |(low, high), z| {
            (low.min(z), high.max(z))
        });
        let [side, top] = super::land::obstacle_colours(self.palette, house.cover);
        let (height_m, colours) = match house.cover {
            Cover::Planter => (0.7, [top, side]),
            Cover::Wall | Cover::ParkedCar => (1.4, [top, side]),
            _ => (
                (LOWEST_HOUSE_M + HOUSE_HEIGHT_PER_SIZE * house.bounds().size().length())
                    .min(HIGHEST_HOUSE_M),
                [
                    self.palette.building,
                    self.palette.building.mixed(self.palette.wall, 0.45),
                ],
            ),
        };
        let mut roof = super::land::pierced(house);
        for corner in &mut roof {
            corner.z = low_m.midpoint(high_m) + height_m;
        }
        self.prism(colours, &roof, low_m - FOOTING_M);
    }
}

impl Tile {
    pub(super) fn ground_m(&self, at: crate::geometry::Point) -> f64 {
        self.terrain
            .as_ref()
            .map_or(0.0, |terrain| terrain.height_m(at))
    }

    pub(super) fn solids(&self) -> Vec<Shape> {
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
        for house in features.filter(|it| it.cover == Cover::Building || it.cover.is_obstacle()) {
            builder.house(house);
        }
        shapes
    }
}

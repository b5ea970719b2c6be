//! Open ground: where walkers go freely between walls, and the corners that their shortest ways
//! turn on.

use std::cell::RefCell;
use std::sync::Arc;

use geo::algorithm::buffer::{BufferStyle, LineCap, LineJoin};
use geo::{BooleanOps, Buffer, MultiPolygon, Orient};
use rstar::primitives::Line;
use rstar::{AABB, PointDistance, RTree};

use crate::document::Feature;
use crate::geometry::{Bounds, Point, polyline};
use crate::network::shortest_path::{Node, ShortestPaths};
use crate::terrain::Heightmap;

/// Half the depth of a chest. A gap of twice this can be passed sideways.
pub const SQUEEZE_M: f64 = 0.14;

/// A line of sight may pass this much nearer to a wall than it should, for rounding error.
pub const SIGHT_TOLERANCE_M: f64 = 0.003;

thread_local! {
    /// The length of the way to each point, and the point before it.
    static PATHS: RefCell<ShortestPaths<f64, Node>> = RefCell::default();
}

/// Corners lie this much further from their walls than [`SQUEEZE_M`].
const SPARE_M: f64 = 0.005;

/// A corner leads to any point that is nearer than this, whichever way it faces.
const NEAR_M: f64 = 3.0;

/// A way that runs within this sine of one of a corner's walls counts as running along it.
const GRAZING_SINE: f64 = 0.15;

/// The room to round a corner is looked for this far out from it. At most half of that is used.
const MOST_ROOM_M: f64 = 3.0;
/// The shares of that room that are tried in turn, until one keeps clear of the other walls.
const ROOM_SHARES: [f64; 4] = [1.0, 0.5, 0.25, 0.1];
/// Someone who rounds a corner widely gains at least this share of that in clearance.
const CLEARANCE_PER_ROOM: f64 = 0.45;
/// The sine of half the angle of a wall's tip is taken to be at least this, or the corner of a
/// needle would lie far out.
const SHARPEST_TIP_SINE: f64 = 0.1;

/// Walls are simplified by this much, which removes the vertices that clipping leaves along them.
const WALL_TOLERANCE_M: f64 = 0.002;
/// When an outline is grown, its corners are mitred only down to this angle.
const LEAST_MITRE_RAD: f64 = 1.5;

/// A place just inside a wall is looked for first at this distance from it.
const INSET_M: f64 = 0.5;
/// It is looked for in so many directions from the nearest point of the wall.
const INSET_DIRECTIONS: u32 = 16;
/// It keeps at least this share of that distance from every wall.
const INSET_CLEARANCE_SHARE: f64 = 0.6;

/// An obstacle that is less than this across is a post.
pub const POST_M: f64 = 1.0;

/// A line of some width.
pub struct Band {
    pub points: Vec<Point>,
    pub reach_m: f64,
}

/// What a ground is made from: the squares less the buildings, with the ways that meet them, and
/// then less the lanes and the obstacles.
#[derive(Default)]
pub struct Makeup<'a> {
    pub squares: &'a [&'a Feature],
    pub buildings: &'a [&'a Feature],
    pub ways: &'a [Band],
    pub lanes: &'a [Band],
    pub obstacles: &'a [&'a Feature],
}

/// A place just off the tip of a wall that juts into the ground.
#[derive(Clone, Copy, Debug)]
pub struct Corner {
    pub position: Point,
    /// Away from its walls, as far as there is room.
    pub room: Point,
    /// The directions of its two walls.
    walls: [Point; 2],
}

impl Corner {
    /// Whether a shortest way could turn here on its way to a point.
    pub fn leads_to(&self, point: Point) -> bool {
        let (way, distance_m) = (point - self.position).normalize_and_length();
        let [a, b] = self.walls.map(|wall| way.perp_dot(wall));
        distance_m < NEAR_M || a * b >= 0.0 || a.abs().min(b.abs()) < GRAZING_SINE
    }
}

#[derive(Debug)]
pub struct Ground {
    pub bounds: Bounds,
    pub corners: Vec<Corner>,
    walls: RTree<Line<[f64; 2]>>,
    origin: Point,
    /// From the origin.
    area: MultiPolygon,
    terrain: Option<Arc<Heightmap>>,
}

fn nearest_on([a, b]: [Point; 2], point: Point) -> Point {
    a.lerp(b, polyline::nearest_fraction(a, b, point))
}

impl Ground {
    pub(super) fn new(makeup: Makeup, terrain: Option<Arc<Heightmap>>) -> Self {
        let Makeup {
            squares,
            buildings,
            ways,
            lanes,
            obstacles,
        } = makeup;
        let origin = squares
            .iter()
            .chain(obstacles)
            .next()
            .map_or(Point::ZERO, |it| it.outline[0]);
        let line = |points: &[Point]| {
            points
                .iter()
                .map(|&point| <(f64, f64)>::from(point - origin))
                .collect::<geo::LineString>()
        };
        // A union with nothing untangles an outline that crosses itself.
        let of_feature = |it: &&Feature| {
            let whole = |ring: &[Point]| {
                geo::Polygon::new(line(ring), Vec::new()).union(&MultiPolygon::empty())
            };
            it.holes
                .iter()
                .filter(|hole| hole.len() > 2)
                .fold(whole(&it.outline), |area, hole| {
                    area.difference(&whole(hole))
                })
        };
        let features = |features: &[&Feature]| {
            geo::unary_union(&features.iter().map(of_feature).collect::<Vec<_>>())
        };
        let of_band = |band: &Band| {
            line(&band.points).buffer_with_style(
                BufferStyle::new(band.reach_m)
                    .line_cap(LineCap::Square)
                    .line_join(LineJoin::Miter(LEAST_MITRE_RAD)),
            )
        };
        let bands =
            |bands: &[Band]| geo::unary_union(&bands.iter().map(of_band).collect::<Vec<_>>());
        let area = features(squares)
            .difference(&features(buildings))
            .union(&bands(ways))
            .difference(&bands(lanes))
            .difference(&features(obstacles));
        Self::of_area(origin, area, terrain)
    }

    /// What is left when one keeps `wall_m` from walls, and `post_m` from posts.
    pub(super) fn narrowed(&self, wall_m: f64, post_m: f64) -> Self {
        let grown = |area: &MultiPolygon, by_m: f64| {
            area.buffer_with_style(
                BufferStyle::new(by_m - SQUEEZE_M).line_join(LineJoin::Miter(LEAST_MITRE_RAD)),
            )
        };
        let is_a_post = |ring: &&geo::LineString| {
            Bounds::of(ring.coords().map(|it| Point::new(it.x, it.y)))
                .size()
                .length()
                < POST_M
        };
        let posts = self
            .area
            .iter()
            .flat_map(|it| it.interiors())
            .filter(is_a_post)
            .map(|it| geo::Polygon::new(it.clone(), Vec::new()));
        let rest = self.area.iter().map(|it| {
            geo::Polygon::new(
                it.exterior().clone(),
                it.interiors()
                    .iter()
                    .filter(|it| !is_a_post(it))
                    .cloned()
                    .collect(),
            )
        });
        let area = grown(&rest.collect(), 2.0 * SQUEEZE_M - wall_m).difference(&grown(
            &posts
                .collect::<MultiPolygon>()
                .orient(geo::orient::Direction::Default),
            post_m,
        ));
        Self::of_area(self.origin, area, self.terrain.clone())
    }

    fn of_area(origin: Point, area: MultiPolygon, terrain: Option<Arc<Heightmap>>) -> Self {
        let rings: Vec<Vec<Point>> = (area.orient(geo::orient::Direction::Default).iter())
            .flat_map(|polygon| [polygon.exterior()].into_iter().chain(polygon.interiors()))
            .map(|ring| {
                polyline::simplify(
                    &ring
                        .coords()
                        .map(|at| origin + Point::new(at.x, at.y))
                        .collect::<Vec<_>>(),
                    WALL_TOLERANCE_M,
                )
            })
            .filter(|ring| ring.len() > 3)
            .collect();
        let walls = rings.iter().flat_map(|ring| {
            ring.windows(2)
                .map(|it| Line::new(it[0].into(), it[1].into()))
        });
        let mut ground = Self {
            bounds: Bounds::of(rings.iter().flatten().copied()),
            corners: Vec::new(),
            walls: RTree::bulk_load(walls.collect()),
            terrain,
            origin,
            area,
        };
        let turns = rings.iter().flat_map(|ring| {
            (1..ring.len()).map(|at| [ring[at - 1], ring[at], ring[at % (ring.len() - 1) + 1]])
        });
        ground.corners = turns.filter_map(|turn| ground.corner(turn)).collect();
        ground
    }

    /// The ground lies to the left of its walls, so they jut into it where they turn right.
    fn corner(&self, [before, tip, after]: [Point; 3]) -> Option<Corner> {
        let walls = [
            (before - tip).try_normalize()?,
            (after - tip).try_normalize()?,
        ];
        if walls[0].perp_dot(walls[1]) <= 0.0 {
            return None;
        }
        let out = (walls[1].perp() - walls[0].perp()).try_normalize()?;
        let tip_sine = out.dot(walls[1].perp()).max(SHARPEST_TIP_SINE);
        let position = tip + out * (SQUEEZE_M + SPARE_M) / tip_sine;
        if !self.holds(position, SQUEEZE_M) {
            return None;
        }
        let far = position + out * MOST_ROOM_M;
        let hits = self
            .walls_within(Bounds::of([position, far]))
            .filter_map(|wall| polyline::crossing([position, far], wall));
        // Along a passage there is room for ever, but nobody swings out by more than half its
        // width.
        let room_m = (MOST_ROOM_M * hits.fold(1.0, |least, hit| hit.0.min(least)) / 2.0)
            .min(MOST_ROOM_M / 2.0);
        let share = ROOM_SHARES.into_iter().find(|share| {
            self.clearance_m(position + out * room_m * share)
                > SQUEEZE_M + CLEARANCE_PER_ROOM * room_m * share
        });
        Some(Corner {
            position,
            room: out * room_m * share.unwrap_or(0.0),
            walls,
        })
    }

    pub fn walls_within(&self, area: Bounds) -> impl Iterator<Item = [Point; 2]> {
        self.walls
            .locate_in_envelope_intersecting(AABB::from_corners(area.min.into(), area.max.into()))
            .map(|wall| [wall.from.into(), wall.to.into()])
    }

    /// The nearest point of any wall.
    pub fn nearest_wall(&self, point: Point) -> Option<Point> {
        Some(
            self.walls
                .nearest_neighbor(point.into())?
                .nearest_point(&point.into())
                .into(),
        )
    }

    pub fn clearance_m(&self, point: Point) -> f64 {
        self.walls
            .nearest_neighbor(point.into())
            .map_or(0.0, |wall| wall.distance_2(&point.into()).sqrt())
    }

    /// Whether a point is inside, and at least so far from every wall.
    pub fn holds(&self, point: Point, clearance_m: f64) -> bool {
        let ray = || self.walls_within(Bounds::of([point, Point::new(self.bounds.max.x, point.y)]));
        let is_crossed = |[a, b]: &[Point; 2]| {
            (a.y > point.y) != (b.y > point.y)
                && a.x + (b.x - a.x) * (point.y - a.y) / (b.y - a.y) > point.x
        };
        self.bounds.contains(point)
            && ray().filter(is_crossed).count() % 2 == 1
            && self.clearance_m(point) >= clearance_m
    }

    /// Whether the line between two points keeps so far from every wall.
    pub fn is_clear(&self, line: [Point; 2], clearance_m: f64) -> bool {
        let across = (line[1] - line[0]).normalize_or(Point::X).perp();
        let is_near = |line: [Point; 2], point: Point| {
            nearest_on(line, point).distance_squared(point) < clearance_m * clearance_m
        };
        self.walls_within(Bounds::of(line).grown(clearance_m))
            .all(|wall| {
                let [a, b] = wall.map(|end| across.dot(end - line[0]));
                a.min(b) > clearance_m
                    || a.max(b) < -clearance_m
                    || polyline::crossing(line, wall).is_none()
                        && !wall.iter().any(|&end| is_near(line, end))
                        && !line.iter().any(|&end| is_near(wall, end))
            })
    }

    /// The point itself, or else one just inside the nearest wall.
    pub fn place_near(&self, point: Point) -> Option<Point> {
        let wall = self.nearest_wall(point)?;
        if self.holds(point, SQUEEZE_M) {
            return Some(point);
        }
        let inside = |inset_m: f64| {
            (0..INSET_DIRECTIONS)
                .map(|step| std::f64::consts::TAU * f64::from(step) / f64::from(INSET_DIRECTIONS))
                .map(|angle_rad| wall + inset_m * Point::from_angle(angle_rad))
                .filter(|&it| self.holds(it, SQUEEZE_M.max(INSET_CLEARANCE_SHARE * inset_m)))
                .min_by(|a, b| a.distance(point).total_cmp(&b.distance(point)))
        };
        inside(INSET_M).or_else(|| inside(SQUEEZE_M + 2.0 * SPARE_M))
    }

    /// By A* on the corners. An end that lies outside is joined to the nearest place inside.
    pub(super) fn shortest_way(&self, ends: [Point; 2]) -> Option<Vec<Point>> {
        const START: Node = 0;
        const GOAL: Node = 1;
        const FIRST_CORNER: Node = 2;
        let start = self.place_near(ends[0])?;
        let goal = self.place_near(ends[1])?;
        let corner = |node: Node| Some(&self.corners[node.checked_sub(FIRST_CORNER)? as usize]);
        let point = |node: Node| match corner(node) {
            Some(corner) => corner.position,
            None if node == START => start,
            None => goal,
        };
        let node_count = FIRST_CORNER + self.corners.len() as Node;
        PATHS.with_borrow_mut(|paths| {
            paths.begin(node_count as usize);
            paths.offer(START, 0.0, START);
            loop {
                let (node, so_far_m) = paths.settle_next(f64::INFINITY)?;
                if node == GOAL {
                    break;
                }
                let here = point(node);
                for next in 0..node_count {
                    let there = point(next);
                    let length_m = so_far_m + here.distance(there);
                    // The line of sight is by far the dearest test, so it comes last.
                    if length_m < paths.cost(GOAL)
                        && paths.would_improve(next, length_m)
                        && corner(next).is_none_or(|it| it.leads_to(here))
                        && self.is_clear([here, there], SQUEEZE_M - SIGHT_TOLERANCE_M)
                    {
                        paths.relax(next, length_m, node);
                        paths.enqueue(next, length_m + there.distance(goal));
                    }
                }
            }
            let before = |&node: &Node| (node != START).then(|| paths.via(node));
            let back = std::iter::successors(Some(GOAL), before).map(point);
            let mut way: Vec<Point> = [ends[1]].into_iter().chain(back).chain([ends[0]]).collect();
            way.reverse();
            way.dedup();
            way.resize(way.len().max(2), ends[1]);
            Some(way)
        })
    }

    pub fn height_m(&self, point: Point) -> f64 {
        self.terrain
            .as_ref()
            .map_or(0.0, |terrain| terrain.height_m(point))
    }
}

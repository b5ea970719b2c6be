//! What walkers see of one another, and the grid in which they find it.

use std::cmp::Reverse;
use std::num::NonZeroU32;

use glam::Vec2;

use crate::geometry::{Bounds, Point};
use crate::sim::agent::AgentId;
use crate::sim::models::orca::Ellipse;

/// How far a walker takes notice of others, and beyond what difference in height they do not.
pub const NOTICE_M: f32 = 2.5;
const OTHER_LEVEL_M: f32 = 2.8;

/// Those who are higher up have right of way (Best 5.3.5).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    #[default]
    Waiting,
    Walking,
    Hurrying,
    InTheRoad,
}

/// Among equals, whoever set out first goes first.
pub type Rank = (Standing, Reverse<u32>);

#[derive(Clone, Copy, Debug)]
pub struct Figure {
    pub position: Point,
    pub id: AgentId,
    /// In the crowd.
    pub place: u32,
    pub z_m: f32,
    pub reading_m: f32,
    pub velocity: Vec2,
    /// The way that they are trying to go.
    pub way: Vec2,
    /// The same a few steps further on. Those who crowd towards one door agree in this.
    pub onward: Vec2,
    /// How much they keep to their side, from 0 to 1.
    pub keeps_aside: f32,
    pub shape: Ellipse,
    /// One who is making way has the rank of the one that they make it for, so that a whole crowd
    /// parts and not only its first row.
    pub rank: Rank,
    /// If they are stuck and ask others to make way, through how many more people that request may
    /// go.
    pub relays: u8,
    pub is_hurried: bool,
    pub is_in_the_open: bool,
    /// A rider is among the hulls. The figure is only the front wheel, by which walkers form lanes
    /// and make way.
    pub is_mounted: bool,
    /// The same for all of one group.
    pub party: Option<NonZeroU32>,
    /// Whether the step has anything to do for them once all have moved.
    pub needs_attention: bool,
}

impl Figure {
    pub const NOBODY: Self = Self {
        position: Point::ZERO,
        id: AgentId(u64::MAX),
        place: 0,
        z_m: 0.0,
        reading_m: 0.0,
        velocity: Vec2::ZERO,
        way: Vec2::ZERO,
        onward: Vec2::ZERO,
        keeps_aside: 0.0,
        shape: Ellipse::POINT,
        rank: (Standing::Waiting, Reverse(u32::MAX)),
        relays: 0,
        is_hurried: false,
        is_in_the_open: false,
        is_mounted: false,
        party: None,
        needs_attention: false,
    };

    pub fn is_level_with(&self, z_m: f32) -> bool {
        (self.z_m - z_m).abs() < OTHER_LEVEL_M
    }
}

const CELL_M: f64 = NOTICE_M as f64;

/// Cells are hashed, so that the cost follows the walkers and not the area.
#[derive(Default)]
pub struct Figures {
    /// In order of bucket.
    sorted: Vec<Figure>,
    /// Where each bucket begins, and the last one ends.
    starts: Vec<u32>,
    /// For each walker's place in the crowd, that in `sorted`.
    places: Vec<u32>,
    mask: u32,
    has_anyone_on_foot: bool,
}

pub fn cell(point: Point, size_m: f64) -> [u32; 2] {
    // Casting is quicker than rounding down, and is the same above zero.
    (point / size_m + 1e9).to_array().map(|it| it as u32)
}

impl Figures {
    /// The cells of a column follow one another, and columns lie far apart.
    fn bucket(&self, [column, row]: [u32; 2]) -> usize {
        (column
            .wrapping_mul((self.mask / 34 * 13) | 1)
            .wrapping_add(row)
            & self.mask) as usize
    }

    pub fn refill(&mut self, figures: &[Option<Figure>]) {
        self.mask = (2 * figures.len() as u32).next_power_of_two().max(256) - 1;
        self.starts.clear();
        self.starts.resize(self.mask as usize + 2, 0);
        self.places.clear();
        self.has_anyone_on_foot = figures.iter().flatten().any(|it| !it.is_mounted);
        for figure in figures {
            let bucket = figure
                .as_ref()
                .map(|it| self.bucket(cell(it.position, CELL_M)));
            bucket.inspect(|&bucket| self.starts[bucket] += 1);
            self.places.push(bucket.map_or(u32::MAX, |it| it as u32));
        }
        let count = self.starts.iter_mut().fold(0, |sum, count| {
            *count += sum;
            *count
        });
        self.sorted.resize(count as usize, Figure::NOBODY);
        for (figure, place) in figures.iter().zip(&mut self.places) {
            if let Some(figure) = figure {
                let start = &mut self.starts[*place as usize];
                *start -= 1;
                (self.sorted[*start as usize], *place) = (*figure, *start);
            }
        }
    }

    /// `None` once the walker has gone.
    pub fn of(&self, (place, id): (usize, AgentId)) -> Option<&Figure> {
        self.sorted
            .get(*self.places.get(place)? as usize)
            .filter(|it| it.id == id)
    }

    /// Those of some cells of a column, and perhaps others.
    fn column(&self, column: u32, [low, high]: [u32; 2]) -> [&[Figure]; 2] {
        let (first, last) = (self.bucket([column, low]), self.bucket([column, high]));
        let part = |first: usize, end: usize| {
            &self.sorted[self.starts[first] as usize..self.starts[end] as usize]
        };
        if first <= last {
            [part(first, last + 1), &[]]
        } else {
            [part(first, self.mask as usize + 1), part(0, last + 1)]
        }
    }

    /// Among these is everyone within `reach_m`, which is no more than [`NOTICE_M`].
    pub fn about(&self, position: Point, reach_m: f32) -> impl Iterator<Item = &[Figure]> {
        let (min, max) = (
            cell(position - f64::from(reach_m), CELL_M),
            cell(position + f64::from(reach_m), CELL_M),
        );
        (min[0]..max[0] + 1).flat_map(move |column| self.column(column, [min[1], max[1]]))
    }

    /// Those on foot in an area and on a level, some perhaps twice.
    pub fn on_foot(&self, area: Bounds, z_m: f32) -> impl Iterator<Item = &Figure> {
        self.within(area)
            .take_while(|_| self.has_anyone_on_foot)
            .filter(move |it| !it.is_mounted && it.is_level_with(z_m))
    }

    /// Everyone in a small area, some perhaps twice.
    pub fn within(&self, area: Bounds) -> impl Iterator<Item = &Figure> {
        let (min, max) = (cell(area.min, CELL_M), cell(area.max, CELL_M));
        (min[0]..=max[0])
            .flat_map(move |column| self.column(column, [min[1], max[1]]))
            .flatten()
            .filter(move |it| area.contains(it.position))
    }
}

//! Decides where on a project's map its elevation files lie, and on what grid their heights are
//! kept.

use super::raster::{Header, Window, unusable};
use crate::formats::Projection;
use crate::formats::error::Fault;
use crate::geometry::{Bounds, Point, polyline};
use crate::terrain::Lattice;

/// Terrain is kept for this far around the roads, to draw on.
const MARGIN_M: f64 = 1500.0;

/// A grid that is turned against its file's is up to this many times as fine, to keep the ridges.
const OVERSAMPLING: f64 = 3.0;

/// A grid is made finer than its file only up to this many cells.
const EASY_CELLS: f64 = 4e6;

/// A grid is made coarser than its file only to keep within this many cells.
const MAX_CELLS: f64 = 16e6;

/// No grid has wider cells than this.
const MAX_CELL_M: f64 = 10_000.0;

/// A file's own projection becomes the project's if it is in metres, and true to within this.
const SCALE_TOLERANCE: f64 = 0.005;

/// A projection may bend an edge, which is therefore followed at this many points.
const EDGE_POINTS: usize = 128;

/// Between one file's columns and rows, and the project's metres.
pub struct Link<'a> {
    header: &'a Header,
    /// The file's and the project's, if they differ.
    projections: Option<[&'a Projection; 2]>,
}

impl<'a> Link<'a> {
    pub fn new(header: &'a Header, project: Option<&'a Projection>) -> Self {
        let both = header.projection.as_ref().zip(project);
        Self {
            header,
            projections: both
                .filter(|(a, b)| a.definition() != b.definition())
                .map(Into::into),
        }
    }

    fn point(&self, cell: Point) -> Option<Point> {
        let place = self.header.placement.transform_point2(cell);
        self.projections.map_or(Some(place), |[file, project]| {
            project.place(file.to_lonlat(place)?)
        })
    }

    pub fn cell(&self, point: Point) -> Option<Point> {
        let place = self.projections.map_or(Some(point), |[file, project]| {
            file.place(project.to_lonlat(point)?)
        })?;
        Some(self.header.placement.inverse().transform_point2(place))
    }

    /// What the file covers. One that is larger than the project's projection can hold covers less.
    fn bounds(&self) -> Bounds {
        Bounds::of(edge(self.header.cells()).filter_map(|cell| self.point(cell)))
    }

    /// Whether it has a height for `point`.
    pub fn covers(&self, point: Point) -> bool {
        self.cell(point)
            .is_some_and(|cell| self.header.cells().grown(0.5).contains(cell))
    }

    /// The part of the file that `area` needs, if there is any.
    pub fn window(&self, area: Bounds) -> Option<Window> {
        let needed = Bounds::of(edge(area).filter_map(|point| self.cell(point))).grown(2.0);
        let all = self.header.cells();
        let Bounds { min, max } = needed.within(self.header.cells());
        needed.intersects(all).then(|| Window {
            columns: min.x as usize..max.x.ceil() as usize + 1,
            rows: min.y as usize..max.y.ceil() as usize + 1,
        })
    }

    /// The sides of its cells near `point`.
    fn cell_m(&self, point: Point) -> Option<Point> {
        let cells = self.header.cells();
        let cell = self
            .cell(point)
            .map_or(cells.centre(), |cell| cell.clamp(cells.min, cells.max));
        let side_m = |step: Point| Some(self.point(cell)?.distance(self.point(cell + step)?));
        Some(Point::new(side_m(Point::X)?, side_m(Point::Y)?))
    }

    /// The side of its cells, if they are squares that are in line with the project's axes.
    fn square_m(&self) -> Option<f64> {
        let [a, b, c, d] = self.header.placement.matrix2.to_cols_array();
        (self.projections.is_none()
            && b == 0.0
            && c == 0.0
            && (a.abs() / d.abs() - 1.0).abs() < 1e-9)
            .then_some(a.abs())
    }
}

fn edge(bounds: Bounds) -> impl Iterator<Item = Point> {
    let ring = bounds.ring();
    (0..4).flat_map(move |side| polyline::resample(&ring[side..side + 2], EDGE_POINTS / 4))
}

/// The projection for a project that has none: the files' own, or else one about their middle.
/// Roads that were drawn about the origin then lie in that middle.
pub fn projection_for(headers: &[&Header], roads: Bounds) -> Result<Option<Projection>, Fault> {
    let Some((first, own)) = headers
        .first()
        .and_then(|it| Some((it, it.projection.as_ref()?)))
    else {
        return Ok(None);
    };
    let middle = |header: &&Header| {
        header
            .projection
            .as_ref()?
            .to_lonlat(Link::new(header, None).point(header.cells().centre())?)
    };
    let middles = Bounds::of(headers.iter().filter_map(middle));
    let local = Projection::about(middles.centre())
        .filter(|_| !middles.is_empty())
        .ok_or_else(unusable)?;
    let sides_m = [own, &local].map(|project| {
        let link = Link::new(first, Some(project));
        link.cell_m(link.point(first.cells().centre())?)
    });
    let is_true = matches!(sides_m, [Some(a), Some(b)] if (a / b - 1.0).abs().max_element() < SCALE_TOLERANCE);
    let holds_roads = headers
        .iter()
        .any(|it| roads.is_empty() || Link::new(it, Some(own)).bounds().intersects(roads));
    Ok(if is_true && holds_roads && own.unit_m() == Some(1.0) {
        Projection::new(own.definition())
    } else {
        Some(local)
    })
}

/// The grid for what the files cover around the roads, or for all that they cover.
pub fn lattice(links: &[Link], roads: Bounds) -> Result<Lattice, Fault> {
    let wanted = roads.grown(MARGIN_M);
    let share = |link: &Link| match link.bounds() {
        all if roads.is_empty() => all,
        _ if wanted.ring().iter().all(|&corner| link.covers(corner)) => wanted,
        all if all.intersects(wanted) => all.within(wanted),
        _ => Bounds::EMPTY,
    };
    let mut area: Bounds = links.iter().map(share).collect();
    let sides_m = links
        .iter()
        .filter_map(|link| Some(link.cell_m(area.centre())?.min_element()));
    let finest_m = sides_m.fold(f64::INFINITY, f64::min);
    let cell_for_m = |cells: f64| {
        (area.size().element_product() / cells)
            .sqrt()
            .max(area.size().max_element() / cells.sqrt() / 8.0)
    };
    let least_m = cell_for_m(MAX_CELLS);
    let mut cell_m = cell_for_m(EASY_CELLS)
        .max(finest_m / OVERSAMPLING)
        .min(finest_m)
        .max(least_m)
        .min(MAX_CELL_M);
    let in_line = links.iter().find_map(|link| {
        Some((
            link.square_m().filter(|&it| it < finest_m * 1.001)?,
            link.point(Point::ZERO)?,
        ))
    });
    if let Some((side_m, corner)) = in_line.filter(|it| (least_m..MAX_CELL_M).contains(&it.0)) {
        cell_m = side_m;
        area.min = corner + ((area.min - corner) / side_m + 1e-6).floor() * side_m;
    }
    let is_usable =
        !area.is_empty() && area.size().is_finite() && cell_m >= least_m && cell_m > 0.0;
    is_usable
        .then(|| Lattice::over(area, cell_m))
        .filter(|it| it.is_sound())
        .ok_or_else(unusable)
}

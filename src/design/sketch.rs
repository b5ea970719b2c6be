//! Decides what a stroke means: a new road, a new course for an old one, or a roundabout.

use super::connect::{Course, PreviousRoad, connect};
use super::error::{MIN_LENGTH_M, SketchError};
use super::lay_out::lay_out;
use super::redraw::Redraw;
use super::roundabout::Ring;
use super::snap::SNAP_PIXELS;
use super::tidy::{GUIDE_TOLERANCE_PIXELS, Ink};
use crate::document::{
    Document, MAX_ROAD_LENGTH_M, RoadId, RoadTraits, Sketch, Stroke, validate_speed,
};
use crate::geometry::{Bounds, polyline};

/// Anything shorter on the screen is a tap.
const MIN_LENGTH_PIXELS: f64 = 5.0;

/// What a stroke would do. It can be shown before it is applied.
pub enum Proposal {
    Road(Box<(Course, Sketch, RoadTraits)>),
    Redraw(Redraw),
    Roundabout(Ring),
}

impl Proposal {
    /// A stroke from one of the `selected` roads to another always redraws them.
    pub fn new(
        document: &Document,
        stroke: &Stroke,
        selected: &[RoadId],
    ) -> Result<Self, SketchError> {
        let sketch = stroke.to_sketch();
        sketch.validate().map_err(SketchError::Invalid)?;
        stroke
            .speed_kmh
            .map_or(Ok(()), validate_speed)
            .map_err(SketchError::Invalid)?;
        let span_m = Bounds::of(stroke.points.iter().copied())
            .size()
            .max_element();
        if span_m < MIN_LENGTH_M.max(MIN_LENGTH_PIXELS * stroke.metres_per_pixel) {
            return Err(SketchError::TooShort);
        }
        if sketch.stroke_m > MAX_ROAD_LENGTH_M / 2.0 {
            return Err(SketchError::TooLong);
        }
        let ink = Ink::new(&stroke.points, SNAP_PIXELS * stroke.metres_per_pixel);
        if let Some(ring) = Ring::drawn(document, &ink, stroke.metres_per_pixel) {
            return Ok(Self::Roundabout(ring));
        }
        if let Some(redraw) = Redraw::new(document, &ink, &sketch, selected) {
            return redraw.map(Self::Redraw);
        }
        let mut traits = RoadTraits {
            name: stroke.name.clone(),
            ..stroke.kind.traits(document.drive)
        };
        traits.speed_kmh = stroke.speed_kmh.unwrap_or(traits.speed_kmh);
        let (course, guide) = lay_out(document, ink, &sketch, &mut traits)?;
        let guide = polyline::simplify(
            &guide.points,
            GUIDE_TOLERANCE_PIXELS * stroke.metres_per_pixel,
        );
        Ok(Self::Road(Box::new((
            course,
            Sketch { guide, ..sketch },
            traits,
        ))))
    }

    /// The new road, or the new stretch.
    #[cfg(feature = "gui")]
    pub fn plan(&self) -> &crate::geometry::Spline {
        match self {
            Self::Road(road) => &road.0.plan,
            Self::Redraw(Redraw { plan, .. }) | Self::Roundabout(Ring { plan, .. }) => plan,
        }
    }

    /// `document` is the one that the proposal was made for.
    pub fn apply(self, document: &mut Document) -> Result<(), SketchError> {
        match self {
            Self::Road(road) => {
                let (course, sketch, traits) = *road;
                connect(document, course, sketch, traits, &PreviousRoad::default());
                Ok(())
            }
            Self::Redraw(redraw) => redraw.apply(document),
            Self::Roundabout(ring) => ring.apply(document),
        }
    }
}

impl Document {
    /// Draws `stroke` as the pen would. Most often that adds a road, joined to those that it
    /// touches or crosses. Drawn along a road it redraws that stretch, and a small circle round a
    /// junction makes a roundabout.
    ///
    /// # Errors
    /// If the stroke makes no road. The document is then unchanged.
    pub fn sketch(&mut self, stroke: &Stroke) -> Result<(), SketchError> {
        Proposal::new(self, stroke, &[])?.apply(self)
    }
}

//! Whether a lorry or a bus fits a route, and which part of it.

use std::ops::Range;

use super::route::Route;
use crate::network::Network;
use crate::network::model::{Kind, Place, TrackId};

/// A long vehicle's ends may reach into the lanes of its own route, up to so many tracks away.
const IN_LINE_TRACKS: usize = 3;

impl Network {
    /// Whether a vehicle fits one of the tracks of a route.
    pub(crate) fn fits(&self, kind: Kind, route: &Route, step: usize) -> bool {
        let tracks = &route.tracks;
        let near = &tracks
            [step.saturating_sub(IN_LINE_TRACKS)..tracks.len().min(step + IN_LINE_TRACKS + 1)];
        let is_harmless = |(lane, [from_m, to_m]): &(TrackId, [f32; 2])| {
            near.contains(lane)
                || step == 0 && f64::from(*to_m) <= route.ends[0].at_m
                || step + 1 == tracks.len() && f64::from(*from_m) >= route.ends[1].at_m
        };
        !kind.is_long()
            || self
                .swept_path(tracks[step], kind)
                .is_some_and(|swept_path| swept_path.in_line.iter().all(is_harmless))
    }

    /// The nearest place on the same storage link at which the vehicle may stand.
    pub(crate) fn standing_place(&self, kind: Kind, place: Place) -> Option<Place> {
        if !kind.is_long() {
            return Some(place);
        }
        let swept_path = self.swept_path(place.link.track(), kind)?;
        let (_, span_m) = self
            .links_along(place.link.track())
            .zip(&swept_path.spans_m)
            .find(|it| it.0.0 == place.link)?;
        Some(Place {
            at_m: place.at_m.clamp(span_m[0].into(), span_m[1].into()),
            ..place
        })
    }

    /// The route with its goal where the vehicle may stand, if it fits all the way.
    pub(crate) fn fitted(&self, kind: Kind, mut route: Route) -> Option<Route> {
        route.ends[1] = self.standing_place(kind, route.ends[1])?;
        let leads_on = route.tracks.len() > 1 || route.ends[1].at_m >= route.ends[0].at_m;
        let fits = !kind.is_long()
            || leads_on && (0..route.tracks.len()).all(|step| self.fits(kind, &route, step));
        fits.then_some(route)
    }

    /// The first part of a route that a long vehicle fits and that is either the whole or at least
    /// `least_m` long.
    pub(crate) fn fitting_part(&self, kind: Kind, route: &Route, least_m: f64) -> Option<Route> {
        let count = route.tracks.len();
        let mut first = 0;
        while first < count {
            let end = (first..count)
                .find(|&step| !self.fits(kind, route, step))
                .unwrap_or(count);
            let part = self.part_of(kind, route, first..end).filter(|it| {
                end - first == count || it.lengths_m(self).map(|it| it.1).sum::<f64>() >= least_m
            });
            if part.is_some() {
                return part;
            }
            first = end + 1;
        }
        None
    }

    /// Some steps of a route as a route of their own. An end that is new lies in the middle of a
    /// storage link.
    fn part_of(&self, kind: Kind, route: &Route, steps: Range<usize>) -> Option<Route> {
        if steps.is_empty() {
            return None;
        }
        let mut middles = steps.clone().flat_map(|step| {
            self.storage_links(route.tracks[step])
                .map(move |(link, it)| {
                    let at_m = it.start_m().midpoint(it.end_m());
                    (step, Place { link, at_m })
                })
        });
        let first_middle = middles.next();
        let (first, origin) = match steps.start {
            0 => (0, route.ends[0]),
            _ => first_middle?,
        };
        let (last, goal) = if steps.end == route.tracks.len() {
            (steps.end - 1, route.ends[1])
        } else {
            middles.next_back().or(first_middle)?
        };
        let part = Route {
            tracks: route.tracks[first..=last].to_vec(),
            ends: [self.standing_place(kind, origin)?, goal],
        };
        self.fitted(kind, part)
    }
}

//! The parts of the network that traffic has used, copied into flat arrays. A step reads nothing
//! else of it.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::leg::Leg;
use super::spare::Spare;
use crate::document::{Mode, Riding};
use crate::network::{
    Conflict, Control, Duty, Kind, LinkId, LinkIndex, LinkKind, Network, Role, SweptPath, TrackId,
};

/// On a link that is shorter than this, one speed serves for all its bends. On others they are
/// sampled this often.
const WINDING_M: f64 = 14.0;
const SAMPLE_M: f64 = 3.0;

const TURNING_RAD: f64 = 0.6;

/// No driver goes this much faster than the limit.
const TOP_SHARE: f64 = 1.1;

/// A conflict as one kind of traveller has it.
pub struct Encounter {
    pub other: LinkIndex,
    pub conflict: Conflict,
    /// Whether it is with long vehicles, or with everyone else. Only a long vehicle has the first
    /// sort.
    pub is_with_long: bool,
    /// It is a walker's, with a cycle track that runs along their way. No grant covers it.
    pub is_beside: bool,
}

pub struct Atlas {
    pub network: Arc<Network>,
    pub riding: Riding,
    tracks: FxHashMap<(TrackId, Kind), Range<u32>>,
    /// As they are for a traveller who keeps the limit, and whose odometer is at zero where the
    /// track begins.
    legs: Vec<Leg>,
    encounters: Vec<Encounter>,
    bends_ms: Vec<f32>,
    /// The memory of journeys that are over.
    pub spare: Spare<Leg>,
}

impl Atlas {
    pub fn new(network: Arc<Network>, riding: Riding) -> Self {
        Self {
            network,
            riding,
            tracks: FxHashMap::default(),
            legs: Vec::new(),
            encounters: Vec::new(),
            spare: Spare::default(),
            bends_ms: Vec::new(),
        }
    }

    /// A long vehicle must fit the track.
    pub fn legs(&mut self, track: TrackId, kind: Kind) -> &[Leg] {
        let kind = if kind.is_long() {
            kind
        } else {
            Kind::usual(kind.mode())
        };
        let Range { start, end } = self
            .tracks
            .get(&(track, kind))
            .cloned()
            .unwrap_or_else(|| self.chart(track, kind));
        &self.legs[start as usize..end as usize]
    }

    pub fn leg(&mut self, link: LinkId, kind: Kind) -> Leg {
        let legs = self.legs(link.track(), kind);
        legs[legs.partition_point(|leg| leg.link < link)]
    }

    pub fn encounters(&self, [first, end]: [u32; 2]) -> &[Encounter] {
        &self.encounters[first as usize..end as usize]
    }

    /// The speed that the bends allow at a reading.
    pub fn bend_ms(&self, leg: &Leg, reading_m: f64) -> f32 {
        let Some(first) = leg.bends else {
            return f32::INFINITY;
        };
        let samples = ((reading_m.min(leg.to_m) - leg.from_m).max(0.0) / SAMPLE_M) as f32;
        let [from_ms, to_ms] =
            [0, 1].map(|next| self.bends_ms[first as usize + samples as usize + next]);
        from_ms + (to_ms - from_ms) * (samples - samples as u32 as f32)
    }

    fn chart(&mut self, id: TrackId, kind: Kind) -> Range<u32> {
        let (network, first, mode) = (&*self.network, self.legs.len() as u32, kind.mode());
        let swept_path = kind
            .is_long()
            .then(|| network.swept_path(id, kind))
            .flatten();
        let (piece, track, links) = (
            network.piece_of(id),
            network.track(id),
            network.links_along(id),
        );
        let (line, numbering) = (track.line_for(mode), network.numbering());
        let duty = match (track.role, piece.junction()) {
            (Role::Connector { .. }, Some(junction)) => junction.mouth(track.ports[0].arm()).duty,
            (Role::Crossing(Some(signal)), _) => Duty::Signal(signal),
            _ => Duty::None,
        };
        for (place, (link_id, link)) in links.enumerate() {
            let [from_m, to_m] = swept_path
                .as_ref()
                .map_or([link.start_m(), link.end_m()], |it| {
                    it.spans_m[place].map(f64::from)
                });
            let first_other = self.encounters.len() as u32;
            let lists: [&[Conflict]; 2] = match (link.kind, swept_path.as_deref()) {
                (LinkKind::Storage, _) => [&[], &[]],
                (LinkKind::ConflictArea, None) => [network.conflicts(link_id), &[]],
                (LinkKind::ConflictArea, Some(SweptPath { conflicts, .. })) => {
                    [&conflicts[0], &conflicts[1]]
                }
            };
            for (conflicts, is_with_long) in lists.into_iter().zip([false, true]) {
                let here = conflicts.iter().filter(|it| {
                    it.own_span_m()[0] <= to_m
                        && it.own_span_m()[1] >= from_m
                        && !track.runs_beside(|| network.track_of(it.other), it.own_span_m())
                });
                self.encounters.extend(here.map(|&conflict| {
                    Encounter {
                        other: numbering.of(conflict.other),
                        conflict,
                        is_with_long,
                        is_beside: mode == Mode::Walk
                            && network
                                .track_of(conflict.other)
                                .runs_beside(|| track, conflict.other_span_m()),
                    }
                }));
            }
            let least_ms = if mode == Mode::Walk {
                f64::INFINITY
            } else {
                line.least_speed_ms([from_m, to_m])
            };
            let bends = (least_ms < TOP_SHARE * f64::from(track.limit_ms)
                && to_m - from_m > WINDING_M)
                .then_some(self.bends_ms.len() as u32);
            let samples = (0..((to_m - from_m) / SAMPLE_M) as u32 + 3)
                .take_while(|_| bends.is_some())
                .map(|sample| from_m + SAMPLE_M * f64::from(sample));
            self.bends_ms.extend(
                samples.map(|at_m| line.least_speed_ms([at_m - SAMPLE_M / 2.0, at_m]) as f32),
            );
            self.legs.push(Leg {
                link: link_id,
                index: numbering.of(link_id),
                zero_m: 0.0,
                from_m,
                to_m,
                kind: link.kind,
                role: track.role,
                step: 0,
                short_m: (link.end_m() - to_m) as f32,
                duty,
                unit: piece
                    .junction()
                    .and_then(|it| Some(it.site.signals.as_ref()?.unit)),
                is_at_a_roundabout: piece
                    .junction()
                    .is_some_and(|it| it.control == Control::Roundabout),
                is_a_zebra: matches!(track.role, Role::Crossing(_))
                    && piece
                        .junction()
                        .is_some_and(|it| it.mouth(track.ports[0].arm()).zebra),
                has_neighbours: mode == Mode::Car && network.lanes_abreast(id).next().is_some(),
                turns: matches!(track.role, Role::Connector { .. })
                    && track.path.turn_rad().abs() > TURNING_RAD,
                room_m: track.room_left_m.abs(),
                has_a_kerb: track.has_a_kerb,
                grade: line.grade() as f32,
                others: [first_other, self.encounters.len() as u32],
                bends,
                open_ms: track.limit_ms,
                entry_ms: bends.map_or(least_ms as f32, |first| self.bends_ms[first as usize]),
                exit_ms2: f32::INFINITY,
            });
        }
        self.tracks
            .insert((id, kind), first..self.legs.len() as u32);
        first..self.legs.len() as u32
    }
}
